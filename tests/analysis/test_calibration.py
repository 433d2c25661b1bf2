import json
import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import creditsweep
from creditsweep.analysis import calibration
from creditsweep.analysis.moments import Moments
from creditsweep.inputs.yaml_reader import read_yaml
from project import DATA, ROOT

TOY = DATA / "toy.py"
ALGEBRA = DATA / "algebra.py"
LIQUIDITY = "liquidity_regulation"
TWO = [{"output": "product", "value": 1}, {"output": "pair", "at": {"side": "left"}, "value": 1}]
TRUTH = {"fire_sale_slope": 1.3, "liquidity_tail_index": 6.1, "stable_funding_cost": 1.07}


@pytest.fixture(scope="module")
def own_moments():
    truth = creditsweep.solve(LIQUIDITY, **TRUTH)
    targets = [
        {"output": name, "at": {"regime": regime}, "value": float(truth[name].sel(regime=regime))}
        for name in ("funding", "fee", "run_probability")
        for regime in ("market", "planner")
    ]
    free = dict(zip(TRUTH, ([0, 5], [0.5, 9], [1.0, 1.2]), strict=True))  # some of it fails
    return {"free": free, "targets": targets, "evaluations": 300, "progress": False}


def test_known_parameters_are_recovered_and_a_sweep_starts_from_them(own_moments, tmp_path):
    result = creditsweep.calibrate(LIQUIDITY, **own_moments, threads=2)
    assert result.estimate.values == pytest.approx(list(TRUTH.values()), rel=1e-6)
    assert result.identified.all()
    assert "warning" not in result.attrs
    xr.testing.assert_identical(result, creditsweep.calibrate(LIQUIDITY, **own_moments, threads=1))

    result.to_netcdf(tmp_path / "fit.nc")
    grid = {"fire_sale_slope": [1.299, 1.301]}
    swept = creditsweep.sweep(LIQUIDITY, start_from=tmp_path / "fit.nc", grid=grid)
    slope = swept.funding.sel(regime="market").diff("fire_sale_slope").item() / 0.002
    entry = result.jacobian.sel(moment="funding[market]", parameter="fire_sale_slope")
    assert entry == pytest.approx(slope, rel=1e-5)
    with pytest.raises(creditsweep.ConfigError, match="calibrates liquidity_regulation"):
        creditsweep.solve(TOY, start_from=result)


def test_an_interrupted_search_resumes(own_moments, tmp_path, monkeypatch):
    solved, solve_all = [], calibration.solve_all

    def counted(problem, columns, size, **engine):
        solved.append(size)
        return solve_all(problem, columns, size, **engine)

    monkeypatch.setattr(calibration, "solve_all", counted)
    whole = creditsweep.calibrate(LIQUIDITY, **own_moments, checkpoint=tmp_path)
    everything, (file,) = sum(solved), tmp_path.iterdir()
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 3 // 4])
    solved.clear()
    resumed = creditsweep.calibrate(LIQUIDITY, **own_moments, checkpoint=tmp_path)
    xr.testing.assert_identical(resumed, whole)
    assert 0 < sum(solved) < 0.35 * everything


def test_parameters_that_the_targets_cannot_separate_are_named(caplog):
    keys = {"free": {"x": [1, 4], "y": [0.1, 1]}, "evaluations": 0}
    product = {"output": "product", "value": 3}
    assert not creditsweep.calibrate(TOY, **keys, targets=[product]).identified.any()
    assert "Not identified: x, y" in caplog.text
    left = {"output": "pair", "at": {"side": "left"}, "value": 2}
    assert creditsweep.calibrate(TOY, **keys, targets=[left]).identified.values.tolist() == [1, 0]
    both = creditsweep.calibrate(TOY, **keys, targets=[product, left])
    assert both.identified.all()
    assert both.estimate.values == pytest.approx([2, 0.75])


def test_a_search_in_which_nothing_solves_gives_no_estimate():
    target = {"output": "product", "value": 3}
    result = creditsweep.calibrate(TOY, free={"x": [-2, -1]}, targets=target, evaluations=30)
    assert np.isnan(result.estimate).all()
    assert result.status != 0
    with pytest.raises(creditsweep.ConfigError, match="not the result of a calibration"):
        creditsweep.solve(TOY, start_from=result)


def market(output, value):
    return {"output": output, "at": {"regime": "market"}, "value": value}


def test_a_checkpoint_is_not_replayed_once_the_numbers_have_changed(tmp_path, monkeypatch):
    text = ALGEBRA.read_text().replace("x * z", 'x * float(__import__("os").environ["FACTOR"])')
    (model := tmp_path / "model.py").write_text(text)
    keys = {"free": {"x": [0, 9]}, "targets": {"output": "product", "value": 6}, "evaluations": 0}
    for factor in (1, 3):
        monkeypatch.setenv("FACTOR", str(factor))
        result = creditsweep.calibrate(model, **keys, checkpoint=tmp_path / "log")
        assert result.estimate.item() == pytest.approx(6 / factor)


