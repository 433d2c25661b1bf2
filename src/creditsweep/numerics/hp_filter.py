"""The Hodrick-Prescott filter for quarterly series."""

from functools import lru_cache

import numpy as np
from scipy.linalg import cholesky_banded

from creditsweep.modelling.model import Array
from creditsweep.numerics.jit import kernel

SMOOTHING = 1600.0
# The filter's weights fall by a factor of 0.894 a quarter, to 1e-14 at this distance. A long series
# can therefore be filtered in pieces that overlap by this much.
REACH = 288


def hp_cycle(series: Array) -> Array:
    """Each column of `series`, (periods, variables), less its trend."""
    if series.ndim != 2 or len(series) < 3:
        raise ValueError("The filter needs a matrix with at least three rows.")
    return _cycle(np.ascontiguousarray(series, dtype=float), _factor(len(series)))


@lru_cache(maxsize=16)
def _factor(length: int) -> Array:
    """I + SMOOTHING * D'D = L diag(d) L', where D takes second differences: 1 / d and L's bands."""
    ones = np.ones(length - 2)
    bands = np.zeros((3, length))
    for lag, weights in enumerate(([1, 4, 1], [-2, -2], [1])):
        bands[lag, : length - lag] = SMOOTHING * np.convolve(ones, weights)
    bands[0] += 1.0
    root = cholesky_banded(bands, lower=True)
    return np.vstack((root[0] ** -2, root[1:] / root[0]))


@kernel
def _cycle(series: Array, factor: Array) -> Array:
    length, count = series.shape
    work = np.empty((length + 2, count))  # period t is in row t + 2
    for i in range(count):
        work[0, i] = work[1, i] = 0.0
    for t in range(length):
        near, far = factor[1, max(t - 1, 0)], factor[2, max(t - 2, 0)]
        for i in range(count):
            work[t + 2, i] = series[t, i] - far * work[t, i] - near * work[t + 1, i]
    following, later = np.zeros(count), np.zeros(count)  # the trend in the next two periods
    for t in range(length - 1, -1, -1):
        scale, near, far = factor[0, t], factor[1, t], factor[2, t]
        for i in range(count):
            trend = scale * work[t + 2, i] - far * later[i] - near * following[i]
            later[i], following[i] = following[i], trend
            work[t + 2, i] = series[t, i] - trend
    return work[2:]
