"""The figures of a Dynare file's sweep. They need only the result."""

import json
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from creditsweep.modelling import drawing
from creditsweep.modelling.colours import PALETTE, ramp, style
from creditsweep.modelling.drawing import Slices
from creditsweep.modelling.exhibits import SweepFigure

_LOOKS: dict[str, tuple[str, Any]] = {
    "ok": ("Unique stable solution", "#b8dcf0"),
    "indeterminate": ("Indeterminate", PALETTE[1]),
    "no_stable_solution": ("No stable solution", "#7a2e5c"),
    "no_steady_state": ("No steady state", "0.45"),
}
_OTHER_COLOURS = (PALETTE[2], PALETTE[8], PALETTE[5], PALETTE[0], PALETTE[3], "0.1")
_MOST_SHOCKS, _MOST_VARIABLES, _MOST_LINES = 4, 4, 5


def determinacy(result: xr.Dataset) -> Figure | None:
    """Over the two parameters that most decide the status."""
    slices = Slices(result)
    meanings = result["status"].attrs["flag_meanings"].split()
    looks = [
        _LOOKS.get(name) or (drawing.capitalised(name.replace("_", " ")), _OTHER_COLOURS[i % 6])
        for i, name in enumerate(meanings)
    ]
    free = _deciding_axes(slices) or ([slices.rows] if slices.rows else [])
    status = slices.along(*free)["status"]
    columns = [x for x in status.coords.values() if x.dims and x.dtype.kind in "iuf"]
    columns = [x for x in columns if x.name != slices.rows and np.isfinite(x).all()]
    if not columns or (len(free) < 2 and not status.any()):
        return None
    figure, (ax,) = drawing.panels("Where is there a unique stable solution?")
    if len(free) == 2:
        colours = ListedColormap([colour for _, colour in looks])
        codes = status.transpose(*free[::-1]).astype(float)
        drawing.heat_map(ax, codes, False, cmap=colours, vmin=-0.5, vmax=len(looks) - 0.5)
        for code in np.unique(status):
            ax.fill([], [], label=looks[code][0], color=looks[code][1])
        figure.set_figheight(5.2)
    else:
        _dots(ax, status, columns, looks)
    drawing.legend_below(figure, [ax])
    drawing.subtitle(figure, slices.holding(*free))
    return figure


def _deciding_axes(slices: Slices) -> list[str]:
    if len(slices.axes) <= 2:
        return slices.axes
    status = slices.dataset["status"]
    few = {d: slices.spread(d, 5 if len(status.dims) < 9 else 2) for d in map(str, status.dims)}
    probe = status.isel({d: sorted(positions) for d, positions in few.items()})
    sway = {dim: float((probe.max(dim) != probe.min(dim)).mean()) for dim in slices.axes}
    return sorted(sorted(sway, key=lambda dim: -sway[dim])[:2], key=slices.axes.index)


def _dots(
    ax: Axes, status: xr.DataArray, columns: list[xr.DataArray], looks: list[tuple[str, Any]]
) -> None:
    """Along one axis, or over the draws or cases."""
    codes = status.values

    def sway(x: xr.DataArray) -> float:
        gaps = [abs(x.values[codes == code].mean() - x.values.mean()) for code in np.unique(codes)]
        return float(np.dot(gaps, np.unique(codes, return_counts=True)[1]) / (x.std() or 1))

    x, *others = sorted(columns, key=sway, reverse=True)
    present, rows = np.unique(codes, return_inverse=True)
    heights = drawing.shown(others[0]) if others else rows
    for code in present:
        words, colour = looks[code]
        points = drawing.shown(x)[codes == code], heights[codes == code]
        ax.plot(*points, "o", ms=5, color=colour, mec="0.3", mew=0.4, label=words * bool(others))
    ax.set(xlabel=drawing.label(x), ylabel=drawing.label(others[0], 32) if others else "")
    if not others:
        ax.set_yticks(range(len(present)), [looks[code][0] for code in present])
        ax.set_ylim(len(present) - 0.5, -0.5)
        drawing.mark_calibration(ax, x)


def impulse_responses(result: xr.Dataset) -> Figure | None:
    """Of the headline's variables to the shocks that move them most, along the first axis."""
    name = next((n for n in ("impulse_response_", "impulse_response") if n in result.data_vars), "")
    slices = Slices(result)
    if not name or result[name].ndim != result["status"].ndim + 3:
        return None
    variable, shock, period = (str(d) for d in result[name].dims if d not in slices.held)
    free = slices.axes[:1] or [dim for dim, i in slices.held.items() if result.sizes[dim] > 1][:1]
    lines = [{dim: i} for dim in free for i in slices.spread(dim, _MOST_LINES)] or [{}]
    picks = json.loads(result.attrs.get("headline", "[]"))
    every = result[variable].values.tolist()
    shown = [x for pick in picks if (x := pick["at"].get(variable)) in every]
    shown = list(dict.fromkeys(shown + every))[:_MOST_VARIABLES]
    paths = np.array(
        [
            slices.along(**line)[name].sel({variable: shown}).transpose(shock, variable, period)
            for line in lines
        ]
    )
    sizes = np.nan_to_num(np.abs(paths)).max(axis=(0, 3))
    weights = (sizes / (sizes.max(axis=0) + 1e-14)).sum(axis=1)
    if not (shocks := [i for i in np.argsort(-weights)[:_MOST_SHOCKS] if sizes[i].max() > 0]):
        return None

    title = "Responses to a shock of one standard deviation"
    figure, axes = drawing.panels(title, len(shocks), len(shown), sharex=True)
    figure.set_size_inches(max(3.1 * len(shown), 6.5), 2.3 * len(shocks) + 1.4)
    colours = ramp(len(lines)) if slices.axes else [style(i)["color"] for i in range(len(lines))]
    for row, i in zip(axes.reshape(len(shocks), -1), sorted(shocks), strict=True):
        row[0].set_ylabel(drawing.plain(_words(result, shock, i), 24))
        for j, ax in enumerate(row):
            ax.axhline(0, color="0.5", lw=0.8)
            for line, path, colour in zip(lines, paths[:, i, j], colours, strict=True):
                words = "".join(slices.setting(*item) for item in line.items())
                words += " (no result)" * bool(np.isnan(path).all())
                path = np.where(np.abs(path) < 1e-12 * sizes[i].max(), 0.0, path)
                ax.plot(result[period], path, color=colour, label=words or None)
    for top, bottom, x in zip(axes, axes[-len(shown) :], shown, strict=False):
        top.set_title(drawing.plain(_words(result, variable, every.index(x)), 28))
        bottom.set_xlabel(drawing.label(result[period]))
    drawing.legend_below(figure, axes)
    note = "First-order deviations from the steady state, with a row for each shock."
    drawing.subtitle(figure, f"{note} {slices.holding(*free)}")
    return figure


def _words(result: xr.Dataset, dim: str, position: int) -> str:
    """A variable's or a shock's long name, where the file gives one."""
    return str(result.get(f"{dim.rstrip('_')}_long_name", result[dim]).values[position])


SWEEP_FIGURES = (
    SweepFigure("determinacy", "The status of each point.", determinacy),
    SweepFigure("impulse_responses", "First-order impulse responses.", impulse_responses),
)
