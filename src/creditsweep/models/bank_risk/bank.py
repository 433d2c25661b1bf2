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
from creditsweep.numerics.jit import kernel, reading_kernel
from creditsweep.numerics.maxima import TRUSTING, advance, begin
from creditsweep.numerics.roots import root_finder

_SCAN = 6  # intervals in each cut-off when looking for the highest peak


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
def required_equity(p: Any, book: Book) -> tuple[float, float, float]:
    """The equity that each of (60), (58) and (59) asks for. (57) is (60) with no risk weight."""
    L = book.L_TL + book.L_CL
    return p.phi * (L + p.rw * book.exposure), L / (1.0 + p.phi_lr), book.exposure / p.phi_cc


@kernel
def least_equity(p: Any, book: Book) -> float:
    """The equity that meets all three."""
    capital, leverage, commitment = required_equity(p, book)
    return max(capital, max(leverage, commitment))


@kernel
def next_capital(p: Any, book: Book, E: float) -> tuple[float, float]:
    """N and X in (38), K' = max(0, N - P X). The bank fails above P* = N / X.

    Where the requirement binds, equity above it is lost. So the bank pays all of that out.
    """
    if p.binds:
        E = least_equity(p, book)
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


@reading_kernel
def continuation(p: Any, V: Value, book: Book, E: float, theta: float, keep: float) -> float:
    """beta E[V(K')] - theta E[T]. Default leaves a share `keep` of V(0)."""
    N, X = next_capital(p, book, E)
    probability, tax = default_risk(p, book, E) if theta > 0.0 or keep < 1.0 else (0.0, 0.0)
    gain = expected_gain(p, V, N, X)
    return p.beta * (V.level * (1.0 - (1.0 - keep) * probability) + gain) - theta * tax


@kernel
def _room(l_star: float, p: Any, E: float) -> float:
    """Negative if the lines below l_star alone break a limit."""
    book = loan_book(p, split_firms(p, l_star, p.l_top), 0.0)
    return min(E - least_equity(p, book), p.most_exposure - book.exposure)


_exhaust_room = root_finder(_room)


@kernel
def _l_star_range(p: Any, E: float) -> tuple[float, float]:
    """The highest l_star that the limits allow, and the highest that is likely to be chosen."""
    s = p.Pbar / p.pH
    highest = min(p.l_top, p.Rbar / s) if p.lines else 0.0
    room = _room(highest, p, E)
    if room < 0.0:
        highest = _exhaust_room(0.0, highest, min(E, p.most_exposure), room, 0.0, (p, E))
    return highest, min(highest, min(1.5 * p.u_scale / s, 2.0 * p.Rf / (1.0 - p.Pbar)))


@kernel
def _u_range(p: Any, firms: Firms, E: float) -> tuple[float, float]:
    """The same for u, in which each limit is linear."""
    highest = p.Rbar - p.Pbar / p.pH * firms.l_star
    book_0, book_1 = loan_book(p, firms, 0.0), loan_book(p, firms, 1.0)
    at_0 = (*required_equity(p, book_0), book_0.exposure)
    at_1 = (*required_equity(p, book_1), book_1.exposure)
    limits = (E, E, E, p.most_exposure)
    for i in range(4):
        if at_1[i] > at_0[i]:
            highest = min(highest, (limits[i] - at_0[i]) / (at_1[i] - at_0[i]))
    highest = highest if highest > 1e-14 * p.u_scale else 0.0  # rounding, where lines take all of E
    return highest, min(highest, p.u_scale)


@reading_kernel
def nearest_peak(p: Any, V: Value, E: float, guess: Choice, precision: float) -> Choice:
    """The best portfolio for equity E that lies uphill from the cut-offs of `guess`.

    The outer search is for l_star. The inner one, for u, starts from the best u so far.
    """
    step = math.sqrt(precision)  # like the precision, a share of the likely range
    highest, likely = _l_star_range(p, E)
    outer = begin(0.0, highest, guess.l_star, step * likely, precision * likely, TRUSTING)
    start = guess.u
    while True:
        firms = split_firms(p, outer.trial, p.l_top)
        highest, likely = _u_range(p, firms, E)
        inner = begin(0.0, highest, start, step * likely, precision * likely, TRUSTING)
        while not inner.done:
            book = loan_book(p, firms, inner.trial)
            inner = advance(inner, continuation(p, V, book, E, p.theta, p.keep))
        if outer.done:
            return Choice(E, outer.trial, inner.trial, inner.fx)
        if inner.fx > outer.fx:
            start = math.inf if inner.trial == highest > 0.0 else inner.trial  # follow the limit
        outer = advance(outer, inner.fx)


@reading_kernel
def best_portfolio(p: Any, V: Value, guess: Choice, precision: float) -> Choice:
    """The higher of the peaks above a guess and above the best point of a scan, at `guess.E`."""
    E, l_star, u, W = guess
    if l_star == 0.0:  # W is flat there, as hardly any firm is so cheap to insure
        guess = Choice(E, (p.Rf - p.chi) / (1.0 - p.Pbar), u, W)
    near = nearest_peak(p, V, E, guess, precision)
    best, beside = Choice(E, 0.0, 0.0, -math.inf), False
    likely_l_star = _l_star_range(p, E)[1]
    for i in range(_SCAN + 1 if likely_l_star > 0.0 else 1):
        firms = split_firms(p, likely_l_star * (i * i / _SCAN**2), p.l_top)
        likely_u = _u_range(p, firms, E)[1]
        for j in range(_SCAN + 1 if likely_u > 0.0 else 1):
            u = likely_u * j / _SCAN
            W = continuation(p, V, loan_book(p, firms, u), E, p.theta, p.keep)
            if W > best.W:
                best = Choice(E, firms.l_star, u, W)
                beside = abs(u - near.u) <= likely_u / _SCAN and (
                    abs(firms.l_star - near.l_star) <= likely_l_star * (2 * i + 1) / _SCAN**2
                )
    if beside and best.W <= near.W:  # the scan has found the slope of the same peak
        return near
    far = nearest_peak(p, V, E, best, precision)
    return far if far.W > near.W else near
