"""The paper's mortgage table and its statements about the figures, recomputed.

The paper gives few parameter values, so a claim that misses here may hold at the authors' own.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from creditsweep.modelling.exhibits import Claim, Number, Sweeper
from creditsweep.models.loan_market import experiments as shared
from creditsweep.models.loan_pricing import experiments
from creditsweep.models.loan_pricing.experiments import MORTGAGES, UNCONSTRAINED

PAPER = shared.PAPER

_TABLE = (
    ("Elasticity of loan demand, low type", "0.6", "demand_elasticity", "inelastic"),
    ("Elasticity of loan demand, high type", "1.4", "demand_elasticity", "elastic"),
    ("Elasticity of the default probability", "1.45", "loss_elasticity", None),
    ("Gross mortgage rate", "1.15", "rate", None),
    ("Loan-to-value ratio", "0.82", "loan_to_value", None),
    ("Payment-to-income ratio", "0.15", "payment_to_income", None),
)
_TFP_FIRM = {"kind": "tfp_firm", "lowest_income": 1, "productivity": 1, "retained_income": 0.1}
_ROUNDING = 1e-9


def replicate(sweep: Sweeper) -> Iterator[Number | Claim]:
    """The table of Section 5.2.1, then the claims in the order of the paper."""
    market = sweep(preset=MORTGAGES, fixed=UNCONSTRAINED, outputs=["all"]).sel(period=0)
    for item, published, output, borrower in _TABLE:
        ours = market[output].sel(borrower=borrower) if borrower else market[output].mean()
        yield Number("Section 5.2.1", item, published, float(ours), MORTGAGES, fitted=True)
    for claims in (_wedge, _contract_curve, _supply, _funding, _covenants, _crisis, _policies):
        yield from claims(sweep)


def _claim(result: Any, where: str, item: str, holds: Any, evidence: str, **keys: Any) -> Claim:
    keys = {"cause": "unknown_parameters", **keys}
    return Claim(where, item, bool(np.all(holds)), evidence, result.attrs["preset"], **keys)


def _proposition_4(elasticity: str) -> str:
    """What the paper's own formula makes of risk, at one of the elasticities of its table."""
    passed = [1 / (1 - eps + eps * float(elasticity)) for eps in (0, 0.1, 0.5)]
    return (
        f"at the table's demand elasticity of {elasticity} and repayment elasticities of 0, 0.1 "
        f"and 0.5, Proposition 4 gives the rate a pass-through of {_list(passed)}"
    )


def _list(values: Any, form: str = ".3f") -> str:
    return " and ".join(format(x, form) for x in np.ravel(values))


def _wedge(sweep: Sweeper) -> Iterator[Claim]:
    entries: dict[str, experiments.Entry] = {
        "a household": {},
        "a household whose covenants cost the bank": {"preset": "covenants_by_elasticity"},
        "the firm of Appendix C.2 with random productivity": {
            "borrowers": {"firm": {**_TFP_FIRM, "income_tail_index": 3, "own_capital": 0.05}}
        },
    }
    for who, entry in entries.items():
        at = sweep(**entry, fixed=UNCONSTRAINED).isel(period=0, borrower=0)
        printed = at.repayment_elasticity / (1 - at.repayment_elasticity)
        item = f"The repayment elasticity alone gives the wedge of {who}"
        evidence = f"formula {printed:.5f}; wedge {at.wedge:.5f}"
        if entry:
            evidence += ". It holds only where the bank's profit depends on the loan through "
            evidence += "the face value and the funding cost alone, with no cost of covenants"
        holds = abs(printed - at.wedge) < _ROUNDING
        yield _claim(at, "Equation (3)", item, holds, evidence, cause="other_reading")

    risk = sweep(**experiments.RISK).isel(period=0, borrower=0)
    rate, shadow = risk.rate.values, risk.shadow_rate.values
    yield _claim(
        risk,
        "Figure 1",
        "The contract rate is humped in risk, and the shadow rate rises throughout",
        0 < rate.argmax() < len(rate) - 1 and (np.diff(shadow) > 0).all(),
        f"rate {rate[0]:.3f}, {rate.max():.3f} at a tail index of "
        f"{risk.income_tail_index[rate.argmax()]:.2f}, then {rate[-1]:.3f}; shadow rate "
        f"{shadow[0]:.3f} to {shadow[-1]:.3f}",
    )


