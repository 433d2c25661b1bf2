"""The compiled solver against scipy's `quad` and `brentq`, one thread each."""

import numpy as np

from benchmarks.harness import Measurement, cpu_seconds, with_strongest
from creditsweep.modelling.model import Batch, Setup
from creditsweep.models.liquidity_regulation import solver
from creditsweep.models.liquidity_regulation.declaration import MODEL
from oracles import liquidity_regulation as oracle

POINTS, SCIPY_POINTS = 200_000, 200
RANGES = {
    "b": (3, 7.5),
    "R0": (1.03, 1.09),
    "gamma0": (0, 4),
    "gamma1": (1, 4),
    "rho": (0.85, 0.92),
    "E_min": (0.03, 0.04),
}
TOLERANCE = 1e-8  # what scipy is asked for: just enough to match to a relative 1e-7


def batch():
    rng = np.random.default_rng(0)
    points = np.empty(POINTS, MODEL.record_type())
    for p in MODEL.parameters:
        swept = p.symbol in RANGES
        points[p.symbol] = rng.uniform(*RANGES[p.symbol], POINTS) if swept else p.default
    setup = Setup({}, (), tuple(output.name for output in MODEL.outputs))
    return Batch(MODEL, setup, points, np.empty((POINTS, 0)), MODEL.coordinates(setup))


def speed_ups():
    block = batch()
    seconds, ours = cpu_seconds(lambda: solver.solve(block))
    assert not ours["status"].any()
    per_point = seconds / POINTS
    rows = [{symbol: float(p[symbol]) for symbol in RANGES} for p in block.points[:SCIPY_POINTS]]
    for name, scan in (
        ("scipy that scans 20 intervals for several roots", 20),
        ("scipy that assumes one root", 1),
    ):
        seconds, theirs = cpu_seconds(
            lambda scan=scan: [oracle.solve(**row, scan=scan, tolerance=TOLERANCE) for row in rows]
        )
        error = max(
            abs(result[regime][output] / ours[output][i, j] - 1)
            for i, result in enumerate(theirs)
            for j, regime in enumerate(oracle.REGIMES)
            for output in oracle.OUTPUTS
        )
        yield Measurement(
            f"speed-up over {name}",
            seconds / SCIPY_POINTS / per_point,
            f"{per_point * 1e6:.2f} us against {seconds / SCIPY_POINTS * 1e3:.2f} ms a point for "
            f"three regimes; largest relative difference {error:.1e}",
            at_least=200,
        )


def run():
    return with_strongest("liquidity_regulation", speed_ups())
