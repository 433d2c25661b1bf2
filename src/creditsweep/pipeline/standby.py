"""Processes that keep the libraries imported, and fork once for each job on this machine.

Most jobs spend longer importing than working. A fork is still a process of its own, which loads
the model afresh and takes nothing with it when it ends.
"""

import atexit
import gc
import importlib
import json
import os
import subprocess
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from typing import Any

IS_POSSIBLE = sys.platform == "linux"  # elsewhere, system libraries may not survive a fork
COMMAND = (sys.executable, "-Pm", "creditsweep.pipeline")

KERNELS = ("creditsweep.storage.reuse", "dask.threaded", "creditsweep.numerics.jit")
RESULTS = ("xarray", "creditsweep.storage.collect", "creditsweep.presentation.pages")
FIGURES = ("creditsweep.presentation.figures.gallery", "matplotlib.backends.backend_agg")

_lock = threading.Lock()
# By their kind of work, which keeps one job from carrying the memory of another's libraries.
_idle: dict[str, list[subprocess.Popen[str]]] = defaultdict(list)


def prepare(kind: str, modules: Sequence[str]) -> None:
    """Have a standby import some modules while this process is busy with something else."""
    if IS_POSSIBLE:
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
        with watch(int(standby.stdout.readline())):
            _send(standby, "watched")
            code = int(standby.stdout.readline())
        _idle[kind].append(standby)
    if code:
        raise subprocess.CalledProcessError(code, " ".join([*COMMAND, *arguments]))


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
            if name not in sys.modules:
                getattr(importlib.import_module(name), "warm_up", lambda: None)()
    gc.freeze()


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
