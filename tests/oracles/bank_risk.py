"""Choi (2024) by brute force: quadrature over firms, and value iteration on grids.

It shares no code with the product. Parameters are a mapping from the paper's symbols.
"""

from types import SimpleNamespace

import numpy as np
from numpy.polynomial.legendre import leggauss

TABLE_1 = {
    **{"xm": 1150, "sigma": 1.5, "B0": 0.16, "B1": -0.001, "l0": 4e5, "l1": -1.651, "k_ref": 1},
    **{"Rbar": 1.07, "chi": 0.5, "pH": 1, "pL": 0, "alpha": 1.04, "Plo": 0.01},
    **{"beta": 0.99, "Rf": 1.01, "scale": 1000, "xi": 0.8, "theta": 0, "keep": 1, "lines": 1},
    **{"phi": 0.08, "rw": 0, "phi_lr": np.inf, "phi_cc": np.inf},
    **{"most_exposure": np.inf, "binds": 0},
}
PLANNER = {"theta": 1, "keep": 1, "phi": 0, "rw": 0, "phi_lr": np.inf, "phi_cc": np.inf}
PLANNER |= {"most_exposure": np.inf, "binds": 0}


def economy(**values):
    return SimpleNamespace(**{**TABLE_1, **values})


def shocks(p, bins):
    """The mean of P within each of some bins, and their probabilities."""
    edges = np.geomspace(p.Plo, 1, bins + 1)
    P, weights = _gauss(edges[:-1], edges[1:], 8)
    density = weights * P ** (-p.alpha - 1)
    return (density * P).sum(-1) / density.sum(-1), density.sum(-1) / density.sum()


def _gauss(low, high, nodes):
    x, w = leggauss(nodes)
    low, high = np.asarray(low, float)[..., None], np.asarray(high, float)[..., None]
    return low + (high - low) * (x + 1) / 2, (high - low) * w / 2


def _firms(p, smallest, largest):
    """Sizes and masses of firms between two sizes. The substitution tames the Pareto tail."""
    power = 3 / (p.sigma - 1 + p.B1)
    t, w = _gauss((p.xm / largest) ** (1 / power), (p.xm / smallest) ** (1 / power), 24)
    return p.xm * t**-power, w * p.sigma * power * t ** (p.sigma * power - 1)


def loan_book(p, l_star, R_star):
    """Equations (42) to (44), summed over the firms of Lemma 6, for arrays of cut-offs."""
    Pbar = np.dot(*shocks(p, 40))
    l_star, R_star = np.broadcast_arrays(l_star, R_star)
    k_star = np.maximum(p.xm, p.k_ref * (np.maximum(l_star, 1e-60) / p.l0) ** (1 / p.l1))
    book = SimpleNamespace(Pbar=Pbar)

    k, mass = _firms(p, p.xm, k_star)
    keeps = p.B0 * k**p.B1 / (p.pH - p.pL)
    I = k / ((1 - Pbar) * p.pH * keeps)
    lowest = R_star[..., None]
    funded = mass * (p.Rbar - lowest) / p.Rbar
    book.L_TL = (funded * (I - k)).sum(-1)
    book.R_TL = (funded * p.pH * ((p.Rbar + lowest) / 2 - keeps) * I).sum(-1)
    book.R_S = (funded * I).sum(-1)

    k, mass = _firms(p, k_star, np.inf)
    keeps, l = p.B0 * k**p.B1 / (p.pH - p.pL), p.l0 * (k / p.k_ref) ** p.l1
    I = k / (p.pH * keeps)
    lowest = R_star[..., None] + Pbar / p.pH * (l - l_star[..., None])
    funded = mass * (p.Rbar - lowest) / p.Rbar * (l_star[..., None] > 0)
    book.L_CL = (funded * (I - k)).sum(-1)
    book.R_CL = (funded * p.pH * ((p.Rbar + lowest) / 2 - keeps) * I).sum(-1)
    book.exposure = (funded * l * I).sum(-1)
    return book


