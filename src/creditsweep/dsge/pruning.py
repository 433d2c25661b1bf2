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


class Simulation:
    """A path that starts at the deterministic steady state and goes on with each `advance`.

    `loading` replaces the solution's own map from shocks to states.
    """

    def __init__(self, solution: Solution, loading: Array | None = None) -> None:
        self._solution = solution
        self._loading = solution.loading if loading is None else loading
        self._policy = np.vstack((solution.coefficients.T, solution.steady)).copy()
        motion = solution.carry @ solution.coefficients
        linear, second = solution.monomials.block(1), solution.monomials.block(2)
        self._motion = tuple(motion[:, s].copy() for s in (linear, second, np.s_[linear.stop :]))
        # The next state before its shock: its parts of order one, of two, and of two and three.
        self._parts = np.zeros((3, len(motion)))

    def settle(self) -> Array:
        """Move to the stochastic steady state, the limit without shocks, and return it."""
        solution, linear = self._solution, self._motion[0]
        k = len(linear)
        self._parts[:] = 0.0
        if solution.order == 1:
            return solution.steady.copy()
        risk = solution.coefficients[:, solution.monomials.position[k,]]
        self._parts[1:] = np.linalg.solve(np.eye(k) - linear, solution.carry @ risk)
        return solution.steady + risk + solution.coefficients[:, :k] @ self._parts[1]

    def advance(self, shocks: Array) -> Array:
        """The variables, (periods, variables), under the next shocks, (periods, shocks)."""
        shocks = np.ascontiguousarray(shocks, dtype=float)
        if shocks.ndim != 2 or shocks.shape[1] != self._loading.shape[1]:
            raise ValueError(f"Shocks must have the shape (periods, {self._loading.shape[1]}).")
        path = np.empty((len(shocks) + -len(shocks) % _CHUNK, self._policy.shape[1]))
        states, factors = tuple(range(len(self._loading))), self._solution.monomials.factors
        _simulate(
            states, self._policy, self._motion, self._loading, factors, self._parts, shocks, path
        )
        return path[: len(shocks)]


@kernel
def _simulate(
    states: tuple[int, ...],
    policy: Array,
    motion: tuple[Array, ...],
    loading: Array,
    factors: Array,
    parts: Array,
    shocks: Array,
    path: Array,
) -> None:
    linear, second, nonlinear = motion
    k, size = len(states), len(factors)
    cubic = k + second.shape[1]  # the first monomial of degree three
    monomials = np.ones((size + 1, _CHUNK))  # the last row multiplies the steady state
    first, squares, products = monomials[:k], monomials[k:cubic], monomials[k:size]
    push, part = np.zeros((k, _CHUNK)), np.zeros((k, _CHUNK))
    for start in range(0, len(shocks), _CHUNK):
        now = shocks[start : start + _CHUNK]
        for t in range(len(now)):
            for i in range(k):
                first[i, t] = 0.0
            for j in range(now.shape[1]):
                for i in range(k):
                    first[i, t] += loading[i, j] * now[t, j]
        np.dot(linear, first, push)
        _recur(states, linear, parts[0], push, part, len(now))
        _accumulate(first, part)
        if size > k:
            _multiply_out(monomials, factors)
            np.dot(second, squares, push)
            _recur(states, linear, parts[1], push, part, len(now))
            if size > cubic:
                _add_cross_terms(squares, first, part, factors[k:cubic])
                np.dot(nonlinear, products, push)
                _recur(states, linear, parts[2], push, part, len(now))
            _accumulate(first, part)
        np.dot(monomials.T, policy, path[start : start + _CHUNK])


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
def _multiply_out(monomials: Array, factors: Array) -> None:
    """Fill in the products. The row of the variance's scale is no product, and stays at one."""
    for row in range(len(factors)):
        i, j = factors[row, 0], factors[row, 1]
        if i >= 0 and j >= 0:
            for t in range(_CHUNK):
                monomials[row, t] = monomials[i, t] * monomials[j, t]


@kernel
def _add_cross_terms(squares: Array, first: Array, second: Array, factors: Array) -> None:
    """Of third order in a square is the first-order part times the second-order part."""
    for row in range(len(squares)):
        i, j = factors[row, 0], factors[row, 1]
        if i >= 0 and j >= 0:
            for t in range(_CHUNK):
                squares[row, t] += first[i, t] * second[j, t] + second[i, t] * first[j, t]


@kernel
def _accumulate(total: Array, term: Array) -> None:
    for i in range(len(total)):
        for t in range(_CHUNK):
            total[i, t] += term[i, t]
