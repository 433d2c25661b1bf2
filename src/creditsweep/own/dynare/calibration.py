"""Which of a file's values can be set, and which of them follow from others."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from creditsweep.base.errors import ConfigError, quoted, unknown
from creditsweep.modelling.model import Parameter
from creditsweep.own.dynare.language.expressions import ZERO, Node
from creditsweep.own.dynare.language.scanner import Place
from creditsweep.own.dynare.language.source import Source

_ALL_PAIRS_UP_TO = 16  # shocks; with more, only the correlations in the file are parameters
_RESERVED = ("status", "residual", "case", "sample", "borrower", "preset")


class Calibration:
    """The file's parameters, then its shocks' sizes and correlations, each under a key.

    The key of a parameter is its name. The others have spaces, as in `stderr e`, so that no name
    of the file can be the same.
    """

    def __init__(self, source: Source, hold: Sequence[str]) -> None:
        self._source = source
        self._check_values()
        own = [name for name in source.names("parameter") if name in source.parameters]
        own = [
            name
            for name in own
            if math.isfinite(source.parameters[name].value) or name in source.used
        ]
        self.own, self.shocks = own, source.names("shock")
        few = len(self.shocks) <= _ALL_PAIRS_UP_TO
        self.pairs = list(combinations(self.shocks, 2) if few else source.correlations)
        sizes = {f"stderr {e}": source.deviations.get(e, ZERO) for e in self.shocks}
        sizes |= {f"corr {a} {b}": source.correlations.get((a, b), ZERO) for a, b in self.pairs}
        for key, value in sizes.items():
            source.assign(key, value, Place(source.path, 0))
        self.keys = [*own, *sizes]

        self.notes: list[str] = []
        self.names = self._offer()  # by key
        self._bits = {key: 1 << i for i, key in enumerate(self.names)}
        self.settable: set[Node] = set()  # the assignments that give way to a value that is set
        inputs = self._trace(held=set())
        derived = [key for key in self.names if inputs[key]]
        self.held = self._choose(hold, derived)
        self.derived = [key for key in derived if key not in self.held]
        self.reported = derived
        self._explain(self._trace(self.held), hold)

    def parameters(self) -> list[Parameter]:
        """The declarations."""
        found = []
        for key, name in self.names.items():
            kind, *shocks = key.split()
            value, derived = self._source.parameters[key].value, key in self.derived
            words, least, most = self._source.long_names.get(key) or key, None, None
            if shocks and kind == "stderr":
                words, least = f"standard deviation of {shocks[0]}", 0
            elif shocks:
                words, least, most = f"correlation of {shocks[0]} and {shocks[1]}", -1, 1
                if not abs(value) <= 1 + 1e-12:
                    problem = f"the {words} is {value:g}, which is not from -1 to 1. Mend it."
                    raise ConfigError(f"'{self._source.path}': {problem}")
                value = max(-1.0, min(value, 1.0))
            bounds: dict[str, Any] = {
                "at_least": least,
                "at_most": most,
                "infinite": value == math.inf,
            }
            found.append(Parameter(name, name, value, words, derived=derived, **bounds))
        return found

    def _check_values(self) -> None:
        source = self._source
        for name, place in source.used.items():
            if source.kinds[name] == "parameter" and name not in source.parameters:
                raise place.refusal(
                    f"the parameter {quoted(name)} has no value. Give it one before stoch_simul, "
                    "on a line that begins with its name."
                )
            if (node := source.parameters.get(name)) and not node.value > -math.inf:
                raise source.assignments[node].refusal(
                    f"the parameter {quoted(name)} is not a real number here. Check its formula, "
                    "and that each parameter in it has a value by then."
                )

    def _offer(self) -> dict[str, str]:
        """The name under which each value is set. The file's own names come first."""
        names: dict[str, str] = {}
        taken = set(self.own)
        for key in self.keys:
            name = key.replace(" ", "_")
            if key in _RESERVED:
                while name in taken:
                    name += "_"
                self.notes.append(f"Every result has a `{key}`, so the file's is called {name}.")
            elif name != key and name in taken:
                continue
            names[key] = name
            taken.add(name)
        return names

    def _trace(self, held: set[str]) -> dict[str, int]:
        """For each value, the bits of all that it is computed from.

        A value that is set replaces the last assignment to its name. It replaces an earlier one
        too, if that only repeats it.
        """
        source = self._source
        bits: dict[Node, int] = {}
        inputs: dict[Node, int] = {}

        def of(x: Node) -> int:
            if x not in bits:
                bits[x] = 0
                for operand in source.arguments.values() if x.kind == "returned" else x.operands:
                    known = operand in bits or x.kind != "returned"
                    bits[x] |= of(operand) if known else 0
            return bits[x]

        for node, place in source.assignments.items():
            own = self._bits.get(node.name, 0)
            bits[node] = inputs[node] = of(node.operands[0]) & ~own
            last = source.parameters[node.name] if own else None
            if last and (
                node is last
                or (place == source.assignments[last] and node.name in source.recalibrated)
                or (node.value == last.value and not inputs[node])
            ):
                self.settable.add(node)
                bits[node] = own | (0 if node.name in held else bits[node])
        return {key: inputs[source.parameters[key]] for key in self.names}

    def _choose(self, hold: Sequence[str], derived: list[str]) -> set[str]:
        keys = {name: key for key, name in self.names.items()}
        held = set()
        for name in hold:
            if name == "all" and name not in keys:
                held |= set(derived) - self._source.recalibrated
            elif name not in keys:
                cure = "Use 'all', or names that `creditsweep describe` calls derived."
                raise ConfigError(unknown("parameter", name, keys, cure), "hold")
            elif keys[name] in derived:
                held.add(keys[name])
            else:
                self.notes.append(f"{name} is not derived, so holding it changes nothing.")
        return held

    def _explain(self, inputs: dict[str, int], hold: Sequence[str]) -> None:
        def listed(keys: Sequence[str]) -> str:
            return ", ".join(self.names[key] for key in keys)

        source = self._source
        by_python = [key for key in self.derived if source.python and key in source.recalibrated]
        causes: dict[str, list[str]] = {}
        for key, bit in self._bits.items():
            if moved := [k for k in self.derived if inputs[k] & bit and k not in by_python]:
                causes.setdefault(listed(moved), []).append(key)
        self.notes += [f"Setting {listed(keys)} moves {moved}." for moved, keys in causes.items()]
        if by_python:
            self.notes.append(f"{source.python.path.name} recalibrates {listed(by_python)}.")
        if self.held:
            held = listed([key for key in self.names if key in self.held])
            self.notes.append(f"Held at the file's values: {held}.")
        if "all" in hold and self.derived:
            self.notes.append(
                f"As in a Dynare loop, the steady state still recalibrates {listed(self.derived)}. "
                "To hold those too, name them."
            )
        used = {x for node in source.assignments for x in _assignments_in(node.operands[0])}
        stale = {x.name for x in used - self.settable if x.name in self.names} - source.recalibrated
        for key in (key for key in self.own if key in stale):
            self.notes.append(
                f"{key} is assigned more than once. Setting it replaces its last value, and not "
                "what the file computed from an earlier one."
            )


def _assignments_in(root: Node) -> set[Node]:
    seen, pending = set(), [root]
    while pending:
        if (x := pending.pop()) not in seen:
            seen.add(x)
            pending += x.operands if x.kind != "assigned" else ()
    return {x for x in seen if x.kind == "assigned"}
