"""The config's keys for figures. This module loads no plotting library."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field, model_validator

from creditsweep.base.errors import ConfigError, under, unknown
from creditsweep.inputs.scalars import to_number, to_switch
from creditsweep.inputs.shapes import Integer, OneOrMore, Shape, Switch
from creditsweep.modelling.wording import LONG_AXIS
from creditsweep.sweeps import design, quantities
from creditsweep.sweeps.plan import PRESET, Plan
from creditsweep.sweeps.quantities import Pick

if TYPE_CHECKING:
    from creditsweep.presentation.subject import Subject


class Style(Shape):
    """Whether and how figures are saved. `true` or `false` alone sets `draw`."""

    draw: Switch = True
    formats: Annotated[list[Literal["png", "pdf", "svg"]], OneOrMore, Field(min_length=1)] = Field(
        ["png"]
    )
    dpi: Annotated[Integer, Field(ge=30, le=600)] = 150

    @model_validator(mode="before")
    @classmethod
    def _bare_switch(cls, data: Any) -> Any:
        return {"draw": to_switch(data)} if isinstance(data, str | bool) else data


class Choices(Style):
    """What the figures of one sweep show."""

    show: Annotated[list[Pick], OneOrMore, Field(max_length=6)] = Field(
        [], description="The quantities. By default, the model's headline outputs."
    )
    x: str | None = Field(None, description="The axis across the maps.")
    y: str | None = Field(None, description="The axis up the maps.")
    at: dict[str, Any] = Field(
        {}, description="Where the other axes are held. By default, nearest the calibration."
    )


def check_choices(choices: Choices, plan: Plan) -> dict[str, Any]:
    """The arguments of a `View` that the choices stand for."""
    show = []
    for i, pick in enumerate(choices.show):
        with under("show", i):
            show.append(quantities.check(pick, plan))
            if pick.output not in plan.outputs:
                raise ConfigError(f"{pick.output} is not computed. Add it to 'outputs'.")
    axes: dict[str, Any] = {}
    for name, axis in plan.grid.items():  # only an axis that is held needs its values
        is_text = name == PRESET and plan.preset_labels
        axes[name] = axis if is_text or name not in choices.at else design.axis_values(axis)
    if plan.cases:
        axes["case"] = plan.cases["case"]
    return {"show": show, **_placed(choices, axes)}


def check_in_result(given: Mapping[str, Any], subject: Subject) -> dict[str, Any]:
    """The same for a result, or a slice. A label that is not given is that of the headline."""
    result = subject.result
    choices = Choices.parse({key: value for key, value in given.items() if value is not None})
    own = [str(dim) for dim in result.dims if dim not in subject.axes]
    labels = {}
    for dim in set(own) & set(choices.at):
        with under("at", dim):
            labels[dim] = _label(dim, choices.at.pop(dim), result[dim].values)
    usual = {term.name: term.labels for term in subject.headline[::-1]}
    show = [{"output": term.name, "at": {**term.labels, **labels}} for term in subject.headline]
    show = show if labels and not choices.show else []
    for i, pick in enumerate(choices.show):
        with under("show", i):
            if pick.output not in subject.outputs:
                raise ConfigError(unknown("output", pick.output, subject.outputs))
            array = result[pick.output]
            known = [dim for dim in map(str, array.coords) if dim not in subject.axes]
            if odd := [dim for dim in pick.at if dim not in known]:
                raise ConfigError(unknown("dimension", odd[0], known, "Remove it."), "at")
            at = {d: _label(d, x, np.atleast_1d(array[d].values)) for d, x in pick.at.items()}
        at = {**next(iter(usual.values()), {}), **usual.get(pick.output, {}), **labels, **at}
        show.append({"output": pick.output, "at": at})
    axes = {dim: result[dim].values if dim in choices.at else () for dim in subject.grid}
    for name in [name for name in choices.at if name in result.coords and not result[name].dims]:
        with under("at", name):  # which the slice holds there already
            _label(name, choices.at.pop(name), np.atleast_1d(result[name].values))
    return {"show": show, **_placed(choices, axes)}


def _placed(choices: Choices, axes: Mapping[str, Any]) -> dict[str, Any]:
    cure = "" if axes else "Nothing is swept, so remove it."
    for key, name in (("x", choices.x), ("y", choices.y)):
        if name is not None and name not in axes:
            raise ConfigError(unknown("axis", name, axes, cure), key)
    if choices.x and choices.x == choices.y:
        raise ConfigError(f"'{choices.x}' is x too. Name another axis.", "y")
    at = {}
    for name, value in choices.at.items():
        with under("at", name):
            if name not in axes:
                raise ConfigError(unknown("axis", name, axes, cure))
            at[name] = _label(name, value, axes[name])
    return {"x": choices.x, "y": choices.y, "at": at}


def _label(dim: str, given: Any, labels: Any) -> Any:
    if isinstance(given, bool):  # of a switch
        given = int(given)
    if isinstance(labels, np.ndarray) and labels.dtype.kind == "f" and labels.size > LONG_AXIS:
        labels = labels[[np.abs(labels - to_number(given)).argmin()]]  # a list would be too large
    return quantities.find_label(
        dim, given, labels if isinstance(labels, list) else labels.tolist()
    )
