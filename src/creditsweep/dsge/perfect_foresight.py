"""The exact path of a dynamic system to a steady state, when there are no shocks.

Newton's method works on the equations of all periods at once. Their Jacobian is block tridiagonal,
and is solved by eliminating forwards in time and substituting backwards.
"""

import numpy as np

from creditsweep.dsge.dynamic_system import NO_PRODUCTS, System
from creditsweep.dsge.tape import Tape
from creditsweep.dsge.taylor import expand
from creditsweep.modelling.model import Array
from creditsweep.numerics.jit import kernel

TOLERANCE = 1e-10  # on every equation in every period
_MAX_NEWTON_STEPS = 12
_MAX_ATTEMPTS = 40


class NoPath(ArithmeticError):
    """No path was found."""


def perfect_foresight(system: System, start: Array, steady: Array, parameters: Array) -> Array:
    """The variables in periods 1 to T, from `start` in period 0 to `steady` in period T + 1.

    `parameters` has a row for each period, and `steady` is the steady state at its last row. Where
    Newton's method fails, the distance from that steady state is approached in shorter strides.
    """
    path = np.tile(steady, (len(parameters), 1))
    reached, stride, trend = 0.0, 1.0, np.zeros_like(path)
    for _ in range(_MAX_ATTEMPTS):
        share = min(reached + stride, 1.0)
        found = _newton(
            system,
            path + (share - reached) * trend,
            start + (1.0 - share) * (steady - start),
            steady,
            parameters + (1.0 - share) * (parameters[-1] - parameters),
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
    system: System, path: Array, start: Array, steady: Array, parameters: Array
) -> Array | None:
    """The solution near a guess, or None once the steps stop shrinking."""
    constants = np.tile(np.append(np.zeros(system.shocks), steady), (len(path), 1))
    previous = np.inf
    for _ in range(_MAX_NEWTON_STEPS):
        whole = np.vstack((start, path, steady))
        inputs = np.hstack((whole[2:], path, whole[:-2], constants, parameters))
        error, step = _newton_step(
            system.tape, inputs, system.unit_moves, NO_PRODUCTS, system.forward, system.lagged
        )
        size = np.abs(step).max()
        if error < TOLERANCE and np.isfinite(size):
            return path
        if not size < previous:
            break
        path, previous = path + step, size
    return None


@kernel
def _newton_step(
    tape: Tape, inputs: Array, unit_moves: Array, no_products: Array, forward: Array, lagged: Array
) -> tuple[float, Array]:
    periods, n, leads = len(inputs), len(tape.outputs), len(forward)
    # Period t's step is rules[t] @ (the next period's step in the forward variables, 1).
    rules = np.zeros((periods, n, leads + 1))
    rows = np.zeros((n, n + leads + 1))
    largest = 0.0
    for t in range(periods):
        errors, jacobian = expand(tape, inputs[t], unit_moves, no_products)
        for i in range(n):
            largest = max(largest, abs(errors[i]))
            for j in range(n):
                rows[i, j] = jacobian[i, leads + j]
            for j in range(leads):
                rows[i, n + j] = -jacobian[i, j]
            rows[i, n + leads] = -errors[i]
            for k in range(len(lagged) if t > 0 else 0):
                slope = jacobian[i, leads + n + k]
                if slope != 0.0:
                    for j in range(leads):
                        rows[i, forward[j]] += slope * rules[t - 1, lagged[k], j]
                    rows[i, n + leads] -= slope * rules[t - 1, lagged[k], leads]
        _eliminate(rows, rules[t])
    step = np.zeros((periods, n))
    for t in range(periods - 1, -1, -1):
        for i in range(n):
            step[t, i] = rules[t, i, leads]
            for j in range(leads if t + 1 < periods else 0):
                step[t, i] += rules[t, i, j] * step[t + 1, forward[j]]
    return largest, step


@kernel
def _eliminate(rows: Array, solution: Array) -> None:
    """Solve the augmented system `rows` with partial pivoting, skipping its many zeros."""
    n, width = rows.shape
    for k in range(n):
        pivot = k
        for i in range(k + 1, n):
            if abs(rows[i, k]) > abs(rows[pivot, k]):
                pivot = i
        for j in range(k, width):
            rows[k, j], rows[pivot, j] = rows[pivot, j], rows[k, j]
        for i in range(k + 1, n):
            if rows[i, k] != 0.0:
                factor = rows[i, k] / rows[k, k]
                target, source = rows[i, k:], rows[k, k:]
                for j in range(len(target)):
                    target[j] -= factor * source[j]
    for k in range(n - 1, -1, -1):
        for i in range(k + 1, n):
            if rows[k, i] != 0.0:
                for j in range(width - n):
                    rows[k, n + j] -= rows[k, i] * solution[i, j]
        for j in range(width - n):
            solution[k, j] = rows[k, n + j] / rows[k, k]
