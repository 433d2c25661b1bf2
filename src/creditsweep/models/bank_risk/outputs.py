"""The outputs of `bank_risk`. Unless its name says otherwise, each is at the steady state."""

from dataclasses import replace

from creditsweep.modelling.model import Output
from creditsweep.models.bank_risk.parameters import MONEY


def _money(name: str, long_name: str, default: bool = True) -> Output:
    return Output(name, long_name, ("regime",), units=MONEY, default=default)


def _share(name: str, long_name: str, default: bool = True) -> Output:
    return Output(name, long_name, ("regime",), percent=True, default=default)


STEADY_STATE = (
    _money("term_loans", "term loans"),
    _money("credit_lines", "loans with a credit line"),
    _money("lending", "total loans"),
    _money("deposits", "deposits"),
    _money("exposure", "credit-line exposure"),
    _money("capital", "bank capital before dividends"),
    _money("dividends", "dividends per year, net of equity issued"),
    _money("equity", "bank equity after dividends"),
    _share("capital_ratio", "equity over loans"),
    _share("leverage", "deposits over loans"),
    _share("term_loan_rate", "interest on term loans per year"),
    _share("credit_line_rate", "interest on credit lines per year"),
    _share("default_probability", "bank default probability per year"),
    _share("firm_default_probability", "firm default probability per year"),
    _share("term_loan_firm_share", "share of firms too small for a line"),
    _share("term_loan_borrower_share", "share of borrowers with a term loan"),
    _share("term_loan_loss_share", "term loans' share of losses"),
    _share("crisis_loss", "loss on term loans in a crisis"),
    _share("default_threshold", "shock at which the bank fails"),
    _share("term_loan_default_threshold", "shock at which term loans alone fail"),
    _share("credit_line_default_threshold", "shock at which credit lines alone fail"),
    Output("liquidity_cost_cutoff", "highest liquidity cost that gets a line", ("regime",)),
    Output("return_cutoff", "lowest gross return that gets a term loan", ("regime",)),
    _money("expected_tax", "expected deposit-insurance tax per year"),
    _money("aggregate_output", "output per year"),
    _share("financial_income_share", "interest and dividends over output"),
    _money("small_firm_lending", "loans to small firms", default=False),
    _money("large_firm_lending", "loans to large firms", default=False),
    _share("small_firm_rate", "interest paid by small firms per year", default=False),
    _share("large_firm_rate", "interest paid by large firms per year", default=False),
)

_BY_NAME = {output.name: output for output in STEADY_STATE}
_BOOK = ("term_loans", "credit_lines", "deposits", "exposure", "default_probability")
_CHOICES = ("liquidity_cost_cutoff", "return_cutoff", "capital_ratio")
_THRESHOLDS = tuple(name for name in _BY_NAME if name.endswith("default_threshold"))


def _elsewhere(pattern: str, where: str, dims: tuple[str, ...], *names: str) -> list[Output]:
    """Steady-state outputs, to be measured somewhere else and only on request."""
    return [
        replace(
            _BY_NAME[name],
            name=pattern.format(name),
            long_name=f"{_BY_NAME[name].long_name}, {where}",
            dims=("regime", *dims),
            default=False,
        )
        for name in names
    ]


PATH = _elsewhere("{}_path", "by year", ("period",), "capital", "dividends", *_BOOK, *_THRESHOLDS)
POLICY = _elsewhere("{}_policy", "by capital", ("bank_capital",), "dividends", *_BOOK, *_CHOICES)
TWO_PERIOD = _elsewhere("two_period_{}", "in two periods", (), *_BOOK, *_CHOICES)

# fmt: off
CONTRACTS = (
    Output("contract_project_size", "size of one firm's project", ("contract",),
           units=MONEY, default=False),
    Output("contract_loan", "one firm's loan", ("contract",), units=MONEY, default=False),
    Output("contract_rate", "interest per year on the best project", ("contract",),
           percent=True, default=False),
    Output("contract_liquidity_cost_cutoff", "liquidity cost at which the contracts earn the same",
           default=False),
)

OUTPUTS = (
    *STEADY_STATE,
    _money("welfare", "equivalent constant consumption per year"),
    _share("welfare_gain", "consumption-equivalent gain over the baseline"),
    Output("years_to_rebuild", "time to rebuild lending from low capital", ("regime",),
           units="years"),
    _money("dividend_threshold", "capital above which dividends are paid"),
    _money("restart_value", "value of a bank without capital"),
    Output("mean_shock", "mean share of firms that need liquidity", percent=True),
    *PATH,
    Output("value_function", "value of the bank", ("regime", "bank_capital"),
           units=MONEY, default=False),
    *POLICY,
    _money("two_period_value", "value of the bank, in two periods", default=False),
    *TWO_PERIOD,
    *CONTRACTS,
)
# fmt: on
