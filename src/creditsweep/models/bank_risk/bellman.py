"""The infinite-horizon problem, solved by policy iteration on one grid for capital and equity.

W(E) - E can have two peaks: one where a requirement binds, and one with enough equity to rule out
default. The higher is the dividend threshold. Above it V has slope one, so three quarters of the
nodes lie below it. The rest watch for another peak, and the grid moves with the threshold.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from creditsweep.model import Array
from creditsweep.models.bank_risk.bank import (
    Choice,
    Value,
    default_risk,
    nearest_peak,
    next_capital,
    required_equity,
    scan_portfolios,
    zeta,
)
from creditsweep.models.bank_risk.portfolio import loan_book, split_firms
from creditsweep.models.bank_risk.shock import expected_surplus
from creditsweep.numerics.envelope import factorise, solve_in_place
from creditsweep.numerics.jit import kernel, uncached_kernel
from creditsweep.numerics.maxima import maximiser

PRECISION = 1e-6  # of choices off the grid, as a share of their range
_NODE_PRECISION = 1e-4  # an error in a choice costs its square in value
_COARSE_NODES = 16
_COARSE_GRIDS = 2
_MAX_GRIDS = 16
_MAX_ITERATIONS = 60
_TOLERANCE = 1e-5  # on the last relative change in V; the error left is far smaller
_THRESHOLD_TOLERANCE = 1e-6  # on the share of V lost because the threshold is not a node

NODE = np.dtype([(name, "f8") for name in Choice._fields])


class Solution(NamedTuple):
    """The solved problem of one regime."""

    converged: bool
    nodes: Array  # the best choice at each level of equity
    threshold: Choice  # what the bank does with any capital above threshold.E
    V: Value
    U: Value  # dividends less taxes under the same policy: what the bank is worth to households


@kernel
def solve_bank(p: Any) -> Solution:
    """Solve on coarse grids first, then on fine ones until the threshold stays on its node."""
    V = linear_value()
    top = _ample_equity(p)
    least = 1e-6 * top
    anchor = 0.25 * top
    nodes = np.zeros(1, NODE)
    for attempt in range(_MAX_GRIDS):
        size = _COARSE_NODES if attempt < _COARSE_GRIDS else int(p.nodes)
        nodes = _new_grid(nodes, anchor, max(top, 2.0 * anchor), size)
        V, converged = _iterate(p, V, nodes, attempt == _COARSE_GRIDS or attempt == 0)
        threshold = _dividend_threshold(p, V, nodes)
        peak = nodes[_highest_peak(nodes)]
        loss = (threshold.W - threshold.E - peak.W + peak.E) / (1.0 - p.beta)
        previous, anchor = anchor, max(threshold.E, least)
        settled = abs(anchor - previous) < 0.1 * anchor and loss <= _THRESHOLD_TOLERANCE * peak.W
        if attempt >= _COARSE_GRIDS and (settled or not converged):
            break
    return Solution(converged, nodes, threshold, V, _policy_value(p, nodes, 1.0, 1.0))


@kernel
def linear_value() -> Value:
    """V(K) = K: the value of a bank that is wound up."""
    return Value(0.0, np.zeros(1), np.ones(1))


@kernel
def value_at(V: Value, K: float) -> float:
    """V(K)."""
    total = V.level
    for j in range(len(V.kinks)):
        total += V.jumps[j] * max(0.0, K - V.kinks[j])
    return total


@kernel
def choice_at(node: Any) -> Choice:
    """The choice stored at a node."""
    return Choice(node.E, node.l_star, node.u, node.W)


@kernel
def _ample_equity(p: Any) -> float:
    """Equity that meets every requirement and every loss on a book larger than any chosen."""
    ample = 0.0
    for l_star in (0.0, min(p.l_top, p.Rf / (1.0 - p.Pbar)) * p.lines):
        book = loan_book(p, split_firms(p, l_star, p.l_top), p.u_scale)
        ample = max(ample, abs(book.X_TL) + book.exposure, max(required_equity(p, book)))
    return ample


@kernel
def _new_grid(old: Array, anchor: float, top: float, size: int) -> Array:
    """Nodes that crowd towards 0 and towards `anchor`, with the cut-offs of the old as guesses."""
    nodes = np.zeros(size, NODE)
    inner = 3 * size // 4
    j = 0
    for i in range(size):
        if i <= inner:
            E = anchor * math.sin(0.5 * math.pi * i / inner) ** 2
        else:
            E = anchor + (top - anchor) * ((i - inner) / (size - 1 - inner)) ** 2
        while j + 1 < len(old) and old[j].E + old[j + 1].E < 2.0 * E:
            j += 1
        nodes[i].E, nodes[i].l_star, nodes[i].u = E, old[j].l_star, old[j].u
    return nodes


@kernel
def _iterate(p: Any, V: Value, nodes: Array, scan: bool) -> tuple[Value, bool]:
    """Improve the portfolio at every node and value the policy, until V stops changing."""
    for iteration in range(_MAX_ITERATIONS):
        for node in nodes:
            best = choice_at(node)
            if scan and iteration == 0:
                best = best_portfolio(p, V, best, _NODE_PRECISION)
            else:
                best = nearest_peak(p, V, node.E, best, _NODE_PRECISION)
            node.l_star, node.u, node.W = best.l_star, best.u, best.W
        previous, V = V, _policy_value(p, nodes, p.theta, p.keep)
        change = 0.0
        for K in V.kinks:
            change = max(change, abs(value_at(V, K) - value_at(previous, K)))
        if change <= _TOLERANCE * value_at(V, V.kinks[-1]):
            return V, True
    return V, False


@kernel
def best_portfolio(p: Any, V: Value, guess: Choice, precision: float) -> Choice:
    """The higher of the peaks above a guess and above the best point of a scan, at `guess.E`."""
    near = nearest_peak(p, V, guess.E, guess, precision)
    far = nearest_peak(p, V, guess.E, scan_portfolios(p, V, guess.E), precision)
    return far if far.W > near.W else near


@kernel
def _highest_peak(nodes: Array) -> int:
    best = 0
    for j in range(len(nodes)):
        if nodes[j].W - nodes[j].E > nodes[best].W - nodes[best].E:
            best = j
    return best


@kernel
def interpolated_equity(p: Any, nodes: Array, K: float) -> tuple[int, float]:
    """The segment and the E that maximise zeta(K - E) + W(E), with W linear between nodes.

    Every segment is tried. One of slope m > 1 is best where zeta' = m, at E = K + scale ln m.
    """
    best, segment, equity = -math.inf, 0, 0.0
    for j in range(max(1, _highest_peak(nodes))):
        low, high = nodes[j], nodes[j + 1]
        slope = (high.W - low.W) / (high.E - low.E)
        E = min(max(K + p.scale * math.log(slope), low.E), high.E) if slope > 1.0 else low.E
        value = zeta(p, K - E) + low.W + slope * (E - low.E)
        if value > best:
            best, segment, equity = value, j, E
    return segment, equity


@kernel
def _policy_value(p: Any, nodes: Array, theta: float, keep: float) -> Value:
    """The value of following the nodes' policy for ever: one linear system in V at the nodes."""
    size = max(1, _highest_peak(nodes)) + 1
    # W at node j is constants[j] + weights[j] . V.
    weights, constants = np.zeros((size, size)), np.zeros(size)
    for j in range(size):
        book = loan_book(p, split_firms(p, nodes[j].l_star, p.l_top), nodes[j].u)
        N, X = next_capital(p, book, nodes[j].E)
        probability, tax = default_risk(p, book, nodes[j].E)
        weights[j, 0] = p.beta * (1.0 - (1.0 - keep) * probability)
        surplus = expected_surplus(p, N, X)
        for k in range(1, size):
            before, surplus = surplus, expected_surplus(p, N - nodes[k].E, X)
            weights[j, k] = p.beta * (before - surplus) / (nodes[k].E - nodes[k - 1].E)
            weights[j, k - 1] -= weights[j, k]
        constants[j] = p.beta * surplus - theta * tax

    columns, transitions = np.empty((size, size), np.int64), np.empty((size, size))
    values = np.empty(size)
    for i in range(size):
        j, E = interpolated_equity(p, nodes, nodes[i].E)
        w = (E - nodes[j].E) / (nodes[j + 1].E - nodes[j].E)
        values[i] = zeta(p, nodes[i].E - E) + (1.0 - w) * constants[j] + w * constants[j + 1]
        for k in range(size):
            columns[i, k], transitions[i, k] = k, (1.0 - w) * weights[j, k] + w * weights[j + 1, k]
    solve_in_place(factorise(columns, transitions), values)

    kinks, jumps = np.empty(size), np.empty(size)
    slope = 0.0
    for i in range(size):
        before, slope = slope, 1.0
        if i + 1 < size:
            slope = (values[i + 1] - values[i]) / (nodes[i + 1].E - nodes[i].E)
        kinks[i], jumps[i] = nodes[i].E, slope - before
    return Value(values[0], kinks, jumps)


