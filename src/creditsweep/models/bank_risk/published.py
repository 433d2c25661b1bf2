"""The paper's results, recomputed.

No one preset gives all of them. Each result counts once, at the default preset `printed`, and is
shown again at the presets that bear on it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from creditsweep.modelling.exhibits import Cause, Claim, Number, Sweeper
from creditsweep.models.bank_risk import arithmetic, tables, theory
from creditsweep.models.bank_risk.outputs import OUTPUTS, PATH
from creditsweep.models.bank_risk.parameters import IMPATIENT

if TYPE_CHECKING:
    import xarray as xr

PAPER = "Choi (2024), version of 14 February 2024"

READINGS = ("printed", "impatient")
TERM_LOANS_ONLY = {"offers_credit_lines": False}

_Row = TypeVar("_Row", Number, Claim)
_Reason = tuple[Cause, str]  # why a row misses, and the evidence

_REPORTED = [o.name for o in OUTPUTS if o.dims in ((), ("regime",)) or o in PATH]
_REPORTED = [name for name in _REPORTED if not name.startswith(("two_period_", "contract_"))]
# The market bank's capital is the requirement read back, and the totals add up other rows.
_READ_BACK, _TOTALS = ("capital_ratio", "leverage"), ("lending", "default_loss")
_WHOLE_PERCENTS = {"capital_requirement": {"start": 0.08, "stop": 0.18, "step": 0.01}}
_RISK_WEIGHTS = {"commitment_risk_weight": [0, 0.1, 0.3, 1]}
_EXPOSURE_LIMITS = {"exposure_limit": [45, 50, 55, 58, 61, *range(64, 70), 80]}
_TIE = 5e-7  # the solver's accuracy in `welfare_gain`, beside a jump
# Fitted to Tables 1 and 3. Each value rounds to Table 1's, but for the discount factor.
_WITHIN_ROUNDING = {
    "discount_factor": 0.974965,
    "recovery_rate": 0.839049,
    "lowest_firm_size": 1145.05,
    "firm_size_tail_index": 1.49605,
    "private_benefit_scale": 0.15505,
    "private_benefit_elasticity": -0.001495,
    "liquidity_cost_scale": 443398,
    "liquidity_cost_elasticity": -1.65149,
    "highest_project_return": 1.07009,
    "salvage_rate": 0.49392,
    "shock_tail_index": 1.03505,
    "lowest_shock": 0.00950049,
}


def replicate(sweep: Sweeper) -> Iterator[Number | Claim]:
    """The theory of sections 2 and 3, then the tables and figures."""
    yield from theory.contracts(sweep)
    yield from theory.propositions(sweep)
    yield from _loan_book(sweep)
    yield from _without_lines(sweep)
    yield from _rebuilding(sweep, "printed")
    for preset in ("binding", "impatient"):
        yield from _repeats(_rebuilding(sweep, preset))
    for rows in (_planner, _single_instrument, _all_instruments, _term_loan_model):
        yield from rows(sweep, "printed")
        yield from _repeats(rows(sweep, "impatient"))


def point(sweep: Sweeper, preset: str, **fixed: Any) -> xr.Dataset:
    """One economy, with every output that a table or a figure takes from it."""
    return sweep(preset=preset, fixed=fixed, outputs=_REPORTED)


def _best_policy(result: xr.Dataset) -> xr.Dataset:
    """The market at the first point of a grid whose welfare ties with the highest."""
    market = result.sel(regime="market")
    gain = market.welfare_gain
    position = np.argwhere((gain >= gain.max() - _TIE).values)[0]
    return market.isel(dict(zip(gain.dims, position, strict=True)))


def _regimes(result: xr.Dataset) -> tuple[xr.Dataset, xr.Dataset]:
    return result.sel(regime="market"), result.sel(regime="planner")


def _market(sweep: Sweeper, preset: str, **fixed: Any) -> xr.Dataset:
    return point(sweep, preset, **fixed).sel(regime="market")


def _repeats(rows: Iterable[Number | Claim]) -> Iterator[Number | Claim]:
    return (replace(row, independent=False) for row in rows)


def _because(row: _Row, reason: _Reason | None) -> _Row:
    if not reason:
        return row
    return replace(
        row, cause=reason[0], evidence="; ".join(filter(None, (row.evidence, reason[1])))
    )


def _inconsistent(evidence: str) -> _Reason:
    return "inconsistent_source", evidence


def _column(
    where: str,
    table: tables.Table,
    column: int,
    result: xr.Dataset,
    preset: str,
    repeated: Collection[str] = (),
    fitted: Collection[str] = (),
    reasons: Mapping[str, _Reason] | None = None,
) -> Iterator[Number]:
    for (item, output, factor), printed in table.items():
        if printed[column]:
            row = Number(where, item, printed[column], factor * result[output].item(), preset)
            row = replace(row, fitted=output in fitted, independent=output not in repeated)
            yield _because(row, (reasons or {}).get(output))


def _direction(where: str, item: str, sign: int, new: Any, old: Any, preset: str) -> Claim:
    holds = bool(np.sign(new - old) == sign)
    return Claim(where, item, holds, f"{new:.6g} against {old:.6g}", preset)


def _loan_book(sweep: Sweeper) -> Iterator[Number]:
    moments = [row.output for row in tables.TABLE_1]
    market, binding = _market(sweep, "printed"), _market(sweep, "binding")
    yield from _column("Table 1", tables.TABLE_1, 1, market, "printed", _READ_BACK)
    where, repeated = "Tables 2 and 3, baseline", (*moments, *_READ_BACK, *_TOTALS)
    yield from _column(where, tables.TABLES_2_AND_3, 0, market, "printed", repeated)
    losses = [row.output for row in tables.SECTION_7_1 if row.output.endswith("default_loss")]
    reasons = dict.fromkeys(losses, _inconsistent(arithmetic.dollar_losses()))
    reasons["term_loan_loss_share"] = _inconsistent(arithmetic.loss_share())
    where = "Section 7.1"
    yield from _column(where, tables.SECTION_7_1, 0, market, "printed", _TOTALS, (), reasons)

    yield from _column("Table 1", tables.TABLE_1, 1, binding, "binding", moments)
    reasons = {
        output: ("other_reading", f"{factor * binding[output].item():.3g} at `binding`")
        for _, output, factor in tables.TABLE_1
        if output in ("leverage", "default_probability", "financial_income_share")
    }
    literal = _market(sweep, "literal")
    yield from _column("Table 1", tables.TABLE_1, 1, literal, "literal", moments, (), reasons)
    for preset in ("reestimated", "reestimated_impatient"):
        market = _market(sweep, preset)
        yield from _column("Table 1, data", tables.TABLE_1, 0, market, preset, fitted=moments)
    preset = "term_loan_economy"
    yield from _column("Table B.1", tables.TABLE_B1, 0, _market(sweep, preset), preset, _READ_BACK)


def _without_lines(sweep: Sweeper) -> Iterator[Number | Claim]:
    both, only = _market(sweep, "printed"), _market(sweep, "printed", **TERM_LOANS_ONLY)
    reasons = {
        output: _inconsistent(evidence())
        for output, evidence in (
            ("term_loans", arithmetic.loans_without_lines),
            ("lending", arithmetic.loans_without_lines),
            ("deposits", arithmetic.deposits_without_lines),
            ("default_probability", arithmetic.default_without_lines),
            ("aggregate_output", arithmetic.output_without_lines),
            ("welfare_gain", arithmetic.output_without_lines),
        )
    }
    where, repeated = "Table 2, term loans only", (*_READ_BACK, *_TOTALS, "term_loan_firm_share")
    yield from _column(where, tables.TABLES_2_AND_3, 1, only, "printed", repeated, (), reasons)
    for where, item, output, sign in (
        ("Table 2", "Without lines the bank fails more often", "default_probability", 1),
        ("Table 2", "Without lines the bank lends less", "lending", -1),
        ("Table 2", "Without lines welfare is lower", "welfare", -1),
        ("Figure 6", "Without lines the bank funds worse projects", "return_cutoff", -1),
    ):
        yield _direction(where, item, sign, only[output], both[output], "printed")


def _rebuilding(sweep: Sweeper, preset: str) -> Iterator[Number | Claim]:
    path = _market(sweep, preset)
    risk = path.default_probability_path.values
    lines, term_loans = (
        100 * path[f"{kind}_default_threshold_path"].dropna("period").values[0]
        for kind in ("credit_line", "term_loan")
    )
    where = "Figure 5"
    rows: tuple[Any, ...] = (
        Number(where, "Years to rebuild", "7", path.years_to_rebuild.item(), preset),
        Claim(
            where,
            "Default risk is nil in the first years after low capital, and then builds up",
            bool(risk[1] == 0 < risk[-1] and (np.diff(risk) > -1e-9).all()),
            f"zero for {(risk == 0).sum()} years, from {risk[0]:.2%} to {risk[-1]:.2%}",
            preset,
        ),
        Number(where, "First shock at which lines alone fail (%)", "600", lines, preset),
    )
    reason: _Reason = ("other_reading", "see the same row at `binding`")
    yield from (_because(row, reason if preset == "printed" else None) for row in rows)
    yield Number(where, "First shock at which term loans alone fail (%)", "30", term_loans, preset)


def _too_little_capital(preset: str) -> _Reason | None:
    """At the printed discount factor, none of the paper's best policies is one."""
    return _inconsistent(arithmetic.planner()) if preset == "printed" else None


