"""An answer that is `ok` does not depend on the grid."""

import numpy as np
import pytest

import creditsweep
from creditsweep.models.credit_line_runs.declaration import GRID_TOLERANCE, MODEL
from creditsweep.models.credit_line_runs.equilibrium import solve_on
from creditsweep.models.credit_line_runs.grid import ABOVE, equity_grid

# A window across the requirement gives bad-state growth of +0.12% here, with a residual of 4e-6.
FLAT_PAYOFFS = {
    "credit_adjustment_cost": 0.08829982575960457,
    "deposit_cost": 0.008908761541172861,
    "lowest_storage_return": -0.024429882645607,
    "exit_loss": 0.056670511094853285,
    "bad_failure_probability": 0.003943161159753799,
    "bad_state_persistence": 0.7123395272158086,
    "bad_liquidity_need": 0.7482768865674734,
    "commitment_tax": 0.0012755511468276381,
    "leverage_requirement": 0.21172333697788417,
}


def bad_growth(result):
    return 100 * result.credit_growth.sel(state="bad").values


@pytest.mark.parametrize("top", [0.3, 0.7])
def test_the_top_of_the_grid_does_not_reach_a_bank_with_much_equity(top):
    costs = {"deposit_cost": [0.0201, 0.0219, 0.02225]}
    fixed = {"highest_equity_ratio": top, "grid_nodes": round(200 * top) + 1}
    result = creditsweep.sweep(MODEL.name, grid=costs, fixed=fixed)
    assert bad_growth(result) == pytest.approx([-0.143, -0.096, -0.089], abs=0.002)


def test_growth_rises_smoothly_with_the_deposit_cost():
    result = creditsweep.sweep(MODEL.name, grid={"deposit_cost": np.linspace(0.012, 0.03, 25)})
    assert (result.status == 0).all()
    assert (np.diff(bad_growth(result)) > 0).all()
    assert np.abs(np.diff(bad_growth(result), 2)).max() < 0.02


def test_a_search_finds_no_spike_to_land_on():
    best = creditsweep.optimal_policy(
        MODEL.name,
        maximise={"output": "credit_growth", "at": {"state": "bad"}},
        instruments={"deposit_cost": [0.012, 0.03]},
        scan=13,
        tolerance=5e-3,
    )
    assert float(best.deposit_cost) == pytest.approx(0.03, abs=2e-4)
    assert 0 < bad_growth(best) < 0.05  # a spike gave 0.88


def test_a_high_deposit_cost_is_not_explosive_and_outputs_keep_their_coordinate():
    outputs = ["bank_value", "value_function", "equity_distribution"]
    point = creditsweep.solve(MODEL.name, deposit_cost=0.02825, outputs=outputs)
    assert float(point.bank_value) == pytest.approx(1.196, abs=1e-3)
    assert point.equity.values == pytest.approx(np.linspace(0, 0.7, 141))
    assert point.value_function.sel(equity=slice(0.2, 0.7)).notnull().all()
    assert float(point.equity_distribution.sum()) == pytest.approx(1)


def test_a_requirement_gives_the_same_answer_on_every_grid():
    nodes = {"grid_nodes": [101, 141, 211, 281]}
    result = creditsweep.sweep(MODEL.name, grid=nodes, fixed=FLAT_PAYOFFS)
    assert bad_growth(result) == pytest.approx(-0.218, abs=0.014)
    assert (result.grid_difference > 0).all()


def test_a_buffer_smaller_than_a_step_is_found():
    # A window across the requirement keeps this bank on it, with growth of -0.63% on any grid.
    values = {"commitment": 1, "commitment_tax": 0.00425, "leverage_requirement": 0.1199}
    point = creditsweep.solve(MODEL.name, outputs=["all"], **values)
    assert point.attempt == 8
    assert 0 < point.steady_equity_ratio - 0.1199 < 0.005
    assert point.value_function.sel(equity=slice(0.12, 0.7)).diff("equity").min() > 0

    p = {each.symbol: values.get(each.name, each.default) for each in MODEL.parameters}
    record = np.array([tuple(p.values())], MODEL.record_type())[0]
    even = solve_on(record, equity_grid(0.0007, 0.1199, 0.7, 0.1199, ABOVE)).found
    assert even.distance(point.credit_growth.values + p["delta"]) < GRID_TOLERANCE / 3


def test_rounding_does_not_carry_a_bank_below_the_requirement():
    floors = {"leverage_requirement": np.linspace(0.15, 0.25, 12)}
    fixed = {"deposit_cost": 0.0073, "commitment": 1, "grid_nodes": 211}
    result = creditsweep.sweep(MODEL.name, grid=floors, fixed=fixed)
    assert (result.status == 0).all()
    assert (result.off_grid_probability == 0).all()


def test_solved_points_agree_with_a_third_grid():
    wide = ("deposit_cost", "credit_adjustment_cost", "lowest_storage_return", "usage_premium")
    ranges = {name: sorted(MODEL.parameter(name).default * np.array([0.9, 1.1])) for name in wide}
    sample = {"n": 8, "seed": 1, "ranges": ranges}
    result = creditsweep.sweep(MODEL.name, grid={"grid_nodes": [141, 233]}, sample=sample)
    gaps = abs(result.credit_growth.diff("grid_nodes")).dropna("sample")
    assert gaps.sizes["sample"] >= 4
    assert gaps.max() <= GRID_TOLERANCE
