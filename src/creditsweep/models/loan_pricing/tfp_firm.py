"""The firm of Appendix C.2 whose productivity y is random. Its output is y Y, Y = A (k0 + l)^gamma.

Default depends on x = D / Y, so x takes the place of the face value. Per unit of Y the bank
expects B(x) and the firm v(x), with v' = -S. The loan solves Y B = C l, and the best x has
s Q = 1, where s = gamma l / (k0 + l) and Q = 1 + v B' / (S B).
"""

import math
from typing import Any

from creditsweep.models.loan_pricing.pareto import partial_mean, survival
from creditsweep.models.loan_pricing.repayment import receipts, threshold
from creditsweep.numerics.jit import kernel


@kernel
def _residual_claim(b: Any, x: float) -> tuple[float, float, float]:
    """v, S and -S'."""
    yhat, t = threshold(b, x, 0.0)
    S, density = survival(b, t) if t > 0.0 else (1.0, 0.0)
    v = b.keep * partial_mean(b, 0.0, t) + partial_mean(b, t, math.inf) - (x * S if S else 0.0)
    return v, S, density / ((1.0 - b.keep) * yhat)


@kernel
def margins(b: Any, x: float) -> tuple[float, float]:
    """B and log(gamma Q), neither of which depends on C."""
    B, slope, _, _ = receipts(b, x)
    v, S, _ = _residual_claim(b, x)
    Q = 1.0 + v * slope / (S * B)
    return B, math.log(b.gamma * Q) if Q > 0.0 else -math.inf


@kernel
def gap(b: Any, B: float, merit: float, log_C: float) -> float:
    """A number with the sign of s Q - 1, found without solving for the loan.

    s Q = 1 at the loan k0 / (gamma Q - 1). The gap is positive if the bank would lend more.
    """
    if b.k0 == 0.0 or merit == -math.inf:
        return merit
    log_loan = (math.log(b.A * B) - log_C + b.gamma * merit) / (1.0 - b.gamma)
    excess = math.log(b.k0) - log_loan
    return merit - max(excess, 0.0) - math.log1p(math.exp(-abs(excess)))


@kernel
def _loan(b: Any, B: float, C: float) -> float:
    """The root of Y B = C l. Newton's method in log l rises to it from either lower bound."""
    target = math.log(b.A * B / C)
    u = max(target / (1.0 - b.gamma), target + b.gamma * math.log(b.k0))
    for _ in range(100):
        l = math.exp(u)
        step = (target + b.gamma * math.log(b.k0 + l) - u) / (1.0 - b.gamma * l / (b.k0 + l))
        if not step > 1e-15:
            break
        u += step
    return math.exp(u)


@kernel
def output(b: Any, l: float) -> float:
    """Y."""
    return b.A * (b.k0 + l) ** b.gamma


@kernel
def value(b: Any, x: float, B: float, C: float) -> float:
    """The firm's expected payoff. x may be infinite."""
    return output(b, _loan(b, B, C)) * _residual_claim(b, x)[0]


@kernel
def describe(b: Any, x: float, C: float, interior: bool, terms: Any) -> tuple[float, float]:
    """Fill in a contract's terms, and return log(s Q) and its fall per unit of log x.

    Unless the contract is interior, x does not move with C.
    """
    B, slope, curvature, F = receipts(b, x)
    v, S, tipping = _residual_claim(b, x)
    l = _loan(b, B, C)
    Y, own = output(b, l), b.k0 / (b.k0 + l)
    s, growth = b.gamma * l / (b.k0 + l), x * slope / B
    Q = 1.0 + v * slope / (S * B)
    Q_growth = x * (v * curvature + slope * (v * (tipping / S - slope / B) - S)) / (S * B * Q)
    follows = -own / Q_growth if interior else 0.0  # d log x / d log l
    terms.loan, terms.face_value, terms.covenant = l, x * Y, 0.0
    terms.loss_rate = max(1.0 - B / x, 0.0)
    terms.default_probability = F
    terms.shadow_rate = s * Y / l * (v / S + x)
    terms.repayment_elasticity = max(1.0 - growth, 0.0)
    j = x * v * tipping / (S * (v + x * S))  # the elasticity of v / S + x
    terms.unconstrained_elasticity = (1.0 - j) / (s / b.gamma - s - j * (1.0 - s))
    terms.risk_adjusted_elasticity = fall = 1.0 / (1.0 - s - growth * follows)
    terms.debt_elasticity = -follows * fall
    terms.rate_elasticity = fall * (1.0 - s - follows)
    terms.loss_slope = B / x * (1.0 - growth) * terms.debt_elasticity
    return math.log(s * Q) if Q > 0.0 else -math.inf, -Q_growth - own * growth / (1.0 - s)
