"""A local maximiser for compiled functions of one variable."""

import math
from collections.abc import Callable
from typing import Any

from creditsweep.numerics.jit import uncached_kernel

_MAX_STEPS = 200
_GOLDEN = 0.3819660112501051


def maximiser(f: Callable[..., float]) -> Callable[..., tuple[float, float]]:
    """Build `climb(lower, upper, start, step, tolerance, args)`, a kernel that returns x and f(x).

    It walks uphill on `f(x, *args)` from `start`, doubling `step`, until a peak is bracketed, and
    closes in to within twice `tolerance` by the method of Brent (1973): parabolas where they make
    progress, golden sections otherwise. A peak on a bound is returned exactly, and costs two
    evaluations if `start` is within a step of it. The peak is local: where there may be several,
    scan first and climb from each.

    The function is bound here, because numba cannot cache a kernel that passes one as an argument.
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
        # x is the best point so far, w the second and v the third; the peak lies in [a, b].
        x = upper if start > upper - step else lower if start < lower + step else start
        fx = f(x, *args)
        w, fw, v, fv = x, -math.inf, x, -math.inf
        a, b = lower, upper
        open_below, open_above = x > lower, x < upper
        last = before = math.inf
        for _ in range(_MAX_STEPS):
            wider = b - x if b - x > x - a else a - x
            if not abs(wider) > 2.0 * tolerance:
                break
            if x in (lower, upper):
                move = math.copysign(tolerance, wider)
            elif open_above or open_below:
                move = step if open_above else -step
                step *= 2.0
            else:
                r, q = (x - w) * (fx - fv), (x - v) * (fx - fw)
                move = 0.5 * ((x - w) * r - (x - v) * q) / (q - r)
                if not (abs(move) < 0.5 * before and a < x + move < b):
                    move, last = _GOLDEN * wider, abs(wider)
                if min(abs(move), x + move - a, b - x - move) < tolerance:
                    move = math.copysign(tolerance, wider)
                before, last = last, abs(move)
            t = min(max(x + move, lower), upper)
            ft = f(t, *args)
            if ft > fx:
                if t > x:
                    a, open_below, open_above = x, False, open_above and t < upper
                else:
                    b, open_above, open_below = x, False, open_below and t > lower
                v, fv, w, fw, x, fx = w, fw, x, fx, t, ft
                continue
            if move > 0.0:
                b, open_above = t, False
            else:
                a, open_below = t, False
            if ft > fw:
                v, fv, w, fw = w, fw, t, ft
            elif ft > fv:
                v, fv = t, ft
        return x, fx

    return climb
