"""The findings of a comparison: whether its models agree in direction, and what each says."""

import json
from collections.abc import Iterator

import numpy as np

from creditsweep.modelling.wording import listed, noise
from creditsweep.presentation.findings import effects, sweeps
from creditsweep.presentation.findings.changes import Finding
from creditsweep.presentation.findings.failures import failures
from creditsweep.presentation.statuses import tallies
from creditsweep.presentation.subject import Subject

_MEASURES = ("lending", "fragility")


def members(subject: Subject) -> dict[str, Subject]:
    """Each model's part of a comparison, as the sweep that it came from."""
    found = {}
    for name, member in subject.request["models"].items():
        axis, status = f"{name}_instrument", f"{name}_status"
        stored = [f"{name}_{measure}" for measure in _MEASURES] + [status]
        if not (present := [variable for variable in stored if variable in subject.result]):
            continue
        part = subject.result[present]
        part = part.drop_vars([other for other in part.coords if other != axis])
        part.attrs = {"sweep": json.dumps(subject.entry.get(name, {}))}
        part.attrs |= part[axis].attrs if axis in part.coords else {}
        names = {axis: member["instrument"], status: "status"}
        found[name] = Subject(part.rename({old: x for old, x in names.items() if old in part}))
    return found


def findings(subject: Subject) -> Iterator[Finding]:
    """The directions of lending and of fragility, then each model's numbers."""
    parts = members(subject)
    has_effects = any("effect_of" in array.attrs for array in subject.result.values())
    step = f"from each instrument's {'baseline or ' * has_effects}lowest setting to its highest"
    for measure in _MEASURES:
        directions: dict[str, list[str]] = {}
        for name, part in parts.items():
            if direction := _direction(part, f"{name}_{measure}"):
                directions.setdefault(direction, []).append(name)
        if directions and len(parts) > 1:
            ranked = sorted(directions.items(), key=lambda pair: -len(pair[1]))
            told = ", but ".join(f"{verb} in {listed(names)}" for verb, names in ranked)
            yield Finding(f"{step}, {measure} {told}")
    for name, part in parts.items():
        found = []
        for measure in (each for each in _MEASURES if f"{name}_{each}" in part.outputs):
            at = subject.request["models"][name][measure]["at"]
            term = part.quantity(f"{name}_{measure}").at_labels(at)
            held = effects.treated(part, term)
            found.append(sweeps.main(part, term, held) or sweeps.level(part, term, held))
        if len(found) == 2 and (step := found[0].action) and step == found[1].action:
            first, second = (each.text for each in found)
            joint = "; the same change" if ";" in first else ", and"
            found = [found[0]._replace(text=first + joint + second.removeprefix(step))]
        counts = tallies(part.result["status"]) if "status" in part.result else []
        if any(tally.name != "ok" for tally in counts):
            found.append(failures(part, counts))
        yield from (Finding(f"in {name}, {each.text}", each.held) for each in found)


def _direction(part: Subject, name: str) -> str | None:
    if name not in part.outputs:
        return None
    values = part.values(name, part.spanning(part.grid)).ravel()
    values = values[~np.isnan(values)]
    if "effect_of" in part.result[name].attrs:
        values = np.append(0, values)
    if len(values) < 2:
        return None
    if np.isclose(values[-1], values[0], rtol=0, atol=noise(values)):
        return "ends where it began"
    return "rises" if values[-1] > values[0] else "falls"
