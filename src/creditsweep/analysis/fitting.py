"""Least squares in the unit cube: CMA-ES for the global search, then scipy's trust region."""

import json
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from creditsweep.modelling.model import Array

_SPREAD = 0.2  # of the first generation
_STEP = 1e-3  # of differences: above the noise of a model that is solved on a grid
_POLISH = 40  # iterations


class Moments:
    """The weighted errors at a batch of points, NaN where the model has no result.

    Each batch is appended to `checkpoint`. The search is seeded, so an interrupted one resumes
    by starting again and finding its earlier answers there.
    """

    def __init__(self, errors: Callable[[Array], Array], checkpoint: Path | None) -> None:
        self._errors, self._checkpoint = errors, checkpoint
        self._known: dict[tuple[float, ...], list[float]] = {}
        if checkpoint and checkpoint.exists():
            for line in checkpoint.read_text(errors="replace").splitlines():
                try:
                    self._known |= {tuple(point): row for point, row in json.loads(line)}
                except ValueError:
                    continue  # a line that a kill cut short

    def __call__(self, points: Array) -> Array:
        keys = [tuple(point) for point in points.tolist()]
        if new := [key for key in dict.fromkeys(keys) if key not in self._known]:
            solved = list(zip(new, self._errors(np.array(new)).tolist(), strict=True))
            self._known |= solved
            if self._checkpoint:
                with self._checkpoint.open("a") as file:
                    file.write("\n" + json.dumps(solved))
        return np.array([self._known[key] for key in keys])

    def loss(self, points: Array) -> Array:
        """The sum of squares, or infinity."""
        return np.nan_to_num((self(points) ** 2).sum(axis=1), nan=np.inf, posinf=np.inf)

    def jacobian(self, point: Array) -> Array:
        """Central differences; one-sided at a bound or beside a point without a result."""
        steps = _STEP * np.eye(len(point))
        sides = np.clip(np.vstack([point + steps, point - steps]), 0, 1)
        sides[np.isinf(self.loss(sides))] = point
        (above, below), (high, low) = np.split(self(sides), 2), np.split(sides, 2)
        with np.errstate(invalid="ignore"):
            return (above - below).T / np.diag(high - low)


@dataclass(frozen=True)
class Fit:
    """The best point, and the Jacobian of the weighted errors there."""

    best: Array
    loss: float
    start_loss: float
    jacobian: Array


def fit(moments: Moments, start: Array, seed: int, evaluations: int) -> Fit:
    """Polish both the start and the best point of CMA-ES, and keep the best of all."""
    found = [start, _explore(moments, start, seed, evaluations)]
    candidates = np.array([*found, *(_polish(moments, point) for point in found)])
    losses = moments.loss(candidates)
    best = candidates[losses.argmin()]
    return Fit(best, losses.min(), losses[0], moments.jacobian(best))


def _explore(moments: Moments, start: Array, seed: int, evaluations: int) -> Array:
    with warnings.catch_warnings(action="ignore"):
        import cma

    size, random = len(start), np.random.default_rng(seed)
    options = {
        "bounds": [0, 1],
        "popsize": 8 + 2 * size,
        "randn": lambda *shape: random.standard_normal(shape),
        "seed": np.nan,  # leave numpy's global generator alone
        "tolx": _STEP,
        "tolflatfitness": 20,  # a first generation may fail at every point
        "verbose": -9,
        "signals_filename": "",
    }
    # CMA-ES needs two dimensions, so a single parameter gets an idle partner.
    strategy = cma.CMAEvolutionStrategy(np.resize(start, max(size, 2)), _SPREAD, options)
    best, least = start, np.inf
    while strategy.countevals + strategy.popsize <= evaluations and not strategy.stop():
        asked = strategy.ask()
        points = np.array(asked)[:, :size]
        losses = moments.loss(points)
        strategy.tell(asked, np.minimum(losses, 1e30).tolist())
        if losses.min() < least:
            best, least = points[losses.argmin()], losses.min()
    return best


def _polish(moments: Moments, point: Array) -> Array:
    from scipy.optimize import least_squares

    point = np.clip(point, 1e-9, 1 - 1e-9)  # the method starts strictly inside the bounds
    if np.isinf(moments.loss(point[None])[0]):
        return point
    return least_squares(
        lambda x: moments(x[None])[0],
        point,
        lambda x: np.nan_to_num(moments.jacobian(x)),
        bounds=(0, 1),
        gtol=1e-14,
        max_nfev=_POLISH,
    ).x
