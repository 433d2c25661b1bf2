"""Default: what a face value D brings the bank, and what it costs the borrower.

A borrower defaults below the income yhat at which repaying and defaulting leave the same
consumption (Appendix B). Only a mortgage has more than one house-price state. For a `tfp_firm`, D
is debt per unit of output and income is productivity.
"""

import math
from typing import Any

from creditsweep.models.loan_pricing.parameters import FIRM, HOUSEHOLD, MORTGAGE
from creditsweep.models.loan_pricing.pareto import (
    ROUGH_MARGINAL,
    UTILITY,
    expectation,
    partial_mean,
    survival,
    utility,
)
from creditsweep.numerics.jit import kernel

STATES = 3


@kernel
def house_price(b: Any, state: int) -> tuple[float, float]:
    """The future house price in a state, and its probability."""
    if state == 0:
        return b.P1, 1.0 - b.p_fall - b.p_rise
    return (b.P1 * (1.0 - b.move), b.p_fall) if state == 1 else (b.P1 * (1.0 + b.move), b.p_rise)


@kernel
def riskless_limit(b: Any, price: float) -> float:
    """The most debt that a borrower with the lowest income repays."""
    return (1.0 - b.keep) * b.ymin - b.floor + b.chi * price + b.written_down


@kernel
def threshold(b: Any, D: float, price: float) -> tuple[float, float]:
    """yhat, or `ymin` if that is higher, and t = log(yhat / ymin)."""
    above = max(D - riskless_limit(b, price), 0.0) / ((1.0 - b.keep) * b.ymin)
    # log1p is slow, and needed only to keep t above 0 just past the riskless limit.
    return b.ymin * (1.0 + above), math.log(1.0 + above) if above > 0.01 else math.log1p(above)


@kernel
def _seized(b: Any, t: float, S: float, most: float) -> float:
    """E[max(0, (1 - keep) y - floor); default], of which no borrower yields more than `most`."""
    k, exempt, above = 1.0 - b.keep, 0.0, 1.0
    if b.floor > k * b.ymin:
        exempt = math.log(b.floor / (k * b.ymin))
        above = survival(b, exempt)[0]
    if not above > S:
        return 0.0
    # On a tiny debt this difference is all rounding.
    seized = k * partial_mean(b, exempt, t) - b.floor * (above - S)
    return min(max(seized, 0.0), most * (above - S))


@kernel
def receipts(b: Any, D: float) -> tuple[float, float, float, float]:
    """Expected receipts without covenants, B(D), then B', B'' and the default probability."""
    B = slope = curvature = F = 0.0
    for state in range(STATES):
        price, chance = house_price(b, state)
        if chance == 0.0:
            continue
        yhat, t = threshold(b, D, price)
        S, density = survival(b, t) if t > 0.0 else (1.0, 0.0)
        F += chance * (1.0 - S)
        if b.zeta * price >= D:  # the house covers the debt
            B, slope = B + chance * D, slope + chance
            continue
        # `lost` is what the bank loses when the marginal borrower tips into default.
        if b.kind == MORTGAGE:
            lost, lost_slope = D - b.zeta * price, 1.0
            B += chance * (D * S + (1.0 - S) * b.zeta * price)
        else:
            owed = max(D - b.written_down, 0.0)
            lost = D - (1.0 - b.kappa) * owed
            lost_slope = b.kappa if b.written_down < D else 1.0
            B += chance * (D * S + (1.0 - b.kappa) * _seized(b, t, S, owed))
        scale = (1.0 - b.keep) * yhat
        tipping = density / scale  # dF/dD
        slope += chance * (S - lost * tipping)
        curvature += chance * tipping * (lost * (b.alpha + 1.0) / scale - 1.0 - lost_slope)
    return B, slope, curvature, F


@kernel
def most_receipts(b: Any) -> float:
    """The limit of net receipts as debt grows, for income with no upper bound."""
    if b.alpha < 1.0 or b.cz < math.inf:
        return math.inf
    repaid = (1.0 - b.keep) * b.ymin if b.alpha == 1.0 else 0.0
    if b.kind == MORTGAGE:
        return repaid + b.zeta * b.P1 * (1.0 + b.move * (b.p_rise - b.p_fall))
    seized = _seized(b, math.inf, 0.0, math.inf)
    return repaid + ((1.0 - b.kappa) * seized if b.kappa < 1.0 else 0.0)


@kernel
def _least_consumption(b: Any, D: float, price: float, yhat: float) -> float:
    """The consumption of the poorest household that repays."""
    return b.keep * yhat + b.floor + max(riskless_limit(b, price) - D, 0.0)


@kernel
def burden(b: Any, D: float, precision: int) -> tuple[float, float]:
    """m = -dV/dD and dm/dD, for every kind but `tfp_firm`. A rough m comes without dm/dD."""
    if b.kind == FIRM:
        return 1.0, 0.0
    if b.kind == HOUSEHOLD:
        c = max(b.y1 + b.written_down - D, 0.0)
        m = b.beta * c ** (-1.0 / b.sigma)
        return m, m / (b.sigma * c)
    m = slope = 0.0
    for state in range(STATES):
        price, chance = house_price(b, state)
        if chance == 0.0:
            continue
        yhat, t = threshold(b, D, price)
        if t >= b.span:
            continue
        least = _least_consumption(b, D, price, yhat)
        mean, per_income = expectation(b, yhat, b.ymax, least, 1.0, precision)
        m += b.beta * chance * mean
        if precision == ROUGH_MARGINAL:
            continue
        # Differentiate with consumption as the variable of integration: the density moves, and
        # so do both ends. This avoids E[u''], which need not be finite.
        change = -(b.alpha + 1.0) * per_income
        if drift := b.keep / (1.0 - b.keep) if t > 0.0 else -1.0:
            change -= drift * least ** (-1.0 / b.sigma) * survival(b, t)[1] / yhat
        if b.span < math.inf:
            log_top = -math.log(least + b.ymax - yhat) / b.sigma - b.alpha * b.span
            change -= math.exp(log_top) / (b.norm * b.ymax)
        slope += b.beta * chance * change
    return m, slope


@kernel
def future_value(b: Any, D: float) -> float:
    """The part of V that depends on D, for every kind but `tfp_firm`. D may be infinite."""
    if b.kind == FIRM:
        return -D
    if b.kind == HOUSEHOLD:
        return b.beta * utility(b, b.y1 + b.written_down - D)
    value = 0.0
    for state in range(STATES):
        price, chance = house_price(b, state)
        if chance == 0.0:
            continue
        yhat, t = threshold(b, D, price)
        if t < b.span:
            least = _least_consumption(b, D, price, yhat)
            value += chance * expectation(b, yhat, b.ymax, least, 1.0, UTILITY)[0]
        if t > 0.0 and b.keep > 0.0:
            least = b.keep * b.ymin + b.floor
            value += chance * expectation(b, b.ymin, min(yhat, b.ymax), least, b.keep, UTILITY)[0]
        elif t > 0.0:
            value += chance * (1.0 - survival(b, t)[0]) * utility(b, b.floor)
    return b.beta * value
