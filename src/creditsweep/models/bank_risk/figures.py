"""The counterparts of the paper's Figures 2 and 4 to 7, and the figures of a user's sweep."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from creditsweep.modelling import drawing
from creditsweep.modelling.drawing import PALETTE, REGIMES, Slices, capitalised, label, shown
from creditsweep.modelling.exhibits import PaperFigure, Sweeper, SweepFigure
from creditsweep.models.bank_risk.declaration import MODEL
from creditsweep.models.bank_risk.published import READINGS, TERM_LOANS_ONLY, point

_TABLE_1 = {p.symbol: float(p.default) for p in MODEL.parameters}
_LINES: dict[str, Any] = {"color": PALETTE[0], "label": "Credit lines"}
_TERM_LOANS: dict[str, Any] = {"color": PALETTE[1], "label": "Term loans"}
_BANK: dict[str, Any] = {"color": "0.2", "label": "Whole bank"}
_READING = {
    "printed": "Table 1, cheap equity issuance (printed)",
    "impatient": "Our discount factor of 0.97 (impatient)",
}
_REQUIREMENT = "capital_requirement"
_REQUIREMENTS = {_REQUIREMENT: [n / 200 for n in (*range(10, 40), 40, 44, 48)]}
_PLANE = ("issuance_cost_scale", "discount_factor")
_MOST_LINES, _MOST_COLUMNS = 5, 3


def _boundary(bank: xr.Dataset, prefix: str = "") -> tuple[list[float], list[float]]:
    """Lemma 6: the lowest return that is funded, at liquidity costs 0, l* and 1, in percent."""
    l_star, R_star = (bank[prefix + x].item() for x in ("liquidity_cost_cutoff", "return_cutoff"))
    lowest = R_star - bank.mean_shock.item() / _TABLE_1["pH"] * l_star
    return [0.0, l_star, 1.0], [100 * (R - 1) for R in (lowest, R_star, R_star)]


def _regions(ax: Axes, bank: xr.Dataset, title: str = "", prefix: str = "") -> None:
    l, R = _boundary(bank, prefix)
    top = 100 * (_TABLE_1["Rbar"] - 1)
    ax.fill_between(l[:2], R[:2], top, alpha=0.65, lw=0, **_LINES)
    ax.fill_between(l[1:], R[1:], top, alpha=0.65, lw=0, **_TERM_LOANS)
    ax.fill_between(l, 0, R, color="0.93", lw=0, label="Not funded")
    cutoffs = f"Return cut-off {R[1]:.2f}%" + (f"\nCost cut-off {l[1]:.3f}" if l[1] else "")
    ax.text(0.98, 0.2, cutoffs, ha="right", va="bottom")
    ax.set(title=title, xlim=(0, 1), ylim=(0, top))
    ax.set(xlabel="Liquidity cost per unit invested", ylabel="Net return of the project (%)")
    ax.grid(False)


def _against(ax: Axes, baseline: xr.Dataset) -> None:
    l, R = _boundary(baseline)
    style: dict[str, Any] = {"color": "black", "ls": "--", "lw": 1}
    ax.plot(l, R, label="The baseline bank's cut-offs", **style)
    ax.plot([l[1], l[1]], [R[1], ax.get_ylim()[1]], **style)


def _contracts(sweep: Sweeper) -> Figure:
    outputs = ["two_period_liquidity_cost_cutoff", "two_period_return_cutoff", "mean_shock"]
    figure, axes = drawing.panels("Firms that are cheap to insure get credit lines")
    _regions(axes[0], sweep(outputs=outputs).sel(regime="market"), prefix="two_period_")
    drawing.legend_below(figure, axes)
    return figure


def _firms(sweep: Sweeper) -> Figure:
    p, market = _TABLE_1, point(sweep, "printed").sel(regime="market")
    k = np.geomspace(p["xm"], 20 * p["xm"], 200)
    k_star = p["k_ref"] * (market.liquidity_cost_cutoff.item() / p["l0"]) ** (1 / p["l1"])
    figure, axes = drawing.panels("Large firms are few, and cheap to insure", columns=3)
    curves = {
        "Density of firms (per trillion USD)": 1e3 * p["sigma"] / k * (p["xm"] / k) ** p["sigma"],
        "Liquidity cost per unit invested": p["l0"] * (k / p["k_ref"]) ** p["l1"],
        "Private benefit per unit invested": p["B0"] * k ** p["B1"],
    }
    for ax, (name, y) in zip(axes, curves.items(), strict=True):
        ax.plot(k, y, color="0.2")
        ax.axvspan(k[0], k_star, alpha=0.25, lw=0, **_TERM_LOANS)
        ax.axvspan(k_star, k[-1], alpha=0.25, lw=0, **_LINES)
        ax.set(xscale="log", xlabel="Firm assets (billion USD, log scale)", ylabel=name)
        ax.set(xlim=(k[0], k[-1]), ylim=(0, 1.1 * y.max()))
        ax.set_xticks([2000, 5000, 10000, 20000], ["2,000", "5,000", "10,000", "20,000"])
        ax.minorticks_off()
    axes[0].set_title(f"{market.term_loan_firm_share.item():.0%} are too small for a line")
    drawing.legend_below(figure, axes)
    return figure


def _fragility(sweep: Sweeper) -> Figure:
    figure, axes = drawing.panels("Fragility builds as the bank rebuilds its capital", 2, 3)
    views: dict[str, dict[str, dict[str, Any]]] = {
        "Capital before dividends (billion USD)": {"capital": _BANK},
        "Dividends, net of equity\nissued (billion USD)": {"dividends": _BANK},
        "Loans (billion USD)": {"credit_lines": _LINES, "term_loans": _TERM_LOANS},
        "Deposits (billion USD)": {"deposits": _BANK},
        "Default probability per year (%)": {"default_probability": _BANK},
        "Shock that causes failure\n(%, log scale)": {
            "credit_line_default_threshold": _LINES,
            "term_loan_default_threshold": _TERM_LOANS,
            "default_threshold": _BANK,
        },
    }
    slow, fast = (point(sweep, preset).sel(regime="market") for preset in ("binding", "printed"))
    for ax, (name, curves) in zip(axes, views.items(), strict=True):
        for output, style in curves.items():
            ax.plot(slow.period, shown(slow[f"{output}_path"]), marker="o", ms=3.5, **style)
            ax.plot(fast.period, shown(fast[f"{output}_path"]), ":", lw=1.3, color=style["color"])
        ax.set(xlabel="Years since low capital", ylabel=name)
    axes[-1].plot([], [], ":", color="0.2", label="Dotted: cheap equity issuance")
    drawing.subtitle(figure, "Solid lines: the preset 'binding'. Dotted lines: 'printed'.")
    axes[-1].set_yscale("log")
    axes[-1].set_yticks([25, 50, 100, 200, 400], ["25", "50", "100", "200", "400"])
    axes[-1].minorticks_off()
    drawing.legend_below(figure, axes)
    return figure


def _term_loans_only(sweep: Sweeper) -> Figure:
    both = point(sweep, "printed").sel(regime="market")
    only = point(sweep, "printed", **TERM_LOANS_ONLY).sel(regime="market")
    figure, axes = drawing.panels("Without credit lines the bank fails more often", columns=2)
    for ax, bank, name in zip(axes, (both, only), ("Baseline", "Term loans only"), strict=True):
        _regions(ax, bank, f"{name}: default {bank.default_probability.item():.2%} a year")
    _against(axes[1], both)
    drawing.legend_below(figure, axes)
    return figure


def _planner(sweep: Sweeper) -> Figure:
    figure, axes = drawing.panels("The planner funds fewer projects than the bank", columns=2)
    for ax, preset in zip(axes, READINGS, strict=True):
        result = point(sweep, preset)
        _regions(ax, result.sel(regime="planner"), _READING[preset])
        _against(ax, result.sel(regime="market"))
    drawing.legend_below(figure, axes)
    return figure


def _welfare(sweep: Sweeper) -> Figure:
    figure, axes = drawing.panels("The best capital requirement depends on the preset", 3, 2)
    for column, preset in zip(axes.reshape(3, 2).T, READINGS, strict=True):
        result = sweep(preset=preset, grid=_REQUIREMENTS)
        axis, market = result.capital_requirement, result.sel(regime="market")
        outputs = ("welfare_gain", "capital_ratio", "default_probability")
        for ax, name in zip(column, outputs, strict=True):
            ax.plot(shown(axis), shown(market[name]), "o", ms=3.5, label="Regulated bank")
            ax.plot(shown(axis), shown(result[name].sel(regime="planner")), **REGIMES["planner"])
            drawing.mark_calibration(ax, axis)
            ax.set(xlabel=label(axis), ylabel=label(result[name], 30))
        best = market.isel(market.welfare_gain.argmax(...))
        star = {"color": "black", "ms": 8, "label": "Best requirement"}
        column[0].plot(shown(best.capital_requirement), shown(best.welfare_gain), "D", **star)
        column[0].set_title(_READING[preset])
    drawing.legend_below(figure, axes)
    return figure


def _requirement(result: xr.Dataset) -> Figure | None:
    outputs = [name for name in ("welfare_gain", "default_probability") if name in result]
    if not outputs or "market" not in result.indexes.get("regime", ()):
        return None
    slices = Slices(result[["status", *outputs]].sel(regime="market"))
    if _REQUIREMENT not in slices.axes or slices.rows == "sample":
        return None
    others = [dim for dim in slices.axes if dim != _REQUIREMENT][:2]
    lines, columns = (
        _some(slices, others[:1], _MOST_LINES),
        _some(slices, others[1:], _MOST_COLUMNS),
    )
    parts = [
        [slices.along(_REQUIREMENT, **across, **own).load() for _, own in lines]
        for _, across in columns
    ]
    if not any((line.status == 0).sum() > 1 for column in parts for line in column):
        return None
    title = "What a capital requirement does to the market bank"
    figure, axes = drawing.panels(title, len(outputs), len(columns), sharex=True, sharey="row")
    colours = drawing.ramp(len(lines))
    for panel, (heading, _), column in zip(
        axes.reshape(len(outputs), -1).T, columns, parts, strict=True
    ):
        panel[0].set_title(drawing.wrap(heading, 44))
        x = column[0][_REQUIREMENT]
        failed = np.any([line.status != 0 for line in column], axis=0)
        for ax, name in zip(panel, outputs, strict=True):
            for (text, _), line, colour in zip(lines, column, colours, strict=True):
                ax.plot(shown(x), shown(line[name]), ".-", lw=1.1, ms=4, color=colour, label=text)
            drawing.shade_unsolved(ax, shown(x), failed, "Some points have no result", 0.03)
            drawing.mark_calibration(ax, x)
            ax.set(xlabel=label(x), ylabel=label(result[name], 30))
            ax.label_outer()
    drawing.subtitle(figure, slices.holding(_REQUIREMENT, *others))
    drawing.legend_below(figure, axes, columns=len(columns))
    return figure


def _some(slices: Slices, dims: list[str], most: int) -> list[tuple[str, dict[str, int]]]:
    """A few labelled positions along an axis, or one without a label if there is no axis."""
    places = [(d, i) for d in dims for i in slices.spread(d, most)]
    return [(capitalised(slices.setting(d, i)), {d: i}) for d, i in places] or [("", {})]


def _cost_of_equity(result: xr.Dataset) -> Figure | None:
    slices = Slices(result)
    suits = set(_PLANE) <= set(slices.axes) and slices.rows != "sample"
    if not suits or "capital_ratio" not in result or result.sizes.get("regime") != 2:
        return None
    plane = slices.along(*_PLANE)
    ratios = shown(plane.capital_ratio)
    if np.isnan(ratios).all():
        return None
    views = [
        (name, regime)
        for name, regime in (
            ("capital_ratio", "market"),
            ("capital_ratio", "planner"),
            ("years_to_rebuild", "market"),
            ("default_probability", "planner"),
        )
        if name in result
    ]
    figure, axes = drawing.sheet(
        "How much capital is right turns on the cost of equity", len(views)
    )
    figure.set_figwidth(1.2 * figure.get_figwidth())
    scales = plane.issuance_cost_scale.values
    for ax, (name, regime) in zip(axes, views, strict=True):
        options: dict[str, Any] = {"cmap": "viridis"}
        if name == "capital_ratio":
            options |= {"vmin": np.nanmin(ratios), "vmax": np.nanmax(ratios)}
        drawing.heat_map(ax, plane[name].sel(regime=regime), **options)
        if scales[-1] > 30 * scales[0]:
            ax.set(yscale="log", ylim=(scales[0], scales[-1]))
            ax.yaxis.set_major_formatter("{x:g}")
        ax.set_title(regime.capitalize())
    drawing.subtitle(figure, slices.holding(*_PLANE))
    drawing.legend_below(figure, axes)
    return figure


PAPER_FIGURES = (
    PaperFigure(
        "figure_02_contracts",
        "Who gets which contract in the two-period economy (Lemma 6). The paper's figure is a "
        "sketch; ours is solved at Table 1, with a firm size and bank capital that we chose.",
        _contracts,
    ),
    PaperFigure(
        "figure_04_firms",
        "The firms of Table 1, and the size above which the bank gives a line in its steady state.",
        _firms,
    ),
    PaperFigure(
        "figure_05_fragility",
        "The path from a capital of one billion under the mean shock. The paper's slow build-up "
        "needs dear equity issuance and a requirement that always binds (solid). At `printed` the "
        "bank issues equity and is rebuilt in a year (dotted). No shock exceeds 100%.",
        _fragility,
    ),
    PaperFigure(
        "figure_06_term_loans_only",
        "Contracts in the steady state with and without credit lines, at `printed`.",
        _term_loans_only,
    ),
    PaperFigure(
        "figure_07_planner",
        "The planner's contracts, with the market's cut-offs dashed. The return cut-off rises, as "
        "in the paper. The cut-off for lines moves right, where the paper has it move left.",
        _planner,
    ),
    PaperFigure(
        "welfare_and_requirement",
        "Welfare against a requirement of 8%, capital and default risk. At `printed` a high enough "
        "requirement makes the bank jump to a capital ratio at which it never fails.",
        _welfare,
    ),
)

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
