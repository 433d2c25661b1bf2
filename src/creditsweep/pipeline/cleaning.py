"""Finding the working files that no entry of a config uses."""

import os
from contextlib import suppress
from pathlib import Path

from creditsweep.base.errors import ConfigError
from creditsweep.pipeline.run import WORK, Run


def unused(run: Run) -> list[Path]:
    """The files under the working folder that this run would neither read nor write."""
    keep = {run.path, *run.models}
    for result in run.results.values():
        finished = Path(run.finished(result))
        keep |= {str(finished.with_suffix(suffix)) for suffix in (".nc", ".json", ".jsonl")}
        for part in result.parts:
            collected = Path(run.collected(part))
            keep |= {
                f"{part.folder}/plan.json",
                str(collected),
                str(collected.with_suffix(".json")),
            }
            # Shards of another size hold the only copy of points that have no shard of this size.
            whole = all(Path(shard).exists() for shard in part.shards)
            keep |= set(part.shards if whole else map(str, Path(part.folder).glob("*.shard")))
    for paper in run.papers.values():
        keep |= {paper.scores, *map(str, Path(paper.solved).glob("*.nc"))}
    return [path for path in Path(WORK).rglob("*") if path.is_file() and str(path) not in keep]


def delete(files: list[Path]) -> None:
    """Delete working files, and the folders that this empties."""
    if any(Path(".snakemake/locks").glob("*")):
        raise ConfigError(
            "a run is under way in this folder, and may need these files. Wait for it, or run "
            "`snakemake --unlock` if it was killed."
        )
    for path in files:
        path.unlink()
        with suppress(OSError):
            os.removedirs(path.parent)
