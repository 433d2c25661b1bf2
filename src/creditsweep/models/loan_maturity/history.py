"""A long simulation, produced in overlapping stretches so that it never has to fit in memory."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from creditsweep.dsge.perturbation import Solution
from creditsweep.dsge.pruning import Simulation
from creditsweep.modelling.model import Array
from creditsweep.models.loan_maturity.economy import READOUT, LeftDomain, finish
from creditsweep.models.loan_maturity.variables import COLUMN, PROBABILITIES
from creditsweep.numerics import hp_filter

BURN_IN = 1000
BATCHES = 32  # the equal parts of a simulation that its standard errors come from
MARGIN = hp_filter.REACH
_LONGEST_STRETCH = 4096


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


def batch_edges(length: int) -> Array:
    """The first quarter of each batch, and then the length."""
    return length * np.arange(BATCHES + 1) // BATCHES


def stretches(solution: Solution, run: Run) -> Iterator[Stretch]:
    """Simulate from the deterministic steady state. Raises `LeftDomain`."""
    simulation, rng = Simulation(solution, readout=READOUT), np.random.default_rng(run.seed)
    path = simulation.advance(rng.standard_normal((BURN_IN + MARGIN, 2)))
    outside, quarters = finish(path), len(path) + run.length
    each = math.ceil(run.length / BATCHES / _LONGEST_STRETCH)
    edges = [run.length * i // (BATCHES * each) for i in range(BATCHES * each + 1)]
    for i, (start, stop) in enumerate(pairwise(edges)):
        new = simulation.advance(rng.standard_normal((stop - start, 2)))
        outside += finish(new)
        if outside > run.tolerance * quarters:
            raise LeftDomain
        path = np.concatenate((path[-2 * MARGIN :], new))
        yield Stretch(i // each, start, stop, path, outside / quarters)


def series(solution: Solution, symbol: str, seed: int, length: int) -> Array:
    """One variable in the quarters that `stretches` keeps, whether or not in the domain."""
    simulation = Simulation(solution, readout=READOUT[COLUMN[symbol], None])
    rng, values = np.random.default_rng(seed), np.empty(BURN_IN + length)
    for piece in np.array_split(values, len(values) // _LONGEST_STRETCH + 1):
        piece[:] = simulation.advance(rng.standard_normal((len(piece), 2)))[:, 0]
    return (ndtr(values, out=values) if symbol in PROBABILITIES else values)[BURN_IN:]
