"""Statuses, accuracy, and the solver's behaviour far from the calibration."""

import numpy as np
import pytest
import xarray as xr

import creditsweep
from creditsweep.models.bank_risk import solver
from creditsweep.models.bank_risk.declaration import MODEL

EVERY_OUTPUT = [output.name for output in MODEL.outputs]
FEW_LEVELS = {"policy_points": 3}


@pytest.mark.parametrize(
    ("status", "values"),
    [
        ("no_lending", {"highest_project_return": 0.749}),
        ("no_lending", {"highest_project_return": 1.005}),
        ("no_lending", {"private_benefit_scale": 1.2}),
        ("deposits_exceed_endowment", {"endowment": 700}),
        ("pledgeable_income_too_high", {"highest_project_return": 1.2}),
        ("unbounded_saving", {"discount_factor": 0.995}),
        ("unbounded_lending", {"firm_size_tail_index": 1.1, "private_benefit_elasticity": -0.2}),
        ("effort_has_no_effect", {"success_probability": 0.5, "shirking_success_probability": 0.5}),
    ],
)
def test_a_point_without_a_solution_says_why(status, values):
    result = creditsweep.solve("bank_risk", **values)
    assert result.status == MODEL.code(status)
    assert result.lending.isnull().all()


def test_a_bank_that_gains_from_liquidations_has_no_threshold_and_no_share_of_losses():
    bank = creditsweep.solve("bank_risk", salvage_rate=0.9).sel(regime="market")
    assert bank.status == 0
    assert bank.default_probability == 0
    for name in "default_threshold", "term_loan_default_threshold", "term_loan_loss_share":
        assert bank[name].isnull(), name
    assert bank.credit_line_default_threshold > 1


def test_a_firm_too_small_to_borrow_has_no_contract():
    names = ["contract_loan", "contract_rate", "contract_renegotiation_proof"]
    result = creditsweep.solve(
        "bank_risk", preset="term_loan_economy", firm_size=0.01, outputs=names
    )
    assert result.status == 0
    assert result[names].to_array().isnull().all()


def test_a_large_bellman_error_is_not_passed_off_as_solved(monkeypatch):
    monkeypatch.setattr(solver, "_MAX_RESIDUAL", 1e-9)
    result = creditsweep.solve("bank_risk", preset="impatient")
    assert result.status == MODEL.code("no_convergence")


def test_the_residual_falls_with_the_grid_and_tracks_the_error():
    result = creditsweep.sweep("bank_risk", preset="literal", grid={"grid_nodes": [24, 48, 192]})
    assert (result.residual[1:].values < 0.5 * result.residual[:-1].values).all()
    errors = abs(result.restart_value / result.restart_value[-1] - 1).max("regime")
    assert (errors < 20 * result.residual).all()


@pytest.mark.parametrize("index", [1, 2])
def test_the_shock_is_continuous_where_its_moments_turn_logarithmic(index):
    grid = {"shock_tail_index": index + np.array([-2e-3, -5e-4, 0, 5e-4, 2e-3])}
    result = creditsweep.sweep("bank_risk", preset="impatient", grid=grid)
    for values in result.mean_shock, result.restart_value.sel(regime="market"):
        slopes = np.diff(values) / np.diff(result.shock_tail_index)
        np.testing.assert_allclose(slopes, slopes[0], rtol=0.02)


@pytest.mark.parametrize("parameter", MODEL.parameters, ids=lambda p: p.name)
def test_every_parameter_reaches_the_solver(parameter):
    special = {"leverage_limit": 6, "commitment_limit": 0.5, "grid_nodes": 32, "periods": 3}
    special |= {"policy_points": 4, "success_probability": 0.999, "funding_cost": 1.005}
    special |= {"highest_project_return": 1.06, "initial_capital": 5, "exposure_limit": 50}
    if parameter.type == "switch":
        value = not parameter.default
    else:
        value = special.get(parameter.name, 0.9 * parameter.default or 0.1)
    base, moved = (
        creditsweep.solve(
            "bank_risk", outputs=EVERY_OUTPUT, **{"discount_factor": 0.97, **FEW_LEVELS, **change}
        )
        for change in ({}, {parameter.name: value})
    )
    assert moved.status == 0
    assert not moved.equals(base)


def test_a_remembered_solution_is_the_same_as_a_fresh_one():
    entry = {"fixed": FEW_LEVELS, "grid": {"capital_requirement": [0.1, 0.2]}}
    first = creditsweep.sweep("bank_risk", outputs=EVERY_OUTPUT, **entry)
    again = creditsweep.sweep("bank_risk", outputs=EVERY_OUTPUT, **entry)
    solver.solve_problem.cache_clear()
    fresh = creditsweep.sweep("bank_risk", outputs=EVERY_OUTPUT, **entry)
    xr.testing.assert_equal(first, fresh)
    xr.testing.assert_equal(again, fresh)


def test_points_far_from_the_calibration_are_solved_or_refused_for_an_economic_reason():
    ranges = {
        "capital_requirement": [0, 0.5],
        "commitment_limit": [0.1, 3],
        "liability_share": [0, 1],
        "firm_size_tail_index": [1.2, 3],
        "private_benefit_scale": [0.1, 0.7],
        "liquidity_cost_scale": [0.05, 20],
        "liquidity_cost_elasticity": [-4, -0.2],
        "highest_project_return": [1.02, 1.15],
        "salvage_rate": [0, 1],
        "shock_tail_index": [0.3, 3],
        "lowest_shock": [0.001, 0.04],
        "discount_factor": [0.8, 0.99],
        "issuance_cost_scale": [0.1, 30],
        "recovery_rate": [0, 1],
    }
    result = creditsweep.sweep(
        "bank_risk",
        fixed={"liquidity_cost_reference_size": 1150, "endowment": 1e5},
        sample={"method": "sobol", "n": 64, "seed": 0, "ranges": ranges},
        threads=1,
        progress=False,
    )
    assert not (result.status == MODEL.code("no_convergence")).any()
    solved = result.isel(sample=result.status.values == 0)
    assert solved.sizes["sample"] > 50
    for name in "lending", "equity", "default_probability", "welfare":
        assert (solved[name] >= 0).all()
    assert (solved.welfare_gain.diff("regime") > -1e-7).all()


def test_the_default_grid_picks_the_right_peak_when_the_two_nearly_tie():
    grid = {"grid_nodes": [48, 200], "capital_requirement": [0.157, 0.158, 0.159, 0.16]}
    result = creditsweep.sweep("bank_risk", grid=grid).sel(regime="market")
    for name in "dividend_threshold", "equity":
        coarse, fine = result[name].values
        assert fine[-1] > 1.5 * fine[0]
        np.testing.assert_allclose(coarse, fine, rtol=5e-3)
