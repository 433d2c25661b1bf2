"""The moments of a simulation, as in the paper's Tables 3 to 7, with their standard errors.

Sums are kept by batch. Every moment is a function of their means, so leaving out one batch at a
time (the jackknife) gives its Monte Carlo standard error.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from creditsweep.dsge.perturbation import Solution
from creditsweep.modelling.model import Array
from creditsweep.models.loan_maturity.declaration import LAGS
from creditsweep.models.loan_maturity.economy import complete
from creditsweep.models.loan_maturity.history import BATCHES, MARGIN, Run, stretches
from creditsweep.models.loan_maturity.variables import COLUMN, LEVEL, LOGGED, VARIABLES
from creditsweep.numerics.hp_filter import hp_cycle
from creditsweep.numerics.jit import kernel

_FILTERED = np.array([[variable.treatment != LEVEL] for variable in VARIABLES])
_GDP = COLUMN["Y"]
_VARIABLES = len(VARIABLES)
_LOG_FLOOR = 0.01  # of the steady state, for the rare quarter in which bank equity is wiped out
_ROUNDING = 1e-10  # a variable whose range is below this share of its level is constant
# The sums: of a series, its square and its product with its lag; then the same three for its
# cycle; then the products of GDP's cycle with the lags of that cycle.
_LEVELS, _CYCLES, _WITH_GDP = slice(0, 3), slice(3, 6), slice(6, 6 + len(LAGS))


@dataclass(frozen=True, eq=False)
class Sample:
    """What is kept of a simulation."""

    moments: dict[str, Array]  # by the name of the output
    bank_default: Array  # in every quarter
    varies: Array  # whether each variable is more than a constant
    share_outside: float  # of the quarters, outside the model's domain


def summarise(solution: Solution, run: Run, filtered: bool) -> Sample:
    """Simulate, and take the moments. Those that need the HP filter are left out unless asked."""
    steady = complete(solution.steady[None])[0]
    sums, counts = np.zeros((BATCHES, _WITH_GDP.stop, len(steady))), np.zeros(BATCHES)
    low, high, zero = np.full_like(steady, np.inf), np.full_like(steady, -np.inf), 0 * steady
    bank_default = np.empty(run.length)
    share_outside = 0.0
    for batch, start, stop, path, outside in stretches(solution, run):
        share_outside = outside
        counts[batch] += stop - start
        bank_default[start:stop] = path[MARGIN:-MARGIN, COLUMN["Phi_zB"]]
        _widen(path, low, high)
        _add_powers(path, steady, sums[batch, _LEVELS])
        if filtered:
            series = path.copy()
            series[:, LOGGED] = np.log(np.maximum(path[:, LOGGED], _LOG_FLOOR * steady[LOGGED]))
            cycle = hp_cycle(series)
            _add_powers(cycle, zero, sums[batch, _CYCLES])
            _add_products_with_gdp(cycle, sums[batch, _WITH_GDP])

    varies = high - low > _ROUNDING * np.abs(high)
    statistics: dict[str, Callable[[Array], Array]] = {
        "mean": lambda means: steady[:, None] + means[0],
        "unfiltered_std": lambda means: _std(means[_LEVELS]),
    }
    if filtered:
        statistics |= {
            "std": lambda means: _std(_treated(means)),
            "autocorrelation": lambda means: _autocorrelation(_treated(means), varies),
            "gdp_correlation": lambda means: _gdp_correlation(means, varies),
        }
    moments = {"minimum": low, "maximum": high}
    by_batch = np.moveaxis(sums, 0, -1).copy()
    for name, statistic in statistics.items():
        moments[name], moments[f"{name}_standard_error"] = jackknife(statistic, by_batch, counts)
    return Sample(moments, bank_default, varies, share_outside)


def jackknife(
    statistic: Callable[[Array], Array], sums: Array, counts: Array
) -> tuple[Array, Array]:
    """A function of the means over all batches, and its standard error.

    `sums` has the batches along its last axis, which `statistic` must keep.
    """
    total, count = sums.sum(axis=-1, keepdims=True), counts.sum()
    others = statistic((total - sums) / (count - counts))
    return statistic(total / count)[..., 0], np.sqrt((len(counts) - 1) * others.var(axis=-1))


def _treated(means: Array) -> Array:
    return np.where(_FILTERED, means[_CYCLES], means[_LEVELS])


def _std(powers: Array) -> Array:
    return np.sqrt(np.maximum(powers[1] - powers[0] ** 2, 0.0))


def _autocorrelation(powers: Array, varies: Array) -> Array:
    mean, square, lagged = powers
    return (lagged - mean**2) / np.where(varies[:, None], square - mean**2, np.nan)


def _gdp_correlation(means: Array, varies: Array) -> Array:
    mean, std = means[_CYCLES][0], np.where(varies[:, None], _std(means[_CYCLES]), np.nan)
    return ((means[_WITH_GDP] - mean[_GDP] * mean) / (std[_GDP] * std)).swapaxes(0, 1)


@kernel
def _widen(path: Array, low: Array, high: Array) -> None:
    for t in range(MARGIN, len(path) - MARGIN):
        for i in range(_VARIABLES):
            value = path[t, i]
            low[i] = value if value < low[i] else low[i]
            high[i] = value if value > high[i] else high[i]


@kernel
def _add_powers(path: Array, centre: Array, sums: Array) -> None:
    for t in range(MARGIN, len(path) - MARGIN):
        for i in range(_VARIABLES):
            now, before = path[t, i] - centre[i], path[t - 1, i] - centre[i]
            sums[0, i] += now
            sums[1, i] += now * now
            sums[2, i] += now * before


@kernel
def _add_products_with_gdp(cycle: Array, sums: Array) -> None:
    for t in range(MARGIN, len(cycle) - MARGIN):
        gdp = cycle[t, _GDP]
        for lag in range(len(sums)):
            for i in range(_VARIABLES):
                sums[lag, i] += gdp * cycle[t - lag, i]
