"""Calibration: the parameters that bring some outputs closest to their targets."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field

from creditsweep.analysis.fitting import Fit, Moments, fit
from creditsweep.analysis.study import Study, computing, plan_of
from creditsweep.base.errors import ConfigError, under
from creditsweep.entries import start
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Calibrated
from creditsweep.entries.values import free_ranges, slots_set_by
from creditsweep.inputs.shapes import Integer, Number, OneOrMore
from creditsweep.modelling.model import Array
from creditsweep.storage import layout
from creditsweep.storage.layout import described
from creditsweep.sweeps import quantities
from creditsweep.sweeps.engine import solve_all
from creditsweep.sweeps.plan import Plan
from creditsweep.sweeps.problem import Problem
from creditsweep.sweeps.quantities import Pick

if TYPE_CHECKING:
    import xarray as xr

_FLAT = 1e-4  # a direction is flat if it moves the targets by less than this share of the steepest


class Target(Pick):
    """A quantity and the value that it should have."""

    value: Number
    weight: Annotated[Number, Field(gt=0, allow_inf_nan=False)] = 1
    scale: Annotated[Number, Field(gt=0, allow_inf_nan=False)] | None = Field(
        None, description="What the error is divided by. By default, the size of the value."
    )


class Request(Calibrated):
    """Free parameters within bounds, chosen to minimise the weighted squared errors."""

    free: Annotated[dict[str, Any], Field(min_length=1)]
    targets: Annotated[list[Target], OneOrMore, Field(min_length=1)]
    covariance: None = None
    seed: Annotated[Integer, Field(ge=0)] = 0
    evaluations: Annotated[Integer, Field(ge=0)] = Field(
        2000, description="The most points that CMA-ES solves. With 0, least squares runs alone."
    )


def prepare(request: Request, context: Context) -> Study:
    """Check a request. Its one plan is the point at which the search starts."""
    plan = plan_of(request, context)
    with under("free"):
        free = free_ranges(request.free, plan, {})
    targets = {}
    for i, target in enumerate(request.targets):
        with under("targets", i):
            which = quantities.check(target, plan)
            if not np.isfinite(target.value) or not (scale := target.scale or abs(target.value)):
                raise ConfigError("a target must be finite, and one of zero needs a 'scale'.")
            if (name := quantities.short_name(which)) in targets:
                raise ConfigError(f"{name} is a target twice. Keep one.")
        targets[name] = {**which, "value": target.value, "weight": target.weight, "scale": scale}
    options = {"free": free, "targets": targets, "seed": request.seed}
    return Study(
        [computing(plan, targets.values())], {**options, "evaluations": request.evaluations}
    )


def calibrated(plan: Plan, estimates: Mapping[str, float]) -> dict[str, str]:
    """The attribute from which a sweep starts: the plan's point, with the estimates put in."""
    fixed, borrowers = dict(plan.fixed), {b: dict(own) for b, own in plan.borrowers.items()}
    for name, value in estimates.items():
        for slot in slots_set_by(name, plan):
            (borrowers[slot.borrower] if slot.borrower else fixed)[slot.parameter.name] = value
    point = {"model": plan.model.name, "preset": plan.preset}
    return {start.ATTRIBUTE: layout.to_json({**point, "fixed": fixed, "borrowers": borrowers})}


