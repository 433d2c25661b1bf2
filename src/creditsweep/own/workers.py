"""Solving a user's Python function in other processes, so that one point cannot end the rest.

The solver that the package sees hands each batch to a worker and waits. So it releases the GIL,
and threads, derived models and dask clients treat it like any compiled kernel.
"""

import multiprocessing
import os
import signal
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from creditsweep.base.errors import ConfigError
from creditsweep.modelling.model import Array, Batch
from creditsweep.own.calls import Function, point_in_words
from creditsweep.own.loading import Loaded
from creditsweep.own.watch import LISTENER, STOPPED, Log, Note, Stopped
from creditsweep.own.worker import PROGRESS_BYTES, serve, shared

_TICK_SECONDS = 0.05
_LONG_SECONDS = 10  # after which a point is named, though it has no timeout
_PREPARING_SECONDS = 300  # of importing or compiling at one point, beyond its timeout
_MOST_POINTS = 4096  # in one message to a function that is not vectorised
_ONE_THREAD = [f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")]
_MOST_MODELS = 3  # whose idle workers are kept

_lock = threading.Lock()
_idle: dict[Loaded, list["_Worker"]] = {}
os.register_at_fork(after_in_child=_idle.clear)


class _Lost(Exception):
    """A worker died or was ended, while it solved `points` of those that it was sent."""

    def __init__(self, points: slice, exit_code: int | None) -> None:
        self.points, self.exit_code = points, exit_code  # which is None after a timeout


class InWorkers:
    """The solver of the model in a loaded file."""

    def __init__(self, loaded: Loaded, function: Function) -> None:
        self._loaded, self._function, self._log = loaded, function, Log()

    def __call__(self, batch: Batch) -> dict[str, Array]:
        results, say = batch.blank_results(), LISTENER.get() or self._log.say
        pending, excused = [range(len(batch))], set()
        while pending:
            if not (points := pending.pop()):
                continue
            try:
                pending.append(points[self._solve(batch, points, results, say) :])
            except _Lost as lost:
                suspects = points[lost.points]
                # A worker that never began, or that was killed from outside, gets a second chance.
                outside = not suspects or lost.exit_code in (-signal.SIGKILL, -signal.SIGTERM)
                if outside and suspects.start not in excused:
                    excused.add(suspects.start)
                    pending.append(points)
                    continue
                if not suspects:
                    problem = f"Python {_ending(lost.exit_code)} while it loaded this file."
                    raise ConfigError(f"'{self._loaded.path}': {problem}") from None
                pending += [points[lost.points.stop :], points[: lost.points.start]]
                if len(suspects) == 1:
                    results["status"][suspects.start] = self._blame(batch, suspects, lost, say)
                else:
                    step = -(-len(suspects) // 16)
                    pending += [suspects[i : i + step] for i in range(0, len(suspects), step)]
        return results

    def _solve(
        self, batch: Batch, points: range, results: dict[str, Array], say: Callable[[Note], None]
    ) -> int:
        """Fill in the first few of some points, and return how many."""
        points = points if self._function.vectorised else points[:_MOST_POINTS]
        worker = _take(self._loaded)
        try:
            worker.send((batch.setup, batch.coordinates, batch.points[points.start : points.stop]))
            solved, notes, undeclared = self._wait(worker, batch, points, say)
        except BaseException:
            worker.end()
            raise
        _give_back(self._loaded, worker)
        for name, values in solved.items():
            results[name][points.start : points.start + len(values)] = values
        self._loaded.watch(undeclared)
        for file in undeclared:
            text = f"{batch.model.name} opens '{file}' while it solves, so an edit to that file "
            text += "may go unnoticed. List it in define_model(..., data=[...])."
            notes.append(Note("undeclared", str(file), text))
        for note in notes:
            say(note)
        return len(solved["status"])

    def _wait(
        self, worker: "_Worker", batch: Batch, points: range, say: Callable[[Note], None]
    ) -> Any:
        """The worker's answer. Time is counted in ticks, so that a suspended run loses none."""
        timeout, stopped = self._function.timeout, STOPPED.get()
        tick = min(_TICK_SECONDS, (timeout or 1) / 4)
        usual = batch.model.cost(batch.setup).seconds_per_point
        before, current = [0, 0, 0], points[:0]
        seconds = solving = 0.0  # at these points, and since they last imported or compiled

        def name_it(advice: str) -> None:
            point = point_in_words(batch, current.start)
            others = f" and {len(current) - 1:,} other points" * (len(current) > 1)
            text = f"{batch.model.name} has been at {point}{others} for {seconds:.0f} s."
            say(Note("long", point, f"{text} {advice}".strip()))

        try:
            while not worker.line.poll(tick) and worker.process.is_alive():
                if stopped():
                    raise Stopped
                now = list(worker.running)
                seconds = seconds + tick if now[:2] == before[:2] else 0.0
                before, solving = now, solving + tick if now == before else 0.0
                if not (current := points[now[0] : now[1]]):
                    continue
                counted = max(solving, seconds - _PREPARING_SECONDS)
                if timeout and counted > timeout + min(timeout, 4 * usual) * (len(current) - 1):
                    raise _Lost(slice(*now[:2]), None)
                if 0 <= seconds - _LONG_SECONDS - 10 * usual * len(current) < tick:
                    if not timeout:
                        name_it("Ctrl-C ends the run. A `timeout` in define_model would skip it.")
                    elif solving < _LONG_SECONDS / 2:
                        name_it(f"It imports or compiles, for which it has {_PREPARING_SECONDS} s.")
        except (Stopped, KeyboardInterrupt):
            if current and seconds > 0.5 + 2 * usual * len(current):
                name_it("A `timeout` in define_model would skip it." * (not timeout))
            raise
        return worker.answer()

    def _blame(self, batch: Batch, points: range, lost: _Lost, say: Callable[[Note], None]) -> int:
        if lost.exit_code is None:
            status, event = "timed_out", f"passed its timeout of {self._function.timeout:g} s"
        else:
            status = "exception" if "crashed" in self._function.declared else "crashed"
            event = _ending(lost.exit_code)
        point = point_in_words(batch, points.start)
        text = f"{batch.model.name}: the function {event} at {point}, which gets the status"
        say(Note("lost", point, f"{text} '{status}'."))
        return batch.model.code(status)


class _Worker:
    """A process from loky, which needs no `__main__` guard in the user's script."""

    def __init__(self, loaded: Loaded) -> None:
        from loky.backend import get_context

        context = get_context("loky")
        self.line, far_end = context.Pipe()
        lifeline, self._lifeline = context.Pipe(duplex=False)
        with tempfile.TemporaryFile(buffering=0) as file:
            file.write(bytes(PROGRESS_BYTES))
            progress = Connection(os.dup(file.fileno()))  # which is how a file gets to a worker
        self.running = shared(progress)
        self.process = context.Process(
            target=serve,
            args=(loaded.path, loaded.contents, loaded.search_path, far_end, lifeline, progress),
            daemon=True,
            env={"PYTHONSAFEPATH": "1", **{name: os.getenv(name, "1") for name in _ONE_THREAD}},
        )
        parent = multiprocessing.current_process()
        with _lock:  # a dask worker is a daemon, and these may not otherwise have children
            was, parent.daemon = parent.daemon, False
            try:
                self.process.start()
            finally:
                parent.daemon = was
        for handed_over in (far_end, lifeline, progress):
            handed_over.close()

    def send(self, message: Any) -> None:
        self.running[0] = self.running[1] = 0
        with suppress(OSError):  # `answer` tells why it is gone
            self.line.send(message)

    def answer(self) -> Any:
        with suppress(EOFError, OSError):
            if self.line.poll():
                if isinstance(answer := self.line.recv(), str):
                    raise ConfigError(answer)
                return answer
        self.process.join(1)
        raise _Lost(slice(*self.running[:2]), self.process.exitcode or 0)

    def end(self) -> None:
        if self.process.is_alive():
            with suppress(ProcessLookupError):
                os.kill(self.process.pid, signal.SIGKILL)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.join()
        self.line.close()
        self._lifeline.close()


def _take(loaded: Loaded) -> _Worker:
    with _lock:
        worker = _idle[loaded].pop() if _idle.get(loaded) else None
    return worker if worker and worker.process.is_alive() else _Worker(loaded)


def _give_back(loaded: Loaded, worker: _Worker) -> None:
    """Keep a worker for the next batch, and end those of earlier versions of the same file."""
    with _lock:
        _idle[loaded] = [*_idle.pop(loaded, []), worker]
        others = list(_idle)[:-1]
        old = {*others[: 1 - _MOST_MODELS], *(o for o in others if o.path == loaded.path)}
        ended = [worker for other in old for worker in _idle.pop(other)]
    for worker in ended:
        worker.end()


def _ending(exit_code: int | None) -> str:
    if exit_code and exit_code < 0:
        return f"crashed ({signal.strsignal(-exit_code)})"
    return f"exited (code {exit_code})"
