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
from project import ROOT, SNAKEMAKE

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
    disk: float  # all that is left, over the result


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
        wall, files = time.perf_counter() - start, Path(folder).rglob("*")
        sizes = {file: file.stat().st_size for file in files}
        disk = sum(sizes.values()) / sizes.get(Path(folder, "results/a.nc"), 1)
        return Used(wall, *map(float, done.stdout.split()[-2:]), disk)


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


def against_kernels(name, kernels, one, two):
    detail = f"{one.wall:.1f} s on one core, {two.wall:.1f} s on two"
    yield Measurement(f"{name}: speed-up on two cores", one.wall / two.wall, detail, at_least=1.75)
    for cores, used in (("one core", one), ("two cores", two)):
        title = f"{name}: CPU on {cores} over that of the kernels"
        detail = f"{used.cpu:.1f} s against {kernels:.1f} s"
        yield Measurement(title, used.cpu / kernels, detail, at_most=1.15)


def long_axes(*sizes):
    names = {"funding_floor": (0.02, 0.044), "fire_sale_slope": (0.5, 4)}
    grid = {
        name: {"start": a, "stop": b, "num": size}
        for (name, (a, b)), size in zip(names.items(), sizes, strict=False)
    }
    return {"model": "liquidity_regulation", "grid": grid}


def run():
    starter = yaml.safe_load((ROOT / "examples/starter.yaml").read_text())["sweeps"]
    (first,) = least(partial(workflow, *starter.values(), 2, figures=True), rounds=4)
    yield Measurement("the starter config, in seconds", first.wall, f"{first.cpu:.1f} s of CPU")

    tiny, billion = least(*(partial(workflow, entry(10, n), 2, flags=["-n"]) for n in (2, 100)))
    detail = f"{billion.wall:.2f} s and {billion.megabytes:.0f} MB, against {tiny.wall:.2f} s"
    yield Measurement("dry run of a billion points over 160", billion.wall / tiny.wall, detail)

    yield from against_kernels("10 million points", *least(*on_each_side(entry(1000)), rounds=2))
    shapes = {"five axes": entry(1000), "two": long_axes(4000, 2500), "one": long_axes(10**7)}
    for name, sweep in shapes.items():
        used = workflow(sweep, 2, figures=True)
        detail = f"{used.wall:.1f} s with figures and page; disk {used.disk:.3f} times the result"
        title = f"10 million points on {name}: largest process in MB"
        yield Measurement(title, used.megabytes, detail, at_most=300)

    axis = {"start": 0.08, "stop": 0.16, "num": 80}
    costly = {"model": "loan_maturity", "grid": {"capital_requirement": axis}}
    workflow({"model": "loan_maturity"}, 2)
    sides = least(*on_each_side(costly), rounds=1)
    yield from against_kernels("80 points of loan_maturity", *sides)
