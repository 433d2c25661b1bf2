"""Against plain numpy and scipy, at random points that the reference does not have."""

from types import SimpleNamespace

import numpy as np
import pytest

import creditsweep
from creditsweep.models.loan_maturity.declaration import MODEL
from creditsweep.models.loan_maturity.economy import simulate
from creditsweep.models.loan_maturity.history import BURN_IN, MARGIN
from creditsweep.models.loan_maturity.variables import VARIABLES
from oracles import loan_maturity as oracle

NAMES = [next(v.name for v in VARIABLES if v.symbol == symbol) for symbol in oracle.SYMBOLS]
RANGES = {
    "discount_factor": (0.989, 0.994),
    "entrepreneur_discount_factor": (0.975, 0.986),
    "inverse_labour_elasticity": (0, 2),
    "labour_disutility": (3, 6),
    "liquidity_premium": (0.001, 0.003),
    "capital_share": (0.25, 0.4),
    "depreciation_rate": (0.015, 0.035),
    "investment_flexibility": (0.2, 2),
    "repayment_rate": (0.03, 0.6),
    "firm_dispersion": (0.18, 0.26),
    "firm_default_cost": (0.2, 0.4),
    "bank_dispersion": (0.035, 0.05),
    "bank_default_cost": (0, 0.3),
    "dividend_adjustment_cost": (0.1, 8),
    "capital_requirement": (0.08, 0.16),
    "violation_penalty": (0.006, 0.015),
    "reported_share": (0.4, 0.7),
    "requirement_persistence": (0, 0.9),
    "requirement_response": (0, 0.4),
    "tfp_persistence": (0.8, 0.97),
    "tfp_volatility": (0.004, 0.01),
    "risk_persistence": (0.6, 0.9),
    "risk_volatility": (0.005, 0.013),
    "shock_correlation": (-0.6, 0.6),
    "coupon_rate_indexation": (0, 0.5),
    "coupon_default_indexation": (0, 0.3),
    "requirement_output_response": (0, 0.05),
}
SHOCKS = np.array([[1.0, 2.0], [-1.5, 1.0], [0.5, -0.5]])


@pytest.fixture(params=range(4))
def values(request):
    rng = np.random.default_rng(request.param)
    return {name: rng.uniform(*bounds) for name, bounds in RANGES.items()}


def by_symbol(values):
    return SimpleNamespace(**{p.symbol: values.get(p.name, p.default) for p in MODEL.parameters})


def solved(output, values):
    result = creditsweep.solve("loan_maturity", outputs=[output], **values)
    return result[output].sel(variable=NAMES).values


def simulated(shocks, **values):
    path = simulate(shocks, **values)
    return np.column_stack([path[name] for name in NAMES])


def test_steady_state_is_the_continuation_of_the_baseline(values):
    expected = oracle.steady_state(by_symbol(values), by_symbol({}), solved("steady_state", {}))
    np.testing.assert_allclose(solved("steady_state", values), expected, rtol=1e-7)


def test_banks_are_at_their_lowest_optimum_and_earn_no_rent(values):
    ss, c = solved("steady_state", values), by_symbol(values)
    bl = oracle.named(ss).bl
    assert abs(oracle.bank_value(bl, ss, c)) < 1e-13
    assert (np.diff(oracle.bank_value(np.linspace(0, bl, 500), ss, c)) > 0).all()
    assert oracle.bank_value(bl + 1e-3, ss, c) < -1e-9


def test_first_order(values):
    ss = solved("steady_state", values)
    policy, impact = oracle.linear_policy(ss, by_symbol(values))
    expected = np.zeros_like(ss)
    for shock, ours in zip(SHOCKS, simulated(SHOCKS, order=1, **values), strict=True):
        expected = policy @ expected + impact @ shock
        np.testing.assert_allclose(ours - ss, expected, atol=1e-8)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_expected_errors_vanish_at_the_rate_of_the_next_order(values, order):
    ss = solved("steady_state", values)
    nodes = [(a, b) for a in (-1, 1) for b in (-1, 1)]  # exact up to third moments

    def error(scale):
        scaled = values | {name: scale * values[name] for name in values if "volatility" in name}
        paths = [simulated([*SHOCKS, node], order=order, **scaled) for node in nodes]
        errors = [oracle.errors(*p[:0:-1], SHOCKS[-1], ss, by_symbol(scaled)) for p in paths]
        return np.abs(np.mean(errors, axis=0)).max()

    assert np.log2(error(0.02) / error(0.01)) == pytest.approx(order + 1, abs=0.15)


