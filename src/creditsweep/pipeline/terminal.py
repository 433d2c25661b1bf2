"""What the user sees during a run: progress by work done, and the warnings in the jobs' logs."""

import os
import shutil
import sys
import textwrap
import threading
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

from tqdm import tqdm

from creditsweep.pipeline.progress import DONE, ERROR, WARNING, duration

_POLL_SECONDS = 0.3
_LINES = 8  # of progress, at most, where the output is no terminal
_QUIET_SECONDS = 5  # and the least time between them
_WARNINGS = 5  # for an entry, after which the rest are left in the logs
_TAIL_BYTES = 2000


@dataclass
class Task:
    """A job, as far as the terminal follows it."""

    owner: str  # the entry or the model that it works for
    title: str
    log: str
    seconds: float
    reports: bool  # its progress, in its log
    share: float = 0  # that is done
    read: int = 0  # bytes of the log
    began: float = 0


def say(line: str) -> None:
    """Print a line above any progress bar, wrapped if a person is reading it."""
    line = "".join(character if character.isprintable() else " " for character in line)
    if sys.stderr.isatty():
        indent = " " * (len(line) - len(line.lstrip()) + 2)
        width = min(110, shutil.get_terminal_size().columns)
        line = textwrap.fill(
            line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        )
    tqdm.write(line, file=sys.stderr)


class Terminal:
    """Follows the tasks of a run until it is closed."""

    def __init__(self, tasks: list[Task], shows_progress: bool) -> None:
        self._tasks, self._shows_progress = tasks, shows_progress
        self._running: list[Task] = []
        self._said: set[tuple[str, str]] = set()
        self._warned: Counter[str] = Counter()
        self._start = self._last = time.monotonic()
        self._shown = 0.0
        self._lock, self._closed = threading.Lock(), threading.Event()
        hidden = not (shows_progress and sys.stderr.isatty())
        form = "{percentage:3.0f}%|{bar:24}| {desc}"
        self._bar = tqdm(total=1, bar_format=form, disable=hidden, leave=False, dynamic_ncols=True)
        self._thread = threading.Thread(target=self._follow, daemon=True)
        self._thread.start()

    def started(self, task: Task) -> None:
        """Follow a task's log from its start."""
        with self._lock, suppress(FileNotFoundError):
            task.share, task.read, task.began = 0, 0, time.monotonic()
            self._running.append(task)
            os.unlink(task.log)

    def ended(self, task: Task) -> None:
        """Read the rest of a task's log."""
        with self._lock:
            self._read(task)
            task.share = 1
            self._running = [other for other in self._running if other is not task]

    def close(self) -> None:
        """Take the progress bar away."""
        self._closed.set()
        self._thread.join()
        self._bar.close()

    def _follow(self) -> None:
        while not self._closed.wait(_POLL_SECONDS):
            with self._lock:
                for task in self._running:
                    self._read(task)
                    if not task.reports:
                        task.share = min(0.9, (time.monotonic() - task.began) / task.seconds)
                if self._shows_progress:
                    self._show_progress()

    def _read(self, task: Task) -> None:
        with suppress(OSError), open(task.log, "rb") as log:
            log.seek(task.read)
            for raw in log:
                if not raw.endswith(b"\n"):
                    break
                task.read += len(raw)
                if done := DONE.search(line := raw.decode(errors="replace").rstrip()):
                    task.share = int(done[1]) / 100
                elif line.startswith(WARNING) and (task.owner, line) not in self._said:
                    self._warn(task, line)

    def _warn(self, task: Task, line: str) -> None:
        self._said.add((task.owner, line))
        self._warned[task.owner] += 1
        if self._warned[task.owner] <= _WARNINGS:
            say(f"{WARNING}{task.owner}: {line.removeprefix(WARNING)}")
        elif self._warned[task.owner] == _WARNINGS + 1:
            say(f"{WARNING}{task.owner}: there are more in {task.log} and beside it.")

    def _show_progress(self) -> None:
        share = sum(t.share * t.seconds for t in self._tasks) / sum(t.seconds for t in self._tasks)
        elapsed = (now := time.monotonic()) - self._start
        left = f"about {duration(elapsed * (1 - share) / share)} left. " if share > 0.01 else ""
        doing = max(self._running, key=lambda task: task.seconds).title if self._running else ""
        if not self._bar.disable:
            self._bar.n = share
            self._bar.set_description_str(f"{left}{doing}")
        elif now - self._last > _QUIET_SECONDS and 1 > share >= self._shown:
            self._last, self._shown = now, share + 1 / _LINES
            say(f"{share:.0%} done{', ' if left else '. '}{left}{doing}")


def cause(task: Task) -> list[str]:
    """Why a task failed, from the end of its log. Nothing, if that does not say."""
    try:
        with open(task.log, "rb") as log:
            log.seek(max(0, os.path.getsize(task.log) - _TAIL_BYTES))
            lines = log.read().decode(errors="replace").splitlines()
    except OSError:
        return []
    lines = [line for line in lines if line.strip() and not DONE.search(line)]
    if ours := [i for i, line in enumerate(lines) if line.startswith(ERROR)]:
        first, *rest = lines[ours[-1] :]
        return [f"{ERROR}{task.owner}: {first.removeprefix(ERROR)}", *rest]
    return [f"{ERROR}{task.title} failed. {task.log} ends:", *lines[-3:]] if lines else []
