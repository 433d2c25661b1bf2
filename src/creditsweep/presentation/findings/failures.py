"""The finding on points without a result: how many, why, and where."""

import numpy as np

from creditsweep.modelling.wording import LONG_AXIS, listed
from creditsweep.presentation.findings.changes import Finding
from creditsweep.presentation.reading import blocks
from creditsweep.presentation.statuses import POINTS_AT_ONCE, Tally
from creditsweep.presentation.subject import Subject
from creditsweep.presentation.terms import counted, share

_MOST_REASONS, _MOST_AXES = 3, 2


def failures(subject: Subject, counts: list[Tally]) -> Finding:
    """Such as "12 of 300 points (4%) have no result", with the reasons."""
    total = sum(tally.points for tally in counts)
    reasons = [tally for tally in counts if tally.name != "ok"]
    failed = sum(tally.points for tally in reasons)
    if failed == total:
        text = f"none of the {total:,} points has a" if total > 1 else "the point has no"
        text += " result"
    else:
        text = f"{counted(failed, total, 'points')} ({share(failed / total)})"
        text += f" {'has' if failed == 1 else 'have'} no result"
        text += f", {'all ' * (failed > 1)}with {where}" if (where := _where(subject)) else ""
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
    """The stretches that hold every failure, on the axes where that says the most."""
    status = subject.result["status"].variable
    fails = {dim: np.zeros(status.sizes[dim], bool) for dim in subject.varying}
    for block in blocks(status.shape, POINTS_AT_ONCE) if fails else ():
        failed = status[block].values != 0
        for dim, found in fails.items():
            i = status.dims.index(dim)
            found[block[i]] |= failed.any(tuple(j for j in range(status.ndim) if j != i))
    stretches = []
    for dim, found in fails.items():
        axis, along = subject.named(dim), subject.result[dim]
        if found.sum() == 1:
            where = axis.set_to(subject.setting(dim, {dim: found.argmax()}))
            stretches.append((found.mean(), where))
        elif dim != "case" and along.dtype.kind in "iuf":
            order = np.argsort(along.values) if along.size <= LONG_AXIS else range(along.size)
            ordered = found if isinstance(order, range) else found[order]
            first, last = ordered.argmax(), along.size - 1 - ordered[::-1].argmax()
            low, high = sorted(subject.setting(dim, {dim: order[i]}) for i in (first, last))
            where = f"{axis.the} from {axis.setting(low)} to {axis.setting(high)}"
            stretches.append(((last + 1 - first) / along.size, where))
    narrow = [where for width, where in sorted(stretches)[:_MOST_AXES] if width < 1]
    return listed(narrow) if narrow else ""
