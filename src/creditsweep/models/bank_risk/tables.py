"""The numbers in the tables of Choi (2024), as printed, and the output that each refers to."""

from collections.abc import Mapping
from typing import NamedTuple


class Row(NamedTuple):
    """A row of a table. `factor` takes the output to the paper's units."""

    item: str
    output: str
    factor: float = 1.0


Table = Mapping[Row, tuple[str, ...]]


def printed(table: Table, column: int) -> dict[str, float]:
    """A column's numbers by output, in the outputs' units."""
    return {row.output: float(x[column]) / row.factor for row, x in table.items() if x[column]}


_TERM_LOANS = Row("Term loans", "term_loans")
_LINES = Row("Credit lines", "credit_lines")
_TERM_LOAN_RATE = Row("Term-loan rate (bp)", "term_loan_rate", 1e4)
_LINE_RATE = Row("Credit-line rate (bp)", "credit_line_rate", 1e4)
_TERM_LOAN_SHARE = Row("Share of firms with term loans (%)", "term_loan_firm_share", 100)
_EXPOSURE = Row("Credit-line exposure", "exposure")
_LEVERAGE = Row("Deposits over loans", "leverage")
_CRISIS_LOSS = Row("Loss on term loans at a 40% shock (%)", "crisis_loss", 100)
_DEFAULT = Row("Bank default probability (%)", "default_probability", 100)
_MEAN_SHOCK = Row("Mean shock (%)", "mean_shock", 100)

# The data, and the paper's model.
TABLE_1 = {
    _TERM_LOANS: ("277", "320"),
    _LINES: ("539", "556"),
    _TERM_LOAN_RATE: ("415", "500"),
    _LINE_RATE: ("350", "481"),
    _TERM_LOAN_SHARE: ("84", "83"),
    _EXPOSURE: ("72", "68"),
    _LEVERAGE: ("0.92", "0.90"),
    _CRISIS_LOSS: ("13", "14"),
    _DEFAULT: ("1", "0.95"),
    _MEAN_SHOCK: ("3", "4"),
    Row("Financial share of income (%)", "financial_income_share", 100): ("13.2", "13.2"),
}

# The baseline of both tables, term loans only (Table 2), and the planner (Table 3).
TABLES_2_AND_3 = {
    _TERM_LOANS: ("320", "651", "301"),
    _LINES: ("556", "", "534"),
    Row("Total loans", "lending"): ("876", "651", "835"),
    Row("Deposits", "deposits"): ("813", "505", "745"),
    _EXPOSURE: ("68", "", "66"),
    _TERM_LOAN_RATE: ("500", "505", "518"),
    _LINE_RATE: ("481", "", "496"),
    Row("Capital ratio (%)", "capital_ratio", 100): ("8", "8", "11"),
    _DEFAULT: ("0.95", "2.1", "0.56"),
    Row("Firm default probability (%)", "firm_default_probability", 100): ("3.5", "4.1", "3.3"),
    _TERM_LOAN_SHARE: ("83", "100", "83"),
    Row("Output", "aggregate_output"): ("6439", "4714", "6440"),
    Row("Welfare gain (%)", "welfare_gain", 100): ("", "-13", "0.02"),
}

TABLE_B1 = {
    Row("Loans to the smallest 84% of firms", "small_firm_lending"): ("303",),
    Row("Loans to the largest 16% of firms", "large_firm_lending"): ("560",),
    Row("Rate of the smallest 84% (bp)", "small_firm_rate", 1e4): ("489",),
    Row("Rate of the largest 16% (bp)", "large_firm_rate", 1e4): ("472",),
    _LEVERAGE: ("0.90",),
    _CRISIS_LOSS: ("14",),
    _DEFAULT: ("0.94",),
    _MEAN_SHOCK: ("3",),
}

SECTION_7_1 = {
    Row("Term loans' share of losses (%)", "term_loan_loss_share", 100): ("80",),
    Row("Loss as the bank fails", "default_loss"): ("83.5",),
    Row("Of that, on term loans", "term_loan_default_loss"): ("59.9",),
    Row("Of that, on lines", "credit_line_default_loss"): ("23.6",),
    Row("Shock at which the bank fails (%)", "default_threshold", 100): ("48",),
    Row("Shock at which term loans alone fail (%)", "term_loan_default_threshold", 100): ("26",),
    Row("Shock at which lines alone fail (%)", "credit_line_default_threshold", 100): ("95",),
}
