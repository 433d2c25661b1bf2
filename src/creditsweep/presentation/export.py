"""Results as tidy CSV files, for Stata, R or a spreadsheet."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from creditsweep.base.atomic import replacing
from creditsweep.base.errors import ConfigError, under, unknown
from creditsweep.sweeps.design import slabs
from creditsweep.sweeps.quantities import find_label

if TYPE_CHECKING:
    import xarray as xr

_ROWS_AT_ONCE = 50_000
_NUMBER = re.compile(r"[+-]?[\d.]+(e[+-]?\d+)?%?")
Rows = Iterable[Iterable[Any]]


def write_rows(path: Path, header: Sequence[str], rows: Rows) -> None:
    """Replace a file with a table."""
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        stream_rows(file, header, rows)


def stream_rows(file: TextIO, header: Sequence[str], rows: Rows) -> None:
    """Write a table in which NaN is an empty cell, and no text can run as a formula."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)


def tidy(
    result: xr.Dataset, outputs: Sequence[str], at: Mapping[str, Sequence[str]]
) -> tuple[list[str], Rows]:
    """A header and rows: one row for each combination of labels, one column for each variable."""
    index = {}
    for dim, given in at.items():
        with under("--at", dim):
            if dim not in result.dims:
                raise ConfigError(unknown("dimension", dim, map(str, result.dims)))
            labels = result[dim].values.tolist()
            index[dim] = [labels.index(find_label(dim, label, labels)) for label in given]
    for name in outputs:
        if name not in result.data_vars:
            raise ConfigError(unknown("output", name, map(str, result.data_vars)), "--outputs")
    names = list(outputs or map(str, result.data_vars))
    widest = max((result[name].dims for name in names), key=len)
    if odd := [name for name in names if not set(result[name].dims) <= set(widest)]:
        groups: dict[Any, list[str]] = {}
        for name in names:
            groups.setdefault(result[name].dims, []).append(name)
        choices = "".join(f"\n  --outputs {' '.join(group)}" for group in groups.values())
        raise ConfigError(f"{odd[0]} does not fit in one table with the rest. Choose:{choices}")
    checks = [
        n for name in names for n in result[name].attrs.get("ancillary_variables", "").split()
    ]
    chosen = result[list(dict.fromkeys([*names, *checks]))].isel(index, missing_dims="ignore")
    labelling = [*widest, *(name for name in chosen.coords if name not in widest)]
    columns = [str(name) for name in (*labelling, *chosen.data_vars)]
    return columns, _rows(chosen, columns, [str(dim) for dim in widest])


def _rows(result: xr.Dataset, columns: list[str], dims: list[str]) -> Iterator[Iterable[Any]]:
    shape = [result.sizes[dim] for dim in dims]
    for start in range(0, total := math.prod(shape), _ROWS_AT_ONCE):
        for slab in slabs(shape, start, min(start + _ROWS_AT_ONCE, total)):
            part = result.isel(dict(zip(dims, slab, strict=True)))
            sizes = {dim: part.sizes[dim] for dim in dims}
            cells = []
            for variable in (part[name].variable for name in columns):
                values = variable.set_dims(sizes).transpose(*dims).values.ravel()
                if meanings := variable.attrs.get("flag_meanings"):
                    values = np.array(meanings.split())[values]
                cells.append(values.tolist())
            yield from zip(*cells, strict=True)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        is_formula = value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if is_formula and not _NUMBER.fullmatch(value) else value
    return "" if value != value else value
