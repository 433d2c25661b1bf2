"""The findings on an effect: what leaving the baseline does to a quantity."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from creditsweep.modelling import wording
from creditsweep.modelling.model import Array
from creditsweep.modelling.wording import listed
from creditsweep.presentation.findings.changes import (
    Finding,
    by,
    elsewhere,
    in_draws,
    is_nil,
    moving,
)
from creditsweep.presentation.reading import read
from creditsweep.presentation.subject import Subject
from creditsweep.presentation.summary import quantiles
from creditsweep.presentation.terms import Term, share

_RELATIVE = {"effect": "relative", "display_units": "percent"}


def axes(subject: Subject, term: Term) -> list[str]:
    """The axes along which the baseline's parameters vary."""
    variables = subject.result.coords.variables
    dims = {dim for n in _baseline(term) if n in variables for dim in variables[n].dims}
    return [dim for dim in subject.varying if dim in dims]


def treated(subject: Subject, term: Term) -> dict[str, int]:
    """The held point, moved as far from the baseline as has a result."""
    held = dict(subject.held)
    for dim in axes(subject, term):
        held[dim] = next(iter(_away(subject, term, dim, held)), held[dim])
    return held


def further(subject: Subject, term: Term, held: Mapping[str, int]) -> Iterator[Finding]:
    """The effect of a smaller step from the baseline: the middle one of those that there are."""
    for dim in axes(subject, term)[:1]:
        places = _away(subject, term, dim, held)
        if len(places) > 1 and (
            found := effect(subject, term, {**held, dim: places[len(places) // 2]})
        ):
            yield found


def effect(subject: Subject, term: Term, held: Mapping[str, int]) -> Finding | None:
    """Such as "raising the requirement from 8% to 12% lowers lending by 2.2%"."""
    if term.labels.get("statistic", "50%") not in ("50%", "mean"):
        return None
    change, before = _change(subject, term, held)
    if np.isnan(change).all():
        return None
    of, is_relative = term.attrs["effect_of"], term.attrs["effect"] == "relative"
    output = term.called(re.sub(r"^(relative )?effect on (the )?", "", wording.name(term)))
    floor = wording.noise(1.0 if is_relative else change if before is None else before)
    if is_relative and before is None and not _is_positive(subject, of):
        output = output.called(f"size of {Term(of, output.attrs).the}")
    action, told = _action(subject, term, held)
    if "case" in axes(subject, term):
        case = subject.named("case").set_to(subject.setting("case", held))
        action, told = f"in {case}, {action}", [*told, "case"]
    is_index = not wording.units(output) and _is_positive(subject, of)
    if is_index and not is_relative and before is not None and np.nanmin(before) > floor:
        # A difference without units tells a reader less than its share of the baseline.
        output = Term(output.name, {**output.attrs, **_RELATIVE}, output.labels, output.at)
        told_as = by(output, change / before, wording.noise(1.0), is_relative=True)
    else:
        told_as = by(output, change, floor, is_relative)
        if before is not None and not is_relative:
            told_as += _in_context(subject, output, before, change, floor)
    clauses = [f"{action} {told_as}"]
    support: list[str] = []
    if subject.has_draws:
        clauses[0] += in_draws(subject, output, change, floor)
    elif others := [dim for dim in subject.varying if dim not in axes(subject, term)]:
        index = subject.spanning(others)
        changes, _ = _change(subject, term, {**held, **index})
        signs, is_mixed = elsewhere(subject, output, changes, floor, index)
        (clauses if is_mixed else support).extend(signs)
    tied = [n for dim in subject.grid if dim in told for n in subject.columns(dim) if n not in told]
    holding = (
        *(subject.named(name).set_to(subject.setting(name, held)) for name in tied),
        *subject.holding(held, *told),
    )
    moves = not is_nil(change, floor)
    return Finding("; ".join(clauses), holding, moves, action, "; ".join(support))


def _change(subject: Subject, term: Term, index: Mapping[str, Any]) -> tuple[Array, Array | None]:
    """An effect with the sign of the difference, and the baseline's level if the file gives it."""
    change, of = subject.values(term, index), term.attrs["effect_of"]
    if of not in subject.outputs or "statistic" in term.labels:
        return change, None
    level = subject.values(Term(of, {}, at=term.at), index)
    with np.errstate(invalid="ignore", divide="ignore"):
        if term.attrs["effect"] == "difference":
            return change, level - change
        before = level / (1 + change)
    return np.where(before < 0, -change, change), before


def _is_positive(subject: Subject, output: str) -> bool:
    """Whether the model keeps an output from being negative, when a ratio has the wrong sign."""
    least = subject.declared(output).get("at_least")
    return least is not None and float(least) >= 0


def _in_context(subject: Subject, output: Term, before: Array, change: Array, floor: float) -> str:
    """A difference as a share of the baseline, and the two levels if there are no draws."""
    if abs(quantiles(change)[1]) <= floor or not np.isfinite(change[~np.isnan(change)]).all():
        return ""
    text = ""
    if wording.scale(output) == 1 and np.nanmin(before) > floor:
        median = quantiles(change / before)[1]
        text = f", or {share(abs(median))}" if abs(median) < 10 else ""
    if subject.has_draws:
        return text
    plain = Term(output.name, {key: x for key, x in output.attrs.items() if key != "effect"})
    return f"{text}, {plain.between(before[0], before[0] + change[0])}"


def _action(subject: Subject, term: Term, held: Mapping[str, int]) -> tuple[str, list[str]]:
    """The step from the baseline to a point, and the parameters whose values it gives."""
    fixed = {"preset": subject.result.attrs.get("preset"), **subject.entry.get("fixed", {})}
    steps: dict[str, str] = {}
    for name, before in _baseline(term).items():
        after = fixed.get(name)
        if name in subject.result.coords:
            is_drawn = "sample" in subject.result.variables[name].dims
            after = None if is_drawn else subject.setting(name, held)
        if after is None:
            steps = {}
            break
        before, after = (float(x) if x == "inf" else x for x in (before, after))
        if after != before:
            steps[name] = moving(subject.named(name), before, after)
    if steps:
        return listed(steps.values()), list(steps)
    described = term.attrs.get("baseline_description")
    return f"leaving the baseline{f' ({described})' if described else ''}", []


def _away(subject: Subject, term: Term, dim: str, held: Mapping[str, int]) -> list[int]:
    """The solved positions on an axis that differ from the baseline, the farthest first."""
    index = subject.spanning([dim])
    distance = np.zeros(len(index[dim]))
    for name, before in _baseline(term).items():
        variable = subject.result.coords.variables.get(name)
        if variable is not None and variable.dims == (dim,):
            values = read(variable, index)
            if values.dtype.kind not in "biuf":
                distance += values != before
            elif before == "inf":  # a limit that is off, from which the tightest is farthest
                distance += np.arctan(np.inf) - np.arctan(values)
            else:
                distance += np.abs(values - before)
    draws = (~np.isnan(subject.values(term, {**held, **index}))).sum(-1)
    order = np.argsort(distance.round(12), kind="stable")[::-1]
    return index[dim][order[((distance > 0) & (draws > draws.max() // 2))[order]]].tolist()


def _baseline(term: Term) -> dict[str, Any]:
    return json.loads(term.attrs.get("baseline", "{}"))
