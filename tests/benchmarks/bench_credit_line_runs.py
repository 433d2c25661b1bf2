"""A certified point against the paper's Appendix B in numpy, with a tax that ends cuts.

Without the tax, Appendix B does not converge.
"""

import numpy as np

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
