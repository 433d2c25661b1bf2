"""Gutierrez (2021) with scipy's `quad` and `brentq`, one point at a time.

The first-order conditions and the payoffs are taken as the paper prints them. The unknown is
u = 1 - threshold.
"""

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq

REGIMES = ("market", "planner", "regulated")
OUTPUTS = ("funding", "fee", "run_probability", "welfare")
_LEAST_THRESHOLD = 1e-6
_ROUNDING = 1 + 1e-12  # round inputs can put a floor exactly on the limit of what is feasible


def solve(
    X=1.9,
    Y=0.95,
    rho=0.93,
    Q0=0.86,
    gamma0=2.5,
    gamma1=2.25,
    b=4.0,
    R0=1.03,
    R1=1.02,
    E_min=0.0,
    scan=20,
    tolerance=1e-10,
):
    """`{regime: {output: value}}` at one admissible point, or None if no contract meets the floor.

    Roots are bracketed in `scan` intervals; with 1, the root is taken to be unique.
    """

    def root(function, lower, upper):
        return brentq(function, lower, upper, xtol=1e-300, rtol=tolerance, maxiter=2000)

    def terms(u):
        G = 1 - u - (1 - u ** (b + 1)) / (b + 1)
        spread = (1 - Y) / (u + G / R0)
        E = spread * G / R0
        return E, spread - (1 - Y), R1 * E / (R1 - Y)

    def tail(function, u):
        """The integral of function(a) f(a) over the states with a run."""
        options = {"weight": "alg", "wvar": (b - 1, 0), "epsabs": 0, "epsrel": tolerance}
        return b * u**b * quad(lambda v: function(1 - u * v), 0, 1, **options)[0]

    def Q(z):
        return Q0 * (1 - gamma0 * max(z, 0) ** gamma1)

    def calm_payoff(a, B3):
        return (1 - a) * (X - B3) + a * (X - Y)

    def run_payoff(a, L1):
        return (1 - a) * X + L1 * (X - Y) + (a - L1) * Q(a - L1)

    def condition(u, planner):
        """Marginal benefit less marginal cost of E: (A.2), or (A.3) for the planner."""
        t = 1 - u
        E, B3, L1 = terms(u)
        unused = b / (b + 1) * (1 - u ** (b + 1))  # the integral of (1 - a) f(a) up to t
        jump = (calm_payoff(t, B3) - run_payoff(t, L1)) * b * u ** (b - 1)
        # -z Q'(z) is gamma1 times Q0 - Q(z), so the externality shares the integral.
        discount = Q0 * gamma0 * tail(lambda a: (a - L1) ** gamma1, u)
        saved = (X - Q0 - Y) * u**b + discount * (1 + planner * gamma1)
        dV_dE = jump / (1 - Y + B3) + R1 / (R1 - Y) * saved
        dV_dB3 = -unused + jump * (1 - Y - E) / (1 - Y + B3) ** 2
        return dV_dE + dV_dB3 * (R0 - 1 + u**b) / unused

    def outcome(u, idle=0.0):
        E, B3, L1 = terms(u)
        E, B3 = E + idle, B3 + idle * (R0 - 1) * (b + 1) / b
        unused = b / (b + 1) * (1 - u ** (b + 1))
        calm = (1 - u**b) * (X - Y) + unused * (Y - B3)
        return {
            "funding": E,
            "fee": B3,
            "run_threshold": 1 - u,
            "run_probability": u**b,
            "run_lending": min(R1 * E / (R1 - Y), 1),
            "lending": 1 - u**b - unused + L1 * u**b,
            "welfare": calm + tail(lambda a: run_payoff(a, L1), u),
        }

    def best(most, planner):
        """The best candidate with u between that of the fee's cap and `most`."""
        grid = np.linspace(min(most, 1 - _LEAST_THRESHOLD), cap, scan + 1).tolist()
        gaps = [condition(u, planner) for u in grid]
        found = [most] * (gaps[0] <= 0) + [cap] * (gaps[-1] > 0)
        for i in range(scan):
            if gaps[i] > 0 >= gaps[i + 1]:
                found.append(root(lambda u: condition(u, planner), grid[i + 1], grid[i]))
        choices = [outcome(u) | {"equilibria": len(found)} for u in found]
        return max(choices, key=lambda choice: choice["welfare"])

    cap = 0.0
    if terms(0.0)[1] > Y - rho:
        cap = root(lambda u: terms(u)[1] - (Y - rho), 0, 1)
    market, planner = best(1.0, planner=False), best(1.0, planner=True)
    if E_min <= market["funding"]:
        regulated = market
    elif E_min >= 1 - Y:
        regulated = outcome(0.0, idle=E_min - (1 - Y))
        if regulated["fee"] > (Y - rho) * _ROUNDING:
            return None
    elif E_min > terms(cap)[0] * _ROUNDING:
        return None
    elif E_min >= terms(cap)[0]:
        regulated = outcome(cap)
    else:
        floor = root(lambda u: terms(u)[0] - E_min, cap, 1)
        regulated = best(floor, planner=False) if market["equilibria"] > 1 else outcome(floor)
    return dict(zip(REGIMES, (market, planner, regulated), strict=True))


def solve_point(
    cash_flow=1.9,
    pledgeable_income=0.95,
    diversion_return=0.93,
    liquidation_value=0.86,
    fire_sale_slope=2.5,
    fire_sale_elasticity=2.25,
    liquidity_tail_index=4.0,
    stable_funding_cost=1.03,
    early_funding_cost=1.02,
    funding_floor=0.0,
    scan=20,
    tolerance=1e-8,
):
    """One array over `REGIMES` for each of `OUTPUTS`, all NaN if no contract meets the floor.

    It takes a sweep's own names, and suits xyzpy with `var_names=OUTPUTS`,
    `var_dims={OUTPUTS: ["regime"]}` and `var_coords={"regime": list(REGIMES)}`. The default
    tolerance is enough for a relative 1e-7.
    """
    result = solve(
        X=cash_flow,
        Y=pledgeable_income,
        rho=diversion_return,
        Q0=liquidation_value,
        gamma0=fire_sale_slope,
        gamma1=fire_sale_elasticity,
        b=liquidity_tail_index,
        R0=stable_funding_cost,
        R1=early_funding_cost,
        E_min=funding_floor,
        scan=scan,
        tolerance=tolerance,
    )
    return tuple(
        np.array([result[regime][name] if result else np.nan for regime in REGIMES])
        for name in OUTPUTS
    )


def random_points(n, seed):
    """Admissible points by symbol, spread widely enough to reach every kind of solution."""
    rng = np.random.default_rng(seed)
    Y, Q0 = rng.uniform(0.3, 0.99, n), rng.uniform(0.05, 1, n)
    R1 = 1 + 10 ** rng.uniform(-2.5, -0.7, n)
    X = R1 + Q0 + 10 ** rng.uniform(-2, 0.3, n)
    columns = {
        "X": X,
        "Y": Y,
        "rho": np.minimum(Y, X - Y) * rng.uniform(0, 1, n) ** 0.5,
        "Q0": Q0,
        "gamma0": 10 ** rng.uniform(-1, 1.3, n),
        "gamma1": rng.uniform(1, 5, n),
        "b": 1 + 10 ** rng.uniform(-1, 1.3, n),
        "R0": R1 + 10 ** rng.uniform(-2.5, 0, n),
        "R1": R1,
    }
    return [{symbol: float(values[i]) for symbol, values in columns.items()} for i in range(n)]
