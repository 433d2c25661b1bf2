"""The shape of a sweep's entry in the config. Its values are checked against the model later."""

from typing import Annotated, Any, Literal

from pydantic import Field

from creditsweep.base import limits
from creditsweep.inputs.shapes import Integer, Number, OneOrMore, PathAsText, Shape, Switch


class Range(Shape):
    """Evenly spaced values from `start` to `stop`, both included."""

    start: Number
    stop: Number
    num: Annotated[Integer, Field(ge=1)] | None = None
    step: Number | None = None
    log: Switch = False


class Sample(Shape):
    """Seeded uniform draws within a range for each parameter."""

    method: Literal["sobol", "lhs", "saltelli"] = "sobol"
    n: Annotated[Integer, Field(ge=1)]
    seed: Annotated[Integer, Field(ge=0)] = 0
    ranges: Annotated[dict[str, Any], Field(min_length=1)]


class Calibrated(Shape):
    """A model at one point: the keys that every kind of entry has."""

    model: Annotated[str, PathAsText] = Field(
        description="A model's name, a Python file or a Dynare file."
    )
    question: str = Field("", description="The title of the entry's figures and page.")
    preset: str | None = Field(None, description="A named calibration.")
    start_from: Any = Field(None, description="A calibration's name, or its result's path.")
    fixed: dict[str, Any] = Field({}, description="Values that replace the preset's.")
    borrowers: Annotated[
        dict[str, dict[str, Any] | None] | None,
        Field(min_length=1, max_length=limits.BORROWER_TYPES),
    ] = Field(None, description="Borrower types that replace the preset's.")
    hold: Annotated[list[str], OneOrMore] = Field(
        [], description="A Dynare file's derived parameters to keep at its values, or 'all'."
    )
    macros: dict[str, Any] = Field({}, description="Values for a Dynare file's @#define.")
    variables: Annotated[list[str], OneOrMore] = Field(
        [], description="The variables of a Dynare file to report. By default, all."
    )


class Entry(Calibrated):
    """A model at many points."""

    grid: dict[str, Any] = Field({}, description="Axes, each a list of values or a range.")
    sample: Sample | None = None
    cases: Any = Field(None, description="A CSV or .xlsx file, or a list with a row a point.")
    outputs: Annotated[list[str], OneOrMore, Field(min_length=1)] | None = Field(
        None, description="The outputs to compute, or 'all'."
    )
