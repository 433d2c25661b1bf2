"""Models side by side as regulation tightens, each with its own instrument and units."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from creditsweep.analysis.diagnostics import nothing_solved
from creditsweep.analysis.study import Paired, Study, computing, plan_of
from creditsweep.base.errors import ConfigError, under
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Calibrated
from creditsweep.inputs.shapes import Shape
from creditsweep.storage import layout
from creditsweep.sweeps import quantities
from creditsweep.sweeps.plan import named_slots
from creditsweep.sweeps.quantities import Pick

if TYPE_CHECKING:
    import xarray as xr

MEASURES = ("lending", "fragility")
_SOURCE = ("model", "preset", "paper", "source_hash", "limitations")  # kept for each model
_CAUTION = (
    "Each model has its own instrument, period, units and meaning of fragility. Compare the "
    "directions of the curves, not their levels or slopes."
)


class Member(Paired, Calibrated):
    """One model along one instrument."""

    grid: Annotated[dict[str, Any], Field(min_length=1)] = Field(
        description="One axis: the instrument."
    )
    lending: Pick
    fragility: Pick


class Request(Shape):
    """Several models, by the names that prefix their variables in the result."""

    models: Annotated[dict[str, Member], Field(min_length=1, max_length=12)]
    question: str = Field("", description="The title of the entry's figure and page.")
    caption: str = Field("", description="What else is not comparable.")


def prepare(request: Request, context: Context) -> Study:
    """Check a request, and plan one sweep for each model."""
    plans, members = [], {}
    for name, member in request.models.items():
        with under("models", name):
            if not (name.isidentifier() and name.isascii()):
                raise ConfigError("this name prefixes variables. Use letters, digits and '_'.")
            plan, measures = plan_of(member, context), {}
            instrument, *others = plan.grid
            if others or instrument not in named_slots(plan.model.parameters, (*plan.borrowers,)):
                raise ConfigError("give one axis, the parameter that is the instrument.", "grid")
            for measure in MEASURES:
                with under(measure):
                    measures[measure] = quantities.check(getattr(member, measure), plan)
            plans.append(computing(plan, measures.values()))
        members[name] = {"instrument": instrument, "question": member.question, **measures}
    caption = f"{_CAUTION} {request.caption}".strip()
    return Study(plans, {"models": members, "caption": caption, "question": request.question})


def analyse(solved: Sequence[xr.Dataset], options: Mapping[str, Any]) -> xr.Dataset:
    """One dataset, in which `<name>_lending` lies along `<name>_instrument`."""
    from creditsweep.analysis.in_memory import labelled

    data, coordinates, sweeps, warnings = {}, {}, {}, []
    for (name, member), dataset in zip(options["models"].items(), solved, strict=True):
        dim, axis = f"{name}_instrument", dataset[member["instrument"]]
        source = {key: dataset.attrs[key] for key in _SOURCE if key in dataset.attrs}
        source |= {"title": member["question"]} if member["question"] else {}
        coordinates[dim] = (dim, axis.values, {**axis.attrs, "parameter": axis.name, **source})
        for measure in MEASURES:
            array = quantities.select(dataset, member[measure])
            attrs = {**array.attrs, "ancillary_variables": f"{name}_status {name}_residual"}
            data[f"{name}_{measure}"] = (dim, array.values, attrs)
        for check in ("status", "residual"):
            data[f"{name}_{check}"] = (dim, dataset[check].values, dataset[check].attrs)
        sweeps[name] = json.loads(dataset.attrs["sweep"])
        if (dataset["status"] != 0).all():
            warnings.append(f"{name}: {nothing_solved(dataset['status'])}")
    attrs = {
        "title": options["question"] or "Lending and fragility as regulation tightens",
        "comment": options["caption"],
        "sweep": layout.to_json(sweeps),
        "request": layout.to_json(options),
        **({"warning": " ".join(warnings)} if warnings else {}),
    }
    return labelled(data, coordinates, attrs | layout.provenance("comparison"))
