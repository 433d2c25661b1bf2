"""Statuses, the reach of the parameters, standard errors and the paper's propositions."""

import numpy as np
import pytest
from scipy.special import ndtr

import creditsweep
from creditsweep.models.loan_maturity.declaration import MODEL, TRUSTED
from creditsweep.models.loan_maturity.economy import simulate
from creditsweep.models.loan_maturity.paths import change

OUTPUTS = [output.name for output in MODEL.outputs]
WITHOUT_TRANSITIONS = [name for name in OUTPUTS if "rise" not in name]
NO_PREMIUM = {"liquidity_premium": 0, "capital_requirement": 0.09}  # a cubic of -1.51 for 2.46


def solve(outputs, **values):
    return creditsweep.solve(
        "loan_maturity", outputs=outputs, **{"simulation_length": 2000} | values
    )


def sweep(outputs, length=2000, **entry):
    fixed = {"simulation_length": length}
    return creditsweep.sweep("loan_maturity", outputs=outputs, fixed=fixed, **entry)


@pytest.mark.parametrize(
    ("status", "output", "values"),
    [
        ("ok", "steady_state", {"capital_requirement": 0.048}),
        ("no_steady_state", "steady_state", {"capital_requirement": 0.047}),
        ("no_steady_state", "steady_state", {"violation_penalty": 0}),
        ("no_steady_state", "steady_state", {"entrepreneur_discount_factor": 0.999}),
        (
            "no_stable_solution",
            "mean",
            {"requirement_response": 30, "requirement_persistence": 0.92},
        ),
        ("indeterminate", "mean", {"requirement_response": 30, "violation_penalty": 0.1}),
        ("left_domain", "mean", {"risk_volatility": 0.04}),
        ("left_domain", "risk_shock_path", {"risk_shock": 0.3}),
        ("no_transition", "phased_rise_path", {"requirement_rise": -0.04}),
        ("no_transition", "phased_rise_path", {"requirement_rise": -0.1}),
        (
            "no_transition",
            "instant_rise_path",
            {"requirement_rise": 0.3, "transition_under_risk": 1},
        ),
        ("inaccurate", "stochastic_steady_state", NO_PREMIUM),
        ("inaccurate", "tfp_shock_path", NO_PREMIUM),
        ("ok", "steady_state", NO_PREMIUM),
        ("no_convergence", "steady_state", {"violation_penalty": 0.0948}),
    ],
)
def test_statuses(status, output, values):
    result = solve([output], **values)
    assert MODEL.statuses[int(result.status)].name == status
    assert np.isnan(result[output]).all() == (status != "ok")


def test_a_few_quarters_may_leave_the_domain_and_are_counted():
    risky = {"risk_volatility": 0.02, "simulation_length": 20_000}
    result = solve(["share_outside_domain", "minimum", "std"], domain_tolerance=0.01, **risky)
    share = float(result.share_outside_domain)
    assert share > 0 > result.minimum.sel(variable="bank_equity")
    assert np.isfinite(result["std"]).all()
    strict = solve(["mean"], domain_tolerance=0.99 * share, **risky)
    assert strict.status == MODEL.code("left_domain")


def test_values_anywhere_within_the_bounds_give_a_status_or_finite_results():
    rng, cases = np.random.default_rng(0), []
    swept = [p for p in MODEL.parameters if p.type == "real"]
    while len(cases) < 300:
        case = {p.name: p.default for p in swept}
        for p in rng.choice(swept, 2):
            tiny = 10.0 ** -rng.choice([1, 2, 6, 15, 300])
            value = float(rng.choice([0, 1, -1, tiny, 1 - tiny, 1 / tiny, rng.random()]))
            case[p.name] = value if p.admits(value) else p.default
        cases.append(case)
    defaults = [output.name for output in MODEL.outputs if output.default]
    result = sweep(defaults, length=1000, cases=cases)
    solved = result.isel(case=result.status.values == 0)
    assert 50 < solved.sizes["case"] < 250
    assert all(np.isfinite(solved[name]).all() for name in defaults)


@pytest.fixture(scope="module")
def everything():
    return solve(OUTPUTS, preset="macroprudential")


