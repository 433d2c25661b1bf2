"""A file's expressions as tapes. The same kernels replay those of every file."""

import math
from collections.abc import Callable, Iterator, Sequence

from creditsweep.dsge import tape as op
from creditsweep.dsge.dynamic_system import Equation, Symbols, System, record
from creditsweep.dsge.tape import Recorder, Tape, Term
from creditsweep.own.dynare.auxiliary import Standard
from creditsweep.own.dynare.calibration import Calibration
from creditsweep.own.dynare.language.expressions import Node, apply
from creditsweep.own.dynare.language.source import Source

_OPERATIONS = {
    "times": op.MULTIPLY,
    "power": op.POWER,
    "either": op.EITHER,
    "exp": op.EXP,
    "level": op.EXP,
    "log": op.LOG,
    "normal_cdf": op.NORMAL_CDF,
    "normal_quantile": op.NORMAL_QUANTILE,
    "sine": op.SINE,
    "arctangent": op.ARCTANGENT,
    "step": op.STEP,
}


class _Writer:
    """Records expressions. `special` gives the term of what is not plain arithmetic, or None."""

    def __init__(
        self, recorder: Recorder, special: Callable[["_Writer", Node], Term | None]
    ) -> None:
        self._recorder, self._special = recorder, special
        self._done: dict[Node, Term] = {}

    def __call__(self, x: Node) -> Term:
        if x not in self._done:
            self._done[x] = self._special(self, x) or self._arithmetic(x)
        return self._done[x]

    def _arithmetic(self, x: Node) -> Term:
        if x.kind == "number":
            return self._recorder.literal(x.value)
        if x.kind == "sum":
            return self._sum(list(x.operands))
        first = self(x.operands[0])
        if x.kind == "minus":
            return -first
        if x.kind == "divide":
            return first / self(x.operands[1])
        return self._recorder.apply(_OPERATIONS[x.kind], first, *map(self, x.operands[1:]))

    def _sum(self, terms: list[Node]) -> Term:
        for i in range(len(terms) - 1, 0, -1):
            # MATLAB gives log(a) - log(b) a real value when both are negative, and so does this.
            a, b = terms[i - 1 : i + 1]
            if a.kind == "log" and b.kind == "minus" and b.operands[0].kind == "log":
                terms[i - 1 : i + 1] = [apply("log", a.operands[0] / b.operands[0].operands[0])]
        total = self(terms[0])
        for y in terms[1:]:
            total = total - self(y.operands[0]) if y.kind == "minus" else total + self(y)
        return total


def calibration_tape(source: Source, calibration: Calibration, outputs: Sequence[Node]) -> Tape:
    """Its inputs are what is set for each key, or NaN; then the same for what Python returns."""
    recorder, position = Recorder(0), {key: i for i, key in enumerate(calibration.keys)}

    def special(write: _Writer, x: Node) -> Term | None:
        if x.kind not in ("assigned", "returned"):
            return None
        value = write(x.operands[0]) if x.operands else recorder.literal(math.nan)
        if x.name in position and (x.kind == "returned" or x in calibration.settable):
            given = recorder.input(position[x.name] + len(position) * (x.kind == "returned"))
            return recorder.apply(op.EITHER, given, value)
        return value

    write = _Writer(recorder, special)
    for node in source.assignments:  # in order, so that no chain of them is ever followed
        write(node)
    return recorder.finish([write(node) for node in outputs])


def static_tapes(
    source: Source, standard: Standard, parameters: Sequence[str]
) -> tuple[Tape, Tape]:
    """The static equations in the file's variables, and the auxiliary variables' steady state.

    `parameters` includes the shocks, for their values at rest. Under `loglinear` the first tape
    takes the variables' levels, and the second their logarithms.
    """
    variables = source.names("variable")
    position = {name: i for i, name in enumerate([*variables, *parameters])}

    def tape(outputs: Sequence[Node], varying: int, transparent: tuple[str, ...]) -> Tape:
        recorder = Recorder(varying)

        def special(write: _Writer, x: Node) -> Term | None:
            if x.name in standard.definitions:
                return write(standard.definitions[x.name])
            if x.name:
                return recorder.input(position[x.name])
            return write(x.operands[0]) if x.kind in transparent else None

        recorder.literal(0.0)  # so that the tape is never empty
        write = _Writer(recorder, special)
        return recorder.finish([write(x) for x in outputs])

    return (
        tape(source.static, len(variables), ("steady", "expectation", "level")),
        tape(list(standard.definitions.values()), 0, ("steady", "expectation")),
    )


def dynamic_system(source: Source, standard: Standard, parameters: Sequence[str]) -> System:
    """The equations that are perturbed."""

    def equations(s: Symbols) -> Iterator[Equation]:
        def at_rest(write: _Writer, x: Node) -> Term | None:
            if x.name:
                return (s.steady if x.kind == "variable" else s.parameters)[x.name]
            return write(x.operands[0]) if x.kind in ("steady", "expectation") else None

        def moving(_: _Writer, x: Node) -> Term | None:
            if x.kind == "variable":
                return (s.before, s.now, s.ahead)[x.date + 1][x.name]
            if x.kind == "shock":
                return s.shocks[x.name] + s.parameters[x.name]
            return constant(x) if x.kind in ("parameter", "steady") else None

        recorder = s.now[standard.variables[0]].recorder
        constant, write = _Writer(recorder, at_rest), _Writer(recorder, moving)
        for equation in standard.equations:
            yield write(equation), recorder.literal(0.0)

    return record(equations, standard.variables, source.names("shock"), parameters)
