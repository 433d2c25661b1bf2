"""The finding on points without a result: how many, why, and where."""

import numpy as np

from creditsweep.modelling.wording import listed
from creditsweep.presentation.findings.changes import Finding
from creditsweep.presentation.reading import blocks
from creditsweep.presentation.statuses import POINTS_AT_ONCE, Tally
from creditsweep.presentation.subject import Subject
from creditsweep.presentation.terms import counted, share

_MOST_REASONS = 3


def failures(subject: Subject, counts: list[Tally]) -> Finding:
    """Such as "12 of 300 points (4%) have no result", with the reasons."""
    total = sum(tally.points for tally in counts)
    if not (reasons := [tally for tally in counts if tally.name != "ok"]):
        return Finding(f"{counted(total, total, 'points')} have a result")
    failed = sum(tally.points for tally in reasons)
    if failed == total:
        text = f"none of the {total:,} points has a" if total > 1 else "the point has no"
        text += " result"
    else:
        text = f"{counted(failed, total, 'points')} ({share(failed / total)})"
        text += f" {'has' if failed == 1 else 'have'} no result"
        text += f", {'only ' * (failed > 1)}with {where}" if (where := _where(subject)) else ""
    told = [
        f"{tally.name}{f' at {tally.points:,}' * (len(reasons) > 1)}"
        + f" ({tally.meaning.rstrip('. ')})" * bool(tally.meaning)
        for tally in reasons[:_MOST_REASONS]
    ]
    if rest := sum(tally.points for tally in reasons[_MOST_REASONS:]):
        told.append(f"others at {rest:,}")
    text += f". The reason{'s are' if len(told) > 1 else ' is'} {listed(told)}"
    if failed < total and (region := subject.result.attrs.get("failure_region_description")):
        text += f". The model {region}"
    return Finding(text)


def _where(subject: Subject) -> str:
    """The stretch of an axis that holds every failure, on the axis where that says the most."""
    status = subject.result["status"].variable
    fails = {dim: np.zeros(status.sizes[dim], bool) for dim in subject.varying}
    for block in blocks(status.shape, POINTS_AT_ONCE) if fails else ():
        failed = status[block].values != 0
        for dim, found in fails.items():
            i = status.dims.index(dim)
            found[block[i]] |= failed.any(tuple(j for j in range(status.ndim) if j != i))
    stretches = []
    for dim, found in fails.items():
        axis, values = subject.named(dim), subject.result[dim].values
        if found.sum() == 1:
            where = axis.set_to(subject.setting(dim, {dim: found.argmax()}))
            stretches.append((found.mean(), where))
        elif dim != "case" and values.dtype.kind in "iuf":
            one = values[found.argmax()]
            low, high = values.min(where=found, initial=one), values.max(where=found, initial=one)
            where = f"{axis.the} from {axis.setting(low)} to {axis.setting(high)}"
            stretches.append((((low <= values) & (values <= high)).mean(), where))
    width, where = min(stretches, default=(1, ""))
    return where if width < 1 else ""
