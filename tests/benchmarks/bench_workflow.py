"""The whole Snakemake workflow beside its bare kernel calls."""

import importlib
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml

from benchmarks.harness import Measurement
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import resolve
from project import SNAKEMAKE

# Run from a small process, since a child starts with its parent's peak memory.
_MEASURE = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
    "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
    "print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1000)"
)


class Used(NamedTuple):
    wall: float
    cpu: float
    megabytes: float  # of the largest process


def entry(floors, values=10):
    """A sweep of `floors` times `values`^4 points, with the default outputs."""
    ranges = {
        "liquidity_tail_index": (3, 8),
        "fire_sale_slope": (0.5, 4),
        "fire_sale_elasticity": (1, 3.5),
        "stable_funding_cost": (1.03, 1.05),
    }
    grid = {name: {"start": a, "stop": b, "num": values} for name, (a, b) in ranges.items()}
    floor = {"start": 0.02, "stop": 0.044, "num": floors}
    return {"model": "liquidity_regulation", "grid": {"funding_floor": floor, **grid}}


def workflow(sweep, cores, figures=False, flags=()):
    """One run in a new folder. The kernels are in the cache, as after any first run."""
    with tempfile.TemporaryDirectory() as folder:
        config = {"sweeps": {"a": sweep}, "figures": figures}
        Path(folder, "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
        command = [sys.executable, "-c", _MEASURE, *SNAKEMAKE, "--cores", str(cores), *flags]
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        start = time.perf_counter()
        done = subprocess.run(
            command, cwd=folder, env={**os.environ, "PATH": path}, capture_output=True, check=True
        )
        return Used(time.perf_counter() - start, *map(float, done.stdout.split()[-2:]))


def kernel_seconds(sweep):
    """The CPU time inside the model's solver alone, in blocks, keeping no result."""
    plan, seconds = resolve(Entry.parse(sweep), Context()), 0.0
    solve = importlib.import_module(plan.model.solver).solve
    plan.problem.solve(plan.columns(np.arange(1)), 1)
    for start in range(0, plan.points, 20_000):
        positions = np.arange(start, min(start + 20_000, plan.points))
        batch = plan.problem.batch(plan.columns(positions), len(positions))
        before = time.process_time()
        solve(batch)
        seconds += time.process_time() - before
    return seconds


def least(*tasks, rounds=3):
    """Each task's best of some interleaved rounds, since a shared machine's speed drifts."""
    results = [[task() for task in tasks] for _ in range(rounds)]
    return map(min, zip(*results, strict=True))


def on_each_side(sweep):
    return lambda: kernel_seconds(sweep), lambda: workflow(sweep, 1), lambda: workflow(sweep, 2)


def against_kernels(name, kernels, one, two, cost):
    detail = f"{one.wall:.1f} s on one core, {two.wall:.1f} s on two"
    yield Measurement(f"{name}: speed-up on two cores", one.wall / two.wall, detail, at_least=1.7)
    for cores, used in (("one core", one), ("two cores", two)):
        title = f"{name}: CPU on {cores} over that of the kernels"
        detail = f"{used.cpu:.1f} s against {kernels:.1f} s"
        yield Measurement(title, used.cpu / kernels, detail, at_most=cost)


def run():
    workflow(entry(2, 2), 2)  # fills the cache
    tiny, billion = least(*(partial(workflow, entry(10, n), 2, flags=["-n"]) for n in (2, 100)))
    detail = f"{billion.wall:.2f} s and {billion.megabytes:.0f} MB, against {tiny.wall:.2f} s"
    yield Measurement("dry run of a billion points over 160", billion.wall / tiny.wall, detail)

    small, kernels, one, large = least(lambda: workflow(entry(100), 2), *on_each_side(entry(1000)))
    drawn = workflow(entry(1000), 2, figures=True)
    detail = f"{large.wall:.1f} s ({drawn.wall:.1f} s with figures) against {small.wall:.1f} s"
    yield Measurement("10 million points over 1 million", large.wall / small.wall, detail, None, 11)
    peaks = [used.megabytes for used in (small, large, drawn)]
    detail = "{:.0f} at 1 million, {:.0f} at 10 million, {:.0f} with figures".format(*peaks)
    yield Measurement("largest process in MB", max(peaks), detail, at_most=500)
    yield from against_kernels("10 million points", kernels, one, large, cost=1.3)

    axis = {"start": 0.08, "stop": 0.16, "num": 80}
    costly = {"model": "loan_maturity", "grid": {"capital_requirement": axis}}
    workflow({"model": "loan_maturity"}, 2)
    yield from against_kernels(
        "80 points of loan_maturity", *least(*on_each_side(costly)), cost=1.15
    )
