"""Moments of a beta distribution, through the incomplete beta function."""

import math

from creditsweep.numerics.jit import kernel

_MAX_STEPS = 2000


@kernel
def power_moments(start: float, width: float, b: float, power: float) -> tuple[float, float]:
    """start^power, and the mean of (start + width v)^power for v ~ Beta(1, b).

    With end = start + width and r = width / end, the mean is b end^power B(r; b, power + 1) / r^b.
    It stays accurate where quadrature does not: for fractional b and power, and `start` near 0.
    """
    end, q, first = start + width, power + 1.0, start**power
    if width * (b + q + 2.0) < end * (b + 1.0):
        return first, first * start / end * _continued_fraction(b, q, width / end)
    log_beta = math.lgamma(b) + math.lgamma(q) - math.lgamma(b + q)
    whole = math.exp(log_beta + power * math.log(end) + b * math.log1p(start / width))
    return first, b * (whole - first * start / (end * q) * _continued_fraction(q, b, start / end))


@kernel
def _continued_fraction(p: float, q: float, x: float) -> float:
    """B(x; p, q) p / (x^p (1 - x)^q), by Abramowitz and Stegun (1964), formula 26.5.8.

    It converges quickly for x below (p + 1) / (p + q + 2). NaN if it does not converge.
    """
    # The last two convergents are top / 1 and old_top / old_bottom, and `gap` is their difference
    # times old_bottom. As a product it has no rounding noise to stall the test of convergence.
    odd = -(p + q) * x / (p + 1.0)
    top = old_top = old_bottom = 1.0 / (1.0 + odd)
    gap = odd * top * top
    for n in range(1, _MAX_STEPS):
        m = p + 2.0 * n
        even = n * (q - n) * x / ((m - 1.0) * m)
        odd = -(p + n) * (p + q + n) * x / (m * (m + 1.0))
        old_top, old_bottom = top + even * old_top, 1.0 + even * old_bottom
        scale = 1.0 / (old_bottom + odd)
        top = (old_top + odd * top) * scale
        old_top *= scale
        old_bottom *= scale
        gap *= even * odd * scale * scale
        if abs(gap) <= 1e-14 * abs(old_top):
            return top
    return math.nan
