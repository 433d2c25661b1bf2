"""Arithmetic on multivariate Taylor series, truncated at degree three or less.

A series is the vector of its coefficients on a `Basis`. It has no constant term: it stands for the
deviation of a quantity from its value at the point of expansion.
"""

from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from creditsweep.dsge.tape import INPUT, MULTIPLY, POWER, Tape, replay
from creditsweep.modelling.model import Array
from creditsweep.numerics.jit import kernel

MAX_DEGREE = 3


@dataclass(frozen=True, eq=False)
class Basis:
    """Monomials by rising degree, so that a basis of lower degree is a prefix of this one."""

    position: dict[tuple[int, ...], int]  # a monomial is the sorted tuple of its variables
    degrees: Array
    products: Array  # rows (i, j, k): monomial i times monomial j is monomial k
    factors: Array  # for each monomial (i, j), of which it is the product; (-1, -1) for a variable

    def __len__(self) -> int:
        return len(self.position)

    def block(self, degree: int) -> slice:
        """The monomials of one degree."""
        return slice(*self.degrees.searchsorted((degree, degree + 1)))


@cache
def basis(weights: tuple[int, ...], degree: int) -> Basis:
    """The monomials up to a degree, where variable i counts for `weights[i]` degrees."""
    if not 1 <= degree <= MAX_DEGREE:
        raise ValueError(f"The order must be between 1 and {MAX_DEGREE}, not {degree}.")
    every = {
        monomial: sum(weights[i] for i in monomial)
        for length in range(1, degree + 1)
        for monomial in combinations_with_replacement(range(len(weights)), length)
    }
    kept = sorted((m for m in every if every[m] <= degree), key=every.__getitem__)
    position = {monomial: i for i, monomial in enumerate(kept)}
    lower = [m for m in kept if every[m] < degree]
    products = [
        (position[a], position[b], position[tuple(sorted(a + b))])
        for a in lower
        for b in lower
        if every[a] + every[b] <= degree
    ]
    factors = [(position[m[:-1]], position[m[-1:]]) if m[1:] else (-1, -1) for m in kept]
    return Basis(
        position,
        np.array([every[m] for m in kept]),
        np.array(products, dtype=np.uint32).reshape(-1, 3),
        np.array(factors),
    )


@kernel
def expand(tape: Tape, inputs: Array, moves: Array, products: Array) -> tuple[Array, Array]:
    """The values and the series of a tape's outputs, where input i moves by the series `moves[i]`.

    With no `products` the series are linear, and unit moves give the Jacobian.
    """
    local = replay(tape, inputs)
    size = moves.shape[1]
    square = tape.slots.max() + 1  # a spare row
    series = np.zeros((square + 1, size))
    for node in range(len(local)):
        slot, operation = tape.slots[node], tape.operations[node, 0]
        if slot == 0:
            continue
        result = series[slot]
        if operation == INPUT:
            _add(result, 1.0, moves[tape.operations[node, 1]])
            continue
        a, b = tape.slots[tape.operations[node, 1]], tape.slots[tape.operations[node, 2]]
        if a > 0:
            _add(result, local[node, 1], series[a])
        if operation >= POWER:
            if len(products) > 0:
                for k in range(size):
                    series[square, k] = 0.0
                _add_product(series[square], 1.0, series[a], series[a], products)
                _add(result, local[node, 2], series[square])
                _add_product(result, local[node, 3], series[square], series[a], products)
        elif b > 0:
            _add(result, local[node, 2], series[b])
            if operation == MULTIPLY and a > 0:
                _add_product(result, 1.0, series[a], series[b], products)
    values = np.empty(len(tape.outputs))
    expansions = np.zeros((len(values), size))
    for i in range(len(values)):
        values[i] = local[tape.outputs[i], 0]
        _add(expansions[i], 1.0, series[tape.slots[tape.outputs[i]]])
    return values, expansions


@kernel
def substitute(series: Array, factors: Array, products: Array) -> None:
    """Fill in the series of every monomial of one basis, given those of its variables.

    `series` has a row for each monomial, zero at first except for the variables. `factors` belongs
    to the basis of the rows, and `products` to that of the columns.
    """
    for row in range(len(factors)):
        if factors[row, 0] >= 0:
            _add_product(
                series[row], 1.0, series[factors[row, 0]], series[factors[row, 1]], products
            )


@kernel
def _add(total: Array, scale: float, a: Array) -> None:
    for k in range(len(total)):
        total[k] += scale * a[k]


@kernel
def _add_product(total: Array, scale: float, a: Array, b: Array, products: Array) -> None:
    for row in range(len(products)):
        total[products[row, 2]] += scale * a[products[row, 0]] * b[products[row, 1]]
