"""The policy on a grid: how much equity to hold at given capital, and what the policy is worth."""

import math
from typing import Any

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.bank_risk.bank import default_risk, next_capital, zeta
from creditsweep.models.bank_risk.portfolio import loan_book, split_firms
from creditsweep.models.bank_risk.shock import expected_surplus
from creditsweep.models.bank_risk.value import Value, curvatures, interpolate
from creditsweep.numerics.envelope import factorise, solve_in_place
from creditsweep.numerics.jit import kernel, reading_kernel

_NEWTON_STEPS = 8
_CORRECTIONS = 6


@reading_kernel
def highest_peak(nodes: Array) -> int:
    """The node with the highest W(E) - E. The bank never holds more equity than that."""
    best = 0
    for j in range(len(nodes)):
        if nodes[j].W - nodes[j].E > nodes[best].W - nodes[best].E:
            best = j
    return best


@kernel
def up_to_peak(nodes: Array) -> tuple[Array, Array]:
    """E and W at the nodes up to the highest peak, and at two nodes at least."""
    size = max(1, highest_peak(nodes)) + 1
    E, W = np.empty(size), np.empty(size)
    for j in range(size):
        E[j], W[j] = nodes[j].E, nodes[j].W
    return E, W


@reading_kernel
def best_equity(p: Any, E: Array, W: Array, c: Array, K: float, first: Any) -> tuple[Any, float]:
    """The segment and the equity that maximise zeta(K - E) + W(E), where W has curvatures c.

    Every segment from `first` on is tried, until issuing costs more than any W could repay. Within
    one, log W' - log zeta' falls and is concave, so Newton's method reaches its root from the right
    without overshooting.
    """
    best, segment, equity = -math.inf, 0, 0.0
    for j in range(first, len(c)):
        low, high = E[j], E[j + 1]
        if zeta(p, K - low) + W[-1] < best:
            break
        chord, bend = (W[j + 1] - W[j]) / (high - low), min(c[j], -1e-200)
        x = high
        for _ in range(_NEWTON_STEPS):
            slope = max(chord + bend * (2.0 * x - low - high), 1e-3)
            cost = 1.0 / p.scale if x > K else 0.0
            step = (math.log(slope) - cost * (x - K)) / (cost - 2.0 * bend / slope)
            before, x = x, min(max(x + step, low), high)
            if before - x <= 1e-6 * (high - low) or x == low:
                break
        value = zeta(p, K - x) + W[j] + (chord + c[j] * (x - high)) * (x - low)
        if value > best:
            best, segment, equity = value, j, x
    return segment, equity


@kernel
def policy_value(p: Any, nodes: Array, theta: float, keep: float) -> Value:
    """The value of following the nodes' policy for ever.

    With V and W linear between nodes, that is one linear system. Their curvatures are then added
    to its right-hand side, a few times over.
    """
    E, W = up_to_peak(nodes)
    size, c = len(E), curvatures(E, W)
    constants, on_values, on_curvatures = _expectations(p, nodes, size, theta, keep)

    columns, transitions = np.empty((size, size), np.int64), np.empty((size, size))
    segments, shares, dividends = np.empty(size, np.int64), np.empty(size), np.empty(size)
    j: Any = np.int64(0)  # numba would compile `best_equity` twice for a plain 0
    for i in range(size):
        j, equity = best_equity(p, E, W, c, E[i], j)  # as zeta is concave, E rises with K
        w = (equity - E[j]) / (E[j + 1] - E[j])
        segments[i], shares[i], dividends[i] = j, w, zeta(p, E[i] - equity)
        for k in range(size):
            columns[i, k] = k
            transitions[i, k] = (1.0 - w) * on_values[j, k] + w * on_values[j + 1, k]
    factors = factorise(columns, transitions)

    V, known = np.zeros(size), np.empty(size)
    for correction in range(_CORRECTIONS + 1):
        c = curvatures(E, V)
        for j in range(size):
            known[j] = constants[j] + _dot(on_curvatures[j], c)
            W[j] = known[j] + _dot(on_values[j], V) if correction else 0.0
        c = curvatures(E, W)
        for i in range(size):
            j, w = segments[i], shares[i]
            bulge = c[j] * w * (w - 1.0) * (E[j + 1] - E[j]) ** 2
            V[i] = dividends[i] + (1.0 - w) * known[j] + w * known[j + 1] + bulge
        solve_in_place(factors, V)
    return interpolate(E, V)


@kernel
def _expectations(
    p: Any, nodes: Array, size: int, theta: float, keep: float
) -> tuple[Array, Array, Array]:
    """W at each node: a constant, and weights on the values and on the curvatures of V."""
    constants = np.empty(size)
    on_values, on_curvatures = np.empty((size, size)), np.empty((size, size))
    for j in range(size):
        book = loan_book(p, split_firms(p, nodes[j].l_star, p.l_top), nodes[j].u)
        N, X = next_capital(p, book, nodes[j].E)
        probability, tax = default_risk(p, book, nodes[j].E)
        on_values[j, 0] = p.beta * (1.0 - (1.0 - keep) * probability)
        low, low_square = expected_surplus(p, N, X)
        for k in range(1, size):
            high, high_square = expected_surplus(p, N - nodes[k].E, X)
            width = nodes[k].E - nodes[k - 1].E
            on_values[j, k] = p.beta * (low - high) / width
            on_values[j, k - 1] -= on_values[j, k]
            on_curvatures[j, k - 1] = p.beta * (low_square - high_square - width * (low + high))
            low, low_square = high, high_square
        constants[j] = p.beta * low - theta * tax
    return constants, on_values, on_curvatures


@reading_kernel
def _dot(weights: Array, x: Array) -> float:
    total = 0.0
    for k in range(len(x)):
        total += weights[k] * x[k]
    return total
