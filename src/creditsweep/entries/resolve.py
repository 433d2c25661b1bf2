"""From an entry as the user wrote it to a plan, or to an error that names the key and the cure."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

from creditsweep.base import limits
from creditsweep.base.errors import ConfigError, quoted, under, unknown
from creditsweep.entries import values
from creditsweep.entries.cases import fill_defaults, read_cases
from creditsweep.entries.context import Context, Note
from creditsweep.entries.entry import Entry, Sample
from creditsweep.entries.start import starting_point
from creditsweep.entries.values import Names, convert
from creditsweep.modelling.model import Model, Preset, Value
from creditsweep.sweeps import design
from creditsweep.sweeps.plan import Plan
from creditsweep.sweeps.problem import Slot, slots
from creditsweep.sweeps.registry import READING, load_model, locate, with_options


def resolve(entry: Entry, context: Context) -> Plan:
    """Check an entry against its model and fill in every default."""
    folder, note = context.folder, context.note
    with under("model"):
        reference = locate(entry.model, folder)
        if not (options := {key: x for key in READING if (x := getattr(entry, key))}):
            load_model(reference)
    reference = with_options(reference, options)
    model = load_model(reference)
    with under("preset"):
        preset = _preset(model, entry.preset)
    if entry.start_from is not None:
        if entry.preset:
            raise ConfigError("'start_from' brings its own preset. Remove this key.", "preset")
        with under("start_from"):
            preset = starting_point(entry.start_from, model, context)
    with under("borrowers"):
        borrowers = _borrowers(model, preset, entry.borrowers)
    names = Names(model, tuple(borrowers))
    fixed = _each("fixed", entry.fixed, lambda n, x: convert(names.find(n).parameter, x))
    grid = _each("grid", entry.grid, lambda n, x: values.axis(names.swept(n), x))
    if entry.sample and entry.cases is not None:
        raise ConfigError("a sweep takes 'sample' or 'cases', not both. Make two sweeps.", "cases")
    with under("sample"):
        sample = _sample(entry.sample, names, note) if entry.sample else {}
    ranges = sample.get("ranges", {})

    def default(slot: Slot) -> Value:
        """A slot's value where it is not swept: the most specific setting wins."""
        name = slot.parameter.name
        if slot.borrower and name in grid:
            raise ConfigError(f"'{slot.name}' is empty in a case and '{name}' is an axis. Fill it.")
        if slot.parameter.derived and name not in preset.values:
            return fixed.get(name, math.nan)
        own = borrowers[slot.borrower] if slot.borrower else {}
        value = {name: slot.parameter.default, **preset.values, **own}[name]
        return fixed.get(slot.name, fixed.get(name, convert(slot.parameter, value)))

    with under("cases"):
        cases = {} if entry.cases is None else read_cases(entry.cases, names, context)
    _check_set_once(fixed=fixed, grid=grid, sample=ranges, cases=cases)
    with under("cases"):
        if filled := fill_defaults(cases, names, default, {**fixed, **grid}):
            note(filled)
    swept = {*grid, *ranges, *cases}
    constant = [
        slot
        for slot in slots(model, names.borrowers)
        if slot.name in fixed or not {slot.name, slot.parameter.name} & swept
    ]
    _check_effect(names, {*fixed, *swept}, swept)
    settled = {slot: fixed[slot.name] if slot.name in fixed else default(slot) for slot in constant}
    with under("outputs"):
        outputs = choose_outputs(model, entry.outputs)
    plan = Plan(
        reference,
        preset.name,
        fixed={s.name: x for s, x in settled.items() if not s.borrower},
        borrowers={
            b: {s.parameter.name: x for s, x in settled.items() if s.borrower == b}
            for b in borrowers
        },
        grid=grid,
        sample=sample,
        cases=cases,
        outputs=outputs,
        question=entry.question,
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


def _each(key: str, given: Mapping[str, Any], check: Callable[[str, Any], Any]) -> dict[str, Any]:
    checked = {}
    for name, value in given.items():
        with under(key, name):
            checked[name] = check(name, value)
    return checked


def _preset(model: Model, name: str | None) -> Preset:
    presets = {preset.name: preset for preset in model.presets}
    if name is not None and name not in presets:
        raise ConfigError(unknown("preset", name, presets))
    return model.default_preset if name is None else presets[name]


def _borrowers(
    model: Model, preset: Preset, given: Mapping[str, Any] | None
) -> Mapping[str, Mapping[str, Value]]:
    if given is None:
        return preset.borrowers
    if not model.has_borrowers:
        raise ConfigError(f"{model.name} has no borrower types. Remove this key.")
    names = Names(model, ())

    def check(name: str, value: object) -> Value:
        parameter = names.find(name).parameter
        if not parameter.per_borrower:
            raise ConfigError(f"'{name}' is common to all borrowers. Move it to 'fixed'.")
        return convert(parameter, value)

    taken = {*names.slots, *(output.name for output in model.outputs)}
    for borrower in given:
        if not re.fullmatch(r"[^\W\d]\w{0,63}", borrower):
            raise ConfigError(
                f"{quoted(borrower)} cannot prefix a parameter's name. "
                "Use letters, digits and underscores, with a letter first.",
                borrower,
            )
        prefixed = {Slot(p, borrower).name for p in model.parameters if p.per_borrower}
        if clash := sorted(prefixed & taken):
            raise ConfigError(f"'{clash[0]}' would mean two things. Rename this type.", borrower)
        taken |= prefixed
    return {borrower: _each(borrower, own or {}, check) for borrower, own in given.items()}


def _sample(given: Sample, names: Names, note: Note) -> dict[str, Any]:
    ranges = _each("ranges", given.ranges, lambda n, x: values.interval(names.swept(n), x))
    sample = {"method": given.method, "n": given.n, "seed": given.seed, "ranges": ranges}
    if design.sample_size(sample) * len(ranges) > limits.SAMPLE_VALUES:
        raise ConfigError(
            f"points times parameters is more than the limit of {limits.SAMPLE_VALUES:,}. "
            "Lower it, or make several sweeps with different seeds.",
            "n",
        )
    if given.method != "lhs" and given.n & (given.n - 1):
        power = 1 << given.n.bit_length()
        note(f"Sobol points are most even when n is a power of 2, such as {power}.")
    return sample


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
