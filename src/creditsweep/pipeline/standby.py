"""Processes that keep the libraries imported, and fork once for each job on this machine.

Most jobs spend longer importing than working. A fork is still a process of its own, which loads
the model afresh and takes nothing with it when it ends.
"""

import atexit
import gc
import importlib
import json
import os
import signal
import subprocess
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from typing import Any

from creditsweep.base.forks import CAN_FORK
from creditsweep.pipeline.run import RECEIPTS

COMMAND = (sys.executable, "-Pm", "creditsweep.pipeline")

KERNELS = ("creditsweep.storage.reuse", "dask.threaded", "creditsweep.numerics.jit")
RESULTS = ("xarray", "creditsweep.storage.collect", "creditsweep.presentation.pages")
FIGURES = ("creditsweep.presentation.figures.gallery", "matplotlib.backends.backend_agg")
NO_DASK_ARRAYS = "no dask arrays"  # in the place of a module, after xarray

_lock = threading.Lock()
# By their kind of work, which keeps one job from carrying the memory of another's libraries.
_idle: dict[str, list[subprocess.Popen[str]]] = defaultdict(list)
_running: set[int] = set()


def get_ready() -> None:
    """Before the config is read: every run writes results, and a first one solves and draws."""
    if not _idle:
        is_first = not os.path.exists(RECEIPTS)
        prepare("showing", (*RESULTS, *(FIGURES if is_first else ())))
        if is_first:
            prepare("solving", KERNELS)


def prepare(kind: str, modules: Sequence[str]) -> None:
    """Have a standby import some modules while this process is busy with something else."""
    if CAN_FORK:
        with suppress(OSError):
            _send(standby := _take(kind), [modules, None])
            _idle[kind].append(standby)


def run(
    kind: str,
    modules: Sequence[str],
    arguments: list[str],
    log: str,
    watch: Callable[[int], AbstractContextManager[Any]],
) -> None:
    """Run a job to its end, as `COMMAND` would. `watch` is given the number of its process."""
    standby, code = _take(kind), 1
    assert standby.stdout
    with suppress(OSError, ValueError):  # the standby itself was stopped
        _send(standby, [modules, [arguments, log, os.getcwd(), dict(os.environ)]])
        _running.add(job := int(standby.stdout.readline()))
        try:
            with watch(job):
                _send(standby, "watched")
                code = int(standby.stdout.readline())
        finally:
            _running.discard(job)
        _idle[kind].append(standby)
    if code:
        raise subprocess.CalledProcessError(code, " ".join([*COMMAND, *arguments]))


def interrupt() -> None:
    """Pass Ctrl-C on to the jobs that are running."""
    for job in list(_running):
        with suppress(ProcessLookupError):
            os.kill(job, signal.SIGINT)


@atexit.register
def dismiss() -> None:
    """End the standbys that have no job."""
    while _idle:
        for standby in _idle.popitem()[1]:
            with standby:
                standby.kill()


def serve() -> list[str]:
    """Be a standby. This returns only in a fork, with the arguments of that one's job."""
    with os.fdopen(os.dup(1), "w", buffering=1) as answers:
        os.dup2(2, 1)
        for modules, job in map(json.loads, sys.stdin):
            _load(modules)
            if not job:
                continue
            if not (child := os.fork()):
                return _become(*job)
            print(child, file=answers)
            sys.stdin.readline()  # the job stays in the table of processes until it is watched
            print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), file=answers)
    os._exit(0)


def _load(modules: Sequence[str]) -> None:
    with suppress(Exception):  # a job that needs a broken library will say so in its log
        for name in modules:
            if name == NO_DASK_ARRAYS:
                _hide_dask_from_xarray()
            elif name not in sys.modules:
                getattr(importlib.import_module(name), "warm_up", lambda: None)()
    gc.freeze()


def _hide_dask_from_xarray() -> None:
    """It would import dask's arrays, for half a second, just to see that ours are not such."""
    if "dask" not in sys.modules:
        sys.modules["dask"] = None  # type: ignore[assignment]
        try:
            sys.modules["xarray"].Variable((), 0)  # from here on it remembers that there are none
        finally:
            del sys.modules["dask"]
    importlib.import_module("dask.base")  # which it asks all the same


def _become(arguments: list[str], log: str, folder: str, environment: dict[str, str]) -> list[str]:
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    with open(os.devnull) as nothing, open(log, "w") as file:
        for source, target in ((nothing, 0), (file, 1), (file, 2)):
            os.dup2(source.fileno(), target)
    return arguments


def _take(kind: str) -> subprocess.Popen[str]:
    with _lock:
        if _idle[kind] and (standby := _idle[kind].pop()).poll() is None:
            return standby
    pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
    return subprocess.Popen(
        [*COMMAND, "standby"], stdin=pipe, stdout=pipe, stderr=nowhere, text=True
    )


def _send(standby: subprocess.Popen[str], message: object) -> None:
    print(json.dumps(message), file=standby.stdin, flush=True)
