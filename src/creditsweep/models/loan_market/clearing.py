"""Market clearing, equations (2) and (4), and the crisis of Section 5.1.

Banks require the return C = Rf + rho nu from a borrower type. The premium nu is 0 if
risk-weighted demand then fits within capacity, and otherwise makes the two equal. Profits rebuild
capacity: Lbar' = (1 + phi nu) Lbar.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from creditsweep.modelling.model import Array
from creditsweep.models.loan_market.declaration import code
from creditsweep.numerics.jit import kernel, reading_kernel

# What every contract reports. The last three derivatives are with respect to log C.
TERMS = (
    "loan",
    "rate",
    "loss_rate",
    "error",
    "risk_adjusted_elasticity",  # of -log l
    "rate_elasticity",  # of log R
    "loss_slope",  # of mu
)

_TOLERANCE = 1e-9
_LEAST_JUMP = 1e-6  # a smaller jump in log demand is put down to rounding
_MAX_STEPS = 200
_NEWTON_STEPS = 8  # after these, every second step halves the bracket
_LAST_PERIOD = 2000
_SPENT = 1e-9  # the share of relief that counts as none

_NO_LENDING = code("no_lending")
_CANNOT_CLEAR = code("market_cannot_clear")
_NO_CONVERGENCE = code("no_convergence")
_FUNDING_COST_NOT_POSITIVE = code("funding_cost_not_positive")
_RISK_WEIGHT_NEGATIVE = code("risk_weight_negative")


class Paths(NamedTuple):
    """The solution at some points, which run along the first axis of all but `spreads`."""

    residual: Array
    cumulative_premium: Array  # empty unless it is asked for
    premium: Array  # by period
    capacity: Array  # by period
    before: Array  # terms by borrower
    terms: Array  # by period and borrower, with a spare period at the end
    curve: Array  # terms by spread and borrower
    spreads: Array  # empty unless the contract curve is asked for


def crisis_solver(offer: Callable[..., int]) -> Callable[..., int]:
    """Build `solve(p, borrowers, tables, relief, decay, paths, i)`, which returns a status.

    `offer(b, table, C, relief, terms)` is a kernel that writes the contract of type `b` into the
    record `terms`, which holds zeros or an earlier contract to start from, and returns 0 or else a
    status. `table` is that type's row of `tables`, for `offer` to keep its own work in. The
    `relief` that it sees falls by the factor `decay` a period.
    """

    @reading_kernel
    def demand(
        nu: float, cost: float, borrowers: Array, tables: Array, relief: float, terms: Array
    ) -> tuple[int, float, float]:
        """A status, risk-weighted demand after the shock, and its fall per unit of premium."""
        for j in range(len(borrowers)):
            b = borrowers[j]
            status = offer(b, tables[j], _required_return(nu, cost, b), relief, terms[j])
            if status:
                return status, math.nan, math.nan
        total, slope = _add_up(nu, cost, borrowers, terms)
        return 0, total, slope

    @reading_kernel
    def clear(nu: float, capacity: float, args: tuple[Any, ...]) -> tuple[int, float, float, float]:
        """From a guess: a status, a binding premium, its error, and demand's semi-elasticity."""
        low, high = 0.0, math.inf
        for step in range(_MAX_STEPS):
            status, total, slope = demand(nu, *args)
            # A premium at which some type has no contract is taken to be too high.
            excess = -math.inf if status else math.log(total / capacity)
            if abs(excess) < (1e-13 if step < _NEWTON_STEPS else 1e-10):
                return 0, nu, abs(excess), slope / total
            if excess > 0.0:
                low = nu
            else:
                high = nu
            nu += excess * total / slope
            if not low < nu < high or (step > _NEWTON_STEPS and step % 2 and high < math.inf):
                nu = 0.5 * (low + high) if high < math.inf else 2.0 * low + 0.1
                if not low < nu < high:
                    break
        status = _NO_CONVERGENCE if abs(excess) < _LEAST_JUMP else _CANNOT_CLEAR
        return status, math.nan, math.nan, math.nan

    @reading_kernel
    def solve(
        p: Any, borrowers: Array, tables: Array, relief: float, decay: float, paths: Paths, i: int
    ) -> int:
        cost = p.Rf + p.dRf
        if not cost > 0.0:
            return _FUNDING_COST_NOT_POSITIVE
        capacity = 0.0
        before = paths.before[i]
        for j in range(len(borrowers)):
            b = borrowers[j]
            if b.rho + b.drho < 0.0:
                return _RISK_WEIGHT_NEGATIVE
            status = offer(b, tables[j], p.Rf, 0.0, before[j])
            if status:
                return status
            capacity += b.mass * b.rho * before[j].loan
        status, residual = _check(borrowers, before, 0.0)
        if status:
            return status
        capacity *= 1.0 - p.delta + p.recap * max(p.delta, 0.0)
        capacity *= (1.0 + p.dRf / p.Rf) ** -p.eta

        for k in range(len(paths.spreads)):
            for j in range(len(borrowers)):
                own = paths.curve[i, k, j]
                if offer(borrowers[j], tables[j], cost + paths.spreads[k], 0.0, own):
                    own.loan = own.rate = math.nan

        periods = paths.premium.shape[1]
        guess = cumulative = 0.0
        free = math.nan  # demand at no premium, kept while it does not change
        for t in range(_LAST_PERIOD):
            terms = paths.terms[i, min(t, periods)]
            for j in range(len(borrowers)):
                terms[j] = paths.terms[i, min(t - 1, periods), j] if t else before[j]
            args = (cost, borrowers, tables, relief, terms)
            status, nu, error = 0, 0.0, 0.0
            if relief > 0.0 or not free > capacity:
                if t == 0 and relief == 0.0 and p.dRf == 0.0:
                    # At no premium, every type would keep its contract from before the shock.
                    free, slope = _add_up(0.0, cost, borrowers, before)
                else:
                    status, free, slope = demand(0.0, *args)
                if guess == 0.0:
                    # Exact for one type with a constant elasticity and a risk weight of 1.
                    guess = cost * math.expm1(math.log(free / capacity) * free / (slope * cost))
            if free > capacity:
                guess = min(guess, p.Rf) if guess > 0.0 else 0.01
                status, nu, error, slope = clear(guess, capacity, args)
                guess = max(nu - math.log1p(p.phi * nu) / slope, 0.0)
            if not status:
                status, error = _check(borrowers, terms, error)
            if status:
                # A failure past the reported periods costs only the sum over all time.
                return status if t < periods else 0
            if t < periods:
                paths.premium[i, t], paths.capacity[i, t] = nu, capacity
                paths.residual[i] = residual = max(residual, error)
            cumulative += nu
            capacity *= 1.0 + p.phi * nu
            if t >= periods - 1:
                if not len(paths.cumulative_premium):
                    break
                if relief < _SPENT:
                    rest, error = _later_premiums(math.log(free / capacity), nu, p.phi)
                    if not error > 1e-10 * cumulative or t == _LAST_PERIOD - 1:
                        paths.cumulative_premium[i] = cumulative + rest
                        break
            if relief > 0.0:
                relief, free = relief * decay, math.nan
        return 0

    return solve


