"""Presets, one or several, and the values that they give to what an entry does not vary."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from creditsweep.base.errors import ConfigError, under
from creditsweep.entries.entry import Entry
from creditsweep.entries.values import Names, centre_of, convert, is_list, one_of
from creditsweep.inputs.columns import Table
from creditsweep.modelling.model import Model, Preset, Setup, Value
from creditsweep.sweeps.plan import PRESET
from creditsweep.sweeps.problem import Slot, slots

Borrowers = Mapping[str, Mapping[str, Value]]
_APART = "Make one sweep for each preset"


def find_preset(model: Model, name: object) -> Preset:
    """The preset of that name, or the model's first for None."""
    presets = {preset.name: preset for preset in model.presets}
    return model.default_preset if name is None else presets[one_of(PRESET, name, presets)]


def varying_presets(
    entry: Entry, table: Table | None, model: Model, preset: Preset
) -> tuple[str, list[str]]:
    """The key under which the preset varies, if it does, and its name at each place there."""
    column = table.columns.get(PRESET) if table else None
    if any(p.name == PRESET for p in model.parameters) or not (PRESET in entry.grid or column):
        return "", []
    section = "cases" if column else "grid"
    with under(section, PRESET):
        setup = Setup({}, (), ())
        if PRESET in {*model.all_dimensions(setup), *(output.name for output in model.outputs)}:
            raise ConfigError(f"the model has a '{PRESET}' of its own. {_APART}.")
        if entry.start_from is not None:
            raise ConfigError("'start_from' brings its own preset. Keep one.")
        if (column and PRESET in entry.grid) or (entry.preset and None not in (column or [])):
            raise ConfigError("the preset is set elsewhere in this entry too. Keep one.")
    with under(section):
        if table and column:
            return section, _column(table, model, preset)
        with under(PRESET):
            return section, _axis(entry.grid[PRESET], model)


def _column(table: Table, model: Model, preset: Preset) -> list[str]:
    labels: list[str] = []
    try:
        for cell in table.columns[PRESET]:
            labels.append((preset if cell is None else find_preset(model, cell)).name)
    except ConfigError as error:
        raise ConfigError(f"{table.place(len(labels))}: {error.problem}") from None
    return labels


def _axis(given: Any, model: Model) -> list[str]:
    if isinstance(given, Mapping):
        raise ConfigError("list the presets by name. Other parameters may move 'along' them.")
    labels: list[str] = []
    for name in given if is_list(given) else [given]:
        if (label := find_preset(model, name or "").name) in labels:
            raise ConfigError(f"{label} is on the axis twice. Keep one.")
        labels.append(label)
    if not labels:
        raise ConfigError("the axis is empty. Give at least one preset.")
    return labels


@dataclass(frozen=True)
class Defaults:
    """The value of each slot where it is not swept. The most specific setting wins."""

    names: Names
    presets: Sequence[Preset]
    borrowers: Borrowers | None  # the entry's own, which replace any preset's
    fixed: Mapping[str, Value]

    def of(self, slot: Slot, preset: Preset | None = None) -> Value:
        """A slot's value under a preset, by default the first."""
        preset, parameter = preset or self.presets[0], slot.parameter
        name = parameter.name
        if (given := self.fixed.get(slot.name, self.fixed.get(name))) is not None:
            return given
        if parameter.derived and name not in preset.values:
            return math.nan
        own = (self.borrowers or preset.borrowers)[slot.borrower] if slot.borrower else {}
        return convert(parameter, own.get(name, preset.values.get(name, parameter.default)))

    def differs(self, slot: Slot) -> bool:
        """Whether the presets give a slot different values."""
        return len(self.presets) > 1 and len({self.of(slot, p) for p in self.presets}) > 1

    def along(self, slot: Slot, labels: Sequence[str]) -> list[Value]:
        """A slot's value under each of these presets."""
        values = {preset.name: self.of(slot, preset) for preset in self.presets}
        return [values[label] for label in labels]

    def centre(self, name: str) -> float:
        """What `around` and a prior's mean refer to."""
        values = map(self.of, self.names.set_by(name))
        return centre_of(self.names.find(name), values, len(self.presets))

    def check_shapes(self) -> None:
        """Refuse presets whose results would not fit in one array."""
        first, model = self.presets[0], self.names.model
        for other in self.presets[1:]:
            pair = f"{first.name} and {other.name}"
            if not self.borrowers and set(first.borrowers) != set(other.borrowers):
                types = "; ".join(", ".join(preset.borrowers) for preset in (first, other))
                raise ConfigError(
                    f"{pair} have different borrower types ({types}). "
                    f"{_APART}, or give the types under 'borrowers'."
                )
            for slot in slots(model, self.names.borrowers):
                parameter, values = slot.parameter, [self.of(slot, p) for p in (first, other)]
                is_common = not parameter.sweepable or parameter.type == "choice"
                if is_common and len(set(values)) > 1:
                    raise ConfigError(
                        f"{pair} differ in {parameter.name} ({values[0]}; {values[1]}), which "
                        f"must be the same at every point. {_APART}, or set it under 'fixed'."
                    )
            own, others = self._coordinates(first), self._coordinates(other)
            for dim in (dim for dim in own if not np.array_equal(own[dim], others[dim])):
                raise ConfigError(f"{pair} differ along the dimension '{dim}'. {_APART}.")

    def _coordinates(self, preset: Preset) -> Mapping[str, Any]:
        model = self.names.model
        values = {**{p.name: p.default for p in model.parameters}, **preset.values, **self.fixed}
        return model.coordinates(Setup(values, self.names.borrowers, ()))
