"""Perturbation of a dynamic system around its steady state, at order one, two or three.

The solution is a polynomial y = g(z, s) in deviations from the steady state. The state z is that
of `first_order`, and moves by z' = H y + Q e'. The scale of the shocks' variance, s, is 1 in the
model and counts for two degrees; odd powers of their standard deviation drop out.

For each degree above one, the polynomial so far is pushed through the equations in Taylor
arithmetic, and the coefficients that cancel the expected error of that degree solve a Sylvester
equation.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

import numpy as np

from creditsweep.dsge.dynamic_system import System
from creditsweep.dsge.first_order import FirstOrder, Verdict, first_order
from creditsweep.dsge.linear import solve, sylvester, transform
from creditsweep.dsge.taylor import Basis, basis, compose, expand
from creditsweep.modelling.model import Array

_STABLE_BELOW = 1.0 - 1e-9  # for `perturb`, a unit root is not stable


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
    # Where they are known: the error of each equation at rest, and its expected error as a
    # polynomial like the policy.
    steady_errors: Array | float = math.nan
    errors: Array | float = math.nan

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
    """Solve one point to an order. Raises `Indeterminate` or `NoStableSolution`."""
    inputs = system.at_rest(steady, parameters)[None]
    (steady_errors,), jacobian = system.linearise(inputs)

    # At these parameters an equation may say only that a variable is constant. It is then no state.
    now = jacobian[0, :, len(system.forward) :][:, : system.size]
    constant = now[system.linear & ((jacobian[0] != 0.0).sum(axis=1) == 1)].any(axis=0)
    system = replace(system, states=system.states[~constant[system.states]])

    linear = first_order(system, inputs, jacobian, np.eye(system.shocks), np.array([_STABLE_BELOW]))
    if linear.verdict[0] == Verdict.INDETERMINATE:
        raise Indeterminate("There are more stable roots than states.")
    if linear.verdict[0] != Verdict.UNIQUE:
        raise NoStableSolution("The stable roots do not span the states.")
    policy = higher_order(system, linear, order)
    if not np.isfinite(policy).all():
        raise NoStableSolution("The higher-order terms diverge.")
    (errors,) = expected_errors(system, linear, policy, order)
    monomials = policy_basis(linear.carry.shape[1], order)
    carry, loading = linear.carry[0], linear.loading[0]
    return Solution(steady, policy[0], monomials, carry, loading, steady_errors, errors)


def policy_basis(states: int, order: int, shocks: int = 0) -> Basis:
    """The monomials in (z, s), and in next period's shocks if there are any."""
    return basis((1,) * states + (2,), order, shocks)


def higher_order(system: System, linear: FirstOrder, order: int) -> Array:
    """The coefficients of the policy at each point of a stack. NaN where they do not exist."""
    points, n, k = linear.policy.shape
    policy = np.zeros((points, n, len(policy_basis(k, order))))
    policy[:, :, :k] = linear.policy
    if order == 1:
        return policy
    inverse, _ = solve(linear.impact, -np.eye(n))
    feedback, inverse = inverse @ linear.ahead, inverse * linear.scales.mT
    own, motion = feedback.take(system.forward, axis=1), linear.transition
    variance = (linear.loading @ linear.loading.mT).reshape(points, 1, k * k, 1)
    for degree in range(2, order + 1):
        block, (pure, risky) = policy_basis(k, order).block(degree), _tensors(k, degree)
        direct = inverse @ expected_errors(system, linear, policy, degree)[:, :, block].copy()
        forward = direct.take(system.forward, axis=1)
        # First the terms without s. Next period's shocks turn two of their factors into s.
        x = sylvester(own, motion, pure.spread(forward), degree)
        risk = x.reshape(points, len(system.forward), k ** (degree - 2), k * k) @ variance
        constant = risky.spread(forward) + math.comb(degree, 2) * risk[..., 0]
        with_risk = sylvester(own, motion, constant, degree - 2)
        expected = np.empty(forward.shape)
        pure.gather(transform(x, motion, degree), expected)
        risky.gather(transform(with_risk, motion, degree - 2), expected)
        policy[:, :, block] = direct + feedback @ expected
    return policy


def expected_errors(system: System, linear: FirstOrder, policy: Array, degree: int) -> Array:
    """The expected errors of the equations under a stack of policies, as polynomials in (z, s)."""
    points, n, k = linear.policy.shape
    states, laws = len(system.states), system.laws
    own, full = policy_basis(k, degree), policy_basis(k, degree, system.shocks)
    embedding = np.flatnonzero(full.last_variables <= k)
    policy = policy[:, :, : len(own)]
    moves = np.zeros((points, 3 * n + system.shocks, len(full)))
    moves[:, n : 2 * n, embedding] = policy
    moves[:, 2 * n + system.states, np.arange(states)] = 1.0

    following = np.zeros((points, k + 1, len(full)))
    following[:, :k] = linear.carry @ moves[:, n : 2 * n]
    following[:, :k, k : k + system.shocks] = linear.loading
    if degree > 1:
        following[:, k, full.position[k,]] = 1.0
    moves[:, system.forward] = compose(policy.take(system.forward, axis=1), own, following, full)

    errors = expand(system.tape, linear.inputs, moves, full.products)[1].take(embedding, axis=2)
    # The last states stand for the lags and shocks in the laws, which the tape has not seen move.
    errors[:, laws, :states] += linear.carry[:, states:, system.states]
    errors[:, laws, np.arange(states, k)] -= 1.0
    return errors


@dataclass(frozen=True, eq=False)
class _Tensor:
    """Some monomials of one degree, and the symmetric tensor that is the same polynomial."""

    monomial: Array  # of each cell of the tensor
    copies: Array  # how many cells that monomial has

    def spread(self, coefficients: Array) -> Array:
        return coefficients.take(self.monomial, axis=2) / self.copies

    def gather(self, tensors: Array, coefficients: Array) -> None:
        coefficients[:, :, self.monomial] = tensors * self.copies


@lru_cache(maxsize=64)
def _tensors(states: int, degree: int) -> list[_Tensor]:
    """For the monomials of a degree without s, and for those with it."""
    monomials, tensors = policy_basis(states, degree), []
    for axes, scale in ((degree, ()), (degree - 2, (states,))):
        cells = product(range(states), repeat=axes)
        places = np.array([monomials.position[*sorted(cell), *scale] for cell in cells])
        places -= monomials.block(degree).start
        tensors.append(_Tensor(places, np.bincount(places)[places].astype(float)))
    return tensors