@pytest.mark.parametrize(
    "parameter", [p for p in MODEL.parameters if p.name != "domain_tolerance"], ids=lambda p: p.name
)
def test_every_parameter_reaches_the_solver(everything, parameter):
    value = {"seed": 1, "simulation_length": 2001}.get(parameter.name, parameter.type == "switch")
    value = value or (parameter.default - 1 if parameter.type == "integer" else None)
    value = value or 0.999 * parameter.default or 0.1
    transition = parameter.name in ("requirement_rise", "phase_in") or parameter.type == "switch"
    outputs = ["phased_rise_path"] if transition else WITHOUT_TRANSITIONS
    result = solve(outputs, preset="macroprudential", **{parameter.name: value})
    assert result.status == 0
    assert not all(result[name].equals(everything[name]) for name in outputs)


@pytest.mark.parametrize("output", OUTPUTS)
def test_an_output_does_not_depend_on_the_others(everything, output):
    alone = solve([output], preset="macroprudential")
    if "correlation" in output:  # of rounding errors
        assert alone[output].sel(variable="walras_residual").isnull().all()
    moving = alone.drop_sel(variable="walras_residual") if "correlation" in output else alone
    assert np.isfinite(moving[output]).all()
    assert alone[output].equals(everything[output])
    assert alone.residual == everything.residual


def test_threads_do_not_change_results():
    one, four = (
        sweep(WITHOUT_TRANSITIONS, grid={"seed": list(range(8))}, threads=n) for n in (1, 4)
    )
    assert one.equals(four)


def test_standard_errors_match_the_spread_over_seeds():
    names = ("mean", "std", "autocorrelation", "gdp_correlation")
    outputs = [name + end for name in names for end in ("", "_standard_error")]
    result = sweep(outputs, length=20_000, grid={"seed": list(range(40))}, preset="short_term")
    result = result.sel(variable=["investment", "spread"])
    for name in names:
        ratio = result[f"{name}_standard_error"].mean("seed") / result[name].std("seed", ddof=1)
        assert ((ratio > 0.7) & (ratio < 1.4)).all()


def test_standard_errors_of_crises_match_the_spread_over_seeds():
    names = ("crisis_frequency", "baseline_crisis_frequency", "crisis_threshold", "crisis_path")
    outputs = [name + end for name in names for end in ("", "_standard_error")]
    grid = {"seed": list(range(32))}
    result = sweep([*outputs, "crisis_change_standard_error"], length=30_000, grid=grid)
    result = result.isel(seed=result.status.values == 0).sel(variable=["gdp", "bank_default"])
    result["crisis_change"] = result.crisis_path - result.crisis_path.sel(crisis_period=-10)
    for name in (*names, "crisis_change"):
        at = result.sel(crisis_period=0)
        error = np.sqrt((at[f"{name}_standard_error"] ** 2).mean("seed"))
        ratio = error / at[name].std("seed", ddof=1)
        assert ((ratio > 0.7) & (ratio < 1.6)).all(), name


def test_the_orders_disagree_where_the_cubic_has_left_its_range():
    cases = [{}, {"liquidity_premium": 0.0002, "capital_requirement": 0.12}]
    outputs = ["default_probability", "order_disagreement"]
    result = sweep(outputs, length=20_000, cases=cases, grid={"order": [1, 2, 3]})
    rates = result.default_probability
    ratio = (rates.max("order") / rates.min("order")).broadcast_like(rates)
    np.testing.assert_allclose(result.order_disagreement, ratio.transpose(*rates.dims))
    usual, strained = result.order_disagreement.sel(order=3).values
    assert usual < 1.2 and strained > 2 * TRUSTED


def test_default_rates_are_those_that_their_thresholds_imply():
    at = solve(["risk_shock_path"], risk_shock=-0.1).risk_shock_path
    for rate in ("firm_default", "bank_default"):
        expected = ndtr(at.sel(variable=f"{rate}_threshold"))
        np.testing.assert_allclose(at.sel(variable=rate), expected)
    rates = at.sel(period=3, variable=["firm_default", "firm_default_polynomial"])
    np.testing.assert_allclose(rates, [3.8e-6, 3.5e-3], rtol=0.02)


