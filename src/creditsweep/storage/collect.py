"""Writing a plan's NetCDF file in constant memory.

netCDF4 lays the file out, with each variable in one piece. Its values then go straight to their
offsets, which takes no lock and is as fast for one shape of grid as for another.
"""

import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import netCDF4
import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.storage import layout
from creditsweep.storage.arrays import Arrays, kind
from creditsweep.storage.conventions import conventions
from creditsweep.storage.shards import Shard
from creditsweep.storage.stored import characters, length_dimension
from creditsweep.sweeps.plan import Plan


@contextmanager
def result_arrays(plan: Plan, path: Path, mode: str = "rb") -> Iterator[Arrays]:
    """The variables of a plan's result file."""
    with path.open(mode) as file:
        with h5py.File(file, "r") as hdf:
            names = {name: unicodedata.normalize("NFC", name) for name in plan.problem.shapes}
            offsets = {name: hdf[stored].id.get_offset() or 0 for name, stored in names.items()}
        yield Arrays(file.fileno(), plan.problem, range(plan.points), offsets)


def create(plan: Plan, path: Path) -> None:
    """Write a result's attributes and coordinates, and make room for its variables."""
    with netCDF4.Dataset(path, "w") as file:
        coordinates, variables = layout.coordinates(plan), layout.variables(plan)
        file.setncatts(layout.global_attributes(plan) | conventions(coordinates | variables))
        for name, coordinate in coordinates.items():
            values = np.asarray(coordinate.values)
            if coordinate.dims == (name,):
                file.createDimension(name, len(values))
            _write_coordinate(file, name, coordinate.dims, values).setncatts(coordinate.attrs)
        for name, variable in variables.items():
            stored = file.createVariable(name, kind(name), variable.dims, fill_value=False)
            stored.setncatts(variable.attrs)
            auxiliary = [
                n for n, c in coordinates.items() if c.dims != (n,) and c.dims[0] in variable.dims
            ]
            if auxiliary:
                stored.coordinates = " ".join(auxiliary)
            if stored.size:
                stored[tuple(size - 1 for size in stored.shape) or ...] = 0  # HDF5 then allots it


def copy_shards(
    target: Arrays,
    shards: Sequence[Path],
    repair: Callable[[Path], object],
    advance: Callable[[int], object] = lambda points: None,
) -> None:
    """Fill a result. `repair` is called to write again any shard that is missing or damaged."""
    for shard in (Shard(path, target.problem) for path in shards):
        if not _copy(shard, target):
            repair(shard.path)
            if not _copy(shard, target):
                raise OSError(f"'{shard.path}' does not read back as it was written")
        advance(len(shard.points))


def count_statuses(arrays: Arrays) -> dict[str, int]:
    """The number of points with each status that occurs."""
    statuses = arrays.problem.model.statuses
    counts = np.zeros(len(statuses), np.int64)
    for _, codes in arrays.pieces("status"):
        counts += [np.count_nonzero(codes == code) for code in range(len(statuses))]
    return {status.name: int(n) for status, n in zip(statuses, counts, strict=True) if n}


def annotate(path: Path, **attributes: str) -> None:
    """Add global attributes to a file."""
    with netCDF4.Dataset(path, "a") as file:
        file.setncatts(attributes)


def _copy(shard: Shard, target: Arrays) -> bool:
    with shard.reading() as source:
        for name in target.offsets:
            for block, values in source.pieces(name) if source else ():
                target.put(name, block, values)
        return source is not None


def _write_coordinate(file: Any, name: str, dims: tuple[str, ...], values: Array) -> Any:
    if values.dtype.kind not in "UO":
        stored = file.createVariable(name, values.dtype, dims)
    elif (padded := characters(values)) is None:
        stored, values = file.createVariable(name, str, dims), values.astype(object)
    else:
        length = file.createDimension(length_dimension(name), padded.itemsize)
        stored = file.createVariable(name, "S1", (*dims, length.name))
        stored.setncattr("_Encoding", "utf-8")
        stored.set_auto_chartostring(False)
        values = padded.view("S1").reshape(len(padded), -1)
    stored.set_auto_maskandscale(False)
    stored[:] = values
    return stored
