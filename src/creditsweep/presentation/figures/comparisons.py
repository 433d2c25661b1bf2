"""The figure of a comparison."""

import numpy as np
from matplotlib.axes import Axes

from creditsweep.modelling import drawing, wording
from creditsweep.modelling.drawing import PALETTE, label, plain, shown
from creditsweep.modelling.model import Array
from creditsweep.presentation.figures.lines import tick
from creditsweep.presentation.figures.theme import Drawn
from creditsweep.presentation.figures.view import View
from creditsweep.presentation.findings.comparisons import members
from creditsweep.presentation.terms import Term

_COLOURS = {"lending": PALETTE[0], "fragility": PALETTE[3]}
_MOST_ALONG_AXIS = 1000
_SCALES = (
    "Lending is on one relative scale, so a flat line is a small effect. "
    "Fragility and any growth rate have their own scales."
)


def side_by_side(view: View) -> Drawn | None:
    """Lending beside fragility, with a row for each model."""
    parts = {name: View(part.result) for name, part in members(view).items() if part.grid}
    if not parts:
        return None
    figure, cells = drawing.panels(view.title, len(parts), 2)
    figure.set_size_inches(9, 2.05 * len(parts) + 1)
    lending = []
    for (name, part), row in zip(parts.items(), cells.reshape(-1, 2), strict=True):
        (dim,) = part.grid
        index = {dim: part.span(dim, _MOST_ALONG_AXIS)}
        x = part.coordinate(dim, index)
        for ax, (measure, colour) in zip(row, _COLOURS.items(), strict=True):
            if f"{name}_{measure}" not in part.outputs:
                ax.set_axis_off()
                continue
            term = part.quantity(f"{name}_{measure}", {})
            values = part.at(term, index)
            failed, values = part.failed(index, values).ravel(), values.ravel()
            y = part.described(term, values, [dim])
            marker = "o" if x.size <= 12 else ""
            ax.plot(shown(x), shown(y), color=colour, marker=marker, ms=3.5, label=measure.title())
            drawing.shade_unsolved(ax, shown(x), failed)
            drawing.mark_calibration(ax, x)
            tick(ax, "x", x)
            ax.locator_params("y", nbins=4)
            ax.set_xlabel(label(x, 56), size="small")
            ax.set_ylabel(label(y, 24), size="small")
            ax.set_title(
                plain(f"{name}: {_ends(term, values)}", 50), loc="left", weight="bold", size="small"
            )
            if measure == "lending" and "growth" not in wording.name(term):
                lending.append((ax, term, values[np.isfinite(values)]))
    _same_relative_span(lending)
    note = f"{view.result.attrs.get('comment', '')} {_SCALES * (len(lending) > 1)}"
    drawing.subtitle(figure, note)
    drawing.legend_below(figure, cells)
    figure.align_ylabels()
    return Drawn(figure, note)


def _ends(term: Term, values: Array) -> str:
    """The change from the instrument's lowest setting to its highest."""
    if not len(values := values[np.isfinite(values)]):
        return "no result"
    first, last = values[0], values[-1]
    if _is_change(term, values) or first <= 0 or abs(last / first - 1) > 0.9:
        return term.between(first, last)
    return f"{term.between(first, last)} ({100 * (last / first - 1):+.2g}%)"


def _same_relative_span(panels: list[tuple[Axes, Term, Array]]) -> None:
    """A level's changes count relative to its size, and a change in percent as it is."""
    sized = [
        (ax, term, values, 1 if _is_change(term, values) else np.abs(values).max())
        for ax, term, values in panels
        if values.any() and (wording.scale(term) == 100 or not _is_change(term, values))
    ]
    widest = max((np.ptp(values) / size for *_, values, size in sized), default=0)
    for ax, term, values, size in sized if widest > wording.noise(1) else ():
        middle, half = (values.min() + values.max()) / 2, 0.55 * widest * size
        ax.set_ylim((middle - half) * wording.scale(term), (middle + half) * wording.scale(term))


def _is_change(term: Term, values: Array) -> bool:
    is_named_so = any(word in wording.name(term) for word in ("change", "growth"))
    return "effect" in term.attrs or is_named_so or bool(values.min() <= 0)
