"""What `credit_line_runs` takes and returns."""

from typing import Any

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

GRID_TOLERANCE = 5e-4  # by which mean credit growth per quarter may differ on a second grid

_STATE = ("state",)
_PERIOD = ("period",)
_EQUITY_POINTS = 141
_SHARE: dict[str, Any] = {"percent": True, "at_least": 0, "at_most": 1}
_GROWTH: dict[str, Any] = {"percent": True, "at_least": -1}


def _function(name: str, long_name: str, **options: Any) -> Output:
    return Output(name, long_name, ("state", "equity"), default=False, **options)


MEANS = (
    Output("credit_growth", "mean credit growth per quarter", _STATE, **_GROWTH, at_most=1),
    Output("equity_ratio", "mean equity over credit", _STATE, percent=True),
    Output("loan_ratio", "mean loans over credit", _STATE, **_SHARE),
    Output("cuts", "mean share of credit cut per quarter", _STATE, **_SHARE),
    Output("cut_probability", "share of quarters with cuts", _STATE, **_SHARE),
    Output("full_run_exposure", "share of quarters open to a full run", _STATE, **_SHARE),
)
SCALARS = (
    Output("mean_credit_growth", "long-run credit growth per quarter", **_GROWTH, at_most=1),
    Output("largest_cut", "largest quarterly cut in a visited state", **_SHARE),
    Output("steady_equity_ratio", "equity over credit after long good times", percent=True),
    Output("bank_value", "bank value per unit of steady equity", at_least=0),
    Output("borrower_value", "mean value of a borrower", at_least=0),
    Output(
        "full_run_threshold", "highest equity ratio open to a full run", percent=True, at_least=0
    ),
    Output("off_grid_probability", "share of quarters that end off the grid", **_SHARE),
    Output("bank_deviation_gain", "bank's largest gain from deviating", at_least=0),
    Output("borrower_deviation_gain", "a borrower's largest gain from deviating", at_least=0),
    Output("window_rule", "rule for the slope window at the requirement", at_least=0, at_most=2),
)
_CHECKS = (
    Output(
        "grid_difference",
        "largest change in mean credit growth on a second grid",
        percent=True,
        at_least=0,
        at_most=GRID_TOLERANCE,
    ),
    Output("attempt", "numerical settings that solved the point", at_least=0),
    Output(
        "negative_equity_probability", "share of quarters that end with negative equity", **_SHARE
    ),
    Output(
        "lowest_deposit_cost",
        "deposit cost below which the bank's value is infinite",
        percent=True,
        at_least=0,
    ),
)
PATHS = (
    Output("credit_change_path", "change in credit since the spell began", _PERIOD, **_GROWTH),
    Output(
        "loan_change_path", "change in loans from their level in good times", _PERIOD, **_GROWTH
    ),
    Output("equity_ratio_path", "equity over credit", _PERIOD, percent=True),
    Output("loan_ratio_path", "loans over credit", _PERIOD, **_SHARE),
)
FUNCTIONS = (
    _function("issuance_policy", "net issuance over credit per quarter", **_GROWTH, at_most=1),
    _function("loan_ratio_policy", "loans over credit", **_SHARE),
    _function("equity_change", "change in the equity ratio per quarter", percent=True),
    _function("value_function", "bank value per unit of credit"),
    _function("borrower_value_function", "value of a borrower"),
    _function("deviation_gain", "largest gain from deviating", at_least=0),
    _function("full_run", "a full run is also an equilibrium", at_least=0, at_most=1),
    _function("equity_distribution", "stationary probability", **_SHARE),
    _function("year_credit_growth", "credit growth over four quarters", **_GROWTH),
    _function("year_loan_growth", "loan growth over four quarters", **_GROWTH),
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
    return Cost(0.02 * solves * size**1.3, megabytes_per_thread=40 + 16 * size**2)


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
    outputs=(*MEANS, *SCALARS, _FEEDBACK, *PATHS, *FUNCTIONS, *_CHECKS),
    failures=(
        Status("explosive", "The bank can outgrow its discounting, so its value is infinite."),
        Status("no_convergence", "The iteration on the two value functions does not settle."),
        Status(
            "run_cap_binds",
            "In a visited state more borrowers want to run than `run_cap` allows.",
        ),
        Status(
            "leaves_grid",
            "Over 1% of quarters, or the steady state, end with equity off the grid.",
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
        Status(
            "grid_dependent",
            "On a second grid mean credit growth differs by over 0.05 points a quarter, or the "
            "iteration finds no answer.",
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
    limitations=(
        "The default parameters are our estimates, since the paper's printed ones do not give its "
        "results.",
        "Each result is one approximate equilibrium. With another `slope_window` others pass the "
        "same checks, with equity ratios that can differ by several points, and at times with no "
        "fall in credit at all. An `attempt` from 4 to 7 has changed that window.",
        "Borrowers are assumed to play the smallest run, though a full run is often an equilibrium "
        "too.",
        "A bank with negative equity carries on; `negative_equity_probability` says how often.",
        "A point without a result may still have an equilibrium, unless it is `explosive`.",
    ),
)
