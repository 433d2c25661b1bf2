"""The figures of a sweep's sample or cases, and of the points that have no result."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from creditsweep.modelling import drawing, wording
from creditsweep.modelling.colours import around, is_noise
from creditsweep.modelling.drawing import PALETTE, label, panels, shown, subtitle
from creditsweep.modelling.model import Array
from creditsweep.presentation.figures.maps import draw_map
from creditsweep.presentation.figures.theme import Drawn
from creditsweep.presentation.figures.view import View, ranges
from creditsweep.presentation.statuses import tallies
from creditsweep.presentation.summary import quantiles
from creditsweep.presentation.terms import share

_MOST_DRAWS = 3000
_MOST_PARAMETERS = 7
_MOST_NAMED_CASES = 40
_MOST_ALONG_AXIS = 100  # of the map of statuses


def dots(count: int) -> dict[str, Any]:
    """A marker at which so many points can be seen, and do not merge."""
    size, alpha = (
        np.interp(math.log10(max(count, 1)), [1.5, 3.5], [6, 2]),
        min(0.9, 18 / count**0.5),
    )
    return {"marker": "o", "ls": "", "ms": size, "alpha": alpha, "mew": 0, "rasterized": True}


def name_rows(ax: Axes, names: list[str]) -> None:
    """Label the rows of a panel, from the top down."""
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.grid(False, axis="y")


def row_inches(names: list[str], least: float = 0.32) -> float:
    """The height of rows with these labels."""
    return len(names) * max(least, 0.14 + 0.18 * max(name.count("\n") + 1 for name in names))


def scatter(view: View) -> Drawn | None:
    """Each quantity against each parameter of a sample, or of a long table of cases."""
    rows = "sample" if view.has_draws else "case"
    if not view.show or (rows == "case" and view.result.sizes.get(rows, 0) <= _MOST_NAMED_CASES):
        return None
    index = {rows: view.span(rows, _MOST_DRAWS)}
    if not (inputs := [view.coordinate(name, index) for name in view.columns(rows)]):
        return None
    values = [view.at(term, index) for term in view.show]
    failed, values = view.failed(index, values[0]).ravel(), [each.ravel() for each in values]
    notes = []
    if len(inputs) > _MOST_PARAMETERS:
        inputs.sort(key=lambda x: -max(_association(x.values, y) for y in values))
        rest = wording.listed(wording.name(x) for x in inputs[_MOST_PARAMETERS:])
        inputs, notes = inputs[:_MOST_PARAMETERS], [f"Not drawn, as mattering least: {rest}."]
    if len(inputs) == 1:
        figure, cells = drawing.sheet(view.title, len(values))
    else:
        figure, cells = panels(view.title, len(values), len(inputs), sharex="col", sharey="row")
        figure.set_size_inches(max(6.5, 2.1 * len(inputs) + 1), 2.1 * len(values) + 1.6)
    for term, y, row in zip(view.show, values, cells.reshape(len(values), -1), strict=True):
        for ax, parameter in zip(row, inputs, strict=True):
            x = shown(parameter)
            ax.plot(x, y * wording.scale(term), **dots(len(x)))
            if failed.any():
                edge = {"transform": ax.get_xaxis_transform(), "color": PALETTE[3]}
                ax.plot(x[failed], np.full(failed.sum(), 0.02), "|", label="No result", **edge)
            drawing.mark_calibration(ax, parameter)
            ax.set(xlabel=label(parameter, 20), ylabel=label(view.described(term), 24))
            ax.locator_params(nbins=4)
            if len(inputs) > 1:
                ax.label_outer()
    if len(failed) < (size := view.result.sizes[rows]):
        notes.append(f"{len(failed):,} of {size:,} points are drawn.")
    if priors := [f"{wording.name(x)}: {x.attrs['prior']}" for x in inputs if "prior" in x.attrs]:
        notes.append(f"Priors: {'; '.join(priors)}.")
    subtitle(figure, note := " ".join([view.note(rows), *notes]).strip())
    drawing.legend_below(figure, cells)
    return Drawn(figure, f"Each quantity against each parameter. {note}")


def distribution(view: View) -> Drawn | None:
    """Each quantity's histogram over a sample that is crossed with nothing."""
    if not view.show or not view.has_draws or view.varying:
        return None
    index = view.index({}, draws=100_000)
    figure, cells = drawing.sheet(view.title, len(view.show))
    for ax, term in zip(cells, view.show, strict=True):
        values = view.at(term, index)
        values = values[np.isfinite(values)]
        ax.set(xlabel=label(view.described(term)), ylabel="Draws")
        if not values.size:
            ax.text(0.5, 0.5, "No result", ha="center", transform=ax.transAxes)
            continue
        x = values * wording.scale(term)
        ends = around(x[0]) if is_noise(x.min(), x.max()) else None
        ax.hist(x, min(41, int(len(x) ** 0.5) | 1), range=ends, color=PALETTE[0])
        low, middle, high = quantiles(x)
        ax.axvspan(low, high, color=PALETTE[0], alpha=0.15, lw=0, zorder=0, label="5% to 95%")
        ax.axvline(middle, color="0.15", lw=1.4, label="Median")
        ax.locator_params(nbins=5)
        ax.locator_params("y", integer=True)
        words = "Median {} ({} to {})".format(*(wording.number(v, 3) for v in (middle, low, high)))
        if "effect" in term.attrs:
            signs = {"negative": (x < 0).mean(), "positive": (x > 0).mean()}
            sign = max(signs, key=signs.__getitem__)
            words += f"\n{sign} in {share(signs[sign])} of solved draws" * bool(signs[sign])
        ax.set_title(words)
    subtitle(figure, note := f"Over {view.draws_note(index)}. {view.note()}".strip())
    drawing.legend_below(figure, cells)
    return Drawn(figure, f"How each quantity is distributed over the sample. {note}")


