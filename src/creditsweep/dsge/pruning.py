"""Pruned simulation of a perturbation solution.

The state is split into parts of first, second and third order, each driven by products of the
lower ones (Andreasen, Fernandez-Villaverde and Rubio-Ramirez 2018). Only a small linear recursion
is then sequential: everything else is a matrix product over a chunk of periods.
"""

import numpy as np

from creditsweep.dsge.perturbation import Solution
from creditsweep.modelling.model import Array
from creditsweep.numerics.jit import kernel

_CHUNK = 64  # periods; the products then fit in the cache, and BLAS keeps them on one thread
_FEW = 6  # fewer states are padded to this constant, for which the compiler unrolls the recursion


class Simulation:
    """A path that starts at the deterministic steady state and goes on with each `advance`.

    `loading` replaces the solution's own map from shocks to states. With a `readout`, the path is
    that matrix times the variables, which is faster where few are wanted.
    """

    def __init__(
        self, solution: Solution, loading: Array | None = None, readout: Array | None = None
    ) -> None:
        self._solution = solution
        self._loading = np.array(solution.loading if loading is None else loading, order="C")
        policy = np.vstack((solution.coefficients.T, solution.steady))
        self._policy = np.ascontiguousarray(policy if readout is None else policy @ readout.T)
        k = len(solution.carry)
        motion = (solution.carry @ solution.coefficients).T
        self._motion = np.zeros((len(motion), max(k, _FEW)))
        self._motion[:, :k] = motion
        self._linear = np.zeros((max(k, _FEW), max(k, _FEW)))
        self._linear[:k, :k] = motion[:k].T
        # The next state before its shock: its parts of order one, of two, and of two and three.
        self._parts = np.zeros((3, len(self._linear)))

    def settle(self) -> Array:
        """Move to the stochastic steady state, the limit without shocks, and return it."""
        k, steady = len(self._loading), self._policy[-1]
        self._parts[:] = 0.0
        if self._solution.order == 1:
            return steady.copy()
        risk = self._solution.monomials.position[k,]
        identity = np.eye(len(self._linear))
        self._parts[1:] = np.linalg.solve(identity - self._linear, self._motion[risk])
        return steady + self._policy[risk] + self._parts[1, :k] @ self._policy[:k]

    def advance(self, shocks: Array) -> Array:
        """The variables, (periods, variables), under the next shocks, (periods, shocks)."""
        shocks = np.array(shocks, dtype=float, order="C")
        count, width = self._loading.shape[1], len(self._linear)
        if shocks.ndim != 2 or shocks.shape[1] != count:
            raise ValueError(f"Shocks must have the shape (periods, {count}).")
        path = np.empty((len(shocks) + -len(shocks) % _CHUNK, self._policy.shape[1]))
        basis = self._solution.monomials
        monomials = np.ones((len(self._policy), _CHUNK))  # the last row multiplies the steady state
        work = (monomials, np.zeros((width, _CHUNK)), np.zeros((width, _CHUNK)))
        matrices = (self._policy, self._motion, self._linear, self._loading)
        _simulate(*matrices, basis.factors, basis.block(2).stop, self._parts, *work, shocks, path)
        return path[: len(shocks)]


def unpruned_path(solution: Solution, start: Array, pushes: Array) -> Array:
    """The variables from period 1, after `start` in period 0. `pushes` add to the states.

    The polynomial is applied to its own result. Far from the steady state that can explode.
    """
    k, basis = len(solution.carry), solution.monomials
    powers = np.array([[m.count(i) for i in range(k)] for m in basis.position])
    gaps = np.empty((len(pushes) + 1, len(start)))
    gaps[0] = start - solution.steady
    with np.errstate(over="ignore", invalid="ignore"):
        for t, push in enumerate(pushes):
            state = solution.carry @ gaps[t] + push
            gaps[t + 1] = solution.coefficients @ np.prod(state**powers, axis=1)
    return solution.steady + gaps[1:]


@kernel
def _simulate(
    policy: Array,
    motion: Array,
    linear: Array,
    loading: Array,
    factors: Array,
    cubic: int,
    parts: Array,
    monomials: Array,
    part: Array,
    push: Array,
    shocks: Array,
    path: Array,
) -> None:
    """`monomials` has a row for each, of which `cubic` is the first of degree three."""
    k, size = len(loading), len(factors)
    for start in range(0, len(shocks), _CHUNK):
        periods = min(_CHUNK, len(shocks) - start)
        for i in range(k):
            for t in range(_CHUNK):
                monomials[i, t] = 0.0
            for j in range(loading.shape[1]):
                if loading[i, j] != 0.0:
                    for t in range(periods):
                        monomials[i, t] += loading[i, j] * shocks[start + t, j]
        # Each order's part of the state is pushed by some rows, and then added to the first k.
        for order in range(1 + (size > k) + (size > cubic)):
            if order == 1:
                _multiply_out(monomials, factors)
            elif order == 2:
                _add_cross_terms(monomials, part, factors, cubic)
            low, high = (0, k) if order == 0 else (k, cubic if order == 1 else size)
            np.dot(motion[low:high].T, monomials[low:high], push)
            if k <= _FEW:
                _recur(_FEW, linear, parts[order], push, part, periods)
            else:
                _recur(k, linear, parts[order], push, part, periods)
            if order == 0 or high == size:
                for i in range(k):
                    for t in range(_CHUNK):
                        monomials[i, t] += part[i, t]
        np.dot(monomials.T, policy, path[start : start + _CHUNK])


@kernel
def _recur(k: int, linear: Array, state: Array, push: Array, path: Array, periods: int) -> None:
    """Record the state in `path` and move it on: state' = linear @ state + push."""
    for t in range(periods):
        for i in range(k):
            path[i, t] = state[i]
        for i in range(k):
            total = push[i, t]
            for j in range(k):
                total += linear[i, j] * path[j, t]
            state[i] = total


@kernel
def _multiply_out(monomials: Array, factors: Array) -> None:
    """Fill in the products. The row of the variance's scale is no product, and stays at one."""
    for row in range(len(factors)):
        i, j = factors[row, 0], factors[row, 1]
        if i >= 0 and j >= 0:
            for t in range(_CHUNK):
                monomials[row, t] = monomials[i, t] * monomials[j, t]


@kernel
def _add_cross_terms(monomials: Array, second: Array, factors: Array, cubic: int) -> None:
    """Of third order in a square is the first-order part times the second-order part."""
    for row in range(cubic):
        i, j = factors[row, 0], factors[row, 1]
        if i >= 0 and j >= 0:
            for t in range(_CHUNK):
                monomials[row, t] += monomials[i, t] * second[j, t] + second[i, t] * monomials[j, t]
