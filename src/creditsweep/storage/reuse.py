"""Solving points into a file, with every point that an earlier sweep has solved copied instead.

Two points are the same when every number that the kernel reads is the same, bit for bit. So it
does not matter whether a point came from a grid or from a table, nor where it stood.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack
from typing import NamedTuple, Protocol

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.storage.arrays import Arrays
from creditsweep.sweeps.engine import run_on_threads, split
from creditsweep.sweeps.plan import Plan

Values = Mapping[str, Array | float]  # by slot
_COPY_BYTES = 16 * 2**20
_OPEN_FILES = 200


class Stored(Protocol):
    """A file with some of a plan's points: a shard, or a whole result."""

    points: range

    def reading(self) -> AbstractContextManager[Arrays | None]:
        """Its arrays, or None if it is not as it was written."""


class Earlier(NamedTuple):
    """What is stored of a plan that has the same basis as the one being solved."""

    plan: Plan
    files: Sequence[Stored]


def solve_into(
    target: Arrays,
    plan: Plan,
    threads: int,
    earlier: Iterable[Earlier] = (),
    advance: Callable[[int], object] = lambda points: None,
) -> int:
    """Fill the target, and return how many of its points had to be solved.

    The earlier plans are taken one at a time, so that memory does not grow with their number.
    """
    problem, first = plan.problem, target.points.start
    missing = np.ones(len(target.points), bool)
    for source in earlier:
        _copy(source, plan, target, missing)
        if not missing.any():
            break

    def task(block: range) -> None:
        new = np.flatnonzero(missing[block.start - first : block.stop - first])
        if len(new):
            _update(target, block, new, problem.solve(plan.columns(block.start + new), len(new)))
        advance(len(block))

    run_on_threads(task, split(problem, target.points, threads), threads)
    return int(np.count_nonzero(missing))


def _update(target: Arrays, block: range, where: Array, results: Mapping[str, Array]) -> None:
    for name in target.offsets:
        values = results[name]
        if len(where) < len(block):
            values = target.get(name, block)
            values[where] = results[name]
        target.put(name, block, values)


def _copy(source: Earlier, plan: Plan, target: Arrays, missing: Array) -> None:
    """Copy the missing points that the source has, and mark them as no longer missing."""
    finder, size = _Finder(source.plan), _COPY_BYTES // (plan.problem.bytes_per_point + 200) + 1
    starts = np.array([file.points.start for file in source.files])
    stops = np.array([file.points.stop for file in source.files])
    opened: dict[int, Arrays | None] = {}
    with ExitStack() as stack:
        for i in range(0, len(missing), size):
            block, lacking = target.points[i : i + size], missing[i : i + size]
            where = np.flatnonzero(lacking)
            values = plan.problem.values(plan.columns(block.start + where))
            if finder.excludes(values):
                return
            positions = finder.positions(values, len(where))
            order = np.argsort(positions)
            where, positions = where[order], positions[order]
            lows, highs = np.searchsorted(positions, starts), np.searchsorted(positions, stops)
            for k in np.flatnonzero(lows < highs).tolist():
                if k not in opened:
                    if len(opened) == _OPEN_FILES:
                        stack.close()
                        opened.clear()
                    opened[k] = stack.enter_context(source.files[k].reading())
                if arrays := opened[k]:
                    here = slice(lows[k], highs[k])
                    rows = np.argsort(where[here])
                    found = {n: arrays.take(n, positions[here])[rows] for n in target.offsets}
                    _update(target, block, where[here][rows], found)
                    lacking[where[here]] = False


class _Finder:
    """Finds points in a plan."""

    def __init__(self, plan: Plan) -> None:
        every = {n: column for factor in plan.factors for n, column in factor.columns.items()}
        values = plan.problem.values(every)
        self._constants = {name: _bits(values[name]) for name in plan.problem.constants}
        self._tables = []
        for factor in plan.factors:
            own = {id(column) for column in factor.columns.values()}
            names = [name for name, column in values.items() if id(column) in own]
            keys = _keys(values, names, factor.size)
            order = None if (keys[:-1] < keys[1:]).all() else np.argsort(keys)
            self._tables.append((names, keys if order is None else keys[order], order))

    def excludes(self, values: Values) -> bool:
        """Whether a number is constant here and in the plan, and differs."""
        both = (name for name in self._constants if np.ndim(values[name]) == 0)
        return any(_bits(values[name]) != self._constants[name] for name in both)

    def positions(self, values: Values, size: int) -> Array:
        """Where these points stand in the plan, or -1."""
        found = np.ones(size, bool)
        for name, constant in self._constants.items():
            found &= _bits(values[name]) == constant
        positions = np.zeros(size, np.int64)
        for names, keys, order in self._tables:
            wanted = _keys(values, names, size)
            index = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
            found &= keys[index] == wanted
            positions = positions * len(keys) + (index if order is None else order[index])
        return np.where(found, positions, -1)


def _bits(values: Array | float) -> Array:
    return np.asarray(values, float).view(np.int64)


def _keys(values: Values, names: list[str], size: int) -> Array:
    """The bits of some slots at each point, in a form that can be sorted and searched."""
    if len(names) == 1:
        return np.broadcast_to(_bits(values[names[0]]), size)
    table = np.zeros((size, max(1, len(names))))
    for i, name in enumerate(names):
        table[:, i] = values[name]
    return table.view(f"S{8 * table.shape[1]}").ravel()
