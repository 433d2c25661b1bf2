"""Find each point's equilibrium, certify it, and measure it."""

import math

import numpy as np

from creditsweep.modelling.model import Array, Batch
from creditsweep.models.credit_line_runs.certificate import certify
from creditsweep.models.credit_line_runs.declaration import FUNCTIONS, MEANS, MODEL, PATHS, SCALARS
from creditsweep.models.credit_line_runs.equations import BAD
from creditsweep.models.credit_line_runs.grid import equity_grid
from creditsweep.models.credit_line_runs.iteration import find_equilibrium
from creditsweep.models.credit_line_runs.moments import fill_functions, fill_moments, fill_paths
from creditsweep.models.credit_line_runs.strategies import (
    distribution,
    evaluate,
    steady_equity,
    tabulate,
)
from creditsweep.numerics.jit import kernel

# After each window rule, the gain from deviating at which the next rule is not tried. The last
# rule can select another equilibrium, so it is kept for points that the others solve badly.
_GOOD_ENOUGH = (5e-6, 2e-5, math.inf)

_EXPLOSIVE = MODEL.code("explosive")
_LEAVES_GRID = MODEL.code("leaves_grid")
_PROFITABLE_DEVIATION = MODEL.code("profitable_deviation")
_NO_STORAGE_RANGE = MODEL.code("no_storage_range")


def solve(batch: Batch) -> dict[str, Array]:
    """Solve a block of points."""
    on_grid = batch.wants(*(output.name for output in FUNCTIONS))
    equity = batch.coordinates["equity"] if on_grid else np.empty(0)
    results = _solve(batch.points, len(batch.coordinates["period"]), equity)
    if batch.wants("feedback_share"):
        results["feedback_share"] = _feedback_share(batch.points, results)
    return {name: results[name] for name in ("status", "residual", *batch.setup.outputs)}


def _solve(points: Array, periods: int, equity: Array) -> dict[str, Array]:
    groups = {MEANS: (2,), SCALARS: (), PATHS: (periods,), FUNCTIONS: (2, len(equity))}
    tables = [np.full((len(points), len(group), *dims), np.nan) for group, dims in groups.items()]
    results = {"status": np.zeros(len(points), np.int8)}
    _solve_block(points.copy(), np.array(equity, float), results["status"], *tables)
    for group, table in zip(groups, tables, strict=True):
        results |= {output.name: table[:, i] for i, output in enumerate(group)}
    results["residual"] = np.maximum(
        results["bank_deviation_gain"], results["borrower_deviation_gain"]
    )
    return results


def _feedback_share(points: Array, results: dict[str, Array]) -> Array:
    """The part of the bad-state fall in credit that commitment would prevent, as in Table 4.

    It is NaN where credit does not fall, or where the game with commitment is not solved.
    """
    growth = results["credit_growth"][:, BAD]
    contracts = (results["status"] == 0) & (growth < 0)
    share = np.where(contracts, 0.0, np.nan)
    compare = contracts & (points["commit"] == 0)
    counterparts = points[compare]
    counterparts["commit"] = 1
    other = _solve(counterparts, 1, np.empty(0))
    prevented = 1 - other["credit_growth"][:, BAD] / growth[compare]
    share[compare] = np.where(other["status"] == 0, prevented, np.nan)
    return share


@kernel
def _solve_block(
    points: Array,
    equity: Array,
    status: Array,
    means: Array,
    scalars: Array,
    paths: Array,
    functions: Array,
) -> None:
    for i in range(len(points)):
        p = points[i]
        if not p.kappa_low < p.r_b + p.r_x:
            status[i] = _NO_STORAGE_RANGE
            continue
        if p.e_req >= p.e_max - p.e_max / (p.nodes - 1.0):
            status[i] = _LEAVES_GRID
            continue
        least = math.inf
        for rule in range(len(_GOOD_ENOUGH) if p.e_req > 0.0 else 1):
            grid = equity_grid(p, rule)
            outcome, v, w, d = find_equilibrium(p, grid)
            if not outcome:
                plan = tabulate(p, grid, v, w, d)
                v, w, finite = evaluate(p, plan)
                outcome = 0 if finite else _EXPLOSIVE
            if not outcome:
                steady = steady_equity(p, plan)
                mass = distribution(p, plan, steady)
                certificate = certify(p, plan, v, w, steady, mass)
                outcome = certificate.status or _PROFITABLE_DEVIATION
                gain = max(certificate.bank_gain, certificate.borrower_gain)
                if gain < least:
                    least = gain
                    status[i] = 0 if gain <= p.epsilon else _PROFITABLE_DEVIATION
                    fill_moments(p, plan, v, steady, mass, certificate, means[i], scalars[i])
                    fill_paths(p, plan, steady, p.spell, paths[i])
                    if len(equity):
                        fill_functions(p, plan, v, w, mass, equity, functions[i])
            if rule == 0 and least == math.inf:
                status[i] = outcome
            if least < _GOOD_ENOUGH[rule] or status[i] == _EXPLOSIVE:
                break