@pytest.mark.parametrize(
    ("output", "quarters"), [("instant_rise_path", 1), ("phased_rise_path", 8)]
)
def test_transition_solves_every_equation(values, output, quarters):
    path = solved(output, values | {"requirement_rise": 0.02, "phase_in": 8})
    old = values["capital_requirement"]
    end = solved("steady_state", values | {"capital_requirement": old + 0.02})
    np.testing.assert_array_equal(path[0], solved("steady_state", values))
    for t in range(1, len(path) - 1):
        c = by_symbol(values | {"capital_requirement": old + 0.02 * min(t / quarters, 1)})
        before = path[0] if t == 1 else end
        errors = oracle.errors(path[t + 1], path[t], path[t - 1], (0, 0), end, c, before)
        assert np.abs(errors).max() < 1e-8


def test_streamed_moments_and_crises_are_those_of_the_whole_path():
    length, values = 70_001, {"requirement_response": 0.1, "risk_volatility": 0.012}
    outputs = [o.name for o in MODEL.outputs if "period" not in o.dims]
    result = creditsweep.solve(
        "loan_maturity", outputs=outputs, simulation_length=length, seed=7, **values
    )
    shocks = np.random.default_rng(7).standard_normal((BURN_IN + length + MARGIN, 2))
    path, baseline = simulate(shocks, **values), simulate(shocks)

    def kept(series, lag=0):
        return series[BURN_IN - lag : BURN_IN + length - lag]

    gdp = kept(oracle.hp_cycle(np.log(path["gdp"])))
    for name in ("bank_equity", "deposit_rate", "spread", "bank_default"):
        at, level = result.sel(variable=name), path[name]
        cycle = oracle.hp_cycle(np.log(level) if name == "bank_equity" else level)
        treated = level if name in ("spread", "bank_default") else cycle
        assert at["mean"] == pytest.approx(kept(level).mean(), rel=1e-10)
        assert (at.minimum, at.maximum) == (kept(level).min(), kept(level).max())
        assert at.unfiltered_std == pytest.approx(kept(level).std(), rel=1e-8)
        assert at["std"] == pytest.approx(kept(treated).std(), rel=1e-8)
        # Lagged series use the mean and variance of the unlagged one, which differ by O(1/length).
        expected = np.corrcoef(kept(treated), kept(treated, 1))[0, 1]
        assert at.autocorrelation == pytest.approx(expected, abs=2e-4)
        expected = [np.corrcoef(gdp, kept(cycle, lag))[0, 1] for lag in range(4)]
        np.testing.assert_allclose(at.gdp_correlation, expected, atol=2e-4)

    def crises(default, standard):
        dates, t, threshold = [], 0, standard.mean() + 2.5 * standard.std()
        while t < length:
            if default[t] > threshold:
                dates.append(BURN_IN + t)
                t += 20
            t += 1
        return dates

    own, theirs = kept(path["bank_default"]), kept(baseline["bank_default"])
    assert result.crisis_frequency == pytest.approx(4 * len(crises(own, own)) / length)
    assert result.baseline_crisis_frequency == pytest.approx(4 * len(crises(own, theirs)) / length)
    for output, default in (("crisis_path", own), ("baseline_crisis_path", theirs)):
        expected = np.mean([path["gdp"][t - 10 : t + 21] for t in crises(default, default)], axis=0)
        np.testing.assert_allclose(result[output].sel(variable="gdp"), expected, rtol=1e-12)
