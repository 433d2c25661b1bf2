"""A sweep's result as the figures see it: what to show, along which axes, and the rest held."""

import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from creditsweep.modelling import wording
from creditsweep.modelling.model import Array
from creditsweep.modelling.slices import is_numeric
from creditsweep.presentation.findings import effects
from creditsweep.presentation.reading import read, thinned
from creditsweep.presentation.subject import Subject
from creditsweep.presentation.terms import Term
from creditsweep.sweeps import quantities
from creditsweep.sweeps.quantities import Checked

_MOST_VALUES = 400_000  # in one panel, draws included
_PROBED = 20_000  # points at which it is judged what varies
_MOST_CASE_PARAMETERS = 4


class View(Subject):
    """A result with the quantities to show, and the axes along which they can be drawn.

    `numeric` axes hold numbers, and `labelled` ones cases or presets. Only what a panel draws is
    read, so a result may be far larger than memory.
    """

    def __init__(
        self,
        result: xr.Dataset,
        show: Sequence[Checked] = (),
        x: str | None = None,
        y: str | None = None,
        at: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(result)
        self.show = [self.quantity(q["output"], q["at"]) for q in show] or self.headline
        self.is_chosen = bool(show)
        self.x, self.y = (dim if dim in self.varying else None for dim in (x, y))
        self.numeric = [dim for dim in self.varying if is_numeric(self.result[dim])]
        self.labelled = [d for d in self.varying if d == "case" or self._is_text(d)]
        self.title = str(self.result.attrs.get("title") or "Results")
        self.chosen_places = {
            d: wording.nearest_position(self.result[d], v) for d, v in (at or {}).items()
        }
        self._probes: dict[str, Array] = {}

    @cached_property
    def place(self) -> dict[str, int]:
        """Where each axis is held. Unless the user chose it, that is not where nothing happens."""
        place = dict(self._usual)
        for dim in self.numeric if len(self.numeric) > 1 else ():
            lively = self.lively(dim, self.show)
            if (
                dim not in self.chosen_places
                and place[dim] in self.probe_index[dim]
                and place[dim] not in lively
            ):
                place[dim] = lively[len(lively) // 2]
        return place

    def asked(self, otherwise: str) -> str:
        """The entry's question, for a figure that the model's own question would not suit."""
        return self.entry.get("question") or otherwise

    def span(self, dim: str, most: int) -> Array:
        """At most so many positions on a dimension, in order, without an infinite value."""
        found = self.positions(dim, most)
        if dim not in self.numeric:
            return found
        return found[np.isfinite(self.settings(dim, found))]

    def index(self, most: Mapping[str, int], draws: int = 4096) -> dict[str, Array]:
        """Positions along some axes, at most so many on each, and among any draws."""
        wanted = {**most, **({"sample": draws} if self.has_draws else {})}
        sizes = {dim: min(count, self.result.sizes[dim]) for dim, count in wanted.items()}
        return {dim: self.span(dim, n) for dim, n in thinned(sizes, _MOST_VALUES).items()}

    def at(self, what: Term | str, index: Mapping[str, Any]) -> Array:
        """Values at some positions, with the other axes held. The last axis is the draws."""
        return self.values(
            what, {**index, **{d: i for d, i in self.place.items() if d not in index}}
        )

    def failed(self, index: Mapping[str, Any], values: Array) -> Array:
        """Which of some values belong to a point without a result."""
        return self.at("status", index) != 0 if "status" in self.result else np.isnan(values)

    def coordinate(self, name: str, index: Mapping[str, Any]) -> xr.DataArray:
        """A coordinate at some positions, or where it is held."""
        variable = self.result[name].variable
        values = read(variable, {**self.place, **index})
        return xr.DataArray(
            values, dims=variable.dims[: values.ndim], name=name, attrs=variable.attrs
        )

    def described(self, term: Term, values: Any = 0.0, dims: Sequence[str] = ()) -> xr.DataArray:
        """Values with a quantity's words and units."""
        name, labels = term.parts
        labels.pop("statistic", None)
        words = quantities.long_name(name, {"at": labels})
        return xr.DataArray(values, dims=dims, attrs={**term.attrs, "long_name": words})

    def words(self, terms: Sequence[Term]) -> str:
        """Some quantities in a sentence."""
        return "; ".join(wording.name(self.described(term)) for term in terms)

    def name_at(self, dim: str, position: int) -> str:
        """A case's or a preset's label, or a value. A case without a label goes by its values."""
        point = self.coordinate(dim, {dim: position})
        if dim != "case" or self._is_text(dim):
            return wording.value(point)
        columns = ["preset"] * self._is_column("preset") + self._case_parameters
        settings = [self.setting_at(name, {dim: position}) for name in columns]
        if not 0 < len(columns) <= _MOST_CASE_PARAMETERS:
            return f"case {point.item()}"
        return ", ".join(settings)

    def note(self, *free: str, others: bool = False) -> str:
        """Where the axes other than `free` are held, and what is tied to those that are free."""
        sliced = [name for name in self._cut if self._is_axis(name)]
        held = [self.setting_at(d, self.place) for d in (*self.grid, *sliced) if d not in free]
        start = "Other axes held at" if others else "Held at"
        sentences = [f"{start}: {'; '.join(held)}."] if held else []
        for dim in self.numeric:
            ends = {dim: self.span(dim, 2)}
            tied = [
                f"{wording.name(x)} from {wording.value(x[0])} to {wording.value(x[-1])}"
                for x in (self.coordinate(name, ends) for name in self.columns(dim))
            ]
            if tied:
                sentences.append(f"Moving with {self.named(dim).the}: {wording.listed(tied)}.")
        baselines = (term.attrs.get("baseline_description") for term in self.show)
        if baseline := next(filter(None, baselines), None):
            sentences.insert(0, f"Effects are against {baseline}.")
        return " ".join(sentences)

    def draws_note(self, index: Mapping[str, Array]) -> str:
        """How many draws a figure rests on."""
        used, total = len(index["sample"]), self.result.sizes["sample"]
        return f"{total:,} draws" if used == total else f"the first {used:,} of {total:,} draws"

    @cached_property
    def probe_index(self) -> dict[str, Any]:
        """A coarse grid over all numeric axes, on which it is judged what varies."""
        counts = thinned({dim: min(self.result.sizes[dim], 12) for dim in self.numeric}, _PROBED)
        return {dim: self.span(dim, count) for dim, count in counts.items()}

    def probe(self, what: Term | str) -> Array:
        """A quantity on that grid, in the first few draws."""
        key = (what, {}) if isinstance(what, str) else (what.name, what.at)
        if (name := repr(key)) not in self._probes:
            held = {d: i for d, i in self._usual.items() if d not in self.numeric}
            draws = {"sample": self.span("sample", 4)} if self.has_draws else {}
            values = self.values(what, {**self.probe_index, **held, **draws})
            self._probes[name] = np.where(np.isfinite(values), values, np.nan)
        return self._probes[name]

    def influence(self, what: Term | str) -> dict[str, float]:
        """How far each axis moves a quantity, on average, as a share of its whole range."""
        values = self.probe(what)
        if wording.is_constant(values):
            return dict.fromkeys(self.numeric, 0.0)
        whole = ranges(values, None)
        return {d: float(ranges(values, i).mean() / whole) for i, d in enumerate(self.numeric)}

    def lively(self, dim: str, terms: Sequence[Term], along: Sequence[str] = ()) -> list[int]:
        """The probed positions on an axis at which other axes move one of some quantities.

        With axes `along`, these must move it by a fair share of the most that they do.
        """
        axes = [self.numeric.index(d) for d in along or self.numeric if d in self.numeric]
        moving = np.zeros(len(self.probe_index[dim]), bool)
        for term in terms:
            values = self.probe(term)
            spans = ranges(values, tuple(set(axes) - {self.numeric.index(dim)}), keepdims=True)
            spans = np.moveaxis(spans, self.numeric.index(dim), 0).reshape(len(moving), -1).mean(1)
            moving |= spans > 0.15 * spans.max() * bool(along)
        return self.probe_index[dim][moving if moving.any() else ...].tolist()

    @cached_property
    def _usual(self) -> dict[str, int]:
        """Where the user holds the axes, or else the findings do."""
        held = effects.treated(self, self.show[0]) if self.show else self.held
        return {**held, **self.chosen_places}

    @cached_property
    def _case_parameters(self) -> list[str]:
        """Those that tell cases apart, other than through their presets."""
        index = {"case": self.span("case", 200)}
        columns = {name: self.coordinate(name, index).values for name in self.columns("case")}
        return [name for name, values in columns.items() if not wording.is_constant(1.0 * values)]

    def setting_at(self, name: str, index: Mapping[str, int]) -> str:
        """A coordinate and its value at a position."""
        if name == "case" and name in self.varying and not self._is_text(name):
            return self.name_at(name, index[name])
        point = self.coordinate(name, index)
        return f"{wording.name(point).removeprefix(wording.SWITCH)} = {wording.value(point)}"

    def _is_text(self, dim: str) -> bool:
        return self.result[dim].dtype.kind not in "biuf"

    def _is_column(self, name: str) -> bool:
        return (
            name in self.result.coords
            and self.result[name].dims == ("case",)
            and self._is_text(name)
        )


def ranges(values: Array, axis: int | tuple[int, ...] | None, keepdims: bool = False) -> Array:
    """The largest value less the least, with nothing for rounding noise or for no values."""
    with warnings.catch_warnings(action="ignore"):
        high, low = (end(values, axis, keepdims=keepdims) for end in (np.nanmax, np.nanmin))
        spans = np.nan_to_num(high - low, posinf=0)
    return np.where(spans > wording.noise(values), spans, 0)
