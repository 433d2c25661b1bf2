"""The paper's propositions, corrected, against differences of the nonlinear solution."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import creditsweep

STEP = 1e-6
TYPES = ("a", "b", "c")
RANGES = {
    **{f"{name}_demand_elasticity": [0.3, 4] for name in TYPES},
    **{f"{name}_repayment_elasticity": [0, 0.6] for name in TYPES},
    **{f"{name}_base_loss_rate": [0.3, 0.5] for name in TYPES},
    **{f"{name}_mass": [0.2, 2] for name in TYPES},
    "funding_cost": [1, 1.1],
    "capacity_rebuild_rate": [0.05, 0.25],
}
UNEQUAL = {f"{name}_risk_weight": [0.3, 1.3] for name in TYPES} | {"capacity_elasticity": [0, 2]}


def sweep(ranges=None, **fixed):
    return creditsweep.sweep(
        "pass_through",
        borrowers={name: {} for name in TYPES},
        sample={"n": 64, "seed": 1, "ranges": RANGES | (ranges or {})},
        fixed=fixed,
        outputs=["all"],
        threads=1,
    )


def by_type(result, parameter):
    return np.column_stack([result[f"{name}_{parameter}"] for name in TYPES])


@pytest.mark.parametrize("delta", [0.04, -0.2])
@pytest.mark.parametrize("shock", ["capacity", "funding_cost", "b_risk_weight"])
def test_pass_through_is_the_derivative_of_the_solution(shock, delta):
    at = sweep(UNEQUAL, capacity_shock=delta).sel(period=0, shock=shock)
    start = {"capacity_shock": delta}
    down, up = (
        sweep(UNEQUAL, **start | {f"{shock}_shock": start.get(f"{shock}_shock", 0) + step})
        for step in (-STEP, STEP)
    )
    size = {"capacity": -1 / (1 - delta), "funding_cost": 1 / at.funding_cost}.get(shock, 1)

    def slope(name, scale=lambda x: x):
        return (scale(up[name]) - scale(down[name])).sel(period=0) / (2 * STEP * size)

    assert not at.status.any()
    for ours, differenced in (
        (at.premium_pass_through, slope("excess_premium")),
        (at.loan_pass_through, slope("loan", np.log)),
        (at.rate_pass_through, slope("rate", np.log)),
        (at.loss_pass_through, slope("loss_rate")),
        (at.composition_effect + at.contract_effect, slope("portfolio_loss_rate")),
    ):
        assert_allclose(ours, differenced, 1e-6, 1e-7)


def test_the_risk_adjusted_elasticity_lies_between_one_and_that_of_demand():
    result = sweep().sel(period=0)
    adjusted = result.risk_adjusted_elasticity.values
    assert ((adjusted - 1) * (by_type(result, "demand_elasticity") - adjusted) >= 0).all()


def test_a_crunch_raises_default_risk_exactly_where_demand_is_inelastic():
    result = sweep().sel(period=0)
    riskier = (result.loss_rate > result.pre_shock_loss_rate).values
    assert (riskier == (by_type(result, "demand_elasticity") < 1)).all()


@pytest.mark.parametrize("delta", [0, 0.04])
def test_proposition_3(delta):
    result = sweep(UNEQUAL, capacity_shock=delta).sel(period=0, shock="capacity")
    rho = by_type(result, "risk_weight")
    own = rho * (result.risk_adjusted_elasticity / (result.rate * (1 - result.loss_rate))).values
    shares = by_type(result, "mass") * rho * result.loan.values
    loans = own / np.average(own, axis=1, weights=shares, keepdims=True)
    assert_allclose(result.loan_pass_through, loans, 1e-10)
    assert_allclose(result.rate_pass_through, -loans / by_type(result, "demand_elasticity"), 1e-10)


def test_proposition_4():
    slack = sweep(capacity_shock=-0.2).sel(period=0, shock="funding_cost")
    adjusted, elasticity = slack.risk_adjusted_elasticity, by_type(slack, "demand_elasticity")
    assert_allclose(slack.loan_pass_through, -adjusted, 1e-12)
    assert_allclose(slack.rate_pass_through, adjusted / elasticity, 1e-12)
    tight = sweep(capacity_elasticity=0.7).sel(period=0, shock="funding_cost")
    shares = by_type(tight, "mass") * tight.loan.values
    mean = np.average(adjusted, axis=1, weights=shares, keepdims=True)
    assert_allclose(tight.loan_pass_through, -0.7 * adjusted / mean, 1e-10)
    assert_allclose(tight.rate_pass_through, 0.7 * adjusted / mean / elasticity, 1e-10)


def test_fixed_binding_capacity_shields_loans_from_the_funding_cost():
    calm, dearer = (
        sweep(capacity_shock=0.1, funding_cost_shock=x).sel(period=0) for x in (0, 0.01)
    )
    assert_allclose(dearer.loan, calm.loan, 1e-11)
    assert_allclose(dearer.excess_premium, calm.excess_premium - 0.01, 1e-10)


def test_proposition_5_holds_for_small_shocks_of_every_kind():
    shocks = {"capacity_shock": 9 * STEP, "funding_cost_shock": STEP, "a_risk_weight_shock": STEP}
    result = sweep(UNEQUAL, **shocks, recapitalisation=0.2)
    assert (result.excess_premium > 0).all()
    assert_allclose(result.first_order_premium, result.excess_premium, 1e-4)
    before = result.pre_shock_loan
    assert_allclose(result.first_order_loan - before, result.loan - before, 1e-4, 1e-9)
    decay = result.excess_premium[:, 1] / result.excess_premium[:, 0]
    assert_allclose(decay**result.half_life, 0.5, 1e-4)


def test_proposition_6_holds_to_first_order_and_exactly_in_logs():
    small = sweep(UNEQUAL, capacity_shock=STEP)
    assert_allclose(small.cumulative_premium, STEP / small.capacity_rebuild_rate, 1e-5)
    large = sweep(UNEQUAL, capacity_shock=0.2, periods=1000)
    phi = large.capacity_rebuild_rate
    assert_allclose(large.first_order_cumulative_premium, 0.2 / phi, 1e-12)
    assert_allclose(np.log1p(phi * large.excess_premium).sum("period"), -np.log(0.8), 1e-6)


def test_the_credit_surface_earns_the_required_return():
    result = sweep(UNEQUAL).sel(period=0)
    debt = (result.credit_surface * result.relative_loan / result.rate).values
    earned = (
        result.credit_surface.values / debt ** by_type(result, "repayment_elasticity")[..., None]
    )
    assert np.isfinite(earned).mean() > 0.8
    assert np.nanmax(abs(earned / result.rate.values[..., None] - 1)) < 1e-12
