"""The aggregate shock P, the share of firms that need liquidity: Pareto(alpha) on [Plo, 1].

Every payoff is a polynomial in P between thresholds, so expectations need no grid.
"""

import math
from typing import Any

from creditsweep.numerics.jit import kernel


@kernel
def tail(p: Any, x: float) -> tuple[float, float, float]:
    """Pr(P > x), E[P; P > x] and E[P^2; P > x], for x in [Plo, 1]."""
    above = (p.Plo / x) ** p.alpha  # Pr(P > x) before the distribution is cut off at 1
    return (
        _tail_moment(p, 0.0, x, above),
        _tail_moment(p, 1.0, x, above * x),
        _tail_moment(p, 2.0, x, above * x * x),
    )


@kernel
def _tail_moment(p: Any, n: float, x: float, at_x: float) -> float:
    """E[P^n; P > x], given at_x = Plo^alpha x^(n - alpha)."""
    gap = p.alpha - n
    if abs(gap) > 1e-3:
        return p.rescale * p.alpha / gap * (at_x - p.above_one)
    integral = math.expm1(-gap * math.log(x)) / gap if gap else -math.log(x)
    return p.rescale * p.alpha * p.above_one * integral


@kernel
def shortfall(p: Any, N: float, X: float) -> tuple[float, float, float]:
    """Pr(N - P X < 0), and E[P] and E[P^2] over that event.

    X is negative where a liquidated project is worth more to the bank than a finished one.
    """
    if min(p.Plo * X, X) > N:
        return 1.0, p.Pbar, p.mean_PP
    if max(p.Plo * X, X) <= N:
        return 0.0, 0.0, 0.0
    probability, mean, square = tail(p, N / X)
    if X > 0.0:
        return probability, mean, square
    return 1.0 - probability, p.Pbar - mean, p.mean_PP - square


@kernel
def expected_surplus(p: Any, N: float, X: float) -> tuple[float, float]:
    """The means of max(0, N - P X) and of its square."""
    probability, mean, square = shortfall(p, N, X)
    surplus = N * (1.0 - probability) - X * (p.Pbar - mean)
    return surplus, N * surplus - X * (N * (p.Pbar - mean) - X * (p.mean_PP - square))
