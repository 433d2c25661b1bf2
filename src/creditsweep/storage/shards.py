"""Shard files: the results of a range of points as float64, variable by variable, then a checksum.

A shard is named `<start>-<stop>.shard` and lies beside its `plan.json`. Shards are working
files: only the code that wrote them reads them, because its hash is part of their folder's name.
"""

import math
import os
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from creditsweep.base.atomic import replacing
from creditsweep.modelling.model import Array
from creditsweep.sweeps.engine import run_on_threads, split
from creditsweep.sweeps.problem import Problem

_READ_BYTES = 2**23


class Shard:
    """One shard of a problem's results. The file need not exist."""

    def __init__(self, path: Path, problem: Problem) -> None:
        self.path = path
        self.problem = problem
        self.points = points_in(path)
        self.size = 0
        self._starts = {}
        for name, shape in problem.shapes.items():
            self._starts[name] = self.size
            self.size += 8 * len(self.points) * math.prod(shape)

    def write(self, results: Callable[[range], Mapping[str, Array]], threads: int) -> None:
        """Write the file, with `results` called for each block of points."""
        sums = []
        with replacing(self.path) as temporary, temporary.open("wb", buffering=0) as file:

            def task(block: range) -> None:
                for name, values in results(block).items():
                    values = np.ascontiguousarray(values, "<f8")
                    sums.append(checksum(values))
                    _write_at(file.fileno(), values, self._offset(name, block.start))

            run_on_threads(task, split(self.problem, self.points, threads), threads)
            _write_at(file.fileno(), np.array([self._seal(sum(sums))], "<u8"), self.size)

    def read(self, name: str, block: range) -> Array:
        """A variable's values at consecutive points."""
        shape = (len(block), *self.problem.shapes[name])
        offset = self._offset(name, block.start)
        return np.fromfile(self.path, "<f8", math.prod(shape), offset=offset).reshape(shape)

    def take(self, name: str, positions: Array) -> Array:
        """A variable's values at any points."""
        shape = (len(self.points), *self.problem.shapes[name])
        values = np.memmap(self.path, "<f8", "r", self._starts[name], shape)
        return np.asarray(values[positions - self.points.start])

    def is_whole(self) -> bool:
        """Whether the file exists and has the right length."""
        return self.path.is_file() and self.path.stat().st_size == self.size + 8

    def matches(self, total: int) -> bool:
        """Whether the sum of the checksums of all its values is the one that was stored."""
        return self._seal(total) == int(np.fromfile(self.path, "<u8", 1, offset=self.size)[0])

    def is_intact(self) -> bool:
        """Whether the file is as it was written. This reads all of it."""
        pieces = (
            np.fromfile(self.path, "<f8", min(_READ_BYTES, self.size - start) // 8, offset=start)
            for start in range(0, self.size, _READ_BYTES)
        )
        return self.is_whole() and self.matches(sum(map(checksum, pieces)))

    def _offset(self, name: str, position: int) -> int:
        width = 8 * math.prod(self.problem.shapes[name])
        return self._starts[name] + (position - self.points.start) * width

    def _seal(self, total: int) -> int:
        # With the range in it, neither a file of zeros nor another shard's file passes.
        return (total + self.points.start + self.points.stop) % 2**64


def points_in(path: Path) -> range:
    """The flat positions of a shard's points, from its name."""
    return range(*map(int, path.stem.split("-")))


def checksum(values: Array) -> int:
    """The sum of the 64-bit words, which does not depend on how values are cut into blocks."""
    return int(values.view("<u8").sum())


def _write_at(descriptor: int, array: Array, offset: int) -> None:
    data = array.ravel().view(np.uint8).data
    while data:
        written = os.pwrite(descriptor, data, offset)
        data, offset = data[written:], offset + written
