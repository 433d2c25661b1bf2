"""The global search for a type's best contract, and its credit surface.

What a face value brings the bank and costs the borrower does not depend on the required return.
So it is tabulated once, roughly, and each return only scans the table for peaks and refines them.
"""

import math
from typing import Any, cast

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.loan_pricing import contracts, tfp_firm
from creditsweep.models.loan_pricing.parameters import FIRM, HOUSEHOLD, TFP_FIRM
from creditsweep.models.loan_pricing.pareto import MARGINAL, ROUGH_ERROR, ROUGH_MARGINAL
from creditsweep.models.loan_pricing.repayment import (
    STATES,
    house_price,
    most_receipts,
    riskless_limit,
)
from creditsweep.numerics.jit import kernel, reading_kernel
from creditsweep.numerics.roots import root_finder

INTERIOR, KINK, NO_LOAN, ALL_PLEDGED = cast(list[int], np.arange(4))

_SCAN, _CONCAVE_SCAN = 48, 8
_SMALL_DEBTS = (1e-100, 1e-12, 1e-3, 0.2)  # as shares of the first debt in the scan
_KINK_WIDTH = 4e-16
_EDGE = 1e-9
_RARE = 28.0  # the scan ends where exp(-_RARE) of borrowers still repay
_FARTHEST = 25.0  # or at this log income, if income has no upper bound
_TOLERANCE = 1e-13  # in log debt
_MAX_STEPS = 200
_NEWTON_STEPS = 8  # after these, every second step halves the bracket

_DEBT, _NET, _MERIT, _FINE_MERIT, _CANDIDATE, _SHAPE = range(6)
TABLE_SHAPE = (len(_SMALL_DEBTS) + _SCAN + 6 * STATES + 4, 6)


@kernel
def _margins(b: Any, D: float, precision: int) -> tuple[float, float, float]:
    """Net receipts, merit and the covenant."""
    if b.kind == TFP_FIRM:
        return (*tfp_firm.margins(b, D), 0.0)
    at = contracts.margins(b, D, precision)
    return at.net, at.merit, at.covenant


@kernel
def _gap(b: Any, net: float, merit: float, C: float, log_C: float) -> float:
    if b.kind == TFP_FIRM:
        return tfp_firm.gap(b, net, merit, log_C)
    return contracts.gap(b, net, merit, C, log_C)


@kernel
def _ignores_default(b: Any) -> bool:
    return b.kind in (HOUSEHOLD, FIRM)


@kernel
def _debt_at(b: Any, price: float, t: float) -> float:
    """The debt at which the default threshold is the log income t."""
    return riskless_limit(b, price) + (1.0 - b.keep) * b.ymin * math.expm1(t)


@kernel
def _range(b: Any) -> tuple[float, float, float]:
    """The debt at which default starts, the end of the scan, and the most debt considered."""
    start, far, top = math.inf, 0.0, 0.0
    reach = min(b.span, _RARE / b.alpha, _FARTHEST if b.span == math.inf else math.inf)
    for state in range(STATES):
        price, chance = house_price(b, state)
        if chance > 0.0:
            start = min(start, riskless_limit(b, price))
            far = max(far, _debt_at(b, price, reach), b.zeta * price)
            top = max(top, _debt_at(b, price, b.span) * (1.0 - _EDGE), b.zeta * price)
    if b.kind == HOUSEHOLD:
        far = top = b.y1 + b.written_down
    elif b.kind == FIRM:
        # A firm owes no more than its loan produces, and its loan is at most D / C.
        bound = (b.A * b.least_return**-b.gamma) ** (1.0 / (1.0 - b.gamma))
        far = top = min(max(2.0 * bound, 1e-100), 1e200)
    elif top == math.inf:
        far = top = max(far, (1.0 - b.keep) * b.ymin + b.floor)
    return start, min(far, top), top


@reading_kernel
def _insert(b: Any, table: Array, D: float, top: float) -> None:
    """Add a debt to the table, which stays sorted."""
    if 0.0 < D <= top:
        k = b.nodes
        while k > 0 and table[k - 1, _DEBT] > D:
            k -= 1
        if k == 0 or table[k - 1, _DEBT] < D:
            for later in range(b.nodes, k, -1):
                table[later, _DEBT] = table[later - 1, _DEBT]
            table[k, _DEBT] = D
            b.nodes += 1


@reading_kernel
def tabulate(b: Any, table: Array) -> None:
    """Fill a type's table, with a row on each side of every kink."""
    limit, far, top = _range(b)
    start = max(limit, 0.0)
    scale = (1.0 - b.keep) * b.ymin + start - limit
    b.nodes = 0
    for share in _SMALL_DEBTS:
        _insert(b, table, share * min(start if start > 0.0 else 1e-3 * scale, top), top)
    # Steps in log income start small, since most of the curvature is where default starts.
    steps = _CONCAVE_SCAN if _ignores_default(b) and b.cz == math.inf else _SCAN
    width = math.log1p(max(far - start, 0.0) / scale)
    for k in range(1, steps):
        _insert(b, table, start + scale * math.expm1(width * (k / steps) ** 2), top)
    for D in (far, top):
        _insert(b, table, D, top)
    for state in range(STATES):
        price, chance = house_price(b, state)
        if chance > 0.0:
            safe, covered = riskless_limit(b, price), b.zeta * price
            certain = _debt_at(b, price, b.span)
            for D in (
                safe,
                safe * (1.0 + _KINK_WIDTH),
                covered,
                covered * (1.0 + _KINK_WIDTH),
                certain * (1.0 - _EDGE),
                certain * (1.0 + _EDGE),
            ):
                _insert(b, table, D, top)
    for k in range(b.nodes):
        table[k, _NET], table[k, _MERIT], _ = _margins(b, table[k, _DEBT], ROUGH_MARGINAL)
        table[k, _FINE_MERIT] = math.nan  # until it is needed


