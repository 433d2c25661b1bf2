"""Going through a Dynare file's statements, up to its first `stoch_simul`.

As in Dynare, a line that begins with neither a command nor a declared name is MATLAB.
"""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from creditsweep.base.errors import ConfigError, quoted, unknown
from creditsweep.own.dynare import limits
from creditsweep.own.dynare.language import blocks, commands, steady_file
from creditsweep.own.dynare.language.equations import read_equations
from creditsweep.own.dynare.language.expressions import number
from creditsweep.own.dynare.language.macros import Expansion
from creditsweep.own.dynare.language.matlab import Matlab
from creditsweep.own.dynare.language.matlab_values import ValueParser
from creditsweep.own.dynare.language.options import read_options
from creditsweep.own.dynare.language.parser import Cursor
from creditsweep.own.dynare.language.scanner import (
    Place,
    Scanner,
    Token,
    Tokens,
    bracketed,
    spelled,
    split,
)
from creditsweep.own.dynare.language.source import Source


def read(path: Path, macros: Mapping[str, Any]) -> Source:
    """Raises a `ConfigError`, with the file and the line, for all that it does not understand."""
    source = Source(path)
    expansion = Expansion(path, macros, source.files)
    steady_file.find_function(source)
    with np.errstate(all="ignore"):
        _Reader(source, Scanner(expansion.tokens())).read()
    for name in macros.keys() - expansion.mentioned:
        problem = unknown("macro", name, expansion.mentioned, f"'{path}' does not use it.")
        raise ConfigError(problem, "macros")
    return source


class _Reader:
    def __init__(self, source: Source, scanner: Scanner) -> None:
        self._source, self._scanner, self._matlab = source, scanner, Matlab(source)
        self._opening: Place | None = None  # of the model
        self._equations: list[Tokens] = []
        self._steady: list[Tokens] | None = None
        self._trends: dict[str, Tokens] = {}
        self._passes = 0  # through the steady state
        self._finished = False

    def read(self) -> None:
        source = self._source
        while not self._finished and (first := self._scanner.peek()):
            if first.text in source.kinds:
                self._assign(self._scanner.statement())
            elif first.text.lower() in commands.ALL and first.text not in self._matlab.workspace:
                self._command(first.text.lower(), first)
            else:
                for tokens in self._scanner.line():
                    self._matlab.read(tokens)
        if not self._opening:
            raise ConfigError(f"'{source.path}' has no equations. Add a block `model; ... end;`.")
        if not self._finished:
            source.notes.append("The file has no stoch_simul, so Dynare's defaults are used.")
        self._settle(self._opening)
        read_equations(source, self._equations, self._trends, self._opening)

    def _assign(self, tokens: Tokens) -> None:
        _, name, place, _ = tokens[0]
        if not self._matlab.active:
            return
        if self._source.kinds[name] != "parameter":
            raise place.refusal(f"{quoted(name)} is no parameter. Give its value in 'initval'.")
        parser = ValueParser(tokens, 1, self._matlab.names())
        parser.expect("=")
        self._matlab.workspace[name] = self._source.assign(name, parser.whole(), place)

    def _command(self, word: str, first: Token) -> None:
        source = self._source
        if word in commands.REFUSED:
            raise first.place.refusal(f"'{word}' {commands.REFUSED[word]}")
        tokens = self._scanner.statement()
        options, end = bracketed(tokens, 1) if Cursor(tokens, 1).next == "(" else ([], 1)
        if word in commands.BLOCKS or word == "verbatim":
            Cursor(tokens, end).expect("")
        body = self._scanner.block(first) if word in commands.BLOCKS else []
        if word in commands.DECLARATIONS:
            self._declare(commands.DECLARATIONS[word], options, Cursor(tokens, end))
        elif word == "predetermined_variables":
            source.predetermined.update(self._variables(tokens[1:]))
        elif word == "model":
            read_options(source, options, {})
            self._opening = self._opening or first.place
            self._equations += body
        elif word == "steady_state_model":
            self._steady = [*(self._steady or []), *body]
        elif word == "verbatim":
            self._verbatim(first)
        elif self._matlab.active:
            self._act(word, tokens, options, end, body)

    def _act(
        self, word: str, tokens: Tokens, options: Tokens, end: int, body: list[Tokens]
    ) -> None:
        """The commands that Dynare carries out in turn."""
        source, place = self._source, tokens[0].place
        if word in ("initval", "shocks"):
            if spelled(options) == "overwrite":
                source.deviations, source.correlations = {}, {}
            elif spelled(options) != "all_values_required":
                read_options(source, options, {})
            read = blocks.read_initval if word == "initval" else blocks.read_shocks
            read(source, body, self._matlab.names())
        elif word == "stoch_simul":
            read_options(source, options, self._matlab.workspace)
            source.listed = [token.text for token in tokens[end:]]
            source.notes.append(f"Read up to the first stoch_simul, on {source.line(place)}.")
            self._finished = True
        elif word in ("steady", "check", "resid"):
            Cursor(tokens, end).expect("")
            read_options(source, options if word != "resid" else [], {})
            self._settle(place)
        else:
            source.passed.append((word, place))

    def _settle(self, place: Place) -> None:
        """The steady state may recalibrate parameters, and what comes after it sees them."""
        if self._passes > limits.NESTING:
            raise place.refusal(f"the steady state is asked for over {limits.NESTING} times.")
        self._passes += 1
        if self._source.python:
            steady_file.read_function(self._source)
        elif self._steady is not None:
            blocks.read_steady_state(self._source, self._steady, self._matlab.names())

    def _verbatim(self, opening: Token) -> None:
        while self._scanner.peek():
            for tokens in self._scanner.line():
                if spelled(tokens) == "end" and not self._matlab.in_branch:
                    return
                self._matlab.read(tokens)
        raise opening.place.refusal("'verbatim' never ends. Close it with 'end;'.")

    def _declare(self, kind: str, options: Tokens, cursor: Cursor) -> None:
        source, trend = self._source, {"variable": "deflator", "trend": "growth_factor"}.get(kind)
        if (options or kind == "trend") and [t.text for t in options[:2]] != [trend, "="]:
            raise cursor.refusal(f"the option {quoted(spelled(options))} is not read. Remove it.")
        while cursor.next:
            if cursor.skip(","):
                continue
            name = cursor.take("name").text
            if source.kinds.setdefault(name, kind) != kind:
                raise cursor.refusal(
                    f"{quoted(name)} is a {source.kinds[name]} already. Rename it."
                )
            if len(source.kinds) > limits.NAMES or len(name) > limits.NAME_LENGTH:
                raise cursor.refusal(
                    f"the limit is {limits.NAMES:,} names of {limits.NAME_LENGTH} characters."
                )
            if kind == "parameter":
                self._matlab.unset[name] = number(math.nan)
            if options:
                self._trends[name] = options[2:] or options
            if cursor.next.startswith("$"):
                cursor.take("tex")
            if cursor.next == "(":
                inside, cursor.position = bracketed(cursor.tokens, cursor.position)
                for label in split(inside, ","):
                    if [token.kind for token in label] != ["name", "sign", "text"]:
                        raise cursor.refusal("write a label as (long_name='...').")
                    if label[0].text == "long_name":
                        source.long_names[name] = " ".join(label[2].text[1:-1].split())

    def _variables(self, tokens: Tokens) -> list[str]:
        declared = self._source.names("variable")
        for token in tokens:
            if token.text not in (",", *declared):
                problem = unknown("variable", token.text, declared, "Declare it first.")
                raise token.place.refusal(problem)
        return [token.text for token in tokens if token.text != ","]
