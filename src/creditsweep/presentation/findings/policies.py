"""The findings of a policy search: the best setting, a frontier or a threshold."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from creditsweep.modelling import wording
from creditsweep.modelling.wording import listed
from creditsweep.presentation.findings import sweeps
from creditsweep.presentation.findings.changes import Finding, all_draws, along, typical
from creditsweep.presentation.subject import Subject
from creditsweep.presentation.terms import Term, counted

_LIMITS = 3  # of a frontier, at which the best setting is given
_ENDS = {-1: "the bottom", 1: "the top"}


def findings(subject: Subject) -> Iterator[Finding]:
    """The answer at the held point, or along a frontier, then how the axes move it."""
    request, held = subject.request, subject.held
    if not {"objective", *request["instruments"]} <= set(subject.outputs):
        return
    instruments = [subject.quantity(name) for name in request["instruments"]]
    goal = subject.named(request["objective"]["output"], request["objective"]["at"])
    if goal.name in request["instruments"]:
        objective = subject.quantity(goal.name)
    else:
        objective = subject.quantity("objective")
        if "long_name" not in goal.attrs:  # an output that is not stored
            words = wording.name(objective).removesuffix(", at the optimum")
            goal = Term(goal.name, {**goal.attrs, **objective.attrs}).called(words)
            goal = goal.at_labels(request["objective"]["at"])
        best = "highest" if request["goal"] == "maximise" else "lowest"
        objective = objective.called(f"the {best} attainable {goal.words}")
    frontier = ["limit"] if request.get("frontier") and "limit" in subject.varying else []
    if frontier:
        index = subject.spanning(frontier)
        solved = index["limit"][~np.isnan(subject.values(objective, {**held, **index})).all(-1)]
        places = [{**held, "limit": i} for i in solved[wording.spread(len(solved), _LIMITS)]]
        if goal.name in request["instruments"] and len(instruments) == 1:
            yield from _thresholds(subject, goal, instruments, places)
        else:
            if len(solved) > 1:
                line = along(subject, objective, "limit", held)
                yield line or sweeps.level(subject, objective, held)
            for i, place in enumerate(places[:: max(len(places) - 1, 1)]):
                yield from _best(subject, goal, instruments, place, is_again=bool(i))
    else:
        yield from _best(subject, goal, instruments, held)
    for term in {term.name: term for term in (*instruments, objective)}.values():
        lines = (along(subject, term, dim, held) for dim in subject.varying if dim not in frontier)
        if finding := next(filter(None, lines), None):
            yield finding
        elif subject.varying != frontier:
            yield sweeps.level(subject, term, held)
    yield from sweeps.driver(subject, instruments[0], held)
    if subject.varying or subject.has_draws:
        for term in instruments:
            yield from _on_bounds(subject, term)


def _thresholds(
    subject: Subject, goal: Term, instruments: list[Term], places: list[dict[str, int]]
) -> Iterator[Finding]:
    """A threshold at a few limits, in one sentence."""
    rest = [
        f"for {_level(subject, place)} it is {_setting(subject, instruments[0], place)}"
        for place in places[1:]
    ]
    for first in _best(subject, goal, instruments, places[0]) if places else ():
        yield first._replace(text=f"{first.text}; {listed(rest)}") if rest else first


def _best(
    subject: Subject,
    goal: Term,
    instruments: list[Term],
    held: Mapping[str, int],
    is_again: bool = False,
) -> Iterator[Finding]:
    """The search's answer at one point, which may follow that at another limit of a frontier."""
    request = subject.request
    if np.isnan(best := subject.values(subject.quantity("objective"), held)).all():
        return
    limits = [
        f"{subject.named(each['output'], each['at']).does('is')} {relation.replace('_', ' ')} "
        + _limit(subject, each, limit, held)
        for each in request["constraints"]
        for relation, limit in each["limits"].items()
    ]
    settings = {t.name: (_parameter(t), _setting(subject, t, held)) for t in instruments}
    if goal.name in settings:
        parameter, setting = settings.pop(goal.name)
        extreme = "largest" if request["goal"] == "maximise" else "smallest"
        condition = f"at which {listed(limits)}" if limits else "that solves"
        text = f"the {extreme} {parameter.words} {condition} is {setting}"
        rest = [f"{parameter.the} at {setting}" for parameter, setting in settings.values()]
        text += f", with {listed(rest)}" if rest else ""
    else:
        objective = subject.quantity("objective")
        others = subject.values(objective, subject.spanning(subject.grid))
        steps = listed(f"{parameter.the} to {setting}" for parameter, setting in settings.values())
        keeping = f" while {listed(limits)}" if limits else ""
        aim = f"to {request['goal']} {goal.the}{keeping}"
        aim = f"for a limit of {_level(subject, held)}" if is_again else aim
        text = f"{aim}, set {steps}, which gives {typical(objective, best, others)}"
    if subject.has_draws:
        text += f", across {all_draws(subject, best)}"
    yield Finding(text, tuple(subject.holding(held, *["limit"] * bool(request.get("frontier")))))


def _parameter(instrument: Term) -> Term:
    """An instrument without the "optimal" or "smallest" that its name begins with."""
    return instrument.called(wording.name(instrument).split(" ", 1)[-1])


def _limit(
    subject: Subject, constraint: Mapping[str, Any], limit: Any, held: Mapping[str, int]
) -> str:
    if not isinstance(limit, dict):
        return subject.named(constraint["output"], constraint["at"]).setting(float(limit))
    if subject.request.get("frontier") and limit["output"] == "limit":
        return _level(subject, held) if "limit" in subject.result.coords else "its limit"
    return subject.named(limit["output"], limit["at"]).the


def _level(subject: Subject, held: Mapping[str, int]) -> str:
    return subject.named("limit").setting(subject.setting("limit", held))


def _setting(subject: Subject, instrument: Term, held: Mapping[str, int]) -> str:
    text = typical(instrument, subject.values(instrument, held))
    if (flag := f"{instrument.name}_bound") in subject.outputs and not subject.has_draws:
        end = _ENDS.get(subject.values(subject.quantity(flag), held).item())
        text += f" ({end} of the searched range)" if end else ""
    return text


def _on_bounds(subject: Subject, instrument: Term) -> Iterator[Finding]:
    if (flag := f"{instrument.name}_bound") not in subject.outputs:
        return
    flags = subject.values(subject.quantity(flag), index := subject.spanning(subject.grid))
    total = int((~np.isnan(flags)).sum())
    noun = "checked points" if subject.is_thinned(index) else "solved points"
    for side, end in _ENDS.items():
        if count := int((flags == side).sum()):
            where = counted(count, total, noun)
            yield Finding(f"{instrument.does('is')} at {end} of the searched range at {where}")
