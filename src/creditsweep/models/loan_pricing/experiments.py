"""The sweeps behind the paper's figures, as keys of a config entry. The ranges are ours."""

import math
from typing import Any

from creditsweep.models.loan_market.experiments import FUNDING_SHOCKS

Entry = dict[str, Any]

MORTGAGES = "stylised_mortgages"
UNCONSTRAINED = {"capacity_shock": 0, "periods": 1}


def _along(preset: str, parameter: str, start: float, stop: float, num: int = 41) -> Entry:
    axis = {"start": start, "stop": stop, "num": num}
    return {"preset": preset, "fixed": UNCONSTRAINED, "grid": {parameter: axis}}


RISK = _along("one_firm", "income_tail_index", 0, 2, 201)
ELASTICITY = {
    parameter: _along("elastic_households_by_risk", parameter, *ends)
    for parameter, ends in {
        "intertemporal_elasticity": (0.2, 2.2),
        "current_income": (0, 0.4),
        "future_income": (1.5, 3.5),
    }.items()
}
PORTFOLIO = _along("households_by_elasticity", "funding_cost", 1, 1.1, 21)
COVENANTS = {
    text: {**_along(preset, "capacity_shock", 0, 0.1, 21), "fixed": {"periods": 1}}
    for text, preset in {
        "Income up to 0.25": "covenants_narrow_income",
        "Income up to 10": "covenants_wide_income",
        "Income up to 10, burdensome covenants": "covenants_burdensome",
    }.items()
}
COVENANT_LITE = {
    "preset": "covenants_by_elasticity",
    "fixed": UNCONSTRAINED,
    "grid": {"funding_cost": [math.exp(k / 200) for k in range(11)]},
}
CRISIS = {"preset": MORTGAGES, "outputs": ["all"]}
POLICIES = {
    "Recapitalisation": {**CRISIS, "fixed": {"recapitalisation": 0.3}},
    "Cash relief": {**CRISIS, "fixed": {"cash_relief": 0.0123}},
    "Writedown": {**CRISIS, "fixed": {"debt_writedown": 0.0123}},
}
MORTGAGE_TERMS = {
    "preset": MORTGAGES,
    "fixed": {"capacity_shock": 0.03, "periods": 1},
    "grid": {
        "capacity_elasticity": [0.5, 2],
        **FUNDING_SHOCKS,
    },
    "outputs": ["loan_to_value", "payment_to_income"],
}
