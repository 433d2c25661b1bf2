"""Plotting helpers that the models' figures and the general ones share.

They read labels, percent scaling and the calibration from a result's attributes. The theme is set
by whoever saves the figure.
"""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import seaborn as sns
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from creditsweep.modelling.model import Array

PALETTE = sns.color_palette("colorblind")
UNSOLVED = "0.82"
DASHES = ("-", "--", "-.", ":")
REGIMES: dict[str, dict[str, Any]] = {
    "market": {"color": PALETTE[0], "label": "Market"},
    "planner": {"color": PALETTE[1], "label": "Planner", "ls": "--"},
    "regulated": {"color": PALETTE[2], "label": "Regulated", "ls": "-."},
}
_UNITS = {"1": "", "1e9 USD": "billion USD"}  # where a file's units are not a reader's
_SWITCH = "whether "  # how the long name of a switch begins
_MOST_ALONG_AXIS = 1000  # a longer axis is thinned, which no picture can show
_TITLE_CHARACTERS = 9.3  # an inch
_STAR: dict[str, Any] = {"marker": "*", "ms": 13, "mfc": "white", "mec": "black", "ls": ""}
_RULE: dict[str, Any] = {"color": "0.35", "ls": ":", "lw": 1.2}


class Slices:
    """A sweep's result along some of its dimensions, with the others held.

    An axis is held at the value that `at` gives, or else at the one nearest the calibration.
    Slices stay lazy, so nothing reads more of a file than a figure draws.
    """

    def __init__(self, dataset: xr.Dataset, at: Mapping[str, Any] | None = None) -> None:
        dims = [str(dim) for dim in dataset["status"].dims]
        self.dataset = dataset
        self.rows = next((dim for dim in dims if dim in ("sample", "case")), None)
        self.held = {dim: self._position(dim, (at or {}).get(dim)) for dim in dims}
        # The axes of the grid along which something can be drawn.
        self.axes = [d for d in dims if d != self.rows and np.isfinite(dataset[d]).sum() > 1]

    def along(self, *dims: str, **positions: int) -> xr.Dataset:
        """The result along some dimensions, sorted, with every other one held."""
        index: dict[str, Any] = {
            d: i for d, i in {**self.held, **positions}.items() if d not in dims
        }
        for dim in (dim for dim in dims if dim != self.rows):
            values = self.dataset[dim].values
            order = np.argsort(values)[: np.isfinite(values).sum()]
            index[dim] = order[:: -(-len(order) // _MOST_ALONG_AXIS)]
        return self.dataset.isel(index).transpose(*dims, ...)

    def holding(self, *free: str) -> str:
        """Where the dimensions other than `free` are held, as a sentence."""
        held = [self.setting(dim, i) for dim, i in self.held.items() if dim not in free]
        return f"Held at: {'; '.join(held)}." if held else ""

    def setting(self, dim: str, position: int) -> str:
        """One value of a dimension, in words."""
        return setting(self.dataset[dim][position])

    def spread(self, dim: str, most: int) -> list[int]:
        """The positions of a few values from one end of an axis to the other."""
        if dim == self.rows:
            return spread(self.dataset.sizes[dim], most).tolist()
        order = np.argsort(self.dataset[dim].values)
        return order[spread(len(order), most)].tolist()

    def is_calibrated(self, dim: str, position: int) -> bool:
        """Whether a position on an axis has the preset's value."""
        axis = self.dataset[dim]
        return bool(np.isclose(axis[position], axis.attrs.get("calibration", np.nan), atol=0))

    def _position(self, dim: str, chosen: Any) -> int:
        axis = self.dataset[dim]
        if chosen is not None:
            return axis.values.tolist().index(chosen)
        if dim == self.rows:
            return 0
        if "calibration" in axis.attrs:
            return int(np.abs(axis.values - axis.attrs["calibration"]).argmin())
        # A limit that the preset leaves off has no calibration to mark.
        return int(axis.values.argmax()) if axis.max() == np.inf else len(axis) // 2


def spread(size: int, most: int) -> Array:
    """At most so many positions, evenly spaced from the first to the last."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(int)


def panels(title: str, rows: int = 1, columns: int = 1, **options: Any) -> tuple[Figure, Array]:
    """A titled figure and its axes as a flat array. `options` go to `Figure.subplots`."""
    width = max(4.2 * columns, 6.5)
    figure = Figure(figsize=(width, 3.1 * rows + 1.1), layout="constrained")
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
    if not text.strip():
        return
    width, height = figure.get_size_inches()
    note = wrap(text.strip(), int(14.5 * width))
    title = wrap(" ".join(figure.get_suptitle().split()), int(_TITLE_CHARACTERS * width))
    lines = note.count("\n") + 1
    figure.set_figheight(height + 0.17 * lines)
    heading = figure.suptitle(title + "\n" * lines, fontweight="bold")
    style: dict[str, Any] = {"ha": "center", "va": "bottom", "size": "small", "color": "0.3"}
    figure.add_artist(Annotation(note, (0.5, 0), xycoords=heading, linespacing=1.4, **style))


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
    units = _units(array)
    tied = f" ({units})".replace(" ", "\0") if units else ""  # so that no line holds units alone
    return wrap(capitalised(text) + tied, width).replace("\0", " ")


def value(point: xr.DataArray) -> str:
    """One value of a coordinate, in its units."""
    if isinstance(x := point.item(), str):
        return plain(x)
    if point.attrs.get("long_name", "").startswith(_SWITCH):
        return "yes" if x else "no"
    x, units = x * scale(point), _units(point)
    number = f"{x:,.0f}" if 1000 <= abs(x) < 1e12 else f"{x:.4g}"
    return f"{number}%" if units == "%" else f"{number} {units}".strip()


def setting(point: xr.DataArray) -> str:
    """One value of a coordinate, in words and units."""
    words = str(point.attrs.get("long_name", point.name))
    return f"{words.removeprefix(_SWITCH)} = {value(point)}"


def capitalised(text: str) -> str:
    """A text with its first letter in upper case, and the rest as it is."""
    return text[:1].upper() + text[1:]


def _units(array: xr.DataArray) -> str:
    units = "%" if scale(array) == 100 else array.attrs.get("units", "1")
    return _UNITS.get(units, units)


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
    if (x := _calibration(axis)) is not None:
        ax.axvline(x, label="Calibration", **_RULE)


def shade_unsolved(
    ax: Axes, x: Array, unsolved: Array, text: str = "No result", height: float = 1
) -> None:
    """Grey the stretches of a sorted axis that have no result, up to a share of the panel."""
    edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    for left, right in edges[np.diff(unsolved, prepend=False, append=False)].reshape(-1, 2):
        ax.axvspan(left, right, ymax=height, label=text, color=UNSOLVED, lw=0)


def heat_map(
    ax: Axes, values: xr.DataArray, colour_bar: bool = True, star: bool = True, **options: Any
) -> None:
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
    across, up = _calibration(x), _calibration(y)
    if star and across is not None and up is not None:
        ax.plot(across, up, label="Calibration", clip_on=False, **_STAR)


def _calibration(axis: xr.DataArray) -> float | None:
    x = axis.attrs.get("calibration", np.nan)
    return float(x * scale(axis)) if axis.min() <= x <= axis.max() else None


def plain(text: object, most: int = 60) -> str:
    """A user's label, cut to length, that matplotlib will neither typeset nor hide."""
    words = " ".join(str(text).split())
    words = words if len(words) <= most else words[: most - 3] + "..."
    return ("\N{ZERO WIDTH SPACE}" if words.startswith("_") else "") + words.replace("$", r"\$")
