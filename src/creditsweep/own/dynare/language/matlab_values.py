"""Expressions outside the model: arithmetic, and elements of arrays and structures.

A value is a `Node`, a matrix of numbers or nodes, a dict for a structure, or the `ConfigError` to
raise if something that could not be read turns out to be needed.
"""

import math
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from creditsweep.base.errors import ConfigError, quoted, unknown
from creditsweep.own.dynare import limits
from creditsweep.own.dynare.language.expressions import FUNCTIONS, Node, apply, number
from creditsweep.own.dynare.language.parser import Parser
from creditsweep.own.dynare.language.scanner import Token, Tokens, bracketed, depths, split

CONSTANTS = {"pi": math.pi, "eps": 2.0**-52, "true": 1.0, "false": 0.0}
CONSTANTS |= {"inf": math.inf, "Inf": math.inf, "nan": math.nan, "NaN": math.nan}
REDUCTIONS: dict[str, Callable[[list[Node]], Node]] = {
    "sum": lambda x: apply("sum", *x),
    "mean": lambda x: apply("sum", *x) / len(x),
    "prod": lambda x: reduce(Node.__mul__, x),
    "max": lambda x: reduce(FUNCTIONS["max"], x),
    "min": lambda x: reduce(FUNCTIONS["min"], x),
    "length": lambda x: number(len(x)),
    "numel": lambda x: number(len(x)),
}


class ValueParser(Parser):
    """Reads an expression in the names that have a value so far."""

    def __init__(self, tokens: Tokens, start: int, names: Mapping[str, Any]) -> None:
        super().__init__(tokens, start)
        self._names = names

    def name(self, token: Token) -> Any:
        name = token.text
        if name in self._names:
            return self._select(name, self._names[name])
        if self.next == "(" and (name in REDUCTIONS or name.lower() in FUNCTIONS):
            arguments = self.arguments()
            if name in REDUCTIONS and len(arguments) == 1:
                return REDUCTIONS[name](self._vector(arguments[0]))
            if name.lower() in FUNCTIONS:
                return self.call(name.lower(), arguments)
        elif name in CONSTANTS:
            return number(CONSTANTS[name])
        elif self.next not in ("(", "."):
            cure = "Give it a value before this line."
            raise self.refusal(unknown("name", name, self._names, cure))
        raise self.refusal(
            f"{quoted(name)} is MATLAB that is not read, and nothing in a model file is run. "
            "Write its result here, or compute it in the steady state's Python file."
        )

    def primary(self) -> Any:
        if self.next != "[":
            return super().primary()
        inside, self.position = bracketed(self.tokens, self.position)
        rows = [[self._element(x) for x in _elements(row)] for row in split(inside, ";", "\n")]
        if len({len(row) for row in rows}) != 1:
            raise self.refusal("this array is empty, or its rows differ in length. Mend it.")
        return self._select("the array", np.array(rows, object))

    def _element(self, tokens: Tokens) -> Node:
        parser = ValueParser(tokens, 0, self._names)
        parser.nesting = self.nesting + 1
        return parser.whole()

    def _select(self, name: str, value: Any) -> Any:
        """Follow the fields, indices and transpositions that come next."""
        while True:
            if isinstance(value, ConfigError):
                raise ConfigError(value.problem)
            if value is None:
                raise self.refusal(f"{quoted(name)} holds no real numbers. Write its value here.")
            if isinstance(value, dict) and self.skip("."):
                name = self.take("name").text
                if name not in value:
                    raise self.refusal(unknown("field", name, value, "Check the loaded file."))
                value = value[name]
            elif self.next == "(" and not isinstance(value, dict):
                value = self._index(name, np.atleast_2d(value))
            elif self.skip("'"):
                value = value.T if isinstance(value, np.ndarray) else value
            else:
                single = isinstance(value, np.ndarray) and value.size == 1
                return _node(value.item()) if single else value

    def _index(self, name: str, matrix: Any) -> Any:
        inside, self.position = bracketed(self.tokens, self.position)
        parts = split(inside, ",")
        if len(parts) not in (1, 2):
            raise self.refusal(f"{quoted(name)} takes one index or two.")
        if len(parts) == 1:
            matrix = matrix.reshape(-1, 1, order="F")
        chosen = [slice(None), slice(None)]
        for axis, (part, size) in enumerate(zip(parts, matrix.shape, strict=False)):
            part = [
                t._replace(kind="number", text=str(size)) if t.text == "end" else t for t in part
            ]
            ends = [self.whole_number(self._element(x), "an index") for x in split(part, ":")]
            if len(ends) > 2 or not all(1 <= end <= size for end in ends) or ends != sorted(ends):
                raise self.refusal(f"an index of {quoted(name)} must be from 1 to {size}.")
            chosen[axis] = slice(ends[0] - 1, ends[-1]) if ends else slice(None)
        return matrix[tuple(chosen)]

    def _vector(self, value: Any) -> list[Node]:
        matrix = np.atleast_2d(value)
        if isinstance(value, dict) or min(matrix.shape) != 1 or matrix.size > limits.DEPTH:
            raise self.refusal(
                f"this function is read only of up to {limits.DEPTH} numbers in a row."
            )
        return [_node(x) for x in matrix.flat]


def _node(value: Any) -> Node:
    return value if isinstance(value, Node) else number(value)


def _elements(row: Tokens) -> list[Tokens]:
    """In an array a space separates too, as in [a -b], unless it belongs to a sign: [a - b]."""
    separated: Tokens = []
    for i, (depth, token) in enumerate(depths(row)):
        if (
            depth == 0
            and token.spaced
            and i
            and (row[i - 1].kind != "sign" or row[i - 1].text in ")]'")
        ):
            signed = token.text in ("+", "-") and i + 1 < len(row) and not row[i + 1].spaced
            if signed or token.kind != "sign" or token.text in "([":
                separated.append(token._replace(text=","))
        separated.append(token)
    return split(separated, ",")
