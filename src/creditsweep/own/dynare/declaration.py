"""What a Dynare file offers: its parameters, outputs and statuses."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from creditsweep.base.errors import ConfigError, unknown
from creditsweep.modelling.model import (
    Array,
    Batch,
    Cost,
    Dimension,
    Model,
    Output,
    Parameter,
    Preset,
    Quantity,
    Setup,
    Status,
)
from creditsweep.own.dynare.auxiliary import Standard
from creditsweep.own.dynare.calibration import Calibration
from creditsweep.own.dynare.language.source import Settings, Source

FAILURES = (
    Status("no_steady_state", "None is found, or the file's own does not solve the equations."),
    Status("indeterminate", "There are many stable solutions: too few roots are unstable."),
    Status("no_stable_solution", "Too many roots are unstable, or the rank condition fails."),
    Status("singular", "The linearised equations do not exist, or leave a variable undetermined."),
    Status("undefined_parameter", "A parameter that the file derives is not a real number."),
    Status("invalid_covariance", "No shocks can have these sizes and correlations."),
    Status("inaccurate", "The solution does not satisfy the equations to enough digits."),
    Status("too_large", "The model has too many states for this order."),
)
_EACH = ("variable",)
_OUTPUTS = (
    Output("steady_state", "deterministic steady state", _EACH),
    Output("mean", "unconditional mean", _EACH),
    Output("std", "standard deviation", _EACH, at_least=0),
    Output("unfiltered_std", "unfiltered standard deviation", _EACH, at_least=0),
    Output("autocorrelation", "first autocorrelation", _EACH, at_least=-1, at_most=1),
    Output("risk_correction", "risk correction", _EACH),
    Output("conditional_mean", "conditional mean", _EACH),
    Output("derived_value", "value of the derived parameter", ("derived",)),
    Output("impulse_response", "impulse response", ("variable", "shock", "period"), default=False),
    Output(
        "correlation",
        "correlation",
        ("variable", "other_variable"),
        default=False,
        at_least=-1,
        at_most=1,
    ),
    Output(
        "variance_decomposition",
        "share of the variance",
        ("variable", "shock"),
        default=False,
        percent=True,
        at_least=0,
        at_most=1,
    ),
)
_FILTERED = ("std", "autocorrelation", "correlation", "variance_decomposition")
_LEAST_SIMULATION = 100_000
_HEADLINE = 4


@dataclass(frozen=True)
class Reading:
    """A file as one entry reads it."""

    source: Source
    calibration: Calibration
    standard: Standard
    variables: list[str]  # those that are reported

    def name(self, ours: str) -> str:
        """One of our names, which gives way to a parameter of the file."""
        while ours in self.source.parameters:
            ours += "_"
        return ours


def choose_variables(source: Source, wanted: Sequence[str]) -> list[str]:
    """The variables to report."""
    declared = source.names("variable")
    for name in wanted:
        if name not in declared:
            cure = f"Use names under 'var' in '{source.path}'."
            raise ConfigError(unknown("variable", name, declared, cure), "variables")
    return list(dict.fromkeys(wanted)) or declared


def declare(reading: Reading, solver: Callable[[Batch], dict[str, Array]]) -> Model:
    """The model."""
    source, calibration, name = reading.source, reading.calibration, reading.name
    smoothing = source.settings.hp_filter
    derived = [calibration.names[key] for key in calibration.reported]
    dimensions = [
        _labelled(source, "variable", reading.variables),
        Dimension("other_variable", "other variable", reading.variables),
        _labelled(source, "shock", calibration.shocks),
        Dimension(
            "period",
            "periods after the impact",
            lambda s: range(int(s.values[name("irf_periods")])),
        ),
        *[Dimension("derived", "derived parameter", derived)] * bool(derived),
    ]
    outputs = [
        replace(
            output,
            name=name(output.name),
            long_name=output.long_name
            + ", in logs"
            * bool(
                source.settings.loglinear
                and output.dims[0] == "variable"
                and output.name != "steady_state"
            )
            + f", HP filter {smoothing:g}" * bool(smoothing and output.name in _FILTERED),
            dims=tuple(map(name, output.dims)),
        )
        for output in _OUTPUTS
        if derived or "derived" not in output.dims
    ]
    settings = list(_settings(source.settings))
    ours = [p.name for p in settings] + [d.name for d in dimensions] + [o.name for o in _OUTPUTS]
    clashes = [
        f"The file has its own {x}, so ours is called {name(x)}." for x in ours if name(x) != x
    ]
    shown = [x for x in dict.fromkeys(source.listed) if x in reading.variables] or reading.variables
    return Model(
        source.path.name,
        question=f"The Dynare model {source.path.stem}",
        paper="",
        parameters=(
            *calibration.parameters(),
            *(replace(p, name=name(p.name), symbol=name(p.name)) for p in settings),
        ),
        outputs=tuple(outputs),
        failures=FAILURES,
        residual="the largest relative error of the static and the linearised equations",
        solver=solver,
        cost=lambda setup: _cost(reading, setup),
        presets=(Preset("baseline", "The file's own calibration."),),
        dimensions=tuple(replace(d, name=name(d.name)) for d in dimensions),
        headline=tuple(Quantity(name("std"), {name("variable"): x}) for x in shown[:_HEADLINE]),
        figures="creditsweep.own.dynare.figures",
        limitations=tuple(_limitations(source)),
        notes=(*source.notes, *_passed_over(source), *clashes, *calibration.notes),
    )


def _labelled(source: Source, kind: str, names: list[str]) -> Dimension:
    words = [source.long_names.get(name) or name for name in names]
    return Dimension(
        kind, kind, names, labels={f"{kind}_long_name": words} if words != names else {}
    )


def _settings(file: Settings) -> Iterator[Parameter]:
    def whole(name: str, default: float, words: str, least: int, most: int) -> Parameter:
        value = int(min(default, most))
        return Parameter(name, name, value, words, type="integer", at_least=least, at_most=most)

    yield whole("order", file.order, "order of the approximation", 1, 3)
    periods = whole("irf_periods", file.irf or 40, "length of an impulse response", 1, 10_000)
    yield replace(periods, sweepable=False)
    length = max(file.periods, _LEAST_SIMULATION)
    yield whole("simulation_length", length, "periods simulated at order 3", 100, 10**8)
    yield whole("seed", 0, "seed of the simulation", 0, 2**32 - 1)
    words = "modulus below which a root is stable"
    yield Parameter("qz_criterium", "", file.qz_criterium, words, at_least=0.5, at_most=2)


def _passed_over(source: Source) -> Iterator[str]:
    first = dict(reversed(source.passed))
    if items := [f"{what} ({source.line(first[what])})" for what in dict(source.passed)]:
        yield f"Passed over, since they change no number here: {'; '.join(items)}."
    if source.settings.periods:
        yield "Moments at orders 1 and 2 are theoretical, though the file sets `periods`."
    if source.python:
        yield f"The steady state comes from {source.python.path.name}."
        if missing := [x for x in source.names("variable") if x not in (source.steady or {})]:
            yield f"It does not return {', '.join(missing)}, so initval's values or 0 are used."
    if silent := [e for e in source.names("shock") if not source.parameters[f"stderr {e}"].value]:
        yield f"The file gives no variance to {', '.join(silent)}."


def _limitations(source: Source) -> Iterator[str]:
    yield (
        "The solution is local, around the deterministic steady state, so it misses kinks and "
        "constraints that bind only at times."
    )
    yield (
        "At order 1 a mean is the steady state, so welfare needs order 2. Other moments are of "
        "first order at orders 1 and 2, and simulated at order 3."
    )
    if source.steady is None:
        yield "Of several steady states, the one reached from the file's own calibration is used."


def _cost(reading: Reading, setup: Setup) -> Cost:
    n, order = len(reading.standard.variables), int(setup.values[reading.name("order")])
    linear = all(equation.degree <= 1 for equation in reading.standard.equations)
    seconds, terms = 1e-5 + 2e-7 * n**2 + 1e-9 * n**3, math.comb(n // 2 + order, order)
    if order > 1 and not linear:
        seconds += 6e-8 * n * terms
    if order > 2 and not linear:
        seconds += int(setup.values[reading.name("simulation_length")]) * (2e-7 + 2e-10 * n * terms)
    megabytes = 100 + min(1e-4 * n * terms, 2000) * (not linear)
    if reading.source.python:
        return Cost(seconds + 1e-3, megabytes, threaded=False)
    return Cost(seconds, megabytes)
