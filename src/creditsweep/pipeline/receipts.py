"""Receipts, which say which config and code a file that users open belongs to."""

import os
import shutil
from pathlib import Path
from typing import Any

from creditsweep.base.atomic import read_json
from creditsweep.base.errors import ConfigError
from creditsweep.pipeline import ledger
from creditsweep.pipeline.ledger import State
from creditsweep.pipeline.run import SCORECARD, Paper, Result, Run

CARD = "card.json"  # in the receipt of figures: their captions and files, and any findings
_SAME_JOB_SECONDS = 5


def withdraw(receipt: str) -> None:
    """Delete the receipts of every version of an output, before that output changes."""
    for old in versions(receipt):
        if old.is_dir():
            shutil.rmtree(old)
        else:
            old.unlink(missing_ok=True)


def versions(receipt: str) -> list[Path]:
    """The receipts that there are of an output, whatever their config."""
    return list(Path(receipt).parent.glob(f"{Path(receipt).stem}.*"))


def card(owner: Result | Paper) -> dict[str, Any]:
    """What the figures' receipt says, or nothing if there is none."""
    return read_json(Path(owner.shown, CARD)) or {}


def outdated(run: Run) -> set[str]:
    """The outputs that exist, but belong to another config or are not as we wrote them."""
    found = {
        file
        for file, receipt in run.receipts.items()
        if os.path.exists(file)
        and not (os.path.exists(receipt) and ledger.state(file) is State.OURS)
    }
    for owner in (owner for owner in run.galleries if os.path.exists(owner.shown)):
        own = card(owner)
        if not own or any(ledger.state(file) is not State.OURS for file in own["files"]):
            found.add(owner.shown)
    return found


def refuse_foreign(run: Run) -> None:
    """Stop before any work if a user's own file stands where one of ours belongs."""
    files = [file for file in run.receipts if file != SCORECARD or run.replicates]
    folders = [owner.gallery for owner in run.galleries if owner.figures["formats"]]
    for path in (*files, *folders):
        if not (path in folders and os.path.isdir(path)):
            refuse_if_foreign(path)


def refuse_if_foreign(path: str) -> None:
    """Stop if what stands at a path was never ours."""
    if ledger.state(path) is State.FOREIGN:
        raise ConfigError(
            f"'{path}' was not written by creditsweep, and the run would replace it. "
            "Move it or rename it, or run in another folder."
        )


def make_room(run: Run, file: str) -> str | None:
    """Set aside a file that a job will replace, and say so, unless this config wrote it so."""
    refuse_if_foreign(file)
    if (found := ledger.state(file)) is not State.OURS:
        return ledger.clear(file) if found is State.CHANGED else None
    was = ledger.recorded(file)
    for result in (result for result in run.results.values() if result.dataset == file):
        if was.get("origin") not in (None, "", result.origin) and was["key"] != result.key:
            kept = ledger.set_aside(file)
            return f"{file} came from another config, {was['origin']}. That is kept as {kept}."
    return None


def adopt_first_format(run: Run) -> None:
    """Enter in the ledger what was written with format version 1, which kept only receipts."""
    for file, receipt in run.receipts.items():
        if os.path.isfile(file) and not ledger.recorded(file):
            for old in versions(receipt):
                _adopt(Path(file), old)
    for owner in run.galleries:
        for old in Path(owner.shown).parent.glob("drawn.*"):
            for name in read_json(old) or ():
                for suffix in ("png", "pdf", "svg"):
                    if (figure := Path(owner.gallery, f"{name}.{suffix}")).is_file():
                        _adopt(figure, old)
            Path(owner.gallery, ".snakemake_timestamp").unlink(missing_ok=True)
            old.unlink()


def _adopt(file: Path, receipt: Path) -> None:
    untouched = file.stat().st_mtime <= receipt.stat().st_mtime + _SAME_JOB_SECONDS
    ledger.record(file, ledger.checksum(file) if untouched else None)
