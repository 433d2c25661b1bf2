"""Plotting helpers that the models' figures and the general ones share.

They read labels, percent scaling and the calibration from a result's attributes. The theme is set
by whoever saves the figure.
"""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
import seaborn as sns
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm
from matplotlib.figure import Figure

from creditsweep.model import Array

PALETTE = sns.color_palette("colorblind")
UNSOLVED = "0.82"
_STAR: dict[str, Any] = {"marker": "*", "ms": 13, "mfc": "white", "mec": "black", "ls": ""}
_RULE: dict[str, Any] = {"color": "0.35", "ls": ":", "lw": 1.2}


def panels(title: str, rows: int = 1, columns: int = 1, **options: Any) -> tuple[Figure, Array]:
    """A titled figure and its axes as a flat array. `options` go to `Figure.subplots`."""
    width = max(4.2 * columns, 6.5)
    figure = Figure(figsize=(width, 3.1 * rows + 1.1), layout="constrained")
    figure.suptitle(wrap(title, int(10 * width)), fontweight="bold")
    return figure, figure.subplots(rows, columns, squeeze=False, **options).ravel()


def wrap(text: str, width: int = 38) -> str:
    """Break each line of a text to a width in characters."""
    return "\n".join(textwrap.fill(line, width) for line in text.splitlines())


def scale(array: xr.DataArray) -> float:
    """The factor from stored values to the values on an axis."""
    return 100.0 if array.attrs.get("display_units") == "percent" else 1.0


def shown(array: xr.DataArray) -> Array:
    """The values as they appear on an axis."""
    return array.values * scale(array)


def label(array: xr.DataArray, width: int = 38) -> str:
    """An axis label in words and units."""
    text = str(array.attrs.get("long_name", array.name))
    units = "%" if scale(array) == 100 else array.attrs.get("units", "1")
    return wrap(text[:1].upper() + text[1:] + ("" if units == "1" else f" ({units})"), width)


def legend_below(figure: Figure, axes: Iterable[Axes], columns: int = 4) -> None:
    """One legend under the panels, with each label once."""
    entries: dict[str, Any] = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
        if legend := ax.get_legend():
            legend.remove()
    if entries:
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)


def mark_calibration(ax: Axes, axis: xr.DataArray) -> None:
    """A vertical line at the preset's value of a swept parameter, if that is within the axis."""
    if (value := _calibration(axis)) is not None:
        ax.axvline(value, label="Calibration", **_RULE)


def heat_map(ax: Axes, values: xr.DataArray, colour_bar: bool = True, **options: Any) -> None:
    """Draw `values[y, x]` with a colour bar, grey cells for NaN and a star at the calibration.

    `options` go to `pcolormesh`. The grey and the star have labels for `legend_below`.
    """
    values = values.sortby(list(values.dims))
    y, x = (values[dim] for dim in values.dims)
    z = shown(values)
    finite = z[np.isfinite(z)]
    signed = finite.size and min(-finite.min(), finite.max()) > 0.02 * np.abs(finite).max()
    if not options:
        options = {"cmap": "vlag", "norm": CenteredNorm()} if signed else {"cmap": "viridis"}
    mesh = ax.pcolormesh(shown(x), shown(y), z, shading="nearest", rasterized=True, **options)
    ax.set(xlabel=label(x), ylabel=label(y, 32), facecolor=UNSOLVED)
    ax.grid(False)
    if colour_bar:
        ax.figure.colorbar(mesh, ax=ax, label=label(values, 32))
    if finite.size < z.size:
        ax.fill([], [], color=UNSOLVED, label="No result")
    star = _calibration(x), _calibration(y)
    if star[0] is not None and star[1] is not None:
        ax.plot(star[0], star[1], label="Calibration", clip_on=False, **_STAR)


def _calibration(axis: xr.DataArray) -> float | None:
    value = axis.attrs.get("calibration")
    inside = value is not None and axis.min() <= value <= axis.max()
    return float(axis.attrs["calibration"] * scale(axis)) if inside else None


def plain(text: object, most: int = 60) -> str:
    """A user's label, cut to length, that matplotlib will neither typeset nor hide."""
    words = " ".join(str(text).split())
    words = words if len(words) <= most else words[: most - 3] + "..."
    return ("\N{ZERO WIDTH SPACE}" if words.startswith("_") else "") + words.replace("$", r"\$")
