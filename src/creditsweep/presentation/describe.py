"""A model's declaration as data and as text."""

import html
import os
import textwrap
from dataclasses import asdict
from typing import Any

from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import resolve
from creditsweep.modelling.model import Model


class Description(str):
    """The text that `creditsweep describe` prints. A notebook shows it as tables."""

    data: dict[str, Any]

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        def tagged(tag: str, *texts: str) -> str:
            return "".join(
                f'<{tag} style="text-align: left">{html.escape(t)}</{tag}>' for t in texts
            )

        heading, *paragraphs = _opening(self.data)
        parts = [tagged("h3", heading), tagged("p", *paragraphs)]
        for title, (header, *rows) in tables(self.data).items():
            if rows:
                cells = [tagged("th", *header), *(tagged("td", *row) for row in rows)]
                parts += [tagged("h4", title), f"<table><tr>{'</tr><tr>'.join(cells)}</tr></table>"]
        return "".join([*parts, tagged("p", *_closing(self.data))])


def describe(model: str | os.PathLike[str]) -> Description:
    """A model's parameters, presets, outputs and statuses, as text that displays itself.

    `model` is the name of a built-in model, or the path of a .py or .mod file. The attribute
    `data` of the text has the same as a dict.
    """
    data = description(os.fspath(model))
    text = Description(as_text(data, 100))
    text.data = data
    return text


def description(reference: str) -> dict[str, Any]:
    """Everything that a model declares. The dimensions' labels are the default preset's."""
    problem = resolve(Entry(model=reference, outputs=["all"]), Context()).problem
    model: Model = problem.model
    dimensions = model.all_dimensions(problem.setup).values()
    return {
        "name": model.name,
        "question": model.question,
        "paper": model.paper,
        "parameters": [{**asdict(p), "allowed": p.allowed} for p in model.parameters],
        "presets": [asdict(preset) for preset in model.presets],
        "dimensions": [
            {
                "name": d.name,
                "long_name": d.long_name,
                "labels": problem.coordinates[d.name].tolist(),
            }
            for d in dimensions
        ],
        "outputs": [asdict(output) for output in model.outputs],
        "statuses": [{"code": i, **asdict(status)} for i, status in enumerate(model.statuses)],
        "residual": model.residual,
        "limitations": list(model.limitations),
        "notes": list(model.notes),
    }


def tables(described: dict[str, Any]) -> dict[str, list[list[str]]]:
    """A description as tables of text, each with its header first."""
    return {
        "Parameters": [
            ["Name", "Symbol", "Default", "Meaning"],
            *([p["name"], p["symbol"], _default(p), _meaning(p)] for p in described["parameters"]),
        ],
        "Presets": [
            ["Name", "Values", "Meaning"],
            *(
                [p["name"], "ours" if p["ours"] else "published", p["description"]]
                for p in described["presets"]
            ),
        ],
        "Dimensions": [
            ["Name", "Meaning"],
            *([d["name"], f"{d['long_name']}: {_labels(d)}"] for d in described["dimensions"]),
        ],
        "Outputs": [
            ["Name", "Dimensions", "Meaning"],
            *(
                [o["name"], ", ".join(o["dims"]), _words(o) + "; on request" * (not o["default"])]
                for o in described["outputs"]
            ),
        ],
        "Statuses": [
            ["Name", "Code", "Meaning"],
            *([s["name"], str(s["code"]), s["meaning"]] for s in described["statuses"]),
        ],
    }


def as_text(described: dict[str, Any], width: int) -> str:
    """A description for a terminal."""
    lines = [textwrap.fill(text, width) for text in _opening(described)]
    for title, rows in tables(described).items():
        if len(rows) > 1:
            lines += ["", title, *aligned(rows, width)]
    return "\n".join([*lines, "", *(textwrap.fill(text, width) for text in _closing(described))])


def _opening(described: dict[str, Any]) -> list[str]:
    texts = [f"{described['name']}: {described['question']}", described["paper"]]
    return [*filter(None, texts), *(f"Note: {note}" for note in described["notes"])]


def _closing(described: dict[str, Any]) -> list[str]:
    limits = (f"Limit: {text}" for text in described["limitations"])
    return [f"Residual: {described['residual']}", *limits]


def aligned(rows: list[list[str]], width: int) -> list[str]:
    """The lines of a table whose last column is wrapped."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for *cells, last in rows:
        start = "".join(f"  {cell:{n}}" for cell, n in zip(cells, widths, strict=False)) + "  "
        first, *rest = textwrap.wrap(last, max(30, width - len(start))) or [""]
        lines += [(start + first).rstrip(), *(" " * len(start) + line for line in rest)]
    return lines


def _default(parameter: dict[str, Any]) -> str:
    value = parameter["default"]
    if parameter["derived"] and value != value:
        return "derived"
    if parameter["type"] == "switch":
        value = str(bool(value)).lower()
    return (f"{value:.8g}" if isinstance(value, float) else str(value)) + " (ours)" * parameter[
        "ours"
    ]


def _meaning(parameter: dict[str, Any]) -> str:
    notes = [
        _words(parameter),
        parameter["allowed"],
        "per borrower type" * parameter["per_borrower"],
        "derived unless it is set" * parameter["derived"],
        "not sweepable" * (not parameter["sweepable"]),
    ]
    return "; ".join(note for note in notes if note and note != "a number")


def _words(item: dict[str, Any]) -> str:
    return item["long_name"] + ("" if item["units"] == "1" else f" ({item['units']})")


def _labels(dimension: dict[str, Any]) -> str:
    labels = dimension["labels"]
    if len(labels) <= 6 or isinstance(labels[0], str):
        return ", ".join(map(str, labels))
    return f"{len(labels)} values from {labels[0]:g} to {labels[-1]:g}"
