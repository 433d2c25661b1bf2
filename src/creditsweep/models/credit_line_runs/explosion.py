"""Whether the bank can outgrow its discounting, found without a grid.

Nobody runs on a bank that expands, so loans are those drawn when no line is cut. Each pair holds
the good state and then the bad.
"""

import math
from typing import Any

from creditsweep.models.credit_line_runs.equations import (
    BAD,
    GOOD,
    clip,
    credit,
    loans,
    quarter,
    retained_equity,
)
from creditsweep.numerics.jit import kernel

Pair = tuple[float, float]

# The test cannot tell if equity itself, at the margin, earns more than the bank's discounting.
FINITE, INFINITE, UNKNOWN = 0, 1, 2

_TOLERANCE = 1e-10
_MOST_ROUNDS = 100
_HALVINGS = 40
_RATIOS_TRIED = 200


def explodes(p: Any) -> bool:
    """Whether the bank's value is known to be infinite."""
    verdict = prospects(p, p["gamma"])
    if verdict == UNKNOWN or (verdict == INFINITE and p["e_req"]):
        return _explodes_with_equity(p)
    return verdict == INFINITE


@kernel
def prospects(p: Any, gamma: float) -> int:
    """FINITE, INFINITE or UNKNOWN, at the deposit cost gamma and with no leverage requirement.

    A bank that only just explodes dilutes its equity to nothing. So the test is equation 21, linear
    in e around zero: v = Q + m e. Profit is concave in e, so that line is never below v.
    """
    b_g, profit_g, G_g = _without_equity(p, GOOD, gamma)
    b_b, profit_b, G_b = _without_equity(p, BAD, gamma)
    m = _present_value(p, (p.pi * G_g, p.pi * G_b), ((1.0 - p.pi) * G_g, (1.0 - p.pi) * G_b))
    if math.isnan(m[0]):
        return UNKNOWN
    Em = _expected(p, m)
    M_g, M_b = p.pi + (1.0 - p.pi) * Em[0], p.pi + (1.0 - p.pi) * Em[1]  # a unit of closing equity
    Q = (0.0, 0.0)
    for _ in range(_MOST_ROUNDS):  # policy iteration, from a bank that issues nothing
        EQ = _expected(p, Q)
        flow_g, discount_g = _best_terms(p, b_g, profit_g, M_g, EQ[0])
        flow_b, discount_b = _best_terms(p, b_b, profit_b, M_b, EQ[1])
        previous, Q = Q, _present_value(p, (flow_g, flow_b), (discount_g, discount_b))
        if math.isnan(Q[0]):
            return INFINITE
        if abs(Q[0] - previous[0]) + abs(Q[1] - previous[1]) < _TOLERANCE:
            break
    return FINITE


def lowest_deposit_cost(p: Any) -> float:
    """The gamma below which the value is infinite: 0 if there is none, NaN if it is unknown."""
    if p["e_req"]:
        return math.nan
    low = 0.0
    if prospects(p, low) == FINITE:
        return low
    high = max(margin / l**2 for l, margin in (calm_lending(p, z) for z in (GOOD, BAD)))
    for _ in range(_HALVINGS):  # at `high`, lending without equity pays in neither state
        middle = (low + high) / 2
        low, high = (middle, high) if prospects(p, middle) == INFINITE else (low, middle)
    return float(high) if prospects(p, high) == FINITE else math.nan


@kernel
def calm_lending(p: Any, z: int) -> Pair:
    """Loans if no line is cut, and their profit without equity, before the cost of deposits."""
    q = quarter(p, z)
    l = loans(q, clip(q.a, 0.0, 1.0))
    return l, p.r_phi + (p.r_x - q.failure) * l


@kernel
def _explodes_with_equity(p: Any) -> bool:
    """Whether a bank that keeps some allowed equity ratio for ever outgrows its discounting."""
    for i in range(_RATIOS_TRIED):
        e = p.e_req + (1.0 - p.e_req) * (i / _RATIOS_TRIED) ** 2
        discount = _discount_keeping(p, GOOD, e), _discount_keeping(p, BAD, e)
        if e > 0.0 and math.isnan(_present_value(p, (1.0, 1.0), discount)[0]):
            return True
    return False


@kernel
def _discount_keeping(p: Any, z: int, e: float) -> float:
    """The discount on Ev at the most issuance that keeps e; 0 where that takes a cut."""
    q = quarter(p, z)
    slack = retained_equity(p, q, e, calm_lending(p, z)[0], 0.0) - e * credit(p, 0.0)
    if slack < 0.0:
        return 0.0
    d = min((math.sqrt(e * e + 4.0 * p.mu * slack) - e) / (2.0 * p.mu), p.d_max)
    return float(p.beta * (1.0 - q.failure) * (1.0 - p.pi) * credit(p, d))


@kernel
def _without_equity(p: Any, z: int, gamma: float) -> tuple[float, float, float]:
    """The discount b, the profit, and the discounted return G on a first unit of equity."""
    q = quarter(p, z)
    l, margin = calm_lending(p, z)
    b = p.beta * (1.0 - q.failure)
    return b, margin - gamma * l * l, b * (1.0 + q.r + q.failure + 2.0 * gamma * l)


@kernel
def _best_terms(p: Any, b: float, profit: float, M: float, EQ: float) -> Pair:
    """The flow and the discount in Q = flow + discount * EQ, at the best issuance."""
    d = clip((1.0 - p.pi) * EQ / (2.0 * p.mu * M), 0.0, p.d_max)
    return b * M * (profit - p.mu * d * d), b * (1.0 - p.pi) * (1.0 - p.delta + d)


@kernel
def _expected(p: Any, f: Pair) -> Pair:
    return p.pi_gg * f[0] + (1.0 - p.pi_gg) * f[1], (1.0 - p.pi_bb) * f[0] + p.pi_bb * f[1]


@kernel
def _present_value(p: Any, flow: Pair, discount: Pair) -> Pair:
    """The f that solves f = flow + discount * Ef, or NaN if the discounted sum diverges."""
    gg, gb = 1.0 - discount[0] * p.pi_gg, discount[0] * (1.0 - p.pi_gg)
    bb, bg = 1.0 - discount[1] * p.pi_bb, discount[1] * (1.0 - p.pi_bb)
    determinant = gg * bb - gb * bg
    if not (gg > 0.0 and determinant > 0.0):
        return math.nan, math.nan
    return (bb * flow[0] + gb * flow[1]) / determinant, (bg * flow[0] + gg * flow[1]) / determinant
