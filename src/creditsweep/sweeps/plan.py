"""A validated sweep with every default filled in. Solve jobs read nothing else."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.metadata import version
from typing import Any, Self

import numpy as np

from creditsweep.base.source import digest
from creditsweep.modelling.model import Array, Model, Parameter, Preset, Setup, Value
from creditsweep.sweeps import design
from creditsweep.sweeps.design import Factor
from creditsweep.sweeps.problem import Problem, Slot
from creditsweep.sweeps.registry import load_model, model_hash, modules_hash

PRESET = "preset"  # the axis or the column of presets


@dataclass(frozen=True)
class Plan:
    """The keys of a config entry, resolved.

    `fixed` and `borrowers` hold every value that is not swept. `cases` holds whole columns, with
    the labels under `case`. `tied` has the `values` of each parameter that moves `along` an axis of
    the grid. Where the preset varies, its names are an axis or a column, the parameters in which
    the presets differ are tied to it or are further columns, `implied` names these, and `preset` is
    the first. A derived parameter that is not set is NaN.

    A `wrapper` derives another model: it has the result's `kind`, the `module` and `options` that
    `Problem` uses, and as `entry` any keys of a sweep that it stands for.
    """

    reference: str
    preset: str
    fixed: Mapping[str, Value]
    borrowers: Mapping[str, Mapping[str, Value]]
    grid: Mapping[str, Any]
    sample: Mapping[str, Any]
    cases: Mapping[str, list[Any]]
    outputs: list[str]
    wrapper: Mapping[str, Any] = field(default_factory=dict)
    question: str = ""
    tied: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    implied: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """The plan as data that JSON can hold."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        return cls(**data)

    @cached_property
    def problem(self) -> Problem:
        """What solves this plan's points."""
        model = load_model(self.reference)
        values = {p.name: p.default for p in model.parameters}
        values |= {**self.calibration.values, **{n: x for n, x in self.fixed.items() if x == x}}
        constants = dict(self.fixed)
        for borrower, own in self.borrowers.items():
            constants |= {Slot(model.parameter(n), borrower).name: x for n, x in own.items()}
        setup = Setup(values, tuple(self.borrowers), tuple(self.outputs))
        return Problem(self.reference, setup, constants, self.wrapper)

    @property
    def model(self) -> Model:
        """The model's declaration."""
        return self.problem.model

    @property
    def calibration(self) -> Preset:
        """The preset that the sweep starts from."""
        return self.presets[0]

    @cached_property
    def presets(self) -> list[Preset]:
        """The presets that any point starts from."""
        declared = {preset.name: preset for preset in load_model(self.reference).presets}
        return [declared[name] for name in dict.fromkeys(self.preset_labels or [self.preset])]

    @property
    def preset_labels(self) -> list[str]:
        """The presets along an axis or the cases. A parameter called `preset` holds numbers."""
        given = self.grid.get(PRESET, self.cases.get(PRESET))
        return given if isinstance(given, list) and isinstance(given[0], str) else []

    @cached_property
    def sizes(self) -> dict[str, int]:
        """The sweep's dimensions and their lengths."""
        sizes = {name: design.axis_size(axis) for name, axis in self.grid.items()}
        if self.sample:
            sizes["sample"] = design.sample_size(self.sample)
        if self.cases:
            sizes["case"] = len(self.cases["case"])
        return sizes

    @property
    def points(self) -> int:
        """The number of points."""
        return math.prod(self.sizes.values())

    @property
    def result_bytes(self) -> int:
        """The size of the result's variables. A status takes one byte."""
        return self.points * (self.problem.bytes_per_point - 7)

    @cached_property
    def factors(self) -> list[Factor]:
        """The swept values along each dimension."""
        text = [PRESET] if self.preset_labels else []
        tables = {
            name: {} if name in text else {name: design.axis_values(axis)}
            for name, axis in self.grid.items()
        }
        for name, tie in self.tied.items():
            tables[tie["along"]][name] = design.axis_values(tie["values"])
        if self.sample:
            parameters = {name: self.slot(name).parameter for name in self.sample["ranges"]}
            tables["sample"] = design.sample_columns(self.sample, parameters)
        if self.cases:
            numeric = [name for name in self.cases if name not in ("case", *text)]
            tables["case"] = {name: np.array(self.cases[name], float) for name in numeric}
        return [Factor(name, self.sizes[name], columns) for name, columns in tables.items()]

    def columns(self, positions: Array) -> dict[str, Array]:
        """The swept values at flat positions."""
        return design.columns_at(self.factors, positions)

    def slot(self, name: str) -> Slot:
        """What a name sets. A bare per-borrower name gives a slot without a borrower."""
        return self._slots[name]

    @cached_property
    def _slots(self) -> dict[str, Slot]:
        return named_slots(self.model.parameters, tuple(self.borrowers))

    @property
    def source_hash(self) -> str:
        """A hash of the model's code."""
        own = model_hash(self.reference)
        return digest(own, modules_hash(self.wrapper["module"])) if self.wrapper else own

    @property
    def basis(self) -> str:
        """A hash of all that decides a point's stored result, apart from its parameters."""
        problem = self.problem
        return digest(
            self.source_hash,
            _machinery_hash(),
            library_versions(),
            self.wrapper,
            problem.setup.borrowers,
            problem.shapes,
        )

    @cached_property
    def key(self) -> str:
        """A hash of all that decides the result. Where a user's model file lies is no part."""
        return digest(self.basis, {**self.to_dict(), "reference": None})


def named_slots(parameters: tuple[Parameter, ...], borrowers: tuple[str, ...]) -> dict[str, Slot]:
    """Every name that a config may set: bare names, and per-borrower names with a prefix."""
    own = [Slot(p, borrower) for p in parameters if p.per_borrower for borrower in borrowers]
    return {slot.name: slot for slot in (*map(Slot, parameters), *own)}


@cache
def library_versions() -> dict[str, str]:
    """The versions of the libraries that compute a result."""
    return {name: version(name) for name in ("numba", "numpy", "scipy")}


@cache
def _machinery_hash() -> str:
    return modules_hash("creditsweep.storage.shards", "creditsweep.sweeps.plan")
