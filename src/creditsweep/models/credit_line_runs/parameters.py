"""The parameters and calibrations. Amounts are per quarter and per unit of total credit."""

from typing import Any

from creditsweep.modelling.model import Parameter, Preset

_RATE: dict[str, Any] = {"percent": True, "above": -1, "below": 1}
_SHARE: dict[str, Any] = {"percent": True, "at_least": 0, "below": 1}
_INTERIOR: dict[str, Any] = {"percent": True, "above": 0, "below": 1}

_POLICY = (
    Parameter("commitment_tax", "tau", 0.0, "tax on each unit of credit cut", **_SHARE),
    Parameter("leverage_requirement", "e_req", 0.0, "required equity over credit", **_SHARE),
    Parameter("commitment", "commit", 0, "whether the bank commits in advance", type="switch"),
)

_SHOCKS = (
    Parameter(
        "good_state_persistence", "pi_gg", 0.96, "quarterly persistence of good times", **_INTERIOR
    ),
    Parameter(
        "bad_state_persistence", "pi_bb", 0.81, "quarterly persistence of bad times", **_SHARE
    ),
    Parameter(
        "good_failure_probability",
        "p_g",
        0.0,
        "failure probability per good quarter",
        ours=True,
        **_SHARE,
    ),
    Parameter(
        "bad_failure_probability", "p_b", 0.005, "failure probability per bad quarter", **_SHARE
    ),
    Parameter("good_base_rate", "r_g", 0.0075, "base rate per good quarter", **_RATE),
    Parameter("bad_base_rate", "r_b", 0.0025, "base rate per bad quarter", **_RATE),
    Parameter(
        "good_liquidity_need",
        "lam_g",
        0.725,
        "borrowers who need cash in a good quarter",
        **_INTERIOR,
    ),
    Parameter(
        "bad_liquidity_need", "lam_b", 0.74, "borrowers who need cash in a bad quarter", **_INTERIOR
    ),
)

_BANK = (
    Parameter(
        "discount_factor", "beta", 0.98**0.25, "discount factor per quarter", above=0, below=1
    ),
    Parameter("usage_premium", "r_x", 0.0056, "premium on drawn credit per quarter", **_RATE),
    Parameter("maintenance_fee", "r_phi", 0.000925, "fee on the credit limit per quarter", **_RATE),
    Parameter("repayment_rate", "delta", 0.005, "credit lines that mature per quarter", **_SHARE),
    Parameter("payout_probability", "pi", 0.05, "payout probability per quarter", **_INTERIOR),
    Parameter(
        "credit_adjustment_cost", "mu", 0.128, "cost of adjusting credit", above=0, ours=True
    ),
    Parameter(
        "deposit_cost",
        "gamma",
        0.00778,
        "non-interest cost of deposits per quarter",
        percent=True,
        above=0,
        ours=True,
    ),
    Parameter(
        "lowest_issuance",
        "d_min",
        -0.05,
        "lowest net issuance per quarter",
        percent=True,
        above=-1,
        at_most=0,
    ),
    Parameter("highest_issuance", "d_max", 0.1, "highest net issuance per quarter", **_INTERIOR),
)

_BORROWERS = (
    Parameter("project_return", "R", 0.01165, "borrowers' return per quarter", ours=True, **_RATE),
    Parameter(
        "exit_loss",
        "eta",
        0.2,
        "value that a borrower loses with her line",
        percent=True,
        at_least=0,
        at_most=1,
    ),
    Parameter(
        "lowest_storage_return",
        "kappa_low",
        -0.0239,
        "lowest return on idle cash per quarter",
        ours=True,
        **_RATE,
    ),
)

_EXPERIMENT = (
    Parameter(
        "bad_spell",
        "spell",
        6,
        "length of the bad spell",
        units="quarters",
        type="integer",
        at_least=0,
    ),
    Parameter(
        "periods",
        "periods",
        25,
        "length of the response to a bad spell",
        units="quarters",
        type="integer",
        at_least=1,
        at_most=10_000,
        sweepable=False,
        ours=True,
    ),
)

_NUMERICAL = (
    Parameter(
        "grid_nodes",
        "nodes",
        141,
        "nodes in the equity grid",
        type="integer",
        at_least=15,
        at_most=701,
        ours=True,
    ),
    Parameter(
        "highest_equity_ratio",
        "e_max",
        0.7,
        "top of the outputs' equity grid, and the least top of the solver's",
        percent=True,
        at_least=0.2,
        at_most=2,
        sweepable=False,
    ),
    Parameter(
        "slope_window",
        "bw",
        0.03,
        "half-width of the window for marginal values",
        ours=True,
        **_SHARE,
    ),
    Parameter(
        "run_cap",
        "x_cap",
        0.25,
        "largest run that the search allows",
        percent=True,
        above=0,
        below=1,
        ours=True,
    ),
    Parameter(
        "deviation_tolerance",
        "epsilon",
        5e-5,
        "largest gain from deviating that is accepted",
        above=0,
        infinite=True,
        ours=True,
    ),
    Parameter(
        "retries",
        "retries",
        1,
        "whether a failed point is tried with other numerical settings",
        type="switch",
        ours=True,
    ),
)

PARAMETERS = (*_POLICY, *_SHOCKS, *_BANK, *_BORROWERS, *_EXPERIMENT, *_NUMERICAL)

PRESETS = (
    Preset(
        "reestimated",
        "Our estimates of the two cost parameters and the lowest storage return, fitted to "
        "Table 3, with the project return set to give the borrower value of Table 4.",
        ours=True,
    ),
    Preset(
        "printed",
        "Table 2 as printed, with the discount factor read as annual. The project return is not "
        "printed; it is set to give the borrower value of Table 4. Far from Table 3.",
        {
            "lowest_storage_return": -0.055,
            "credit_adjustment_cost": 0.156,
            "deposit_cost": 0.024,
            "project_return": 0.01203,
        },
        ours=True,
    ),
    Preset(
        "real_rates",
        "Fitted: both base rates are two points a year below Table 2, and the four values that "
        "`reestimated` fits are fitted again. That is five fitted values for six targets.",
        {
            "good_base_rate": 0.0025,
            "bad_base_rate": -0.0025,
            "lowest_storage_return": -0.0304,
            "credit_adjustment_cost": 0.1444,
            "deposit_cost": 0.007824,
            "project_return": 0.008035,
        },
        ours=True,
    ),
)
