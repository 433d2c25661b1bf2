"""Deleting working files: those that a config does not use, and those of a forced entry."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from creditsweep.base.errors import ConfigError
from creditsweep.pipeline.receipts import withdraw
from creditsweep.pipeline.run import STAGED, WORK, Paper, Result, Run

UNLOCK = "Wait for it, or run `creditsweep run --unlock` if it was killed."
POINTER = "result.json"  # in a part's folder: the result that holds its points, and its checksum
# Every name that a job writes. The folders may be links into a place with the user's own files.
_OURS = re.compile(
    r"""
    runs/(H\.(json|orders)|T) | compiled/(\w+\.H|T)
    | papers/\w+/(H\.json|H/(H\.nc|T)|T)
    | (entries/)?\w+/((analysed|calibrated)\.H\.(nc|jsonl?)|T)
    | (entries/)?\w+/H-H/((plan|result)\.json|\d+-\d+\.shard|collected\.H\.(nc|json)|T)
    """.replace("T", r"\.HH\.partial").replace("H", "[0-9a-f]{16}"),
    re.VERBOSE,
)


def unused(run: Run) -> list[Path]:
    """The working files that this run would neither read nor write."""
    keep = {run.path, *run.models, *run.scores}
    for result in run.results.values():
        staged = [run.finished(result), *map(run.collected, result.parts)]
        keep |= {str(Path(file).with_suffix(end)) for file in staged for end in (".nc", ".json")}
        keep.add(checkpoint(result))
        for part in result.parts:
            # Shards of another size hold the only copy of points that have no shard of this size.
            whole = all(Path(shard).exists() for shard in part.shards)
            keep |= set(part.shards if whole else map(str, Path(part.folder).glob("*.shard")))
            keep |= {part.plan, f"{part.folder}/{POINTER}"}
    for paper in run.papers.values():
        keep |= set(map(str, Path(paper.solved).glob("*.nc")))
    return [path for path in working_files(WORK, STAGED) if str(path) not in keep]


def checkpoint(result: Result) -> str:
    """The file from which a calibration resumes."""
    return f"{result.folder}/calibrated.{result.key}.jsonl"


def forget(run: Run, owners: Iterable[Result | Paper]) -> None:
    """Delete all that could spare some entries or papers from being solved afresh."""
    for owner in owners:
        folders = [owner.folder]
        if isinstance(owner, Result):
            withdraw(owner.published)
            folders += [f"{STAGED}/{owner.slug}"]
            folders += [str(folder) for part in owner.parts for folder in part.relatives]
        elif owner.scores_key:
            withdraw(run.scored)
        if owner.figures:
            withdraw(owner.shown)
        delete(working_files(*folders))


def working_files(*folders: str) -> list[Path]:
    """The files under some folders that have the name of a working file."""
    found = {path for folder in folders for path in Path(folder).rglob("*") if path.is_file()}
    return sorted(p for p in found if _OURS.fullmatch(p.relative_to(_root(p)).as_posix()))


def refuse_if_running() -> None:
    """Stop if a run holds this folder's lock."""
    if any(Path(".snakemake/locks").glob("*")):
        raise ConfigError(f"a run is under way in this folder, and may need its files. {UNLOCK}")


def delete(files: Iterable[Path]) -> None:
    """Delete working files, and the folders that this empties."""
    for path in files:
        path.unlink(missing_ok=True)
        with suppress(OSError):
            for folder in path.relative_to(_root(path)).parents[:-1]:
                os.rmdir(_root(path) / folder)


def _root(path: Path) -> Path:
    return Path(WORK if path.is_relative_to(WORK) else STAGED)
