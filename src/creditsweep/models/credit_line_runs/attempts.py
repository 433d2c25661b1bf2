"""The numerical settings that are tried for a point, and the check of each on a second grid."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from creditsweep.models.credit_line_runs.declaration import GRID_TOLERANCE, MODEL
from creditsweep.models.credit_line_runs.equations import BAD, GOOD, frequency
from creditsweep.models.credit_line_runs.equilibrium import Equilibrium, mean_issuance_on, solve_on
from creditsweep.models.credit_line_runs.explosion import (
    INFINITE,
    calm_lending,
    explodes,
    prospects,
)
from creditsweep.models.credit_line_runs.grid import (
    ABOVE,
    ACROSS,
    NARROW,
    Grid,
    crowded_grid,
    equity_grid,
)

_HEADROOM = 0.35  # of the grid above the calm equity ratio; with less, its top distorts the play
_LEGROOM = 0.45  # below it, on a grid whose bottom is raised
_NEGATIVE_EQUITY = -0.15
_MOST_CELLS = 1400  # a grid that would have more at the user's step gets a wider one
_HIGHEST_CAP = 0.99
# A second grid's step, relative to the first's. The next is tried only if one finds no answer.
_OTHER_STEPS = (0.8, 1.2, 0.55, 0.45)
# An error in proportion to the step shows at only a fifth of its size on the first of those. So a
# difference of over a fifth of the tolerance is measured again, on a much finer grid.
_MUCH_FINER = 0.3
_OTHER_HEADROOM = 0.05

_EXPLOSIVE = MODEL.code("explosive")
_NO_CONVERGENCE = MODEL.code("no_convergence")
_LEAVES_GRID = MODEL.code("leaves_grid")
_PROFITABLE_DEVIATION = MODEL.code("profitable_deviation")
_NO_BORROWER_VALUE = MODEL.code("no_borrower_value")
_NO_STORAGE_RANGE = MODEL.code("no_storage_range")
_GRID_DEPENDENT = MODEL.code("grid_dependent")


class Attempt(NamedTuple):
    """The bottom of the grid, and factors on the user's step, `run_cap` and `slope_window`."""

    number: int  # which is stored, and so permanent
    bottom: float = 0.0
    step: float = 1.0
    cap: float = 1.0
    window: float = 1.0
    rule: int = ACROSS  # the first window rule, if there is a requirement
    crowded: bool = False  # whether the grid starts at the requirement, with most nodes near it


# The last retries, by whether the economy reaches a leverage requirement.
_SLACK = (Attempt(4, cap=1.4, window=1.5, rule=ABOVE), Attempt(5, cap=1.4, window=4, rule=ABOVE))
_BINDING = (Attempt(6, window=0.25, rule=ABOVE), Attempt(7, cap=1.8, window=0.5, rule=ABOVE))


class Answer(NamedTuple):
    """A point's status and, if that is 0, its equilibrium."""

    status: int
    found: Equilibrium | None = None
    attempt: int = 0
    grid_difference: float = math.nan


def solve_point(p: Any) -> Answer:
    """The first attempt that passes every check, or else the status of the first of all."""
    if not p["kappa_low"] < p["r_b"] + p["r_x"]:
        return Answer(_NO_STORAGE_RANGE)
    if explodes(p):
        return Answer(_EXPLOSIVE)
    first = _try(p, Attempt(0))
    if first.status and p["retries"]:
        for attempt in _retries(p, first):
            if not (answer := _try(p, attempt)).status:
                return answer
    return Answer(first.status) if first.status else first


def _retries(p: Any, first: Answer) -> Iterator[Attempt]:
    """What may cure a failure, with the smallest changes first."""
    if first.status == _NO_BORROWER_VALUE:
        return
    cycles = first.status == _NO_CONVERGENCE
    if not p["e_req"] and (first.status == _LEAVES_GRID or (cycles and not _calm_equity(p))):
        yield Attempt(1, bottom=_NEGATIVE_EQUITY)
    if first.status == _LEAVES_GRID:
        return
    if cycles and _calm_equity(p) > _LEGROOM:  # far below it, losses can snowball without limit
        yield Attempt(2, bottom=_calm_equity(p) - _LEGROOM)
    binds = first.found.reaches(p["e_req"]) if first.found else p["e_req"] > _calm_equity(p)
    binds = binds and p["e_req"] > 0
    inexact = first.status in (_GRID_DEPENDENT, _PROFITABLE_DEVIATION)
    if inexact and first.found and first.found.leans_on(p["e_req"]):
        yield Attempt(8, crowded=True)
    elif first.status == _GRID_DEPENDENT or (cycles and not binds):
        if cycles:  # which can be the luck of one grid
            yield Attempt(3, step=0.8)
        yield Attempt(3, step=0.5)
    yield from _BINDING if binds else _SLACK


def _try(given: Any, attempt: Attempt) -> Answer:
    p = given.copy()
    p["x_cap"] = max(min(attempt.cap * p["x_cap"], _HIGHEST_CAP), p["x_cap"])
    p["bw"] *= attempt.window
    outcome = solve_on(p, _grid(p, attempt))
    if outcome.status or not outcome.found:
        return Answer(outcome.status, outcome.found)
    difference = _grid_difference(p, attempt, outcome.found)
    status = 0 if difference <= GRID_TOLERANCE else _GRID_DEPENDENT
    return Answer(status, outcome.found, attempt.number, difference)


def _grid_difference(p: Any, attempt: Attempt, found: Equilibrium) -> float:
    """The most by which mean credit growth changes on another grid, solved from the start."""
    if found.plan.grid.window_rule != ACROSS:  # that rule has been found wanting already
        attempt = attempt._replace(rule=max(attempt.rule, NARROW))
    # A buffer of a tenth of a step moves bad-state growth by the whole tolerance. Two evenly spaced
    # grids would both miss it, and agree.
    if found.leans_on(p["e_req"]):
        attempt = attempt._replace(crowded=True)

    def on(step: float) -> float | None:
        issuance = mean_issuance_on(p, _grid(p, attempt, step, _OTHER_HEADROOM))
        return None if issuance is None else found.distance(issuance)

    difference = next((x for x in map(on, _OTHER_STEPS) if x is not None), math.inf)
    if GRID_TOLERANCE / 5 < difference <= GRID_TOLERANCE:
        return max(difference, on(_MUCH_FINER) or 0.0)
    return difference


def _grid(p: Any, attempt: Attempt, finer: float = 1.0, taller: float = 0.0) -> Grid:
    """A grid with the user's step, and at least the user's height."""
    requirement, bottom = float(p["e_req"]), attempt.bottom
    rule = attempt.rule if requirement else ACROSS
    top = max(p["e_max"], max(_calm_equity(p), requirement) + _HEADROOM)
    if requirement and prospects(p, p["gamma"]) == INFINITE:
        bottom, rule = requirement, ABOVE  # the states below it would explode
    step = max(p["e_max"] / (p["nodes"] - 1.0), (top - bottom) / _MOST_CELLS)
    step *= attempt.step * finer
    if attempt.crowded:
        return crowded_grid(math.ceil((top - bottom) / step), requirement, float(top + taller))
    return equity_grid(float(step), bottom, top + taller, requirement, rule)


def _calm_equity(p: Any) -> float:
    """The ratio, up to 1, with the best return on equity if there were no runs or adjustment."""
    squared = 0.0
    for z in (GOOD, BAD):
        l, margin = calm_lending(p, z)
        squared += frequency(p, z) * (l * l - margin / p["gamma"])
    return math.sqrt(min(max(squared, 0.0), 1.0))
