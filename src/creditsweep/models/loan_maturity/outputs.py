"""The outputs of `loan_maturity`, in groups by the work that they need."""

from dataclasses import replace

from creditsweep.modelling.model import Output

_VARIABLE = ("variable",)
_PATH = ("period", "variable")
_CRISIS = ("crisis_period", "variable")


def _with_error(output: Output) -> tuple[Output, Output]:
    name, long_name = f"{output.name}_standard_error", f"standard error of {output.long_name}"
    return output, replace(output, name=name, long_name=long_name)


STEADY = (
    Output("steady_state", "deterministic steady state", _VARIABLE),
    Output("stochastic_steady_state", "stochastic steady state", _VARIABLE),
)

UNFILTERED = (
    *_with_error(Output("mean", "mean", _VARIABLE)),
    *_with_error(Output("unfiltered_std", "s.d. of the level", _VARIABLE, default=False)),
    Output("minimum", "lowest simulated value", _VARIABLE, default=False),
    Output("maximum", "highest simulated value", _VARIABLE, default=False),
    *_with_error(Output("default_probability", "mean bank default per quarter", percent=True)),
    Output("share_outside_domain", "quarters outside the model's domain", percent=True),
    Output("lending", "mean loan principal"),
    Output("welfare", "utility per quarter at the means"),
    *_with_error(Output("crisis_frequency", "crises per year")),
    Output("crisis_threshold", "quarterly bank default that makes a crisis", percent=True),
    *_with_error(
        Output(
            "baseline_crisis_frequency",
            "crises per year at the baseline's threshold",
            default=False,
        )
    ),
)

FILTERED = (
    *_with_error(Output("std", "standard deviation", _VARIABLE)),
    *_with_error(Output("autocorrelation", "first autocorrelation", _VARIABLE, default=False)),
    *_with_error(
        Output("gdp_correlation", "correlation with GDP", ("variable", "lag"), default=False)
    ),
)

CRISIS_PATHS = (
    Output("crisis_path", "mean path around the economy's own crises", _CRISIS, default=False),
    Output(
        "baseline_crisis_path", "mean path around the baseline's crises", _CRISIS, default=False
    ),
)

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
