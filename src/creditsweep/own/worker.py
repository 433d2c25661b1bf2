"""The life of a worker process: load a user's model, then solve what is sent."""

import fcntl
import mmap
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Iterator, Mapping, MutableSequence
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import cast

import numpy as np

from creditsweep.base.errors import ConfigError
from creditsweep.modelling.model import Batch
from creditsweep.own.calls import Turn, point_in_words
from creditsweep.own.host import flush
from creditsweep.own.later_imports import remember
from creditsweep.own.loading import OWN_SOURCE, Loaded, load, where
from creditsweep.own.observing import content, observing, state
from creditsweep.own.returned import Mistake
from creditsweep.own.watch import Note

PROGRESS_BYTES = 24
_IDLE_SECONDS = 300
_SUCH = "Such points get the status 'exception'."
_PREPARERS = ("importlib._bootstrap", "numba.core.")


def shared(progress: Connection) -> MutableSequence[int]:
    """Three numbers that outlive a crash, in a file that a worker and its parent both map.

    They are the start and the end of the points being solved, and a count that rises while the
    function imports or compiles. A timeout runs from their last change.
    """
    return cast(MutableSequence[int], memoryview(mmap.mmap(progress.fileno(), 0)).cast("q"))


def serve(
    path: Path,
    contents: Mapping[Path, object],
    search_path: list[str],
    line: Connection,
    lifeline: Connection,
    progress: Connection,
) -> None:
    """Answer each block of points with some results, notes, and the undeclared files in use."""
    running = shared(progress)
    _detach(lifeline, running)
    sys.path[:] = search_path
    try:
        loaded = load(path, lasting=True)
        now = {
            f: content(f, state(f)) for f in contents if f not in loaded.contents
        } | loaded.contents
        if changed := [file for file, then in contents.items() if now[file] != then]:
            raise ConfigError(f"'{changed[0]}' has changed since this run began. Run it again.")
    except ConfigError as error:
        line.send(error.problem)
        return
    model, seen, known = loaded.module.MODEL, loaded.seen, set(loaded.seen.read)
    seen.altered.clear()
    with observing(seen), np.errstate(all="ignore"), suppress(EOFError, BrokenPipeError):
        while line.poll(_IDLE_SECONDS):
            setup, coordinates, points = line.recv()
            batch = Batch(model, setup, points, np.empty((len(points), 0)), coordinates)
            turn = Turn(model.solver, batch, running, BaseException)
            results = turn.solve()
            flush()
            if getattr(sys.stdout, "closed", False):
                sys.stdout = open(1, "w", closefd=False)  # noqa: SIM115
            if changed := loaded.changed(seen.altered):
                line.send(f"{model.name} writes '{changed[0]}' while it solves, {OWN_SOURCE}")
                return
            seen.altered.clear()
            undeclared = seen.files - known - seen.written if len(seen.read) > len(known) else set()
            remember(path, loaded.version, seen.start, undeclared & seen.imported)
            line.send((results, list(_notes(turn, loaded)), sorted(undeclared)[:100]))


def _notes(turn: Turn, loaded: Loaded) -> Iterator[Note]:
    name = turn.batch.model.name
    for error, i in turn.faults.values():
        point = point_in_words(turn.batch, i)
        if isinstance(error, Mistake):
            end = "" if str(error).endswith("?") else "."
            yield Note("mistake", str(error)[:30], f"'{loaded.path}', at {point}: {error}{end}")
        elif isinstance(error, SystemExit):
            text = f"{name}: the function exited at {point} ({where(error, loaded.seen)})."
            yield Note("lost", point, text)
        else:
            text = f"{name}: {_told(error)} at {point} ({where(error, loaded.seen)})."
            yield Note("exception", type(error).__name__, f"{text} {_SUCH}")
    if failure := turn.needs_single_points:
        text = f"{name} is slow, since its function works only on few points at a time"
        yield Note("slow", name, f"{text}: {_told(failure)}. Mend that, or remove `vectorised`.")


def _told(error: BaseException) -> str:
    if isinstance(error, Mistake):
        return str(error)
    return " ".join("".join(traceback.format_exception_only(error)).split())[:500]


def _detach(lifeline: Connection, running: MutableSequence[int]) -> None:
    """Leave Ctrl-C to the parent, and end with it, along with any programs that were started."""
    os.setpgid(0, 0)
    del os.environ["PYTHONSAFEPATH"]
    multiprocessing.current_process().daemon = False  # so the function may start processes
    # Linux then signals the group when the parent is gone, even in code that holds the GIL.
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    main = threading.get_ident()

    def keep_watch() -> None:
        while not lifeline.poll(0.03):
            stack = traceback.walk_stack(sys._current_frames().get(main))
            if any(str(f.f_globals.get("__name__")).startswith(_PREPARERS) for f, _ in stack):
                running[2] += 1
        os.killpg(0, signal.SIGKILL)

    threading.Thread(target=keep_watch, daemon=True).start()
