"""The sentences that say how a quantity changes along an axis, with or without draws."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from creditsweep.modelling import wording
from creditsweep.modelling.model import Array
from creditsweep.modelling.wording import is_constant, listed, noise, units
from creditsweep.presentation.subject import Subject
from creditsweep.presentation.summary import quantiles
from creditsweep.presentation.terms import Term, counted

_CHANGE = "change in "
_NOTABLE = 0.02  # the share of its range by which a curve must overshoot to have a peak


class Finding(NamedTuple):
    """A sentence without its full stop, and where it holds the other axes."""

    text: str
    held: tuple[str, ...] = ()
    moves: bool = True
    action: str = ""  # how the text begins, if that is a step which another finding may share
    support: str = ""  # a further clause, for which only the first finding has room


def along(subject: Subject, term: Term, dim: str, held: Mapping[str, int]) -> Finding | None:
    """How a quantity moves along an axis, if it does."""
    index = subject.spanning([dim])
    values = subject.values(term, {**held, **index})
    draws = (~np.isnan(values)).sum(-1)
    known = draws > draws.max() // 2
    places, values = index[dim][known], values[known]
    if len(places) < 2 or not _moves(values):
        return None
    axis, settings = subject.named(dim), subject.settings(dim, places)
    is_ordered = settings.dtype.kind in "biuf" and dim != "case"
    holding = tuple(subject.holding(held, dim))
    if not is_ordered and len(places) > 2:
        return Finding(_extremes(subject, term, axis, settings, values), holding)
    first, last = ({**held, dim: places[i]} for i in (0, -1))
    names = [dim, *(subject.columns(dim) if is_ordered else ())]
    action = listed(
        moving(subject.named(n), subject.setting(n, first), subject.setting(n, last)) for n in names
    )
    if is_ordered and not known[[0, -1]].all():
        action += (
            f" (the range {'in which most draws have' if subject.has_draws else 'with'} a value)"
        )
    floor = noise(values)
    support: list[str] = []
    if subject.has_draws:
        with np.errstate(invalid="ignore"):
            change = np.where(values[-1] == values[0], 0, values[-1] - values[0])
        if np.isnan(change).all():
            return None
        clauses = [f"{action} {by(term, change, floor)}{in_draws(subject, term, change, floor)}"]
    else:
        clauses = [f"{action} {_from_to(term, values[0, 0], values[-1, 0], floor)}"]
        clauses += _turns(term, axis, settings, values[:, 0], floor)
        support += _flat_ends(term, axis, settings, values[:, 0], floor)
    if not subject.has_draws and (others := [other for other in subject.varying if other != dim]):
        index = subject.spanning(others)
        before, after = (subject.values(term, {**end, **index}) for end in (first, last))
        with np.errstate(invalid="ignore"):
            change = np.where(after == before, 0, after - before)
        signs, is_mixed = elsewhere(subject, term, change, noise(before, after), index)
        (clauses if is_mixed else support).extend(signs)
    return Finding("; ".join(clauses), holding, action=action, support=next(iter(support), ""))


def moving(parameter: Term, before: float | str, after: float | str) -> str:
    """Such as "raising the capital requirement from 8% to 12%"."""
    if isinstance(before, str) or isinstance(after, str) or parameter.name == "case":
        return f"moving from {parameter.set_to(before)} to {parameter.set_to(after)}"
    verb = "switching" if parameter.is_switch else "raising" if after > before else "lowering"
    verb = "taking" if parameter.words.startswith(("rise ", "change ", "cut ")) else verb
    return f"{verb} {parameter.the} from {parameter.setting(before)} to {parameter.setting(after)}"


def by(term: Term, change: Array, floor: float, is_relative: bool = False) -> str:
    """Such as "lowers lending by 2.2% (5% to 95%: 1.3% to 3.0%)": a median, and any band."""
    low, median, high = (x if abs(x) > floor else 0 for x in quantiles(change))
    if is_nil(change, floor):
        return f"leaves {term.the} unchanged"
    is_signed = low < 0 < high or not median
    verb = "changes" if is_signed else "raises" if median > 0 else "lowers"
    ends = (low, high) if is_signed else sorted((abs(low), abs(high)))
    median = median if is_signed else abs(median)
    if is_constant(change):
        return f"{verb} {term.the} by {term.value(median, change=not is_relative)}"
    # A band is given to a tenth or so of its width, and its median likewise.
    width = max(high - low, noise(median, low, high))
    size, first, last = (
        term.rounded(x, width / 3, change=not is_relative, sign=is_signed) for x in (median, *ends)
    )
    return f"{verb} {term.the} by {size} {_band(first, last, units(term, not is_relative))}"


def typical(term: Term, draws: Array, others: Array | None = None) -> str:
    """A value, or the median and the band of some draws, in digits that tell it from others."""
    apart = () if others is None else (np.nanmin(others), np.nanmax(others))
    low, median, high, *_ = term.values(*quantiles(draws), *apart)
    return median if is_constant(draws) else f"{median} {_band(low, high, units(term))}"


def in_draws(subject: Subject, term: Term, change: Array, floor: float) -> str:
    """The end of a sentence, such as "; it falls in all 128 draws"."""
    if is_nil(change, floor):
        return f" in {all_draws(subject, change)}"
    return f"; {_signs(term, change, floor, 'in', _draws(subject, change))}"


def is_nil(change: Array, floor: float) -> bool:
    """Whether no change is more than rounding."""
    return not (np.abs(change) > floor).any()


def all_draws(subject: Subject, draws: Array) -> str:
    """Such as "all 120 solved draws"."""
    count = int((~np.isnan(draws)).sum())
    return counted(count, count, _draws(subject, draws))


def first_draws(subject: Subject, values: Array) -> str:
    """The end of a sentence that rests on only some of the draws."""
    is_cut = values.shape[-1] < subject.result.sizes.get("sample", 1)
    return f", in the first {values.shape[-1]:,} draws" if is_cut else ""


def _draws(subject: Subject, draws: Array) -> str:
    """What to call the draws that have a value."""
    checked = "checked " * (draws.size < subject.result.sizes["sample"])
    return f"{checked}{'solved ' * bool(np.isnan(draws).any())}draws"


def elsewhere(
    subject: Subject, term: Term, change: Array, floor: float, index: Mapping[str, Array]
) -> tuple[list[str], bool]:
    """Any clause such as "it falls at all 33 settings of the other axes", and if signs differ."""
    if (~np.isnan(change)).sum() < 2:
        return [], False
    which = "checked " if subject.is_thinned(index) else "solved " * bool(np.isnan(change).any())
    axes = "axes" if len(index) > 1 else "axis"
    clause = _signs(term, change, floor, "at", f"{which}settings of the other {axes}")
    return [clause], bool((change > floor).any() and (change < -floor).any())


def _signs(term: Term, change: Array, floor: float, preposition: str, noun: str) -> str:
    total = int((~np.isnan(change)).sum())
    counts = {"falls": int((change < -floor).sum()), "rises": int((change > floor).sum())}
    counts["stays the same"] = total - sum(counts.values())
    (verb, count), *rest = sorted(counts.items(), key=lambda pair: -pair[1])
    first = f"{term.it(verb)} {preposition} {counted(count, total, noun)}"
    others = [f"{term.it(v).split(' ', 1)[1]} {preposition} {n:,}" for v, n in rest if n]
    return listed([first, *others])


def _band(low: str, high: str, unit: str) -> str:
    """A band, whose units the median before it has given unless they are a sign."""
    ends = (end if unit == "%" else end.split(" ")[0] for end in (low, high))
    return f"(5% to 95%: {' to '.join(ends)})"


def _moves(values: Array) -> bool:
    """Whether any draw differs between the settings of an axis."""
    return bool((np.fmax.reduce(values) > np.fmin.reduce(values) + noise(values)).any())


def _from_to(term: Term, before: float, after: float, floor: float) -> str:
    if before - floor <= after <= before + floor:
        return f"leaves {term.the} at {term.value(before if abs(before) > floor else 0)}"
    verb, name = "raises" if after > before else "lowers", wording.name(term)
    if name.startswith(_CHANGE) and abs(before) <= floor:
        return f"{verb} {term.called(name.removeprefix(_CHANGE)).the} by {term.value(abs(after))}"
    return f"{verb} {term.the} {term.between(before, after)}"


def _turns(term: Term, axis: Term, settings: Array, curve: Array, floor: float) -> Iterator[str]:
    """A peak or a trough that lies beyond both ends of a curve."""
    ends, finite = curve[[0, -1]], curve[np.isfinite(curve)]
    margin = max(_NOTABLE * np.ptp(finite) if finite.size else 0, floor)
    for verb, i in (("peaks at", curve.argmax()), ("dips to", curve.argmin())):
        if not ends.min() - margin <= curve[i] <= ends.max() + margin:
            value = term.values(curve[i], *ends)[0]
            yield f"on the way {term.it(verb)} {value} (at {axis.setting(settings[i])})"


def _flat_ends(
    term: Term, axis: Term, settings: Array, curve: Array, floor: float
) -> Iterator[str]:
    for word, step in (("up to", 1), ("from", -1)):
        flat = np.isclose(curve[::step], curve[::step][0], rtol=0, atol=floor).argmin()
        if flat > 1:
            edge = axis.setting(settings[::step][flat - 1])
            yield f"{term.it('is')} flat {word} a setting of {edge}"


def _extremes(subject: Subject, term: Term, axis: Term, labels: Array, values: Array) -> str:
    """Where a quantity is lowest and highest among labels that have no order."""
    medians = quantiles(values)[1]
    places = [medians.argmin(), medians.argmax()]
    shown = term.values(*medians[places])
    low, high = (
        f"{typical(term, values[i]) if subject.has_draws else text} in "
        + axis.set_to(labels[[i]].tolist()[0])
        for i, text in zip(places, shown, strict=True)
    )
    among = counted(len(labels), subject.result.sizes[axis.name], f"{axis.name}s")
    return (
        f"across {among}, {term.does('ranges')} from {low} to {high}{first_draws(subject, values)}"
    )
