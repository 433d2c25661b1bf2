"""What a result shows, in sentences."""

from __future__ import annotations

from typing import TYPE_CHECKING

from creditsweep.modelling.wording import capitalised, listed
from creditsweep.presentation.findings import (
    calibrations,
    comparisons,
    policies,
    sensitivities,
    sweeps,
)
from creditsweep.presentation.findings.changes import Finding
from creditsweep.presentation.findings.failures import failures
from creditsweep.presentation.statuses import tallies
from creditsweep.presentation.subject import Subject

if TYPE_CHECKING:
    import xarray as xr

_KINDS = {
    "optimal_policy": policies.findings,
    "sensitivity": sensitivities.findings,
    "calibration": calibrations.findings,
    "comparison": comparisons.findings,
}
_MANY_FAILURES = 0.1  # the share of points past which the failures come third, not last


def findings(result: xr.Dataset) -> list[str]:
    """What a result shows, as sentences with numbers and units, the most important first.

    `result` is a sweep or an analysis of any model, or a slice of one. Nothing is solved.
    """
    subject = Subject(result)
    counts = tallies(subject.result["status"]) if "status" in subject.result else []
    total = sum(tally.points for tally in counts)
    failed = sum(tally.points for tally in counts if tally.name != "ok")
    found = []
    if not counts or failed < total:
        found = list(_KINDS.get(subject.kind, sweeps.findings)(subject))
        found = found or list(sweeps.findings(subject))
    if failed or total > 1:
        place = 2 if failed > _MANY_FAILURES * total else len(found)
        found.insert(place, failures(subject, counts))
    return _written(list(dict.fromkeys(found))) or ["This result has no numbers to describe."]


def _written(found: list[Finding]) -> list[str]:
    """Each finding with where it holds the axes. A long list is not repeated."""
    sentences: list[str] = []
    before: tuple[str, ...] = ()
    for text, held, _ in found:
        if len(held) > 1 and held == before:
            text += ". The other axes are held as before"
        elif held:
            text, before = f"{text}. Held fixed: {listed(held)}", held
        sentences.append(f"{capitalised(text)}.")
    return sentences
