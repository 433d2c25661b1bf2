"""What `credit_line_runs` takes and returns."""

import numpy as np

from creditsweep.modelling.model import (
    Array,
    Cost,
    Dimension,
    Model,
    Output,
    Quantity,
    Setup,
    Status,
)
from creditsweep.models.credit_line_runs.parameters import PARAMETERS, PRESETS

_STATE = ("state",)
_PERIOD = ("period",)
_EQUITY_POINTS = 141


def _function(name: str, long_name: str, percent: bool = True) -> Output:
    return Output(name, long_name, ("state", "equity"), percent=percent, default=False)


# `moments` fills each of these four groups in the order given here.
MEANS = (
    Output("credit_growth", "mean credit growth per quarter", _STATE, percent=True),
    Output("equity_ratio", "mean equity over credit", _STATE, percent=True),
    Output("loan_ratio", "mean loans over credit", _STATE, percent=True),
    Output("cuts", "mean share of credit cut per quarter", _STATE, percent=True),
    Output("cut_probability", "share of quarters with cuts", _STATE, percent=True),
    Output("full_run_exposure", "share of quarters open to a full run", _STATE, percent=True),
)
SCALARS = (
    Output("mean_credit_growth", "long-run credit growth per quarter", percent=True),
    Output("largest_cut", "largest quarterly cut in a visited state", percent=True),
    Output("steady_equity_ratio", "equity over credit after long good times", percent=True),
    Output("bank_value", "bank value per unit of steady equity"),
    Output("borrower_value", "mean value of a borrower"),
    Output("full_run_threshold", "highest equity ratio open to a full run", percent=True),
    Output("off_grid_probability", "share of quarters that end off the grid", percent=True),
    Output("bank_deviation_gain", "bank's largest gain from deviating"),
    Output("borrower_deviation_gain", "a borrower's largest gain from deviating"),
    Output("window_rule", "rule for the slope window at the requirement"),
)
PATHS = (
    Output("credit_change_path", "change in credit since the spell began", _PERIOD, percent=True),
    Output("loan_change_path", "change in loans since the spell began", _PERIOD, percent=True),
    Output("equity_ratio_path", "equity over credit", _PERIOD, percent=True),
    Output("loan_ratio_path", "loans over credit", _PERIOD, percent=True),
)
FUNCTIONS = (
    _function("issuance_policy", "net issuance over credit per quarter"),
    _function("loan_ratio_policy", "loans over credit"),
    _function("equity_change", "change in the equity ratio per quarter"),
    _function("value_function", "bank value per unit of credit", percent=False),
    _function("borrower_value_function", "value of a borrower", percent=False),
    _function("deviation_gain", "largest gain from deviating", percent=False),
    _function("full_run", "a full run is also an equilibrium", percent=False),
    _function("equity_distribution", "stationary probability"),
    _function("year_credit_growth", "credit growth over four quarters"),
    _function("year_loan_growth", "loan growth over four quarters"),
)
_FEEDBACK = Output(
    "feedback_share", "share of the contraction due to the feedback", percent=True, default=False
)


def _periods(setup: Setup) -> Array:
    return np.arange(int(setup.values["periods"]))


def _equity_ratios(setup: Setup) -> Array:
    return np.linspace(0, float(setup.values["highest_equity_ratio"]), _EQUITY_POINTS).round(12)


def _cost(setup: Setup) -> Cost:
    solves = 2 if _FEEDBACK.name in setup.outputs else 1
    size = int(setup.values["grid_nodes"]) / 141
    return Cost(0.01 * solves * size**1.5, megabytes_per_thread=40 + 16 * size**2)


MODEL = Model(
    "credit_line_runs",
    question="How do cuts to credit lines and pre-emptive drawdowns feed each other?",
    paper="Huang (2017), Asset-side Bank Runs and Liquidity Rationing: A Vicious Cycle",
    parameters=PARAMETERS,
    presets=PRESETS,
    dimensions=(
        Dimension("state", "state of the bank's funding", ("good", "bad")),
        Dimension("period", "time since the bad spell began", _periods, units="quarters"),
        Dimension("equity", "equity over credit", _equity_ratios, percent=True),
    ),
    outputs=(*MEANS, *SCALARS, _FEEDBACK, *PATHS, *FUNCTIONS),
    failures=(
        Status("explosive", "The bank can outgrow its discounting, so its value is infinite."),
        Status("no_convergence", "The iteration on the two value functions cycles."),
        Status(
            "run_cap_binds",
            "In a visited state more borrowers want to run than `run_cap` allows.",
        ),
        Status(
            "leaves_grid",
            "Over 1% of quarters, or the steady state, end with equity below zero or above "
            "`highest_equity_ratio`.",
        ),
        Status(
            "requirement_not_met",
            "In a visited state no feasible cut keeps equity at the leverage requirement.",
        ),
        Status(
            "profitable_deviation",
            "In a visited state the bank or a borrower gains more than `deviation_tolerance` by "
            "deviating.",
        ),
        Status("no_borrower_value", "A credit line is worth nothing to the average borrower."),
        Status(
            "no_storage_range",
            "The lowest return on idle cash is not below the highest, the bad-state usage fee.",
        ),
    ),
    residual=(
        "largest gain from a one-shot deviation by the bank or a borrower in a visited state, "
        "per unit of credit"
    ),
    solver="creditsweep.models.credit_line_runs.solver",
    cost=_cost,
    headline=(
        Quantity("credit_growth", {"state": "bad"}),
        Quantity("credit_growth", {"state": "good"}),
        Quantity("loan_ratio", {"state": "bad"}),
        Quantity("equity_ratio", {"state": "good"}),
    ),
    figures="creditsweep.models.credit_line_runs.figures",
    published="creditsweep.models.credit_line_runs.published",
)