def _contract_curve(sweep: Sweeper) -> Iterator[Claim]:
    def along(name: str, **fixed: float) -> tuple[Any, Any, str]:
        entry = {**experiments.ELASTICITY[name], "fixed": {**UNCONSTRAINED, **fixed}}
        result = sweep(**entry).sel(period=0)
        values = result.demand_elasticity.values
        return result, values, f"safe and risky go from {_list(values[0])} to {_list(values[-1])}"

    result, values, evidence = along("intertemporal_elasticity")
    rise = values[-1] - values[0]
    item = "The contract curve's elasticity rises with the intertemporal one, and less if risky"
    holds = (np.diff(values, axis=0) > 0).all() and rise[1] < rise[0]
    yield _claim(result, "Figure 2", item, holds, evidence)
    for sigma in (2, 0.5):
        at = f"at an intertemporal elasticity of {sigma}"
        result, values, evidence = along("current_income", intertemporal_elasticity=sigma)
        bend = np.diff(values, 2, axis=0)
        holds = (np.diff(values, axis=0) > 0).all() and (bend < 0).all()
        evidence += f"; concave at {(bend < 0).sum()} of {bend.size} points"
        item, first = f"That elasticity rises ever less with cash, {at}", sigma == 2
        yield _claim(result, "Figure 2", item, holds, evidence, independent=first)
        result, values, evidence = along("future_income", intertemporal_elasticity=sigma)
        holds = np.diff(values, axis=0) > 0
        item = f"That elasticity rises with income, {at}"
        yield _claim(result, "Figure 2", item, holds, evidence, independent=first)


def _supply(sweep: Sweeper) -> Iterator[Claim]:
    def premium(preset: str, **fixed: float) -> tuple[Any, Any, Any, Any]:
        """The safe and the risky type's elasticity, and what a premium of 7% does to them."""
        grid = {"funding_cost_shock": [0, 0.07]}
        result = sweep(preset=preset, fixed={**UNCONSTRAINED, **fixed}, grid=grid).sel(period=0)
        rates = result.rate.values[1] / result.rate.values[0] - 1
        return result, result.demand_elasticity.values[0], result.loan_change.values[1], rates

    result, elasticity, loans, rates = premium("firms_by_risk")
    yield _claim(
        result,
        "Figure 4",
        "Riskier firms are less elastic, and their loans fall less",
        1 < elasticity[1] < elasticity[0] and loans[1] > loans[0],
        f"safe and risky: elasticities {_list(elasticity)}; loans {_list(loans, '.1%')}",
    )
    item, evidence = "Riskier firms' rate rises more", f"safe and risky: {_list(rates, '.2%')}"
    yield _claim(result, "Figure 4", item, rates[1] > rates[0], evidence)
    result, _, _, rates = premium("firms_by_risk", safe_income_tail_index=0)
    item, evidence = f"{item} than a riskless firm's", f"riskless and risky: {_list(rates, '.2%')}"
    evidence += f"; {_proposition_4('1.4')}"
    yield _claim(
        result,
        "Figure 4",
        item,
        rates[1] > rates[0],
        evidence,
        independent=False,
        cause="inconsistent_source",
    )

    result = sweep(
        borrowers={"firm": _TFP_FIRM},
        fixed=UNCONSTRAINED,
        grid={"own_capital": [0, 0.05], "income_tail_index": [2.5, 3]},
    ).isel(period=0, borrower=0)
    none, some = result.risk_adjusted_elasticity.values
    yield _claim(
        result,
        "Figure 4",
        "Riskier firms' loans fall less with the random productivity of Appendix C.2 too",
        max(none[1] - none[0], some[1] - some[0]) < -_ROUNDING,
        f"risk-adjusted elasticities at tail indices 2.5 and 3: {_list(none)} without own capital, "
        f"{_list(some)} with 0.05",
        independent=False,
        cause="other_reading",  # it holds for the reduced-form `firm`
    )

    result, elasticity, loans, rates = premium("inelastic_households_by_risk")
    yield _claim(
        result,
        "Figure 5",
        "Riskier households are more elastic, and their loans fall more",
        elasticity[0] < elasticity[1] < 1 and loans[1] < loans[0],
        f"safe and risky: elasticities {_list(elasticity)}; loans {_list(loans, '.1%')}",
    )
    item, evidence = "Riskier households' rate rises less", f"safe and risky: {_list(rates, '.1%')}"
    evidence += f"; the caption's safe type is riskless, and {_proposition_4('0.6')}"
    yield _claim(
        result, "Figure 5", item, rates[1] < rates[0], evidence, cause="inconsistent_source"
    )


def _funding(sweep: Sweeper) -> Iterator[Claim]:
    results = [sweep(fixed=fixed).sel(shock="funding_cost") for fixed in shared.BANKS.values()]
    slack, dull, keen = (result.rate_pass_through.values for result in results)
    for item, holds, passed in (
        ("Slack pass-through exceeds 1 only for the inelastic", slack[0] > 1 > slack[1], slack),
        ("Binding capacity with a low elasticity dampens pass-through", dull < slack, dull),
        ("With a high elasticity, pass-through exceeds 1 for both types", keen > 1, keen),
    ):
        evidence = f"pass-through to the inelastic and the elastic: {_list(passed)}"
        yield _claim(results[0], "Figure 6", item, holds, evidence)

    result = sweep(**experiments.PORTFOLIO).sel(period=0, shock="funding_cost")
    at = result.sel(funding_cost=1.05)
    own, total = at.loss_pass_through.values, float(at.composition_effect + at.contract_effect)
    yield _claim(
        result,
        "Figure 7",
        "Dearer funding makes the inelastic riskier, and the elastic and the portfolio safer",
        own[0] > 0 > own[1] and total < 0,
        f"per log funding cost, loss rates move by {_list(own)}; in all, by {total:.4f}",
    )
    mix = abs(result.composition_effect).values[[0, -1]]
    item = "The composition effect is stronger when funding is cheap"
    yield _claim(result, "Figure 7", item, mix[0] > mix[1], f"{_list(mix, '.4f')} at 1 and 1.1")


