"""Which files under `results/` we wrote, and whether they are still as we wrote them.

Only such a file is ever deleted or replaced. One that was edited is moved to `results/kept/`.
"""

import itertools
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path
from typing import Any

import xxhash

from creditsweep.base.atomic import read_json, write_json
from creditsweep.base.source import digest
from creditsweep.pipeline.run import RECEIPTS

KEPT = "results/kept"
# Where the records are lost, one of these near the start shows that a file was once ours.
_SIGNATURES = (b"creditsweep", b"model,paper,where,item,published")
_PIECE_BYTES, _SPAN_BYTES = 2**18, 2**25


class State(Enum):
    """What stands at a path."""

    ABSENT = auto()
    OURS = auto()
    CHANGED = auto()  # once ours, but edited, cut short or without a record
    FOREIGN = auto()


def checksum(path: Path | str, threads: int = 1) -> str:
    """A hash of a file's content, which is the same for any number of threads."""

    def of_span(start: int) -> bytes:
        total, piece = xxhash.xxh3_128(), bytearray(_PIECE_BYTES)
        for offset in range(start, min(start + _SPAN_BYTES, size), _PIECE_BYTES):
            total.update(memoryview(piece)[: os.preadv(file.fileno(), [piece], offset)])
        return total.digest()

    with open(path, "rb") as file, ThreadPoolExecutor(threads) as pool:
        spans = range(0, size := os.path.getsize(path), _SPAN_BYTES)
        return xxhash.xxh3_128_hexdigest(b"".join(pool.map(of_span, spans)))


def record(path: Path | str, content: str | None, **further: str) -> None:
    """Note the checksum of what we are about to put at a path."""
    write_json(_entry(path), {"checksum": content, **further})


def recorded(path: Path | str) -> dict[str, Any]:
    """What is noted of a path."""
    return read_json(_entry(path)) or {}


def confirm(path: Path | str) -> None:
    """Note that a file is as recorded now, so that it need not be read until it is touched."""
    with suppress(OSError):
        write_json(_entry(path), {**recorded(path), "stamp": _stamp(path)})


def state(path: Path | str) -> State:
    """Whose file stands at a path."""
    if not os.path.isfile(path):
        return State.FOREIGN if os.path.lexists(path) else State.ABSENT
    if not (entry := recorded(path)):
        with open(path, "rb") as file:
            start = file.read(2**22)
        return State.CHANGED if any(mark in start for mark in _SIGNATURES) else State.FOREIGN
    if entry.get("stamp") != _stamp(path):
        if checksum(path) != entry["checksum"]:
            return State.CHANGED
        confirm(path)
    return State.OURS


def set_aside(path: Path | str) -> Path:
    """Move a file to a new name under `results/kept/`, and return that."""
    first = Path(KEPT, Path(path).relative_to("results"))
    names = (first.with_stem(f"{first.stem}.{number}") for number in itertools.count(2))
    new = next(name for name in itertools.chain([first], names) if not os.path.lexists(name))
    new.parent.mkdir(parents=True, exist_ok=True)
    return Path(shutil.move(path, new))


def clear(path: Path | str) -> str | None:
    """Delete a file of ours. If it was changed, set it aside and return a note that says so."""
    found, note = state(path), None
    if found is State.OURS:
        os.unlink(path)
    elif found is State.CHANGED:
        note = f"{path} was not as we wrote it. That copy is kept as {set_aside(path)}."
    _entry(path).unlink(missing_ok=True)
    return note


def _entry(path: Path | str) -> Path:
    return Path(RECEIPTS, "files", digest(str(path)))


def _stamp(path: Path | str) -> list[int]:
    found = os.stat(path)  # unlike the date of modification, ctime cannot be set back
    return [found.st_size, found.st_mtime_ns, found.st_ctime_ns, found.st_ino]
