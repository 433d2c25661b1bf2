"""Streaming a sweep's shards into one NetCDF file, in one thread and in constant memory."""

import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from creditsweep.storage import layout
from creditsweep.storage.shards import Shard, checksum
from creditsweep.sweeps.design import slabs
from creditsweep.sweeps.plan import Plan

_CHUNK_BYTES = 4 * 2**20


def collect(
    plan: Plan,
    shards: Sequence[Path],
    path: Path,
    repair: Callable[[Path], object],
    advance: Callable[[int], object] = lambda points: None,
) -> dict[str, int]:
    """Write the result, and return the number of points with each status.

    `repair` is called to write again any shard that is missing, cut short or damaged.
    """
    counts = np.zeros(len(plan.model.statuses), np.int64)
    with netCDF4.Dataset(path, "w") as file:
        _define(file, plan)
        for shard in (Shard(name, plan.problem) for name in shards):
            if (found := _copy(shard, file, plan)) is None:
                repair(shard.path)
                if (found := _copy(shard, file, plan)) is None:
                    raise OSError(f"'{shard.path}' does not read back as it was written")
            counts += found
            advance(len(shard.points))
    return {s.name: int(n) for s, n in zip(plan.model.statuses, counts, strict=True) if n}


def _define(file: Any, plan: Plan) -> None:
    file.set_auto_maskandscale(False)
    file.setncatts(layout.global_attributes(plan))
    coordinates = layout.coordinates(plan)
    for name, coordinate in coordinates.items():
        values = np.asarray(coordinate.values)
        if coordinate.dims == (name,):
            file.createDimension(name, len(values))
        text = values.dtype.kind in "UO"
        stored = file.createVariable(name, str if text else values.dtype, coordinate.dims)
        stored.setncatts(coordinate.attrs)
        stored[:] = values.astype(object) if text else values
    for name, variable in layout.variables(plan).items():
        kind = "i1" if name == "status" else "f8"
        stored = file.createVariable(name, kind, variable.dims, fill_value=False)
        stored.set_auto_maskandscale(False)
        stored.setncatts(variable.attrs)
        auxiliary = [
            n for n, c in coordinates.items() if c.dims != (n,) and c.dims[0] in variable.dims
        ]
        if auxiliary:
            stored.coordinates = " ".join(auxiliary)


def _copy(shard: Shard, file: Any, plan: Plan) -> Any:
    """Copy a shard into the file. Return its counts by status, or None if it is damaged."""
    if not shard.is_whole():
        return None
    shape, codes = tuple(plan.sizes.values()), len(plan.model.statuses)
    counts, total = np.zeros(codes, np.int64), 0
    for name, own in plan.problem.shapes.items():
        for chunk in _chunks(shard.points, shape, _CHUNK_BYTES // (8 * math.prod(own))):
            values = shard.read(name, chunk)
            total += checksum(values)
            if name == "status":
                with np.errstate(invalid="ignore"):  # damage shows in the checksum
                    values = values.astype(np.int8)
                counts += np.bincount(values.view(np.uint8), minlength=codes)[:codes]
            for slab in slabs(shape, chunk.start, chunk.stop):
                sizes = tuple(side.stop - side.start for side in slab)
                part, values = np.split(values, [math.prod(sizes)])
                file[name][(*slab, ...)] = part.reshape(sizes + own)
    return counts if shard.matches(total) else None


def _chunks(points: range, shape: Sequence[int], most: int) -> Iterator[range]:
    """Cut a range at the ends of the grid's rows, so that a chunk is only a few rectangles."""
    most = max(1, most)
    row = max(n for n in (math.prod(shape[i:]) for i in range(len(shape) + 1)) if n <= most)
    step = most // row * row
    for start in range(points.start // step * step, points.stop, step):
        yield range(max(start, points.start), min(start + step, points.stop))
