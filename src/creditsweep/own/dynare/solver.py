"""Solve a block of points of a Dynare file, a stack of them at a time."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured

from creditsweep.dsge.first_order import FirstOrder, Verdict, first_order
from creditsweep.dsge.linear import is_finite
from creditsweep.dsge.moments import Moments
from creditsweep.dsge.perturbation import Solution, higher_order, policy_basis
from creditsweep.dsge.second_order import SecondOrder
from creditsweep.dsge.threads import lazy, serial_blas
from creditsweep.modelling.model import Array, Batch
from creditsweep.own.dynare import limits
from creditsweep.own.dynare.declaration import Reading
from creditsweep.own.dynare.economy import Economy

_TOLERANCE = 1e-7
_STACK_VALUES = 2**20  # in the largest array of a stack; with fewer, threads wait for the GIL
_VERDICTS = {
    Verdict.INDETERMINATE: "indeterminate",
    Verdict.UNSTABLE: "no_stable_solution",
    Verdict.SINGULAR: "singular",
}
_SIMULATED = ("std", "unfiltered_std", "autocorrelation", "correlation")

Results = Iterator[tuple[str, Array]]


class Solver:
    """It keeps nothing from one block to the next, so threads can share it."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        # Once it has freed a block this large, glibc keeps a stack's memory for the next stack.
        # Getting it from the system anew costs a quarter of the run, and stalls other threads.
        np.empty(4_000_000)
        with np.errstate(all="ignore"), serial_blas():
            self.economy = Economy(reading.source, reading.calibration, reading.standard)
        self.system = self.economy.system
        self.states = len(self.system.states) + len(self.system.laws)
        self.rows = np.array([reading.standard.variables.index(x) for x in reading.variables])
        position = {key: i for i, key in enumerate(reading.calibration.keys)}
        self.offered = [position[key] for key in reading.calibration.names]
        self.reported = [position[key] for key in reading.calibration.reported]

    @serial_blas()
    def __call__(self, batch: Batch) -> dict[str, Array]:
        """The status, the residual and the outputs that are asked for."""
        results = batch.blank_results()
        given = np.full((len(batch), len(self.reading.calibration.keys)), np.nan)
        given[:, self.offered] = structured_to_unstructured(batch.points)[:, : len(self.offered)]
        # A linear model's higher orders add nothing.
        orders = np.minimum(batch[self.reading.name("order")], 1 if self.system.linear.all() else 3)
        for order in map(int, np.unique(orders)):
            points, size = np.flatnonzero(orders == order), self._stack_size(order)
            if not size:
                results["status"][points] = batch.model.code("too_large")
                continue
            for stack in np.array_split(points, -(-len(points) // size)):
                _Stack(self, batch, results, stack, order).solve(given[stack])
        return results

    def _stack_size(self, order: int) -> int:
        n, k = self.system.size, self.states
        terms = (0, len(self.system.lagged) ** 2 // 2, (k + 3) ** 3 // 2)[order - 1]
        values = n * max(3 * n, terms)
        if order > 1 and values > limits.SERIES_VALUES:
            return 0
        if self.reading.source.settings.hp_filter:
            values = max(values, 100 * k * self.system.shocks)
        return max(1, _STACK_VALUES // values)


class _Stack:
    """Some points of one order. Those that fail drop out."""

    def __init__(
        self, solver: Solver, batch: Batch, results: dict[str, Array], points: Array, order: int
    ) -> None:
        self._solver, self._batch, self._results = solver, batch, results
        self._points, self._order = points, order
        self._smoothing = solver.reading.source.settings.hp_filter

    def solve(self, given: Array) -> None:
        economy, system = self._solver.economy, self._solver.system
        values = economy.values(given)
        impulses = economy.impulses(values.keys)
        steady, residual = economy.steady_state(values, given)
        at_rest = economy.at_rest(steady, values.parameters)
        self._fail("undefined_parameter", np.isnan(values.parameters).sum(axis=1) > 0)
        self._fail("invalid_covariance", ~is_finite(impulses))
        self._fail("no_steady_state", ~is_finite(at_rest))
        self._store("steady_state", steady.take(self._solver.rows, axis=1))
        self._store("derived_value", values.keys.take(self._solver.reported, axis=1))

        inputs = system.at_rest(at_rest, values.parameters)
        errors, jacobian = system.linearise(inputs)
        linear = first_order(system, inputs, jacobian, impulses, self._setting("qz_criterium"))
        for verdict, status in _VERDICTS.items():
            self._fail(status, linear.verdict == verdict)
        # An equation that is tagged as dynamic has not been checked yet.
        errors = np.abs(errors * linear.scales[..., 0]).max(axis=1) / (
            1 + np.abs(at_rest).max(axis=1)
        )
        residual = np.maximum(np.maximum(residual, errors), linear.error)
        self._fail("inaccurate", ~(residual < _TOLERANCE))
        self._results["residual"][self._points] = residual

        solved = self._results["status"][self._points] == 0
        if solved.any():
            self._points, self._at_rest = self._points[solved], at_rest[solved]
            self._linear: FirstOrder = linear if solved.all() else linear[solved]
            for name, value in self._outputs():
                self._store(name, value)

    def _outputs(self) -> Results:
        steady = self._at_rest.take(self._solver.rows, axis=1)
        if self._wants("risk_correction", "conditional_mean"):
            risk = np.zeros(steady.shape)
            if self._order > 1:
                risk = self._second.risk[:, self._solver.rows, 0]
            yield from (("risk_correction", risk), ("conditional_mean", steady + risk))
        if self._wants("mean"):
            yield "mean", steady + self._mean_shift
        if self._wants("impulse_response"):
            periods = self._batch.coordinates[self._solver.reading.name("period")]
            yield "impulse_response", self._unfiltered.responses(len(periods))
        if self._wants("variance_decomposition"):
            yield "variance_decomposition", self._filtered.shares()
        if self._order < 3:
            yield from self._theoretical()
        elif self._wants(*_SIMULATED):
            points = [dict(self._simulated(i)) for i in range(len(self._points))]
            yield from ((name, np.array([point[name] for point in points])) for name in _SIMULATED)

    def _theoretical(self) -> Results:
        if self._wants("std"):
            yield "std", np.sqrt(self._filtered.variance)
        if self._wants("unfiltered_std"):
            yield "unfiltered_std", np.sqrt(self._unfiltered.variance)
        if self._wants("autocorrelation"):
            yield "autocorrelation", self._filtered.autocorrelation()
        if self._wants("correlation"):
            yield "correlation", self._filtered.correlation()

    def _simulated(self, i: int) -> Results:
        """The same draws give the first-order variance a known error, which is divided out."""
        from creditsweep.dsge.sample_moments import simulate

        linear, monomials = self._linear, policy_basis(self._solver.states, 3)
        solution = Solution(
            self._at_rest[i], self._policy[i], monomials, linear.carry[i], linear.loading[i]
        )
        length, seed = (int(self._setting(name)[i]) for name in ("simulation_length", "seed"))
        smoothings = sorted({0.0, self._smoothing})
        samples = simulate(solution, self._solver.rows, length, seed, smoothings)
        exists = ~np.isnan(self._mean_shift[i])
        for name, sample, exact in (
            ("unfiltered_std", samples[0], self._unfiltered.variance[i]),
            ("std", samples[-1], self._filtered.variance[i]),
        ):
            variance = np.where(exists, np.maximum(sample.covariance.diagonal(), 0.0), np.nan)
            variance[variance < 1e-28 * (self._at_rest[i, self._solver.rows] ** 2 + 1)] = 0.0
            yield name, np.sqrt(variance * np.where(exact > 0, exact / sample.linear_variance, 1.0))
        std = np.sqrt(np.where(variance > 0, variance, np.nan))
        yield "autocorrelation", (sample.lagged / std**2).clip(-1.0, 1.0)
        yield "correlation", (sample.covariance / np.outer(std, std)).clip(-1.0, 1.0)

    @lazy
    def _policy(self) -> Array:
        policy = higher_order(self._solver.system, self._linear, 3)
        self._fail("singular", ~is_finite(policy))
        return policy

    @lazy
    def _second(self) -> SecondOrder:
        """Means need no more: the third order adds nothing to them."""
        second = SecondOrder(self._solver.system, self._linear)
        self._fail("singular", ~is_finite(second.risk + second.of_shocks))
        return second

    @lazy
    def _mean_shift(self) -> Array:
        if self._order == 1:
            return np.where(self._unfiltered.stationary, 0.0, np.nan)
        return self._unfiltered.mean_shift(self._second)

    @lazy
    def _unfiltered(self) -> Moments:
        return Moments(self._linear, self._solver.rows)

    @lazy
    def _filtered(self) -> Moments:
        if not self._smoothing:
            return self._unfiltered
        return Moments(self._linear, self._solver.rows, self._smoothing)

    def _setting(self, name: str) -> Array:
        return self._batch[self._solver.reading.name(name)][self._points]

    def _wants(self, *outputs: str) -> bool:
        return self._batch.wants(*map(self._solver.reading.name, outputs))

    def _store(self, output: str, values: Array) -> None:
        if self._wants(output):
            self._results[self._solver.reading.name(output)][self._points] = values

    def _fail(self, status: str, where: Array) -> None:
        """A point keeps its first reason to fail."""
        if where.any():
            codes, points = self._results["status"], self._points[where]
            codes[points[codes[points] == 0]] = self._batch.model.code(status)
