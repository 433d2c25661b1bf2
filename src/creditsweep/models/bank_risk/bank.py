"""One year of the bank: its balance sheet, its regulation and its best portfolio.

With equity E = K - Div after dividends, the problems (36) and (50) are both

    W(E) = max over (l_star, u) of  beta E[V(K')] - theta E[T],
    V(K) = max over E of  zeta(K - E) + W(E),

where T is the deposit-insurance tax. The bank has theta = 0 and the planner theta = 1.
"""

import math
from typing import Any, NamedTuple

from creditsweep.models.bank_risk.portfolio import Book, Firms, loan_book, split_firms
from creditsweep.models.bank_risk.shock import shortfall
from creditsweep.models.bank_risk.value import Value, expected_gain
from creditsweep.numerics.jit import kernel, uncached_kernel
from creditsweep.numerics.maxima import maximiser
from creditsweep.numerics.roots import root_finder

_SCAN = 6  # intervals in each cut-off when looking for the highest peak
_STEP = 0.01  # the first step of a climb, as a share of the likely range


class Choice(NamedTuple):
    """Equity, the cut-offs chosen with it, and their value."""

    E: float
    l_star: float
    u: float
    W: float


@kernel
def zeta(p: Any, dividend: float) -> float:
    """(55): what a dividend is worth to shareholders, with issuance counted in units of `scale`."""
    return dividend if dividend >= 0.0 else -p.scale * math.expm1(-dividend / p.scale)


@kernel
def next_capital(p: Any, book: Book, E: float) -> tuple[float, float]:
    """N and X in (38), K' = max(0, N - P X). The bank fails above P* = N / X."""
    deposits = book.L_TL + book.L_CL - E
    return book.R_TL + book.R_CL - p.Rf * deposits, book.X_TL + book.exposure


@kernel
def default_risk(p: Any, book: Book, E: float) -> tuple[float, float]:
    """The probability of default, and the expected tax (53), which is levied only in default."""
    N, X = next_capital(p, book, E)
    probability, mean, _ = shortfall(p, N, X)
    repayments = book.R_TL + book.R_CL
    losses = p.xi * X if p.tax49 else p.xi * book.X_TL + book.exposure
    return probability, ((1.0 - p.xi) * repayments - N) * probability + losses * mean


@kernel
def continuation(p: Any, V: Value, book: Book, E: float, theta: float, keep: float) -> float:
    """beta E[V(K')] - theta E[T]. Default leaves a share `keep` of V(0)."""
    N, X = next_capital(p, book, E)
    probability, tax = default_risk(p, book, E)
    gain = expected_gain(p, V, N, X)
    return p.beta * (V.level * (1.0 - (1.0 - keep) * probability) + gain) - theta * tax


@kernel
def required_equity(p: Any, book: Book) -> tuple[float, float, float]:
    """The equity that each of (60), (58) and (59) asks for. (57) is (60) with no risk weight."""
    L = book.L_TL + book.L_CL
    return p.phi * (L + p.rw * book.exposure), L / (1.0 + p.phi_lr), book.exposure / p.phi_cc


@uncached_kernel
def _spare_equity(l_star: float, p: Any, E: float) -> float:
    return E - max(required_equity(p, loan_book(p, split_firms(p, l_star, p.l_top), 0.0)))


_exhaust_equity = root_finder(_spare_equity)


@kernel
def _l_star_range(p: Any, E: float) -> tuple[float, float]:
    """The highest l_star that E allows, and the highest that is likely to be chosen."""
    s = p.Pbar / p.pH
    highest = min(p.l_top, p.Rbar / s) if p.lines else 0.0
    spare = _spare_equity(highest, p, E)
    if spare < 0.0:
        highest = _exhaust_equity(0.0, highest, E, spare, 0.0, (p, E))
    return highest, min(highest, 1.5 * p.u_scale / s, 2.0 * p.Rf / (1.0 - p.Pbar))


@kernel
def _u_range(p: Any, firms: Firms, E: float) -> tuple[float, float]:
    """The same for u, in which each requirement is linear."""
    highest = p.Rbar - p.Pbar / p.pH * firms.l_star
    at_0 = required_equity(p, loan_book(p, firms, 0.0))
    at_1 = required_equity(p, loan_book(p, firms, 1.0))
    for i in range(3):
        if at_1[i] > at_0[i]:
            highest = min(highest, (E - at_0[i]) / (at_1[i] - at_0[i]))
    highest = highest if highest > 1e-14 * p.u_scale else 0.0  # rounding, where lines take all of E
    return highest, min(highest, p.u_scale)


@uncached_kernel
def _objective(u: float, p: Any, V: Value, firms: Firms, E: float) -> float:
    return continuation(p, V, loan_book(p, firms, u), E, p.theta, p.keep)


_climb_u = maximiser(_objective)


@uncached_kernel
def _best_u(l_star: float, p: Any, V: Value, E: float, u: float, precision: float) -> Choice:
    firms = split_firms(p, l_star, p.l_top)
    highest, likely = _u_range(p, firms, E)
    u, W = _climb_u(0.0, highest, u, _STEP * likely, precision * likely, (p, V, firms, E))
    return Choice(E, l_star, u, W)


@uncached_kernel
def _profile(l_star: float, p: Any, V: Value, E: float, u: float, precision: float) -> float:
    return _best_u(l_star, p, V, E, u, precision).W


_climb_l_star = maximiser(_profile)


@kernel
def nearest_peak(p: Any, V: Value, E: float, guess: Choice, precision: float) -> Choice:
    """The best portfolio for equity E that lies uphill from the cut-offs of `guess`."""
    highest, likely = _l_star_range(p, E)
    args = (p, V, E, guess.u, precision)
    l_star, _ = _climb_l_star(0.0, highest, guess.l_star, _STEP * likely, precision * likely, args)
    return _best_u(l_star, *args)


@kernel
def scan_portfolios(p: Any, V: Value, E: float) -> Choice:
    """The best portfolio for equity E on a coarse grid of both cut-offs."""
    best = Choice(E, 0.0, 0.0, -math.inf)
    likely_l_star = _l_star_range(p, E)[1]
    for i in range(_SCAN + 1 if likely_l_star > 0.0 else 1):
        firms = split_firms(p, likely_l_star * (i / _SCAN) ** 2, p.l_top)
        likely_u = _u_range(p, firms, E)[1]
        for j in range(_SCAN + 1):
            u = likely_u * j / _SCAN
            W = _objective(u, p, V, firms, E)
            if W > best.W:
                best = Choice(E, firms.l_star, u, W)
    return best
