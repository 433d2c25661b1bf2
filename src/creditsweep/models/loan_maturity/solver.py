"""Solve each point of a block, and compute the outputs that are asked for."""

from collections.abc import Iterator

import numpy as np

from creditsweep.dsge.perfect_foresight import NoPath
from creditsweep.dsge.perturbation import Indeterminate, NoStableSolution, Solution
from creditsweep.dsge.pruning import Simulation
from creditsweep.modelling.model import Array, Batch
from creditsweep.models.loan_maturity import crises, outputs, responses
from creditsweep.models.loan_maturity.declaration import MODEL
from creditsweep.models.loan_maturity.economy import LeftDomain, complete, solve_economy
from creditsweep.models.loan_maturity.history import Run
from creditsweep.models.loan_maturity.moments import summarise
from creditsweep.models.loan_maturity.steady_state import NoSteadyState
from creditsweep.models.loan_maturity.variables import COLUMN

_TOLERANCE = 1e-8
_STEP = 0.01  # of every state, for the residual

Results = Iterator[tuple[str, Array | float]]


class _Inaccurate(ArithmeticError):
    """The residual is too large."""


_STATUSES: dict[type[Exception], str] = {
    NoSteadyState: "no_steady_state",
    Indeterminate: "indeterminate",
    NoStableSolution: "no_stable_solution",
    LeftDomain: "left_domain",
    NoPath: "no_transition",
    _Inaccurate: "no_convergence",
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
        raise _Inaccurate
    yield "residual", residual
    if batch.wants("steady_state"):
        yield "steady_state", complete(solution.steady[None])[0]
    if batch.wants("stochastic_steady_state"):
        yield "stochastic_steady_state", complete(Simulation(solution).settle()[None])[0]

    periods = len(batch.coordinates["period"])
    if batch.wants("tfp_shock_path"):
        yield "tfp_shock_path", responses.tfp_shock_path(solution, c, periods)
    if batch.wants("risk_shock_path"):
        yield "risk_shock_path", responses.risk_shock_path(solution, c, periods)
    for name, phase_in in (("instant_rise_path", 1), ("phased_rise_path", int(c["phase_in"]))):
        if batch.wants(name):
            yield name, responses.transition_path(solution.steady, c, phase_in, periods)
    yield from _simulated(batch, c, solution)


def _simulated(batch: Batch, c: np.void, solution: Solution) -> Results:
    seed, length, cutoff = int(c["seed"]), int(c["length"]), float(c["cutoff"])
    run, datings = Run(seed, length, c["tolerance"]), {}
    if batch.wants(*outputs.names(outputs.UNFILTERED, outputs.FILTERED), "crisis_path"):
        sample = summarise(solution, run, batch.wants(*outputs.names(outputs.FILTERED)))
        yield from sample.moments.items()
        mean, error = sample.moments["mean"], sample.moments["mean_standard_error"]
        yield from _estimate("default_probability", mean[COLUMN["Phi_zB"]], error[COLUMN["Phi_zB"]])
        yield "share_outside_domain", sample.share_outside
        yield "lending", mean[COLUMN["B"]]
        yield "welfare", _utility(mean, solution.steady, c)

        own = crises.own_crises(sample, cutoff)
        yield "crisis_threshold", own.threshold
        yield from _estimate("crisis_frequency", *crises.frequency(own.dates, length))
        if batch.wants("baseline_crisis_frequency", "baseline_crisis_frequency_standard_error"):
            threshold = crises.baseline_crises(seed, length, cutoff).threshold
            dates = crises.crisis_dates(sample.bank_default, threshold)
            yield from _estimate("baseline_crisis_frequency", *crises.frequency(dates, length))
        if batch.wants("crisis_path"):
            datings["crisis_path"] = own.dates
    if batch.wants("baseline_crisis_path"):
        datings["baseline_crisis_path"] = crises.baseline_crises(seed, length, cutoff).dates
    if datings:
        paths = crises.average_paths(solution, run, list(datings.values()))
        yield from zip(datings, paths, strict=True)


def _estimate(name: str, value: Array, standard_error: Array) -> Results:
    yield name, value
    yield f"{name}_standard_error", standard_error


def _utility(mean: Array, steady: Array, c: np.void) -> float:
    """(1) and (39) at the means, with all consumption counted as the household's (footnote 34)."""
    work = c["eta"] * (mean[COLUMN["L"]] ** (1 + c["nu"]) - 1) / (1 + c["nu"])
    liquidity = c["xi"] / steady[COLUMN["C"]] * mean[COLUMN["D"]]
    return float(np.log(mean[COLUMN["Ctot"]]) - work + liquidity)
