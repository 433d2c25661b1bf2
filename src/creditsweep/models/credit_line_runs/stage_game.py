"""The game within one quarter, given next quarter's value functions."""

import math
from typing import Any

from creditsweep.models.credit_line_runs.equations import (
    ROUNDING,
    Quarter,
    bank_terms,
    clip,
    highest_issuance,
    loans,
    lowest_issuance,
    next_equity,
    required_equity,
    run_sensitivity,
    smallest_run,
)
from creditsweep.models.credit_line_runs.grid import (
    ABOVE,
    ACROSS,
    Outlook,
    expected_v,
    expected_w,
    window_slope,
)
from creditsweep.numerics.jit import reading_kernel
from creditsweep.numerics.maxima import maximiser
from creditsweep.numerics.roots import root_finder

_TOLERANCE = 1e-10
_MAX_ROUNDS = 100
_SECANT_STEPS = 6
_NARROWEST_WINDOW = 1e-5
_PROMISES_SCANNED = 8
_PENALTY = 1e3  # on each unit by which a promise breaks a constraint


@reading_kernel
def play(p: Any, q: Quarter, ahead: Outlook, e: float, guess: float) -> tuple[float, float, bool]:
    """Net issuance d, the run x, and whether the cap holds x down. `guess` is a d nearby."""
    x = clip(q.a, 0.0, 1.0)
    d = bank_reply(p, q, ahead, e, loans(q, x), guess)
    if p.commit:
        promise = _best_promise(p, q, ahead, e, d)
        run = run_after_promise(p, q, ahead, e, promise)
        # A bank that has no promise that it can keep must cut as one without commitment does.
        if _shortfall(p, q, e, loans(q, run), promise) <= ROUNDING:
            return promise, run, False
    if d >= 0.0:
        return d, x, False

    # Alternating replies from the calmest start climb to the equilibrium with the smallest run.
    cap = max(p.x_cap, x)
    wanted = x
    for _ in range(_MAX_ROUNDS):
        Ew = expected_w(ahead, next_equity(p, q, e, loans(q, x), d))
        wanted = smallest_run(q, run_sensitivity(p, q, Ew), d)
        if not abs(min(wanted, cap) - x) > _TOLERANCE:
            break
        x = min(wanted, cap)
        d = bank_reply(p, q, ahead, e, loans(q, x), d)
    return d, x, wanted > cap


@reading_kernel
def bank_value(d: float, p: Any, q: Quarter, ahead: Outlook, e: float, l: float) -> float:
    """The right-hand side of equation 21."""
    dividend, discount = bank_terms(p, q, e, l, d)
    return dividend + discount * expected_v(ahead, next_equity(p, q, e, l, d))


@reading_kernel
def run_after_promise(p: Any, q: Quarter, ahead: Outlook, e: float, d: float) -> float:
    """The smallest run once borrowers know d. The run moves equity, and so their own stakes."""
    x = clip(q.a, 0.0, 1.0)
    if d < 0.0:
        for _ in range(_MAX_ROUNDS):
            Ew = expected_w(ahead, next_equity(p, q, e, loans(q, x), d))
            previous, x = x, smallest_run(q, run_sensitivity(p, q, Ew), d)
            if not abs(x - previous) > _TOLERANCE:
                break
    return x


@reading_kernel
def promise_value(d: float, p: Any, q: Quarter, ahead: Outlook, e: float) -> float:
    """The right-hand side of equation 13, less a penalty if the promise cannot be kept."""
    l = loans(q, run_after_promise(p, q, ahead, e, d))
    return bank_value(d, p, q, ahead, e, l) - _PENALTY * _shortfall(p, q, e, l, d)


@reading_kernel
def full_run_exists(p: Any, q: Quarter, ahead: Outlook, e: float, d: float) -> bool:
    """Whether it is also an equilibrium for every borrower to draw, where the bank plays d.

    Nothing is then left to cut, so the test is whether the bank would cut a last undrawn line.
    """
    e_next = next_equity(p, q, e, 1.0, 0.0)
    if p.commit:
        would_cut = d < 0.0
    else:
        forced = e_next < required_equity(p, q, e, 1.0) - ROUNDING
        would_cut = forced or _desired_issuance(p, ahead, e_next) < 0.0
    risk = 1.0 - p.delta if would_cut and p.d_min < 0.0 else 0.0
    return bool(q.a + run_sensitivity(p, q, expected_w(ahead, e_next)) * risk >= 1.0)


