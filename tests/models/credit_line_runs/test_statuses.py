import numpy as np
import pytest

import creditsweep
from creditsweep.models.credit_line_runs.declaration import MEANS, MODEL

FAILURES = {
    "explosive": {"deposit_cost": 0.007},
    "no_convergence": {"slope_window": 0},
    "run_cap_binds": {"run_cap": 0.05},
    "leaves_grid": {"deposit_cost": 0.0076, "retries": 0},
    "requirement_not_met": {"leverage_requirement": 0.1, "lowest_issuance": 0},
    "profitable_deviation": {"leverage_requirement": 0.1, "commitment_tax": 0.004, "retries": 0},
    "no_borrower_value": {"project_return": 0.005},
    "no_storage_range": {"lowest_storage_return": 0.01},
    "grid_dependent": {
        "deposit_cost": 0.0072,
        "leverage_requirement": 0.19,
        "grid_nodes": 71,
        "retries": 0,
    },
}


@pytest.mark.parametrize("status", [status.name for status in MODEL.failures])
def test_each_failure_is_named_and_has_no_numbers(status):
    point = creditsweep.solve(MODEL.name, **FAILURES[status])
    assert MODEL.statuses[int(point.status)].name == status
    assert point.credit_growth.isnull().all()


def test_a_wider_tolerance_shows_the_gain_that_failed():
    values = FAILURES["profitable_deviation"]
    point = creditsweep.solve(MODEL.name, deviation_tolerance=np.inf, **values)
    assert point.status == 0
    assert point.residual > MODEL.parameter("deviation_tolerance").default


def test_a_profitable_bank_that_cannot_grow_fast_has_a_finite_value():
    point = creditsweep.solve(
        MODEL.name, deposit_cost=0.004, highest_issuance=0.02, outputs=["value_function"]
    )
    assert point.status == 0
    assert point.value_function.sel(state="good", equity=0) > 0.03


def test_every_parameter_reaches_the_solver():
    special = {
        "commitment_tax": 0.001,
        "leverage_requirement": 0.15,
        "commitment": 1,
        "good_failure_probability": 1e-4,
        "lowest_issuance": -0.01,
        "highest_issuance": 0.03,
        "bad_spell": 2,
        "periods": 5,
        "grid_nodes": 71,
        "run_cap": 0.05,
        "deviation_tolerance": 1e-9,
    }
    base = creditsweep.solve(MODEL.name).credit_change_path.values
    for p in MODEL.parameters:
        if p.name == "retries":  # which matters only where a point fails
            continue
        value = special.get(p.name, p.default * 1.001)
        changed = creditsweep.solve(MODEL.name, **{p.name: value}).credit_change_path.values
        assert not np.array_equal(changed, base), p.name


def test_wild_points_get_a_status_or_a_full_result():
    rng = np.random.default_rng(0)
    free = [p for p in MODEL.parameters if p.sweepable and p.type == "real"]
    cases = []
    for _ in range(60):
        case = {p.name: p.default for p in free} | {"commitment": int(rng.integers(2))}
        for i in rng.choice(len(free), 3, replace=False):
            p = free[i]
            candidates = [0, 1e-9, 0.1, 0.5, 1 - 1e-9, 50, -0.5, -1 + 1e-9, p.default / 2]
            case[p.name] = float(rng.choice([x for x in candidates if p.admits(x)]))
        cases.append(case)
    result = creditsweep.sweep(MODEL.name, cases=cases, threads=1)
    solved = result.isel(case=result.status.values == 0)
    assert 6 < solved.sizes["case"] < 54
    assert (solved.residual <= solved.deviation_tolerance).all()
    for name in (*(output.name for output in MEANS), "mean_credit_growth", "grid_difference"):
        assert np.isfinite(solved[name]).all(), name
    for output in (output for output in MODEL.outputs if output.default):
        values = solved[output.name]
        assert not np.isinf(values).any(), output.name
        assert output.at_least is None or not (values < output.at_least).any(), output.name
        assert output.at_most is None or not (values > output.at_most).any(), output.name


def test_a_retry_is_named_and_negative_equity_is_flagged():
    result = creditsweep.sweep(MODEL.name, grid={"deposit_cost": [0.0075, 0.00778]})
    assert result.attempt.values.tolist() == [1, 0]
    assert result.negative_equity_probability[0] > 0.1
    assert result.negative_equity_probability[1] == 0
    assert (result.residual <= MODEL.parameter("deviation_tolerance").default).all()


def test_an_output_without_a_meaning_is_nan():
    point = creditsweep.solve(MODEL.name, commitment=1, bad_spell=60, periods=60)
    equity = point.equity_ratio_path.values
    assert np.isfinite(equity[:7]).all()
    assert np.nanmin(equity) >= 0
    assert np.isnan([equity[-1], point.credit_change_path[-1]]).all()
    assert np.isnan(creditsweep.solve(MODEL.name, leverage_requirement=0.2).lowest_deposit_cost)


def test_the_policy_grid_is_nearly_all_certified():
    grid = {
        "commitment_tax": {"start": 0, "stop": 0.004, "num": 3},
        "leverage_requirement": {"start": 0, "stop": 0.25, "num": 11},
        "bad_failure_probability": [0.005, 0.006],
    }
    result = creditsweep.sweep(MODEL.name, grid=grid, outputs=["cuts"], threads=1)
    assert (result.status == 0).mean() >= 0.95
