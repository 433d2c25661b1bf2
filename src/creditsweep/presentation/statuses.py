"""How many points of a result have each status, and what the statuses mean."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from creditsweep.presentation.reading import blocks

if TYPE_CHECKING:
    import xarray as xr

POINTS_AT_ONCE = 2_000_000


class Tally(NamedTuple):
    """A status that some points have."""

    name: str
    meaning: str
    points: int


def meanings(status: xr.DataArray) -> dict[str, str]:
    """Each status's name and its meaning, in the order of their codes."""
    names = status.attrs.get("flag_meanings", "ok").split()
    rest, found = f" {status.attrs.get('comment', '')}", {}
    for name, following in zip(names, [*names[1:], None], strict=True):
        end = rf"(?= {re.escape(following)}: )" if following else "$"
        match = re.match(rf" {re.escape(name)}: (.*?){end}", rest, re.DOTALL)
        found[name], rest = (match[1], rest[match.end() :]) if match else ("", rest)
    return found


def tallies(status: xr.DataArray) -> list[Tally]:
    """The statuses that occur: `ok`, then the others from the commonest."""
    known = meanings(status)
    counts = np.zeros(len(known), int)
    for block in blocks(status.shape, POINTS_AT_ONCE):
        codes = status.variable[block].values
        counts += [np.count_nonzero(codes == code) for code in range(len(known))]
    found = [Tally(*pair, int(n)) for pair, n in zip(known.items(), counts, strict=True) if n]
    return sorted(found, key=lambda tally: (tally.name != "ok", -tally.points))
