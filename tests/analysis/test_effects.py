import json
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import creditsweep
from creditsweep.analysis import repeats
from creditsweep.modelling.model import Cost
from project import DATA

MODEL = DATA / "algebra.py"
DRAWS = {"n": 16, "ranges": {"z": [1, 2]}}


def statuses(result):
    return [result.status.flag_meanings.split()[code] for code in result.status.values.ravel()]


def test_an_effect_is_the_difference_between_two_sweeps():
    keys = {"sample": {"n": 8, "ranges": {"fire_sale_slope": [1, 3]}}}
    keys |= {"grid": {"funding_floor": [0.03, 0.04, 0.05]}}
    levels = creditsweep.sweep("liquidity_regulation", **keys)
    paired = creditsweep.sweep("liquidity_regulation", **keys, baseline={"funding_floor": "4%"})
    names = set(levels.data_vars) - {"status", "residual"}
    assert set(paired.data_vars) == {*levels.data_vars, *(f"{name}_effect" for name in names)}
    for name in names:
        difference = levels[name] - levels[name].sel(funding_floor=0.04, drop=True)
        np.testing.assert_array_equal(paired[f"{name}_effect"], difference)
        xr.testing.assert_identical(paired[name], levels[name])
    attrs = paired.funding_effect.attrs
    assert (attrs["effect_of"], attrs["effect"]) == ("funding", "difference")
    assert json.loads(attrs["baseline"]) == {"funding_floor": 0.04}
    assert json.loads(paired.attrs["headline"])[0]["output"] == "funding_effect"
    xr.testing.assert_identical(creditsweep.sweep(**json.loads(paired.attrs["sweep"])), paired)


@pytest.mark.parametrize(
    ("model", "fixed", "baseline"),
    [
        pytest.param(model, *values, marks=pytest.mark.xdist_group(model), id=model)
        for model, *values in [
            ("loan_pricing", {"periods": 2}, {"capacity_shock": 0}),
            ("credit_line_runs", {}, {"commitment": True}),
            ("bank_risk", {}, {"capital_requirement": 0.12}),
            ("loan_maturity", {"simulation_length": 2000}, {"order": 2}),
        ]
    ],
)
def test_every_default_output_of_a_papers_model_has_its_effect(model, fixed, baseline):
    own, other = (creditsweep.solve(model, **fixed, **values) for values in ({}, baseline))
    paired = creditsweep.solve(model, **fixed, baseline=baseline)
    assert paired.status == 0
    for name in set(own.data_vars) - {"status", "residual"}:
        if f"{name}_effect" not in own:
            np.testing.assert_array_equal(paired[f"{name}_effect"], own[name] - other[name])


def test_a_relative_effect_comes_only_when_it_is_named():
    keys = {"grid": {"z": [0, 2]}, "fixed": {"x": 3}, "baseline": {"x": 2}}
    result = creditsweep.sweep(MODEL, **keys, outputs=["product_relative_effect"])
    assert set(result.data_vars) == {"product_relative_effect", "status", "residual"}
    np.testing.assert_array_equal(result.product_relative_effect, [np.nan, 0.5])
    assert "product_relative_effect" not in creditsweep.sweep(MODEL, **keys, outputs="all")


def test_a_point_says_whether_it_or_its_baseline_failed():
    keys = {"grid": {"y": [0, 1.5, 3]}, "fixed": {"cut": 3, "x": 1}, "baseline": {"x": 2}}
    result = creditsweep.sweep(MODEL, **keys)
    assert statuses(result) == ["ok", "baseline_unsolved", "too_large"]
    np.testing.assert_array_equal(result.total_effect, [-1, np.nan, np.nan])


