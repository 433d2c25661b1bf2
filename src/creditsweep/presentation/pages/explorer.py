"""The numbers that a page carries, thinned to fit, and the view with which its explorer opens.

Variables with the same dimensions form a group, which is one table to download. Each variable,
coordinate and status in it is a column: words, units, dimensions, and values in base64.
"""

import base64
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from creditsweep.modelling import wording
from creditsweep.modelling.model import Array
from creditsweep.modelling.wording import listed
from creditsweep.presentation.findings import sweeps
from creditsweep.presentation.pages.facts import parts
from creditsweep.presentation.reading import read, thinned
from creditsweep.presentation.statuses import meanings
from creditsweep.presentation.subject import CHECKS, Subject
from creditsweep.presentation.terms import Term

_BYTES = 11_000_000
_STATUS = 0.25  # the room that a status takes, beside a number
_LONGEST = 4096  # values of a dimension, or draws
_LONGEST_OF_MAP = 400  # where there are two such dimensions
_FEWEST_DRAWS = 256  # which are kept, if there are so many, before any axis is


@dataclass
class _Group:
    subject: Subject
    prefix: str  # the model's name in a comparison
    dims: tuple[str, ...]
    names: list[str]

    @property
    def sizes(self) -> dict[str, int]:
        return {dim: self.subject.result.sizes[dim] for dim in self.dims}

    @property
    def size(self) -> int:
        columns = sum(n * (1 + len(self.subject.columns(dim))) for dim, n in self.sizes.items())
        return math.ceil(math.prod(self.sizes.values()) * (len(self.names) + _STATUS)) + columns

    @property
    def weight(self) -> int:
        return 4 if any(term.name in self.names for term in self.subject.headline) else 1

    @property
    def is_drawn(self) -> bool:
        is_output = self.subject.kind != "calibration" and self.names[0] in self.subject.outputs
        return is_output and math.prod(self.sizes.values()) > 1


def explorer_data(subject: Subject) -> dict[str, Any]:
    """What the page's scripts read."""
    groups = [group for name, part in parts(subject).items() for group in _groups(part, name)]
    number = np.dtype("<f8" if 8 * sum(group.size for group in groups) <= _BYTES else "<f4")
    room, weights = _BYTES / number.itemsize, sum(group.weight for group in groups)
    packed = {}
    # The small groups go first, so that the large ones share what those leave.
    for i, group in sorted(enumerate(groups), key=lambda pair: pair[1].size / pair[1].weight):
        share = room * group.weight / weights
        packed[i] = _packed(group, _counts(group, share), number)
        room, weights = room - min(share, group.size), weights - group.weight
    return {"groups": [packed[i] for i in range(len(groups))], "start": _start(groups)}


def _groups(subject: Subject, prefix: str) -> list[_Group]:
    found: dict[tuple[str, ...], list[str]] = {}
    for name, variable in subject.result.data_vars.variables.items():
        if name not in CHECKS and variable.dtype.kind in "biuf":
            found.setdefault(tuple(map(str, variable.dims)), []).append(str(name))
    return [_Group(subject, prefix, dims, names) for dims, names in found.items()]


def _counts(group: _Group, room: float) -> dict[str, int]:
    """How many values of each dimension fit. Labels and some draws are the last to go."""
    result = group.subject.result
    is_map = sum(n > _LONGEST_OF_MAP for dim, n in group.sizes.items() if dim != "sample") > 1
    sizes = {}
    for dim, size in group.sizes.items():
        longest = _LONGEST_OF_MAP if is_map and dim != "sample" else _LONGEST
        sizes[dim] = min(size, longest, int(room / 8 / (1 + len(group.subject.columns(dim)))) + 2)
    if group.size <= room:
        return sizes
    room = 0.8 * room / (len(group.names) + _STATUS)  # the rest is for the coordinates
    kept = {dim: size for dim, size in sizes.items() if result[dim].dtype.kind not in "biuf"}
    kept |= {"sample": min(sizes["sample"], _FEWEST_DRAWS)} if "sample" in sizes else {}
    if math.prod(kept.values()) * 3 ** (len(sizes) - len(kept)) > room:
        kept = {}
    rest = {dim: size for dim, size in sizes.items() if dim not in kept}
    counts = sizes | kept | thinned(rest, room / math.prod(kept.values()))
    for dim in [*reversed(group.subject.grid), *group.dims]:
        if dim in counts and math.prod(counts.values()) > room:
            counts[dim] = 1
    for dim in counts:
        counts[dim] = min(sizes[dim], int(counts[dim] * max(room / math.prod(counts.values()), 1)))
    return counts


