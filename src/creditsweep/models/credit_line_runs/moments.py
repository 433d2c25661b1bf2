"""The outputs of a certified equilibrium."""

import math
from typing import Any

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.credit_line_runs.certificate import VISITED, deviation_gains
from creditsweep.models.credit_line_runs.declaration import PATHS
from creditsweep.models.credit_line_runs.equations import BAD, GOOD, ROUNDING, credit
from creditsweep.models.credit_line_runs.equilibrium import Equilibrium
from creditsweep.models.credit_line_runs.grid import equity_ratios, linear, value_at
from creditsweep.models.credit_line_runs.strategies import Strategies
from creditsweep.numerics.jit import kernel

_YEAR = 4


def moments(p: Any, found: Equilibrium) -> dict[str, Any]:
    """The means by state, and the single numbers."""
    plan, steady, certificate = found.plan, found.steady, found.certificate
    e, growth = equity_ratios(plan.grid), plan.d - p["delta"]
    cut = np.where((found.shares > VISITED) & (plan.d < 0.0), -plan.d, 0.0)
    open_to_run = (plan.full_run > 0.0) & (e >= p["e_req"] - ROUNDING)
    value = value_at(plan.grid, found.v, GOOD, steady)
    return {
        "credit_growth": found.mean(growth),
        "equity_ratio": found.mean(e),
        "loan_ratio": _share(found.mean(plan.l)),
        "cuts": _share(found.mean(cut)),
        "cut_probability": _share(found.mean(cut > 0.0)),
        "full_run_exposure": _share(found.mean(plan.full_run)),
        "mean_credit_growth": (found.mass * growth).sum(),
        "largest_cut": cut.max(),
        "steady_equity_ratio": steady,
        "bank_value": value / steady if min(value, steady) > 0.0 else math.nan,
        "borrower_value": certificate.borrower_value,
        # Where a full run is open at the very top of the grid, the threshold is not on it.
        "full_run_threshold": math.nan if open_to_run[-2:].any() else e[open_to_run].max(initial=0),
        "off_grid_probability": _share(certificate.off_grid),
        "negative_equity_probability": _share(found.mass[plan.e_next < 0.0].sum()),
        "bank_deviation_gain": certificate.bank_gain,
        "borrower_deviation_gain": certificate.borrower_gain,
        "window_rule": plan.grid.window_rule,
        "residual": certificate.gain,
    }


def paths(p: Any, found: Equilibrium, periods: int) -> dict[str, Array]:
    """A bad spell from the steady state. It is NaN once equity has left the grid."""
    grid, table = found.plan.grid, _follow(p, found.plan, found.steady, p["spell"], periods)
    off_grid = (table[2] < grid.bottom - ROUNDING) | (table[2] > grid.top)
    table[:, np.logical_or.accumulate(off_grid)] = math.nan
    return {output.name: row for output, row in zip(PATHS, table, strict=True)}


def functions(p: Any, found: Equilibrium, equity: Array) -> dict[str, Array]:
    """Functions of the state, at evenly spaced equity ratios from zero.

    They are NaN below the requirement or the grid. The distribution's ends hold what lies beyond.
    """
    plan, grid = found.plan, found.plan.grid
    e = equity_ratios(grid)[::2]
    nearest = np.searchsorted((e[1:] + e[:-1]) / 2, equity)
    gains = deviation_gains(p, plan, found.v, found.w, np.ones(len(found.v), bool)).max(axis=0)

    def between(function: Array) -> Array:
        return np.array([value_at(grid, function, z, equity) for z in (GOOD, BAD)])

    def at_nodes(function: Array) -> Array:
        return function.reshape(-1, 2).T[:, nearest]

    spells = (0.0, _YEAR + 1.0)
    year = np.array([[_follow(p, plan, x, n, _YEAR + 1)[:, -1] for x in equity] for n in spells])
    sampled = {
        "issuance_policy": between(plan.d),
        "loan_ratio_policy": _share(between(plan.l)),
        "equity_change": between(plan.e_next) - np.minimum(equity, grid.top),
        "value_function": between(found.v),
        "borrower_value_function": between(found.w),
        "deviation_gain": at_nodes(gains),
        "full_run": at_nodes(plan.full_run),
        "year_credit_growth": year[..., 0],
        "year_loan_growth": year[..., 1],
    }
    exists = equity >= max(p["e_req"], grid.bottom) - ROUNDING
    bins = np.clip(np.rint(e / equity[1]), 0, len(equity) - 1).astype(int)
    mass = np.array([np.bincount(bins, found.mass[z::2], len(equity)) for z in (GOOD, BAD)])
    return {
        **{name: np.where(exists, values, math.nan) for name, values in sampled.items()},
        "equity_distribution": _share(mass),
    }


def _share(x: Any) -> Any:
    """Rounding can leave a sum of probabilities just above 1."""
    return np.minimum(x, 1.0)


@kernel
def _follow(p: Any, plan: Strategies, e: float, bad_quarters: float, periods: int) -> Array:
    """PATHS, from the equity ratio e through some bad quarters and then good ones.

    The first two are changes: from opening credit, and from the loans of a good first quarter.
    """
    grid, table = plan.grid, np.empty((4, periods))
    total, calm_loans = 1.0, linear(grid, plan.l, GOOD, e)
    for t in range(periods):
        z = BAD if t < bad_quarters else GOOD
        l = linear(grid, plan.l, z, e)
        table[0, t], table[1, t] = total - 1.0, total * l / calm_loans - 1.0
        table[2, t], table[3, t] = e, l
        total *= credit(p, linear(grid, plan.d, z, e))
        e = linear(grid, plan.e_next, z, e)
    return table
