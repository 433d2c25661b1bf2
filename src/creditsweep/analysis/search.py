"""A global search of the unit cube, for many independent problems at once.

Along one instrument, a scan finds the peaks, and the best few are refined by halving the step.
Nothing assumes smoothness, so an optimum may lie at a jump. Further instruments are nested: each
value of the first is scored by a whole search of the rest. That is costly, but it follows a curved
constraint or jump, at which a search of all instruments together stalls.

Settings are ranked first by how far they break the constraints, then by their loss, and a tie goes
to the lowest setting. A rule that does not bind leaves a plateau, and the peak just past its edge
is often narrower than the scan's step. So a refinement leans up or down, moves that way on a tie,
and finds the edge. A single scanned value may be all that shows of a plateau, so it gets both.

An inner search that ends against a constraint takes a last step towards it by interpolation.
Without that, its error would decide the choice of the outer one.
"""

import math
from collections.abc import Callable

import numpy as np

from creditsweep.modelling.model import Array

# From the problems' numbers and their settings to the violations and the losses. A setting
# without a result has an infinite violation, and one with room to spare may have a negative one.
Evaluate = Callable[[Array, Array], tuple[Array, Array]]

_PEAKS = 3  # that are refined, for each lean
_APPROACH = np.array([0.9, 0.99, 0.9999])  # shares of the interpolated way to a constraint


def minimise(evaluate: Evaluate, problems: int, size: int, scan: int, tolerance: float) -> Array:
    """The best `setting`, its `violation` and `loss`, and the scan's `unsolved` share."""
    fields = ("violation", "room", "loss", "unsolved")
    record = [("setting", "f8", (size,)), *((name, "f8") for name in fields)]

    def best(owner: Array, chosen: Array) -> Array:
        """The best records, given the values that are chosen for the first instruments."""
        if chosen.shape[1] < size:

            def extended(rows: Array, values: Array) -> Array:
                return best(owner[rows], np.column_stack([chosen[rows], values]))

            found = _along_one(extended, len(owner), scan, _halvings(scan, tolerance))
            found["room"] = 0  # this search has used it
            return found
        found = np.empty(len(owner), record)
        violation, found["loss"] = evaluate(owner, chosen)
        found["violation"] = np.maximum(violation, 0)
        found["room"] = np.maximum(-violation, 0) if size > 1 else 0
        found["unsolved"], found["setting"] = np.isinf(found["violation"]), chosen
        return found

    return best(np.arange(problems), np.empty((problems, 0)))


def evaluations(size: int, scan: int, tolerance: float) -> int:
    """Roughly how many settings are tried for one problem."""
    return (scan + 2 * _halvings(scan, tolerance)) ** size


def _halvings(scan: int, tolerance: float) -> int:
    return max(0, math.ceil(-math.log2(tolerance * (scan - 1))))


def _along_one(
    probe: Callable[[Array, Array], Array], problems: int, scan: int, halvings: int
) -> Array:
    def table(rows: Array, values: Array) -> Array:
        return probe(np.repeat(rows, values.shape[1]), values.ravel()).reshape(values.shape)

    everyone = np.arange(problems)
    grid = np.tile(np.linspace(0, 1, scan), (problems, 1))
    scanned = table(everyone, grid)
    down, up = (_peaks(scanned, _order(scanned, lean * grid)) for lean in (-1, 1))
    row, start, upward = np.nonzero(np.stack([down, up], axis=-1))
    lean = 2 * upward[:, None] - 1
    value, found = grid[row, start], scanned[row, start]

    def attempt(live: Array, steps: Array) -> Array:
        """Move some refinements by the best of their steps, if any helps. Return those tried."""
        sides = np.clip(value[live, None] + steps, 0, 1)
        values = np.column_stack([value[live], sides])
        # Until a tie parts them, the two refinements of one peak ask for the same values.
        own = np.append(True, (np.diff(row[live]) != 0) | (np.diff(value[live]) != 0))
        tried = table(row[live[own]], sides[own])[own.cumsum() - 1]
        records = np.column_stack([found[live], tried])
        pick = np.arange(len(live)), _order(records, lean[live] * values)[:, 0]
        value[live], found[live] = values[pick], records[pick]
        return tried

    step, live = 1 / (scan - 1), np.flatnonzero(np.isfinite(found["violation"]))
    for _ in range(halvings if len(live) else 0):
        step /= 2
        attempt(live, np.array([-step, step]))
    if len(live := np.flatnonzero(found["room"] > 0)):
        room = found["room"][live]
        beyond = attempt(live, np.array([-step, step]))["violation"]
        way = np.where(beyond > 0, [-step, step] / (1 + beyond / room[:, None]), 0).sum(axis=1)
        if (near := way != 0).any():
            attempt(live[near], way[near, None] * _APPROACH)
    order = np.lexsort((value, found["loss"], found["violation"], row))
    winners = found[order[np.searchsorted(row[order], everyone)]]
    winners["unsolved"] = scanned["unsolved"].mean(axis=1)
    return winners


def _order(records: Array, preference: Array) -> Array:
    """The columns of each row from best to worst."""
    return np.lexsort((-preference, records["loss"], records["violation"]))


def _peaks(scanned: Array, order: Array) -> Array:
    """A mask of each row's best values among those that beat both their neighbours."""
    rank = np.argsort(order, axis=1)
    padded = np.pad(rank, ((0, 0), (1, 1)), "edge")
    peak = (rank <= padded[:, :-2]) & (rank <= padded[:, 2:])
    peak &= np.isfinite(scanned["violation"]) | (rank == 0)
    better_peaks = np.take_along_axis(peak, order, axis=1).cumsum(axis=1)
    return peak & (np.take_along_axis(better_peaks, rank, axis=1) <= _PEAKS)
