"""The findings of a sweep: what its axes do to its main quantities."""

from collections.abc import Iterator, Mapping
from itertools import chain, islice

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.modelling.wording import is_constant
from creditsweep.presentation.findings import effects
from creditsweep.presentation.findings.changes import (
    Finding,
    all_draws,
    along,
    first_draws,
    typical,
)
from creditsweep.presentation.reading import read
from creditsweep.presentation.subject import Subject
from creditsweep.presentation.summary import quantiles
from creditsweep.presentation.terms import Term, counted

_MOST = 5  # findings, beside that on the points without a result
_RANKED_DRAWS = 20_000
_DRAWS_BY_TYPE = 1024
_FEWEST_DRAWS = 16  # for a correlation


def findings(subject: Subject) -> Iterator[Finding]:
    """The main quantities, those that move first, with a little more on the first of them."""
    if not (terms := subject.headline):
        return
    held = effects.treated(subject, terms[0])
    moved, still = [], []
    for term in terms:
        finding = main(subject, term, held)
        if finding and finding.moves:
            moved.append((term, finding))
        else:
            still.append(finding or level(subject, term, held))
    first = moved[0][0] if moved else terms[0]
    found = [finding for _, finding in moved] + still
    more = chain(
        effects.further(subject, first, held) if moved else (),
        driver(subject, first, held),
        _other_axis(subject, first, held, found) if moved else (),
    )
    chosen = [*found[:2], *islice(more, _MOST - 2), *found[2:]][:_MOST]
    steps = [finding.action or finding for finding in chosen]
    chosen.sort(key=lambda finding: steps.index(finding.action or finding))
    yield from [*chosen[:2], *_by_borrower(subject, held), *chosen[2:]][:_MOST]


def leading(subject: Subject) -> tuple[Term, str | None, dict[str, int]]:
    """The first main quantity that moves, the axis along which it does, and the held point."""
    terms, dims = subject.headline, subject.varying
    held = effects.treated(subject, terms[0])
    if subject.request.get("frontier") and "limit" in dims and "objective" in subject.outputs:
        return subject.quantity("objective"), "limit", held
    dims = list(dict.fromkeys([*effects.axes(subject, terms[0]), *dims]))
    moving = ((term, dim) for term in terms for dim in dims if along(subject, term, dim, held))
    others = chain(dims, _correlations(subject, terms[0], held), subject.columns("sample"))
    return *next(moving, (terms[0], next(others, None))), held


def main(subject: Subject, term: Term, held: Mapping[str, int]) -> Finding | None:
    """A quantity's effect, or else its change along the first axis that moves it."""
    effect = effects.effect(subject, term, held) if "effect_of" in term.attrs else None
    if effect and effect.moves:
        return effect
    steps = (found for found in effects.further(subject, term, held) if found.moves)
    lines = (along(subject, term, dim, held) for dim in subject.varying)
    return next(filter(None, chain(steps, lines)), effect)


def _other_axis(
    subject: Subject, term: Term, held: Mapping[str, int], told: list[Finding]
) -> Iterator[Finding]:
    """What the further axis that moves a quantity most does to it."""

    def reach(dim: str) -> float:
        medians = quantiles(subject.values(term, {**held, **subject.spanning([dim])}))[1]
        return np.ptp(finite) if (finite := medians[np.isfinite(medians)]).size else 0

    dims = [dim for dim in subject.varying if dim not in effects.axes(subject, term)]
    lines = (along(subject, term, dim, held) for dim in sorted(dims, key=reach, reverse=True))
    return islice((line for line in lines if line and line not in told), 1)


def level(subject: Subject, term: Term, held: Mapping[str, int]) -> Finding:
    """A quantity at the held point, or everywhere if that is all there is to say."""
    if subject.varying and (finding := _overall(subject, term)):
        return finding
    draws, holding = subject.values(term, held), tuple(subject.holding(held))
    if np.isnan(draws).all():
        return Finding(f"{term.does('has')} no value", holding)
    if not subject.has_draws:
        return Finding(f"{term.does('is')} {typical(term, draws)}", holding)
    text = f"across {all_draws(subject, draws)}, {term.does('is')} {typical(term, draws)}"
    return Finding(text, holding)


