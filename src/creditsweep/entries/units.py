"""Values that look like a mistake of units, judged by what their model declares.

They are solved as typed. The thresholds lean towards silence, since a warning that a sensible
value can raise is soon ignored.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from creditsweep.entries.context import Note
from creditsweep.inputs.scalars import has_unit
from creditsweep.modelling.model import Array, Model, Parameter

Doubt = tuple[Array, Callable[[float], str]]  # which numbers are suspect, and the cure for one
_WIDEST = 12.5  # the largest risk weight is 1,250%


def doubt(model: Model, parameter: Parameter, typed: Mapping[Any, Any]) -> str:
    """What is odd about a parameter's values, given as `{as typed: number}`, or an empty text."""
    if parameter.type != "real":
        return ""
    numbers = np.fromiter(typed.values(), float, len(typed))
    in_percent = np.fromiter(map(has_unit, typed), bool, len(typed))
    finite = np.isfinite(numbers)
    numbers, in_percent = numbers[finite], in_percent[finite]
    check = _as_share if parameter.percent else _as_gross if _is_gross(parameter) else _as_level
    for suspect, cure in check(model, parameter, numbers, in_percent):
        if count := int(suspect.sum()):
            others = f", with {count - 1:,} more like it" if count > 1 else ""
            return f"{cure(float(numbers[suspect][0]))} It is solved as typed{others}."
    return ""


def doubt_limits(
    model: Model, quantity: Mapping[str, Any], numbers: Iterable[object], note: Note
) -> None:
    """Warn of a limit or a target of 200% or more, on an output that is a rate or a share."""
    if any(o.name == quantity["output"] and o.percent for o in model.outputs):
        large = (x for x in numbers if isinstance(x, float) and 2 <= abs(x) < math.inf)
        if x := next(large, None):
            note(
                f"{quantity['output']} is compared with {x:g}, which means {100 * x:,.6g}%. "
                f"Did you mean {x:g}%? It is solved as typed."
            )


def _as_share(model: Model, parameter: Parameter, x: Array, in_percent: Array) -> list[Doubt]:
    usual, size = _usual(model, parameter), np.abs(x)

    def too_large(size: Any) -> Any:
        hundredfold = (size > 40 * usual) & (size <= 400 * usual) & (size >= 0.1)
        return hundredfold | (size > max(1, _WIDEST * usual))

    def smaller(value: float) -> str:
        unit = "bp" if too_large(abs(value) / 100) else "%"
        return (
            f"is {value:g}, which means {100 * value:,.6g}%. Did you mean {value:g}{unit}? "
            f"If not, write {100 * value:.12g}%."
        )

    def larger(value: float) -> str:
        return f"is {100 * value:g}%, and usually near {usual:.0%}. Did you mean {1e4 * value:g}%?"

    on_bound = np.isin(x, [b for b in (parameter.at_least, parameter.at_most) if b is not None])
    all_tiny = usual >= 0.05 and size.max(initial=0) <= usual / 60
    return [
        (too_large(size) & ~in_percent & ~on_bound, smaller),
        (all_tiny & in_percent & (x != 0), larger),
    ]


def _as_gross(model: Model, parameter: Parameter, x: Array, in_percent: Array) -> list[Doubt]:
    def cure(meant: Callable[[float], float]) -> Callable[[float], str]:
        return lambda value: (
            f"is {value:g}, but is gross: {parameter.default:g} stands for "
            f"{100 * (float(parameter.default) - 1):.3g}%. Did you mean {meant(value):.6g}?"
        )

    declared = "gross" in parameter.long_name.lower()
    return [
        ((x < 0.5) & (declared | in_percent), cure(lambda value: 1 + value)),
        ((x >= 2) & (x < 80) & declared, cure(lambda value: 1 + value / 100)),
        (x >= 80, cure(lambda value: value / 100)),
    ]


def _as_level(model: Model, parameter: Parameter, x: Array, in_percent: Array) -> list[Doubt]:
    usual, size = abs(float(parameter.default)), np.abs(x)
    if scale := re.match(r"1e\d+\b", parameter.units):
        unit = float(scale[0])
        return [
            (
                size > max(usual, 1) * unit / 1000,
                lambda value: f"is {value:g} in {parameter.units}. Did you mean {value / unit:g}?",
            )
        ]
    # A fraction that is not declared as one. Values that reach up to these are taken as meant.
    hundredfold = (size > max(1, 50 * usual)) & (size < 200 * usual) & ~in_percent
    return [
        (
            hundredfold & (usual < 1) & (hundredfold | (x == 0)).all(),
            lambda value: f"is {value:g}, and usually near {usual:.3g}. Did you mean {value:g}%?",
        )
    ]


def _is_gross(parameter: Parameter) -> bool:
    """Whether the parameter is one plus a rate, by its words or else by its value."""
    default = float(parameter.default)
    return 1 <= default < 2 if "gross" in parameter.long_name.lower() else 1 < default <= 1.1


def _usual(model: Model, parameter: Parameter) -> float:
    """The largest size in any preset.

    A shock that is off takes a quarter of what it shocks, and a weight that is off takes 100%.
    """
    name = parameter.name
    tables = [t for preset in model.presets for t in (preset.values, *preset.borrowers.values())]
    sizes = [abs(float(table.get(name, parameter.default))) for table in tables]
    if largest := max((size for size in sizes if np.isfinite(size)), default=0):
        return largest
    for shocked in model.parameters:
        if name == f"{shocked.name}_shock" and shocked.type == "real":
            return abs(float(shocked.default) - _is_gross(shocked)) / 4
    return 1 if "weight" in parameter.long_name else 0
