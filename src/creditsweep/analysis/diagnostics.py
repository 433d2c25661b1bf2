"""What should worry the reader of a sweep or a policy, read from its dataset a slab at a time."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.sweeps.design import slabs

if TYPE_CHECKING:
    import xarray as xr

_SLAB = 2**20  # values in memory at once
_LOST_DRAWS = 0.1  # the share of a sample that may fail before its statistics mislead
_LOST_SCAN = 0.5
_REVERSAL = 0.02  # of a frontier's height


def warning(result: xr.Dataset) -> str:
    """The `warning` of a sweep or a policy, or nothing."""
    counts = _counts(result["status"])
    if not counts[0]:
        return nothing_solved(result["status"])
    found = [_lost_draws(result["status"], counts)]
    if result.attrs["kind"] == "optimal_policy":
        found += [_lost_scan(result, counts[0]), _reversal(result)]
    return " ".join(filter(None, found))


def nothing_solved(status: xr.DataArray) -> str:
    """That no point has a result, and the commonest reason."""
    if status.size == 1:
        return f"The point has no result. Its status is {reason(status)}"
    return f"None of the {status.size:,} points has a result. {commonest_reason(status)}"


def commonest_reason(status: xr.DataArray) -> str:
    """A sentence on the status that most of the unsolved points have."""
    several = np.count_nonzero(_counts(status)[1:]) > 1
    return f"{'The commonest' if several else 'Their'} status is {reason(status)}"


def reason(status: xr.DataArray) -> str:
    """That status and its meaning, as the end of a sentence."""
    names, code = status.attrs["flag_meanings"].split(), 1 + _counts(status)[1:].argmax()
    end = f" {re.escape(names[code + 1])}: " if code + 1 < len(names) else "$"
    meaning = re.search(rf" {re.escape(names[code])}: (.*?){end}", status.attrs["comment"], re.S)
    return f"{names[code]}: {meaning[1].rstrip('.')}." if meaning else f"{names[code]}."


def _counts(status: xr.DataArray) -> Array:
    codes = len(status.attrs["flag_meanings"].split())
    return np.sum([np.bincount(x.ravel(), minlength=codes) for x in _slabs(status)], axis=0)


def _slabs(array: xr.DataArray, whole: str | None = None) -> Iterator[Array]:
    """All values in pieces. The dimension `whole` is not cut, and comes last."""
    cut = {dim: size for dim, size in array.sizes.items() if dim != whole}
    total = math.prod(cut.values())
    step = max(1, _SLAB * total // array.size)
    for start in range(0, total, step):
        for slab in slabs(list(cut.values()), start, min(start + step, total)):
            values = array.variable.isel(dict(zip(cut, slab, strict=True))).values
            yield np.moveaxis(values, array.dims.index(whole), -1) if whole else values


def _lost_draws(status: xr.DataArray, counts: Array) -> str:
    if "sample" not in status.dims or (share := 1 - counts[0] / counts.sum()) <= _LOST_DRAWS:
        return ""
    return (
        f"{share:.0%} of the sample's points have no result, so bands and shares describe only "
        f"the rest. {commonest_reason(status)}"
    )


def _lost_scan(result: xr.Dataset, solved: int) -> str:
    shares = ((x > _LOST_SCAN).sum() for x in _slabs(result["unsolved_share"]))
    if not (count := sum(shares)):
        return ""
    worst = max(np.nan_to_num(x).max() for x in _slabs(result["unsolved_share"]))
    where = f"At {count:,} of the {solved:,} solved points, up to " if solved > 1 else ""
    return (
        f"{where}{worst:.0%} of the scanned settings had no result, so the search may have missed "
        "the best. Narrow the ranges under 'instruments' (10 is 1000%), or raise 'scan'."
    )


def _reversal(result: xr.Dataset) -> str:
    """A looser limit admits every setting that a tighter one does, so it cannot do worse."""
    request: Mapping[str, Any] = json.loads(result.attrs["request"])
    if not (frontier := request.get("frontier")) or "limit" not in result.dims:
        return ""
    rising = frontier["relation"] in ("at_most", "below")
    loosening = np.argsort(result["limit"].values * (1 if rising else -1))
    for values in _slabs(result["objective"], "limit"):
        gain = values[..., loosening] * (1 if request["goal"] == "maximise" else -1)
        best, size = np.fmax.accumulate(gain, -1), np.fmax.reduce(abs(gain), -1, keepdims=True)
        height = best[..., -1:] - np.fmin.reduce(gain, -1, keepdims=True)
        if (best - gain > np.maximum(_REVERSAL * height, 1e-3 * size)).any():
            return (
                "The frontier turns back: a looser limit does worse than a tighter one, so a "
                "search missed its best. Raise 'scan', or lower 'tolerance'."
            )
    return ""
