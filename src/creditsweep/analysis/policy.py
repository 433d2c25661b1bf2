"""Optimal policy: a derived model whose outputs are the best instruments and what they bring about.

Being a model, it is swept, sharded, resumed and grown like any other. A frontier's limit is one
more of its parameters.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from creditsweep.analysis import effects, goals, search
from creditsweep.analysis.goals import LIMIT
from creditsweep.analysis.repeats import Memory
from creditsweep.analysis.study import Paired, Study, plan_of
from creditsweep.base import limits
from creditsweep.base.errors import ConfigError, under
from creditsweep.entries.axes import axis
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import check_size
from creditsweep.entries.units import doubt_limits
from creditsweep.entries.values import free_ranges, is_list
from creditsweep.inputs.shapes import Integer, Number, OneOrMore
from creditsweep.modelling.model import Array, Batch, Cost, Model, Parameter, Setup, Status
from creditsweep.sweeps import quantities
from creditsweep.sweeps.design import axis_values
from creditsweep.sweeps.plan import Plan
from creditsweep.sweeps.quantities import Checked, Condition, Pick
from creditsweep.sweeps.registry import load_model

_SCAN = {1: 41, 2: 15, 3: 9}  # values an instrument, by the number of instruments
_INFEASIBLE = Status("infeasible", "No setting that was tried solves and meets the constraints.")


class Request(Paired, Entry):
    """The best setting of some instruments, at every point of a sweep."""

    maximise: Pick | None = None
    minimise: Pick | None = None
    instruments: Annotated[dict[str, Any], Field(min_length=1, max_length=len(_SCAN))]
    constraints: Annotated[list[Condition], OneOrMore] = Field(
        [], description="Conditions to meet. One limit may be an axis, which makes a frontier."
    )
    scan: Annotated[Integer, Field(ge=3)] | None = Field(
        None, description="How many values of each instrument the first, global pass tries."
    )
    tolerance: Annotated[Number, Field(ge=1e-12, le=0.1)] = Field(
        1e-4, description="The last step of the search, as a share of each range."
    )


def prepare(request: Request, context: Context) -> Study:
    """Check a request, and plan the sweep of its derived model."""
    plan = plan_of(request, context, request.instruments)
    with under("instruments"):
        instruments = free_ranges(request.instruments, plan, request.fixed, context)
    if (request.maximise is None) == (request.minimise is None):
        raise ConfigError("name one objective, under either 'maximise' or 'minimise'.")
    goal = "maximise" if request.maximise else "minimise"
    with under(goal):
        objective = quantities.check(getattr(request, goal), plan, instruments)
    frontier = _frontier(request.constraints, plan.model)
    constraints = _constraints(request.constraints, frontier, plan, list(instruments))
    for constraint in constraints:
        doubt_limits(plan.model, constraint, constraint["limits"].values(), context.note)
    scan = request.scan or _SCAN[len(instruments)]
    if scan ** len(instruments) > limits.SCAN_SETTINGS:
        problem = f"this is more than the limit of {limits.SCAN_SETTINGS:,} settings. Lower it."
        raise ConfigError(problem, "scan")
    slots = {name: plan.slot(name) for name in instruments}
    options: dict[str, Any] = {
        "goal": goal,
        "objective": objective,
        "instruments": {
            name: {
                "range": instruments[name],
                "parameter": s.parameter.name,
                "borrower": s.borrower,
            }
            for name, s in slots.items()
        },
        "constraints": constraints,
        "threshold": objective["output"] in instruments and bool(constraints),
        "frontier": frontier,
        "scan": scan,
        "tolerance": request.tolerance,
        "effects": plan.wrapper.get("options"),
    }
    grid = dict(plan.grid)
    if frontier:
        i, relation = frontier["constraint"], frontier["relation"]
        with under("constraints", i, relation):
            given = getattr(request.constraints[i], relation)
            grid[LIMIT] = axis(_limit(plan.model, options), given)
        doubt_limits(plan.model, constraints[i], axis_values(grid[LIMIT]), context.note)
    kept = {*plan.outputs, *(() if request.outputs else _searched_outputs(options))}
    outputs = [o.name for o in goals.added_outputs(plan.model, options)]
    outputs += [o.name for o in plan.model.outputs if o.name in kept]
    wrapper = {"kind": "optimal_policy", "module": __name__, "options": options}
    if options["effects"]:
        wrapper["entry"] = {"baseline": options["effects"]["baseline"]}
    plan = replace(plan, grid=grid, outputs=outputs, wrapper=wrapper)
    check_size(plan)
    return Study([plan])


def _frontier(constraints: list[Condition], model: Model) -> dict[str, Any] | None:
    """Which limit is an axis, if one is."""
    found = None
    for i, constraint in enumerate(constraints):
        for relation in quantities.RELATIONS:
            if not _is_axis(getattr(constraint, relation)):
                continue
            with under("constraints", i, relation):
                if found:
                    raise ConfigError("only one limit may be an axis. Give this one a number.")
                if LIMIT in effects.names_in(model):
                    raise ConfigError(
                        f"a frontier's axis is named '{LIMIT}', which this model uses itself. "
                        "Rename that, or give one number."
                    )
            found = {"constraint": i, "relation": relation}
    return found


def _is_axis(limit: object) -> bool:
    if isinstance(limit, Mapping):
        return not limit.keys().isdisjoint({"start", "stop", "num", "step", "values"})
    return is_list(limit)


def _constraints(
    given: list[Condition], frontier: Mapping[str, Any] | None, plan: Plan, instruments: list[str]
) -> list[Checked]:
    checked = []
    for i, constraint in enumerate(given):
        names = instruments
        if frontier and frontier["constraint"] == i:
            constraint = constraint.model_copy(update={frontier["relation"]: LIMIT})
            names = [*instruments, LIMIT]
        with under("constraints", i):
            quantities.check(constraint, plan, instruments)
            checked.append(quantities.check_condition(constraint, plan, names))
    return checked


def wrap(reference: str, options: Mapping[str, Any]) -> Model:
    """The derived model."""
    paired = options["effects"]
    model = effects.wrap(reference, paired) if paired else load_model(reference)
    tries = search.evaluations(len(options["instruments"]), options["scan"], options["tolerance"])
    added = goals.added_outputs(model, options)

    def cost(setup: Setup) -> Cost:
        each = model.cost(_with_outputs(model, setup, _searched_outputs(options)))
        return replace(each, seconds_per_point=each.seconds_per_point * tries)

    return replace(
        model,
        question=goals.question(model, options),
        parameters=(*model.parameters, *([_limit(model, options)] if options["frontier"] else [])),
        outputs=(*added, *model.outputs),
        failures=(_INFEASIBLE, *model.failures),
        solver=partial(_solve, model, options, [output.name for output in added], Memory()),
        cost=cost,
        headline=goals.headline(options),
        figures=None,
    )


def _limit(model: Model, options: Mapping[str, Any]) -> Parameter:
    words, limited = goals.limit(model, options)
    symbol = "frontier limit"  # which no model's symbol can be
    return Parameter(LIMIT, symbol, math.nan, words, units=limited.units, percent=limited.percent)


def _searched_outputs(options: Mapping[str, Any]) -> set[str]:
    return quantities.outputs_in([options["objective"], *options["constraints"]])


def _with_outputs(model: Model, setup: Setup, names: set[str]) -> Setup:
    return replace(setup, outputs=tuple(o.name for o in model.outputs if o.name in names))


def _solve(
    model: Model, options: Mapping[str, Any], added: list[str], memory: Memory, batch: Batch
) -> dict[str, Array]:
    slots = goals.slots(model, options)
    low, high = np.array([instrument["range"] for instrument in options["instruments"].values()]).T
    searched = _with_outputs(model, batch.setup, _searched_outputs(options))
    points = batch.points[list(model.record_type().names or ())].astype(model.record_type())

    def solve_at(owner: Array, settings: Array, setup: Setup) -> dict[str, Array]:
        chosen = dict(zip(slots, (low * (1 - settings) + high * settings).T, strict=True))
        trial = Batch(model, setup, points[owner], batch.borrowers[owner], batch.coordinates)
        for name, slot in slots.items():
            slot.put(trial, chosen[name])
        limit = {LIMIT: batch[LIMIT][owner]} if options["frontier"] else {}
        return memory.solve(trial) | chosen | limit

    def evaluate(owner: Array, settings: Array) -> tuple[Array, Array]:
        results = solve_at(owner, settings, searched)
        value = partial(quantities.take, results, batch.coordinates)
        loss = value(options["objective"]) * (-1 if options["goal"] == "maximise" else 1)
        violation, rooms = np.zeros(len(owner)), []
        for constraint in options["constraints"]:
            for relation, left, right in quantities.sides(constraint, value):
                distance = np.where(left == right, 0, abs(left - right)) + np.finfo(float).tiny
                violation += np.where(quantities.RELATIONS[relation](left, right), 0, distance)
                rooms.append(distance)
        if rooms:
            violation = np.where(violation == 0, -np.fmin(np.min(rooms, axis=0), 1e300), violation)
        failed = (results["status"] != 0) | np.isnan(loss) | np.isnan(violation)
        return np.where(failed, np.inf, violation), np.where(failed, np.inf, loss)

    found = search.minimise(evaluate, len(batch), len(slots), options["scan"], options["tolerance"])
    best, violation = found["setting"], found["violation"]
    every = _with_outputs(model, searched, {*searched.outputs, *batch.setup.outputs})
    results = solve_at(np.arange(len(batch)), best, every)
    # Where nothing solves, the status is the model's own at the instruments' lower bounds.
    results["status"] = np.where(results["status"], results["status"] + 1, violation > 0)
    ours = {
        "objective": quantities.take(results, batch.coordinates, options["objective"]).copy(),
        "unsolved_share": found["unsolved"],
        **{f"{n}_bound": (x == 1) * 1.0 - (x == 0) for n, x in zip(slots, best.T, strict=True)},
    }
    return results | {name: x for name, x in ours.items() if name in added}
