"""Checking the names and values that an entry gives against a model's declaration."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from creditsweep.base.errors import ConfigError, quoted, under, unknown
from creditsweep.entries import units
from creditsweep.entries.context import Context, Note
from creditsweep.entries.entry import Around
from creditsweep.inputs.scalars import from_array, has_unit, to_integer, to_number, to_switch
from creditsweep.inputs.text import signs_in_words
from creditsweep.modelling.model import Model, Parameter, Value
from creditsweep.sweeps.design import DIGITS
from creditsweep.sweeps.plan import PRESET, Plan, named_slots
from creditsweep.sweeps.problem import Slot

Centre = Callable[[str], float]  # the preset's value of a name


class Names:
    """The parameter names of a model with given borrower types, and the values given to them."""

    def __init__(self, model: Model, borrowers: tuple[str, ...], note: Note = Context.note) -> None:
        self.model = model
        self.borrowers = borrowers
        self.note = note
        self.slots = named_slots(model.parameters, borrowers)

    def find(self, name: str) -> Slot:
        """What a name sets. Someone who types a symbol or a near miss is told the name."""
        if slot := self.slots.get(name) or self._respelt.get(_words(str(name))):
            return slot
        raise ConfigError(self._hint(str(name)))

    def set_by(self, name: str) -> list[Slot]:
        """The numbers that a name sets: one, or one for each borrower type."""
        slot = self.find(name)
        if slot.parameter.per_borrower and not slot.borrower:
            return [Slot(slot.parameter, borrower) for borrower in self.borrowers]
        return [slot]

    def each(self, given: Mapping[str, Any], check: Callable[[str, Any], Any]) -> dict[str, Any]:
        """What `check(name, value)` makes of each value, under the name that a result uses."""
        checked = {}
        for key, value in given.items():
            with under(key):
                if (name := self.find(key).name) in checked:
                    raise ConfigError(f"this sets '{name}' a second time. Keep one.")
                checked[name] = check(name, value)
        return checked

    def value(self, name: str, given: object) -> Value:
        """One value of a name, with a warning if its units look wrong."""
        return self.numbers(name, [given])[0]

    def numbers(self, name: str, given: Sequence[object]) -> list[Value]:
        """Several values of a name, with one warning if their units look wrong."""
        parameter = self.find(name).parameter
        numbers = [convert(parameter, value) for value in given]
        self.doubt(name, given, numbers)
        return numbers

    def doubt(
        self, name: str, given: Iterable[object], numbers: Iterable[Value | None], subject: str = ""
    ) -> None:
        """Warn if any of a name's values, as typed and as read, look like a mistake of units."""
        pairs = zip(given, numbers, strict=True)
        typed = {x if isinstance(x, str) else n: n for x, n in pairs if n is not None}
        if problem := units.doubt(self.model, self.find(name).parameter, typed):
            self.note(f"{subject or name} {problem}")

    def doubt_share(self, name: str, given: object) -> None:
        """Warn of `around: 20`, which is a share like any other."""
        if (share := to_number(given)) > 1 and not has_unit(given):
            self.note(
                f"{name} is varied by {100 * share:,.6g}% around the preset's value. "
                f"Did you mean {share:g}%? It is solved as typed."
            )

    def swept(self, name: str) -> Parameter:
        """The parameter behind a name that varies from point to point."""
        parameter = self.find(name).parameter
        if not parameter.sweepable or parameter.type == "choice":
            raise ConfigError(
                f"'{name}' must be the same at every point. Set it under 'fixed', "
                "with one sweep for each value."
            )
        return parameter

    @cached_property
    def _respelt(self) -> dict[str, Slot]:
        """Names with a borrower type in front, which may be typed as the type's label is."""
        spellings = [(_words(name), slot) for name, slot in self.slots.items() if slot.borrower]
        counts = Counter(words for words, _ in spellings)
        return {words: slot for words, slot in spellings if counts[words] == 1}

    def _hint(self, name: str) -> str:
        if re.fullmatch(r"\d+%?", name):
            return f"{quoted(name)} looks like the rest of a decimal comma. Use a decimal point."
        if name == PRESET:
            return "a preset is no parameter. Name one under 'preset', or several under 'grid'."
        symbols = {
            f"{slot.borrower}_{slot.parameter.symbol}"
            if slot.borrower
            else slot.parameter.symbol: n
            for n, slot in self.slots.items()
        }
        if meant := symbols.get(name):
            return f"{quoted(name)} is the paper's symbol. Use the name '{meant}'."
        listing = f"`creditsweep describe {self.model.name}` lists the parameters."
        message = unknown("parameter", name, self.slots, listing)
        if any(p.per_borrower and name.endswith(f"_{p.name}") for p in self.model.parameters):
            message += f" The borrower types are: {', '.join(self.borrowers[:20])}."
        return message


def _words(name: str) -> str:
    return re.sub(r"[\W_]+", "_", signs_in_words(name).lower()).strip("_")


def one_of(what: str, value: object, choices: Collection[str]) -> str:
    """The choice that was meant, which may be typed with capitals and spaces."""
    if isinstance(value := from_array(value), str):
        if value in choices:
            return value
        if len(meant := [choice for choice in choices if _words(choice) == _words(value)]) == 1:
            return meant[0]
    raise ConfigError(unknown(what, value, choices))


