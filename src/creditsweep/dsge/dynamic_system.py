"""A system of expectational difference equations, E f(y', y, y_, e) = 0, written once in Python.

`y'` is next period's value of the variables, `y_` last period's, and `e` holds this period's
independent standard normal shocks.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from creditsweep.dsge.tape import Recorder, Tape, Term
from creditsweep.dsge.taylor import NO_PRODUCTS, expand
from creditsweep.modelling.model import Array


class Names:
    """Inputs of the equations, read as attributes."""

    def __init__(self, recorder: Recorder, names: Sequence[str], start: int) -> None:
        self._recorder = recorder
        self._positions = {name: start + i for i, name in enumerate(names)}

    def __getattr__(self, name: str) -> Term:
        if name not in self._positions:
            raise AttributeError(f"{name} is not one of {', '.join(self._positions)}")
        return self[name]

    def __getitem__(self, name: str) -> Term:
        return self._recorder.input(self._positions[name])


@dataclass(frozen=True)
class Symbols:
    """What equations are written in. The fields are in the order of the tape's inputs."""

    ahead: Names
    now: Names
    before: Names
    shocks: Names
    steady: Names  # the variables' steady-state values, which are constants
    parameters: Names


Equation = tuple[Term | float, Term]  # the left and the right side


@dataclass(frozen=True, eq=False)
class System:
    """Recorded equations and their pattern. Index arrays refer to variables, except as noted."""

    tape: Tape
    size: int
    shocks: int
    forward: Array  # appear with a lead
    lagged: Array  # appear with a lag
    static: Array  # appear with neither
    laws: Array  # the equations that have shocks in them
    linear: Array  # whether each equation is
    states: Array  # appear with a lag outside the laws
    unit_moves: Array  # picks the Jacobian's columns: forward, every variable, lagged, shocks

    def at_rest(self, steady: Array, parameters: Array) -> Array:
        """The tape's inputs at a steady state, or at a stack of them."""
        shocks = np.zeros((*steady.shape[:-1], self.shocks))
        return np.concatenate((steady, steady, steady, shocks, steady, parameters), axis=-1)

    def linearise(self, inputs: Array) -> tuple[Array, Array]:
        """The errors of the equations, and their Jacobian. `inputs` may be a stack."""
        return expand(self.tape, inputs, self.unit_moves, NO_PRODUCTS)


def record(
    equations: Callable[[Symbols], Iterable[Equation]],
    variables: Sequence[str],
    shocks: Sequence[str],
    parameters: Sequence[str],
) -> System:
    """Run `equations` once and keep what they compute.

    A shock may enter only a linear equation without leads, such as an autoregression. Any model
    takes this form once the shock has a variable of its own.
    """
    n = len(variables)
    varying = 3 * n + len(shocks)
    recorder = Recorder(varying)
    groups = (variables, variables, variables, shocks, variables, parameters)
    starts = np.cumsum([0, *map(len, groups)]).tolist()
    symbols = Symbols(*(Names(recorder, *group) for group in zip(groups, starts, strict=False)))
    errors = [left - right for left, right in equations(symbols)]
    if len(errors) != n:
        raise ValueError(f"There are {len(errors)} equations for {n} variables.")

    uses = np.zeros((n, varying), bool)
    for row, error in zip(uses, errors, strict=True):
        row[list(error.inputs)] = True
    leads, _, lags, shocked = np.split(uses, [n, 2 * n, 3 * n], axis=1)
    is_law = shocked.any(axis=1)
    laws = np.flatnonzero(is_law)
    linear = np.array([error.linear for error in errors])
    if leads[laws].any() or not linear[laws].all():
        raise ValueError("A shock may enter only a linear equation without leads.")
    forward, lagged = np.flatnonzero(leads.any(axis=0)), np.flatnonzero(lags.any(axis=0))
    columns = np.r_[forward, n : 2 * n, 2 * n + lagged, 3 * n : varying]
    return System(
        tape=recorder.finish(errors),
        size=n,
        shocks=len(shocks),
        forward=forward,
        lagged=lagged,
        static=np.flatnonzero(~(leads | lags).any(axis=0)),
        laws=laws,
        linear=linear,
        states=np.flatnonzero(lags[~is_law].any(axis=0)),
        unit_moves=np.equal.outer(np.arange(varying), columns).astype(float),
    )
