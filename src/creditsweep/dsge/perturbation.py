"""Perturbation of a dynamic system around its steady state, at order one, two or three.

The solution is a polynomial y = g(z, s) in deviations from the steady state. The state z holds
last period's endogenous states, then what the lags and shocks add to each law of motion (for an
autoregression, its current value). It moves by z' = H y + Q e'. The scale of the shocks' variance,
s, is 1 in the model and counts for two degrees; odd powers of their standard deviation drop out.

The first order comes from a QZ decomposition (Klein 2000). For each higher degree, the polynomial
so far is pushed through the equations in Taylor arithmetic, and the coefficients that cancel the
expected error of that degree solve a Sylvester equation.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.linalg import lapack

from creditsweep.dsge.dynamic_system import System
from creditsweep.dsge.taylor import Basis, basis, expand, substitute
from creditsweep.modelling.model import Array
from creditsweep.numerics.jit import kernel

_STABLE_BELOW = 1.0 - 1e-9  # a unit root is not stable
_MAX_DOUBLINGS = 40


class Indeterminate(ArithmeticError):
    """The system has many stable solutions."""


class NoStableSolution(ArithmeticError):
    """The system has no stable solution."""


@dataclass(frozen=True, eq=False)
class Solution:
    """The policy y = steady + coefficients @ monomials(z, s), and the motion of its state."""

    steady: Array
    coefficients: Array  # (variables, monomials)
    monomials: Basis
    carry: Array  # H
    loading: Array  # Q
    steady_errors: Array  # of each equation
    errors: Array  # (equations, monomials): the expected error, as a polynomial like the policy

    @property
    def order(self) -> int:
        """The order of the approximation."""
        return int(self.monomials.degrees[-1])

    def largest_error(self, step: float) -> float:
        """The largest term in any equation's error, with every state `step` from its rest."""
        states = len(self.carry)
        powers = [len(monomial) - monomial.count(states) for monomial in self.monomials.position]
        terms = np.append(self.errors * step ** np.array(powers), self.steady_errors)
        return float(np.abs(terms).max())


def perturb(system: System, steady: Array, parameters: Array, order: int) -> Solution:
    """Solve to an order. Raises `Indeterminate` or `NoStableSolution`."""
    n, forward, laws = system.size, system.forward, system.laws
    inputs = system.at_rest(steady, parameters)
    steady_errors, jacobian = system.linearise(inputs)
    if not np.isfinite(jacobian).all():
        raise NoStableSolution("The equations have no derivatives at the steady state.")
    a, b, c = len(forward), len(forward) + n, len(forward) + n + len(system.lagged)
    ahead, now, before, shocks = (
        jacobian[:, :a],
        jacobian[:, a:b],
        jacobian[:, b:c],
        jacobian[:, c:],
    )

    # At these parameters an equation may say only that a variable is constant. It is then no state.
    constant = now[system.linear & ((jacobian != 0.0).sum(axis=1) == 1)].any(axis=0)
    system = replace(system, states=system.states[~constant[system.states]])

    # The effect of today's variables on the equations, once expectations respond to them.
    impact = now.copy()
    try:
        impact[:, system.lagged] += ahead @ _saddle_path(system, ahead, now, before)
        inverse = np.linalg.inv(impact)
    except np.linalg.LinAlgError as error:
        raise NoStableSolution("The stable roots do not span the states.") from error

    lags = np.zeros((n, n))
    lags[:, system.lagged] = before
    carry = np.vstack((np.eye(n)[system.states], -lags[laws]))
    loading = np.vstack((np.zeros((len(system.states), system.shocks)), -shocks[laws]))
    lags[laws] = 0.0

    monomials = _bases(len(carry), system.shocks, order).policy
    policy = np.zeros((n, len(monomials)))
    policy[:, : len(carry)] = np.hstack((-inverse @ lags[:, system.states], inverse[:, laws]))
    feedback = inverse @ ahead
    for degree in range(2, order + 1):
        block = monomials.block(degree)
        errors, motion = _expected_errors(system, inputs, policy, carry, loading, degree)
        direct, motion = -inverse @ errors[:, block], motion[block, block].copy()
        expected = _sylvester(feedback[forward], motion, direct[forward])
        policy[:, block] = direct - feedback @ (expected @ motion)
    errors, _ = _expected_errors(system, inputs, policy, carry, loading, order)
    return Solution(steady, policy, monomials, carry, loading, steady_errors, errors)


