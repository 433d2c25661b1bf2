"""What a model declares: parameters, presets, outputs, statuses and a batch solver.

Validation, `describe`, the NetCDF attributes, axis labels and the docs' tables all come from
these declarations. A declaration imports neither numba nor a plotting library.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Value = float | int | str


@dataclass(frozen=True)
class Parameter:
    """One input of a model.

    The bounds say where the value has a meaning; a config outside them is refused. A paper's
    assumptions belong in the solver, which reports a broken one as a status.
    """

    name: str
    symbol: str  # the field that kernels read
    default: Value
    long_name: str
    _: KW_ONLY
    units: str = "1"
    percent: bool = False  # stored as a fraction, drawn in percent
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    infinite: bool = False  # whether `inf` is allowed, as for a limit that is off
    type: Literal["real", "integer", "switch", "choice"] = "real"  # a switch is 0 or 1
    choices: tuple[str, ...] = ()  # kernels see the position of the choice
    sweepable: bool = True  # false for a choice, and for what sets the length of a dimension
    per_borrower: bool = False
    ours: bool = False  # whether the default is our choice rather than the paper's
    derived: bool = False  # unless it is set, the solver is given NaN and computes it

    def admits(self, value: float) -> bool:
        """Whether a number lies within the bounds."""
        return (
            (math.isfinite(value) or (self.infinite and value == math.inf))
            and (self.above is None or value > self.above)
            and (self.at_least is None or value >= self.at_least)
            and (self.below is None or value < self.below)
            and (self.at_most is None or value <= self.at_most)
        )

    @property
    def allowed(self) -> str:
        """The valid values, in words."""
        if self.type == "choice":
            return "one of " + ", ".join(self.choices)
        if self.type == "switch":
            return "true or false"
        bounds = {
            "above": self.above,
            "at least": self.at_least,
            "below": self.below,
            "at most": self.at_most,
        }
        limits = " and ".join(f"{word} {x:.12g}" for word, x in bounds.items() if x is not None)
        kind = "a whole number" if self.type == "integer" else "a number"
        return f"{kind} {limits}".strip() + (", or inf" if self.infinite else "")


@dataclass(frozen=True)
class Preset:
    """A named calibration: the values that differ from the parameters' defaults.

    A per-borrower parameter in `values` is common to all types. Values in `borrowers` belong to
    one type, and are dropped when a sweep brings its own types.
    """

    name: str
    description: str
    values: Mapping[str, Value] = field(default_factory=dict)
    borrowers: Mapping[str, Mapping[str, Value]] = field(default_factory=dict)
    ours: bool = False  # whether we chose or re-estimated any of its values


@dataclass(frozen=True)
class Setup:
    """What all points of a sweep have in common."""

    values: Mapping[str, Value]  # by name; a swept parameter has its calibrated value here
    borrowers: tuple[str, ...]
    outputs: tuple[str, ...]


@dataclass(frozen=True)
class Dimension:
    """A dimension of the outputs, such as `regime` or `period`.

    `borrower` is not declared: every model with per-borrower parameters has it.
    """

    name: str
    long_name: str
    values: Sequence[Value] | Callable[[Setup], Sequence[Value] | Array]
    _: KW_ONLY
    units: str = "1"
    percent: bool = False
    labels: Mapping[str, Sequence[str]] = field(default_factory=dict)  # further text coordinates


@dataclass(frozen=True)
class Output:
    """One result of a model, stored as float64 with the sweep's axes in front of `dims`."""

    name: str
    long_name: str
    dims: tuple[str, ...] = ()
    _: KW_ONLY
    units: str = "1"
    percent: bool = False
    default: bool = True  # whether a sweep that lists no `outputs` gets it
    at_least: float | None = None  # the range in which a value has a meaning
    at_most: float | None = None
    attrs: Mapping[str, str] = field(default_factory=dict, hash=False)  # further ones, to store


@dataclass(frozen=True)
class Status:
    """A reason why a point has no result."""

    name: str
    meaning: str


OK = Status("ok", "The point is solved.")


@dataclass(frozen=True)
class Quantity:
    """An output at given labels of its own dimensions."""

    output: str
    at: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Cost:
    """A rough cost on one core, which sizes blocks, shards and cluster requests."""

    seconds_per_point: float
    megabytes_per_thread: float = 50
    threaded: bool = True  # false for a solver that holds the GIL


