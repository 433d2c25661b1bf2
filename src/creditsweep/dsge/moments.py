"""Theoretical moments and impulse responses, at a stack of points.

A moment that a unit root leaves undefined is NaN, and the others are computed as usual.
"""

import cmath
import math
from functools import cache

import numpy as np

from creditsweep.dsge.first_order import FirstOrder
from creditsweep.dsge.linear import solve, sylvester
from creditsweep.dsge.second_order import SecondOrder
from creditsweep.dsge.threads import lazy
from creditsweep.modelling.model import Array
from creditsweep.numerics.jit import kernel


class Moments:
    """The first-order moments of some variables, after an HP filter unless `smoothing` is zero."""

    def __init__(self, linear: FirstOrder, variables: Array, smoothing: float = 0.0) -> None:
        self._linear, self._variables, self._smoothing = linear, variables, smoothing
        self._policy = linear.policy.take(variables, axis=1)
        self._motion = linear.transition
        self._stable = np.eye(self._motion.shape[1]) - linear.trends  # projects the trends away
        self._stable_motion = self._stable @ self._motion

    @lazy
    def stationary(self) -> Array:
        """Whether each variable is free of the unit roots."""
        return _negligible(self._policy @ self._linear.trends, self._policy)

    @lazy
    def variance(self) -> Array:
        """Of each variable. What is only rounding is zero."""
        variance = self._of_variables(self._states)
        spread = np.sqrt(np.abs(self._states.diagonal(axis1=1, axis2=2)))
        terms = (np.abs(self._policy) * spread[:, None]).sum(axis=2) ** 2
        noise = 1e-15 * terms + 1e-28 * terms.max(axis=1, keepdims=True)
        variance[variance < noise] = 0.0
        return np.where(self._exists, variance, np.nan)

    def autocorrelation(self) -> Array:
        """With the period before."""
        path = self._path
        tail = self._states - _products(path[:, :-1], path[:, :-1])
        lagged = _products(path[:, 1:], path[:, :-1]) + self._stable_motion @ tail
        return self._of_variables(lagged) / self._positive_variance

    def correlation(self) -> Array:
        """Of each pair."""
        std = np.sqrt(self._positive_variance)
        covariance = self._policy @ self._states @ self._policy.mT
        return (covariance / (std[:, :, None] * std[:, None])).clip(-1.0, 1.0)

    def shares(self) -> Array:
        """The share of each orthogonal shock in each variable's variance."""
        paths = (self._path[:, :, i : i + 1].copy() for i in range(self._path.shape[2]))
        parts = np.stack([self._of_variables(self._covariance(path)) for path in paths], axis=2)
        return (parts / self._positive_variance[:, :, None]).clip(0.0, 1.0)

    def responses(self, periods: int) -> Array:
        """To each orthogonal shock: (points, variables, shocks, periods)."""
        path = self._respond(np.eye(1, periods)[0])
        flat = path.reshape(len(path), -1, path.shape[3])
        return (self._policy @ flat.mT).reshape(len(path), -1, *path.shape[1:3]).swapaxes(2, 3)

    def mean_shift(self, second: SecondOrder) -> Array:
        """The second-order mean less the steady state. These moments must be unfiltered."""

        def shift(direct: Array) -> tuple[Array, Array]:
            """The part of the mean that is direct, and the part that comes through the state."""
            push = self._stable @ (self._linear.carry @ direct)
            state, _ = solve(np.eye(self._motion.shape[1]) - self._stable_motion, push)
            return direct.take(self._variables, axis=1), self._policy @ state

        mean = np.add(*shift(second.risk + second.of_shocks + second.of_lags(self._states)))
        exists = self.stationary.copy()
        if self._linear.trends.any():  # the square of a trend has no mean either
            sizes = second.sizes().take(self._variables, axis=1)
            for part in shift(second.of_lags(self._linear.trends)):
                exists &= _negligible(part, sizes)
        return np.where(exists, mean[..., 0], np.nan)

    @lazy
    def _path(self) -> Array:
        """The filtered state after each shock, until the filter has run out."""
        if not self._smoothing:
            return self._linear.loading.mT[:, None].copy()
        return self._respond(_hp_weights(self._smoothing))

    @lazy
    def _states(self) -> Array:
        return self._covariance(self._path)

    @property
    def _exists(self) -> Array:
        if not self._smoothing:
            return self.stationary
        lasting = self._policy @ self._linear.trends @ self._path[:, -1].mT.copy()
        return _negligible(lasting, self._policy)  # the filter removes a trend, but no season

    @property
    def _positive_variance(self) -> Array:
        return np.where(self.variance > 0.0, self.variance, np.nan)

    def _covariance(self, path: Array) -> Array:
        """Of the state. That of one trend with another grows for ever, and is left out."""
        last = _products(path[:, -1:], path[:, -1:]) @ self._stable
        tail = sylvester(self._motion, self._stable_motion.mT, last, 1)
        tail = tail.mT + self._linear.trends @ tail
        return tail + _products(path[:, :-1], path[:, :-1])

    def _of_variables(self, states: Array) -> Array:
        return ((self._policy @ states) * self._policy).sum(axis=2)

    def _respond(self, weights: Array) -> Array:
        """(points, periods, shocks, states), where a shock comes with a weight in each period."""
        pushes = self._linear.loading.mT.copy()
        path = np.zeros((len(pushes), len(weights), *pushes.shape[1:]))
        _recur(self._motion.mT.copy(), pushes, weights, path)
        return path


@kernel
def _recur(motions: Array, pushes: Array, weights: Array, paths: Array) -> None:
    for point in range(len(paths)):
        for t in range(len(weights)):
            if t > 0:
                np.dot(paths[point, t - 1], motions[point], paths[point, t])
            for shock in range(pushes.shape[1]):
                for state in range(pushes.shape[2]):
                    paths[point, t, shock, state] += weights[t] * pushes[point, shock, state]


def hp_section(smoothing: float) -> tuple[float, ...]:
    """The numerator and denominator of a filter that, applied twice, has the HP filter's gain.

    It looks only backwards, but series that pass through it have the moments of their HP cycles.
    """
    middle = 1 + 0.5j / math.sqrt(smoothing)
    root = min(middle + cmath.sqrt(middle**2 - 1), middle - cmath.sqrt(middle**2 - 1), key=abs)
    return abs(root), -2 * abs(root), abs(root), 1.0, -2 * root.real, abs(root) ** 2


@cache
def _hp_weights(smoothing: float) -> Array:
    b0, b1, b2, _, a1, a2 = hp_section(smoothing)
    x = [0.0, 0.0, 1.0] + [0.0] * math.ceil(4 + math.log(1e-15) / math.log(b0))
    for _ in range(2):
        y = [0.0, 0.0]
        for t in range(2, len(x)):
            y.append(b0 * x[t] + b1 * x[t - 1] + b2 * x[t - 2] - a1 * y[-1] - a2 * y[-2])
        x = y
    return np.array(x[2:])


def _products(a: Array, b: Array) -> Array:
    """The sum over periods and shocks of the outer products of two paths."""
    points, periods, shocks, k = a.shape
    return a.reshape(points, periods * shocks, k).mT @ b.reshape(points, periods * shocks, k)


def _negligible(rows: Array, sizes: Array) -> Array:
    return np.abs(rows).max(axis=2) <= 1e-9 * np.abs(sizes).max(axis=2) + 1e-12
