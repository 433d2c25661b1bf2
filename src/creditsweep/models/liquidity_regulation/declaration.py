"""The parameters, outputs and statuses of `liquidity_regulation`."""

from creditsweep.modelling.model import (
    Cost,
    Dimension,
    Model,
    Output,
    Parameter,
    Preset,
    Quantity,
    Status,
)

_PARAMETERS = (
    Parameter("cash_flow", "X", 1.90, "cash flow of a firm that survives", above=0),
    Parameter("pledgeable_income", "Y", 0.95, "income that a firm can pledge", above=0),
    Parameter("diversion_return", "rho", 0.93, "private gross return on diverted cash", at_least=0),
    Parameter("liquidation_value", "Q0", 0.86, "liquidation value without fire sales", at_least=0),
    Parameter("fire_sale_slope", "gamma0", 2.5, "slope of the fire-sale discount"),
    Parameter(
        "fire_sale_elasticity",
        "gamma1",
        2.25,
        "elasticity of the fire-sale discount",
        above=0,
        at_most=1000,
    ),
    Parameter(
        "liquidity_tail_index",
        "b",
        4.0,
        "tail index of liquidity needs (higher is safer)",
        above=0,
        at_most=1e6,
    ),
    Parameter("stable_funding_cost", "R0", 1.03, "gross cost of pre-arranged funding", above=0),
    Parameter("early_funding_cost", "R1", 1.02, "gross cost of funding in a run", above=0),
    Parameter(
        "funding_floor",
        "E_min",
        0.0,
        "floor on funding per unit committed",
        percent=True,
        at_least=0,
        ours=True,
    ),
    Parameter(
        "capital_requirement",
        "kappa",
        0.08,
        "capital requirement",
        percent=True,
        above=0,
        at_most=1,
        ours=True,
    ),
)

_REGIME = ("regime",)

# fmt: off
_OUTPUTS = (
    Output("funding", "pre-arranged funding per unit committed", _REGIME, percent=True, at_least=0),
    Output("fee", "fee on an unused credit line", _REGIME, percent=True, at_least=0, at_most=1),
    Output("run_probability", "probability of a run", _REGIME, percent=True, at_least=0, at_most=1),
    Output("welfare", "welfare (a firm's expected payoff)", _REGIME),
    Output("welfare_gain", "planner's welfare gain over the market", at_least=0),
    Output("regulated_welfare_gain", "floor's welfare gain over the market"),
    Output("stable_funding_factor", "optimal stable-funding factor",
           percent=True, at_least=0, at_most=1),
    Output("credit_conversion_factor", "optimal credit conversion factor",
           percent=True, at_least=0),
    Output("equilibria", "number of stable market equilibria", at_least=1),
    Output("run_threshold", "liquidity need above which firms run", _REGIME,
           percent=True, default=False, at_least=0, at_most=1),
    Output("lending", "expected lending per unit committed", _REGIME,
           percent=True, default=False, at_least=0, at_most=1),
    Output("run_lending", "lending in a run per unit committed", _REGIME,
           percent=True, default=False, at_least=0, at_most=1),
    Output("fee_at_cap", "whether the fee is at its cap (1) or not (0)", _REGIME,
           default=False, at_least=0, at_most=1),
    Output("late_discount_pays", "whether cheaper late draws raise welfare (1) or not (0)", _REGIME,
           default=False, at_least=0, at_most=1),
)
# fmt: on

_FAILURES = (
    Status(
        "liquidation_efficient",
        "Assumption 1 fails: cash_flow - early_funding_cost must exceed liquidation_value.",
    ),
    Status("pledgeable_income_too_high", "Assumption 2 fails: pledgeable_income must be below 1."),
    Status(
        "diversion_return_too_high",
        "Assumption 3 fails: diversion_return must be below both pledgeable_income and "
        "cash_flow - pledgeable_income.",
    ),
    Status(
        "funding_costs_out_of_order",
        "Longer funding must cost more: stable_funding_cost > early_funding_cost > 1.",
    ),
    Status(
        "liquidity_density_rising",
        "Larger liquidity needs must not be more likely: liquidity_tail_index must be at least 1.",
    ),
    Status("fire_sale_slope_negative", "Fire sales must not raise the liquidation value."),
    Status(
        "liquidation_value_convex",
        "The liquidation value must be concave: fire_sale_elasticity must be at least 1.",
    ),
    Status(
        "floor_infeasible",
        "No contract meets funding_floor: the fee that pays for it would make firms divert cash.",
    ),
    Status("no_convergence", "The residual is above 1e-9, or a result is not finite."),
)

MODEL = Model(
    "liquidity_regulation",
    question="How much should banks pre-fund credit lines?",
    paper="Gutierrez (2021), Optimal Regulation of Credit Lines, version of 17 October 2021",
    parameters=_PARAMETERS,
    presets=(Preset("baseline", "The paper's illustration (footnote 14), with no floor."),),
    dimensions=(
        Dimension("regime", "who chooses the contract", ("market", "planner", "regulated")),
    ),
    outputs=_OUTPUTS,
    failures=_FAILURES,
    residual=(
        "largest relative error, over the regimes, in the condition that fixes the contract: "
        "the first-order condition, the cap on the fee or the floor"
    ),
    headline=(
        Quantity("funding", {"regime": "regulated"}),
        Quantity("run_probability", {"regime": "regulated"}),
        Quantity("stable_funding_factor"),
        Quantity("welfare_gain"),
    ),
    solver="creditsweep.models.liquidity_regulation.solver",
    cost=lambda setup: Cost(seconds_per_point=4e-6),
    figures="creditsweep.models.liquidity_regulation.figures",
    published="creditsweep.models.liquidity_regulation.published",
    limitations=(
        "The calibration is the paper's illustration, not an estimate, so a best floor is no "
        "recommendation beside Basel's 5%.",
        "Firms run only when waiting is worse for each of them: there are no panics.",
        "Commitments are fixed, so a floor costs firms a higher fee but never their credit line.",
    ),
)
