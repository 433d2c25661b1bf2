"""Responses to shocks, and transitions to a new capital requirement. Period 0 is the start."""

import numpy as np

from creditsweep.dsge.perfect_foresight import NoPath, perfect_foresight
from creditsweep.dsge.perturbation import Indeterminate, NoStableSolution, Solution, perturb
from creditsweep.dsge.pruning import Simulation
from creditsweep.modelling.model import Array
from creditsweep.models.loan_maturity.declaration import MODEL
from creditsweep.models.loan_maturity.economy import LeftDomain, complete
from creditsweep.models.loan_maturity.equations import SYSTEM
from creditsweep.models.loan_maturity.steady_state import NoSteadyState, steady_state

_HORIZONS = (300, 600, 1200, 2400)
_ARRIVED = 1e-3  # the share of their largest gap to the new steady state that the states may keep


def tfp_shock_path(solution: Solution, c: np.void, periods: int) -> Array:
    """TFP moves by `tfp_shock` in period 1, and risk does not move with it."""
    pushes = np.zeros((periods - 1, 2))
    pushes[0, 0] = c["dZ"]
    return _response(solution, pushes)


def risk_shock_path(solution: Solution, c: np.void, periods: int) -> Array:
    """Equal innovations raise risk by `risk_shock` over `risk_build_up` quarters (Section 5.1)."""
    quarters = int(c["build_up"])
    pushes = np.zeros((periods - 1, 2))
    pushes[:quarters, 1] = c["dsigF"] / np.sum(c["rhoV"] ** np.arange(quarters))
    return _response(solution, pushes)


def _response(solution: Solution, pushes: Array) -> Array:
    """From the stochastic steady state. `pushes` add to TFP and risk, the last two states."""
    simulation = Simulation(solution, loading=np.eye(len(solution.carry))[:, -2:].copy())
    return complete(np.vstack((simulation.settle(), simulation.advance(pushes))))


def transition_path(start: Array, c: np.void, phase_in: int, periods: int) -> Array:
    """From the steady state `start`, with the rise announced in period 1. Raises `NoPath`."""
    after = c.copy()
    after["psibar"] += c["dpsi"]
    requirement = MODEL.parameter("capital_requirement")
    if not requirement.admits(after["psibar"]):
        raise NoPath(f"The new requirement must be {requirement.allowed}.")
    try:
        end = steady_state(after)
        perturb(SYSTEM, end, np.array(after.item()), order=1)  # the path must be unique
        for horizon in (h for h in _HORIZONS if h >= 2 * periods):
            schedule = np.full(horizon, after)
            schedule["psibar"] -= c["dpsi"] * np.maximum(
                1 - np.arange(1, horizon + 1) / phase_in, 0
            )
            parameters = schedule.view(float).reshape(horizon, -1)
            path = np.vstack((start, perfect_foresight(SYSTEM, start, end, parameters)))
            gaps = np.abs(path - end)[:, SYSTEM.states]
            if gaps[-1].max() <= _ARRIVED * gaps.max() + 1e-12:
                return complete(path)[:periods]
    except (NoSteadyState, Indeterminate, NoStableSolution, LeftDomain) as error:
        raise NoPath("The economy has no equilibrium under the new requirement.") from error
    raise NoPath(f"The new steady state is not reached in {_HORIZONS[-1]} quarters.")
