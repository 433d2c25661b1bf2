"""A sweep's cases, from a file or an inline list, as checked and complete columns."""

import os
from collections.abc import Callable, Collection
from typing import Any

from creditsweep.base.errors import ConfigError, quoted
from creditsweep.entries.context import Context
from creditsweep.entries.values import Names, convert
from creditsweep.inputs.columns import Table
from creditsweep.inputs.headings import Vocabulary
from creditsweep.inputs.tables import read_table
from creditsweep.modelling.model import Parameter, Value
from creditsweep.sweeps.plan import PRESET
from creditsweep.sweeps.problem import Slot

LABEL = "case"


def open_table(source: object, names: Names, context: Context, kind: str = LABEL) -> Table:
    """A table of cases or of borrowers, with its cells as they were given."""
    parameters = {PRESET: Parameter(PRESET, PRESET, "", PRESET, type="choice")}
    parameters |= {name: slot.parameter for name, slot in names.slots.items()}
    source = context.file(source) if isinstance(source, str | os.PathLike) else source
    return read_table(source, Vocabulary(parameters, kind), context.note)


def case_columns(table: Table, names: Names, presets: list[str]) -> dict[str, list[Any]]:
    """The labels under `case`, any `presets`, and each parameter, with None for an empty cell."""
    labels = list(range(table.size)) if table.labels is None else distinct_labels(table, LABEL)
    columns = {LABEL: labels, **({PRESET: presets} if presets else {})}
    return columns | converted(table, names, names.swept, columns)


def converted(
    table: Table, names: Names, find: Callable[[str], Parameter], done: Collection[str] = ()
) -> dict[str, list[Any]]:
    """A table's columns in their parameters' types. `find` refuses a name that is out of place."""
    try:
        parameters = {name: find(name) for name in table.columns if name not in done}
    except ConfigError as error:
        where = f"{table.source}, header: " if table.source else ""
        cure = " Call a column of remarks 'notes'." if where and "unknown" in error.problem else ""
        raise ConfigError(where + error.problem + cure) from None
    columns: dict[str, list[Any]] = {}
    for name, parameter in parameters.items():
        column = columns[names.find(name).name] = []
        try:
            for cell in table.columns[name]:
                column.append(None if cell is None else convert(parameter, cell))
        except ConfigError as error:
            raise ConfigError(f"{table.place(len(column))}, {name}: {error.problem}") from None
        names.doubt(name, table.columns[name], column)
    return columns


def distinct_labels(table: Table, kind: str) -> list[Any]:
    """A label for each row, and none twice."""
    rows: dict[str, int] = {}
    if kind != LABEL and table.labels and None in table.labels:  # it would count as more loans
        place = table.place(table.labels.index(None))
        raise ConfigError(f"{place}: this {kind} has no label. Give it one, or call it 'Total'.")
    for i, given in enumerate(table.labels or [None] * table.size):
        label = f"{kind} {i + 1}" if given is None else given
        if (first := rows.setdefault(label, i)) != i:
            other = table.place(first).removeprefix(f"{table.source}, ")
            problem = f"{other} has the label {quoted(label)} too. Rename one."
            raise ConfigError(f"{table.place(i)}: {problem}")
    return list(rows)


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
