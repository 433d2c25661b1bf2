"""Priors, `around`, `along` and presets that vary."""

import json
import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import integrate

import creditsweep
from creditsweep import ConfigError
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import resolve
from creditsweep.entries.values import check_values, free_ranges
from creditsweep.storage.reuse import _Finder
from creditsweep.sweeps.design import axis_values

MODEL = """
import creditsweep as cs

def solve(rate, level, count, length, free):
    return {"total": rate + level * count, "path": [rate] * length}

MODEL = cs.define_model(
    "mine",
    solve,
    parameters=[
        cs.Parameter("rate", "r", 0.05, "a rate", percent=True, above=0, at_most=1),
        cs.Parameter("level", "a", -2.0, "a level"),
        cs.Parameter("count", "n", 10, "a count", type="integer", at_least=1),
        cs.Parameter("length", "T", 2, "periods", type="integer", sweepable=False),
        cs.Parameter("free", "f", 0.0, "a shift"),
    ],
    presets=[
        cs.Preset("calm", "Calm."),
        cs.Preset("tense", "Tense.", {"rate": 0.1, "count": 20}),
        cs.Preset("long", "Long.", {"length": 3}),
    ],
    dimensions=[cs.Dimension("t", "time", lambda setup: range(setup.values["length"]))],
    outputs=[cs.Output("total", "total"), cs.Output("path", "path", ("t",))],
)
"""
BOTH = {"preset": ["calm", "tense"]}


