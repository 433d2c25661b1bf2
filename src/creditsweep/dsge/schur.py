"""LAPACK's QZ decomposition for a stack of pencils. scipy's own wrapper would hold the GIL."""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite.binding import add_symbol  # type: ignore[import-untyped]
from numba import types
from numba.extending import get_cython_function_address

from creditsweep.modelling.model import Array
from creditsweep.numerics.jit import kernel

_VANISHING = 1e-10  # a root is 0 / 0 if both parts are below this, in a pencil of size about one


def _lapack(name: str, arguments: int) -> Any:
    """A routine that takes addresses. It is linked by name, so that its callers can be cached."""
    symbol = f"creditsweep_{name}"
    add_symbol(symbol, get_cython_function_address("scipy.linalg.cython_lapack", name))
    return types.ExternalFunction(symbol, types.void(*[types.uintp] * arguments))


_DGGES, _DTGSEN = _lapack("dgges", 21), _lapack("dtgsen", 25)
_LETTERS = np.frombuffer(b"NV", np.uint8)


class Roots(NamedTuple):
    """The roots r of `present @ x = r * future @ x`, for each point."""

    vectors: Array  # orthonormal rows: those that span the unit roots, then the other stable ones
    stable: Array  # how many, with the unit roots; -1 for a singular pencil, or if LAPACK fails
    unit: Array


def ordered_roots(
    present: Array, future: Array, needed: int, unit_above: Array, stable_below: Array
) -> Roots:
    """Decompose finite pencils. They are ordered only where the `needed` number is stable."""
    points, n, _ = present.shape
    roots = Roots(np.zeros(present.shape), np.zeros(points, int), np.zeros(points, int))
    if n:
        space = 64 * n + 64
        # 0, 1, n and `space`, then LAPACK's outputs, the letters and its selection of roots.
        integers, reals = np.zeros(8 + n, np.int32), np.zeros(3 * n + space)
        integers[:4], integers[7:8].view(np.uint8)[:2] = (0, 1, n, space), _LETTERS
        limits = np.column_stack((unit_above, stable_below))
        _decompose(present.mT.copy(), future.mT.copy(), needed, limits, integers, reals, *roots)
    return roots


@kernel
def _decompose(
    present: Array,
    future: Array,
    needed: int,
    limits: Array,
    integers: Array,
    reals: Array,
    vectors: Array,
    stable: Array,
    unit: Array,
) -> None:
    n = present.shape[1]
    zero, real = np.intp(integers.ctypes.data), np.intp(reals.ctypes.data)
    one, size, space, count, spare, info = (
        zero + 4,
        zero + 8,
        zero + 12,
        zero + 16,
        zero + 20,
        zero + 24,
    )
    no, yes, chosen = zero + 28, zero + 29, zero + 32
    imaginary, scale, work = real + 8 * n, real + 16 * n, real + 24 * n
    for point in range(len(present)):
        offset = 8 * n * n * point
        a, b = np.intp(present.ctypes.data) + offset, np.intp(future.ctypes.data) + offset
        z = np.intp(vectors.ctypes.data) + offset
        # fmt: off
        _DGGES(no, yes, no, 0, size, a, size, b, size, count, real, imaginary, scale,
               work, one, z, size, work, space, chosen, info)
        # fmt: on
        failed = integers[6] != 0
        for stage in range(3):  # count the stable roots; move up the unit roots; then the others
            found = 0
            for i in range(n):
                top, bottom = math.hypot(reals[i], reals[n + i]), abs(reals[2 * n + i])
                failed |= top < _VANISHING and bottom < _VANISHING
                integers[8 + i] = top < limits[point, 1] * bottom and (
                    stage != 1 or top > limits[point, 0] * bottom
                )
                found += integers[8 + i]
            (unit if stage == 1 else stable)[point] = found
            if failed or (stage == 0 and found != needed):
                break
            if stage > 0 and found > 0:
                # fmt: off
                _DTGSEN(zero, zero, one, chosen, size, a, size, b, size, real, imaginary, scale,
                        work, one, z, size, count, work, work, work, work, space, spare, one, info)
                # fmt: on
                failed |= integers[6] != 0
        if failed:
            stable[point] = -1
