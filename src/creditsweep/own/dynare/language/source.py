"""What a Dynare file says, up to its first `stoch_simul`."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from creditsweep.own.dynare.language.expressions import ZERO, Node
from creditsweep.own.dynare.language.files import Files
from creditsweep.own.dynare.language.scanner import Place


@dataclass
class Settings:
    """The options of `stoch_simul` that matter, with Dynare's names and defaults."""

    order: float = 2
    irf: float = 40
    periods: float = 0
    hp_filter: float = 0
    loglinear: float = 0
    qz_criterium: float = 1 + 1e-6


@dataclass
class Source:
    """Values are expressions in the parameters that they were computed from."""

    path: Path
    files: Files = field(default_factory=Files)
    kinds: dict[str, str] = field(default_factory=dict)  # variable, shock, parameter or trend
    long_names: dict[str, str] = field(default_factory=dict)
    predetermined: set[str] = field(default_factory=set)
    settings: Settings = field(default_factory=Settings)
    listed: list[str] = field(default_factory=list)  # the variables after `stoch_simul`

    assignments: dict[Node, Place] = field(default_factory=dict)  # in the order of the file
    parameters: dict[str, Node] = field(default_factory=dict)  # the last assignment to each
    initial: dict[str, Node] = field(default_factory=dict)  # from `initval`
    deviations: dict[str, Node] = field(default_factory=dict)  # of the shocks
    correlations: dict[tuple[str, str], Node] = field(default_factory=dict)

    steady: dict[str, Node] | None = None  # from `steady_state_model`
    python: Any = None  # the loaded file whose function takes that block's place
    arguments: dict[str, Node] = field(default_factory=dict)  # of that function
    recalibrated: set[str] = field(default_factory=set)  # the parameters that either one sets

    dynamic: list[Node] = field(default_factory=list)  # each equation's left side less its right
    static: list[Node] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)  # of the static equations
    used: dict[str, Place] = field(default_factory=dict)  # where each name is first in an equation

    passed: list[tuple[str, Place]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def names(self, kind: str) -> list[str]:
        """Those of one kind, as they are declared."""
        return [name for name, own in self.kinds.items() if own == kind]

    def assign(self, name: str, value: Node, place: Place) -> Node:
        """Record an assignment. Only one to a parameter has a name."""
        if not name and value.kind == "number":
            return value
        node = Node("assigned", (value,), name, value=value.value)
        self.assignments[node] = place
        if name:
            self.parameters[name] = node
        return node

    def start(self, name: str) -> Node:
        """The value of a variable or a shock in `initval`."""
        return self.initial.get(name, ZERO)

    def line(self, place: Place) -> str:
        """A place, in a note."""
        return f"line {place.line}" + (f" of {place.file.name}" if place.file != self.path else "")
