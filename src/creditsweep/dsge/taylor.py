"""Arithmetic on multivariate Taylor series, truncated at degree three or less.

A series is the vector of its coefficients on a `Basis`. It has no constant term: it stands for the
deviation of a quantity from its value at the point of expansion.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement

import numpy as np

from creditsweep.dsge.replay import replay
from creditsweep.dsge.tape import INPUT, MULTIPLY, POWER, Tape
from creditsweep.modelling.model import Array
from creditsweep.numerics.jit import kernel

MAX_DEGREE = 3
NO_PRODUCTS = np.empty((0, 3), np.uint32)


@dataclass(frozen=True, eq=False)
class Basis:
    """Monomials by rising degree, so that a basis of lower degree is a prefix of this one."""

    position: dict[tuple[int, ...], int]  # a monomial is the sorted tuple of its variables
    degrees: Array
    variables: int  # those numbered from here on are shocks

    def __len__(self) -> int:
        return len(self.position)

    def block(self, degree: int) -> slice:
        """The monomials of one degree."""
        return slice(*self.degrees.searchsorted((degree, degree + 1)))

    @cached_property
    def factors(self) -> Array:
        """For each monomial (i, j), of which it is the product; (-1, -1) for a variable."""
        at = self.position
        return np.array([(at[m[:-1]], at[m[-1:]]) if m[1:] else (-1, -1) for m in at])

    @cached_property
    def last_variables(self) -> Array:
        """The last variable of each monomial."""
        return np.array([monomial[-1] for monomial in self.position])

    @cached_property
    def products(self) -> Array:
        """Rows (i, j, k), by the degree of k: monomial i times monomial j is monomial k."""
        monomials, rows = list(self.position), []
        for low, high in ((1, 1), (1, 2), (2, 1))[: (0, 1, 3)[self.degrees[-1] - 1]]:
            for a in monomials[self.block(low)]:
                for b in monomials[self.block(high)]:
                    product = tuple(sorted(a + b))
                    if product[-1] == product[-2] >= self.variables:
                        product = tuple(sorted((*product[:-2], self.variables - 1)))
                    if product in self.position:
                        rows.append((self.position[a], self.position[b], self.position[product]))
        return np.array(rows, np.uint32).reshape(-1, 3)


@lru_cache(maxsize=64)
def basis(weights: tuple[int, ...], degree: int, shocks: int = 0) -> Basis:
    """The monomials up to a degree, where variable i counts for `weights[i]` degrees.

    `shocks` adds so many variables of weight one that are independent, symmetric and have the
    last variable as their variance. Only expectations are wanted of them, so the square of a shock
    is that variance, and a monomial that cannot become part of an expectation is left out.
    """
    if not 1 <= degree <= MAX_DEGREE:
        raise ValueError(f"The order must be between 1 and {MAX_DEGREE}, not {degree}.")
    every = {
        monomial: total
        for length in range(1, degree + 1)
        for monomial in combinations_with_replacement(range(len(weights)), length)
        if (total := sum(weights[i] for i in monomial)) <= degree
    }
    partners = {(): 0} | {m: total for m, total in every.items() if total <= degree - 2}
    for shock in range(len(weights), len(weights) + shocks):
        every |= {(*m, shock): total + 1 for m, total in partners.items()}
    kept = sorted(every, key=every.__getitem__)
    return Basis(
        {m: i for i, m in enumerate(kept)}, np.array([every[m] for m in kept]), len(weights)
    )


def expand(tape: Tape, inputs: Array, moves: Array, products: Array) -> tuple[Array, Array]:
    """The values and the series of a tape's outputs, where input i moves by the series `moves[i]`.

    With no `products` the series are linear, and unit moves give the Jacobian. `inputs` may be a
    stack of points, and then so may `moves`. Their last terms may be left off, if they are zero.
    """
    stack = np.ascontiguousarray(inputs, float).reshape(-1, inputs.shape[-1])
    size = max(moves.shape[-1], int(products[:, 2].max(initial=0)) + 1)
    shape = (*inputs.shape[:-1], len(tape.outputs))
    values = np.empty((len(stack), len(tape.outputs)))
    series = np.zeros((*values.shape, size))
    local, work = np.empty((len(tape.operations), 4)), np.zeros((tape.slots.max() + 2, size))
    # The products that are factors of others: those of degree two, in a basis of degree three.
    inner = int(np.count_nonzero(products[:, 2] <= products[:, 0].max(initial=0)))
    moves = moves.reshape(-1, *moves.shape[-2:])
    _expand(tape, stack, moves, products, inner, local, work, values, series)
    return values.reshape(shape), series.reshape(*shape, size)


@kernel
def _expand(
    tape: Tape,
    inputs: Array,
    moves: Array,
    products: Array,
    quadratic: int,
    local: Array,
    series: Array,
    values: Array,
    expansions: Array,
) -> None:
    size, inner = series.shape[1], series[-1]  # a spare row, for Horner's rule
    for point in range(len(inputs)):
        replay(tape, inputs[point], local)
        own = moves[point % len(moves)]
        for node in range(len(local)):
            slot, operation = tape.slots[node], tape.operations[node, 0]
            first, second = tape.operations[node, 1], tape.operations[node, 2]
            if slot == 0:
                continue
            if operation == INPUT:
                for k in range(size):
                    series[slot, k] = own[first, k] if k < own.shape[1] else 0.0
                continue
            a, b = tape.slots[first], tape.slots[second]  # row 0 stays zero
            by_a, by_b = local[node, 1] if a > 0 else 0.0, local[node, 2] if b > 0 else 0.0
            for k in range(size):
                series[slot, k] = by_a * series[a, k] + by_b * series[b, k]
            if len(products) == 0:  # taking the rows below would double the time of a Jacobian
                continue
            result, x, y = series[slot], series[a], series[b]
            if operation == MULTIPLY and a > 0 and b > 0:
                _add_product(result, 1.0, x, y, products, len(products))
            elif operation >= POWER:
                for k in range(size):
                    inner[k] = local[node, 2] * x[k]
                _add_product(inner, local[node, 3], x, x, products, quadratic)
                _add_product(result, 1.0, inner, x, products, len(products))
        for i in range(len(tape.outputs)):
            node = tape.outputs[i]
            values[point, i] = local[node, 0]
            for k in range(size):
                expansions[point, i, k] = series[tape.slots[node], k]


def compose(polynomials: Array, own: Basis, series: Array, target: Basis) -> Array:
    """Polynomials on the basis `own`, where variable i is the series `series[i]` on `target`.

    All are stacks of points. By Horner's rule, each monomial's coefficient passes to the monomial
    without its last variable, in a series that is cut at the degree that can still matter there.
    """
    top, parents = own.degrees[-1], own.factors[:, 0]
    room = top - np.where(parents < 0, 0, own.degrees[parents])
    terms = target.degrees.searchsorted(room, "right")
    reach = target.degrees[target.products[:, 2]].searchsorted(room, "right")
    steps = np.column_stack((parents, own.last_variables, terms, reach))
    partial = np.empty((own.block(top).start, target.block(top).start))
    results = np.zeros((*polynomials.shape[:2], len(target)))
    _compose(polynomials, steps, series, target.products, partial, results)
    return results


@kernel
def _compose(
    polynomials: Array, steps: Array, series: Array, products: Array, partial: Array, results: Array
) -> None:
    for point in range(len(results)):
        for row in range(results.shape[1]):
            for m in range(len(partial)):
                for k in range(partial.shape[1]):
                    partial[m, k] = 0.0
            nonlinear = False
            for m in range(len(steps) - 1, -1, -1):
                parent, factor = steps[m, 0], series[point, steps[m, 1]]
                total = results[point, row] if parent < 0 else partial[parent]
                coefficient = polynomials[point, row, m]
                if coefficient != 0.0:
                    nonlinear |= parent >= 0
                    for k in range(steps[m, 2]):
                        total[k] += coefficient * factor[k]
                if nonlinear and m < len(partial):
                    _add_product(total, 1.0, partial[m], factor, products, steps[m, 3])


@kernel
def _add_product(
    total: Array, scale: float, a: Array, b: Array, products: Array, rows: int
) -> None:
    for row in range(rows):
        total[products[row, 2]] += scale * a[products[row, 0]] * b[products[row, 1]]
