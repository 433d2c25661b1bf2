"""Results in a file as plain arrays, each at a known offset.

Shards and NetCDF results both hold them so. One class therefore writes, copies and reuses either,
from any number of threads.
"""

import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.sweeps.problem import Problem

_PIECE_BYTES = 4 * 2**20


@dataclass(frozen=True)
class Arrays:
    """A problem's variables at a range of flat positions, in an open file."""

    descriptor: int
    problem: Problem
    points: range
    offsets: Mapping[str, int]

    def put(self, name: str, block: range, values: Array) -> None:
        """Write a variable's values at consecutive points."""
        write_at(self.descriptor, np.ascontiguousarray(values, kind(name)), self._at(name, block))

    def get(self, name: str, block: range) -> Array:
        """A variable's values at consecutive points."""
        values = np.empty((len(block), *self.problem.shapes[name]), kind(name))
        data, offset = values.reshape(-1).view(np.uint8).data, self._at(name, block)
        while data:
            if not (count := os.preadv(self.descriptor, [data], offset)):
                raise OSError("a file ends too soon")
            data, offset = data[count:], offset + count
        return values

    def take(self, name: str, positions: Array) -> Array:
        """A variable's values at any points, given in rising order."""
        cuts = np.flatnonzero(np.diff(positions // self._most(name))) + 1
        parts = np.split(positions, cuts)
        return np.concatenate([self.get(name, range(x[0], x[-1] + 1))[x - x[0]] for x in parts])

    def pieces(self, name: str) -> Iterator[tuple[range, Array]]:
        """All of a variable, a little at a time."""
        for i in range(0, len(self.points), most := self._most(name)):
            yield (block := self.points[i : i + most]), self.get(name, block)

    def _most(self, name: str) -> int:
        return max(1, _PIECE_BYTES // max(1, width(self.problem, name)))

    def _at(self, name: str, block: range) -> int:
        return self.offsets[name] + (block.start - self.points.start) * width(self.problem, name)


def kind(name: str) -> np.dtype:
    """How a variable is stored."""
    return np.dtype("i1" if name == "status" else "f8")


def width(problem: Problem, name: str) -> int:
    """The bytes of a variable at one point."""
    return kind(name).itemsize * math.prod(problem.shapes[name])


def write_at(descriptor: int, array: Array, offset: int) -> None:
    """Write all of an array's bytes."""
    data = array.reshape(-1).view(np.uint8).data
    while data:
        written = os.pwrite(descriptor, data, offset)
        data, offset = data[written:], offset + written
