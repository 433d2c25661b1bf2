"""The lemmas and propositions of sections 2 and 3, tested on solved economies."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from creditsweep.modelling.exhibits import Cause, Claim, Sweeper
from creditsweep.models.bank_risk import arithmetic

if TYPE_CHECKING:
    import xarray as xr

_TWO_PERIOD_ECONOMIES = {
    "highest_project_return": [1.05, 1.09],
    "salvage_rate": [0.35, 0.65],
    "shock_tail_index": [0.8, 1.3],
    "private_benefit_scale": [0.12, 0.2],
    "two_period_capital": [30, 110],
}


def contracts(sweep: Sweeper) -> Iterator[Claim]:
    """Lemma 5."""
    grid = {"firm_size": [2000, 4000], "private_benefit_scale": [0.14, 0.18]}
    result = sweep(grid=grid, outputs=["contract_loan", "contract_rate"])
    for item, change in (
        ("Larger firms get larger loans", result.contract_loan.diff("firm_size")),
        (
            "Firms with larger private benefits pay higher rates",
            result.contract_rate.diff("private_benefit_scale"),
        ),
    ):
        evidence = f"rises of {change.min():.3g} to {change.max():.3g} over both contracts"
        yield Claim("Lemma 5", item, bool((change > 0).all()), evidence, "printed")


def propositions(sweep: Sweeper) -> Iterator[Claim]:
    """Propositions 2 and 3, in two-period economies around Table 1."""
    names = ["return_cutoff", "liquidity_cost_cutoff", "default_probability"]
    result = sweep(
        # The two-period outputs use no grid, so a small one does for the rest of the point.
        fixed={"capital_requirement": 0, "baseline_capital_requirement": 0}
        | {"endowment": 1e5, "grid_nodes": 24},
        grid={"recovery_rate": [0.8, 0.99, 1]},
        sample={"method": "sobol", "n": 32, "seed": 0, "ranges": _TWO_PERIOD_ECONOMIES},
        outputs=[f"two_period_{name}" for name in names],
    )
    R, l, risk = (result[f"two_period_{name}"] for name in names)
    risky = (risk > 0).all(["regime", "recovery_rate"]).values
    bank = {"regime": "market", "recovery_rate": 1}
    planner, nearly_liable, liable = (
        {"regime": "planner", "recovery_rate": xi} for xi in result.recovery_rate.values
    )
    lower_R, lower_l = (x.sel(bank) < x.sel(liable) for x in (R, l))
    fewer_loans, more_loans = R.sel(planner) > R.sel(liable), R.sel(planner) < R.sel(liable)
    fewer_lines, at_the_margin = (l.sel(x) < l.sel(liable) for x in (planner, nearly_liable))

    def claim(
        part: str,
        item: str,
        holds: xr.DataArray,
        cause: Cause = "unexplained",
        why: str = "",
        independent: bool = True,
    ) -> Claim:
        count, total = holds.values[risky].sum(), risky.sum()
        evidence = f"in {count} of {total} two-period economies with default risk{why}"
        where, true = f"Proposition {part}", bool(0 < count == total)
        return Claim(where, item, true, evidence, "printed", independent=independent, cause=cause)

    yield claim("2.1", "Limited liability lowers the return cut-off", lower_R)
    item, why = "Limited liability tilts contracts to term loans", arithmetic.limited_liability()
    yield claim("2.2", item, lower_l, "inconsistent_source", f"; {why}")
    yield claim("3.1", "Default costs make the planner lend less", fewer_loans)
    item, why = "As printed, they lower the return cut-off", "; its words say the opposite"
    yield claim("3.1", item, more_loans, "inconsistent_source", why, independent=False)
    item, why = "Default costs tilt the planner to term loans", "; the proof is for a small cost"
    yield claim("3.2", item, fewer_lines, "other_reading", why)
    yield claim("3.2", "A default cost of 1% does so", at_the_margin, independent=False)
