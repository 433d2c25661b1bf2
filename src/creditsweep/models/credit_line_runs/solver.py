"""Find each point's equilibrium, certify it, and measure it."""

import math
from typing import Any

import numpy as np

from creditsweep.model import Array, Batch
from creditsweep.models.credit_line_runs.certificate import deviation_gains
from creditsweep.models.credit_line_runs.declaration import (
    FUNCTIONS,
    MEANS,
    MODEL,
    PATHS,
    SCALARS,
)
from creditsweep.models.credit_line_runs.equations import BAD, GOOD, ROUNDING
from creditsweep.models.credit_line_runs.grid import equity_grid, linear, locate
from creditsweep.models.credit_line_runs.iteration import find_equilibrium
from creditsweep.models.credit_line_runs.strategies import (
    Strategies,
    distribution,
    evaluate,
    follow,
    steady_equity,
    tabulate,
)
from creditsweep.numerics.jit import kernel

_REFINEMENT = 5  # cells of the certificate's grid in one of the solver's
_VISITED = 1e-9  # the least probability of a visited node, given the state
_MOST_OFF_GRID = 0.01

_EXPLOSIVE = MODEL.code("explosive")
_RUN_CAP_BINDS = MODEL.code("run_cap_binds")
_LEAVES_GRID = MODEL.code("leaves_grid")
_REQUIREMENT_NOT_MET = MODEL.code("requirement_not_met")
_PROFITABLE_DEVIATION = MODEL.code("profitable_deviation")
_NO_BORROWER_VALUE = MODEL.code("no_borrower_value")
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
        if p.e_req >= p.e_max:
            status[i] = _LEAVES_GRID
            continue
        grid = equity_grid(p, 1)
        n = 2 * grid.nodes
        values, d = np.empty(2 * n), np.empty(n)
        status[i], it = find_equilibrium(p, grid, values, d)
        if status[i]:
            continue
        plan = tabulate(p, equity_grid(p, _REFINEMENT), grid, values[:n], values[n:], d)
        v, w, finite = evaluate(p, plan)
        if not finite:
            status[i] = _EXPLOSIVE
            continue
        steady = steady_equity(p, plan)
        mass = distribution(p, plan, steady)
        status[i] = _measure(p, plan, v, w, steady, mass, means[i], scalars[i])
        follow(p, plan, steady, int(p.spell), paths[i])
        paths[i, 0, 0] = it
        if len(equity) and not status[i]:
            _sample(p, plan, v, w, mass, equity, functions[i])


@kernel
def _measure(
    p: Any,
    plan: Strategies,
    v: Array,
    w: Array,
    steady: float,
    mass: Array,
    means: Array,
    scalars: Array,
) -> int:
    """Fill in MEANS and SCALARS, and return the status."""
    grid = plan.grid
    visited = np.empty(len(mass), np.bool_)
    growth = borrower_value = off_grid = largest_cut = threshold = 0.0
    capped = short = False
    for z in range(2):
        total = 0.0
        for s in range(z, len(mass), 2):
            total += mass[s]
        for k in range(len(means)):
            means[k, z] = 0.0
        for s in range(z, len(mass), 2):
            e, e_next, d = grid.bottom + grid.step * (s // 2), plan.e_next[s], plan.d[s]
            visited[s] = mass[s] > _VISITED * total
            cut = -d if visited[s] and d < 0.0 else 0.0
            observed = (d - p.delta, e, plan.l[s], cut, 1.0 if cut else 0.0, plan.full_run[s])
            for k in range(len(means)):
                means[k, z] += mass[s] / total * observed[k]
            growth += mass[s] * (d - p.delta)
            borrower_value += mass[s] * w[s]
            if not grid.bottom <= e_next <= grid.top:
                off_grid += mass[s]
            if plan.full_run[s] and e >= p.e_req - ROUNDING:
                threshold = max(threshold, e)
            if visited[s]:
                largest_cut = max(largest_cut, cut)
                capped = capped or plan.capped[s] > 0.0
                short = short or (p.e_req > 0.0 and e_next < p.e_req)
    if capped:
        return _RUN_CAP_BINDS
    if short:
        return _REQUIREMENT_NOT_MET
    if not (off_grid <= _MOST_OFF_GRID and 0.0 < steady < grid.top):
        return _LEAVES_GRID
    if not borrower_value > 0.0:
        return _NO_BORROWER_VALUE

    gains = deviation_gains(p, plan, v, w, visited)
    bank_gain = borrower_gain = 0.0
    for s in range(len(mass)):
        if math.isnan(gains[0, s] + gains[1, s]):
            return _PROFITABLE_DEVIATION
        bank_gain, borrower_gain = max(bank_gain, gains[0, s]), max(borrower_gain, gains[1, s])
    bank_value = linear(grid, v, GOOD, steady) / steady
    scalars[0], scalars[1], scalars[2] = growth, largest_cut, steady
    scalars[3], scalars[4], scalars[5] = bank_value, borrower_value, threshold
    scalars[6], scalars[7], scalars[8] = off_grid, bank_gain, borrower_gain
    return _PROFITABLE_DEVIATION if max(bank_gain, borrower_gain) > p.epsilon else 0


@kernel
def _sample(
    p: Any, plan: Strategies, v: Array, w: Array, mass: Array, equity: Array, functions: Array
) -> None:
    """Fill in FUNCTIONS at evenly spaced equity ratios from zero."""
    grid = plan.grid
    gains = deviation_gains(p, plan, v, w, np.ones(len(mass), np.bool_))
    year = np.empty((4, 5))
    for z in range(2):
        for j, e in enumerate(equity):
            cell, t = locate(grid, e)
            nearest = 2 * (cell + (t > 0.5)) + z
            follow(p, plan, e, 5 * z, year)
            sampled = (
                linear(grid, plan.d, z, e),
                linear(grid, plan.l, z, e),
                linear(grid, plan.e_next, z, e) - min(e, grid.top),
                linear(grid, v, z, e),
                linear(grid, w, z, e),
                max(gains[0, nearest], gains[1, nearest]),
                plan.full_run[nearest],
                0.0,
                year[0, 4],
                year[1, 4],
            )
            for k in range(len(sampled)):
                functions[k, z, j] = sampled[k]
        for s in range(z, len(mass), 2):
            e = grid.bottom + grid.step * (s // 2)
            functions[7, z, min(max(round(e / equity[1]), 0), len(equity) - 1)] += mass[s]