def _overall(subject: Subject, term: Term) -> Finding | None:
    """A quantity's range over all the axes. With draws, only if it is constant."""
    index = subject.spanning(subject.grid)
    values = subject.values(term, index)
    known, holding = values[~np.isnan(values)], subject.holding(subject.held, *subject.varying)
    which = "checked " if subject.is_thinned(index) else "solved " * (known.size < values.size)
    if not known.size:
        return Finding(f"{term.does('has')} no value at any {which}point", tuple(holding))
    points = counted(known.size, known.size, f"{which}points")
    if is_constant(known):
        return Finding(f"{term.does('is')} {typical(term, known[:1])} at {points}", tuple(holding))
    text = f"over {points}, {term.does('ranges')} {term.between(known.min(), known.max())}"
    return None if subject.has_draws else Finding(text, tuple(holding))


def driver(subject: Subject, term: Term, held: Mapping[str, int]) -> Iterator[Finding]:
    """The drawn parameters with which a quantity moves most closely."""
    if found := _correlations(subject, term, held):
        name, correlation = next(iter(found.items()))
        closely = "most closely " * (len(subject.columns("sample")) > 1)
        text = f"across the draws, {term.does('moves')} {closely}with {subject.named(name).brief}"
        text += f" (rank correlation {correlation:+.2f})"
        yield Finding(text, tuple(subject.holding(held)))


def _correlations(subject: Subject, term: Term, held: Mapping[str, int]) -> dict[str, float]:
    """A quantity's rank correlations with the drawn parameters, from the strongest to chance."""
    if not subject.has_draws:
        return {}
    index = {"sample": subject.positions("sample", _RANKED_DRAWS)}
    draws = subject.values(term, {**held, **index})
    known = ~np.isnan(draws)
    if known.sum() < _FEWEST_DRAWS or is_constant(draws):
        return {}
    ranks, found = _ranks(draws[known]), {}
    for name in subject.columns("sample"):
        if not is_constant(drawn := read(subject.result.variables[name], index)[known]):
            found[name] = np.corrcoef(ranks, _ranks(drawn))[0, 1]
    chance = 3 / np.sqrt(known.sum())  # three standard errors of a correlation that is nil
    ranked = sorted(found.items(), key=lambda pair: -abs(pair[1]))
    return {name: correlation for name, correlation in ranked if abs(correlation) > chance}


def _ranks(values: Array) -> Array:
    """Ranks, with their mean for a tie."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (counts.cumsum() - counts / 2)[places]


def _by_borrower(subject: Subject, held: Mapping[str, int]) -> Iterator[Finding]:
    """Which borrower types are at the two extremes."""
    names = [name for name in subject.outputs if "borrower" in subject.result.variables[name].dims]
    if not names or "borrower" in subject.axes:
        return
    # A change compares across types, where a level only shows their sizes.
    attrs = {name: subject.result.variables[name].attrs for name in names}
    name = max(
        names, key=lambda n: ("change" in attrs[n].get("long_name", ""), "effect" in attrs[n])
    )
    types = subject.result["borrower"].values
    term = subject.quantity(name)
    term = Term(
        name, term.attrs, {d: x for d, x in term.labels.items() if d != "borrower"}, term.at
    )
    draws = {"sample": np.arange(min(subject.result.sizes.get("sample", 1), _DRAWS_BY_TYPE))}
    values = subject.values(term, {**held, "borrower": np.arange(len(types)), **draws})
    medians = quantiles(values)[1]
    if not is_constant(medians):
        ends = [np.nanargmin(medians), np.nanargmax(medians)]
        low, high = (f'{typical(term, values[i])} for "{types[i]}"' for i in ends)
        text = f"by borrower type, {term.does('ranges')} from {low} to {high}"
        yield Finding(text + first_draws(subject, values), tuple(subject.holding(held)))
