"""What a solved bank does: at given capital, on the path from low capital, and in two periods."""

from typing import Any

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.bank_risk.bank import (
    Choice,
    best_portfolio,
    continuation,
    default_risk,
    next_capital,
    zeta,
)
from creditsweep.models.bank_risk.bellman import (
    PRECISION,
    Solution,
    choice_at,
    nearest_equity,
    solve_bank,
)
from creditsweep.models.bank_risk.contracts import moral_hazard_binds
from creditsweep.models.bank_risk.economy import shorten_to_two_periods
from creditsweep.models.bank_risk.policy import best_equity, up_to_peak
from creditsweep.models.bank_risk.portfolio import Book, loan_book, split_firms, term_loan_shares
from creditsweep.models.bank_risk.value import curvatures, linear_value, value_at
from creditsweep.numerics.jit import kernel

_MAX_YEARS = 3000
_REST = 1e-5  # the relative change in capital at which a path has come to rest
_TEST_POINTS = 8

DECISION = np.dtype(
    [
        (name, "f8")
        for name in (
            *("K", "E", "l_star", "u", *Book._fields, "K_next"),
            *("default_probability", "tax", "zeta", "V", "U"),
            *("firm_share", "borrower_share", "L_large", "R_large"),
        )
    ]
)


@kernel
def solve_regime(p: Any, size: int, capitals: Array) -> tuple[Array, Array, float, float, float]:
    """Solve on a grid of `size` nodes.

    This gives the path to the steady state, the decisions at `capitals`, the dividend threshold,
    V(0), and the residual, which is NaN without convergence.
    """
    solution = solve_bank(p, size)
    path, at_rest = follow_path(p, solution)
    rows = np.empty(len(capitals), DECISION)
    for i in range(len(capitals)):
        decide(p, solution, capitals[i], rows[i])
    residual = bellman_error(p, solution) if solution.converged and at_rest else np.nan
    return path, rows, solution.threshold.E, solution.V.level, residual


@kernel
def decide(p: Any, solution: Solution, K: float, row: Any) -> None:
    """Write the best decision with capital K, found off the grid, to a row of type DECISION."""
    choice = solution.threshold
    if choice.E > K:
        grid, W = up_to_peak(solution.nodes)
        j, E = best_equity(p, grid, W, curvatures(grid, W), K, np.int64(0))
        node = choice_at(solution.nodes[j + 1])
        guess = Choice(E, node.l_star, node.u, node.W)
        choice = nearest_equity(p, solution.V, K, guess, 0.0, choice.E)
    book = _describe(p, K, choice, row)
    row.U = row.zeta + continuation(p, solution.U, book, choice.E, 1.0, 1.0)


@kernel
def _describe(p: Any, K: float, choice: Choice, row: Any) -> Book:
    E, l_star, u, W = choice
    book = loan_book(p, split_firms(p, l_star, p.l_top), u)
    N, X = next_capital(p, book, E)
    row.K, row.E, row.l_star, row.u, row.K_next = K, E, l_star, u, max(0.0, N - p.Pbar * X)
    row.L_TL, row.L_CL, row.R_TL, row.R_CL, row.X_TL, row.exposure = book
    row.default_probability, row.tax = default_risk(p, book, E)
    row.zeta = zeta(p, K - E)
    row.V = row.zeta + W
    row.firm_share, row.borrower_share = term_loan_shares(p, l_star, u)
    # The largest firms are those with the lowest liquidity costs.
    counted = p.l_top * (1.0 - p.small_share) ** (1.0 / p.firms_power)
    large = loan_book(p, split_firms(p, l_star, counted), u)
    row.L_large, row.R_large = large.L_TL + large.L_CL, large.R_TL + large.R_CL
    return book


@kernel
def follow_path(p: Any, solution: Solution) -> tuple[Array, bool]:
    """The years from capital K0 under the mean shock, and whether the last is a rest point."""
    rows = np.empty(_MAX_YEARS, DECISION)
    K = p.K0
    for year in range(_MAX_YEARS):
        row = rows[year]
        decide(p, solution, K, row)
        if not abs(row.K_next - K) > _REST * K:
            return rows[: year + 1], True
        K = row.K_next
    return rows, False


@kernel
def bellman_error(p: Any, solution: Solution) -> float:
    """The largest gap between V and a fresh maximisation, at capital levels between the nodes.

    The last level lies above the dividend threshold. Gaps are relative to V at the threshold.
    """
    V, top = solution.V, solution.V.kinks[-1]
    row = np.empty(1, DECISION)[0]
    error = 0.0
    for i in range(_TEST_POINTS):
        K = top * ((i + 0.5) / (_TEST_POINTS - 1)) ** 2
        decide(p, solution, K, row)
        best = best_portfolio(p, V, Choice(row.E, row.l_star, row.u, 0.0), PRECISION)
        gap = abs(row.zeta + best.W - value_at(V, K))
        if not gap <= error:
            error = gap
    return error / value_at(V, top)


@kernel
def decide_two_periods(p: Any, row: Any) -> None:
    """Section 3.4: the bank lends with capital `p.K` and is then wound up. This changes `p`.

    The row is left blank if firms with the private benefit B0 break Assumption 1 or cannot borrow.
    """
    shorten_to_two_periods(p)
    if p.mean_I <= p.mean_k or not moral_hazard_binds(p):
        return
    guess = Choice(p.K, 0.0, 0.5 * p.u_scale, 0.0)
    _describe(p, p.K, best_portfolio(p, linear_value(), guess, 0.1 * PRECISION), row)
