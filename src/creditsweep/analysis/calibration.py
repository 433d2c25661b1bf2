"""Calibration: the parameters that bring some outputs closest to their targets."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field

from creditsweep.analysis import estimates, fitting, identification, precision
from creditsweep.analysis.moments import Box, Moments
from creditsweep.analysis.study import Study, computing, plan_of
from creditsweep.base.errors import ConfigError, under
from creditsweep.base.source import digest
from creditsweep.entries import start
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Calibrated, Positive
from creditsweep.entries.units import doubt_limits
from creditsweep.entries.values import free_ranges, slots_set_by
from creditsweep.inputs.shapes import Integer, Number, OneOrMore
from creditsweep.modelling.model import Array
from creditsweep.storage import layout
from creditsweep.sweeps import quantities
from creditsweep.sweeps.engine import solve_all
from creditsweep.sweeps.plan import Plan
from creditsweep.sweeps.problem import Problem
from creditsweep.sweeps.quantities import Pick
from creditsweep.sweeps.registry import modules_hash, split_reference

if TYPE_CHECKING:
    import xarray as xr

_MOST_EVALUATIONS = 10**8


class Target(Pick):
    """A quantity and the value that it should have."""

    value: Number
    standard_error: Positive | None = Field(None, description="That of the value.")
    weight: Positive = 1
    scale: Positive | None = Field(
        None,
        description="What the error is divided by: by default the standard error, or the value.",
    )


class Request(Calibrated):
    """Free parameters within bounds, chosen to minimise the weighted squared errors."""

    free: Annotated[dict[str, Any], Field(min_length=1)]
    targets: Annotated[list[Target], OneOrMore, Field(min_length=1)]
    covariance: Any = Field(None, description="That of the targets' values: a row for each.")
    seed: Annotated[Integer, Field(ge=0)] = 0
    evaluations: Annotated[Integer, Field(ge=0, le=_MOST_EVALUATIONS)] = Field(
        2000, description="The most points of the global search. With 0, least squares runs alone."
    )


def prepare(request: Request, context: Context) -> Study:
    """Check a request. Its one plan is the point at which the search starts."""
    plan = plan_of(request, context)
    with under("free"):
        free = free_ranges(request.free, plan, {}, context)
    targets: dict[str, Any] = {}
    for i, target in enumerate(request.targets):
        with under("targets", i):
            which = quantities.check(target, plan)
            if (name := quantities.short_name(which)) in targets:
                raise ConfigError(f"{name} is a target twice. Keep one.")
        doubt_limits(plan.model, which, [target.value], context.note)
        targets[name] = {**which, "value": target.value, "weight": target.weight}
    covariance = _covariance(request, list(targets))
    for i, (target, checked) in enumerate(zip(request.targets, targets.values(), strict=True)):
        checked["scale"] = target.scale or (covariance[i][i] ** 0.5 if covariance else None)
        checked["scale"] = checked["scale"] or abs(target.value)
        if not (np.isfinite(target.value) and checked["scale"]):
            problem = "a target must be finite, and one of zero needs a 'scale'."
            raise ConfigError(problem, "targets", i)
    options = {
        "free": free,
        "targets": targets,
        "covariance": covariance,
        "efficient": bool(covariance)
        and all(t.weight == 1 and not t.scale for t in request.targets),
        "seed": request.seed,
        "evaluations": request.evaluations,
    }
    return Study([computing(plan, targets.values())], options)


def _covariance(request: Request, names: list[str]) -> list[list[float]] | None:
    errors = [target.standard_error for target in request.targets]
    if request.covariance is not None:
        with under("covariance"):
            if any(errors):
                raise ConfigError("the targets have standard errors too. Keep one or the other.")
            return precision.check_covariance(request.covariance, names)
    if any(errors) and None in errors:
        problem = "other targets have a 'standard_error', so this one needs it too. Add it."
        raise ConfigError(problem, "targets", errors.index(None))
    return np.diag(np.array(errors) ** 2).tolist() if any(errors) else None


def calibrated(plan: Plan, values: Mapping[str, float]) -> dict[str, str]:
    """The attribute from which a sweep starts: the plan's point, with the estimates put in."""
    fixed = {name: x for name, x in plan.fixed.items() if x == x}  # a derived one stays derived
    borrowers = {b: dict(own) for b, own in plan.borrowers.items()}
    for name, value in values.items():
        for slot in slots_set_by(name, plan):
            (borrowers[slot.borrower] if slot.borrower else fixed)[slot.parameter.name] = value
    reading = {k: x for k, x in split_reference(plan.reference)[1].items() if k != "variables"}
    point = {"model": plan.model.name, "preset": plan.preset, **reading}
    return {start.ATTRIBUTE: layout.to_json({**point, "fixed": fixed, "borrowers": borrowers})}


