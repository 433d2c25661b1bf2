"""Least squares in the unit cube: a scan and CMA-ES for the global search, then a trust region."""

import warnings

import numpy as np

from creditsweep.analysis.moments import STEP, Box, Moments
from creditsweep.modelling.model import Array

_SCAN = 1024  # the most points of a scan, unless none of them solves
_LONGEST_SCAN = 2**16
_SPREAD = 0.2  # of the first generation, and the least distance between further starts
_STARTS = 4  # further ones, from the scan
_POLISH = 40  # iterations


def candidates(moments: Moments, box: Box, seed: int, evaluations: int) -> Array:
    """Polished points, the best first: from the start, from CMA-ES and from the scan's best."""
    scanned = _scan(moments, box, seed, evaluations)
    ranked = scanned[np.argsort(moments.loss(scanned), kind="stable")]
    starts = [box.start, _evolve(moments, ranked[0], seed, evaluations + 1 - len(scanned))]
    for _ in range(min(_STARTS, evaluations // (_POLISH * (2 * len(box.start) + 1)))):
        ranked = ranked[np.abs(ranked - starts[-1]).max(axis=1) > _SPREAD]
        starts += list(ranked[:1])
    found = np.array([polish(moments, start) for start in starts])
    return found[np.argsort(moments.loss(found), kind="stable")]


def polish(
    moments: Moments, start: Array, pinned: int | None = None, iterations: int = _POLISH
) -> Array:
    """The nearest minimum, perhaps with one parameter held."""
    from scipy.optimize import least_squares

    loose = np.arange(len(start)) != pinned

    def whole(x: Array) -> Array:
        point = start.copy()
        point[loose] = x
        return point

    inside = np.clip(start[loose], 1e-9, 1 - 1e-9)  # the method starts strictly inside the bounds
    if not (iterations and loose.any()) or np.isinf(moments.loss(whole(inside)[None])[0]):
        return start
    with np.errstate(all="ignore"):  # it divides by the slope of a flat direction
        found = least_squares(
            lambda x: moments(whole(x)[None])[0],
            inside,
            lambda x: np.nan_to_num(moments.jacobian(whole(x)))[:, loose],
            bounds=(0, 1),
            gtol=1e-14,
            max_nfev=iterations,
        )
    both = np.array([start, whole(found.x)])
    return both[moments.loss(both).argmin()]


def _scan(moments: Moments, box: Box, seed: int, evaluations: int) -> Array:
    """The start and a quarter of the evaluations, spread evenly. More, until a point solves."""
    from scipy.stats import qmc

    points, engine = box.start[None], qmc.Halton(len(box.start), rng=seed)
    size, most = min(_SCAN, evaluations // 4), min(_LONGEST_SCAN, evaluations)
    while count := min(size, most + 1 - len(points)):
        draws, half = engine.random(count), count // 2
        draws[:half] = box.unit(box.low + draws[:half] * (box.high - box.low))  # as if none is wide
        moments(draws)
        points = np.vstack([points, draws])
        if np.isfinite(moments.loss(points)).any():
            break
    return points


def _evolve(moments: Moments, start: Array, seed: int, evaluations: int) -> Array:
    size, random = len(start), np.random.default_rng(seed)
    best, least, generation = start, moments.loss(start[None])[0], 8 + 2 * size
    if evaluations < generation or np.isinf(least):
        return start
    with warnings.catch_warnings(action="ignore"):
        import cma

    options = {
        "bounds": [0, 1],
        "popsize": generation,
        "randn": lambda *shape: random.standard_normal(shape),
        "seed": np.nan,  # leave numpy's global generator alone
        "tolx": STEP,
        "tolflatfitness": 20,  # a generation may fail at every point
        "verbose": -9,
        "signals_filename": "",
    }
    # CMA-ES needs two dimensions, so a single parameter gets an idle partner.
    strategy = cma.CMAEvolutionStrategy(np.resize(start, max(size, 2)), _SPREAD, options)
    while strategy.countevals + generation <= evaluations and not strategy.stop():
        asked = strategy.ask()
        points = np.array(asked)[:, :size]
        losses = moments.loss(points)
        # Points without a result rank last, and among themselves by their distance from the best.
        failed = 1e30 * (1 + np.linalg.norm(points - best, axis=1))
        strategy.tell(asked, np.minimum(losses, failed).tolist())
        if losses.min() < least:
            best, least = points[losses.argmin()], losses.min()
    return best
