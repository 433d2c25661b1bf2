"""What should worry the reader of a sweep or a policy, read from its dataset a block at a time."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from creditsweep.modelling.model import OK, Array
from creditsweep.presentation.reading import blocks
from creditsweep.presentation.statuses import tallies

if TYPE_CHECKING:
    import xarray as xr

_AT_ONCE = 2**20  # values in memory
_LOST_DRAWS = 0.1  # the share of a sample that may fail before its statistics mislead
_LOST_SCAN = 0.5
_REVERSAL = 0.02  # of a frontier's height


def warning(result: xr.Dataset) -> str:
    """The `warning` of a sweep or a policy, or nothing."""
    status = result["status"]
    first = tallies(status)[0]
    if first.name != OK.name:
        return nothing_solved(status)
    found = [_lost_draws(status, first.points)]
    if result.attrs["kind"] == "optimal_policy":
        found += [_lost_scan(result, first.points), _reversal(result)]
    return " ".join(filter(None, found))


def nothing_solved(status: xr.DataArray) -> str:
    """That no point has a result, and why."""
    if status.size == 1:
        return f"The point has no result. {reason(status, 'Its')}"
    return f"None of the {status.size:,} points has a result. {reason(status)}"


def reason(status: xr.DataArray, whose: str = "Their") -> str:
    """A sentence on the status that most of the unsolved points have, and its meaning."""
    first, *others = (tally for tally in tallies(status) if tally.name != OK.name)
    meaning = f": {first.meaning.rstrip('.')}" if first.meaning else ""
    return f"{'The commonest' if others else whose} status is {first.name}{meaning}."


def _lost_draws(status: xr.DataArray, solved: int) -> str:
    if "sample" not in status.dims or (share := 1 - solved / status.size) <= _LOST_DRAWS:
        return ""
    return (
        f"{share:.0%} of the sample's points have no result, so bands and shares describe only "
        f"the rest. {reason(status)}"
    )


def _lost_scan(result: xr.Dataset, solved: int) -> str:
    shares, count, worst = result["unsolved_share"].variable, 0, 0.0
    for block in blocks(shares.shape, _AT_ONCE):
        values = np.nan_to_num(shares[block].values)
        count, worst = count + (values > _LOST_SCAN).sum(), max(worst, values.max())
    if not count:
        return ""
    where = f"At {count:,} of the {solved:,} solved points, up to " if solved > 1 else ""
    return (
        f"{where}{worst:.0%} of the scanned settings had no result, so the search may have missed "
        "the best. Narrow the ranges under 'instruments', or raise 'scan'."
    )


def _reversal(result: xr.Dataset) -> str:
    """A looser limit admits every setting that a tighter one does, so it cannot do worse."""
    request: Mapping[str, Any] = json.loads(result.attrs["request"])
    if not (frontier := request.get("frontier")) or "limit" not in result.dims:
        return ""
    rising = frontier["relation"] in ("at_most", "below")
    loosening = np.argsort(result["limit"].values * (1 if rising else -1))
    for values in _frontiers(result["objective"]):
        gain = values[..., loosening] * (1 if request["goal"] == "maximise" else -1)
        best, size = np.fmax.accumulate(gain, -1), np.fmax.reduce(abs(gain), -1, keepdims=True)
        height = best[..., -1:] - np.fmin.reduce(gain, -1, keepdims=True)
        if (best - gain > np.maximum(_REVERSAL * height, 1e-3 * size)).any():
            return (
                "The frontier turns back: a looser limit does worse than a tighter one, so a "
                "search missed its best. Raise 'scan', or lower 'tolerance'."
            )
    return ""


def _frontiers(objective: xr.DataArray) -> Iterator[Array]:
    """Blocks of whole frontiers, with the limit last."""
    others = {dim: size for dim, size in objective.sizes.items() if dim != "limit"}
    for block in blocks(tuple(others.values()), max(1, _AT_ONCE // objective.sizes["limit"])):
        values = objective.variable.isel(dict(zip(others, block, strict=True))).values
        yield np.moveaxis(values, objective.dims.index("limit"), -1)
