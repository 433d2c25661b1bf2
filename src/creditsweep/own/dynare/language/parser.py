"""Tokens to an expression. What a name means is left to the place where the expression stands."""

from collections.abc import Callable
from typing import Any

from creditsweep.base.errors import ConfigError, quoted
from creditsweep.own.dynare import limits
from creditsweep.own.dynare.language.expressions import (
    FUNCTIONS,
    ONE,
    Node,
    above,
    apply,
    differs,
    number,
)
from creditsweep.own.dynare.language.scanner import Token, Tokens

# For each sign: how tightly it binds, and what it does. Sums are collected apart.
_SUM, _SIGN = 5, 7
_OPERATORS: dict[str, tuple[int, Callable[[Node, Node], Node]]] = {
    **dict.fromkeys(("||", "|"), (1, lambda a, b: differs(differs(a) + differs(b)))),
    **dict.fromkeys(("&&", "&"), (2, lambda a, b: differs(a) * differs(b))),
    "==": (3, lambda a, b: ONE - differs(a, b)),
    **dict.fromkeys(("!=", "~="), (3, differs)),
    ">": (4, above),
    "<": (4, lambda a, b: above(b, a)),
    ">=": (4, lambda a, b: ONE - above(b, a)),
    "<=": (4, lambda a, b: ONE - above(a, b)),
    **dict.fromkeys(("+", "-"), (_SUM, Node.__add__)),
    **dict.fromkeys(("*", ".*"), (6, Node.__mul__)),
    **dict.fromkeys(("/", "./"), (6, Node.__truediv__)),
    **dict.fromkeys(("^", ".^"), (8, Node.__pow__)),
}


class Cursor:
    """A position among some tokens."""

    def __init__(self, tokens: Tokens, start: int = 0) -> None:
        self.tokens, self.position, self.nesting = tokens, start, 0

    @property
    def next(self) -> str:
        """The text of the next token, or nothing at the end."""
        return self.tokens[self.position].text if self.position < len(self.tokens) else ""

    def take(self, kind: str = "") -> Token:
        """The next token, which must be of a kind if one is given."""
        if not self.next or (kind and self.tokens[self.position].kind != kind):
            raise self.unexpected(f"a {kind or 'value'}")
        self.position += 1
        return self.tokens[self.position - 1]

    def skip(self, *texts: str) -> bool:
        """Pass the next token if it is one of these."""
        found = self.next in texts
        self.position += found
        return found

    def expect(self, text: str) -> None:
        """Pass a token that must come next. An empty text stands for the end."""
        if not self.skip(text):
            raise self.unexpected(f"'{text}'" if text else "the end of the statement")

    def descend(self) -> None:
        """Go one bracket deeper."""
        self.nesting += 1
        if self.nesting > 2 * limits.NESTING:
            raise self.refusal(f"brackets nest past the limit of {limits.NESTING}. Split this up.")

    def refusal(self, problem: str) -> ConfigError:
        """An error at the last token that was taken."""
        last = min(max(self.position, 1), len(self.tokens)) - 1
        return self.tokens[last].place.refusal(problem)

    def unexpected(self, wanted: str) -> ConfigError:
        """The error for a next token that does not fit."""
        found = quoted(self.next) if self.next else "nothing"
        return self.refusal(f"expected {wanted}, and found {found}. Is a sign or a ';' missing?")


class Parser(Cursor):
    """Reads arithmetic. Only a subclass for MATLAB has values that are not numbers."""

    def name(self, token: Token) -> Any:
        """The value of a name, with whatever belongs to it in the tokens that follow."""
        raise NotImplementedError

    def whole(self) -> Node:
        """All the remaining tokens, as one number."""
        value = self.scalar(self.expression())
        self.expect("")
        return value

    def scalar(self, value: Any) -> Node:
        """A value that must be one number."""
        if not isinstance(value, Node):
            raise self.refusal("arithmetic on arrays is not read. Index them, or write the result.")
        if value.depth > limits.DEPTH:
            raise self.refusal(
                f"this expression is over {limits.DEPTH} operations deep, which is the limit. "
                "Give a part of it a variable or parameter of its own."
            )
        return value

    def expression(self, tighter_than: int = 0) -> Any:
        """The longest expression ahead whose signs bind tighter than a level."""
        self.descend()
        if self.next in ("-", "+", "~", "!"):
            sign = self.take().text
            left = self.scalar(self.expression(max(tighter_than, _SIGN)))
            left = left if sign == "+" else -left if sign == "-" else ONE - differs(left)
        else:
            left = self.primary()
        while self.next in _OPERATORS and (level := _OPERATORS[self.next][0]) > tighter_than:
            if level == _SUM:
                terms = [self.scalar(left)]
                while self.next in ("+", "-"):
                    negative, term = self.take().text == "-", self.scalar(self.expression(_SUM))
                    terms.append(-term if negative else term)
                left = apply("sum", *terms)
            else:
                operation = _OPERATORS[self.take().text][1]
                left = operation(self.scalar(left), self.scalar(self.expression(level)))
        self.nesting -= 1
        return left

    def primary(self) -> Any:
        """A number, a name or a bracket."""
        if self.skip("("):
            value = self.expression()
            self.expect(")")
            return value
        token = self.take()
        if token.kind == "number":
            return number(float(token.text.lower().replace("d", "e")))
        if token.kind != "name":
            self.position -= 1
            raise self.unexpected("a number or a name")
        return self.name(token)

    def arguments(self) -> list[Any]:
        """The values in the brackets that come next."""
        self.expect("(")
        values = [self.expression()]
        while self.skip(","):
            values.append(self.expression())
        self.expect(")")
        return values

    def call(self, function: str, arguments: list[Any]) -> Node:
        """One of the functions that are known."""
        operands = [self.scalar(x) for x in arguments]
        try:
            return FUNCTIONS[function](*operands)
        except TypeError:
            raise self.refusal(f"'{function}' does not take {len(operands)} arguments.") from None

    def whole_number(self, value: Any, what: str) -> int:
        """A value that must be a constant whole number."""
        if (x := self.scalar(value)).kind != "number" or not x.value.is_integer():
            raise self.refusal(f"{what} must be a whole number that depends on no parameter.")
        return int(x.value)
