"""Calling a user's function on some points, and turning whatever happens into statuses."""

import math
import time
from collections.abc import Callable, Mapping, MutableSequence, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from creditsweep.base.errors import quoted, unknown
from creditsweep.modelling.model import Array, Batch, Parameter
from creditsweep.own.returned import POINTS, Mistake, as_output

_TURN_SECONDS = 0.05  # after which results are handed back: the most that a crash can lose
_TURN_BYTES = 2**25
_TYPES = {"real": float, "integer": np.int64, "switch": bool}


class Unsolved(Exception):
    """Raise it with the name of a declared status, to give a point that status."""


@dataclass(frozen=True)
class Function:
    """The solver of a model that `define_model` declared.

    Called directly, it solves in this process. `own.workers` runs it where it can do no harm.
    """

    function: Callable[..., Mapping[str, Any]]
    declared: tuple[str, ...]  # the statuses that the function may give
    vectorised: bool
    timeout: float | None

    def __call__(self, batch: Batch) -> dict[str, Array]:
        return Turn(self, batch, [0, 0], Exception).solve(math.inf)


class Turn:
    """Solves the first points of a batch, with `running` holding the range of the current call.

    `faults` has the first exception of each kind, and the position of its point.
    """

    def __init__(
        self,
        solver: Function,
        batch: Batch,
        running: MutableSequence[int],
        caught: type[BaseException],
    ) -> None:
        self.solver, self.batch, self.running, self._caught = solver, batch, running, caught
        self.faults: dict[object, tuple[BaseException, int]] = {}
        self.needs_single_points: BaseException | None = None
        model = batch.model
        self._codes = {name: model.code(name) for name in solver.declared}
        self._exception, self._not_finite = model.code("exception"), model.code("not_finite")
        # Every output counts, so that a status does not depend on which are asked for.
        self._axes = {o.name: {d: batch.coordinates[d] for d in o.dims} for o in model.outputs}
        self._results: dict[str, Array] = {}

    def solve(self, seconds: float = _TURN_SECONDS) -> dict[str, Array]:
        """The results of as many points as were begun within some time, and at least of one."""
        shapes = {name: tuple(map(len, axes.values())) for name, axes in self._axes.items()}
        size = len(self.batch)
        if seconds < math.inf:
            size = min(size, 1 + _TURN_BYTES // (8 + 8 * sum(map(math.prod, shapes.values()))))
        self._results = {name: np.empty((size, *shape)) for name, shape in shapes.items()}
        self._results |= {"residual": np.full(size, np.nan), "status": np.zeros(size, np.int8)}
        if self.solver.vectorised:
            self._together(range(size))
        else:
            size = self._each(size, time.monotonic() + seconds)
        status = self._results["status"][:size]
        for name in shapes:
            if (missing := np.isnan(self._results[name][:size])).any():
                status[(status == 0) & missing.reshape(size, -1).any(axis=1)] = self._not_finite
        wanted = (*self.batch.setup.outputs, "residual", "status")
        return {name: self._results[name][:size] for name in wanted}

    def _each(self, size: int, deadline: float) -> int:
        parameters, running = self.batch.model.parameters, self.running
        names = [p.name for p in parameters]
        columns = [_typed(p, self.batch[p.name][:size]).tolist() for p in parameters]
        for i, values in enumerate(zip(*columns, strict=True)):
            running[0], running[1] = i, i + 1
            try:
                self._store(self.solver.function(**dict(zip(names, values, strict=True))), i, {})
            except self._caught as error:
                self._fail(error, i)
            if time.monotonic() > deadline:
                return i + 1
        return size

    def _together(self, points: range) -> None:
        """One call for all the points. If it fails they are halved, to find those at fault."""
        self.running[0], self.running[1] = points.start, points.stop
        place, size = slice(points.start, points.stop), len(points)
        # With as many points as labels, an output that is transposed would go unnoticed.
        ambiguous = size > 1 and any(size == len(x) for x in self.batch.coordinates.values())
        arguments = {p.name: _typed(p, self.batch[p.name][place]) for p in self._parameters(False)}
        for parameter in self._parameters(True):
            choices = self.batch[parameter.name][place]
            arguments[parameter.name] = parameter.choices[int(choices[0])]  # type: ignore[assignment]
            ambiguous |= bool(np.ptp(choices))
        failure = None
        if not ambiguous:
            try:
                returned = self.solver.function(**arguments)
                self._store(returned, place, {POINTS: np.arange(size)})
                if "status" in returned:
                    self._results["status"][place] = self._statuses(returned["status"], size)
                return
            except self._caught as error:
                if size == 1:
                    self._fail(error, points.start)
                    return
                failure = error
        self._together(points[: size // 2])
        self._together(points[size // 2 :])
        if failure and not self._results["status"][place].any():
            self.needs_single_points = failure

    def _parameters(self, choices: bool) -> list[Parameter]:
        return [p for p in self.batch.model.parameters if (p.type == "choice") == choices]

    def _store(self, returned: Any, place: int | slice, first: Mapping[str, Array]) -> None:
        if type(returned) is not dict and not hasattr(returned, "keys"):
            raise Mistake(f"the function returned {quoted(returned)}, and must return a dict")
        for name, axes in self._axes.items():
            if name not in returned:
                raise Mistake(self._lacking(name, returned.keys()))
            value = returned[name]
            if axes or first or not isinstance(value, float):
                value = as_output(name, value, {**first, **axes})
            self._results[name][place] = value
        if "residual" in returned:
            value = returned["residual"]
            self._results["residual"][place] = as_output(
                "residual", value, first if np.ndim(value) else {}
            )

    def _lacking(self, name: str, returned: Sequence[Any]) -> str:
        others = [key for key in returned if key not in self._results]
        instead = f", but {', '.join(map(quoted, others[:5]))}" if others else ""
        return f"the function does not return the output '{name}'{instead}"

    def _statuses(self, names: Any, size: int) -> Array:
        names = np.asarray(names)
        if names.dtype.kind not in "UOT" or names.shape not in ((), (size,)):
            raise Mistake("'status' must have the name of a status, or 'ok', for each point")
        codes = np.zeros(size, np.int8)
        names = np.broadcast_to(names, size)
        failed = np.flatnonzero(names != "ok")
        for name, code in {**self._codes, "": 0}.items():
            here = names[failed] == name
            codes[failed[here]], failed = code, failed[~here]
        if len(failed):
            raise Mistake(self._undeclared(str(names[failed[0]])))
        return codes

    def _undeclared(self, name: str) -> str:
        return unknown("status", name, self._codes, "Declare it under `failures`.").rstrip(".")

    def _fail(self, error: BaseException, i: int) -> None:
        code = self._exception
        if isinstance(error, Unsolved):
            if str(error) in self._codes:
                self._results["status"][i] = self._codes[str(error)]
                return
            error = Mistake(self._undeclared(str(error)))
        elif isinstance(error, SystemExit) and "crashed" not in self._codes:
            code = self.batch.model.code("crashed")
        self._results["status"][i] = code
        kind = i if isinstance(error, SystemExit) else type(error)
        self.faults.setdefault(kind, (error, i))


def point_in_words(batch: Batch, i: int) -> str:
    """The parameters of one point, as they would be passed to `creditsweep.solve`."""
    values = {p.name: _typed(p, batch[p.name][i : i + 1]).item() for p in batch.model.parameters}
    return ", ".join(f"{name}={value!r}" for name, value in values.items())


def _typed(parameter: Parameter, values: Array) -> Array:
    if parameter.type == "choice":
        return np.array(parameter.choices)[values.astype(int)]
    return values.astype(_TYPES[parameter.type])
