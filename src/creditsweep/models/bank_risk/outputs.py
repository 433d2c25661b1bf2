"""The outputs of `bank_risk`. Unless its name says otherwise, each is at the steady state."""

from dataclasses import replace
from functools import partial
from typing import Any

from creditsweep.modelling.model import Output
from creditsweep.models.bank_risk.parameters import MONEY

_ANY: tuple[float | None, float | None] = (None, None)
_POSITIVE, _SHARE, _RETURN, _UP_TO_ONE = (0, None), (0, 1), (-1, None), (None, 1)


def _by_regime(
    name: str, long_name: str, bounds: tuple[float | None, float | None], **keys: Any
) -> Output:
    return Output(name, long_name, ("regime",), at_least=bounds[0], at_most=bounds[1], **keys)


_money, _percent = partial(_by_regime, units=MONEY), partial(_by_regime, percent=True)

STEADY_STATE = (
    _money("term_loans", "term loans", _POSITIVE),
    _money("credit_lines", "loans with a credit line", _POSITIVE),
    _money("lending", "total loans", _POSITIVE),
    _money("deposits", "deposits", _ANY),
    _money("exposure", "credit-line exposure", _POSITIVE),
    _money("capital", "bank capital before dividends", _POSITIVE),
    _money("dividends", "dividends per year, net of equity issued", _ANY),
    _money("equity", "bank equity after dividends", _POSITIVE),
    _percent("capital_ratio", "equity over loans", _POSITIVE),
    _percent("leverage", "deposits over loans", _UP_TO_ONE),
    _percent("term_loan_rate", "interest on term loans per year", _RETURN),
    _percent("credit_line_rate", "interest on credit lines per year", _RETURN),
    _percent("default_probability", "bank default probability per year", _SHARE),
    _percent("firm_default_probability", "firm default probability per year", _SHARE),
    _percent("term_loan_firm_share", "share of firms too small for a line", _SHARE),
    _percent("term_loan_borrower_share", "share of borrowers with a term loan", _SHARE),
    _percent("term_loan_loss_share", "term loans' share of losses", _SHARE),
    _percent("crisis_loss", "loss on term loans in a crisis", _UP_TO_ONE),
    _percent("default_threshold", "shock at which the bank fails", _POSITIVE),
    _percent("term_loan_default_threshold", "shock at which term loans alone fail", _POSITIVE),
    _percent("credit_line_default_threshold", "shock at which credit lines alone fail", _POSITIVE),
    _by_regime("liquidity_cost_cutoff", "highest liquidity cost that gets a line", _POSITIVE),
    _by_regime("return_cutoff", "lowest gross return that gets a term loan", _POSITIVE),
    _money("expected_tax", "expected deposit-insurance tax per year", _POSITIVE),
    _money("aggregate_output", "output per year", _POSITIVE),
    _percent("financial_income_share", "interest and dividends over output", _ANY),
    _money("small_firm_lending", "loans to small firms", _POSITIVE, default=False),
    _money("large_firm_lending", "loans to large firms", _POSITIVE, default=False),
    _percent("small_firm_rate", "interest paid by small firms per year", _RETURN, default=False),
    _percent("large_firm_rate", "interest paid by large firms per year", _RETURN, default=False),
    _money("default_loss", "loss at which the bank fails", _POSITIVE, default=False),
    _money("term_loan_default_loss", "loss on term loans as the bank fails", _ANY, default=False),
    _money("credit_line_default_loss", "loss on lines as the bank fails", _POSITIVE, default=False),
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
           units=MONEY, default=False, at_least=0),
    Output("contract_loan", "one firm's loan", ("contract",),
           units=MONEY, default=False, at_least=0),
    Output("contract_rate", "interest per year on the best project", ("contract",),
           percent=True, default=False, at_least=-1),
    Output("contract_liquidity_cost_cutoff", "liquidity cost at which the contracts earn the same",
           default=False, at_least=0),
    Output("contract_renegotiation_proof", "whether one firm meets Proposition 1 (1) or not (0)",
           default=False, at_least=0, at_most=1),
)

OUTPUTS = (
    *STEADY_STATE,
    _money("welfare", "equivalent constant consumption per year", _POSITIVE),
    _percent("welfare_gain", "consumption-equivalent gain over the baseline", _RETURN),
    _money("steady_state_welfare", "welfare from the regime's own steady state", _POSITIVE,
           default=False),
    _percent("steady_state_welfare_gain", "gain over the baseline, between steady states", _RETURN,
             default=False),
    _by_regime("years_to_rebuild", "time to rebuild lending from low capital", _POSITIVE,
               units="years"),
    _money("dividend_threshold", "capital above which dividends are paid", _POSITIVE),
    _money("restart_value", "value of a bank without capital", _POSITIVE),
    Output("mean_shock", "mean share of firms that need liquidity",
           percent=True, at_least=0, at_most=1),
    *PATH,
    Output("value_function", "value of the bank", ("regime", "bank_capital"),
           units=MONEY, default=False, at_least=0),
    *POLICY,
    _money("two_period_value", "value of the bank, in two periods", _POSITIVE, default=False),
    *TWO_PERIOD,
    *CONTRACTS,
)
# fmt: on
