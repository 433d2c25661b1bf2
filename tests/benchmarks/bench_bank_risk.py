"""The compiled solver against value iteration in numpy, one thread each.

A point is the market bank and the planner. The grids are the usual size for this model (80 states,
25,245 choices, 40 shocks), with rewards and transitions computed once. They are far less accurate
than the compiled solver, so equal accuracy would only raise the ratios.
"""

import creditsweep
from benchmarks.harness import Measurement, cpu_seconds, with_strongest
from creditsweep.models.bank_risk import solver
from oracles import bank_risk as oracle

PRESETS = {"printed": {}, "impatient": {"beta": 0.97, "scale": 1}}
REGIMES = {"market": {}, "planner": oracle.PLANNER}
FINE_NODES = 400
POINTS = 32


def seconds_a_point(preset):
    """Within a sweep of distinct economies, so that no problem is shared between points."""
    grid = {"salvage_rate": [0.5 + n * 1e-6 for n in range(POINTS)]}

    def solve():
        solver.solve_problem.cache_clear()
        return creditsweep.sweep("bank_risk", preset=preset, grid=grid, threads=1, progress=False)

    seconds, result = cpu_seconds(solve, repeats=3)
    return seconds / POINTS, result.isel(salvage_rate=0)


def accuracy(results, exact):
    """The largest relative errors over the regimes."""
    errors = {
        name: max(abs(results[r][name] / exact[name].sel(regime=r).item() - 1) for r in REGIMES)
        for name in ("restart_value", "lending", "equity")
    }
    return ", ".join(f"{name} {float(error):.0e}" for name, error in errors.items())


def speed_ups():
    for preset, values in PRESETS.items():
        exact = creditsweep.solve("bank_risk", preset=preset, grid_nodes=FINE_NODES)
        seconds, ours = seconds_a_point(preset)
        our_errors = accuracy({r: ours.sel(regime=r) for r in REGIMES}, exact)
        economies = {r: oracle.economy(**values, **changes) for r, changes in REGIMES.items()}
        for stop, name, target in (("sup", "sup-norm", 200), ("span", "span", None)):
            slow, theirs = cpu_seconds(
                lambda stop=stop, economies=economies: {
                    r: oracle.solve(p, stop=stop, tolerance=1e-6) for r, p in economies.items()
                },
                repeats=1,
            )
            iterations = " + ".join(str(result["iterations"]) for result in theirs.values())
            yield Measurement(
                f"speed-up over value iteration with a {name} stop, at {preset}",
                slow / seconds,
                f"{seconds * 1e3:.1f} ms against {slow:.2f} s ({iterations} iterations); errors "
                f"against {FINE_NODES} nodes: ours {our_errors}; theirs {accuracy(theirs, exact)}",
                at_least=target,
            )


def run():
    return with_strongest("bank_risk", speed_ups())
