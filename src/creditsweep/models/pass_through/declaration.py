"""The parameters, outputs and statuses of `pass_through`."""

from functools import partial

from creditsweep.modelling.model import Cost, Model, Parameter, Preset, Setup, Status
from creditsweep.models.loan_market import declaration as market

_of_borrower = partial(Parameter, per_borrower=True, ours=True)

_PARAMETERS = (
    *market.market_parameters(funding_cost=1.02),
    _of_borrower("demand_elasticity", "eps_l", 1.0, "interest elasticity of loan demand", above=0),
    _of_borrower(
        "repayment_elasticity",
        "eps",
        0.18480392,
        "elasticity of the repayment rate",
        at_least=0,
        below=1,
    ),
    _of_borrower("base_loan", "l0", 0.82, "loan size at the base point", above=0, ours=False),
    _of_borrower(
        "base_loss_rate",
        "mu0",
        0.11304348,
        "loss rate at the base point",
        percent=True,
        at_least=0,
        below=1,
    ),
    _of_borrower("base_return", "C0", 1.02, "banks' gross return at the base point", above=0),
)


def _cost(setup: Setup) -> Cost:
    periods = int(setup.values["periods"]) + 6 * ("cumulative_premium" in setup.outputs)
    contracts = len(setup.borrowers) * (periods + 2)
    return Cost(seconds_per_point=2.5e-7 * contracts + 3e-8 * len(setup.borrowers) ** 2)


MODEL = Model(
    "pass_through",
    question="Given the two elasticities, who bears a bank shock, and for how long?",
    paper=market.PAPER,
    parameters=_PARAMETERS,
    presets=(
        Preset(
            "mortgage_market",
            "The elasticities, rate and loan size of the paper's mortgage table (Section 5.2.1), "
            "with our funding cost and crisis.",
            borrowers={
                "inelastic": {"mass": 0.5, "demand_elasticity": 0.6},
                "elastic": {"mass": 0.5, "demand_elasticity": 1.4},
            },
            ours=True,
        ),
    ),
    dimensions=market.DIMENSIONS,
    outputs=market.OUTPUTS,
    failures=(
        *market.FAILURES,
        Status(
            "negative_loss_rate",
            "The shock takes a type so far from its base point that constant elasticities imply a "
            "loss rate below 0.",
        ),
    ),
    residual="largest relative gap between demand and capacity over the periods in which it binds",
    headline=market.HEADLINE,
    solver="creditsweep.models.pass_through.solver",
    cost=_cost,
    figures="creditsweep.models.pass_through.figures",
    published="creditsweep.models.pass_through.published",
    limitations=(
        "Both elasticities are held constant away from the base point. That is our assumption, "
        "and it weakens as the shock grows.",
        *market.LIMITATIONS,
    ),
)
