"""A Stata dataset, with a label on each variable."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from creditsweep.presentation.tidy import Selection, refuse_above

_LONGEST_NAME = 32
_LONGEST_LABEL = 80
_MOST_VARIABLES = 32_767
_MOST_CELLS = 100_000_000  # the file is put together in memory
_LARGEST = 8.988e307  # larger numbers are Stata's codes for missing values
_RESERVED = re.compile(r"byte|double|float|if|in|int|long|str\d+|strL|using|with")


def write_stata(path: Path, chosen: Selection) -> None:
    """Write the stacked table in the format of Stata 14 and later, which is in UTF-8."""
    from pandas.io.stata import StataWriterUTF8

    class Writer(StataWriterUTF8):
        # pandas sets this to a list that has Mata's words too, and so would rename `case`.
        RESERVED_WORDS = property(lambda _: (), lambda _, __: None)

    tables = chosen.stack()
    columns = chosen.columns(tables)
    refuse_above(_MOST_VARIABLES, len(columns), "columns, and Stata allows")
    cells = len(columns) * sum(map(len, tables))
    refuse_above(_MOST_CELLS, cells, "cells, and the most for a Stata file is")
    frame, names, labels = chosen.frame(), _short_names(columns), {}
    for column, name in names.items():
        notes = [chosen.units(column)]
        if frame[column].dtype.kind == "O":
            frame[column] = frame[column].fillna("").astype(str).astype(object)
        elif frame[column].dtype.kind == "f" and (huge := np.abs(frame[column]) > _LARGEST).any():
            frame[column] = frame[column].mask(huge)
            notes.append("missing if infinite")
        note = f" ({words})" if (words := "; ".join(filter(None, notes))) else ""
        text = chosen.meaning(column) if name == column else f"{column}: {chosen.meaning(column)}"
        labels[name] = _cut(_cut(text, _LONGEST_LABEL - len(note)) + note, _LONGEST_LABEL)
    title = _cut(str(chosen.data.attrs.get("title", "")), _LONGEST_LABEL)
    frame = frame.rename(columns=names)
    Writer(path, frame, write_index=False, data_label=title, variable_labels=labels).write_file()


def _short_names(columns: Sequence[str]) -> dict[str, str]:
    """Distinct names that Stata accepts. Those that it accepts as they are stay so."""
    names = {column: _legal(column) for column in columns}
    taken = {column for column, name in names.items() if name == column}
    for column in (column for column in columns if names[column] != column):
        stem, number = names[column], 1
        while names[column] in taken:
            number += 1
            names[column] = f"{stem[: _LONGEST_NAME - len(str(number)) - 1]}_{number}"
        taken.add(names[column])
    return names


def _legal(column: str) -> str:
    """The longest words lose their last letters, so that an ending such as `_effect` survives."""
    name = re.sub(r"\W|[\x80-\xbf]", "_", column)
    if not name[:1].isalpha() or _RESERVED.fullmatch(name):
        name = f"v_{name}"
    words = name.split("_")
    for _ in range(len(name) - _LONGEST_NAME):
        longest = max(range(len(words)), key=lambda i: len(words[i]))
        words[longest] = words[longest][:-1]
    return "_".join(words)[:_LONGEST_NAME]


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else text[: max(most - 3, 0)] + "..."
