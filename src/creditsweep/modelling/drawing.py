"""Plotting helpers that the models' figures and the general ones share.

They read labels, percent scaling and the calibration from a result's attributes. The theme is set
by whoever asks for the figure.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from creditsweep.modelling.canvas import Canvas
from creditsweep.modelling.colours import (
    DASHES,
    PALETTE,
    REGIMES,
    UNSOLVED,
    colour_scale,
    is_noise,
    ramp,
    style,
)
from creditsweep.modelling.labels import breadth, distinct, label, plain, setting, value, wrap
from creditsweep.modelling.model import Array
from creditsweep.modelling.slices import Slices, is_off_calibration
from creditsweep.modelling.wording import capitalised, number, scale, spread

# What a model's figures need from the modules beside this one.
__all__ = ["DASHES", "PALETTE", "REGIMES", "UNSOLVED", "Slices", "capitalised", "distinct", "label"]
__all__ += ["plain", "ramp", "scale", "setting", "spread", "style", "value", "wrap"]

_TITLE_CHARACTERS, _LEGEND_CHARACTERS = 9.3, 13  # an inch
_MOST_STRETCHES = 30
_STAR: dict[str, Any] = {"marker": "*", "ms": 13, "mfc": "white", "mec": "black", "ls": ""}
_RULE: dict[str, Any] = {"color": "0.35", "ls": ":", "lw": 1.2}


def panels(title: str, rows: int = 1, columns: int = 1, **options: Any) -> tuple[Figure, Array]:
    """A titled figure and its axes as a flat array. `options` go to `Figure.subplots`."""
    width = max(4.2 * columns, 7.2)
    figure = Canvas(figsize=(width, 3.1 * rows + 1.1), layout="constrained")
    figure.suptitle(wrap(title, int(_TITLE_CHARACTERS * width)), fontweight="bold")
    return figure, figure.subplots(rows, columns, squeeze=False, **options).ravel()


def sheet(title: str, count: int, **options: Any) -> tuple[Figure, Array]:
    """So many panels, in rows of three, or two by two if there are four."""
    columns = 2 if count == 4 else min(count, 3)
    figure, axes = panels(title, -(-count // columns), columns, **options)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def subtitle(figure: Figure, text: str) -> None:
    """Put a note in small type under a figure's title, and make room for it."""
    width, height = figure.get_size_inches()
    note = wrap(" ".join(text.split()), int(14.5 * width))
    title = wrap(" ".join(figure.get_suptitle().split()), int(_TITLE_CHARACTERS * width))
    lines = len(note.splitlines())
    figure.set_figheight(height + 0.2 * (lines + title.count("\n")))
    heading = figure.suptitle(title + "\n" * lines, fontweight="bold")
    look: dict[str, Any] = {"ha": "center", "va": "bottom", "size": "small", "color": "0.3"}
    figure.add_artist(Annotation(note, (0.5, 0), xycoords=heading, linespacing=1.4, **look))


def shown(array: xr.DataArray) -> Array:
    """The values as they appear on an axis."""
    return array.values * scale(array)


