"""The search for a local maximum of a function of one variable, inside kernels.

It walks uphill from a start, doubling its step, until a peak is bracketed, and closes in by the
method of Brent (1973): parabolas where they make progress, golden sections otherwise. The peak is
local: where there may be several, scan first and climb from each. The caller evaluates the
function, so searches nest as plain loops:

    search = begin(lower, upper, start, step, tolerance, TRUSTING)
    while not search.done:
        search = advance(search, f(search.trial))
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from creditsweep.numerics.jit import kernel, uncached_kernel

TRUSTING, WARY = np.True_, np.False_  # numba would compile twice for Python's own True and False

_MAX_STEPS = 200
_GOLDEN = 0.3819660112501051
_SAME_BEND = 0.1  # the relative difference up to which two parabolas count as agreeing


class Search(NamedTuple):
    """The state of a search. When it is `done`, `trial` is the peak and `fx` its height."""

    done: bool
    trial: float  # where to evaluate the function next
    x: float  # the best point so far, then the second and the third
    fx: float
    w: float
    fw: float
    v: float
    fv: float
    a: float  # the peak lies in [a, b]
    b: float
    open_below: bool  # whether that end is still a bound that has not been tried
    open_above: bool
    lower: float
    upper: float
    step: float
    tolerance: float
    trusting: np.bool_
    last: float  # the lengths of the last two moves
    before: float
    bend: float  # of the last parabola
    tried: int


@kernel
def begin(
    lower: float, upper: float, start: float, step: float, tolerance: float, trusting: np.bool_
) -> Search:
    """Start a search that ends within twice `tolerance` of a peak.

    A peak on a bound is found exactly, in two evaluations if `start` is within a step of it. If
    two parabolas in a row agree, and the top of the second lies among its points, a `trusting`
    search takes that top without trying it. This halves the evaluations of a smooth function.
    """
    x = upper if start > upper - step else lower if start < lower + step else start
    low, far = -math.inf, math.inf
    return Search(
        False, x, x, low, x, low, x, low, lower, upper, x > lower, x < upper,
        lower, upper, step, tolerance, trusting, far, far, math.nan, 0,
    )  # fmt: skip


@kernel
def advance(search: Search, ft: float) -> Search:
    """Take in the function's value at `search.trial`, and choose the next point."""
    (
        done, t, x, fx, w, fw, v, fv, a, b, open_below, open_above,
        lower, upper, step, tolerance, trusting, last, before, bend, tried,
    ) = search  # fmt: skip
    if tried == 0:
        fx = ft
    elif ft > fx:
        if t > x:
            a, open_below, open_above = x, False, open_above and t < upper
        else:
            b, open_above, open_below = x, False, open_below and t > lower
        v, fv, w, fw, x, fx = w, fw, x, fx, t, ft
    else:
        if t > x or (t == x and b - x > x - a):
            b, open_above = t, False
        else:
            a, open_below = t, False
        if ft > fw:
            v, fv, w, fw = w, fw, t, ft
        elif ft > fv:
            v, fv = t, ft

    wider = b - x if b - x > x - a else a - x
    done = tried == _MAX_STEPS or not abs(wider) > 2.0 * tolerance
    if done:
        move = 0.0
    elif not lower < x < upper:
        move = math.copysign(tolerance, wider)
    elif open_above or open_below:
        move = step if open_above else -step
        step *= 2.0
    else:
        r, q = (x - w) * (fx - fv), (x - v) * (fx - fw)
        move = 0.5 * ((x - w) * r - (x - v) * q) / (q - r)
        previous, bend = bend, (q - r) / ((x - w) * (x - v) * (w - v))
        doubt = abs(previous / bend - 1.0)
        agree = doubt < _SAME_BEND and doubt * (abs(x - w) + abs(move)) < tolerance
        if not (abs(move) < 0.5 * before and a < x + move < b):
            move, last = _GOLDEN * wider, abs(wider)
        elif trusting and agree and min(x, min(w, v)) < x + move < max(x, max(w, v)):
            done, fx = True, fx - bend * move * move
        if not done and min(abs(move), min(x + move - a, b - x - move)) < tolerance:
            move = math.copysign(tolerance, wider)
        before, last = last, abs(move)
    return Search(
        done, min(max(x + move, lower), upper), x, fx, w, fw, v, fv, a, b, open_below, open_above,
        lower, upper, step, tolerance, trusting, last, before, bend, tried + 1,
    )  # fmt: skip


def maximiser(f: Callable[..., float]) -> Callable[..., tuple[float, float]]:
    """Build `climb(lower, upper, start, step, tolerance, args)`, which maximises `f(x, *args)`.

    It returns x and f(x). The function is bound here, because numba cannot cache a kernel that
    passes one as an argument.
    """

    @uncached_kernel
    def climb(
        lower: float,
        upper: float,
        start: float,
        step: float,
        tolerance: float,
        args: tuple[Any, ...],
    ) -> tuple[float, float]:
        search = begin(lower, upper, start, step, tolerance, WARY)
        while not search.done:
            search = advance(search, f(search.trial, *args))
        return search.trial, search.fx

    return climb
