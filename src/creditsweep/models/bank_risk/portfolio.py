"""The loan book in closed form: equations (42) to (44) under the cut-offs of Lemma 6.

The bank chooses l_star and u = Rbar - R_star. A firm whose liquidity cost l is above l_star gets a
term loan if R > Rbar - u. One below gets a line if R > Rbar - w, where w = v - s l, s = Pbar / pH
and v = u + s l_star. Returns are uniform on [0, Rbar], so u / Rbar and w / Rbar are the shares
funded.
"""

from typing import Any, NamedTuple

from creditsweep.numerics.jit import kernel


class Firms(NamedTuple):
    """Integrals over the firms on each side of l_star, divided by Rbar."""

    l_star: float
    k_TL: float
    I_TL: float
    k_CL: float
    lk_CL: float
    I_CL: float
    lI_CL: float
    llI_CL: float


class Book(NamedTuple):
    """The bank's assets. A shock P costs it P (X_TL + exposure)."""

    L_TL: float
    L_CL: float
    R_TL: float
    R_CL: float
    X_TL: float  # R_TL - chi R_S, as in (56)
    exposure: float


@kernel
def split_firms(p: Any, l_star: float, counted: float) -> Firms:
    """Divide the firms at l_star, counting those with a liquidity cost up to `counted`."""
    l = min(l_star, counted)
    k, I = _cheaper_than(p, l)
    all_k, all_I = _cheaper_than(p, counted)
    return Firms(
        l_star,
        all_k - k,
        (all_I - I) / (1.0 - p.Pbar),
        k,
        l * k * p.k_power / (p.k_power + 1.0),
        I,
        l * I * p.I_power / (p.I_power + 1.0),
        l * l * I * p.I_power / (p.I_power + 2.0),
    )


@kernel
def _cheaper_than(p: Any, l: float) -> tuple[float, float]:
    k, I = p.mean_k / p.Rbar, p.mean_I / p.Rbar
    if l >= p.l_top:
        return k, I
    return k * (l / p.l_top) ** p.k_power, I * (l / p.l_top) ** p.I_power


@kernel
def loan_book(p: Any, f: Firms, u: float) -> Book:
    """Loans, repayments and losses. Loans and exposure are linear in u."""
    projects = u * f.I_TL
    L_TL = projects - u * f.k_TL
    R_TL = p.pH * (p.Rbar - 0.5 * u) * projects - u * f.k_TL / (1.0 - p.Pbar)
    R_S = L_TL if p.salvage_on_loan else projects

    s = p.Pbar / p.pH
    v = u + s * f.l_star
    wk = v * f.k_CL - s * f.lk_CL
    wI = v * f.I_CL - s * f.lI_CL
    exposure = v * f.lI_CL - s * f.llI_CL
    wwI = v * wI - s * exposure
    R_CL = p.pH * (p.Rbar * wI - 0.5 * wwI) - wk
    return Book(L_TL, wI - wk, R_TL, R_CL, R_TL - p.chi * R_S, exposure)


@kernel
def term_loan_shares(p: Any, l_star: float, u: float) -> tuple[float, float]:
    """The firms above l_star as a share of all firms, and of those that are funded."""
    below = (l_star / p.l_top) ** p.firms_power
    with_line = below * (u + p.Pbar / p.pH * l_star / (p.firms_power + 1.0))
    with_term_loan = (1.0 - below) * u
    return 1.0 - below, with_term_loan / (with_term_loan + with_line)
