"""How a model offers its figures and its paper's published results.

A model's `figures` module has `PAPER_FIGURES`, a sequence of `PaperFigure`, and `SWEEP_FIGURES`,
a sequence of `SweepFigure`. Its `published` module has `PAPER`, the paper and its version in a
few words, and `replicate(sweep: Sweeper) -> Iterator[Number | Claim]`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Protocol

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

# Why a published result is missed.
Cause = Literal[
    "inconsistent_source", "rounding", "other_reading", "unknown_parameters", "unexplained"
]


class Sweeper(Protocol):
    """`creditsweep.sweep` for one model. The same request is solved only once."""

    def __call__(self, **entry: Any) -> xr.Dataset:
        """Solve the keys of a config entry: `preset`, `fixed`, `grid`, `cases`, `outputs`..."""


@dataclass(frozen=True)
class PaperFigure:
    """Our counterpart of a figure in the paper. It asks for the points that it needs."""

    name: str  # the file's name, such as figure_03_welfare
    caption: str
    draw: Callable[[Sweeper], Figure]


@dataclass(frozen=True)
class SweepFigure:
    """A figure of a user's sweep. `draw` returns None for a sweep that it does not suit."""

    name: str
    caption: str
    draw: Callable[[xr.Dataset], Figure | None]


@dataclass(frozen=True)
class Number:
    """A number in the paper beside ours, in the paper's units."""

    where: str  # such as "Table 3"
    item: str
    published: str  # as printed, such as "0.150", so that its rounding is known
    ours: float
    preset: str
    fitted: bool = False  # whether we chose a parameter of the preset to hit it
    standard_error: float = 0.0  # of our value, if it is simulated
    independent: bool = True  # false for an input read back or a repeated row, as if it is fitted
    cause: Cause = "unexplained"  # which counts only if it is a miss
    evidence: str = ""  # for the cause


@dataclass(frozen=True)
class Claim:
    """A statement in the paper, in our words, and whether our solution bears it out."""

    where: str
    item: str
    holds: bool
    evidence: str  # the computed numbers behind `holds`
    preset: str
    fitted: bool = False
    independent: bool = True
    cause: Cause = "unexplained"
