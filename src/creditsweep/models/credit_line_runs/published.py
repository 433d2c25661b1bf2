"""The paper's results, recomputed with our estimates and, for Table 3, with Table 2 as printed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from creditsweep.modelling.exhibits import Claim, Number, Sweeper
from creditsweep.models.credit_line_runs.declaration import MODEL

if TYPE_CHECKING:
    import xarray as xr

PAPER = "Huang (2017), December 2017 version"

# The item, our output and state, and the paper's model column in percent.
TABLE_3 = (
    ("Credit growth in bad times (%)", "credit_growth", "bad", "-1.79"),
    ("Equity ratio in good times (%)", "equity_ratio", "good", "11.4"),
    ("Loan ratio in bad times (%)", "loan_ratio", "bad", "76.3"),
    ("Credit growth in good times (%)", "credit_growth", "good", "2.03"),
    ("Equity ratio in bad times (%)", "equity_ratio", "bad", "14.0"),
)
REQUIREMENT = 0.15
TAXES = (0.002, 0.004)

_OURS = MODEL.default_preset.name


def economy(
    sweep: Sweeper, policy: dict[str, float] | None = None, preset: str = _OURS
) -> xr.Dataset:
    """Every output of one point."""
    return sweep(preset=preset, fixed=policy, outputs=[output.name for output in MODEL.outputs])


def replicate(sweep: Sweeper) -> Iterator[Number | Claim]:
    """Tables 3 and 4, and what the text says of the equilibrium and of the three policies."""
    base = economy(sweep)
    yield from _fit(base, _OURS)
    yield from _fit(economy(sweep, preset="printed"), "printed")
    yield from _equilibrium(base)
    yield from _commitment(base, economy(sweep, {"commitment": 1}))
    yield from _requirement(base, economy(sweep, {"leverage_requirement": REQUIREMENT}))
    yield from _tax(base, *(economy(sweep, {"commitment_tax": tax}) for tax in TAXES))


def _percent(point: xr.Dataset, output: str, state: str) -> float:
    return 100 * float(point[output].sel(state=state))


def _claim(where: str, item: str, holds: Any, evidence: str) -> Claim:
    return Claim(where, item, bool(holds), evidence, _OURS)


def _fit(point: xr.Dataset, preset: str) -> Iterator[Number]:
    for item, output, state, published in TABLE_3:
        ours = _percent(point, output, state)
        yield Number("Table 3", item, published, ours, preset, fitted=preset == _OURS)
    yield Number("Table 4", "Bank value", "1.18", float(point.bank_value), preset)
    value = float(point.borrower_value)
    yield Number("Table 4", "Borrower value", "0.26", value, preset, fitted=True)
    steady = float(point.steady_equity_ratio)
    yield Number("Section 5.2", "Steady equity ratio", "0.112", steady, preset)


def _equilibrium(base: xr.Dataset) -> Iterator[Number | Claim]:
    good, bad = base.sel(state="good"), base.sel(state="bad")
    worst = bad.isel(equity=int(bad.year_credit_growth.values.argmin()))
    credit, loans = 100 * float(worst.year_credit_growth), 100 * float(worst.year_loan_growth)
    yield Number("Figure 6", "Lowest credit growth over four quarters (%)", "-10", credit, _OURS)
    yield _claim(
        "Figure 6",
        "Where credit falls most, loans fall by less",
        loans > credit,
        f"loans {loans:.1f}% against credit {credit:.1f}%",
    )
    cutting = bad.equity.where(bad.issuance_policy < 0)
    yield _claim(
        "Figure 8",
        "The bank always expands in good times, and cuts in bad times if its equity is low",
        good.issuance_policy.min() > 0 and cutting.min() == 0 and bad.issuance_policy[-1] > 0,
        f"good-state issuance is at least {good.issuance_policy.min():.1%}; "
        f"cuts at equity ratios up to {cutting.max():.1%}",
    )
    yield _claim(
        "Section 4.4",
        "The feedback is too weak to give several equilibria",
        bad.full_run_exposure == 0,
        f"a run by every borrower is also an equilibrium in {bad.full_run_exposure:.1%} of bad "
        f"quarters, at equity ratios up to {base.full_run_threshold:.1%}",
    )


def _commitment(base: xr.Dataset, committed: xr.Dataset) -> Iterator[Number | Claim]:
    for state, published in (("bad", "-0.60"), ("good", "2.04")):
        item = f"Credit growth in {state} times with commitment (%)"
        yield Number("Table 4", item, published, _percent(committed, "credit_growth", state), _OURS)
    gains = {
        who: 100 * float(committed[f"{who}_value"] / base[f"{who}_value"] - 1)
        for who in ("bank", "borrower")
    }
    for who, published in (("bank", "0.1"), ("borrower", "0.4")):
        item = f"Gain in {who} value from commitment (%)"
        yield Number("Table 4", item, published, gains[who], _OURS)
    item = "Share of the contraction due to the feedback (%)"
    yield Number("Section 1", item, "65", 100 * float(base.feedback_share), _OURS)
    yield _claim(
        "Section 6.1",
        "A bank that can commit cuts no lines",
        committed.largest_cut == 0,
        f"largest cut {committed.largest_cut:.2%} against {base.largest_cut:.2%}",
    )
    yield _change("Section 6.1", "It grows faster in good times", base, committed, "growth", 1)
    yield _change("Proposition 4", "Commitment reduces drawdowns", base, committed, "loans", -1)
    yield _claim(
        "Proposition 4",
        "The bank and its borrowers both gain from commitment",
        min(gains.values()) > 0,
        f"the bank gains {gains['bank']:.1f}% and borrowers {gains['borrower']:.1f}%",
    )


def _requirement(base: xr.Dataset, required: xr.Dataset) -> Iterator[Claim]:
    for effect, measure in (
        ("reduces cuts", "cuts"),
        ("reduces drawdowns", "loans"),
        ("slows growth in good times", "growth"),
    ):
        item = f"A leverage requirement of {REQUIREMENT:.0%} {effect}"
        yield _change("Section 6.2", item, base, required, measure, -1)


def _tax(base: xr.Dataset, low: xr.Dataset, high: xr.Dataset) -> Iterator[Claim]:
    yield _claim(
        "Section 6.3",
        f"A tax of {TAXES[1]:.1%} ends cuts, and so the runs that they cause",
        high.largest_cut == 0,
        f"largest cut {high.largest_cut:.2%}; bad-state loans "
        f"{_percent(high, 'loan_ratio', 'bad'):.2f}% of credit",
    )
    yield _claim(
        "Figure 11",
        f"A tax of {TAXES[0]:.1%} reduces cuts without ending them",
        0 < _percent(low, "cuts", "bad") < _percent(base, "cuts", "bad"),
        f"bad-state cuts {_percent(low, 'cuts', 'bad'):.2f}% against "
        f"{_percent(base, 'cuts', 'bad'):.2f}%",
    )
    yield _change("Section 6.3", "The tax does not slow good-time growth", base, high, "growth", 1)


def _change(
    where: str, item: str, base: xr.Dataset, policy: xr.Dataset, measure: str, sign: int
) -> Claim:
    """A claim about the direction in which a policy moves a mean."""
    output, state = {
        "growth": ("credit_growth", "good"),
        "cuts": ("cuts", "bad"),
        "loans": ("loan_ratio", "bad"),
    }[measure]
    before, after = _percent(base, output, state), _percent(policy, output, state)
    evidence = f"{state}-state {measure} {after:.2f}% against {before:.2f}%"
    return _claim(where, item, sign * (after - before) > 0, evidence)
