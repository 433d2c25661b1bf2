"""A global search of the unit cube, for many independent problems at once.

A scan of a whole grid finds the peaks, and a pattern search refines the best few. Nothing assumes
smoothness, so an optimum may lie at a jump. Settings are ranked first by how far they break the
constraints, then by their loss, and a tie goes to the lowest setting.

A rule that does not bind leaves a plateau, and the peak just past its edge is often narrower than
the scan's step. So each search leans up or down, moves that way on a tie, and finds the edge.
"""

import itertools
from collections.abc import Callable

import numpy as np

from creditsweep.model import Array

# From the problems' numbers and their settings to the violations and the losses. A setting
# without a result has an infinite violation.
Evaluate = Callable[[Array, Array], tuple[Array, Array]]

_PEAKS = 3  # that are refined, for each lean
_MOST_ROUNDS = 300


def minimise(
    evaluate: Evaluate, problems: int, size: int, scan: int, tolerance: float
) -> tuple[Array, Array, Array]:
    """Each problem's best setting, its violation, and the share of the scan without a result."""
    grid = np.array(list(itertools.product(np.linspace(0, 1, scan), repeat=size)))
    everyone = np.arange(problems)
    scanned = _scores(evaluate, everyone, np.broadcast_to(grid, (problems, *grid.shape)))
    down, up = (_peaks(scanned, lean * grid.sum(axis=1), (scan,) * size) for lean in (-1, 1))
    owner, start = np.nonzero(down | up)
    lean = np.where(down[owner, start], -1, 1)
    setting, score = grid[start], scanned[:, owner, start]
    _refine(evaluate, owner, lean, setting, score, 0.5 / (scan - 1), tolerance)
    order = np.lexsort((setting.sum(axis=1), *score, owner))
    winner = order[np.searchsorted(owner[order], everyone)]
    return setting[winner], score[1, winner], np.isinf(scanned[1]).mean(axis=1)


def evaluations(size: int, scan: int, tolerance: float) -> int:
    """Roughly how many settings are tried for one problem."""
    rounds = 1.5 * np.log(tolerance * scan) / np.log(_shrink(size))
    return int(scan**size + 2 * max(rounds, 1) * len(_directions(size, 0)))


def _scores(evaluate: Evaluate, owner: Array, settings: Array) -> Array:
    """The losses and then the violations, which is the order that `lexsort` takes."""
    rows, columns, size = settings.shape
    violation, loss = evaluate(np.repeat(owner, columns), settings.reshape(-1, size))
    return np.array([loss, violation]).reshape(2, rows, columns)


def _peaks(scores: Array, preference: Array, shape: tuple[int, ...]) -> Array:
    """A mask of each problem's best grid points among those that beat all their neighbours."""
    order = np.lexsort((np.broadcast_to(-preference, scores[0].shape), *scores))
    rank = np.argsort(order, axis=1)
    nearby = rank.reshape(-1, *shape)
    for axis, length in enumerate(shape, 1):
        sides = (np.clip(np.arange(length) + step, 0, length - 1) for step in (-1, 0, 1))
        nearby = np.minimum.reduce([nearby.take(side, axis) for side in sides])
    peak = (rank == nearby.reshape(rank.shape)) & (np.isfinite(scores[1]) | (rank == 0))
    better_peaks = np.take_along_axis(peak, order, axis=1).cumsum(axis=1)
    return peak & (np.take_along_axis(better_peaks, rank, axis=1) <= _PEAKS)


def _refine(
    evaluate: Evaluate,
    owner: Array,
    lean: Array,
    setting: Array,
    score: Array,
    first_step: float,
    tolerance: float,
) -> None:
    """Improve `setting` and `score` in place."""
    size = setting.shape[1]
    step = np.where(np.isfinite(score[1]), first_step, 0.0)
    for turn in range(_MOST_ROUNDS):
        if not len(active := np.flatnonzero(step > tolerance / 2)):
            break
        here = setting[active, None]
        moves = np.clip(here + step[active, None, None] * _directions(size, turn), 0, 1)
        trials = np.concatenate([here, moves], axis=1)
        scores = np.dstack([score[:, active], _scores(evaluate, owner[active], moves)])
        pick = np.lexsort((-lean[active, None] * trials.sum(axis=2), *scores))[:, 0]
        rows = np.arange(len(active))
        improved = (scores[:, rows, pick] != scores[:, :, 0]).any(axis=0)
        setting[active], score[:, active] = trials[rows, pick], scores[:, rows, pick]
        # In one dimension the optimum stays bracketed, so the step halves even after a gain.
        step[active] *= np.where(improved & (size > 1), 1.0, _shrink(size))


def _shrink(size: int) -> float:
    return 0.5 if size == 1 else 0.7


def _directions(size: int, turn: int) -> Array:
    """The axes, and directions that change each round so that a slanted constraint is followed."""
    slanted = np.random.default_rng(turn).normal(size=(4 * (size - 1), size))
    half = np.vstack([np.eye(size), slanted / np.linalg.norm(slanted, axis=1, keepdims=True)])
    return np.vstack([-half, half])
