"""Quantities against one axis at a time: lines, bands over a sample, and frontiers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from creditsweep.modelling import drawing, wording
from creditsweep.modelling.canvas import in_digits
from creditsweep.modelling.drawing import PALETTE, label, shown
from creditsweep.modelling.model import Array
from creditsweep.presentation.figures.theme import Drawn
from creditsweep.presentation.figures.view import View
from creditsweep.presentation.summary import quantiles
from creditsweep.presentation.terms import Term

_MOST_AXES = 7
_MOST_ALONG_AXIS = 1000
_MOST_NAMED, _MOST_SERIES = 16, 100  # with more than the first, only the extremes are named
_MOST_BANDS = 4
_MOST_FRONTIERS = 5
_MOST_TICKS, _TICK_CHARACTERS = 6, 22  # along a narrow panel


def lines(view: View) -> Drawn | None:
    """Each quantity along each axis. Over a sample, it is the change within each draw."""
    return _along_each(view, paired=_is_paired(view))


def levels(view: View) -> Drawn | None:
    """The bands of the levels whose changes `lines` shows."""
    return _along_each(view, paired=False) if _is_paired(view) else None


def frontier(view: View) -> Drawn | None:
    """A policy's objective and instruments against the limit of a constraint."""
    if not view.request.get("frontier") or "limit" not in view.numeric or not view.show:
        return None
    terms = sorted(view.show, key=lambda term: term.name != "objective")
    influence = view.influence(terms[0])
    others = sorted(set(view.numeric) - {"limit"}, key=lambda dim: (-influence[dim], dim))
    series = next(iter([*view.labelled, *others]), None)
    caption = "The best that can be reached at each limit, and the setting that reaches it."
    return _figure(view, terms, ["limit"], series, False, caption)


def is_frontier_alone(view: View) -> bool:
    """Whether the frontier shows every point, so that lines and maps would repeat it."""
    others = [view.result.sizes[dim] for dim in view.varying if dim != "limit"]
    is_few = len(others) < 2 and sum(others) <= _MOST_FRONTIERS
    return bool(view.request.get("frontier")) and "limit" in view.numeric and is_few


def tick(ax: Axes, which: str, axis: xr.DataArray) -> None:
    """A few ticks, which are the values if those are few, on a log scale if that suits them."""
    if axis.dtype.kind not in "biuf" or not axis.size:
        return
    values, set_ticks = np.sort(shown(axis)), getattr(ax, f"set_{which}ticks")
    if is_log := drawing.is_geometric(values):
        ax.set(**{f"{which}scale": "log"})
    gaps = np.diff(np.log(values) if is_log else values)
    words = [in_digits(x) for x in values[: _MOST_TICKS + 1]]
    if wording.name(axis).startswith(wording.SWITCH) and axis.size == 2:
        set_ticks([0, 1], ["no", "yes"])
    elif (
        len(set(words)) == axis.size <= _MOST_TICKS
        and (gaps >= gaps.sum() * max(map(len, words)) / _TICK_CHARACTERS).all()
    ):
        set_ticks(values, words)
    elif not is_log:
        ticks = MaxNLocator(5, steps=[1, 2, 5, 10], integer=axis.dtype.kind == "i")
        getattr(ax, f"{which}axis").set_major_locator(ticks)


def _is_paired(view: View) -> bool:
    levels = any("effect" not in term.attrs for term in view.show)
    return view.has_draws and levels and view.kind == "sweep"


def _along_each(view: View, paired: bool) -> Drawn | None:
    if not view.numeric or not view.show:
        return None
    axes = list(dict.fromkeys(d for d in (view.x, view.y, *view.numeric) if d in view.numeric))
    note = ""
    if len(axes) > _MOST_AXES:
        total = {d: sum(view.influence(term)[d] for term in view.show) for d in axes}
        least = sorted(axes, key=lambda d: (d not in (view.x, view.y), -total[d]))[_MOST_AXES:]
        axes = [dim for dim in axes if dim not in least]
        note = (
            f"Not drawn, as mattering least: {wording.listed(view.named(d).words for d in least)}."
        )
    series = next(iter(view.labelled), None)
    return _figure(view, view.show, axes, series, paired, "Each quantity as one axis varies.", note)


def _figure(
    view: View,
    terms: Sequence[Term],
    axes: Sequence[Any],
    series: str | None,
    paired: bool,
    caption: str,
    note: str = "",
) -> Drawn:
    if len(axes) == 1:
        figure, cells = drawing.sheet(view.title, len(terms))
    else:
        figure, cells = drawing.panels(view.title, len(terms), len(axes), sharey="row")
        figure.set_size_inches(max(6.5, 2.3 * len(axes) + 1.2), 2.1 * len(terms) + 1.6)
    most = {series: _MOST_SERIES if series in view.labelled else _MOST_FRONTIERS} if series else {}
    for column, dim in enumerate(axes):
        index = view.index({**most, dim: _MOST_ALONG_AXIS})
        x, looks = view.coordinate(dim, index), _looks(view, series, index)
        for row, term in enumerate(terms):
            ax = cells[row * len(axes) + column]
            drawn = _panel(ax, view, term, index, x, looks, paired and "effect" not in term.attrs)
            drawing.mark_calibration(ax, x)
            tick(ax, "x", x)
            if len(axes) == 1 or row == len(terms) - 1:
                ax.set_xlabel(label(x, 24 if len(axes) > 1 else 38))
            else:
                ax.tick_params(labelbottom=False)
            if not column:
                ax.set_ylabel(label(view.described(drawn), 24 if len(axes) > 1 else 32))
    notes = [note, view.note(*axes[: len(axes) == 1], *most, others=True)]
    if view.has_draws:
        change = " of the change within each draw, from the value marked ◆," * paired
        notes.insert(0, f"Median and 5% to 95%{change} over {view.draws_note(index)}.")
    if series in view.labelled and len(looks) < view.result.sizes[series]:
        notes.append(f"{len(looks)} of {view.result.sizes[series]:,} {series}s are drawn.")
    drawing.subtitle(figure, note := " ".join(filter(None, notes)))
    title = label(view.coordinate(series, {}), 80) if series in view.numeric else ""
    drawing.legend_below(figure, cells, 5, title)
    figure.align_ylabels()
    return Drawn(figure, f"{caption} {note}")


