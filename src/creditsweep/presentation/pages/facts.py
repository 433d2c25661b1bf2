"""The plain tables of a page: estimates, indices, single values, and what was solved."""

import json
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from creditsweep.modelling.wording import capitalised, listed
from creditsweep.presentation.findings.calibrations import cautions, described
from creditsweep.presentation.findings.comparisons import members
from creditsweep.presentation.findings.sensitivities import each
from creditsweep.presentation.reading import read
from creditsweep.presentation.statuses import tallies
from creditsweep.presentation.subject import Subject
from creditsweep.presentation.terms import Term

_DIGITS = 5
_LISTED = 6  # values of an axis that are given one by one
_SEEN = 100_000  # values from which a range is read
_ENTRY_CHARACTERS = 50_000
_INDICES = {
    "first_order": "First order",
    "total_order": "Total",
    "solved_first_order": "First order, among solved draws",
}


class Table(NamedTuple):
    """Cells of text under a title."""

    title: str
    header: list[str]
    rows: list[list[str]]


def parts(subject: Subject) -> dict[str, Subject]:
    """The models of a comparison by name, or else the result under no name."""
    return members(subject) if subject.kind == "comparison" else {"": subject}


def tables(subject: Subject) -> list[Table]:
    """The numbers that the explorer does not draw."""
    make = {"calibration": _fit, "sensitivity": _indices}.get(subject.kind, _single_values)
    return [_without_blank_columns(table) for table in make(subject) if table.rows]


def solved(name: str, subject: Subject) -> dict[str, Any]:
    """Where a result comes from, what varies in it, what does not, and its points by status."""
    result = subject.result
    varied = [[_named(subject.named(dim)), _values(subject, dim)] for dim in subject.axes]
    columns = [column for dim in subject.axes for column in subject.columns(dim)]
    varied += [[_named(subject.named(column)), _values(subject, column)] for column in columns]
    searched = {*subject.request.get("free", ()), *subject.request.get("instruments", ())}
    given = dict(subject.entry.get("fixed", {}))
    for borrower, own in subject.entry.get("borrowers", {}).items():
        given |= {f"{parameter} of {borrower}": x for parameter, x in own.items()}
    fixed = [
        [_named(subject.named(parameter)), subject.named(parameter).setting(x)]
        for parameter, x in given.items()
        if parameter not in searched and x is not None
    ]
    baselines = (x.attrs.get("baseline_description") for x in result.data_vars.variables.values())
    counts = tallies(result["status"]) if "status" in result else []
    return {
        "name": name,
        "source": result.attrs,
        "baseline": next(filter(None, baselines), ""),
        "sliced": listed(cut) if (cut := subject.holding({}, *subject.grid)) else "",
        "varied": Table("What varies", ["Axis or parameter", "Values"], varied),
        "fixed": Table("", ["Parameter", "Value"], fixed),
        "statuses": Table(
            "Points by status",
            ["Status", "Points", "Meaning"],
            [[tally.name, f"{tally.points:,}", tally.meaning] for tally in counts],
        ),
    }


def entry(subject: Subject) -> str:
    """The entry with every default filled in, unless that is too long to read."""
    given = {"sweep": subject.entry, "request": subject.request}
    text = json.dumps({key: x for key, x in given.items() if x}, indent=2, ensure_ascii=False)
    return text if subject.entry and len(text) <= _ENTRY_CHARACTERS else ""


def _named(term: Term) -> str:
    return (
        f"{capitalised(term.words)} [{term.name}]"
        if term.words != term.name
        else capitalised(term.name)
    )


def _values(subject: Subject, name: str) -> str:
    term, array = subject.named(name), subject.result[name]
    if name == "sample":
        return f"{array.size:,} draws"
    dim = str(array.dims[0])
    if dim == "sample" and isinstance(
        ends := subject.entry.get("sample", {}).get("ranges", {}).get(name), list
    ):
        return f"uniform, from {' to '.join(map(term.setting, ends))}"
    values = read(array.variable, {dim: subject.positions(dim, _SEEN)})
    if array.size <= _LISTED:
        return ", ".join(map(term.setting, values.tolist()))
    if values.dtype.kind not in "biuf":
        return f"{array.size:,} labels"
    if prior := array.attrs.get("prior"):
        return prior
    ends = f"from {term.value(values.min(), _DIGITS)} to {term.value(values.max(), _DIGITS)}"
    return f"{array.size:,} values {ends}" if name == dim else ends


def _single_values(subject: Subject) -> Iterator[Table]:
    rows = []
    for name in subject.outputs:
        if (array := subject.result[name]).size == 1:
            term = subject.quantity(name)
            rows.append([_named(term), _cell(term, array) or "no value"])
    yield Table("Values", ["Quantity", "Value"], rows)


def _fit(subject: Subject) -> Iterator[Table]:
    rows = []
    for one in each(subject.result, "parameter"):
        term = described(subject, one, "parameter")
        error = _cell(term, one.get("standard_error"), change=True)
        cells = [_cell(term, one.get(name)) for name in ("estimate", "lower_bound", "upper_bound")]
        rows.append([_named(term), cells[0], error, *cells[1:], ", ".join(cautions(one))])
    header = ["Parameter", "Estimate", "Standard error", "Lower bound", "Upper bound", "Caution"]
    yield Table("Estimates", header, rows)
    rows = []
    for one in each(subject.result, "moment"):
        term = described(subject, one, "moment")
        error = _cell(term, one.get("target_standard_error"), change=True)
        cells = [_cell(term, one.get(name)) for name in ("target", "fitted")]
        rows.append([capitalised(term.words), cells[0], error, cells[1]])
    yield Table("Targets", ["Moment", "Target", "Standard error", "Fitted"], rows)


def _indices(subject: Subject) -> Iterator[Table]:
    for quantity in each(subject.result, "quantity"):
        if not (names := [name for name in _INDICES if name in quantity]):
            return
        if "total_order" in names and quantity["total_order"].notnull().any():
            names = [name for name in names if name != "solved_first_order"]  # only a stand-in
        rows = []
        for one in each(
            quantity[[n for n in quantity if str(n).startswith(tuple(names))]], "parameter"
        ):
            cells = []
            for name in names:
                x, margin = one[name].item(), one.get(f"{name}_margin")
                within = "" if margin is None else f"\xa0\N{PLUS-MINUS SIGN}\xa0{margin.item():.2f}"
                cells.append("" if math.isnan(x) else f"{round(x, 2) + 0.0:.2f}{within}")
            rows.append([capitalised(one["parameter_description"].item()), *cells])
        if any(any(row[1:]) for row in rows):
            title = f"Indices of {quantity['quantity_description'].item()}"
            yield Table(title, ["Parameter", *(_INDICES[name] for name in names)], rows)


def _cell(term: Term, array: Any, change: bool = False) -> str:
    x = math.nan if array is None else array.item()
    return "" if math.isnan(x) else term.value(x, _DIGITS, change)


def _without_blank_columns(table: Table) -> Table:
    kept = [i for i in range(len(table.header)) if any(row[i] for row in table.rows)]
    header, *rows = ([row[i] for i in kept] for row in (table.header, *table.rows))
    return Table(table.title, header, rows)
