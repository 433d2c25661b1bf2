"""The exact path of a dynamic system to a steady state, when there are no shocks.

Newton's method works on the equations of all periods at once. Their Jacobian is block tridiagonal,
and is solved by eliminating backwards in time and substituting forwards.
"""

import numpy as np
from scipy.linalg import lapack

from creditsweep.dsge.dynamic_system import System
from creditsweep.modelling.model import Array

TOLERANCE = 1e-10  # on every equation in every period
_ON_THE_WAY = 1e-2  # the same for a stride that only gives the next one its guess
_MAX_NEWTON_STEPS = 12
_MAX_ATTEMPTS = 40


class NoPath(ArithmeticError):
    """No path was found."""


def perfect_foresight(
    system: System, start: Array, steady: Array, parameters: Array, guess: Array | None = None
) -> Array:
    """The variables in periods 1 to T, from `start` in period 0 to `steady` in period T + 1.

    `parameters` has a row for each period, and `steady` is the steady state at its last row. Where
    Newton's method fails, the distance from that steady state is approached in shorter strides.
    A `guess` of the first periods, such as the path for a shorter horizon, is tried before that.
    """
    path = np.tile(steady, (len(parameters), 1))
    if guess is not None:
        longer = np.vstack((guess, path[len(guess) :]))
        if (found := _newton(system, longer, start, steady, parameters, TOLERANCE)) is not None:
            return found
    reached, stride, trend = 0.0, 1.0, np.zeros_like(path)
    for _ in range(_MAX_ATTEMPTS):
        share = min(reached + stride, 1.0)
        found = _newton(
            system,
            path + (share - reached) * trend,
            start + (1.0 - share) * (steady - start),
            steady,
            parameters + (1.0 - share) * (parameters[-1] - parameters),
            TOLERANCE if share == 1.0 else _ON_THE_WAY,
        )
        if found is None:
            stride = (share - reached) / 2
        elif share == 1.0:
            return found
        else:
            trend = (found - path) / (share - reached)
            path, reached, stride = found, share, 1.5 * stride
    raise NoPath(f"Only {reached:.0%} of the change could be solved.")


def _newton(
    system: System, path: Array, start: Array, steady: Array, parameters: Array, tolerance: float
) -> Array | None:
    """The solution near a guess, or None once the steps stop shrinking."""
    constants = np.tile(np.append(np.zeros(system.shocks), steady), (len(path), 1))
    previous = np.inf
    for _ in range(_MAX_NEWTON_STEPS):
        whole = np.vstack((start, path, steady))
        inputs = np.hstack((whole[2:], path, whole[:-2], constants, parameters))
        errors, jacobians = system.linearise(inputs)
        if np.abs(errors).max() < tolerance:
            return path
        try:
            with np.errstate(all="ignore"):
                step = _newton_step(system, errors, jacobians)
        except np.linalg.LinAlgError:
            break
        size = np.abs(step).max()
        if not size < previous:
            break
        path, previous = path + step, size
    return None


def _newton_step(system: System, errors: Array, jacobians: Array) -> Array:
    """The change in every period that makes the linearised errors zero."""
    forward, lagged = system.forward, system.lagged
    edges = np.cumsum([len(forward), system.size, len(lagged)])
    ahead, now, before, _ = np.split(jacobians, edges, axis=2)
    # Each period's step, as a function of its links: the last period's step in the lagged
    # variables, the next period's in the forward ones, and 1.
    own = -np.linalg.solve(now, np.concatenate((before, ahead, errors[..., None]), axis=2))
    return (own @ _links(own[:, lagged], own[:, forward]))[..., 0]


def _links(lagged: Array, forward: Array) -> Array:
    """Each period's links, (periods, links, 1), from how these two kinds of variable use them."""
    periods, k, size = lagged.shape
    # Backwards from the end: a period's links are rules[t] @ (its lagged ones, 1).
    rules = np.zeros((periods, size, k + 1))
    rules[:, :k, :k], rules[:, -1, -1] = np.eye(k), 1.0
    identity = np.eye(size - k - 1)
    for t in range(periods - 2, -1, -1):
        following = forward[t + 1] @ rules[t + 1]
        mixed = following[:, :k] @ lagged[t]
        known = mixed @ rules[t]
        known[:, -1] += following[:, -1]
        rules[t, k:-1] = lapack.dgesv(identity - mixed[:, k:-1], known)[2]
    links, state = np.empty((periods, size)), np.append(np.zeros(k), 1.0)
    for t in range(periods):
        links[t] = rules[t] @ state
        state[:k] = lagged[t] @ links[t]
    return links[..., None]
