"""The model's 40 equations. Every derivative, at every order, comes from this one statement.

Numbers in brackets are the paper's equations; docs/models/loan_maturity.md lists where these depart
from the printed ones. `y` is today, `last` the quarter before and `nxt` the next one, and an
equation with `nxt` in it holds in expectation. `ss` is the deterministic steady state.
"""

from collections.abc import Iterator
from functools import cache

from creditsweep.dsge.dynamic_system import Equation, Names, Symbols, System, record
from creditsweep.dsge.tape import Term, normal_cdf, normal_pdf
from creditsweep.models.loan_maturity.parameters import PARAMETERS
from creditsweep.models.loan_maturity.variables import UNKNOWNS


def _households_and_technology(s: Symbols) -> Iterator[Equation]:
    nxt, y, last, ss, c = s.ahead, s.now, s.before, s.steady, s.parameters
    yield 1 / y.C, c.xi / ss.C + c.beta * y.R / nxt.C  # (2)
    yield y.w / y.C, c.eta * y.L**c.nu  # (3)
    yield y.Y, y.Z * y.K**c.alpha * y.L ** (1 - c.alpha)  # (5)
    yield y.w, (1 - c.alpha) * y.Y / y.L  # (6)
    yield y.Rk, c.alpha * y.Y / y.K  # (7)
    growth, cost = y.I / last.K - c.delta, (1 - c.delta) / c.iota
    yield y.K, (1 - c.delta) * last.K + y.I - cost * growth**2 * last.K  # (8), (11)
    yield 1, y.q * (1 - 2 * cost * growth)  # (9)
    yield y.qo, y.q * (1 - c.delta + cost * growth * (growth + 2 * c.delta))  # (10)


def _firms(s: Symbols) -> Iterator[Equation]:
    nxt, y, last, ss, c = s.ahead, s.now, s.before, s.steady, s.parameters
    indexed = c.chi_R * (y.R - ss.R) + c.chi_pi * (y.piF - ss.piF)  # Sections 5.3 and 5.5
    yield y.coupon, 1 / c.beta - 1 + indexed
    recovery = (1 - c.deltaF) * y.qo * _failed_capital(y) / last.cl
    yield y.cl, y.B / y.K
    yield y.X, c.mu + last.coupon + (1 - c.mu) * y.p  # (15)
    yield y.zF, (y.X * last.cl / y.qo - 1) / y.sigF  # (19)
    yield y.piF, normal_cdf(y.zF)  # (20)
    yield y.Rb, (1 - y.piF) * y.X + recovery  # (24), (25)
    yield y.dRb, -c.deltaF * normal_pdf(y.zF) * y.X**2 / (y.sigF * y.qo) - recovery / last.cl
    yield y.NF, last.K * (y.qo * (1 - _failed_capital(y)) - (1 - y.piF) * y.X * last.cl)  # (18)
    yield y.CE, y.NF + y.p * y.B + (y.Rk - y.q) * y.K  # (18)
    discount = c.betaE * y.CE / nxt.CE  # (13)
    yield y.p + y.cl * y.dp, discount * nxt.X * (1 - nxt.piF)  # (21)
    yield y.q + y.cl**2 * y.dp, y.Rk + discount * nxt.qo * (1 - _failed_capital(nxt))  # (22)


def _banks(s: Symbols) -> Iterator[Equation]:
    nxt, y, last, c = s.ahead, s.now, s.before, s.parameters
    yield y.bl, y.D / y.B
    yield y.zB, (last.bl - (1 - c.kappa) * y.Rb) / c.sigB  # (30)
    yield y.zR, (last.bl - (1 - y.psi) * y.Rb) / (c.gamma * c.sigB)  # (30)
    yield y.piB, normal_cdf(y.zB)  # (31)
    yield y.piR, normal_cdf(y.zR)  # (31)
    yield y.N, last.cl * last.K * (_kept(y, c) - (1 - y.piB) * last.bl)  # (29)
    gap, target, payout = _dividends(s)
    yield y.p * y.B, y.N - payout + y.D / y.R  # (29)
    yield y.hf, 1 + 100 * c.omega * gap  # the slope of (26) in dividends
    yield y.vn * y.hf, 1 + 50 * c.omega * gap * (gap + 2 * target)  # 1 less its slope in equity
    discount = c.beta * y.C / nxt.C * y.hf * nxt.vn  # (4), (33)
    marginal_fine = normal_pdf(nxt.zR) * c.kappa * nxt.Rb / (c.gamma * c.sigB)
    yield 1 / y.R, discount * (1 - nxt.piB + marginal_fine)  # (33)
    yield y.p, discount * (_kept(nxt, c) + marginal_fine * y.bl)  # (34)
    exposure = 1 - nxt.piB + (1 - nxt.psi) * marginal_fine - (nxt.piR - nxt.piB) * c.kappa
    yield y.dp, discount * nxt.dRb * exposure  # (35)


