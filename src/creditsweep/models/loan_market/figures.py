"""Drawing a loan market: pieces of the paper's figures, and the figures of a user's sweep."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from creditsweep.modelling import drawing
from creditsweep.modelling.drawing import PALETTE, Slices, capitalised, label, shown
from creditsweep.modelling.exhibits import Sweeper, SweepFigure
from creditsweep.models.loan_market.experiments import BANKS, FUNDING_SHOCKS

_PATHS = (
    "excess_premium",
    "lending_change",
    "portfolio_loss_rate",
    "loan_change",
    "rate",
    "loss_rate",
)
_MOST_PANELS, _MOST_NAMED, _WORST = 6, 12, 5


def lines(
    ax: Axes,
    x: xr.DataArray,
    y: xr.DataArray,
    suffix: str = "",
    named: Sequence[int] | None = None,
    **style: Any,
) -> None:
    """Draw y against x and label the axes. Each borrower type gets a line, grey unless `named`."""
    if "borrower" in y.dims:
        values, names = shown(y.transpose("borrower", ...)), y.borrower.values
        named = range(len(names)) if named is None else named
        if len(others := np.delete(values, list(named), axis=0)):
            segments = np.stack(np.broadcast_arrays(shown(x), others), axis=-1)
            grey: dict[str, Any] = {"color": "0.7", "lw": 0.6, "rasterized": True}
            ax.add_collection(LineCollection(list(segments), label="Other types", **grey))
        texts = drawing.distinct((capitalised(names[j]) for j in named), 30)
        for k, (j, text) in enumerate(zip(named, texts, strict=True)):
            ax.plot(shown(x), values[j], **{**drawing.style(k), "label": text + suffix, **style})
    else:
        ax.plot(shown(x), shown(y), **{"color": "0.2", **style})
    ax.set(xlabel=label(x, 44), ylabel=label(y, 34))
    ax.locator_params(axis="x", nbins=6, integer=x.name == "period", min_n_ticks=1)


def _worst_hit(harm: xr.DataArray, by: str) -> tuple[list[int] | None, str]:
    """Of too many types to name, those that come off worst and best, and a note that says so."""
    if harm.sizes.get("borrower", 0) <= _MOST_NAMED:
        return None, ""
    order = np.argsort(-harm.max([d for d in harm.dims if d != "borrower"]).fillna(0).values)
    note = f" Of {len(order):,} types, the {_WORST} with the {by} are named, and then the one at"
    return [*order[:_WORST], order[-1]], f"{note} the other end."


def in_percent(values: xr.DataArray, long_name: str) -> xr.DataArray:
    """A fraction that is derived from outputs, labelled for drawing."""
    return values.assign_attrs(long_name=long_name, units="1", display_units="percent")


def change(values: xr.DataArray, long_name: str, **origin: float) -> xr.DataArray:
    """The relative change from the value at some labels."""
    return in_percent(values / values.sel(origin, drop=True) - 1, f"change in {long_name}")


def crisis(
    result: xr.Dataset, title: str, outputs: Sequence[str], named: Sequence[int] | None = None
) -> tuple[Figure, list[Axes]]:
    """A panel for each of some paths of one point, three to a row."""
    figure, axes = drawing.sheet(title, len(outputs))
    for ax, name in zip(axes, outputs, strict=True):
        lines(
            ax,
            result.period,
            result[name],
            named=named,
            marker="o" if len(result.period) < 3 else "",
        )
    return figure, list(axes)


def offers(sweep: Sweeper, title: str, premium: float, **entry: Any) -> tuple[Figure, list[Axes]]:
    """For each type, the rate schedules without and with a premium, and the contract curve."""
    result = sweep(
        **entry,
        fixed={"capacity_shock": 0, "periods": 1},
        # To a borrower, dearer funding is the same as a premium.
        grid={"funding_cost_shock": [0, premium]},
        outputs=["loan", "rate", "credit_surface", "contract_curve_loan", "contract_curve_rate"],
    ).sel(period=0)
    figure, axes = drawing.panels(title, columns=len(result.borrower), sharex=True, sharey=True)
    for ax, name in zip(axes, result.borrower.values, strict=True):
        free, tight = (result.sel(borrower=name, funding_cost_shock=x) for x in (0, premium))
        curve = free.sel(required_spread=slice(0, 2 * premium))
        ax.plot(
            curve.contract_curve_loan,
            curve.contract_curve_rate,
            color=PALETTE[3],
            label="Contract curve",
        )
        for at, dashes, text in (
            (free, "-", "no premium"),
            (tight, "--", f"{premium:.0%} premium"),
        ):
            near = at.sel(relative_loan=slice(0.7, 1.3))
            style = {"color": "0.2", "ls": dashes, "label": f"Rate schedule, {text}"}
            ax.plot(near.relative_loan * at.loan, near.credit_surface, **style)
            ax.plot(at.loan, at.rate, "o", color=PALETTE[3], zorder=3, label="Contract")
        ax.set(title=capitalised(name), xlabel=label(result.loan))
    axes[0].set_ylabel(label(result.rate))
    return figure, list(axes)


def funding_costs(sweep: Sweeper) -> Figure:
    """Figure 6, for a model's first preset."""
    title = "How much of a change in the funding cost reaches borrowers depends on capacity"
    figure, axes = drawing.panels(title, 2, 3, sharex=True, sharey="row")
    for column, (name, fixed) in enumerate(BANKS.items()):
        result = sweep(fixed=fixed, grid=FUNDING_SHOCKS, outputs=["loan", "rate"]).sel(period=0)
        for ax, output in zip(axes[column::3], (result.rate, result.loan), strict=True):
            moved = change(output, output.long_name, funding_cost_shock=0)
            lines(ax, result.funding_cost_shock, moved)
            ax.label_outer()
        axes[column].set_title(name)
    drawing.legend_below(figure, axes)
    return figure


