"""The paper's propositions, corrected, against differences of the nonlinear solution."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import creditsweep

STEP = 1e-5
RISKY = {"lowest_income": 1, "retained_income": 0.1}
MIX = {
    "household": {"risk_weight": 0.5},
    "firm": {"kind": "firm", "lowest_income": 0.5, "income_tail_index": 0.2, "mass": 0.4},
    "watched": {"covenant_cost": 0.1, "covenant_burden": 0.05, "intertemporal_elasticity": 2},
    "earner": {
        **RISKY,
        "kind": "income_risk_household",
        "income_tail_index": 1,
        "highest_income": 20,
        "default_cost": 0.5,
        "current_income": 0.3,
    },
    "venture": {**RISKY, "kind": "tfp_firm", "productivity": 1, "own_capital": 0.05, "mass": 0.3},
    "owner": {
        "kind": "mortgage",
        "income_tail_index": 0.1,
        "lowest_income": 0.7,
        "highest_income": 100,
        "discount_factor": 4.8,
        "current_income": 0.82,
        "intertemporal_elasticity": 0.85,
        "house_price_move": 0.3,
        "covenant_cost": 0.5,
        "risk_weight": 0.35,
    },
    "at_kink": {"kind": "firm", "income_tail_index": 3, "default_cost": 0.5},
}
RANGES = {
    "household_income_tail_index": [0.1, 1.5],
    "household_intertemporal_elasticity": [0.3, 2],
    "firm_returns_to_scale": [0.8, 0.9],
    "watched_income_tail_index": [0.2, 0.8],
    "earner_intertemporal_elasticity": [0.4, 0.9],
    "venture_income_tail_index": [2, 3],
    "owner_collateral_recovery": [0.2, 0.4],
    "funding_cost": [1, 1.06],
    "capacity_elasticity": [0, 2],
}


def sweep(**fixed):
    result = creditsweep.sweep(
        "loan_pricing",
        borrowers=MIX,
        sample={"n": 16, "seed": 3, "ranges": RANGES},
        fixed={"periods": 3, **fixed},
        outputs=["all"],
        threads=1,
    )
    assert not result.status.any()
    return result


@pytest.fixture(scope="module")
def slack():
    return sweep(capacity_shock=-1).sel(period=0)


def test_proposition_1(slack):
    tight = sweep().sel(period=0)
    covenants = np.array([own.get("covenant_cost", 0) for own in MIX.values()]) * tight.covenant**2
    profit = tight.rate * (1 - tight.loss_rate) - covenants / (2 * tight.loan) - tight.funding_cost
    weights = [own.get("risk_weight", 1) for own in MIX.values()]
    assert_allclose(profit / weights / tight.excess_premium, 1, 1e-10)

    eps = tight.repayment_elasticity
    printed = (eps - covenants / (2 * tight.face_value * (1 - tight.loss_rate))) / (1 - eps)
    separable = ["household", "firm", "watched", "earner", "owner"]
    assert_allclose(tight.wedge.sel(borrower=separable), printed.sel(borrower=separable), 1e-9)
    venture, kink = (slack.sel(borrower=name) for name in ("venture", "at_kink"))
    eps, share = venture.repayment_elasticity, 0.9 * venture.loan / (0.05 + venture.loan)
    assert_allclose(venture.wedge, eps * (1 - share) / (1 - eps), 1e-9)
    assert (kink.wedge > 0).all()
    assert not kink.loss_rate.any()


def test_the_elasticity_is_the_slope_of_the_contract_curve(slack):
    down, up = (sweep(capacity_shock=-1, funding_cost_shock=x).sel(period=0) for x in (-STEP, STEP))
    loan, rate = (np.log(up[name] / down[name]) for name in ("loan", "rate"))
    assert_allclose(1 / slack.demand_elasticity, -rate / loan, 1e-6, 1e-8)


def test_proposition_2():
    """Equation (6) from the household's own wedge, with the repayment elasticity differenced."""
    sigma = np.array([0.2, 0.5, 1, 2, 3])
    result = creditsweep.sweep(
        "loan_pricing",
        borrowers={"only": {}},
        fixed={"capacity_shock": -1, "current_income": 0.01},
        grid={"funding_cost_shock": [-STEP, 0, STEP], "intertemporal_elasticity": sigma},
    ).isel(period=0, borrower=0)
    l, D, eps, tau = (
        result[name].values for name in ("loan", "face_value", "repayment_elasticity", "wedge")
    )
    x = D[1] * (eps[2] - eps[0]) / (D[2] - D[0]) / (1 - eps[1]) ** 2
    now, later = l[1] / (sigma * (0.01 + l[1])), D[1] / (sigma * (1 - D[1]))
    R_tau_R, l_tau_l = -(1 + tau[1]) * (1 + later), -(1 + tau[1]) * (now + later)
    curve, free = result.demand_elasticity[1], result.unconstrained_elasticity[1]
    assert_allclose(curve, (x - R_tau_R) / (x - l_tau_l), 1e-6)
    assert_allclose(free, R_tau_R / l_tau_l, 1e-12)
    assert ((curve - 1) * (free - curve) > 0).all()