@uncached_kernel
def _shareholder_value(E: float, p: Any, V: Value, K: float, guess: Choice) -> float:
    return zeta(p, K - E) + nearest_peak(p, V, E, guess, PRECISION).W


_climb_equity = maximiser(_shareholder_value)


@kernel
def nearest_equity(p: Any, V: Value, K: float, guess: Choice, low: float, high: float) -> Choice:
    """The best choice with capital K, off the grid, and with equity between `low` and `high`."""
    step = 0.01 * min(high - low, max(guess.E, 0.01 * high))
    E, _ = _climb_equity(low, high, guess.E, step, 10.0 * PRECISION * high, (p, V, K, guess))
    return nearest_peak(p, V, E, guess, PRECISION)


@kernel
def _dividend_threshold(p: Any, V: Value, nodes: Array) -> Choice:
    """The highest point of W(E) - E, after climbing from each of its peaks on the grid."""
    best = choice_at(nodes[_highest_peak(nodes)])
    for j in range(len(nodes)):
        low, node, high = nodes[max(j - 1, 0)], nodes[j], nodes[min(j + 1, len(nodes) - 1)]
        if node.W - node.E >= max(low.W - low.E, high.W - high.E):
            peak = nearest_equity(p, V, high.E, choice_at(node), low.E, high.E)
            if peak.W - peak.E > best.W - best.E:
                best = peak
    return best
