"""The figures of a sensitivity analysis: its indices, its conclusions and where these fail."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from creditsweep.modelling import drawing, wording
from creditsweep.modelling.drawing import PALETTE, capitalised, label, panels, shown, subtitle, wrap
from creditsweep.modelling.model import Array
from creditsweep.presentation.figures.points import dots, name_rows, row_inches
from creditsweep.presentation.figures.theme import Drawn
from creditsweep.presentation.figures.view import View
from creditsweep.presentation.findings.sensitivities import each
from creditsweep.presentation.terms import share
from creditsweep.sweeps import quantities

_MOST_DRAWS = 2500
_MOST_REGIONS = 6
_ORDERS = {"first_order": "Alone (first order)", "total_order": "With interactions (total)"}
_GIVEN = {"solved_first_order": "Alone, among the solved points"}
_COLOURS = {"Holds": PALETTE[9], "Fails": PALETTE[3], "Solved": PALETTE[2], "No result": "0.2"}
_CAUTION = (
    "Where points fail there are no Sobol indices. Those among the solved points can credit a "
    "parameter that only decides what solves."
)


def indices(view: View) -> Drawn | None:
    """Sobol indices. Where points fail, those among the solved ones, and those of failure."""
    result = view.result
    parameters = [str(x) for x in np.atleast_1d(result.get("parameter_description", []))]
    bars: dict[str, tuple[xr.Dataset, dict[str, str]]] = {}
    for one in each(result, "quantity"):
        known = [n for n in (*_ORDERS, *_GIVEN) if n in one and one[n].notnull().any()]
        names = _GIVEN if known == list(_GIVEN) else _ORDERS
        if set(names) & set(one) and (known or not result.get("unsolved_share", 0)):
            bars[str(one["quantity_description"].item())] = one, names
    if result.get("unsolved_share", 0) and "failure_total_order" in result:
        bars["whether a point fails"] = result, {f"failure_{n}": x for n, x in _ORDERS.items()}
    if not bars or not parameters:
        return None
    columns = 2 if len(bars) == 4 else min(len(bars), 3)
    rows, names_of_rows = math.ceil(len(bars) / columns), _rows(parameters)
    figure, cells = panels(
        view.asked("Which parameters drive the results?"), rows, columns, sharey=True
    )
    height = row_inches(names_of_rows, 0.42) + 1.1
    figure.set_size_inches(max(7, 2.8 * columns + 2.8), rows * height + 1.1)
    for ax, (title, (one, names)) in zip(cells, bars.items(), strict=False):
        _bars(ax, one, {name: words for name, words in names.items() if name in one})
        ax.set(title=drawing.plain(capitalised(title), 32), xlabel="Share of the variance")
        name_rows(ax, names_of_rows)
    for unused in cells[len(bars) :]:
        unused.remove()
    note = "Whiskers are 95% confidence intervals."
    if failed := float(result.get("unsolved_share", 0)):
        note += f" {share(failed)} of the points have no result. {_CAUTION}"
    subtitle(figure, note)
    drawing.legend_below(figure, cells[: len(bars)])
    return Drawn(
        figure, f"The share of each quantity's variance that is due to each parameter. {note}"
    )


def _bars(ax: Axes, one: xr.Dataset, names: Mapping[str, str]) -> None:
    height = 0.76 / len(names)
    for i, (name, words) in enumerate(names.items()):
        values, margin = np.atleast_1d(one[name]), one.get(f"{name}_margin")
        places = np.arange(len(values)) + height * (i - (len(names) - 1) / 2)
        colour = PALETTE[2 if name in _GIVEN else name.endswith("total_order")]
        whiskers = None if margin is None else np.atleast_1d(margin)
        ax.barh(places, values, height, xerr=whiskers, color=colour, label=words)
    if np.isnan(values).all():
        ax.text(0.5, 0.5, "Does not vary", ha="center", transform=ax.transAxes)
    ax.set_xlim(min(0, max(-0.2, ax.get_xlim()[0])), max(1, ax.get_xlim()[1]))


def conclusions(view: View) -> Drawn | None:
    """The shares of the solved points at which each conclusion holds, ties and is reversed."""
    every = each(view.result, "conclusion")
    if not every or "conclusion_share" not in view.result:
        return None
    names = _rows([one["conclusion"].item() for one in every])
    figure, (ax,) = panels(view.asked("How often does each conclusion hold?"))
    figure.set_size_inches(8.5, row_inches(names, 0.6) + 1.8)
    for row, one in enumerate(every):
        start = 0.0
        for words, (part, colour) in _outcomes(one).items():
            if part > 1e-12:
                ax.barh(row, 100 * part, 0.6, left=100 * start, color=colour, label=words)
                look: dict[str, Any] = {"ha": "center", "va": "center", "color": "white"}
                if part < 0.1:  # too narrow for its number, which goes above or below it
                    look |= {"color": "0.15", "size": "small"}
                shift = 0 if part >= 0.1 else 0.4 if "tie" in words else -0.4
                ax.text(100 * (start + part / 2), row + shift, share(part), **look)
                start += part
    ax.set(xlabel="Share of the solved points (%)", xlim=(0, 100))
    name_rows(ax, names)
    note = ""
    if "unsolved_share" in view.result and "sample" in view.result.dims:
        total = view.result.sizes["sample"]
        solved = round(total * (1 - float(view.result["unsolved_share"])))
        note = f"{solved:,} of {total:,} points have a result."
    subtitle(figure, note)
    drawing.legend_below(figure, [ax])
    return Drawn(figure, f"The share of solved points at which each conclusion holds. {note}")


def _outcomes(one: xr.Dataset) -> dict[str, tuple[float, Any]]:
    holds = float(one["conclusion_share"])
    if "conclusion_tie_share" not in one or "conclusion_reversal_share" not in one:
        return {"Holds": (holds, PALETTE[0]), "Does not hold": (1 - holds, PALETTE[3])}
    ties, reversed_ = float(one["conclusion_tie_share"]), float(one["conclusion_reversal_share"])
    failing = max(0, 1 - holds - reversed_)
    return {
        "Holds": (holds - ties + failing, PALETTE[0]),
        "An exact tie, which counts as holding": (ties - failing, PALETTE[9]),
        "An exact tie, which counts as failing": (failing, "0.5"),
        "Is reversed": (reversed_, PALETTE[3]),
    }


def regions(view: View) -> Drawn | None:
    """The draws at which each conclusion fails, or that have no result, with the box that fits."""
    result = view.result
    if not {"sample", "parameter"} <= set(result.dims) or "status" not in result:
        return None
    index = {"sample": wording.spread(result.sizes["sample"], _MOST_DRAWS)}
    solved, boxes = view.at("status", index) == 0, []
    for one in each(result, "conclusion"):
        condition = view.request["conclusions"][name := one["conclusion"].item()]
        needed = {"region_lower", "region_upper", *quantities.outputs_in([condition])}
        if needed <= set(one.variables) and one["region_lower"].notnull().all():
            found = quantities.sides(condition, lambda which: _draws(view, which, index))
            holds, judged = np.ones_like(solved), solved.copy()
            for relation, left, right in found:
                holds &= quantities.RELATIONS[relation](left, right)
                judged &= ~np.isnan(left) & ~np.isnan(right)
            title = f'"{capitalised(name)}" {one["region_description"].item()}'
            boxes.append(
                (title, one, "region", {"Holds": judged & holds, "Fails": judged & ~holds})
            )
    if "failure_region_lower" in result and result["failure_region_lower"].notnull().all():
        title = f"The model {result.attrs.get('failure_region_description', 'fails in the box')}"
        boxes.append((title, result, "failure_region", {"Solved": solved, "No result": ~solved}))
    if not boxes:
        return None
    figure, cells = drawing.sheet(view.asked("Where does it fail?"), min(len(boxes), _MOST_REGIONS))
    figure.set_size_inches(1.15 * figure.get_figwidth(), 1.35 * figure.get_figheight())
    for ax, (title, one, prefix, groups) in zip(cells, boxes, strict=False):
        _region(ax, view, index, one[f"{prefix}_lower"], one[f"{prefix}_upper"], groups)
        ax.set_title(wrap(title, 56 if len(cells) > 1 else 86), size="small")
    size = result.sizes["sample"]
    note = f"{len(solved):,} of {size:,} points are drawn." * (len(solved) < size)
    note += f" {_MOST_REGIONS} of {len(boxes)} regions are drawn." * (len(boxes) > _MOST_REGIONS)
    subtitle(figure, note)
    drawing.legend_below(figure, cells, 5)
    return Drawn(figure, f"{'. '.join(box[0] for box in boxes)}. {note}")


def _draws(view: View, which: quantities.Checked, index: Mapping[str, Array]) -> Array:
    return view.at(view.quantity(which["output"], which["at"]), index)


def _region(
    ax: Axes,
    view: View,
    index: Mapping[str, Array],
    lower: xr.DataArray,
    upper: xr.DataArray,
    groups: Mapping[str, Array],
) -> None:
    """The two parameters that the box narrows most. It may also limit a third."""
    draws = [view.coordinate(str(name), index) for name in lower["parameter"].values]
    ends = [
        np.clip([low, high], x.values.min(), x.values.max())
        for x, low, high in zip(draws, lower.values, upper.values, strict=True)
    ]
    kept = [
        ((low <= x) & (x <= high)).values.mean() for x, (low, high) in zip(draws, ends, strict=True)
    ]
    across, up = [*np.argsort(kept, kind="stable"), 0][:2]
    x, y = shown(draws[across]), shown(draws[up])
    for words, chosen in groups.items():
        ax.plot(
            x[chosen],
            y[chosen],
            color=_COLOURS[words],
            label=words,
            **{**dots(len(x)), "alpha": 0.7},
        )
    (left, right), (bottom, top) = (ends[i] * wording.scale(draws[i]) for i in (across, up))
    look: dict[str, Any] = {"fill": False, "ec": "black", "lw": 1.6, "zorder": 3}
    ax.add_patch(Rectangle((left, bottom), right - left, top - bottom, label="The box", **look))
    ax.set(xlabel=label(draws[across]), ylabel=label(draws[up], 32))


def _rows(names: list[str]) -> list[str]:
    return drawing.distinct(map(capitalised, names), 36)
