"""The moments of a simulation, as in the paper's Tables 3 to 7, with their standard errors.

Sums are kept by batch. Every moment is a function of their means, so leaving out one batch at a
time (the jackknife) gives its Monte Carlo standard error.
"""

from collections.abc import Callable

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.loan_maturity.declaration import LAGS
from creditsweep.models.loan_maturity.history import BATCHES, MARGIN, Stretch, batch_edges
from creditsweep.models.loan_maturity.variables import COLUMN, FILTERED, LOGGED
from creditsweep.numerics.hp_filter import hp_cycle
from creditsweep.numerics.jit import kernel

_GDP = COLUMN["Y"]
_LOG_FLOOR = 0.01  # of the steady state, for the rare quarter in which bank equity is wiped out
_ROUNDING = 1e-10  # a variable whose range is below this share of its level is constant
# The sums: of a series, its square and its product with its lag; then the same three for its
# cycle; then the products of GDP's cycle with the lags of that cycle.
_LEVELS, _CYCLES, _WITH_GDP = slice(0, 3), slice(3, 6), slice(6, 6 + len(LAGS))


class Sample:
    """What is kept of a simulation. The HP filter runs only on the series that need it."""

    def __init__(self, steady: Array, length: int, filtered: bool, correlated: bool) -> None:
        self._steady, self._filtered, self._correlated = steady, filtered, correlated
        self._sums = np.zeros((BATCHES, _WITH_GDP.stop, len(steady)))
        self._low, self._high = np.full_like(steady, np.inf), np.full_like(steady, -np.inf)
        self.bank_default = np.empty(length)  # in every quarter
        self.share_outside = 0.0  # of the quarters, outside the model's domain

    def add(self, stretch: Stretch) -> None:
        """Take in the next stretch."""
        path, sums, steady = stretch.path, self._sums[stretch.batch], self._steady
        self.share_outside = stretch.outside
        self.bank_default[stretch.start : stretch.stop] = path[MARGIN:-MARGIN, COLUMN["Phi_zB"]]
        _widen(path, self._low, self._high)
        _add_powers(path, steady, sums[_LEVELS])
        if self._filtered:
            series = (path if self._correlated else path[:, FILTERED]).copy()
            series[:, LOGGED] = np.log(np.maximum(path[:, LOGGED], _LOG_FLOOR * steady[LOGGED]))
            cycle = hp_cycle(series)
            _add_powers(cycle, 0 * steady, sums[_CYCLES])
            if self._correlated:
                _add_products_with_gdp(cycle, sums[_WITH_GDP])

    def moments(self) -> dict[str, Array]:
        """By the name of the output."""
        varies = varying(self._low, self._high)
        varies[COLUMN["walras"]] = False  # it is zero but for rounding
        statistics: dict[str, Callable[[Array], Array]] = {
            "mean": lambda means: self._steady[:, None] + means[0],
            "unfiltered_std": lambda means: _std(means[_LEVELS]),
        }
        if self._filtered:
            statistics["std"] = lambda means: _std(_treated(means))
            statistics["autocorrelation"] = lambda means: _autocorrelation(_treated(means), varies)
        if self._correlated:
            statistics["gdp_correlation"] = lambda means: _gdp_correlation(means, varies)
        moments = {"minimum": self._low, "maximum": self._high}
        sums = np.moveaxis(self._sums, 0, -1).copy()
        means = leaving_out(sums) / leaving_out(np.diff(batch_edges(len(self.bank_default))))
        for name, statistic in statistics.items():
            moments[name], moments[f"{name}_standard_error"] = jackknife(statistic(means))
        return moments


def varying(low: Array, high: Array) -> Array:
    """Whether a series with this range is more than a constant."""
    return high - low > _ROUNDING * np.abs(high)


def leaving_out(sums: Array) -> Array:
    """From sums by batch, along the last axis: their total, then the total without each batch."""
    total = sums.sum(axis=-1, keepdims=True)
    return np.concatenate((total, total - sums), axis=-1)


def jackknife(estimates: Array) -> tuple[Array, Array]:
    """An estimate and its standard error, from its values in the order of `leaving_out`."""
    return estimates[..., 0], np.sqrt((BATCHES - 1) * estimates[..., 1:].var(axis=-1))


def _treated(means: Array) -> Array:
    return np.hstack((means[_CYCLES, FILTERED], means[_LEVELS, FILTERED.stop :]))


def _std(powers: Array) -> Array:
    return np.sqrt(np.maximum(powers[1] - powers[0] ** 2, 0.0))


def _autocorrelation(powers: Array, varies: Array) -> Array:
    mean, square, lagged = powers
    # The lagged series is given the moments of the unlagged one, which can take this past 1.
    return ((lagged - mean**2) / np.where(varies[:, None], square - mean**2, np.nan)).clip(-1, 1)


def _gdp_correlation(means: Array, varies: Array) -> Array:
    mean, std = means[_CYCLES][0], np.where(varies[:, None], _std(means[_CYCLES]), np.nan)
    return ((means[_WITH_GDP] - mean[_GDP] * mean) / (std[_GDP] * std)).clip(-1, 1).swapaxes(0, 1)


@kernel
def _widen(path: Array, low: Array, high: Array) -> None:
    for t in range(MARGIN, len(path) - MARGIN):
        for i in range(path.shape[1]):
            low[i], high[i] = min(low[i], path[t, i]), max(high[i], path[t, i])


@kernel
def _add_powers(path: Array, centre: Array, sums: Array) -> None:
    for t in range(MARGIN, len(path) - MARGIN):
        for i in range(path.shape[1]):
            now, before = path[t, i] - centre[i], path[t - 1, i] - centre[i]
            sums[0, i] += now
            sums[1, i] += now * now
            sums[2, i] += now * before


@kernel
def _add_products_with_gdp(cycle: Array, sums: Array) -> None:
    for t in range(MARGIN, len(cycle) - MARGIN):
        gdp = cycle[t, _GDP]
        for lag in range(len(sums)):
            for i in range(cycle.shape[1]):
                sums[lag, i] += gdp * cycle[t - lag, i]