def _covenants(sweep: Sweeper) -> Iterator[Claim]:
    result = sweep(**experiments.COVENANT_LITE).sel(period=0)
    cheap, dear = result.covenant.values[[0, -1]]
    yield _claim(
        result,
        "Figure 9",
        "Cheap funding loosens covenants for the inelastic and tightens them for the elastic",
        cheap[0] < dear[0] and cheap[1] > dear[1],
        f"from {_list(dear)} to {_list(cheap)} as the log funding cost goes from 5% to 0",
    )


def _crisis(sweep: Sweeper) -> Iterator[Claim]:
    before = sweep(preset=MORTGAGES, fixed=UNCONSTRAINED, outputs=["all"]).sel(period=0)
    after = sweep(**experiments.CRISIS).sel(period=0)
    loans = after.loan_change.values
    rate, loss, payment = (
        (after[name] - before[name]).values for name in ("rate", "loss_rate", "payment_to_income")
    )
    for item, holds, moves in (
        ("Elastic borrowers' loans fall twice as much", round(loans[1] / loans[0]) == 2, loans),
        ("Their rate rises less", 0 < rate[1] < rate[0], rate),
        ("Their default risk falls, and the others' rises", loss[1] < 0 < loss[0], loss),
        ("The payment-to-income ratio rises for both", payment > 0, payment),
    ):
        yield _claim(
            after, "Figure 10", item, holds, f"inelastic and elastic: {_list(moves, '+.2%')}"
        )

    result = sweep(**experiments.MORTGAGE_TERMS).sel(period=0)
    # Each has the moves over the range of funding costs, by capacity elasticity and type.
    value, payment = (
        result[name].values[:, -1] - result[name].values[:, 0]
        for name in ("loan_to_value", "payment_to_income")
    )
    yield _claim(
        result,
        "Figure 18",
        "Dearer funding lowers elastic borrowers' loan-to-value ratio more and raises their "
        "payments less, and elastic capacity amplifies both",
        (value[:, 1] < value[:, 0])
        & (payment[:, 1] < payment[:, 0])
        & (value[1] < value[0])
        & (payment[1] > payment[0]),
        f"inelastic and elastic: ratios {_list(value[0], '+.2%')} and payments "
        f"{_list(payment[0], '+.2%')}; with elastic capacity {_list(value[1], '+.2%')}, and "
        f"{_list(payment[1], '+.2%')}",
    )


def _policies(sweep: Sweeper) -> Iterator[Claim]:
    alone = sweep(**experiments.CRISIS)
    equity, *reliefs = (sweep(**entry) for entry in experiments.POLICIES.values())

    def lending(results: list[Any]) -> tuple[Any, str]:
        ours = np.array([result.lending_change[0] for result in results])
        without = float(alone.lending_change[0])
        evidence = f"lending on impact: {_list(ours, '.2%')}, against {without:.2%}"
        return ours > without + _ROUNDING, evidence

    # Lending on impact is capacity, so this reads an input back.
    item = "Recapitalisation cushions the fall"
    yield _claim(alone, "Figure 11", item, *lending([equity]), independent=False)
    moves = (reliefs[0].loss_rate[:, 0] - alone.pre_shock_loss_rate).values
    evidence = f"with cash, loss rates move by {_list(moves, '+.2%')} from before the crisis"
    yield _claim(alone, "Figure 11", "Debt relief lowers default risk", moves < 0, evidence)
    item = "Debt relief, as cash or a writedown, cushions the fall in loan-to-value ratios"
    holds, evidence = lending(reliefs)
    evidence += "; binding capacity fixes the total, at any parameters"
    yield _claim(alone, "Figure 11", item, holds, evidence, cause="unexplained")
    falls = np.array([result.loan_change.loc["elastic", [0, 4]] for result in (reliefs[0], equity)])
    left = falls[:, 1] / falls[:, 0]
    item = "Elastic borrowers' loans recover faster with cash relief than with recapitalisation"
    evidence = f"share of the fall on impact that is left in period 4: {_list(left, '.0%')}"
    yield _claim(alone, "Figure 11", item, left[0] < left[1], evidence, cause="unexplained")
