"""Names, numbers and units as a reader sees them, from a result's attributes.

Figures, findings and pages share these, so this module loads no plotting library.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from creditsweep.modelling.model import Array

if TYPE_CHECKING:
    import xarray as xr

SWITCH = "whether "  # how the long name of a switch begins
POINTS = "percentage points"
_UNITS = {"1": "", "1e9 USD": "billion USD", "percent": "%"}  # a file's units, and a reader's
_DETERMINED = re.compile(r"(an?|the|one|each|how|whether|what|who)\b", re.IGNORECASE)
_AFTER_HEAD = re.compile(r",| \(| (?:of|per|in|on|to|over|at|with|for|from|by|after|before|that) ")
_PLURAL = re.compile(r"\w{2}[^sui']s$")
_UNCOUNTED = re.compile(r"(lending|funding|welfare|output|consumption|capital|equity|growth)$")
_RELATIVE_NOISE, _ABSOLUTE_NOISE = 1e-10, 1e-14
LONG_AXIS = 1_000_000  # a longer one is a range, so it is in order, and is never read whole


class Labelled(Protocol):
    """A variable of a result, or anything with such a name and attributes."""

    @property
    def name(self) -> object: ...

    @property
    def attrs(self) -> Mapping[Any, Any]: ...


def scale(array: Labelled) -> float:
    """The factor from stored values to those that a reader sees."""
    return 100.0 if array.attrs.get("display_units") == "percent" else 1.0


def units(array: Labelled, change: bool = False) -> str:
    """A reader's units, which may be none. A change in a percentage is in percentage points."""
    stored = "%" if scale(array) == 100 else str(array.attrs.get("units", "1"))
    shown = _UNITS.get(stored, stored)
    is_change = change or array.attrs.get("effect") == "difference"
    return POINTS if shown == "%" and is_change else shown


def name(array: Labelled) -> str:
    """What a variable is, in words."""
    return str(array.attrs.get("long_name", array.name))


def capitalised(text: str) -> str:
    """A text with its first letter in upper case, and the rest as it is."""
    return text[:1].upper() + text[1:]


def the(words: str) -> str:
    """A name with an article where it takes one: "the capital ratio", but "total loans"."""
    is_one_word = " " not in words.partition(" (")[0]
    is_general = is_plural(words) or _UNCOUNTED.search(_AFTER_HEAD.split(words)[0])
    is_bare = is_one_word or _DETERMINED.match(words) or (is_general and " of " not in words)
    return words if is_bare else f"the {words}"


def is_plural(words: str) -> bool:
    """Whether a name takes a plural verb."""
    return bool(_PLURAL.search(_AFTER_HEAD.split(words)[0])) and not words.startswith(SWITCH)


def listed(items: Iterable[str], word: str = "and") -> str:
    """Such as "a, b and c"."""
    *first, last = items
    return f"{', '.join(first)} {word} {last}" if first else last


def number(x: float, digits: int = 4) -> str:
    """A number to so many significant digits, but with all of its whole part."""
    if 10 ** (digits - 1) <= abs(x) < 1e12:
        return f"{x:,.0f}"
    return f"{x + 0.0:,.{digits}g}".replace("inf", "infinity")


def with_units(text: str, unit: str) -> str:
    """A number that is written out, and its units."""
    return text + unit if unit == "%" else f"{text} {unit}".strip()


def value(point: xr.DataArray, digits: int = 4) -> str:
    """One value of a coordinate, in its units. A label is returned as it is."""
    if isinstance(x := point.item(), str):
        return x
    if name(point).startswith(SWITCH):
        return "yes" if x else "no"
    return with_units(number(x * scale(point), digits), units(point))


def noise(*values: Array | float) -> float:
    """The largest difference between such values that rounding alone can make."""
    sizes = [np.abs(x).max(initial=0, where=np.isfinite(x)) for x in map(np.asarray, values)]
    return float(max(_RELATIVE_NOISE * max(sizes), _ABSOLUTE_NOISE))


def is_constant(values: Array) -> bool:
    """Whether the values other than NaN are the same, but for rounding."""
    known = values[~np.isnan(values)]
    return not known.size or bool(known.max() <= known.min() + noise(known))


def spread(size: int, most: int) -> Array:
    """At most so many positions, evenly spaced from the first to the last."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(int)


def held_position(axis: xr.DataArray) -> int:
    """Where an axis is held unless the user chooses: nearest to the preset's value."""
    if axis.name in ("sample", "case") or axis.dtype.kind not in "biuf":
        return 0
    if "calibration" in axis.attrs:
        return nearest_position(axis, axis.attrs["calibration"])
    # A limit that the preset leaves off has no calibration to mark.
    if axis.size <= LONG_AXIS and axis.values.max() == np.inf:
        return int(axis.values.argmax())
    return axis.size // 2


def nearest_position(axis: xr.DataArray, wanted: Any) -> int:
    """The position of a label, or of the number that is nearest to one."""
    if axis.dtype.kind not in "biuf" or abs(wanted) == np.inf:
        return int(np.argmax(axis.values == wanted))
    found = []
    for start in range(0, axis.size, LONG_AXIS):
        distances = np.abs(axis.variable[start : start + LONG_AXIS].values - wanted)
        found.append((distances.min(), start + int(distances.argmin())))
    return min(found)[1]
