"""The paper's results, recomputed with our estimates and, for Table 3, with every preset."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from creditsweep.modelling.exhibits import Claim, Number, Sweeper
from creditsweep.modelling.model import Array
from creditsweep.models.credit_line_runs import arithmetic
from creditsweep.models.credit_line_runs.declaration import MODEL
from creditsweep.models.credit_line_runs.replies import RUNS, Replies, replies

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
_DEFAULTS = {p.symbol: float(p.default) for p in MODEL.parameters}
_VISITED = 1e-9


def economy(
    sweep: Sweeper, policy: dict[str, float] | None = None, preset: str = _OURS
) -> xr.Dataset:
    """One point, with every output but the one that solves a second game."""
    outputs = [output.name for output in MODEL.outputs if output.name != "feedback_share"]
    return sweep(preset=preset, fixed=policy, outputs=outputs)


def replicate(sweep: Sweeper) -> Iterator[Number | Claim]:
    """Tables 3 and 4, and what the text says of the equilibrium and of the three policies."""
    base = economy(sweep)
    for preset in MODEL.presets:
        yield from _fit(economy(sweep, preset=preset.name), preset.name)
    yield from _equilibrium(base)
    yield from _propositions(base)
    share = float(sweep(outputs=["feedback_share"]).feedback_share)
    yield from _commitment(base, economy(sweep, {"commitment": 1}), share)
    yield from _requirement(base, economy(sweep, {"leverage_requirement": REQUIREMENT}))
    yield from _tax(base, *(economy(sweep, {"commitment_tax": tax}) for tax in TAXES))


def _percent(point: xr.Dataset, output: str, state: str) -> float:
    return 100 * float(point[output].sel(state=state))


def _claim(where: str, item: str, holds: Any, evidence: str) -> Claim:
    return Claim(where, item, bool(holds), evidence, _OURS)


def _contradicted(evidence: str) -> dict[str, Any]:
    return {"cause": "inconsistent_source", "evidence": evidence}


def _fit(point: xr.Dataset, preset: str) -> Iterator[Number]:
    """Only `printed` tests Table 3 and the steady state, as the others are fitted to them."""
    printed = preset == "printed"
    why = _contradicted(arithmetic.deposit_cost()) if printed else {}
    for item, output, state, published in TABLE_3:
        ours, cause = _percent(point, output, state), why
        if output == "loan_ratio":  # most of its level is a parameter
            need = round(100 * _DEFAULTS["lam_b"])
            item = f"Loan ratio in bad times, above the {need}% who need cash (points)"
            published, ours = f"{float(published) - need:.1f}", ours - need
        elif output == "equity_ratio" and not printed:
            cause = _contradicted(arithmetic.rise_in_equity())
        yield Number("Table 3", item, published, ours, preset, fitted=not printed, **cause)
    value = float(point.bank_value)
    yield Number("Table 4", "Bank value", "1.18", value, preset, independent=preset == _OURS)
    value = float(point.borrower_value)
    yield Number("Table 4", "Borrower value", "0.26", value, preset, fitted=True)
    item, steady = "Steady equity ratio", float(point.steady_equity_ratio)
    yield Number("Section 5.2", item, "0.112", steady, preset, independent=printed, **why)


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


def _propositions(base: xr.Dataset) -> Iterator[Claim]:
    """Section 4, in the bad quarters that the economy visits."""
    bad = base.sel(state="bad")
    seen = bad.isel(equity=bad.equity_distribution.values > _VISITED)
    e, l, d = seen.equity.values, seen.loan_ratio_policy.values, seen.issuance_policy.values
    risk = np.maximum(-d, 0) / (1 - l)
    yield Claim(
        "Proposition 1",
        "More borrowers draw where a cut is more likely",
        bool((np.diff(l[risk.argsort()]) >= 0).all()),
        f"loans rise from {l.min():.1%} to {l.max():.1%} of credit as the risk of a cut rises from "
        f"{risk.min():.1%} to {risk.max():.1%}",
        _OURS,
        independent=False,  # the solver is given this rule
    )
    yield from _feedback(e, replies(base, e), bad)
    yield _concavity(base)


def _concavity(base: xr.Dataset) -> Claim:
    """Proposition 3 supposes that profit is concave in equity, given what borrowers draw."""
    p, e, l = _DEFAULTS, base.equity.values, base.loan_ratio_policy.values
    r, failure = np.array([[p["r_g"], p["r_b"]], [p["p_g"], p["p_b"]]])[..., None]
    profit = arithmetic.income(e, l, r, failure) - p["gamma"] * (l - e) ** 2
    visited = base.equity_distribution.values[:, 1:-1] > _VISITED
    supposed = visited & (np.diff(profit, 2) < 0)
    slopes = np.diff(base.value_function.values) / e[1]
    holds = (slopes[:, 1:] > 0) & (np.diff(slopes) < 0)
    return _claim(
        "Proposition 3",
        "Where profit is concave in equity, the bank's value is increasing and concave",
        supposed.any() and holds[supposed].all(),
        f"at {holds[supposed].sum()} of {supposed.sum()} such visited states, and at "
        f"{holds[visited & ~supposed].sum()} of the {(visited & ~supposed).sum()} others",
    )


def _feedback(e: Array, reply: Replies, bad: xr.Dataset) -> Iterator[Claim]:
    """The two halves of the loop, and how often they meet."""
    more_issuance, more_run = np.diff(reply.issuance), np.diff(reply.run)
    partial = (reply.issuance[:, :-1] < 0) & (reply.run[:, 1:] < 1)
    rising = (more_run * more_issuance < 0)[partial]
    yield _claim(
        "Proposition 2",
        "Deeper cuts bring more drawdowns",
        rising.size and rising.all(),
        f"in {rising.sum():,} of {rising.size:,} small steps along the borrowers' replies",
    )
    marginal_cost = 2 * _DEFAULTS["gamma"] * (reply.loans[:, :-1] - e[:, None])
    falling = (more_issuance < 0)[marginal_cost > _DEFAULTS["r_x"] - _DEFAULTS["p_b"]]
    yield _claim(
        "Proposition 3",
        "More drawdowns bring deeper cuts, where loans cost more at the margin than they earn",
        falling.size and falling.all(),
        f"in {falling.sum():,} of {falling.size:,} small steps along the bank's replies",
    )
    stable = (np.diff(1 * (reply.run > RUNS)) < 0).sum(axis=1)
    yield _claim(
        "Section 4.4",
        "The feedback is too weak to give several partial runs",
        (stable == 1).all(),
        f"one stable partial run at {(stable == 1).sum()} of {len(e)} visited equity ratios. "
        f"A full run, which section 5.1 sets aside, is an equilibrium in "
        f"{bad.full_run_exposure:.1%} of bad quarters",
    )


def _commitment(base: xr.Dataset, committed: xr.Dataset, share: float) -> Iterator[Number | Claim]:
    causes = {
        "bad": _contradicted(arithmetic.growth_without_cuts()),
        "borrower": _contradicted(arithmetic.borrowers_gain()),
    }
    for state, published in (("bad", "-0.60"), ("good", "2.04")):
        item = f"Credit growth in {state} times with commitment (%)"
        ours = _percent(committed, "credit_growth", state)
        yield Number("Table 4", item, published, ours, _OURS, **causes.get(state, {}))
    gains = {
        who: 100 * float(committed[f"{who}_value"] / base[f"{who}_value"] - 1)
        for who in ("bank", "borrower")
    }
    for who, published in (("bank", "0.1"), ("borrower", "0.4")):
        item = f"Gain in {who} value from commitment (%)"
        yield Number("Table 4", item, published, gains[who], _OURS, **causes.get(who, {}))
    item = "Share of the contraction due to the feedback (%)"
    # It is the ratio of two rows above.
    yield Number("Section 1", item, "65", 100 * share, _OURS, independent=False)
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
