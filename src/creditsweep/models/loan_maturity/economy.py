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
from creditsweep.models.loan_maturity.variables import COLUMN, POSITIVE, UNKNOWNS, VARIABLES
from creditsweep.numerics.jit import kernel

_FLOORS = np.array([0.0 if v.symbol in POSITIVE else -math.inf for v in UNKNOWNS])
_UNKNOWNS = len(UNKNOWNS)


class LeftDomain(ArithmeticError):
    """A quantity or a price on a path is not positive."""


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
    unknowns = Simulation(solve_economy(c)).advance(np.asarray(shocks))
    path = np.empty((len(unknowns), len(VARIABLES)))
    if (outside := fill(path, unknowns)) > c["tolerance"] * len(path):
        raise LeftDomain(f"{outside} of {len(path)} quarters are outside the model's domain.")
    return {variable.name: series for variable, series in zip(VARIABLES, path.T, strict=True)}


def complete(unknowns: Array) -> Array:
    """A path of all the variables, from one of the unknowns. Raises `LeftDomain`."""
    path = np.empty((len(unknowns), len(VARIABLES)))
    if fill(path, unknowns):
        raise LeftDomain
    return path


def fill(path: Array, unknowns: Array) -> int:
    """Write all the variables into `path`, and count the quarters outside the model's domain."""
    outside = _copy_and_count(unknowns, _FLOORS, path)
    path[:, COLUMN["Phi_zB"]] = ndtr(path[:, COLUMN["zB"]])
    path[:, COLUMN["RL"]] = path[:, COLUMN["R"]] + path[:, COLUMN["spread"]] / 4
    return outside


@kernel
def _copy_and_count(unknowns: Array, floors: Array, path: Array) -> int:
    outside = 0
    for t in range(len(unknowns)):
        inside = 0
        for i in range(_UNKNOWNS):
            value = unknowns[t, i]
            path[t, i] = value
            inside += (floors[i] < value) & (value < math.inf)
        outside += inside < _UNKNOWNS
    return outside
