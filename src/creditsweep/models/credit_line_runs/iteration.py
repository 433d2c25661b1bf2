"""The search for value functions that reproduce themselves: a Markov perfect equilibrium."""

import math
from typing import Any

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.credit_line_runs.equations import (
    BAD,
    GOOD,
    bank_terms,
    borrower_terms,
    clip,
    frequency,
    loans,
    next_equity,
    quarter,
)
from creditsweep.models.credit_line_runs.grid import (
    SMOOTH,
    Grid,
    equity_at,
    expected_v,
    expected_w,
    locate,
    look_ahead,
)
from creditsweep.models.credit_line_runs.stage_game import play
from creditsweep.numerics.anderson import accelerate, new_history
from creditsweep.numerics.jit import kernel

_QUARTERS = 20  # for which each round's strategies are followed
_MEMORY = 10
_PLAIN_ROUNDS = 5
_MOST_ACCELERATED_ROUNDS = 120
_MOST_ROUNDS = 400
_FRANCHISE = 0.03  # a bank with no equity that is worth this much, and more each round, may explode
_RISING = 1e-4
_INFINITE = 1e3


@kernel
def find_equilibrium(p: Any, grid: Grid, tolerance: float) -> tuple[bool, Array, Array, Array]:
    """Whether the iteration settles to within a tolerance, and v, w and d on the grid."""
    n = 2 * grid.nodes
    values, image, d = np.empty(2 * n), np.empty(2 * n), np.zeros(n)  # v is followed by w
    calm = _calm_borrower_value(p)
    for s in range(n):
        values[s], values[n + s] = equity_at(grid, s), calm
    history = new_history(2 * n, _MEMORY)
    broke = 2 * locate(grid, 0.0)[0]  # the good state with no equity, or with the least
    accelerated, streak = 0, -_PLAIN_ROUNDS
    for _ in range(_MOST_ROUNDS):
        _play_round(p, grid, values, d, image)
        change = 0.0
        for s in range(2 * n):
            gap = abs(image[s] - values[s])
            change = math.inf if math.isnan(gap) else max(change, gap)
        if change < tolerance:
            return True, image[:n], image[n:], d
        diverges = change == math.inf or (image[broke] > _INFINITE and streak < 0)
        if diverges or accelerated == _MOST_ACCELERATED_ROUNDS:
            break
        # Acceleration would hide an explosion, by heading for a fixed point that is not a value.
        if image[broke] > _FRANCHISE and image[broke] - values[broke] > _RISING:
            streak = -_PLAIN_ROUNDS
        if streak >= 0:
            accelerate(history, streak, values, image)
            accelerated += 1
        else:
            values, image = image, values
        streak += 1
    return False, image[:n], image[n:], d


@kernel
def _calm_borrower_value(p: Any) -> float:
    """Roughly w if no line were ever cut: the two states' terms, weighted by their frequency."""
    payoff = discount = 0.0
    for z in range(2):
        q = quarter(p, z)
        weight = frequency(p, z)
        terms = borrower_terms(p, q, clip(q.a, 0.0, 1.0), 0.0)
        payoff += weight * terms[0]
        discount += weight * terms[1]
    return payoff / (1.0 - discount)


@kernel
def _play_round(p: Any, grid: Grid, values: Array, d: Array, image: Array) -> None:
    """Play each state given `values`, and put in `image` the values of playing so for a while."""
    n = len(d)
    e_next, bank, borrower = np.empty(n), np.empty((n, 2)), np.empty((n, 2))
    for z in range(2):
        q = quarter(p, z)
        ahead = look_ahead(grid, q, values[:n], values[n:], SMOOTH)
        for s in range(z, n, 2):
            e = equity_at(grid, s)
            d[s], x, _ = play(p, q, ahead, e, d[s])
            e_next[s] = next_equity(p, q, e, loans(q, x), d[s])
            bank[s, 0], bank[s, 1] = bank_terms(p, q, e, loans(q, x), d[s])
            borrower[s, 0], borrower[s, 1] = borrower_terms(p, q, x, d[s])

    good, bad = quarter(p, GOOD), quarter(p, BAD)
    for _ in range(_QUARTERS):
        v, w = values[:n], values[n:]
        outlooks = look_ahead(grid, good, v, w, SMOOTH), look_ahead(grid, bad, v, w, SMOOTH)
        for z in range(2):
            ahead = outlooks[z]
            for s in range(z, n, 2):
                image[s] = bank[s, 0] + bank[s, 1] * expected_v(ahead, e_next[s])
                image[n + s] = borrower[s, 0] + borrower[s, 1] * expected_w(ahead, e_next[s])
        values = image
