"""Whether given strategies are an equilibrium in the states that the economy visits.

Nothing here uses the solver's value functions, first-order condition or window. The values are
those of following the strategies, and the bank's alternatives are searched over their whole range.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.credit_line_runs.declaration import MODEL
from creditsweep.models.credit_line_runs.equations import (
    ROUNDING,
    Quarter,
    clip,
    highest_issuance,
    loans,
    lowest_issuance,
    quarter,
    run_sensitivity,
)
from creditsweep.models.credit_line_runs.grid import (
    STRAIGHT,
    Outlook,
    equity_at,
    equity_ratios,
    expected_w,
    look_ahead,
)
from creditsweep.models.credit_line_runs.stage_game import bank_value, promise_value
from creditsweep.models.credit_line_runs.strategies import Strategies, given_state
from creditsweep.numerics.jit import kernel, reading_kernel
from creditsweep.numerics.maxima import maximiser

VISITED = 1e-9  # the least probability of a visited node, given the state

_MOST_OFF_GRID = 0.01
_BUFFER = 0.01
_SCANNED = 32
_TOLERANCE = 1e-7

_RUN_CAP_BINDS = MODEL.code("run_cap_binds")
_LEAVES_GRID = MODEL.code("leaves_grid")
_REQUIREMENT_NOT_MET = MODEL.code("requirement_not_met")
_PROFITABLE_DEVIATION = MODEL.code("profitable_deviation")
_NO_BORROWER_VALUE = MODEL.code("no_borrower_value")


class Certificate(NamedTuple):
    """A status, and the largest gains from deviating, which are infinite if not searched for."""

    status: int
    bank_gain: float
    borrower_gain: float
    off_grid: float  # the share of quarters that end off the grid
    borrower_value: float

    @property
    def gain(self) -> float:
        """The most that anybody gains."""
        return max(self.bank_gain, self.borrower_gain)


def certify(
    p: Any, plan: Strategies, v: Array, w: Array, steady: float, mass: Array
) -> Certificate:
    """Judge the strategies, given their values, steady state and long-run distribution."""
    grid, requirement = plan.grid, p["e_req"]
    e, visited = equity_ratios(grid), given_state(mass) > VISITED
    off_grid = float(mass[~((grid.bottom <= plan.e_next) & (plan.e_next <= grid.top))].sum())
    borrower_value = float((mass * w).sum())
    gains = [math.inf, math.inf]
    if plan.capped[visited].any():
        status = _RUN_CAP_BINDS
    elif requirement and (plan.e_next[visited] < requirement).any():
        status = _REQUIREMENT_NOT_MET
    elif not (off_grid <= _MOST_OFF_GRID and grid.bottom - ROUNDING < steady < grid.top):
        status = _LEAVES_GRID
    elif not borrower_value > 0.0:
        status = _NO_BORROWER_VALUE
    else:
        # A bank that never leaves the requirement would pass even if a buffer paid, provided that
        # its strategy wasted one. So the states just above it are checked too.
        if requirement and (bound := visited & (e < requirement + ROUNDING)).any():
            above = np.arange(len(e)) >= bound.argmax()
            visited |= above & (e < requirement + _BUFFER + ROUNDING)
        largest = deviation_gains(p, plan, v, w, visited).max(axis=1, initial=0.0)
        gains = np.where(np.isnan(largest), math.inf, largest).tolist()
        status = (
            0 if max(gains) <= p["epsilon"] and max(gains) < math.inf else _PROFITABLE_DEVIATION
        )
    return Certificate(status, gains[0], gains[1], off_grid, borrower_value)


@kernel
def deviation_gains(p: Any, plan: Strategies, v: Array, w: Array, where: Array) -> Array:
    """The gains of the bank (row 0) and of a borrower (row 1) at the states marked in `where`."""
    gains = np.empty((2, len(v)))
    for z in range(2):
        q = quarter(p, z)
        ahead = look_ahead(plan.grid, q, v, w, STRAIGHT)
        for s in range(z, len(v), 2):
            gains[0, s] = gains[1, s] = 0.0
            if where[s]:
                e = equity_at(plan.grid, s)
                Ew = expected_w(ahead, plan.e_next[s])
                gains[0, s] = _bank_gain(p, q, ahead, e, plan.l[s], plan.d[s])
                gains[1, s] = _borrower_gain(p, q, Ew, plan.x[s], plan.d[s])
    return gains


@reading_kernel
def _deviation_value(d: float, p: Any, q: Quarter, ahead: Outlook, e: float, l: float) -> float:
    """Borrowers see a deviation before they draw only if the bank can commit."""
    if p.commit and d < 0.0:
        return promise_value(d, p, q, ahead, e)
    return bank_value(d, p, q, ahead, e, l)


_climb = maximiser(_deviation_value)


@reading_kernel
def _bank_gain(p: Any, q: Quarter, ahead: Outlook, e: float, l: float, d: float) -> float:
    """Scan cuts and issuance separately, as the tax puts a kink between them; refine each peak."""
    played = bank_value(d, p, q, ahead, e, l)
    if p.commit:
        l = loans(q, clip(q.a, 0.0, 1.0))
    args = (p, q, ahead, e, l)
    lowest, highest = lowest_issuance(p, l), highest_issuance(p, q, e, l)
    best = played
    for low, high in ((lowest, min(highest, 0.0)), (0.0, highest)):
        if low > high:
            continue
        intervals = math.ceil(_SCANNED * (high - low) / (p.d_max - p.d_min)) + 1
        step = (high - low) / intervals
        before, here = -math.inf, _deviation_value(low, *args)
        for i in range(intervals + 1):
            after = _deviation_value(low + (i + 1) * step, *args) if i < intervals else -math.inf
            if here > before and here >= after:
                peak = _climb(low, high, low + i * step, step / 2.0, _TOLERANCE, args)[1]
                best = max(best, max(here, peak))
            before, here = here, after
    return best - played


@kernel
def _borrower_gain(p: Any, q: Quarter, Ew: float, x: float, d: float) -> float:
    """The borrower at the threshold of equation 11 has the most to gain from switching."""
    cut_probability = -d / (1.0 - loans(q, x)) if d < 0.0 else 0.0
    from_drawing = q.S * (q.a + run_sensitivity(p, q, Ew) * cut_probability - x)
    return max(from_drawing if x < 1.0 else 0.0, -from_drawing if x > 0.0 else 0.0)
