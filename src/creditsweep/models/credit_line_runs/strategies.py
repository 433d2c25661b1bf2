"""What the players do at every state of a grid, and what follows if they keep doing it."""

from typing import Any, NamedTuple

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.credit_line_runs.equations import (
    BAD,
    GOOD,
    ROUNDING,
    bank_terms,
    borrower_terms,
    loans,
    next_equity,
    quarter,
)
from creditsweep.models.credit_line_runs.grid import (
    CHORD,
    SMOOTH,
    Grid,
    equity_at,
    linear,
    locate,
    look_ahead,
    refined,
)
from creditsweep.models.credit_line_runs.stage_game import full_run_exists, play
from creditsweep.numerics.envelope import factorise, solve_in_place, solve_transposed_in_place
from creditsweep.numerics.jit import kernel

_REFINEMENT = 5  # cells of the strategies' grid in one of the solver's
_START = 0.15  # the equity ratio from which the steady state is approached
_RESTART = 1e-11  # the chance of a return to the steady state, which makes the distribution unique
_LONG_RUN = 100_000


class Strategies(NamedTuple):
    """Functions of the state on a grid."""

    grid: Grid
    d: Array
    x: Array
    l: Array
    e_next: Array
    capped: Array  # 1 where the cap holds the run down
    full_run: Array  # 1 where a full run is also an equilibrium


def tabulate(p: Any, grid: Grid, v: Array, w: Array, guess: Array) -> Strategies:
    """Play the stage game at each state of a finer grid, given v and w on the solver's grid."""
    fine = refined(grid, _REFINEMENT)
    return Strategies(fine, *_play_on(p, fine, grid, v, w, guess))


@kernel
def _play_on(p: Any, fine: Grid, grid: Grid, v: Array, w: Array, guess: Array) -> Array:
    table = np.empty((6, 2 * fine.nodes))
    for z in range(2):
        q = quarter(p, z)
        ahead = look_ahead(grid, q, v, w, SMOOTH)
        for s in range(z, 2 * fine.nodes, 2):
            e = equity_at(fine, s)
            d, x, capped = play(p, q, ahead, e, linear(grid, guess, z, e))
            e_next = next_equity(p, q, e, loans(q, x), d)
            table[0, s], table[1, s], table[2, s] = d, x, loans(q, x)
            table[3, s] = p.e_req if abs(e_next - p.e_req) < ROUNDING else e_next
            table[4, s], table[5, s] = capped, full_run_exists(p, q, ahead, e, d)
    return table


def evaluate(p: Any, plan: Strategies) -> tuple[Array, Array, bool]:
    """The exact v and w of following the strategies for ever, and whether v is finite."""
    v, bank_discount, w, borrower_discount = _terms(p, plan)
    bank = factorise(*_transitions(p, plan, bank_discount, CHORD))
    solve_in_place(bank, v)
    solve_in_place(factorise(*_transitions(p, plan, borrower_discount, 0.0)), w)
    return v, w, bank.stable


@kernel
def _terms(p: Any, plan: Strategies) -> Array:
    """Each state's payoff and discount, for the bank and then for a borrower."""
    terms = np.empty((4, len(plan.d)))
    for z in range(2):
        q = quarter(p, z)
        for s in range(z, len(plan.d), 2):
            e = equity_at(plan.grid, s)
            terms[0, s], terms[1, s] = bank_terms(p, q, e, plan.l[s], plan.d[s])
            terms[2, s], terms[3, s] = borrower_terms(p, q, plan.x[s], plan.d[s])
    return terms


@kernel
def steady_equity(p: Any, plan: Strategies) -> float:
    """Where the equity ratio settles if good times last."""
    e = max(_START, p.e_req)
    for _ in range(_LONG_RUN):
        previous, e = e, linear(plan.grid, plan.e_next, GOOD, e)
        if not abs(e - previous) > 1e-12:
            break
    return float(e)


def distribution(p: Any, plan: Strategies, steady: float) -> Array:
    """The long-run distribution over the states, for a bank that starts steady and survives."""
    n = len(plan.d)
    mass = np.zeros(n)
    cell, t = _split(plan.grid, steady)
    mass[2 * cell], mass[2 * cell + 2] = 1.0 - t, t
    chain = factorise(*_transitions(p, plan, np.full(n, 1.0 - _RESTART), 0.0))
    solve_transposed_in_place(chain, mass)
    return np.divide(mass, mass.sum())


def given_state(mass: Array) -> Array:
    """The probability of each node given the state, good or bad."""
    return (mass.reshape(-1, 2) / (mass[GOOD::2].sum(), mass[BAD::2].sum())).ravel()


@kernel
def _transitions(p: Any, plan: Strategies, discount: Array, chord: float) -> tuple[Array, Array]:
    """The discounted Markov chain that splits each move between the two nodes around it.

    A move below the grid ends at its bottom or, given a `chord`, on the extension of that chord.
    """
    grid, n = plan.grid, len(plan.d)
    columns, weights = np.empty((n, 4), np.int64), np.empty((n, 4))
    for z in range(2):
        to_good = quarter(p, z).to_good
        for s in range(z, n, 2):
            below, t = _split(grid, plan.e_next[s])
            above = below + 1
            if chord > 0.0 and plan.e_next[s] < grid.bottom:
                above = max(locate(grid, grid.bottom + chord + grid.step / 2.0)[0], 1)
                t = (plan.e_next[s] - grid.bottom) / (equity_at(grid, 2 * above) - grid.bottom)
            for z_next in range(2):
                weight = discount[s] * (to_good if z_next == GOOD else 1.0 - to_good)
                columns[s, z_next], weights[s, z_next] = 2 * below + z_next, weight * (1.0 - t)
                columns[s, 2 + z_next], weights[s, 2 + z_next] = 2 * above + z_next, weight * t
    return columns, weights


@kernel
def _split(grid: Grid, e: float) -> tuple[int, float]:
    """`locate`, without the rounding error that would leak probability below a requirement."""
    cell, t = locate(grid, e)
    return cell, 0.0 if t < ROUNDING else 1.0 if t > 1.0 - ROUNDING else t
