"""The figures of a sensitivity analysis, a calibration and a comparison."""

import math

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from creditsweep.modelling import drawing
from creditsweep.modelling.drawing import PALETTE, label, panels, plain, shown, subtitle, wrap
from creditsweep.presentation.figures.theme import Drawn


def indices(result: xr.Dataset) -> Drawn:
    """Sobol indices, or those of failure where failed points invalidate the design."""
    sets = {"Whether a point fails": (result, "failure_")}
    title = "Which parameters drive the points without a result?"
    if not result["unsolved_share"]:
        title = "Which parameters drive the results?"
        each = (result.isel(quantity=i) for i in range(result.sizes["quantity"]))
        sets = {str(one["quantity_description"].values): (one, "") for one in each}
    columns = min(len(sets), 4)
    rows, count = math.ceil(len(sets) / columns), result.sizes["parameter"]
    figure, cells = panels(title, rows, columns, sharey=True)
    figure.set_size_inches(max(7, 2.7 * columns + 2.6), rows * (0.5 * count + 1.2) + 1.2)
    for ax, (name, (one, prefix)) in zip(cells, sets.items(), strict=False):
        for shift, order in ((-0.19, "first_order"), (0.19, "total_order")):
            words = "Alone (first order)" if shift < 0 else "With interactions (total)"
            margin = one[f"{prefix}{order}_margin"].values
            ax.barh(np.arange(count) + shift, one[prefix + order], 0.38, xerr=margin, label=words)
        if one[prefix + "total_order"].isnull().all():
            ax.text(0.5, 0.5, "Does not vary", ha="center", transform=ax.transAxes)
        ax.set(title=wrap(drawing.capitalised(name), 30), xlabel="Share of the variance")
        _name_rows(ax, result["parameter_description"])
    for unused in cells[len(sets) :]:
        unused.remove()
    note = result.attrs.get("warning", "Whiskers are 95% confidence intervals.")
    subtitle(figure, note)
    drawing.legend_below(figure, cells[: len(sets)])
    return Drawn(figure, f"Sobol indices. {note}")


def conclusions(result: xr.Dataset) -> Drawn | None:
    """The share of solved points at which each conclusion holds."""
    if "conclusion" not in result.dims:
        return None
    shares = result["conclusion_share"]
    figure, (ax,) = panels("How often does each conclusion hold?")
    figure.set_figheight(0.5 * len(shares) + 1.7)
    ax.bar_label(ax.barh(range(len(shares)), shown(shares), 0.6), fmt="%.1f%%", padding=3)
    ax.set(xlabel=label(shares), xlim=(0, 112), xticks=range(0, 101, 20))
    _name_rows(ax, result["conclusion"])
    solved = int((result["status"] == 0).sum())
    subtitle(figure, note := f"{solved:,} of {result['status'].size:,} points have a result.")
    return Drawn(figure, f"The share of solved points at which each conclusion holds. {note}")


def fit(result: xr.Dataset) -> Drawn:
    """A calibration's errors, and where each estimate lies within its bounds."""
    figure, (left, right) = panels(f"Our calibration of {result.attrs['model']}", 1, 2)
    figure.set_size_inches(12, 0.45 * max(result.sizes["moment"], result.sizes["parameter"]) + 2.2)
    errors = 100 * (result["fitted"] - result["target"]) / result["scale"]
    bars = left.barh(range(len(errors)), errors, 0.6)
    pairs = zip(result["fitted"].values, result["target"].values, strict=True)
    left.secondary_yaxis("right").set_ticks(
        range(len(bars)), [f"{ours:.4g} for {target:.4g}" for ours, target in pairs]
    )
    reach = max(1, 1.1 * np.nan_to_num(np.abs(errors)).max())
    left.axvline(0, color="0.2", lw=1)
    left.set(xlabel="Error (% of the target's scale)", xlim=(-reach, reach), title="Fit")
    _name_rows(left, result["moment_description"])
    low, high, known = result["lower_bound"], result["upper_bound"], result["identified"] == 1
    place, rows = ((result["estimate"] - low) / (high - low)).values, np.arange(len(low))
    for chosen, words, fill in ((known, "Identified", None), (~known, "Not identified", "white")):
        if chosen.any():
            style = {"color": PALETTE[0], "mfc": fill, "ms": 8, "clip_on": False}
            right.plot(place[chosen], rows[chosen], "o", label=words, **style)
    texts = [f"{x:.4g}" for x in result["estimate"].values]
    right.secondary_yaxis("right").set_ticks(rows, texts)
    right.set(title="Estimates", xlim=(-0.05, 1.05))
    right.set_xticks([0, 1], ["lower bound", "upper bound"])
    _name_rows(right, result["parameter_description"])
    note = f"Loss {float(result['loss']):.4g}, from {float(result['start_loss']):.4g} at the start."
    subtitle(figure, note := f"{note} {result.attrs.get('warning', '')}")
    drawing.legend_below(figure, [right])
    return Drawn(figure, f"The fit to each target, and our estimates. {note}")


def side_by_side(result: xr.Dataset) -> Drawn:
    """Lending above fragility, with a column for each model."""
    names = [str(dim).removesuffix("_instrument") for dim in result.coords]
    figure, cells = panels(result.attrs["title"], 2, len(names), sharex="col")
    figure.set_size_inches(max(6.5, 3.2 * len(names)), 6.8)
    for name, column in zip(names, cells.reshape(2, -1).T, strict=True):
        dim = f"{name}_instrument"
        part = result.sortby(dim)
        x, failed = shown(part[dim]), part[f"{name}_status"].values != 0
        for ax, measure, colour in zip(column, ("lending", "fragility"), (0, 3), strict=True):
            values = part[f"{name}_{measure}"]
            ax.plot(x, shown(values), color=PALETTE[colour], label=measure.capitalize())
            drawing.shade_unsolved(ax, x, failed)
            drawing.mark_calibration(ax, part[dim])
            ax.set_ylabel(label(values, 32))
        paper = plain(part[dim].attrs["paper"].partition(")")[0], 45)
        column[0].set_title(wrap(plain(name) + (f"\n{paper})" if "(" in paper else ""), 28))
        column[1].set_xlabel(label(part[dim], 28))
    figure.align_labels()
    subtitle(figure, plain(result.attrs["comment"], 1000))
    drawing.legend_below(figure, cells)
    return Drawn(figure, result.attrs["comment"])


def _name_rows(ax: Axes, names: xr.DataArray) -> None:
    labels = [wrap(plain(drawing.capitalised(str(name)), 90), 36) for name in names.values]
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.grid(False, axis="y")
