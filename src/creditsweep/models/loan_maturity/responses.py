"""Responses to shocks, and transitions to a new capital requirement. Period 0 is the start."""

import numpy as np

from creditsweep.dsge.perfect_foresight import NoPath, perfect_foresight
from creditsweep.dsge.perturbation import Indeterminate, NoStableSolution, Solution, perturb
from creditsweep.dsge.pruning import Simulation, unpruned_path
from creditsweep.modelling.model import Array
from creditsweep.models.loan_maturity.declaration import MODEL
from creditsweep.models.loan_maturity.economy import LeftDomain, complete, settle, solve_economy
from creditsweep.models.loan_maturity.equations import SYSTEM, phased_system
from creditsweep.models.loan_maturity.steady_state import NoSteadyState, steady_state

_HORIZONS = (300, 600, 1200, 2400)
_ARRIVED = 1e-3  # the share of their largest gap to the new steady state that the states may keep
# Under risk a rise is phased in geometrically. This much is pending after `phase_in` quarters, so
# that the paper's 20 quarters have the persistence of its rule (40).
_PENDING = 0.92**20


def tfp_shock_path(solution: Solution, c: np.void, periods: int) -> Array:
    """TFP moves by `tfp_shock` in period 1, and risk does not move with it."""
    pushes = np.zeros((periods - 1, 2))
    pushes[0, 0] = c["dZ"]
    return _response(solution, pushes)


def risk_shock_path(solution: Solution, c: np.void, periods: int) -> Array:
    """Equal innovations raise risk by `risk_shock` over `risk_build_up` quarters (Section 5.1)."""
    return _response(solution, _risk_pushes(c, periods))


def unpruned_risk_shock_path(c: np.void, periods: int) -> Array:
    """The same without pruning, which the scorecard reports as another reading of the paper."""
    solution, pushes = solve_economy(c), _risk_pushes(c, periods)
    rest = unpruned_path(solution, solution.steady, _still(solution, _HORIZONS[0]))[-1]
    path = unpruned_path(solution, rest, pushes @ _loading(solution).T)
    return complete(np.vstack((rest, path)))


def _risk_pushes(c: np.void, periods: int) -> Array:
    quarters = int(c["build_up"])
    pushes = np.zeros((periods - 1, 2))
    pushes[:quarters, 1] = c["dsigF"] / np.sum(c["rhoV"] ** np.arange(quarters))
    return pushes


def _loading(solution: Solution) -> Array:
    """Pushes add to TFP and risk, the last two states."""
    return np.eye(len(solution.carry))[:, -2:]


def _still(solution: Solution, periods: int) -> Array:
    return np.zeros((periods, len(solution.carry)))


def _response(solution: Solution, pushes: Array) -> Array:
    """From the stochastic steady state."""
    simulation = Simulation(solution, _loading(solution))
    return complete(np.vstack((settle(simulation), simulation.advance(pushes))))


def transition_path(solution: Solution, c: np.void, phase_in: int, periods: int) -> Array:
    """From a steady state of `solution`, with the rise announced in period 1. Raises `NoPath`."""
    start = settle(Simulation(solution)) if c["stochastic_start"] else solution.steady
    after = c.copy()
    after["psibar"] += c["dpsi"]
    requirement = MODEL.parameter("capital_requirement")
    if not requirement.admits(after["psibar"]):
        raise NoPath(f"The new requirement must be {requirement.allowed}.")
    method = _under_risk if c["under_risk"] else _with_foresight
    try:
        return complete(method(start, after, phase_in, periods))[:periods]
    except (NoSteadyState, Indeterminate, NoStableSolution, LeftDomain) as error:
        raise NoPath("The economy has no equilibrium under the new requirement.") from error


def _with_foresight(start: Array, after: np.void, phase_in: int, periods: int) -> Array:
    """The exact path if no shock is ever expected. The requirement rises in equal steps."""
    end = steady_state(after)
    perturb(SYSTEM, end, np.array(after.item()), order=1)  # the path must be unique
    path = None
    for horizon in (h for h in _HORIZONS if h >= 2 * periods):
        schedule = np.full(horizon, after)
        pending = np.maximum(1 - np.arange(1, horizon + 1) / phase_in, 0)
        schedule["psibar"] -= after["dpsi"] * pending
        parameters = schedule.view(float).reshape(horizon, -1)
        path = perfect_foresight(SYSTEM, start, end, parameters, guess=path)
        whole = np.vstack((start, path))
        gaps = np.abs(whole - end)[:, SYSTEM.states]
        if gaps[-1].max() <= _ARRIVED * gaps.max() + 1e-12:
            return whole
    raise NoPath(f"The new steady state is not reached in {_HORIZONS[-1]} quarters.")


def _under_risk(start: Array, after: np.void, phase_in: int, periods: int) -> Array:
    """The new regime's polynomial, iterated: shocks are expected, and none comes."""
    decay = _PENDING ** (1 / phase_in) if phase_in > 1 else 0.0
    end, parameters = np.append(steady_state(after), 0.0), np.append(after.item(), decay)
    solution = perturb(phased_system(), end, parameters, int(after["order"]))
    # The horizon is always this long, so that a path that explodes later is no result either.
    path = unpruned_path(solution, np.append(start, after["dpsi"]), _still(solution, _HORIZONS[0]))
    return np.vstack((start, path[:, :-1]))
