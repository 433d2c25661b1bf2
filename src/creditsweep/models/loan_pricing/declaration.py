"""The outputs and statuses of `loan_pricing`."""

from creditsweep.modelling.model import Cost, Model, Output, Setup, Status
from creditsweep.models.loan_market import declaration as market
from creditsweep.models.loan_market.declaration import PATH, PERIOD, SHARE
from creditsweep.models.loan_pricing.parameters import PARAMETERS, PRESETS

_OUTPUTS = (
    *market.OUTPUTS,
    Output("face_value", "face value of the debt", PATH, at_least=0),
    Output("default_probability", "default probability", PATH, **SHARE),
    Output("covenant", "covenant tightness", PATH, at_least=0),
    Output("shadow_rate", "gross shadow rate", PATH, at_least=0),
    Output("wedge", "rationing wedge", PATH, percent=True, at_least=-1),
    Output("demand_elasticity", "interest elasticity of the contract curve", PATH),
    Output("unconstrained_elasticity", "demand elasticity at a constant wedge", PATH),
    Output("repayment_elasticity", "elasticity of the repayment rate", PATH, at_least=0, at_most=1),
    Output("contract_type", "interior (0), kink (1) or no loan (2)", PATH, at_least=0, at_most=2),
    # These are NaN where they have no meaning, so they come only on request.
    Output("loss_elasticity", "elasticity of the loss rate", PATH, default=False),
    Output("loan_to_value", "loan-to-value ratio", PATH, percent=True, default=False, at_least=0),
    Output("payment_to_income", "payment-to-income ratio", PATH, percent=True, default=False),
    Output(
        "common_limits",
        "whether common limits exist (1) or not (0)",
        PERIOD,
        default=False,
        at_least=0,
        at_most=1,
    ),
    Output(
        "loan_to_value_limit",
        "common loan-to-value limit",
        PERIOD,
        percent=True,
        default=False,
        at_least=0,
    ),
    Output(
        "payment_to_income_limit",
        "common payment-to-income limit",
        PERIOD,
        percent=True,
        default=False,
    ),
)

_FAILURES = (
    *market.FAILURES,
    Status(
        "no_interior_contract",
        "Some type does best to pledge all its income and default for sure, or cannot afford the "
        "house with any loan on offer.",
    ),
    Status("income_range_empty", "highest_income must exceed lowest_income."),
    Status(
        "expected_payoff_infinite",
        "A borrower that bears income risk has infinite expected utility or output. Raise "
        "income_tail_index, or give a finite highest_income.",
    ),
    Status(
        "covenants_not_offered",
        "A tfp_firm takes no covenants, and covenant_burden is for household and firm only.",
    ),
)


def _cost(setup: Setup) -> Cost:
    # The kinds are not known here. A mortgage takes about twice this, and a household a third.
    periods = int(setup.values["periods"]) + 6 * ("cumulative_premium" in setup.outputs)
    return Cost(seconds_per_point=6e-6 * len(setup.borrowers) * (periods + 3))


MODEL = Model(
    "loan_pricing",
    question="How do rates, loan sizes and covenants come out of preferences and risk?",
    paper=market.PAPER,
    parameters=PARAMETERS,
    presets=PRESETS,
    dimensions=market.DIMENSIONS,
    outputs=_OUTPUTS,
    failures=_FAILURES,
    residual=(
        "largest, over periods and types, of the relative gap between demand and binding capacity "
        "and of the relative change in the debt that the first-order condition still calls for"
    ),
    headline=market.HEADLINE,
    solver="creditsweep.models.loan_pricing.solver",
    cost=_cost,
    figures="creditsweep.models.loan_pricing.figures",
    published="creditsweep.models.loan_pricing.published",
    limitations=(
        "The paper gives few parameter values. The presets are ours, and illustrate mechanisms: "
        "none is an estimate.",
        *market.LIMITATIONS,
        "With income risk, demand can rise with the required return. Several premiums may then "
        "clear the market, and one is reported.",
    ),
)
