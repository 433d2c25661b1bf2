"""Pareto income between `ymin` and `ymax`, and expectations of CRRA utility over it.

Incomes are given as t = log(y / ymin). Every formula holds at a tail index of 0 or 1, and with
`ymax` infinite. `b` is a borrower's record, as `solver` prepares it.
"""

import math
from typing import Any, cast

import numpy as np

from creditsweep.numerics.jit import kernel, reading_kernel
from creditsweep.numerics.quadrature import gauss_legendre

# What `expectation` averages. A rough marginal utility is within the share ROUGH_ERROR of the true
# one. These are numpy integers because numba compiles a kernel anew for each Python constant.
UTILITY, MARGINAL, ROUGH_MARGINAL = cast(list[int], np.arange(3))
ROUGH_ERROR = 0.03

_FINE, _ROUGH = 16, 4
_NODES, _WEIGHTS = np.hstack([gauss_legendre(_FINE), gauss_legendre(_ROUGH)])
SCRATCH_SHAPE = (3, _FINE)
_WIDEST_PANEL = 5.5  # in log income
_STEEPEST_PANEL = 12.0  # the most by which the log of an integrand may change over a panel
_NEAR_LOG = 0.01  # utility with a smaller exponent is measured from u(1) = 0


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


@reading_kernel
def expectation(
    b: Any, low: float, high: float, least: float, slope: float, what: int
) -> tuple[float, float]:
    """E[g(c)] and E[g(c) / y] over low < y < high, where c = least + slope (y - low).

    g is utility or marginal utility. The second result serves only derivatives of the first.
    """
    marginal, rough = what != UTILITY, what == ROUGH_MARGINAL
    first, count = (_FINE, _ROUGH) if rough else (0, _FINE)
    # Past `far` times the constant below, consumption is proportional to income.
    far, negligible = (1e5, 1e-7) if rough else (1e11, 1e-17)
    aversion = 1.0 / b.sigma
    power = 1.0 - aversion
    # Integrate over log v, where v is the smaller of y and c / slope. The other is then v plus a
    # positive constant, so the integrand is smooth far around the real line.
    start = min(low, least / slope)
    to_y, to_c = low - start, least / slope - start
    end = high - to_y if high < math.inf else far * (low + to_c)
    total = per_income = 0.0
    if start == 0.0:
        if power <= 0.0:
            return (math.inf, math.inf) if marginal else (-math.inf, -math.inf)
        start = 1e-13 * low
        if marginal:
            density = survival(b, math.log(low / b.ymin))[1] / low
            total = density * (slope * start) ** power / (slope * power)
            per_income = total / low

    panel = min(_WIDEST_PANEL, _STEEPEST_PANEL / (b.alpha + aversion))
    left, last, origin = math.log(start), math.log(end), b.log_ymin
    v, log_y, log_c = b.scratch[0], b.scratch[1], b.scratch[2]
    while left < last:
        width, part = min(panel, last - left), 0.0
        step, stop = width / b.norm, math.exp(left + panel) if left + panel < last else end
        # Three loops are faster than one, in which each exp or log would wait for the one before.
        for k in range(count // 2):
            v[k] = math.exp(left + width * _NODES[first + k])
            v[count - 1 - k] = start / v[k] * stop  # the nodes are symmetric in log v
        for k in range(count):
            log_v = left + width * _NODES[first + k]
            log_y[k] = math.log(v[k] + to_y) if to_y else log_v
            log_c[k] = log_v if slope == 1.0 and not to_c else math.log(slope * (v[k] + to_c))
        for k in range(count):
            log_tail = -b.alpha * (log_y[k] - origin)
            if marginal:
                term = math.exp(log_tail - log_c[k] * aversion)
            else:
                term = math.exp(log_tail) * utility(b, slope * (v[k] + to_c))
            per_y = 1.0 / (v[k] + to_y)
            term *= step * _WEIGHTS[first + k] * v[k] * per_y
            part += term
            per_income += term * per_y
        total += part
        if not abs(part) >= negligible * abs(total):
            return total, per_income
        left, start = left + panel, stop

    if high == math.inf:
        S, c = survival(b, math.log((end + to_y) / b.ymin))[0], slope * (end + to_c)
        if marginal:
            total += S * b.alpha * c**-aversion / (b.alpha + aversion)
        else:
            total += S * (b.alpha * utility(b, c) + (abs(power) < _NEAR_LOG)) / (b.alpha - power)
    return total, per_income
