"""One equilibrium on one grid: found, tabulated and certified."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.credit_line_runs.certificate import VISITED, Certificate, certify
from creditsweep.models.credit_line_runs.declaration import MODEL
from creditsweep.models.credit_line_runs.equations import BAD, GOOD, ROUNDING
from creditsweep.models.credit_line_runs.grid import ABOVE, NARROW, Grid, equity_ratios
from creditsweep.models.credit_line_runs.iteration import find_equilibrium
from creditsweep.models.credit_line_runs.strategies import (
    Strategies,
    distribution,
    evaluate,
    given_state,
    steady_equity,
    tabulate,
)

# The gains from deviating at which each further window rule is tried. The last rule can select
# another equilibrium, so it is kept for points that the others solve badly.
_FURTHER_RULES = ((NARROW, 5e-6), (ABOVE, 2e-5))

_TOLERANCE = 1e-7
_TOLERANCE_FOR_MEANS = 1e-5

_NO_CONVERGENCE = MODEL.code("no_convergence")


@dataclass(frozen=True)
class Equilibrium:
    """Strategies, with their exact values, steady state and long-run distribution."""

    plan: Strategies
    v: Array
    w: Array
    steady: float
    mass: Array
    shares: Array  # the probability of each node given the state
    certificate: Certificate

    def mean(self, function: Array) -> Array:
        """The mean of a function of the state in good times and in bad."""
        return _by_state(self.shares * function)

    def reaches(self, e: float) -> bool:
        """Whether the economy visits an equity ratio as low as e."""
        return bool(equity_ratios(self.plan.grid)[self.shares > VISITED].min() < e + ROUNDING)

    def leans_on(self, requirement: float) -> bool:
        """Whether the bank reaches a requirement, and cuts no more than that forces it to."""
        chosen = (self.shares > VISITED) & (self.plan.d < 0.0) & (self.plan.e_next > requirement)
        return bool(requirement and self.reaches(requirement) and not chosen.any())

    def distance(self, issuance: Array) -> float:
        """The larger of the two states' differences from some mean net issuance."""
        return float(np.abs(self.mean(self.plan.d) - issuance).max())


@dataclass(frozen=True)
class Outcome:
    """A status, and the strategies if the iteration settled on any."""

    status: int
    found: Equilibrium | None = None

    @property
    def gain(self) -> float:
        """The largest gain from deviating, or infinity if the strategies are ruled out anyway."""
        return self.found.certificate.gain if self.found else math.inf


def solve_on(p: Any, grid: Grid, tolerance: float = _TOLERANCE) -> Outcome:
    """The outcome under the best of the window rules, starting from the grid's own."""
    best = _under_one_rule(p, grid, tolerance)
    for rule, threshold in _FURTHER_RULES if p["e_req"] else ():
        if rule > grid.window_rule and best.gain >= threshold:
            other = _under_one_rule(p, grid._replace(window_rule=rule), tolerance)
            best = other if other.gain < best.gain else best
    return best


def mean_issuance_on(p: Any, grid: Grid) -> Array | None:
    """Mean net issuance by state, if the iteration settles, with no more work than that takes."""
    if p["e_req"] and grid.window_rule != ABOVE:  # the choice of a rule is under test too
        found = solve_on(p, grid, _TOLERANCE_FOR_MEANS).found
        return found.mean(found.plan.d) if found else None
    settled, v, w, d = find_equilibrium(p, grid, _TOLERANCE_FOR_MEANS)
    if not settled:
        return None
    plan = tabulate(p, grid, v, w, d)
    return _by_state(given_state(distribution(p, plan, steady_equity(p, plan))) * plan.d)


def _by_state(function: Array) -> Array:
    return np.array([function[GOOD::2].sum(), function[BAD::2].sum()])


def _under_one_rule(p: Any, grid: Grid, tolerance: float) -> Outcome:
    settled, v, w, d = find_equilibrium(p, grid, tolerance)
    if not settled:
        return Outcome(_NO_CONVERGENCE)
    plan = tabulate(p, grid, v, w, d)
    v, w, finite = evaluate(p, plan)
    if not finite:  # the fixed point is not the value of any strategy
        return Outcome(_NO_CONVERGENCE)
    steady = steady_equity(p, plan)
    mass = distribution(p, plan, steady)
    certificate = certify(p, plan, v, w, steady, mass)
    found = Equilibrium(plan, v, w, steady, mass, given_state(mass), certificate)
    return Outcome(certificate.status, found)
