"""From the rows that are cases to a column of values for each parameter, and their labels."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from creditsweep.base.errors import ConfigError, quoted
from creditsweep.inputs.decimals import DecimalStyle, needs_rewriting
from creditsweep.inputs.finding import is_export
from creditsweep.inputs.formats import Formatted
from creditsweep.inputs.headings import LABELS, Heading, Vocabulary
from creditsweep.inputs.labels import Labels, row_labels
from creditsweep.inputs.rows import Body, no_header
from creditsweep.inputs.scalars import has_unit
from creditsweep.inputs.sheets import ERRORS, Unreadable, cell_at, filled, is_value

# How R, Stata, pandas, numpy and databases write that a value is missing.
_MISSING = frozenset(["na", "n/a", "n.a.", ".", ".a", ".b", ".c", "nan", "<na>", "null", "none"])
_LETTERS = {"value": "v", "name": "n", "unnamed": " "}  # a header's outline


@dataclass(frozen=True)
class Table:
    """Columns by name. An empty cell is None; numbers in text have a decimal point and a unit."""

    columns: dict[str, list[Any]]  # a heading that is not known is kept, for the caller to refuse
    labels: Labels | None
    size: int
    place: Callable[[int], str]  # where a row stands, for messages
    source: str = ""


def table_of(body: Body, typed: bool) -> Table:
    """The table. Cells that are `typed`, in a config or in Python, follow no locale."""
    sheet, account, exported = body.sheet, body.account, is_export(body.headings)
    used = _used_columns(body, exported)
    if exported:
        _merge_repeats(body, list(used))
    elif not typed and body.values:
        _name_empty_rows(body)
    kept, source, word, lines = body.kept, sheet.source, sheet.word, sheet.lines

    def place(k: int) -> str:
        return f"{source}, {word} {lines[kept[k]]}".removeprefix(", ")

    rows = [sheet.rows[i] for i in kept]
    cells = [(h, [row[j] if j < len(row) else None for row in rows]) for j, h in used.items()]
    values = {heading: column for heading, column in cells if heading.role not in LABELS}
    labelling = [(heading, column) for heading, column in cells if heading.role in LABELS]
    labels = row_labels(labelling, body.vocabulary.kind, place, account, typed)
    texts = [cell for column in values.values() for cell in column if isinstance(cell, str)]
    local = not typed and needs_rewriting(texts)
    style = DecimalStyle(set(texts), sheet.delimiter) if local else None
    for heading, column in values.items():
        if heading.role != "value":
            continue
        k: int | None = None
        is_amount = body.vocabulary.is_amount(heading)
        try:
            suffix = body.vocabulary.suffix(heading)
            for k, cell in enumerate(column):
                column[k] = _value(cell, suffix, style, is_amount)
        except ConfigError as error:
            where = f"{source}, header" if k is None else f"{place(k)}, {heading.name}"
            raise ConfigError(f"{where.removeprefix(', ')}: {error.problem}") from None
        if heading.unit and not suffix:
            account.add("Read as they stand", f"{heading.name} ({heading.unit})")
    columns = {heading.name: column for heading, column in values.items()}
    return Table(columns, _distinct(labels) if exported else labels, len(kept), place, source)


def _used_columns(body: Body, exported: bool) -> dict[int, Heading]:
    """The columns of values and of labels. Remarks, and the results in an export, are left out."""
    sheet, account, used = body.sheet, body.account, {}
    results = [h.name for h in body.headings].index("residual") + 1 if exported else 0
    for j, heading in enumerate(body.headings):
        is_hidden, is_stray = j in sheet.hidden_columns, heading.role in ("unnamed", "unknown")
        if j < results and _is_result(heading, body.vocabulary):
            account.add("Left out as results", quoted(heading.name))
            continue
        if heading.role == "remark" or (is_hidden and is_stray):
            account.add("Left out", f"column {quoted(heading.name or j + 1)}")
            continue
        if is_hidden:
            account.add("Read although hidden", f"column {quoted(heading.name)}")
        used[j] = _stray(body, j) if is_stray else heading
    names = Counter(h.name if h.role == "value" else h.name.lower() for h in used.values())
    roles = "".join(_LETTERS.get(heading.role, "") for heading in body.headings)
    if re.search("v +n.*v", roles):
        problem = "there are two tables side by side. Put all rows under one header."
        raise ConfigError(f"{sheet.source}: {problem}".removeprefix(": "))
    for name in (name for name, count in names.items() if name and count > 1):
        problem = f"two columns are named {quoted(name)}. Keep one."
        raise ConfigError(f"{sheet.source}: {problem}".removeprefix(": "))
    return used


def _is_result(heading: Heading, vocabulary: Vocabulary) -> bool:
    is_point = heading.role == "value" or heading.name in ("case", "sample")
    return not is_point and not vocabulary.is_near(heading.name, cutoff=0.93)


def _stray(body: Body, j: int) -> Heading:
    """A column without a known heading is an index or the labels, if it comes first."""
    heading, rows = body.headings[j], body.sheet.rows
    cells = {i: cell for i in body.kept if (cell := cell_at(rows[i], j)) is not None}
    is_first = all(other.role == "unnamed" for other in body.headings[:j])
    if heading.role == "unnamed":
        for i, cell in cells.items():
            if not is_first or (is_value(cell) and not str(cell).isdigit()):
                raise no_header(body.sheet, i, j)
        return Heading("number", "")
    is_listed = body.sheet.word == body.vocabulary.kind  # a list's keys come in any order
    is_needed = is_first and not is_listed and all(other.role != "name" for other in body.headings)
    are_words = cells and all(isinstance(x, str) and not is_value(x) for x in cells.values())
    if is_needed and are_words and not body.vocabulary.is_near(heading.name):
        body.account.add("Read as labels", f"column {quoted(heading.name)}")
        return heading._replace(role="name")
    return heading


def _merge_repeats(body: Body, columns: list[int]) -> None:
    """An export has a point once for each period, regime or borrower, and rows with no point."""
    first: dict[tuple[Any, ...], int] = {}
    for i in body.kept:
        first.setdefault(tuple(cell_at(body.sheet.rows[i], j) for j in columns), i)
    points = [i for cells, i in first.items() if filled(list(cells)) or len(first) == 1]
    if repeats := len(body.kept) - len(points):
        body.account.add("Left out", f"{repeats:,} further rows of results")
    body.kept = points


def _distinct(labels: Labels | None) -> Labels | None:
    """An export's labels: numbers are none, and a case that was crossed with a grid is counted."""
    if labels is None or set(labels) == set(map(str, range(len(set(labels))))):
        return None
    total, seen, counted = Counter(labels), Counter[str | None](), []
    for label in labels:
        seen[label] += 1
        counted.append(f"{label} ({seen[label]})" if label and total[label] > 1 else label)
    return counted


