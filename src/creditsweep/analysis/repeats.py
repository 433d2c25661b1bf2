"""Solving a point once where a derived model asks for it many times.

A point's result depends on its parameters alone, so a repeated point can be copied.
"""

import threading
from collections import OrderedDict
from dataclasses import replace

import numpy as np

from creditsweep.modelling.model import Array, Batch
from creditsweep.sweeps.problem import solve_batch

_WORTH_KEEPING = 3e-4  # seconds a point: a cheaper one is solved about as fast as it is looked up
_KEPT_BYTES = 32 * 2**20
_ARRAY_BYTES = 150  # what Python adds to each kept array


class Memory:
    """Solves the batches of one model, and keeps its latest results if they were slow to get."""

    def __init__(self) -> None:
        self._kept: OrderedDict[object, dict[str, Array]] = OrderedDict()
        self._lock = threading.Lock()

    def solve(self, batch: Batch) -> dict[str, Array]:
        """As `solve_batch`."""
        if batch.model.cost(batch.setup).seconds_per_point < _WORTH_KEEPING:
            return solve_batch(batch)
        keys = [(batch.setup.outputs, row.tobytes()) for row in _numbers(batch)]
        with self._lock:
            found = {key: self._kept.pop(key) for key in keys if key in self._kept}
            self._kept.update(found)  # as the latest
        if new := {key: i for i, key in enumerate(keys) if key not in found}:
            solved = solve_batch(_rows(batch, np.array(list(new.values()))))
            for i, key in enumerate(new):
                found[key] = {name: x[i].copy() for name, x in solved.items()}
            room = _KEPT_BYTES // sum(x[0].nbytes + _ARRAY_BYTES for x in solved.values())
            with self._lock:
                self._kept.update(found)
                while len(self._kept) > room:
                    self._kept.popitem(last=False)
        return {name: np.array([found[key][name] for key in keys]) for name in found[keys[0]]}

    def solve_distinct(self, batch: Batch) -> dict[str, Array]:
        """As `solve`, for a batch in which many points are the same."""
        bits = _numbers(batch).view(np.int64)  # so that NaN equals NaN
        varies = (bits != bits[0]).any(axis=0)
        varies[0] = True
        rows = np.ascontiguousarray(bits[:, varies]).view(f"V{8 * varies.sum()}").ravel()
        _, first, where = np.unique(rows, return_index=True, return_inverse=True)
        return {name: x[where] for name, x in self.solve(_rows(batch, first)).items()}


def _numbers(batch: Batch) -> Array:
    """Every number that the solver reads, with a row a point."""
    records = [np.ascontiguousarray(x) for x in (batch.points, batch.borrowers) if x.nbytes]
    return np.hstack([x.view(float).reshape(len(batch), -1) for x in records])


def _rows(batch: Batch, rows: Array) -> Batch:
    return replace(batch, points=batch.points[rows], borrowers=batch.borrowers[rows])
