"""Write what comes from the code: `make docs`. A test fails if any of it is out of date."""

import json
import math
import re
from pathlib import Path

import pandas as pd

import creditsweep
from creditsweep.analysis.replication import RULE
from creditsweep.models import NAMES
from creditsweep.pipeline.config import Config
from creditsweep.presentation import describe

ROOT = Path(__file__).resolve().parents[1]
VERDICTS = ["match", "close", "miss"]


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
    counts = [
        [f"[`{name}`](#{name})", own["paper"].iloc[0], *_counts(own), int(own["fitted"].sum())]
        for name, own in models
    ]
    blocks = [
        "# Scorecard",
        "Every model number in the papers' tables, and the papers' main claims, beside what we "
        "compute. `make docs` generates this page, and `snakemake --cores N replicate` writes the "
        "same rows to `results/replication/scorecard.csv`.",
        f"{RULE} A paper with several presets has a row for each. *Fitted* marks a value that was "
        "a target when we chose the preset's parameters, so its match is no evidence. Each "
        "model's page explains its misses.",
        table([["Model", "Paper", "Match", "Close", "Miss", "Of all these, fitted"], *counts]),
    ]
    for name, own in models:
        header = ["Where", "Item", "Published", "Ours", "Preset", "Verdict"]
        blocks += [f"## {name}", table([header, *map(_row, own.to_dict("records"))])]
    return "\n\n".join(blocks) + "\n"


def _counts(rows: pd.DataFrame) -> list[int]:
    return [int((rows["verdict"] == verdict).sum()) for verdict in VERDICTS]


def _row(row: dict) -> list[str]:
    ours = row["evidence"] or f"{row['ours']:.4g}"
    if not math.isnan(row["standard_error"]):
        ours += f" ± {row['standard_error']:.2g}"
    preset = row["preset"] + " (fitted)" * row["fitted"]
    return [row["where"], row["item"], row["published"], ours, preset, row["verdict"]]


if __name__ == "__main__":
    files = {**declared(), ROOT / "docs/scorecard.md": scorecard(creditsweep.replicate())}
    for path, text in files.items():
        path.write_text(text, encoding="utf-8")