def convert(parameter: Parameter, value: object) -> Value:
    """One value of a parameter, in its type and within its bounds."""
    if parameter.type == "choice":
        return one_of(parameter.name, value, parameter.choices)
    if parameter.type == "switch":
        return int(to_switch(value))
    number = to_integer(value) if parameter.type == "integer" else to_number(value)
    if not parameter.admits(number):
        hint = ""
        if parameter.percent and number >= 1 and parameter.admits(number / 100):
            hint = f" Rates and shares are fractions: write {number / 100:g} or {number:g}%."
        raise ConfigError(
            f"{number:.12g} is out of range: {parameter.name} must be {parameter.allowed}.{hint}"
        )
    return number


def is_list(value: object) -> bool:
    """Whether a value holds several, as a list or an array does."""
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str | Mapping)
        and getattr(value, "ndim", 1) > 0
    )


def two_ends(value: Any) -> list[Any]:
    """The two items of `[low, high]`."""
    if len(ends := list(islice(value, 3)) if is_list(value) else []) != 2:
        raise ConfigError(f"expected [low, high], but found {quoted(value)}.")
    return ends


def interval(name: str, value: object, names: Names, centre: Centre) -> list[float]:
    """A finite `[low, high]` within a parameter's bounds, given so or `around` its centre."""
    if isinstance(value, Mapping):
        ends = around(names.swept(name), Around.parse(value).around, centre(name))
        names.doubt_share(name, value["around"])
        return ends
    low, high = map(float, names.numbers(name, two_ends(value)))
    if not low < high < math.inf:
        raise ConfigError(f"[{low:g}, {high:g}] must be finite, with the lower end first.")
    return [low, high]


def around(parameter: Parameter, share: float, centre: float) -> list[float]:
    """A value less and plus a share of it. Whole numbers are rounded inwards."""
    if not centre:
        raise ConfigError(
            "the preset's value is 0, and any share of that is 0. Give the two ends.", "around"
        )
    low, high = (float(f"{centre + x * share * abs(centre):.{DIGITS}g}") for x in (-1, 1))
    if parameter.type != "real":
        low, high = float(math.ceil(low)), float(math.floor(high))
    reach = f"{100 * share:,.6g}% around {centre:g} is from {low:g} to {high:g}"
    if not (parameter.admits(low) and parameter.admits(high)) or parameter.type == "switch":
        hint = f" Did you mean {share:g}%?" if share > 1 else " Lower it, or give the two ends."
        problem = f"{reach}, but {parameter.name} must be {parameter.allowed}.{hint}"
        raise ConfigError(problem, "around")
    if low == high:
        raise ConfigError(f"{reach}, which is one value. Raise it.", "around")
    return [low, high]


def centre_of(slot: Slot, values: Iterable[Value], presets: int) -> float:
    """What `around` and a prior's mean refer to, given the values of the slots that a name sets."""
    found = {float(x if x == x else slot.parameter.default) for x in values}
    shown = " and ".join(f"{x:g}" for x in sorted(found)[:4])
    if presets > 1:
        raise ConfigError(
            "this is relative to the preset, and the preset varies. Give the values themselves: "
            "the two ends, or a prior's 'mean'."
        )
    if len(found) > 1:
        raise ConfigError(
            f"this is relative to the preset, whose borrower types differ ({shown}). "
            "Put one type's name in front of the parameter's, or give the values themselves."
        )
    if not math.isfinite(centre := found.pop()):
        raise ConfigError(f"the preset's value is {centre}. Give the values themselves.")
    return centre


def slots_set_by(name: str, plan: Plan) -> list[Slot]:
    """The numbers that a name sets: one, or one for each borrower type."""
    return [slot for slot in plan.problem.slots if name in (slot.name, slot.parameter.name)]


def check_values(given: Mapping[str, Any], plan: Plan, context: Context) -> dict[str, Value]:
    """One value for each of some parameters of a plan's model, checked as under `fixed`."""
    names = Names(plan.model, tuple(plan.borrowers), context.note)
    return names.each(given, names.value)


def free_ranges(
    given: Mapping[str, Any], plan: Plan, fixed: Iterable[str], context: Context | None = None
) -> dict[str, list[float]]:
    """The bounds of the parameters that a search chooses. Nothing else may set them."""
    names = Names(plan.model, tuple(plan.borrowers), (context or Context()).note)
    constants = plan.problem.constants
    taken = {slot.name for name in fixed for slot in names.set_by(name)}

    def centre(name: str) -> float:
        values = [constants[slot.name] for slot in names.set_by(name)]
        return centre_of(names.find(name), values, len(plan.presets))

    def check(name: str, value: object) -> list[float]:
        if names.swept(name).type != "real":
            raise ConfigError("a search needs a continuous parameter. Put this one on a grid.")
        own = {slot.name for slot in names.set_by(name)}
        if own & taken or not own <= constants.keys():
            raise ConfigError(f"'{name}' is also set elsewhere in this entry. Keep one.")
        taken.update(own)
        return interval(name, value, names, centre)

    return names.each(given, check)
