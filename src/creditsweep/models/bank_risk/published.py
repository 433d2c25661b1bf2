"""The paper's results, recomputed.

No one preset gives all of them. The tables of the loan book are scored at `printed`. The dynamics
and the policy results are scored both there and at `impatient`, so that the misses show.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from creditsweep.modelling.exhibits import Claim, Number, Sweeper
from creditsweep.models.bank_risk import tables
from creditsweep.models.bank_risk.outputs import CONTRACTS, PATH
from creditsweep.models.bank_risk.parameters import IMPATIENT

if TYPE_CHECKING:
    import xarray as xr

PAPER = "Choi (2024), version of 14 February 2024"

READINGS = ("printed", "impatient")
TERM_LOANS_ONLY = {"offers_credit_lines": False}
REBUILDING = [*(output.name for output in PATH), "years_to_rebuild"]
REQUIREMENTS = {"capital_requirement": [n / 200 for n in (*range(10, 40), *range(40, 101, 4))]}

_WHOLE_PERCENTS = {"capital_requirement": {"start": 0.06, "stop": 0.22, "step": 0.01}}
_RISK_WEIGHTS = {"commitment_risk_weight": [0, 0.1, 0.3, 1]}
_COMMITMENT_LIMITS = {"commitment_limit": [0.3, 0.45, 0.6, 0.7, 0.8, 1, 100]}
_TWO_PERIOD_ECONOMIES = {
    "highest_project_return": [1.05, 1.09],
    "salvage_rate": [0.35, 0.65],
    "shock_tail_index": [0.8, 1.3],
    "private_benefit_scale": [0.12, 0.2],
    "two_period_capital": [30, 110],
}


def replicate(sweep: Sweeper) -> Iterator[Number | Claim]:
    """The theory of sections 2 and 3, then the tables and figures."""
    yield from _contracts(sweep)
    yield from _propositions(sweep)
    yield from _loan_book(sweep)
    yield from _without_lines(sweep)
    for preset in READINGS:
        yield from _rebuilding(sweep, preset)
        yield from _planner(sweep, preset)
        yield from _single_instrument(sweep, preset)
        yield from _all_instruments(sweep, preset)
        yield from _term_loan_model(sweep, preset)


def _column(
    where: str,
    table: Mapping[tables.Row, tuple[str, ...]],
    column: int,
    result: xr.Dataset,
    preset: str,
    fitted: Collection[str] = (),
) -> Iterator[Number]:
    for row, printed in table.items():
        if printed[column]:
            ours = row.factor * result[row.output].item()
            yield Number(where, row.item, printed[column], ours, preset, row.output in fitted)


def _regimes(result: xr.Dataset) -> tuple[xr.Dataset, xr.Dataset]:
    return result.sel(regime="market"), result.sel(regime="planner")


def _best(result: xr.Dataset) -> xr.Dataset:
    """The market at the point of a grid with the highest welfare."""
    gain = result.welfare_gain.sel(regime="market")
    position = np.unravel_index(np.nanargmax(gain.values), gain.shape)
    return result.sel(regime="market").isel(dict(zip(gain.dims, position, strict=True)))


def _contracts(sweep: Sweeper) -> Iterator[Claim]:
    grid = {"firm_size": [2000, 4000], "private_benefit_scale": [0.14, 0.18]}
    result = sweep(grid=grid, outputs=[output.name for output in CONTRACTS])
    for item, change in (
        ("Larger firms get larger loans", result.contract_loan.diff("firm_size")),
        (
            "Firms with larger private benefits pay higher rates",
            result.contract_rate.diff("private_benefit_scale"),
        ),
    ):
        evidence = f"rises of {change.min():.3g} to {change.max():.3g} over both contracts"
        yield Claim("Lemma 5", item, bool((change > 0).all()), evidence, "printed")


def _propositions(sweep: Sweeper) -> Iterator[Claim]:
    names = ["return_cutoff", "liquidity_cost_cutoff", "default_probability"]
    result = sweep(
        fixed={"capital_requirement": 0, "endowment": 1e5},
        grid={"recovery_rate": [0.8, 1]},
        sample={"method": "sobol", "n": 32, "seed": 0, "ranges": _TWO_PERIOD_ECONOMIES},
        outputs=[f"two_period_{name}" for name in names],
    )
    R, l, risk = (result[f"two_period_{name}"] for name in names)
    risky = (risk > 0).all(["regime", "recovery_rate"]).values
    bank = {"regime": "market", "recovery_rate": 1}
    liable = {"regime": "planner", "recovery_rate": 1}
    planner = {"regime": "planner", "recovery_rate": 0.8}
    for where, item, holds in (
        ("2.1", "Limited liability lowers the return cut-off", R.sel(bank) < R.sel(liable)),
        ("2.2", "Limited liability tilts contracts to term loans", l.sel(bank) < l.sel(liable)),
        ("3.1", "Default costs make the planner lend less", R.sel(planner) > R.sel(liable)),
        ("3.1", "As printed, they lower the return cut-off", R.sel(planner) < R.sel(liable)),
        ("3.2", "Default costs tilt the planner to term loans", l.sel(planner) < l.sel(liable)),
    ):
        count, total = holds.values[risky].sum(), risky.sum()
        evidence = f"in {count} of {total} two-period economies with default risk"
        yield Claim(f"Proposition {where}", item, bool(0 < count == total), evidence, "printed")


def _loan_book(sweep: Sweeper) -> Iterator[Number]:
    market = sweep(preset="printed").sel(regime="market")
    yield from _column("Table 1", tables.TABLE_1, 1, market, "printed")
    yield from _column("Tables 2 and 3, baseline", tables.TABLES_2_AND_3, 0, market, "printed")
    yield from _column("Section 7.1", tables.SECTION_7_1, 0, market, "printed")
    literal = sweep(preset="literal").sel(regime="market")
    yield from _column("Table 1", tables.TABLE_1, 1, literal, "literal")
    targets = [row.output for row in tables.TABLE_1]
    for preset in ("reestimated", "reestimated_impatient"):
        market = sweep(preset=preset).sel(regime="market")
        yield from _column("Table 1, data", tables.TABLE_1, 0, market, preset, targets)
    preset = "term_loan_economy"
    result = sweep(preset=preset, outputs=[row.output for row in tables.TABLE_B1])
    yield from _column("Table B.1", tables.TABLE_B1, 0, result.sel(regime="market"), preset)


def _without_lines(sweep: Sweeper) -> Iterator[Number | Claim]:
    both = sweep(preset="printed").sel(regime="market")
    only = sweep(preset="printed", fixed=TERM_LOANS_ONLY).sel(regime="market")
    yield from _column("Table 2, term loans only", tables.TABLES_2_AND_3, 1, only, "printed")
    for where, item, output, sign in (
        ("Table 2", "Without lines the bank fails more often", "default_probability", 1),
        ("Table 2", "Without lines the bank lends less", "lending", -1),
        ("Table 2", "Without lines welfare is lower", "welfare", -1),
        ("Figure 6", "Without lines the bank funds worse projects", "return_cutoff", -1),
    ):
        yield _direction(where, item, sign, only[output], both[output], "printed")


def _direction(where: str, item: str, sign: int, new: Any, old: Any, preset: str) -> Claim:
    holds = bool(np.sign(new - old) == sign)
    return Claim(where, item, holds, f"{new:.6g} against {old:.6g}", preset)


def _rebuilding(sweep: Sweeper, preset: str) -> Iterator[Number | Claim]:
    path = sweep(preset=preset, outputs=REBUILDING).sel(regime="market")
    yield Number("Figure 5", "Years to rebuild", "7", path.years_to_rebuild.item(), preset)
    risk = path.default_probability_path.values
    yield Claim(
        "Figure 5",
        "Default risk is nil in the first years after low capital, and then builds up",
        bool(risk[1] == 0 < risk[-1] and (np.diff(risk) > -1e-9).all()),
        f"zero for {(risk == 0).sum()} years, from {risk[0]:.2%} to {risk[-1]:.2%}",
        preset,
    )
    for item, printed, threshold in (
        ("lines", "600", path.credit_line_default_threshold_path),
        ("term loans", "30", path.term_loan_default_threshold_path),
    ):
        first = 100 * threshold.dropna("period").values[0]
        yield Number(
            "Figure 5", f"First shock at which {item} alone fail (%)", printed, first, preset
        )


def _planner(sweep: Sweeper, preset: str) -> Iterator[Number | Claim]:
    market, planner = _regimes(sweep(preset=preset))
    # The impatient discount factor was chosen for the planner's capital, which sets its risk.
    fitted = ("capital_ratio", "leverage", "default_probability") if preset == "impatient" else ()
    yield from _column("Table 3, planner", tables.TABLES_2_AND_3, 2, planner, preset, fitted)
    change = 100 * (planner.lending / market.lending - 1).item()
    yield Number("Table 3", "Planner's change in loans (%)", "-4.7", change, preset)
    for where, item, output, sign in (
        ("Table 3", "The planner makes fewer term loans", "term_loans", -1),
        ("Table 3", "The planner lends less through lines", "credit_lines", -1),
        ("Figure 7", "The planner asks for a higher return", "return_cutoff", 1),
        (
            "Figure 7",
            "The planner moves firms from lines to term loans",
            "liquidity_cost_cutoff",
            -1,
        ),
    ):
        yield _direction(where, item, sign, planner[output], market[output], preset)
    ratio = 100 * planner.capital_ratio.item()
    item = "Planner's capital ratio with both contracts (%)"
    yield Number("Table 5", item, "11.2", ratio, preset, bool(fitted))


def _single_instrument(sweep: Sweeper, preset: str) -> Iterator[Number]:
    best = _best(sweep(preset=preset, grid={**_WHOLE_PERCENTS, **_RISK_WEIGHTS}))
    planner = sweep(preset=preset).sel(regime="planner")
    where = "Table 4, single instrument"
    for item, printed, ours in (
        ("Best capital requirement (%)", "12", 100 * best.capital_requirement),
        ("Best risk weight", "0.1", best.commitment_risk_weight),
        ("Share of the planner's gain (%)", "95", 100 * best.welfare_gain / planner.welfare_gain),
    ):
        yield Number(where, item, printed, ours.item(), preset)


def _all_instruments(sweep: Sweeper, preset: str) -> Iterator[Number | Claim]:
    """The leverage limit (58) is the requirement (57) in other units, so it is not searched."""
    best = _best(sweep(preset=preset, grid={**_WHOLE_PERCENTS, **_COMMITMENT_LIMITS}))
    where = "Table 4, full implementation"
    for item, printed, ours in (
        ("Best capital requirement (%)", "11", 100 * best.capital_requirement),
        ("The same as a multiple of deposits to equity", "8", 1 / best.capital_requirement - 1),
        ("Exposure at the best commitment limit", "66", best.exposure),
    ):
        yield Number(where, item, printed, ours.item(), preset)

    planner = sweep(preset=preset).sel(regime="planner")
    ratios = {
        "capital_requirement": planner.capital_ratio.item(),
        "leverage_limit": (planner.deposits / planner.equity).item(),
        "commitment_limit": (planner.exposure / planner.equity).item(),
    }
    ruled = sweep(preset=preset, fixed=ratios).sel(regime="market")
    share = ruled.welfare_gain / planner.welfare_gain
    yield Claim(
        "Section 7.4",
        "Three limits at the planner's ratios give its loans and its welfare gain, within 1%",
        bool(abs(ruled.lending / planner.lending - 1) < 0.01 and share > 0.99),
        f"loans of {ruled.lending:.0f} against {planner.lending:.0f} and {share:.1%} of the gain; "
        f"the best limits on a grid get {best.welfare_gain / planner.welfare_gain:.1%}",
        preset,
    )


def _term_loan_model(sweep: Sweeper, preset: str) -> Iterator[Number | Claim]:
    """Table 5, read both as the planner's capital and as the best requirement on a grid."""
    entry = {"preset": "term_loan_economy", "fixed": IMPATIENT if preset == "impatient" else {}}
    ratio = sweep(**entry).capital_ratio.sel(regime="planner")
    item = "Planner's capital ratio with term loans only (%)"
    yield Number("Table 5", item, "8.2", 100 * ratio.item(), preset)
    both = sweep(preset=preset).capital_ratio.sel(regime="planner")
    item = "A planner who ignores lines holds too little capital"
    yield _direction("Table 5", item, -1, ratio, both, preset)

    for model, printed, result in (
        ("both contracts", "11.2", sweep(preset=preset, grid=REQUIREMENTS)),
        ("term loans only", "8.2", sweep(**entry, grid=REQUIREMENTS)),
    ):
        best = 100 * _best(result).capital_requirement.item()
        yield Number("Table 5", f"Best requirement with {model} (%)", printed, best, preset)
