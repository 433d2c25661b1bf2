"""Shard files: the results of a range of points, variable by variable, then a checksum.

A shard is named `<start>-<stop>.shard` and lies beside its `plan.json`. Shards are working
files: only the code that wrote them reads them, because its hash is part of their folder's name.
"""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import xxhash

from creditsweep.base.atomic import replacing
from creditsweep.storage.arrays import Arrays, width
from creditsweep.sweeps.problem import Problem


class Shard:
    """One shard of a problem's results. The file need not exist."""

    def __init__(self, path: Path, problem: Problem) -> None:
        self.path = path
        self.problem = problem
        self.points = points_in(path)
        self._size = 0
        self._offsets = {}
        for name in problem.shapes:
            self._offsets[name] = self._size
            self._size += len(self.points) * width(problem, name)

    @contextmanager
    def writing(self) -> Iterator[Arrays]:
        """Arrays to fill, which become the file if the block succeeds."""
        with replacing(self.path) as temporary, temporary.open("w+b") as file:
            file.truncate(self._size)
            yield (arrays := self._arrays(file.fileno()))
            file.seek(self._size)
            file.write(_checksum(arrays))

    @contextmanager
    def reading(self) -> Iterator[Arrays | None]:
        """The arrays, or None if the file is missing or not as it was written."""
        with ExitStack() as stack:
            try:
                arrays = self._arrays(stack.enter_context(self.path.open("rb")).fileno())
                intact = os.pread(arrays.descriptor, 9, self._size) == _checksum(arrays)
            except OSError:
                intact = False
            yield arrays if intact else None

    def _arrays(self, descriptor: int) -> Arrays:
        return Arrays(descriptor, self.problem, self.points, self._offsets)


def points_in(path: Path) -> range:
    """The flat positions of a shard's points, from its name."""
    return range(*map(int, path.stem.split("-")))


def _checksum(arrays: Arrays) -> bytes:
    total = xxhash.xxh3_64(str(arrays.points).encode())  # so that no other shard's file passes
    for name in arrays.offsets:
        for _, values in arrays.pieces(name):
            total.update(values.data)
    return total.digest()
