"""A bracketed root finder for compiled functions of one variable."""

import math
from collections.abc import Callable
from typing import Any

from creditsweep.numerics.jit import kernel, uncached_kernel

_MAX_STEPS = 200
_EPSILON = 2.220446049250313e-16


def root_finder(f: Callable[..., float]) -> Callable[..., float]:
    """Build `find(a, b, f(a), f(b), tolerance, args)`, a kernel that solves `f(x, *args) = 0`.

    It returns NaN unless f(a) and f(b) differ in sign. The method is that of Chandrupatla (1997):
    inverse quadratic interpolation where the last three points allow it, and bisection otherwise.
    At a jump in f it converges to the jump, so callers check the residual.

    The function is bound here, because numba cannot cache a kernel that passes one as an argument.
    """

    @uncached_kernel
    def find(
        a: float, b: float, fa: float, fb: float, tolerance: float, args: tuple[Any, ...]
    ) -> float:
        if fa == 0.0:
            return a
        if fb == 0.0:
            return b
        if not (fa < 0.0 < fb or fb < 0.0 < fa):
            return math.nan
        share = 0.5
        for _ in range(_MAX_STEPS):
            x = a + share * (b - a)
            fx = f(x, *args)
            if math.isnan(fx):
                return math.nan
            a, b, fa, fb, share = _narrow(a, b, fa, fb, x, fx, tolerance)
            if math.isinf(share):
                return a if abs(fa) < abs(fb) else b
        return math.nan

    return find


@kernel
def _narrow(
    a: float, b: float, fa: float, fb: float, x: float, fx: float, tolerance: float
) -> tuple[float, float, float, float, float]:
    """The bracket after a trial x, and how far across it to try next: inf to stop."""
    # a becomes the newest point, b the other end of the bracket, c the point dropped.
    if (fx > 0.0) == (fa > 0.0):
        c, fc = a, fa
    else:
        c, fc, b, fb = b, fb, a, fa
    a, fa = x, fx
    least = (2.0 * _EPSILON * abs(a if abs(fa) < abs(fb) else b) + 0.5 * tolerance) / abs(b - a)
    if fa == 0.0 or not least < 0.5:
        return a, b, fa, fb, math.inf
    xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
    share = 0.5
    if phi * phi < xi and (1.0 - phi) * (1.0 - phi) < 1.0 - xi:
        share = fa / (fb - fa) * fc / (fb - fc)
        share += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
    return a, b, fa, fb, min(max(share, least), 1.0 - least)
