"""The label of each row, from the columns that hold no values."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

from creditsweep.base.errors import ConfigError, quoted
from creditsweep.inputs.headings import Heading
from creditsweep.inputs.sheets import Account, Unreadable

Labels = list[str | None]


def row_labels(
    columns: Sequence[tuple[Heading, list[Any]]],
    kind: str,
    place: Callable[[int], str],
    account: Account,
    typed: bool,
) -> Labels | None:
    """Names and dates, joined. Row numbers and the like are used only where they are needed.

    What is not `typed` comes from a file, and loses its line breaks and a guarding apostrophe.
    """
    texts = [_texts(cells, place, typed) for _, cells in columns]
    found = {j: heading for j, (heading, _) in enumerate(columns) if any(texts[j])}
    names = [j for j, h in found.items() if h.role == "name"]
    times = [j for j, h in found.items() if h.role == "time"]
    numbers = [j for j, h in found.items() if h.role == "number" and not _counts_rows(h, texts[j])]
    main = [j for j in names if found[j].name.lower() == kind] or names or numbers
    for used in ([*main, *times], [*sorted([*names, *numbers]), *times]):
        labels = _joined([texts[j] for j in used]) if used else None
        if labels is None or len(set(labels)) == len(labels):
            break
    for name in (heading.name for j, heading in found.items() if j not in used):
        account.add("Left out", f"column {quoted(name)}" if name else "the index")
    return labels


def _counts_rows(heading: Heading, column: Labels) -> bool:
    """Whether a column is a plain index, as pandas and R write one. It may have gaps."""
    if heading.name not in ("", "index", "sample"):
        return False
    are_years = all(re.fullmatch(r"(19|2[01])\d\d", text or "") for text in column)
    return not are_years and all(text and text.isdigit() for text in column)


def _joined(columns: list[Labels]) -> Labels:
    """Several columns as one. An outer one may give its label once for the rows below."""
    if len(columns) == 1:
        return columns[0]
    columns = [*map(_filled_down, columns[:-1]), columns[-1]]
    return [" ".join(x for x in parts if x) or None for parts in zip(*columns, strict=True)]


def _filled_down(column: Labels) -> Labels:
    filled = column[:1]
    for label in column[1:]:
        filled.append(label or filled[-1])
    return filled


def _texts(cells: list[Any], place: Callable[[int], str], typed: bool) -> Labels:
    texts: Labels = []
    for cell in cells:
        if isinstance(cell, Unreadable):
            raise ConfigError(f"{place(len(texts))}: {cell.problem}")
        if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
            cell = cell.date()
        text = None if cell is None else str(cell)
        if isinstance(cell, list | dict) or "\0" in (text or ""):
            raise ConfigError(f"{place(len(texts))}: a label must be text, not {quoted(cell)}.")
        if text and not typed and (text[0] == "'" or not (text.isascii() and text.isprintable())):
            text = re.sub(r"^'(?=[=+\-@\t\r])", "", unicodedata.normalize("NFC", text))
            text = re.sub(r"\s*\n\s*|\xa0", " ", text)
        texts.append(text)
    return texts
