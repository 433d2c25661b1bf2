"""Value functions: a parabola between each pair of nodes, and slope one past the last.

Such a function is a sum of call payoffs and their squares, so its mean over the shock is exact.
"""

from typing import Any, NamedTuple

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.bank_risk.shock import NEARLY, expected_surplus
from creditsweep.numerics.jit import kernel, reading_kernel
from creditsweep.numerics.powers import power_of_ratio


class Value(NamedTuple):
    """V(K) = level + the sum of jumps * s + bends * s^2, where s = max(0, K - kinks)."""

    level: float
    kinks: Array
    jumps: Array
    bends: Array


@kernel
def linear_value() -> Value:
    """V(K) = K: the value of a bank that is wound up."""
    V = Value(0.0, np.zeros(1), np.zeros(1), np.zeros(1))
    V.jumps[0] = 1.0
    return V


@kernel
def curvatures(x: Array, y: Array) -> Array:
    """c[j], such that the chord of segment j plus c[j] (x - x[j]) (x - x[j+1]) follows y.

    It is the harmonic mean of the second differences at the segment's ends, and zero if they differ
    in sign (van Leer, 1974). So a kink, where the bank changes strategy, causes no ripples.
    """
    c = np.zeros(len(x) - 1)
    left = 0.0
    for j in range(len(x) - 2):
        before = (y[j + 1] - y[j]) / (x[j + 1] - x[j])
        after = (y[j + 2] - y[j + 1]) / (x[j + 2] - x[j + 1])
        right = (after - before) / (x[j + 2] - x[j])
        if j == 0:
            left = right
        c[j] = 2.0 * left * right / (left + right) if left * right > 0.0 else 0.0
        c[j + 1] = left = right
    return c


@kernel
def interpolate(x: Array, y: Array) -> Value:
    """The value function through these points, the first of which is at zero."""
    c = curvatures(x, y)
    jumps, bends = np.zeros(len(x)), np.zeros(len(x))
    for j in range(len(c)):
        width = x[j + 1] - x[j]
        slope = (y[j + 1] - y[j]) / width
        jumps[j] += slope - c[j] * width
        jumps[j + 1] -= slope + c[j] * width
        bends[j] += c[j]
        bends[j + 1] -= c[j]
    jumps[-1] += 1.0
    return Value(y[0], x, jumps, bends)


@reading_kernel
def value_at(V: Value, K: float) -> float:
    """V(K)."""
    total = V.level
    for j in range(len(V.kinks)):
        s = max(0.0, K - V.kinks[j])
        total += (V.jumps[j] + V.bends[j] * s) * s
    return total


@reading_kernel
def expected_gain(p: Any, V: Value, N: float, X: float) -> float:
    """E[V(K')] - V(0), for K' = max(0, N - P X).

    The solver spends most of its time here. So for the kinks that K' may or may not reach,
    `expected_surplus` is written out, with y = N - kink and above = (Plo X / y)^alpha.
    """
    plain = X > 0.0 and min(abs(p.alpha - 1.0), abs(p.alpha - 2.0)) > NEARLY
    total, j, count, least = 0.0, 0, len(V.kinks), min(p.Plo * X, X)
    while j < count and N - V.kinks[j] > least and (N - V.kinks[j] >= X or not plain):
        surplus, square = expected_surplus(p, N - V.kinks[j], X)
        total += V.jumps[j] * surplus + V.bends[j] * square
        j += 1
    alpha, w0, w1, w2 = p.alpha, p.rescale, p.weight_1, p.weight_2
    last, above = X, p.above_one
    for k in range(j, count):
        y = N - V.kinks[k]
        if y <= least:
            break
        last, above = y, above * power_of_ratio(last, y, alpha)
        surplus = y * (w0 + (w1 - w0) * above) - w1 * least
        square = y * (y * (w0 + (2.0 * w1 - w0 - w2) * above) - 2.0 * w1 * least) + w2 * least**2
        total += V.jumps[k] * surplus + V.bends[k] * square
    return total
