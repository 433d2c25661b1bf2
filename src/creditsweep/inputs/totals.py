"""Rows of totals and averages, known by their labels and their numbers together."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from creditsweep.inputs.sheets import Row
from creditsweep.modelling.model import Array

_WORD = r"(?:(?:grand |sub-? ?)?total[se]?|sum|gesamt|summe|(?:weighted )?(average|mean|avg))"
_OF_ALL = r"(?:\W+(?:of|all|the|cases|scenarios|shocks|rows|above|check|\d+))*"
_LABELS = {
    # `Total loss` is a scenario, and `all` one with every shock. `Retail total` sums some loans.
    "case": re.compile(rf"\W*{_WORD}{_OF_ALL}\W*|sub-? ?total\b.*"),
    "borrower": re.compile(
        rf"(?!.*other)(?:.*\W)?(?:{_WORD}|all|overall|whole|aggregate)(?:\W.*)?"
    ),
}
_ROUNDING = {"case": 0.005, "borrower": 0.025}  # by which printed figures may miss their total
_MOST = 1000  # with more such labels than this, they are the names of cases


def named_totals(rows: Sequence[Row], columns: Sequence[int], kind: str) -> dict[int, bool]:
    """The rows that are labelled as totals in these columns, and whether each is as an average."""
    label = _LABELS[kind]
    named = {
        i: bool(match[1])
        for j in columns
        for i, row in enumerate(rows)
        if j < len(row)
        and isinstance(row[j], str)
        and (match := label.fullmatch(row[j][:100].lower()))
    }
    return named if len(named) <= _MOST else {}


def true_totals(named: Mapping[int, bool], numbers: Array, visible: Array, kind: str) -> list[int]:
    """Those that sum up a group of rows, with or without the rows that are not `visible`."""
    totals: list[int] = []
    plain, order = np.ones(len(numbers), bool), sorted(named)
    for n, i in enumerate(order):
        later = plain.copy()
        later[order[n:]] = False
        following = order[n + 1] if n + 1 < len(order) else len(numbers)
        groups = [slice(max(totals, default=0), i), slice(i), slice(i, following)]
        if i == 0:  # between other rows, `average` is a middling case
            groups.append(slice(None))
        parts = (numbers[g][mask[g]] for g in groups for mask in (later, later & visible))
        if any(_sums_up(numbers[i], part, named[i], _ROUNDING[kind]) for part in parts):
            totals.append(i)
            plain[i] = False
    return totals


def _sums_up(row: Array, parts: Array, is_mean: bool, rounding: float) -> bool:
    """Whether one number is the sum or the mean, and each other one that or some average."""
    given = np.isfinite(row) & np.isfinite(parts).any(axis=0)
    if not given.any():
        return False
    row, parts = row[given], parts[:, given]
    exact = np.isclose(row, np.nansum(parts, axis=0), rounding, 0)
    if is_mean:
        columns = (np.ones(len(parts)), *np.nan_to_num(parts).T)  # each may be the weights
        weights = (np.isfinite(parts) * column[:, None] for column in columns)
        with np.errstate(all="ignore"):
            means = [np.nansum(parts * w, axis=0) / w.sum(axis=0) for w in weights]
        exact |= np.isclose(row, means, rounding, 0).any(axis=0)
    between = (np.nanmin(parts, axis=0) <= row) & (row <= np.nanmax(parts, axis=0))
    return bool((exact & (row != 0)).any() and (exact | between).all())
