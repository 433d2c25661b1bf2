"""A grid's axes, and the parameters that move along them."""

import math
from collections.abc import Callable, Mapping, Sized
from itertools import islice
from typing import Any

import numpy as np

from creditsweep.base import limits
from creditsweep.base.errors import ConfigError, under, unknown
from creditsweep.entries.entry import Range
from creditsweep.entries.values import Centre, Names, around, convert, is_list
from creditsweep.modelling.model import Array, Parameter, Value
from creditsweep.sweeps import design

Axis = list[Value] | dict[str, Value]  # values, or a range with `start`, `stop` and `num`


def read_grid(
    given: Mapping[str, Any], presets: Mapping[str, list[str]], names: Names, centre: Centre
) -> tuple[dict[str, Any], dict[str, Any]]:
    """A plan's `grid` and `tied`. `presets` has the axis of presets, if any, already checked."""

    def checked(name: str, value: Any, length: int | None = None) -> Axis:
        parameter = names.swept(name)
        found = axis(parameter, value, lambda: centre(name), length)
        if isinstance(value, Mapping) and value.get("values") is None:
            if value.get("around") is None:
                names.numbers(name, [value["start"], value["stop"]])
            else:
                names.doubt_share(name, value["around"])
            if value.get("step") is not None and design.axis_size(found) == 1:
                names.note(f"{name} has one value, since 'step' is wider than its range.")
        elif isinstance(found, list):
            typed = value["values"] if isinstance(value, Mapping) else value
            names.doubt(name, typed if isinstance(typed, list | tuple) else found, found)
        return found

    def tie(name: str, value: Mapping[str, Any]) -> dict[str, Any]:
        along = str(value["along"])
        if (along := spelling.get(along, along)) not in grid:
            cure = "Name an axis of this grid that has no 'along' of its own."
            raise ConfigError(unknown("axis", along, grid, cure), "along")
        length = design.axis_size(grid[along])
        found = checked(name, value, length)
        if (count := design.axis_size(found)) != length:
            raise ConfigError(f"there are {count} values, but {along} has {length}. Give as many.")
        return {"along": along, "values": found}

    followers = {n: x for n, x in given.items() if isinstance(x, Mapping) and x.get("along")}
    leaders = {n: x for n, x in given.items() if n not in followers and n not in presets}
    axes = {**presets, **names.each(leaders, checked)}
    spelling = {n: n if n in presets else names.find(n).name for n in given if n not in followers}
    grid = {name: axes[name] for name in spelling.values()}
    return grid, names.each(followers, tie)


def axis(
    parameter: Parameter,
    value: object,
    centre: Callable[[], float] | None = None,
    length: int | None = None,
) -> Axis:
    """An axis of distinct values. With the `length` of an axis that it follows, they may repeat."""
    if isinstance(value, Mapping):
        given = Range.parse(value)
        if given.along and length is None:
            raise ConfigError("this axis cannot move with another. Remove the key.", "along")
        if given.values is None:
            value = _spaced(parameter, given, centre, length)
            if isinstance(value, dict) and parameter.type == "real":
                return value
            value = design.axis_values(value).tolist()
        elif others := sorted(given.model_fields_set - {"values", "along"}):
            raise ConfigError(f"'values' does not go with '{others[0]}'. Keep one.")
        else:
            value = given.values
    values = _listed(parameter, value)
    seen: set[Value] = set()
    for i, number in enumerate(values if length is None else []):
        if number in seen:
            raise ConfigError(f"{number} is on the axis twice. Keep one.", i)
        seen.add(number)
    return values


def _spaced(
    parameter: Parameter, given: Range, centre: Callable[[], float] | None, length: int | None
) -> Axis:
    num = given.num or (length if given.step is None else None)
    if given.around is None:
        for key in ("start", "stop"):
            if getattr(given, key) is None:
                raise ConfigError(f"the key '{key}' is missing. Add it.")
        spaced = _range(given, given.start or 0.0, given.stop or 0.0, num)
        for key in ("start", "stop"):
            with under(key):
                convert(parameter, spaced[key])
        return spaced
    if centre is None:
        raise ConfigError("this axis has no value in the preset. Give its ends.", "around")
    if given.start is not None or given.stop is not None:
        raise ConfigError("'around' takes the place of 'start' and 'stop'. Keep one or the other.")
    low, high = around(parameter, given.around, middle := centre())
    spaced = _range(given, low, high, num)
    # Rounding must not move the preset's own value, which a user selects and may have solved.
    values = design.axis_values(spaced)
    near = np.isclose(values, middle, rtol=1e-10, atol=0)
    exact = np.where(near, middle, values)
    return spaced if near.sum() != 1 or (exact == values).all() else exact.tolist()


def _listed(parameter: Parameter, value: Any) -> list[Value]:
    if hasattr(value, "__array__") and not isinstance(value, np.ndarray):
        value = np.asarray(value)
    if not is_list(value):
        return [_short(convert(parameter, value))]
    _check_length(len(value) if isinstance(value, Sized) else 0)
    items = list(islice(value, limits.AXIS_VALUES + 1))
    _check_length(len(items))
    if not items:
        raise ConfigError("the axis is empty. Give at least one value.")
    if all(isinstance(item, float | np.floating) for item in items):
        items = _without_noise(np.array(items))
    values: list[Value] = []
    try:
        for item in items:
            values.append(_short(convert(parameter, item)))
    except ConfigError as error:
        raise ConfigError(error.problem, len(values)) from None
    return values


def _without_noise(values: Array) -> list[Any]:
    """Evenly spaced values without the error of computing them, such as 6.9e-18 for 0."""
    scale = float(np.abs(values).max())
    if len(values) < 3 or not 1e-30 < scale < 1e30:
        return list(values)
    kind, wide = np.finfo(values.dtype), values.astype(float)
    grain, steps = float(kind.eps) * scale, np.diff(wide)
    even = (np.abs(np.diff(steps)) <= 8 * grain) & (np.abs(steps[1:]) > 1000 * grain)
    noise = min(grain * len(values), np.abs(steps[1:][even]).min(initial=math.inf) / 100)
    digits = min(9, kind.precision - 2)
    short = wide.round(digits - 1 - math.floor(math.log10(scale)))
    mend = (np.convolve(even, [1, 1, 1]) > 0) & (np.abs(short - wide) <= noise)
    return [a if yes else b for a, b, yes in zip(short.tolist(), values, mend, strict=True)]


def _short(value: Value) -> Value:
    """Turn 0.060000000000000005 into 0.06, and leave other values alone."""
    if isinstance(value, float) and math.isclose(
        short := float(f"{value:.9g}"), value, rel_tol=1e-15
    ):
        return short
    return value


def _check_length(length: float) -> None:
    if length > limits.AXIS_VALUES:
        raise ConfigError(f"an axis has a limit of {limits.AXIS_VALUES:,} values. Use fewer.")


def _range(given: Range, start: float, stop: float, num: int | None) -> dict[str, Value]:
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
    return {"start": start, "stop": stop, "num": num, **({"log": True} if given.log else {})}
