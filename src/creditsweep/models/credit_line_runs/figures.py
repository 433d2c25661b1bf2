"""The model's side of the paper's Figures 6 to 14, and the figures of a user's sweep."""

from functools import partial
from itertools import cycle, islice
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from creditsweep.modelling import drawing
from creditsweep.modelling.drawing import PALETTE, Slices, capitalised, label, shown
from creditsweep.modelling.exhibits import PaperFigure, Sweeper, SweepFigure
from creditsweep.models.credit_line_runs.declaration import MODEL, PATHS
from creditsweep.models.credit_line_runs.published import REQUIREMENT, TABLE_3, TAXES, economy

_SHOWN = slice(0, 0.3)  # the equity ratios that the figures cover
_CUTS = {"Equilibrium without cuts": PALETTE[9], "Equilibrium with cuts": PALETTE[1]}
_FAILURES = ("0.15", PALETTE[8], "0.55", "0.85", *(PALETTE[i] for i in (2, 4, 0, 5, 3, 6)))
_RETRIED: dict[str, Any] = {"ls": "", "marker": ".", "color": "black", "label": "Solved by a retry"}
_MOST_MARKED = 2500  # cells of a map
_MOST_PANELS = 6
_MOST_CURVES = 5
_OFTEN = 0.01


def _loans_and_credit(sweep: Sweeper) -> Figure:
    bad = economy(sweep).sel(state="bad", equity=_SHOWN)
    figure, (ax,) = drawing.panels("In a bad year, loans fall by less than credit")
    credit, loans = shown(bad.year_credit_growth), shown(bad.year_loan_growth)
    ax.axline((0, 0), slope=1, color="0.4", ls="--", lw=1, label="Equal growth")
    ax.plot(credit, loans, label="Banks by opening equity ratio")
    for j in range(0, len(credit), 20):
        ax.plot(credit[j], loans[j], "o", color=PALETTE[0])
        text = f"{float(bad.equity[j]):.0%}"
        ax.annotate(text, (credit[j], loans[j]), (-4, 7), textcoords="offset points", ha="center")
    ax.set(xlabel=label(bad.year_credit_growth, 50), ylabel=label(bad.year_loan_growth))
    ax.margins(0.08)
    drawing.legend_below(figure, [ax])
    return figure


def _law_of_motion(sweep: Sweeper) -> Figure:
    point = economy(sweep)
    figure, (ax,) = drawing.panels("The bank builds up its equity ratio in bad times")
    _functions(ax, _by_state(point), "equity_change")
    ax.plot(shown(point.steady_equity_ratio), 0, "o", color="black", label="Steady state")
    ax.set_ylabel("Change in the equity ratio per\nquarter (percentage points)")
    drawing.legend_below(figure, [ax])
    return figure


def _by_state(point: xr.Dataset) -> dict[str, xr.Dataset]:
    return {f"{state.capitalize()} state": point.sel(state=state) for state in ("bad", "good")}


def _strategies(sweep: Sweeper) -> Figure:
    title = "With little equity, the bank cuts and borrowers run"
    figure, axes = drawing.panels(title, columns=2)
    _functions(axes[0], _by_state(economy(sweep)), "issuance_policy")
    _functions(axes[1], _by_state(economy(sweep)), "loan_ratio_policy")
    axes[0].set_title("The bank (cuts are negative)")
    axes[1].set_title("Borrowers")
    drawing.legend_below(figure, axes)
    return figure


def _policies(title: str, policies: dict[str, dict[str, float]], sweep: Sweeper) -> Figure:
    """Each state has its own panel, as issuance in good times dwarfs the cuts in bad ones."""
    points = {name: economy(sweep, policy) for name, policy in policies.items()}
    figure, axes = drawing.panels(title, columns=3)
    panels = (
        ("The bank in good times", "good", "issuance_policy"),
        ("The bank in bad times (cuts are negative)", "bad", "issuance_policy"),
        ("Borrowers in bad times", "bad", "loan_ratio_policy"),
    )
    for ax, (heading, state, output) in zip(axes, panels, strict=True):
        _functions(ax, {name: point.sel(state=state) for name, point in points.items()}, output)
        ax.set_title(heading)
    drawing.legend_below(figure, axes)
    return figure


