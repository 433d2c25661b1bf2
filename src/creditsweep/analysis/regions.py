"""Scenario discovery: a box, on few parameters, in which something fails.

The method is PRIM (Friedman and Fisher 1999): peel thin slices off the whole space, move the
edges of the best box, and drop the sides that add little. A box scores one for each failure in it,
less a price for each point, so it grows only over slices that mostly fail.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from creditsweep.analysis import phrases
from creditsweep.modelling.model import Array
from creditsweep.modelling.wording import listed
from creditsweep.sweeps.quantities import shown

_PEEL = 0.05
_PARAMETERS = 3  # the most that a box limits
_WORTH = 0.04  # the share of a box's score that each side must add
_ROUNDING = 0.005  # and the share that a shorter number may cost
_CHOOSING = 50_000  # the most points that choose a box
# On the other points, a box must hold this share of the failures, fail at least this often, and
# fail more often than the rest by this many standard errors.
_COVERAGE, _DENSITY, _EVIDENCE = 0.25, 0.5, 3


@dataclass(frozen=True)
class Region:
    """A box, with infinity at its open sides, or NaN throughout if there is none."""

    share: float  # of all points, that fail
    lower: Array
    upper: Array
    density: float = math.nan
    coverage: float = math.nan

    @property
    def limited(self) -> Array:
        """A mask of the parameters that the box limits."""
        return np.isfinite(self.lower) | np.isfinite(self.upper)

    def description(self, labels: Sequence[Mapping[str, Any]]) -> str:
        """Where it fails, as a predicate. `labels` are the parameters' attributes."""
        if math.isnan(self.share):
            return "cannot be judged in any draw"
        if self.share in (0, 1):
            return f"fails in {'every' if self.share else 'no'} draw"
        if not self.limited.any():
            return f"fails in {_percent(self.share)} of draws, and no simple box says where"
        sides = [
            _side(labels[i], self.lower[i], self.upper[i])
            for i in np.flatnonzero(self.limited).tolist()
        ]
        return (
            f"fails in {_percent(self.density)} of draws with {listed(sides)}, "
            f"which hold {_percent(self.coverage)} of its failures"
        )


def discover(points: Array, fails: Array, draw: Array) -> Region:
    """Choose a box on the first half of the base draws, and judge it on the second.

    `points` has a column a parameter. Points with the same `draw` share coordinates, so they
    stay on the same side of the split, and count as one in the evidence.
    """
    share = fails.mean() if len(fails) else math.nan
    none = Region(share, *np.full((2, points.shape[1]), np.nan))
    if not 0 < share < 1:
        return none
    later = draw > np.median(draw)
    box = _choose(points[~later][:_CHOOSING], fails[~later][:_CHOOSING])
    inside, fails, draw = _inside(points[later], box), fails[later], draw[later]
    if not (fails[inside].any() and (~inside).any()):
        return none
    density, coverage = fails[inside].mean(), inside[fails].mean()
    draws = [len(np.unique(draw[side])) for side in (inside, ~inside)]
    error = math.sqrt(fails.var() * sum(1 / count for count in draws))
    lift = density - fails[~inside].mean()
    if coverage < _COVERAGE or density < _DENSITY or lift <= _EVIDENCE * error:
        return none
    return Region(share, box[0], box[1], density, coverage)


def _choose(points: Array, fails: Array) -> Array:
    """A box as two rows, of lower and upper limits."""
    gain = fails - (1 + fails.mean()) / 2  # the price is halfway between chance and certainty

    def score(box: Array) -> float:
        return gain[_inside(points, box)].sum()

    box = _peel(points, gain)
    box = _moved(points, gain, box, np.ones_like(box, bool))
    while (sides := np.isfinite(box)).any():
        fewer = [_opened(box, side, i) for side, i in np.argwhere(sides)]
        simpler = max(fewer, key=score)
        simpler = _moved(points, gain, simpler, np.isfinite(simpler))
        if (
            sides.any(axis=0).sum() <= _PARAMETERS
            and score(simpler) < (1 - _WORTH) * score(box) - 1
        ):
            break
        box = simpler
    for side, i in np.argwhere(sides):  # as few decimals as keep the score
        exact, enough = box[side, i], score(box) - _ROUNDING * abs(score(box))
        first = -math.floor(math.log10(points[:, i].std()))
        for decimals in range(first, first + 6):
            box[side, i] = round(float(exact), decimals)
            if score(box) >= enough:
                break
    return box


def _peel(points: Array, gain: Array) -> Array:
    """The best of the boxes on the way in, each the last one less the slice that fails least."""
    box = np.outer([-np.inf, np.inf], np.ones(points.shape[1]))
    best, most = box.copy(), gain.sum()
    while len(points) > 5:
        cuts = np.quantile(points, [_PEEL, 1 - _PEEL], axis=0, method="nearest")
        peeled = np.stack([points <= cuts[0], points >= cuts[1]])
        counts = peeled.sum(axis=1)
        means = np.where(counts < len(points), gain @ peeled / counts, np.inf)
        side, i = np.unravel_index(means.argmin(), means.shape)
        if np.isinf(means[side, i]):
            break
        box[side, i], kept = cuts[side, i], ~peeled[side, :, i]
        points, gain = points[kept], gain[kept]
        if gain.sum() > most:
            best, most = box.copy(), gain.sum()
    return best


def _moved(points: Array, gain: Array, box: Array, free: Array) -> Array:
    """The box once no `free` side can do better, each halfway between two values."""
    box = box.copy()
    for _ in range(10):
        before = box.copy()
        for side, i in np.argwhere(free):
            inside = _inside(points, _opened(box, side, i))
            inward = 1 if side else -1  # so that the side is an upper limit
            values, index = np.unique(inward * points[inside, i], return_inverse=True)
            if len(values):
                limits = np.append((values[1:] + values[:-1]) / 2, np.inf)
                box[side, i] = inward * limits[np.bincount(index, gain[inside]).cumsum().argmax()]
        if np.array_equal(box, before):
            break
    return box


def _opened(box: Array, side: int, parameter: int) -> Array:
    box = box.copy()
    box[side, parameter] = np.inf if side else -np.inf
    return box


def _inside(points: Array, box: Array) -> Array:
    return ((points > box[0]) & (points < box[1])).all(axis=1)


def _side(label: Mapping[str, Any], lower: float, upper: float) -> str:
    low, high = (shown(x, label.get("display_units") == "percent") for x in (lower, upper))
    name = phrases.a(label["long_name"])
    if np.isfinite([lower, upper]).all():
        return f"{name} between {low} and {high}"
    return f"{name} above {low}" if np.isfinite(lower) else f"{name} below {high}"


def _percent(share: float) -> str:
    """Never 0% for some, nor 100% for nearly all."""
    if 0 < share < 0.005 or 0.995 <= share < 1:
        return "under 1%" if share < 0.5 else "over 99%"
    return f"{share:.0%}"
