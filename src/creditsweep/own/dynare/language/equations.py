"""The `model` block."""

from creditsweep.base.errors import quoted, unknown
from creditsweep.own.dynare import limits
from creditsweep.own.dynare.language.expressions import (
    FUNCTIONS,
    ONE,
    Node,
    apply,
    dated,
    expectation,
    shifted,
)
from creditsweep.own.dynare.language.parser import Parser
from creditsweep.own.dynare.language.scanner import Place, Token, Tokens, bracketed, split
from creditsweep.own.dynare.language.source import Source

_REGIMES = {"bind", "relax"}  # the tags of occasionally binding constraints


class _EquationParser(Parser):
    """Reads an expression as it would be `offset` periods later.

    `trends` has the deflator of each variable that grows, and the growth factor of each trend.
    """

    def __init__(
        self, tokens: Tokens, source: Source, local: dict[str, Node], trends: dict[str, Tokens]
    ) -> None:
        super().__init__(tokens)
        self._source, self._local, self._trends = source, local, trends
        self.offset = 0

    def name(self, token: Token) -> Node:
        name, source = token.text, self._source
        if name in self._local:
            if self.next == "(":
                raise self.refusal(f"the `#` variable {quoted(name)} takes no lead or lag.")
            return self._local[name]
        if kind := source.kinds.get(name):
            source.used.setdefault(name, token.place)
            return self._symbol(kind, name, self.offset + (self._date() if self.next == "(" else 0))
        if self.next == "(":
            if name.lower() in FUNCTIONS:
                return self.call(name.lower(), self.arguments())
            if name.lower() == "steady_state":
                return apply("steady", self._argument())
            if name.lower() == "diff" and not self._trends:
                return (x := self._argument()) - shifted(x, -1)
            if name.lower() == "expectation" and not self._trends:
                date = self._date()
                return expectation(self._argument(), date)
        what = "name or function" if self.next == "(" else "name"
        cure = "Declare it under 'var', 'varexo' or 'parameters'."
        raise self.refusal(unknown(what, name, [*source.kinds, *self._local], cure))

    def _symbol(self, kind: str, name: str, date: int) -> Node:
        if kind == "parameter":
            return Node(kind, name=name)
        if kind == "shock":
            return dated(kind, name, date)
        if kind == "trend":  # which is one today
            level = ONE
            for period in range(min(date, 0) + 1, max(date, 0) + 1):
                factor = self._of_trend(name, period, {})
                level = self.scalar(level * factor if date > 0 else level / factor)
            return level
        date -= name in self._source.predetermined
        x = dated(kind, name, date)
        x = apply("level", x) if self._source.settings.loglinear else x
        if name not in self._trends:
            return x
        growth = {n: own for n, own in self._trends.items() if self._source.kinds[n] == "trend"}
        return x * self._of_trend(name, date, growth)

    def _of_trend(self, name: str, date: int, within: dict[str, Tokens]) -> Node:
        """A deflator may hold trends, and a growth factor may not."""
        if name not in self._trends:
            raise self.refusal(f"the trend {quoted(name)} is in a growth factor. Take it out.")
        parser = _EquationParser(self._trends[name], self._source, {}, within)
        parser.offset, parser.nesting = date, self.nesting
        return parser.whole()

    def _argument(self) -> Node:
        self.expect("(")
        value = self.scalar(self.expression())
        self.expect(")")
        return value

    def _date(self) -> int:
        date = self.whole_number(self._argument(), "a lead or lag")
        if abs(date) > limits.LAG:
            raise self.refusal(f"leads and lags have a limit of {limits.LAG} periods.")
        return date


def read_equations(
    source: Source, statements: list[Tokens], trends: dict[str, Tokens], opening: Place
) -> None:
    """Fill in the source's equations. A variable that none of them has is left out."""
    local: dict[str, Node] = {}
    for tokens in statements:
        parser, tags = _EquationParser(tokens, source, local, trends), set()
        while parser.next == "[":
            inside, parser.position = bracketed(tokens, parser.position)
            tags |= {tag[0].text.lower() for tag in split(inside, ",")}
        if tags & _REGIMES:
            raise parser.refusal(
                "occasionally binding constraints are not solved. Keep one regime."
            )
        if parser.skip("#"):
            if (name := parser.take("name").text) in source.kinds or name in local:
                raise parser.refusal(f"{quoted(name)} has a meaning already. Rename it.")
            parser.expect("=")
            local[name] = parser.whole()
            continue
        error = parser.scalar(parser.expression())
        if parser.skip("="):
            error = error - parser.whole()
        else:
            parser.expect("")
        source.dynamic += [error] * ("static" not in tags)
        source.static += [error] * ("dynamic" not in tags)
        source.places += [tokens[-1].place] * ("dynamic" not in tags)

    if unused := [name for name in source.names("variable") if name not in source.used]:
        source.notes.append(f"In no equation, and left out: {', '.join(unused)}.")
        for name in unused:
            del source.kinds[name]
    variables = len(source.names("variable"))
    for equations in (source.dynamic, source.static):
        if len(equations) != variables or not variables:
            raise opening.refusal(
                f"the model has {len(equations)} equations for {variables} variables. "
                "It needs one for each."
            )
    if not source.used.keys() & source.names("shock"):
        raise opening.refusal("no equation has a shock. Declare one under 'varexo', and use it.")
