"""Pareto income between `ymin` and `ymax`, and expectations of CRRA utility over it.

Incomes are given as t = log(y / ymin). Every formula holds at a tail index of 0 or 1, and with
`ymax` infinite. `b` is a borrower's record, with `span` = log(ymax / ymin) and `norm` set.
"""

import math
from typing import Any

from creditsweep.numerics.jit import kernel
from creditsweep.numerics.quadrature import gauss_legendre

_NODES, _WEIGHTS = gauss_legendre(16)
_WIDEST_PANEL = 5.5  # in log income
_STEEPEST_PANEL = 12.0  # the most by which the log of an integrand may change over a panel
_NEAR_LOG = 0.01  # utility with a smaller exponent is measured from u(1) = 0
_NEGLIGIBLE = 1e-17
_FAR = 1e9  # this far out, consumption is proportional to income


@kernel
def growth(rate: float, t: float) -> float:
    """The integral of exp(rate s) from 0 to t."""
    return t if rate == 0.0 else math.expm1(rate * t) / rate


@kernel
def survival(b: Any, t: float) -> tuple[float, float]:
    """S, the probability of a higher income, and y f(y), the density of log income."""
    if t >= b.span:
        return 0.0, 0.0
    tail = math.exp(-b.alpha * t)
    if b.span == math.inf:
        return tail, b.alpha * tail
    return tail * growth(-b.alpha, b.span - t) / b.norm, tail / b.norm


@kernel
def partial_mean(b: Any, low: float, high: float) -> float:
    """E[y; low < t < high]."""
    high = min(high, b.span)
    if not low < high:
        return 0.0
    rate = 1.0 - b.alpha
    return b.ymin * math.exp(rate * low) * growth(rate, high - low) / b.norm


@kernel
def utility(b: Any, c: float) -> float:
    """CRRA utility up to a constant, which is chosen to keep precision at every sigma."""
    if c < 0.0:
        return -math.inf
    power = 1.0 - 1.0 / b.sigma
    return growth(power, math.log(c)) if abs(power) < _NEAR_LOG else c**power / power


@kernel
def expectation(
    b: Any, low: float, high: float, least: float, slope: float, marginal: bool
) -> tuple[float, float]:
    """E[g(c)] and E[g(c) / y] over low < y < high, where c = least + slope (y - low).

    g is marginal utility if `marginal`, and otherwise utility. The second result serves only
    derivatives of the first.
    """
    power = 1.0 - 1.0 / b.sigma
    # Integrate over log v, where v is the smaller of y and c / slope. The other is then v plus a
    # positive constant, so the integrand is smooth far around the real line.
    start = min(low, least / slope)
    to_y, to_c = low - start, least / slope - start
    end = high - to_y if high < math.inf else _FAR * (low + to_c)
    total = per_income = 0.0
    if start == 0.0:
        if power <= 0.0:
            return (math.inf, math.inf) if marginal else (-math.inf, -math.inf)
        start = 1e-13 * low
        if marginal:
            density = survival(b, math.log(low / b.ymin))[1] / low
            total = density * (slope * start) ** power / (slope * power)
            per_income = total / low

    panel = min(_WIDEST_PANEL, _STEEPEST_PANEL / (b.alpha + 1.0 / b.sigma))
    left, last, origin = math.log(start), math.log(end), math.log(b.ymin)
    while left < last:
        width, part = min(panel, last - left), 0.0
        for k in range(len(_NODES)):
            s = left + width * _NODES[k]
            v = math.exp(s)
            y, c = v + to_y, slope * (v + to_c)
            log_tail = -b.alpha * ((math.log(y) if to_y else s) - origin)
            if marginal:
                log_c = s if slope == 1.0 and not to_c else math.log(c)
                term = math.exp(log_tail - log_c / b.sigma)
            else:
                term = math.exp(log_tail) * utility(b, c)
            term *= width * _WEIGHTS[k] * v / (y * b.norm)
            part += term
            per_income += term / y
        total += part
        if not abs(part) >= _NEGLIGIBLE * abs(total):
            return total, per_income
        left += panel

    if high == math.inf:
        S, c = survival(b, math.log((end + to_y) / b.ymin))[0], slope * (end + to_c)
        if marginal:
            total += S * b.alpha * c ** (power - 1.0) / (b.alpha + 1.0 - power)
        else:
            total += S * (b.alpha * utility(b, c) + (abs(power) < _NEAR_LOG)) / (b.alpha - power)
    return total, per_income
