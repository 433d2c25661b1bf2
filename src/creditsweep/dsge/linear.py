"""Linear algebra on stacks of small matrices, with the points along the first axis.

A matrix that is singular or not finite spoils only its own point. Nothing here depends on the
other points of a stack, not even in the last digit.
"""

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.numerics.jit import kernel

_MAX_DOUBLINGS = 45


def is_finite(stack: Array) -> Array:
    """Whether all of each point's numbers are."""
    return np.asarray(np.isfinite(stack).all(axis=tuple(range(1, stack.ndim))))


def eliminate(rows: Array, columns: int, substitute: bool = False) -> Array:
    """Clear the first columns below the diagonal, in place, and give each point's least pivot.

    With `substitute`, a square system and its right-hand sides leave the solution in their place.
    The pivots stay on the diagonal, and their product is the determinant.
    """
    pivots = np.full(len(rows), np.inf)
    _eliminate(rows, columns, substitute, pivots)
    return pivots


def solve(matrices: Array, sides: Array) -> tuple[Array, Array]:
    """The solutions, and the least pivots."""
    n = matrices.shape[1]
    rows = np.empty((len(matrices), n, n + sides.shape[-1]))
    rows[:, :, :n], rows[:, :, n:] = matrices, sides
    pivots = eliminate(rows, n, substitute=True)
    return rows[:, :, n:].copy(), pivots


@kernel
def _eliminate(stack: Array, columns: int, substitute: bool, pivots: Array) -> None:
    """Partial pivoting that skips zeros, of which a model's equations have many."""
    n, width = stack.shape[1], stack.shape[2]
    for point in range(len(stack)):
        rows = stack[point]
        for k in range(columns):
            best = k
            for i in range(k + 1, n):
                if abs(rows[i, k]) > abs(rows[best, k]):
                    best = i
            for j in range(k, width if best > k else 0):
                rows[k, j], rows[best, j] = -rows[best, j], rows[k, j]
            pivot, start = rows[k, k], np.uint64(k + 1)  # unsigned indices let the loops vectorise
            if abs(pivot) < pivots[point] or pivot != pivot:
                pivots[point] = abs(pivot)
            for j in range(start, np.uint64(width)):
                rows[k, j] /= pivot
            for i in range(k + 1, n):
                factor = rows[i, k]
                if factor != 0.0:
                    for j in range(start, np.uint64(width)):
                        rows[i, j] -= factor * rows[k, j]
        for k in range(columns - 1 if substitute else 0, 0, -1):
            for i in range(k):
                factor = rows[i, k]
                if factor != 0.0:
                    for j in range(np.uint64(columns), np.uint64(width)):
                        rows[i, j] -= factor * rows[k, j]


def transform(tensors: Array, matrices: Array, degree: int) -> Array:
    """Each row, a tensor of some degree, with a matrix applied on the right along every axis."""
    points, rows, size = tensors.shape
    k = matrices.shape[1]
    for _ in range(degree):  # the last axis is transformed, and becomes the first
        tensors = matrices.mT @ tensors.reshape(points, rows * size // k, k).mT
    return tensors.reshape(points, size, rows).mT.copy() if degree else tensors


def sylvester(left: Array, right: Array, constant: Array, degree: int) -> Array:
    """Solve x = constant + left @ transform(x, right, degree). NaN where the series diverges.

    Each step doubles the number of terms of the series. The Kronecker power of `right` is never
    formed, so a step costs in proportion to the size of x times the size of a side.
    """
    x = np.array(constant, order="C")
    if x.size:
        flat, work = x.reshape(len(x), -1), np.empty((2, x[0].size))
        spares = np.empty(left.shape[1:]), np.empty(right.shape[1:])
        _double(left.copy(), right.mT.copy(), flat, degree, work, *spares)
    return x


@kernel
def _double(
    lefts: Array, turns: Array, xs: Array, degree: int, work: Array, left: Array, turn: Array
) -> None:
    rows, k, size = len(left), len(turn), xs.shape[1]
    for point in range(len(xs)):
        x = xs[point]
        for doubling in range(_MAX_DOUBLINGS + 1):
            step = x
            for axis in range(degree + 1):
                matrix, n = (turns[point], k) if axis < degree else (lefts[point], rows)
                turned = work[axis % 2]
                np.dot(matrix, step.reshape(size // n, n).T, turned.reshape(n, size // n))
                step = turned
            moving = 0
            for i in range(size):
                x[i] += step[i] if doubling < _MAX_DOUBLINGS else np.nan
                moving += abs(step[i]) > 1e-15 * abs(x[i])
            if moving == 0:
                break
            _square(lefts[point], left)
            _square(turns[point], turn)


@kernel
def _square(matrix: Array, spare: Array) -> None:
    for i in range(len(matrix)):
        for j in range(len(matrix)):
            # Some processors take very long over numbers that are about to underflow.
            spare[i, j] = 0.0 if abs(matrix[i, j]) < 1e-70 else matrix[i, j]
    np.dot(spare, spare, matrix)
