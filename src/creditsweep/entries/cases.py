"""A sweep's cases, from a file or an inline list, as checked and complete columns."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from creditsweep.base.errors import ConfigError, quoted
from creditsweep.entries.context import Context
from creditsweep.entries.values import Names, convert
from creditsweep.inputs.tables import LABEL, Table, read_table
from creditsweep.modelling.model import Value
from creditsweep.sweeps.plan import PRESET
from creditsweep.sweeps.problem import Slot


def read_cases(cases: object, names: Names, context: Context) -> Table:
    """The table of cases, with its cells as they were given."""
    if isinstance(cases, str | os.PathLike):
        return read_table(context.file(cases), [*names.slots, PRESET])
    return _inline(cases)


def case_columns(table: Table, names: Names, presets: list[str]) -> dict[str, list[Any]]:
    """The labels under `case`, any `presets`, and each parameter, with None for an empty cell."""
    columns = {LABEL: _labels(table), **({PRESET: presets} if presets else {})}
    for name, cells in table.columns.items():
        if name in columns:
            continue
        parameter = names.swept(name)
        column = columns[names.find(name).name] = []
        try:
            for cell in cells:
                column.append(None if cell is None else convert(parameter, cell))
        except ConfigError as error:
            raise ConfigError(f"{table.rows[len(column)]}, {name}: {error.problem}") from None
        names.doubt(name, cells, column)
    return columns


def fill_defaults(
    columns: dict[str, list[Any]],
    names: Names,
    default: Callable[[Slot], list[Value]],
    pinned: Collection[str],
) -> None:
    """Fill the empty cells from `default`, which gives a slot's value in each case.

    Where a column sets every borrower type and their defaults differ, it becomes one column a
    type. `pinned` are the names that are set elsewhere in the entry.
    """
    empty = {name: cells.count(None) for name, cells in columns.items() if None in cells}
    for name in [name for name in empty if names.find(name).borrower is None]:
        own = names.set_by(name)
        first = default(own[0])
        if all(default(slot) == first for slot in own[1:]):
            columns[name] = _filled(columns[name], first)
            continue
        common = columns.pop(name)
        for slot in own:
            if slot.name not in pinned:
                columns[slot.name] = _filled(columns.get(slot.name, common), common)
    for name, cells in columns.items():
        if None in cells:
            slot = names.find(name)
            fallback = columns.get(slot.parameter.name) if slot.borrower else None
            columns[name] = _filled(cells, fallback or default(slot))
    if empty:
        counts = ", ".join(f"{name} in {count}" for name, count in empty.items())
        names.note(f"empty cells take the default: {counts} of {len(columns[LABEL])} cases.")


def _filled(cells: list[Any], fallback: list[Any]) -> list[Any]:
    return [other if cell is None else cell for cell, other in zip(cells, fallback, strict=True)]


def _inline(cases: object) -> Table:
    if hasattr(cases, "to_dict") and hasattr(cases, "columns"):  # a pandas DataFrame
        rows = cases.to_dict("records")
        cases = [{key: x for key, x in row.items() if x == x} for row in rows]
    if not isinstance(cases, Sequence) or not cases:
        raise ConfigError(f"expected a file's path or a list of cases, but found {quoted(cases)}.")
    for i, row in enumerate(cases):
        if not isinstance(row, Mapping):
            raise ConfigError(f"expected a case such as {{name: value}}, not {quoted(row)}.", i)
    keys = dict.fromkeys(key for row in cases for key in row)
    columns = {str(key): [row.get(key) for row in cases] for key in keys}
    return Table(columns, [f"case {i + 1}" for i in range(len(cases))])


def _labels(table: Table) -> list[Any]:
    cells = table.columns.get(LABEL, [])
    if all(cell is None for cell in cells):
        return list(range(len(table.rows)))
    labels: dict[str, str] = {}
    for i, (cell, row) in enumerate(zip(cells, table.rows, strict=True)):
        label = f"case {i + 1}" if cell is None else str(cell)
        if isinstance(cell, list | dict) or "\0" in label:
            raise ConfigError(f"{row}: a label must be text, but found {quoted(cell)}.")
        if label in labels:
            raise ConfigError(
                f"{row}: {labels[label]} has the label {quoted(label)} too. Rename one."
            )
        labels[label] = row
    return list(labels)
