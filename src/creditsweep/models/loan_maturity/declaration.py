"""The declaration of `loan_maturity`."""

from creditsweep.modelling.model import Cost, Dimension, Model, Output, Quantity, Setup, Status
from creditsweep.models.loan_maturity import outputs
from creditsweep.models.loan_maturity.parameters import PARAMETERS, PRESETS
from creditsweep.models.loan_maturity.variables import VARIABLES

LAGS = range(4)
CRISIS_WINDOW = range(-10, 21)
TRUSTED = 2.0  # the most `order_disagreement` at which bank default is read as a level

_DIMENSIONS = (
    Dimension(
        "variable",
        "model variable",
        [variable.name for variable in VARIABLES],
        labels={
            field: [getattr(variable, field) for variable in VARIABLES]
            for field in ("symbol", "description", "treatment")
        },
    ),
    Dimension("lag", "lag of the variable behind GDP", LAGS, units="quarters"),
    Dimension(
        "period", "time", lambda setup: range(int(setup.values["periods"])), units="quarters"
    ),
    Dimension("crisis_period", "time since the crisis began", CRISIS_WINDOW, units="quarters"),
)

_FAILURES = (
    Status(
        "no_steady_state",
        "Banks or firms have no interior optimum for their leverage, or a quantity in the steady "
        "state is not positive.",
    ),
    Status("indeterminate", "The linearised model has many stable solutions."),
    Status("no_stable_solution", "The linearised model has no stable solution."),
    Status(
        "left_domain",
        "A quantity, a price or the dispersion of firms' shocks is not positive: on a response, "
        "or in more than domain_tolerance of the simulated quarters.",
    ),
    Status(
        "no_transition",
        "A transition was asked for, but there is no determinate steady state at the new "
        "requirement, or no path to it was found.",
    ),
    Status("no_convergence", "The residual is above 1e-8."),
    Status(
        "inaccurate",
        "The stochastic steady state was needed, and there the polynomial for assets over equity "
        "is more than 10% from their definition.",
    ),
)


def _cost(setup: Setup) -> Cost:
    def wanted(*groups: tuple[Output, ...]) -> bool:
        return any(name in setup.outputs for name in outputs.names(*groups))

    simulated = wanted(outputs.UNFILTERED, outputs.FILTERED, outputs.CRISIS_PATHS)
    length = int(setup.values["simulation_length"]) * simulated
    per_quarter = 4.5e-7 + 1.5e-7 * wanted(outputs.FILTERED) + 2e-7 * wanted(outputs.OWN_CRISES)
    transitions = sum(wanted((output,)) for output in outputs.TRANSITIONS)
    foresight = transitions * (not setup.values["transition_under_risk"])
    return Cost(
        seconds_per_point=0.002 + length * per_quarter + 0.01 * transitions + 0.14 * foresight,
        megabytes_per_thread=40 + 2e-5 * length,
        threaded=simulated or foresight > 0,  # the perturbation alone is mostly small numpy calls
    )


MODEL = Model(
    "loan_maturity",
    question="Do long-term loans cause banking crises?",
    paper=(
        "Reiter and Zessner-Spitzenberg (2020), Long-term bank lending and the transfer of "
        "aggregate risk, IHS Working Paper 13"
    ),
    parameters=PARAMETERS,
    presets=PRESETS,
    dimensions=_DIMENSIONS,
    outputs=outputs.OUTPUTS,
    failures=_FAILURES,
    residual=(
        "largest term, up to the order of the solution, in the expected error of any of the 40 "
        "equations, at the steady state and with every state 0.01 away from it"
    ),
    headline=(
        Quantity("default_probability"),
        Quantity("lending"),
        Quantity("std", {"variable": "investment"}),
        Quantity("stochastic_steady_state", {"variable": "assets_to_equity"}),
    ),
    solver="creditsweep.models.loan_maturity.solver",
    cost=_cost,
    figures="creditsweep.models.loan_maturity.figures",
    published="creditsweep.models.loan_maturity.published",
    limitations=(
        "This is the 2020 working paper. The abstract of the 2023 journal version reverses its "
        "conclusion on Basel III, and has output and welfare rise in the long run.",
        "The solution is a polynomial around the steady state. Where order_disagreement is above "
        f"{TRUSTED:g}, its level of bank default and its crises are not to be trusted.",
        "The most fragile economies leave the model's domain, so they are among the points "
        "without a result.",
        "Welfare is utility at the means. It ignores the cost of fluctuations and of crises.",
        "The cost of raising the requirement depends on the method and on the starting point, by "
        "a factor of more than two.",
    ),
)
