"""The solver against reference values and a plain scipy solver, and at its edges."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import creditsweep
from creditsweep.models.pass_through.declaration import MODEL
from oracles import pass_through as oracle

REFERENCE = json.loads((Path(__file__).parents[2] / "data" / "pass_through.json").read_text())
NAMES = {p.symbol: p.name for p in MODEL.parameters}
OUTPUTS = {"l": "loan", "R": "rate", "mu": "loss_rate", "eps_tilde": "risk_adjusted_elasticity"}


def solve(**values):
    return creditsweep.solve("pass_through", outputs=["all"], **values)


def named(values):
    return {NAMES[symbol]: x for symbol, x in values.items() if symbol in NAMES}


def check_types(result, types):
    for symbol in OUTPUTS.keys() & types[0].keys():
        assert_allclose(result[OUTPUTS[symbol]], [own[symbol] for own in types], 1e-9)


@pytest.mark.parametrize(
    ("case", "shocks"),
    [
        ("unconstrained", {"capacity_shock": 0}),
        ("constrained", {"capacity_shock": 0.03}),
        ("funding_cost_plus_1pp", {"capacity_shock": 0, "funding_cost_shock": 0.01}),
        ("funding_cost_plus_1pp", {"capacity_shock": 0, "funding_cost": 1.03}),
    ],
)
def test_reference_markets(case, shocks):
    result, expected = solve(**shocks).sel(period=0), REFERENCE[case]
    assert_allclose(result.excess_premium, expected["nu"], 1e-9)
    assert_allclose(result.lending, expected["L"], 1e-9)
    assert_allclose(result.portfolio_loss_rate, expected["portfolio_mu"], 1e-9)
    check_types(result, expected["types"])


def test_reference_contract_curve():
    result = solve().sel(required_spread=0.07)
    for symbol, output in (("l", "contract_curve_loan"), ("R", "contract_curve_rate")):
        assert_allclose(result[output], [own[symbol] for own in REFERENCE["at_nu_7pct"]], 1e-9)


@pytest.mark.parametrize("policy", REFERENCE["crisis"])
def test_reference_crises(policy):
    expected = REFERENCE["crisis"][policy]
    result = solve(**named(expected["settings"]))
    assert_allclose(result.excess_premium, expected["nu"], 1e-9)
    assert_allclose(result.capacity, expected["Lbar"], 1e-9)
    check_types(result, expected["types"])


@pytest.mark.parametrize("seed", range(25))
def test_scipy_agrees_when_every_parameter_is_random(seed):
    draw = np.random.default_rng(seed).uniform
    market = {
        "Rf": draw(1, 1.08),
        "delta": draw(-0.05, 0.15),
        "dRf": draw(-0.02, 0.02),
        "eta": draw(-1, 2),
        "phi": draw(0, 1.2),
        "recap": draw(0, 0.6),
        "periods": 4,
    }
    types = [
        {
            "eps_l": draw(0.2, 4),
            "eps": draw(0, 0.6),
            "mass": draw(0.1, 2),
            "rho": draw(0.3, 1.5),
            "drho": draw(-0.05, 0.05),
            "l0": draw(0.2, 2),
            "mu0": draw(0.3, 0.5),
            "C0": draw(1, 1.08),
        }
        for _ in range(1 + seed % 5)
    ]
    borrowers = {f"type{j}": named(own) for j, own in enumerate(types)}
    result = solve(borrowers=borrowers, **named(market))
    premiums, contracts = oracle.crisis(
        [oracle.Borrower(**own) for own in types],
        contract=oracle.Borrower.contract_by_search,
        **market,
    )
    assert result.residual < 1e-12
    assert_allclose(result.excess_premium, premiums, 1e-9, 1e-12)
    assert_allclose([result.loan, result.rate, result.loss_rate], np.transpose(contracts), 1e-10)


@pytest.mark.parametrize(
    ("status", "values"),
    [
        ("no_lending", {"mass": 0}),
        ("market_cannot_clear", {"risk_weight": 0, "risk_weight_shock": 0.1}),
        ("funding_cost_not_positive", {"funding_cost_shock": -2}),
        ("risk_weight_negative", {"elastic_risk_weight_shock": -1.5}),
        ("negative_loss_rate", {"base_loss_rate": 0.001}),
    ],
)
def test_statuses(status, values):
    result = solve(**values)
    assert result.status == MODEL.code(status)
    assert result.loan.isnull().all()


def test_a_type_without_risk_has_no_losses():
    result = solve(base_loss_rate=0, repayment_elasticity=0)
    assert (result.loss_rate == 0).all()
    assert (result.rate == 1.02 + result.excess_premium).all()


def test_loans_that_use_no_capacity_are_untouched():
    result = solve(inelastic_risk_weight=0)
    assert (result.loan_change.sel(borrower="inelastic") == 0).all()
    assert_allclose(result.loan_change.sel(borrower="elastic", period=0), -0.05)
    nobody = solve(risk_weight=0)
    for name in ("excess_premium", "first_order_premium", "premium_pass_through", "half_life"):
        assert (nobody[name] == 0).all()


def test_an_overshoot_ends_the_crisis_after_one_period():
    result = solve(capacity_rebuild_rate=2)
    assert result.excess_premium[0] > 0
    assert not result.excess_premium[1:].any()
    assert not result.first_order_premium[1:].any()
    assert result.half_life == 0
    assert result.cumulative_premium == result.excess_premium[0]


def test_capacity_that_is_never_rebuilt_keeps_the_premium_for_ever():
    result = solve(capacity_rebuild_rate=0)
    assert_allclose(result.excess_premium, float(result.excess_premium[0]))
    assert result.half_life == result.cumulative_premium == np.inf


def test_the_premium_over_all_time_is_the_sum_of_a_long_path():
    grid = {"capacity_rebuild_rate": [0.1, 0.25, 0.9], "capacity_shock": [-0.1, 0.01, 0.3]}
    short, long = (
        creditsweep.sweep("pass_through", grid=grid, fixed={"periods": periods})
        for periods in (1, 400)
    )
    assert_allclose(short.cumulative_premium, long.excess_premium.sum("period"), 1e-9)


def test_wide_values_are_solved_or_named():
    ranges = {
        "capacity_shock": [-1, 0.99],
        "funding_cost_shock": [-1.1, 1],
        "capacity_elasticity": [-5, 5],
        "capacity_rebuild_rate": [0, 5],
        "inelastic_demand_elasticity": [0.02, 1],
        "elastic_demand_elasticity": [1, 200],
        "repayment_elasticity": [0, 0.999],
        "base_loss_rate": [0, 0.99],
        "elastic_risk_weight": [0, 12.5],
    }
    result = creditsweep.sweep("pass_through", sample={"n": 4096, "ranges": ranges}, threads=1)
    assert (result.status == 0).mean() > 0.4
    assert not (result.status == MODEL.code("no_convergence")).any()
    ok = result.isel(sample=result.status.values == 0)
    assert ok.residual.max() < 1e-9
    assert all(ok[name].notnull().all() for name in ok if name != "first_order_loan")


@pytest.mark.parametrize("parameter", MODEL.parameters, ids=lambda p: p.name)
def test_every_parameter_reaches_the_solver(parameter):
    base = {"funding_cost_shock": 0.01}
    value = 3 if parameter.name == "periods" else 1.01 * parameter.default or 0.02
    moved = solve(**base | {parameter.name: value})
    assert moved.status == 0
    assert not moved.equals(solve(**base))
