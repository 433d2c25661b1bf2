"""The first-order solution of a dynamic system, at a stack of points (Klein 2000).

It is y = G z in deviations from the steady state. The state z holds last period's endogenous
states, then what the lags and shocks add to each law of motion (for an autoregression, its current
value). It moves by z' = H y + Q e', where e is standard normal.
"""

from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Self

import numpy as np

from creditsweep.dsge.dynamic_system import System
from creditsweep.dsge.linear import eliminate, is_finite, solve
from creditsweep.dsge.schur import ordered_roots
from creditsweep.modelling.model import Array

_UNIT_WITHIN = 1e-6  # of one, or as far below one as the limit of stability is above it
_LEAST_PIVOT = 1e-12


class Verdict(IntEnum):
    """How many stable solutions there are."""

    UNIQUE = 0
    INDETERMINATE = 1
    UNSTABLE = 2
    SINGULAR = 3  # the linearised equations do not exist, or do not determine the variables


@dataclass(frozen=True, eq=False)
class FirstOrder:
    """Every array has the points along its first axis, and a meaning only where it is `UNIQUE`."""

    verdict: Array
    inputs: Array  # of the tape
    policy: Array  # G
    carry: Array  # H
    loading: Array  # Q
    trends: Array  # (states, states): projects on the directions of the unit roots
    ahead: Array  # the effect of next period's forward variables on the equations
    impact: Array  # that of today's variables, once expectations respond to them
    scales: Array  # what the equations were multiplied by in those two
    error: Array  # the largest in those equations, relative to the largest response

    def __getitem__(self, points: Array) -> Self:
        return type(self)(*(getattr(self, field.name)[points] for field in fields(self)))

    @property
    def transition(self) -> Array:
        """The motion of the state, H G."""
        return self.carry @ self.policy


def first_order(
    system: System, inputs: Array, jacobian: Array, impulses: Array, stable_below: Array
) -> FirstOrder:
    """Solve from the Jacobian at `inputs`. The shocks are `impulses` times standard normal ones."""
    points, n, laws, states = len(inputs), system.size, system.laws, system.states
    finite = is_finite(jacobian)
    jacobian = np.where(finite[:, None, None], jacobian, 0.0)
    a, b, c = np.cumsum((len(system.forward), n, len(system.lagged)))
    k, kept = len(states) + len(laws), system.lagged.searchsorted(states)

    in_laws = -jacobian.take(laws, axis=1)
    carry, loading = np.zeros((points, k, n)), np.zeros((points, k, system.shocks))
    carry[:, np.arange(len(states)), states] = 1.0
    carry[:, len(states) :, system.lagged] = in_laws[:, :, b:c]
    loading[:, len(states) :] = in_laws[:, :, c:].copy() @ impulses

    scales = _reciprocal(np.abs(jacobian[:, :, :c]).max(axis=2))[:, :, None]
    ahead, now, before = (scales * jacobian[:, :, s] for s in np.s_[:a, a:b, b:c])
    verdict, rule, unit_vectors = _saddle_path(system, ahead, now, before, stable_below)
    impact = now
    impact[:, :, system.lagged] += ahead @ rule

    pushes = np.zeros((points, n, k))
    pushes[:, :, : len(states)] = -before.take(kept, axis=2)
    pushes[:, laws] = 0.0
    pushes[:, laws, np.arange(len(states), k)] = scales[:, laws, 0]
    policy, _ = solve(impact, pushes)
    verdict[~finite | ((verdict == 0) & ~is_finite(policy))] = Verdict.SINGULAR

    from_lagged = carry.take(system.lagged, axis=2)
    trends = np.zeros((points, k, k))
    for alike, vectors in unit_vectors:
        directions = np.linalg.qr(from_lagged[alike] @ vectors).Q
        trends[alike] = directions @ directions.mT.copy()
    gap = ahead @ (policy.take(system.forward, axis=1) @ from_lagged - rule)
    error = np.abs(gap).max((1, 2), initial=0.0) / np.abs(rule).max((1, 2), initial=1.0)
    return FirstOrder(verdict, inputs, policy, carry, loading, trends, ahead, impact, scales, error)


def _saddle_path(
    system: System, ahead: Array, now: Array, before: Array, stable_below: Array
) -> tuple[Array, Array, list[tuple[Array, Array]]]:
    """The verdict, and the stable response of the forward-looking variables to the lagged ones.

    Last come the points that have each number of unit roots, with the lagged variables' loadings.
    """
    forward, lagged, static = system.forward, system.lagged, len(system.static)
    k, size, rows = len(lagged), len(lagged) + len(forward), system.size - static
    # Measure each variable in the unit in which its largest coefficient is about one.
    largest = np.abs(now).max(axis=1)
    for columns, block in ((forward, ahead), (lagged, before)):
        largest[:, columns] = np.maximum(largest[:, columns], np.abs(block).max(axis=1))
    order = np.concatenate((system.static, lagged, forward, lagged, forward))
    units = _reciprocal(largest).take(order, axis=1)

    # The pencil is future @ (lagged, forward') = present @ (lagged_, forward).
    both_lagged, both_forward = np.nonzero(lagged[:, None] == forward)
    blocks = (now.take(order[: static + k], axis=2), ahead, -before, -now.take(forward, axis=2))
    equations = np.concatenate(blocks, axis=2) * units[:, None]
    equations[:, :, static + size + k + both_forward] = 0.0
    regular = eliminate(equations, static) > _LEAST_PIVOT
    pencil = np.zeros((len(now), size, 2 * size))
    pencil[regular, :rows] = equations[regular, static:, static:]
    links = np.arange(rows, size)
    pencil[:, links, both_lagged] = pencil[:, links, size + k + both_forward] = 1.0

    unit_above = 1.0 - np.clip(stable_below - 1.0, 0.0, _UNIT_WITHIN)
    roots = ordered_roots(pencil[:, :, size:], pencil[:, :, :size], k, unit_above, stable_below)
    rule, pivots = solve(roots.vectors[:, :k, :k], roots.vectors[:, :k, k:])
    verdict = np.full(len(now), Verdict.UNIQUE, np.int8)
    verdict[(roots.stable < k) | ~(pivots > _LEAST_PIVOT)] = Verdict.UNSTABLE
    verdict[roots.stable > k] = Verdict.INDETERMINATE
    verdict[(roots.stable < 0) | ~regular] = Verdict.SINGULAR

    of_lagged, of_forward = units[:, static : static + k], units[:, static + k : static + size]
    rule = np.ascontiguousarray(rule.mT * of_forward[:, :, None] / of_lagged[:, None])
    rule[verdict != 0] = 0.0
    unit_vectors = []
    for count in set(roots.unit[verdict == 0].tolist()) - {0}:
        alike = np.flatnonzero((roots.unit == count) & (verdict == 0))
        loadings = roots.vectors[alike, :count, :k] * of_lagged[alike, None]
        unit_vectors.append((alike, loadings.mT.copy()))
    return verdict, rule, unit_vectors


def _reciprocal(sizes: Array) -> Array:
    """A power of two near one over each size, so that scaling by it rounds nothing."""
    return np.ldexp(1.0, -np.frexp(sizes)[1].clip(-500, 500))
