"""The paper's tables, and the numbers and claims in its Section 5, recomputed in its units."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from creditsweep.modelling.exhibits import Claim, Number, Sweeper
from creditsweep.models.loan_maturity.declaration import MODEL
from creditsweep.models.loan_maturity.economy import point, solve_economy
from creditsweep.models.loan_maturity.history import MARGIN, Run, stretches
from creditsweep.models.loan_maturity.paths import change, path
from creditsweep.models.loan_maturity.variables import COLUMN, VARIABLES

if TYPE_CHECKING:
    import xarray as xr

PAPER = "Reiter and Zessner-Spitzenberg (2020), IHS Working Paper 13"

LT, LT_MP, LT_FREE = "baseline", "macroprudential", "free_equity"
ST, ST_MP, ST_FREE = "short_term", "short_term_macroprudential", "short_term_free_equity"
COLUMNS = {
    LT: "long-term",
    LT_MP: "long-term, macroprudential",
    ST: "short-term",
    ST_MP: "short-term, macroprudential",
}
_ECONOMIES = {**COLUMNS, LT_FREE: "long-term, free equity", ST_FREE: "short-term, free equity"}

# Output, variable, the factor to the paper's units, and the printed value.
TABLE_3 = (
    ("gdp_correlation", "consumption", 1, "0.77"),
    ("mean", "firm_leverage", 1, "0.38"),
    ("mean", "charge_offs", 100, "0.86"),
    ("std", "charge_offs", 100, "0.71"),
    ("autocorrelation", "charge_offs", 1, "0.83"),
    ("mean", "bank_default", 100, "0.15"),
    ("std", "bank_default", 100, "0.25"),
    ("autocorrelation", "bank_equity", 1, "0.72"),
    ("std", "spread", 100, "0.74"),
)
# The factor, the standard deviation, and its ratio to that of GDP.
TABLE_4 = {
    "gdp": (100, "1.35", None),
    "investment": (100, "5.57", "4.12"),
    "consumption": (100, "0.73", "0.54"),
    "labour": (100, "0.77", "0.57"),
    "deposit_rate": (400, "0.38", "0.28"),
}
# By lag.
TABLE_5 = {
    "investment": ("0.88",),
    "consumption": ("0.77",),
    "deposit_rate": ("0.40",),
    "charge_offs": ("-0.36",),
    "bank_default": ("-0.24", "-0.17", "-0.10", "-0.06"),
    "spread": ("-0.39", "-0.27", "-0.17", "-0.09"),
}
# The factor, the deterministic steady state, and the four columns.
TABLE_6 = {
    "gdp": (1, "0.732", "0.732", "0.731", "0.732", "0.731"),
    "capital": (1, "5.862", "5.845", "5.835", "5.845", "5.833"),
    "labour": (1, "0.300", "0.300", "0.300", "0.300", "0.300"),
    "consumption": (1, "0.582", "0.582", "0.582", "0.582", "0.582"),
    "deposits": (1, "1.925", "1.881", "1.784", "1.883", "1.780"),
    "assets_to_equity": (1, "7.037", "6.523", "5.123", "6.854", "5.263"),
    "bank_default": (100, "0.134", "0.150", "0.008", "0.143", "0.004"),
    "firm_leverage": (1, "0.385", "0.383", "0.383", "0.383", "0.382"),
    "firm_default": (100, "0.418", "0.475", "0.477", "0.478", "0.477"),
}
TABLE_7 = {
    "gdp": (100, "1.351", "1.317", "1.335", "1.319"),
    "investment": (100, "5.569", "5.048", "5.315", "5.145"),
    "household_consumption": (100, "0.776", "0.770", "0.771", "0.771"),
    "entrepreneur_consumption": (100, "0.794", "0.744", "0.885", "0.859"),
    "deposit_rate": (400, "0.389", "0.349", "0.365", "0.350"),
    "spread": (100, "0.741", "0.625", "0.652", "0.627"),
    "bank_default": (100, "0.246", "0.080", "0.048", "0.002"),
}
# The largest change along a path, as the text gives it.
RISK_SHOCK = {
    ST_FREE: {
        "firm_default": "3.1",
        "bank_default_polynomial": "0.1",
        "lending_rate": "0.7",
        "investment": "-23",
        "gdp": "-2.2",
        "entrepreneur_consumption": "-3",
    },
    ST: {"bank_default_polynomial": "0.2"},
    LT_FREE: {"bank_default_polynomial": "0.25", "investment": "-20", "gdp": "-1.8"},
    LT: {"bank_default_polynomial": "0.8", "investment": "-30", "gdp": "-3"},
}
CRISES = {
    LT: {
        "tfp": "-0.8",
        "risk": "6",
        "bank_default": "0.8",
        "investment": "-18",
        "gdp": "-2.7",
        "labour": "-2",
    },
    LT_FREE: {"investment": "-11", "gdp": "-2.0", "labour": "-0.8"},
    ST: {"bank_default": "0.09", "investment": "-13", "gdp": "-2.4"},
    ST_FREE: {"bank_default": "0.04"},
}

_MOMENTS = ("mean", "std", "autocorrelation", "gdp_correlation", "crisis_frequency")
_OUTPUTS = [
    *("steady_state", "stochastic_steady_state", "welfare"),
    *_MOMENTS,
    *(f"{name}_standard_error" for name in _MOMENTS),
]
_DESCRIPTIONS = {variable.name: variable.description for variable in VARIABLES}
_ALIKE = 0.1  # how far apart, as a share, two falls may be that the paper calls the same


def replicate(sweep: Sweeper) -> Iterator[Number | Claim]:
    """Tables 3 to 7 and Sections 5.1 to 5.4, with a million quarters for each economy."""
    results = {preset: sweep(preset=preset, outputs=_OUTPUTS) for preset in COLUMNS}
    yield from _calibration(results[LT])
    yield from _four_economies(results)
    yield from _risk_shock(sweep)
    yield from _crises(sweep, results[LT])
    yield from _capital_rule(results[LT], results[LT_MP])
    yield from _transitions(sweep)


def _moment(
    where: str,
    result: xr.Dataset,
    output: str,
    variable: str,
    factor: Any,
    published: Any,
    lag: int = 0,
) -> Number:
    at, preset = result.sel(variable=variable, lag=lag), result.attrs["preset"]
    item = f"{_DESCRIPTIONS[variable]}{f' at lag {lag}' if lag else ''}: "
    item += MODEL.output(output).long_name + {1: "", 100: " (%)", 400: " (% a year)"}[factor]
    if where in ("Table 6", "Table 7") and output != "steady_state":
        item += f"; {COLUMNS[preset]}"
    # The disutility of work is chosen to give the published hours.
    fitted = variable == "labour" and where == "Table 6"
    error = float(at.get(f"{output}_standard_error", 0.0))
    ours = factor * float(at[output])
    return Number(
        where, item[0].upper() + item[1:], published, ours, preset, fitted, factor * error
    )


def _calibration(result: xr.Dataset) -> Iterator[Number]:
    def relative(where: str, variable: str, factor: float, published: str) -> Number:
        ratio = factor / 100 * result["std"].sel(variable=variable) / result["std"].loc["gdp"]
        item = f"S.d. of {variable.replace('_', ' ')} over that of GDP"
        return Number(where, item, published, float(ratio), LT)

    yield relative("Table 3", "investment", 100, "4.12")
    for row in TABLE_3:
        yield _moment("Table 3", result, *row)
    for variable, (factor, absolute, ratio) in TABLE_4.items():
        yield _moment("Table 4", result, "std", variable, factor, absolute)
        if ratio:
            yield relative("Table 4", variable, factor, ratio)
    for variable, by_lag in TABLE_5.items():
        for lag, published in enumerate(by_lag):
            yield _moment("Table 5", result, "gdp_correlation", variable, 1, published, lag)


def _four_economies(results: dict[str, xr.Dataset]) -> Iterator[Number | Claim]:
    for variable, (factor, steady, *columns) in TABLE_6.items():
        yield _moment("Table 6", results[LT], "steady_state", variable, factor, steady)
        output = "stochastic_steady_state" if variable == "assets_to_equity" else "mean"
        for result, published in zip(results.values(), columns, strict=True):
            yield _moment("Table 6", result, output, variable, factor, published)
    for variable, (factor, *columns) in TABLE_7.items():
        for result, published in zip(results.values(), columns, strict=True):
            yield _moment("Table 7", result, "std", variable, factor, published)
    for variable, name in (("investment", "investment"), ("gdp", "GDP")):
        std = {preset: 100 * float(r["std"].loc[variable]) for preset, r in results.items()}
        yield Claim(
            "Section 5.5",
            f"Long-term loans make {name} more volatile, but less so under the capital rule",
            std[LT] > std[ST] and std[LT_MP] < std[ST_MP],
            f"s.d. {std[LT]:.4f}% against {std[ST]:.4f}% with short-term loans; "
            f"under the rule {std[LT_MP]:.4f}% against {std[ST_MP]:.4f}%",
            LT_MP,
        )


def _peak(levels: xr.DataArray, variable: str) -> float:
    """The change of the largest size."""
    changes = change(levels, variable).values
    return float(changes[np.abs(changes).argmax()])


def _peaks(
    where: str, event: str, levels: xr.DataArray, published: dict[str, str], preset: str
) -> Iterator[Number]:
    for variable, printed in published.items():
        units = change(levels, variable).attrs["units"]
        item = f"{event}: largest change in {_DESCRIPTIONS[variable]} ({units})"
        yield Number(
            where, f"{item}; {_ECONOMIES[preset]}", printed, _peak(levels, variable), preset
        )


def _risk_shock(sweep: Sweeper) -> Iterator[Number | Claim]:
    where = "Section 5.1"
    paths = {preset: path(sweep, "risk_shock_path", preset) for preset in RISK_SHOCK}
    linear = {preset: path(sweep, "risk_shock_path", preset, order=1) for preset in (LT, LT_FREE)}
    for preset, published in RISK_SHOCK.items():
        yield from _peaks(where, "Risk shock", paths[preset], published, preset)
    yield from _peaks(where, "Risk shock, linearised", linear[LT], {"firm_default": "1.3"}, LT)

    for item, levels, variable, preset, free in (
        ("With short-term loans the fall in investment", paths, "investment", ST, ST_FREE),
        ("With short-term loans the fall in GDP", paths, "gdp", ST, ST_FREE),
        ("In the linearised model the fall in GDP", linear, "gdp", LT, LT_FREE),
    ):
        costly, costless = _peak(levels[preset], variable), _peak(levels[free], variable)
        yield Claim(
            where,
            f"{item} hardly depends on the dividend cost (within {_ALIKE:.0%})",
            abs(costless / costly - 1) < _ALIKE,
            f"{costly:.2f}% against {costless:.2f}% with free equity",
            preset,
        )
    ratio = _peak(paths[LT], "gdp") / _peak(paths[LT_FREE], "gdp")
    yield Number(where, "Factor by which the dividend cost deepens the fall in GDP", "2", ratio, LT)
    rise = _peak(paths[LT_FREE], "firm_default")
    item = "With long-term loans and free equity, firm default rises by just under 3 points"
    yield Claim(where, item, 2.5 < rise < 3, f"{rise:.2f} points", LT_FREE)
    fall = -float(change(paths[LT_FREE], "entrepreneur_consumption").min())
    item = "There, entrepreneurs' consumption falls by less than 1%"
    yield Claim(where, item, fall < 1, f"{fall:.2f}%", LT_FREE)


def _crises(sweep: Sweeper, baseline: xr.Dataset) -> Iterator[Number | Claim]:
    where = "Section 5.3"
    years = 1 / float(baseline.crisis_frequency)
    error = years**2 * float(baseline.crisis_frequency_standard_error)
    yield Number(where, "Years between crises", "100", years, LT, standard_error=error)
    paths = {preset: path(sweep, "baseline_crisis_path", preset) for preset in CRISES}
    for preset, published in CRISES.items():
        yield from _peaks(where, "Average crisis", paths[preset], published, preset)

    dividends = paths[LT_FREE].sel(variable="dividends").values
    item = "With free equity, the peak issue of equity over dividends before the crisis"
    yield Number(where, item, "7", float(-dividends.min() / dividends[0]), LT_FREE)
    gap = change(paths[LT_FREE], "gdp") - change(paths[LT], "gdp")
    item = "GDP that the dividend cost still takes ten quarters after a crisis (points)"
    yield Number(where, item, "0.5", float(gap.sel(crisis_period=10)), LT)
    free, costly = (_peak(paths[preset], "bank_default") for preset in (LT_FREE, LT))
    yield Claim(
        where,
        "With free equity bank default barely rises (under a tenth of the baseline's rise)",
        free < costly / 10,
        f"{free:.2f} points against {costly:.2f}",
        LT_FREE,
    )
    lowest = 400 * (float(paths[LT].sel(variable="deposit_rate").min()) - 1)
    item = "In the average crisis the deposit rate falls close to zero (under 0.5% a year)"
    yield Claim("Section 1", item, lowest < 0.5, f"{lowest:.1f}% a year", LT)


def _capital_rule(baseline: xr.Dataset, rule: xr.Dataset) -> Iterator[Number | Claim]:
    where = "Section 5.4"
    c = point(**next(preset.values for preset in MODEL.presets if preset.name == LT_MP))
    run = Run(int(c["seed"]), int(c["length"]), c["tolerance"])
    pieces = stretches(solve_economy(c), run)
    psi = 100 * np.concatenate([s.path[MARGIN:-MARGIN, COLUMN["psi"]].copy() for s in pieces])
    low, high = 100 * float(np.mean(psi < 10)), 100 * float(np.mean(psi > 13))
    yield Number(where, "Quarters with a requirement below 10% (%)", "2", low, LT_MP)
    item = "The requirement is above 13% in less than 1% of quarters"
    yield Claim(where, item, high < 1, f"in {high:.2f}%", LT_MP)
    item, evidence = "It stays between 8% and 14%", f"from {psi.min():.1f}% to {psi.max():.1f}%"
    yield Claim(where, item, bool(psi.min() >= 8 and psi.max() <= 14), evidence, LT_MP)

    changes = 100 * (rule["mean"] / baseline["mean"] - 1)
    for variable, published in (
        ("gdp", "-0.1"),
        ("capital", "-0.1"),
        ("consumption", "-0.05"),
        ("labour", "-0.07"),
        ("deposits", "-6"),
    ):
        item = f"Effect of the capital rule on mean {_DESCRIPTIONS[variable]} (%)"
        yield Number(where, item, published, float(changes.loc[variable]), LT_MP)
    gain = 100 * float(np.expm1(rule.welfare - baseline.welfare))
    yield Number(
        where, "Its effect on utility at the means (% of consumption)", "-0.025", gain, LT_MP
    )


def _transitions(sweep: Sweeper) -> Iterator[Number | Claim]:
    where, published = "Section 5.4", {"investment": "-40", "gdp": "-5"}
    yield from _peaks(where, "Instant rise to 12%", path(sweep, "instant_rise_path"), published, LT)
    gdp = change(path(sweep, "phased_rise_path"), "gdp").values
    yield Number(
        where, "Phased rise to 12%: change in GDP on impact (%)", "-1.8", float(gdp[1]), LT
    )
    item = "Ten quarters into the phased rise, GDP is still more than 1% lower"
    yield Claim(where, item, bool(gdp[10] < -1), f"{gdp[10]:.2f}%", LT)
