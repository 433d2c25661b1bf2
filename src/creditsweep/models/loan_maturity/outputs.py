"""The outputs of `loan_maturity`, in groups by the work that they need."""

from dataclasses import replace
from typing import Any

from creditsweep.modelling.model import Output

_VARIABLE = ("variable",)
_PATH = ("period", "variable")
_CRISIS = ("crisis_period", "variable")
_PROBABILITY: dict[str, Any] = {"percent": True, "at_least": 0, "at_most": 1}
_CORRELATION: dict[str, Any] = {"default": False, "at_least": -1, "at_most": 1}
_FREQUENCY: dict[str, Any] = {"at_least": 0, "at_most": 0.2}  # crises are over five years apart


def _error(name: str, long_name: str, of: Output) -> Output:
    name, long_name = f"{name}_standard_error", f"standard error of {long_name}"
    return replace(of, name=name, long_name=long_name, at_least=0, at_most=None)


def _with_error(output: Output) -> tuple[Output, Output]:
    return output, _error(output.name, output.long_name, output)


def _around(prefix: str, whose: str) -> tuple[Output, ...]:
    path = Output(f"{prefix}_path", f"mean path around {whose} crises", _CRISIS, default=False)
    change = f"the change since quarter -10 around {whose} crises"
    return *_with_error(path), _error(f"{prefix}_change", change, path)


STEADY = (
    Output("steady_state", "deterministic steady state", _VARIABLE),
    Output("stochastic_steady_state", "stochastic steady state", _VARIABLE),
)

UNFILTERED = (
    *_with_error(Output("mean", "mean", _VARIABLE)),
    *_with_error(
        Output("unfiltered_std", "s.d. of the level", _VARIABLE, default=False, at_least=0)
    ),
    Output("minimum", "lowest simulated value", _VARIABLE, default=False),
    Output("maximum", "highest simulated value", _VARIABLE, default=False),
    *_with_error(Output("default_probability", "mean bank default per quarter", **_PROBABILITY)),
    Output("share_outside_domain", "quarters outside the model's domain", **_PROBABILITY),
    Output("lending", "mean loan principal", at_least=0),
    Output("welfare", "utility per quarter at the means"),
    *_with_error(Output("crisis_frequency", "crises per year", **_FREQUENCY)),
    *_with_error(
        Output(
            "crisis_threshold",
            "quarterly bank default that makes a crisis",
            percent=True,
            at_least=0,
        )
    ),
    *_with_error(
        Output(
            "baseline_crisis_frequency",
            "crises per year at the baseline's threshold",
            default=False,
            **_FREQUENCY,
        )
    ),
    Output("order_disagreement", "highest over lowest bank default at orders 1 to 3", at_least=1),
)

FILTERED = (
    *_with_error(Output("std", "standard deviation", _VARIABLE, at_least=0)),
    *_with_error(Output("autocorrelation", "first autocorrelation", _VARIABLE, **_CORRELATION)),
    *_with_error(
        Output("gdp_correlation", "correlation with GDP", ("variable", "lag"), **_CORRELATION)
    ),
)

OWN_CRISES = _around("crisis", "the economy's own")
BASELINE_CRISES = _around("baseline_crisis", "the baseline's")
CRISIS_PATHS = OWN_CRISES + BASELINE_CRISES

RESPONSES = (
    Output("tfp_shock_path", "path after a TFP shock", _PATH, default=False),
    Output("risk_shock_path", "path after a risk shock", _PATH, default=False),
)

TRANSITIONS = (
    Output(
        "instant_rise_path", "path after an instant rise in the requirement", _PATH, default=False
    ),
    Output("phased_rise_path", "path after a phased rise in the requirement", _PATH, default=False),
)

OUTPUTS = STEADY + UNFILTERED + FILTERED + CRISIS_PATHS + RESPONSES + TRANSITIONS


def names(*groups: tuple[Output, ...]) -> list[str]:
    """The names of the outputs in these groups."""
    return [output.name for group in groups for output in group]
