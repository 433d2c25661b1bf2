"""What a run has produced, read from its receipts: for the terminal and for the report."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from creditsweep.pipeline.run import SCORECARD, Run


def summary(run: Run) -> str:
    """Points by status, and where the files are."""
    found, lines = overview(run), [""]
    for result in found["results"]:
        lines.append(f"{result['name']}: {result['statuses']}")
        lines += [f"    {line}" for line in (*result["files"], result["warning"]) if line]
    if galleries := [p.gallery for p in run.papers.values() if p.gallery in found["captions"]]:
        lines += ["The papers' figures:", *(f"    {gallery}/" for gallery in galleries)]
    if found["scorecard"]:
        lines += [f"Scorecard: {found['verdicts']}", f"    {SCORECARD}"]
    return "\n".join([*lines, *(f"Note: {note}" for note in run.notes)])


def overview(run: Run) -> dict[str, Any]:
    """The results, captions and scorecard that are up to date."""
    captions = {item.gallery: x for item in run.galleries if (x := _receipt(item.drawn))}
    results = []
    for result in run.results.values():
        if outcome := _receipt(result.published):
            counts, drawn = outcome["counts"], result.gallery in captions
            results.append(
                {
                    "name": result.name,
                    "statuses": _counted(counts),
                    "files": [result.dataset, *([f"{result.gallery}/"] if drawn else [])],
                    "warning": f"Warning: {outcome['warning']}" if outcome.get("warning") else "",
                }
            )
    rows = _receipt(run.scorecard) or []
    verdicts = _counted(Counter(row["verdict"] for row in rows))
    return {"results": results, "captions": captions, "scorecard": rows, "verdicts": verdicts}


def _counted(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in counts.items())


def _receipt(path: str) -> Any:
    try:
        return json.loads(Path(path).read_text())
    except (OSError, ValueError):
        return None
