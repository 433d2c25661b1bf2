"""The figures of a user's sweep of `bank_risk`."""

from typing import Any

import numpy as np
import seaborn as sns
import xarray as xr
from matplotlib.figure import Figure

from creditsweep import drawing
from creditsweep.drawing import label, shown
from creditsweep.exhibits import SweepFigure

_REQUIREMENT = "capital_requirement"
_PLANE = ("discount_factor", "issuance_cost_scale")
_MOST_LINES = 5
_MOST_COLUMNS = 3


def _axes(result: xr.Dataset) -> list[str]:
    """The grid axes with several values; none for a sample or a table of cases."""
    dims = [str(d) for d in result.status.dims]
    grid = not {"sample", "case"} & set(dims)
    return [d for d in dims if result.sizes[d] > 1] if grid else []


def _hold_others(result: xr.Dataset, kept: list[str]) -> tuple[xr.Dataset, str]:
    """The slice with the other axes nearest the calibration, and a line that says where."""
    nearest = {}
    for d in result.status.dims:
        if d not in kept:
            x = result[d]
            target = x.attrs.get("calibration", np.inf)
            nearest[d] = int(np.argmin(abs(x.values - target) if target < np.inf else -x.values))
    part = result.isel(nearest).sortby(kept)
    where = ", ".join(f"{d} = {float(part[d]):g}" for d in nearest)
    return part, f"\nat {where}" if where else ""


def _some(result: xr.Dataset, axis: str | None, most: int) -> list[tuple[str, xr.Dataset]]:
    """Up to `most` evenly spaced slices along an axis, each with its label."""
    if axis is None:
        return [("", result)]
    size = result.sizes[axis]
    positions = np.linspace(0, size - 1, min(size, most)).round().astype(int)
    slices = [result.isel({axis: i}) for i in positions]
    return [(f"{label(part[axis], 80)}: {shown(part[axis]):g}", part) for part in slices]


def _requirement(result: xr.Dataset) -> Figure | None:
    swept = _axes(result)
    outputs = [name for name in ("welfare_gain", "default_probability") if name in result]
    if _REQUIREMENT not in swept or not outputs:
        return None
    others = [d for d in swept if d != _REQUIREMENT][:2]
    result, where = _hold_others(result, [_REQUIREMENT, *others])
    hue, across = [*others, None, None][:2]
    columns = _some(result.sel(regime="market"), across, _MOST_COLUMNS)
    title = "What a capital requirement does to the market bank" + where
    figure, axes = drawing.panels(title, len(outputs), len(columns))
    x = result[_REQUIREMENT]
    for panel, (heading, column) in zip(axes.reshape(len(outputs), -1).T, columns, strict=True):
        panel[0].set_title(drawing.wrap(heading, 44))
        lines = _some(column, hue, _MOST_LINES)
        colours = sns.color_palette("viridis", len(lines))
        for ax, name in zip(panel, outputs, strict=True):
            for (text, line), colour in zip(lines, colours, strict=True):
                ax.plot(shown(x), shown(line[name]), ".-", lw=1.1, ms=4, color=colour, label=text)
                if len(failed := shown(x)[line.status.values != 0]):
                    edge = {"transform": ax.get_xaxis_transform(), "label": "No result"}
                    ax.plot(failed, np.full(len(failed), 0.03), "x", color="0.5", **edge)
            drawing.mark_calibration(ax, x)
            ax.set(xlabel=label(x), ylabel=label(result[name], 30))
    drawing.legend_below(figure, axes, columns=len(columns))
    return figure


def _cost_of_equity(result: xr.Dataset) -> Figure | None:
    if not set(_PLANE) <= set(_axes(result)) or "capital_ratio" not in result:
        return None
    result, where = _hold_others(result, list(_PLANE))
    views = [
        (name, regime)
        for name, regimes in (
            ("capital_ratio", ("market", "planner")),
            ("default_probability", ("planner",)),
            ("years_to_rebuild", ("market",)),
        )
        for regime in regimes
        if name in result
    ]
    rows = 2 if len(views) == 4 else 1
    title = "How much capital is right turns on the cost of equity" + where
    figure, axes = drawing.panels(title, rows, len(views) // rows)
    ratios = shown(result.capital_ratio)
    for ax, (name, regime) in zip(axes, views, strict=True):
        options: dict[str, Any] = {"cmap": "viridis"}
        if name == "capital_ratio" and np.isfinite(ratios).any():
            options |= {"vmin": np.nanmin(ratios), "vmax": np.nanmax(ratios)}
        drawing.heat_map(ax, result[name].sel(regime=regime).transpose(*_PLANE[::-1]), **options)
        scales = result.issuance_cost_scale.values
        if scales[-1] > 30 * scales[0]:
            ax.set(yscale="log", ylim=(scales[0], scales[-1]))
            ax.yaxis.set_major_formatter("{x:g}")
        ax.set_title(regime.capitalize())
    drawing.legend_below(figure, axes)
    return figure


SWEEP_FIGURES = (
    SweepFigure(
        "requirement",
        "Welfare and default risk along the capital requirement. Colours and columns are up to "
        "five and three values of the next two axes. A jump is real: the bank moves to a level of "
        "capital at which it never fails.",
        _requirement,
    ),
    SweepFigure(
        "cost_of_equity",
        "The bank and the planner over the discount factor and the scale of equity issuance. "
        "Choi (2024) reports 8% capital for the bank, 11% for the planner and 7 years to rebuild.",
        _cost_of_equity,
    ),
)
