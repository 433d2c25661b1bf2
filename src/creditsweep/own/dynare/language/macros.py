"""Dynare's macro directives, which turn a file and what it includes into one text."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from creditsweep.base.errors import ConfigError, quoted
from creditsweep.own.dynare import limits
from creditsweep.own.dynare.language.files import Files
from creditsweep.own.dynare.language.macro_values import MacroParser, written
from creditsweep.own.dynare.language.scanner import Place, Token, Tokens, spelled, tokenise

_DIRECTIVE = re.compile(r"\s*@#\s*([A-Za-z]*)")
_SUBSTITUTION = re.compile(r"@\{([^{}]*)\}")
_CLOSING = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}


@dataclass
class _Line:
    place: Place
    text: str
    directive: str = ""
    body: list["_Line"] = field(default_factory=list)
    otherwise: list["_Line"] = field(default_factory=list)  # the `elseif` and `else` of an `if`


class Expansion:
    """The expanded text of a file. `given` values replace those of its `@#define`."""

    def __init__(self, path: Path, given: Mapping[str, Any], files: Files) -> None:
        self.mentioned: set[str] = set()  # the names in any directive or substitution
        self._given, self._names, self._files = given, dict(given), files
        self._folders = [path.parent]
        self._lines: list[str] = []
        self._places: list[Place] = []
        self._place = Place(path, 1)
        self._steps = self._characters = 0
        self._parsed: dict[Path, list[_Line]] = {}
        self._failure: ConfigError | None = None
        try:
            self._run(self._parse(path), 0)
        except ConfigError as error:
            self._failure = error

    def tokens(self) -> Iterator[Token]:
        """The tokens. An error in the macros is raised only if the reader gets that far."""
        if self._failure and (self._steps > limits.MACRO_STEPS or not self._lines):
            raise self._failure
        yield from tokenise("".join(self._lines), self._places)
        if self._failure:
            raise self._failure

    def _parse(self, path: Path) -> list[_Line]:
        if path in self._parsed:
            return self._parsed[path]
        top = _Line(Place(path, 1), "")
        open_blocks, body = [top], top.body
        lines = enumerate(self._files.text(path).split("\n"), 1)
        for count, text in lines:
            line = _Line(Place(path, count), text)
            self._spend(1)
            if found := _DIRECTIVE.match(text):
                parts = [text.rstrip()]
                while parts[-1].endswith("\\\\"):
                    parts[-1:] = parts[-1][:-2], next(lines, (0, ""))[1].rstrip()
                line.directive, line.text = (
                    found[1].lower() or "?",
                    " ".join(parts)[found.start(1) :],
                )
            for part in [line.text] if found else _SUBSTITUTION.findall(text):
                self.mentioned.update(re.findall(r"\w+", part))
            block = open_blocks[-1]
            if line.directive in ("else", "elseif") and _CLOSING.get(block.directive) == "endif":
                block.otherwise.append(line)
            elif line.directive == _CLOSING.get(block.directive):
                open_blocks.pop()
            elif line.directive in ("else", "elseif", "endif", "endfor"):
                raise line.place.refusal(f"'@#{line.directive}' has no opening. Remove it.")
            else:
                body.append(line)
                open_blocks += [line] * (line.directive in _CLOSING)
            body = (open_blocks[-1].otherwise or open_blocks)[-1].body
        if (block := open_blocks[-1]) is not top:
            closing = _CLOSING[block.directive]
            raise block.place.refusal(f"'@#{block.directive}' never ends. Add '@#{closing}'.")
        return self._parsed.setdefault(path, top.body)

    def _run(self, lines: list[_Line], depth: int) -> None:
        if depth > limits.NESTING:
            raise self._place.refusal(
                f"includes and macro blocks nest past the limit of {limits.NESTING}. "
                "Does a file include itself?"
            )
        for line in lines:
            self._place = line.place
            self._spend(1 + len(line.text) // 200)
            if not line.directive:
                self._write(line)
            elif line.directive == "define":
                self._define(self._parser(line))
            elif line.directive == "for":
                self._repeat(line, depth + 1)
            elif line.directive in _CLOSING:
                chosen = next(filter(self._holds, [line, *line.otherwise]), None)
                self._run(chosen.body if chosen else [], depth + 1)
            elif line.directive == "include":
                self._run(self._parse(self._find(line)), depth + 1)
            elif line.directive == "includepath":
                self._folders.append(self._folders[0] / written(self._parser(line).whole()))
            elif line.directive == "error":
                message = quoted(spelled(self._tokens(line.text)[1:]))
                raise line.place.refusal(f"the file stops itself: {message}. Check its macros.")
            elif line.directive not in ("echo", "echomacrovars", "line"):
                raise line.place.refusal(f"the directive {quoted(line.text)} is not read.")

    def _write(self, line: _Line) -> None:
        def value(match: re.Match[str]) -> str:
            tokens = [Token("sign", "{", line.place), *self._tokens(match[1])]
            return self._counted(written(MacroParser(tokens, 1, self._names, self._spend).whole()))

        self._lines.append(_SUBSTITUTION.sub(value, self._counted(line.text)) + "\n")
        self._places.append(line.place)

    def _define(self, parser: MacroParser) -> None:
        name = parser.take("name").text
        if parser.next == "(":
            raise parser.refusal("macro functions are not read. Write the expression out.")
        if bare := not parser.skip("="):
            parser.expect("")
        if name not in self._given:
            self._names[name] = 1.0 if bare else parser.whole()

    def _repeat(self, line: _Line, depth: int) -> None:
        parser = self._parser(line)
        name = parser.take("name").text
        parser.expect("in")
        if not isinstance(values := parser.expression(), list):
            raise parser.refusal("'@#for' needs a list, such as 1:4.")
        if always := not parser.skip("when"):
            parser.expect("")
        for value in values:
            self._names[name] = value
            self._spend(1)
            if always or self._parser(line, parser.position).whole():
                self._run(line.body, depth)

    def _holds(self, line: _Line) -> bool:
        self._place = line.place
        parser = self._parser(line)
        if line.directive in ("ifdef", "ifndef"):
            return (parser.take("name").text in self._names) == (line.directive == "ifdef")
        if isinstance(value := line.directive == "else" or parser.whole(), str | list):
            raise parser.refusal(
                f"a condition must be true, false or a number, not {quoted(value)}."
            )
        return bool(value)

    def _find(self, line: _Line) -> Path:
        name = written(self._parser(line).whole()).replace("\\", "/")
        self._spend(len(self._folders) * 20)
        folders = (*self._folders, line.place.file.parent)
        if found := self._files.find(*(folder / name for folder in folders)):
            return found
        raise line.place.refusal(f"cannot find {quoted(name)} to include. Check the path.")

    def _parser(self, line: _Line, start: int = 1) -> MacroParser:
        return MacroParser(self._tokens(line.text), start, self._names, self._spend)

    def _tokens(self, text: str) -> Tokens:
        return list(tokenise(text, [self._place]))

    def _counted(self, text: str) -> str:
        self._characters += len(text)
        if self._characters > limits.FILE_BYTES:
            self._spend(limits.MACRO_STEPS)
        return text

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > limits.MACRO_STEPS:
            raise self._place.refusal(
                f"the macros pass the limit of {limits.MACRO_STEPS:,} steps or of "
                f"{limits.FILE_BYTES // 10**6} MB of text. Shorten the loops."
            )