def estimate(
    study: Study,
    *,
    checkpoint: Path | None = None,
    advance: Callable[[int], object] = lambda points: None,
    **engine: Any,
) -> xr.Dataset:
    """Run the search. `engine` has the `threads` or the `client` that solve each batch."""
    from creditsweep.analysis.in_memory import labelled

    plan, options = study.plans[0], study.options
    free, box = options["free"], _box(plan, options["free"])
    loose = {slot.name for name in free for slot in slots_set_by(name, plan)}
    constants = {name: x for name, x in plan.problem.constants.items() if name not in loose}
    problem = Problem(plan.reference, plan.problem.setup, constants)
    value, weights = estimates.column(options, "value"), precision.weighting(options)

    def solve(unit: Array) -> dict[str, Array]:
        columns = dict(zip(free, box.parameters(unit).T, strict=True))
        return solve_all(
            problem,
            lambda at: {name: column[at] for name, column in columns.items()},
            len(unit),
            advance=advance,
            **engine,
        )

    def picked(results: Mapping[str, Array]) -> Array:
        targets = options["targets"].values()
        return np.column_stack([quantities.take(results, problem.coordinates, t) for t in targets])

    def errors(unit: Array) -> Array:
        with np.errstate(invalid="ignore"):  # summed so that a row is the same in any batch
            return ((picked(solve(unit)) - value)[:, None] * weights).sum(axis=-1)

    moments = Moments(errors, checkpoint, digest(plan.key, options, modules_hash(__name__)))
    found = fitting.candidates(moments, box, options["seed"], options["evaluations"])
    fit = identification.examine(
        moments, found, estimates.relative(options), refit=options["evaluations"] > 0
    )
    results, own = solve(fit.best[None]), layout.variables(plan)
    data = {
        **estimates.variables(options, box, fit, picked(results)[0]),
        "start_loss": ((), moments.loss(box.start[None])[0], layout.described("loss at the start")),
        **{name: ((), results[name][0], own[name].attrs) for name in ("status", "residual")},
    }
    attrs = {**layout.global_attributes(plan), "request": layout.to_json(options)}
    if np.isfinite(fit.loss):
        attrs |= calibrated(plan, dict(zip(free, box.parameters(fit.best).tolist(), strict=True)))
    attrs |= layout.provenance("calibration")
    result = labelled(data, estimates.coordinates(plan, options), attrs)
    if warning := estimates.warning(result, fit):
        result.attrs["warning"] = warning
    return result


def _box(plan: Plan, free: Mapping[str, list[float]]) -> Box:
    """The bounds and the start. A derived parameter that is not set starts at its default."""
    low, high = np.array(list(free.values())).T
    slots = [slots_set_by(name, plan)[0] for name in free]
    first = np.array([float(plan.problem.constants[slot.name]) for slot in slots])
    first = np.where(np.isnan(first), [float(slot.parameter.default) for slot in slots], first)
    return Box(low, high, np.where(np.isnan(first), (low + high) / 2, first))
