"""The labels of the `variable` dimension. Rates are fractions per quarter unless they say not."""

from typing import NamedTuple

# How a series is treated before its standard deviation and autocorrelation are taken.
LOG_CYCLE, CYCLE, LEVEL = "log_cycle", "cycle", "level"


class Variable(NamedTuple):
    """One series of the model."""

    name: str
    symbol: str
    description: str
    treatment: str = LEVEL


# The logged ones come first and then the other filtered ones, so that each is a slice of a path.
VARIABLES = (
    Variable("gdp", "Y", "GDP", LOG_CYCLE),
    Variable("capital", "K", "capital stock", LOG_CYCLE),
    Variable("labour", "L", "hours worked", LOG_CYCLE),
    Variable("investment", "I", "investment", LOG_CYCLE),
    Variable("consumption", "Ctot", "total consumption", LOG_CYCLE),
    Variable("household_consumption", "C", "household consumption", LOG_CYCLE),
    Variable("entrepreneur_consumption", "CE", "entrepreneur consumption", LOG_CYCLE),
    Variable("wage", "w", "wage", LOG_CYCLE),
    Variable("loans", "B", "loan principal", LOG_CYCLE),
    Variable("deposits", "D", "deposits at face value", LOG_CYCLE),
    Variable("firm_equity", "NF", "net worth of firms", LOG_CYCLE),
    Variable("bank_equity", "N", "bank equity", LOG_CYCLE),
    Variable("tfp", "Z", "total factor productivity", LOG_CYCLE),
    Variable("capital_return", "Rk", "marginal product of capital", CYCLE),
    Variable("capital_price", "q", "price of new capital", CYCLE),
    Variable("old_capital_price", "qo", "price of old capital", CYCLE),
    Variable("deposit_rate", "R", "gross deposit rate per quarter", CYCLE),
    Variable("loan_price", "p", "loan price", CYCLE),
    Variable("dividends", "F", "bank dividends", CYCLE),
    Variable("firm_leverage", "cl", "firms' debt over capital"),
    Variable("loan_price_slope", "dp", "slope of the loan price in a firm's leverage"),
    Variable("performing_loan_value", "X", "value of a performing loan"),
    Variable("firm_default_threshold", "zF", "standardised shock at which a firm defaults"),
    Variable("firm_default", "Phi_zF", "firm default per quarter"),
    Variable("loan_payoff", "Rb", "payoff of the loan book per unit"),
    Variable("loan_payoff_slope", "dRb", "slope of that payoff in a firm's leverage"),
    Variable("bank_leverage", "bl", "deposits over loans"),
    Variable("bank_default_threshold", "zB", "standardised shock at which a bank defaults"),
    Variable("violation_threshold", "zR", "standardised shock at which a bank is fined"),
    Variable("bank_default_polynomial", "piB", "bank default per quarter, Taylor polynomial"),
    Variable("violation_polynomial", "piR", "banks below the requirement, Taylor polynomial"),
    Variable("dividend_cost", "hf", "marginal cost of dividends"),
    Variable("equity_value", "vn", "marginal value of bank equity"),
    Variable("risk", "sigF", "s.d. of a firm's own shock"),
    Variable("requirement", "psi", "capital requirement in force"),
    Variable("spread", "spread", "loan spread per year"),
    Variable("charge_offs", "chargeoff", "charge-offs per year"),
    Variable("assets_to_equity", "lev", "bank assets over equity"),
    Variable("walras_residual", "walras", "error in the household budget, which is not imposed"),
    Variable("bank_default", "Phi_zB", "bank default per quarter"),
    Variable("lending_rate", "RL", "gross lending rate per quarter"),
    Variable("firm_default_polynomial", "piF", "firm default per quarter, Taylor polynomial"),
)

# Each of these is the normal distribution function of a threshold, and so always a probability.
PROBABILITIES = {"Phi_zF": "zF", "Phi_zB": "zB"}
# What the equations solve for, and the position of each. The rest is computed from these.
UNKNOWNS = (*(v.symbol for v in VARIABLES if v.symbol not in (*PROBABILITIES, "RL")), "coupon")
UNKNOWN = {symbol: i for i, symbol in enumerate(UNKNOWNS)}

DESCRIPTIONS = {variable.name: variable.description for variable in VARIABLES}
COLUMN = {variable.symbol: i for i, variable in enumerate(VARIABLES)}
LOGGED = slice(sum(variable.treatment == LOG_CYCLE for variable in VARIABLES))
FILTERED = slice(sum(variable.treatment != LEVEL for variable in VARIABLES))

# The model's domain. The Taylor polynomials of probabilities are known to stray, and are left out.
POSITIVE = (
    *(v.symbol for v in VARIABLES if v.treatment == LOG_CYCLE),
    "q",
    "qo",
    "R",
    "p",
    "cl",
    "sigF",
)
