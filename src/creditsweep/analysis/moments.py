"""A calibration's errors as a function on the unit cube, with a log from which it resumes."""

import json
from collections.abc import Callable
from pathlib import Path

import numpy as np

from creditsweep.modelling.model import Array

STEP = 1e-3  # of differences: above the noise of a model that is solved on a grid
_SHORTER = 4  # times that a step may be quartered
_SETTLED = 0.002  # the share by which the slopes of two such steps may differ
_WIDE = 100  # a range is wide if it is this many times its parameter's size


class Box:
    """The free parameters' bounds as the unit cube.

    A wide range, such as [1, 1e6], is mapped on a scale that is linear near zero and logarithmic
    beyond. Steps and distances in the cube then suit the estimate, wherever it lies.
    """

    def __init__(self, low: Array, high: Array, start: Array) -> None:
        self.low, self.high = low, high
        sizes = np.abs([low, high, np.where(start == 0, 1, start)])
        self._size = np.where(sizes > 1e-12 * (high - low), sizes, np.inf).min(axis=0)
        self._wide = high - low > _WIDE * self._size
        self._ends = self._bent(low), self._bent(high)
        self.start = self.unit(np.clip(start, low, high))

    def parameters(self, unit: Array) -> Array:
        """The values at points of the cube."""
        bent = self._ends[0] * (1 - unit) + self._ends[1] * unit
        values = np.where(self._wide, self._size * np.sinh(bent * self._wide), bent)
        return np.where(unit == 0, self.low, np.where(unit == 1, self.high, values)).clip(
            self.low, self.high
        )

    def unit(self, parameters: Array) -> Array:
        """The inverse of `parameters`."""
        return (self._bent(parameters) - self._ends[0]) / (self._ends[1] - self._ends[0])

    def slope(self, unit: Array) -> Array:
        """The derivative of `parameters`."""
        stretch = np.where(self._wide, np.hypot(self._size, self.parameters(unit)), 1)
        return stretch * (self._ends[1] - self._ends[0])

    def _bent(self, values: Array) -> Array:
        return np.where(self._wide, np.arcsinh(values / self._size), values)


class Moments:
    """The weighted errors at a batch of points, NaN where the model has no result.

    Each batch is appended to `checkpoint`. The search is seeded, so an interrupted one resumes
    by starting again and finding its earlier answers there. `key` stands for the code, the data
    and the request behind them.
    """

    def __init__(self, errors: Callable[[Array], Array], checkpoint: Path | None, key: str) -> None:
        self._errors, self._checkpoint = errors, checkpoint
        self._known: dict[tuple[float, ...], list[float]] = {}
        if checkpoint:
            self._read(checkpoint, key)
            if not self._still_true():
                self._known = {}
                checkpoint.write_text(key)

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
        with np.errstate(over="ignore"):
            return np.nan_to_num((self(points) ** 2).sum(axis=1), nan=np.inf, posinf=np.inf)

    def sides(self, point: Array, step: Array | float = STEP) -> Array:
        """The points a step above along each parameter, then those a step below."""
        steps = step * np.eye(len(point))
        return np.clip(np.vstack([point + steps, point - steps]), 0, 1)

    def jacobian(self, point: Array, step: Array | float = STEP) -> Array:
        """Central differences; one-sided at a bound or beside a point without a result."""
        sides = self.sides(point, step)
        sides[np.isinf(self.loss(sides))] = point
        (above, below), (high, low) = np.split(self(sides), 2), np.split(sides, 2)
        with np.errstate(invalid="ignore"):
            return (above - below).T / np.diag(high - low)

    def settled_jacobian(self, point: Array) -> Array:
        """The same, with shorter steps where the errors curve sharply, as beside a unit root.

        A parameter keeps the first step if no two agree, which means noise, or if a shorter one
        leaves an error unmoved, which means a staircase.
        """
        first = longer = self.jacobian(point)
        found, open_ = first.copy(), np.isfinite(first).all(axis=0)
        for quarterings in range(1, _SHORTER + 1):
            shorter = self.jacobian(point, open_ * STEP / 4**quarterings)
            change, size = np.linalg.norm([shorter - longer, longer], axis=1)
            open_ &= ~((shorter == 0) & (abs(first) > _SETTLED * size)).any(axis=0)
            settled = open_ & (change <= _SETTLED * size)
            found[:, settled] = longer[:, settled]
            open_, longer = open_ & ~settled, shorter
        return found

    def _read(self, checkpoint: Path, key: str) -> None:
        text = checkpoint.read_text(errors="replace") if checkpoint.exists() else ""
        first, *lines = text.split("\n")
        for line in lines if first == key else ():
            try:
                self._known |= {tuple(point): row for point, row in json.loads(line)}
            except ValueError:
                continue  # a line that a kill cut short

    def _still_true(self) -> bool:
        """Solve three logged points again: a model may read something that no key covers."""
        if not self._known:
            return False
        points = np.array(list(self._known))
        some = points[[0, int(self.loss(points).argmin()), -1]]
        return np.allclose(self._errors(some), self(some), rtol=1e-10, atol=1e-12, equal_nan=True)
