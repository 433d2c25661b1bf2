"""A workbook with a sheet for each group of outputs, and then one for the units."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from creditsweep.presentation.tidy import Selection, Table, refuse_above

_MOST_ROWS = 1_048_575  # below the header
_MOST_COLUMNS = 16_384
_MOST_CHARACTERS = 32_767
_LONGEST_TITLE = 31
_UNITS = {"name": 32, "meaning": 60, "units": 16, "comment": 60}  # each column's width


def write_excel(path: Path, chosen: Selection) -> None:
    """Write the workbook. Fractions keep their values, and are shown in percent."""
    import xlsxwriter

    tables = chosen.groups()
    for table in tables:
        refuse_above(_MOST_ROWS, len(table), "rows, and a sheet of Excel holds")
        refuse_above(_MOST_COLUMNS, len(table.columns), "columns, and a sheet of Excel holds")
    with (
        path.open("wb") as file,
        xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True}) as book,
    ):
        bold, percent = book.add_format({"bold": True}), book.add_format({"num_format": "0.00##%"})
        for table, title in zip(tables, _titles(chosen, tables), strict=True):
            sheet, columns = book.add_worksheet(title), table.columns
            for j, name in enumerate(columns):
                sheet.set_column(j, j, max(len(name), 10) + 2)
            styles = [percent if chosen.is_percent(name) else None for name in columns]
            _fill(sheet, columns, bold, table.rows(columns), styles)
        sheet = book.add_worksheet("units")
        for j, width in enumerate(_UNITS.values()):
            sheet.set_column(j, j, width)
        units = (
            (n, chosen.meaning(n), chosen.units(n), str(chosen.data[n].attrs.get("comment", "")))
            for n in chosen.columns(tables)
        )
        _fill(sheet, list(_UNITS), bold, units, [None] * len(_UNITS))


def _titles(chosen: Selection, tables: Sequence[Table]) -> list[str]:
    """Each sheet is named for the dimensions that it has besides those of the points."""
    axes = chosen.data["status"].dims if "status" in chosen.data else ()
    titles: list[str] = []
    for table in tables:
        own = ", ".join(dim for dim in table.dims if dim not in axes)
        title = f"by {own}" if own else "points" if table.dims else "overall"
        title = re.sub(r"[^\w ,]", "_", title)[:_LONGEST_TITLE]
        if title.lower() in map(str.lower, titles):
            title = f"{title[: _LONGEST_TITLE - 6]} ({len(titles) + 1})"
        titles.append(title)
    return titles


def _fill(
    sheet: Any, header: Sequence[str], bold: Any, rows: Iterable[Sequence[Any]], styles: list[Any]
) -> None:
    sheet.freeze_panes(1, 0)
    for j, name in enumerate(header):
        _write_text(sheet, 0, j, name, bold)
    for i, row in enumerate(rows, 1):
        for j, value in enumerate(row):
            if isinstance(value, int | float) and math.isfinite(value):
                sheet.write_number(i, j, value, styles[j])
            elif value == value and value != "":  # Excel has no infinity, so that is text too
                _write_text(sheet, i, j, str(value))


def _write_text(sheet: Any, i: int, j: int, text: str, *style: Any) -> None:
    refuse_above(_MOST_CHARACTERS, len(text), "characters in one cell, and Excel allows")
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup
        sheet.write_rich_string(i, j, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(i, j, text, *style)
