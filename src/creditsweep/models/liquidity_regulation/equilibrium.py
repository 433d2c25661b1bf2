"""The search for the contract that the market, the planner or a regulated bank chooses.

Contracts are indexed by x, as in `contracts`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from creditsweep.models.liquidity_regulation.contracts import (
    FULL_INSURANCE,
    Margin,
    contract,
    margin,
)
from creditsweep.numerics.jit import kernel
from creditsweep.numerics.quadrature import gauss_legendre
from creditsweep.numerics.roots import root_finder

FEE, FUNDING = np.True_, np.False_  # numba would compile twice for Python's own True and False

_NODES, _WEIGHTS = gauss_legendre(3)
_MAX_STEPS = 200
_MAX_STRIDES = 500  # 100 span every x; the scan creeps only where the slope has overflowed
_STRIDE = 0.25  # of the scan, as a share of x
_START = 1e-14  # b x of the first contract looked at: at 0 the first-order condition is 0 / 0


class Choice(NamedTuple):
    """The best of the contracts from which no small change in funding pays."""

    x: float
    surplus: float
    error: float  # in the first-order condition; 0 on a bound
    candidates: float
    lowest: float  # the x of the least funded candidate


@kernel
def _excess(t: float, term: np.bool_, target: float, p: Any) -> float:
    terms = contract(min(-math.log1p(-t), FULL_INSURANCE), p)
    return (terms.B3 if term == FEE else terms.E) - target


_find_threshold = root_finder(_excess)


@kernel
def contract_with(term: np.bool_, target: float, p: Any) -> float:
    """The contract whose `FEE` or `FUNDING` equals a target. Both rise with x.

    A target beyond that of full insurance gives full insurance.
    """
    most = (1.0 - p.Y) * ((p.R0 * (p.b + 1.0) / p.b - 1.0) if term == FEE else 1.0)
    if target >= most:
        return FULL_INSURANCE
    t = _find_threshold(0.0, 1.0, -target, most - target, 0.0, (term, target, p))
    return min(-math.log1p(-t), FULL_INSURANCE)


@kernel
def surely_too_little(p: Any) -> float:
    """An x below which the firms saved in runs are alone worth the cost of more funding."""
    saved = p.R1 * (p.X - p.R1 - p.Q0) / (p.R1 - p.Y) + p.R1 - 1.0
    return max(math.log(saved / (p.R0 - 1.0)) / p.b, 0.0)


@kernel
def choose(lower: float, upper: float, weight: float, p: Any) -> Choice:
    """Find every candidate between two contracts, and keep the one with the highest welfare.

    A candidate is a point where the marginal benefit of funding falls through its cost, or a
    bound against which the bank pushes. The scan ends as soon as the benefit provably keeps
    falling, which is usually at once.
    """
    x = min(max(lower, _START / p.b), upper)
    here = margin(x, weight, p)
    best = Choice(math.nan, -math.inf, math.nan, 0.0, math.inf)
    if here.gap <= 0.0:
        best = _better(best, lower, here.surplus, 0.0)
    strides = 0
    while x < upper and not (here.falling and here.gap <= 0.0):
        strides += 1
        stride = _STRIDE * (x + _STRIDE / p.b)
        if here.falling and here.slope < 0.0:  # one root at most, so aim just past Newton's step
            stride = 1e-7 * x - here.gap / here.slope
        ahead = min(x + stride, upper)
        there = margin(ahead, weight, p)
        if math.isnan(here.gap + there.gap) or strides > _MAX_STRIDES:
            return Choice(math.nan, math.nan, math.nan, 0.0, math.nan)
        if here.gap * there.gap > 0.0 and here.gap * here.slope < 0.0 < there.gap * there.slope:
            ahead, there = _crossing_before_turn(x, ahead, there, weight, p)
        if there.gap <= 0.0 < here.gap:
            root, at_root = _root(x, ahead, there, weight, p)
            best = _better(best, root, at_root.surplus, abs(at_root.gap))
        x, here = ahead, there
    if here.gap > 0.0:
        best = _better(best, upper, here.surplus, 0.0)
    return best


@kernel
def welfare_gain(start: float, end: float, difference: float, p: Any) -> float:
    """The rise in welfare between two contracts, given the difference of their surpluses.

    Between close contracts that difference is mostly rounding, so dV/dx is integrated instead.
    """
    width = end - start
    if width == 0.0 or abs(width) > 0.02 * min(start, 1.0 / p.b):
        return difference
    total = 0.0
    for i in range(len(_NODES)):
        at = margin(start + width * _NODES[i], 1.0 + p.gamma1, p)
        total += _WEIGHTS[i] * at.value * math.expm1(at.gap)
    return width * total if math.isfinite(total) else difference


@kernel
def _better(best: Choice, x: float, surplus: float, error: float) -> Choice:
    candidates, lowest = best.candidates + 1.0, min(best.lowest, x)
    if surplus >= best.surplus:
        return Choice(x, surplus, error, candidates, lowest)
    return Choice(best.x, best.surplus, best.error, candidates, lowest)


@kernel
def _root(lower: float, upper: float, at: Margin, weight: float, p: Any) -> tuple[float, Margin]:
    """Newton's method from `upper`, where the margin is `at`, kept within a falling bracket."""
    x = upper
    for _ in range(_MAX_STEPS):
        step = -at.gap / at.slope
        if not lower <= x + step <= upper:
            step = 0.5 * (lower + upper) - x
        x += step
        at = margin(x, weight, p)
        if abs(at.gap) <= 1e-14 * x * abs(at.slope) or abs(step) <= 1e-11 * x:
            break
        if at.gap > 0.0:
            lower = x
        else:
            upper = x
    return x, at


@kernel
def _crossing_before_turn(
    lower: float, end: float, at_end: Margin, weight: float, p: Any
) -> tuple[float, Margin]:
    """Where the gap turns back within one stride, a point at which it has crossed 0, else `end`.

    Without it the scan would step over two roots that lie close together.
    """
    upper = end
    while upper - lower > 1e-7 * end:
        x = 0.5 * (lower + upper)
        at = margin(x, weight, p)
        if at.gap * at_end.gap < 0.0:
            return x, at
        if at.slope * at_end.slope > 0.0:
            upper = x
        else:
            lower = x
    return end, at_end
