"""Spreading blocks of points over dask's threads or a distributed client."""

import math
import os
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextvars import copy_context
from itertools import islice
from typing import Any

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.own.watch import LISTENER, STOPPED, Log, Note
from creditsweep.sweeps.problem import Problem

_BLOCK_SECONDS = 0.2  # long enough that dask's cost for a task does not show
_BLOCK_BYTES = 4 * 2**20
_STOP_SECONDS = 0.5

Columns = Callable[[Array], Mapping[str, Array]]  # the swept values at flat positions


def available_threads() -> int:
    """The number of cores that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def split(problem: Problem, points: range, workers: int) -> list[range]:
    """Cut a range of points into blocks, several for each worker."""
    seconds = problem.cost.seconds_per_point
    size = min(_BLOCK_SECONDS / seconds, _BLOCK_BYTES / problem.bytes_per_point)
    if len(points) * seconds > 0.002:
        size = min(size, len(points) / (4 * workers))
    step = max(1, math.ceil(size))
    return [points[i : i + step] for i in range(0, len(points), step)]


def run_on_threads(task: Callable[[range], object], blocks: list[range], threads: int) -> None:
    """Call `task` for every block. Solvers release the GIL, so threads run side by side."""
    if len(blocks) == 1 or threads == 1:
        for block in blocks:
            task(block)
        return
    from dask.threaded import get

    stop, context, busy = threading.Event(), copy_context(), set()
    outer = STOPPED.get()
    context.run(STOPPED.set, lambda: stop.is_set() or outer())

    def run(block: range) -> None:
        busy.add(block)
        try:
            context.copy().run(task, block)
        finally:
            busy.discard(block)

    graph = {f"block-{block.start:020}": (run, block) for block in blocks}
    try:
        get(graph, list(graph), num_workers=threads)
    finally:  # after Ctrl-C or an error, the other threads get a moment to end their workers
        stop.set()
        deadline = time.monotonic() + _STOP_SECONDS
        while busy and time.monotonic() < deadline:
            time.sleep(0.01)


def solve_all(
    problem: Problem,
    columns: Columns,
    size: int,
    *,
    threads: int | None = None,
    client: Any = None,
    advance: Callable[[int], object] = lambda points: None,
) -> dict[str, Array]:
    """The results at `size` points, in memory. `advance` is told of each finished block.

    Without `threads` or `client`, an active `dask.distributed` client is used if there is one.
    Inside one of its tasks, which has been given one thread, the points are solved on that.
    """
    results = problem.empty(size)

    def store(block: range, solved: Mapping[str, Array]) -> None:
        for name, array in results.items():
            array[block.start : block.stop] = solved[name]
        advance(len(block))

    def arguments(block: range) -> tuple[Mapping[str, Array], int]:
        return columns(np.arange(block.start, block.stop)), len(block)

    if _task() and not client:
        threads = threads or 1
    if client := client or (None if threads else _active_client()):
        _run_on_client(client, problem, size, arguments, store)
    else:
        threads = threads or (available_threads() if problem.cost.threaded else 1)
        blocks = split(problem, range(size), threads)
        run_on_threads(lambda b: store(b, problem.solve(*arguments(b))), blocks, threads)
    return results


def _task() -> Any:
    """The state of the dask task that this thread is running, if it is running one."""
    state = getattr(sys.modules.get("distributed.worker"), "thread_state", None)
    if (key := getattr(state, "key", None)) and hasattr(state, "execution_state"):
        return state.execution_state["worker"].state.tasks.get(key)  # type: ignore[union-attr]
    return None


def _active_client() -> Any:
    if "distributed" not in sys.modules:
        return None
    try:
        return sys.modules["distributed"].default_client()
    except ValueError:
        return None


def _run_on_client(
    client: Any,
    problem: Problem,
    size: int,
    arguments: Callable[[range], tuple[Any, ...]],
    store: Callable[[range, Mapping[str, Array]], None],
) -> None:
    """Each task carries its own inputs, so the scheduler can repeat it if a worker is lost."""
    from distributed import as_completed, rejoin, secede

    workers = max(1, sum(client.nthreads().values()))
    waiting = iter(split(problem, range(size), workers))
    running: dict[Any, range] = {}
    finished = as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for block in islice(waiting, count):
            future = client.submit(_solve_remotely, problem, *arguments(block), pure=False)
            running[future] = block
            finished.add(future)

    log = vars(problem).setdefault("log", Log())  # one for all the batches of a calibration
    if nested := _task():
        secede()  # or tasks that wait for others could take up every thread
    try:
        submit(max(64, 8 * workers))
        for future in finished:
            solved, notes = future.result()
            store(running.pop(future), solved)
            for note in notes:
                log.say(note)
            submit(1)
    finally:
        client.cancel(list(running))
        if nested:
            rejoin()


def _solve_remotely(problem: Problem, *arguments: Any) -> tuple[dict[str, Array], list[Note]]:
    """A block's results, and what its solver has to tell the user."""
    task, context = _task(), copy_context()
    notes: list[Note] = []
    context.run(LISTENER.set, notes.append)
    context.run(STOPPED.set, lambda: bool(task) and task.state == "cancelled")
    return context.run(problem.solve, *arguments), list(dict.fromkeys(notes))
