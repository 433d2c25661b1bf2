"""The findings on an effect: what leaving the baseline does to a quantity."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.modelling.wording import noise, scale
from creditsweep.presentation.findings.changes import Finding, by, elsewhere, in_draws, moving
from creditsweep.presentation.reading import read
from creditsweep.presentation.subject import Subject
from creditsweep.presentation.summary import quantiles
from creditsweep.presentation.terms import Term, listed, share

_FURTHER = 2  # settings beside the farthest that get a finding


def axes(subject: Subject, term: Term) -> list[str]:
    """The axes along which the baseline's parameters vary."""
    variables = subject.result.coords.variables
    dims = {dim for name in _baseline(term) if name in variables for dim in variables[name].dims}
    return [dim for dim in subject.varying if dim in dims]


def treated(subject: Subject, term: Term) -> dict[str, int]:
    """The held point, moved as far from the baseline as has a result."""
    held = dict(subject.held)
    for dim in axes(subject, term):
        held[dim] = next(iter(_away(subject, term, dim, held)), held[dim])
    return held


def further(subject: Subject, term: Term, held: Mapping[str, int]) -> Iterator[Finding]:
    """The effect of smaller steps from the baseline."""
    for dim in axes(subject, term)[:1]:
        places = _away(subject, term, dim, held)
        if len(places) > 1 + _FURTHER:
            places = [places[0], places[len(places) // 2], places[-1]]
        yield from filter(None, (effect(subject, term, {**held, dim: i}) for i in places[1:]))


def effect(subject: Subject, term: Term, held: Mapping[str, int]) -> Finding | None:
    """Such as "raising the requirement from 8% to 12% lowers lending by 2.2%"."""
    change = subject.values(term, held)
    if np.isnan(change).all() or term.labels.get("statistic", "50%") not in ("50%", "mean"):
        return None
    long_name = term.attrs.get("long_name", term.attrs["effect_of"])
    output = term.called(re.sub(r"^(relative )?effect on (the )?", "", long_name))
    is_relative = term.attrs["effect"] == "relative"
    stored = term.attrs["effect_of"] in subject.outputs
    level = (
        subject.values(Term(term.attrs["effect_of"], {}, at=term.at), held) if stored else change
    )
    floor = noise(1.0 if is_relative else level)
    action, told = _action(subject, term, held)
    signs = ""
    text = f"{action} {by(output, change, floor)}"
    if is_relative and stored and (level / (1 + change) < 0).any():
        text += ", as a share of a baseline that is negative"
    elif stored and not is_relative and "statistic" not in term.labels:
        text += _in_context(subject, output, level - change, change, floor)
    if subject.has_draws:
        signs = in_draws(subject, output, change, floor)
    elif others := [dim for dim in subject.varying if dim not in axes(subject, term)]:
        index = subject.spanning(others)
        changes = subject.values(term, {**held, **index})
        signs = elsewhere(subject, output, changes, floor, index)
    return Finding(f"{text}; {signs}" if signs else text, tuple(subject.holding(held, *told)))


def _in_context(subject: Subject, output: Term, before: Array, change: Array, floor: float) -> str:
    """A difference as a share of the baseline, and the two levels if there are no draws."""
    if abs(quantiles(change)[1]) <= floor or not np.isfinite(change[~np.isnan(change)]).all():
        return ""
    text = ""
    if scale(output) == 1 and np.nanmin(before) > floor:
        median = quantiles(change / before)[1]
        text = f", or {share(abs(median))}" if abs(median) < 10 else ""
    if subject.has_draws:
        return text
    plain = Term(output.name, {key: x for key, x in output.attrs.items() if key != "effect"})
    first, last = plain.values(before[0], before[0] + change[0])
    return f"{text}, from {first} to {last}"


def _action(subject: Subject, term: Term, held: Mapping[str, int]) -> tuple[str, list[str]]:
    """The step from the baseline to a point, and the parameters whose values it gives."""
    fixed = {"preset": subject.result.attrs.get("preset"), **subject.entry.get("fixed", {})}
    steps = {}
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
            if values.dtype.kind in "biuf" and np.isfinite(float(before)):
                distance += np.abs(values - before)
            else:
                distance += values != (float(before) if before == "inf" else before)
    draws = (~np.isnan(subject.values(term, {**held, **index}))).sum(-1)
    order = np.argsort(distance.round(12), kind="stable")[::-1]
    return index[dim][order[((distance > 0) & (draws > draws.max() // 2))[order]]].tolist()


def _baseline(term: Term) -> dict[str, Any]:
    return json.loads(term.attrs.get("baseline", "{}"))
