"""Sweeps of Dynare files against Dynare's own loop of `set_param_value` and `stoch_simul`.

    python -m benchmarks.bench_dynare [PATH...] [--second PATH...] [--third PATH...]

A path is a model file or a folder of them, to be solved at the first, second or third order.
Without any, our own files are used. Dynare runs the MATLAB in them, so name only files that you
trust. Needs Debian's dynare and libopenblas0-serial.
"""

import argparse
import logging
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import creditsweep
from benchmarks.harness import Measurement, cpu_seconds
from creditsweep.sweeps.registry import load_model
from oracles import dynare

HERE = Path(__file__).with_name("dynare")
BANKS, REGIONS = dynare.ROOT / "examples/banks.mod", HERE / "regions.mod"
OURS = {
    1: [BANKS, dynare.DATA / "growth.mod", dynare.DATA / "sectors.mod", REGIONS],
    2: [BANKS, REGIONS],
    3: [BANKS],
}
PERIODS = 10_000
# For each order: its name, Dynare's options, our outputs, and the least speed-up on any file.
TASKS = {
    1: ("moments", "ar=1, nodecomposition", ["mean", "std", "autocorrelation"], 3),
    2: ("both welfares", "ar=0, nodecomposition", ["mean", "std", "conditional_mean"], 10),
    3: (f"{PERIODS:,} periods", f"ar=0, nodecomposition, pruning, periods={PERIODS}", ["std"], 5),
}

NEW_FILE = """
import re, sys, time, creditsweep
from pathlib import Path
for order in map(int, sys.argv[2:]):
    assert creditsweep.solve(sys.argv[1], order=order).status == 0
    print(time.process_time())
    creditsweep.sweep(sys.argv[1], fixed={"order": order}, grid={"seed": [0, 1, 2, 3]}, threads=2)
print(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
"""


def _sweep(path, name, values, threads=1, **keys):
    return creditsweep.sweep(
        path, grid={name: values}, hold="all", threads=threads, progress=False, **keys
    )


def _parameters(path):
    """The first parameter that moves the steady state, and the first that moves only the rest."""
    found = {}
    for p in load_model(str(path)).parameters:
        if p.name == "order" or p.name.startswith("stderr_") or len(found) == 2:
            break
        if p.default and not p.derived:
            ends = _sweep(path, p.name, [p.default, 0.99 * p.default], fixed={"order": 1})
            moves = [not np.allclose(*ends[x], equal_nan=True) for x in ("steady_state", "std")]
            if not ends.status.any() and any(moves):
                found.setdefault(moves[0], (p.name, p.default))
    return dict(found.values())


def _seconds_a_point(path, name, value, **keys):
    """Of a sweep that takes a quarter of a second, with its overheads and its failures."""
    points = 2
    while True:
        values = value * np.linspace(0.99, 1, points)
        seconds, result = cpu_seconds(lambda v=values: _sweep(path, name, v, **keys), repeats=1)
        if seconds > 0.2 and points > 2:
            return seconds / int((result.status == 0).sum())
        points = max(points + 1, int(points * min(0.3 / seconds, 30)))


def compare(path, order, simulate=True):
    """The lesser speed-up over the two kinds of parameter. Both sides read the same cut file."""
    task, options, outputs, least = TASKS[order]
    fixed = {"simulation_length": PERIODS} if order == 3 else {}
    if not simulate:
        task, options, fixed = "solution alone", "nomoments", {"simulation_length": 100}
    keys = {"fixed": fixed, "outputs": outputs}
    with TemporaryDirectory() as folder:
        copy = dynare.cut(path, folder, f"order={order}, irf=0, {options}")
        if not (parameters := _parameters(copy)):
            raise dynare.DynareError("no parameter can be swept")
        values = np.outer([*parameters.values()], np.linspace(0.99, 0.999, 6))
        script = (HERE / "time_loop.m").read_text()
        theirs = dynare.run(copy, script, parameters=np.array([*parameters], object), values=values)
        ratios, details = [], []
        for j, (name, value) in enumerate(parameters.items()):
            if (seconds := np.atleast_1d(theirs["seconds"])[j]) == np.inf:
                details.append(f"{name}: Dynare fails")
                continue
            ratios.append(seconds / (ours := _seconds_a_point(copy, name, value, **keys)))
            details.append(f"{name}: {ours * 1e3:.3g} ms against {seconds * 1e3:.3g}")
            if np.isfinite(theirs["std"].reshape(-1, len(parameters))[:, j]).any():
                result = _sweep(copy, name, values[j, :1], **keys)
                gap = max(_gap(result[x].values[0], theirs[x], j) for x in ("mean", "std"))
                details[-1] += f", moments within {gap:.0e}"
    if not ratios:
        raise dynare.DynareError("its loop fails")
    details += ["Dynare has no OpenBLAS"] * ("OpenBLAS" not in theirs["blas"])
    name = f"speed-up on {path.name}, order {order}, {task}"
    return Measurement(name, min(ratios), "; ".join(details), at_least=least)