def test_without_risk_each_order_brings_a_transition_nearer_the_exact_one():
    calm = {"tfp_volatility": 0, "risk_volatility": 0, "requirement_persistence": 0.5}

    def path(**values):
        values |= {"requirement_rise": 0.002, "requirement_output_response": 0.1}
        return solve(["instant_rise_path"], **calm, **values).instant_rise_path.sel(variable="gdp")

    exact = path()
    errors = [abs(path(transition_under_risk=1, order=n) - exact).max() for n in (1, 2, 3)]
    assert errors[2] < errors[1] / 5 < errors[0] / 25


def test_coupons_that_follow_the_deposit_rate_cost_banks_and_those_that_follow_default_insure():
    cases = [{"coupon_rate_indexation": 0.5}, {}, {"coupon_default_indexation": 0.25}]
    result = sweep(["risk_shock_path", "steady_state"], cases=cases)
    assert (np.diff([change(p, "bank_equity").min() for p in result.risk_shock_path]) > 1).all()
    assert (result.steady_state == result.steady_state[1]).all()


def test_without_shocks_nothing_moves():
    result = solve(WITHOUT_TRANSITIONS, tfp_volatility=0, risk_volatility=0)
    for name in ("mean", "stochastic_steady_state", "maximum"):
        np.testing.assert_allclose(result[name], result.steady_state, atol=1e-14)
    assert result.crisis_frequency == 0
    assert result.crisis_path.isnull().all()
    assert result.autocorrelation.isnull().all()
    assert change(result.risk_shock_path, "gdp").min() < -1


def test_shocks_have_the_size_asked_for():
    outputs = ["tfp_shock_path", "risk_shock_path", "stochastic_steady_state"]
    result = solve(outputs, tfp_shock=-0.02, risk_shock=0.05, risk_build_up=4)
    tfp, risk = result.tfp_shock_path, result.risk_shock_path
    np.testing.assert_allclose(change(tfp, "tfp")[1:], -2 * 0.95 ** np.arange(40))
    np.testing.assert_allclose([change(tfp, "risk"), change(risk, "tfp")], 0, atol=1e-12)
    assert change(risk, "risk").max() == change(risk, "risk")[4] == pytest.approx(5)
    np.testing.assert_array_equal(risk[0], result.stochastic_steady_state)


def test_simulate_refuses_bad_input():
    with pytest.raises(ValueError, match="shape"):
        simulate(np.zeros((4, 3)))
    with pytest.raises(ValueError, match="repayment_rate must be"):
        simulate(np.zeros((4, 2)), repayment_rate=2)
    with pytest.raises(ValueError, match="mu is not a parameter"):
        simulate(np.zeros((4, 2)), mu=1)
    with pytest.raises(ArithmeticError, match="1 of 2 quarters are outside"):
        simulate([[0, 0], [0, 30]])


def test_more_capital_means_fewer_failures_and_less_lending():
    result = sweep(
        ["default_probability", "lending", "steady_state"],
        grid={"repayment_rate": [0.05, 1], "capital_requirement": [0.07, 0.09, 0.12, 0.16]},
    )
    for values in (result.default_probability, result.lending):
        assert (values.diff("capital_requirement") < 0).all()


def test_longer_loans_move_risk_from_firms_to_banks():
    result = sweep(
        ["risk_shock_path", "stochastic_steady_state"], grid={"repayment_rate": [1, 0.25, 0.05]}
    )
    paths = result.risk_shock_path
    assert (np.diff([change(p, "bank_equity").min() for p in paths]) < 0).all()
    assert (np.diff([change(p, "entrepreneur_consumption").min() for p in paths]) > 0).all()
    leverage = result.stochastic_steady_state.sel(variable="assets_to_equity")
    assert (np.diff(leverage) < 0).all()  # banks hold a larger buffer


def test_the_amplification_is_nonlinear():
    grid = {"order": [1, 3], "dividend_adjustment_cost": [5, 2e-4]}
    paths = sweep(["risk_shock_path"], grid=grid).risk_shock_path
    linear, cubic = (change(a, "gdp").min() / change(b, "gdp").min() for a, b in paths)
    assert linear < 1.1
    assert cubic > 1.7
