"""Effects: a derived model whose further outputs are differences from a baseline.

The baseline of a point is that point with some values put in. Both share every other value, so
what a draw does to both cancels.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from creditsweep.analysis import baselines
from creditsweep.analysis.repeats import Memory
from creditsweep.base.errors import ConfigError, under
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import choose_outputs, resolve
from creditsweep.modelling.model import Array, Batch, Cost, Model, Output, Setup, Status
from creditsweep.storage.layout import to_json
from creditsweep.sweeps.plan import Plan
from creditsweep.sweeps.problem import Slot
from creditsweep.sweeps.quantities import EFFECTS
from creditsweep.sweeps.registry import load_model

_UNSOLVED = Status("baseline_unsolved", "The point is solved, but its baseline has no result.")


def against(
    baseline: Mapping[str, Any], entry: Entry, context: Context, chosen: Collection[str]
) -> Plan:
    """As `resolve`, for an entry whose outputs bring their effects against a baseline."""
    plan = resolve(entry.model_copy(update={"outputs": ["status"]}), context, chosen)
    with under("baseline"):
        if _UNSOLVED.name in (status.name for status in plan.model.statuses):
            raise ConfigError(f"the model has a status '{_UNSOLVED.name}' of its own. Rename that.")
        options = baselines.check(baseline, entry, plan, context, chosen)
    plan = replace(plan, wrapper={"kind": "sweep", "module": __name__, "options": options})
    with under("outputs"):
        outputs = _outputs(plan.model, entry.outputs, context)
    stands_for = {"baseline": options["baseline"], "outputs": outputs or ["status"]}
    return replace(plan, outputs=outputs, wrapper={**plan.wrapper, "entry": stands_for})


def wrap(reference: str, options: Mapping[str, Any]) -> Model:
    """The derived model."""
    model = load_model(reference)
    effects = _effects(model, options)

    def cost(setup: Setup) -> Cost:
        each = model.cost(_levels(model, effects, setup))
        return replace(each, seconds_per_point=2 * each.seconds_per_point)

    return replace(
        model,
        outputs=(*model.outputs, *effects.values()),
        failures=(*model.failures, _UNSOLVED),
        solver=partial(_solve, model, effects, options["values"], Memory()),
        cost=cost,
    )


def names_in(model: Model) -> set[str]:
    """The names that a derived model must leave to the model."""
    return {
        *(output.name for output in model.outputs),
        *(parameter.name for parameter in model.parameters),
        *(dimension.name for dimension in model.dimensions),
    }


def _outputs(model: Model, wanted: list[str] | None, context: Context) -> list[str]:
    """The outputs asked for, each with its difference. A relative effect has to be named."""
    levels = {o.name: o for o in model.outputs if "effect_of" not in o.attrs}
    chosen = {n for n in choose_outputs(model, wanted) if n in levels or n in (wanted or ())}
    brought = {o.attrs["effect_of"]: o.name for o in model.outputs if _is(o, "difference")}
    for name in sorted(chosen & levels.keys() - brought.keys()):
        context.note(f"{name} has no effect, since '{name}_effect' is a name of the model's own.")
    chosen |= {brought[name] for name in chosen if name in brought}
    return [output.name for output in model.outputs if output.name in chosen]


def _is(output: Output, effect: str) -> bool:
    return output.attrs.get("effect") == effect


def _effects(model: Model, options: Mapping[str, Any]) -> dict[str, Output]:
    taken = names_in(model)
    attrs = {
        "baseline": to_json(options["baseline"]),
        "baseline_description": options["description"],
    }
    effects: dict[str, Output] = {}
    for effect, suffix in EFFECTS.items():
        for level in model.outputs:
            if (name := level.name + suffix) in taken or name in effects:
                continue
            relative = effect == "relative"
            effects[name] = Output(
                name,
                f"{'relative ' * relative}effect on {level.long_name}",
                level.dims,
                units="1" if relative else level.units,
                percent=relative or level.percent,
                default=False,
                attrs={"effect_of": level.name, "effect": effect, **attrs},
            )
    return effects


def _levels(model: Model, effects: Mapping[str, Output], setup: Setup) -> Setup:
    """The setup with the model's own outputs that are asked for, or whose effects are."""
    needed = {effects[n].attrs["effect_of"] if n in effects else n for n in setup.outputs}
    return replace(setup, outputs=tuple(o.name for o in model.outputs if o.name in needed))


def _solve(
    model: Model, effects: Mapping[str, Output], values: list[Any], memory: Memory, batch: Batch
) -> dict[str, Array]:
    points = replace(batch, model=model, setup=_levels(model, effects, batch.setup))
    setup = baselines.setup_of(model, values, points.setup)
    baseline = Batch(model, setup, batch.points.copy(), batch.borrowers.copy(), batch.coordinates)
    for name, borrower, value in values:
        slot = Slot(model.parameter(name), borrower)
        slot.put(baseline, math.nan if value is None else slot.number(value))
    results, base = memory.solve(points), memory.solve_distinct(baseline)
    for effect in (effects[name] for name in batch.setup.outputs if name in effects):
        ours, theirs = results[effect.attrs["effect_of"]], base[effect.attrs["effect_of"]]
        if _is(effect, "relative"):
            results[effect.name] = np.where(theirs == 0, np.nan, ours / theirs - 1)
        else:
            results[effect.name] = ours - theirs
    orphaned = (results["status"] == 0) & (base["status"] != 0)
    results["status"] = np.where(orphaned, len(model.statuses), results["status"])
    results["residual"] = np.fmax(results["residual"], base["residual"])
    return results
