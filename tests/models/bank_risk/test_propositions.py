"""The paper's lemmas and propositions, and relations that any correct solution satisfies."""

import numpy as np
import pytest

import creditsweep

AROUND_TABLE_1 = {
    "highest_project_return": [1.055, 1.085],
    "salvage_rate": [0.45, 0.65],
    "shock_tail_index": [0.9, 1.2],
    "private_benefit_scale": [0.13, 0.2],
}


def sample(n, ranges=(), **entry):
    design = {"method": "sobol", "n": n, "seed": 1, "ranges": {**AROUND_TABLE_1, **dict(ranges)}}
    result = creditsweep.sweep("bank_risk", sample=design, threads=1, progress=False, **entry)
    assert not result.status.any()
    return result


def regimes(array):
    return array.sel(regime="market", drop=True), array.sel(regime="planner", drop=True)


@pytest.fixture(scope="module")
def two_periods():
    names = ["return_cutoff", "liquidity_cost_cutoff", "default_probability"]
    result = sample(
        16,
        {"two_period_capital": [30, 70]},
        fixed={"capital_requirement": 0, "endowment": 1e5},
        grid={"recovery_rate": [0.8, 1]},
        outputs=["mean_shock", *(f"two_period_{name}" for name in names)],
    )
    assert (result.two_period_default_probability > 0).all()
    return result


@pytest.fixture(scope="module")
def regulated():
    ranges = {
        "discount_factor": [0.95, 0.99],
        "issuance_cost_scale": [1, 50],
        "capital_requirement": [0.03, 0.2],
        "commitment_risk_weight": [0, 2],
        "leverage_limit": [4, 20],
        "commitment_limit": [0.3, 1.5],
        "exposure_limit": [30, 150],
    }
    return sample(32, ranges)


def test_lemmas_3_to_5():
    names = ["project_size", "loan", "rate", "liquidity_cost_cutoff"]
    result = creditsweep.sweep(
        "bank_risk",
        fixed={"private_benefit_elasticity": 0},
        grid={"firm_size": [2000, 4000], "private_benefit_scale": [0.125, 0.2]},
        outputs=["mean_shock", *(f"contract_{name}" for name in names)],
    )
    line, term = (result.sel(contract=kind) for kind in ("credit_line", "term_loan"))
    np.testing.assert_allclose(line.contract_project_size, [[16e3, 10e3], [32e3, 20e3]])
    P = result.mean_shock
    np.testing.assert_allclose(term.contract_project_size * (1 - P), line.contract_project_size)
    assert (result.contract_loan.diff("firm_size") > 0).all()
    assert (result.contract_rate.diff("private_benefit_scale") > 0).all()
    # At the cut-off, the profits (1) and (4) are equal.
    repaid = result.contract_loan * (1 + result.contract_rate)
    term_profit = (1 - P) * repaid.sel(contract="term_loan") - term.contract_loan
    term_profit += P * 0.5 * term.contract_project_size
    line_profit = repaid.sel(contract="credit_line") - line.contract_loan
    line_profit -= P * result.contract_liquidity_cost_cutoff * line.contract_project_size
    np.testing.assert_allclose(term_profit, line_profit)


def test_limited_liability_lowers_the_return_cutoff(two_periods):
    bank, liable = regimes(two_periods.two_period_return_cutoff.sel(recovery_rate=1))
    assert (bank < liable).all()


def test_limited_liability_favours_lines_contrary_to_proposition_2(two_periods):
    bank, liable = regimes(two_periods.two_period_liquidity_cost_cutoff.sel(recovery_rate=1))
    assert (bank > liable).all()


def test_default_costs_move_the_planner_alone_to_fewer_loans_and_lines(two_periods):
    for name, sign in (("return_cutoff", -1), ("liquidity_cost_cutoff", 1)):
        bank, planner = regimes(two_periods[f"two_period_{name}"].diff("recovery_rate"))
        assert (bank == 0).all()
        assert (sign * planner > 0).all()


def test_full_liability_without_default_costs_gives_the_cutoff_of_lemma_4(two_periods):
    result = two_periods.sel(regime="planner", recovery_rate=1)
    expected = (1.01 - result.salvage_rate) / (1 - result.mean_shock)
    np.testing.assert_allclose(result.two_period_liquidity_cost_cutoff, expected, rtol=1e-5)


def test_no_regulation_beats_the_planner(regulated):
    market, planner = regimes(regulated.welfare_gain)
    assert (planner > 0).all()
    assert (planner > market).all()


def test_every_limit_is_met_and_each_binds_somewhere(regulated):
    r = regulated.sel(regime="market")
    weighted = r.lending + r.commitment_risk_weight * r.exposure
    for used in (
        r.capital_requirement * weighted / r.equity,
        r.deposits / r.equity / r.leverage_limit,
        r.exposure / r.equity / r.commitment_limit,
        r.exposure / r.exposure_limit,
    ):
        assert used.max() == pytest.approx(1, abs=1e-9)


