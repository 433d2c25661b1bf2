"""The counterparts of the paper's Figures 2 to 9, and the figures of a user's sweep."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from creditsweep.modelling import drawing
from creditsweep.modelling.drawing import Slices, capitalised, spread
from creditsweep.modelling.exhibits import PaperFigure, Sweeper, SweepFigure
from creditsweep.modelling.model import Array
from creditsweep.models.loan_maturity import outputs
from creditsweep.models.loan_maturity.declaration import TRUSTED
from creditsweep.models.loan_maturity.paths import change, path
from creditsweep.models.loan_maturity.variables import DESCRIPTIONS

_TITLES = {name: capitalised(text) for name, text in DESCRIPTIONS.items()} | {
    "risk": "Risk (s.d. of a firm's own shock)"
}
_REAL = ("investment", "gdp", "labour")
_RESPONSE = (
    *("firm_default", "bank_default", "bank_default_polynomial", "lending_rate", "loan_price"),
    *("bank_equity", "investment", "gdp", "labour", "consumption", "entrepreneur_consumption"),
)
_CRISIS = (
    *("tfp", "risk", "firm_default", "bank_default", "deposit_rate", "lending_rate"),
    *("bank_equity", "dividends", "requirement", *_REAL),
)
_TRANSITION = (
    *("requirement", "bank_default", "bank_equity", "lending_rate", "loans", "consumption"),
    *_REAL,
)
_PANELS = {
    "tfp_shock_path": ("tfp", *_RESPONSE),
    "risk_shock_path": ("risk", *_RESPONSE),
    "crisis_path": _CRISIS,
    "baseline_crisis_path": _CRISIS,
    "instant_rise_path": _TRANSITION,
    "phased_rise_path": _TRANSITION,
}
_READINGS: dict[str, dict[str, Any]] = {
    "Perfect foresight": {},
    "Under risk": {"transition_under_risk": 1},
    "Under risk, from the stochastic steady state": {
        "transition_under_risk": 1,
        "stochastic_start": 1,
    },
}
_PLANE = ("capital_requirement", "repayment_rate")
_COLOURS = ("viridis", "magma_r")  # of the level, and of the ratio
_MOST_LINES, _MOST_MAPS, _MOST_TICKS = 6, 3, 7
_LEAST_SHOWN = 1e-4  # percent; where the map's logarithmic colours end


def _paths(title: str, output: str, lines: Mapping[str, xr.DataArray]) -> Figure:
    variables = _PANELS[output]
    figure, axes = drawing.panels(title, len(variables) // 3, 3, sharex=True)
    figure.set_figheight(2.3 * len(variables) / 3 + 1.1)
    for ax, variable in zip(axes, variables, strict=True):
        ax.axhline(0, color="0.6", lw=0.8)
        for i, (name, levels) in enumerate(lines.items()):
            y = change(levels, variable)
            # Earlier lines are wider, and so still show where later ones lie on top of them.
            style = drawing.style(i) | {"lw": np.interp(i, [0, 2], [3.0, 1.6])}
            ax.plot(y[y.dims[0]], y.round(9), label=name, **style)
            units = y.attrs["units"].replace("points", "% points")
            ax.set(title=_TITLES[variable], ylabel=f"Change ({units})")
        if variable == "dividends" and ax.get_ylim()[0] < -100:  # banks issue equity
            ax.set_yscale("symlog", linthresh=10)
            ax.yaxis.set_major_formatter("{x:g}")
            ax.set_ylabel("Change (%, log scale)")
    for ax in axes[-3:]:
        ax.set_xlabel("Quarters since the crisis began" if "crisis" in output else "Quarters")
    drawing.legend_below(figure, axes, columns=3 if max(map(len, lines)) < 45 else 1)
    return figure


def _paper_figure(
    name: str, title: str, caption: str, output: str, presets: Mapping[str, str], **fixed: float
) -> PaperFigure:
    def draw(sweep: Sweeper) -> Figure:
        lines = {label: path(sweep, output, preset, **fixed) for label, preset in presets.items()}
        return _paths(title, output, lines)

    return PaperFigure(name, caption, draw)


def _transition_figure(name: str, title: str, caption: str, output: str) -> PaperFigure:
    def draw(sweep: Sweeper) -> Figure:
        lines = {label: path(sweep, output, **fixed) for label, fixed in _READINGS.items()}
        return _paths(title, output, lines)

    return PaperFigure(name, caption, draw)


def _sweep_paths(output: str, result: xr.Dataset) -> Figure | None:
    """The paths at a few points of the cases, or else of the longest axis."""
    if output not in result or not set(_PANELS[output]) <= set(result.indexes.get("variable", ())):
        return None
    slices = Slices(result[[output, "status"]])
    if slices.rows == "sample" or result[output].ndim != result.status.ndim + 2:
        return None
    dim = slices.rows or max(slices.axes, key=result.sizes.__getitem__, default=None)
    if dim:
        positions = slices.spread(dim, _MOST_LINES)
        places = {capitalised(slices.setting(dim, i)): {dim: i} for i in positions}
    else:
        places = {f"Preset {result.attrs['preset']}": {}}
    lines = {name: slices.along(**place)[output].load() for name, place in places.items()}
    solved = {name: levels for name, levels in lines.items() if levels.notnull().any()}
    if not solved:
        return None
    figure = _paths(drawing.label(result[output], 100), output, solved)
    failed = "; ".join(name for name in lines if name not in solved)
    note = slices.holding(dim or "") + (f" No result: {failed}." if failed else "")
    drawing.subtitle(figure, note)
    return figure


def _default_map(result: xr.Dataset) -> Figure | None:
    """Bank default over requirement and maturity, in panels by the volatility of risk."""
    if "default_probability" not in result:
        return None
    wanted = ("default_probability", "order_disagreement", "status")
    slices = Slices(result[[name for name in wanted if name in result]])
    if not set(_PLANE) <= set(slices.axes) or slices.rows == "sample":
        return None
    others = [dim for dim in slices.axes if dim not in _PLANE]
    facet = ["risk_volatility"] if "risk_volatility" in others else others[:1]
    places = [{dim: i} for dim in facet for i in slices.spread(dim, _MOST_MAPS)] or [{}]
    parts = [slices.along(*_PLANE, **place).load() for place in places]
    planes = [part.default_probability for part in parts]
    if all(plane.isnull().all() for plane in planes):
        return None
    figure, axes = drawing.panels(
        "Bank default by capital requirement and loan maturity", 2, len(places), sharey=True
    )
    stars = [all(slices.is_calibrated(dim, i) for dim, i in place.items()) for place in places]
    _maps(figure, axes.reshape(2, -1), planes, stars)
    if "order_disagreement" in result:
        for ax, part in zip(axes, parts * 2, strict=True):
            _mark_doubts(ax, part.order_disagreement)
    for ax, place in zip(axes, places, strict=False):
        for dim, i in place.items():
            ax.set_title(drawing.wrap(capitalised(slices.setting(dim, i)), 44))
    drawing.subtitle(figure, slices.holding(*_PLANE, *facet))
    drawing.legend_below(figure, axes)
    return figure


def _mark_doubts(ax: Axes, disagreement: xr.DataArray) -> None:
    """A cross on each cell whose level is not to be trusted. Maturity runs against the rate."""
    rows, columns = np.nonzero(disagreement.values[:, ::-1] > TRUSTED)
    if len(rows):
        text = f"Orders 1 to 3 differ by a factor above {TRUSTED:g}"
        size = min(6, 100 / max(disagreement.shape))
        heights = drawing.shown(disagreement.capital_requirement)[rows]
        ax.plot(columns, heights, "X", ms=size, mfc="white", mec="black", mew=0.5, label=text)


def _maps(figure: Figure, axes: Array, planes: list[xr.DataArray], stars: list[bool]) -> None:
    """A row of levels, and a row of ratios to the shortest maturity."""
    # Maturities span orders of magnitude, so each gets a cell of the same width.
    rates = planes[0].repayment_rate
    years = 1 / (4 * rates.values[::-1])
    cells, ticks = np.arange(len(years)), spread(len(years), _MOST_TICKS)
    calibrated = 1 / (4 * rates.attrs["calibration"])
    attrs = {
        "long_name": "average loan maturity",
        "units": "years",
        "calibration": np.interp(calibrated, years, cells, left=-1, right=-1),
    }
    planes = [p.assign_coords(repayment_rate=(rates.dims, cells[::-1], attrs)) for p in planes]
    levels = [p.copy(data=p.clip(_LEAST_SHOWN / 100)) for p in planes]
    ratios = [p / p.sel(repayment_rate=0, drop=True) for p in planes]
    for ratio in ratios:
        ratio.attrs = {"long_name": "ratio to the shortest maturity"}

    for row, maps, colours in zip(axes, (levels, ratios), _COLOURS, strict=True):
        shown = np.array([drawing.shown(values) for values in maps])
        shown = shown[np.isfinite(shown) & (shown > 0)]
        low, high = (shown.min(), 1.01 * shown.max()) if shown.size else (1, 2)
        norm = LogNorm(low, high)
        for ax, values, star in zip(row, maps, stars, strict=True):
            drawing.heat_map(ax, values, colour_bar=False, star=star, cmap=colours, norm=norm)
            ax.set_xticks(ticks, [f"{y:.3g}" for y in years[ticks]])
            ax.label_outer()
        steps = (1, 2, 5) if high < 100 * low else (1,)
        marks = LogLocator(subs=steps) if high > 8 * low else MaxNLocator(5)
        bar = figure.colorbar(row[0].collections[0], ax=row, ticks=marks, format="{x:g}", pad=0.02)
        bar.set_label(drawing.label(maps[0], 28))
        bar.minorticks_off()


_COSTLY, _FREE, _RULE = "Costly dividend adjustment", "Free equity", "Macroprudential rule"
_LONG = {_COSTLY: "baseline", _FREE: "free_equity"}
_SHORT = {_COSTLY: "short_term", _FREE: "short_term_free_equity"}
_RISK_SHOCK = "Risk rises from 23% to 33% over three quarters, from the stochastic steady state."
_AVERAGE = "Means around the baseline economy's crises in a million quarters, against quarter -10."
_NEWS = (
    "The rise is news in quarter 1. The first two paths start at the deterministic steady state."
)

PAPER_FIGURES = (
    _paper_figure(
        "figure_02_tfp_shock",
        "A fall in productivity moves little risk to the banks",
        "TFP falls by 1% (our choice of size), from the stochastic steady state. Third order.",
        "tfp_shock_path",
        {"Long-term loans": "baseline", "Short-term loans": "short_term"},
    ),
    _paper_figure(
        "figure_03_risk_shock_short_term",
        "A risk shock with short-term loans: bank equity matters little",
        f"{_RISK_SHOCK} Third order.",
        "risk_shock_path",
        _SHORT,
    ),
    _paper_figure(
        "figure_04_risk_shock_long_term",
        "A risk shock with long-term loans: banks' losses deepen the recession",
        f"{_RISK_SHOCK} Third order. The paper's bank default is near the Taylor polynomial.",
        "risk_shock_path",
        _LONG,
    ),
    _paper_figure(
        "figure_05_risk_shock_linear",
        "A risk shock with long-term loans, linearised: most of the amplification is gone",
        f"{_RISK_SHOCK} Long-term loans, first order.",
        "risk_shock_path",
        _LONG,
        order=1,
    ),
    _paper_figure(
        "figure_06_crises_long_term",
        "The average banking crisis, with long-term loans",
        _AVERAGE,
        "baseline_crisis_path",
        {**_LONG, _RULE: "macroprudential"},
    ),
    _paper_figure(
        "figure_07_crises_short_term",
        "The baseline's crises with short-term loans: a recession, but few bank failures",
        _AVERAGE,
        "baseline_crisis_path",
        {**_SHORT, _RULE: "short_term_macroprudential"},
    ),
    _transition_figure(
        "figure_08_instant_rise",
        "Raising the capital requirement from 8% to 12% at once",
        _NEWS,
        "instant_rise_path",
    ),
    _transition_figure(
        "figure_09_phased_rise",
        "Raising the capital requirement from 8% to 12% over five years",
        f"{_NEWS} It comes in equal steps with foresight, and geometrically under risk.",
        "phased_rise_path",
    ),
)

SWEEP_FIGURES = (
    SweepFigure(
        "bank_default_map",
        f"Mean bank default on a logarithmic scale that ends at {_LEAST_SHOWN:.4f}%. Below, its "
        "ratio to that at the shortest maturity, which is one over the repayment rate. The star "
        "marks the calibrated requirement and maturity, and a cross a level not to be trusted.",
        _default_map,
    ),
    *(
        SweepFigure(
            output.name,
            f"The {output.long_name}, as changes from its first quarter, at up to six cases or "
            "values of the longest axis.",
            partial(_sweep_paths, output.name),
        )
        for output in outputs.OUTPUTS
        if output.name in _PANELS
    ),
)
