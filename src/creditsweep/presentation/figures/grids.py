"""The figures of any sweep with a grid: lines, heat maps and facets."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from creditsweep.modelling import drawing
from creditsweep.modelling.drawing import PALETTE, label, panels, plain, shown, subtitle
from creditsweep.modelling.model import Array
from creditsweep.presentation.figures.theme import Drawn
from creditsweep.presentation.figures.view import View

_MOST_AXES = 5
_MOST_CASES = 8
_MOST_DRAWS = 2000


def lines(view: View) -> Drawn | None:
    """Each quantity along each axis."""
    axes = view.axes[:_MOST_AXES]
    if not axes or not view.show:
        return None
    title, count = plain(view.dataset.attrs["title"], 200), len(view.show)
    if len(axes) == 1:
        figure, cells = drawing.sheet(title, count)
    else:
        figure, cells = panels(title, count, len(axes), sharex="col", sharey="row")
        figure.set_size_inches(max(6.5, 2.7 * len(axes) + 1), 2.1 * count + 1.6)
    for column, dim in enumerate(axes):
        part = view.along(dim, *([view.rows] if view.rows else []))
        if view.rows:
            part = part.isel(
                {view.rows: slice(_MOST_CASES if view.rows == "case" else _MOST_DRAWS)}
            )
        for row, values in enumerate(view.quantities(part)):
            ax = cells[row * len(axes) + column]
            _curves(ax, values, part)
            drawing.mark_calibration(ax, view.dataset[dim])
            ax.set(xlabel=label(part[dim], 26), ylabel=label(values, 26))
            _tick(ax, "x", part[dim])
            if len(axes) > 1:
                ax.label_outer()
    free = [*axes[: len(axes) == 1], *([view.rows] if view.rows else [])]
    note = view.holding(*free).replace("Held at", "Other axes held at")
    if view.rows == "case" and view.dataset.sizes["case"] > _MOST_CASES:
        note += f" The first {_MOST_CASES} cases are drawn."
    subtitle(figure, note)
    figure.align_labels()
    drawing.legend_below(figure, cells)
    return Drawn(figure, f"Each quantity as one axis varies. {note}")


def maps(view: View) -> Drawn | None:
    """Each quantity over the first two axes."""
    if len(view.axes) < 2 or not view.show:
        return None
    x, y = view.axes[:2]
    figure, cells = drawing.sheet(plain(view.dataset.attrs["title"], 200), len(view.show))
    figure.set_figwidth(1.15 * figure.get_figwidth())  # for the colour bars
    for ax, values in zip(cells, view.quantities(view.along(y, x)), strict=True):
        _map(ax, values)
    subtitle(figure, view.holding(x, y))
    drawing.legend_below(figure, cells)
    return Drawn(figure, f"Each quantity over two axes. {view.holding(x, y)}")


def facets(view: View) -> Drawn | None:
    """The first quantity's map, at a few values of the third and fourth axes."""
    if len(view.axes) < 3 or not view.show:
        return None
    (x, y), others = view.axes[:2], view.axes[2:4]
    columns = list(view.spread(others[0], 3))
    rows = [{dim: i} for dim in others[1:] for i in view.spread(dim, 3)] or [{}]
    places = [{others[0]: i, **row} for row in rows for i in columns]
    parts = [view.quantities(view.along(y, x, **place))[0] for place in places]
    finite = np.concatenate([shown(part)[np.isfinite(part.values)] for part in parts])
    limits = {"vmin": finite.min(), "vmax": finite.max()} if finite.size else {}
    figure, cells = panels(label(parts[0], 200), len(rows), len(columns), sharex=True, sharey=True)
    figure.set_size_inches(3.1 * len(columns) + 1.6, 2.6 * len(rows) + 1.5)
    for ax, part, place in zip(cells, parts, places, strict=True):
        _map(ax, part, colour_bar=False, cmap="viridis", **limits)
        words = "\n".join(view.setting(dim, i) for dim, i in place.items())
        ax.set_title(drawing.wrap(words, 46), fontsize="small")
        ax.label_outer()
    figure.colorbar(cells[0].collections[0], ax=cells, label=label(parts[0], 45), aspect=30)
    subtitle(figure, note := view.holding(x, y, *others))
    drawing.legend_below(figure, cells)
    return Drawn(figure, f"{label(parts[0], 200)} over two axes, on one colour scale. {note}")


def _curves(ax: Axes, values: xr.DataArray, part: xr.Dataset) -> None:
    x, y = shown(part[values.dims[0]]), shown(values)
    failed = np.count_nonzero(part["status"].values.reshape(len(x), -1), axis=1) > 0
    marker = "o" if len(x) <= 12 or (failed.any() and len(x) <= 100) else ""
    if "sample" in values.dims:
        bands = [
            np.percentile(r[r == r], [5, 50, 95]) if (r == r).any() else [np.nan] * 3 for r in y
        ]
        low, middle, high = np.array(bands).T
        ax.fill_between(x, low, high, alpha=0.25, lw=0, label="5% to 95% of solved draws")
        ax.plot(x, middle, marker=marker, ms=4, label="Median")
    elif "case" in values.dims:
        for case, line in zip(values["case"].values, y.T, strict=True):
            ax.plot(x, line, marker=marker, ms=4, label=plain(case, 30))
    else:
        ax.plot(x, y, marker=marker, ms=4)
    if (bound := _on_bound(values, part)) is not None and bound.any():
        every = np.broadcast_to(x, y.T.shape).T
        ax.plot(every[bound], y[bound], "s", color=PALETTE[3], ms=5, label="On a bound")
    words, height = ("No result", 1) if y.ndim == 1 else ("Some points have no result", 0.03)
    drawing.shade_unsolved(ax, x, failed, words, height)


def _on_bound(values: xr.DataArray, part: xr.Dataset) -> Array | None:
    flag = f"{values.name}_bound"
    is_policy = part.attrs.get("kind") == "optimal_policy"
    return np.abs(part[flag].values) == 1 if is_policy and flag in part else None


def _map(ax: Axes, values: xr.DataArray, **options: Any) -> None:
    drawing.heat_map(ax, values, **options)
    for which, dim in zip("yx", values.dims, strict=True):
        _tick(ax, which, values[dim])


def _tick(ax: Axes, which: str, axis: xr.DataArray) -> None:
    """A few ticks, on a log scale if the values are about evenly spaced on one."""
    x = shown(axis)
    if len(x) > 2 and x[0] > 0 and x[-1] > 8 * x[0] and _even(np.diff(np.log(x))):
        # No further than a map's cells reach, since its background means "no result".
        ends = x[0] * math.sqrt(x[0] / x[1]), x[-1] + (x[-1] - x[-2]) / 2
        ax.set(**{f"{which}scale": "log", f"{which}lim": ends})
    else:
        ticks = MaxNLocator(5, steps=[1, 2, 5, 10], integer=axis.dtype.kind == "i")
        getattr(ax, f"{which}axis").set_major_locator(ticks)


def _even(steps: Array) -> bool:
    return bool(np.ptp(steps) < 0.4 * steps.mean())