def test_a_binding_requirement_leaves_no_buffer_and_costs_the_bank_value():
    ranges = {"capital_requirement": [0, 0.3], "issuance_cost_scale": [0.5, 10]}
    result = sample(8, ranges, grid={"requirement_binds": [False, True]})
    market, planner = regimes(result)
    free, bound = (market.sel(requirement_binds=x) for x in (0, 1))
    np.testing.assert_allclose(bound.capital_ratio, bound.capital_requirement, rtol=1e-12)
    assert (free.capital_ratio > free.capital_requirement + 0.05).any()
    assert (bound.restart_value < free.restart_value * (1 + 1e-5)).all()
    assert (planner.lending.diff("requirement_binds") == 0).all()


def test_an_exposure_limit_of_zero_is_a_ban_on_lines():
    limit = creditsweep.solve("bank_risk", exposure_limit=0).sel(regime="market")
    ban = creditsweep.solve("bank_risk", offers_credit_lines=False).sel(regime="market")
    assert limit.credit_lines == 0
    assert limit.lending == pytest.approx(ban.lending.item(), rel=1e-5)


def test_proposition_1_covers_firms_of_middling_liquidity_cost():
    """The costs are 1.42, 0.58 and 0.14, against bounds of 1.07 and about 0.41."""
    grid, name = {"firm_size": [2000, 3450, 8000]}, "contract_renegotiation_proof"
    result = creditsweep.sweep("bank_risk", grid=grid, outputs=[name])
    assert result[name].values.tolist() == [0, 1, 0]


def test_the_losses_at_default_use_up_the_banks_cushion():
    r = creditsweep.solve("bank_risk", outputs=["all"], policy_points=2)
    bank, planner = regimes(r)
    repaid = r.term_loans * (1 + r.term_loan_rate) + r.credit_lines * (1 + r.credit_line_rate)
    cushion = (repaid - 1.01 * r.deposits).sel(regime="market").item()
    assert bank.default_loss == pytest.approx(cushion)
    assert bank.term_loan_default_loss + bank.credit_line_default_loss == pytest.approx(cushion)
    assert bank.term_loan_default_loss / cushion == pytest.approx(bank.term_loan_loss_share.item())
    assert planner.default_probability == 0
    assert planner.default_loss.isnull()


def test_welfare_between_steady_states_treats_extra_capital_as_free():
    outputs = ["welfare_gain", "steady_state_welfare_gain"]
    grid = {"capital_requirement": [0.08, 0.12, 0.3]}
    result = creditsweep.sweep("bank_risk", preset="impatient", grid=grid, outputs=outputs)
    market, planner = regimes(result)
    assert market.steady_state_welfare_gain[0] == 0
    assert (market.steady_state_welfare_gain.diff("capital_requirement") > 0).all()
    assert market.welfare_gain[2] < 0 < market.welfare_gain[1]
    np.testing.assert_allclose(planner.steady_state_welfare_gain, 2.02e-4, rtol=5e-3)


def test_a_leverage_limit_is_a_capital_requirement():
    limit = creditsweep.solve("bank_risk", leverage_limit=7)
    requirement = creditsweep.solve("bank_risk", capital_requirement=1 / 8)
    np.testing.assert_allclose(limit.lending, requirement.lending, rtol=1e-5)


@pytest.mark.parametrize(
    ("axis", "values"),
    [("capital_requirement", [0.15, 0.16]), ("issuance_cost_scale", [26, 24])],
)
def test_the_bank_jumps_from_the_requirement_to_the_safe_peak(axis, values):
    result = creditsweep.sweep("bank_risk", grid={axis: values}).sel(regime="market")
    risky, safe = (result.sel({axis: x}) for x in values)
    assert risky.capital_ratio == pytest.approx(0.15 if axis == "capital_requirement" else 0.08)
    assert risky.default_probability > 0.002
    assert safe.capital_ratio > 0.25
    assert safe.default_probability == 0


def test_scaling_every_amount_of_money_scales_the_solution():
    money = {
        "lowest_firm_size": 1150,
        "liquidity_cost_reference_size": 1,
        "issuance_cost_scale": 2,
        "endowment": 2932,
        "initial_capital": 1,
    }
    small, large = (
        creditsweep.solve(
            "bank_risk",
            preset="impatient",
            private_benefit_elasticity=0,
            **{name: factor * x for name, x in money.items()},
        )
        for factor in (1, 1000)
    )
    np.testing.assert_allclose(large.lending, 1000 * small.lending, rtol=1e-4)
    np.testing.assert_allclose(large.welfare_gain, small.welfare_gain, rtol=1e-3)


def test_the_policy_functions_pay_out_all_capital_above_the_threshold():
    outputs = ["value_function", "dividends_policy", "dividend_threshold", "restart_value"]
    result = creditsweep.solve("bank_risk", preset="impatient", outputs=outputs)
    for r in regimes(result):
        K, slopes = r.bank_capital.values, np.diff(r.value_function) / np.diff(r.bank_capital)
        above = r.dividend_threshold.item() < K
        np.testing.assert_allclose(
            r.dividends_policy[above], K[above] - r.dividend_threshold.item()
        )
        np.testing.assert_allclose(slopes[above[:-1]], 1)
        assert (r.dividends_policy[~above] < 0).all()
        assert (slopes[~above[:-1]] > 1).all()
        assert r.value_function[0].item() == pytest.approx(r.restart_value.item(), rel=1e-4)
