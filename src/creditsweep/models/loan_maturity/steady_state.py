"""The deterministic steady state, on the low-leverage root.

Given the payoff Rb of the loan book, the banks' condition for deposits (33) fixes their leverage,
and the firms' condition for loans (21) then fixes theirs. The two give Rb again. It barely feeds
back, so a few rounds settle it, and the rest follows in closed form.
"""

import math
from typing import Any

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.loan_maturity.variables import UNKNOWNS
from creditsweep.numerics.jit import kernel
from creditsweep.numerics.roots import root_finder

_RECORD = np.dtype([(symbol, "f8") for symbol in UNKNOWNS])
_FAR_TAIL = -37.0  # where the normal density is about to underflow
_FIRM_SCAN = (-12.0, 4.0, 160)  # the standardised thresholds searched, and the number of steps
_MAX_ROUNDS = 200


class NoSteadyState(ArithmeticError):
    """Banks or firms have no interior optimum, or a quantity is not positive."""


def steady_state(parameters: np.void) -> Array:
    """The value of each unknown, for one record of parameters."""
    values = np.zeros(1, _RECORD)
    if not _solve(parameters, values[0]):
        raise NoSteadyState("No steady state has interior leverage and positive quantities.")
    return values.view(float)


@kernel
def _cdf(z: float) -> float:
    return 0.5 * math.erfc(-z / math.sqrt(2.0))


@kernel
def _pdf(z: float) -> float:
    return math.exp(-0.5 * z * z) / math.sqrt(2.0 * math.pi)


@kernel
def _deposit_cost(zR: float, gamma: float, offset: float, fine: float, premium: float) -> float:
    """(33): the fine that one more deposit brings, less the insurer's subsidy and the premium."""
    return fine * _pdf(zR) - _cdf(gamma * zR + offset) - premium


@kernel
def _cost_rises(zR: float, gamma: float, offset: float, fine: float) -> float:
    """A concave function of zR < 0 with the sign of the slope of `_deposit_cost`."""
    return math.log(-zR * fine / gamma) + 0.5 * ((gamma * zR + offset) ** 2 - zR * zR)


_find_leverage = root_finder(_deposit_cost)
_find_peak = root_finder(_cost_rises)


@kernel
def _violation_threshold(Rb: float, c: Any) -> tuple[float, bool]:
    """The lower root of (33) in zR and True, or else the nearest miss and False.

    The net cost of deposits starts below zero, rises over one interval and then falls for good.
    The root on the rise is the banks' optimum; the one on the fall is a minimum.
    """
    offset = (c.kappa - c.psibar) * Rb / c.sigB  # zB = gamma * zR + offset
    shape = (c.gamma, offset, c.kappa * Rb / (c.gamma * c.sigB))
    tilt = c.gamma * offset
    top = max(-2.0 / (tilt + math.sqrt(tilt * tilt + 4.0 * (1.0 - c.gamma**2))), _FAR_TAIL)
    end = -1e-300
    peak = _find_peak(top, end, _cost_rises(top, *shape), _cost_rises(end, *shape), 1e-13, shape)
    if math.isnan(peak):  # the cost never rises, or still does at the end
        peak = end if _cost_rises(top, *shape) > 0.0 else top
    args = (*shape, c.xi / (1.0 - c.xi))
    low, high = _deposit_cost(_FAR_TAIL, *args), _deposit_cost(peak, *args)
    if not low < 0.0 < high:
        return peak, False
    return _find_leverage(_FAR_TAIL, peak, low, high, 0.0, args), True


@kernel
def _loan_payoff(zF: float, c: Any) -> tuple[float, float]:
    """Rb / X from (24), and its slope in the log of a firm's leverage."""
    debt = 1.0 + c.sigFbar * zF  # X * cl / qo
    recovery = (1.0 - c.deltaF) * (_cdf(zF) - c.sigFbar * _pdf(zF)) / debt
    return _cdf(-zF) + recovery, -c.deltaF * _pdf(zF) * debt / c.sigFbar - recovery


@kernel
def _borrowing_gain(zF: float, price: float, exposure: float, c: Any) -> float:
    """(21) over X, where p = price * Rb and dp = exposure * dRb."""
    payoff, slope = _loan_payoff(zF, c)
    return price * payoff + exposure * slope - c.betaE * _cdf(-zF)


_find_borrowing = root_finder(_borrowing_gain)


