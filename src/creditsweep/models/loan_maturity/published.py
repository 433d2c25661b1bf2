"""The paper's tables and its capital rule, recomputed in its units.

Tables 3 to 5 repeat numbers that Tables 6 and 7 give with more digits. Only the latter count.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from creditsweep.modelling.exhibits import Claim, Number, Sweeper
from creditsweep.models.loan_maturity import printed, published_paths
from creditsweep.models.loan_maturity.declaration import MODEL
from creditsweep.models.loan_maturity.economy import preset_point, solve_economy
from creditsweep.models.loan_maturity.history import series
from creditsweep.models.loan_maturity.paths import economy
from creditsweep.models.loan_maturity.printed import COLUMNS, LT, LT_MP, ST, ST_MP
from creditsweep.models.loan_maturity.variables import DESCRIPTIONS

if TYPE_CHECKING:
    import xarray as xr

PAPER = "Reiter and Zessner-Spitzenberg (2020), IHS Working Paper 13"

_OTHER_SEEDS = range(1, 9)


def replicate(sweep: Sweeper) -> Iterator[Number | Claim]:
    """Tables 3 to 7 and Section 5, with a million quarters for each economy."""
    results = {preset: economy(sweep, preset) for preset in COLUMNS}
    yield from _calibration(results[LT])
    yield from _four_economies(results)
    yield from published_paths.risk_shock(sweep)
    yield from published_paths.crises(sweep)
    yield from _requirement()
    yield from _long_run(results[LT], results[LT_MP])
    yield from published_paths.transitions(sweep)
    yield from published_paths.variants(sweep)


def _moment(
    where: str,
    result: xr.Dataset,
    output: str,
    variable: str,
    factor: Any,
    published: Any,
    lag: int = 0,
) -> Number:
    preset = result.attrs["preset"]
    at = result.sel(variable=variable).isel(lag=lag, missing_dims="ignore")
    item = f"{DESCRIPTIONS[variable]}{f' at lag {lag}' if lag else ''}: "
    item += MODEL.output(output).long_name + {1: "", 100: " (%)", 400: " (% a year)"}[factor]
    if where in ("Table 6", "Table 7") and output != "steady_state":
        item += f"; {COLUMNS[preset]}"
    homes: dict[str, tuple[str, Any]] = {
        "mean": ("Table 6", printed.TABLE_6),
        "std": ("Table 7", printed.TABLE_7),
        "gdp_correlation": ("Table 5", printed.TABLE_5),
    }
    home, rows = homes.get(output, (where, {}))
    return Number(
        where,
        item[0].upper() + item[1:],
        published,
        factor * float(at[output]),
        preset,
        fitted=variable == "labour" and where == "Table 6",  # by the disutility of work
        standard_error=factor * float(at.get(f"{output}_standard_error", 0.0)),
        independent=where == home or variable not in rows,
    )


def _calibration(result: xr.Dataset) -> Iterator[Number]:
    def relative(where: str, variable: str, factor: float, published: str) -> Number:
        ratio = factor / 100 * result["std"].sel(variable=variable) / result["std"].loc["gdp"]
        item = f"S.d. of {variable.replace('_', ' ')} over that of GDP"
        return Number(where, item, published, float(ratio), LT, independent=False)

    yield relative("Table 3", "investment", 100, "4.12")
    for row in printed.TABLE_3:
        yield _moment("Table 3", result, *row)
    for variable, (factor, absolute, ratio) in printed.TABLE_4.items():
        yield _moment("Table 4", result, "std", variable, factor, absolute)
        if ratio:
            yield relative("Table 4", variable, factor, ratio)
    for variable, by_lag in printed.TABLE_5.items():
        for lag, published in enumerate(by_lag):
            yield _moment("Table 5", result, "gdp_correlation", variable, 1, published, lag)


def _four_economies(results: dict[str, xr.Dataset]) -> Iterator[Number | Claim]:
    for variable, (factor, steady, *columns) in printed.TABLE_6.items():
        yield _moment("Table 6", results[LT], "steady_state", variable, factor, steady)
        output = "stochastic_steady_state" if variable == "assets_to_equity" else "mean"
        for result, published in zip(results.values(), columns, strict=True):
            yield _moment("Table 6", result, output, variable, factor, published)
    for variable, (factor, *columns) in printed.TABLE_7.items():
        for (preset, result), published in zip(results.items(), columns, strict=True):
            row = _moment("Table 7", result, "std", variable, factor, published)
            yield _across_seeds(row) if (variable, preset) == ("bank_default", LT_MP) else row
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


def _across_seeds(row: Number) -> Number:
    """One or two quarters in a million make this s.d., so one run cannot show its error."""
    c = preset_point(row.preset)
    solution, length = solve_economy(c), int(c["length"])
    others = [100 * series(solution, "Phi_zB", seed, length).std() for seed in _OTHER_SEEDS]
    evidence = f"{len(others)} other seeds give {min(others):.3f} to {max(others):.3f}"
    error = float(np.std([row.ours, *others], ddof=1))
    return replace(row, standard_error=error, evidence=evidence)


def _requirement() -> Iterator[Number | Claim]:
    where, c = "Section 5.4", preset_point(LT_MP)
    psi = 100 * series(solve_economy(c), "psi", int(c["seed"]), int(c["length"]))
    low, high = 100 * float(np.mean(psi < 10)), 100 * float(np.mean(psi > 13))
    yield Number(where, "Quarters with a requirement below 10% (%)", "2", low, LT_MP)
    item = "The requirement is above 13% in less than 1% of quarters"
    yield Claim(where, item, high < 1, f"in {high:.2f}%", LT_MP)
    evidence = f"from {psi.min():.1f}% to {psi.max():.1f}%; below 8% in {np.mean(psi < 8):.2%}"
    holds = bool(psi.min() >= 8 and psi.max() <= 14)
    yield Claim(where, "It stays between 8% and 14%", holds, evidence, LT_MP)


def _long_run(baseline: xr.Dataset, rule: xr.Dataset) -> Iterator[Number]:
    changes, doubts = 100 * (rule["mean"] / baseline["mean"] - 1), _doubts()
    for variable, published in printed.RULE_EFFECTS.items():
        yield Number(
            "Section 5.4",
            f"Effect of the capital rule on mean {DESCRIPTIONS[variable]} (%)",
            published,
            float(changes.loc[variable]),
            LT_MP,
            cause="inconsistent_source" if variable in doubts else "unexplained",
            evidence=doubts.get(variable, ""),
        )
    yield Number(
        "Section 5.4",
        "Its effect on utility at the means (% of consumption)",
        "-0.025",
        100 * float(np.expm1(rule.welfare - baseline.welfare)),
        LT_MP,
        independent=False,
        cause="inconsistent_source",
        evidence=f"It is computed from the rows above. {doubts['consumption']}",
    )


def _doubts() -> dict[str, str]:
    """Where the text's long-run effects are at odds with the paper's table and equations."""
    doubts, effects = {}, {}
    for variable in ("capital", "deposits"):
        before, after = printed.TABLE_6[variable][2:4]
        effects[variable] = 100 * (float(after) / float(before) - 1)
        doubts[variable] = f"Table 6 has {before} and {after}, which is {effects[variable]:.2f}%"
    alpha, nu = (
        float(MODEL.parameter(name).default)
        for name in ("capital_share", "inverse_labour_elasticity")
    )
    k, l = effects["capital"], float(printed.RULE_EFFECTS["labour"])
    doubts["consumption"] = doubts["labour"] = (
        f"By (3), (5) and (6), households' consumption moves by {alpha:g} times capital less "
        f"{alpha + nu:g} times hours. Table 6's {k:.2f}% and the text's {l:g}% give "
        f"{alpha * k - (alpha + nu) * l:.3f}%, where the text has "
        f"{printed.RULE_EFFECTS['consumption']}% for all consumption"
    )
    return doubts
