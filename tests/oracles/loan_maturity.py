"""The loan-maturity model in plain numpy and scipy, sharing no code with the product.

`c` holds the parameters and `y`, `nxt`, `last` and `ss` the variables, as attributes by symbol.
"""

from types import SimpleNamespace

import numpy as np
from scipy import optimize, sparse
from scipy.sparse.linalg import spsolve
from scipy.special import ndtr

SYMBOLS = """Y K L I C CE Ctot w Rk q qo R B cl p dp X zF piF Rb dRb NF D bl zB zR piB piR N F hf vn
    Z sigF psi spread chargeoff lev""".split()  # noqa: SIM905


def named(values):
    return SimpleNamespace(**dict(zip(SYMBOLS, values, strict=True)))


def pdf(z):
    return np.exp(-z * z / 2) / np.sqrt(2 * np.pi)


def errors(nxt, y, last, shocks, ss, c, old=None):
    """The error of each equation, before expectations. `old` is last quarter's steady state."""
    nxt, y, last, ss, old = map(named, (nxt, y, last, ss, ss if old is None else old))
    eZ, eV = shocks
    ik, adj = y.I / last.K - c.delta, (1 - c.delta) / c.iota
    lowF, lowF1 = y.piF - y.sigF * pdf(y.zF), nxt.piF - nxt.sigF * pdf(nxt.zF)
    lowB, lowB1 = y.Rb * y.piB - c.sigB * pdf(y.zB), nxt.Rb * nxt.piB - c.sigB * pdf(nxt.zB)
    fined, fined1 = (y.piR - y.piB) * c.kappa, (nxt.piR - nxt.piB) * c.kappa
    m = pdf(nxt.zR) * c.kappa * nxt.Rb / (c.gamma * c.sigB)
    gap = y.F / y.N - ss.F / ss.N
    firms, banks = c.betaE * y.CE / nxt.CE, c.beta * y.C / nxt.C * y.hf * nxt.vn
    recovery = (1 - c.deltaF) * y.qo * lowF / last.cl
    risk = c.sigma_v * (c.rhoVZ * eZ + np.sqrt(1 - c.rhoVZ**2) * eV)
    rule = c.psi_Y * (y.Y - ss.Y) / ss.Y - c.psi_pi * (y.piF - ss.piF)
    coupon = 1 / c.beta - 1 + c.chi_R * (last.R - old.R) + c.chi_pi * (last.piF - old.piF)
    return np.array(
        [
            c.xi / ss.C + c.beta * y.R / nxt.C - 1 / y.C,
            c.eta * y.L**c.nu * y.C - y.w,
            y.Z * y.K**c.alpha * y.L ** (1 - c.alpha) - y.Y,
            (1 - c.alpha) * y.Y - y.w * y.L,
            c.alpha * y.Y - y.Rk * y.K,
            (1 - c.delta - adj * ik**2) * last.K + y.I - y.K,
            1 / (1 - 2 * adj * ik) - y.q,
            y.q * (1 - c.delta + adj * ik * (ik + 2 * c.delta)) - y.qo,
            y.cl * y.K - y.B,
            c.mu + coupon + (1 - c.mu) * y.p - y.X,
            y.X * last.B / (y.qo * last.K) - 1 - y.sigF * y.zF,
            ndtr(y.zF) - y.piF,
            (1 - y.piF) * y.X + recovery - y.Rb,
            c.deltaF * pdf(y.zF) * y.X**2 / (y.sigF * y.qo) + recovery / last.cl + y.dRb,
            last.K * y.qo * (1 - lowF) - (1 - y.piF) * y.X * last.B - y.NF,
            y.NF + y.p * y.B + (y.Rk - y.q) * y.K - y.CE,
            firms * nxt.X * (1 - nxt.piF) - y.p - y.cl * y.dp,
            y.Rk + firms * nxt.qo * (1 - lowF1) - y.q - y.cl**2 * y.dp,
            y.bl * y.B - y.D,
            last.bl - (1 - c.kappa) * y.Rb - c.sigB * y.zB,
            last.bl - (1 - y.psi) * y.Rb - c.gamma * c.sigB * y.zR,
            ndtr(y.zB) - y.piB,
            ndtr(y.zR) - y.piR,
            last.B * (y.Rb * (1 - fined) - lowB) - (1 - y.piB) * last.D - y.N,
            y.N - y.F - 50 * c.omega * y.N * gap**2 + y.D / y.R - y.p * y.B,
            1 + 100 * c.omega * gap - y.hf,
            (1 + 50 * c.omega * ((y.F / y.N) ** 2 - (ss.F / ss.N) ** 2)) / y.hf - y.vn,
            banks * (1 - nxt.piB + m) - 1 / y.R,
            banks * (nxt.Rb * (1 - fined1) - lowB1 + m * y.bl) - y.p,
            banks * nxt.dRb * (1 - nxt.piB + (1 - nxt.psi) * m - fined1) - y.dp,
            y.C + y.CE - y.Ctot,
            y.Ctot + y.I + c.deltaF * y.qo * lowF * last.K + c.deltaB * lowB * last.B - y.Y,
            1 + c.rhoZ * (last.Z - 1) + c.sigma_z * eZ - y.Z,
            c.sigFbar + c.rhoV * (last.sigF - c.sigFbar) + risk - y.sigF,
            c.psibar + c.rho_psi * (last.psi - c.psibar) + rule - y.psi,
            4 * (nxt.X / y.p - y.R) - y.spread,
            4 * (1 - y.Rb / y.X) - y.chargeoff,
            y.p * y.B / (y.p * y.B - y.D / y.R) - y.lev,
        ]
    )


def steady_state(c, known_c, known):
    """Follow a known steady state along a straight line in the parameters."""
    y = known
    for share in np.linspace(0, 1, 11)[1:]:
        at = SimpleNamespace(**{k: v + share * (vars(c)[k] - v) for k, v in vars(known_c).items()})
        y = optimize.root(lambda y, at=at: errors(y, y, y, (0, 0), y, at), y, tol=1e-13).x
    return y


def linear_policy(ss, c):
    """P and Q in y - ss = P (last - ss) + Q shocks, by complex steps and time iteration."""

    def slopes(position):
        columns = []
        for unit in np.eye(2 if position == 3 else len(ss)):
            arguments = [ss, ss, ss, np.zeros(2)]
            arguments[position] = arguments[position] + 1e-20j * unit
            columns.append(errors(*arguments, ss, c).imag * 1e20)
        return np.array(columns).T

    ahead, now, before, shocks = map(slopes, range(4))
    policy = np.zeros_like(now)
    for _ in range(5000):
        previous, policy = policy, -np.linalg.solve(now + ahead @ policy, before)
        if np.abs(policy - previous).max() < 1e-11:
            break
    return policy, -np.linalg.solve(now + ahead @ policy, shocks)


def bank_value(bl, ss, c):
    """What a bank's owners gain from a unit of loans that it funds with `bl` of deposits."""
    y = named(ss)
    zB, zR = (bl - (1 - c.kappa) * y.Rb) / c.sigB, (bl - (1 - c.psibar) * y.Rb) / c.gamma / c.sigB
    equity = (y.Rb - bl) * ndtr(-zB) + c.sigB * pdf(zB) - c.kappa * y.Rb * (ndtr(zR) - ndtr(zB))
    return c.beta * equity + bl / y.R - y.p


def hp_cycle(series):
    n = len(series)
    differences = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (n - 2, n))
    return series - spsolve((sparse.eye(n) + 1600 * differences.T @ differences).tocsc(), series)
