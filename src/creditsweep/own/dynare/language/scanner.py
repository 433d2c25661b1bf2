"""Text to tokens, and tokens to statements."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from creditsweep.base.errors import ConfigError

_TOKEN = re.compile(
    r"""(?P<space>[^\S\n]+|(?:%|//)[^\n]*|/\*.*?(?:\*/|\Z)|\.\.\.[^\n]*\n?)
    |(?P<newline>\n)
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)
    |(?P<name>[A-Za-z_][A-Za-z0-9_]*)
    |(?P<text>(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*")
    |(?P<tex>\$[^$\n]*\$)
    |(?P<sign>[<>=!~]=|&&|\|\||\.[*/^]|.)""",
    re.VERBOSE | re.DOTALL,
)
_BRACKETS = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


class Place(NamedTuple):
    """A line of a file."""

    file: Path
    line: int

    def refusal(self, problem: str) -> ConfigError:
        """The error for something on this line."""
        return ConfigError(f"'{self.file}', line {self.line}: {problem}")


class Token(NamedTuple):
    """A word, a number or a sign."""

    kind: str
    text: str
    place: Place
    spaced: bool = False  # whether a space comes before it


Tokens = list[Token]


def tokenise(text: str, places: Sequence[Place]) -> Iterator[Token]:
    """The tokens of a text, whose line i comes from `places[i]`."""
    line, spaced = 0, False
    for match in _TOKEN.finditer(text):
        kind, word = str(match.lastgroup), match[0]
        if kind != "space":
            yield Token(kind, word, places[line], spaced)
        elif word.startswith("/*") and not word.endswith("*/", 2):
            raise places[line].refusal("this comment never ends. Close it with '*/'.")
        spaced = kind == "space"
        line += word.count("\n")


class Scanner:
    """Hands out Dynare's statements, which end at a semicolon, and MATLAB's lines."""

    def __init__(self, tokens: Iterator[Token]) -> None:
        self._tokens = tokens
        self._waiting: Token | None = None

    def peek(self) -> Token | None:
        """The first token of what comes next, if anything does."""
        while not self._waiting or self._waiting.text in ("\n", ";"):
            if not (token := next(self._tokens, None)):
                return None
            self._waiting = token
        return self._waiting

    def statement(self) -> Tokens:
        """Up to the next semicolon."""
        tokens = self._begin()
        for token in self._tokens:
            if token.text == ";":
                return tokens
            if token.kind != "newline":
                tokens.append(token)
        raise tokens[0].place.refusal("this statement never ends. Close it with ';'.")

    def block(self, opening: Token) -> list[Tokens]:
        """The statements up to `end;`."""
        statements: list[Tokens] = []
        while self.peek():
            statement = self.statement()
            if [token.text.lower() for token in statement] == ["end"]:
                return statements
            statements.append(statement)
        raise opening.place.refusal(f"'{opening.text}' never ends. Close it with 'end;'.")

    def line(self) -> list[Tokens]:
        """The statements of a line of MATLAB, which goes on while a bracket is open."""
        tokens = self._begin()
        depth = _BRACKETS.get(tokens[0].text, 0)
        for token in self._tokens:
            depth += _BRACKETS.get(token.text, 0)
            if token.kind == "newline" and depth <= 0:
                break
            tokens.append(token)
        if depth > 0:
            raise tokens[0].place.refusal("a bracket opens here and never closes. Close it.")
        return split(tokens, ";", ",")

    def _begin(self) -> Tokens:
        first, self._waiting = self.peek(), None
        assert first
        return [first]


def depths(tokens: Tokens) -> Iterator[tuple[int, Token]]:
    """Each token, with the number of brackets that are open before it."""
    depth = 0
    for token in tokens:
        yield depth, token
        depth += _BRACKETS.get(token.text, 0)


def split(tokens: Tokens, *separators: str) -> list[Tokens]:
    """The parts between the separators that are outside all brackets, without the empty ones."""
    parts: list[Tokens] = [[]]
    for depth, token in depths(tokens):
        if depth == 0 and token.text in separators:
            parts.append([])
        else:
            parts[-1].append(token)
    return [part for part in parts if part]


def bracketed(tokens: Tokens, start: int) -> tuple[Tokens, int]:
    """What is inside the bracket that opens at `start`, and the position after it closes."""
    depth = 0
    for end in range(start, len(tokens)):
        depth += _BRACKETS.get(tokens[end].text, 0)
        if depth == 0:
            return tokens[start + 1 : end], end + 1
    raise tokens[start].place.refusal(f"'{tokens[start].text}' never closes. Close it.")


def spelled(tokens: Tokens) -> str:
    """The tokens as they were written, on one line."""
    return " ".join("".join(" " * token.spaced + token.text for token in tokens).split())
