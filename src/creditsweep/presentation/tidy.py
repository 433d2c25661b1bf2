"""A result as tidy tables: a row for each combination of labels, a column for each variable."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from creditsweep.base.errors import ConfigError, under, unknown
from creditsweep.modelling.model import Array
from creditsweep.sweeps.design import slabs
from creditsweep.sweeps.quantities import find_label

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_ROWS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Table:
    """The variables along some dimensions. One that lacks a dimension is repeated along it."""

    data: xr.Dataset
    dims: tuple[str, ...]

    def __len__(self) -> int:
        return math.prod(self.data.sizes[dim] for dim in self.dims)

    @property
    def labels(self) -> list[str]:
        """The columns that say which row it is."""
        return [*self.dims, *(str(name) for name in self.data.coords if name not in self.dims)]

    @property
    def columns(self) -> list[str]:
        """The labels, and then the variables."""
        return [*self.labels, *map(str, self.data.data_vars)]

    def blocks(self) -> Iterator[dict[str, Array]]:
        """The columns, a few rows at a time, so that a large file is never read whole."""
        shape = [self.data.sizes[dim] for dim in self.dims]
        for start in range(0, len(self), _ROWS_AT_ONCE):
            for slab in slabs(shape, start, min(start + _ROWS_AT_ONCE, len(self))):
                part = self.data.isel(dict(zip(self.dims, slab, strict=True)))
                sizes = {dim: part.sizes[dim] for dim in self.dims}
                yield {name: _cells(part.variables[name], sizes) for name in self.columns}

    def rows(self, columns: Sequence[str]) -> Iterator[tuple[Any, ...]]:
        """Rows of Python's own numbers and text, with NaN in a column that this table lacks."""
        for block in self.blocks():
            blank = [math.nan] * len(next(iter(block.values())))
            yield from zip(
                *(block[n].tolist() if n in block else blank for n in columns), strict=True
            )


class Selection:
    """Some outputs of a result, or of any slice of one, at some labels."""

    def __init__(self, result: xr.Dataset, outputs: Sequence[str], at: Mapping[str, Any]) -> None:
        for name in outputs:
            if name not in result.data_vars:
                raise ConfigError(unknown("output", name, map(str, result.data_vars)), "outputs")
        if not result.data_vars:
            raise ConfigError("this dataset has no variables, so there is nothing to tabulate.")
        stacked = [d for d in result.dims if d in result.indexes and result.indexes[d].nlevels > 1]
        result = result.reset_index(stacked)
        bare = {
            dim: np.arange(size) for dim, size in result.sizes.items() if dim not in result.coords
        }
        result = result.assign_coords(bare)
        self.data = result.isel({dim: _positions(result, dim, at[dim]) for dim in at})
        self.named = list(outputs)
        self.outputs = list(dict.fromkeys(outputs or map(str, result.data_vars)))

    def groups(self) -> list[Table]:
        """A table for each set of dimensions that an output has."""
        checks = self.checks(self.outputs)
        outputs = [name for name in self.outputs if name not in checks]
        return [
            self._table([n for n in outputs if set(self.data[n].dims) == set(dims)], dims)
            for dims in self._shapes(outputs)
        ]

    def stack(self) -> list[Table]:
        """The fewest tables that hold every output, which is one if their dimensions are nested."""
        shapes = self._shapes(self.outputs)
        return [
            self._table([n for n in self.outputs if set(self.data[n].dims) <= set(dims)], dims)
            for dims in shapes
            if not any(set(dims) < set(other) for other in shapes)
        ]

    def columns(self, tables: Sequence[Table]) -> list[str]:
        """The columns of some tables when they are put one below the other."""
        dims = [dim for table in tables for dim in table.dims]
        labels = [name for table in tables for name in table.labels]
        return list(dict.fromkeys([*dims, *labels, *self.outputs, *self.checks(self.outputs)]))

    def frame(self) -> pd.DataFrame:
        """The stack as one table in memory."""
        import pandas as pd

        tables = self.stack()
        blocks = [pd.DataFrame(block) for table in tables for block in table.blocks()]
        whole = pd.concat(blocks, ignore_index=True) if blocks else pd.DataFrame()
        return whole.reindex(columns=self.columns(tables))

    def checks(self, outputs: Sequence[str]) -> list[str]:
        """The statuses and residuals that go with some outputs."""
        listed = " ".join(self.data[n].attrs.get("ancillary_variables", "") for n in outputs)
        return [name for name in dict.fromkeys(listed.split()) if name in self.data.data_vars]

    def meaning(self, column: str) -> str:
        """A column in words."""
        return str(self.data[column].attrs.get("long_name", column))

    def is_percent(self, column: str) -> bool:
        """Whether a column holds fractions that a reader expects in percent."""
        return bool(self.data[column].attrs.get("display_units") == "percent")

    def units(self, column: str) -> str:
        """The units of the values as they are stored; nothing for text or a pure number."""
        units = str(self.data[column].attrs.get("units", "1"))
        return "fraction" if self.is_percent(column) else "" if units == "1" else units

    def _shapes(self, outputs: Sequence[str]) -> list[tuple[str, ...]]:
        shapes: dict[frozenset[str], tuple[str, ...]] = {}
        for name in outputs:
            dims = tuple(map(str, self.data[name].dims))
            shapes.setdefault(frozenset(dims), dims)
        return list(shapes.values())

    def _table(self, outputs: list[str], dims: tuple[str, ...]) -> Table:
        checks = [name for name in self.checks(outputs) if set(self.data[name].dims) <= set(dims)]
        return Table(self.data[list(dict.fromkeys([*outputs, *checks]))], dims)


def refuse_above(most: int, count: int, what: str) -> None:
    """Refuse a table that is past a limit of its format."""
    if count > most:
        raise ConfigError(
            f"the table has {count:,} {what} {most:,}. Keep less of it with --at, --outputs or "
            "--summary, or name a .csv file, which has no limit."
        )


def _positions(result: xr.Dataset, dim: str, given: Any) -> list[int]:
    with under("at", dim):
        if dim not in result.dims:
            otherwise = "" if result.dims else "This is a single point."
            raise ConfigError(unknown("dimension", dim, map(str, result.dims), otherwise))
        labels = result[dim].values.tolist()
        wanted = np.asarray(given, object).ravel().tolist()
        return [labels.index(find_label(dim, label, labels)) for label in wanted]


def _cells(variable: xr.Variable, sizes: dict[str, int]) -> Array:
    """A variable's value in each row, with a status in words."""
    values = variable.set_dims(sizes).transpose(*sizes).values.ravel()
    if not (meanings := variable.attrs.get("flag_meanings", "").split()):
        return values
    words = np.full(len(values), math.nan, object)  # `where` leaves NaN among the codes
    for code, word in enumerate(meanings):
        words[values == code] = word
    return words
