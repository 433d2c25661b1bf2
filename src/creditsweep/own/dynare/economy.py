"""From the values that are set to the parameters, the shocks and the steady state."""

import logging
from typing import NamedTuple

import numpy as np

from creditsweep.dsge import steady_state
from creditsweep.dsge.replay import evaluate
from creditsweep.modelling.model import Array
from creditsweep.own.dynare import tapes
from creditsweep.own.dynare.auxiliary import Standard
from creditsweep.own.dynare.calibration import Calibration
from creditsweep.own.dynare.language import steady_file
from creditsweep.own.dynare.language.source import Source

_CLOSED_FORM_TOLERANCE = 1e-7  # a closed form within this may have rounded constants in it
_PERFECT = 1e-12  # what is left of a shock's variance when it is a combination of the others


class Values(NamedTuple):
    """A stack of points."""

    keys: Array  # the value of each of the calibration's keys
    parameters: Array  # those in the equations, then the shocks' values at rest
    start: Array  # the steady state that the file gives, or its guess


class Economy:
    """The tapes of one file, and its steady state at its own calibration."""

    def __init__(self, source: Source, calibration: Calibration, standard: Standard) -> None:
        self._source, self._calibration = source, calibration
        self._variables, keys, shocks = (
            source.names("variable"),
            calibration.keys,
            calibration.shocks,
        )
        self._position = {key: i for i, key in enumerate(keys)}
        used = [name for name in calibration.own if name in source.used]
        self._used = [self._position[name] for name in used]
        given = {} if source.python else source.steady or {}
        outputs = [source.parameters[key] for key in keys]
        outputs += [given.get(name) or source.start(name) for name in (*shocks, *self._variables)]
        self._values = tapes.calibration_tape(source, calibration, outputs)
        self._arguments = tapes.calibration_tape(source, calibration, [*source.arguments.values()])
        self._static, self._auxiliary = tapes.static_tapes(source, standard, [*used, *shocks])
        self.system = tapes.dynamic_system(source, standard, [*used, *shocks])

        own = self.values(np.full((1, len(keys)), np.nan))
        self._origin = own.parameters[0]
        if source.steady is None:
            self._known = steady_state.search(self._static, own.start[0], self._origin)
        else:
            (self._known,) = self._polished(own, _CLOSED_FORM_TOLERANCE)
        self._sign = steady_state.orientation(self._static, self._known, self._origin)
        if np.isnan(self._known[0]):
            self._warn(own)
        elif (
            not (source.initial or own.start.any() or self.system.linear.all())
            and self._known.any()
        ):
            logging.getLogger("creditsweep").warning(
                "'%s' has no initval, so the steady state that was found may not be the one meant.",
                source.path,
            )

    def values(self, given: Array) -> Values:
        """`given` has a column for each key, with NaN where the file's formula is to be used."""
        count, shocks = len(self._position), len(self._calibration.shocks)
        inputs = np.concatenate((given, np.full(given.shape, np.nan)), axis=1)
        start = self._call_python(inputs) if self._source.python else {}
        values, _ = evaluate(self._values, inputs)
        keys, at_rest, guess = np.split(values, [count, count + shocks], axis=1)
        for (point, variable), x in start.items():
            guess[point, variable] = x
        parameters = np.concatenate((keys.take(self._used, axis=1), at_rest), axis=1)
        return Values(keys, parameters, guess.copy())

    def steady_state(self, values: Values, given: Array) -> tuple[Array, Array]:
        """The file's variables, or NaN, and the largest relative error of the static equations."""
        tape, closed = self._static, self._source.steady is not None
        steady = self._polished(
            values, _CLOSED_FORM_TOLERANCE if closed else steady_state.TOLERANCE
        )
        # A closed form need not hold once a parameter that it recalibrates is set.
        recalibrated = [self._position.get(name) for name in self._source.recalibrated]
        pinned = ~np.isnan(given[:, [i for i in recalibrated if i is not None]]).all(axis=1)
        numerical = pinned | (not closed)

        def missing() -> Array:
            return np.flatnonzero(numerical & np.isnan(steady[:, 0]))

        if not np.isnan(self._known[0]) and (i := missing()).size:
            steady[i] = steady_state.follow(
                tape, self._known, self._sign, self._origin, values.parameters[i]
            )
        for start in (np.broadcast_to(self._known, steady.shape), values.start):
            if (i := missing()).size:
                steady[i] = steady_state.newton(tape, start[i], values.parameters[i], damped=True)
        return steady, steady_state.errors(tape, steady, values.parameters).max(axis=1)

    def at_rest(self, steady: Array, parameters: Array) -> Array:
        """All the variables of the system: in logs under `loglinear`, with the auxiliary ones."""
        steady = np.log(steady) if self._source.settings.loglinear else steady
        auxiliary, _ = evaluate(self._auxiliary, np.concatenate((steady, parameters), axis=1))
        return np.concatenate((steady, auxiliary), axis=1)

    def impulses(self, keys: Array) -> Array:
        """The lower Cholesky factor of the shocks' covariance, or NaN if there is none."""
        shocks, first = self._calibration.shocks, len(self._calibration.own)
        sizes, correlations = np.split(keys[:, first:], [len(shocks)], axis=1)
        factor = np.tile(np.eye(len(shocks)), (len(keys), 1, 1))
        if correlations.any():
            columns, rows = np.array(
                [list(map(shocks.index, p)) for p in self._calibration.pairs]
            ).T
            factor[:, rows, columns] = correlations * (sizes[:, rows] * sizes[:, columns] > 0)
            for j in range(len(shocks)):
                rest = factor[:, j:, j] - (factor[:, j:, :j] * factor[:, j, None, :j]).sum(axis=2)
                spanned = (np.abs(rest) < _PERFECT).all(axis=1, keepdims=True)
                factor[:, j:, j] = np.where(spanned, 0.0, rest / np.sqrt(rest[:, :1]))
        return sizes[:, :, None] * factor

    def _warn(self, own: Values) -> None:
        """Name the equation that is furthest from holding, since a status cannot."""
        errors = steady_state.errors(self._static, own.start, own.parameters)[0]
        worst = int(errors.argmax())
        given = "the guess in initval" if self._source.steady is None else "the one that it gives"
        logging.getLogger("creditsweep").warning(
            "'%s' has no steady state at its own parameters. At %s, the equation that ends on %s "
            "%s.",
            self._source.path,
            given,
            self._source.line(self._source.places[worst]),
            "has no value" if np.isnan(errors[worst]) else "is furthest from holding",
        )

    def _polished(self, values: Values, tolerance: float) -> Array:
        """The file's own steady state, where it nearly solves the equations."""
        near = steady_state.errors(self._static, values.start, values.parameters) <= tolerance
        start = np.where(near.all(axis=1, keepdims=True), values.start, np.nan)
        return steady_state.newton(self._static, start, values.parameters)

    def _call_python(self, inputs: Array) -> dict[tuple[int, int], float]:
        """Put the recalibrated parameters into `inputs`, and give the variables by position."""
        source = self._source
        start: dict[tuple[int, int], float] = {}
        unset = dict.fromkeys(source.names("parameter"), np.nan)
        for point, row in enumerate(evaluate(self._arguments, inputs)[0].tolist()):
            try:
                returned = steady_file.call(
                    source, unset | dict(zip(source.arguments, row, strict=True))
                )
            except Exception:  # the function's way to say that there is no steady state
                returned = dict.fromkeys(self._variables, np.nan)
            for name in source.recalibrated & returned.keys() & self._position.keys():
                inputs[point, len(self._position) + self._position[name]] = returned[name]
            start |= {
                (point, i): returned[v] for i, v in enumerate(self._variables) if v in returned
            }
        return start
