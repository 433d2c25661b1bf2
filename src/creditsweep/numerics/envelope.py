"""Direct solution of x = b + A x, where the entries of A lie near its diagonal.

Such systems give the value of following a policy on a grid and, transposed, the distribution over
the grid. Row i of A holds `weights[i, m]` in column `columns[i, m]`; a column may be repeated.
Elimination stays within each row's own span, so a few long rows do not slow the rest.
"""

from typing import NamedTuple

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.numerics.jit import kernel


class Factors(NamedTuple):
    """I - A = L U. Row i spans columns first[i] to last[i], and column j is at offset[i] + j."""

    entries: Array
    offset: Array
    first: Array
    last: Array
    stable: bool  # all pivots are positive: for A >= 0, that the sum of A's powers is finite


@kernel
def factorise(columns: Array, weights: Array) -> Factors:
    """Factorise I - A without pivoting, which is safe for a discounted transition matrix."""
    n, width = columns.shape
    offset = np.empty(n, np.int64)
    first = np.empty(n, np.int64)
    last = np.empty(n, np.int64)
    size = 0
    for i in range(n):
        low, high = i, i
        for m in range(width):
            low, high = min(low, columns[i, m]), max(high, columns[i, m])
        for k in range(low, i):
            high = max(high, last[k])
        first[i], last[i], offset[i] = low, high, size - low
        size += high - low + 1

    entries = np.zeros(size)
    stable = True
    for i in range(n):
        row = offset[i]
        entries[row + i] = 1.0
        for m in range(width):
            entries[row + columns[i, m]] -= weights[i, m]
        for k in range(first[i], i):
            if entries[row + k] != 0.0:
                factor = entries[row + k] / entries[offset[k] + k]
                entries[row + k] = factor
                # Unsigned indices spare numba its check for negative ones.
                target, source = np.uint64(row + k + 1), np.uint64(offset[k] + k + 1)
                for j in range(np.uint64(last[k] - k)):
                    entries[target + j] -= factor * entries[source + j]
        stable = stable and entries[row + i] > 0.0
    return Factors(entries, offset, first, last, stable)


@kernel
def solve_in_place(factors: Factors, x: Array) -> None:
    """Replace b with the solution of x = b + A x."""
    entries, offset, first, last, _ = factors
    for i in range(len(x)):
        total = x[i]
        for j in range(first[i], i):
            total -= entries[np.uint64(offset[i] + j)] * x[np.uint64(j)]
        x[i] = total
    for i in range(len(x) - 1, -1, -1):
        total = x[i]
        for j in range(last[i], i, -1):
            total -= entries[np.uint64(offset[i] + j)] * x[np.uint64(j)]
        x[i] = total / entries[offset[i] + i]


@kernel
def solve_transposed_in_place(factors: Factors, x: Array) -> None:
    """Replace b with the solution of x = b + A'x."""
    entries, offset, first, last, _ = factors
    for i in range(len(x)):
        x[i] /= entries[offset[i] + i]
        if x[i] != 0.0:
            for j in range(i + 1, last[i] + 1):
                x[j] -= entries[offset[i] + j] * x[i]
    for i in range(len(x) - 1, -1, -1):
        if x[i] != 0.0:
            for j in range(first[i], i):
                x[j] -= entries[offset[i] + j] * x[i]
