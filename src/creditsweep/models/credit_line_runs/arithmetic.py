"""Where the paper's printed numbers cannot all hold, shown from those numbers alone.

Our copy is a scan of a working paper, so a slip may be the scan's. Equity grows only by retained
profit, so e'(1 + growth) = e (1 + return on equity), whatever the solution method.
"""

from types import SimpleNamespace
from typing import Any

from creditsweep.models.credit_line_runs.declaration import MODEL

_PRINTED = next(preset.values for preset in MODEL.presets if preset.name == "printed")
_P = SimpleNamespace(**{p.symbol: _PRINTED.get(p.name, p.default) for p in MODEL.parameters})
_TEN_YEARS = 0.975  # the persistence of good times in the text of section 5.1

# Tables 3 and 4, and section 5.2.
_STEADY_EQUITY, _GOOD_EQUITY, _BAD_EQUITY, _BAD_LOANS = 0.112, 0.114, 0.14, 0.763
_GOOD_GROWTH, _BAD_GROWTH, _COMMITTED_GROWTH = 0.0203, -0.0179, -0.006


def deposit_cost() -> str:
    """At a constant equity ratio, credit grows at the return on equity."""
    e, l = _STEADY_EQUITY, _P.lam_g
    growth = (income(e, l, _P.r_g, _P.p_g) - _P.gamma * (l - e) ** 2) / e
    return (
        f"at the printed steady equity ratio of {e}, Table 2's deposit cost of {_P.gamma} lets "
        f"credit grow by at most {growth:.2%} a quarter, against Table 3's {_GOOD_GROWTH:.2%}"
    )


def rise_in_equity() -> str:
    """Each state's mean equity ratio is a mix of the means with which the two states close."""
    good, bad = _P.pi_gg, _P.pi_bb
    closing = (good * _BAD_EQUITY - (1 - bad) * _GOOD_EQUITY) / (good + bad - 1)
    needed = closing * (1 + _BAD_GROWTH) / _BAD_EQUITY - 1
    most = income(_BAD_EQUITY, _BAD_LOANS, _P.r_b, _P.p_b) / _BAD_EQUITY
    return (
        f"as long-run means, Table 3's equity ratios of {_GOOD_EQUITY:.1%} and {_BAD_EQUITY:.1%} "
        f"need a return on equity of {needed:.2%} in bad quarters; Table 2 gives {most:.2%} before "
        "any costs"
    )


def growth_without_cuts() -> str:
    """Credit that is not cut shrinks only as it matures."""
    return (
        f"section 6.1 has no cuts with commitment, so credit shrinks by at most Table 2's "
        f"{_P.delta:.2%} a quarter, against Table 4's {-_COMMITTED_GROWTH:.2%}"
    )


def borrowers_gain() -> str:
    """A cut costs a borrower a share eta of her value, which adds to her rate of discount."""
    cuts, gains = _COMMITTED_GROWTH - _BAD_GROWTH, []
    for good in (_P.pi_gg, _TEN_YEARS):
        bad_share = (1 - good) / (2 - good - _P.pi_bb)
        for beta in (_P.beta, _P.beta**4):
            survival = beta * (1 - bad_share * _P.p_b)
            gains += [
                survival * _P.eta * cuts * bad_share / (1 - survival * (1 - _P.eta * _P.delta))
            ]
    return (
        f"ending Table 4's cuts of {cuts:.2%} a bad quarter is worth about {min(gains):.1%} to "
        f"{max(gains):.1%} to a borrower, over both readings of the discount factor and of the "
        "length of good times"
    )


def income(e: Any, l: Any, r: Any, failure: Any) -> Any:
    """Profit before the costs of deposits and of adjustment."""
    return _P.r_phi + (r + _P.r_x) * l - (r + failure) * (l - e)
