"""The whole Snakemake workflow on `liquidity_regulation`, beside its bare kernel calls."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml

from benchmarks.harness import Measurement
from creditsweep.sweeps.context import Context
from creditsweep.sweeps.entry import Entry
from creditsweep.sweeps.resolve import resolve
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
    from creditsweep.models.liquidity_regulation.solver import solve

    plan, seconds = resolve(Entry.parse(sweep), Context()), 0.0
    plan.problem.solve(plan.columns(np.arange(1)), 1)
    for start in range(0, plan.points, 20_000):
        positions = np.arange(start, min(start + 20_000, plan.points))
        batch = plan.problem.batch(plan.columns(positions), len(positions))
        before = time.process_time()
        solve(batch)
        seconds += time.process_time() - before
    return seconds


def run():
    small, large = entry(100), entry(1000)
    kernels = kernel_seconds(large)
    million, two, one = workflow(small, 2), workflow(large, 2), workflow(large, 1)
    drawn = workflow(large, 2, figures=True)
    times = f"1 million points {million.wall:.1f} s, 10 million {two.wall:.1f} s, on two cores"
    yield Measurement("Time for ten times the points", two.wall / million.wall, times, at_most=11)
    peaks = f"{million.megabytes:.0f} MB at 1 million, {two.megabytes:.0f} MB at 10 million"
    peak = max(used.megabytes for used in (million, two, one, drawn))
    peaks += f", {drawn.megabytes:.0f} MB with figures"
    yield Measurement("Largest process in MB", peak, peaks, at_most=500)
    times = f"10 million points: {one.wall:.1f} s on one core, {two.wall:.1f} s on two"
    yield Measurement("Speed-up on two cores", one.wall / two.wall, times, at_least=1.7)
    times = f"kernels {kernels:.1f} s; workflow {two.cpu:.1f} s, {one.cpu:.1f} s on one core, "
    times += f"{drawn.cpu:.1f} s with figures"
    yield Measurement("CPU over that of the kernels", two.cpu / kernels, times, at_most=1.3)
    tiny, billion = (workflow(entry(10, n), 2, flags=["-n"]) for n in (2, 100))
    times = (
        f"160 points {tiny.wall:.2f} s; a billion {billion.wall:.2f} s, {billion.megabytes:.0f} MB"
    )
    yield Measurement(
        "Dry run of a billion points over a small one", billion.wall / tiny.wall, times
    )
