"""The value and the local derivatives of every operation on a tape."""

import math

import numpy as np

from creditsweep.dsge import tape as op
from creditsweep.dsge.tape import Tape
from creditsweep.modelling.model import Array
from creditsweep.numerics.jit import kernel


def evaluate(tape: Tape, inputs: Array) -> tuple[Array, Array]:
    """A tape's outputs at a stack of inputs, and the size of the terms that make up each.

    The size bounds what an output would move if each varying input moved by its own size or by
    one, whichever is more, and nothing cancelled. An equation's error is small or not against it.
    """
    values, sizes = np.empty((2, len(inputs), len(tape.outputs)))
    local, work = np.empty((len(tape.operations), 4)), np.empty(len(tape.operations))
    _evaluate(tape, np.ascontiguousarray(inputs), local, work, values, sizes)
    return values, sizes


@kernel
def _evaluate(
    tape: Tape, inputs: Array, local: Array, size: Array, values: Array, sizes: Array
) -> None:
    for point in range(len(inputs)):
        replay(tape, inputs[point], local)
        for node in range(len(local)):
            operation, total = tape.operations[node, 0], abs(local[node, 0])
            if operation == op.INPUT:
                total += tape.slots[node] > 0
            elif operation != op.LITERAL:
                for operand in range(1, 3 if operation < op.POWER else 2):
                    term = abs(local[node, operand]) * size[tape.operations[node, operand]]
                    total += term if term < math.inf else 0.0
            size[node] = total
        for i in range(len(tape.outputs)):
            values[point, i], sizes[point, i] = local[tape.outputs[i], 0], size[tape.outputs[i]]


@kernel
def replay(tape: Tape, inputs: Array, local: Array) -> None:
    """Write four numbers for each node into `local`: its value, then its local derivatives.

    These are the two partial derivatives of a sum, difference or product, and the first three
    Taylor coefficients of a function of one operand.
    """
    for node in range(len(local)):
        operation, first = tape.operations[node, 0], tape.operations[node, 1]
        if operation == op.INPUT:
            f = (inputs[first], 0.0, 0.0, 0.0)
        elif operation == op.LITERAL:
            f = (tape.literals[node], 0.0, 0.0, 0.0)
        else:
            f = _derivatives(operation, local[first, 0], local[tape.operations[node, 2], 0])
        local[node, 0], local[node, 1], local[node, 2], local[node, 3] = f


@kernel
def _derivatives(operation: int, x: float, y: float) -> tuple[float, float, float, float]:
    if operation == op.ADD:
        return x + y, 1.0, 1.0, 0.0
    if operation == op.SUBTRACT:
        return x - y, 1.0, -1.0, 0.0
    if operation == op.MULTIPLY:
        return x * y, y, x, 0.0
    if operation == op.EITHER:
        return (x, 1.0, 0.0, 0.0) if x == x else (y, 0.0, 1.0, 0.0)
    if operation == op.POWER:
        f = 1.0 / x if y == -1.0 else x**y
        if x == 0.0 and (y == 0.0 or y >= 1.0):
            return f, 1.0 * (y == 1.0), 1.0 * (y == 2.0), 1.0 * (y == 3.0)
        slope = y * f / x
        curvature = slope * (y - 1.0) / (2.0 * x)
        return f, slope, curvature, curvature * (y - 2.0) / (3.0 * x)
    if operation == op.EXP:
        f = math.exp(x)
        return f, f, f / 2.0, f / 6.0
    if operation == op.LOG:
        return math.log(x), 1.0 / x, -0.5 / (x * x), 1.0 / (3.0 * x * x * x)
    if operation == op.SINE:
        f, slope = math.sin(x), math.cos(x)
        return f, slope, -f / 2.0, -slope / 6.0
    if operation == op.ARCTANGENT:
        slope = 1.0 / (1.0 + x * x)
        return math.atan(x), slope, -x * slope * slope, (x * x - 1.0 / 3.0) * slope * slope * slope
    if operation == op.STEP:
        return 1.0 * (x > 0.0) if x == x else x, 0.0, 0.0, 0.0
    if operation == op.NORMAL_QUANTILE:
        f = _normal_quantile(x)
        slope = math.sqrt(2.0 * math.pi) * math.exp(0.5 * f * f)
        return f, slope, f * slope * slope / 2.0, (1.0 + 2.0 * f * f) * slope * slope * slope / 6.0
    f = math.exp(-0.5 * x * x) / math.sqrt(2.0 * math.pi)
    if operation == op.NORMAL_CDF:
        return 0.5 * math.erfc(-x / math.sqrt(2.0)), f, -x * f / 2.0, (x * x - 1.0) * f / 6.0
    return f, -x * f, (x * x - 1.0) * f / 2.0, x * (3.0 - x * x) * f / 6.0


@kernel
def _normal_quantile(p: float) -> float:
    """Newton's method on the logarithm of the tail, which is concave, from beyond the root."""
    tail = p if p < 0.5 else 1.0 - p
    x, steps = math.sqrt(-2.0 * math.log(tail)), 0
    while steps < 8:
        beyond = 0.5 * math.erfc(x / math.sqrt(2.0))
        x += math.log(beyond / tail) * beyond * math.sqrt(2.0 * math.pi) * math.exp(0.5 * x * x)
        steps += 1
    return -x if p < 0.5 else x
