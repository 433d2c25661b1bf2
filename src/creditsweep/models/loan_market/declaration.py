"""The parameters, dimensions, outputs and statuses of the loan market."""

from typing import Any

from creditsweep.modelling.model import OK, Dimension, Output, Parameter, Quantity, Setup, Status

PAPER = "Mabille and Wang (2021), Intermediary-Based Loan Pricing, version of November 2021"


def market_parameters(funding_cost: float) -> tuple[Parameter, ...]:
    """The banks' side of the market, with a model's own default for the funding cost."""
    return (
        Parameter("funding_cost", "Rf", funding_cost, "gross funding cost", above=0, ours=True),
        Parameter(
            "capacity_shock",
            "delta",
            0.05,
            "share of lending capacity lost",
            percent=True,
            below=1,
            ours=True,
        ),
        Parameter(
            "funding_cost_shock", "dRf", 0.0, "rise in the funding cost", percent=True, ours=True
        ),
        Parameter(
            "capacity_elasticity",
            "eta",
            0.0,
            "elasticity of capacity to cheaper funding",
            ours=True,
        ),
        Parameter(
            "capacity_rebuild_rate",
            "phi",
            0.25,
            "growth of capacity per unit of premium",
            at_least=0,
            ours=True,
        ),
        Parameter(
            "recapitalisation",
            "recap",
            0.0,
            "share of lost capacity restored",
            percent=True,
            at_least=0,
            at_most=1,
            ours=True,
        ),
        Parameter(
            "periods",
            "periods",
            12,
            "periods reported",
            type="integer",
            at_least=1,
            at_most=1000,
            sweepable=False,
            ours=True,
        ),
        Parameter(
            "mass", "mass", 1.0, "mass of borrowers", at_least=0, per_borrower=True, ours=True
        ),
        Parameter(
            "risk_weight",
            "rho",
            1.0,
            "risk weight",
            percent=True,
            at_least=0,
            per_borrower=True,
            ours=True,
        ),
        Parameter(
            "risk_weight_shock",
            "drho",
            0.0,
            "rise in the risk weight",
            percent=True,
            per_borrower=True,
            ours=True,
        ),
    )


def _shocks(setup: Setup) -> list[str]:
    return ["capacity", "funding_cost", *(f"{name}_risk_weight" for name in setup.borrowers)]


DIMENSIONS = (
    Dimension("period", "periods since the shock", lambda s: range(int(s.values["periods"]))),
    Dimension("shock", "what rises: log capacity, log funding cost or a risk weight", _shocks),
    Dimension(
        "relative_loan", "loan as a multiple of that in period 0", [k / 40 for k in range(20, 61)]
    ),
    Dimension(
        "required_spread",
        "required return over the funding cost",
        [k / 100 for k in range(21)],
        percent=True,
    ),
)

PERIOD = ("period",)
BORROWER = ("borrower",)
PATH = ("borrower", "period")
_SHOCK = ("shock",)
_INCIDENCE = ("borrower", "shock")
_CURVE = ("borrower", "required_spread")
SHARE: dict[str, Any] = {"percent": True, "at_least": 0, "at_most": 1}

OUTPUTS = (
    Output("excess_premium", "excess loan premium", PERIOD, percent=True, at_least=0),
    Output("capacity", "risk-weighted lending capacity", PERIOD, at_least=0),
    Output("lending", "total lending", PERIOD, at_least=0),
    Output("lending_change", "change in total lending", PERIOD, percent=True, at_least=-1),
    Output("portfolio_loss_rate", "loss rate on all loans", PERIOD, **SHARE),
    Output("loan", "loan size", PATH, at_least=0),
    Output("rate", "gross loan rate", PATH, at_least=0),
    Output("loss_rate", "expected loss rate", PATH, **SHARE),
    Output("loan_change", "change in loan size", PATH, percent=True, at_least=-1),
    Output("risk_adjusted_elasticity", "risk-adjusted demand elasticity", PATH),
    Output("pre_shock_loan", "loan size before the shock", BORROWER, at_least=0),
    Output("pre_shock_rate", "gross loan rate before the shock", BORROWER, at_least=0),
    Output("pre_shock_loss_rate", "loss rate before the shock", BORROWER, **SHARE),
    Output("cumulative_premium", "premium summed over all time", percent=True, at_least=0),
    Output(
        "first_order_premium", "first-order excess loan premium", PERIOD, percent=True, at_least=0
    ),
    Output("first_order_loan", "first-order loan size", PATH, at_least=0),
    Output(
        "first_order_cumulative_premium",
        "first-order premium over all time",
        percent=True,
        at_least=0,
    ),
    Output("persistence", "share of the premium left after a period", **SHARE),
    Output("half_life", "half-life of the premium in periods", at_least=0),
    Output("premium_pass_through", "response of the premium", _SHOCK),
    Output("loan_pass_through", "response of the log loan size", _INCIDENCE),
    Output("rate_pass_through", "response of the log loan rate", _INCIDENCE),
    Output("loss_pass_through", "response of the loss rate", _INCIDENCE),
    Output("composition_effect", "portfolio loss response through the loan mix", _SHOCK),
    Output("contract_effect", "portfolio loss response through loan terms", _SHOCK),
    Output(
        "credit_surface",
        "gross rate offered for a loan",
        ("borrower", "relative_loan"),
        default=False,
        at_least=0,
    ),
    Output(
        "contract_curve_loan", "loan size on the contract curve", _CURVE, default=False, at_least=0
    ),
    Output(
        "contract_curve_rate", "gross rate on the contract curve", _CURVE, default=False, at_least=0
    ),
)

HEADLINE = (
    Quantity("excess_premium", {"period": 0}),
    Quantity("lending_change", {"period": 0}),
    Quantity("portfolio_loss_rate", {"period": 0}),
    Quantity("half_life"),
)

LIMITATIONS = (
    "Banks cannot fail, and their capacity is given: a shock to it sets total risk-weighted "
    "lending on impact, and the model says who bears the fall and for how long.",
    "A period is the life of a loan. The paper gives no speed at which banks rebuild, so every "
    "half-life rests on capacity_rebuild_rate, whose default is ours.",
)

# Each model's own failures follow these, so a new one belongs in the models.
FAILURES = (
    Status("no_lending", "Nobody borrows, before the shock or in some period."),
    Status(
        "market_cannot_clear",
        "No premium makes demand equal capacity: demand jumps past it, or never falls that far.",
    ),
    Status("no_convergence", "The residual is above 1e-9, or a result is not finite."),
    Status("funding_cost_not_positive", "funding_cost + funding_cost_shock must be above 0."),
    Status("risk_weight_negative", "risk_weight + risk_weight_shock must be at least 0."),
)


def code(status: str) -> int:
    """The stored code of a status that both models have."""
    return [s.name for s in (OK, *FAILURES)].index(status)
