"""The findings of a comparison: whether its models agree in direction, and what each says."""

from collections.abc import Iterator

import numpy as np

from creditsweep.modelling.wording import listed, noise
from creditsweep.presentation.findings import sweeps
from creditsweep.presentation.findings.changes import Finding, along
from creditsweep.presentation.findings.failures import failures
from creditsweep.presentation.statuses import tallies
from creditsweep.presentation.subject import Subject

_MEASURES = ("lending", "fragility")


def members(subject: Subject) -> dict[str, Subject]:
    """Each model's part of a comparison, as a sweep of its own."""
    found = {}
    for name in subject.request["models"]:
        stored = [f"{name}_{end}" for end in (*_MEASURES, "status")]
        if present := [variable for variable in stored if variable in subject.result]:
            part = subject.result[present].drop_attrs(deep=False)
            part = part.drop_vars([c for c in part.coords if c != f"{name}_instrument"])
            found[name] = Subject(part.rename({stored[-1]: "status"} if stored[-1] in part else {}))
    return found


def findings(subject: Subject) -> Iterator[Finding]:
    """The directions of lending and of fragility, then each model's numbers."""
    parts = members(subject)
    for measure in _MEASURES:
        directions: dict[str, list[str]] = {}
        for name, part in parts.items():
            if direction := _direction(part, f"{name}_{measure}"):
                directions.setdefault(direction, []).append(name)
        if directions and len(parts) > 1:
            ranked = sorted(directions.items(), key=lambda pair: -len(pair[1]))
            told = ", but ".join(f"{verb} in {listed(names)}" for verb, names in ranked)
            yield Finding(f"from each instrument's lowest setting to its highest, {measure} {told}")
    for name, part in parts.items():
        found = []
        for measure in (each for each in _MEASURES if f"{name}_{each}" in part.outputs):
            at = subject.request["models"][name][measure]["at"]
            term = part.quantity(f"{name}_{measure}").at_labels(at)
            lines = (along(part, term, dim, part.held) for dim in part.varying)
            found.append(next(lines, None) or sweeps.level(part, term, part.held))
        counts = tallies(part.result["status"]) if "status" in part.result else []
        if any(tally.name != "ok" for tally in counts):
            found.append(failures(part, counts))
        yield from (Finding(f"in {name}, {text}", held) for text, held, _ in found)


def _direction(part: Subject, name: str) -> str | None:
    if name not in part.outputs or not part.varying:
        return None
    values = part.values(name, part.spanning(part.grid)).ravel()
    if len(values := values[~np.isnan(values)]) < 2:
        return None
    if np.isclose(values[-1], values[0], rtol=0, atol=noise(values)):
        return "ends where it began"
    return "rises" if values[-1] > values[0] else "falls"
