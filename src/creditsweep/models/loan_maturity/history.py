"""A long simulation, produced in overlapping stretches so that it never has to fit in memory."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from creditsweep.model import Array
from creditsweep.models.loan_maturity.economy import complete
from creditsweep.models.loan_maturity.variables import VARIABLES
from creditsweep.numerics import hp_filter
from creditsweep.numerics.perturbation import Solution
from creditsweep.numerics.pruning import Simulation

BURN_IN = 1000
BATCHES = 32  # the equal parts of a simulation that its standard errors come from
MARGIN = hp_filter.REACH
_LONGEST_STRETCH = 2048


class Stretch(NamedTuple):
    """Some consecutive quarters, with `MARGIN` more on both sides."""

    batch: int
    start: int  # the first quarter inside the margins, counted from the end of the burn-in
    stop: int
    path: Array  # (quarters, variables)


def stretches(solution: Solution, seed: int, length: int) -> Iterator[Stretch]:
    """Simulate `length` quarters after the burn-in. A seed gives all economies the same shocks."""
    simulation, rng = Simulation(solution), np.random.default_rng(seed)
    path = complete(simulation.advance(rng.standard_normal((BURN_IN + MARGIN, 2))))
    each = math.ceil(length / BATCHES / _LONGEST_STRETCH)
    edges = [length * i // (BATCHES * each) for i in range(BATCHES * each + 1)]
    for i, (start, stop) in enumerate(pairwise(edges)):
        overlap, path = path[-2 * MARGIN :], np.empty((stop - start + 2 * MARGIN, len(VARIABLES)))
        path[: 2 * MARGIN] = overlap
        complete(simulation.advance(rng.standard_normal((stop - start, 2))), path[2 * MARGIN :])
        yield Stretch(i // each, start, stop, path)
