"""The sheets of an Excel workbook, with what is merged, hidden or not yet calculated."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from itertools import islice
from typing import IO, Any
from xml.parsers import expat

import openpyxl
from openpyxl.utils import coordinate_to_tuple, get_column_letter, range_boundaries

from creditsweep.base import limits
from creditsweep.base.errors import ConfigError
from creditsweep.inputs.formats import Formatted
from creditsweep.inputs.sheets import Account, Sheet, Unreadable, cell_at, cleaned, filled

_MOST_ROWS, _MOST_COLUMNS = 2**20, 2**14  # that Excel has
_YES = ("1", "true")


def read_workbook(content: bytes, source: str, account: Account) -> dict[str, Sheet]:
    """The visible sheets, by their titles."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if "xl/workbook.bin" in archive.namelist() or "mimetype" in archive.namelist():
            raise ConfigError(f"{source} is an .ods or .xlsb file. Save it as .xlsx.")
        if sum(entry.file_size for entry in archive.infolist()) > 2 * limits.TABLE_BYTES:
            raise ConfigError(f"{source} unpacks to more than the limit. Save it as CSV.")
        # Libraries that write formulas store 0 for each, and ask to be calculated on opening.
        settings = b"".join(archive.read(n) for n in archive.namelist() if n.endswith("book.xml"))
        pending = re.search(rb"""fullCalcOnLoad=["'](1|true)""", settings) is not None
        sheets = {}
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for page in book.worksheets:
                if page.sheet_state != "visible":
                    account.add("Left out as hidden", f"sheet '{page.title}'")
                    continue
                name = f"{source}, sheet '{page.title}'" if len(book.worksheets) > 1 else source
                sheets[page.title] = _sheet(page, name, pending)
    except ConfigError:
        raise
    except Exception:  # openpyxl passes on whatever a damaged file makes its parsers raise
        raise ConfigError(f"{source} is not a readable .xlsx file. Save it again.") from None
    return sheets


class _Markup:
    """What openpyxl leaves out when it streams a sheet. Loading one whole takes far more memory."""

    def __init__(self, file: IO[bytes]) -> None:
        self.hidden: set[int] = set()
        self.hidden_columns: set[int] = set()
        self.merged: list[str] = []
        self.formulas: dict[int, list[tuple[int, bool]]] = {}  # columns, and whether it gives text
        self._line, self._since = 0, 0
        self._cell: dict[str, str] = {}
        self._last = ""  # the last cell of the row whose address is given
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.ParseFile(file)

    def _start(self, tag: str, attrs: dict[str, str]) -> None:
        match tag.rpartition(":")[2]:
            case "c":
                self._cell, self._since = attrs, self._since + 1
                if "r" in attrs:
                    self._last, self._since = attrs["r"], 0
            case "row":
                self._line, self._last, self._since = int(attrs.get("r", self._line + 1)), "", 0
                if attrs.get("hidden") in _YES or attrs.get("ht") == "0":
                    self.hidden.add(self._line)
            case "f" if self._cell:
                column = (coordinate_to_tuple(self._last)[1] if self._last else 0) + self._since
                is_text = self._cell.get("t") == "str"
                self.formulas.setdefault(self._line, []).append((column - 1, is_text))
            case "col" if attrs.get("hidden") in _YES:
                last = min(int(attrs["max"]), _MOST_COLUMNS)
                self.hidden_columns.update(range(int(attrs["min"]) - 1, last))
            case "mergeCell":
                self.merged.append(attrs["ref"])
            case "extLst" | "conditionalFormatting":  # these have formulas that are in no cell
                self._cell = {}


def _sheet(page: Any, source: str, pending: bool) -> Sheet:
    with page._get_source() as file:
        markup = _Markup(file)
    sheet = Sheet(source, hidden=markup.hidden, hidden_columns=markup.hidden_columns)
    page.reset_dimensions()  # the size that a file declares is often wrong
    blank = False
    for line, cells in enumerate(islice(page.iter_rows(), _MOST_ROWS), 1):
        row = [_cell(cell) for cell in cells]
        for column, is_text in markup.formulas.get(line, ()):
            stored = cells[column].value
            if (stored is None and not is_text) or (pending and stored == 0):
                address = f"{get_column_letter(column + 1)}{line}"
                row[column] = Unreadable(
                    f"a formula has no stored value, in cell {address}. "
                    "Open the file in a spreadsheet, recalculate and save it, or paste the values."
                )
        while row and row[-1] is None:
            row.pop()
        if row:
            sheet.add(line, row, blank)
            if cells[len(row) - 1].font.strike:
                sheet.struck.add(line)
        blank = not row
    if markup.merged:
        used = {j for row in sheet.rows for j, cell in enumerate(row) if cell is not None}
        for cells in markup.merged:
            _spread(sheet, used, *range_boundaries(cells))
    return sheet


def _cell(cell: Any) -> Any:
    value = cleaned(cell.value)
    if value is None or isinstance(value, str | bool):
        return value
    code = cell.number_format
    return value if code in ("General", "@", None) else Formatted(value, code)


def _spread(sheet: Sheet, used: set[int], left: Any, top: Any, right: Any, bottom: Any) -> None:
    """Put a merged cell's value in each cell that it covers, unless it is a line of text.

    A column that is not `used` has no cell of its own, and only widens its neighbour.
    """
    first, last = bisect_left(sheet.lines, top), bisect_right(sheet.lines, bottom)
    if first == last or sheet.lines[first] != top:
        return
    value = cell_at(sheet.rows[first], left - 1)
    if isinstance(value, str) and len(filled(sheet.rows[first])) == 1:
        sheet.banners[top], right = right, left
    sheet.cells += (last - first) * (right - left)
    if sheet.cells > limits.TABLE_CELLS:
        raise ConfigError(f"{sheet.source} merges more cells than a table may have. Unmerge them.")
    for row in sheet.rows[first:last]:
        row.extend([None] * (right - len(row)))
        row[left - 1 : right] = [value if j in used else None for j in range(left - 1, right)]
