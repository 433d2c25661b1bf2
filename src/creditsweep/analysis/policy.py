"""Optimal policy: a derived model whose outputs are the best instruments and their effects.

Being a model, it is swept, sharded, resumed and grown like any other.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from creditsweep.analysis import search
from creditsweep.analysis.study import Study, plan_of
from creditsweep.base import limits
from creditsweep.base.errors import ConfigError, under
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import check_size
from creditsweep.entries.values import free_ranges
from creditsweep.inputs.shapes import Integer, Number, OneOrMore
from creditsweep.modelling.model import Array, Batch, Cost, Model, Output, Quantity, Setup, Status
from creditsweep.sweeps import quantities
from creditsweep.sweeps.problem import Slot, solve_batch
from creditsweep.sweeps.quantities import Condition, Pick
from creditsweep.sweeps.registry import load_model

_SCAN = {1: 41, 2: 15, 3: 9}  # values an instrument, by the number of instruments
_INFEASIBLE = Status("infeasible", "No setting that was tried meets the constraints.")


class Request(Entry):
    """The best setting of some instruments, at every point of a sweep."""

    maximise: Pick | None = None
    minimise: Pick | None = None
    instruments: Annotated[dict[str, Any], Field(min_length=1, max_length=len(_SCAN))]
    constraints: Annotated[list[Condition], OneOrMore] = Field([])
    scan: Annotated[Integer, Field(ge=3)] | None = Field(
        None, description="How many values of each instrument the first, global pass tries."
    )
    tolerance: Annotated[Number, Field(ge=1e-12, le=0.1)] = Field(
        1e-4, description="The last step of the search, as a share of each range."
    )


def prepare(request: Request, context: Context) -> Study:
    """Check a request, and plan the sweep of its derived model."""
    plan = plan_of(request, context)
    with under("instruments"):
        instruments = free_ranges(request.instruments, plan, request.fixed)
    if (request.maximise is None) == (request.minimise is None):
        raise ConfigError("name one objective, under either 'maximise' or 'minimise'.")
    goal = "maximise" if request.maximise else "minimise"
    with under(goal):
        objective = quantities.check(getattr(request, goal), plan, instruments)
    constraints = []
    for i, constraint in enumerate(request.constraints):
        with under("constraints", i):
            constraints.append(quantities.check_condition(constraint, plan, instruments))
    scan = request.scan or _SCAN[len(instruments)]
    if scan ** len(instruments) > limits.SCAN_SETTINGS:
        problem = f"this is more than the limit of {limits.SCAN_SETTINGS:,} settings. Lower it."
        raise ConfigError(problem, "scan")
    slots = {name: plan.slot(name) for name in instruments}
    options = {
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
        "scan": scan,
        "tolerance": request.tolerance,
    }
    added = [output.name for output in _added_outputs(plan.model, options)]
    wrapper = {"kind": "optimal_policy", "module": __name__, "options": options}
    plan = replace(plan, outputs=[*added, *plan.outputs], wrapper=wrapper)
    check_size(plan)
    return Study([plan])


def wrap(reference: str, options: Mapping[str, Any]) -> Model:
    """The derived model."""
    model = load_model(reference)
    tries = search.evaluations(len(options["instruments"]), options["scan"], options["tolerance"])

    def cost(setup: Setup) -> Cost:
        each = model.cost(_searched(model, options, setup))
        return replace(each, seconds_per_point=each.seconds_per_point * tries)

    return replace(
        model,
        question=_question(model, options),
        outputs=(*_added_outputs(model, options), *model.outputs),
        failures=(_INFEASIBLE, *model.failures),
        solver=partial(_solve, model, options),
        cost=cost,
        headline=tuple(map(Quantity, _headline(options))),
        figures=None,
    )


def _question(model: Model, options: Mapping[str, Any]) -> str:
    """The search in a sentence, which is the title of its figures."""
    outputs: dict[str, Any] = {output.name: output for output in model.outputs}
    outputs |= {n: model.parameter(x["parameter"]) for n, x in options["instruments"].items()}

    def words(which: Any) -> str:
        if not isinstance(which, dict):
            return f"{which:g}"
        return quantities.long_name(outputs[which["output"]].long_name, which)

    limits = [
        f"{words(constraint)} {relation.replace('_', ' ')} {words(limit)}"
        for constraint in options["constraints"]
        for relation, limit in constraint["limits"].items()
    ]
    goal = f"{options['goal'].capitalize()} {words(options['objective'])}"
    return goal + (f", with {' and '.join(limits)}" if limits else "")


def _headline(options: Mapping[str, Any]) -> list[str]:
    is_instrument = options["objective"]["output"] in options["instruments"]
    return [*options["instruments"], *([] if is_instrument else ["objective"])]


def _added_outputs(model: Model, options: Mapping[str, Any]) -> list[Output]:
    outputs, flags = {}, []
    for name, instrument in options["instruments"].items():
        slot = Slot(model.parameter(instrument["parameter"]), instrument["borrower"])
        parameter, words = slot.parameter, f"optimal {slot.long_name}"
        outputs[name] = Output(name, words, units=parameter.units, percent=parameter.percent)
        where = "at its lower bound (-1), inside (0) or at its upper bound (1)"
        flags.append(Output(f"{name}_bound", f"{words}: {where}"))
    which = options["objective"]
    goal = outputs.get(which["output"]) or model.output(which["output"])
    words = quantities.long_name(goal.long_name, which) + ", at the optimum"
    return [
        *outputs.values(),
        *flags,
        Output("objective", words, units=goal.units, percent=goal.percent),
        Output("unsolved_share", "share of the scanned settings without a result", percent=True),
    ]


def _searched(model: Model, options: Mapping[str, Any], setup: Setup) -> Setup:
    """The setup with just the outputs that the objective and the constraints need."""
    needed = quantities.outputs_in([options["objective"], *options["constraints"]])
    return replace(setup, outputs=tuple(o.name for o in model.outputs if o.name in needed))


def _solve(model: Model, options: Mapping[str, Any], batch: Batch) -> dict[str, Array]:
    instruments = options["instruments"]
    low, high = np.array([instrument["range"] for instrument in instruments.values()]).T
    searched = _searched(model, options, batch.setup)

    def solve_at(owner: Array, settings: Array, setup: Setup) -> dict[str, Array]:
        values = dict(zip(instruments, (low * (1 - settings) + high * settings).T, strict=True))
        points, borrowers = batch.points[owner], batch.borrowers[owner]
        trial = Batch(model, setup, points, borrowers, batch.coordinates)
        for name, instrument in instruments.items():
            borrower = instrument["borrower"]
            types = setup.borrowers.index(borrower) if borrower else ...
            trial[instrument["parameter"]].T[types] = values[name]
        return solve_batch(trial) | values

    def evaluate(owner: Array, settings: Array) -> tuple[Array, Array]:
        results = solve_at(owner, settings, searched)
        value = partial(quantities.take, results, batch.coordinates)
        loss = value(options["objective"]) * (-1 if options["goal"] == "maximise" else 1)
        violation = np.zeros(len(owner))
        for constraint in options["constraints"]:
            for holds, distance in quantities.comparisons(constraint, value):
                violation += np.where(holds, 0, np.maximum(distance, np.finfo(float).tiny))
        failed = (results["status"] != 0) | np.isnan(loss) | np.isnan(violation)
        return np.where(failed, np.inf, violation), np.where(failed, np.inf, loss)

    found = search.minimise(
        evaluate, len(batch), len(instruments), options["scan"], options["tolerance"]
    )
    best, violation = found["setting"], found["violation"]
    names = {*searched.outputs, *batch.setup.outputs}
    every = replace(searched, outputs=tuple(o.name for o in model.outputs if o.name in names))
    results = solve_at(np.arange(len(batch)), best, every)
    # Where nothing solves, the status is the model's own at the instruments' lower bounds.
    results["status"] = np.where(results["status"], results["status"] + 1, violation > 0)
    results["objective"] = quantities.take(results, batch.coordinates, options["objective"]).copy()
    results["unsolved_share"] = found["unsolved"]
    for name, setting in zip(instruments, best.T, strict=True):
        results[f"{name}_bound"] = (setting == 1) * 1.0 - (setting == 0)
    return results