def choices(p, cutoffs=33, returns=45, cushions=17):
    """Every pair of cut-offs, with the least equity allowed and with cushions above that."""
    highest = min(p.l0 * (p.xm / p.k_ref) ** p.l1, 1.0) * p.lines
    l_star = np.linspace(0, highest, cutoffs if p.lines else 1)
    l_star, R_star = np.meshgrid(l_star, np.linspace(1 / p.pH, p.Rbar, returns))
    book = loan_book(p, l_star.ravel(), R_star.ravel())
    allowed = book.exposure <= p.most_exposure
    book = SimpleNamespace(**{k: x if k == "Pbar" else x[allowed] for k, x in vars(book).items()})
    cushions = 1 if p.binds else cushions
    L = book.L_TL + book.L_CL
    least = np.max(
        [p.phi * (L + p.rw * book.exposure), L / (1 + p.phi_lr), book.exposure / p.phi_cc], axis=0
    )
    worst_loss = book.R_TL - p.chi * book.R_S + book.exposure
    room = np.maximum(1.5 * worst_loss - least, 0)
    E = least[:, None] + room[:, None] * np.linspace(0, 1, cushions)
    flat = {name: np.repeat(x, cushions) for name, x in vars(book).items() if name != "Pbar"}
    return SimpleNamespace(**flat, Pbar=book.Pbar, E=E.ravel(), L=np.repeat(L, cushions))


def outcomes(p, c, P):
    """Next year's capital before limited liability (38), and the tax (53): choices by shocks."""
    assets = np.outer(c.R_TL, 1 - P) + np.outer(p.chi * c.R_S, P) + c.R_CL[:, None]
    owed = np.outer(c.exposure, P) + p.Rf * (c.L - c.E)[:, None]
    return assets - owed, np.where(assets < owed, owed - p.xi * assets, 0)


def zeta(p, dividend):
    issued = np.clip(-dividend / p.scale, 0, 200)
    return np.where(dividend >= 0, dividend, -p.scale * np.expm1(issued))


def _transitions(p, c, K, bins):
    """Weights on V at the states K, and what else a choice is worth next year."""
    weights, rest = np.zeros((len(c.E), len(K))), np.zeros(len(c.E))
    every = np.arange(len(c.E))
    for P, chance in zip(*shocks(p, bins), strict=True):
        capital, tax = (x[:, 0] for x in outcomes(p, c, np.array([P])))
        inside = np.clip(capital, 0, K[-1])
        j = np.minimum(np.searchsorted(K, inside, "right") - 1, len(K) - 2)
        share = (inside - K[j]) / (K[j + 1] - K[j])
        weights[every, j] += p.beta * chance * (1 - share) * np.where(capital < 0, p.keep, 1)
        weights[every, j + 1] += p.beta * chance * share
        rest += chance * (p.beta * np.maximum(capital - K[-1], 0) - p.theta * tax)
    return weights, rest


def bellman_step(p, c, K, V, at, bins):
    """The right-hand side of the Bellman equation at capital levels `at`, given V at K."""
    P, chances = shocks(p, bins)
    W = np.zeros(len(c.E))
    for shock, chance in zip(P, chances, strict=True):
        capital, tax = (x[:, 0] for x in outcomes(p, c, np.array([shock])))
        value = np.interp(capital, K, V, left=p.keep * V[0]) + np.maximum(capital - K[-1], 0)
        W += chance * (p.beta * value - p.theta * tax)
    return np.array([(zeta(p, level - c.E) + W).max() for level in at])


def solve(p, *, stop="span", tolerance=1e-6, states=80, bins=40, **grid):
    """Value iteration, then the steady state reached from a capital of 1 under the mean shock.

    `stop` is "sup" for the largest change in V, or "span" for the range of the change, after which
    V is moved to the middle of the bounds of MacQueen (1966).
    """
    assert stop == "sup" or p.keep == 1, "the bounds need transitions that sum to one"
    c = choices(p, **grid)
    K = 0.75 * c.E.max() * np.linspace(0, 1, states) ** 2
    weights, rest = _transitions(p, c, K, bins)
    rewards = zeta(p, K[:, None] - c.E) + rest
    V, iterations, error = np.zeros(states), 0, np.inf
    while error > tolerance:
        change = (rewards + weights @ V).max(axis=1) - V
        V += change
        iterations += 1
        error = np.abs(change).max() if stop == "sup" else np.ptp(change)
    if stop == "span":
        V += p.beta / (1 - p.beta) * (change.max() + change.min()) / 2

    W, capital = weights @ V + rest, 1.0
    following = np.maximum(outcomes(p, c, np.array([c.Pbar]))[0][:, 0], 0)
    for _ in range(200):
        best = np.argmax(zeta(p, capital - c.E) + W)
        if following[best] == capital:
            break
        capital = following[best]
    return {
        "iterations": iterations,
        "restart_value": V[0],
        "lending": c.L[best],
        "equity": c.E[best],
    }
