"""Every calibration and point of an independent implementation."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import creditsweep
from creditsweep.models.loan_pricing.declaration import MODEL

REFERENCE = json.loads((Path(__file__).parents[2] / "data" / "loan_pricing.json").read_text())
CALIBRATIONS, POINTS = REFERENCE["calibrations"], REFERENCE["points"]
NAMES = {p.symbol: p.name for p in MODEL.parameters}
KINDS = {
    "household_rf": "household",
    "firm_rf": "firm",
    "household": "income_risk_household",
    "firm": "tfp_firm",
    "mortgage": "mortgage",
}
PRESETS = {
    "fig1_risk": "one_firm",
    "fig2_elasticity": "elastic_households_by_risk",
    "fig4_firms": "firms_by_risk",
    "fig5_households": "inelastic_households_by_risk",
    "fig6_7_monetary": "households_by_elasticity",
    "fig8_top": "covenants_narrow_income",
    "fig8_middle": "covenants_wide_income",
    "fig8_bottom": "covenants_burdensome",
    "fig9_covenants": "covenants_by_elasticity",
    "mortgage": "stylised_mortgages",
}
OUTPUTS = {
    "l": "loan",
    "D": "face_value",
    "R": "rate",
    "z": "covenant",
    "F": "default_probability",
    "mu": "loss_rate",
    "eps": "repayment_elasticity",
    "shadow": "shadow_rate",
    "tau": "wedge",
    "eps_u": "unconstrained_elasticity",
    "eps_l": "demand_elasticity",
    "eps_tilde": "risk_adjusted_elasticity",
    "eps_mu": "loss_elasticity",
    "LTV": "loan_to_value",
    "PTI": "payment_to_income",
}


def solve(**arguments):
    return creditsweep.solve("loan_pricing", outputs=["all"], **arguments)


def borrower(given):
    own = {NAMES[symbol]: math.inf if x is None else x for symbol, x in given.items()}
    if prices := given.get("P1"):
        middle = prices[len(prices) // 2][0]
        own |= {"future_house_price": middle, "house_price_move": prices[-1][0] / middle - 1}
    return {**own, "kind": KINDS[given["kind"]]}


def check_contracts(result, types):
    for j, expected in enumerate(types):
        ours = result.isel(borrower=j)
        differenced = "status" in expected and "eps_u" not in expected
        for symbol in expected.keys() - {"status", "alpha"}:
            rtol = 1e-6 if differenced and symbol in ("eps_l", "eps_tilde") else 1e-8
            assert_allclose(ours[OUTPUTS[symbol]], expected[symbol], rtol, 1e-14, err_msg=symbol)
        if "status" in expected:
            assert ours.contract_type == ["interior", "kink"].index(expected["status"])


def check_market(result, expected):
    impact = result.sel(period=0)
    assert_allclose(impact.excess_premium, expected["nu"], 1e-8)
    assert_allclose(impact.portfolio_loss_rate, expected["portfolio_mu"], 1e-8)
    assert result.residual < 1e-12
    check_contracts(impact, expected["types"])


@pytest.mark.parametrize("name", CALIBRATIONS)
def test_presets(name):
    expected, preset = CALIBRATIONS[name], PRESETS[name]
    free = solve(preset=preset, capacity_shock=0)
    check_market(free, expected["unconstrained"])
    assert_allclose(free.lending, expected["unconstrained"]["L"], 1e-8)
    shock = 1 - expected["constrained"]["Lbar"] / float(free.capacity[0])
    check_market(solve(preset=preset, capacity_shock=shock), expected["constrained"])
    dearer = solve(preset=preset, capacity_shock=0, funding_cost_shock=0.01)
    check_market(dearer, expected["funding_cost_plus_1pp"])
    at_premium = expected["at_nu_7pct"]
    dearest = solve(preset=preset, capacity_shock=0, funding_cost=expected["Rf"] + 0.07)
    check_contracts(dearest.sel(period=0), at_premium)
    curve = free.sel(required_spread=0.07)
    assert_allclose(curve.contract_curve_loan, [own["l"] for own in at_premium], 1e-8)
    assert_allclose(curve.contract_curve_rate, [own["R"] for own in at_premium], 1e-8)


@pytest.mark.parametrize("expected", CALIBRATIONS["fig1_risk"]["alpha_sweep"])
def test_risk_sweep(expected):
    result = solve(preset="one_firm", capacity_shock=0, income_tail_index=expected["alpha"])
    check_contracts(result.sel(period=0), [expected])


@pytest.mark.parametrize("policy", CALIBRATIONS["mortgage"]["crisis"])
def test_mortgage_crisis(policy):
    expected = CALIBRATIONS["mortgage"]["crisis"][policy]
    settings = {NAMES[symbol]: x for symbol, x in expected["settings"].items()}
    result = solve(preset="stylised_mortgages", **settings)
    assert_allclose(result.excess_premium, expected["nu"], 1e-8)
    assert_allclose(result.capacity, expected["Lbar"], 1e-8)
    check_contracts(result, expected["types"])


def solve_point(point):
    borrowers = {f"type{j}": borrower(own) for j, own in enumerate(point["types"])}
    free = solve(borrowers=borrowers, funding_cost=point["Rf"], capacity_shock=0)
    if point["Lbar"] is None:
        return free
    shock = 1 - point["Lbar"] / float(free.capacity[0])
    return solve(borrowers=borrowers, funding_cost=point["Rf"], capacity_shock=shock)


@pytest.mark.parametrize("name", POINTS)
def test_points(name):
    result = solve_point(POINTS[name])
    check_market(result, POINTS[name]["equilibrium"])
    assert_allclose(result.capacity[0], POINTS[name]["equilibrium"]["L"], 1e-8)


@pytest.mark.parametrize(
    ("name", "shock", "size"),
    [
        ("capacity", "capacity", -0.01),
        ("funding", "funding_cost", 0.01 / 1.03),
        ("risk_weight", "type2_risk_weight", 0.01),
    ],
)
def test_linear_responses(name, shock, size):
    point = POINTS["p5_risk_weights_binding"]
    ours, expected = solve_point(point).sel(shock=shock), point["linear_response"][name]
    for symbol, output in (("dnu", "premium"), ("dlogl", "loan"), ("dlogR", "rate")):
        assert_allclose(size * np.array(ours[f"{output}_pass_through"]), expected[symbol], 1e-8)
