"""The variables and attributes of a result, which are the same in memory and on disk."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from creditsweep.modelling.model import Array, Dimension, Output, Parameter
from creditsweep.storage.stored import provenance
from creditsweep.sweeps import priors
from creditsweep.sweeps.plan import PRESET, Plan, named_slots
from creditsweep.sweeps.problem import Slot
from creditsweep.sweeps.quantities import headline
from creditsweep.sweeps.registry import split_reference

_INLINE_CASES = 10_000  # a longer table is stored as coordinates alone
_NAMED_TYPES = 20  # with more borrower types, `labels` has only the bare parameters


@dataclass(frozen=True)
class Variable:
    """A variable's dimensions and attributes, and its values if it is a coordinate."""

    dims: tuple[str, ...]
    attrs: dict[str, Any]
    values: Array | None = None


def coordinates(plan: Plan) -> dict[str, Variable]:
    """The sweep's axes, then the model's own dimensions that the outputs use."""
    found = {}
    for factor in plan.factors:
        dims = (factor.dimension,)
        if factor.dimension == "sample" and plan.sample:
            found["sample"] = Variable(dims, described("sample"), np.arange(factor.size))
        if factor.dimension == "case" and plan.cases:
            found["case"] = Variable(dims, described("case"), _labels(plan.cases["case"]))
        if plan.preset_labels and factor.dimension == (PRESET if PRESET in plan.grid else "case"):
            found[PRESET] = Variable(dims, described(PRESET), _labels(plan.preset_labels))
        for name, column in factor.columns.items():
            slot = plan.slot(name)
            values = column if slot.parameter.type == "real" else column.astype(np.int64)
            attrs = parameter_attributes(plan, slot)
            if isinstance(prior := plan.sample.get("ranges", {}).get(name), Mapping):
                attrs["prior"] = priors.in_words(prior, slot.parameter)
            found[name] = Variable(dims, attrs, values)
    used = {dim for name in plan.outputs for dim in plan.model.output(name).dims}
    for name, dimension in plan.model.all_dimensions(plan.problem.setup).items():
        if name in used:
            found[name] = Variable((name,), attributes(dimension), plan.problem.coordinates[name])
            for label, texts in dimension.labels.items():
                long_name = f"{label.replace('_', ' ')} of the {dimension.long_name}"
                found[label] = Variable((name,), described(long_name), np.asarray(texts))
    return found


def variables(plan: Plan) -> dict[str, Variable]:
    """The outputs, then `status` and `residual`."""
    model, axes = plan.model, tuple(plan.sizes)
    found = {
        output.name: Variable(
            (*axes, *output.dims), {**attributes(output), "ancillary_variables": "status residual"}
        )
        for output in map(model.output, plan.outputs)
    }
    flags = {
        "flag_values": np.arange(len(model.statuses), dtype=np.int8),
        "flag_meanings": " ".join(status.name for status in model.statuses),
        "comment": " ".join(f"{status.name}: {status.meaning}" for status in model.statuses),
    }
    found["status"] = Variable(axes, {**described("outcome of the solve"), **flags})
    found["residual"] = Variable(
        axes, {**described("equilibrium error"), "comment": model.residual}
    )
    return found


def global_attributes(plan: Plan) -> dict[str, Any]:
    """What a reader needs to cite and repeat a result. No date, so that reruns are identical."""
    return {
        "title": plan.question or plan.model.question,
        "model": plan.model.name,
        "preset": ", ".join(preset.name for preset in plan.presets),
        "paper": plan.model.paper,
        "sweep": to_json(_entry(plan)),
        **({"request": to_json(plan.wrapper["options"])} if plan.wrapper else {}),
        **({"limitations": "\n".join(plan.model.limitations)} if plan.model.limitations else {}),
        "headline": to_json([pick.model_dump() for pick in headline(plan)]),
        "labels": to_json(_declared(plan)),
        "source_hash": plan.source_hash,
        **provenance(plan.wrapper.get("kind", "sweep")),
    }


def attributes(declared: Parameter | Output | Dimension) -> dict[str, Any]:
    """The label and units of something that a model declares."""
    percent = {"display_units": "percent"} if declared.percent else {}
    further = declared.attrs if isinstance(declared, Output) else {}
    return {"long_name": declared.long_name, "units": declared.units, **percent, **further}


