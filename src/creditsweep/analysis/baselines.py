"""An entry's `baseline`, checked into the numbers that it puts into each point."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from creditsweep.analysis import phrases
from creditsweep.base.errors import ConfigError
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import resolve
from creditsweep.entries.values import Names, check_values
from creditsweep.modelling.model import Model, Setup, Value
from creditsweep.modelling.wording import listed
from creditsweep.sweeps.plan import PRESET, Plan
from creditsweep.sweeps.problem import Slot
from creditsweep.sweeps.quantities import shown
from creditsweep.sweeps.registry import split_reference


def check(
    given: Mapping[str, Any], entry: Entry, plan: Plan, context: Context, chosen: Collection[str]
) -> dict[str, Any]:
    """The `baseline` as written, its `description`, and the `values` that it sets.

    Each of those is a parameter, a borrower type or None, and a value, or None if it is derived.
    """
    names = Names(plan.model, tuple(plan.borrowers))
    preset = {PRESET: given[PRESET]} if PRESET in given and PRESET not in names.slots else {}
    own = check_values({n: x for n, x in given.items() if n not in preset}, plan, context)
    values: dict[Slot, Any] = {}
    for name in sorted(own, key=lambda name: names.find(name).borrower is not None):
        values |= dict.fromkeys(names.set_by(name), own[name])  # the most specific wins
    if preset:
        theirs = _differences(preset[PRESET], entry, plan, context)
        if not theirs and not own:
            context.note("the baseline's preset is the entry's own, so every effect is zero.")
        kept = _set_by(entry, plan, names, chosen) - values.keys()
        if masked := [slot.name for slot in theirs if slot in kept]:
            context.note(
                f"the baseline keeps the entry's {listed(masked)}, in which the presets differ. "
                "To change a value there, name it under 'baseline' too."
            )
        values = {slot: x for slot, x in theirs.items() if slot not in kept} | values
    triples = [[slot.parameter.name, slot.borrower, x] for slot, x in values.items()]
    setup = setup_of(plan.model, triples, plan.problem.setup)
    for dim, labels in plan.model.coordinates(setup).items():
        if not np.array_equal(labels, plan.problem.coordinates[dim]):
            raise ConfigError(
                f"the baseline's outputs would have other labels along '{dim}', so they cannot be "
                "subtracted. Make that setting the same in both, under 'fixed'."
            )
    words = [f"the preset {name}" for name in preset.values()]
    words += [_in_words(names.find(name), value) for name, value in own.items()]
    return {"baseline": preset | own, "description": listed(words), "values": triples}


def setup_of(model: Model, values: list[Any], setup: Setup) -> Setup:
    """The baseline's setup: a solver may read from there what cannot be swept."""
    own = {n: x for n, borrower, x in values if not (borrower or model.parameter(n).sweepable)}
    return replace(setup, values={**setup.values, **own})


def _differences(preset: Any, entry: Entry, plan: Plan, context: Context) -> dict[Slot, Any]:
    """A preset's values where they differ from those that any point starts from."""
    common = {"model": entry.model, "borrowers": entry.borrowers}
    common |= split_reference(plan.reference)[1]
    quiet = replace(context, note=lambda text: None)

    def constants(**start: Any) -> dict[str, Any]:
        found = resolve(Entry.parse({**common, **start}), quiet)
        if set(found.borrowers) != set(plan.borrowers):
            problem = "this preset has other borrower types. Give both the same, under 'borrowers'."
            raise ConfigError(problem, PRESET)
        return {n: x if x == x else None for n, x in found.problem.constants.items()}

    theirs = constants(preset=preset or "")
    if entry.start_from is None:
        ours = [constants(preset=each.name) for each in plan.presets]
    else:
        ours = [constants(start_from=entry.start_from)]
    slots = plan.problem.slots
    return {s: theirs[s.name] for s in slots if any(x[s.name] != theirs[s.name] for x in ours)}


def _set_by(entry: Entry, plan: Plan, names: Names, chosen: Collection[str]) -> set[Slot]:
    """What the entry sets itself, and not through a preset."""
    swept = {*plan.grid, *plan.tied, *plan.sample.get("ranges", ()), *plan.cases} - {*plan.implied}
    given = [*entry.fixed, *chosen, *(swept & names.slots.keys())]
    return {slot for name in given for slot in names.set_by(name)}


def _in_words(slot: Slot, value: Value) -> str:
    if isinstance(value, str) or slot.parameter.type == "switch":
        setting = value if isinstance(value, str) else ("off", "on")[int(value)]
        return f"{slot.name.replace('_', ' ')} {setting}"
    return f"{phrases.a(slot.long_name)} of {shown(value, slot.parameter.percent)}"
