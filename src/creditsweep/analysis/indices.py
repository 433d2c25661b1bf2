"""Shares of a variance by parameter, from values on Saltelli's design.

For each base draw the design has k + 2 rows: a point A, then A with each parameter in turn taken
from a second point B, and then B.
"""

from collections.abc import Mapping

import numpy as np

from creditsweep.modelling.model import Array

SOBOL = {
    "first_order": ("S1", "first-order Sobol index"),
    "first_order_margin": ("S1_conf", "half-width of the first-order index's 95% interval"),
    "total_order": ("ST", "total Sobol index"),
    "total_order_margin": ("ST_conf", "half-width of the total index's 95% interval"),
}
_FEWEST, _MOST = 16, 100_000  # points behind a given-data index
_MOST_PIECES = 24


def sobol(values: Array, size: int, seed: int) -> Mapping[str, Array]:
    """SALib's indices, or NaN where a value is missing or none varies."""
    if not (np.isfinite(values).all() and varies(values)):
        return {name: np.full(size, np.nan) for name in SOBOL}
    from SALib.analyze.sobol import analyze

    problem = {"num_vars": size, "names": list(map(str, range(size)))}
    found = analyze(problem, values, calc_second_order=False, seed=seed + 1)  # 0 is no seed
    return {name: found[key] for name, (key, _) in SOBOL.items()}


def given_data(points: Array, values: Array) -> Array:
    """First-order indices among the finite values: the adjusted R² of a spline in each parameter.

    Only the rows A and B are used, since the others repeat their coordinates.
    """
    size = points.shape[1]
    independent = np.isin(np.arange(len(values)) % (size + 2), (0, size + 1))
    rows = np.flatnonzero(independent & np.isfinite(values))[:_MOST]
    if len(rows) < _FEWEST or not varies(values[rows]):
        return np.full(size, np.nan)
    centred, shares = values[rows] - values[rows].mean(), []
    pieces = min(_MOST_PIECES, round(len(rows) ** (1 / 3)))
    for x in points[rows].T:
        knots = np.unique(np.quantile(x, np.linspace(0, 1, pieces + 1)))
        basis = np.column_stack([np.interp(x, knots, peak) for peak in np.eye(len(knots))])
        left = centred - basis @ np.linalg.lstsq(basis, centred)[0]
        shares.append(1 - left.var(ddof=len(knots)) / centred.var(ddof=1))
    return np.maximum(shares, 0)


def flips(fails: Array, size: int) -> Array:
    """For each parameter, in how many base draws a change of it alone changes whether A fails."""
    rows = fails.reshape(-1, size + 2)
    return (rows[:, 1:-1] != rows[:, :1]).sum(axis=0)


def varies(values: Array) -> bool:
    """Whether finite values differ by more than rounding."""
    return bool(np.ptp(values) > 1e-12 * np.abs(values).max())
