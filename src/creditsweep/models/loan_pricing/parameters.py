"""The parameters and presets of `loan_pricing`. The paper gives few values, so most are ours."""

import math
from collections.abc import Mapping
from functools import partial

from creditsweep.modelling.model import Parameter, Preset, Value
from creditsweep.models.loan_market.declaration import market_parameters

KINDS = ("household", "firm", "income_risk_household", "tfp_firm", "mortgage")
HOUSEHOLD, FIRM, INCOME_RISK_HOUSEHOLD, TFP_FIRM, MORTGAGE = range(len(KINDS))

_own = partial(Parameter, per_borrower=True, ours=True)
_share = partial(_own, percent=True, at_least=0, at_most=1)

PARAMETERS = (
    *market_parameters(funding_cost=1.05),
    _own(
        "kind",
        "kind",
        "household",
        "kind of borrower",
        type="choice",
        choices=KINDS,
        sweepable=False,
    ),
    # Risk and default
    _own(
        "income_tail_index",
        "alpha",
        0.5,
        "borrower risk (Pareto tail index)",
        at_least=0,
        at_most=100,
    ),
    _own("lowest_income", "ymin", 0.3, "lowest future income or productivity", above=0),
    _own(
        "highest_income",
        "ymax",
        math.inf,
        "highest future income or productivity",
        above=0,
        infinite=True,
    ),
    _share("default_cost", "kappa", 0.2, "share of seized resources lost"),
    _share(
        "retained_income", "keep", 0.0, "share of income a defaulter keeps", at_most=None, below=1
    ),
    _own("consumption_floor", "floor", 0.5, "a defaulter's extra consumption", at_least=0),
    # Households
    _own(
        "intertemporal_elasticity",
        "sigma",
        0.5,
        "intertemporal elasticity",
        at_least=0.01,
        at_most=100,
    ),
    _own("discount_factor", "beta", 0.95, "weight on future utility", above=0),
    _own("current_income", "y0", 0.0, "income when borrowing", at_least=0),
    _own("future_income", "y1", 1.0, "income that a household plans on", above=0),
    # Firms
    _own("productivity", "A", 1.25, "productivity", above=0),
    _own("returns_to_scale", "gamma", 0.9, "returns to scale", above=0, below=1, ours=False),
    _own("own_capital", "k0", 0.0, "a firm's own capital", at_least=0),
    # Mortgages
    _own("house_price", "P0", 1.0, "house price when borrowing", above=0),
    _own("future_house_price", "P1", 1.0, "house price at repayment, barring a move", at_least=0),
    _share("house_price_move", "move", 0.0, "size of a fall or rise in the house price"),
    _share(
        "house_price_fall_probability",
        "p_fall",
        0.25,
        "probability that the house price falls",
        at_most=0.5,
    ),
    _share(
        "house_price_rise_probability",
        "p_rise",
        0.25,
        "probability that the house price rises",
        at_most=0.5,
    ),
    _share("ownership_value", "chi", 0.1, "value of owning per unit of house price", at_most=None),
    _share("collateral_recovery", "zeta", 0.3, "share of the house price recovered"),
    # Covenants
    _own("covenant_cost", "cz", math.inf, "bank's cost of covenants", above=0, infinite=True),
    _own("covenant_burden", "psi", 0.0, "borrower's disutility of covenants", at_least=0),
    # Debt relief for households
    _own("cash_relief", "cash", 0.0, "cash given when borrowing", at_least=0),
    _own("debt_writedown", "writedown", 0.0, "contribution to the repayment", at_least=0),
    Parameter(
        "relief_persistence",
        "decay",
        0.7,
        "share of relief left after a period",
        percent=True,
        at_least=0,
        below=1,
        ours=True,
    ),
)


def _preset(
    name: str, description: str, values: Mapping[str, Value], **borrowers: Mapping[str, Value]
) -> Preset:
    """A preset whose types share a mass of 1 equally."""
    types = {key: {"mass": 1 / len(borrowers), **own} for key, own in borrowers.items()}
    return Preset(name, description, values, types, ours=True)


_FIRMS: dict[str, Value] = {"kind": "firm", "lowest_income": 0.5, "default_cost": 0.0}
_BY_ELASTICITY = {
    "inelastic": {"intertemporal_elasticity": 0.5},
    "elastic": {"intertemporal_elasticity": 3.0},
}
_FIGURE_8: dict[str, Value] = {
    "future_income": 0.25,
    "income_tail_index": 1.5,
    "lowest_income": 0.05,
    "highest_income": 10.0,
    "default_cost": 0.0,
    "covenant_cost": 0.1,
}

PRESETS = (
    _preset(
        "households_by_elasticity",
        "Figures 6 and 7: equally risky households with low and high intertemporal elasticity.",
        {},
        **_BY_ELASTICITY,
    ),
    _preset(
        "one_firm",
        "Figure 1: a single firm, whose risk is there to be swept.",
        {**_FIRMS, "income_tail_index": 0.1},
        firm={},
    ),
    _preset(
        "elastic_households_by_risk",
        "Figures 2 and 3: safer and riskier households with elastic demand.",
        {
            "intertemporal_elasticity": 2.0,
            "current_income": 0.1,
            "future_income": 2.0,
            "default_cost": 0.0,
        },
        safe={"income_tail_index": 0.5},
        risky={"income_tail_index": 1.5},
    ),
    _preset(
        "firms_by_risk",
        "Figure 4: safer and riskier firms, at the paper's returns to scale.",
        _FIRMS,
        safe={"income_tail_index": 0.05},
        risky={"income_tail_index": 0.5},
    ),
    _preset(
        "inelastic_households_by_risk",
        "Figure 5: riskless and risky households, at the paper's intertemporal elasticity.",
        {"intertemporal_elasticity": 0.2},
        safe={"income_tail_index": 0.0},
        risky={"income_tail_index": 1.0},
    ),
    _preset(
        "covenants_narrow_income",
        "Figure 8, top: the paper's narrow income distribution, with our covenant technology.",
        {**_FIGURE_8, "highest_income": 0.25},
        household={},
    ),
    _preset(
        "covenants_wide_income",
        "Figure 8, middle: the same with the paper's wide income distribution.",
        _FIGURE_8,
        household={},
    ),
    _preset(
        "covenants_burdensome",
        "Figure 8, bottom: wide incomes, and covenants that the borrower dislikes.",
        {**_FIGURE_8, "covenant_burden": 0.5},
        household={},
    ),
    _preset(
        "covenants_by_elasticity",
        "Figure 9: households with low and high intertemporal elasticity, under covenants.",
        {"covenant_cost": 0.2, "funding_cost": math.exp(0.05)},
        **_BY_ELASTICITY,
    ),
    _preset(
        "stylised_mortgages",
        "Figures 10, 11 and 18: our fit to the paper's mortgage table. It is no estimate: the "
        "discount factors exceed 1, and one borrower in six defaults.",
        {
            "kind": "mortgage",
            "funding_cost": 1.02,
            "current_income": 0.82,
            "income_tail_index": 0.08722351,
            "lowest_income": 0.67184411,
            "highest_income": 100.0,
        },
        inelastic={"intertemporal_elasticity": 0.88793724, "discount_factor": 4.86942888},
        elastic={"intertemporal_elasticity": 1.64943168, "discount_factor": 2.7842983},
    ),
)
