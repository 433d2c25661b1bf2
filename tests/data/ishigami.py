"""Ishigami and Homma's test function, whose Sobol indices are known. It fails where z > cut."""

from math import sin

import creditsweep as cs


def solve(x, y, z, cut):
    if z > cut:
        raise ArithmeticError
    return {"value": sin(x) + 7 * sin(y) ** 2 + 0.1 * z**4 * sin(x), "constant": 1}


MODEL = cs.define_model(
    "ishigami",
    solve,
    parameters=[cs.Parameter(name, name, 9.0, name) for name in ("x", "y", "z", "cut")],
    outputs=[cs.Output("value", "value"), cs.Output("constant", "constant")],
)
