"""One quarter of Huang (2017), per unit of total credit. Equation numbers are the paper's.

e   equity ratio                 d   net issuance, negative for cuts
l   loans                        x   share of borrowers with no need for cash who draw anyway
v   the bank's value             w   a borrower's value before her own shocks
Ev, Ew   v and w at next quarter's equity ratio, expected over next quarter's state
"""

import math
from typing import Any, NamedTuple, cast

import numpy as np

from creditsweep.numerics.jit import kernel

# numba compiles a kernel once more for each plain constant that it is given, but not for numpy's.
GOOD, BAD = cast(tuple[int, int], (np.int64(0), np.int64(1)))
ROUNDING = 1e-9  # an equity ratio this close to the requirement meets it


class Quarter(NamedTuple):
    """What the state, good or bad, fixes."""

    r: float  # base rate
    failure: float  # the paper's p(z)
    lam: float  # share of borrowers who need cash
    to_good: float  # probability that the next quarter is good
    S: float  # width of the uniform distribution of returns on idle cash
    W0: float  # value of a borrower who holds cash when the bank fails, equation 9
    a: float  # the run that failure risk alone would cause, before clipping to [0, 1]


@kernel
def quarter(p: Any, z: int) -> Quarter:
    """Prices and borrowers' outside values in state z."""
    if z == GOOD:
        r, failure, lam, to_good = p.r_g, p.p_g, p.lam_g, p.pi_gg
    else:
        r, failure, lam, to_good = p.r_b, p.p_b, p.lam_b, 1.0 - p.pi_bb
    kappa_high = p.r_b + p.r_x
    S = kappa_high - p.kappa_low
    flow = p.R - p.r_phi - r - p.r_x + (1.0 - lam) * (kappa_high + p.kappa_low) / 2.0
    W0 = flow / (1.0 - p.beta * (1.0 - p.eta * p.delta))
    a = (p.r_b - r + p.beta * failure * p.eta * (1.0 - p.delta) * W0) / S
    return Quarter(r, failure, lam, to_good, S, W0, a)


@kernel
def frequency(p: Any, z: int) -> float:
    """The long-run share of quarters in state z."""
    return float((1.0 - (p.pi_bb if z == GOOD else p.pi_gg)) / (2.0 - p.pi_gg - p.pi_bb))


@kernel
def clip(x: float, low: float, high: float) -> float:
    """The nearest number between two bounds."""
    return min(max(x, low), high)


@kernel
def loans(q: Quarter, x: float) -> float:
    """Equation 12."""
    return q.lam + (1.0 - q.lam) * x


@kernel
def credit(p: Any, d: float) -> float:
    """Next quarter's total credit, equation 3."""
    return 1.0 - p.delta + d


@kernel
def retained_equity(p: Any, q: Quarter, e: float, l: float, d: float) -> float:
    """Equity at the end of the quarter, equations 16 to 18 and 21."""
    deposits = l - e
    profit = p.r_phi + (q.r + p.r_x) * l - (q.r + q.failure) * deposits - p.gamma * deposits**2
    return e + profit - p.mu * d * d - p.tau * max(-d, 0.0)


@kernel
def next_equity(p: Any, q: Quarter, e: float, l: float, d: float) -> float:
    """Next quarter's equity ratio."""
    return retained_equity(p, q, e, l, d) / credit(p, d)


@kernel
def bank_terms(p: Any, q: Quarter, e: float, l: float, d: float) -> tuple[float, float]:
    """The dividend and the discount in v = dividend + discount * Ev, equation 21."""
    survival = p.beta * (1.0 - q.failure)
    return survival * p.pi * retained_equity(p, q, e, l, d), survival * (1.0 - p.pi) * credit(p, d)


@kernel
def borrower_terms(p: Any, q: Quarter, x: float, d: float) -> tuple[float, float]:
    """The payoff and the discount in w = payoff + discount * Ew: equation 10, integrated."""
    l = loans(q, x)
    flow = p.R - p.r_phi - q.lam * (q.r + p.r_x) + (l - q.lam) * (p.r_b - q.r - q.S * x / 2.0)
    kept = 1.0 - p.eta * p.delta
    after_failure = q.failure * q.W0 * (kept - p.eta * (1.0 - l) * (1.0 - p.delta))
    return flow + p.beta * after_failure, p.beta * (1.0 - q.failure) * (kept - p.eta * max(-d, 0.0))


@kernel
def run_sensitivity(p: Any, q: Quarter, Ew: float) -> float:
    """The k in equation 11, which reads x = a + k * (probability that an undrawn line is cut)."""
    return p.beta * (1.0 - q.failure) * p.eta * Ew / q.S


@kernel
def smallest_run(q: Quarter, k: float, d: float) -> float:
    """The lowest x that solves equations 8, 11 and 12. It is 1 if no partial run does."""
    pressure = k * max(-d, 0.0) / (1.0 - q.lam)
    if q.a + pressure <= 0.0:
        return 0.0
    discriminant = (1.0 - q.a) ** 2 - 4.0 * pressure
    if discriminant < 0.0 or q.a < -1.0:
        return 1.0
    return clip((1.0 + q.a - math.sqrt(discriminant)) / 2.0, 0.0, 1.0)


@kernel
def lowest_issuance(p: Any, l: float) -> float:
    """Only undrawn lines that do not mature can be cut, as in equation 5."""
    return max(p.d_min, -(1.0 - p.delta) * (1.0 - l))


@kernel
def required_equity(p: Any, q: Quarter, e: float, l: float) -> float:
    """The least equity ratio that the leverage requirement allows next quarter.

    A bank that starts below the requirement need not cut, but may not dilute its equity further.
    No solved economy visits such a state; it only closes the grid.
    """
    if p.e_req == 0.0:
        return -math.inf
    if e >= p.e_req - ROUNDING:
        return float(p.e_req)
    return min(e, next_equity(p, q, e, l, 0.0))


@kernel
def highest_issuance(p: Any, q: Quarter, e: float, l: float) -> float:
    """The largest d that meets the requirement, or the cut that comes closest to it."""
    if p.e_req == 0.0:
        return float(p.d_max)
    floor = required_equity(p, q, e, l)
    slack = retained_equity(p, q, e, l, 0.0) - floor * credit(p, 0.0)
    if e < p.e_req - ROUNDING:
        slack = max(slack, 0.0)
    # The bound solves mu d^2 + linear d = slack.
    linear = floor if slack >= 0.0 else floor - p.tau
    root = math.sqrt(max(linear * linear + 4.0 * p.mu * slack, 0.0))
    d = (root - linear) / (2.0 * p.mu)
    return clip(d, lowest_issuance(p, l), p.d_max if slack > 0.0 else 0.0)
