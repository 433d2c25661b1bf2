"""The outputs of a certified equilibrium, in the order of the declaration's four groups."""

from typing import Any

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.credit_line_runs.certificate import VISITED, Certificate, deviation_gains
from creditsweep.models.credit_line_runs.declaration import FUNCTIONS
from creditsweep.models.credit_line_runs.equations import GOOD, ROUNDING, clip, credit
from creditsweep.models.credit_line_runs.grid import equity_at, linear, locate
from creditsweep.models.credit_line_runs.strategies import Strategies, given_state
from creditsweep.numerics.jit import kernel

_DISTRIBUTION = [output.name for output in FUNCTIONS].index("equity_distribution")
_YEAR = 4


@kernel
def fill_moments(
    p: Any,
    plan: Strategies,
    v: Array,
    steady: float,
    mass: Array,
    certificate: Certificate,
    means: Array,
    scalars: Array,
) -> None:
    """Fill in MEANS and SCALARS."""
    shares = given_state(mass)
    for k in range(len(means)):
        means[k, 0] = means[k, 1] = 0.0
    growth = largest_cut = full_run_threshold = 0.0
    for s in range(len(mass)):
        e, d = equity_at(plan.grid, s), plan.d[s]
        cut = -d if shares[s] > VISITED and d < 0.0 else 0.0
        observed = (d - p.delta, e, plan.l[s], cut, 1.0 if cut else 0.0, plan.full_run[s])
        for k in range(len(means)):
            means[k, s % 2] += shares[s] * observed[k]
        growth += mass[s] * (d - p.delta)
        largest_cut = max(largest_cut, cut)
        if plan.full_run[s] and e >= p.e_req - ROUNDING:
            full_run_threshold = max(full_run_threshold, e)
    measured = (
        growth,
        largest_cut,
        steady,
        linear(plan.grid, v, GOOD, steady) / steady,
        certificate.borrower_value,
        full_run_threshold,
        certificate.off_grid,
        certificate.bank_gain,
        certificate.borrower_gain,
        float(plan.grid.window_rule),
    )
    for k in range(len(measured)):
        scalars[k] = measured[k]


@kernel
def fill_paths(p: Any, plan: Strategies, e: float, bad_quarters: float, paths: Array) -> None:
    """Fill in PATHS, from the equity ratio e through some bad quarters and then good ones.

    The first two are changes: from opening credit, and from the loans of a good first quarter.
    """
    grid = plan.grid
    total, calm_loans = 1.0, linear(grid, plan.l, GOOD, e)
    for t in range(paths.shape[1]):
        z = int(t < bad_quarters)
        l = linear(grid, plan.l, z, e)
        paths[0, t], paths[1, t] = total - 1.0, total * l / calm_loans - 1.0
        paths[2, t], paths[3, t] = e, l
        total *= credit(p, linear(grid, plan.d, z, e))
        e = clip(linear(grid, plan.e_next, z, e), grid.bottom, grid.top)


@kernel
def fill_functions(
    p: Any, plan: Strategies, v: Array, w: Array, mass: Array, equity: Array, functions: Array
) -> None:
    """Fill in FUNCTIONS at evenly spaced equity ratios from zero; NaN below the requirement."""
    grid = plan.grid
    gains = deviation_gains(p, plan, v, w, np.ones(len(mass), np.bool_))
    year = np.empty((4, _YEAR + 1))
    for z in range(2):
        for j in range(len(equity)):
            e = equity[j]
            cell, t = locate(grid, e)
            nearest = 2 * (cell + (t > 0.5)) + z
            fill_paths(p, plan, e, (_YEAR + 1.0) * z, year)
            sampled = (
                linear(grid, plan.d, z, e),
                linear(grid, plan.l, z, e),
                linear(grid, plan.e_next, z, e) - min(e, grid.top),
                linear(grid, v, z, e),
                linear(grid, w, z, e),
                max(gains[0, nearest], gains[1, nearest]),
                plan.full_run[nearest],
                0.0,
                year[0, _YEAR],
                year[1, _YEAR],
            )
            for k in range(len(sampled)):
                exists = k == _DISTRIBUTION or e >= p.e_req - ROUNDING
                functions[k, z, j] = sampled[k] if exists else np.nan
    for s in range(len(mass)):
        j = min(max(round(equity_at(grid, s) / equity[1]), 0), len(equity) - 1)
        functions[_DISTRIBUTION, s % 2, j] += mass[s]
