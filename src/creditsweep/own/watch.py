"""Between the engine and an own model's solver: notes for the user, and the wish to stop."""

import logging
import threading
from collections import Counter
from collections.abc import Callable
from contextvars import ContextVar
from typing import NamedTuple

_MOST = 10  # notes of one kind


class Note(NamedTuple):
    """Something to tell the user of an own model, once for each `subject` of a `kind`."""

    kind: str
    subject: str
    text: str


class Stopped(Exception):
    """The request was given up while a point was being solved."""


class Log:
    """Logs each note once."""

    def __init__(self) -> None:
        self._said: set[tuple[str, str]] = set()
        self._counts: Counter[str] = Counter()
        self._lock = threading.Lock()

    def say(self, note: Note) -> None:
        """Tell the user, unless this or enough of its kind has been told."""
        with self._lock:
            if note[:2] in self._said or self._counts[note.kind] >= _MOST:
                return
            self._said.add(note[:2])
            self._counts[note.kind] += 1
            last = self._counts[note.kind] == _MOST
        text = note.text + " Further ones are not named." * last
        logging.getLogger("creditsweep").warning("%s", text)


# Whoever hands a block to a solver may set these. They reach through any derived model.
STOPPED: ContextVar[Callable[[], bool]] = ContextVar("stopped", default=lambda: False)
LISTENER: ContextVar[Callable[[Note], None] | None] = ContextVar("listener", default=None)
