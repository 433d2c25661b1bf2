"""The parameters and presets of `bank_risk`. The defaults are Table 1 of Choi (2024)."""

import math

from creditsweep.modelling.model import Parameter, Preset

MONEY = "1e9 USD"

# fmt: off
PARAMETERS = (
    # Regulation, which binds the market regime only.
    Parameter("capital_requirement", "phi", 0.08, "capital requirement",
              percent=True, at_least=0, at_most=1),
    Parameter("commitment_risk_weight", "rw", 0.0, "risk weight on credit-line exposure",
              percent=True, at_least=0),
    Parameter("leverage_limit", "phi_lr", math.inf, "limit on deposits over equity",
              at_least=0, infinite=True),
    Parameter("commitment_limit", "phi_cc", math.inf, "limit on credit-line exposure over equity",
              above=0, infinite=True),
    Parameter("exposure_limit", "most_exposure", math.inf, "limit on credit-line exposure",
              units=MONEY, at_least=0, infinite=True),
    Parameter("liability_share", "theta", 0.0, "share of default costs that the bank bears",
              percent=True, at_least=0, at_most=1),
    Parameter("offers_credit_lines", "lines", 1, "whether credit lines exist", type="switch"),
    # Firms.
    Parameter("lowest_firm_size", "xm", 1150.0, "assets of the smallest firm",
              units=MONEY, above=0),
    Parameter("firm_size_tail_index", "sigma", 1.5, "Pareto index of firm size", above=1),
    Parameter("private_benefit_scale", "B0", 0.16, "private benefit of a firm of size one",
              above=0),
    Parameter("private_benefit_elasticity", "B1", -0.001,
              "elasticity of the private benefit to firm size", at_most=0),
    Parameter("liquidity_cost_scale", "l0", 4e5, "liquidity cost of a firm of the reference size",
              above=0),
    Parameter("liquidity_cost_elasticity", "l1", -1.651,
              "elasticity of the liquidity cost to firm size", below=0),
    Parameter("liquidity_cost_reference_size", "k_ref", 1.0,
              "firm size at which the liquidity cost is given", units=MONEY, above=0),
    Parameter("highest_project_return", "Rbar", 1.07, "gross return of the best project", above=0),
    Parameter("salvage_rate", "chi", 0.5, "salvage value of a liquidated project",
              percent=True, at_least=0, at_most=1),
    Parameter("success_probability", "pH", 1.0, "probability of success with effort",
              percent=True, above=0, at_most=1),
    Parameter("shirking_success_probability", "pL", 0.0, "probability of success without effort",
              percent=True, at_least=0, below=1),
    # The aggregate shock: the share of firms that need liquidity.
    Parameter("shock_tail_index", "alpha", 1.04, "Pareto index of the liquidity shock", above=0),
    Parameter("lowest_shock", "Plo", 0.01, "smallest liquidity shock",
              percent=True, above=0, below=1),
    # The bank and households.
    Parameter("discount_factor", "beta", 0.99, "discount factor per year", above=0, below=1),
    Parameter("funding_cost", "Rf", 1.01, "gross deposit rate per year", above=0),
    Parameter("issuance_cost_scale", "scale", 1000.0,
              "scale of cheap equity issuance", units=MONEY, above=0, ours=True),
    Parameter("recovery_rate", "xi", 0.8, "share of assets recovered in bank default",
              percent=True, at_least=0, at_most=1),
    Parameter("endowment", "omega", 2932.0, "household endowment per year", units=MONEY, above=0),
    # Other readings of the paper.
    Parameter("requirement_binds", "binds", 0,
              "whether the bank must hold exactly the required equity", type="switch"),
    Parameter("value_kept_in_default", "keep", 1.0,
              "share of a new bank's value kept after default",
              percent=True, at_least=0, at_most=1),
    Parameter("salvage_on_loan", "salvage_on_loan", 0,
              "whether salvage is on the loan, not the project", type="switch"),
    Parameter("recovery_net_of_drawdowns", "tax49", 0,
              "whether default costs fall on assets net of drawdowns", type="switch"),
    # What is reported.
    Parameter("baseline_capital_requirement", "phi_baseline", 0.08,
              "capital requirement of the welfare baseline", percent=True, at_least=0, at_most=1),
    Parameter("baseline_offers_credit_lines", "lines_baseline", 1,
              "whether the welfare baseline has credit lines", type="switch"),
    Parameter("initial_capital", "K0", 1.0, "bank capital in year 0", units=MONEY, at_least=0),
    Parameter("crisis_shock", "P_crisis", 0.4, "liquidity shock of a crisis",
              percent=True, at_least=0, at_most=1),
    Parameter("small_firm_share", "small_share", 0.84, "share of firms counted as small",
              percent=True, above=0, below=1),
    Parameter("firm_size", "k", 3450.0, "firm assets in one contract and in two periods",
              units=MONEY, above=0, ours=True),
    Parameter("two_period_capital", "K", 70.0, "bank capital in the two-period economy",
              units=MONEY, at_least=0, ours=True),
    Parameter("two_period_highest_liquidity_cost", "lbar", 1.0,
              "highest liquidity cost in the two-period economy", above=0, ours=True),
    # Numerical settings.
    Parameter("grid_nodes", "nodes", 48, "nodes of the equity grid",
              type="integer", at_least=16, at_most=2000, ours=True),
    Parameter("periods", "periods", 12, "years of the path from low capital",
              type="integer", at_least=1, at_most=1000, sweepable=False, ours=True),
    Parameter("policy_points", "policy_points", 61, "capital levels of the policy functions",
              type="integer", at_least=2, at_most=10_000, sweepable=False, ours=True),
    Parameter("highest_policy_capital", "highest_policy_capital", 300.0,
              "highest capital of the policy functions",
              units=MONEY, above=0, sweepable=False, ours=True),
)
# fmt: on

