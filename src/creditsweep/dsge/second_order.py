"""What means need of the second-order solution, at a stack of points.

That is much less than all of it. The lagged variables w are independent of the shocks, so their
products have no mean, and the squares of the shocks matter only through their sum.
"""

from functools import lru_cache

import numpy as np

from creditsweep.dsge.dynamic_system import System
from creditsweep.dsge.first_order import FirstOrder
from creditsweep.dsge.linear import solve, sylvester
from creditsweep.dsge.taylor import expand
from creditsweep.modelling.model import Array


class SecondOrder:
    """The expected quadratic terms of each variable: `risk + of_shocks + of_lags(covariance)`."""

    def __init__(self, system: System, linear: FirstOrder) -> None:
        n, forward, lagged = system.size, system.forward, system.lagged
        self._to_lagged = linear.policy.take(lagged, axis=1)
        self._motion = self._to_lagged @ linear.carry.take(lagged, axis=2)
        self._rows, self._columns, _ = _pairs(len(lagged))
        self._of_pairs, today, tomorrow = np.split(_errors(system, linear), [-2, -1], axis=2)

        # Errors move today's variables by `inverse`, and expectations move them by `feedback`.
        inverse, _ = solve(linear.impact, -np.eye(n))
        self._feedback, self._inverse = inverse @ linear.ahead, inverse * linear.scales.mT
        own = self._feedback.take(forward, axis=1)
        direct = self._inverse.take(forward, axis=1) @ self._of_pairs
        halves = (1.0 + np.eye(len(lagged)).ravel()) / 2
        tensors = direct.take(_pairs(len(lagged))[2], axis=2) * halves
        self._forward_terms = sylvester(own, self._motion, tensors, 2)

        pushed = self._to_lagged @ linear.loading
        self.of_shocks = self._inverse @ today + self._expected(pushed @ pushed.mT.copy())
        risk = self._inverse @ tomorrow + self._feedback @ self.of_shocks.take(forward, axis=1)
        later, _ = solve(np.eye(len(forward)) - own, risk.take(forward, axis=1))
        self.risk = risk + self._feedback @ later

    def of_lags(self, states: Array) -> Array:
        """The terms in w, where last period's state has the covariance `states`."""
        lags = self._to_lagged @ states @ self._to_lagged.mT.copy()
        pairs = np.ascontiguousarray(lags[:, self._rows, self._columns, None])
        later = self._motion @ lags @ self._motion.mT.copy()
        return self._inverse @ (self._of_pairs @ pairs) + self._expected(later)

    def sizes(self) -> Array:
        """A bound on each variable's terms in w, against which to judge rounding."""
        parts = (self._inverse, self._of_pairs), (self._feedback, self._forward_terms)
        return np.add(*(abs(a) @ abs(b).max(axis=2, keepdims=True, initial=0.0) for a, b in parts))

    def _expected(self, lags: Array) -> Array:
        """Through the forward variables, where next period's w has the covariance `lags`."""
        return self._feedback @ (self._forward_terms @ lags.reshape(len(lags), -1, 1))


def _errors(system: System, linear: FirstOrder) -> Array:
    """Under the first-order solution: for each pair in w, today's shocks, and tomorrow's."""
    n, lags, shocks = system.size, len(system.lagged), system.shocks
    states = np.concatenate((linear.carry.take(system.lagged, axis=2), linear.loading), axis=2)
    now, ahead = linear.policy @ states, linear.policy.take(system.forward, axis=1)
    # A shock is only ever in a linear equation, which has no error of this order.
    moves = np.zeros((len(now), 3 * n + shocks, lags + 2 * shocks))
    moves[:, system.forward] = ahead @ np.concatenate((linear.carry @ now, linear.loading), axis=2)
    moves[:, n : 2 * n, : lags + shocks] = now
    moves[:, 2 * n + system.lagged, np.arange(lags)] = 1.0
    _, series = expand(system.tape, linear.inputs, moves, _products(lags, shocks))
    return series[:, :, moves.shape[2] :]


@lru_cache(maxsize=64)
def _pairs(size: int) -> tuple[Array, Array, Array]:
    """The row and the column of each pair, and the pair in each cell of a symmetric matrix."""
    rows, columns = np.triu_indices(size)
    cells = np.zeros((size, size), int)
    cells[rows, columns] = cells[columns, rows] = np.arange(len(rows))
    return rows, columns, cells.ravel()


@lru_cache(maxsize=64)
def _products(lags: int, shocks: int) -> Array:
    rows, _, cells = _pairs(lags)
    squared = np.arange(lags, lags + 2 * shocks)
    left, right = (np.append(x, squared) for x in np.indices((lags, lags)))
    targets = np.append(cells, len(rows) + np.arange(2).repeat(shocks)) + lags + 2 * shocks
    return np.column_stack((left, right, targets)).astype(np.uint32)
