"""The lines of a model file that Dynare leaves to MATLAB. They are read, and never run."""

import re
from collections import ChainMap
from typing import Any

from creditsweep.base.errors import ConfigError, quoted, unknown
from creditsweep.own.dynare.language.expressions import FUNCTIONS, Node
from creditsweep.own.dynare.language.matlab_values import CONSTANTS, REDUCTIONS, ValueParser
from creditsweep.own.dynare.language.options import read_option
from creditsweep.own.dynare.language.scanner import Token, Tokens, bracketed, spelled, split
from creditsweep.own.dynare.language.source import Source

_HARMLESS = """
    addpath beep clc clear clearvars close collect_latex_files diary disp display figure format
    fprintf global more pause randn rand rng save tic toc warning
"""
_WITHOUT_EFFECT = """
    M_ abs cell cellstr char chol clock cputime date datestr deblank det diag eig end eye imag inv
    isempty linspace num2str ones oo_ options_ pwd real repmat reshape roots round size sprintf
    str2mat strcat strcmp strmatch strvcat tic toc zeros
"""
_COMMANDS = set(_HARMLESS.split())
_PURE = {*_WITHOUT_EFFECT.split(), *FUNCTIONS, *REDUCTIONS, *CONSTANTS}


class Matlab:
    """MATLAB's workspace, and which branch of an `if` the file is in."""

    def __init__(self, source: Source) -> None:
        self.workspace: dict[str, Any] = {}
        self.unset: dict[str, Node] = {}  # the declared parameters
        self._source = source
        self._branches: list[str] = []  # for each open `if`: taken, waiting or done

    @property
    def active(self) -> bool:
        """Whether MATLAB would run what stands here."""
        return self._branches[-1:] in ([], ["taken"])

    @property
    def in_branch(self) -> bool:
        """Whether an `if` is open."""
        return bool(self._branches)

    def names(self) -> ChainMap[str, Any]:
        """What a name means in one of Dynare's own statements. A parameter starts as NaN."""
        return ChainMap[str, Any](self._source.parameters, self.workspace, self.unset)

    def read(self, tokens: Tokens) -> None:
        """One statement."""
        word, place = tokens[0].text, tokens[0].place
        second = tokens[1].text if tokens[1:] else ""
        if word in ("if", "elseif", "else", "end", "endif"):
            self._branch(tokens)
        elif word in ("for", "while", "switch", "try", "function", "parfor"):
            raise place.refusal(
                f"MATLAB's '{word}' is not read, and nothing in a model file is run. "
                "Use @#for or @#if, or write out what it does."
            )
        elif not self.active:
            pass
        elif word == "options_" and second == "." and tokens[2:]:
            read_option(self._source, tokens[2:], self.workspace)
        elif second == "=" and tokens[0].kind == "name" and word not in ("M_", "oo_", "options_"):
            self._assign(tokens)
        elif word == "load":
            self._load(tokens, into_workspace=True)
        elif word == "set_param_value" and second == "(":
            self._set_parameter(tokens)
        elif word == "error":
            raise place.refusal(f"the file stops itself: {quoted(spelled(tokens))}.")
        elif (word in _COMMANDS and (second != "(" or self._is_inert(tokens[1:]))) or (
            self._is_inert(tokens) and len(split(tokens, "=")) == 1
        ):
            self._source.passed.append((word, place))
        else:
            raise place.refusal(
                f"{quoted(spelled(tokens))} could change the numbers, and is not read: nothing "
                "in a model file is run. Remove it, or write out what it does."
            )

    def _branch(self, tokens: Tokens) -> None:
        word, branches = tokens[0].text, self._branches
        if word == "if":
            branches.append("waiting" if self.active else "done")
        elif not branches:
            raise tokens[0].place.refusal(f"'{word}' has nothing to close. Remove it.")
        if word.startswith("end"):
            branches.pop()
        elif branches[-1] != "waiting":
            branches[-1] = "done"
        elif word == "else" or self._holds(tokens):
            branches[-1] = "taken"
        if word not in ("if", "elseif") and tokens[1:]:
            raise tokens[0].place.refusal(f"put what follows '{word}' on a line of its own.")

    def _holds(self, tokens: Tokens) -> bool:
        condition = ValueParser(tokens, 1, self.workspace).whole()
        if condition.kind != "number":
            raise tokens[0].place.refusal(
                "this condition depends on a parameter, so a sweep could take the wrong branch. "
                "Use @#if, or a name that is not declared under 'parameters'."
            )
        return bool(condition.value)

    def _assign(self, tokens: Tokens) -> None:
        name, place = tokens[0].text, tokens[0].place
        if self._source.kinds.get(name) == "parameter":
            self._source.notes.append(
                f"As in Dynare, {self._source.line(place)} does not set the parameter {name}, "
                "because that line is MATLAB. Give the assignment a line of its own if it should."
            )
        if [token.text for token in tokens[2:4]] == ["load", "("]:
            self.workspace[name] = self._load(tokens[2:], into_workspace=False)
            return
        try:
            parser = ValueParser(tokens, 2, self.workspace)
            value = parser.expression()
            parser.expect("")
            if isinstance(value, Node):
                value = self._source.assign("", parser.scalar(value), place)
        except ConfigError as error:
            if not self._is_inert(tokens[2:]):
                raise
            value = error
            self._source.passed.append((f"{name} = ...", place))
        self.workspace[name] = value

    def _is_inert(self, tokens: Tokens) -> bool:
        """Whether an expression calls nothing that could act on the model."""
        return all(
            token.kind != "name"
            or token.text in _PURE
            or token.text in self.workspace
            or (i and tokens[i - 1].text == ".")
            for i, token in enumerate(tokens)
        )

    def _set_parameter(self, tokens: Tokens) -> None:
        parser = ValueParser(tokens, 2, self.workspace)
        name, declared = parser.take("text").text[1:-1], self._source.names("parameter")
        if name not in declared:
            raise parser.refusal(unknown("parameter", name, declared, "Declare it first."))
        parser.expect(",")
        value = parser.scalar(parser.expression())
        parser.expect(")")
        parser.expect("")
        self._source.assign(name, value, tokens[0].place)

    def _load(self, tokens: Tokens, into_workspace: bool) -> Any:
        place, folder = tokens[0].place, self._source.path.parent
        words = [word for word in _words(tokens) if word not in ("-ascii", "-mat")]
        if not words or any(word.startswith("-") or "*" in word for word in words):
            raise place.refusal("write this as load('file') or load('file', 'name', ...).")
        name = words[0].replace("\\", "/")
        if not (path := self._source.files.find(folder / f"{name}.mat", folder / name)):
            raise place.refusal(f"cannot find {quoted(name)} to load. Put it beside the model.")
        try:
            data = self._source.files.data(path)
        except ConfigError as error:
            raise place.refusal(error.problem) from None
        if not isinstance(data, dict):
            named = {re.sub(r"^(?=[\d_])", "X", re.sub(r"\W", "_", path.stem)): data}
        else:
            data = named = {key: x for key, x in data.items() if key in (words[1:] or data)}
        if into_workspace:
            self.workspace.update(named)
        return data


def _words(tokens: Tokens) -> list[str]:
    """The texts that a command is given, in brackets or after spaces."""
    if tokens[1:] and tokens[1].text == "(":
        inside, end = bracketed(tokens, 1)
        parts = split(inside, ",")
        plain = end == len(tokens) and all([t.kind for t in part] == ["text"] for part in parts)
        return [part[0].text[1:-1] for part in parts] if plain else []
    words: list[str] = []
    for token in tokens[1:]:
        words += [""] * (token.spaced or not words)
        words[-1] += _unquoted(token)
    return words


def _unquoted(token: Token) -> str:
    return token.text[1:-1] if token.kind == "text" else token.text
