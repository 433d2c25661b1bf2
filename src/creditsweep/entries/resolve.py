"""From an entry as the user wrote it to a plan, or to an error that names the key and the cure."""

from collections.abc import Collection, Mapping
from typing import Any

from creditsweep.base import limits
from creditsweep.base.errors import ConfigError, under, unknown
from creditsweep.entries import start
from creditsweep.entries.axes import read_grid
from creditsweep.entries.borrowers import read_borrowers
from creditsweep.entries.cases import case_columns, fill_defaults, open_table
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.presets import Defaults, find_preset, varying_presets
from creditsweep.entries.samples import read_sample
from creditsweep.entries.values import Names
from creditsweep.modelling.model import Model, Preset, Value
from creditsweep.sweeps.plan import PRESET, Plan
from creditsweep.sweeps.problem import Slot, slots
from creditsweep.sweeps.registry import READING, load_model, locate, with_options


def resolve(entry: Entry, context: Context, chosen: Collection[str] = ()) -> Plan:
    """Check an entry against its model and fill in every default.

    `chosen` names the parameters that a search will set, in which presets may freely differ.
    """
    reference, model, preset = _starting_point(entry, context)
    if entry.sample and entry.cases is not None:
        raise ConfigError("a sweep takes 'sample' or 'cases', not both. Make two sweeps.", "cases")
    with under("borrowers"):
        own = None if entry.borrowers is None else read_borrowers(entry.borrowers, model, context)
    with under("cases"):
        # The table may choose the presets, and with them the borrower types.
        types = own or {b: {} for p in (preset, *model.presets) for b in p.borrowers}
        any_names = Names(model, tuple(types))
        table = None if entry.cases is None else open_table(entry.cases, any_names, context)
    section, labels = varying_presets(entry, table, model, preset)
    presets = [find_preset(model, name) for name in dict.fromkeys(labels)] or [preset]
    names = Names(model, tuple(own or presets[0].borrowers), context.note)
    with under("fixed"):
        fixed = names.each(entry.fixed, names.value)
    defaults = Defaults(names, presets, own, fixed)
    with under(section, PRESET):
        defaults.check_shapes()
    with under("grid"):
        axis = {PRESET: labels} if section == "grid" else {}
        grid, tied = read_grid(entry.grid, axis, names, defaults.centre)
    with under("sample"):
        sample = read_sample(entry.sample, names, defaults.centre) if entry.sample else {}
    with under("cases"):
        cases = case_columns(table, names, labels if section == "cases" else []) if table else {}
    axes, ranges = {**grid, **tied}, sample.get("ranges", {})
    _check_set_once(fixed=fixed, grid=axes, sample=ranges, cases=cases)

    def in_each_case(slot: Slot) -> list[Value]:
        if slot.borrower and (name := slot.parameter.name) in axes:
            raise ConfigError(f"'{slot.name}' is empty in a case and '{name}' is an axis. Fill it.")
        if section == "cases":
            return defaults.along(slot, labels)
        if defaults.differs(slot):
            raise ConfigError(f"'{slot.name}' is empty in a case, and the presets differ. Fill it.")
        return [defaults.of(slot)] * len(cases["case"])

    with under("cases"):
        fill_defaults(cases, names, in_each_case, {*fixed, *axes})
    swept = {*axes, *ranges, *cases}
    _check_effect(names, {*fixed, *swept}, swept)
    with under("instruments"):
        searched = {slot.name for name in chosen for slot in names.set_by(name)}
    settled = {}
    for slot in slots(model, names.borrowers):
        if slot.name not in fixed and {slot.name, slot.parameter.name} & swept:
            continue
        if slot.name in searched or not defaults.differs(slot):
            settled[slot] = defaults.of(slot)
        elif section == "grid":
            tied[slot.name] = {"along": PRESET, "values": defaults.along(slot, labels)}
        else:
            cases[slot.name] = defaults.along(slot, labels)
    with under("outputs"):
        outputs = choose_outputs(model, entry.outputs)
    borrowers: dict[str, dict[str, Value]] = {borrower: {} for borrower in names.borrowers}
    for slot, value in settled.items():
        if slot.borrower:
            borrowers[slot.borrower][slot.parameter.name] = value
    plan = Plan(
        reference,
        presets[0].name,
        fixed={slot.name: value for slot, value in settled.items() if not slot.borrower},
        borrowers=borrowers,
        grid=grid,
        sample=sample,
        cases=cases,
        outputs=outputs,
        question=entry.question,
        tied=tied,
        implied=[name for name in (*tied, *cases) if name not in swept],
    )
    check_size(plan)
    return plan


def choose_outputs(model: Model, wanted: list[str] | None) -> list[str]:
    """The outputs asked for, in the order of the declaration."""
    names = [output.name for output in model.outputs]
    if wanted is None:
        return [output.name for output in model.outputs if output.default]
    for name in wanted:
        if name not in (*names, "all", "status", "residual"):
            raise ConfigError(unknown("output", name, names))
    return [name for name in names if name in wanted or "all" in wanted]


def check_size(plan: Plan) -> None:
    """Refuse a sweep that is past a limit, without building any of it."""
    if len(plan.grid) > limits.AXES:
        raise ConfigError(f"a grid has a limit of {limits.AXES} axes. Use a sample.", "grid")
    if plan.points > limits.POINTS:
        raise ConfigError(
            f"{plan.points:.3g} points is more than the limit of {limits.POINTS:,}. "
            "Use fewer values on each axis, or a sample.",
            "grid",
        )
    if plan.result_bytes > limits.RESULT_BYTES:
        raise ConfigError(
            f"the result would take {plan.result_bytes / 1e12:,.1f} TB, and the limit is "
            f"{limits.RESULT_BYTES / 1e12:g} TB. Ask for fewer points or 'outputs'."
        )


def _starting_point(entry: Entry, context: Context) -> tuple[str, Model, Preset]:
    """The reference by which any process loads the model, the model, and the entry's preset."""
    options = {key: x for key in READING if (x := getattr(entry, key))}
    with under("model"):
        reference = locate(entry.model, context.folder)
    point = None
    if entry.start_from is not None:
        if entry.preset:
            raise ConfigError("'start_from' brings its own preset. Remove this key.", "preset")
        with under("start_from"):
            point = start.read_calibration(entry.start_from, context)
        options = start.same_reading(point, options)
    if not options:
        with under("model"):
            load_model(reference)
    reference = with_options(reference, options)
    model = load_model(reference)
    with under("start_from" if point else "preset"):
        preset = start.starting_point(point, model) if point else find_preset(model, entry.preset)
    return reference, model, preset


def _check_set_once(**sections: Mapping[str, Any]) -> None:
    first: dict[str, str] = {}
    for section, names in sections.items():
        for name in names:
            if first.setdefault(name, section) != section:
                raise ConfigError(f"'{name}' is set under '{first[name]}' too. Keep one.", section)


def _check_effect(names: Names, given: set[str], swept: set[str]) -> None:
    for parameter in names.model.parameters:
        own = {Slot(parameter, borrower).name for borrower in names.borrowers}
        if parameter.per_borrower and parameter.name in swept and own <= given:
            raise ConfigError(
                f"'{parameter.name}' would have no effect, since every borrower type sets its "
                "own. Remove it, or one of those."
            )
