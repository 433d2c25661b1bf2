"""The counterparts of the paper's Figures 2 to 9, and the figures of a user's sweep."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from creditsweep import drawing
from creditsweep.drawing import PALETTE
from creditsweep.exhibits import PaperFigure, Sweeper, SweepFigure
from creditsweep.model import Array
from creditsweep.models.loan_maturity import outputs
from creditsweep.models.loan_maturity.paths import change, path
from creditsweep.models.loan_maturity.variables import VARIABLES

_TITLES = {v.name: v.description[0].upper() + v.description[1:] for v in VARIABLES} | {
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
_PLANE = ("capital_requirement", "repayment_rate")
_COLOURS = ("viridis", "rocket_r")  # of the level, and of the ratio
_NO_RESULT = " (no result)"
_DASHES = ("-", "--", ":", "-.")
_MOST_LINES, _MOST_MAPS, _MOST_CELLS, _MOST_TICKS = 6, 3, 300, 7
_LEAST_SHOWN = 1e-4  # percent; where the map's logarithmic colours end


def _paths(title: str, output: str, lines: Mapping[str, xr.DataArray]) -> Figure:
    variables = _PANELS[output]
    figure, axes = drawing.panels(title, len(variables) // 3, 3, sharex=True)
    figure.set_figheight(2.3 * len(variables) / 3 + 1.1)
    for ax, variable in zip(axes, variables, strict=True):
        ax.axhline(0, color="0.6", lw=0.8)
        for i, (name, levels) in enumerate(lines.items()):
            y = change(levels, variable)
            style = {"color": PALETTE[i], "ls": _DASHES[i % len(_DASHES)]}
            ax.plot(y[y.dims[0]], y.round(9), label=name, **style)
            ax.set(title=_TITLES[variable], ylabel=f"Change ({y.attrs['units']})")
    for ax in axes[-3:]:
        ax.set_xlabel("Quarters since the crisis began" if "crisis" in output else "Quarters")
    drawing.legend_below(figure, axes, columns=3 if max(map(len, lines)) < 45 else 1)
    return figure


def _paper_figure(
    name: str, title: str, caption: str, output: str, presets: Mapping[str, str], order: int = 3
) -> PaperFigure:
    def draw(sweep: Sweeper) -> Figure:
        lines = {label: path(sweep, output, preset, order) for label, preset in presets.items()}
        return _paths(title, output, lines)

    return PaperFigure(name, caption, draw)


def _swept(result: xr.Dataset) -> list[str]:
    return [str(name) for name, c in result.status.coords.items() if "symbol" in c.attrs]


def _setting(point: xr.Dataset, names: Sequence[str]) -> str:
    return ", ".join(f"{name} = {float(point[name]):.4g}" for name in names)


def _sweep_paths(output: str, result: xr.Dataset) -> Figure | None:
    """The paths at a few points, evenly spaced through the sweep."""
    if output not in result:
        return None
    status, lines = result.status, {}
    for flat in _spread(status.size, _MOST_LINES):
        where = dict(zip(status.dims, np.unravel_index(flat, status.shape), strict=True))
        point = result[[output, "status"]].isel(where).load()
        name = _setting(point, _swept(result)) or result.attrs["preset"]
        lines[name + (_NO_RESULT if point[output].isnull().all() else "")] = point[output]
    title = drawing.label(result[output], 100)
    if len(lines) < status.size:
        title += f", at {len(lines)} of {status.size:,} points"
    solved_first = sorted(lines, key=lambda name: name.endswith(_NO_RESULT))
    return _paths(title, output, {name: lines[name] for name in solved_first})


def _default_map(result: xr.Dataset) -> Figure | None:
    """Bank default over requirement and maturity, in panels by the volatility of risk."""
    if "default_probability" not in result or any(result.sizes.get(d, 0) < 2 for d in _PLANE):
        return None
    others = [str(d) for d in result.status.dims if d not in _PLANE]
    if any("calibration" not in result[d].attrs for d in others):
        return None
    facet = "risk_volatility" if "risk_volatility" in others else next(iter(others), None)
    held = [d for d in others if d != facet]
    picks = {d: np.abs(result[d].values - result[d].attrs["calibration"]).argmin() for d in held}
    for d, most in ((facet, _MOST_MAPS), *((d, _MOST_CELLS) for d in _PLANE)):
        if d:
            picks[d] = np.argsort(result[d].values)[_spread(result.sizes[d], most)]
    result = result[["default_probability"]].isel(picks).load()
    if result.default_probability.isnull().all():
        return None
    title = "Bank default by capital requirement and loan maturity"
    title += f"\nat {_setting(result, held)}" if held else ""
    return _maps(title, result.default_probability, facet)


def _maps(title: str, default: xr.DataArray, facet: str | None) -> Figure:
    # Maturities span orders of magnitude, so each gets a cell of the same width.
    years = 1 / (4 * default.repayment_rate.values[::-1])
    cells, ticks = np.arange(len(years)), _spread(len(years), _MOST_TICKS)
    calibrated = 1 / (4 * default.repayment_rate.attrs["calibration"])
    attrs = {
        "long_name": "average loan maturity",
        "units": "years",
        "calibration": np.interp(calibrated, years, cells, left=-1, right=-1),
    }
    default = default.assign_coords(repayment_rate=("repayment_rate", cells[::-1], attrs))
    level = default.copy(data=default.clip(_LEAST_SHOWN / 100))
    ratio = default.copy(data=default / default.sel(repayment_rate=0, drop=True))
    ratio.attrs = {"long_name": "ratio to the shortest maturity"}

    figure, axes = drawing.panels(title, 2, default.sizes[facet] if facet else 1)
    figure.set_figwidth(1.15 * figure.get_figwidth())
    for row, values, colours in zip(axes.reshape(2, -1), (level, ratio), _COLOURS, strict=True):
        shown = drawing.shown(values)
        shown = shown[np.isfinite(shown) & (shown > 0)]
        norm = LogNorm(shown.min(), 1.01 * shown.max()) if shown.size else LogNorm(1, 2)
        for i, ax in enumerate(row):
            panel = values.isel({facet: i}) if facet else values
            drawing.heat_map(ax, panel.transpose(*_PLANE), cmap=colours, norm=norm)
            ax.set_xticks(ticks, [f"{y:.3g}" for y in years[ticks]])
            scale = ax.collections[0].colorbar.ax.yaxis
            scale.set_major_formatter("{x:g}")
            scale.set_minor_formatter("{x:g}" if norm(25 * norm.inverse(0)) > 1 else "")
            if facet:
                ax.set_title(f"{drawing.label(panel[facet])}: {drawing.shown(panel[facet]):.4g}")
    drawing.legend_below(figure, axes)
    return figure


def _spread(size: int, most: int) -> Array:
    """At most so many positions, evenly spaced from the first to the last."""
    return np.unique(np.linspace(0, size - 1, min(size, most)).round().astype(int))


_COSTLY, _FREE, _RULE = "Costly dividend adjustment", "Free equity", "Macroprudential rule"
_LONG = {_COSTLY: "baseline", _FREE: "free_equity"}
_SHORT = {_COSTLY: "short_term", _FREE: "short_term_free_equity"}
_RISK_SHOCK = "Risk rises from 23% to 33% over three quarters, from the stochastic steady state."
_AVERAGE = "Means around the baseline economy's crises in a million quarters, against quarter -10."
_FORESIGHT = "Perfect foresight from the deterministic steady state; the rise is news in quarter 1."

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
        "The same shock in the linearised model: most of the amplification is gone",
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
        "The same episodes with short-term loans: a recession, but few bank failures",
        _AVERAGE,
        "baseline_crisis_path",
        {**_SHORT, _RULE: "short_term_macroprudential"},
    ),
    _paper_figure(
        "figure_08_instant_rise",
        "Raising the capital requirement from 8% to 12% at once",
        _FORESIGHT,
        "instant_rise_path",
        {"Long-term loans": "baseline"},
    ),
    _paper_figure(
        "figure_09_phased_rise",
        "Raising the capital requirement from 8% to 12% over five years",
        _FORESIGHT,
        "phased_rise_path",
        {"Long-term loans": "baseline"},
    ),
)

SWEEP_FIGURES = (
    SweepFigure(
        "bank_default_map",
        f"Mean bank default on a logarithmic scale that ends at {_LEAST_SHOWN:.4f}%. Below, its "
        "ratio to that at the shortest maturity, which is one over the repayment rate. The star "
        "marks the calibrated requirement and maturity.",
        _default_map,
    ),
    *(
        SweepFigure(
            output.name,
            f"The {output.long_name}, as changes from its first quarter.",
            partial(_sweep_paths, output.name),
        )
        for output in outputs.RESPONSES + outputs.CRISIS_PATHS + outputs.TRANSITIONS
    ),
)
