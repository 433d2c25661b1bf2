"""Priors, given by the mean and standard deviation of the parameter, and then truncated."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from creditsweep.modelling.model import Array, Parameter

Prior = Mapping[str, Any]  # `distribution`, `mean`, `sd` and perhaps `within`, with None if open
Ends = tuple[float, float]
_EDGE = 2.0**-32  # a Sobol point may be exactly 0, whose quantile is infinite


def quantiles(prior: Prior, parameter: Parameter, unit: Array) -> Array:
    """Draws from points between 0 and 1, by the inverse of the truncated distribution."""
    law, (low, high) = _law(prior), support(prior, parameter)
    unit = np.clip(unit, _EDGE, 1 - _EDGE)
    # Above the median, the survival function keeps the digits that 1 - cdf would lose.
    share, inverse = (law.sf, law.isf) if low > law.median() else (law.cdf, law.ppf)
    draws = inverse(share(low) + unit * (share(high) - share(low)))
    return np.clip(draws, np.nextafter(low, high), np.nextafter(high, low))


def mass(prior: Prior, ends: Ends) -> float:
    """The share of the whole distribution that lies between two values."""
    law, (low, high) = _law(prior), ends
    return max(0.0, law.cdf(high) - law.cdf(low), law.sf(low) - law.sf(high))


def within(prior: Prior) -> Ends:
    """The ends that the user gave."""
    low, high = prior.get("within", (None, None))
    return -math.inf if low is None else low, math.inf if high is None else high


def support(prior: Prior, parameter: Parameter) -> Ends:
    """The ends of the draws: those of `within`, the parameter and the distribution."""
    (low, high), (first, last) = within(prior), _law(prior).support()
    lows = (low, first, parameter.above, parameter.at_least)
    highs = (high, last, parameter.below, parameter.at_most)
    return max(x for x in lows if x is not None), min(x for x in highs if x is not None)


def in_words(prior: Prior, parameter: Parameter) -> str:
    """A prior as a label, such as `beta, mean 5%, sd 1%, from 2% to 20%`."""

    def shown(x: float) -> str:
        return f"{100 * x:.4g}%" if parameter.percent else f"{x:.4g}"

    ends = zip(("from", "to"), prior.get("within", (None, None)), strict=True)
    cut = " ".join(f"{word} {shown(end)}" for word, end in ends if end is not None)
    parts = (prior["distribution"], f"mean {shown(prior['mean'])}", f"sd {shown(prior['sd'])}", cut)
    return ", ".join(part for part in parts if part)


def _law(prior: Prior) -> Any:
    from scipy import stats

    mean, sd = prior["mean"], prior["sd"]
    match prior["distribution"]:
        case "lognormal":
            variance = math.log1p((sd / mean) ** 2)  # of the logarithm
            return stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))
        case "beta":
            size = mean * (1 - mean) / sd**2 - 1
            return stats.beta(mean * size, (1 - mean) * size)
        case "gamma":
            return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
    return stats.norm(mean, sd)
