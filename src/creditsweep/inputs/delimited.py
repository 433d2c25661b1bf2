"""A text file with commas, semicolons, tabs, bars or spaces between its cells."""

import csv
import io
import re
from collections.abc import Callable
from typing import Any

from creditsweep.base.errors import ConfigError
from creditsweep.inputs.sheets import Row, Sheet, cleaned, filled, is_value

_HEAD = 200_000  # characters that decide the delimiter
_DECLARED = re.compile(r'"?sep=(.)"?[,;]*\n')  # Excel's optional first line
_RULE = re.compile(r":?[-=]{3,}:?")


def read_delimited(text: str, source: str, score: Callable[[Sheet], tuple[Any, ...]]) -> Sheet:
    """The cells, with the delimiter whose header scores best. A score starts with its worth."""
    if declared := _DECLARED.match(text):
        return _sheet(text[declared.end() - 1 :], declared[1], source)
    head = text if len(text) <= _HEAD else text[: max(_HEAD, text.find("\n", _HEAD))]
    scores = {d: score(_sheet(head, d, source, rows=500)) for d in ";\t,| "}
    # On a tie there is one column, and a comma in it is a decimal mark. Spaces come last, since
    # they also part the words of a title.
    delimiter = max(";\t,|", key=scores.__getitem__)
    if scores[" "][0] > scores[delimiter][0]:
        delimiter = " "
    return _sheet(text, delimiter, source)


def _sheet(text: str, delimiter: str, source: str, rows: int = -1) -> Sheet:
    sheet, line, blank = Sheet(source, delimiter=delimiter), 1, False
    if delimiter == " ":
        text = re.sub(r"(?m)^(#) +| +$", r"\1", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            row = [cleaned(cell) for cell in cells]
            if reader.line_num > line and rows < 0:
                _check_quotes(row, delimiter, f"{source}, line {line}")
            if not any(row):
                blank = True
            elif delimiter != "|" or not all(map(_RULE.fullmatch, filled(row))):
                sheet.add(line, row, blank)
                blank = False
            line = reader.line_num + 1
            if len(sheet.rows) == rows:
                break
    except csv.Error as error:
        if rows < 0:
            raise ConfigError(
                f"{source}, line {line}: {error}. Check for an unclosed quote."
            ) from None
    if _has_row_names(sheet, text):
        sheet.rows[0].insert(0, None)
    return sheet


def _check_quotes(row: Row, delimiter: str, place: str) -> None:
    """A note may span lines, but an unclosed quote must not swallow the rows below it."""
    for cell in filled(row):
        for line in cell.split("\n")[1:]:
            parts = line.split(delimiter)
            if len(parts) >= len(row) - 1 and any(is_value(part.strip()) for part in parts):
                raise ConfigError(f"{place}: a cell spans lines. Check for an unclosed quote.")


def _has_row_names(sheet: Sheet, text: str) -> bool:
    """R's `write.table` quotes a name in front of each row, and gives those no header."""
    body = sheet.rows[1:]
    return (
        re.match(r'"[^\n]*"\n"', text) is not None
        and all(len(row) == len(sheet.rows[0]) + 1 for row in body)
        and (sheet.delimiter != "," or all(row[0] == str(i) for i, row in enumerate(body, 1)))
    )
