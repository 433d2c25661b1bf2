"""The paper's formulas, as printed, against the nonlinear solution."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from creditsweep.modelling.exhibits import Claim, Sweeper
from creditsweep.models.loan_market import experiments
from creditsweep.models.pass_through.declaration import MODEL

PAPER = experiments.PAPER

_STEP = 1e-6
_AGREE = 1e-4  # relative; far above the error of a difference over _STEP


def replicate(sweep: Sweeper) -> Iterator[Claim]:
    """Propositions 3 to 6 and the formulas around them."""
    yield from _capacity(sweep)
    yield from _funding(sweep)
    yield from _dynamics(sweep)


def _formula(
    where: str, item: str, printed: Any, solved: Any, mended: Mapping[str, Any] = {}
) -> Claim:
    """A claim that holds if a formula gives the values that the nonlinear solution has.

    `mended` has what another place in the paper gives instead. If that is what the solution has,
    the paper is at odds with itself.
    """

    def agrees(values: Any) -> bool:
        return bool(np.allclose(np.ravel(values), np.ravel(solved), rtol=_AGREE, atol=0))

    listed = {"formula": printed, **mended, "nonlinear solution": solved}
    evidence = "; ".join(
        f"{name} {', '.join(f'{x:.5g}' for x in np.ravel(values))}"
        for name, values in listed.items()
    )
    claim = Claim(where, item, agrees(printed), evidence, MODEL.default_preset.name)
    return (
        replace(claim, cause="inconsistent_source") if any(map(agrees, mended.values())) else claim
    )


def _not_counted(claim: Claim) -> Claim:
    """A repeated claim, or a formula that the solver itself is built from."""
    return replace(claim, independent=False)


def _by_type(name: str) -> Any:
    default = MODEL.parameter(name).default
    return np.array([own.get(name, default) for own in MODEL.default_preset.borrowers.values()])


def _growth(values: Any) -> Any:
    """The change in the log between the two points of a sweep."""
    return np.log(values.values[1] / values.values[0])


def _capacity(sweep: Sweeper) -> Iterator[Claim]:
    rho = np.array([0.5, 1.0])
    pair = sweep(
        fixed={"inelastic_risk_weight": rho[0], "elastic_risk_weight": rho[1]},
        grid={"capacity_shock": [0.05, 0.05 + _STEP]},
    ).sel(period=0)
    at, shock = pair.isel(capacity_shock=0), _growth(pair.capacity)
    adjusted, loan = at.risk_adjusted_elasticity.values, at.loan.values
    own = adjusted * rho / (at.rate * (1 - at.loss_rate)).values
    loans = own / np.average(own, weights=rho * loan)
    rates = _growth(pair.rate) / shock
    where = "Proposition 3"
    item = "Loans respond to capacity by their risk-adjusted elasticity and risk weight"
    yield _formula(where, item, loans, _growth(pair.loan) / shock)
    item = "The rate response is minus the loan response over the risk-adjusted elasticity"
    proved = -loans / _by_type("demand_elasticity")
    yield _formula(where, item, -loans / adjusted, rates, {"its proof": proved})
    item = "The rate response is minus the loan response over the contract curve's elasticity"
    yield _not_counted(_formula(f"{where}, proof", item, proved, rates))
    item = "The loan response averages over types with plain loan shares"
    plain = own / np.average(own, weights=loan)
    solved, stated = _growth(pair.loan) / shock, {"the proposition": loans}
    yield _not_counted(_formula(f"{where}, proof", item, plain, solved, stated))


def _funding(sweep: Sweeper) -> Iterator[Claim]:
    shock = math.log1p(_STEP / float(MODEL.parameter("funding_cost").default))
    elasticity, grid = _by_type("demand_elasticity"), {"funding_cost_shock": [0, _STEP]}

    slack = sweep(fixed={"capacity_shock": -0.5, "elastic_base_loss_rate": 0.3}, grid=grid)
    slack = slack.sel(period=0)
    adjusted = slack.risk_adjusted_elasticity.values[0]
    solved = np.array([_growth(slack.rate), _growth(slack.loan)]) / shock
    item = "Pass-through to rates and loans when capacity is slack"
    yield _not_counted(_formula("Proposition 4", item, [adjusted / elasticity, -adjusted], solved))

    tight = sweep(fixed={"capacity_elasticity": 0.5}, grid=grid).sel(period=0)
    loans = -0.5 * adjusted / np.average(adjusted, weights=tight.loan.values[0])
    solved = np.array([_growth(tight.rate), _growth(tight.loan)]) / shock
    item = "Pass-through to rates and loans when capacity binds"
    yield _formula("Proposition 4", item, [-loans / elasticity, loans], solved)

    mu, weights = slack.loss_rate.values, slack.loan.values[0]
    mean = np.average(mu[0], weights=weights)
    covariance = np.average((mu[0] - mean) * adjusted, weights=weights)
    within = np.average(mu[1] - mu[0], weights=weights) / shock
    yield _formula(
        "Section 4.2.3",
        "Portfolio repayment moves by a covariance, plus the change within types over repayment",
        covariance - within / (1 - mean),
        _growth(1 - slack.portfolio_loss_rate) / shock,
        {"Proposition 4 and the portfolio's definition": (covariance - within) / (1 - mean)},
    )


def _dynamics(sweep: Sweeper) -> Iterator[Claim]:
    Rf, phi = (float(MODEL.parameter(n).default) for n in ("funding_cost", "capacity_rebuild_rate"))
    small = sweep(fixed={"capacity_shock": _STEP, "periods": 3})
    adjusted = small.risk_adjusted_elasticity.values[:, 0]
    mean = np.average(adjusted, weights=small.pre_shock_loan.values)
    nu = small.excess_premium.values / _STEP
    yield _formula(
        "Proposition 5",
        "After a small shock the premium per unit of shock decays geometrically",
        Rf / mean * (1 - phi * Rf / mean) ** np.arange(3),
        nu,
    )
    falls = (small.pre_shock_loan - small.loan.sel(period=0)).values / _STEP
    item = "Each type's loan falls by its risk-adjusted elasticity times the premium"
    defined = {"Definition 7": small.pre_shock_loan.values * adjusted * nu[0] / Rf}
    yield _formula("Section 5.1", item, adjusted * nu[0], falls, defined)

    item = "After a small shock the premiums add up to the shock over the rebuild rate"
    yield _formula("Proposition 6", item, 1 / phi, small.cumulative_premium / _STEP)
    large = sweep(grid={"capacity_shock": [0.05, 0.2]})
    item = "They do so after shocks of 5% and 20% too"
    exact = _formula("Proposition 6", item, large.capacity_shock / phi, large.cumulative_premium)
    evidence = f"{exact.evidence}. It holds if read to first order"
    yield replace(exact, evidence=evidence, independent=False, cause="other_reading")

    alike = sweep(grid={"demand_elasticity": [0.6, 1.4]}).isel(period=0, borrower=0)
    unit, *outer = (math.log(2) / -math.log(1 - phi * Rf / e) for e in (1, 0.6, 1.4))
    low, high = alike.half_life.values
    yield Claim(
        "Section 5.1",
        "Default risk moves the half-life towards that of a unit elasticity",
        bool(outer[0] < low < unit < high < outer[1]),
        f"{outer[0]:.3f} without it and {low:.3f} with it at an elasticity of 0.6; {outer[1]:.3f} "
        f"and {high:.3f} at 1.4; {unit:.3f} at 1",
        MODEL.default_preset.name,
        independent=False,  # `half_life` is the paper's own formula
    )
