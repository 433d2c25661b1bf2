"""Pruned simulation of a perturbation solution.

The state is split into parts of first, second and third order, each driven by products of the
lower ones (Andreasen, Fernandez-Villaverde and Rubio-Ramirez 2018). Only a small linear recursion
is then sequential: everything else is a matrix product over a chunk of periods.
"""

import numpy as np

from creditsweep.model import Array
from creditsweep.numerics.jit import kernel
from creditsweep.numerics.perturbation import Solution

_CHUNK = 64  # periods; the products then fit in the cache, and BLAS keeps them on one thread


class Simulation:
    """A path that starts at the deterministic steady state and goes on with each `advance`.

    `loading` replaces the solution's own map from shocks to states.
    """

    def __init__(self, solution: Solution, loading: Array | None = None) -> None:
        self._solution = solution
        self._loading = solution.loading if loading is None else loading
        monomials = solution.monomials
        self._policy = solution.coefficients
        motion = solution.carry @ self._policy
        self._linear = motion[:, monomials.block(1)].copy()
        self._second = motion[:, monomials.block(2)].copy()
        self._third = motion[:, monomials.block(1).stop :].copy()
        self._parts = np.zeros((3, len(motion)))  # of the next state, before its shock

    def settle(self) -> Array:
        """Move to the stochastic steady state, the limit without shocks, and return it."""
        states = len(self._linear)
        self._parts[:] = 0.0
        if self._solution.order == 1:
            return self._solution.steady.copy()
        risk = self._policy[:, self._solution.monomials.position[states,]]
        self._parts[1] = np.linalg.solve(np.eye(states) - self._linear, self._solution.carry @ risk)
        return self._solution.steady + risk + self._policy[:, :states] @ self._parts[1]

    def advance(self, shocks: Array) -> Array:
        """The variables, (periods, variables), under the next shocks, (periods, shocks)."""
        shocks = np.ascontiguousarray(shocks, dtype=float)
        if shocks.ndim != 2 or shocks.shape[1] != self._loading.shape[1]:
            raise ValueError(f"Shocks must have the shape (periods, {self._loading.shape[1]}).")
        path = np.empty((len(shocks), len(self._policy)))
        motion = (self._linear, self._second, self._third)
        steady, factors = self._solution.steady, self._solution.monomials.factors
        states = tuple(range(len(self._linear)))
        _simulate(
            steady, self._policy, motion, self._loading, factors, states, self._parts, shocks, path
        )
        return path


@kernel
def _simulate(
    steady: Array,
    policy: Array,
    motion: tuple[Array, Array, Array],
    loading: Array,
    factors: Array,
    states: tuple[int, ...],
    parts: Array,
    shocks: Array,
    path: Array,
) -> None:
    linear, second, third = motion
    k, size = len(linear), policy.shape[1]
    cubic = k + second.shape[1]  # the first monomial of degree three
    monomials = np.zeros((size, _CHUNK))
    squares = np.zeros((cubic - k, _CHUNK))
    push, part = np.zeros((k, _CHUNK)), np.zeros((k, _CHUNK))
    higher, values = np.zeros((k, _CHUNK)), np.zeros((_CHUNK, len(policy)))
    for start in range(0, len(shocks), _CHUNK):
        periods = min(_CHUNK, len(shocks) - start)
        for i in range(k):
            for t in range(periods):
                total = 0.0
                for j in range(loading.shape[1]):
                    total += loading[i, j] * shocks[start + t, j]
                monomials[i, t] = total
        np.dot(linear, monomials[:k], push)
        _recur(states, linear, parts[0], push, part, periods)
        _accumulate(monomials[:k], part)
        _multiply_out(monomials, factors, k)
        if cubic > k:
            np.dot(second, monomials[k:cubic], push)
            _recur(states, linear, parts[1], push, higher, periods)
            if size > cubic:
                # Of third order in a square is the first-order part times the second-order part.
                _swap_in_cross_terms(monomials, squares, higher, factors)
                np.dot(third, monomials[k:], push)
                _recur(states, linear, parts[2], push, part, periods)
                _accumulate(higher, part)
                _accumulate(monomials[k:cubic], squares)
            _accumulate(monomials[:k], higher)
        np.dot(monomials.T, policy.T, values)
        for t in range(periods):
            row = path[start + t]
            for i in range(len(row)):
                row[i] = steady[i] + values[t, i]


@kernel
def _recur(
    states: tuple[int, ...], linear: Array, state: Array, push: Array, path: Array, periods: int
) -> None:
    """Record the state in `path` and move it on: state' = linear @ state + push.

    The length of the tuple `states` is known to the compiler, which then unrolls the product.
    """
    k = len(states)
    for t in range(periods):
        for i in range(k):
            path[i, t] = state[i]
        for i in range(k):
            total = push[i, t]
            for j in range(k):
                total += linear[i, j] * path[j, t]
            state[i] = total


@kernel
def _multiply_out(monomials: Array, factors: Array, states: int) -> None:
    for row in range(states, len(monomials)):
        result = monomials[row]
        if factors[row, 0] < 0:  # the scale of the variance
            for t in range(len(result)):
                result[t] = 1.0
        else:
            a, b = monomials[factors[row, 0]], monomials[factors[row, 1]]
            for t in range(len(result)):
                result[t] = a[t] * b[t]


@kernel
def _swap_in_cross_terms(monomials: Array, squares: Array, second: Array, factors: Array) -> None:
    for square in range(len(squares)):
        row = len(second) + square
        result, saved = monomials[row], squares[square]
        for t in range(len(result)):
            saved[t], result[t] = result[t], 0.0
        i, j = factors[row, 0], factors[row, 1]
        if i >= 0:
            for t in range(len(result)):
                result[t] = monomials[i, t] * second[j, t] + second[i, t] * monomials[j, t]


@kernel
def _accumulate(total: Array, term: Array) -> None:
    for i in range(len(total)):
        for t in range(total.shape[1]):
            total[i, t] += term[i, t]