@dataclass(frozen=True)
class Model:
    """A model as the rest of the package sees it.

    `solver` is a function, or names a module with one called `solve`, so that declaring a model
    compiles nothing. For a `Batch` it returns `status`, `residual` and every output asked for,
    with the points along the first axis. It is called from several threads at once, never raises
    for a bad point, and gives each point a result that depends on that point's parameters alone.
    The caller blanks the points that are not ok.

    `figures` and `published` name the modules that `creditsweep.modelling.exhibits` describes.
    """

    name: str
    _: KW_ONLY
    question: str
    paper: str
    parameters: tuple[Parameter, ...]
    outputs: tuple[Output, ...]
    failures: tuple[Status, ...]  # numbered from 1; stored codes are permanent, so only append
    residual: str  # what the `residual` variable measures
    solver: "str | Callable[[Batch], dict[str, Array]]"
    cost: Callable[[Setup], Cost]
    presets: tuple[Preset, ...] = (Preset("baseline", "The parameters' defaults."),)
    dimensions: tuple[Dimension, ...] = ()
    headline: tuple[Quantity, ...] = ()  # what the figures of any sweep show
    figures: str | None = None
    published: str | None = None
    limitations: tuple[str, ...] = ()  # sentences that a reader of any result should know
    notes: tuple[str, ...] = ()  # how a user's file was read, for `check` and `describe`

    @property
    def statuses(self) -> tuple[Status, ...]:
        """Every status, in the order of its code."""
        return (OK, *self.failures)

    @property
    def default_preset(self) -> Preset:
        """The first preset."""
        return self.presets[0]

    @property
    def has_borrowers(self) -> bool:
        """Whether the model takes a list of borrower types."""
        return any(p.per_borrower for p in self.parameters)

    def code(self, status: str) -> int:
        """The stored code of a status."""
        return [s.name for s in self.statuses].index(status)

    def parameter(self, name: str) -> Parameter:
        """The parameter of that name."""
        return self._parameters[name]

    def output(self, name: str) -> Output:
        """The output of that name."""
        return self._outputs[name]

    def record_type(self, per_borrower: bool = False) -> np.dtype[Any]:
        """The record that kernels read: one float64 field for each symbol."""
        return np.dtype(
            [(p.symbol, "f8") for p in self.parameters if p.per_borrower == per_borrower]
        )

    def all_dimensions(self, setup: Setup) -> dict[str, Dimension]:
        """The declared dimensions by name, with `borrower` where the model has it."""
        borrower = [Dimension("borrower", "borrower type", setup.borrowers)]
        return {d.name: d for d in (*(borrower if setup.borrowers else ()), *self.dimensions)}

    def coordinates(self, setup: Setup) -> dict[str, Array]:
        """The labels along each of the model's own dimensions."""
        return {
            name: np.asarray(d.values(setup) if callable(d.values) else d.values)
            for name, d in self.all_dimensions(setup).items()
        }

    @cached_property
    def _parameters(self) -> dict[str, Parameter]:
        return {p.name: p for p in self.parameters}

    @cached_property
    def _outputs(self) -> dict[str, Output]:
        return {o.name: o for o in self.outputs}


@dataclass(frozen=True)
class Batch:
    """A block of points for a solver.

    A kernel takes `p = points[i]` and reads `p.beta`; for borrower type j it takes
    `borrowers[i, j]`.
    """

    model: Model
    setup: Setup
    points: Array  # records, shape (points,)
    borrowers: Array  # records, shape (points, borrower types)
    coordinates: Mapping[str, Array]

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, name: str) -> Array:
        """The values of a parameter, by name."""
        parameter = self.model.parameter(name)
        return (self.borrowers if parameter.per_borrower else self.points)[parameter.symbol]

    def wants(self, *outputs: str) -> bool:
        """Whether any of these outputs is asked for."""
        return any(name in self.setup.outputs for name in outputs)

    def blank(self, output: str) -> Array:
        """An array of NaN in the shape of one output."""
        sizes = [len(self.coordinates[dim]) for dim in self.model.output(output).dims]
        return np.full((len(self), *sizes), np.nan)

    def blank_results(self) -> dict[str, Array]:
        """`status` as zeros, and `residual` and every output asked for as NaN."""
        return {
            "status": np.zeros(len(self), np.int8),
            "residual": np.full(len(self), np.nan),
            **{name: self.blank(name) for name in self.setup.outputs},
        }
