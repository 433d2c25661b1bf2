"""What a sweep adds to a vectorised function of the user's, and what it saves over a call a point.

The function runs in a worker, so these are wall times on one thread, with the worker started.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

import creditsweep
from benchmarks.harness import Measurement
from creditsweep.own.loading import load

FILE = """
import numpy as np
import creditsweep as cs

def solve(x, y):
    z = x * y
    for _ in range({rounds}):
        z = np.sqrt(z + y)
    return {{"z": z}}

MODEL = cs.define_model(
    "timed",
    solve,
    parameters=[cs.Parameter("x", "x", 1.0, "x"), cs.Parameter("y", "y", 1.0, "y")],
    outputs=[cs.Output("z", "z")],
    vectorised={vectorised},
    seconds_per_point=5e-6,
)
"""
SIDE = 1000
BLOCK = 40_000  # the bare function is given arrays that fit the processor's cache, as ours is


def seconds(work, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def swept(path, rows):
    """The seconds a point of a sweep."""
    grid = {"x": {"start": 1, "stop": 2, "num": rows}, "y": {"start": 1, "stop": 2, "num": SIDE}}
    creditsweep.solve(path)
    sweep = seconds(lambda: creditsweep.sweep(path, grid=grid, threads=1, progress=False))
    return sweep / (rows * SIDE)


def bare(path):
    x, solve = np.linspace(1, 2, BLOCK), load(path).module.solve
    return seconds(lambda: solve(x, x), 5) / BLOCK


def run():
    with tempfile.TemporaryDirectory() as folder:

        def written(name, rounds, vectorised=True):
            (path := Path(folder, name)).write_text(
                FILE.format(rounds=rounds, vectorised=vectorised)
            )
            return path

        costly = written("costly.py", round(200 * 5e-6 / bare(written("probe.py", 200))))
        alone, ours = bare(costly), swept(costly, 200)
        detail = f"{ours * 1e6:.2f} µs a point against {alone * 1e6:.2f}"
        yield Measurement(
            "A vectorised sweep over the bare function", ours / alone, detail, at_most=1.2
        )
        each = swept(written("each.py", 0, vectorised=False), 50)
        together = swept(written("trivial.py", 0), 2000)
        detail = f"{together * 1e9:.0f} ns a point against {each * 1e9:,.0f}, on a trivial function"
        yield Measurement("Vectorised over a call for each point", each / together, detail)
