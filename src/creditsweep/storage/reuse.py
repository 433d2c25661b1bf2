"""Solving a shard, with every point that an earlier sweep has solved copied instead.

Two points are the same when every number that the kernel reads is the same, bit for bit. So it
does not matter whether a point came from a grid or from a table, nor where it stood.
"""

import threading
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.storage.shards import Shard
from creditsweep.sweeps.plan import Plan

Values = Mapping[str, Array | float]  # by slot


class Earlier:
    """The finished shards of a plan that has the same basis as the one being solved."""

    def __init__(self, plan: Plan, shards: Iterable[Path]) -> None:
        self.plan = plan
        self.shards = [Shard(path, plan.problem) for path in shards]
        self._intact: dict[Path, bool] = {}
        self._lock = threading.Lock()
        every = {n: column for factor in plan.factors for n, column in factor.columns.items()}
        values = plan.problem.values(every)
        self._constants = {name: values[name] for name in plan.problem.constants}
        self._tables = []
        for factor in plan.factors:
            own = {id(column) for column in factor.columns.values()}
            names = [name for name, column in values.items() if id(column) in own]
            keys = _keys(values, names, factor.size)
            order = np.argsort(keys)
            self._tables.append((names, keys[order], order))

    def positions(self, values: Values, size: int) -> Array:
        """Where these points stand in the earlier plan, or -1."""
        found = np.ones(size, bool)
        for name, constant in self._constants.items():
            found &= values[name] == constant
        positions = np.zeros(size, np.int64)
        for names, keys, order in self._tables:
            if not found.any():
                break
            wanted = _keys(values, names, size)
            index = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
            found &= keys[index] == wanted
            positions = positions * len(keys) + order[index]
        return np.where(found, positions, -1)

    def copy(self, values: Values, results: Mapping[str, Array], missing: Array) -> None:
        """Fill the missing results that this plan has, and mark them as no longer missing."""
        positions = self.positions(values, len(missing))
        low, high = positions.min(initial=2**62, where=positions >= 0), positions.max()
        for shard in self.shards:
            start, stop = shard.points.start, shard.points.stop
            if start <= high and low < stop:
                here = missing & (start <= positions) & (positions < stop)
                if here.any() and self._is_intact(shard):
                    for name, array in results.items():
                        array[here] = shard.take(name, positions[here])
                    missing[here] = False

    def _is_intact(self, shard: Shard) -> bool:
        with self._lock:
            if shard.path not in self._intact:
                self._intact[shard.path] = shard.is_intact()
            return self._intact[shard.path]


def solve_shard(
    plan: Plan,
    path: Path,
    threads: int,
    earlier: Iterable[Earlier] = (),
    advance: Callable[[int], object] = lambda points: None,
) -> int:
    """Write one shard, and return how many of its points had to be solved."""
    problem, sources, solved = plan.problem, list(earlier), []

    def results(block: range) -> dict[str, Array]:
        columns = plan.columns(np.arange(block.start, block.stop))
        found, missing = problem.empty(len(block)), np.ones(len(block), bool)
        for source in sources:
            if missing.any():
                source.copy(problem.values(columns), found, missing)
        solved.append(count := int(missing.sum()))
        if count == len(block):
            found = problem.solve(columns, count)
        elif count:
            new = {name: column[missing] for name, column in columns.items()}
            for name, values in problem.solve(new, count).items():
                found[name][missing] = values
        advance(len(block))
        return found

    Shard(path, problem).write(results, threads)
    return sum(solved)


def _keys(values: Values, names: list[str], size: int) -> Array:
    """The bytes of some slots at each point, as strings that can be sorted and searched."""
    table = np.zeros((size, max(1, len(names))))
    for i, name in enumerate(names):
        table[:, i] = values[name]
    return table.view(f"S{8 * table.shape[1]}").ravel()
