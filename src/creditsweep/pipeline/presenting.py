"""The steps that draw figures and write the scorecard."""

from __future__ import annotations

import json
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from creditsweep.base.atomic import write_text
from creditsweep.pipeline.run import SCORECARD, Paper, Result, Run, withdraw_receipts

if TYPE_CHECKING:
    from creditsweep.presentation.figures.theme import Drawn


def draw(output: str, threads: int) -> None:
    """Draw a result's figures."""
    from creditsweep.presentation.figures.gallery import result_figures
    from creditsweep.storage.stored import open_result
    from creditsweep.sweeps.registry import load_model

    result = Run.frozen().results[Path(output).parent.name]
    model = load_model(result.reference) if result.reference else None
    with open_result(Path(result.dataset)) as dataset:
        _save_all(result, result_figures(dataset, model, result.figures["choices"]))


def draw_paper(output: str, threads: int) -> None:
    """Draw our counterparts of a paper's figures."""
    from creditsweep.analysis.in_memory import Remembered
    from creditsweep.presentation.figures.gallery import paper_figures
    from creditsweep.sweeps.registry import load_model

    paper = Run.frozen().papers[Path(output).parent.name]
    sweep = Remembered(paper.reference, threads, Path(paper.solved))
    _save_all(paper, paper_figures(load_model(paper.reference), sweep))


def score(output: str, threads: int) -> None:
    """Recompute a paper's numbers and claims."""
    from creditsweep.analysis.in_memory import Remembered
    from creditsweep.analysis.replication import score
    from creditsweep.sweeps.registry import load_model

    paper = Run.frozen().papers[Path(output).parent.name]
    sweep = Remembered(paper.reference, threads, Path(paper.solved))
    write_text(Path(output), json.dumps(list(score(load_model(paper.reference), sweep))))


def write_scorecard(output: str, threads: int) -> None:
    """Join the papers' scores in one table. Its receipt holds the rows."""
    from creditsweep.analysis.replication import COLUMNS
    from creditsweep.presentation.export import write_rows

    papers = [paper for paper in Run.frozen().papers.values() if paper.scores_key]
    rows = [row for paper in papers for row in json.loads(Path(paper.scores).read_text())]
    withdraw_receipts(output)
    write_rows(Path(SCORECARD), COLUMNS, [row.values() for row in rows])
    write_text(Path(output), json.dumps(rows))


def _save_all(owner: Result | Paper, figures: Iterable[tuple[str, Drawn]]) -> None:
    from creditsweep.presentation.figures.theme import save, theme

    withdraw_receipts(owner.drawn)
    (folder := Path(owner.gallery)).mkdir(parents=True, exist_ok=True)
    captions = {}
    with theme():
        for name, (figure, captions[name]) in figures:
            for suffix in owner.figures["formats"]:
                save(figure, folder / f"{name}.{suffix}", owner.figures["dpi"])
    write_text(Path(owner.drawn), json.dumps(captions))
