"""The config's keys for figures. This module loads no plotting library."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from creditsweep.base.errors import ConfigError, under, unknown
from creditsweep.inputs.scalars import to_switch
from creditsweep.inputs.shapes import Integer, OneOrMore, Shape, Switch
from creditsweep.sweeps import design, quantities
from creditsweep.sweeps.plan import Plan
from creditsweep.sweeps.quantities import Pick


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
    for key, name in (("x", choices.x), ("y", choices.y)):
        if name is not None and name not in plan.grid:
            raise ConfigError(unknown("axis", name, plan.grid, "Name a key of 'grid'."), key)
    at = {}
    for name, value in choices.at.items():
        with under("at", name):
            if name == "case" and plan.cases:
                labels = plan.cases["case"]
            elif name in plan.grid:
                labels = design.axis_values(plan.grid[name]).tolist()
            else:
                raise ConfigError(unknown("axis", name, plan.grid, "Name a key of 'grid'."))
            at[name] = quantities.find_label(name, value, labels)
    return {"show": show, "x": choices.x, "y": choices.y, "at": at}