def estimate(
    study: Study,
    *,
    checkpoint: Path | None = None,
    advance: Callable[[int], object] = lambda points: None,
    **engine: Any,
) -> xr.Dataset:
    """Run the search. `engine` has the `threads` or the `client` that solve each batch."""
    plan, options = study.plans[0], study.options
    free, targets = options["free"], list(options["targets"].values())
    slots = {name: [slot.name for slot in slots_set_by(name, plan)] for name in free}
    loose = {slot for names in slots.values() for slot in names}
    constants = {name: x for name, x in plan.problem.constants.items() if name not in loose}
    problem = Problem(plan.reference, plan.problem.setup, constants)
    low, high = np.array(list(free.values())).T
    value, weight, scale = np.array([[t["value"], t["weight"], t["scale"]] for t in targets]).T

    def parameters(unit: Array) -> Array:
        return np.clip(low * (1 - unit) + high * unit, low, high)

    def solve(unit: Array) -> dict[str, Array]:
        columns = dict(zip(free, parameters(unit).T, strict=True))
        return solve_all(
            problem,
            lambda at: {name: column[at] for name, column in columns.items()},
            len(unit),
            advance=advance,
            **engine,
        )

    def picked(results: Mapping[str, Array]) -> Array:
        return np.column_stack([quantities.take(results, problem.coordinates, t) for t in targets])

    weights = np.sqrt(weight) / scale
    first = np.array([float(plan.problem.constants[names[0]]) for names in slots.values()])
    found = fit(
        Moments(lambda unit: (picked(solve(unit)) - value) * weights, checkpoint),
        np.clip((first - low) / (high - low), 0, 1),
        options["seed"],
        options["evaluations"],
    )
    results = solve(found.best[None])
    estimates = parameters(found.best) if np.isfinite(found.loss) else np.full(len(free), np.nan)
    jacobian = found.jacobian / weights[:, None] / (high - low)
    return _dataset(study, found, results, estimates, picked(results)[0], jacobian)


def _dataset(
    study: Study,
    found: Fit,
    results: Mapping[str, Array],
    estimates: Array,
    fitted: Array,
    jacobian: Array,
) -> xr.Dataset:
    from creditsweep.analysis.in_memory import labelled

    plan, options = study.plans[0], study.options
    free, targets = options["free"], options["targets"].values()
    by_parameter = {
        "estimate": (estimates, "our estimate"),
        "lower_bound": ([low for low, _ in free.values()], "lower bound"),
        "upper_bound": ([high for _, high in free.values()], "upper bound"),
        "identified": (_identified(found.jacobian), "whether the targets pin it down (1) or not"),
    }
    by_moment = {
        "fitted": (fitted, "value at the estimates"),
        "target": ([t["value"] for t in targets], "target"),
        "weight": ([float(t["weight"]) for t in targets], "weight of the squared error"),
        "scale": ([t["scale"] for t in targets], "what the error is divided by"),
    }
    own = layout.variables(plan)
    data = {
        **{n: ("parameter", x, described(words)) for n, (x, words) in by_parameter.items()},
        **{n: ("moment", x, described(words)) for n, (x, words) in by_moment.items()},
        "jacobian": (("moment", "parameter"), jacobian, described("d moment / d parameter")),
        "loss": ((), found.loss, described("sum of the weighted squared errors")),
        "start_loss": ((), found.start_loss, described("loss at the start")),
        **{name: ((), results[name][0], own[name].attrs) for name in ("status", "residual")},
    }
    moments = {
        name: quantities.long_name(plan.model.output(target["output"]).long_name, target)
        for name, target in options["targets"].items()
    }
    coordinates = {
        **layout.named("parameter", {name: plan.slot(name).long_name for name in free}),
        **layout.named("moment", moments),
    }
    attrs = {**layout.global_attributes(plan), "request": layout.to_json(options)}
    if np.isfinite(found.loss):
        attrs |= calibrated(plan, dict(zip(free, estimates.tolist(), strict=True)))
    if warning := _warning(found, list(free)):
        attrs["warning"] = warning
    return labelled(data, coordinates, attrs | layout.provenance("calibration"))


def _identified(jacobian: Array) -> Array:
    """Whether each parameter stays out of the directions along which the targets are flat."""
    known = np.nan_to_num(jacobian)
    _, slopes, directions = np.linalg.svd(known)
    flat = directions[np.sum(slopes > _FLAT * slopes[0]) :]
    return (np.linalg.norm(flat, axis=0) < 0.05).astype(np.int8)


def _warning(found: Fit, free: list[str]) -> str:
    if not np.isfinite(found.loss):
        return "No point that was tried has a result, so there are no estimates. Check the bounds."
    names, warnings = np.array(free), []
    if len(loose := names[_identified(found.jacobian) == 0]):
        warnings.append(
            f"Not identified: {', '.join(loose)}. Other values fit as well. Add targets."
        )
    if len(bound := names[np.minimum(found.best, 1 - found.best) < 1e-4]):
        warnings.append(f"On a bound: {', '.join(bound)}.")
    return " ".join(warnings)
