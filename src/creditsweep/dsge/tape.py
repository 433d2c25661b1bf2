"""Record arithmetic once, as a tape that one compiled kernel replays at any inputs.

A function written with `Term`s leaves a list of elementary operations. `replay` gives the value of
each and its exact local derivatives, from which `taylor` builds derivatives up to order three.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.numerics.jit import kernel

# The operations from POWER on are functions of their first operand alone.
INPUT, LITERAL, ADD, SUBTRACT, MULTIPLY, POWER, EXP, LOG, NORMAL_CDF, NORMAL_PDF = range(10)


class Tape(NamedTuple):
    """Operations in the order of evaluation."""

    operations: Array  # (nodes, 3): the operation and the nodes of its operands, or its input
    literals: Array  # (nodes,)
    slots: Array  # (nodes,): 0 for a node that depends on no varying input, else 1, 2, ...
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
        a, b = (
            x if isinstance(x, Term) else self._term((LITERAL, x, 0), frozenset(), True)
            for x in (first, second)
        )
        if operation == POWER and b.inputs:
            raise ValueError("An exponent must not vary: write exp(y * log(x)) for x ** y.")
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
        moves = np.array([bool(term.inputs) for term in self._terms.values()])
        nodes = np.array([term.node for term in outputs])
        return Tape(keys.astype(np.int64), literals, np.cumsum(moves) * moves, nodes)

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


@kernel
def replay(tape: Tape, inputs: Array) -> Array:
    """Four numbers for each node: its value, then its local derivatives.

    These are the two partial derivatives of a sum, difference or product, and the first three
    Taylor coefficients of a function of one operand.
    """
    local = np.empty((len(tape.operations), 4))
    for node in range(len(local)):
        operation, first = tape.operations[node, 0], tape.operations[node, 1]
        if operation == INPUT:
            f = (inputs[first], 0.0, 0.0, 0.0)
        elif operation == LITERAL:
            f = (tape.literals[node], 0.0, 0.0, 0.0)
        else:
            f = _derivatives(operation, local[first, 0], local[tape.operations[node, 2], 0])
        local[node, 0], local[node, 1], local[node, 2], local[node, 3] = f
    return local


@kernel
def _derivatives(operation: int, x: float, y: float) -> tuple[float, float, float, float]:
    if operation == ADD:
        return x + y, 1.0, 1.0, 0.0
    if operation == SUBTRACT:
        return x - y, 1.0, -1.0, 0.0
    if operation == MULTIPLY:
        return x * y, y, x, 0.0
    if operation == POWER:
        f = 1.0 / x if y == -1.0 else x**y
        slope = y * f / x
        curvature = slope * (y - 1.0) / (2.0 * x)
        return f, slope, curvature, curvature * (y - 2.0) / (3.0 * x)
    if operation == EXP:
        f = math.exp(x)
        return f, f, f / 2.0, f / 6.0
    if operation == LOG:
        return math.log(x), 1.0 / x, -0.5 / (x * x), 1.0 / (3.0 * x * x * x)
    f = math.exp(-0.5 * x * x) / math.sqrt(2.0 * math.pi)
    if operation == NORMAL_CDF:
        return 0.5 * math.erfc(-x / math.sqrt(2.0)), f, -x * f / 2.0, (x * x - 1.0) * f / 6.0
    return f, -x * f, (x * x - 1.0) * f / 2.0, x * (3.0 - x * x) * f / 6.0
