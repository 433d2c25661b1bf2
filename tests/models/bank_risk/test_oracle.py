"""Agreement with quadrature and brute force, at seeded random points."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import creditsweep
from creditsweep.models.bank_risk.declaration import MODEL
from oracles import bank_risk as oracle

NAMES = {p.symbol: p.name for p in MODEL.parameters}
REGIMES = {"market": {}, "planner": oracle.PLANNER}


def random_point(seed):
    """An economy around Table 1. The instruments take turns."""
    uniform = np.random.default_rng(seed).uniform
    instruments = (
        {},
        {"rw": uniform(0.5, 3)},
        {"phi_cc": uniform(0.3, 0.7)},
        {"phi_lr": uniform(4, 7)},
        {"lines": 0},
        {"theta": uniform(0.2, 0.8), "keep": uniform(0.9, 1)},
    )
    return {
        "xm": uniform(900, 1400),
        "sigma": uniform(1.4, 1.7),
        "B0": uniform(0.13, 0.2),
        "B1": uniform(-0.01, 0),
        "l0": uniform(3e5, 5e5),
        "Rbar": uniform(1.065, 1.08),
        "chi": uniform(0.4, 0.6),
        "pH": uniform(0.998, 1),
        "pL": uniform(0, 0.1),
        "alpha": uniform(0.95, 1.2),
        "Plo": uniform(0.007, 0.011),
        "beta": uniform(0.96, 0.99),
        "scale": 10 ** uniform(0.3, 3),
        "xi": uniform(0.6, 0.95),
        "phi": uniform(0.04, 0.14),
        **instruments[seed % len(instruments)],
    }


def solve(point, **keys):
    return creditsweep.solve("bank_risk", **{NAMES[s]: x for s, x in point.items()}, **keys)


@pytest.mark.parametrize("seed", range(12))
def test_the_closed_forms_match_quadrature(seed):
    point = random_point(seed)
    p, ours = oracle.economy(**point), solve(point).sel(regime="market")
    book = oracle.loan_book(p, ours.liquidity_cost_cutoff.item(), ours.return_cutoff.item())
    assert ours.mean_shock == pytest.approx(book.Pbar, rel=1e-10)
    assert [ours.term_loans, ours.credit_lines, ours.exposure] == pytest.approx(
        [book.L_TL, book.L_CL, book.exposure], rel=1e-7
    )
    repaid = ours.term_loans * (1 + ours.term_loan_rate)
    repaid += ours.credit_lines * (1 + ours.credit_line_rate.fillna(0))
    assert repaid == pytest.approx(book.R_TL + book.R_CL, rel=1e-7)

    P, chances = oracle.shocks(p, 20_000)
    book.L, book.E = ours.lending.values[None], ours.equity.values[None]
    book.R_CL = book.R_CL[None]
    capital, tax = oracle.outcomes(p, book, P)
    assert ours.default_probability == pytest.approx((capital[0] < 0) @ chances, abs=1e-5)
    assert ours.expected_tax == pytest.approx(tax[0] @ chances, abs=2e-3)


@pytest.mark.parametrize("regime", REGIMES)
@pytest.mark.parametrize("seed", range(6))
def test_value_iteration_on_grids_agrees(seed, regime):
    """To the grids' resolution: 2.5% in loans, and 2 points in a slack capital ratio."""
    point = random_point(seed)
    p = oracle.economy(**{**point, **REGIMES[regime]})
    grids = {"returns": 60, "cutoffs": 21} if p.lines else {"returns": 200, "cushions": 81}
    stop = "span" if p.keep == 1 else "sup"
    theirs = oracle.solve(p, stop=stop, tolerance=1e-3, bins=500 if p.theta else 60, **grids)
    ours = solve(point).sel(regime=regime)
    # Fewer choices can only lower the value. Only the bins of the shock can raise it.
    assert -5e-3 < theirs["restart_value"] / ours.restart_value - 1 < 1e-3
    assert ours.lending == pytest.approx(theirs["lending"], rel=0.025)
    assert ours.capital_ratio == pytest.approx(theirs["equity"] / theirs["lending"], abs=0.02)


@pytest.mark.parametrize(
    "point", [{"binds": 1, "scale": 1}, {"binds": 1, "scale": 5, "rw": 2, "most_exposure": 40}]
)
def test_value_iteration_agrees_where_the_requirement_binds(point):
    theirs = oracle.solve(oracle.economy(**point), tolerance=1e-3, returns=120, cutoffs=61)
    ours = solve(point).sel(regime="market")
    assert -5e-3 < theirs["restart_value"] / ours.restart_value - 1 < 1e-3
    assert [ours.lending, ours.equity] == pytest.approx(
        [theirs["lending"], theirs["equity"]], rel=0.02
    )


@pytest.mark.parametrize("seed", range(6, 12))
def test_no_choice_on_a_grid_beats_the_value_function(seed):
    point = random_point(seed)
    ours = solve(point, outputs=["value_function"], highest_policy_capital=400, policy_points=401)
    K, V = ours.bank_capital.values, ours.value_function.sel(regime="market").values
    p, tried = oracle.economy(**point), slice(0, None, 20)
    best = oracle.bellman_step(p, oracle.choices(p), K, V, K[tried], bins=300)
    gaps = (V[tried] - best) / V[-1]
    assert gaps.min() > -2e-5
    assert np.median(gaps) < 2e-4


def test_issuance_at_low_capital_meets_the_euler_equation():
    """In year 0 the bank makes only lines, as many as its equity allows, and cannot fail."""
    point = {"beta": 0.97, "scale": 1}
    ours = solve(point, outputs=["dividends_policy"], highest_policy_capital=8, policy_points=81)
    dividends = ours.dividends_policy.sel(regime="market")
    p = oracle.economy(**point)
    P, chances = oracle.shocks(p, 400)

    def next_capital(E):
        l_star = brentq(lambda l: p.phi * oracle.loan_book(p, l, p.Rbar).L_CL - E, 1e-6, 0.5)
        book = oracle.loan_book(p, l_star, p.Rbar)
        return book.R_CL - P * book.exposure - p.Rf * (book.L_CL - E)

    E = 1 - dividends.sel(bank_capital=1).item()
    returns = (next_capital(E + 1e-4) - next_capital(E - 1e-4)) / 2e-4
    worth = np.exp(-np.interp(next_capital(E), ours.bank_capital, dividends))
    assert p.beta * chances @ (worth * returns) == pytest.approx(math.exp(E - 1), rel=1e-3)
