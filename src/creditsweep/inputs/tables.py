"""A table of cases from a CSV or Excel file, as a spreadsheet saves it."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from creditsweep.base import limits
from creditsweep.base.errors import ConfigError, quoted
from creditsweep.inputs.decimals import DecimalStyle
from creditsweep.inputs.text import decode, read_bytes

LABEL = "case"
_REMARKS = re.compile(r"(comment|description|note|remark)s?")  # columns that are passed over
_HEADER_SEARCH = 50  # rows
Row = tuple[int, list[Any]]  # a line number and its cells


@dataclass(frozen=True)
class Table:
    """Columns by name. An empty cell is None, and numbers in text have a decimal point."""

    columns: dict[str, list[Any]]
    rows: list[str]  # where each row stands, for messages


def read_table(path: Path, names: Collection[str]) -> Table:
    """Read the table whose header has some of `names`. Rows above the header are a title."""
    content = read_bytes(path, limits.TABLE_BYTES)
    known = {_normal(name): name for name in (*names, LABEL)}
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ConfigError(f"'{path}' is an old or encrypted Excel file. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return _table(_excel_rows(content, path, known), "", path, known)
    text = decode(content, path)
    # On a tie there is one column, and a comma in it is a decimal mark.
    delimiter = max(";\t,|", key=lambda d: _best_header(_csv_rows(text, d, path), known)[0])
    return _table(_bounded(_csv_rows(text, delimiter, path), path), delimiter, path, known)


def _normal(name: object) -> str:
    return re.sub(r"[\s_-]+", "_", str(name).strip().lower())


def _cell(value: Any) -> Any:
    return (value.strip().strip("\u200b\ufeff") or None) if isinstance(value, str) else value


def _csv_rows(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            comment = len(cells) == 1 and cells[0].startswith("#")
            if not comment and any(row := [_cell(cell) for cell in cells]):
                yield reader.line_num, row
    except csv.Error as error:
        problem = f"'{path}', line {reader.line_num}: {error}. Check for an unclosed quote."
        raise ConfigError(problem) from None


def _excel_rows(content: bytes, path: Path, known: Collection[str]) -> list[Row]:
    import openpyxl

    def sheets(data_only: bool) -> dict[str, list[Row]]:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
        return {sheet.title: _bounded(_sheet_rows(sheet), path) for sheet in book.worksheets}

    try:
        size = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if size > 2 * limits.TABLE_BYTES:
            raise ConfigError(f"'{path}' unpacks to more than the limit. Save it as CSV.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            values, formulas = sheets(data_only=True), sheets(data_only=False)
    except ConfigError:
        raise
    except Exception:  # openpyxl passes on whatever a damaged file makes its parsers raise
        raise ConfigError(f"'{path}' is not a readable .xlsx file. Save it again.") from None
    titles = [title for title, rows in values.items() if _best_header(rows, known)[0][0]]
    if len(titles) > 1:
        raise ConfigError(f"'{path}' has cases on sheets {', '.join(titles)}. Keep them on one.")
    title = titles[0] if titles else next(iter(values))
    stored = dict(values[title])
    for line, cells in formulas[title]:
        if _filled(cells) > _filled(stored.get(line, [])):
            raise ConfigError(
                f"'{path}', line {line}: a formula has no stored value. "
                "Open the file in a spreadsheet and save it, or paste the values."
            )
    return values[title]


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # the size that a file declares is often wrong
    rows = islice(sheet.iter_rows(values_only=True), 2**20)  # the most that Excel has
    for line, cells in enumerate(rows, 1):
        if _filled(row := [_cell(cell) for cell in cells]):
            yield line, row


def _filled(cells: list[Any]) -> int:
    return len(cells) - cells.count(None)


def _bounded(rows: Iterable[Row], path: Path) -> list[Row]:
    kept: list[Row] = []
    cells = 0
    for row in rows:
        kept.append(row)
        cells += len(row[1])
        if len(kept) > limits.TABLE_ROWS + 1 or cells > limits.TABLE_CELLS:
            raise ConfigError(
                f"'{path}' has more than the limit of {limits.TABLE_ROWS:,} rows or "
                f"{limits.TABLE_CELLS:,} cells. Split it, or use a grid or a sample."
            )
    return kept


def _best_header(rows: Iterable[Row], known: Collection[str]) -> tuple[tuple[int, int], int]:
    """The score and position of the first row with the most known names, then the most words."""
    scores = [
        (
            sum(_normal(cell) in known for cell in cells if cell is not None),
            sum(isinstance(cell, str) and cell[0].isalpha() for cell in cells),
        )
        for _, cells in islice(rows, _HEADER_SEARCH)
    ] or [(0, 0)]
    return max(scores), scores.index(max(scores))


def _table(rows: list[Row], delimiter: str, path: Path, known: dict[str, str]) -> Table:
    start = _best_header(rows, known)[1]
    body = rows[start + 1 :]
    if not body:
        raise ConfigError(f"'{path}' has no cases. Give a header of parameter names, then rows.")
    line, cells = rows[start]
    header = {i: known.get(_normal(c), str(c)) for i, c in enumerate(cells) if c is not None}
    names = list(header.values())
    if twice := [name for name in names if names.count(name) > 1]:
        raise ConfigError(f"'{path}', line {line}: two columns are named {quoted(twice[0])}.")
    places = [f"'{path}', line {line}" for line, _ in body]
    for place, (_, cells) in zip(places, body, strict=True):
        _check_row(cells, header, place, is_text=bool(delimiter))
    columns = {
        name: [cells[i] if i < len(cells) else None for _, cells in body]
        for i, name in header.items()
        if name in known.values() or not _REMARKS.fullmatch(_normal(name))
    }
    numeric = {name: column for name, column in columns.items() if name != LABEL}
    texts = {cell for column in numeric.values() for cell in column if isinstance(cell, str)}
    style = DecimalStyle(texts, delimiter)
    for name, column in numeric.items():
        for i, cell in enumerate(column):
            try:
                column[i] = style.plain(cell) if isinstance(cell, str) else cell
            except ConfigError as error:
                raise ConfigError(f"{places[i]}, {name}: {error.problem}") from None
    return Table(columns, places)


def _check_row(cells: list[Any], header: dict[int, str], place: str, is_text: bool) -> None:
    for i, cell in enumerate(cells):
        if cell is not None and i not in header:
            raise ConfigError(
                f"{place}: {quoted(cell)} is in column {i + 1}, which has no header. Name or "
                "remove the column; with decimal commas, separate the columns with semicolons."
            )
        if is_text and cell is not None and "\n" in cell:
            raise ConfigError(f"{place}: a cell spans lines. Check for an unclosed quote.")
    if is_text and len(cells) == 1 < len(header):
        raise ConfigError(
            f"{place}: this row has one cell, but the header has {len(header)}. "
            "Separate its cells as in the header, or remove it if it is a footnote."
        )
