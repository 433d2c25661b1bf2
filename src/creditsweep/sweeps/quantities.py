"""One number at each point: an output at given labels, or a parameter. And conditions on them.

Once checked, a quantity is plain data, `{"output": name, "at": labels}`, so that it can be stored.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from pydantic import Field, model_validator

from creditsweep.base.errors import ConfigError, quoted, under, unknown
from creditsweep.inputs.scalars import to_number
from creditsweep.inputs.shapes import Shape
from creditsweep.modelling.model import Array, Model, Quantity, Value
from creditsweep.sweeps.plan import Plan

if TYPE_CHECKING:
    import xarray as xr

Checked = dict[str, Any]
RELATIONS = {
    "at_most": operator.le,
    "at_least": operator.ge,
    "below": operator.lt,
    "above": operator.gt,
}
EFFECTS = {"difference": "_effect", "relative": "_relative_effect"}  # and their names' suffixes


class Pick(Shape):
    """An output, with a label for each of its own dimensions. Without any, its name will do."""

    output: str
    at: dict[str, Any] = Field({}, description="Labels, such as {regime: market}.")

    @model_validator(mode="before")
    @classmethod
    def _bare_name(cls, data: Any) -> Any:
        return {"output": data} if isinstance(data, str) else data


class Condition(Pick):
    """A quantity within limits. Each limit is a number or another quantity."""

    at_most: Any = None
    at_least: Any = None
    below: Any = None
    above: Any = None


def check(pick: Pick, plan: Plan, parameters: Iterable[str] = ()) -> Checked:
    """Check a quantity against a plan's model. It may also be one of `parameters`."""
    outputs = [output.name for output in plan.model.outputs]
    if pick.output not in (names := [*outputs, *parameters]):
        refuse_effect(pick.output, plan.model, "output")
        raise ConfigError(unknown("output", pick.output, names), "output")
    dims = plan.model.output(pick.output).dims if pick.output in outputs else ()
    at = {}
    for dim in pick.at:
        if dim not in dims:
            otherwise = "" if dims else f"{pick.output} is one number, so remove 'at'."
            raise ConfigError(unknown("dimension", dim, dims, otherwise), "at")
    for dim in dims:
        labels = plan.problem.coordinates[dim].tolist()
        if dim not in pick.at and len(labels) > 1:
            raise ConfigError(
                f"{pick.output} has a value for each {dim}. Choose one, as in "
                f"{{output: {pick.output}, at: {{{dim}: {labels[0]}}}}}."
            )
        with under("at", dim):
            at[dim] = find_label(dim, pick.at.get(dim, labels[0]), labels)
    return {"output": pick.output, "at": at}


def refuse_effect(name: str, model: Model, key: str) -> None:
    """Say what is missing if a name is that of an effect which the model does not have."""
    outputs = {output.name for output in model.outputs}
    if name not in outputs and any(name.removesuffix(end) in outputs for end in EFFECTS.values()):
        raise ConfigError(f"{name} needs a 'baseline', the values to compare with. Add one.", key)


def check_condition(given: Condition, plan: Plan, parameters: Iterable[str] = ()) -> Checked:
    """A checked quantity with `limits`: a number or a checked quantity for each relation."""
    limits: dict[str, float | Checked] = {}
    for relation in RELATIONS:
        if (limit := getattr(given, relation)) is None:
            continue
        with under(relation):
            is_name = isinstance(limit, str) and limit.isidentifier() and limit != "inf"
            if is_name or isinstance(limit, Mapping):
                limits[relation] = check(Pick.parse(limit), plan, parameters)
            else:
                limits[relation] = to_number(limit)
    if not limits:
        raise ConfigError(f"a condition needs a limit. Add one of: {', '.join(RELATIONS)}.")
    return {**check(given, plan, parameters), "limits": limits}


def headline(plan: Plan) -> list[Pick]:
    """What to show of a model when nothing is named: its headline, or else its first outputs.

    An output's effect stands in for it, and the first label for one that this plan lacks.
    """
    model, coordinates = plan.model, plan.problem.coordinates
    # Effects are declared after levels, and relative ones last, so the last of them wins.
    shows = {model.output(name).attrs.get("effect_of", name): name for name in plan.outputs}
    chosen = [Quantity(shows[q.output], q.at) for q in model.headline if q.output in shows]
    picks = []
    for quantity in chosen or map(Quantity, list(shows.values())[:4]):
        at = {}
        for dim in model.output(quantity.output).dims:
            labels = coordinates[dim].tolist()
            at[dim] = quantity.at[dim] if quantity.at.get(dim) in labels else labels[0]
        picks.append(Pick(output=quantity.output, at=at))
    return picks


def find_label(dim: str, given: object, labels: list[Any]) -> Value:
    """The label on a dimension that was meant."""
    if isinstance(labels[0], str):
        if given not in labels:
            raise ConfigError(unknown(dim, given, labels[:200]))
        return str(given)
    if (number := to_number(given)) not in labels:
        nearest = min(labels, key=lambda label: abs(label - number))
        raise ConfigError(f"there is no {dim} {quoted(given)}. The nearest is {nearest}.")
    return labels[labels.index(number)]


def outputs_in(quantities: Iterable[Checked]) -> set[str]:
    """The names that quantities and conditions refer to."""
    names = set()
    for quantity in quantities:
        limits = [x for x in quantity.get("limits", {}).values() if isinstance(x, dict)]
        names |= {quantity["output"], *outputs_in(limits)}
    return names


def sides(
    condition: Checked, value: Callable[[Checked], Array]
) -> Iterable[tuple[str, Array, Array | float]]:
    """For each limit of a condition: its relation, and what stands on the left and the right."""
    left = value(condition)
    for relation, limit in condition["limits"].items():
        yield relation, left, value(limit) if isinstance(limit, dict) else limit


def take(results: Mapping[str, Array], coordinates: Mapping[str, Array], which: Checked) -> Array:
    """A quantity from a solver's results."""
    index = [coordinates[dim].tolist().index(label) for dim, label in which["at"].items()]
    return results[which["output"]][:, *index]


def select(dataset: xr.Dataset, which: Checked) -> xr.DataArray:
    """A quantity from a result, with its labels in its `long_name`."""
    array = dataset[which["output"]].sel(which["at"], drop=True)
    return array.assign_attrs(long_name=long_name(array.attrs["long_name"], which))


def long_name(output: str, which: Checked) -> str:
    """A quantity in words, given its output's `long_name`."""
    labels = [
        x.replace("_", " ") if isinstance(x, str) else f"{dim.replace('_', ' ')} {x:g}"
        for dim, x in which["at"].items()
    ]
    return ", ".join([output, *labels])


def shown(value: float, percent: bool, digits: int = 10) -> str:
    """A number as an axis shows it."""
    text = f"{float(f'{value * (100 if percent else 1):.{digits}g}') + 0.0:.12g}"
    return text + "%" * percent


def short_name(which: Checked) -> str:
    """A quantity as a label to select by, such as `funding[planner]`."""
    labels = ", ".join(map(str, which["at"].values()))
    return which["output"] + (f"[{labels}]" if labels else "")
