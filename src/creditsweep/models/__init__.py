"""The built-in models. Each is a package whose `declaration` module has `MODEL`."""

NAMES = (
    "pass_through",
    "loan_pricing",
    "liquidity_regulation",
    "credit_line_runs",
    "bank_risk",
    "loan_maturity",
)
