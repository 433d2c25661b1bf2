"""The parameters of `loan_maturity`, and the paper's six economies. A period is a quarter."""

from typing import Any

from creditsweep.modelling.model import Parameter, Preset

_INTERIOR: dict[str, Any] = {"above": 0, "below": 1}
_SHARE: dict[str, Any] = {"at_least": 0, "at_most": 1, "percent": True}
_POSITIVE_SHARE: dict[str, Any] = {"above": 0, "at_most": 1, "percent": True}
_SMALL_SHARE: dict[str, Any] = {"at_least": 0, "below": 1, "percent": True}
_CHANGE: dict[str, Any] = {"above": -1, "below": 1, "percent": True}
_STATIONARY: dict[str, Any] = {"above": -1, "below": 1}
_QUARTERS: dict[str, Any] = {"type": "integer", "units": "quarters"}

_ECONOMY = (
    Parameter(
        "discount_factor", "beta", 0.99, "household discount factor per quarter", **_INTERIOR
    ),
    Parameter(
        "entrepreneur_discount_factor",
        "betaE",
        0.985,
        "entrepreneur discount factor per quarter",
        **_INTERIOR,
    ),
    Parameter("inverse_labour_elasticity", "nu", 0.25, "inverse Frisch elasticity", at_least=0),
    # The paper prints no value. This one gives the hours of its Table 6, 0.3.
    Parameter("labour_disutility", "eta", 4.3443498426, "disutility of work", above=0, ours=True),
    Parameter("liquidity_premium", "xi", 0.001825, "deposit premium per quarter", **_SMALL_SHARE),
    Parameter("capital_share", "alpha", 0.3, "capital's share of output", **_INTERIOR),
    Parameter(
        "depreciation_rate", "delta", 0.025, "depreciation per quarter", percent=True, **_INTERIOR
    ),
    Parameter("investment_flexibility", "iota", 0.5, "inverse capital adjustment cost", above=0),
    Parameter("repayment_rate", "mu", 0.05, "principal repaid per quarter", **_POSITIVE_SHARE),
    Parameter("coupon_rate_indexation", "chi_R", 0.0, "rise in coupons per unit of deposit rate"),
    Parameter(
        "coupon_default_indexation", "chi_pi", 0.0, "rise in coupons per unit of firm default"
    ),
    Parameter("firm_dispersion", "sigFbar", 0.23, "s.d. of a firm's own shock", **_POSITIVE_SHARE),
    Parameter("firm_default_cost", "deltaF", 0.3, "assets lost in a firm's default", **_SHARE),
    Parameter("bank_dispersion", "sigB", 0.0452, "s.d. of a bank's own shock", **_POSITIVE_SHARE),
    Parameter("bank_default_cost", "deltaB", 0.1, "assets lost in a bank's default", **_SHARE),
    Parameter("dividend_adjustment_cost", "omega", 5.0, "dividend adjustment cost", at_least=0),
    Parameter("capital_requirement", "psibar", 0.08, "capital requirement", **_SMALL_SHARE),
    Parameter("violation_penalty", "kappa", 0.008, "fine per unit of assets", **_SMALL_SHARE),
    Parameter(
        "reported_share", "gamma", 0.51, "reported part of a bank's shock", **_POSITIVE_SHARE
    ),
    Parameter(
        "requirement_persistence", "rho_psi", 0.0, "persistence of the requirement", **_STATIONARY
    ),
    Parameter("requirement_response", "psi_pi", 0.0, "cut in requirement per unit of firm default"),
    Parameter(
        "requirement_output_response", "psi_Y", 0.0, "rise in requirement per unit of output gap"
    ),
    Parameter("tfp_persistence", "rhoZ", 0.95, "quarterly persistence of TFP", **_STATIONARY),
    Parameter("tfp_volatility", "sigma_z", 0.007, "quarterly s.d. of TFP shocks", **_SMALL_SHARE),
    Parameter("risk_persistence", "rhoV", 0.88, "quarterly persistence of risk", **_STATIONARY),
    Parameter("risk_volatility", "sigma_v", 0.013, "quarterly s.d. of risk shocks", **_SMALL_SHARE),
    Parameter(
        "shock_correlation",
        "rhoVZ",
        -0.1,
        "correlation of TFP and risk shocks",
        at_least=-1,
        at_most=1,
    ),
)

_EXPERIMENTS = (
    Parameter("order", "order", 3, "order of approximation", type="integer", at_least=1, at_most=3),
    Parameter(
        "simulation_length",
        "length",
        1_000_000,
        "length of the simulation",
        at_least=1000,
        at_most=10_000_000,
        **_QUARTERS,
    ),
    Parameter(
        "seed",
        "seed",
        0,
        "seed of the shocks",
        type="integer",
        at_least=0,
        at_most=2**32 - 1,
        ours=True,
    ),
    Parameter(
        "domain_tolerance",
        "tolerance",
        1e-4,
        "quarters allowed outside the domain",
        ours=True,
        **_SHARE,
    ),
    Parameter("crisis_cutoff", "cutoff", 2.5, "s.d. of bank default that make a crisis", above=0),
    Parameter(
        "periods",
        "periods",
        41,
        "length of responses and transitions",
        at_least=2,
        at_most=300,
        sweepable=False,
        ours=True,
        **_QUARTERS,
    ),
    Parameter("tfp_shock", "dZ", -0.01, "change in TFP", ours=True, **_CHANGE),
    Parameter("risk_shock", "dsigF", 0.10, "rise in the s.d. of firms' shocks", **_CHANGE),
    Parameter(
        "risk_build_up", "build_up", 3, "time that risk rises", at_least=1, at_most=100, **_QUARTERS
    ),
    Parameter("requirement_rise", "dpsi", 0.04, "rise in the capital requirement", **_CHANGE),
    Parameter(
        "phase_in",
        "phase_in",
        20,
        "time to phase the rise in",
        at_least=1,
        at_most=100,
        **_QUARTERS,
    ),
    Parameter(
        "transition_under_risk",
        "under_risk",
        0,
        "whether transitions allow for risk, by perturbation",
        type="switch",
        ours=True,
    ),
    Parameter(
        "stochastic_start",
        "stochastic_start",
        0,
        "whether transitions start at the stochastic steady state",
        type="switch",
        ours=True,
    ),
)

PARAMETERS = _ECONOMY + _EXPERIMENTS

_SHORT_TERM = {"repayment_rate": 1.0}
_FREE_EQUITY = {"dividend_adjustment_cost": 2e-4}
_MACROPRUDENTIAL = {
    "capital_requirement": 0.12,
    "requirement_persistence": 0.92,
    "requirement_response": 0.3,
}

PRESETS = (
    Preset("baseline", "Long-term loans, of five years on average (Tables 1 and 2)."),
    Preset("short_term", "Loans of one quarter.", _SHORT_TERM),
    Preset(
        "macroprudential",
        "Long-term loans, and a requirement of 12% that falls when firms default (equation 40).",
        _MACROPRUDENTIAL,
    ),
    Preset(
        "short_term_macroprudential",
        "Loans of one quarter, under the same rule.",
        _SHORT_TERM | _MACROPRUDENTIAL,
    ),
    Preset("free_equity", "Long-term loans, and banks that raise equity freely.", _FREE_EQUITY),
    Preset(
        "short_term_free_equity",
        "Loans of one quarter, and banks that raise equity freely.",
        _SHORT_TERM | _FREE_EQUITY,
    ),
)
