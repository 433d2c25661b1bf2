"""Steady states by Newton's method, at a stack of points.

The tape's inputs are the variables and then the parameters, and its outputs are the errors of the
static equations. An error is always measured against the size of its equation's terms.
"""

import numpy as np

from creditsweep.dsge.linear import eliminate, solve
from creditsweep.dsge.replay import evaluate
from creditsweep.dsge.tape import Tape
from creditsweep.dsge.taylor import NO_PRODUCTS, expand
from creditsweep.modelling.model import Array

TOLERANCE = 1e-11
_ROUNDING = 1e-15
_OF_START = 1e-6  # of the terms at the start, so that running off to infinity is no solution
_LEAST_PIVOT = 1e-12
_LEAST_STRIDE, _MOST_STRIDES = 2.0**-10, 60


def errors(tape: Tape, values: Array, parameters: Array) -> Array:
    """The relative error of each equation."""
    gaps, sizes = _gaps(tape, values, parameters)
    return np.abs(gaps) / sizes


def newton(tape: Tape, start: Array, parameters: Array, damped: bool = False) -> Array:
    """The solution from each start, or NaN. Unless `damped`, every full step must get closer."""
    return _newton(tape, start, parameters, damped)[0]


def _newton(tape: Tape, start: Array, parameters: Array, damped: bool) -> tuple[Array, Array]:
    """Also gives the sign of the last Jacobian's determinant, or zero."""
    values, signs = start.copy(), np.zeros(len(start))
    gaps, sizes = _gaps(tape, values, parameters)
    allowed, moving = _OF_START * sizes, np.ones(len(values), bool)
    for _ in range(200 if damped else 12):
        moving &= (np.abs(gaps) / sizes).max(axis=1) > _ROUNDING
        if not (trying := np.flatnonzero(moving)).size:
            break
        weights = 1.0 / sizes[trying]
        scaled = gaps[trying] * weights
        step, signs[trying] = _step(tape, values[trying], parameters[trying], scaled, weights)
        distance = (scaled**2).sum(axis=1)
        for _ in range(30 if damped else 1):
            trial = values[trying] + step
            new_gaps, new_sizes = _gaps(tape, trial, parameters[trying])
            closer = ((new_gaps * weights) ** 2).sum(axis=1) < distance
            done = trying[closer]
            values[done], gaps[done], sizes[done] = (
                trial[closer],
                new_gaps[closer],
                new_sizes[closer],
            )
            trying, step, weights, distance = (
                x[~closer] for x in (trying, step / 2, weights, distance)
            )
            if not trying.size:
                break
        moving[trying] = False
    values[~(np.abs(gaps) <= np.minimum(TOLERANCE * sizes, allowed)).all(axis=1)] = np.nan
    return values, signs


def orientation(tape: Tape, values: Array, parameters: Array) -> float:
    """The sign of the Jacobian's determinant at one point, or zero."""
    gaps, sizes = _gaps(tape, values[None], parameters[None])
    return float(_step(tape, values[None], parameters[None], gaps, 1.0 / sizes)[1][0])


def follow(tape: Tape, known: Array, sign: float, origin: Array, parameters: Array) -> Array:
    """Carry the solution that is `known` at the parameters `origin` to each point, or give NaN.

    The parameters move along a straight line, in strides that Newton's method covers without
    damping. Where the equations have several solutions, neighbouring ones differ in `orientation`.
    So only the shortest strides may change that `sign`, which keeps to the same branch.
    """
    values, signs = np.tile(known, (len(parameters), 1)), np.full(len(parameters), sign)
    reached, stride, slope = np.zeros(len(values)), np.ones(len(values)), np.zeros(values.shape)
    for _ in range(_MOST_STRIDES):
        if not (i := np.flatnonzero((reached < 1.0) & (stride >= _LEAST_STRIDE))).size:
            break
        share = np.minimum(reached[i] + stride[i], 1.0)
        length, left = (share - reached[i])[:, None], (1.0 - share)[:, None]
        between = parameters[i] - left * np.nan_to_num(parameters[i] - origin)
        found, turned = _newton(tape, values[i] + length * slope[i], between, damped=False)
        same_branch = (turned * signs[i] >= 0) | (length[:, 0] < 4 * _LEAST_STRIDE)
        good = ~np.isnan(found[:, 0]) & same_branch
        signs[i] = np.where(good & (turned != 0), turned, signs[i])
        stride[i] = length[:, 0] * np.where(good, 2.0, 0.25)
        slope[i[good]] = ((found - values[i]) / length)[good]
        values[i[good]], reached[i[good]] = found[good], share[good]
    values[reached < 1.0] = np.nan
    return values


def search(tape: Tape, start: Array, parameters: Array) -> Array:
    """One point's solution from a rough start, by slower methods if Newton's fails. Else NaN."""
    (found,) = newton(tape, start[None], parameters[None], damped=True)
    if not np.isnan(found[0]):
        return found
    from scipy.optimize import root

    def equations(values: Array) -> tuple[Array, Array]:
        gaps, jacobian = _linearise(tape, values, parameters)
        return np.where(np.isfinite(gaps), gaps, 1e10), np.nan_to_num(jacobian, posinf=0, neginf=0)

    # A variable without a guess starts at zero, where its logarithm or its inverse is not defined.
    for guess in (start, *(np.where(np.abs(start) > 0, start, x) for x in (1.0, 0.1))):
        for method, options in (("", {}), ("hybr", {"maxfev": 300}), ("lm", {"maxiter": 300})):
            near = (
                root(equations, guess, jac=True, method=method, options=options).x
                if method
                else guess
            )
            (found,) = newton(tape, near[None], parameters[None], damped=True)
            if not np.isnan(found[0]):
                return found
    return found


def _gaps(tape: Tape, values: Array, parameters: Array) -> tuple[Array, Array]:
    gaps, sizes = evaluate(tape, np.concatenate((values, parameters), axis=1))
    return np.where(np.isinf(sizes), np.nan, gaps), sizes + 1e-150


def _linearise(tape: Tape, values: Array, parameters: Array) -> tuple[Array, Array]:
    inputs = np.concatenate((values, parameters), axis=-1)
    return expand(tape, inputs, np.eye(values.shape[-1]), NO_PRODUCTS)


def _step(
    tape: Tape, values: Array, parameters: Array, gaps: Array, weights: Array
) -> tuple[Array, Array]:
    """Newton's step, and the orientation. With a unit root, about the shortest of many steps."""
    units = 1.0 + np.abs(values)
    jacobian = _linearise(tape, values, parameters)[1]
    jacobian *= weights[:, :, None]
    jacobian *= units[:, None]
    system = np.concatenate((jacobian, gaps[:, :, None]), axis=2)
    singular = ~(eliminate(system, values.shape[1], substitute=True) > _LEAST_PIVOT)
    step, signs = system[:, :, -1:], np.sign(system.diagonal(axis1=1, axis2=2)).prod(axis=1)
    if singular.any():
        rows, columns = jacobian[singular], jacobian[singular].mT.copy()
        normal = rows @ columns + 1e-14 * np.eye(values.shape[1])
        step[singular] = columns @ solve(normal, gaps[singular, :, None])[0]
    return -units * step[:, :, 0], np.where(singular, 0.0, signs)
