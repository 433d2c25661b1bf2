"""The paper's responses, crises and transitions (Section 5), recomputed in its units."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from creditsweep.modelling.exhibits import Claim, Number, Sweeper
from creditsweep.models.loan_maturity import printed
from creditsweep.models.loan_maturity.economy import preset_point
from creditsweep.models.loan_maturity.paths import change, economy, factor, path, peak
from creditsweep.models.loan_maturity.printed import ECONOMIES, LT, LT_FREE, LT_MP
from creditsweep.models.loan_maturity.responses import unpruned_risk_shock_path
from creditsweep.models.loan_maturity.variables import DESCRIPTIONS

if TYPE_CHECKING:
    import xarray as xr

# Values that we chose within the rounding of the printed ones.
_ROUNDED = {
    "risk_shock": 0.096,
    "entrepreneur_discount_factor": 0.9851,
    "firm_dispersion": 0.231,
    "shock_correlation": -0.125,
}
_SHORT = {"simulation_length": 50_000}  # enough for a sign, since economies share their draws


def _largest(
    where: str, event: str, levels: xr.DataArray, variable: str, published: str, preset: str
) -> Number:
    units = change(levels, variable).attrs["units"]
    item = f"{event}: largest change in {DESCRIPTIONS[variable]} ({units}); {ECONOMIES[preset]}"
    return Number(where, item, published, peak(levels, variable), preset)


def risk_shock(sweep: Sweeper) -> Iterator[Number | Claim]:
    """Section 5.1."""
    where = "Section 5.1"
    paths = {preset: path(sweep, "risk_shock_path", preset) for preset in printed.RISK_SHOCK}
    for preset, numbers in printed.RISK_SHOCK.items():
        for variable, published in numbers.items():
            row = _largest(where, "Risk shock", paths[preset], variable, published, preset)
            yield from _both_rates(row, paths[preset], variable) if "default" in variable else [row]
    linear = path(sweep, "risk_shock_path", order=1)
    yield _largest(where, "Risk shock, linearised", linear, "firm_default_polynomial", "1.3", LT)

    item = "Factor by which the dividend cost deepens the fall in GDP"
    ratio = peak(paths[LT], "gdp") / peak(paths[LT_FREE], "gdp")
    yield Number(where, item, "2", ratio, LT, independent=False)
    both = (paths[LT_FREE], path(sweep, "risk_shock_path", LT_FREE, **_ROUNDED))
    rises = [peak(levels, "firm_default") for levels in both]
    falls = [-float(change(levels, "entrepreneur_consumption").min()) for levels in both]
    values = ", ".join(f"{name} = {value}" for name, value in _ROUNDED.items())
    for item, (ours, rounded), low, high in (
        (
            "With long-term loans and free equity, firm default rises by just under 3 points",
            rises,
            2.5,
            3,
        ),
        ("There, entrepreneurs' consumption falls by less than 1%", falls, 0, 1),
    ):
        evidence = f"{ours:.2f}; {rounded:.2f} at {values}, which round to the printed values"
        claim = Claim(where, item, low < ours < high, evidence, LT_FREE)
        yield replace(claim, cause="rounding") if low < rounded < high else claim


def _both_rates(row: Number, levels: xr.DataArray, variable: str) -> Iterator[Number]:
    """A default rate as every other row has it, and then as the polynomial."""
    name = f"{variable}_polynomial"
    polynomial = _largest(row.where, "Risk shock", levels, name, row.published, row.preset)
    unpruned = unpruned_risk_shock_path(preset_point(row.preset), len(levels))
    unpruned = unpruned[:, list(DESCRIPTIONS).index(name)]
    keys: dict[str, Any] = {
        "cause": "other_reading",
        "evidence": f"The polynomial rises by {polynomial.ours:.2f}, and without pruning by "
        f"{100 * (unpruned.max() - unpruned[0]):.2f}",
    }
    yield replace(row, **keys)
    yield replace(polynomial, independent=False, **keys)


def crises(sweep: Sweeper) -> Iterator[Number | Claim]:
    """Section 5.3."""
    where, results = "Section 5.3", {preset: economy(sweep, preset) for preset in printed.CRISES}
    years = 1 / float(results[LT].crisis_frequency)
    error = years**2 * float(results[LT].crisis_frequency_standard_error)
    yield Number(where, "Years between crises", "100", years, LT, standard_error=error)
    paths = {preset: result.baseline_crisis_path for preset, result in results.items()}

    def error_at_peak(preset: str, variable: str) -> float:
        errors = results[preset].baseline_crisis_change_standard_error.sel(variable=variable)
        return float(errors[abs(change(paths[preset], variable).values).argmax()])

    for preset, numbers in printed.CRISES.items():
        for variable, published in numbers.items():
            row = _largest(where, "Average crisis", paths[preset], variable, published, preset)
            error = factor(paths[preset], variable) * error_at_peak(preset, variable)
            yield replace(row, standard_error=error)

    at = results[LT_FREE].sel(variable="dividends")
    dividends, errors = (
        at.baseline_crisis_path.values,
        at.baseline_crisis_path_standard_error.values,
    )
    issue = float(-dividends.min() / dividends[0])
    yield Number(
        where,
        "With free equity, the peak issue of equity over dividends before the crisis",
        "7",
        issue,
        LT_FREE,
        standard_error=math.hypot(errors[dividends.argmin()], issue * errors[0]) / dividends[0],
        cause="other_reading",
        evidence=f"Read as the fall in dividends, it is {issue + 1:.2f}",
    )
    gap = change(paths[LT_FREE], "gdp") - change(paths[LT], "gdp")
    item = "GDP that the dividend cost still takes ten quarters after a crisis (points)"
    yield Number(where, item, "0.5", float(gap.sel(crisis_period=10)), LT)
    lowest = 400 * (float(paths[LT].sel(variable="deposit_rate").min()) - 1)
    item = "In the average crisis the deposit rate falls close to zero (under 0.5% a year)"
    yield Claim("Section 1", item, lowest < 0.5, f"{lowest:.1f}% a year", LT)


def transitions(sweep: Sweeper) -> Iterator[Number | Claim]:
    """Section 5.4. We found the reading under risk by trying many, so its rows do not count."""
    readings = [_transition(sweep, "under risk", transition_under_risk=1)]
    readings.append(
        _transition(
            sweep, "from the stochastic steady state", transition_under_risk=1, stochastic_start=1
        )
    )
    for row, risky, buffered in zip(_transition(sweep, "with foresight"), *readings, strict=True):
        if isinstance(row, Number) and isinstance(risky, Number) and isinstance(buffered, Number):
            evidence = (
                f"Under risk {risky.ours:.3g}, but {buffered.ours:.3g} from the stochastic steady "
                "state, which the caption of Figure 8 names"
            )
            row = replace(row, cause="other_reading", evidence=evidence)
        yield row
        yield replace(risky, independent=False)


def _transition(sweep: Sweeper, how: str, **fixed: float) -> Iterator[Number | Claim]:
    where, instant = "Section 5.4", path(sweep, "instant_rise_path", LT, **fixed)
    for variable, published in (("investment", "-40"), ("gdp", "-5")):
        yield _largest(where, f"Instant rise to 12%, {how}", instant, variable, published, LT)
    gdp = change(path(sweep, "phased_rise_path", LT, **fixed), "gdp").values
    item = f"Phased rise to 12%, {how}: change in GDP on impact (%)"
    yield Number(where, item, "-1.8", float(gdp[1]), LT)
    item = f"Ten quarters into the phased rise, {how}, GDP is still more than 1% lower"
    yield Claim(where, item, bool(gdp[10] < -1), f"{gdp[10]:.2f}%", LT)


def variants(sweep: Sweeper) -> Iterator[Claim]:
    """What the paper says in words of contracts and rules that it does not show. Sizes are ours."""

    def loss(**fixed: float) -> float:
        return -peak(path(sweep, "baseline_crisis_path", LT, **_SHORT, **fixed), "bank_equity")

    usual, floating = loss(), loss(coupon_rate_indexation=0.25)
    item = "Coupons indexed to the deposit rate add to banks' losses in a crisis"
    evidence = "equity falls by {:.1f}% at an indexation of 0.25, against {:.1f}%"
    yield Claim("Section 5.3", item, floating > usual, evidence.format(floating, usual), LT)
    insured = loss(coupon_default_indexation=0.25)
    item = "Coupons indexed to firm default lessen them"
    yield Claim("Section 5.5", item, insured < usual, evidence.format(insured, usual), LT)

    rules = ((0.3, 0), (0, 0.025), (0, 0))
    cases = [{"requirement_response": a, "requirement_output_response": b} for a, b in rules]
    std = 100 * sweep(preset=LT_MP, fixed=_SHORT, cases=cases, outputs=["std"])["std"]
    default, output, constant = std.sel(variable="investment").values
    moves = std.sel(variable="requirement").values
    yield Claim(
        "Section 5.4",
        "A requirement that responds to output steadies investment too",
        bool(output < constant),
        f"s.d. {output:.2f}%, against {default:.2f}% under (40) and {constant:.2f}% at a constant "
        f"12%; the two rules move the requirement by {moves[1]:.2f} and {moves[0]:.2f} points",
        LT_MP,
    )