@kernel
def _required_return(nu: float, cost: float, b: Any) -> float:
    """C after the shock, at which funding has this cost."""
    return cost + (b.rho + b.drho) * nu


@reading_kernel
def _add_up(nu: float, cost: float, borrowers: Array, terms: Array) -> tuple[float, float]:
    """These contracts' risk-weighted loans after the shock, and their fall per unit of premium."""
    total = slope = 0.0
    for j in range(len(borrowers)):
        b, own = borrowers[j], terms[j]
        rho = b.rho + b.drho
        used = b.mass * rho * own.loan
        total += used
        slope += used * rho * own.risk_adjusted_elasticity / _required_return(nu, cost, b)
    return total, slope


@reading_kernel
def _check(borrowers: Array, terms: Array, error: float) -> tuple[int, float]:
    """A status for one date's contracts, and the largest of their errors and `error`."""
    lending = 0.0
    for j in range(len(borrowers)):
        own = terms[j]
        lending += borrowers[j].mass * own.loan
        size = lending + own.rate + own.risk_adjusted_elasticity + own.rate_elasticity
        if not (own.error <= _TOLERANCE and math.isfinite(size + own.loss_slope)):
            return _NO_CONVERGENCE, error
        error = max(error, own.error)
    return (0 if lending > 0.0 else _NO_LENDING), error


@kernel
def _later_premiums(gap: float, nu: float, phi: float) -> tuple[float, float]:
    """The sum of the premiums that follow `nu`, and the order of its error.

    Their log(1 + phi nu) add up to `gap`, the log of free demand over capacity, which is the exact
    form of Proposition 6. What the logarithm leaves out is nearly a geometric series.
    """
    if not gap > 0.0:
        return 0.0, 0.0
    growth = phi * nu
    ratio = gap / (gap + math.log1p(growth))
    rest = gap / phi * (1.0 + 0.5 * growth * ratio / (1.0 + ratio))
    return rest, gap * nu * (gap + growth) if phi > 0.0 else 0.0
