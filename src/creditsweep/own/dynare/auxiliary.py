"""Auxiliary variables, which leave the equations in the form that `dsge` solves.

That form has leads and lags of one period, and shocks only in linear equations without leads.
"""

from dataclasses import dataclass, field

from creditsweep.base.errors import ConfigError
from creditsweep.own.dynare import limits
from creditsweep.own.dynare.language.expressions import NEVER, Node, apply, dated, shifted
from creditsweep.own.dynare.language.source import Source


@dataclass
class Standard:
    """A model's equations in that form. The file's own variables and equations come first."""

    variables: list[str]
    equations: list[Node] = field(default_factory=list)
    definitions: dict[str, Node] = field(default_factory=dict)  # of the auxiliary variables


def standardise(source: Source) -> Standard:
    """Raises a `ConfigError` for a model that is past a limit."""
    return _Rewriter(source).run()


class _Rewriter:
    def __init__(self, source: Source) -> None:
        self._source, self._standard = source, Standard(source.names("variable"))
        self._pending = list(source.dynamic)
        self._made: dict[object, str] = {}
        self._near: dict[Node, Node] = {}
        self._plain: dict[bool, dict[Node, Node]] = {True: {}, False: {}}
        self._shifts: dict[Node, Node] = {}

    def run(self) -> Standard:
        for equation in self._pending:  # which grows
            equation = self._shorten_leads(equation)
            is_law = equation.degree <= 1 and equation.lead <= 0
            self._standard.equations.append(self._replace_leaves(equation, is_law))
            terms = len(self._shifts) + len(self._plain[True]) + len(self._plain[False])
            if len(self._standard.variables) > limits.VARIABLES or terms > limits.TERMS:
                raise ConfigError(
                    f"'{self._source.path}' is past the limit of {limits.VARIABLES:,} variables or "
                    f"of {limits.TERMS:,} terms, counting those for long leads and lags."
                )
        return self._standard

    def _variable_for(self, x: Node, date: int) -> Node:
        """A variable that equals x, at a date."""
        key = x if x.operands else (x.kind, x.name, x.date)
        if key not in self._made:
            name = self._made[key] = f"auxiliary {len(self._made)}"
            self._standard.variables.append(name)
            self._standard.definitions[name] = x
            self._pending.append(dated("variable", name) - x)
        return dated("variable", self._made[key], date)

    def _shorten_leads(self, x: Node) -> Node:
        """Replace each term that looks past the next period by what is expected of it then.

        The expectation of a nonlinear term is not that term of the expectations, so the variable
        stands for all of the term but its factors that are known by the next period.
        """
        if x.lead <= 1:
            return x
        if x not in self._near:
            far = [operand.lead > 1 for operand in x.operands]
            if (
                x.kind in ("sum", "minus")
                or (x.kind == "times" and not all(far))
                or (x.kind == "divide" and not far[1])
            ):
                self._near[x] = apply(x.kind, *[self._shorten_leads(y) for y in x.operands])
            else:
                self._near[x] = self._variable_for(shifted(x, -1, self._shifts), 1)
        return self._near[x]

    def _replace_leaves(self, x: Node, is_law: bool) -> Node:
        done = self._plain[is_law]
        if x.lead == NEVER or x in done:
            return done.get(x, x)
        y = x
        if x.kind == "expectation":
            y = self._variable_for(shifted(x.operands[0], -x.date), x.date)
        elif x.kind == "shock" and (x.date or not is_law):
            y = self._variable_for(dated("shock", x.name), x.date)
        elif x.operands:
            y = apply(x.kind, *[self._replace_leaves(operand, is_law) for operand in x.operands])
        if y.kind == "variable" and y.date < -1:
            y = self._variable_for(dated("variable", y.name, y.date + 1), -1)
        return done.setdefault(x, y)