@pytest.fixture
def sweep(tmp_path, monkeypatch):
    """A sweep of the model above, which is also repeated from what it stores."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(MODEL)

    def run(model="mine.py", **keys):
        result = creditsweep.sweep(model, threads=1, **keys)
        again = creditsweep.sweep(**json.loads(result.attrs["sweep"]), threads=1)
        xr.testing.assert_identical(again, result)
        return result

    return run


def plan(model="mine.py", **keys):
    return resolve(Entry.parse({"model": model, **keys}), Context())


def sample(n=8, method="sobol", **ranges):
    return {"sample": {"n": n, "method": method, "ranges": ranges}}


def prior(distribution="normal", **keys):
    return {"distribution": distribution, **keys}


@pytest.mark.parametrize("method", ["sobol", "lhs"])
@pytest.mark.parametrize("distribution", ["normal", "lognormal", "beta", "gamma"])
def test_a_prior_has_its_mean_and_sd_and_the_order_of_the_uniform_draws(
    sweep, distribution, method
):
    def draws(given):
        return plan(**sample(4096, method, rate=given)).factors[0].columns["rate"]

    found = draws(prior(distribution, sd="1%"))
    assert (found.mean(), found.std()) == pytest.approx((0.05, 0.01), rel=2e-3)
    assert (found.argsort() == draws([0.1, 0.2]).argsort()).all()
    skew = {"normal": 0, "lognormal": 0.608, "gamma": 0.4, "beta": 0.3773}[distribution]
    assert ((found - found.mean()) ** 3).mean() / found.std() ** 3 == pytest.approx(skew, abs=0.04)


@pytest.mark.parametrize(("low", "high"), [(-3, -1.5), (3.5, None), (None, -2)])
def test_a_truncated_prior_is_renormalised(sweep, low, high):
    ends = -12 if low is None else low, 12 if high is None else high
    mass, moment = (
        integrate.quad(lambda x, k=k: x**k * math.exp(-((x + 2) ** 2) / 2), *ends, epsabs=0)[0]
        for k in (0, 1)
    )
    result = sweep(**sample(256, level=prior(sd=1, within=[low, high])))
    assert ends[0] < result.level.min() < result.level.max() < ends[1]
    assert result.level.mean() == pytest.approx(moment / mass, abs=0.005)
    assert result.level.prior.startswith("normal, mean -2, sd 1")


def test_bounds_that_remove_much_of_a_prior_are_mentioned(sweep, caplog):
    plan(**sample(rate=prior(sd=0.03)))
    plan(**sample(rate=prior(sd=0.05, within=[0.01, 0.2])))
    assert not caplog.text
    assert plan(**sample(rate=prior(sd=0.05))).factors[0].columns["rate"].min() > 0
    assert "removes 16% of its prior" in caplog.text


def test_around_is_relative_to_the_preset(sweep):
    result = sweep(
        preset="tense", grid={"rate": {"around": "20%", "num": 5}}, **sample(level={"around": 0.5})
    )
    assert result.rate.values.tolist() == [0.08, 0.09, 0.1, 0.11, 0.12]
    assert json.loads(result.sweep)["sample"]["ranges"] == {"level": [-3, -1]}
    assert plan(**sample(count={"around": "25%"})).sample["ranges"] == {"count": [8, 12]}
    assert free_ranges({"rate": {"around": "10%"}}, plan(), {}) == {"rate": [0.045, 0.055]}
    beta = plan("credit_line_runs", grid={"discount_factor": {"around": "0.1%", "num": 3}})
    assert beta.grid["discount_factor"][1] == beta.model.parameter("discount_factor").default


def test_parameters_move_along_an_axis(sweep):
    grid = {
        "count": {"values": [1, 1, 3], "along": "rate"},
        "rate": ["2%", "5%", "10%"],
        "level": {"start": 0, "stop": 1, "along": "rate"},
        "free": [0, 1],
    }
    result = sweep(grid=grid)
    assert result.total.dims == ("rate", "free")
    assert result.level.dims == result["count"].dims == ("rate",)
    assert result.total.sel(free=0).values.tolist() == [0.02, 0.55, 3.1]


def test_presets_as_an_axis_or_a_column(sweep):
    result = sweep(grid={**BOTH, "level": [1, 2]})
    for name in BOTH["preset"]:
        alone = sweep(preset=name, grid={"level": [1, 2]})
        assert (result.total.sel(preset=name).values == alone.total.values).all()
    assert result.rate.values.tolist() == [0.05, 0.1]
    assert "calibration" not in result.rate.attrs
    assert sweep(grid=BOTH, fixed={"count": 1}).total.values.tolist() == [-1.95, -1.9]
    result = sweep(cases=[{"preset": "tense"}, {"rate": 0.5}, {"preset": "tense", "rate": 0.2}])
    assert result["preset"].values.tolist() == ["tense", "calm", "tense"]
    assert result.total.values.tolist() == [-39.9, -19.5, -39.8]
    assert sweep(grid={"preset": ["calm", "long"]}, fixed={"length": 4}).sizes["t"] == 4


def test_presets_bring_their_borrowers_values():
    names = ["elastic_households_by_risk", "inelastic_households_by_risk"]
    both = plan("loan_pricing", grid={"preset": names})
    for i, name in enumerate(names):
        values = both.problem.values(both.columns(np.array([i])))
        assert values == plan("loan_pricing", preset=name).problem.values({})


def test_a_search_may_choose_what_the_presets_differ_in(sweep):
    both = resolve(Entry.parse({"model": "mine.py", "grid": BOTH}), Context(), ["rate"])
    assert list(both.tied) == ["count"]
    assert free_ranges({"rate": [0.1, 0.2]}, both, {}) == {"rate": [0.1, 0.2]}
    with pytest.raises(ConfigError, match="the preset varies"):
        free_ranges({"rate": {"around": 0.1}}, both, {})
    assert check_values({"rate": "50bp"}, both, Context()) == {"rate": 0.005}


def test_a_models_own_parameter_called_preset_wins(sweep, tmp_path):
    (tmp_path / "mine.py").write_text(MODEL.replace("level", "preset"))
    assert sweep(grid={"preset": [1, 2]}).total.values.tolist() == [10.05, 20.05]
    assert sweep(cases=[{"preset": 3}]).total.values.tolist() == [30.05]


def tied(*values):
    return {"grid": {"rate": values, "level": {"values": values, "along": "rate"}}}


@pytest.mark.parametrize(
    ("small", "large"),
    [
        ({"preset": "tense"}, {"grid": BOTH}),
        ({"grid": BOTH}, {"cases": [{"preset": "tense"}, {"level": 1}, {}]}),
        (tied(0.1, 0.3), tied(0.1, 0.2, 0.3)),
        (sample(8, rate=prior("beta", sd=0.01)), sample(16, rate=prior("beta", sd=0.01))),
        tuple({"grid": {"rate": {"around": "30%", "num": num}}} for num in (4, 7)),
    ],
)
def test_what_was_solved_is_found_in_a_grown_entry(sweep, small, large):
    old, new = plan(**small), plan(**large)
    values = new.problem.values(new.columns(np.arange(new.points)))
    assert old.basis == new.basis
    assert (_Finder(old).positions(values, new.points) >= 0).sum() == old.points


@pytest.mark.parametrize(
    "axis",
    [
        np.arange(-0.03, 0.031, 0.01),
        np.linspace(-0.03, 0.03, 7),
        np.linspace(-0.03, 0.03, 7, dtype="f4"),
        np.arange(-0.03, 0.031, 0.01, dtype="f4"),
        np.arange(-0.03, 0.031, 0.01).tolist(),
        xr.DataArray(np.arange(-0.03, 0.031, 0.01)),
        pd.Series(np.arange(-3, 4) * 0.01, dtype="f4"),
        [np.array(x) for x in (-0.03, -0.02, -0.01, 0, 0.01, 0.02, 0.03)],
    ],
    ids=range(8),
)
def test_an_array_is_selected_as_typed(sweep, axis):
    assert plan(grid={"level": axis}).grid["level"] == [-0.03, -0.02, -0.01, 0, 0.01, 0.02, 0.03]


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_a_long_array_is_selected_as_typed(sweep, dtype):
    found = plan(grid={"level": np.arange(-0.1, 0.4995, 0.001, dtype=dtype)}).grid["level"]
    assert found == [i / 1000 for i in range(-100, 500)]


def test_only_noise_is_rounded_away(sweep):
    for axis in (np.linspace(0, 1, 4), np.logspace(-20, 0, 5), np.array([0, 1e-18, 1])):
        assert plan(grid={"level": axis}).grid["level"] == pytest.approx(axis, rel=1e-15, abs=0)


def test_objects_of_numpy_xarray_and_pandas_are_values(sweep):
    fixed = {"rate": np.float32(0.07), "level": xr.DataArray(2.0), "count": np.array(3)}
    assert sweep(fixed=fixed, grid={"free": xr.DataArray(1.0)}).total == 6.07
    assert sweep(fixed=pd.Series({"level": 1.0}), outputs=np.array(["total"])).total == 10.05
    assert plan(**sample(level=xr.DataArray([1, 2]))).sample["ranges"] == {"level": [1, 2]}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (sample(rate=prior("cauchy", sd=1)), "expected 'normal', 'lognormal', 'beta' or 'gamma'"),
        (sample(rate=prior("uniform")), r"write \[low, high\]"),
        (sample(rate=prior()), "the key 'sd' is missing"),
        (sample(rate=prior(sd=0)), "rate.sd: expected a number above 0"),
        (sample(rate=prior(mean=5, sd=1)), "rate.mean: .* write 0.05 or 5%"),
        (sample(rate=prior("beta", sd=0.3)), "has an sd below 0.2179"),
        (sample(level=prior("gamma", sd=1)), "mean of a gamma distribution is above 0"),
        (sample(rate=prior(sd=0.01, within=[2, 20])), "next to nothing"),
        (sample(rate=prior(sd=0.01, within=[0.2, 0.1])), "lower end first"),
        (sample(count=prior(sd=1)), "needs a continuous parameter"),
        (sample(free={"around": "10%"}), "the preset's value is 0"),
        (sample(rate={"around": 20}), "must be a number above 0 .* Did you mean 20%"),
        ({"grid": {"rate": {"around": 0.1}}}, "either 'num'"),
        ({"grid": {"rate": {"around": 0.1, "start": 0.1, "num": 2}}}, "takes the place of"),
        ({"grid": {"rate": {"start": 0.1, "num": 2}}}, "the key 'stop' is missing"),
        ({"grid": {"rate": [0.1], "level": {"values": [1], "along": "rat"}}}, "mean 'rate'"),
        ({"grid": {"rate": [0.1], "level": {"values": [1, 2], "along": "rate"}}}, "has 1. Give"),
        ({"grid": {"level": {"values": [1], "along": "level"}}}, "no 'along' of its own"),
        ({**tied(0.1), "fixed": {"level": 1}}, "set under 'fixed' too"),
        ({"grid": {"preset": ["calm", "long"]}}, r"grid.preset: .* differ in length \(2; 3\)"),
        ({"grid": {"preset": ["calm", "tens"]}}, "Did you mean 'tense'"),
        ({"grid": {"preset": ["calm", "calm"]}}, "on the axis twice"),
        ({"cases": [{"preset": "calm"}, {"preset": "x"}]}, "case 2: unknown preset"),
        ({"grid": BOTH, "preset": "calm"}, "set elsewhere"),
        ({"grid": {**BOTH, "rate": {"around": 0.1, "num": 3}}}, "the preset varies"),
        ({"grid": BOTH, **sample(rate=prior(sd=0.01))}, "the preset varies"),
        ({"grid": BOTH, "cases": [{"rate": 0.1}, {}]}, "empty in a case, and the presets differ"),
        (
            {"model": "loan_pricing", "grid": {"preset": ["one_firm", "firms_by_risk"]}},
            r"different borrower types \(firm; safe, risky\)",
        ),
        (
            {"model": "pass_through", **sample(demand_elasticity={"around": 0.1})},
            r"borrower types differ \(0.6 and 1.4\)",
        ),
        (
            {"model": "pass_through", "borrowers": {f"b{i}": {} for i in range(1001)}},
            "1,001 borrower types, and the limit is 1,000",
        ),
        ({"sample": {"n": 0, "ranges": {"rate": [0.1, 1]}}}, "n: expected a number of at least 1"),
        ({"sample": {"n": 2, "ranges": {}}}, "ranges: give at least 1, not 0"),
        ({"fixed": {"preset": "calm"}}, "a preset is no parameter"),
        ({"fixed": {1: 2}}, "fixed: a key must be text"),
    ],
)
def test_a_bad_request_names_the_cure(sweep, keys, message):
    with pytest.raises(ConfigError, match=message):
        plan(**keys)


@pytest.mark.parametrize(("start", "stop"), [(1e-3, 7.0), (3e20, 1e-30), (1.0, 1e15)])
def test_a_log_axis_holds_its_values_as_they_print(start, stop):
    found = axis_values({"start": start, "stop": stop, "num": 20_001, "log": True})
    assert found.tolist() == [float(f"{x:.12g}") for x in np.geomspace(start, stop, 20_001)]
