"""The solution at one point of the parameters, and its path under given shocks."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from creditsweep.dsge.perturbation import Solution, perturb
from creditsweep.dsge.pruning import Simulation
from creditsweep.modelling.model import Array
from creditsweep.models.loan_maturity.declaration import MODEL
from creditsweep.models.loan_maturity.equations import SYSTEM
from creditsweep.models.loan_maturity.steady_state import steady_state
from creditsweep.models.loan_maturity.variables import (
    COLUMN,
    POSITIVE,
    PROBABILITIES,
    UNKNOWN,
    UNKNOWNS,
    VARIABLES,
)
from creditsweep.numerics.jit import kernel

_FLOORS = np.array([0.0 if v.symbol in POSITIVE else -math.inf for v in VARIABLES])
_IDENTITY_GAP = 0.1  # the share by which assets over equity may miss their definition, at rest


def _row(symbol: str) -> Array:
    if symbol == "RL":
        return _row("R") + _row("spread") / 4
    return np.eye(len(UNKNOWNS))[UNKNOWN[PROBABILITIES.get(symbol, symbol)]]


# From the unknowns to all the variables, with its threshold in the place of each probability.
READOUT = np.array([_row(variable.symbol) for variable in VARIABLES])


class LeftDomain(ArithmeticError):
    """A quantity or a price on a path is not positive."""


class Inaccurate(ArithmeticError):
    """The polynomial breaks one of the model's identities at the stochastic steady state."""


def point(**values: Any) -> np.void:
    """A record of the parameters, at their defaults except for those named."""
    record = np.array([tuple(p.default for p in MODEL.parameters)], MODEL.record_type())[0]
    for name, value in values.items():
        if name not in (p.name for p in MODEL.parameters):
            raise ValueError(f"{name} is not a parameter; see `creditsweep describe {MODEL.name}`.")
        parameter = MODEL.parameter(name)
        if not parameter.admits(value):
            raise ValueError(f"{name} must be {parameter.allowed}, not {value}.")
        record[parameter.symbol] = value
    return record


def preset_point(name: str) -> np.void:
    """The record of a preset."""
    return point(**next(preset.values for preset in MODEL.presets if preset.name == name))


def solve_economy(c: np.void) -> Solution:
    """Raises `NoSteadyState`, `Indeterminate` or `NoStableSolution`."""
    return perturb(SYSTEM, steady_state(c), np.array(c.item()), int(c["order"]))


def simulate(shocks: ArrayLike, **values: Any) -> dict[str, Array]:
    """Each variable's pruned path from the deterministic steady state, by name.

    `shocks` has a row for each quarter, with the two independent standard normal innovations: to
    TFP, and to risk alone. `values` are parameters by name. A point that would have a status
    in a sweep raises an `ArithmeticError`.
    """
    c = point(**values)
    path = Simulation(solve_economy(c), readout=READOUT).advance(np.asarray(shocks))
    if (outside := finish(path)) > c["tolerance"] * len(path):
        raise LeftDomain(f"{outside} of {len(path)} quarters are outside the model's domain.")
    return {variable.name: series for variable, series in zip(VARIABLES, path.T, strict=True)}


def settle(simulation: Simulation) -> Array:
    """Move to the stochastic steady state, and return the unknowns there. Raises `Inaccurate`.

    Bank equity is a small difference of large numbers, so leverage is the first to go wrong.
    """
    rest = simulation.settle()
    lev, p, bl, R = (rest[UNKNOWN[symbol]] for symbol in ("lev", "p", "bl", "R"))
    if not abs(lev * (1 - bl / (R * p)) - 1) <= _IDENTITY_GAP:
        raise Inaccurate
    return rest


def complete(unknowns: Array) -> Array:
    """A path of all the variables, from one of the unknowns. Raises `LeftDomain`."""
    with np.errstate(invalid="ignore"):
        path = unknowns @ READOUT.T
    if finish(path):
        raise LeftDomain
    return path


def finish(path: Array) -> int:
    """Give a path of `READOUT` its probabilities, and count its quarters outside the domain."""
    outside = _count_outside(path, _FLOORS)
    for symbol in PROBABILITIES:
        ndtr(path[:, COLUMN[symbol]], out=path[:, COLUMN[symbol]])
    return outside


@kernel
def _count_outside(path: Array, floors: Array) -> int:
    outside = 0
    for t in range(len(path)):
        inside = 0
        for i in range(len(floors)):
            inside += (floors[i] < path[t, i]) & (path[t, i] < math.inf)
        outside += inside < len(floors)
    return outside
