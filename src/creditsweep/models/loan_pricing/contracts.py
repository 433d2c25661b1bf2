"""Contracts on which the bank earns C, for borrowers whose payoff is U(l) - W(D) - psi z.

That is every kind but `tfp_firm`. The loan is l = (B - cz z^2 / 2) / C, and Proposition 1 comes
down to B'(D) U'(l) = C m(D), with m = W'. Everything but U' depends on D alone, even the covenant.
"""

import math
from typing import Any, NamedTuple

from creditsweep.models.loan_pricing.parameters import FIRM
from creditsweep.models.loan_pricing.pareto import MARGINAL, utility
from creditsweep.models.loan_pricing.repayment import burden, future_value, receipts
from creditsweep.numerics.jit import kernel


class Margins(NamedTuple):
    """What a face value implies at any required return. Growths are per unit of log D."""

    net: float  # receipts less the cost of covenants
    merit: float  # log(B' / m): what the bank gains over what the borrower loses
    receipts: float
    slope: float  # B' at a fixed covenant
    burden: float
    covenant: float
    default_probability: float
    net_growth: float
    merit_growth: float
    receipts_growth: float
    burden_growth: float


@kernel
def _covenant(a: float, b: float) -> float:
    """The z >= 0 at which (z + a) exp(z) = b, which is equation (5), by Newton's method."""
    if not b > a:
        return 0.0
    z = math.log1p((b - a) / (1.0 + a))
    for _ in range(20):
        step = (z + math.log((z + a) / b)) * (z + a) / (1.0 + z + a)
        z -= step
        if not abs(step) > 1e-9 * z:
            break
    return max(z, 0.0)


@kernel
def margins(b: Any, D: float, precision: int) -> Margins:
    """Both sides' margins at a face value, with the best covenant for it."""
    B, slope, curvature, F = receipts(b, D)
    # Where more debt brings the bank less, a rough look need not ask what it costs the borrower.
    futile = slope <= 0.0 and b.cz == math.inf and precision != MARGINAL
    m, dm = (math.nan, math.nan) if futile else burden(b, D, precision)
    net, dnet, dB, z = B, slope, slope, 0.0
    if b.cz < math.inf:
        # Covenants scale the loss D - B by exp(-z).
        loss, leak = D - B, 1.0 - slope
        dislike = b.psi / m if b.psi > 0.0 else 0.0
        z = _covenant(dislike / b.cz, (loss + dislike * leak) / b.cz)
        if z > 0.0:
            left, saved = math.exp(-z), -math.expm1(-z)
            B, slope = B + loss * saved, slope + leak * saved
            dz = left * (leak - dislike * curvature) + (
                dislike * slope * dm / m if dislike else 0.0
            )
            dz /= b.cz * (1.0 + z) + dislike
            curvature = left * (curvature + leak * dz)
            dB = slope + loss * left * dz
            net, dnet = B - 0.5 * b.cz * z * z, dB - b.cz * z * dz
    merit = math.log(slope / m) if slope > 0.0 else -math.inf
    growths = D * dnet / net, D * (curvature / slope - dm / m), D * dB / B, D * dm / m
    return Margins(net, merit, B, slope, m, z, F, *growths)


@kernel
def _funds(b: Any, l: float) -> tuple[float, float]:
    """log U'(l), and its elasticity -l U''/U'."""
    if b.kind == FIRM:
        capital = b.k0 + l
        bend = 1.0 - b.gamma
        return math.log(b.A * b.gamma) - bend * math.log(capital), bend * l / capital
    c = b.cash_on_hand + l
    return -math.log(c) / b.sigma if c > 0.0 else math.inf, l / (b.sigma * c)


@kernel
def gap(b: Any, net: float, merit: float, C: float, log_C: float) -> float:
    """log(B' U' / (C m)), which is positive where the borrower would gain from more debt."""
    return merit + _funds(b, net / C)[0] - log_C if merit > -math.inf else merit


@kernel
def value(b: Any, D: float, net: float, z: float, C: float) -> float:
    """The borrower's payoff."""
    l = net / C
    now = b.A * (b.k0 + l) ** b.gamma if b.kind == FIRM else utility(b, b.cash_on_hand + l)
    return now + future_value(b, D) - b.psi * z


@kernel
def describe(b: Any, D: float, C: float, interior: bool, terms: Any) -> tuple[float, float]:
    """Fill in a contract's terms, and return the gap and its fall per unit of log D.

    Unless the contract is interior, D does not move with C.
    """
    at = margins(b, D, MARGINAL)
    l = at.net / C
    log_marginal, bend = _funds(b, l)
    steepness = bend * at.net_growth - at.merit_growth
    # Differentiate the first-order condition. Without covenants this is equation (6).
    terms.debt_elasticity = debt_elasticity = (bend - 1.0) / steepness if interior else 0.0
    terms.loan, terms.face_value, terms.covenant = l, D, at.covenant
    terms.loss_rate = max(1.0 - at.receipts / D, 0.0)
    terms.default_probability = at.default_probability
    terms.shadow_rate = math.exp(log_marginal) / at.burden
    terms.repayment_elasticity = max(1.0 - D * at.slope / at.receipts, 0.0)
    terms.unconstrained_elasticity = (1.0 + at.burden_growth) / (bend + at.burden_growth)
    terms.risk_adjusted_elasticity = 1.0 - at.net_growth * debt_elasticity
    terms.rate_elasticity = debt_elasticity + terms.risk_adjusted_elasticity
    terms.loss_slope = at.receipts / D * (1.0 - at.receipts_growth) * debt_elasticity
    return at.merit + log_marginal - math.log(C) if at.merit > -math.inf else at.merit, steepness