def cases(view: View) -> Drawn | None:
    """Each quantity in each of a few cases or presets, or at a sweep's only point."""
    dim = next((d for d in view.labelled[::-1] if view.result.sizes[d] <= _MOST_NAMED_CASES), "")
    alone = not (view.numeric or view.labelled or view.has_draws)
    if not view.show or not (dim or alone or view.result.sizes.get("case") == 1):
        return None
    index: dict[str, Any] = view.index({dim: _MOST_NAMED_CASES} if dim else {})
    names = drawing.distinct(
        [view.name_at(dim, i) for i in index[dim]] if dim else ["this point"], 40
    )
    figure, cells = panels(view.title, 1, len(view.show), sharey=True)
    figure.set_size_inches(max(6.5, 2.4 * len(cells) + 2.4), row_inches(names) + 2.1)
    for ax, term in zip(cells, view.show, strict=True):
        values = view.at(term, index).reshape(len(names), -1) * wording.scale(term)
        low, middle, high = quantiles(values)
        ax.plot(middle, range(len(names)), "o", ms=7)
        if view.has_draws:
            ax.hlines(range(len(names)), low, high, color=PALETTE[0], lw=2)
        if "effect" in term.attrs:
            ax.axvline(0, color="0.3", lw=0.8)
        for row in np.flatnonzero(np.isnan(middle)):
            where = {"transform": ax.get_yaxis_transform(), "ha": "center", "va": "center"}
            words = _without_value(view, {**index, dim: index[dim][row]} if dim else index)
            ax.text(0.5, row, drawing.wrap(words, 36), color="0.4", size="small", **where)
        ax.set_xlabel(label(view.described(term), 26))
        ax.locator_params("x", nbins=3)
        ax.margins(x=0.15)
    name_rows(cells[0], names)
    note = f"Median and 5% to 95% of {view.draws_note(index)}. " if view.has_draws else ""
    subtitle(figure, note := (note + view.note(dim)).strip())
    return Drawn(figure, f"Each quantity in each {dim or 'case'}. {note}")


def statuses(view: View) -> Drawn | None:
    """How many points have each status, and where in the grid the solved ones lie."""
    if "status" not in view.result:
        return None
    counts = {t.name.replace("_", " "): t.points for t in tallies(view.result["status"])}
    if view.show and list(counts) == ["ok"]:
        return None
    figure, cells = panels("Which points have a result?", 1, 1 + (len(view.numeric) > 1))
    figure.set_figwidth(4.6 * len(cells) + 2)
    colours = [PALETTE[0] if name == "ok" else "0.6" for name in counts]
    bars = cells[0].barh(range(len(counts)), list(counts.values()), 0.6, color=colours)
    cells[0].bar_label(bars, fmt="{:,.0f}", padding=3)
    cells[0].locator_params("x", nbins=4, integer=True)
    cells[0].set(xlabel="Points", xlim=(0, math.ceil(1.3 * max(counts.values()))))
    name_rows(cells[0], drawing.distinct(counts, 30))
    note = ""
    if len(view.numeric) > 1:
        solved, note = _share_solved(view)
        draw_map(cells[1], solved, star=False, cmap="cividis", vmin=0, vmax=100)
        drawing.legend_below(figure, cells)
    subtitle(figure, note)
    return Drawn(figure, f"Points by status. `creditsweep describe` says what each means. {note}")


def _share_solved(view: View) -> tuple[xr.DataArray, str]:
    """Over the two axes that most decide what solves, unless the user chose them."""
    solved = 1.0 * (view.probe("status") == 0)
    sway = {dim: ranges(solved, i).mean() for i, dim in enumerate(view.numeric)}
    two = sorted(sway, key=lambda dim: (dim not in (view.x, view.y), -sway[dim]))[:2]
    x, y = sorted(two, key=lambda dim: (dim != view.x, dim == view.y, view.numeric.index(dim)))
    others = {dim: view.result.sizes[dim] for dim in view.varying if dim not in two}
    index = view.index({y: _MOST_ALONG_AXIS, x: _MOST_ALONG_AXIS, **others})
    ok = view.at("status", index) == 0
    coordinates = {dim: view.coordinate(dim, index).variable for dim in (y, x)}
    attrs = {"long_name": "points with a result", "display_units": "percent"}
    mean = xr.DataArray(ok.reshape(*ok.shape[:2], -1).mean(-1), coordinates, (y, x), attrs=attrs)
    return mean, "The map rests on an even subset of the points." * view.is_thinned(index)


def _without_value(view: View, index: dict[str, Any]) -> str:
    if "status" not in view.result or not (code := int(view.at("status", index).flat[0])):
        return "No value"
    name = view.result["status"].attrs["flag_meanings"].split()[code]
    return f"No result: {name.replace('_', ' ')}"


def _association(x: Array, y: Array) -> float:
    """How much of y's variance the tenths of x's range account for."""
    known = np.isfinite(y)
    if known.sum() < 10 or wording.is_constant(y[known]):
        return 0.0
    tenths = np.array_split(y[known][np.argsort(x[known])], 10)
    return float(np.var([part.mean() for part in tenths]) / y[known].var())
