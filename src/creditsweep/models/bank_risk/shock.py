"""The aggregate shock P, the share of firms that need liquidity: Pareto(alpha) on [Plo, 1].

Every payoff is a polynomial in P between thresholds, so expectations need no grid.
"""

import math
from typing import Any

from creditsweep.numerics.jit import kernel

NEARLY = 1e-3  # within this of alpha = n, the plain formula for the moment n is too near 0 / 0


@kernel
def tail(p: Any, x: float) -> tuple[float, float, float]:
    """Pr(P > x), E[P; P > x] and E[P^2; P > x], for x in [Plo, 1]."""
    above = math.exp(p.alpha * math.log(p.Plo / x))  # Pr(P > x) before the cut-off at 1
    probability = p.rescale * (above - p.above_one)
    mean = p.weight_1 * (above * x - p.above_one)
    square = p.weight_2 * (above * x * x - p.above_one)
    if abs(p.alpha - 1.0) <= NEARLY:
        mean = _nearly_logarithmic(p, p.alpha - 1.0, x)
    elif abs(p.alpha - 2.0) <= NEARLY:
        square = _nearly_logarithmic(p, p.alpha - 2.0, x)
    return probability, mean, square


@kernel
def _nearly_logarithmic(p: Any, gap: float, x: float) -> float:
    """E[P^n; P > x] for a small gap = alpha - n."""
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
