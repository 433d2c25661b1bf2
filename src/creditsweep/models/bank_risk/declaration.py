"""The declaration of `bank_risk`."""

import numpy as np

from creditsweep.modelling.model import Array, Cost, Dimension, Model, Quantity, Setup, Status
from creditsweep.models.bank_risk.outputs import OUTPUTS, POLICY
from creditsweep.models.bank_risk.parameters import MONEY, PARAMETERS, PRESETS

POLICY_OUTPUTS = ("value_function", *(output.name for output in POLICY))


def _capital_levels(setup: Setup) -> Array:
    top, points = float(setup.values["highest_policy_capital"]), int(setup.values["policy_points"])
    return np.array([float(f"{K:.12g}") for K in np.linspace(0, top, points)])


def _cost(setup: Setup) -> Cost:
    size = int(setup.values["grid_nodes"]) / 48
    levels = int(setup.values["policy_points"]) if set(setup.outputs) & set(POLICY_OUTPUTS) else 0
    return Cost(0.001 * size**2 + (0.007 + 0.0001 * levels) * size, 50 + 0.1 * size**2)


MODEL = Model(
    "bank_risk",
    question="What do credit lines add to bank risk, and how much capital is right?",
    paper='Choi (2024), "Credit Lines and Bank Risk", version of 14 February 2024',
    parameters=PARAMETERS,
    presets=PRESETS,
    dimensions=(
        Dimension("regime", "who runs the bank", ("market", "planner")),
        Dimension(
            "period",
            "time since low capital",
            lambda setup: np.arange(int(setup.values["periods"])),
            units="years",
        ),
        Dimension("bank_capital", "bank capital before dividends", _capital_levels, units=MONEY),
        Dimension("contract", "kind of contract", ("term_loan", "credit_line")),
    ),
    outputs=OUTPUTS,
    failures=(
        Status(
            "no_lending",
            "The market bank lends nothing: no project covers its funding cost, or private "
            "benefits are so large that the smallest firms cannot borrow.",
        ),
        Status(
            "deposits_exceed_endowment",
            "The market bank, the planner or the welfare baseline takes more deposits than "
            "households have, so the deposit rate cannot be the return on storage.",
        ),
        Status(
            "pledgeable_income_too_high",
            "Assumption 1 fails: the smallest firm could pledge more than the best project "
            "costs, so moral hazard does not limit borrowing and Lemma 3 does not apply.",
        ),
        Status(
            "no_convergence",
            "Policy iteration did not converge, the Bellman error exceeds 0.001, or capital has "
            "no rest point at the mean shock.",
        ),
        Status(
            "unbounded_saving",
            "The discount factor times the deposit rate is at least one, so the bank would never "
            "pay a dividend.",
        ),
        Status(
            "unbounded_lending",
            "Total project size is infinite: the Pareto index of firm size is at most one less "
            "the elasticity of the private benefit.",
        ),
        Status("effort_has_no_effect", "Effort does not raise the probability of success."),
    ),
    residual="largest Bellman error off the grid, over the value at the dividend threshold",
    solver="creditsweep.models.bank_risk.solver",
    cost=_cost,
    headline=(
        Quantity("lending", {"regime": "market"}),
        Quantity("default_probability", {"regime": "market"}),
        Quantity("welfare_gain", {"regime": "market"}),
        Quantity("capital_ratio", {"regime": "planner"}),
    ),
    figures="creditsweep.models.bank_risk.figures",
    published="creditsweep.models.bank_risk.published",
    limitations=(
        "The best capital ratio turns on the cost of equity: the planner holds about 30% at the "
        "paper's discount factor of 0.99, and 10% at 0.97, which we chose to be near its 11%.",
        "Results can jump as a parameter moves, where the bank switches to holding enough capital "
        "never to fail.",
        "The default probability is that of a year at the steady state, not a long-run frequency.",
        "There is one bank, with insured deposits at a fixed rate, so no runs and no contagion.",
    ),
)
