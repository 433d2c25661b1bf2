"""Write what comes from the code: `make docs`. A test fails if any of it is out of date."""

import json
import math
import re
from pathlib import Path

import pandas as pd

import creditsweep
from creditsweep.analysis.replication import CAUSES, RULE, VERDICTS, headline
from creditsweep.models import NAMES
from creditsweep.pipeline.config import Config
from creditsweep.presentation import describe

ROOT = Path(__file__).resolve().parents[1]


def table(rows: list[list[str]]) -> str:
    """A Markdown table, from its header and rows."""
    lines = [[str(cell).replace("|", r"\|") for cell in row] for row in rows]
    lines.insert(1, ["---"] * len(rows[0]))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def model_page(name: str) -> str:
    """A model's page, with the tables of its declaration filled in."""
    blocks = [
        f"### {title}\n\n" + table([header, *([f"`{first}`", *rest] for first, *rest in rows)])
        for title, (header, *rows) in describe.tables(describe.description(name)).items()
        if rows
    ]
    start, end = "<!-- generated: declaration -->", "<!-- end generated -->"
    page = (ROOT / f"docs/models/{name}.md").read_text(encoding="utf-8")
    filled = "\n\n".join([start, *blocks, end])
    return re.sub(f"{start}.*{end}", lambda _: filled, page, flags=re.DOTALL)


def declared() -> dict[Path, str]:
    """The files that need no solving."""
    schema = json.dumps(Config.model_json_schema(), indent=2) + "\n"
    pages = {ROOT / f"docs/models/{name}.md": model_page(name) for name in NAMES}
    return {ROOT / "workflow/schemas/config.schema.json": schema, **pages}


def scorecard(rows: pd.DataFrame) -> str:
    """The scorecard's page."""
    models = rows.groupby("model", sort=False)
    counted = [own[own["independent"]] for _, own in models]
    summary = [
        ["Model", "Paper", *map(str.capitalize, VERDICTS), "Median gap", "Not counted"],
        *(_summary(name, own) for name, own in models),
    ]
    causes = [
        ["Cause", "Misses", *(f"`{name}`" for name, _ in models)],
        *(
            [f"`{cause}`", words, *((own["cause"] == cause).sum() for own in counted)]
            for cause, words in CAUSES.items()
        ),
    ]
    blocks = [
        "# Scorecard",
        "Every model number in the papers' tables, and the papers' main claims, beside what we "
        "compute. `make docs` generates this page, and `snakemake --cores N replicate` writes the "
        "same rows to `results/replication/scorecard.csv`.",
        f"**{headline(rows.to_dict('records'))}**",
        table(summary),
        f"{RULE} The gap is ours less the published value, in percent of its size. Read it beside "
        "the verdict: a number printed to one digit can be close with a gap of a third.",
        "A row is *independent*, and is counted, unless it is fitted (a target when we chose the "
        "preset's parameters), reads an input back, or repeats another row. A result that is "
        "scored at several presets counts once.",
        table(causes),
        "We work from scanned copies of working papers, so an `inconsistent_source` may be the "
        "scan's, or mended in a later version. Its evidence is computed from the paper's own "
        "numbers or equations. An `unexplained` miss may be our mistake.",
    ]
    header = ["Where", "Item", "Published", "Ours", "Gap", "Preset", "Counted", "Verdict", "Why"]
    for name, own in models:
        blocks += [f"## {name}", table([header, *map(_row, own.to_dict("records"))])]
    return "\n\n".join(blocks) + "\n"


def _summary(name: str, rows: pd.DataFrame) -> list[str]:
    counted = rows[rows["independent"]]
    counts = [(counted["verdict"] == verdict).sum() for verdict in VERDICTS]
    gaps = counted["gap_percent"].dropna().abs()
    gap = f"{gaps.median():.1f}%" if len(gaps) else ""
    return [f"[`{name}`](#{name})", rows["paper"].iloc[0], *counts, gap, len(rows) - len(counted)]


def _row(row: dict) -> list[str]:
    ours, why = row["evidence"], [f"`{row['cause']}`"] if row["cause"] else []
    if row["published"]:
        ours, why = f"{row['ours']:.4g}", [*why, row["evidence"]]
    if not math.isnan(row["standard_error"]):
        ours += f" ± {row['standard_error']:.2g}"
    gap = "" if math.isnan(row["gap_percent"]) else f"{row['gap_percent']:+z.1f}%"
    counted = "yes" if row["independent"] else "no, fitted" if row["fitted"] else "no"
    facts = [row["where"], row["item"], row["published"], ours, gap, row["preset"]]
    return [*facts, counted, row["verdict"], ": ".join(filter(None, why))]


if __name__ == "__main__":
    files = {**declared(), ROOT / "docs/scorecard.md": scorecard(creditsweep.replicate())}
    for path, text in files.items():
        path.write_text(text, encoding="utf-8")