def legend_below(figure: Figure, axes: Iterable[Axes], columns: int = 4, title: str = "") -> None:
    """One legend under the panels, with each label once, in as many columns as fit."""
    entries: dict[str, Any] = {}
    for ax in axes:
        for handle, text in zip(*ax.get_legend_handles_labels(), strict=True):
            entries.setdefault(wrap(text, 70), handle)
        if legend := ax.get_legend():
            legend.remove()
    if not entries:
        return
    room = _LEGEND_CHARACTERS * figure.get_figwidth()
    widths = sorted((breadth(text) + 8 for text in entries), reverse=True)
    columns = max(1, min(columns, int((np.cumsum(widths) <= room).sum())))
    lines = -(-sum(1 + text.count("\n") for text in entries) // columns) + bool(title)
    figure.set_figheight(figure.get_figheight() + 0.21 * max(0, lines - 2))
    place: dict[str, Any] = {"loc": "outside lower center", "ncols": columns}
    legend = figure.legend(entries.values(), entries, title=wrap(title, int(room)) or None, **place)
    for line in legend.get_lines():  # the dots of a crowded scatter would be too faint here
        line.set(markersize=max(line.get_markersize(), 4.5), alpha=None)


def mark_calibration(ax: Axes, axis: xr.DataArray) -> None:
    """A vertical line at the preset's value of a swept parameter, if that is within the axis."""
    if (x := _calibration(axis)) is not None:
        ax.axvline(x, label="Calibration", **_RULE)


def shade_unsolved(
    ax: Axes, x: Array, unsolved: Array, text: str = "No result", height: float = 1
) -> None:
    """Grey the stretches of a sorted axis that have no result, up to a share of the panel."""
    edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    stretches = edges[np.diff(unsolved, prepend=False, append=False)].reshape(-1, 2)
    if len(stretches) > _MOST_STRETCHES:
        where: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "label": text}
        ax.vlines(x[unsolved], 0, height, color=UNSOLVED, lw=1, zorder=1, **where)
        return
    for left, right in stretches:
        ax.axvspan(left, right, ymax=height, label=text, color=UNSOLVED, lw=0)


def heat_map(
    ax: Axes, values: xr.DataArray, colour_bar: bool = True, star: bool = True, **options: Any
) -> None:
    """Draw `values[y, x]` with a colour bar, grey cells for NaN and a star at the calibration.

    There is no star if another parameter is held away from the preset's value. `options` go to
    `pcolormesh`. The grey and the star have labels for `legend_below`.
    """
    values = values.sortby([dim for dim in values.dims if values[dim].dtype.kind in "biuf"])
    y, x = (values[dim] for dim in values.dims)
    z = shown(values)
    finite = z[np.isfinite(z)]
    edges = _edges(ax, "x", x), _edges(ax, "y", y)
    mesh = ax.pcolormesh(*edges, z, rasterized=True, **options or colour_scale(z))
    ax.set(xlabel=label(x), ylabel=label(y, 32), facecolor=UNSOLVED)
    ax.grid(False)
    if colour_bar:
        bar = ax.figure.colorbar(mesh, ax=ax, label=label(values, 32))
        if finite.size and is_noise(finite.min(), finite.max()):
            constant = 0 if is_noise(0, finite[0]) else finite[0]
            bar.set_ticks([constant], labels=[number(constant)])
    if finite.size < z.size:
        ax.fill([], [], color=UNSOLVED, label="No result")
    across, up = _calibration(x), _calibration(y)
    held = (point for point in values.coords.values() if not point.dims)
    if star and across is not None and up is not None and not any(map(is_off_calibration, held)):
        ax.plot(across, up, label="Calibration", clip_on=False, **_STAR)


def is_geometric(x: Array) -> bool:
    """Whether some sorted values, over a wide range, are far more even on a log scale."""
    if len(x) < 3 or x[0] <= 0 or x[-1] <= 8 * x[0]:
        return False
    steps, log_steps = np.diff(x), np.diff(np.log(x))
    return bool(2 * log_steps.max() * steps.min() < steps.max() * log_steps.min())


def _edges(ax: Axes, which: str, axis: xr.DataArray) -> Array:
    """The edges of a map's cells along one side, halfway between the values."""
    if axis.dtype.kind not in "biuf":
        getattr(ax, f"set_{which}ticks")(range(axis.size), distinct(axis.values, 16))
        return np.arange(axis.size + 1) - 0.5
    x = shown(axis)
    if geometric := is_geometric(x):
        ax.set(**{f"{which}scale": "log"})
        x = np.log(x)
    steps = np.diff(x) if len(x) > 1 else np.ones(1)
    edges = np.append(x[0] - steps[0] / 2, x + np.append(steps, steps[-1])[: len(x)] / 2)
    return np.exp(edges) if geometric else edges


def _calibration(axis: xr.DataArray) -> float | None:
    if (x := axis.attrs.get("calibration")) is None:
        return None
    return float(x * scale(axis)) if axis.values.min() <= x <= axis.values.max() else None
