import json

import numpy as np
import pytest
import xarray as xr

import creditsweep
from creditsweep.analysis import calibration
from creditsweep.inputs.yaml_reader import read_yaml
from project import DATA, ROOT

TOY = DATA / "toy.py"
LIQUIDITY = "liquidity_regulation"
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
        ({"free": {"x": 3}}, r"free.x: expected \[low, high\]"),
    ],
)
def test_a_bad_request_is_explained(keys, message):
    request = {"free": {"x": [0, 1]}, "targets": [{"output": "product", "value": 1}]}
    with pytest.raises(creditsweep.ConfigError, match=message):
        creditsweep.calibrate(TOY, **{**request, **keys})
