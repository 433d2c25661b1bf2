"""Each analysis on a Dynare file, against the closed forms of a first-order autoregression."""

import numpy as np
import pytest

import creditsweep

TEXT = """
var y value; varexo e; parameters rho beta horizon;
rho = 0.8; beta = 0.9; horizon = 1 / (1 - beta);
model;
  y = 1 - rho + rho * y(-1) + e;
  value = y + (1 - 1 / horizon) * value(+1);
end;
shocks; var e; stderr 0.01; end;
stoch_simul(order=1);
"""
STD = {"output": "std", "at": {"variable": "y"}}  # stderr_e / sqrt(1 - rho^2)
VALUE = {"output": "steady_state", "at": {"variable": "value"}}  # 1 / (1 - beta)

pytestmark = pytest.mark.xdist_group("dynare")


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    (path := tmp_path_factory.mktemp("dynare") / "income.mod").write_text(TEXT)
    return path


def test_effects_under_a_prior_along_tied_axes(model):
    result = creditsweep.sweep(
        model,
        baseline={"rho": 0.6, "beta": 0.5},
        grid={"rho": {"around": "10%", "num": 2}, "beta": {"values": [0.8, 0.9], "along": "rho"}},
        sample={"n": 8, "ranges": {"stderr_e": {"distribution": "gamma", "sd": 0.002}}},
        outputs=["std", "steady_state"],
    )
    expected = ((1 - result.rho**2) ** -0.5 - 1.25) * result.stderr_e
    np.testing.assert_allclose(result.std_effect.sel(variable="y"), expected)
    median = creditsweep.summarise(result).sel(variable="value", statistic="50%")
    assert median.steady_state_effect.values == pytest.approx([3, 8])


def test_a_frontier_and_a_threshold(model):
    frontier = creditsweep.optimal_policy(
        model,
        maximise={"output": "autocorrelation", "at": {"variable": "y"}},
        instruments={"rho": [0, 1.2]},
        constraints={**STD, "at_most": [0.02, 0.03]},
    )
    assert frontier.rho.values == pytest.approx(np.sqrt([3 / 4, 8 / 9]), abs=2e-4)
    threshold = creditsweep.optimal_policy(
        model,
        minimise="stderr_e",
        instruments={"stderr_e": {"around": "90%"}},
        constraints={**STD, "above": 0.02},
    )
    assert threshold.stderr_e == pytest.approx(0.012, abs=2e-6)


def test_regions_and_indices_where_some_draws_explode(model):
    result = creditsweep.sensitivity(
        model,
        n=256,
        ranges={"rho": [0.5, 1.1], "beta": {"distribution": "beta", "sd": 0.02}},
        quantities=VALUE,
        conclusions={"calm": {**STD, "below": 0.02}},
    )
    assert result.region_lower.values[0] == pytest.approx([0.75**0.5, -np.inf], abs=0.005)
    assert result.failure_region_lower.values == pytest.approx([1, -np.inf], abs=0.005)
    assert result.solved_first_order.values[0] == pytest.approx([0, 1], abs=0.05)


def test_standard_errors_beside_a_unit_root(model):
    targets = [
        {**STD, "value": 0.1, "standard_error": 0.01},
        {**VALUE, "value": 500, "standard_error": 50},
    ]
    free = {"rho": [0, 1.5], "beta": [0, 1]}
    result = creditsweep.calibrate(model, free=free, targets=targets, evaluations=100)
    assert result.estimate.values == pytest.approx([0.99**0.5, 0.998])
    assert result.standard_error.values == pytest.approx([1e-3 / 0.99**0.5, 2e-4], rel=0.005)
    assert "warning" not in result.attrs
