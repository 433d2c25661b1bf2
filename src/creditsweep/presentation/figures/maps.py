"""Quantities over two axes, which are chosen by what varies: heat maps and facets."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from creditsweep.modelling import drawing, wording
from creditsweep.modelling.colours import colour_scale
from creditsweep.modelling.drawing import label, shown
from creditsweep.presentation.figures.lines import tick
from creditsweep.presentation.figures.theme import Drawn
from creditsweep.presentation.figures.view import View, ranges
from creditsweep.presentation.summary import quantiles
from creditsweep.presentation.terms import Term

Pair = tuple[str, str]
_MOST_ALONG_AXIS, _MOST_LABELS = 300, 30
_SMOOTH = 8  # values, with fewer than which an axis makes a coarse map
_STRIPED = 0.03  # a map is stripes if one axis moves it by less than this share of the other
_MOST_FACETS = 3  # along each side


def maps(view: View) -> Drawn | None:
    """Each quantity over two axes: the same for all, unless one of them does not move it."""
    if not _pairs(view) or not view.show:
        return None
    panels, left_out = _panels(view)
    figure, cells = drawing.sheet(view.title, len(panels))
    figure.set_figwidth(1.15 * figure.get_figwidth())  # for the colour bars
    for ax, (term, pair) in zip(cells, panels, strict=True):
        draw_map(ax, plane := _plane(view, term, pair, {}))
        ax.set_title(label(plane, 44))  # beside its bar, it would run into the next panel's label
        ax.collections[0].colorbar.set_label("")
    always = set.intersection(*(set(pair) for _, pair in panels))
    notes = [_median_note(view, panels[0][1]), view.note(*always, others=len(always) < 2)]
    if left_out:
        notes.append(f"Not mapped, as varying along one axis at most: {view.words(left_out)}.")
    drawing.subtitle(figure, note := " ".join(filter(None, notes)))
    drawing.legend_below(figure, cells)
    return Drawn(figure, f"Each quantity over two axes. {note}")


def facets(view: View) -> Drawn | None:
    """One quantity's map, at a few values of the two further axes that move it most."""
    if len(view.varying) < 3 or not _pairs(view) or not view.show:
        return None

    def further(term: Term, pair: Pair) -> dict[str, float]:
        influence = {**dict.fromkeys(view.labelled, 1.0), **view.influence(term)}
        return {dim: x for dim, x in influence.items() if dim not in pair}

    def merit(panel: tuple[Term, Pair]) -> float:
        return max(further(*panel).values(), default=0) * _merit(view, *panel)

    panels = _panels(view)[0]
    term, pair = panels[0] if view.is_chosen else max(panels, key=merit)
    if not (influence := further(term, pair)):
        return None
    first, *rest = sorted(influence, key=lambda dim: -influence[dim])
    others = [first, *(dim for dim in rest[:1] if influence[dim] > _STRIPED)]
    columns = _few(view, first, term, pair)
    rows = [{dim: i} for dim in others[1:] for i in _few(view, dim, term, pair)] or [{}]
    places = [{first: i, **row} for row in rows for i in columns]
    parts = [_plane(view, term, pair, place) for place in places]
    scale = colour_scale(np.concatenate([shown(part) for part in parts]))
    figure, cells = drawing.panels(view.title, len(rows), len(columns), sharex=True, sharey=True)
    figure.set_size_inches(3.1 * len(columns) + 1.6, 2.6 * len(rows) + 1.5)
    for i, (ax, part, place) in enumerate(zip(cells, parts, places, strict=True)):
        draw_map(ax, part, colour_bar=False, **scale)
        above, *beside = (drawing.plain(view.setting_at(dim, place), 34) for dim in place)
        if i < len(columns):
            ax.set_title(above, size="small")
        if beside and (i + 1) % len(columns) == 0:
            look: dict[str, Any] = {"rotation": -90, "va": "center", "size": "small"}
            ax.text(1.03, 0.5, *beside, ma="center", transform=ax.transAxes, **look)
        ax.label_outer()
    figure.colorbar(cells[0].collections[0], ax=cells, label=label(parts[0], 38), aspect=30)
    notes = [_median_note(view, pair), view.note(*pair, *others)]
    if not influence[first]:
        notes.append("No further axis moves it, so the panels are alike.")
    drawing.subtitle(figure, note := " ".join(filter(None, notes)))
    drawing.legend_below(figure, cells)
    return Drawn(figure, f"{label(parts[0], 999)} over two axes, on one colour scale. {note}")


