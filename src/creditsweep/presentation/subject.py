"""A result, or a slice of one, as findings and pages see it: its axes and its main quantities."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from creditsweep.base.errors import ConfigError
from creditsweep.modelling import wording
from creditsweep.modelling.model import Array
from creditsweep.presentation.reading import positions, read, thinned
from creditsweep.presentation.terms import MEANINGS, Term

if TYPE_CHECKING:
    import xarray as xr

CHECKS = ("status", "residual")
_UNNAMED_AXES = ("sample", "case", "preset", "limit")  # those that are no parameter's
_MOST_VALUES = 150_000  # that one finding rests on
_MOST_QUANTITIES = 4
_MOST_NAMED = 2  # of the axes that are held at the preset's values


class Subject:
    """A result with its attributes parsed. Values are read only when they are asked for."""

    def __init__(self, result: xr.Dataset) -> None:
        import xarray as xr

        if isinstance(result, xr.DataArray):
            result = result.to_dataset(name=result.name or "value")
        if not isinstance(result, xr.Dataset):
            raise ConfigError("this is not a result. Open its file with xarray.open_dataset.")
        if empty := [dim for dim, size in result.sizes.items() if not size]:
            raise ConfigError(f"this slice is empty, since it has no {empty[0]}. Widen it.")
        self.result = result
        self.kind = result.attrs.get("kind", "sweep")
        self.entry, self.request, self.labels = (
            json.loads(result.attrs.get(key, "{}")) for key in ("sweep", "request", "labels")
        )
        dims = result["status"].dims if "status" in result else filter(self._is_axis, result.dims)
        self.axes = [str(dim) for dim in dims]
        self.grid = [dim for dim in self.axes if dim != "sample"]
        self.varying = [dim for dim in self.grid if result.sizes[dim] > 1]
        self.has_draws = "sample" in self.axes
        self._positions: dict[tuple[str, int], Array] = {}

    @cached_property
    def outputs(self) -> list[str]:
        """The variables that have a number at each point."""
        return [
            str(name)
            for name, variable in self.result.data_vars.variables.items()
            if name not in CHECKS
            and variable.dtype.kind in "biuf"
            and set(self.axes) <= set(variable.dims)
        ]

    @cached_property
    def headline(self) -> list[Term]:
        """The main quantities, or else the first outputs."""
        listed = json.loads(self.result.attrs.get("headline", "[]"))
        if self.kind == "sensitivity":
            listed = self.request.get("quantities", {}).values()
        picks = [pick for pick in listed if pick["output"] in self.outputs]
        terms = [self.quantity(self._as_asked(pick["output"]), pick["at"]) for pick in picks]
        if self.kind == "sweep":
            told = {term.name for term in terms}
            relative = [n for n in self.outputs if self._is_relative(n) and n not in told]
            terms = [*terms[:1], *map(self.quantity, relative), *terms[1:]]
        terms = terms or [self.quantity(name) for name in self.outputs[:_MOST_QUANTITIES]]
        return list({(term.name, term.words): term for term in terms}.values())

    @cached_property
    def held(self) -> dict[str, int]:
        """Where each axis is held: as in the figures, or else at the nearest solved point."""
        held = {dim: wording.held_position(self.result[dim]) for dim in self.grid}
        if (
            "status" not in self.result
            or not self.varying
            or self.values("status", held).min() == 0
        ):
            return held
        index = self.spanning(self.grid)
        solved = (self.values("status", index) == 0).any(-1)
        steps = [
            (np.arange(len(each)) - np.abs(each - held[dim]).argmin()) / len(each)
            for dim, each in index.items()
            if dim != "sample"
        ]
        distance = np.where(solved, sum(step**2 for step in np.ix_(*steps)), np.inf)
        nearest = np.unravel_index(distance.argmin(), distance.shape)
        found = {dim: int(index[dim][i]) for dim, i in zip(self.grid, nearest, strict=True)}
        return found if solved.any() else held

    def spanning(self, dims: list[str]) -> dict[str, Array]:
        """Positions across some axes and the draws, thinned to what a finding can rest on."""
        sizes = {dim: self.result.sizes[dim] for dim in (*dims, *["sample"] * self.has_draws)}
        counts = thinned(sizes, _MOST_VALUES)
        return {dim: self.positions(dim, count) for dim, count in counts.items()}

    def positions(self, dim: str, most: int) -> Array:
        """Positions on a dimension, kept since a long one takes time to search."""
        if (dim, most) not in self._positions:
            self._positions[dim, most] = positions(self.result[dim], most)
        return self._positions[dim, most]

    def is_thinned(self, index: Mapping[str, Array]) -> bool:
        """Whether some positions leave out others."""
        return any(len(each) < self.result.sizes[dim] for dim, each in index.items())

    def values(self, what: Term | str, index: Mapping[str, Any]) -> Array:
        """A quantity at positions on the axes. The last axis is the draws, of which one is none."""
        name, at = (what, {}) if isinstance(what, str) else (what.name, what.at)
        index = {**at, **index}
        if self.has_draws:
            draws = index.pop("sample") if "sample" in index else self.spanning([])["sample"]
            index["sample"] = draws
        values = read(self.result.variables[name], index).astype(float)
        return values if self.has_draws else values[..., None]

    def quantity(self, output: str, at: Mapping[str, Any] | None = None) -> Term:
        """A stored output at labels of its own dimensions, or at those that a slice has left."""
        array, wanted = self.result[output], {"statistic": "50%", **(at or {})}
        labels, index = {}, {}
        for dim in (str(dim) for dim in array.dims if dim not in self.axes):
            known = array[dim].values.tolist()
            index[dim] = known.index(wanted[dim]) if wanted.get(dim) in known else 0
            labels[dim] = known[index[dim]]
        own = self.declared(output).get("dims", self._sliced if at is None else at)
        cut = {dim: array[dim].item() for dim in (*own, "statistic") if dim in self._sliced}
        return self._explained(Term(output, array.attrs, cut | labels, index))

    def named(self, name: str, at: Mapping[str, Any] | None = None) -> Term:
        """The words and units of a parameter, or of an output with `at`, stored or not."""
        kinds = ("parameters", "outputs") if at is None else ("outputs", "parameters")
        stored = self.result.variables[name].attrs if name in self.result.variables else {}
        declared = [self.labels[kind][name] for kind in kinds if name in self.labels.get(kind, {})]
        attrs = stored if name in self.result.coords else next(iter(declared), stored)
        term = Term(name, attrs)
        types = (
            b for b in self.entry.get("borrowers", ()) if wording.name(term).endswith(f", {b}")
        )
        if at is None and (borrower := next(types, None)):
            words = wording.name(term).removesuffix(f", {borrower}")
            return Term(name, term.called(words).attrs, {"borrower": borrower})
        return self._explained(Term(name, attrs, at or {}))

    def meanings(self, dim: str) -> dict[Any, str]:
        """What the labels on one of the model's dimensions stand for, if the model says."""
        for name in (f"{dim}_long_name", *["description"] * (dim == "variable")):
            if name in self.result.coords and dim in self.result.coords:
                labels, words = (np.atleast_1d(self.result[each]).tolist() for each in (dim, name))
                if self.result[name].dims == self.result[dim].dims and len(set(words)) == len(
                    words
                ):
                    return dict(zip(labels, words, strict=True))
        return {}

    def declared(self, output: str) -> dict[str, Any]:
        """What the model says of an output, if the file records that."""
        return self.labels.get("outputs", {}).get(output, {})

    def columns(self, dim: str) -> list[str]:
        """The parameters that vary along a dimension without being it: drawn, listed or tied."""
        return [
            str(name)
            for name, variable in self.result.coords.variables.items()
            if variable.dims == (dim,) and name != dim and "symbol" in variable.attrs
        ]

    def setting(self, name: str, index: Mapping[str, Any]) -> Any:
        """A coordinate's value at a position."""
        return read(self.result[name].variable, index).item()

    def settings(self, dim: str, places: Array) -> Array:
        """A dimension's values at some positions."""
        return read(self.result[dim].variable, {dim: places})

    def holding(self, held: Mapping[str, int], *free: str) -> list[str]:
        """In words, where the axes other than `free` are, with those that a slice has cut."""
        names = [*self.grid, *(name for name in self._cut if self._is_axis(name))]
        settings = {name: self.setting(name, held) for name in names if name not in free}
        usual = [
            name
            for name, x in settings.items()
            if "calibration" in (attrs := self.result[name].attrs)
            and math.isclose(x, attrs["calibration"])
        ]
        usual = usual if len(usual) > _MOST_NAMED else []
        words = [self.named(name).set_to(x) for name, x in settings.items() if name not in usual]
        return words + [f"{len(usual)} other axes at the preset's values"] * bool(usual)

    def _explained(self, term: Term) -> Term:
        known = {dim: self.meanings(dim).get(label) for dim, label in term.labels.items()}
        found = {dim: words for dim, words in known.items() if words}
        return replace(term, attrs={**term.attrs, MEANINGS: found}) if found else term

    def _as_asked(self, output: str) -> str:
        """A relative effect in the place of a difference, since it is stored only on request."""
        of = self.result.variables[output].attrs.get("effect_of")
        relative = filter(self._is_relative, self.outputs if self.kind == "sweep" else ())
        return next((n for n in relative if self.result[n].attrs["effect_of"] == of), output)

    def _is_relative(self, output: str) -> bool:
        return self.result.variables[output].attrs.get("effect") == "relative"

    @cached_property
    def _cut(self) -> list[str]:
        """The coordinates of which a slice has left one value."""
        return [str(name) for name, x in self.result.coords.variables.items() if not x.dims]

    @cached_property
    def _sliced(self) -> list[str]:
        """The model's own dimensions among those."""
        found = []
        for name in self._cut:
            attrs = self.result.variables[name].attrs
            is_label = attrs.get("long_name", "").startswith(f"{name.replace('_', ' ')} of the ")
            if not (is_label or "symbol" in attrs or self._is_axis(name)):
                found.append(name)
        return found

    def _is_axis(self, name: Any) -> bool:
        if name in _UNNAMED_AXES or name in self.entry.get("grid", {}):
            return True
        variable = self.result.variables.get(name)
        is_parameter = variable is not None and "symbol" in variable.attrs
        return is_parameter and (name in self.result.dims or not self.entry)
