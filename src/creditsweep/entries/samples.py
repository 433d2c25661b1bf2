"""A sample's size, and its range or prior for each parameter."""

import math
from collections.abc import Mapping
from typing import Any

from creditsweep.base import limits
from creditsweep.base.errors import ConfigError, under
from creditsweep.entries.entry import Prior, Sample
from creditsweep.entries.values import Centre, Names, interval, two_ends
from creditsweep.inputs.scalars import to_number
from creditsweep.sweeps import design, priors

_NOTABLE = 0.05  # the share of a prior that the bounds may remove without a warning
_LEAST = 1e-9  # the share of a prior that must be left


def read_sample(given: Sample, names: Names, centre: Centre) -> dict[str, Any]:
    """A plan's `sample`, with every range and mean as a number."""

    def check(name: str, value: object) -> Any:
        names.swept(name)
        if isinstance(value, Mapping) and set(value) != {"around"}:
            return _prior(name, value, names, centre)
        return interval(name, value, names, centre)

    with under("ranges"):
        ranges = names.each(given.ranges, check)
    sample = {"method": given.method, "n": given.n, "seed": given.seed, "ranges": ranges}
    if design.sample_size(sample) * len(ranges) > limits.SAMPLE_VALUES:
        raise ConfigError(
            f"points times parameters is more than the limit of {limits.SAMPLE_VALUES:,}. "
            "Lower it, or make several sweeps with different seeds.",
            "n",
        )
    if given.method != "lhs" and given.n & (given.n - 1):
        power = 1 << given.n.bit_length()
        names.note(f"Sobol points are most even when n is a power of 2, such as {power}.")
    return sample


def _prior(name: str, value: Mapping[str, Any], names: Names, centre: Centre) -> dict[str, Any]:
    if value.get("distribution") == "uniform" or not value.keys() & Prior.model_fields:
        raise ConfigError(
            "write [low, high] or {around: 20%} for a uniform range, and a prior like "
            "{distribution: normal, mean: 0.5, sd: 0.1}."
        )
    given, parameter = Prior.parse(value), names.swept(name)
    if parameter.type != "real":
        raise ConfigError("a prior needs a continuous parameter. Give [low, high] for this one.")
    with under("mean"):
        mean = centre(name) if given.mean is None else float(names.value(name, given.mean))
    _check_moments(given.distribution, mean, given.sd)
    if parameter.percent:
        names.doubt(name, [value["sd"]], [given.sd], f"the sd of {name}")
    prior: dict[str, Any] = {"distribution": given.distribution, "mean": mean, "sd": given.sd}
    if given.within is not None:
        with under("within"):
            typed = [None if _is_open(end) else end for end in two_ends(given.within)]
            prior["within"] = [None if end is None else to_number(end) for end in typed]
            low, high = priors.within(prior)
            if not low < high:
                raise ConfigError(f"[{low:g}, {high:g}] must have the lower end first.")
            names.doubt(name, typed, prior["within"], f"an end of {name}")
    asked = priors.mass(prior, priors.within(prior))
    left = priors.mass(prior, priors.support(prior, parameter))
    if not left > _LEAST:
        raise ConfigError(
            f"next to nothing of this prior is left: {name} must be {parameter.allowed}"
            f"{', and lie within the given ends' if 'within' in prior else ''}. Check the units."
        )
    if (removed := 1 - left / asked) > _NOTABLE:
        names.note(
            f"{name} must be {parameter.allowed}, which removes {removed:.0%} of its prior, so "
            "the draws have another mean and sd. Lower 'sd', or choose another distribution."
        )
    return prior


def _is_open(end: object) -> bool:
    return end is None or str(end).lower().lstrip("+-.") in ("inf", "infinity")


def _check_moments(distribution: str, mean: float, sd: float) -> None:
    highest = 1 if distribution == "beta" else math.inf
    if not (-math.inf if distribution == "normal" else 0) < mean < highest:
        where = {"normal": "finite", "beta": "between 0 and 1"}.get(distribution, "above 0")
        raise ConfigError(
            f"the mean of a {distribution} distribution is {where}, and this one is {mean:g}. "
            "Give another 'mean' or distribution."
        )
    if distribution == "beta" and sd >= (widest := math.sqrt(mean * (1 - mean))):
        problem = f"a beta distribution with a mean of {mean:g} has an sd below {widest:.4g}."
        raise ConfigError(f"{problem} Lower it.", "sd")
    if mean and not 1e-9 < sd / abs(mean) < (math.inf if distribution == "normal" else 1e3):
        problem = f"{sd:g} is out of all proportion to the mean of {mean:g}. Check the units."
        raise ConfigError(problem, "sd")
