"""A strict YAML reader.

Every scalar stays text until its expected type is known, so YAML never turns `1:10:2` into 4202
or `no` into false. Duplicate keys are refused, tags run nothing, and aliases have a budget.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from creditsweep.base import limits
from creditsweep.base.errors import ConfigError, Key, quoted
from creditsweep.inputs.text import decode, read_bytes

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")


@dataclass
class Document:
    """Nested dicts, lists and strings, with the line on which each key stands."""

    source: str
    content: Any = None
    lines: dict[Key, int] = field(default_factory=dict)

    def place(self, key: Key) -> str:
        """The file and the line nearest to a key."""
        while key and key not in self.lines:
            key = key[:-1]
        return f"{self.source}, line {self.lines[key]}" if key else self.source


def read_yaml(path: Path) -> Document:
    """Read a YAML or JSON file."""
    return parse_yaml(decode(read_bytes(path, limits.CONFIG_BYTES), path), str(path))


def parse_yaml(text: str, source: str) -> Document:
    """Read YAML text that came from `source`."""
    document = Document(source)
    # Text pasted from a web page or a word processor is often indented with no-break spaces.
    events = iter(yaml.parse(text.replace("\N{NO-BREAK SPACE}", " "), Loader=_LOADER))
    builder = _Builder(events, document)
    try:
        for event in events:
            if isinstance(event, yaml.NodeEvent):
                content = builder.node(event, ())
                if content is not None and document.content is not None:
                    raise builder.error(event, "a second document starts here. Remove the '---'.")
                document.content = document.content if content is None else content
    except yaml.YAMLError as error:
        raise _syntax_error(error, text, source) from None
    return document


class _Builder:
    def __init__(self, events: Iterator[yaml.Event], document: Document) -> None:
        self.events = events
        self.document = document
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def error(self, event: yaml.Event, problem: str, key: Key = ()) -> ConfigError:
        return ConfigError(problem, *key, place=f"{self.document.source}, line {_line(event)}")

    def node(self, event: yaml.Event, key: Key) -> Any:
        before = self.values
        self.values += 1
        value: Any
        if len(key) > limits.CONFIG_DEPTH:
            raise self.error(event, f"nested deeper than the limit of {limits.CONFIG_DEPTH}.")
        if getattr(event, "tag", None) not in (None, "!"):
            raise self.error(event, "YAML tags (words that start with '!') are not used here.", key)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(event, f"no complete anchor &{event.anchor} precedes this.", key)
            value, size = self.anchors[event.anchor]
            self.values += size
        elif isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.node(item, (*key, i)) for i, item in enumerate(self._children())]
        else:
            value = self._mapping(key)
        if self.values > limits.CONFIG_VALUES:
            raise self.error(
                event,
                f"more than the limit of {limits.CONFIG_VALUES:,} values, with aliases expanded. "
                "Use ranges for long axes and a CSV file for many cases.",
            )
        if (anchor := getattr(event, "anchor", None)) and not isinstance(event, yaml.AliasEvent):
            self.anchors[anchor] = (value, self.values - before)
        return value

    def _children(self) -> Iterator[yaml.Event]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, key: Key) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self._children():
            if not isinstance(event, yaml.ScalarEvent):
                raise self.error(event, "a key must be plain text.", key)
            name = event.value
            if name in mapping:
                first = self.document.lines[(*key, name)]
                problem = f"duplicate key {quoted(name)}, first on line {first}. Keep only one."
                raise self.error(event, problem, key)
            self.document.lines[(*key, name)] = _line(event)
            mapping[name] = self.node(next(self.events), (*key, name))
        inherited = mapping.pop("<<", [])
        for parent in inherited if isinstance(inherited, list) else [inherited]:
            if not isinstance(parent, dict):
                place = self.document.place((*key, "<<"))
                raise ConfigError("'<<' needs an alias of a mapping.", *key, place=place)
            mapping = {**parent, **mapping}
        return mapping


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 1


def _syntax_error(error: yaml.YAMLError, text: str, source: str) -> ConfigError:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return ConfigError("the file holds a control character. Remove it.", place=source)
    opened = getattr(error, "context_mark", None)
    line = "".join(text.split("\n")[mark.line : mark.line + 1])
    if re.match(r" *\t", line):
        cure = "Indent with spaces, not tabs."
    elif opened and opened.line != mark.line:
        cure = f"Check the brackets, quotes and indentation from line {opened.line + 1} on."
    else:
        cure = "Check its brackets, quotes, colons and indentation."
    problem = f"this is not valid YAML ({getattr(error, 'problem', '')}). {cure}"
    return ConfigError(problem, place=f"{source}, line {mark.line + 1}")