def test_the_whole_box_is_searched_when_the_start_fails():
    keys = {"fixed": {"cash_flow": 1.05}, "free": {"cash_flow": [1, 2.2]}, "evaluations": 100}
    for seed in range(4):
        result = creditsweep.calibrate(
            LIQUIDITY, **keys, targets=market("funding", 0.038), seed=seed
        )
        assert result.fitted.item() == pytest.approx(0.038)


def test_a_target_out_of_reach_is_a_warning():
    keys = {"free": {"stable_funding_cost": [1, 1.2]}, "evaluations": 100}
    result = creditsweep.calibrate(LIQUIDITY, **keys, targets=market("funding", 0.06))
    assert "Missed: funding[market] is 3.8" in result.attrs["warning"]
    assert "edge of the values that solve: stable_funding_cost" in result.attrs["warning"]
    assert result.missed.item() == result.on_bound.item() == 1


def test_the_edge_of_a_flat_region_is_not_identified():
    # From the start at 1, least squares stops at 0.5. Every x from 0.2 to there fits.
    target = {"output": "excess", "value": 0, "scale": 1}
    for evaluations in (0, 100):
        keys = {"free": {"x": [0, 1]}, "targets": target, "evaluations": evaluations}
        assert not creditsweep.calibrate(ALGEBRA, **keys).identified.item()


def test_a_second_exact_fit_is_found():
    keys = {"targets": {"output": "circle", "value": 5}, "evaluations": 300}
    assert not creditsweep.calibrate(ALGEBRA, free={"x": [-3, 3]}, **keys).identified.item()
    assert creditsweep.calibrate(ALGEBRA, free={"x": [-1, 3]}, **keys).identified.item()


@pytest.mark.parametrize("bounds", [[1, 1e6], [0, 1e6], [-1, 1e9]])
def test_wide_bounds_change_nothing(bounds):
    target = {"output": "circle", "value": 10, "standard_error": 0.6}
    result = creditsweep.calibrate(ALGEBRA, free={"x": bounds}, targets=target, evaluations=100)
    assert result.estimate.item() == pytest.approx(3)
    assert result.standard_error.item() == pytest.approx(0.1, rel=1e-3)
    assert "warning" not in result.attrs


def linear(values, free=None, each=({}, {}, {}), **keys):
    """Fit x and y to the targets x, y and x + 2y."""
    picks = [{"output": "each", "at": {"input": name}} for name in "xy"] + [{"output": "total"}]
    targets = [{**p, "value": v, **own} for p, v, own in zip(picks, values, each, strict=True)]
    free = free or {"x": [-9, 9], "y": [-9, 9]}
    return creditsweep.calibrate(ALGEBRA, free=free, targets=targets, evaluations=0, **keys)


SLOPES = np.array([[1, 0], [0, 1], [1, 2]])
COVARIANCE = np.array([[4, 1, 2], [1, 9, -3], [2, -3, 16]]) / 100


def test_a_covariance_gives_generalised_least_squares():
    values, inverse = np.array([1, 2, 5.5]), np.linalg.inv(COVARIANCE)
    result = linear(values, covariance=COVARIANCE)
    expected = np.linalg.inv(SLOPES.T @ inverse @ SLOPES)
    estimates = expected @ SLOPES.T @ inverse @ values
    statistic = (errors := SLOPES @ estimates - values) @ inverse @ errors
    assert result.estimate.values == pytest.approx(estimates, rel=1e-6)
    assert result.estimate_covariance.values == pytest.approx(expected)
    assert result.j_statistic == pytest.approx(statistic)
    assert result.j_p_value == pytest.approx(math.erfc((statistic / 2) ** 0.5))
    assert "reject the model" in linear([1, 2, 9], covariance=COVARIANCE).attrs["warning"]


def test_a_labelled_covariance_is_read_by_its_labels():
    names, order = ["each[x]", "each[y]", "total"], [2, 0, 1]
    frame = pd.DataFrame(COVARIANCE, names, names).iloc[order, order]
    for given in (frame, frame.reset_index(drop=True), pd.DataFrame(COVARIANCE)):
        result = linear([1, 2, 5.5], covariance=given)
        assert result.target_standard_error.values == pytest.approx([0.2, 0.3, 0.4])
    with pytest.raises(creditsweep.ConfigError, match="covariance: only some labels"):
        linear([1, 2, 5.5], covariance=frame.rename(columns={"total": "totl"}))


