"""The steps that write figures, pages and the scorecard."""

from __future__ import annotations

import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from creditsweep.base.atomic import read_json, replacing, write_json
from creditsweep.base.forks import call_each
from creditsweep.pipeline import ledger
from creditsweep.pipeline.ledger import State
from creditsweep.pipeline.receipts import CARD, card, withdraw
from creditsweep.pipeline.run import INDEX, SCORECARD, Paper, Result, Run

if TYPE_CHECKING:
    from creditsweep.presentation.figures.theme import Drawn

_PREVIEW_DPI = 150


def present(run: Run, output: Path, threads: int) -> None:
    """Write a result's figures and its page."""
    from creditsweep.presentation.findings import findings
    from creditsweep.presentation.pages import page
    from creditsweep.storage.stored import open_result

    result = run.results[output.parent.name]
    with open_result(Path(result.dataset)) as dataset:
        figures: Iterable[tuple[str, Drawn]] = ()
        if result.figures["formats"]:
            from creditsweep.presentation.figures.gallery import result_figures
            from creditsweep.sweeps.registry import load_model

            model = load_model(result.reference) if result.reference else None
            figures = result_figures(dataset, model, result.figures["choices"])
        own = _draw(result, figures, threads)
        own |= {"question": dataset.attrs.get("title", ""), "findings": findings(dataset)}
        _write(
            result.page, page(dataset, result.name, _previews(result, own), own["findings"]).save
        )
    write_json(output / CARD, own)


def draw_paper(run: Run, output: Path, threads: int) -> None:
    """Draw our counterparts of a paper's figures."""
    from creditsweep.analysis.in_memory import Remembered
    from creditsweep.presentation.figures.gallery import paper_figures
    from creditsweep.sweeps.registry import load_model

    paper = run.papers[output.parent.name]
    sweep = Remembered(paper.reference, threads, Path(paper.solved))
    write_json(output / CARD, _draw(paper, paper_figures(load_model(paper.reference), sweep)))


def score(run: Run, output: Path, threads: int) -> None:
    """Recompute a paper's numbers and claims."""
    from creditsweep.analysis.in_memory import Remembered
    from creditsweep.analysis.replication import score
    from creditsweep.sweeps.registry import load_model

    paper = run.papers[output.parent.name]
    sweep = Remembered(paper.reference, threads, Path(paper.solved))
    write_json(output, list(score(load_model(paper.reference), sweep)))


def write_scorecard(run: Run, output: Path, threads: int) -> None:
    """Join the papers' scores in one table. Its receipt holds the rows."""
    from creditsweep.analysis.replication import COLUMNS
    from creditsweep.presentation.export import write_rows

    rows = [row for scores in run.scores for row in read_json(scores)]
    withdraw(run.scored)
    _write(SCORECARD, lambda path: write_rows(path, COLUMNS, [row.values() for row in rows]))
    write_json(output, rows)


def write_index(run: Run, output: Path, threads: int) -> None:
    """Write the page that leads to all others."""
    from creditsweep.analysis.replication import headline
    from creditsweep.presentation.pages import index

    cards = [
        {
            **(own := card(result)),
            "name": result.name,
            "warning": read_json(result.published)["warning"],
            "page": _link(result.page),
            "figure": next(iter(_previews(result, own).values()), None),
        }
        for result in run.results.values()
    ]
    scorecard = None
    if run.replicates:
        rows = read_json(run.scored)
        scorecard = {"headline": headline(rows), "path": _link(SCORECARD), "rows": rows}
    papers = {
        paper.name: [(_link(own["links"][name]), text) for name, text in own["captions"].items()]
        for paper in run.papers.values()
        if paper.figures and (own := card(paper))
    }
    withdraw(run.indexed)
    _write(INDEX, index(cards, scorecard, papers).save)
    write_json(output, {})


def remove_figures(owner: Result | Paper, but: Iterable[str] = ()) -> None:
    """Delete those files in a folder of figures that are ours."""
    for path in set(map(str, Path(owner.gallery).glob("*"))) - set(but):
        if ledger.recorded(path):
            _clear(path)


def _draw(
    owner: Result | Paper, figures: Iterable[tuple[str, Drawn]], processes: int = 1
) -> dict[str, Any]:
    """Save figures, with a preview of each in the receipt, and return the card.

    All are drawn before any is replaced, so a failure leaves the last good ones.
    """
    withdraw(owner.shown)
    (receipt := Path(owner.shown)).mkdir(parents=True)
    own: dict[str, Any] = {"captions": {}, "links": {}, "files": []}
    if formats := owner.figures["formats"]:
        from creditsweep.presentation.figures.theme import save, theme

        def save_all(name: str, drawn: Drawn) -> None:
            dpi = owner.figures["dpi"]
            save(drawn.figure, preview := receipt / f"{name}.png", min(dpi, _PREVIEW_DPI))
            for suffix in formats:
                if suffix == "png" and dpi <= _PREVIEW_DPI:
                    shutil.copyfile(preview, Path(folder, preview.name))
                else:
                    save(drawn.figure, Path(folder, f"{name}.{suffix}"), dpi)

        def saving(name: str, drawn: Drawn) -> Callable[[], None]:
            own["captions"][name] = drawn.caption
            return partial(save_all, name, drawn)

        with tempfile.TemporaryDirectory() as folder, theme():
            call_each((saving(*each) for each in figures), processes)
            Path(owner.gallery).mkdir(parents=True, exist_ok=True)
            for drawn in sorted(Path(folder).iterdir()):
                own["files"].append(path := _install(drawn, Path(owner.gallery, drawn.name)))
                if drawn.stem not in own["links"] or drawn.suffix == ".png":
                    own["links"][drawn.stem] = path
    remove_figures(owner, but=own["files"])
    return own


def _install(drawn: Path, path: Path) -> str:
    """Put a figure in place, or beside the user's own file if that has its name."""
    while ledger.state(path) is State.FOREIGN:
        _warn(f"{path} is not ours, so our figure is saved beside it.")
        path = path.with_stem(f"{path.stem}.ours")
    _write(str(path), lambda temporary: shutil.copyfile(drawn, temporary))
    return str(path)


def _write(path: str, write: Callable[[Path], object]) -> None:
    with replacing(Path(path)) as temporary:
        write(temporary)
        _clear(path)
        ledger.record(path, ledger.checksum(temporary))


def _clear(path: str) -> None:
    if note := ledger.clear(path):
        _warn(note)


def _previews(owner: Result, own: dict[str, Any]) -> dict[str, tuple[bytes, str]]:
    captions = own["captions"].items()
    return {name: (Path(owner.shown, f"{name}.png").read_bytes(), text) for name, text in captions}


def _link(path: str) -> str:
    return os.path.relpath(path, os.path.dirname(INDEX))


_warn = logging.getLogger("creditsweep").warning
