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
_SHORT = 50  # characters of a step that the second finding names again, so as to stand alone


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
    if failed:
        place = 0 if 2 * failed > total else len(found)
        found.insert(place, failures(subject, counts))
    return _written(list(dict.fromkeys(found))) or ["This result has no numbers to describe."]


def _written(found: list[Finding]) -> list[str]:
    """Each finding with where it holds the axes. What the one before has said is not repeated."""
    sentences: list[str] = []
    last = Finding("")
    for finding in found:
        text, held, _, action, support = finding
        if support and not sentences:
            text += f"; {support}"
        new = [each for each in held if each not in last.held or len(held) == 1]
        is_worth_repeating = len(sentences) == 1 and len(action) <= _SHORT and not held
        if action and (action, held) == (last.action, last.held) and not is_worth_repeating:
            text = "the same change" + text.removeprefix(action)
        elif len(new) < len(held):
            rest = (
                f"Held fixed: {', '.join(new)}, and the rest" if new else "The other axes are held"
            )
            text += f". {rest} as before"
        elif held:
            text += f". Held fixed: {listed(held)}"
        sentences.append(f"{capitalised(text)}.")
        last = finding
    return sentences
