"""A model with everything settled but the swept values: the one way to call a solver."""

import importlib
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np

from creditsweep.inputs.text import signs_in_words
from creditsweep.modelling.model import Array, Batch, Cost, Model, Parameter, Setup, Value
from creditsweep.sweeps.registry import load_model


@dataclass(frozen=True)
class Slot:
    """One number that a kernel reads: a parameter, for one borrower type if it has those."""

    parameter: Parameter
    borrower: str | None = None

    @property
    def name(self) -> str:
        """The name that sets this number alone."""
        name = self.parameter.name
        return f"{prefix(self.borrower)}_{name}" if self.borrower else name

    @property
    def long_name(self) -> str:
        """The number in words."""
        return self.parameter.long_name + (f", {self.borrower}" if self.borrower else "")

    def number(self, value: Value) -> float:
        """A value as kernels read it: a choice by its position."""
        is_choice = self.parameter.type == "choice"
        return self.parameter.choices.index(str(value)) if is_choice else float(value)

    def put(self, batch: Batch, values: Array | float) -> None:
        """Set this number at a batch's points. Without a borrower, set it for every type."""
        types = batch.setup.borrowers.index(self.borrower) if self.borrower else ...
        batch[self.parameter.name].T[types] = values


@cache
def prefix(borrower: str) -> str:
    """A borrower type as it stands in a name: `Buy-to-let` as `buy_to_let`, `A+` as `a_plus`."""
    if re.fullmatch(r"\w{1,64}", borrower):
        return borrower
    return "_".join(re.findall(r"\w+", signs_in_words(borrower).lower()))[:64]


def slots(model: Model, borrowers: tuple[str, ...]) -> list[Slot]:
    """Every number that the model's kernel reads."""
    return [
        Slot(parameter, borrower)
        for parameter in model.parameters
        for borrower in (borrowers if parameter.per_borrower else (None,))
    ]


@dataclass(frozen=True)
class Problem:
    """Solves blocks of points. It pickles as plain data, so any dask worker can run it.

    A slot that is not in `constants` is swept, by its own name or else by its parameter's.
    `wrapper` names a module whose `wrap(reference, options)` derives another model from this one,
    as a search for the best policy does.
    """

    reference: str
    setup: Setup
    constants: Mapping[str, Value]
    wrapper: Mapping[str, Any] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (self.reference, self.setup, self.constants, self.wrapper)

    @cached_property
    def model(self) -> Model:
        """The declaration."""
        if self.wrapper:
            module = importlib.import_module(self.wrapper["module"])
            return module.wrap(self.reference, self.wrapper["options"])
        return load_model(self.reference)

    @cached_property
    def cost(self) -> Cost:
        """The rough cost of a point."""
        return self.model.cost(self.setup)

    @cached_property
    def slots(self) -> list[Slot]:
        """Every number that the kernel reads."""
        return slots(self.model, self.setup.borrowers)

    @cached_property
    def coordinates(self) -> dict[str, Array]:
        """The labels along the model's own dimensions."""
        return self.model.coordinates(self.setup)

    @cached_property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape at one point of each variable of the result."""
        outputs = {
            name: tuple(len(self.coordinates[dim]) for dim in self.model.output(name).dims)
            for name in self.setup.outputs
        }
        return {**outputs, "status": (), "residual": ()}

    @cached_property
    def bytes_per_point(self) -> int:
        """The size of one point's result, with every number as float64."""
        return 8 * sum(math.prod(shape) for shape in self.shapes.values())

    def values(self, columns: Mapping[str, Array]) -> dict[str, Array | float]:
        """What each slot holds at the points with these swept values."""
        values: dict[str, Array | float] = {}
        for slot in self.slots:
            if (name := slot.name) in self.constants:
                values[name] = slot.number(self.constants[name])
            else:
                values[name] = columns[name if name in columns else slot.parameter.name]
        return values

    def solve(self, columns: Mapping[str, Array], size: int) -> dict[str, Array]:
        """The results at `size` points."""
        return solve_batch(self.batch(columns, size))

    def batch(self, columns: Mapping[str, Array], size: int) -> Batch:
        """What the solver is given for `size` points."""
        points = np.empty(size, self.model.record_type())
        borrowers = np.empty((size, len(self.setup.borrowers)), self.model.record_type(True))
        values = self.values(columns)
        for slot in self.slots:
            records = points
            if slot.borrower:
                records = borrowers[:, self.setup.borrowers.index(slot.borrower)]
            records[slot.parameter.symbol] = values[slot.name]
        return Batch(self.model, self.setup, points, borrowers, self.coordinates)

    def empty(self, size: int) -> dict[str, Array]:
        """Arrays for the results at `size` points, not yet filled."""
        return {
            name: np.empty((size, *shape), np.int8 if name == "status" else float)
            for name, shape in self.shapes.items()
        }


def solve_batch(batch: Batch) -> dict[str, Array]:
    """Call a model's solver, and blank every number at the points that are not ok."""
    solver = batch.model.solver
    solve = importlib.import_module(solver).solve if isinstance(solver, str) else solver
    with np.errstate(all="ignore"):
        solved = solve(batch)
    status = np.asarray(solved["status"], np.int8)
    failed = np.flatnonzero(status)
    results = {"status": status}
    for name in (*batch.setup.outputs, "residual"):
        results[name] = np.require(solved[name], float, ["C", "W"])
        results[name][failed] = np.nan
    return results