def _planner(sweep: Sweeper, preset: str) -> Iterator[Number | Claim]:
    def change(result: xr.Dataset) -> float:
        market, planner = _regimes(result)
        return float(100 * (planner.lending / market.lending - 1))

    result = point(sweep, preset)
    market, planner = _regimes(result)
    risk = ("capital_ratio", "deposits", "default_probability")
    fitted: tuple[str, ...]
    reasons: dict[str, _Reason]
    if reason := _too_little_capital(preset):
        fitted, reasons = (), dict.fromkeys((*risk, "change"), reason)
    else:  # the impatient discount factor was chosen for the planner's capital, and so its risk
        near = point(sweep, preset, **_WITHIN_ROUNDING)
        how = "with a fitted discount factor of 0.975, and Table 1 fitted within its rounding"
        fitted, reasons = (
            ("capital_ratio", "default_probability"),
            {
                "term_loans": ("rounding", f"{near.term_loans.sel(regime='planner'):.0f} {how}"),
                "change": ("rounding", f"{change(near):.2f} {how}"),
            },
        )
    where = "Table 3, planner"
    yield from _column(where, tables.TABLES_2_AND_3, 2, planner, preset, _TOTALS, fitted, reasons)
    row = Number("Table 3", "Planner's change in loans (%)", "-4.7", change(result), preset)
    yield _because(row, reasons["change"])
    for where, item, output, sign in (
        ("Table 3", "The planner makes fewer term loans", "term_loans", -1),
        ("Table 3", "The planner lends less through lines", "credit_lines", -1),
        ("Figure 7", "The planner asks for a higher return", "return_cutoff", 1),
    ):
        yield _direction(where, item, sign, planner[output], market[output], preset)
    item, name = "The planner moves firms from lines to term loans", "liquidity_cost_cutoff"
    claim = _direction("Figure 7", item, -1, planner[name], market[name], preset)
    yield _because(claim, _inconsistent(arithmetic.planners_lines()))
    item, ratio = "Planner's capital ratio with both contracts (%)", planner.capital_ratio.item()
    row = Number("Table 5", item, "11.2", 100 * ratio, preset, bool(fitted), independent=False)
    yield _because(row, reason)


