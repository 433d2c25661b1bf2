"""The findings of a sensitivity analysis: where conclusions fail, and what drives quantities."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, zip_longest
from typing import TYPE_CHECKING

import numpy as np

from creditsweep.presentation.findings import sweeps
from creditsweep.presentation.findings.changes import Finding
from creditsweep.presentation.subject import Subject
from creditsweep.presentation.terms import Term, share

if TYPE_CHECKING:
    import xarray as xr

_NEGLIGIBLE = 0.05  # an index
_MOST_DRIVERS = 2
_AMONG_SOLVED = "among the solved draws, "


def findings(subject: Subject) -> Iterator[Finding]:
    """Conclusions and drivers in turn, and then each quantity's band."""
    conclusions = [_conclusion(one) for one in each(subject.result, "conclusion")]
    drivers = [text for one in each(subject.result, "quantity") if (text := _drivers(subject, one))]
    if drivers and drivers[0].startswith(_AMONG_SOLVED):
        drivers[0] += "; such an index can credit a parameter that only decides what solves"
    yield from map(Finding, filter(None, chain.from_iterable(zip_longest(conclusions, drivers))))
    for term in subject.headline:
        yield sweeps.level(subject, term, subject.held)


def each(result: xr.Dataset, dim: str) -> list[xr.Dataset]:
    """A result at each label of a dimension, which a slice may have cut to one or dropped."""
    if dim in result.dims:
        return [result.isel({dim: i}) for i in range(result.sizes[dim])]
    return [result] if dim in result.coords else []


def _conclusion(one: xr.Dataset) -> str | None:
    if "conclusion_share" not in one or np.isnan(holds := one["conclusion_share"].item()):
        return None
    text = f'the conclusion "{one["conclusion"].item()}" holds in '
    text += {0: "no solved draw", 1: "every solved draw"}.get(
        holds, f"{share(holds)} of solved draws"
    )
    ties = one["conclusion_tie_share"].item() if "conclusion_tie_share" in one else 0
    if ties and "conclusion_reversal_share" in one:
        reversals = one["conclusion_reversal_share"].item()
        reversed_in = share(reversals) if reversals else "none"
        text += f"; it is an exact tie in {share(ties)}, and reversed in {reversed_in}"
    if 0 < holds < 1 and "region_description" in one.coords:
        text += f". It {one['region_description'].item()}"
    return text


def _drivers(subject: Subject, one: xr.Dataset) -> str | None:
    names = [n for n in ("total_order", "solved_first_order") if n in one]
    name = next((n for n in names if one[n].notnull().any()), None)
    if not name or "parameter" not in one.dims:
        return None
    which = subject.request["quantities"][one["quantity"].item()]
    term = subject.named(which["output"], which["at"])
    indices, margins = one[name].values, one.get(f"{name}_margin")
    order = np.argsort(-indices, kind="stable")[:_MOST_DRIVERS]
    kind = "total Sobol index" if name == "total_order" else "first-order index"
    drivers = []
    for i in (i for i in order if i == order[0] or indices[i] >= _NEGLIGIBLE):
        parameter = Term("", {"long_name": str(one["parameter_description"].values[i])})
        margin = "" if margins is None else f" +/- {margins.values[i]:.2f}"
        drivers.append((parameter.brief, f"{indices[i]:.2f}{margin}"))
    (first, index), *rest = drivers
    text = f"{term.does('depends')} most on {first} ({kind} {index})"
    text += "".join(f", then on {other} ({index})" for other, index in rest)
    if indices[order[0]] < _NEGLIGIBLE:
        text = f"{term.does('has')} no {kind} as high as {_NEGLIGIBLE}"
    return text if name == "total_order" else _AMONG_SOLVED + text