def test_a_short_step_is_taken_for_curvature_and_not_for_a_staircase_or_noise():
    def errors(points):
        pole, stairs, noisy = points.T
        noise = 1e-5 * np.sin(1e9 * noisy)
        return np.column_stack([1 / (1 - pole), np.round(stairs / 6e-4) * 6e-4, noisy + noise])

    slopes = np.diag(Moments(errors, None, "").settled_jacobian(np.array([0.998, 0.3, 0.5])))
    assert (abs(slopes / [500**2, 1, 1] - 1) < [0.005, 0.25, 0.02]).all()


def test_other_weights_give_the_sandwich_and_no_test():
    result = linear([1, 2, 5.5], each=[{"scale": 1}] * 3, covariance=COVARIANCE)
    response = np.linalg.solve(SLOPES.T @ SLOPES, SLOPES.T)
    assert result.estimate_covariance.values == pytest.approx(response @ COVARIANCE @ response.T)
    assert result.j_statistic.isnull()


def test_a_parameter_on_a_bound_or_not_identified_has_no_standard_error():
    free = {"x": [-9, 0.5], "y": [-9, 9], "z": [0, 2]}
    result = linear([1, 2, 5], free, each=[{"standard_error": 1}] * 3)
    assert result.standard_error.values == pytest.approx([np.nan, 0.2**0.5, np.nan], nan_ok=True)
    assert result.estimate[0] == 0.5


def test_a_very_precise_target_hides_no_parameter():
    result = linear([1, 2, 5], each=[{"standard_error": x} for x in (1e-6, 1, 1)])
    assert result.standard_error.values == pytest.approx([1e-6, 0.2**0.5])


def test_the_intervals_cover_the_truth():
    truth = {"liquidity_tail_index": 5, "stable_funding_cost": 1.04}
    point = creditsweep.solve(LIQUIDITY, **truth).sel(regime="market")
    moments = {name: point[name].item() for name in ("funding", "fee", "run_probability")}
    free = {name: {"around": "50%"} for name in truth}
    random, covered, chances = np.random.default_rng(0), [], []
    for _ in range(100):
        targets = [
            {**market(name, random.normal(x, 0.03 * x)), "standard_error": 0.03 * x}
            for name, x in moments.items()
        ]
        result = creditsweep.calibrate(
            LIQUIDITY, fixed=truth, free=free, targets=targets, evaluations=0, progress=False
        )
        errors = abs(result.estimate - list(truth.values())) / result.standard_error
        covered.append(errors.values < 1.645)
        chances.append(result.j_p_value.item())
    assert np.mean(covered, axis=0) == pytest.approx([0.9, 0.9], abs=0.07)
    assert np.quantile(chances, [0.25, 0.5, 0.75]) == pytest.approx([0.25, 0.5, 0.75], abs=0.12)


@pytest.mark.parametrize(
    ("name", "preset"),
    [
        pytest.param("choi", "reestimated", marks=pytest.mark.xdist_group("bank_risk")),
        pytest.param("huang", "reestimated", marks=pytest.mark.xdist_group("credit_line_runs")),
        pytest.param(
            "mortgages", "stylised_mortgages", marks=pytest.mark.xdist_group("loan_pricing")
        ),
    ],
)
def test_the_examples_fit_as_well_as_our_presets(name, preset):
    entry = read_yaml(ROOT / "examples/calibrations.yaml").content["calibrations"][name]
    result = creditsweep.calibrate(**{**entry, "evaluations": 0}, threads=1, progress=False)
    targets = json.loads(result.attrs["request"])["targets"].values()
    point = creditsweep.solve(entry["model"], preset=preset, outputs=[t["output"] for t in targets])
    fitted = [float(point[t["output"]].sel(t["at"])) for t in targets]
    loss = (result.weight * ((fitted - result.target) / result["scale"]) ** 2).sum()
    assert result.loss <= loss < result.start_loss / 2


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"targets": [{"output": "product", "value": 0}]}, r"targets\[0\]: .*needs a 'scale'"),
        ({"targets": [{"output": "product"}]}, "the key 'value' is missing"),
        ({"evaluations": 1e15}, "evaluations: .*100,000,000"),
        ({"covariance": [1, 2]}, "covariance: expected 1 rows of 1"),
        ({"targets": TWO, "covariance": [[1, 2], [2, 1]]}, "positive definite"),
        ({"targets": TWO, "covariance": [[1, 0], [0.5, 1]]}, "symmetric"),
        ({"targets": [{**TWO[0], "standard_error": 1}, TWO[1]]}, r"targets\[1\]: .*needs it too"),
        ({"free": {"x": 3}}, r"free.x: expected \[low, high\]"),
    ],
)
def test_a_bad_request_is_explained(keys, message):
    request = {"free": {"x": [0, 1]}, "targets": [{"output": "product", "value": 1}]}
    with pytest.raises(creditsweep.ConfigError, match=message):
        creditsweep.calibrate(TOY, **{**request, **keys})