def _single_instrument(sweep: Sweeper, preset: str) -> Iterator[Number | Claim]:
    gains = ["welfare_gain", "steady_state_welfare_gain"]
    result = sweep(preset=preset, grid=_WHOLE_PERCENTS | _RISK_WEIGHTS, outputs=gains)
    market, planner = _regimes(result[gains])
    shares = 100 * market / planner
    # Welfare is too flat in the weight for its maximiser to mean anything, so 0.1 is put in.
    best = _best_policy(result.sel(commitment_risk_weight=0.1))
    where, item = "Table 4, single instrument", "Best capital requirement (%)"
    row = Number(where, item, "12", 100 * best.capital_requirement.item(), preset)
    yield _because(row, _too_little_capital(preset))

    by_weight = shares.welfare_gain.max("capital_requirement")
    theirs, most = by_weight.sel(commitment_risk_weight=0.1).item(), by_weight.max().item()
    yield Claim(
        where,
        "A risk weight of 0.1 does as well as any, within 1% of the planner's gain",
        most - theirs < 1,
        f"{theirs:.1f}% of it, where weights from 0 to 1 get {by_weight.min():.1f}% to {most:.1f}%",
        preset,
        independent=False,
    )
    row = Number(where, "Share of the planner's gain (%)", "95", most, preset)
    at_table_4 = shares.sel(capital_requirement=0.12, commitment_risk_weight=0.1)
    evidence = f"{at_table_4[gains[1]]:.0f} at the paper's policy, by `{gains[1]}`"
    yield _because(row, ("other_reading", evidence) if preset == "impatient" else None)


