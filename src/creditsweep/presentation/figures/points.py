"""The figures of a sweep's sample or cases, and of the points that have no result."""

import math

import numpy as np
import seaborn as sns
import xarray as xr
from matplotlib.axes import Axes

from creditsweep.modelling import drawing
from creditsweep.modelling.drawing import PALETTE, label, panels, plain, shown, subtitle
from creditsweep.presentation.figures.theme import Drawn
from creditsweep.presentation.figures.view import View

_MOST_DRAWS = 3000
_MOST_PARAMETERS = 8
_MOST_NAMED_CASES = 40
_MOST_STATUSES = 2 * 10**7  # that are read for the map


def scatter(view: View) -> Drawn | None:
    """Each quantity against each parameter of a sample, or of a long table of cases."""
    if not view.show or not view.rows or _few_cases(view):
        return None
    part = view.along(view.rows)
    size = part.sizes[view.rows]
    # A sample is even from its start, and a table may be sorted.
    step = 1 if view.rows == "sample" else -(-size // _MOST_DRAWS)
    part = part.isel({view.rows: slice(0, _MOST_DRAWS * step, step)})
    inputs = [c for c in part.coords.values() if c.dims == (view.rows,) and c.name != view.rows]
    if not (inputs := inputs[:_MOST_PARAMETERS]):
        return None
    title, rows = plain(part.attrs["title"], 150), len(view.show)
    figure, cells = panels(title, rows, len(inputs), sharex="col", sharey="row")
    figure.set_size_inches(max(6.5, 2.1 * len(inputs) + 1), 2.1 * rows + 1.6)
    failed = part["status"].values != 0
    for values, row in zip(view.quantities(part), cells.reshape(rows, -1), strict=True):
        for ax, parameter in zip(row, inputs, strict=True):
            x = shown(parameter)
            ax.plot(x, shown(values), ".", ms=3, alpha=0.4, mew=0, rasterized=True)
            if failed.any():
                edge = {"transform": ax.get_xaxis_transform(), "color": PALETTE[3]}
                ax.plot(x[failed], np.full(failed.sum(), 0.02), "|", label="No result", **edge)
            drawing.mark_calibration(ax, parameter)
            ax.set(xlabel=label(parameter, 20), ylabel=label(values, 26))
            ax.label_outer()
    note = f"{len(failed):,} of {size:,} points are drawn. {view.holding(view.rows)}"
    subtitle(figure, note)
    drawing.legend_below(figure, cells)
    return Drawn(figure, f"Each quantity against each parameter. {note}")


def cases(view: View) -> Drawn | None:
    """Each quantity at each of a few cases, or at a sweep's only point."""
    if not view.show or not (_few_cases(view) if view.rows else not view.axes):
        return None
    part = view.along("case") if view.rows else view.along().expand_dims(case=["this point"])
    names = [plain(name, 40) for name in part["case"].values]
    figure, cells = panels(plain(part.attrs["title"], 150), 1, len(view.show), sharey=True)
    figure.set_size_inches(max(6.5, 2.6 * len(cells) + 2), 0.3 * len(names) + 2.3)
    meanings = part["status"].attrs["flag_meanings"].split()
    for ax, values in zip(cells, view.quantities(part), strict=True):
        ax.plot(shown(values), range(len(names)), "o", ms=7)
        for row, code in enumerate(part["status"].values):
            if code:
                where = {"transform": ax.get_yaxis_transform(), "ha": "center", "va": "center"}
                words = f"No result: {meanings[code].replace('_', ' ')}"
                ax.text(0.5, row, drawing.wrap(words, 40), color="0.4", size="small", **where)
        ax.set(xlabel=label(values, 26), ylim=(len(names) - 0.5, -0.5))
        ax.set_yticks(range(len(names)), names)
    subtitle(figure, note := view.holding("case"))
    return Drawn(figure, f"Each quantity in each case. {note}")


def statuses(view: View) -> Drawn | None:
    """How many points have each status, and where in the grid the solved ones lie."""
    status, note = view.dataset["status"], ""
    while status.size > _MOST_STATUSES:
        status = status.isel({max(status.dims, key=status.sizes.__getitem__): slice(0, None, 2)})
        note = f"Counted on an even subset of {status.size:,} points."
    status = status.load()
    if view.show and not status.any():
        return None
    figure, cells = panels("Which points have a result?", 1, 1 + (len(view.axes) > 1))
    figure.set_figwidth(4.6 * len(cells) + 2)
    _count(cells[0], status)
    if len(view.axes) > 1:
        x, y = view.axes[:2]
        share = (status == 0).mean([d for d in status.dims if d not in (x, y)]).transpose(y, x)
        share = share.isel({d: np.isfinite(share[d].values) for d in (x, y)})
        share.attrs = {"long_name": "points with a result", "display_units": "percent"}
        drawing.heat_map(cells[1], share, cmap="cividis", vmin=0, vmax=100)
        drawing.legend_below(figure, cells)
    subtitle(figure, note)
    return Drawn(figure, f"Points by status. The model's page says what each means. {note}")


def _count(ax: Axes, status: xr.DataArray) -> None:
    meanings = status.attrs["flag_meanings"].split()
    every = ((name.replace("_", " "), int((status == i).sum())) for i, name in enumerate(meanings))
    counts = {name: count for name, count in every if count}
    sns.barplot(x=list(counts.values()), y=list(counts), color=PALETTE[0], width=0.6, ax=ax)
    ax.bar_label(ax.containers[0], fmt="{:,.0f}", padding=3)  # type: ignore[arg-type]
    ax.locator_params("x", nbins=4, integer=True)
    ax.set(xlabel="Points", xlim=(0, math.ceil(1.25 * max(counts.values()))))


def _few_cases(view: View) -> bool:
    return view.rows == "case" and view.dataset.sizes["case"] <= _MOST_NAMED_CASES