def _goods_market(s: Symbols) -> Iterator[Equation]:
    y, last, c = s.now, s.before, s.parameters
    lost = c.deltaF * y.qo * _failed_capital(y) + c.deltaB * _failed_loans(y, c) * last.cl
    yield y.Ctot, y.C + y.CE
    yield y.Y, y.Ctot + y.I + lost * last.K


def _driving_processes(s: Symbols) -> Iterator[Equation]:
    y, last, e, c = s.now, s.before, s.shocks, s.parameters
    yield y.Z, 1 - c.rhoZ + c.rhoZ * last.Z + c.sigma_z * e.eZ  # (37)
    risk_shock = c.rhoVZ * e.eZ + (1 - c.rhoVZ**2) ** 0.5 * e.eV
    yield y.sigF, (1 - c.rhoV) * c.sigFbar + c.rhoV * last.sigF + c.sigma_v * risk_shock  # (38)


def _requirement(s: Symbols, target: Term) -> Equation:
    y, last, ss, c = s.now, s.before, s.steady, s.parameters
    response = c.psi_Y * (y.Y / ss.Y - 1) - c.psi_pi * (y.piF - ss.piF)
    return y.psi, (1 - c.rho_psi) * target + c.rho_psi * last.psi + response  # (40)


def _reporting(s: Symbols) -> Iterator[Equation]:
    nxt, y, last, c = s.ahead, s.now, s.before, s.parameters
    yield y.spread, 4 * (nxt.X / y.p - y.R)  # (16)
    yield y.chargeoff, 4 * (1 - y.Rb / y.X)
    yield y.lev, y.p / (y.p - y.bl / y.R)
    transfer = _fines(y, c) + (1 - c.deltaB) * _failed_loans(y, c) - y.piB * last.bl  # (36)
    income = y.w * y.L + _dividends(s)[2] + (last.bl + transfer) * last.cl * last.K
    yield y.walras, income - y.C - y.D / y.R  # (1)


def _failed_capital(y: Names) -> Term:
    """The capital of the firms that default, per unit of all capital."""
    return y.piF - y.sigF * normal_pdf(y.zF)


def _failed_loans(y: Names, c: Names) -> Term:
    """The assets of the banks that default, per unit of all loans."""
    return y.Rb * y.piB - c.sigB * normal_pdf(y.zB)


def _fines(y: Names, c: Names) -> Term:
    """Per unit of loans (32)."""
    return (y.piR - y.piB) * c.kappa * y.Rb


def _kept(y: Names, c: Names) -> Term:
    """The assets of the banks that survive, after fines, per unit of all loans."""
    return y.Rb - _failed_loans(y, c) - _fines(y, c)


def _dividends(s: Symbols) -> tuple[Term, Term, Term]:
    """The gap between dividends per unit of equity and their target, the target, and (26)."""
    y, target = s.now, s.steady.F / s.steady.N
    gap = y.F / y.N - target
    return gap, target, y.F + 50 * s.parameters.omega * y.N * gap**2


_BLOCKS = (
    _households_and_technology,
    _firms,
    _banks,
    _goods_market,
    _driving_processes,
    _reporting,
)

_PARAMETERS = [parameter.symbol for parameter in PARAMETERS]
_SHOCKS = ["eZ", "eV"]


def _equations(s: Symbols, target: Term) -> list[Equation]:
    return [*(equation for block in _BLOCKS for equation in block(s)), _requirement(s, target)]


SYSTEM = record(lambda s: _equations(s, s.parameters.psibar), UNKNOWNS, _SHOCKS, _PARAMETERS)


@cache
def phased_system() -> System:
    """The model with one more unknown and one more parameter, each the last of its kind.

    `pending` is the part of the requirement that is not yet due, and `decay` the share of it that
    is left after a quarter.
    """

    def equations(s: Symbols) -> list[Equation]:
        pending, c = s.now.pending, s.parameters
        return [*_equations(s, c.psibar - pending), (pending, c.decay * s.before.pending)]

    return record(equations, [*UNKNOWNS, "pending"], _SHOCKS, [*_PARAMETERS, "decay"])