def _gap(ours, theirs, column):
    theirs = theirs.real.reshape(len(ours), -1)[:, column]
    return np.nanmax(np.abs(ours - theirs), initial=0) / np.nanmax(np.abs(theirs), initial=1e-6)


def against_dynare(files):
    for order, paths in files.items():
        ratios = []
        for path in paths:
            try:
                yield (measured := compare(path, order))
                ratios.append(measured.value)
                if order == 3:
                    yield compare(path, order, simulate=False)
            except (creditsweep.ConfigError, dynare.DynareError) as error:
                print(f"{path.name} is not compared: {error}")
        if order == 1 and ratios:
            detail = f"{len(ratios)} files, from {min(ratios):.3g} to {max(ratios):.3g}"
            yield Measurement("median speed-up at order 1", statistics.median(ratios), detail, 20)


def two_cores(path, order):
    """By the clock, so it needs an idle machine."""
    name, value = next(iter(_parameters(path).items()))
    keys = {"fixed": {"order": order}, "outputs": TASKS[order][2]}
    points = 16 * int(1 + 0.15 / _seconds_a_point(path, name, value, **keys))
    times = {1: [], 2: []}
    axis = {"start": 0.99 * value, "stop": value, "num": points}
    for threads in (2, 1) * 3:
        start = time.perf_counter()
        _sweep(path, name, axis, threads, **keys)
        times[threads].append(time.perf_counter() - start)
    one, two = min(times[1]), min(times[2])
    detail = f"{points:,} points in {two:.2f} s against {one:.2f} s"
    return Measurement(f"two cores over one on {path.name}, order {order}", one / two, detail, 1.7)


def new_file():
    with TemporaryDirectory() as folder:
        path = Path(folder, "large.mod")
        path.write_text("@#define regions = 38\n" + REGIONS.read_text())
        output = subprocess.check_output([sys.executable, "-c", NEW_FILE, path, "1", "2"])
    seconds, _, kilobytes = map(float, output.split())
    detail = "230 variables with a numerical steady state, in a new process"
    yield Measurement("CPU seconds to a new file's first result", seconds, detail, at_most=5)
    detail = "the same model at orders 1 and 2, on two threads"
    yield Measurement("peak memory in MB", kilobytes * 1024 / 1e6, detail, at_most=500)


def run(files=OURS):
    logging.getLogger("creditsweep").setLevel(logging.ERROR)
    creditsweep.solve(BANKS, order=3, outputs="all", simulation_length=100)  # compiles the engine
    if shutil.which("octave"):
        yield from against_dynare(files)
    else:
        print("Not compared with Dynare: install Debian's dynare and octave.")
    if files is OURS:
        yield from (two_cores(BANKS, 1), two_cores(REGIONS, 2))
        yield from new_file()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    for flag in ("first", "--second", "--third"):
        parser.add_argument(flag, nargs="*", type=Path, default=[])
    named = {
        order: [f.resolve() for p in paths for f in (sorted(p.rglob("*.mod")) or [p])]
        for order, paths in enumerate(
            map(vars(parser.parse_args()).get, ("first", "second", "third")), 1
        )
    }
    for measurement in run(named if any(named.values()) else OURS):
        print(measurement, flush=True)