def draw_map(ax: Axes, values: xr.DataArray, **options: Any) -> None:
    """A heat map with a few ticks."""
    drawing.heat_map(ax, values, **options)
    for which, dim in zip("yx", values.dims, strict=True):
        tick(ax, which, values[dim])


def _pairs(view: View) -> list[Pair]:
    """The axes that a map could have, across and up."""
    free = [dim for dim in view.numeric if dim not in (view.x, view.y)]
    if view.x and view.y and view.x != view.y:
        return [(view.x, view.y)]
    if view.x or view.y:
        return [(view.x, dim) if view.x else (dim, str(view.y)) for dim in free]
    return list(combinations(free, 2))


def _panels(view: View) -> tuple[list[tuple[Term, Pair]], list[Term]]:
    """The quantities with the axes of their maps, and those that no map suits."""
    pairs = _pairs(view)
    if len(pairs) == 1 and view.is_chosen:
        return [(term, pairs[0]) for term in view.show], []
    merits = [{pair: _merit(view, term, pair) for pair in pairs} for term in view.show]
    common = max(pairs, key=lambda pair: sum(merit[pair] for merit in merits))
    panels, left_out = [], []
    for term, merit in zip(view.show, merits, strict=True):
        best = max(pairs, key=merit.__getitem__)
        if merit[best] or view.is_chosen:
            panels.append((term, common if merit[common] >= 0.6 * merit[best] else best))
        else:
            left_out.append(term)
    return (panels, left_out) if panels else ([(term, common) for term in view.show], [])


def _merit(view: View, term: Term, pair: Pair) -> float:
    """How much a map would show, from 0 for stripes or one colour to about 1."""
    if set(pair) - set(view.numeric):
        return 1.0
    near = [
        slice(None) if dim in pair else np.abs(positions - view.place[dim]).argmin()
        for dim, positions in view.probe_index.items()
    ]
    whole = view.probe(term)
    plane = whole[*near]
    if not (size := ranges(plane, None)):
        return 0.0
    least, most = sorted(float(ranges(plane, axis).mean() / size) for axis in (0, 1))
    # A few cells may differ along an axis though the rest do not, and those deserve a map.
    if min(ranges(plane, axis).max() for axis in (0, 1)) <= 1e-3 * size:
        return 0.0
    fineness = np.prod([min(1, view.result.sizes[dim] / _SMOOTH) for dim in pair])
    importance = float(size / ranges(whole, None)) ** 0.25
    first = 2.5 if view.numeric[0] in pair else 1  # what a user lists first tends to matter most
    return float(least**0.7 * most**0.3 * fineness * importance * first)


def _plane(view: View, term: Term, pair: Pair, place: Mapping[str, int]) -> xr.DataArray:
    """A quantity over two axes, with the parameters that are held as further coordinates."""
    dims = pair[::-1]
    index = {**_index(view, dims), **place}
    values = view.at(term, index)
    values = quantiles(values)[1] if view.has_draws else values[..., 0]
    coordinates: dict[str, Any] = {
        name: view.coordinate(name, index).variable
        for dim in view.grid
        for name in ([dim] if dim in dims else [dim, *view.columns(dim)])
    }
    coordinates |= {str(n): x.variable for n, x in view.result.coords.items() if not x.dims}
    for dim in set(dims) & set(view.labelled):
        names = [view.name_at(dim, i) for i in index[dim]]
        coordinates[dim] = xr.Variable(dim, names, coordinates[dim].attrs)
    return view.described(term, values, dims).assign_coords(coordinates)


def _index(view: View, dims: Sequence[str]) -> dict[str, Any]:
    most = {dim: _MOST_ALONG_AXIS if dim in view.numeric else _MOST_LABELS for dim in dims}
    return view.index(most, draws=256)


def _median_note(view: View, pair: Pair) -> str:
    return f"Medians of {view.draws_note(_index(view, pair))}." if view.has_draws else ""


def _few(view: View, dim: str, term: Term, pair: Pair) -> list[int]:
    """A few positions on an axis, at which the quantity's map is not of one colour."""
    if dim in view.labelled:
        return view.span(dim, _MOST_FACETS + 1).tolist()
    lively = view.lively(dim, [term], pair)
    lively = lively if len(lively) > 1 else view.probe_index[dim].tolist()
    few = [lively[i] for i in wording.spread(len(lively), _MOST_FACETS)]
    if len(few) == _MOST_FACETS and view.place[dim] in lively[1:-1]:
        few[1] = view.place[dim]
    return few