def _functions(ax: Axes, lines: dict[str, xr.Dataset], output: str) -> None:
    """Each line is thinner than the last, so that none hides another where they coincide."""
    for i, (name, line) in enumerate(lines.items()):
        curve = line[output].sel(equity=_SHOWN)
        style: dict[str, Any] = {"color": PALETTE[i], "ls": drawing.DASHES[i], "lw": 3.2 - 0.8 * i}
        ax.plot(shown(curve.equity), shown(curve), label=name, **style)
    ax.set(xlabel=label(curve.equity), ylabel=label(curve, 28))
    if output != "loan_ratio_policy":
        ax.axhline(0, color="0.4", lw=0.8, zorder=1)


def _sensitivity(parameter: str, sweep: Sweeper) -> Figure:
    changes = np.linspace(-20, 20, 21)
    values = float(MODEL.parameter(parameter).default) * (1 + changes / 100)
    outputs = sorted({"attempt", *(output for _, output, _, _ in TABLE_3)})
    result = sweep(grid={parameter: sorted(values.tolist())}, outputs=outputs)
    result = result.sel({parameter: values}, method="nearest")
    title = f"How the moments of Table 3 depend on the {MODEL.parameter(parameter).long_name}"
    figure, axes = drawing.panels(title, 2, 3)
    for ax, (item, output, state, published) in zip(axes, TABLE_3, strict=False):
        ours, retried = shown(result[output].sel(state=state)), result.attempt.values > 0
        ax.plot(changes, ours, label="Our solution")
        if retried.any():
            ax.plot(changes[retried], ours[retried], **_RETRIED)
        ax.axhline(float(published), color=PALETTE[1], ls="--", lw=1.2, label="The paper's value")
        ax.axvline(0, color="0.35", ls=":", lw=1.2, label="Our estimate")
        drawing.shade_unsolved(ax, changes, result.status.values != 0)
        ax.set(xlabel="Change in the parameter's size (%)", ylabel=item, xlim=(-20, 20))
    handles, labels = axes[0].get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    axes[-1].legend(entries.values(), entries, loc="center")
    axes[-1].set_axis_off()
    return figure


def _equilibria(result: xr.Dataset) -> Figure | None:
    """Where the equilibrium has cuts, where it has none, and why there is none elsewhere."""
    slices = Slices(result)
    if len(slices.axes) < 2 or slices.rows == "sample" or "largest_cut" not in result:
        return None
    longest = sorted(slices.axes, key=lambda dim: -result.sizes[dim])
    (x, y), facet = sorted(longest[:2], key=slices.axes.index), longest[2:3]
    places = [{dim: i} for dim in facet for i in slices.spread(dim, _MOST_PANELS)] or [{}]
    failures = result.status.attrs["flag_meanings"].split()[1:]
    names = [*_CUTS, *(f"No result: {failure.replace('_', ' ')}" for failure in failures)]
    colours: list[Any] = [*_CUTS.values(), *islice(cycle(_FAILURES), len(failures))]
    shading: dict[str, Any] = {
        "cmap": ListedColormap(colours),
        "vmin": -0.5,
        "vmax": len(names) - 0.5,
    }
    title = "Where there is an equilibrium, and whether lines are cut"
    figure, axes = drawing.sheet(title, len(places))
    found: set[int] = set()
    for ax, place in zip(axes, places, strict=True):
        cells = slices.along(y, x, **place)
        status = cells.status.values
        kind = cells.status.copy(data=np.where(status, status + 1, cells.largest_cut.values > 0))
        found.update(np.unique(kind))
        star = all(slices.is_calibrated(dim, i) for dim, i in place.items())
        drawing.heat_map(ax, kind, colour_bar=False, star=star, **shading)
        if "attempt" in cells and status.size <= _MOST_MARKED and (cells.attempt > 0).any():
            rows, columns = np.nonzero(cells.attempt.values > 0)
            ax.plot(shown(cells[x])[columns], shown(cells[y])[rows], ms=3, **_RETRIED)
        ax.set_xlabel(label(cells[x], 46))
        for dim, i in place.items():
            ax.set_title(drawing.wrap(capitalised(slices.setting(dim, i)), 44))
    for code in sorted(found):
        axes[0].fill([], [], color=colours[code], label=names[code])
    drawing.subtitle(figure, slices.holding(y, x, *facet))
    drawing.legend_below(figure, axes, columns=3 if len(places) > 1 else 2)
    return figure