def _crisis_of_sweep(result: xr.Dataset) -> Figure | None:
    slices = Slices(result)
    outputs = [name for name in _PATHS if name in result]
    if not outputs or result.sizes.get("period", 0) < 2 or slices.rows == "sample":
        return None
    point = slices.along()
    if point.status != 0 or not any(point[name].diff("period").any() for name in outputs):
        return None
    point, named, note = point[outputs].load(), None, ""
    if name := next((name for name in outputs if "borrower" in point[name].dims), None):
        falls = name == "loan_change"
        by = "largest fall in loans" if falls else f"highest {point[name].long_name}"
        named, note = _worst_hit(-point[name] if falls else point[name], by)
    figure, axes = crisis(point, "The crisis, period by period", outputs, named)
    drawing.subtitle(figure, slices.holding() + note)
    drawing.legend_below(figure, axes)
    return figure


def _incidence(result: xr.Dataset) -> Figure | None:
    if "loan_change" not in result or 0 not in result.indexes.get("period", ()):
        return None
    slices = Slices(result[["loan_change", "status"]].sel(period=0))
    parts = {dim: slices.along(dim).load() for dim in slices.axes[:_MOST_PANELS]}
    if slices.rows == "sample" or not any(np.nansum(abs(p.loan_change)) for p in parts.values()):
        return None
    figure, axes = drawing.sheet("Whose loans shrink on impact", len(parts), sharey=True)
    falls = [-line.loan_change.min(dim).reset_coords(drop=True) for dim, line in parts.items()]
    named, note = _worst_hit(xr.concat(falls, "panel"), "largest fall in loans")
    for ax, (dim, line) in zip(axes, parts.items(), strict=True):
        marker = "o" if line.sizes[dim] < 12 else ""
        lines(ax, line[dim], line.loan_change, named=named, marker=marker, ms=4)
        drawing.shade_unsolved(ax, shown(line[dim]), line.status.values != 0)
        drawing.mark_calibration(ax, result[dim])
    held = slices.holding(*parts if len(parts) == 1 else ())
    drawing.subtitle(figure, held.replace("Held at", "Other axes held at") + note)
    drawing.legend_below(figure, axes)
    return figure


SWEEP_FIGURES = (
    SweepFigure(
        "crisis",
        "The paths after the shock, at the point of the grid that is nearest the calibration, and "
        "in the first of any cases.",
        _crisis_of_sweep,
    ),
    SweepFigure(
        "incidence",
        "Each type's loan in period 0 against its loan before the shock. A panel moves one axis, "
        "and holds the others at the values nearest the calibration.",
        _incidence,
    ),
)