def _all_instruments(sweep: Sweeper, preset: str) -> Iterator[Number | Claim]:
    """The leverage limit (58) is the requirement (57) in other units, so it is not searched."""
    best = _best_policy(sweep(preset=preset, grid=_WHOLE_PERCENTS | _EXPOSURE_LIMITS))
    where, phi = "Table 4, full implementation", best.capital_requirement.item()
    item = "The same as a multiple of deposits to equity"
    for row in (
        Number(where, "Best capital requirement (%)", "11", 100 * phi, preset),
        Number(where, item, "8", 1 / phi - 1, preset, independent=False),
    ):
        yield _because(row, _too_little_capital(preset))
    item = "Exposure at the best commitment limit"  # the paper repeats its planner's
    yield Number(where, item, "66", best.exposure.item(), preset, independent=False)

    planner = point(sweep, preset).sel(regime="planner")
    ruled = _market(
        sweep,
        preset,
        capital_requirement=planner.capital_ratio.item(),
        leverage_limit=(planner.deposits / planner.equity).item(),
        commitment_limit=(planner.exposure / planner.equity).item(),
    )
    share = ruled.welfare_gain / planner.welfare_gain
    claim = Claim(
        "Section 7.4",
        "Three limits at the planner's ratios give its loans and its welfare gain, within 1%",
        bool(abs(ruled.lending / planner.lending - 1) < 0.01 and share > 0.99),
        f"loans of {ruled.lending:.0f} against {planner.lending:.0f} and {share:.1%} of the gain",
        preset,
    )
    yield _because(claim, _inconsistent(arithmetic.three_limits()))


def _term_loan_model(sweep: Sweeper, preset: str) -> Iterator[Number | Claim]:
    """Table 5, which section 7.5 takes from the planner's problem."""
    only = point(sweep, "term_loan_economy", **(IMPATIENT if preset == "impatient" else {}))
    ratio, both = (x.capital_ratio.sel(regime="planner") for x in (only, point(sweep, preset)))
    reason = _inconsistent(arithmetic.term_loan_planner()) if preset == "printed" else None
    item = "Planner's capital ratio with term loans only (%)"
    yield _because(Number("Table 5", item, "8.2", 100 * ratio.item(), preset), reason)
    item = "A planner who ignores lines holds too little capital"
    yield _because(_direction("Table 5", item, -1, ratio, both, preset), reason)
