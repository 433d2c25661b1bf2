"""A long simulation, produced in overlapping stretches so that it never has to fit in memory."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from creditsweep.dsge.perturbation import Solution
from creditsweep.dsge.pruning import Simulation
from creditsweep.modelling.model import Array
from creditsweep.models.loan_maturity.economy import LeftDomain, fill
from creditsweep.models.loan_maturity.variables import VARIABLES
from creditsweep.numerics import hp_filter

BURN_IN = 1000
BATCHES = 32  # the equal parts of a simulation that its standard errors come from
MARGIN = hp_filter.REACH
_LONGEST_STRETCH = 2048


class Run(NamedTuple):
    """The settings of a simulation. A seed gives every economy the same shocks."""

    seed: int
    length: int  # after the burn-in
    tolerance: float  # the share of quarters that may lie outside the model's domain


class Stretch(NamedTuple):
    """Some consecutive quarters, with `MARGIN` more on both sides."""

    batch: int
    start: int  # the first quarter inside the margins, counted from the end of the burn-in
    stop: int
    path: Array  # (quarters, variables)
    outside: float  # the share of all the run's quarters found outside the domain so far


def stretches(solution: Solution, run: Run) -> Iterator[Stretch]:
    """Simulate from the deterministic steady state. Raises `LeftDomain`."""
    simulation, rng = Simulation(solution), np.random.default_rng(run.seed)

    def advance(path: Array) -> int:
        return fill(path, simulation.advance(rng.standard_normal((len(path), 2))))

    path = np.empty((BURN_IN + MARGIN, len(VARIABLES)))
    outside, quarters = advance(path), len(path) + run.length
    each = math.ceil(run.length / BATCHES / _LONGEST_STRETCH)
    edges = [run.length * i // (BATCHES * each) for i in range(BATCHES * each + 1)]
    for i, (start, stop) in enumerate(pairwise(edges)):
        overlap, path = path[-2 * MARGIN :], np.empty((stop - start + 2 * MARGIN, len(VARIABLES)))
        path[: 2 * MARGIN] = overlap
        outside += advance(path[2 * MARGIN :])
        if outside > run.tolerance * quarters:
            raise LeftDomain
        yield Stretch(i // each, start, stop, path, outside / quarters)
