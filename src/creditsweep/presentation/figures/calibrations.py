"""The figure of a calibration."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from creditsweep.modelling import drawing
from creditsweep.modelling.drawing import PALETTE, capitalised, panels, subtitle, wrap
from creditsweep.presentation.figures.points import name_rows, row_inches
from creditsweep.presentation.figures.theme import Drawn
from creditsweep.presentation.figures.view import View
from creditsweep.presentation.findings.calibrations import cautions, described
from creditsweep.presentation.findings.sensitivities import each

_NORMAL_95 = 1.96


def fit(view: View) -> Drawn | None:
    """A calibration's errors, and where each estimate lies within its bounds."""
    result = view.result
    parts = [
        (draw, rows, _names(rows, dim))
        for draw, dim, needed in (
            (_estimates, "parameter", {"estimate", "lower_bound", "upper_bound"}),
            (_errors, "moment", {"fitted", "target", "scale"}),
        )
        if needed <= set(result) and (rows := each(result, dim))
    ]
    if not parts:
        return None
    heights = [row_inches(names, 0.45) + 0.4 for *_, names in parts]
    title = view.asked(f"Our calibration of {result.attrs['model']}")
    figure, cells = panels(title, len(parts), height_ratios=heights)
    figure.set_size_inches(9.5, sum(heights) + 0.7 * len(parts) + 0.8)
    for ax, (draw, rows, names) in zip(cells, parts, strict=True):
        texts = draw(ax, view, rows)
        name_rows(ax, names)
        side = ax.secondary_yaxis("right")
        side.set_ticks(range(len(texts)), [wrap(text) for text in texts])
    note = result.attrs.get("warning", "")
    if {"loss", "start_loss"} <= set(result):
        note = f"Loss {result['loss']:.4g}, from {result['start_loss']:.4g} at the start. {note}"
    subtitle(figure, note)
    drawing.legend_below(figure, cells)
    return Drawn(figure, f"Our estimates, and the fit to each target. {note}")


def _estimates(ax: Axes, view: View, rows: list[xr.Dataset]) -> list[str]:
    texts = []
    for row, one in enumerate(rows):
        term, estimate = described(view, one, "parameter"), one["estimate"].item()
        low, high = one["lower_bound"].item(), one["upper_bound"].item()
        place, doubts = (estimate - low) / (high - low), ", ".join(cautions(one))
        look: dict[str, Any] = {
            "mfc": "white" if doubts else None,
            "label": capitalised(doubts) or "Estimate",
        }
        ax.plot(place, row, "s" if "bound" in doubts else "o", color=PALETTE[0], ms=8, **look)
        text = term.value(estimate, 4) if estimate == estimate else "no estimate"
        if (error := float(one.get("standard_error", np.nan))) > 0:
            reach = _NORMAL_95 * error / (high - low)
            ax.hlines(row, place - reach, place + reach, PALETTE[0], lw=2, label="95% interval")
            text += f" (s.e. {term.value(error, 2)})"
        texts.append(f"{text}\nwithin {term.setting(low)} to {term.setting(high)}")
    ax.set(title="Estimates", xlim=(-0.05, 1.05))
    ax.set_xticks([0, 1], ["lower bound", "upper bound"])
    return texts


def _errors(ax: Axes, view: View, rows: list[xr.Dataset]) -> list[str]:
    is_sampled = "target_standard_error" in rows[0]
    errors, texts = [], []
    for one in rows:
        term, ours, target = (
            described(view, one, "moment"),
            one["fitted"].item(),
            one["target"].item(),
        )
        unit = one["target_standard_error"] if is_sampled else one["scale"] / 100
        errors.append((ours - target) / unit.item())
        texts.append(f"{term.value(ours, 4)} for {term.value(target, 4)}")
    ax.barh(range(len(errors)), errors, 0.6)
    ax.axvline(0, color="0.2", lw=1)
    reach = max(2.5 if is_sampled else 1, 1.1 * np.nan_to_num(np.abs(errors), posinf=0).max())
    words = "standard errors" if is_sampled else "% of the target's scale"
    ax.set(xlabel=f"Fitted less target ({words})", xlim=(-reach, reach), title="Fit")
    return texts


def _names(rows: list[xr.Dataset], dim: str) -> list[str]:
    return drawing.distinct((capitalised(one[f"{dim}_description"].item()) for one in rows), 36)