@kernel
def _describe(b: Any, D: float, C: float, shape: int, terms: Any) -> tuple[float, float]:
    """Fill in the terms at a debt, and return the gap and Newton's step in log debt."""
    interior = shape == INTERIOR
    terms.debt, terms.required_return = D, C
    if b.kind == TFP_FIRM:
        gap, steepness = tfp_firm.describe(b, D, C, interior, terms)
    else:
        gap, steepness = contracts.describe(b, D, C, interior, terms)
    terms.error = abs(gap / steepness) if interior else 0.0
    return gap, gap / steepness


@kernel
def _refine(
    b: Any, left: float, right: float, at_left: float, at_right: float, C: float, terms: Any
) -> float:
    """The debt between two rows at which the gap is 0, with its terms left in `terms`."""
    D, step = left, math.log(right / left) * at_left / (at_left - at_right)
    if left < terms.debt < right:
        # `terms` holds the contract at the last premium tried.
        D, step = terms.debt, terms.debt_elasticity * math.log(C / terms.required_return)
    for count in range(_MAX_STEPS):
        trial = D * math.exp(step)
        if not left < trial < right or (count > _NEWTON_STEPS and count % 2):
            trial = math.sqrt(left) * math.sqrt(right)
        D = trial
        gap, step = _describe(b, D, C, INTERIOR, terms)
        if abs(step) < _TOLERANCE or not left < D < right:
            break
        if (gap > 0.0) == (at_left > 0.0):
            left = D
        else:
            right = D
    return D


@kernel
def _value(b: Any, D: float, C: float) -> float:
    net, _, z = _margins(b, D, ROUGH_MARGINAL) if math.isfinite(D) else (most_receipts(b), 0.0, 0.0)
    return tfp_firm.value(b, D, net, C) if b.kind == TFP_FIRM else contracts.value(b, D, net, z, C)


@reading_kernel
def best_contract(b: Any, table: Array, C: float, terms: Any) -> int:
    """Fill in the borrower's best contract of all that earn C, and return its shape."""
    count, log_C = 0, math.log(C)
    left, before, described = 0.0, math.inf, math.nan
    for k in range(b.nodes):
        D, gap = table[k, _DEBT], _gap(b, table[k, _NET], table[k, _MERIT], C, log_C)
        if abs(gap) < ROUGH_ERROR:
            if math.isnan(table[k, _FINE_MERIT]):
                table[k, _FINE_MERIT] = _margins(b, D, MARGINAL)[1]
            gap = _gap(b, table[k, _NET], table[k, _FINE_MERIT], C, log_C)
        # A burdensome covenant may loosen as debt grows, and so turn a trough into a peak.
        if before > 0.0 >= gap or (b.psi > 0.0 and before <= 0.0 < gap):
            if k == 0:
                found, shape = D, NO_LOAN
            elif D - left <= 2.0 * _KINK_WIDTH * left:
                found, shape = left, KINK
            else:
                found, shape = _refine(b, left, D, before, gap, C, terms), INTERIOR
                described = found
            table[count, _CANDIDATE], table[count, _SHAPE] = found, shape
            count += 1
        left, before = D, gap
    if before > 0.0 or count == 0:
        table[count, _CANDIDATE], table[count, _SHAPE] = left, ALL_PLEDGED
        count += 1
    if b.span == math.inf and not _ignores_default(b):
        table[count, _CANDIDATE], table[count, _SHAPE] = math.inf, ALL_PLEDGED
        count += 1

    best, most = 0, -math.inf
    for k in range(count if count > 1 else 0):
        value = _value(b, table[k, _CANDIDATE], C)
        if value > most:
            best, most = k, value
    D, shape = table[best, _CANDIDATE], int(table[best, _SHAPE])
    if shape != ALL_PLEDGED and described != D:
        _describe(b, D, C, shape, terms)
    return shape


@kernel
def _surplus(D: float, b: Any, net: float) -> float:
    return _margins(b, D, ROUGH_MARGINAL)[0] - net


_break_even = root_finder(_surplus)


@reading_kernel
def offered_rate(b: Any, table: Array, C: float, l: float) -> float:
    """The lowest rate at which the bank earns C on a loan l, or NaN. This solves equation (7)."""
    Y = tfp_firm.output(b, l) if b.kind == TFP_FIRM else 1.0
    net = C * l / Y
    for k in range(1, b.nodes):
        before, after = table[k - 1, _NET] - net, table[k, _NET] - net
        if before < 0.0 <= after:
            D = _break_even(table[k - 1, _DEBT], table[k, _DEBT], before, after, 0.0, (b, net))
            return D * Y / l
    return math.nan
