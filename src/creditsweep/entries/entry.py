"""The shape of a sweep's entry in the config. Its values are checked against the model later."""

from typing import Annotated, Any, Literal

from pydantic import Field

from creditsweep.inputs.shapes import ByName, Integer, Number, OneOrMore, PathAsText, Shape, Switch

Positive = Annotated[Number, Field(gt=0, allow_inf_nan=False)]


class Range(Shape):
    """An axis: `values`, or evenly spaced from `start` to `stop` or `around` the preset's value."""

    start: Number | None = None
    stop: Number | None = None
    around: Positive | None = None
    num: Annotated[Integer, Field(ge=1)] | None = None
    step: Number | None = None
    log: Switch = False
    values: Any = None
    along: str | None = Field(None, description="Another axis, with which this one moves.")


class Around(Shape):
    """From the preset's value less this share of it, to that value plus this share."""

    around: Positive


class Prior(Shape):
    """A distribution, by the mean and the standard deviation of the parameter itself."""

    distribution: Literal["normal", "lognormal", "beta", "gamma"]
    mean: Any = None
    sd: Positive
    within: Any = None


class Sample(Shape):
    """Seeded draws from a range or a prior for each parameter."""

    method: Literal["sobol", "lhs", "saltelli"] = "sobol"
    n: Annotated[Integer, Field(ge=1)]
    seed: Annotated[Integer, Field(ge=0)] = 0
    ranges: Annotated[ByName, Field(min_length=1)]


class Calibrated(Shape):
    """A model at one point: the keys that every kind of entry has."""

    model: Annotated[str, PathAsText] = Field(
        description="A model's name, a Python file or a Dynare file."
    )
    question: str = Field("", description="The title of the entry's figures and page.")
    preset: str | None = Field(None, description="A named calibration.")
    start_from: Any = Field(None, description="A calibration's name, or its result's path.")
    fixed: ByName = Field({}, description="Values that replace the preset's.")
    borrowers: Any = Field(
        None, description="Borrower types that replace the preset's: by name, or a table's path."
    )
    hold: Annotated[list[str], OneOrMore] = Field(
        [], description="A Dynare file's derived parameters to keep at its values, or 'all'."
    )
    macros: dict[str, Any] = Field({}, description="Values for a Dynare file's @#define.")
    variables: Annotated[list[str], OneOrMore] = Field(
        [], description="The variables of a Dynare file to report. By default, all."
    )


class Entry(Calibrated):
    """A model at many points."""

    grid: dict[str, Any] = Field({}, description="Axes: lists of values, ranges, or presets.")
    sample: Sample | None = None
    cases: Any = Field(None, description="A table's path, or a list with a row a point.")
    outputs: Annotated[list[str], OneOrMore, Field(min_length=1)] | None = Field(
        None, description="The outputs to compute, or 'all'."
    )
