"""A whole sweep, to a NetCDF file, beside xyzpy calling scipy and xyzpy calling our kernel."""

import tempfile
import time
from functools import cache, partial

import numpy as np
import xarray as xr
import xyzpy

import creditsweep
from benchmarks.bench_workflow import entry, workflow
from benchmarks.harness import Measurement
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import resolve
from creditsweep.sweeps.design import axis_values
from oracles import liquidity_regulation as oracle

OUTPUTS = list(oracle.OUTPUTS)


@cache
def _one_point():
    plan = resolve(Entry.parse({**entry(2, 2), "outputs": OUTPUTS}), Context())
    return plan.problem.batch(plan.columns(np.arange(1)), 1)


def our_kernel(**values):
    """The leanest call for one point: a record that is made once, and no checks."""
    from creditsweep.models.liquidity_regulation.solver import solve

    batch = _one_point()
    for name, value in values.items():
        batch[name][0] = value
    results = solve(batch)
    return tuple(results[name][0] for name in OUTPUTS)


def with_xyzpy(function, sweep):
    """The result, and the better wall time of one process and of two."""
    runner = xyzpy.Runner(
        function,
        var_names=oracle.OUTPUTS,
        var_dims={oracle.OUTPUTS: ["regime"]},
        var_coords={"regime": list(oracle.REGIMES)},
    )
    grid = {name: axis_values(axis).tolist() for name, axis in sweep["grid"].items()}
    small = {name: values[:4] for name, values in grid.items()}

    def timed(combinations, **options):
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            result = runner.run_combos(combinations, verbosity=0, **options)
            result.to_netcdf(f"{folder}/result.nc")
            return time.perf_counter() - start, result

    choices = [{}, {"num_workers": 2}]
    for options in choices:  # start the workers and load the kernel
        timed(small, **options)
    return timed(grid, **min(choices, key=lambda options: timed(small, **options)[0]))


def _check(result, sweep):
    ours = creditsweep.sweep(**sweep, progress=False)
    for name in OUTPUTS:
        xr.testing.assert_allclose(result[name], ours[name], rtol=1e-6, atol=1e-9)
    return ours.status.size


def run():
    small, large = ({**entry(*size), "outputs": OUTPUTS} for size in ((10, 6), (100, 10)))
    scipy_seconds, result = with_xyzpy(partial(oracle.solve_point, scan=1), small)
    scipy_each = scipy_seconds / _check(result, small)
    kernel_seconds, result = with_xyzpy(our_kernel, large)
    points = _check(result, large)
    ours = workflow(large, 2).wall
    times = (
        f"a point takes {1e6 * scipy_each:.0f} us with scipy (measured on 12,960 points), "
        f"and {1e6 * kernel_seconds / points:.1f} us with our kernel"
    )
    yield Measurement(
        "Gain from the kernel, within xyzpy", scipy_each * points / kernel_seconds, times
    )
    times = f"{points:,} points: xyzpy {kernel_seconds:.1f} s, Snakemake with start-up {ours:.1f} s"
    yield Measurement("Gain from the pipeline, with our kernel", kernel_seconds / ours, times)
    times = f"xyzpy with scipy would take {scipy_each * points:.0f} s"
    yield Measurement("Both together", scipy_each * points / ours, times)