def _saddle_path(system: System, ahead: Array, now: Array, before: Array) -> Array:
    """The response of the forward-looking variables to the lagged ones, on the stable path."""
    forward, lagged = system.forward, system.lagged
    k, size = len(lagged), len(lagged) + len(forward)
    # Combinations of the equations in which no static variable appears.
    rows = np.linalg.qr(now[:, system.static], mode="complete").Q[:, len(system.static) :].T
    # The pencil is future @ (lagged, forward') = present @ (lagged_, forward).
    both_lagged, both_forward = np.nonzero(lagged[:, None] == forward)
    future, present = np.zeros((2, size, size))
    future[: len(rows)] = rows @ np.hstack((now[:, lagged], ahead))
    present[: len(rows)] = -rows @ np.hstack((before, now[:, forward]))
    present[:, k + both_forward] = 0.0
    links = np.arange(len(rows), size)
    future[links, both_lagged] = present[links, k + both_forward] = 1.0

    # scipy's ordqz makes the same two calls, at twice the cost for a pencil this small.
    a, b, _, real, imaginary, scale, q, z, _, failed = lapack.dgges(lambda *_: 0, present, future)
    stable = np.hypot(real, imaginary) < _STABLE_BELOW * np.abs(scale)
    if failed or stable.sum() < k:
        raise NoStableSolution(f"{stable.sum()} stable roots for {k} states.")
    if stable.sum() > k:
        raise Indeterminate(f"{stable.sum()} stable roots for {k} states.")
    ordered = lapack.dtgsen(stable, a, b, q, z, ijob=0, lwork=4 * size + 16, liwork=1)
    z, failed = ordered[6], ordered[-1]
    if failed:
        raise NoStableSolution("The stable roots cannot be told from the others.")
    return np.linalg.solve(z[:k, :k].T, z[k:, :k].T).T


@dataclass(frozen=True, eq=False)
class _Bases:
    policy: Basis  # in (z, s)
    full: Basis  # in (z, s) and next period's shocks
    embedding: Array  # where the policy's monomials are among the full ones
    risky: Array  # the policy's monomials that have s in them
    variances: Array  # (shocks, risky): the full ones that have a squared shock in its place

    def expectation(self, series: Array) -> Array:
        """Over next period's shocks. As a matrix product this would wake BLAS's threads."""
        expected = series.take(self.embedding, axis=1)
        expected[:, self.risky] += series[:, self.variances].sum(axis=1)
        return expected


@cache
def _bases(states: int, shocks: int, degree: int) -> _Bases:
    weights = (1,) * states + (2,)
    policy, full = basis(weights, degree), basis(weights + (1,) * shocks, degree)
    risky = [monomial for monomial in policy.position if monomial[-1] == states]
    variances = [
        [full.position[(*monomial[:-1], shock, shock)] for monomial in risky]
        for shock in range(states + 1, states + 1 + shocks)
    ]
    return _Bases(
        policy,
        full,
        embedding=np.array([full.position[monomial] for monomial in policy.position]),
        risky=np.array([policy.position[monomial] for monomial in risky], dtype=int),
        variances=np.array(variances, dtype=int).reshape(shocks, len(risky)),
    )


def _expected_errors(
    system: System, inputs: Array, policy: Array, carry: Array, loading: Array, degree: int
) -> tuple[Array, Array]:
    """The expected errors of the equations, and next period's expected monomials, in (z, s)."""
    n, states = system.size, len(carry)
    bases = _bases(states, system.shocks, degree)
    policy = policy[:, : len(bases.policy)]
    moves = np.zeros((3 * n + system.shocks, len(bases.full)))
    moves[n : 2 * n, bases.embedding] = policy
    moves[2 * n + system.states, np.arange(len(system.states))] = 1.0

    following = np.zeros((len(bases.policy), len(bases.full)))
    following[:states] = carry @ moves[n : 2 * n]
    following[:states, states : states + system.shocks] = loading
    if degree > 1:
        following[bases.policy.position[states,], bases.full.position[states,]] = 1.0
    substitute(following, bases.policy.factors, bases.full.products)
    moves[system.forward] = policy[system.forward] @ following

    errors = bases.expectation(expand(system.tape, inputs, moves, bases.full.products)[1])
    # The last states stand for the lags and shocks in the laws, which the tape has not seen move.
    errors[system.laws, : len(system.states)] += carry[len(system.states) :, system.states]
    errors[system.laws, np.arange(len(system.states), states)] -= 1.0
    return errors, bases.expectation(following)


def _sylvester(left: Array, right: Array, constant: Array) -> Array:
    """Solve x + left @ x @ right = constant, doubling the terms of its series at each step."""
    x, left = constant.copy(), -left
    for _ in range(_MAX_DOUBLINGS):
        if not _add_changes(x, np.dot(np.dot(left, x), right)):
            return x
        left, right = np.dot(left, left), np.dot(right, right)
    raise NoStableSolution("The higher-order terms diverge.")


@kernel
def _add_changes(x: Array, step: Array) -> bool:
    """Add a step to x, and tell whether it was above rounding."""
    moved = size = 0.0
    for i in range(x.shape[0]):
        for j in range(x.shape[1]):
            x[i, j] += step[i, j]
            moved, size = moved + abs(step[i, j]), size + abs(x[i, j])
    return not moved <= 1e-16 * size < np.inf