def _packed(group: _Group, counts: Mapping[str, int], number: np.dtype[Any]) -> dict[str, Any]:
    subject, result = group.subject, group.subject.result
    index = {dim: subject.positions(dim, count) for dim, count in counts.items()}
    cut = [
        f"the first {counts[dim]:,} of {size:,} draws"
        if dim == "sample"
        else f"{counts[dim]:,} of the {size:,} values of {subject.named(dim).the}"
        for dim, size in group.sizes.items()
        if counts[dim] < size
    ]
    packed = {
        "dims": [_dimension(subject, dim, index[dim]) for dim in group.dims],
        "columns": [_column(subject, n, index) for dim in group.dims for n in subject.columns(dim)],
        "variables": [_column(subject, name, index, number, group.prefix) for name in group.names],
        "drawn": group.is_drawn,
        "thinned": f"Thinned to fit the page: {listed(cut)}." if cut else "",
    }
    if "status" in result and set(subject.axes) <= set(group.dims):
        reasons = list(meanings(result["status"]).items())
        packed["status"] = _column(subject, "status", index, np.dtype("i1")) | {"reasons": reasons}
    return packed


def _column(
    subject: Subject,
    name: str,
    index: Mapping[str, Array],
    number: np.dtype[Any] | None = None,
    prefix: str = "",
) -> dict[str, Any]:
    array = subject.result[name]
    term = subject.named(name) if name in subject.result.coords else Term(name, array.attrs)
    values = read(array.variable, index)
    column = {
        "name": name,
        "label": f"{prefix}: {term.words}" if prefix else wording.capitalised(term.words),
        "unit": wording.units(array),
        "scale": wording.scale(array),
        "effect": "effect" in array.attrs,
        "dims": [dim for dim in index if dim in array.dims],
    }
    if values.dtype.kind not in "biuf":
        known = subject.meanings(name)
        words = {str(x): f"{known[x]} [{x}]" for x in values if known.get(x, x) != x}
        return column | {"labels": [str(label) for label in values], "words": list(words.items())}
    with np.errstate(over="ignore"):
        values = values.astype(number or "<f8")
    data = base64.b64encode(values.tobytes()).decode()
    return column | {"bytes": values.itemsize, "data": data, "switch": term.is_switch}


def _dimension(subject: Subject, dim: str, chosen: Array) -> dict[str, Any]:
    """A dimension's column, with where it is held and how to draw it."""
    column, values = _column(subject, dim, {dim: chosen}), subject.settings(dim, chosen)
    is_scale = "data" in column and not column["switch"] and dim != "case"
    is_scale = is_scale and bool(np.isfinite(values).all())
    # An axis is logarithmic if its middle value is nearer the geometric mean of its ends.
    is_log = is_scale and len(values) > 3 and 0 < 30 * values[0] <= values[-1]
    is_log = is_log and np.median(values) < (values[0] + values[-1]) / 5
    held = int(np.abs(chosen - subject.held.get(dim, 0)).argmin())
    return column | {"held": held, "type": "log" if is_log else "linear" if is_scale else "labels"}


def _start(groups: list[_Group]) -> dict[str, Any] | None:
    """The view behind the first finding, or else any that can be drawn."""
    if not (drawn := [group for group in groups if group.is_drawn]):
        return None
    subject = drawn[0].subject
    term, across, held = sweeps.leading(subject)
    if not any(term.name in group.names for group in drawn):
        term = subject.quantity(drawn[0].names[0])
    at = {dim: str(subject.setting(dim, {dim: i})) for dim, i in {**held, **term.at}.items()}
    return {"variable": term.name, "x": across, "at": at}
