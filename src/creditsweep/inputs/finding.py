"""Where a sheet's table starts and which way it runs, and which sheet has the table."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import islice
from typing import Any, NamedTuple

from creditsweep.base.errors import ConfigError
from creditsweep.inputs import outside
from creditsweep.inputs.headings import LABELS, Heading, Vocabulary, is_corner
from creditsweep.inputs.sheets import Account, Row, Sheet, cell_at, filled, is_comment, is_value

_SEARCH = 50  # rows in which to look for the header, and then for a value
_QUOTED = re.compile(r"(default|example|min|minimum|max|maximum|units?)\b", re.I)  # in a glossary


class Start(NamedTuple):
    """The row of a table's header, or the column of its names if it lies on its side."""

    score: tuple[int, ...]  # the first says how sure it is: 0 for a header without a parameter
    row: int
    column: int | None = None


def header_cells(row: Row) -> Row:
    """A header without the `#` that numpy puts in front."""
    if isinstance(row[0], str) and row[0].startswith("#") and row[0] != "#":
        return [row[0].lstrip("# ") or None, *row[1:]]
    return row


def unmerge_header(sheet: Sheet, top: int) -> None:
    """Clear the headings that reach up into a row of group headings, which is then a title."""
    header, above = sheet.rows[top], sheet.rows[top - 1]
    groups = [None if cell == cell_at(header, j) else cell for j, cell in enumerate(above)]
    if filled(groups) and not sheet.delimiter:
        sheet.rows[top - 1] = groups


def is_export(headings: list[Heading]) -> bool:
    """Whether a header is that of one of our results."""
    return {"status", "residual"} <= {h.name for h in headings if h.role == "unknown"}


def find_start(sheet: Sheet, vocabulary: Vocabulary) -> Start:
    """The row that is most like a header, unless the parameters' names run down a column."""
    best, down = Start((0,), 0), Counter[int]()
    first: dict[int, int] = {}
    named_at: list[int] = []
    plain = (i for i, row in enumerate(sheet.rows) if not is_comment(row))
    for i, row in enumerate(sheet.rows[: next(islice(plain, _SEARCH, None), None)]):
        roles = [vocabulary.heading(cell).role for cell in header_cells(row)]
        names = [j for j, role in enumerate(roles) if role == "value"]
        commented, cells = is_comment(row), filled(row)
        is_header = bool(names) and not is_corner(cells[0]) and not any(map(is_value, cells))
        words = sum(isinstance(cell, str) and cell[0].isalpha() for cell in cells)
        known = len(names) + any(role in LABELS for role in roles)
        score = (is_header * (1 if commented else 2), known, words, len(row))
        if score > best.score:
            best, named_at = Start(score, i), names
        if names and not commented and not is_corner(cells[0]) and filled(row[names[0] + 1 :]):
            down[names[0]] += 1
            first.setdefault(names[0], i)
    if not down:
        return best
    column, count = down.most_common(1)[0]
    below = (cell_at(row, column) for row in sheet.rows[best.row + 1 : best.row + _SEARCH])
    is_alone = len(filled(sheet.rows[best.row])) == 1 and not any(map(is_value, below))
    if best.score[0] == 2 and not (named_at == [column] and (count > 1 or is_alone)):
        return best
    return Start((2, count, 0), first[column], column)


def choose_sheet(sheets: Mapping[str, Sheet], vocabulary: Vocabulary, account: Account) -> Sheet:
    """The one sheet that gives values to parameters. The others are named."""
    starts = {title: find_start(sheet, vocabulary) for title, sheet in sheets.items() if sheet.rows}
    if not starts:
        return Sheet("")
    headers = {title: sheets[title].rows[start.row] for title, start in starts.items()}
    tables = [t for t, start in starts.items() if _has_values(sheets[t], start, vocabulary)]
    exports = [t for t in tables if is_export([*map(vocabulary.heading, headers[t])])]
    own = [t for t in tables if not any(map(vocabulary.is_foreign, headers[t]))]
    if len(titles := exports[:1] or own or tables) > 1:
        raise ConfigError(
            f"{sheets[titles[1]].source} gives values to parameters, and so does the sheet "
            f"'{titles[0]}'. Keep them on one sheet, or hide the other."
        )
    chosen = titles[0] if titles else max(starts, key=lambda title: starts[title].score)
    for title in starts:
        if title != chosen:
            if not exports and title not in tables:
                _refuse_settings(sheets[title], vocabulary)
            account.add("Left out", f"sheet '{title}'")
    return sheets[chosen]


def _refuse_settings(sheet: Sheet, vocabulary: Vocabulary) -> None:
    """On a sheet without a table, a row that is no more than `name = value` is still a setting."""
    for i, row in enumerate(sheet.rows[:_SEARCH]):
        text = ": ".join(map(str, filled(row)))
        if len(text.split()) <= 4 and not is_comment(row) and outside.assigns(text, vocabulary):
            raise outside.setting(sheet, i)


def _has_values(sheet: Sheet, start: Start, vocabulary: Vocabulary) -> bool:
    def is_parameter(cell: Any) -> bool:
        return vocabulary.heading(cell).role == "value"

    rows = sheet.rows[start.row : start.row + _SEARCH]
    if start.column is not None:
        named = [row for row in rows if is_parameter(cell_at(row, start.column))]
        header = sheet.rows[start.row - 1] if start.row else []
        is_glossary = any(vocabulary.heading(cell).role == "remark" for cell in header)
        return any(
            is_value(cell) and not (is_glossary and _QUOTED.match(str(cell_at(header, j))))
            for row in named
            for j, cell in enumerate(row[start.column + 1 :], start.column + 1)
        )
    columns = [j for j, cell in enumerate(header_cells(rows[0])) if is_parameter(cell)]
    return any(is_value(cell_at(row, j)) for row in rows[1:] for j in columns)
