"""Where the numbers of Choi (2024) do not fit together, in the scanned working paper that we have.

Each function gives the evidence as a sentence. It uses the printed values alone, never our solver.
"""

from creditsweep.models.bank_risk import tables
from creditsweep.models.bank_risk.parameters import PARAMETERS

_P = {p.symbol: float(p.default) for p in PARAMETERS}
_PBAR = tables.printed(tables.TABLE_1, 1)["mean_shock"]
_BANK, _NO_LINES, _PLANNER = (tables.printed(tables.TABLES_2_AND_3, i) for i in range(3))
_RISK = tables.printed(tables.SECTION_7_1, 0)
_EQUITY_COST = 1 - _P["beta"] * _P["Rf"]  # of holding a unit for a year


def planner() -> str:
    """Table 3's planner would gain by holding enough equity never to fail."""
    repaid, cushion, term_loan_loss = _accounts(_PLANNER)
    extra = (term_loan_loss + _PLANNER["exposure"] - cushion) / _P["Rf"]
    saved = (1 - _P["xi"]) * (repaid - term_loan_loss) * _PLANNER["default_probability"]
    return (
        f"in Table 3's planner column, {extra:.0f} more equity ends default, which costs "
        f"{_EQUITY_COST * extra:.3f} a year at Table 1's rates and saves at least {saved:.2f}"
    )


def term_loan_planner() -> str:
    """So would a planner with little capital in the economy of Table B.1."""
    model = tables.printed(tables.TABLE_B1, 0)
    loans = model["small_firm_lending"] + model["large_firm_lending"]
    saved = (1 - _P["xi"]) * _P["chi"] * loans * model["default_probability"]
    return (
        f"funding all of Table B.1's loans of {loans:.0f} with equity costs "
        f"{_EQUITY_COST * loans:.2f} a year, and its default risk at 8% capital costs {saved:.2f} "
        "or more"
    )


def loss_share() -> str:
    """Section 7.1 gives two splits of the losses, and Table 2 a third."""
    dollars = _RISK["term_loan_default_loss"] / _RISK["default_loss"]
    loss = _accounts(_BANK)[2]
    return (
        f"the same paragraph's dollar losses give {dollars:.0%}, and (56) on Table 2 gives "
        f"{loss / (loss + _BANK['exposure']):.0%}"
    )


def dollar_losses() -> str:
    """The losses of section 7.1 are too small to break the bank of Table 2."""
    shock = _RISK["default_threshold"]
    _, cushion, loss = _accounts(_BANK)
    return (
        f"at its threshold of {shock:.0%}, Table 2's bank loses {shock * loss:.1f} on term loans "
        f"and {shock * _BANK['exposure']:.1f} on lines, and it survives any loss below "
        f"{cushion:.1f}"
    )


def deposits_without_lines() -> str:
    """Table 2's second column does not have the capital ratio that it states."""
    loans, deposits = _NO_LINES["lending"], _NO_LINES["deposits"]
    return (
        f"deposits of {deposits:.0f} against loans of {loans:.0f} are {1 - deposits / loans:.0%} "
        f"capital, where the column has {_NO_LINES['capital_ratio']:.0%}"
    )


def loans_without_lines() -> str:
    """Term loans for all firms, at the baseline's return cut-off, are more than Table 2 has."""
    firms = _BANK["term_loan_firm_share"]
    assets = 1 - (1 - firms) ** (1 - 1 / _P["sigma"])
    return (
        f"the smallest {firms:.0%} of firms own {assets:.1%} of assets and borrow "
        f"{_BANK['term_loans']:.0f}, so all would borrow {_BANK['term_loans'] / assets:.0f}, and "
        "more at the lower cut-off of Figure 6"
    )


def default_without_lines() -> str:
    """Section 7.1 says at which shock a book of term loans with 8% capital fails."""
    bank, alone = _RISK["default_threshold"], _RISK["term_loan_default_threshold"]
    risk = _BANK["default_probability"] * (alone ** -_P["alpha"] - 1) / (bank ** -_P["alpha"] - 1)
    return (
        f"term loans alone fail at a shock of {alone:.0%}; if {bank:.0%} has a chance of "
        f"{_BANK['default_probability']:.2%}, that has one of {risk:.2%}"
    )


def output_without_lines() -> str:
    """The fall in output and welfare is larger than all that the bank's borrowers earn."""
    output, loans = (_BANK[name] - _NO_LINES[name] for name in ("aggregate_output", "lending"))
    welfare = -_NO_LINES["welfare_gain"] * _BANK["aggregate_output"]
    return (
        f"Table 2 has output fall by {output:.0f} and welfare by {welfare:.0f} a year when loans "
        f"fall by {loans:.0f}, though no project returns over {_P['Rbar'] - 1:.0%}"
    )


def planners_lines() -> str:
    """Firms default only without a line, so fewer defaults mean more lines."""
    before, after = (column["firm_default_probability"] for column in (_BANK, _PLANNER))
    return f"Table 3 has firm default fall from {before:.1%} to {after:.1%}, which takes more lines"


def three_limits() -> str:
    """(58) is (57) in other units, which leaves two ratios for three choices."""
    equity = _PLANNER["lending"] - _PLANNER["deposits"]
    multiple = _PLANNER["deposits"] / equity
    return (
        f"Table 3's deposits of {multiple:.1f} times equity are its capital ratio of "
        f"{1 / (1 + multiple):.1%}, so two ratios must fix three choices"
    )


def limited_liability() -> str:
    """A bank that ignores the shocks at which it fails is indifferent at a higher cost l."""

    def mean_below(x: float) -> float:
        a, low = _P["alpha"], _P["Plo"]
        return float(a / (a - 1) * (low ** (1 - a) - x ** (1 - a)) / (low**-a - x**-a))

    Pbar, q = mean_below(1), mean_below(_RISK["default_threshold"])
    unpledged = _P["Rf"] - _P["Rbar"] + _P["B0"]  # positive, by Assumption 1
    liable, limited = (
        (_P["Rf"] - _P["chi"] + (Pbar / mean - 1) * unpledged) / (1 - Pbar) for mean in (Pbar, q)
    )
    return (
        f"equating the two contracts' profits at Table 1, lines pay up to a liquidity cost of "
        f"{limited:.3f} with limited liability and {liable:.3f} without"
    )


def _accounts(column: dict[str, float]) -> tuple[float, float, float]:
    """Repayments, what is left of them after deposits, and the loss (56) on term loans at P = 1."""
    term_loans = column["term_loans"] * (1 + column["term_loan_rate"])
    repaid = term_loans + column["credit_lines"] * (1 + column["credit_line_rate"])
    projects = column["term_loans"] / (1 - (1 - _PBAR) * _P["B0"])  # by Lemma 3
    return repaid, repaid - _P["Rf"] * column["deposits"], term_loans - _P["chi"] * projects
