"""What a player could gain by deviating from given strategies for one quarter.

Nothing here uses the solver's value functions, first-order condition, window or cap. The values
are those of following the strategies, and the bank's alternatives are searched over their whole
range.
"""

import math
from typing import Any

import numpy as np

from creditsweep.model import Array
from creditsweep.models.credit_line_runs.equations import (
    Quarter,
    clip,
    highest_issuance,
    loans,
    lowest_issuance,
    quarter,
    run_sensitivity,
)
from creditsweep.models.credit_line_runs.grid import Outlook, expected_w, look_ahead
from creditsweep.models.credit_line_runs.stage_game import bank_value, promise_value
from creditsweep.models.credit_line_runs.strategies import Strategies
from creditsweep.numerics.jit import kernel
from creditsweep.numerics.maxima import maximiser

_SCANNED = 32
_TOLERANCE = 1e-7


@kernel
def deviation_gains(p: Any, plan: Strategies, v: Array, w: Array, where: Array) -> Array:
    """The gains of the bank (row 0) and of a borrower (row 1) at the states marked in `where`."""
    gains = np.zeros((2, len(v)))
    for z in range(2):
        q = quarter(p, z)
        ahead = look_ahead(plan.grid, q, v, w, False)
        for s in range(z, len(v), 2):
            if where[s]:
                e = plan.grid.bottom + plan.grid.step * (s // 2)
                Ew = expected_w(ahead, plan.e_next[s])
                gains[0, s] = _bank_gain(p, q, ahead, e, plan.l[s], plan.d[s])
                gains[1, s] = _borrower_gain(p, q, Ew, plan.x[s], plan.d[s])
    return gains


@kernel
def _deviation_value(d: float, p: Any, q: Quarter, ahead: Outlook, e: float, l: float) -> float:
    """Borrowers see a deviation before they draw only if the bank can commit."""
    if p.commit and d < 0.0:
        return promise_value(d, p, q, ahead, e)
    return bank_value(d, p, q, ahead, e, l)


_climb = maximiser(_deviation_value)


@kernel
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