def test_the_pareto_closed_forms():
    result = creditsweep.sweep(
        "loan_pricing",
        borrowers={"general": {"income_tail_index": 0.5}, "unit": {"income_tail_index": 1}},
        fixed={"capacity_shock": -1, "default_cost": 0.2},
        grid={"funding_cost_shock": [-STEP, 0, STEP]},
    ).sel(period=0)
    (D, unit_D), (eps, unit) = result.face_value.values.T, result.repayment_elasticity.values.T
    assert_allclose(unit, 1 - 0.8 / (1 + 0.8 * np.log(unit_D / 0.3)), 1e-12)
    g, w = 1 - 0.5 * 0.2, (0.3 / D[1]) ** 0.5
    theta = 0.5**2 * 0.8 * g * w / ((g - 0.5 * 0.8 * w) * (g - 0.8 * w))
    assert_allclose(np.log(eps[2] / eps[0]) / np.log(D[2] / D[0]), theta, 1e-6)


@pytest.mark.parametrize("delta", [0.04, -0.5])
@pytest.mark.parametrize("shock", ["capacity", "funding_cost", "owner_risk_weight"])
def test_propositions_3_and_4(shock, delta):
    at = sweep(capacity_shock=delta).sel(period=0, shock=shock)
    start = {"capacity_shock": delta}
    down, up = (
        sweep(**start | {f"{shock}_shock": start.get(f"{shock}_shock", 0) + step}).sel(period=0)
        for step in (-STEP, STEP)
    )
    size = {"capacity": -1 / (1 - delta), "funding_cost": 1 / at.funding_cost}.get(shock, 1)
    for ours, moved in (
        (at.premium_pass_through, up.excess_premium - down.excess_premium),
        (at.loan_pass_through, np.log(up.loan / down.loan)),
        (at.rate_pass_through, np.log(up.rate / down.rate)),
        (at.loss_pass_through, up.loss_rate - down.loss_rate),
        (
            at.composition_effect + at.contract_effect,
            up.portfolio_loss_rate - down.portfolio_loss_rate,
        ),
    ):
        assert_allclose(ours, moved / (2 * STEP * size), 1e-5, 1e-7)


def test_propositions_5_and_6():
    small = sweep(capacity_shock=STEP)
    assert_allclose(small.first_order_premium, small.excess_premium, 1e-4)
    before = small.pre_shock_loan
    assert_allclose(small.first_order_loan - before, small.loan - before, 1e-4)
    assert_allclose(small.cumulative_premium, STEP / 0.25, 1e-4)
    large = sweep(capacity_shock=0.1, capacity_rebuild_rate=0.8, periods=120)
    assert_allclose(np.log1p(0.8 * large.excess_premium).sum("period"), -np.log(0.9), 1e-6)


@pytest.mark.parametrize(
    "preset", ["stylised_mortgages", "firms_by_risk", "inelastic_households_by_risk"]
)
@pytest.mark.parametrize(
    "shock",
    [
        {"capacity_shock": STEP},
        {"capacity_shock": -0.5, "funding_cost_shock": STEP},
        {"capacity_shock": 0, "risk_weight_shock": STEP},
    ],
)
def test_the_two_elasticities_are_sufficient_statistics(preset, shock):
    base = creditsweep.solve("loan_pricing", preset=preset, capacity_shock=0).sel(period=0)
    cost = float((base.rate * (1 - base.loss_rate))[0])
    borrowers = {
        str(name): {
            "demand_elasticity": float(own.demand_elasticity),
            "repayment_elasticity": float(own.repayment_elasticity),
            "base_loan": float(own.loan),
            "base_loss_rate": float(own.loss_rate),
            "base_return": cost,
        }
        for name, own in ((name, base.sel(borrower=name)) for name in base.borrower.values)
    }
    structural = creditsweep.solve("loan_pricing", preset=preset, **shock)
    statistics = creditsweep.solve("pass_through", borrowers=borrowers, funding_cost=cost, **shock)
    assert_allclose(statistics.excess_premium, structural.excess_premium, 1e-4)
    for name in ("loan", "rate", "loss_rate"):
        moves = (result[name] - base[name] for result in (statistics, structural))
        assert_allclose(*moves, 1e-4, 1e-14)


def test_proposition_7():
    result = creditsweep.sweep(
        "loan_pricing",
        preset="stylised_mortgages",
        fixed={"periods": 1},
        sample={
            "n": 64,
            "ranges": {
                "elastic_house_price": [0.8, 1.2],
                "elastic_current_income": [0.7, 1],
                "elastic_income_tail_index": [0.05, 0.15],
            },
        },
        outputs=["all"],
    ).sel(period=0)
    l, r = result.loan.values, result.rate.values - 1
    P0 = np.column_stack([np.ones(64), result.elastic_house_price])
    y0 = np.column_stack([np.full(64, 0.82), result.elastic_current_income])
    price, loan, payment = (x[:, 0] / x[:, 1] for x in (P0, l, y0 / r))
    between = (loan - price) * (payment - loan) > 0
    assert 0 < between.sum() < 64
    assert (result.common_limits == between).all()
    k, theta = (
        result[f"{x}_limit"].values[:, None] for x in ("loan_to_value", "payment_to_income")
    )
    assert_allclose(np.minimum(k * P0, theta * y0 / r)[between], l[between], 1e-12)
    assert np.isnan(k[~between]).all()