@kernel
def _default_threshold(price: float, exposure: float, c: Any) -> float:
    """The lowest zF at which more debt stops paying, or NaN."""
    lowest, highest, steps = _FIRM_SCAN
    z = max(lowest, -(1.0 - 1e-9) / c.sigFbar)  # next to no debt
    step = (highest - z) / steps
    gain = _borrowing_gain(z, price, exposure, c)
    for _ in range(steps):
        following = _borrowing_gain(z + step, price, exposure, c)
        if gain > 0.0 >= following:
            return _find_borrowing(z, z + step, gain, following, 0.0, (price, exposure, c))
        z, gain = z + step, following
    return math.nan


@kernel
def _solve(c: Any, y: Any) -> bool:
    y.Rb = 1.0
    interior = False
    failed_loans = kept = exposure = slope = math.nan
    for _ in range(_MAX_ROUNDS):
        y.zR, interior = _violation_threshold(y.Rb, c)
        y.bl = (1.0 - c.psibar) * y.Rb + c.gamma * c.sigB * y.zR
        y.zB = (y.bl - (1.0 - c.kappa) * y.Rb) / c.sigB
        y.piB, y.piR = _cdf(y.zB), _cdf(y.zR)
        fined = (y.piR - y.piB) * c.kappa
        marginal_fine = _pdf(y.zR) * c.kappa * y.Rb / (c.gamma * c.sigB)
        failed_loans = y.Rb * y.piB - c.sigB * _pdf(y.zB)
        kept = y.Rb - failed_loans - fined * y.Rb
        price = c.beta * (kept + marginal_fine * y.bl) / y.Rb  # (34)
        exposure = c.beta * (1.0 - y.piB + (1.0 - c.psibar) * marginal_fine - fined)  # (35)
        y.zF = _default_threshold(price, exposure, c)
        payoff, slope = _loan_payoff(y.zF, c)
        y.X = (c.mu + 1.0 / c.beta - 1.0) / (1.0 - (1.0 - c.mu) * price * payoff)
        change, y.Rb = abs(payoff * y.X - y.Rb), payoff * y.X
        y.p = price * y.Rb
        if not (change > 1e-14 * y.Rb > 0.0):
            break

    y.R = (1.0 - c.xi) / c.beta
    y.Z = y.q = y.hf = y.vn = 1.0
    y.qo, y.sigF, y.psi = 1.0 - c.delta, c.sigFbar, c.psibar
    y.coupon = 1.0 / c.beta - 1.0
    y.cl = y.qo * (1.0 + y.sigF * y.zF) / y.X
    y.piF = _cdf(y.zF)
    y.dRb = slope * y.X / y.cl
    y.dp = exposure * y.dRb
    failed_capital = y.piF - y.sigF * _pdf(y.zF)
    y.Rk = 1.0 + y.cl**2 * y.dp - c.betaE * y.qo * (1.0 - failed_capital)  # (22)

    # Per unit of capital; the supply of labour (3) then sets the scale.
    net_worth = y.qo * (1.0 - failed_capital) - (1.0 - y.piF) * y.X * y.cl
    entrepreneurs = net_worth + y.p * y.cl + y.Rk - 1.0
    lost = c.deltaF * y.qo * failed_capital + c.deltaB * failed_loans * y.cl
    households = y.Rk / c.alpha - c.delta - lost - entrepreneurs
    intensity = (c.alpha / y.Rk) ** (1.0 / (1.0 - c.alpha))  # K / L
    y.w = (1.0 - c.alpha) * intensity**c.alpha
    y.L = (y.w / (c.eta * households * intensity)) ** (1.0 / (1.0 + c.nu))
    y.K = intensity * y.L
    y.Y, y.I, y.B = y.Rk / c.alpha * y.K, c.delta * y.K, y.cl * y.K
    y.NF, y.CE, y.C = net_worth * y.K, entrepreneurs * y.K, households * y.K
    y.Ctot, y.D = y.C + y.CE, y.bl * y.B
    y.N = y.B * (kept - (1.0 - y.piB) * y.bl)
    y.F = y.N + y.D / y.R - y.p * y.B
    y.spread, y.chargeoff = 4.0 * (y.X / y.p - y.R), 4.0 * (1.0 - y.Rb / y.X)
    y.lev = y.p / (y.p - y.bl / y.R)

    for value in (y.X, y.p, y.Rk, y.K, y.B, y.D, y.C, y.CE, y.N, y.lev):
        if not 0.0 < value < math.inf:
            return False
    return interior