def parameter_attributes(plan: Plan, slot: Slot) -> dict[str, Any]:
    """A parameter's label, with the preset's value if that is one number."""
    parameter, calibrated = slot.parameter, set()
    attrs = {**attributes(parameter), "long_name": slot.long_name, "symbol": parameter.symbol}
    for preset in plan.presets:
        common = preset.values.get(parameter.name, parameter.default)
        types = [slot.borrower] if slot.borrower else list(plan.borrowers)
        calibrated |= {
            preset.borrowers[b].get(parameter.name, common) if b in preset.borrowers else math.nan
            for b in (types if parameter.per_borrower else [])
        } or {common}
    if len(calibrated) == 1 and math.isfinite(value := float(calibrated.pop())):
        attrs["calibration"] = value
    return attrs


def to_json(data: Any, indent: int | None = None) -> str:
    """Strict JSON, with infinity as the text "inf", which a config also accepts."""

    def finite(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: finite(value) for key, value in item.items()}
        if isinstance(item, list | tuple):
            return [finite(value) for value in item]
        return str(item) if isinstance(item, float) and not math.isfinite(item) else item

    return json.dumps(finite(data), indent=indent, allow_nan=False)


def described(long_name: str) -> dict[str, Any]:
    """The attributes of a variable without units."""
    return {"long_name": long_name, "units": "1"}


def named(dim: str, words: Mapping[str, str]) -> dict[str, Any]:
    """The coordinates of a dimension of names: the names, and what each means."""
    return {
        dim: (dim, list(words), described(dim)),
        f"{dim}_description": (dim, list(words.values()), described(f"{dim} in words")),
    }


def _labels(labels: list[Any]) -> Array:
    """Text as objects: fixed-width strings would each take the room of the longest."""
    return np.array(labels, object if isinstance(labels[0], str) else np.int64)


def _declared(plan: Plan) -> dict[str, Any]:
    """The words and units of every parameter and output, stored or not."""
    types = tuple(plan.borrowers) if len(plan.borrowers) <= _NAMED_TYPES else ()
    return {
        "parameters": {
            name: {**attributes(slot.parameter), "long_name": slot.long_name}
            for name, slot in named_slots(plan.model.parameters, types).items()
        },
        "outputs": {
            output.name: {**attributes(output), "dims": output.dims, "at_least": output.at_least}
            for output in plan.model.outputs
            if output.name in plan.outputs or "effect_of" not in output.attrs
        },
    }


def _grid(plan: Plan) -> dict[str, Any]:
    """The grid as a config has it. The presets bring again a value that is left to the model."""
    tied = {}
    for name, tie in plan.tied.items():
        if isinstance(values := tie["values"], Mapping):
            tied[name] = {**values, "along": tie["along"]}
        elif all(x == x for x in values):
            tied[name] = dict(tie)
    return {**plan.grid, **tied}


def _entry(plan: Plan) -> dict[str, Any]:
    """The plan as a config entry that gives the same result."""
    cases: Any = "the coordinates along 'case'"
    if plan.sizes.get("case", 0) <= _INLINE_CASES:
        columns = {n: x for n, x in plan.cases.items() if n != "case" or isinstance(x[0], str)}
        rows = range(plan.sizes.get("case", 0))
        cases = [{n: x[i] if x[i] == x[i] else None for n, x in columns.items()} for i in rows]
    # A type that is exempt from a sweep of all types says so under `fixed`.
    swept = {name for factor in plan.factors for name in factor.columns}
    exempt = {
        Slot(plan.model.parameter(name), borrower).name: value
        for borrower, own in plan.borrowers.items()
        for name, value in own.items()
        if name in swept
    }
    file, options = split_reference(plan.reference)
    entry = {
        "model": Path(file).name,
        **options,
        "question": plan.question,
        "preset": None if plan.preset_labels else plan.preset,
        "fixed": {**{name: x for name, x in plan.fixed.items() if x == x}, **exempt},
        "borrowers": plan.borrowers,
        "grid": _grid(plan),
        "sample": plan.sample,
        "cases": cases,
        "outputs": None if plan.wrapper else plan.outputs or ["status"],
        **plan.wrapper.get("entry", {}),
    }
    return {key: value for key, value in entry.items() if value or key in ("fixed", "grid")}
