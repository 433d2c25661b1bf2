"""Banking crises in a simulation: their dates, their frequency and the average path around them.

The threshold rests on a standard deviation that a few quarters dominate, and most of the error of
a crisis statistic comes from it. So each sample of the jackknife sets its own threshold and dates
its own crises. Arrays have these samples along their last axis, in the order of `leaving_out`.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.loan_maturity.declaration import CRISIS_WINDOW, MODEL
from creditsweep.models.loan_maturity.economy import point, solve_economy
from creditsweep.models.loan_maturity.history import BATCHES, MARGIN, Stretch, batch_edges, series
from creditsweep.models.loan_maturity.moments import jackknife, leaving_out, varying
from creditsweep.models.loan_maturity.variables import VARIABLES
from creditsweep.numerics.jit import kernel

_SAME_EPISODE = 20  # the quarters after a crisis in which no other is counted (footnote 32)


class Crises(NamedTuple):
    """The quarters in which bank default rises above a threshold."""

    thresholds: Array
    dates: Array  # those of any sample
    counted: Array  # (dates, samples): whether a date is a crisis of that sample
    quarters: Array  # in each sample

    def frequency(self) -> tuple[Array, Array]:
        """Crises per year, and the standard error."""
        return jackknife(4 * self.counted.sum(axis=0) / self.quarters)


def own_crises(bank_default: Array, cutoff: float) -> Crises:
    """Where bank default is more than `cutoff` standard deviations above its mean."""
    edges, centre = batch_edges(len(bank_default)), bank_default.mean()
    gaps = (batch - centre for batch in np.split(bank_default, edges[1:-1]))
    sums = np.array([(gap.sum(), (gap * gap).sum()) for gap in gaps]).T
    mean, square = leaving_out(sums) / leaving_out(np.diff(edges))
    return crises_above(bank_default, centre + mean + cutoff * np.sqrt(np.abs(square - mean**2)))


def crises_above(bank_default: Array, thresholds: Array) -> Crises:
    """The quarters above each threshold, without those that belong to an earlier episode."""
    edges = batch_edges(len(bank_default))
    varies = varying(bank_default.min(), bank_default.max())
    high = np.flatnonzero(bank_default > (thresholds.min() if varies else np.inf))
    counted = np.zeros((len(high), len(thresholds)), bool)
    _mark_first_quarters(high, bank_default[high], thresholds, counted)
    counted[:, 1:] &= edges[1:].searchsorted(high, "right")[:, None] != np.arange(BATCHES)
    kept = counted.any(axis=1)
    return Crises(thresholds, high[kept], counted[kept], leaving_out(np.diff(edges)))


@kernel
def _mark_first_quarters(quarters: Array, rates: Array, thresholds: Array, first: Array) -> None:
    for sample in range(len(thresholds)):
        free = 0  # the first quarter in which a new episode can begin
        for i in range(len(quarters)):
            if quarters[i] >= free and rates[i] > thresholds[sample]:
                first[i, sample] = True
                free = quarters[i] + _SAME_EPISODE + 1


def crises_of(c: np.void) -> Crises:
    """An economy's own crises, from a simulation of its bank default alone."""
    return _crises_of(c.item())


def baseline_crises(c: np.void) -> Crises:
    """The crises of the paper's baseline economy at third order, under the draws of `c`."""
    return crises_of(
        point(seed=c["seed"], simulation_length=c["length"], crisis_cutoff=c["cutoff"])
    )


@lru_cache(maxsize=8)
def _crises_of(values: tuple[float, ...]) -> Crises:
    c = np.array([values], MODEL.record_type())[0]
    bank_default = series(solve_economy(c), "Phi_zB", int(c["seed"]), int(c["length"]))
    return own_crises(bank_default, c["cutoff"])


class AveragePath:
    """The mean of a simulation around some crises."""

    def __init__(self, crises: Crises) -> None:
        self._crises = crises
        self._totals = np.zeros((len(CRISIS_WINDOW) * len(VARIABLES), BATCHES + 1))

    def add(self, stretch: Stretch) -> None:
        """Take in the next stretch."""
        inside = slice(*self._crises.dates.searchsorted((stretch.start, stretch.stop)))
        rows = self._crises.dates[inside, None] + np.array(CRISIS_WINDOW)
        windows = stretch.path[rows + MARGIN - stretch.start].reshape(-1, len(self._totals))
        self._totals += windows.T @ self._crises.counted[inside].astype(float)

    def levels(self) -> Array:
        """(quarters, variables, samples); NaN for a sample without a crisis."""
        counts = self._crises.counted.sum(axis=0)
        means = self._totals / np.where(counts, counts, np.nan)
        return means.reshape(len(CRISIS_WINDOW), len(VARIABLES), -1)
