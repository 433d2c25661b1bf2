"""The filled cells of a sheet or a text file, before it is known where its table lies."""

import math
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from creditsweep.base import limits
from creditsweep.base.errors import ConfigError, quoted
from creditsweep.inputs.formats import Formatted
from creditsweep.inputs.scalars import BASIS_POINTS, PERCENT, narrow

Row = list[Any]  # of text, numbers, `Formatted` and `Unreadable`, with None for an empty cell
ERRORS = re.compile(r"#(N/A|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|#+)")
_LOOSE = re.compile(rf"([+-]?[\d.,' ]*\d(?:e[+-]?\d+)?)\s*({PERCENT}|{BASIS_POINTS})?")
_RATIO = re.compile(r"-?\d{1,3}/\d{1,3}")


class Unreadable(NamedTuple):
    """A cell that is refused if it is used."""

    problem: str

    def __str__(self) -> str:
        return "a formula"


@dataclass
class Sheet:
    """The rows that hold anything, and where each stands."""

    source: str  # the file, and the sheet if there are several
    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    after_blank: set[int] = field(default_factory=set)  # lines
    hidden: set[int] = field(default_factory=set)  # lines
    struck: set[int] = field(default_factory=set)  # lines
    banners: dict[int, int] = field(default_factory=dict)  # lines of merged text: their widths
    hidden_columns: set[int] = field(default_factory=set)  # counted from 0
    delimiter: str = ""  # of a text file
    word: str = "line"  # what a row is called: "column" once the sheet is turned on its side
    cells: int = 0

    def add(self, line: int, row: Row, after_blank: bool = False) -> None:
        """Append a row, within the limits of a table."""
        self.rows.append(row)
        self.lines.append(line)
        if after_blank:
            self.after_blank.add(line)
        self.cells += len(row)
        if len(self.rows) > limits.TABLE_ROWS + 1 or self.cells > limits.TABLE_CELLS:
            raise ConfigError(
                f"{self.source or 'the table'} has more than the limit of {limits.TABLE_ROWS:,} "
                f"rows or {limits.TABLE_CELLS:,} cells. Split it, or use a grid or a sample."
            )

    def position(self, i: int) -> str:
        """Where a row stands in the sheet."""
        return f"{self.word} {self.lines[i]}"

    def place(self, i: int) -> str:
        """Where a row stands, with its file."""
        return f"{self.source}, {self.position(i)}".removeprefix(", ")

    def sketch(self, i: int) -> str:
        """A row's position and first words."""
        words = ", ".join(str(cell) for cell in filled(self.rows[i])[:6])
        return f"{self.position(i)} {quoted(words)}"


def cleaned(value: Any) -> Any:
    """A cell without the blanks around its text, or None if it has nothing else."""
    return (value.strip().strip("\u200b\ufeff") or None) if isinstance(value, str) else value


def filled(row: Row) -> Row:
    """The cells that are not empty."""
    return [cell for cell in row if cell is not None]


def cell_at(row: Row, column: int) -> Any:
    """A cell of a row that may stop short."""
    return row[column] if column < len(row) else None


def rough_number(cell: Any, unit: str = "") -> float:
    """A cell's number, or NaN: enough to tell rows apart, and not to be solved.

    `unit` is that of its heading, and holds unless the cell has its own.
    """
    if isinstance(cell, Formatted):
        try:
            cell = cell.number()
        except ConfigError:
            return math.nan
    if isinstance(cell, str):
        match = _LOOSE.fullmatch(" ".join(narrow(cell[:100]).lower().split()))
        if not match or re.search(r"\.\d\d?\.", match[1]):  # the second is a date
            return math.nan
        cell = float(re.sub(r"[' ]|[.,](?=.*[.,])", "", match[1]).replace(",", "."))
        unit = match[2] or unit
    if not isinstance(cell, int | float) or not abs(cell) < 1e300:
        return math.nan
    return cell / (1e4 if re.search(BASIS_POINTS, unit) else 100 if re.search(PERCENT, unit) else 1)


def is_value(cell: Any) -> bool:
    """Whether a cell holds a number or a switch, or a formula for one."""
    return (
        isinstance(cell, Unreadable)
        or not math.isnan(rough_number(cell))
        or str(cell).lower() in ("true", "false", "yes", "no", "inf")
        or _RATIO.fullmatch(str(cell)) is not None
    )


def is_comment(row: Row) -> bool:
    """Whether a row is marked with `#` or `//`. `#1` before other cells is a label."""
    first = next((cell for cell in row if cell is not None), None)
    if not (isinstance(first, str) and first.startswith(("#", "//"))) or ERRORS.fullmatch(first):
        return False
    return len(row) == 1 or not re.match(r"# ?\d+(?![.,\d]|\s*%)", first)


class Account:
    """What became of the cells that are not values, told in one note."""

    _MOST = 12  # of one kind that are named

    def __init__(self) -> None:
        self._kinds: dict[str, list[str]] = {}
        self._counts: dict[str, int] = {}

    def add(self, kind: str, what: str) -> None:
        """Record one row, column or sheet."""
        self._counts[kind] = self._counts.get(kind, 0) + 1
        if self._counts[kind] <= self._MOST:
            self._kinds.setdefault(kind, []).append(what)

    def __str__(self) -> str:
        sentences = []
        for kind, named in self._kinds.items():
            more = self._counts[kind] - len(named)
            sentences.append(f"{kind}: {', '.join(named)}{f' and {more:,} more' if more else ''}.")
        return " ".join(sentences)
