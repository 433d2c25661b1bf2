"""An entry's own borrower types."""

import re
from collections.abc import Mapping
from typing import Any

from creditsweep.base import limits
from creditsweep.base.errors import ConfigError, quoted, under
from creditsweep.entries.context import Context
from creditsweep.entries.values import Names, convert
from creditsweep.modelling.model import Model, Parameter, Value
from creditsweep.sweeps.problem import Slot


def read_borrowers(given: Any, model: Model, context: Context) -> dict[str, dict[str, Value]]:
    """Each type's values, by its label."""
    if not model.has_borrowers:
        raise ConfigError(f"{model.name} has no borrower types. Remove this key.")
    names = Names(model, (), context.note)
    if not isinstance(given, Mapping) or not given:
        raise ConfigError(
            f"expected types such as {{safe: {{risk_weight: 35%}}}}, or a table's path, "
            f"but found {quoted(given)}."
        )
    _check_labels(list(given), names)
    types = {}
    for label, own in given.items():
        with under(label):
            if not isinstance(own := {} if own is None else own, Mapping):
                raise ConfigError(f"expected {{name: value}}, but found {quoted(own)}.")
            types[label] = names.each(own, lambda name, x: convert(_own(names, name), x))
    for name in dict.fromkeys(name for own in types.values() for name in own):
        have = [label for label in types if name in types[label]]
        names.doubt(name, [given[b][name] for b in have], [types[b][name] for b in have])
    return types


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
            raise ConfigError(f"{quoted(label)} cannot label a type. Use text with a letter in it.")
        prefixed = {Slot(p, label).name for p in model.parameters if p.per_borrower}
        if clash := sorted(prefixed & taken):
            raise ConfigError(f"'{clash[0]}' would mean two things. Rename this type.", label)
        taken |= prefixed
