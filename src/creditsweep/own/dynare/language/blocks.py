"""The blocks that give values: `initval`, `shocks` and `steady_state_model`."""

from collections import ChainMap
from collections.abc import MutableMapping
from typing import Any

from creditsweep.base.errors import quoted, unknown
from creditsweep.own.dynare.language.expressions import FUNCTIONS, ZERO, Node, apply
from creditsweep.own.dynare.language.matlab_values import ValueParser
from creditsweep.own.dynare.language.scanner import Tokens
from creditsweep.own.dynare.language.source import Source
from creditsweep.own.dynare.language.steady_file import how_to_write


def read_initval(source: Source, statements: list[Tokens], names: MutableMapping[str, Any]) -> None:
    """Each block starts again from zero."""
    source.initial = dict.fromkeys([*source.names("variable"), *source.names("shock")], ZERO)
    for tokens in statements:
        parser = ValueParser(tokens, 0, ChainMap(source.initial, names))
        _, name, place, _ = parser.take("name")
        parser.expect("=")
        if name in source.initial:
            source.initial[name] = source.assign("", parser.whole(), place)
        elif name in source.kinds:
            raise parser.refusal(f"{quoted(name)} is no variable. Set it outside 'initval'.")
        else:
            source.passed.append((f"the initial value of the undeclared {name}", place))


def read_steady_state(
    source: Source, statements: list[Tokens], names: MutableMapping[str, Any]
) -> None:
    """Go through the block at the parameters' present values."""
    declared = [*source.names("variable"), *source.names("shock")]
    local = {name: source.start(name) for name in declared}
    scope = ChainMap[str, Any](local, names)
    for tokens in statements:
        parser = ValueParser(tokens, 0, scope)
        if parser.next == "[":
            raise parser.refusal(f"this calls a MATLAB function. {how_to_write(source.path)}")
        _, name, place, _ = parser.take("name")
        parser.expect("=")
        if source.kinds.get(name) == "parameter":
            source.assign(name, parser.whole(), place)
            source.recalibrated.add(name)
        elif source.kinds.get(name) == "shock":
            raise parser.refusal(f"the shock {quoted(name)} is set here. Move it to 'initval'.")
        else:
            local[name] = source.assign("", parser.whole(), place)
    source.steady = local


def read_shocks(source: Source, statements: list[Tokens], names: MutableMapping[str, Any]) -> None:
    """As in Dynare, a block sets its variances first, and leaves earlier covariances alone."""
    shocks, before = source.names("shock"), dict(source.deviations)
    pairs: list[tuple[str, tuple[str, str], Node]] = []
    waiting = ""  # the shock whose `stderr` must come next
    for tokens in statements:
        parser = ValueParser(tokens, 1, names)
        word, place = tokens[0].text.lower(), tokens[0].place
        if word in ("periods", "values"):
            raise place.refusal("a deterministic path of a shock is not solved. Use 'stderr'.")
        if word not in (("stderr",) if waiting else ("var", "corr")):
            wanted = "'stderr'" if waiting else "'var' or 'corr'"
            raise place.refusal(f"expected {wanted}, and found {quoted(word)}.")
        given = [waiting or parser.take("name").text]
        if word == "corr" or (word == "var" and parser.next == ","):
            parser.expect(",")
            given.append(parser.take("name").text)
        waiting = given[0] if word == "var" and len(given) == 1 and not parser.next else ""
        if waiting:
            continue
        if word != "stderr":
            parser.expect("=")
        value = parser.whole()
        if odd := [name for name in given if name not in shocks]:
            if source.kinds.get(odd[0]) != "variable":
                raise place.refusal(unknown("shock", odd[0], shocks, "Declare it under 'varexo'."))
            source.passed.append((f"the measurement error of {odd[0]}", place))
        elif len(given) == 1:
            size = FUNCTIONS["abs" if word == "stderr" else "sqrt"](value)
            source.deviations[given[0]] = source.assign("", size, place)
            if not size.value >= 0:
                raise place.refusal(f"the size of {quoted(given[0])} is {value.value:g}. Mend it.")
        elif given[0] == given[1]:
            raise place.refusal("name two different shocks.")
        else:
            a, b = sorted(given, key=shocks.index)
            pairs.append((word, (a, b), value))
    if waiting:
        raise statements[-1][0].place.refusal(f"{quoted(waiting)} has no size. Add 'stderr'.")

    for (a, b), correlation in source.correlations.items():
        if any(before.get(name) is not source.deviations.get(name) for name in (a, b)):
            covariance = correlation * before.get(a, ZERO) * before.get(b, ZERO)
            pairs.insert(0, ("var", (a, b), covariance))
    for word, (a, b), value in pairs:
        if word == "var":
            sizes = source.deviations.get(a, ZERO) * source.deviations.get(b, ZERO)
            value = apply("either", value / sizes, ZERO)
        source.correlations[a, b] = source.assign("", value, statements[0][0].place)
