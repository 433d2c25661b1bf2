"""Anderson acceleration of a fixed-point iteration x <- g(x), after Walker and Ni (2011)."""

from typing import NamedTuple

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.numerics.jit import kernel

_RIDGE = 1e-10


class History(NamedTuple):
    """Recent changes in g(x) and in the error g(x) - x. The last row holds their latest levels."""

    images: Array
    errors: Array
    products: Array  # inner products of the changes in the error


@kernel
def new_history(size: int, memory: int) -> History:
    """Room for `memory` steps of a vector of that size."""
    rows = (memory + 1, size)
    return History(np.zeros(rows), np.zeros(rows), np.zeros((memory, memory)))


@kernel
def accelerate(history: History, step: int, x: Array, image: Array) -> None:
    """Overwrite x with the mix of recent images whose errors cancel best. `step` counts from 0."""
    images, errors, products = history
    memory = len(products)
    used, newest = min(step, memory), (step - 1) % memory
    for i in range(len(x)):
        error = image[i] - x[i]
        images[newest, i] = image[i] - images[memory, i]
        errors[newest, i] = error - errors[memory, i]
        images[memory, i], errors[memory, i], x[i] = image[i], error, image[i]

    # The normal equations, with their right-hand side in the last column.
    system = np.empty((used, used + 1))
    for j in range(used):
        with_newest = with_error = 0.0
        for i in range(len(x)):
            with_newest += errors[j, i] * errors[newest, i]
            with_error += errors[j, i] * errors[memory, i]
        products[j, newest] = products[newest, j] = with_newest
        system[j, used] = with_error
    for j in range(used):
        for k in range(used):
            system[j, k] = products[j, k]
        system[j, j] *= 1.0 + _RIDGE
    for j in range(used):
        if not system[j, j] > 0.0:
            return
        for k in range(used):
            if k != j:
                factor = system[k, j] / system[j, j]
                for m in range(j, used + 1):
                    system[k, m] -= factor * system[j, m]
    for j in range(used):
        weight = system[j, used] / system[j, j]
        for i in range(len(x)):
            x[i] -= weight * images[j, i]
