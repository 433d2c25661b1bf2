"""The optimal contracts with one firm of size k (Lemmas 3 to 5).

Contracts are written on the mean shock Pbar, never on the realised one.
"""

import math
from typing import Any

from creditsweep.numerics.jit import kernel


@kernel
def firm_return(p: Any, k: float) -> float:
    """B / (pH - pL): what the firm must keep of each unit invested, or it would shirk."""
    return p.B0 * k**p.B1 / (p.pH - p.pL)


@kernel
def project_size(p: Any, k: float, survival: float) -> float:
    """Lemma 3. A project survives with probability 1 under a line, and 1 - Pbar without."""
    return k / (survival * p.pH * firm_return(p, k))


@kernel
def contract(p: Any, survival: float) -> tuple[float, float, float]:
    """Project size, loan and net interest rate for the best project of a firm of size `p.k`.

    They are NaN for a firm that cannot borrow.
    """
    I = project_size(p, p.k, survival)
    if p.k >= I:
        return math.nan, math.nan, math.nan
    return I, I - p.k, p.pH * (p.Rbar - firm_return(p, p.k)) * I / (I - p.k) - 1.0


@kernel
def indifferent_liquidity_cost(p: Any) -> float:
    """Lemma 4: below this cost a line earns more, for a lender with free funds and no default."""
    return (1.0 - p.chi) / (1.0 - p.Pbar)


@kernel
def renegotiation_proof(p: Any) -> bool:
    """The condition of Proposition 1, for the best project of a firm of size `p.k`.

    Meeting the liquidity need is efficient, but a lender who has not committed would refuse.
    """
    l = p.l0 * (p.k / p.k_ref) ** p.l1
    return p.pH * p.Rbar > l > p.pH * (p.Rbar - firm_return(p, p.k)) - p.chi


@kernel
def moral_hazard_binds(p: Any) -> bool:
    """The left-hand inequality of Assumption 1, for the best project and the smallest firm's B.

    Lines go to firms with liquidity costs down to zero, where 1 + Pbar l is 1.
    """
    cost = 1.0 if p.lines else (1.0 - p.Pbar * p.chi) / (1.0 - p.Pbar)
    return p.pH * (p.Rbar - firm_return(p, p.xm)) < cost
