"""Record arithmetic once, as a tape that one compiled kernel replays at any inputs.

A function written with `Term`s leaves a list of elementary operations. `replay` gives the value of
each and its exact local derivatives, from which `taylor` builds derivatives up to order three.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from creditsweep.modelling.model import Array

INPUT, LITERAL, ADD, SUBTRACT, MULTIPLY = range(5)
EITHER = 5  # the first operand, or the second if that is NaN
# From here on, only the first operand may vary. STEP is 1 above zero, and else 0.
POWER, EXP, LOG, NORMAL_CDF, NORMAL_PDF, NORMAL_QUANTILE, SINE, ARCTANGENT, STEP = range(6, 15)


class Tape(NamedTuple):
    """Operations in the order of evaluation."""

    operations: Array  # (nodes, 3): the operation and the nodes of its operands, or its input
    literals: Array  # (nodes,)
    slots: (
        Array  # (nodes,): the row that holds a node's series while it is needed; 0 if it is fixed
    )
    outputs: Array  # the node of each result


class Recorder:
    """Collects operations, each distinct one once. Only the first `varying` inputs can move."""

    def __init__(self, varying: int) -> None:
        self._varying = varying
        self._terms: dict[tuple[int, float, int], Term] = {}

    def input(self, position: int) -> Term:
        """The input at that position."""
        moves = position < self._varying
        return self._term((INPUT, position, 0), frozenset([position] if moves else []), True)

    def apply(self, operation: int, first: Term | float, second: Term | float = 0.0) -> Term:
        """The result of an operation."""
        a, b = (x if isinstance(x, Term) else self.literal(x) for x in (first, second))
        if operation == POWER and b.inputs:
            return exp(b * log(a))
        curved = bool(a.inputs) and (
            operation >= POWER or (operation == MULTIPLY and bool(b.inputs))
        )
        linear = a.linear and b.linear and not curved
        return self._term((operation, a.node, b.node), a.inputs | b.inputs, linear)

    def finish(self, outputs: Sequence[Term]) -> Tape:
        """The tape that computes these terms."""
        keys = np.array(list(self._terms), dtype=float)
        literals = np.where(keys[:, 0] == LITERAL, keys[:, 1], 0.0)
        keys[keys[:, 0] == LITERAL, 1] = 0
        operations, nodes = keys.astype(np.int64), [term.node for term in outputs]
        slots = self._slots(operations.tolist(), set(nodes))
        return Tape(operations, literals, np.array(slots), np.array(nodes, np.int64))

    def literal(self, value: float) -> Term:
        """A constant."""
        return self._term((LITERAL, value, 0), frozenset(), True)

    def _slots(self, operations: list[list[int]], kept: set[int]) -> list[int]:
        """A row is used again after its node's last use, so that the series stay in the cache."""
        operands = [
            set(nodes) if operation > LITERAL else set() for operation, *nodes in operations
        ]
        last_use = {operand: node for node, used in enumerate(operands) for operand in used}
        slots: list[int] = []
        free: list[int] = []
        fresh = count(1)
        for node, term in enumerate(self._terms.values()):
            slots.append(0 if not term.inputs else free.pop() if free else next(fresh))
            free += [slots[x] for x in operands[node] - kept if slots[x] and last_use[x] == node]
        return slots

    def _term(self, key: tuple[int, float, int], inputs: frozenset[int], linear: bool) -> Term:
        return self._terms.setdefault(key, Term(self, len(self._terms), inputs, linear))


@dataclass(frozen=True, eq=False)
class Term:
    """A number whose arithmetic is recorded."""

    recorder: Recorder
    node: int
    inputs: frozenset[int]  # the varying inputs that it depends on
    linear: bool  # in those inputs

    def __add__(self, other: Term | float) -> Term:
        return self.recorder.apply(ADD, self, other)

    def __sub__(self, other: Term | float) -> Term:
        return self.recorder.apply(SUBTRACT, self, other)

    def __rsub__(self, other: float) -> Term:
        return self.recorder.apply(SUBTRACT, other, self)

    def __neg__(self) -> Term:
        return 0.0 - self

    def __mul__(self, other: Term | float) -> Term:
        return self.recorder.apply(MULTIPLY, self, other)

    def __truediv__(self, other: Term | float) -> Term:
        return self * other**-1.0

    def __rtruediv__(self, other: float) -> Term:
        return self**-1.0 * other

    def __pow__(self, exponent: Term | float) -> Term:
        if isinstance(exponent, int) and exponent > 0:  # products are differentiable at zero
            return self if exponent == 1 else self ** (exponent - 1) * self
        return self.recorder.apply(POWER, self, exponent)

    __radd__ = __add__
    __rmul__ = __mul__


def exp(x: Term) -> Term:
    """The exponential."""
    return x.recorder.apply(EXP, x)


def log(x: Term) -> Term:
    """The natural logarithm."""
    return x.recorder.apply(LOG, x)


def normal_cdf(x: Term) -> Term:
    """The standard normal distribution function."""
    return x.recorder.apply(NORMAL_CDF, x)


def normal_pdf(x: Term) -> Term:
    """The standard normal density."""
    return x.recorder.apply(NORMAL_PDF, x)
