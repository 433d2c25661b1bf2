"""Shard files: the results of a range of points, one record a point, then a checksum.

A shard is named `<start>-<stop>.shard` and lies beside its `plan.json`. Shards are working
files: only the code that wrote them reads them, because its hash is part of their folder's name.
"""

import os
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from creditsweep.atomic import replacing
from creditsweep.model import Array
from creditsweep.sweeps.engine import run_on_threads, split
from creditsweep.sweeps.problem import Problem

_READ_WORDS = 2**20


class Shard:
    """One shard of a problem's results. The file need not exist."""

    def __init__(self, path: Path, problem: Problem) -> None:
        self.path = path
        self.problem = problem
        self.points = range(*map(int, path.stem.split("-")))
        self.record = np.dtype([(name, "<f8", shape) for name, shape in problem.shapes.items()])
        self.size = len(self.points) * self.record.itemsize

    def write(self, fill: Callable[[range, Array], object], threads: int) -> None:
        """Write the file block by block. `fill(block, records)` supplies each block's results."""
        sums = []
        with replacing(self.path) as temporary, temporary.open("wb", buffering=0) as file:

            def task(block: range) -> None:
                records = np.empty(len(block), self.record)
                fill(block, records)
                sums.append(checksum(records))
                _write_at(file.fileno(), records, self._offset(block.start))

            run_on_threads(task, split(self.problem, self.points, threads), threads)
            _write_at(file.fileno(), np.array([self._seal(sum(sums))], "<u8"), self.size)

    def read(self, block: range) -> Array:
        """The records of consecutive points."""
        return np.fromfile(self.path, self.record, len(block), offset=self._offset(block.start))

    def take(self, positions: Array) -> Array:
        """The records of any points."""
        records = np.memmap(self.path, self.record, "r", shape=len(self.points))
        return np.asarray(records[positions - self.points.start])

    def is_whole(self) -> bool:
        """Whether the file exists and has the right length."""
        return self.path.is_file() and self.path.stat().st_size == self.size + 8

    def matches(self, total: int) -> bool:
        """Whether the sum of the checksums of all its records is the one that was stored."""
        return self._seal(total) == int(np.fromfile(self.path, "<u8", 1, offset=self.size)[0])

    def is_intact(self) -> bool:
        """Whether the file is as it was written. This reads all of it."""
        step = max(1, 8 * _READ_WORDS // self.record.itemsize)
        blocks = (self.points[i : i + step] for i in range(0, len(self.points), step))
        return self.is_whole() and self.matches(sum(checksum(self.read(b)) for b in blocks))

    def _offset(self, position: int) -> int:
        return (position - self.points.start) * self.record.itemsize

    def _seal(self, total: int) -> int:
        # With the range in it, neither a file of zeros nor another shard's file passes.
        return (total + self.points.start + self.points.stop) % 2**64


def checksum(records: Array) -> int:
    """The sum of the 64-bit words, which does not depend on how records are cut into blocks."""
    return int(records.view("<u8").sum())


def store(records: Array, where: Array | slice, results: Mapping[str, Array]) -> None:
    """Put a solver's results into records."""
    for name, values in results.items():
        records[name][where] = values


def _write_at(descriptor: int, array: Array, offset: int) -> None:
    data = array.view(np.uint8).data
    while data:
        written = os.pwrite(descriptor, data, offset)
        data, offset = data[written:], offset + written