def _name_empty_rows(body: Body) -> None:
    """A row without values is a case at the defaults. In a loan book it heads a section."""
    empty, rows = body.kept, body.sheet.rows
    for j in body.values:
        empty = [i for i in empty if j >= len(rows[i]) or rows[i][j] is None]
    if body.vocabulary.kind != "case":
        body.leave("Left out as a heading", empty)
        return
    for i in empty:
        body.account.add("Read as a case at the defaults", body.sheet.sketch(i))


def _value(cell: Any, suffix: str, style: DecimalStyle | None, is_amount: bool) -> Any:
    if isinstance(cell, str):
        if cell.lower() in _MISSING:
            return None
        if cell[:1] == "#" and ERRORS.fullmatch(cell):
            raise ConfigError(f"the cell shows the error {cell}. Mend its formula, or empty it.")
        cell = style.plain(cell, is_amount) if style else cell
    elif isinstance(cell, Unreadable):
        raise ConfigError(cell.problem)
    elif isinstance(cell, Formatted):
        cell = cell.number()
    if not suffix or cell is None or str(cell).lower() == "inf":
        return cell
    if not has_unit(cell):
        return f"{cell}{suffix}"
    if ("b" in cell.lower()) != (suffix == "bp"):
        raise ConfigError(f"the cell shows {cell}, but its heading says {suffix}. Keep one unit.")
    return cell
