"""The infinite-horizon problem, solved by policy iteration on one grid for capital and equity.

W(E) - E can have two peaks: one where a requirement binds, and one with enough equity to rule out
default. The higher is the dividend threshold. Above it V has slope one, so most of the nodes lie
below it. The rest watch for another peak, and the grid moves with the threshold.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.bank_risk.bank import (
    Choice,
    best_portfolio,
    least_equity,
    nearest_peak,
    zeta,
)
from creditsweep.models.bank_risk.policy import highest_peak, policy_value
from creditsweep.models.bank_risk.portfolio import loan_book, split_firms
from creditsweep.models.bank_risk.value import Value, linear_value, value_at
from creditsweep.numerics.jit import kernel, reading_kernel
from creditsweep.numerics.maxima import TRUSTING, advance, begin

PRECISION = 1e-6  # of choices off the grid, as a share of their range
_NODE_PRECISION = 1e-4  # an error in a choice costs its square in value
_COARSE_NODES = 16
_COARSE_GRIDS = 2
_MAX_GRIDS = 16
_COARSE_ITERATIONS = 4  # enough for a first guess of the threshold
_COARSE_TOLERANCE = 1e-3
_MAX_ITERATIONS = 30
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
def solve_bank(p: Any, size: int) -> Solution:
    """Solve on coarse grids first, then on fine ones until the threshold stays on its node."""
    V = linear_value()
    top = _ample_equity(p)
    anchor = 0.25 * top
    nodes = np.empty(1, NODE)
    nodes[0].E = nodes[0].l_star = nodes[0].u = nodes[0].W = 0.0
    for attempt in range(_MAX_GRIDS):
        coarse = attempt < _COARSE_GRIDS
        nodes = _new_grid(nodes, anchor, max(top, 2.0 * anchor), _COARSE_NODES if coarse else size)
        V, converged = _iterate(p, V, nodes, attempt == 0 or not coarse, coarse)
        threshold = _dividend_threshold(p, V, nodes)
        # Without a requirement the threshold can be zero, but the nodes must stay apart.
        least = 1e-4 * (min((1.0 - p.beta) * threshold.W, top) if threshold.W > 0.0 else top)
        previous, anchor = anchor, max(threshold.E, least)
        if coarse:
            continue
        if not converged:
            break
        still = abs(anchor - previous) < 0.1 * anchor
        if still and (anchor == least or _settle(p, V, nodes, threshold)):
            break
    else:
        converged = False
    return Solution(converged, nodes, threshold, V, policy_value(p, nodes, 1.0, 1.0))


@reading_kernel
def _settle(p: Any, V: Value, nodes: Array, threshold: Choice) -> bool:
    """Move the highest node onto the threshold, if V would hardly change.

    V is flat in the threshold, but welfare is not, so the last small move matters to it.
    """
    j = highest_peak(nodes)
    node = nodes[j]
    rise = threshold.W - nearest_peak(p, V, node.E, choice_at(node), PRECISION).W
    if rise - (threshold.E - node.E) > _THRESHOLD_TOLERANCE * (1.0 - p.beta) * node.W:
        return False
    if j > 0 and abs(threshold.E - node.E) < 0.1 * (node.E - nodes[j - 1].E):
        node.E, node.l_star, node.u, _ = threshold
        node.W += rise
    return True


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
        ample = max(ample, max(abs(book.X_TL) + book.exposure, least_equity(p, book)))
    return ample


@kernel
def _new_grid(old: Array, anchor: float, top: float, size: int) -> Array:
    """Nodes that crowd towards 0, one of them on `anchor`, with the old cut-offs as guesses."""
    nodes = np.empty(size, NODE)
    inner = size - 4 - size // 8
    j = 0
    for i in range(size):
        below, above = i / inner, (i - inner) / (size - 1 - inner)
        E = anchor * below * below if i <= inner else anchor + (top - anchor) * above * above
        while j + 1 < len(old) and old[j].E + old[j + 1].E < 2.0 * E:
            j += 1
        nodes[i] = old[j]
        nodes[i].E = E
    return nodes


@kernel
def _iterate(p: Any, V: Value, nodes: Array, scan: bool, coarse: bool) -> tuple[Value, bool]:
    """Improve the portfolio at every node and value the policy, until V stops changing."""
    tolerance = _COARSE_TOLERANCE if coarse else _TOLERANCE
    for iteration in range(_COARSE_ITERATIONS if coarse else _MAX_ITERATIONS):
        for j in range(len(nodes)):
            node = nodes[j]
            best = choice_at(node)
            if scan and iteration == 0:
                best = best_portfolio(p, V, best, _NODE_PRECISION)
            else:
                best = nearest_peak(p, V, node.E, best, _NODE_PRECISION)
            node.l_star, node.u, node.W = best.l_star, best.u, best.W
        _climb_lower_peaks(p, V, nodes)
        previous, V = V, policy_value(p, nodes, p.theta, p.keep)
        change = 0.0
        for j in range(len(V.kinks)):
            K = V.kinks[j]
            change = max(change, abs(value_at(V, K) - value_at(previous, K)))
        if change <= tolerance * value_at(V, V.kinks[-1]):
            return V, True
    return V, False


@reading_kernel
def _climb_lower_peaks(p: Any, V: Value, nodes: Array) -> None:
    """Move a node onto each lower peak of W(E) - E.

    A bank may stay on one for ever, so a small miss would be paid for in every year.
    """
    for j in range(1, highest_peak(nodes)):
        low, node, high = nodes[j - 1], nodes[j], nodes[j + 1]
        if max(low.W - low.E, high.W - high.E) < node.W - node.E:
            margin = 0.1 * (high.E - low.E)
            peak = nearest_equity(p, V, high.E, choice_at(node), low.E + margin, high.E - margin)
            node.E, node.l_star, node.u, node.W = peak


@reading_kernel
def nearest_equity(p: Any, V: Value, K: float, guess: Choice, low: float, high: float) -> Choice:
    """The best choice with capital K, off the grid, and with equity between `low` and `high`."""
    step = 0.003 * min(high - low, max(guess.E, 0.01 * high))
    search = begin(low, high, guess.E, step, 10.0 * PRECISION * high, TRUSTING)
    while True:
        choice = nearest_peak(p, V, search.trial, guess, PRECISION)
        if search.done:
            return choice
        value = zeta(p, K - choice.E) + choice.W
        if value > search.fx:
            guess = choice
        search = advance(search, value)


@reading_kernel
def _dividend_threshold(p: Any, V: Value, nodes: Array) -> Choice:
    """The highest point of W(E) - E, after climbing from each of its peaks on the grid."""
    best = Choice(0.0, 0.0, 0.0, -math.inf)
    for j in range(len(nodes)):
        low, node, high = nodes[max(j - 1, 0)], nodes[j], nodes[min(j + 1, len(nodes) - 1)]
        if max(low.W - low.E, high.W - high.E) <= node.W - node.E:
            peak = nearest_equity(p, V, high.E, choice_at(node), low.E, high.E)
            if peak.W - peak.E > best.W - best.E:
                best = peak
    return best