@reading_kernel
def _shortfall(p: Any, q: Quarter, e: float, l: float, d: float) -> float:
    """How far a promise is from one that the bank can keep."""
    equity = max(required_equity(p, q, e, l) - next_equity(p, q, e, l, d), 0.0)
    return equity + (1.0 - d if d < lowest_issuance(p, l) else 0.0)  # too few lines are left to cut


@reading_kernel
def _desired_issuance(p: Any, ahead: Outlook, e_next: float) -> float:
    """The d that solves the first-order condition 6 at a given next equity ratio."""
    grid, width = ahead.grid, max(p.bw, _NARROWEST_WINDOW)
    allowed = max(e_next, p.e_req)
    if grid.window_rule == ABOVE:
        for_cuts = _price_of_credit(p, ahead, allowed, width, p.e_req)
    else:
        for_cuts = _price_of_credit(p, ahead, e_next, width, grid.bottom)
    for_issuance = for_cuts
    if grid.window_rule != ACROSS:
        width = min(max(allowed - p.e_req, grid.step), width)
        for_issuance = _price_of_credit(p, ahead, allowed, width, p.e_req)
    # The tax falls on cuts alone, which leaves a range of prices at which the bank does nothing.
    return float((max(for_issuance, 0.0) + min(for_cuts + p.tau, 0.0)) / (2.0 * p.mu))


@reading_kernel
def _price_of_credit(p: Any, ahead: Outlook, e_next: float, width: float, lowest: float) -> float:
    """What one more unit of credit is worth to the bank, in units of equity."""
    slope = window_slope(ahead, e_next, width, lowest)
    value_of_credit = (1.0 - p.pi) * (expected_v(ahead, e_next) - e_next * slope)
    return float(value_of_credit / max(p.pi + (1.0 - p.pi) * slope, _TOLERANCE))


@reading_kernel
def _reply_gap(
    d: float, p: Any, q: Quarter, ahead: Outlook, e: float, l: float, low: float, high: float
) -> float:
    return clip(_desired_issuance(p, ahead, next_equity(p, q, e, l, d)), low, high) - d


_solve_reply = root_finder(_reply_gap)
_climb_promises = maximiser(promise_value)


@reading_kernel
def bank_reply(p: Any, q: Quarter, ahead: Outlook, e: float, l: float, guess: float) -> float:
    """The bank's choice for given loans: secant steps from the guess, or else a bracket."""
    low, high = lowest_issuance(p, l), highest_issuance(p, q, e, l)
    args = (p, q, ahead, e, l, low, high)
    d, slope = clip(guess, low, high), -1.0
    previous = previous_gap = math.nan
    for step in range(_SECANT_STEPS):
        gap = _reply_gap(d, *args)
        if abs(gap) <= _TOLERANCE:
            return d + gap
        if step > 0:
            slope = (gap - previous_gap) / (d - previous)
        if not slope < 0.0:
            break
        previous, previous_gap = d, gap
        d = clip(d - gap / slope, low, high)
    d = _solve_reply(low, high, _reply_gap(low, *args), _reply_gap(high, *args), _TOLERANCE, args)
    return 0.0 if abs(d) <= _TOLERANCE else d


@reading_kernel
def _best_promise(p: Any, q: Quarter, ahead: Outlook, e: float, reply: float) -> float:
    """The bank's choice under commitment, given its `reply` to the loans drawn without cuts."""
    calm = loans(q, clip(q.a, 0.0, 1.0))
    if reply >= 0.0:
        # A cut could then pay only by provoking loans, and none earn more than these.
        ideal = clip(e + (p.r_x - q.failure) / (2.0 * p.gamma), calm, 1.0)
        if bank_value(0.0, p, q, ahead, e, ideal) <= bank_value(reply, p, q, ahead, e, calm):
            return reply
    args = (p, q, ahead, e)
    low = lowest_issuance(p, calm)
    step = -low / _PROMISES_SCANNED
    d, best = 0.0, promise_value(0.0, *args)
    for i in range(1, _PROMISES_SCANNED + 1):
        value = promise_value(-i * step, *args)
        if value > best:
            d, best = -i * step, value
    d, best = _climb_promises(low, 0.0, d, step / 2.0, _TOLERANCE, args)
    if reply >= 0.0 and (d >= 0.0 or best <= promise_value(reply, *args)):
        return reply
    return d
