"""An entry's own borrower types."""

import os
import re
from collections.abc import Mapping
from typing import Any

from creditsweep.base import limits
from creditsweep.base.errors import ConfigError, quoted, under
from creditsweep.entries.cases import converted, distinct_labels, open_table
from creditsweep.entries.context import Context
from creditsweep.entries.values import Names, convert
from creditsweep.inputs.columns import Table
from creditsweep.inputs.frames import is_frame
from creditsweep.inputs.shapes import keyed
from creditsweep.modelling.model import Model, Parameter, Value
from creditsweep.sweeps.problem import Slot


def read_borrowers(given: Any, model: Model, context: Context) -> dict[str, dict[str, Value]]:
    """Each type's values, by its label."""
    if not model.has_borrowers:
        raise ConfigError(f"{model.name} has no borrower types. Remove this key.")
    names = Names(model, (), context.note)
    if is_frame(given) or (isinstance(given, str | os.PathLike | list) and given):
        return _from_table(open_table(given, names, context, "borrower"), names)
    if not isinstance(given, Mapping) or not given:
        raise ConfigError(
            f"expected types such as {{safe: {{risk_weight: 35%}}}}, or a table's path, "
            f"but found {quoted(given)}."
        )
    _check_labels(list(given), names)
    types, typed = {}, {}
    for label, own in given.items():
        with under(label):
            if not isinstance(own := {} if own is None else keyed(own), Mapping):
                raise ConfigError(f"expected {{name: value}}, but found {quoted(own)}.")
            types[label] = names.each(own, lambda name, x: convert(_own(names, name), x))
            typed[label] = own
    for name in dict.fromkeys(name for own in types.values() for name in own):
        have = [label for label in types if name in types[label]]
        names.doubt(name, [typed[b][name] for b in have], [types[b][name] for b in have])
    return types


def _from_table(table: Table, names: Names) -> dict[str, dict[str, Value]]:
    labels = distinct_labels(table, "borrower")
    _check_labels(labels, names)
    columns = converted(table, names, lambda name: _own(names, name))
    if empty := [f"{name} in {x.count(None)}" for name, x in columns.items() if None in x]:
        names.note(f"empty cells take the default: {', '.join(empty)} of {table.size} types.")
    return {
        label: {name: cells[i] for name, cells in columns.items() if cells[i] is not None}
        for i, label in enumerate(labels)
    }


def _own(names: Names, name: str) -> Parameter:
    if not (parameter := names.find(name).parameter).per_borrower:
        raise ConfigError(f"'{name}' is common to all borrowers. Move it to 'fixed'.")
    return parameter


def _check_labels(labels: list[Any], names: Names) -> None:
    if len(labels) > limits.BORROWER_TYPES:
        raise ConfigError(
            f"there are {len(labels):,} borrower types, and the limit is "
            f"{limits.BORROWER_TYPES:,}. Merge those that are alike."
        )
    model = names.model
    taken = {*names.slots, *(output.name for output in model.outputs)}
    for label in labels:
        if not isinstance(label, str) or "\0" in label or not re.search(r"\w", label):
            cure = "Use text with a letter or a digit, and put a number in quotes."
            raise ConfigError(f"{quoted(label)} cannot label a type. {cure}")
        prefixed = {Slot(p, label).name for p in model.parameters if p.per_borrower}
        if clash := sorted(prefixed & taken):
            raise ConfigError(f"'{clash[0]}' would mean two things. Rename this type.", label)
        taken |= prefixed
