"""Reading a few values of a result that may be far larger than memory."""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.modelling.wording import LONG_AXIS, held_position, spread
from creditsweep.sweeps.design import slabs

if TYPE_CHECKING:
    import xarray as xr

_BOX = 1_000_000  # values that are read at once


def read(variable: xr.Variable, index: Mapping[str, Any]) -> Array:
    """The values at a position, or an array of distinct positions, on each dimension.

    The result has an axis for each array, in the order of `index`.
    """
    dims = [str(dim) for dim in variable.dims]
    wanted = [np.atleast_1d(index[dim]) for dim in dims]
    orders = [np.argsort(each, kind="stable") for each in wanted]
    values = _gather(variable, [each[order] for each, order in zip(wanted, orders, strict=True)])
    for axis, order in enumerate(orders):
        if (np.diff(order) != 1).any():
            values = values.take(np.argsort(order), axis)
    kept = [dim for dim in index if dim in dims and np.ndim(index[dim])]
    values = values.transpose([dims.index(dim) for dim in dict.fromkeys([*kept, *dims])])
    return values.reshape(values.shape[: len(kept)])


def _gather(variable: xr.Variable, positions: list[Array]) -> Array:
    """netCDF4 is slow to read strides and lists. So read small boxes whole, and pick from them."""
    box = tuple(slice(int(each[0]), int(each[-1]) + 1) for each in positions)
    if math.prod(side.stop - side.start for side in box) <= _BOX:
        values = np.asarray(variable[box].values)
        for axis, each in enumerate(positions):
            if len(each) < values.shape[axis]:
                values = values.take(each - each[0], axis)
        return values
    axis = next(i for i, each in enumerate(positions) if len(each) > 1)
    halves = (
        _gather(variable, [*positions[:axis], half, *positions[axis + 1 :]])
        for half in np.array_split(positions[axis], 2)
    )
    return np.concatenate(list(halves), axis)


def blocks(shape: tuple[int, ...], most: int) -> Iterator[tuple[slice, ...]]:
    """Cover an array with rectangles of at most so many values."""
    for start in range(0, total := math.prod(shape), most):
        yield from slabs(shape, start, min(start + most, total))


def thinned(sizes: Mapping[str, int], most: float) -> dict[str, int]:
    """Sizes whose product is at most `most`, by cutting the longest. Each keeps its two ends."""

    def product(cap: int) -> int:
        return math.prod(min(size, cap) for size in sizes.values())

    cap = bisect.bisect(range(1, max(sizes.values(), default=0) + 1), most, key=product)
    return {dim: min(size, max(cap, 2)) for dim, size in sizes.items()}


def positions(axis: xr.DataArray, most: int) -> Array:
    """At most so many positions on a dimension, with numbers in rising order.

    They are the first draws of a sample, or else evenly spread, with the held one among them.
    """
    if axis.name == "sample":
        return np.arange(min(axis.size, most))
    chosen, is_number = spread(axis.size, most), axis.dtype.kind in "biuf"
    if most == 1:
        return np.array([held_position(axis)])
    if is_number and axis.size <= LONG_AXIS:
        chosen = np.argsort(axis.values, kind="stable")[chosen]
    if 2 < most < axis.size and (held := held_position(axis)) not in chosen:
        chosen[1 + np.abs(chosen[1:-1] - held).argmin()] = held
    if not is_number:
        return np.sort(chosen)
    return chosen[np.argsort(read(axis.variable, {str(axis.name): chosen}), kind="stable")]