def _bad_spell(result: xr.Dataset) -> Figure | None:
    """The response to a bad spell at a few solved points of the first axis, or of the cases."""
    slices = Slices(result)
    outputs = [output.name for output in PATHS if output.name in result]
    if not outputs or result.sizes.get("period", 0) < 2 or slices.rows == "sample":
        return None
    dim = slices.rows or (slices.axes[0] if slices.axes else None)
    title = "A bad spell after long good times"
    if dim:
        line = slices.along(dim)
        solved = line.status.values == 0
        # A bank that needs no equity grows so fast that its lines would flatten the others.
        broke = np.asarray(line.get("negative_equity_probability", 0.0) > _OFTEN)
        drawn = np.flatnonzero(solved & ~broke if (solved & ~broke).sum() > 1 else solved)
        points = [line.isel({dim: i}) for i in drawn[drawing.spread(len(drawn), _MOST_CURVES)]]
        note = slices.holding(dim)
        left_out = {"no result": (~solved).sum(), "negative equity": solved.sum() - len(drawn)}
        if reasons := " and ".join(f"{n:,} with {why}" for why, n in left_out.items() if n):
            note += f" Left out, of {len(solved):,} points: {reasons}."
    else:
        point, note = slices.along(), slices.holding()
        points = [point] if point.status == 0 else []
    if not points:
        return None
    figure, axes = drawing.sheet(title, len(outputs))
    colours = drawing.ramp(len(points))
    for ax, output in zip(axes, outputs, strict=True):
        for colour, point in zip(colours, points, strict=True):
            text = drawing.value(point[dim]) if dim else ""
            ax.plot(result.period, shown(point[output]), color=colour, label=text)
        ax.set(xlabel=label(result.period, 46), ylabel=label(result[output], 28))
    drawing.subtitle(figure, note)
    if dim:
        heading = capitalised(drawing.plain(result[dim].long_name))
        drawing.legend_below(figure, axes, _MOST_CURVES if dim != "case" else 2, heading)
    return figure


PAPER_FIGURES = (
    PaperFigure(
        "figure_06_loans_and_credit",
        "Growth over four bad quarters, for banks that open with equity ratios from 0 to 30%. "
        "Loans are measured from their good-state level, so they include the rise in the need "
        "for cash. The paper's bank data are left out.",
        _loans_and_credit,
    ),
    PaperFigure(
        "figure_07_law_of_motion",
        "The quarterly change in the equity ratio. It is negative in the bad state too if equity "
        "is low, as losses then outweigh cuts.",
        _law_of_motion,
    ),
    PaperFigure(
        "figure_08_strategies",
        "The bank's net issuance and the borrowers' drawdowns in equilibrium.",
        _strategies,
    ),
    PaperFigure(
        "figure_09_commitment",
        "The strategies when the bank can commit to its cuts a quarter ahead, and when it cannot.",
        partial(
            _policies,
            "A bank that can commit does not cut",
            {"No commitment": {}, "Commitment": {"commitment": 1}},
        ),
    ),
    PaperFigure(
        "figure_10_leverage_requirement",
        "The requirement slows issuance near it, but changes cuts little. It works by "
        "keeping the bank away from the equity ratios at which cuts are deep.",
        partial(
            _policies,
            "A leverage requirement keeps the bank where cuts are small",
            {
                "No requirement": {},
                f"Requirement of {REQUIREMENT:.0%}": {"leverage_requirement": REQUIREMENT},
            },
        ),
    ),
    PaperFigure(
        "figure_11_commitment_tax",
        "The strategies under a tax on each unit of credit that the bank cuts.",
        partial(
            _policies,
            "A small tax on cuts ends the run",
            {"No tax": {}} | {f"Tax of {tax:.1%}": {"commitment_tax": tax} for tax in TAXES},
        ),
    ),
    *(
        PaperFigure(
            f"figure_{number}_{parameter}",
            f"The moments of Table 3 with `{parameter}` from 80% to 120% of our estimate. Grey "
            "marks values at which no equilibrium is certified. A retry can select another one.",
            partial(_sensitivity, parameter),
        )
        for number, parameter in (
            (12, "lowest_storage_return"),
            (13, "credit_adjustment_cost"),
            (14, "deposit_cost"),
        )
    ),
)

SWEEP_FIGURES = (
    SweepFigure(
        "equilibria",
        "The kind of equilibrium at each point, or the reason why none is certified. A failure "
        "says what the solver found; it is no proof that the game has no equilibrium.",
        _equilibria,
    ),
    SweepFigure(
        "bad_spell",
        "Credit, loans and equity through `bad_spell` bad quarters and then good ones, starting "
        "from the steady state.",
        _bad_spell,
    ),
)
