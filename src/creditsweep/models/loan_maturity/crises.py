"""Banking crises in a simulation: their dates, their frequency and the average path around them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from creditsweep.dsge.perturbation import Solution
from creditsweep.modelling.model import Array
from creditsweep.models.loan_maturity.declaration import CRISIS_WINDOW
from creditsweep.models.loan_maturity.economy import point, solve_economy
from creditsweep.models.loan_maturity.history import BATCHES, MARGIN, Run, stretches
from creditsweep.models.loan_maturity.moments import Sample, jackknife, summarise
from creditsweep.models.loan_maturity.variables import COLUMN, VARIABLES

_SAME_EPISODE = 20  # the quarters after a crisis in which no other is counted (footnote 32)


class Crises(NamedTuple):
    """The quarters in which bank default rises above a threshold."""

    threshold: float
    dates: Array


def own_crises(sample: Sample, cutoff: float) -> Crises:
    """Where bank default is more than `cutoff` standard deviations above its mean."""
    i = COLUMN["Phi_zB"]
    threshold = sample.moments["mean"][i] + cutoff * sample.moments["unfiltered_std"][i]
    dates = crisis_dates(sample.bank_default, threshold if sample.varies[i] else np.inf)
    return Crises(threshold, dates)


@lru_cache(maxsize=32)
def baseline_crises(seed: int, length: int, cutoff: float) -> Crises:
    """The crises of the paper's baseline economy at third order, under the same draws."""
    run = Run(seed, length, tolerance=1.0)
    return own_crises(summarise(solve_economy(point()), run, filtered=False), cutoff)


def crisis_dates(bank_default: Array, threshold: float) -> Array:
    """The quarters above the threshold, without those that belong to an earlier episode."""
    dates: list[int] = []
    for quarter in np.flatnonzero(bank_default > threshold).tolist():
        if not dates or quarter > dates[-1] + _SAME_EPISODE:
            dates.append(quarter)
    return np.array(dates, dtype=int)


def frequency(dates: Array, length: int) -> tuple[Array, Array]:
    """Crises per year, and the standard error."""
    edges = length * np.arange(BATCHES + 1) // BATCHES
    return jackknife(lambda rate: 4 * rate, np.diff(dates.searchsorted(edges)), np.diff(edges))


def average_paths(solution: Solution, run: Run, datings: list[Array]) -> list[Array]:
    """For each list of dates, the mean path around them, (quarters, variables); NaN if empty."""
    totals = np.zeros((len(datings), len(CRISIS_WINDOW), len(VARIABLES)))
    window = MARGIN + np.array(CRISIS_WINDOW)
    for _, start, stop, path, _ in stretches(solution, run):
        for total, dates in zip(totals, datings, strict=True):
            inside = dates[slice(*dates.searchsorted((start, stop)))]
            total += path[inside[:, None] - start + window].sum(axis=0)
    return [total / (len(dates) or np.nan) for total, dates in zip(totals, datings, strict=True)]
