"""Second moments of one solution, from a pruned simulation."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from creditsweep.dsge.moments import hp_section
from creditsweep.dsge.perturbation import Solution, policy_basis
from creditsweep.dsge.pruning import Simulation
from creditsweep.modelling.model import Array

BURN_IN = 1000
_STRETCH = 4096  # periods held at once


class Sample(NamedTuple):
    """The moments of some variables."""

    covariance: Array
    lagged: Array  # of each variable with itself, a period before
    linear_variance: Array  # that of the first-order solution, under the same draws


def simulate(
    solution: Solution, variables: Array, length: int, seed: int, smoothings: Sequence[float]
) -> list[Sample]:
    """The moments after each HP filter, where a smoothing of zero is no filter."""
    k, shocks = solution.loading.shape
    linear = solution.coefficients[:, :k].copy()
    both = (solution, replace(solution, coefficients=linear, monomials=policy_basis(k, 1)))
    simulations, generator = [Simulation(each) for each in both], np.random.default_rng(seed)
    sums = [[_Sums(len(variables), smoothing) for smoothing in smoothings] for _ in both]
    for start in (-BURN_IN, *range(0, length, _STRETCH)):
        periods = BURN_IN if start < 0 else min(_STRETCH, length - start)
        draws = generator.standard_normal((periods, shocks))
        for simulation, totals in zip(simulations, sums, strict=True):
            path = simulation.advance(draws).take(variables, axis=1) - solution.steady[variables]
            for total in totals:
                total.add(path, counted=start >= 0)
    return [
        Sample(full.covariance(length), full.lagged(length), first.covariance(length).diagonal())
        for full, first in zip(*sums, strict=True)
    ]


class _Sums:
    def __init__(self, size: int, smoothing: float) -> None:
        self._sections = [hp_section(smoothing)] * 2 if smoothing else []
        self._memory = np.zeros((2, 2, size))  # of the filter
        self._last, self._total, self._lagged = np.zeros((3, size))
        self._products = np.zeros((size, size))

    def add(self, path: Array, counted: bool) -> None:
        if self._sections:
            from scipy.signal import sosfilt

            path, self._memory = sosfilt(self._sections, path, axis=0, zi=self._memory)
        if counted:
            self._total += path.sum(axis=0)
            self._products += path.T @ path
            self._lagged += self._last * path[0] + np.einsum("ti,ti->i", path[1:], path[:-1])
        self._last = path[-1]

    def covariance(self, length: int) -> Array:
        return self._products / length - np.outer(self._total, self._total) / length**2

    def lagged(self, length: int) -> Array:
        return self._lagged / length - (self._total / length) ** 2
