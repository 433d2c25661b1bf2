"""What a calibration's best point is worth: which parameters the targets pin down, and which not.

A parameter is not identified if the errors are flat in a direction that moves it, or if a point
with another value of it fits as well. The first is local. The second finds a rival fit, and an
estimate on the edge of a flat region, where the slopes look sound.
"""

from dataclasses import dataclass

import numpy as np

from creditsweep.analysis.fitting import polish
from creditsweep.analysis.moments import STEP, Moments
from creditsweep.modelling.model import Array

_FLAT = 1e-4  # a direction is flat if it moves the errors by less than this share of the steepest
_MOVE = 0.02  # of its range, by which each parameter is moved to see whether the others make up
_REFIT = 8  # iterations that they get


@dataclass(frozen=True)
class Fit:
    """The best point of the unit cube, and the Jacobian of the weighted errors there.

    The masks are by parameter. `at_edge` marks those that points without a result hold back.
    """

    best: Array
    loss: float
    jacobian: Array
    identified: Array
    on_bound: Array
    at_edge: Array


def examine(moments: Moments, found: Array, relative: Array, refit: bool) -> Fit:
    """Judge the first of some polished points. `relative` turns errors into relative ones."""
    best, size = found[0], found.shape[1]
    if np.isinf(moments.loss(found[:1])[0]):
        none = np.zeros(size, bool)
        return Fit(best, np.inf, np.full((len(relative), size), np.nan), none, none, none)
    moved = _moved(moments, best, refit)
    if moments.loss(moved).min() < (1 - 1e-3) * moments.loss(found[:1])[0]:
        best = polish(moments, moved[moments.loss(moved).argmin()])
        moved = _moved(moments, best, refit)
    best = _snapped(moments, best)
    loss, jacobian = moments.loss(best[None])[0], moments.settled_jacobian(best)
    known, others = np.nan_to_num(jacobian), np.vstack([found, moved])
    rivals = others[moments.loss(others) <= loss * (1 + 1e-6) + _as_good(known, relative)]
    flat = np.linalg.norm(directions(known, relative)[1], axis=0) >= 0.05
    identified = ~flat & (np.abs(rivals - best) < _MOVE / 2).all(axis=0)
    above, below = np.split(np.isinf(moments.loss(moments.sides(best))), 2)
    at_edge = np.where(moments(best[None])[0] @ known < 0, above, below) & (loss > 1e-12)
    return Fit(best, loss, jacobian, identified, np.minimum(best, 1 - best) < 1e-6, at_edge)


def directions(jacobian: Array, relative: Array) -> tuple[Array, Array]:
    """Orthonormal rows: the directions that move the targets, and the flat ones.

    One very precise target makes all others look flat, so the errors are also weighed as shares
    of their targets, and the view with fewer flat directions counts.
    """
    splits = []
    for view in (jacobian, relative @ jacobian):
        _, slopes, rows = np.linalg.svd(view)
        rank = np.sum(slopes > _FLAT * slopes.max(initial=0))
        splits.append((rows[:rank], rows[rank:]))
    return min(splits, key=lambda split: len(split[1]))


def _as_good(jacobian: Array, relative: Array) -> float:
    """A rise in the loss far below what the slopes predict for any move that is not flat."""
    slopes = np.linalg.svd(jacobian @ directions(jacobian, relative)[0].T, compute_uv=False)
    return (_MOVE * min(_FLAT * slopes[0], 0.03 * slopes[-1])) ** 2 if len(slopes) else 0


def _moved(moments: Moments, best: Array, refit: bool) -> Array:
    """The best points with each parameter in turn held a little higher, and a little lower."""
    points = []
    for i, step in enumerate(_MOVE * np.eye(len(best))):
        for start in (best + step, best - step):
            if 0 <= start[i] <= 1:
                points.append(polish(moments, start, i, _REFIT * refit))
    return np.array(points)


def _snapped(moments: Moments, best: Array) -> Array:
    """Least squares only nears a bound. Put a parameter on it where that fits no worse."""
    for i in np.flatnonzero(np.minimum(best, 1 - best) < STEP):
        both = np.array([best, best])
        both[0, i] = best[i].round()
        best = both[moments.loss(both).argmin()]
    return best
