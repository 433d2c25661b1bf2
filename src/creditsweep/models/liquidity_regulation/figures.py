"""The counterparts of the paper's Figures 2, 3 and 4, and the figures of a user's sweep."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from creditsweep.modelling import drawing
from creditsweep.modelling.drawing import PALETTE, REGIMES, Slices, label, shown
from creditsweep.modelling.exhibits import PaperFigure, Sweeper, SweepFigure
from creditsweep.models.liquidity_regulation.published import FIGURE_4
from creditsweep.models.liquidity_regulation.subgame import break_even

_FUNDING = "Pre-arranged funding per unit committed (%)"
_LATE_DISCOUNT = 0.025
_FEWEST_DOTS, _MOST_DOTS = 20, 20_000


def _drawdowns(sweep: Sweeper) -> Figure:
    E = float(sweep().funding.sel(regime="market"))
    best = break_even({}, E)
    # The paper's diversion return would not allow the higher fee that pays for the discount.
    cheaper = break_even({"diversion_return": 0.9}, E, late_payment=best.B1 - _LATE_DISCOUNT)
    figure, axes = drawing.panels("Lending drops when firms run", columns=2, sharey=True)
    titles = (f"A late draw costs {_LATE_DISCOUNT} less", "Both draws cost the same (optimal)")
    for ax, game, title in zip(axes, (cheaper, best), titles, strict=True):
        low, high = game.rationing_threshold, game.run_threshold
        every = np.linspace(0, 1, 201)
        wait = np.union1d(every[every < high], [low, high])
        run = np.linspace(np.nextafter(high, 1), 1, 20)
        for a, curve, style in (
            (wait, game.late_lending, {"color": PALETTE[0], "label": "Lending at date 2"}),
            (run, game.early_lending, {"color": PALETTE[3], "label": "Lending at date 1"}),
            (
                every,
                game.lending_that_averts_a_run,
                {"color": "0.3", "ls": "--", "lw": 1, "label": "Least lending at which firms wait"},
            ),
        ):
            ax.plot(100 * a, [100 * curve(x) for x in a], **{"lw": 2.4, **style})
        regions = (("I: all served", 0, low), ("II", low, high), ("III: run", high, 1))
        for shade, (name, start, end) in enumerate(regions):
            if end > start:
                ax.axvspan(100 * start, 100 * end, color="black", alpha=0.05 * shade, lw=0)
                ax.text(50 * (start + end), 4, name, ha="center")
        ax.set(title=title, xlabel="Firms that need cash (%)", xlim=(0, 100), ylim=(0, 100))
    axes[0].set_ylabel("Lending per unit committed (%)")
    drawing.legend_below(figure, axes)
    return figure


def _welfare(sweep: Sweeper) -> Figure:
    point = sweep()
    market, planner = point.funding.sel(regime=["market", "planner"]).values
    base = float(point.welfare.sel(regime="market"))
    figure, axes = drawing.panels("The market stops short of the peak in welfare", columns=2)
    gap = planner - market
    views = (
        ("A wide view", 0.015, 0.0499, 0.0, 1.0, label(point.welfare)),
        (
            "Near the peak",
            market - gap,
            planner + 2 * gap,
            base,
            1e6,
            "Gain over the market (millionths)",
        ),
    )
    for ax, (title, start, end, origin, scale, name) in zip(axes, views, strict=True):
        funding = np.linspace(start, end, 40)
        welfare = np.array([break_even({}, E).welfare() for E in funding])
        ax.plot(100 * funding, scale * (welfare - origin), color="0.3")
        for regime, marker in (("market", "o"), ("planner", "D")):
            at = point.sel(regime=regime)
            style = {**REGIMES[regime], "ls": "", "marker": marker, "ms": 7}
            ax.plot(shown(at.funding), scale * (at.welfare.values - origin), **style)
        ax.set(title=title, xlabel=_FUNDING, ylabel=name)
    drawing.legend_below(figure, axes)
    return figure


def _fire_sales(sweep: Sweeper) -> Figure:
    result = sweep(grid=FIGURE_4).sel(regime=["market", "planner"])
    title = "Fire sales open a gap between the market and the planner"
    return _along(result, "fire_sale_slope", ["funding", "welfare", "welfare_gain"], title)


def _regimes(result: xr.Dataset) -> Figure | None:
    """The regimes along the floor, or else the longest axis, with other axes near calibration."""
    slices = Slices(result)
    if not slices.axes or slices.rows == "sample":
        return None
    axis = max(slices.axes, key=lambda dim: (dim == "funding_floor", result.sizes[dim]))
    gain = "regulated_welfare_gain" if axis == "funding_floor" else "welfare_gain"
    outputs = [name for name in ("funding", "fee", "run_probability", gain) if name in result]
    line = slices.along(axis)
    if not outputs or "regime" not in result.dims or (line.status == 0).sum() < 2:
        return None
    figure = _along(line, axis, outputs, "The market, the planner and the regulated bank")
    drawing.subtitle(figure, slices.holding(axis))
    return figure


def _along(line: xr.Dataset, axis: str, outputs: list[str], title: str) -> Figure:
    figure, axes = drawing.sheet(title, len(outputs))
    x = shown(line[axis])
    marker = "o" if len(x) < 12 else ""
    for ax, name in zip(axes, outputs, strict=True):
        if "regime" in line[name].dims:
            for regime in line.regime.values:
                ax.plot(x, shown(line[name].sel(regime=regime)), marker=marker, **REGIMES[regime])
        else:
            ax.plot(x, shown(line[name]), marker=marker, color="0.3")
            ax.ticklabel_format(axis="y", scilimits=(-3, 3))
        drawing.shade_unsolved(ax, x, line.status.values != 0)
        drawing.mark_calibration(ax, line[axis])
        ax.set(xlabel=label(line[axis], 46), ylabel=label(line[name], 30))
    drawing.legend_below(figure, axes, columns=5)
    return figure


def _shortfall(result: xr.Dataset) -> Figure | None:
    """The market's funding against what the planner would add, for any design."""
    if "funding" not in result or not {"market", "planner"} <= set(
        result.indexes.get("regime", ())
    ):
        return None
    # Thin the longest axis until the rest is small enough to read from disk and to draw.
    sizes = dict(result.status.sizes)
    strides = dict.fromkeys(sizes, 1)
    while np.prod([-(-sizes[d] // strides[d]) for d in sizes], dtype=float) > _MOST_DOTS:
        longest = max(sizes, key=lambda d: sizes[d] / strides[d])
        strides[longest] += 1 + strides[longest] // 8
    funding = result.funding.thin(strides).load()
    market, planner = (shown(funding.sel(regime=r)).ravel() for r in ("market", "planner"))
    solved = np.isfinite(market)
    if len(np.unique(market[solved])) < _FEWEST_DOTS:
        return None
    figure, (ax,) = drawing.panels("How far the market's funding falls short of the planner's")
    dots = {"s": 24 if solved.sum() < 300 else 7, "alpha": 0.6, "linewidth": 0, "rasterized": True}
    ax.scatter(market[solved], (planner - market)[solved], color=PALETTE[0], **dots)
    drawn = f"{solved.sum():,} of {result.status.size:,} points are drawn."
    failed = f"{(~solved).sum():,} more would be, but have no result."
    drawing.subtitle(figure, drawn if solved.all() else f"{drawn} {failed}")
    ax.set(
        xlabel="Market's funding per unit committed (%)",
        ylabel="Planner's extra funding\n(percentage points)",
    )
    return figure


PAPER_FIGURES = (
    PaperFigure(
        "figure_02_drawdowns",
        "Lending against the share of firms that need cash, at the market's funding. With a "
        "discount on late draws (left; our choice, with a diversion return of 0.9) firms put up "
        "with some rationing in region II. The optimal contract (right) has no such region.",
        _drawdowns,
    ),
    PaperFigure(
        "figure_03_welfare",
        "Welfare over the contracts on which investors break even, at the paper's calibration.",
        _welfare,
    ),
    PaperFigure(
        "figure_04_fire_sales",
        "Funding and welfare as fire sales steepen. The best floor gives the planner's curves. "
        "The two welfare curves nearly coincide, so their gap has its own panel.",
        _fire_sales,
    ),
)

SWEEP_FIGURES = (
    SweepFigure(
        "regimes",
        "The three regimes along one axis, with the others at the values nearest the calibration.",
        _regimes,
    ),
    SweepFigure(
        "funding_shortfall",
        "The funding that the planner would add to the market's. It is zero without fire sales "
        "and where the fee is at its cap. A large sweep is thinned evenly along its axes.",
        _shortfall,
    ),
)