def test_a_preset_takes_the_place_of_the_entrys(caplog):
    keys = {"fixed": {"x": 5}, "baseline": {"preset": "baseline"}}
    axis = creditsweep.sweep(MODEL, **keys, grid={"preset": ["steep", "baseline"]}, sample=DRAWS)
    assert axis.total_effect.values.tolist() == [[4] * 16, [0] * 16]
    rows = creditsweep.sweep(MODEL, **keys, cases=[{"preset": "steep"}, {"preset": "baseline"}])
    assert rows.total_effect.values.tolist() == [4, 0]
    assert creditsweep.solve(MODEL, baseline={"preset": "steep", "x": 0}).total_effect == -3
    assert not caplog.text
    assert not creditsweep.sweep(MODEL, **keys, preset="steep", grid={"y": [2]}).total_effect
    assert "the baseline keeps the entry's y" in caplog.text
    creditsweep.solve(MODEL, baseline={"preset": "baseline"})
    assert "every effect is zero" in caplog.text


def test_the_most_specific_value_of_a_borrower_type_wins():
    values = {"elastic_risk_weight": 0.5, "risk_weight": 2}
    own, other = creditsweep.solve("pass_through"), creditsweep.solve("pass_through", **values)
    paired = creditsweep.solve("pass_through", baseline=values)
    np.testing.assert_array_equal(paired.loan_change_effect, own.loan_change - other.loan_change)


@pytest.mark.parametrize(("seconds", "expected"), [(1e-9, 48 + 16), (1, 48)])
def test_a_shared_baseline_is_solved_once(monkeypatch, seconds, expected):
    solved, solve_batch = [], repeats.solve_batch
    monkeypatch.setattr(repeats, "solve_batch", lambda b: solved.append(len(b)) or solve_batch(b))
    model = creditsweep.analysis.effects.load_model(str(MODEL))
    priced = replace(model, cost=lambda setup: Cost(seconds))
    monkeypatch.setattr("creditsweep.analysis.effects.load_model", lambda reference: priced)
    keys = {"grid": {"x": [1, 2, 3]}, "sample": DRAWS, "baseline": {"x": 2}}
    result = creditsweep.sweep(MODEL, **keys, threads=1)
    assert sum(solved) == expected  # slow points are kept, so x = 2 serves as its own baseline
    np.testing.assert_allclose(result.product_effect, (result.x - 2) * result.z)


def test_every_analysis_takes_effects():
    baseline = {"baseline": {"x": 0.5}}
    best = creditsweep.optimal_policy(
        MODEL,
        **baseline,
        maximise="total_effect",
        instruments={"x": [0, 2]},
        constraints={"output": "product_relative_effect", "at_most": "50%"},
    )
    assert (best.x, best.objective) == pytest.approx((0.75, 0.25), abs=1e-3)
    ranges = {"y": [0, 1], "z": [0, 1]}
    drivers = creditsweep.sensitivity(
        MODEL, **baseline, ranges=ranges, quantities="product_effect", n=256
    )
    assert drivers.total_order.values[0] == pytest.approx([0, 1], abs=0.01)
    member = {"model": MODEL, "grid": {"x": [1, 2]}, "lending": "total_effect"}
    both = creditsweep.compare(models={"a": {**member, **baseline, "fragility": "total"}})
    assert both.a_lending.values.tolist() == [0.5, 1.5]


def test_a_name_of_the_models_own_keeps_its_meaning(tmp_path, caplog):
    text = MODEL.read_text().replace('"circle"', '"total_effect"').replace("cut", "baseline")
    (path := tmp_path / "clash.py").write_text(text)
    assert creditsweep.solve(path, baseline=1).status != 0
    result = creditsweep.solve(path, baseline={"x": 0})
    assert result.total_effect == 2
    assert "effect_of" not in result.total_effect.attrs
    assert result.product_effect == 1
    assert "total has no effect" in caplog.text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"baseline": {"capacity_shok": 0}}, "baseline.capacity_shok: .*mean 'capacity_shock'"),
        ({"baseline": {"preset": "none"}}, "baseline.preset: unknown preset"),
        ({"baseline": {"periods": 3}}, "baseline: .*other labels along 'period'"),
        ({"baseline": 0.08}, "baseline: expected keys with values"),
        ({"outputs": ["loan_effect"]}, "outputs: loan_effect needs a 'baseline'"),
        ({"basline": {}}, "Did you mean 'baseline'"),
    ],
)
def test_a_bad_request_is_explained(keys, message):
    with pytest.raises(creditsweep.ConfigError, match=message):
        creditsweep.sweep("pass_through", **keys)
