"""What a run has found, read from its receipts: for the terminal and for the report."""

from collections.abc import Collection
from typing import Any

from creditsweep.analysis.replication import RULE, headline
from creditsweep.base.atomic import read_json
from creditsweep.pipeline.receipts import card, outdated
from creditsweep.pipeline.run import INDEX, SCORECARD, Run

_FINDINGS = 30  # in all, at most, unless each entry gets only two


def summary(run: Run, wanted: Collection[str]) -> tuple[list[str], list[str]]:
    """The lines of findings and warnings for the files that were asked for, and what to open."""
    found, lines, pages = overview(run), [], []
    results = [result for result in found["results"] if result["dataset"] in wanted]
    most = min(8, max(2, _FINDINGS // max(1, len(results))))
    for result in results:
        lines += ["", f"{result['name']}: {result['statuses']} ({result['dataset']})"]
        said = (result["question"], *result["findings"][:most], result["warning"])
        lines += [f"  {line}" for line in said if line]
        pages += [result["page"]] if result["page"] in wanted else []
    if found["scorecard"] and SCORECARD in wanted:
        lines += ["", f"Scorecard ({SCORECARD}): {found['verdicts']}"]
    if INDEX in wanted and found["indexed"]:
        pages = [INDEX]
    return lines, pages


def overview(run: Run) -> dict[str, Any]:
    """The results, captions and scorecard that are up to date."""
    stale, results = outdated(run), []
    for result in run.results.values():
        if result.dataset not in stale and (outcome := read_json(result.published)):
            own = card(result)
            results.append(
                {
                    "name": result.name,
                    "dataset": result.dataset,
                    "page": result.page if own else None,
                    "statuses": ", ".join(f"{n:,} {name}" for name, n in outcome["counts"].items()),
                    "question": own.get("question"),
                    "findings": own.get("findings", []),
                    "warning": f"Warning: {outcome['warning']}" if outcome["warning"] else "",
                }
            )
    rows = read_json(run.scored) or []
    return {
        "results": results,
        "captions": {owner.shown: card(owner).get("captions") for owner in run.galleries},
        "scorecard": rows,
        "verdicts": headline(rows),
        "rule": RULE,
        "indexed": INDEX not in stale and read_json(run.indexed) is not None,
    }
