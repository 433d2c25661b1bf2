"""The moments of Tables 1 to 3 and B.1, from the bank's decisions."""

import numpy as np

from creditsweep.modelling.model import Array


def consumption(p: Array, bank_income: Array) -> Array:
    """(51): storage and deposits, the firms' returns, and what the bank pays net of taxes."""
    return p["Rf"] * p["omega"] + p["mean_k"] + bank_income


def moments(p: Array, d: Array) -> dict[str, Array]:
    """Each steady-state output by name, for economies `p` and decisions `d` that broadcast.

    A ratio is NaN where the bank has no loans of that kind, and a share of losses where there are
    none to share.
    """
    L_TL, L_CL, R_TL, R_CL = d["L_TL"], d["L_CL"], d["R_TL"], d["R_CL"]
    L, X = L_TL + L_CL, d["X_TL"] + d["exposure"]
    D, dividends = L - d["E"], d["K"] - d["E"]
    owed = p["Rf"] * D
    output = consumption(p, d["zeta"] - d["tax"])
    threshold = _threshold(R_TL + R_CL - owed, X)
    fatal = np.where(d["default_probability"] > 0, np.maximum(threshold, p["Plo"]), np.nan)
    return {
        "term_loans": L_TL,
        "credit_lines": L_CL,
        "lending": L,
        "deposits": D,
        "exposure": d["exposure"],
        "capital": d["K"],
        "dividends": dividends,
        "equity": d["E"],
        "capital_ratio": _ratio(d["E"], L),
        "leverage": _ratio(D, L),
        "term_loan_rate": _ratio(R_TL, L_TL) - 1,
        "credit_line_rate": _ratio(R_CL, L_CL) - 1,
        "default_probability": d["default_probability"],
        "firm_default_probability": p["Pbar"] * d["firm_share"],
        "term_loan_firm_share": d["firm_share"],
        "term_loan_borrower_share": d["borrower_share"],
        "term_loan_loss_share": np.where(d["X_TL"] >= 0, _ratio(d["X_TL"], X), np.nan),
        "crisis_loss": 1 - _ratio(R_TL - p["P_crisis"] * d["X_TL"], L_TL),
        "default_threshold": threshold,
        "default_loss": fatal * X,
        "term_loan_default_loss": fatal * d["X_TL"],
        "credit_line_default_loss": fatal * d["exposure"],
        # Section 7.1 splits the deposits between two notional banks in proportion to their loans.
        "term_loan_default_threshold": _threshold(R_TL - owed * _ratio(L_TL, L), d["X_TL"]),
        "credit_line_default_threshold": _threshold(R_CL - owed * _ratio(L_CL, L), d["exposure"]),
        "liquidity_cost_cutoff": d["l_star"],
        "return_cutoff": p["Rbar"] - d["u"],
        "expected_tax": d["tax"],
        "aggregate_output": output,
        "financial_income_share": _ratio(owed + dividends, output),
        "small_firm_lending": L - d["L_large"],
        "large_firm_lending": d["L_large"],
        "small_firm_rate": _ratio(R_TL + R_CL - d["R_large"], L - d["L_large"]) - 1,
        "large_firm_rate": _ratio(d["R_large"], d["L_large"]) - 1,
    }


def _threshold(N: Array, X: Array) -> Array:
    """The shock above which N - P X is negative. There is none where a shock costs nothing."""
    return np.maximum(N, 0) / np.where(X > 0, X, np.nan)


def _ratio(numerator: Array, denominator: Array) -> Array:
    return numerator / np.where(denominator == 0, np.nan, denominator)
