"""Checking the names and values that an entry gives against a model's declaration."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from creditsweep.base import limits
from creditsweep.base.errors import ConfigError, quoted, under, unknown
from creditsweep.entries.entry import Range
from creditsweep.inputs.scalars import to_integer, to_number, to_switch
from creditsweep.modelling.model import Model, Parameter, Value
from creditsweep.sweeps import design
from creditsweep.sweeps.plan import Plan, named_slots
from creditsweep.sweeps.problem import Slot


class Names:
    """The parameter names of a model with given borrower types."""

    def __init__(self, model: Model, borrowers: tuple[str, ...]) -> None:
        self.model = model
        self.borrowers = borrowers
        self.slots = named_slots(model.parameters, borrowers)

    def find(self, name: str) -> Slot:
        """What a name sets. Someone who types a symbol or a near miss is told the name."""
        if name in self.slots:
            return self.slots[name]
        raise ConfigError(self._hint(name))

    def swept(self, name: str) -> Parameter:
        """The parameter behind a name that varies from point to point."""
        parameter = self.find(name).parameter
        if not parameter.sweepable or parameter.type == "choice":
            raise ConfigError(
                f"'{name}' must be the same at every point. Set it under 'fixed', "
                "with one sweep for each value."
            )
        return parameter

    def _hint(self, name: str) -> str:
        if re.fullmatch(r"\d+%?", name):
            return f"{quoted(name)} looks like the rest of a decimal comma. Use a decimal point."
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
            message += f" The borrower types are: {', '.join(self.borrowers)}."
        return message


def convert(parameter: Parameter, value: object) -> Value:
    """One value of a parameter, in its type and within its bounds."""
    if parameter.type == "choice":
        if not isinstance(value, str) or value not in parameter.choices:
            raise ConfigError(unknown(parameter.name, value, parameter.choices))
        return value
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


def interval(parameter: Parameter, value: object) -> list[float]:
    """A finite `[low, high]` within a parameter's bounds."""
    ends = list(value) if _is_list(value) else []  # type: ignore[call-overload]
    if len(ends) != 2:
        raise ConfigError(f"expected [low, high], but found {quoted(value)}.")
    low, high = (float(convert(parameter, end)) for end in ends)
    if not low < high < math.inf:
        raise ConfigError(f"[{low:g}, {high:g}] must be finite, with the lower end first.")
    return [low, high]


def axis(parameter: Parameter, value: object) -> list[Value] | dict[str, Value]:
    """A grid axis: a list of distinct values, or a range with `start`, `stop` and `num`."""
    if isinstance(value, Mapping):
        spaced = _range(parameter, Range.parse(value))
        if parameter.type == "real":
            return spaced
        value = design.axis_values(spaced).tolist()
    items: Any = value if _is_list(value) else [value]
    values: dict[Value, None] = {}
    for i, item in enumerate(items):
        _check_length(i + 1)
        with under(*([i] if items is value else [])):
            number = _as_typed(convert(parameter, item))
            if number in values:
                raise ConfigError(f"{number} is on the axis twice. Keep one.")
        values[number] = None
    if not values:
        raise ConfigError("the axis is empty. Give at least one value.")
    return list(values)


def _is_list(value: object) -> bool:
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str | Mapping)
        and getattr(value, "ndim", 1) > 0
    )


def _as_typed(value: Value) -> Value:
    """Turn the 0.060000000000000005 of `numpy.linspace` into 0.06, and leave other values alone."""
    if isinstance(value, float) and math.isclose(
        short := float(f"{value:.9g}"), value, rel_tol=1e-15
    ):
        return short
    return value


def _check_length(length: float) -> None:
    if length > limits.AXIS_VALUES:
        raise ConfigError(f"an axis has a limit of {limits.AXIS_VALUES:,} values. Use fewer.")


def _range(parameter: Parameter, given: Range) -> dict[str, Value]:
    start, stop, num = given.start, given.stop, given.num
    if math.isinf(stop - start) or math.isinf(start):
        raise ConfigError("a range needs finite ends. To include inf, list the values.")
    if (num is None) == (given.step is None):
        raise ConfigError("a range needs either 'num' (how many values) or 'step', not both.")
    if given.log and (num is None or min(start, stop) <= 0):
        raise ConfigError("a range with 'log: true' needs 'num', and ends above zero.")
    if num is None:
        steps = (stop - start) / given.step if given.step else -1
        if steps < 0 or not given.step or math.isinf(given.step):
            raise ConfigError(f"this step does not lead from {start:g} to {stop:g}.", "step")
        _check_length(steps + 1)
        num = math.floor(steps + 1e-7) + 1
        last = start + (num - 1) * given.step
        if abs(last - stop) > 1e-7 * abs(given.step):
            stop = float(f"{round(last / given.step, 9) * given.step:.{design.DIGITS}g}")
    _check_length(num)
    if num == 1 and start != stop:
        raise ConfigError("one value cannot span a range. Raise 'num', or give the value.", "num")
    span = abs(math.log(stop / start)) if given.log else abs(stop - start)
    if num > 1 and span <= 2e-11 * (num - 1) * (1 if given.log else max(abs(start), abs(stop))):
        raise ConfigError("the values are too close to tell apart. Widen the range or use fewer.")
    for key, end in (("start", start), ("stop", stop)):
        with under(key):
            convert(parameter, end)
    return {"start": start, "stop": stop, "num": num, **({"log": True} if given.log else {})}


def slots_set_by(name: str, plan: Plan) -> list[Slot]:
    """The numbers that a name sets: one, or one for each borrower type."""
    return [slot for slot in plan.problem.slots if name in (slot.name, slot.parameter.name)]


def free_ranges(
    given: Mapping[str, Any], plan: Plan, fixed: Iterable[str]
) -> dict[str, list[float]]:
    """The bounds of the parameters that a search chooses. Nothing else may set them."""
    names, ranges = Names(plan.model, tuple(plan.borrowers)), {}
    taken = {slot.name for name in fixed for slot in slots_set_by(name, plan)}
    for name, value in given.items():
        with under(name):
            parameter = names.swept(name)
            if parameter.type != "real":
                raise ConfigError("a search needs a continuous parameter. Put this one on a grid.")
            own = {slot.name for slot in slots_set_by(name, plan)}
            if own & taken or not own <= plan.problem.constants.keys():
                raise ConfigError(f"'{name}' is also set elsewhere in this entry. Keep one.")
            ranges[name] = interval(parameter, value)
        taken |= own
    return ranges
