"""Solve each point of a block, and compute the outputs that are asked for."""

from collections.abc import Iterator

import numpy as np

from creditsweep.dsge.perfect_foresight import NoPath
from creditsweep.dsge.perturbation import Indeterminate, NoStableSolution, Solution
from creditsweep.dsge.pruning import Simulation
from creditsweep.modelling.model import Array, Batch
from creditsweep.models.loan_maturity import crises, outputs, responses
from creditsweep.models.loan_maturity.declaration import MODEL
from creditsweep.models.loan_maturity.economy import (
    Inaccurate,
    LeftDomain,
    complete,
    settle,
    solve_economy,
)
from creditsweep.models.loan_maturity.history import Run, series, stretches
from creditsweep.models.loan_maturity.moments import Sample, jackknife
from creditsweep.models.loan_maturity.steady_state import NoSteadyState
from creditsweep.models.loan_maturity.variables import COLUMN

_TOLERANCE = 1e-8
_STEP = 0.01  # of every state, for the residual
_OTHER_ORDERS = 100_000  # the most quarters simulated at each of them

Results = Iterator[tuple[str, Array | float]]


class _LargeResidual(ArithmeticError):
    """The residual is too large."""


_STATUSES: dict[type[Exception], str] = {
    NoSteadyState: "no_steady_state",
    Indeterminate: "indeterminate",
    NoStableSolution: "no_stable_solution",
    LeftDomain: "left_domain",
    NoPath: "no_transition",
    _LargeResidual: "no_convergence",
    Inaccurate: "inaccurate",
}


def solve(batch: Batch) -> dict[str, Array]:
    """The status, the residual and the outputs asked for."""
    results = batch.blank_results()
    for i, c in enumerate(batch.points):
        try:
            for name, value in _solve_point(batch, c):
                if name in results:
                    results[name][i] = value
        except tuple(_STATUSES) as failure:
            results["status"][i] = MODEL.code(_STATUSES[type(failure)])
    return results


def _solve_point(batch: Batch, c: np.void) -> Results:
    solution = solve_economy(c)
    residual = solution.largest_error(_STEP)
    if not residual <= _TOLERANCE:
        raise _LargeResidual
    yield "residual", residual
    if batch.wants("steady_state"):
        yield "steady_state", complete(solution.steady[None])[0]
    if batch.wants("stochastic_steady_state"):
        yield "stochastic_steady_state", complete(settle(Simulation(solution))[None])[0]

    periods = len(batch.coordinates["period"])
    if batch.wants("tfp_shock_path"):
        yield "tfp_shock_path", responses.tfp_shock_path(solution, c, periods)
    if batch.wants("risk_shock_path"):
        yield "risk_shock_path", responses.risk_shock_path(solution, c, periods)
    for name, phase_in in (("instant_rise_path", 1), ("phased_rise_path", int(c["phase_in"]))):
        if batch.wants(name):
            yield name, responses.transition_path(solution, c, phase_in, periods)
    yield from _simulated(batch, c, solution)


def _simulated(batch: Batch, c: np.void, solution: Solution) -> Results:
    """One simulation feeds the moments and the paths around crises, which are dated before it."""
    run = Run(int(c["seed"]), int(c["length"]), c["tolerance"])
    steady = complete(solution.steady[None])[0]
    samples, averages = [], {}
    if batch.wants(*outputs.names(outputs.UNFILTERED, outputs.FILTERED)):
        filtered = batch.wants(*outputs.names(outputs.FILTERED))
        correlated = batch.wants("gdp_correlation", "gdp_correlation_standard_error")
        samples.append(Sample(steady, run.length, filtered, correlated))
    if batch.wants(*outputs.names(outputs.OWN_CRISES)):
        averages["crisis"] = crises.AveragePath(crises.crises_of(c))
    if batch.wants(*outputs.names(outputs.BASELINE_CRISES)):
        averages["baseline_crisis"] = crises.AveragePath(crises.baseline_crises(c))
    readers: list[Sample | crises.AveragePath] = [*samples, *averages.values()]
    for stretch in stretches(solution, run) if readers else ():
        for reader in readers:
            reader.add(stretch)

    for sample in samples:
        yield from _statistics(batch, c, sample, steady)
    for name, average in averages.items():
        levels = average.levels()
        yield from _estimate(f"{name}_path", *jackknife(levels))
        yield f"{name}_change_standard_error", jackknife(levels - levels[0])[1]


def _statistics(batch: Batch, c: np.void, sample: Sample, steady: Array) -> Results:
    moments, i = sample.moments(), COLUMN["Phi_zB"]
    yield from moments.items()
    mean = moments["mean"]
    yield from _estimate("default_probability", mean[i], moments["mean_standard_error"][i])
    yield "share_outside_domain", sample.share_outside
    yield "lending", mean[COLUMN["B"]]
    yield "welfare", _utility(mean, steady, c)
    if batch.wants("order_disagreement"):
        yield "order_disagreement", _order_disagreement(c, mean[i])

    own = crises.own_crises(sample.bank_default, c["cutoff"])
    yield from _estimate("crisis_threshold", *jackknife(own.thresholds))
    yield from _estimate("crisis_frequency", *own.frequency())
    if batch.wants("baseline_crisis_frequency", "baseline_crisis_frequency_standard_error"):
        alike = crises.crises_above(sample.bank_default, crises.baseline_crises(c).thresholds)
        yield from _estimate("baseline_crisis_frequency", *alike.frequency())


def _order_disagreement(c: np.void, default_probability: float) -> float:
    """Mean bank default at the point's own order and the other two: the highest over the lowest."""
    rates, other = [default_probability], c.copy()
    for order in {1, 2, 3} - {c["order"]}:
        other["order"] = order
        length = min(int(c["length"]), _OTHER_ORDERS)
        rates.append(series(solve_economy(other), "Phi_zB", int(c["seed"]), length).mean())
    return float(np.divide(max(rates), min(rates))) if max(rates) > 0 else 1.0


def _estimate(name: str, value: Array, standard_error: Array) -> Results:
    yield name, value
    yield f"{name}_standard_error", standard_error


def _utility(mean: Array, steady: Array, c: np.void) -> float:
    """(1) and (39) at the means, with all consumption counted as the household's (footnote 34)."""
    work = c["eta"] * (mean[COLUMN["L"]] ** (1 + c["nu"]) - 1) / (1 + c["nu"])
    liquidity = c["xi"] / steady[COLUMN["C"]] * mean[COLUMN["D"]]
    return float(np.log(mean[COLUMN["Ctot"]]) - work + liquidity)