IMPATIENT = {"discount_factor": 0.97, "issuance_cost_scale": 1.0}

PRESETS = (
    Preset(
        "printed",
        "Table 1, with equity issuance counted in thousands, which is our reading. It gives the "
        "paper's loan book and default rate, but not its dynamics or its planner.",
        ours=True,
    ),
    Preset(
        "literal",
        "Table 1 and equation (55) as they stand. The bank holds enough capital never to fail.",
        {"issuance_cost_scale": 1.0},
    ),
    Preset(
        "impatient",
        "`literal` with a discount factor of 0.97, which we chose because it puts the planner's "
        "capital near the paper's 11%. For Figure 5 and Tables 3 to 5.",
        IMPATIENT,
        ours=True,
    ),
    Preset(
        "reestimated",
        "`printed`, with our own estimates from the data column of Table 1.",
        {
            "lowest_firm_size": 421.85,
            "firm_size_tail_index": 1.3674,
            "private_benefit_scale": 0.068142,
            "liquidity_cost_scale": 193.19,
            "liquidity_cost_elasticity": -0.82361,
            "highest_project_return": 1.055681,
            "salvage_rate": 0.57368,
            "shock_tail_index": 0.75902,
            "lowest_shock": 0.0031361,
            "endowment": 4254.0,
        },
        ours=True,
    ),
    Preset(
        "reestimated_impatient",
        "`impatient`, with our own estimates from the data column of Table 1.",
        {
            **IMPATIENT,
            "lowest_firm_size": 455.0,
            "firm_size_tail_index": 1.3785,
            "private_benefit_scale": 0.066021,
            "liquidity_cost_scale": 261.83,
            "liquidity_cost_elasticity": -0.85502,
            "highest_project_return": 1.054096,
            "salvage_rate": 0.57466,
            "shock_tail_index": 0.75948,
            "lowest_shock": 0.0031421,
            "endowment": 4170.0,
        },
        ours=True,
    ),
    Preset(
        "term_loan_economy",
        "Table B.1: the paper's estimates for an economy that has never had credit lines. Equity "
        "issuance is counted in thousands, as in `printed`.",
        {
            "offers_credit_lines": 0,
            "baseline_offers_credit_lines": 0,
            "lowest_firm_size": 1100.0,
            "firm_size_tail_index": 1.6,
            "private_benefit_scale": 0.8,
            "private_benefit_elasticity": -0.2,
            "shock_tail_index": 1.4,
        },
        ours=True,
    ),
    Preset(
        "binding",
        "`literal`, with the requirement (39) read as an equality. Every value is as printed, and "
        "it gives the paper's loan book and Figure 5 together, but not its planner.",
        {"issuance_cost_scale": 1.0, "requirement_binds": 1},
    ),
)