def _looks(view: View, series: str | None, index: Mapping[str, Array]) -> list[dict[str, Any]]:
    """The style and the label of each line."""
    if not series:
        return [{"color": PALETTE[0], "label": "Median" if view.has_draws else None}]
    names = drawing.distinct((view.name_at(series, i) for i in index[series]), 44)
    if series in view.numeric:
        return [
            {"color": c, "label": n} for c, n in zip(drawing.ramp(len(names)), names, strict=True)
        ]
    return [{**drawing.style(i), "label": name} for i, name in enumerate(names)]


def _panel(
    ax: Axes,
    view: View,
    term: Term,
    index: Mapping[str, Array],
    axis: xr.DataArray,
    looks: list[dict[str, Any]],
    paired: bool,
) -> Term:
    """Draw one quantity along one axis, and return the quantity as it is drawn."""
    x, dim, shape = shown(axis), str(axis.name), (len(looks), axis.size, -1)
    values = view.at(term, index)
    failed = view.failed(index, values).reshape(shape)
    values = values.reshape(shape) * wording.scale(term)
    if paired:
        solved = (~failed).sum((0, 2))
        origin = int(np.abs(index[dim] - view.place[dim]).argmin())
        origin = origin if 2 * solved[origin] > solved.max() else int(solved.argmax())
        values = values - values[:, [origin]]
        ax.plot(x[origin], 0, "D", color="0.15", ms=5, zorder=4)
        words = wording.name(term)
        words = f"{'difference' if 'change' in words else 'change'} in {words}"
        term = replace(term, attrs={**term.attrs, "long_name": words, "effect": "difference"})
    low, middle, high = _band(view, term, index, values)
    marker = "o" if len(x) <= 12 or (failed.any() and len(x) <= 100) else ""
    for i, look in enumerate(_few_named(looks, middle)):
        ax.plot(x, middle[i], marker=marker, ms=3.5, **look)
        if len(looks) <= _MOST_BANDS and (high[i] > low[i]).any():
            text = "5% to 95% of solved draws" if len(looks) == 1 else None
            ax.fill_between(x, low[i], high[i], color=look["color"], alpha=0.22, lw=0, label=text)
    if "effect" in term.attrs:
        ax.axhline(0, color="0.3", lw=0.8, zorder=1.5)
    if view.kind == "optimal_policy" and f"{term.name}_bound" in view.result:
        bound = (np.abs(view.at(f"{term.name}_bound", index)) == 1).reshape(shape).mean(-1) > 0.5
        if bound.any():
            look = {"color": PALETTE[3], "ms": 6, "label": "On a bound of the search"}
            ax.plot(np.broadcast_to(x, bound.shape)[bound], middle[bound], "s", **look)
    none, some = np.all(failed, axis=(0, 2)), np.any(failed, axis=(0, 2))
    drawing.shade_unsolved(ax, x, none, _reason(view, index, none))
    drawing.shade_unsolved(ax, x, some & ~none, "Some points have no result", 0.03)
    return term


def _band(view: View, term: Term, index: Mapping[str, Array], values: Array) -> Array:
    """The lower end, the middle and the upper end, from the draws or from their summary."""
    if "statistic" in term.at and {"5%", "95%"} <= set(known := view.result["statistic"].values):
        ends = [{**term.at, "statistic": list(known).index(end)} for end in ("5%", "95%")]
        low, high = (view.at(replace(term, at=at), index) * wording.scale(term) for at in ends)
        return np.stack([low.reshape(values.shape), values, high.reshape(values.shape)])[..., 0]
    return quantiles(values) if view.has_draws else values[None, ..., 0].repeat(3, 0)


def _few_named(looks: list[dict[str, Any]], lines: Array) -> list[dict[str, Any]]:
    """Of many series, the highest and the lowest keep their colours, and the others are grey."""
    if len(looks) <= _MOST_NAMED:
        return looks
    means = np.ma.masked_invalid(lines).mean(axis=1)
    grey = {"color": "0.7", "lw": 0.7, "zorder": 1.8, "label": "Between the highest and the lowest"}
    return [look if i in (means.argmin(), means.argmax()) else grey for i, look in enumerate(looks)]


def _reason(view: View, index: Mapping[str, Array], none: Array) -> str:
    """The label of a stretch without results. In a policy it may mean that nothing is allowed."""
    if view.kind == "optimal_policy" and "status" in view.result and none.any():
        codes = view.at("status", index)
        names = view.result["status"].attrs["flag_meanings"].split()
        if {names[int(code)] for code in np.unique(codes)} <= {"ok", "infeasible"}:
            return "No setting meets the condition"
    return "No result"
