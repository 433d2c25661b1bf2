"""A certified point against the paper's Appendix B in numpy, with a tax that ends cuts.

Without the tax, Appendix B does not converge. Then the shares of points that solve.
"""

import numpy as np

import creditsweep
from benchmarks.harness import Measurement, cpu_seconds
from creditsweep.modelling.model import Batch, Setup
from creditsweep.models.credit_line_runs import solver
from creditsweep.models.credit_line_runs.declaration import MODEL
from oracles import credit_line_runs as oracle

POINTS = 50
PARAMETERS = {p.symbol: p.default for p in MODEL.parameters} | {"tau": 0.004}


def batch():
    points = np.array([tuple(PARAMETERS.values())] * POINTS, MODEL.record_type())
    outputs = tuple(output.name for output in MODEL.outputs if output.default)
    setup = Setup({p.name: p.default for p in MODEL.parameters}, (), outputs)
    return Batch(MODEL, setup, points, np.empty((POINTS, 0)), MODEL.coordinates(setup))


def baseline(**options):
    slow = oracle.appendix_b(PARAMETERS, **options)
    return slow.updates, oracle.moments(PARAMETERS, slow.grid, slow.d, slow.l, slow.e_next)


def around_the_defaults(width, count):
    """Fourteen uniform parameters. For the last three it is the distance from 1 that varies."""
    rng = np.random.default_rng(2008)
    symbols = ["kappa_low", "mu", "gamma", "r_g", "r_b", "r_x", "r_phi", "p_b", "delta", "pi"]
    symbols += ["eta", "beta", "pi_gg", "pi_bb"]
    columns = {}
    for p in (p for p in MODEL.parameters if p.symbol in symbols):
        factor = rng.uniform(1 - width, 1 + width, count)
        near_one = p.symbol in symbols[-3:]
        columns[p.name] = 1 - (1 - p.default) * factor if near_one else p.default * factor
    return [{name: float(x[i]) for name, x in columns.items()} for i in range(count)]


def solved_shares():
    line = [{"deposit_cost": float(x)} for x in np.linspace(0.012, 0.03, 361)]
    for name, cases, target in (
        ("at deposit costs from 0.012 to 0.03", line, 90),
        ("within 10% of the defaults", around_the_defaults(0.1, 400), 85),
        ("within 30% of the defaults", around_the_defaults(0.3, 600), 60),
    ):
        seconds, result = cpu_seconds(
            lambda c=cases: creditsweep.sweep(MODEL.name, cases=c, threads=1, progress=False),
            repeats=1,
        )
        finite, solved = result.status != MODEL.code("explosive"), result.status == 0
        yield Measurement(
            f"percent solved {name}",
            100 * float(solved.sum() / finite.sum()),
            f"of the {int(finite.sum())} in {len(cases)} points that are not explosive; "
            f"{int((result.attempt > 0).sum())} by a retry; "
            f"{1e3 * seconds / len(cases):.0f} ms a point",
            at_least=target,
        )


def run():
    block = batch()
    seconds, ours = cpu_seconds(lambda: solver.solve(block))
    assert not ours["status"].any()
    per_point = seconds / POINTS
    for name, options, target in (
        ("Appendix B in numpy", {}, 500),
        ("Appendix B without its inner loop or damping", {"damping": 1, "replies": 1}, None),
    ):
        seconds, (updates, theirs) = cpu_seconds(lambda o=options: baseline(**o), repeats=1)
        error = max(np.abs(values - ours[output][0]).max() for output, values in theirs.items())
        yield Measurement(
            f"speed-up over {name}",
            seconds / per_point,
            f"{per_point * 1e3:.2f} ms, certified to {ours['residual'][0]:.0e}, against "
            f"{seconds:.1f} s for {updates:,} searches of 200 nodes by 151 choices; "
            f"the moments differ by at most {100 * error:.2f} percentage points",
            at_least=target,
        )
    yield from solved_shares()
