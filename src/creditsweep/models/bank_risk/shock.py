"""The aggregate shock P, the share of firms that need liquidity: Pareto(alpha) on [Plo, 1].

Every payoff is linear in P or cut off at a threshold, so expectations need no grid.
"""

import math
from typing import Any

from creditsweep.numerics.jit import kernel


@kernel
def tail(p: Any, x: float) -> tuple[float, float]:
    """Pr(P > x) and E[P; P > x], for x in [Plo, 1]."""
    above = (p.Plo / x) ** p.alpha  # Pr(P > x) before the distribution is cut off at 1
    if abs(p.alpha - 1.0) > 1e-3:
        mean = (above * x - p.above_one) / (p.alpha - 1.0)
    elif p.alpha != 1.0:
        mean = p.above_one * math.expm1((1.0 - p.alpha) * math.log(x)) / (p.alpha - 1.0)
    else:
        mean = -p.above_one * math.log(x)
    return (above - p.above_one) * p.rescale, p.alpha * mean * p.rescale


@kernel
def shortfall(p: Any, N: float, X: float) -> tuple[float, float]:
    """Pr(N - P X < 0), and E[P] over that event.

    X is negative where a liquidated project is worth more to the bank than a finished one.
    """
    if min(p.Plo * X, X) > N:
        return 1.0, p.Pbar
    if max(p.Plo * X, X) <= N:
        return 0.0, 0.0
    probability, mean = tail(p, N / X)
    return (probability, mean) if X > 0.0 else (1.0 - probability, p.Pbar - mean)


@kernel
def expected_surplus(p: Any, N: float, X: float) -> float:
    """E[max(0, N - P X)]."""
    probability, mean = shortfall(p, N, X)
    return N * (1.0 - probability) - X * (p.Pbar - mean)
