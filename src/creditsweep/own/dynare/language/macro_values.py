"""The expressions of Dynare's macro language: numbers, texts, truths and lists of them."""

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

from creditsweep.base.errors import quoted, unknown
from creditsweep.own.dynare import limits
from creditsweep.own.dynare.language.parser import Cursor
from creditsweep.own.dynare.language.scanner import Tokens


def _minus(a: Any, b: Any) -> Any:
    if isinstance(a, list) and isinstance(b, list):
        removed = set(b)
        return [x for x in a if x not in removed]
    return a - b


def _range(start: float, stop: float, step: float = 1.0) -> list[float]:
    count = min(math.floor((stop - start) / step + 1e-12) + 1, limits.MACRO_LENGTH + 1)
    return [start + i * step for i in range(count)]


_RANGE, _SIGN = 6, 9
_SIGNS: dict[str, Callable[..., Any]] = {"-": operator.neg, "+": operator.pos, "!": operator.not_}
_OPERATORS: dict[str, tuple[int, Callable[..., Any]]] = {
    "||": (1, lambda a, b: bool(a or b)),
    "&&": (2, lambda a, b: bool(a and b)),
    "==": (3, operator.eq),
    "!=": (3, operator.ne),
    "<": (4, operator.lt),
    ">": (4, operator.gt),
    "<=": (4, operator.le),
    ">=": (4, operator.ge),
    "in": (5, lambda a, b: a in b),
    ":": (_RANGE, _range),
    "+": (7, operator.add),
    "-": (7, _minus),
    "*": (8, lambda a, b: (a + 0.0) * (b + 0.0)),
    "/": (8, operator.truediv),
    "^": (10, math.pow),
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "length": len,
    "isempty": lambda x: len(x) == 0,
    "sum": math.fsum,
    "min": min,
    "max": max,
    "abs": abs,
    "mod": math.fmod,
    "floor": math.floor,
    "ceil": math.ceil,
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "exp": math.exp,
    "log": math.log,
    "ln": math.log,
    "sqrt": math.sqrt,
}


def written(value: Any) -> str:
    """A value as `@{...}` puts it into the text."""
    if isinstance(value, list):
        return f"[{', '.join(map(written, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value:.15g}"


def _index(whole: Any, index: Any) -> Any:
    if isinstance(index, list):
        parts = [_index(whole, i) for i in index]
        return "".join(parts) if isinstance(whole, str) else parts
    if index != int(index) or index < 1:
        raise IndexError
    return whole[int(index) - 1]


class MacroParser(Cursor):
    """Evaluates as it reads. `spend` is told of the work, and may refuse it."""

    def __init__(
        self, tokens: Tokens, start: int, names: Mapping[str, Any], spend: Callable[[int], None]
    ) -> None:
        super().__init__(tokens, start)
        self._names, self._spend = names, spend
        self._idle = False  # whether what is being read can no longer change the outcome
        spend(len(tokens))

    def whole(self) -> Any:
        """The value of all the remaining tokens."""
        value = self.expression()
        self.skip(";")
        self.expect("")
        return value

    def expression(self, tighter_than: int = 0) -> Any:
        """The longest expression ahead whose signs bind tighter than a level."""
        self.descend()
        if self.next in _SIGNS:
            sign = _SIGNS[self.take().text]
            left = self._apply(sign, self.expression(max(tighter_than, _SIGN)))
        else:
            left = self._primary()
            while self.skip("["):
                index = self._list("]")
                left = self._apply(_index, left, index[0] if len(index) == 1 else index)
        while self.next in _OPERATORS and (level := _OPERATORS[self.next][0]) > tighter_than:
            text, idle = self.take().text, self._idle
            self._idle |= text == ("||" if left else "&&")
            operands = [left, self.expression(level)]
            self._idle = idle
            if level == _RANGE and self.skip(":"):
                operands.insert(1, self.expression(level))
            left = self._apply(_OPERATORS[text][1], *operands)
        self.nesting -= 1
        return left

    def _primary(self) -> Any:
        token = self.take()
        if token.kind == "number":
            return float(token.text.lower().replace("d", "e"))
        if token.kind == "text":
            return token.text[1:-1]
        if token.text == "(":
            value = self.expression()
            self.expect(")")
            return value
        if token.text == "[":
            items = self._list("]")
            if len(items) == 1 and isinstance(items[0], list):  # [1:4], in older files
                return items[0]
            if any(isinstance(item, list) for item in items):
                raise self.refusal("a list of lists is not read. Use one list, as in 1:4.")
            return items
        if token.text in self._names:
            return self._names[token.text]
        if token.text in ("true", "false"):
            return token.text == "true"
        if token.text == "defined" and self.skip("("):
            name = self.take("name").text
            self.expect(")")
            return name in self._names
        if token.text in _FUNCTIONS and self.skip("("):
            return self._apply(_FUNCTIONS[token.text], *self._list(")"))
        if self._idle:
            return 0.0
        cure = "Define it with @#define, or under the entry's `macros`."
        raise self.refusal(unknown("macro", token.text, self._names, cure))

    def _list(self, closing: str) -> list[Any]:
        items: list[Any] = []
        while not self.skip(closing):
            if items:
                self.expect(",")
            items.append(self.expression())
        return items

    def _apply(self, function: Callable[..., Any], *operands: Any) -> Any:
        try:
            value = 0.0 if self._idle else function(*operands)
        except (TypeError, ValueError, IndexError, ArithmeticError):
            given = " and ".join(map(quoted, operands[:3]))
            raise self.refusal(f"this macro expression cannot be applied to {given}.") from None
        sizes = [len(x) for x in (*operands, value) if isinstance(x, list | str)]
        if max(sizes, default=0) > limits.MACRO_LENGTH:
            limit = f"the limit of {limits.MACRO_LENGTH:,}"
            raise self.refusal(f"a macro's list or text is longer than {limit}. Shorten it.")
        self._spend(sum(sizes) // 20)
        return float(value) if type(value) is int else value
