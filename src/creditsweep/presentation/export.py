"""Results as tables: in memory, or in a file of the kind that its suffix names."""

from __future__ import annotations

import csv
import os
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from creditsweep.base.atomic import replacing
from creditsweep.base.errors import ConfigError, quoted
from creditsweep.presentation.excel import write_excel
from creditsweep.presentation.latex import write_latex
from creditsweep.presentation.stata import write_stata
from creditsweep.presentation.tidy import Selection
from creditsweep.storage.stored import open_result

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

Rows = Iterable[Iterable[Any]]

_WRITERS = {".xlsx": write_excel, ".dta": write_stata, ".tex": write_latex}
_BINARY = re.compile(
    r"\.(nc4?|cdf|netcdf|zarr|h5|hdf5?|xl[st][bmx]?|od[pst]|numbers|parquet|pq|feather|arrow|orc|avro"
    r"|pkl|pickle|np[yz]|mat|jld2?|rds|rda|rdata|fst|z?sav|sas7bdat|xpt|wf1|gdx|dbf|db|sqlite3?"
    r"|duckdb|mdb|accdb|bin|zip|tar|t?gz|bz2|xz|zst|7z|rar|pdf|docx?|pptx?|png|jpe?g|gif|tiff?|webp)"
)
_NUMBER = re.compile(r"[+-]?[\d.]+(e[+-]?\d+)?%?")


def table(
    result: xr.Dataset | xr.DataArray | str | os.PathLike[str],
    outputs: str | Sequence[str] | None = None,
    at: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """A result as a DataFrame, with a row for each combination of labels.

    Outputs with unrelated dimensions come one block of rows below another, with NaN in the columns
    that do not apply. `attrs["units"]` of the frame has the units of each column.

    Args:
        result: A result, any slice or variable of one, or the path of its file.
        outputs: The variables to keep, with their status. By default, all.
        at: The label or labels to keep along some dimensions, such as `{"regime": "market"}`.
    """
    import xarray as xr

    if isinstance(result, str | os.PathLike):
        with open_result(Path(result)) as opened:
            return table(opened, outputs, at)
    if isinstance(result, xr.DataArray):
        named = result.name is not None and result.name not in result.coords
        result = result.to_dataset(name=result.name if named else "value")
    if not isinstance(result, xr.Dataset):
        raise ConfigError(f"expected a result or its file, but found {quoted(result)}.", "result")
    names = [outputs] if isinstance(outputs, str) else [] if outputs is None else list(outputs)
    chosen = Selection(result, names, at or {})
    frame = chosen.frame()
    frame.attrs["units"] = {name: chosen.units(name) for name in frame.columns}
    return frame


def export(
    result: xr.Dataset,
    file: Path | None,
    outputs: Sequence[str] = (),
    at: Mapping[str, Any] | None = None,
    summary: bool = False,
) -> None:
    """Replace a file with a table, or print CSV if there is no file. Errors name the flags."""
    suffix = file.suffix.lower() if file else ""
    if suffix not in _WRITERS and _BINARY.fullmatch(suffix):
        raise ConfigError(
            f"cannot write '{file}', as {suffix} is not a format for tables here. "
            f"Name a .csv file, or one that ends in {', '.join(_WRITERS)}."
        )
    if summary:
        from creditsweep.presentation.summary import summarise

        result = summarise(result)
    try:
        chosen = Selection(result, outputs, at or {})
    except ConfigError as error:
        error.key = (*(f"--{flag}" for flag in error.key[:1]), *error.key[1:])
        raise
    if file and suffix in _WRITERS:
        with replacing(file) as temporary:
            _WRITERS[suffix](temporary, chosen)
        return
    tables = chosen.stack()
    header = chosen.columns(tables)
    rows = (row for each in tables for row in each.rows(header))
    if file:
        write_rows(file, header, rows)
    else:
        _write_csv(sys.stdout, header, rows)


def write_rows(path: Path, header: Sequence[str], rows: Rows) -> None:
    """Replace a file with a CSV table."""
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        _write_csv(file, header, rows)


def _write_csv(file: TextIO, header: Sequence[str], rows: Rows) -> None:
    """Write a table in which NaN is an empty cell, and no text can run as a formula."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        is_formula = value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if is_formula and not _NUMBER.fullmatch(value) else value
    return "" if value != value else value
