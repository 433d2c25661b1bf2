"""Expressions as graphs, whose every node knows its value at the file's own calibration."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

NEVER = -(10**9)  # the lead of what has no variable in it


def _quantile(p: float) -> float:
    return NormalDist().inv_cdf(p) if 0 < p < 1 else math.nan


_VALUES: dict[str, Callable[..., float]] = {
    "sum": lambda *terms: sum(terms),
    "minus": operator.neg,
    "times": operator.mul,
    "divide": np.divide,
    "power": np.power,
    "either": lambda first, second: second if math.isnan(first) else first,
    "exp": np.exp,
    "level": np.exp,  # of a variable that `loglinear` puts in logs
    "log": np.log,
    "normal_cdf": lambda x: 0.5 * math.erfc(-x / math.sqrt(2)),
    "normal_quantile": _quantile,
    "sine": np.sin,
    "arctangent": np.arctan,
    "step": lambda x: np.heaviside(x, 0.0),
}


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Node:
    """An operation in `_VALUES`, a `number`, or one of these.

    In equations: a `variable`, `shock` or `trend` at a date; a `parameter`; the `steady` value of
    an expression; its `expectation` at a date. Elsewhere: what is `assigned` to a name, and what is
    `returned` for one by the steady state's Python function.
    """

    kind: str
    operands: tuple[Node, ...] = ()
    name: str = ""
    date: int = 0
    value: float = math.nan
    lead: int = NEVER  # the latest date in it
    degree: int = 0  # in the variables and shocks: 0, 1, or 2 for anything nonlinear
    depth: int = 0

    def __add__(self, other: Node | float) -> Node:
        return apply("sum", self, other)

    def __sub__(self, other: Node | float) -> Node:
        return apply("sum", self, apply("minus", other))

    def __neg__(self) -> Node:
        return apply("minus", self)

    def __mul__(self, other: Node | float) -> Node:
        return apply("times", self, other)

    def __truediv__(self, other: Node | float) -> Node:
        return apply("divide", self, other)

    def __pow__(self, other: Node | float) -> Node:
        return apply("power", self, other)


def number(value: float) -> Node:
    """A constant."""
    return Node("number", value=float(value))


ZERO, ONE = number(0), number(1)


def dated(kind: str, name: str, date: int = 0) -> Node:
    """A variable, shock or trend, so many periods ahead."""
    return Node(kind, name=name, date=date, lead=date, degree=1)


def apply(kind: str, *given: Node | float) -> Node:
    """An operation. One on constants is a constant."""
    operands = tuple(x if isinstance(x, Node) else number(x) for x in given)
    depth = 1 + max(x.depth for x in operands)
    if kind == "steady":
        return Node(kind, operands, depth=depth)
    value = float(_VALUES[kind](*(x.value for x in operands)))
    if all(x.kind == "number" for x in operands):
        return number(value)
    degree = max(x.degree for x in operands)
    if kind == "times":
        degree = min(operands[0].degree + operands[1].degree, 2)
    elif kind not in ("sum", "minus") and (kind != "divide" or operands[1].degree):
        degree = 2 * bool(degree)
    return Node(kind, operands, "", 0, value, max(x.lead for x in operands), degree, depth)


def expectation(x: Node, date: int) -> Node:
    """What is expected of x at a date."""
    return Node("expectation", (x,), date=date, lead=date, degree=1, depth=x.depth + 1)


def shifted(x: Node, periods: int, done: dict[Node, Node] | None = None) -> Node:
    """The same expression, so many periods later."""
    done = {} if done is None else done
    if x.lead == NEVER or not periods:
        return x
    if x not in done:
        operands = tuple([shifted(operand, periods, done) for operand in x.operands])
        done[x] = replace(x, operands=operands, date=x.date + periods, lead=x.lead + periods)
    return done[x]


def above(a: Node, b: Node) -> Node:
    """One if a is above b, and else zero."""
    return apply("step", a - b)


def differs(a: Node, b: Node = ZERO) -> Node:
    """One if a is not b, and else zero."""
    return above(a, b) + above(b, a)


def _first_if(condition: Node, a: Node, b: Node) -> Node:
    return condition * a + (ONE - condition) * b


def _sign(x: Node) -> Node:
    return above(x, ZERO) - above(ZERO, x)


def _arcsine(x: Node) -> Node:
    return apply("arctangent", x / (ONE - x * x) ** 0.5)


def _tanh(x: Node) -> Node:
    return ONE - number(2) / (apply("exp", x * 2) + 1)


def _density(x: Node, mean: Node = ZERO, sd: Node = ONE) -> Node:
    return apply("exp", ((x - mean) / sd) ** 2 * -0.5) / (sd * math.sqrt(2 * math.pi))


FUNCTIONS: dict[str, Callable[..., Node]] = {
    "exp": lambda x: apply("exp", x),
    "log": lambda x: apply("log", x),
    "ln": lambda x: apply("log", x),
    "log10": lambda x: apply("log", x) / math.log(10),
    "sqrt": lambda x: x**0.5,
    "cbrt": lambda x: _sign(x) * (_sign(x) * x) ** (1 / 3),
    "abs": lambda x: _sign(x) * x,
    "sign": _sign,
    "max": lambda a, b: _first_if(above(a, b), a, b),
    "min": lambda a, b: _first_if(above(b, a), a, b),
    "sin": lambda x: apply("sine", x),
    "cos": lambda x: apply("sine", x + math.pi / 2),
    "tan": lambda x: apply("sine", x) / apply("sine", x + math.pi / 2),
    "asin": _arcsine,
    "acos": lambda x: -_arcsine(x) + math.pi / 2,
    "atan": lambda x: apply("arctangent", x),
    "tanh": _tanh,
    "erf": lambda x: apply("normal_cdf", x * math.sqrt(2)) * 2 - 1,
    "erfc": lambda x: apply("normal_cdf", x * -math.sqrt(2)) * 2,
    "normcdf": lambda x, mean=ZERO, sd=ONE: apply("normal_cdf", (x - mean) / sd),
    "normpdf": _density,
    "norminv": lambda p, mean=ZERO, sd=ONE: apply("normal_quantile", p) * sd + mean,
}
