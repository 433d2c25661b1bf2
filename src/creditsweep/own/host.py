"""Shielding the process that loads a model from the settings that the model's file makes."""

import logging
import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numpy as np

_OF_SYS = ("stdin", "stdout", "stderr", "argv", "excepthook")
_OF_LOGGERS = ("handlers", "filters", "level", "disabled", "propagate")
_streams: list[object] = []  # that models made: a discarded one would close the stream beneath it


@contextmanager
def shielded(lasting: bool) -> Iterator[None]:
    """Send what is printed inside to standard error, and undo its settings unless `lasting`."""
    with ExitStack() as undo:
        _divert_output(undo)
        method = multiprocessing.get_start_method(allow_none=True)
        multiprocessing.set_start_method(None, force=True)  # as in a new script, and never loky's
        if not lasting:
            undo.callback(multiprocessing.set_start_method, method, force=True)
            undo.callback(os.chdir, os.getcwd())
            undo.callback(_set_environment, dict(os.environ))
            undo.enter_context(warnings.catch_warnings())
            undo.callback(np.seterr, **np.geterr())
            _keep_signals(undo)
            _keep_logging(undo)
            _keep_streams(undo)
        yield


def flush() -> None:
    """Write out what was printed, whatever has become of the streams."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()


def _divert_output(undo: ExitStack) -> None:
    """This is done to the descriptor, so that it holds for programs that the model starts."""
    flush()
    with suppress(OSError):
        undo.callback(os.close, output := os.dup(1))
        undo.callback(os.dup2, output, 1)
        os.dup2(2, 1)
    undo.callback(flush)


def _keep_streams(undo: ExitStack) -> None:
    _keep(undo, sys, _OF_SYS)
    if sys.stderr and sys.stderr is sys.__stderr__:  # the model gets one that it may close
        sys.stderr = open(2, "w", 1, errors="backslashreplace", closefd=False)  # noqa: SIM115
    sys.stdout = sys.stderr
    undo.callback(lambda: _streams.extend((sys.stdout, sys.stderr)))
    undo.callback(flush)


def _keep_logging(undo: ExitStack) -> None:
    manager = logging.root.manager
    undo.callback(logging.disable, manager.disable)  # last, since it resets the loggers' caches
    for logger in (logging.root, logging.getLogger("creditsweep"), *manager.loggerDict.values()):
        if isinstance(logger, logging.Logger):
            _keep(undo, logger, _OF_LOGGERS)
    # `dictConfig` closes the handlers in the first list, and `basicConfig` may those in the second.
    for handlers in (vars(logging)["_handlerList"], logging.root.handlers):
        undo.callback(handlers.extend, handlers[:])
        handlers.clear()


def _keep_signals(undo: ExitStack) -> None:
    def restore(number: int, handler: Any) -> None:
        if handler is not None and signal.getsignal(number) != handler:
            signal.signal(number, handler)

    for number in signal.Signals:
        undo.callback(restore, number, signal.getsignal(number))


def _keep(undo: ExitStack, owner: object, names: tuple[str, ...]) -> None:
    for name in names:
        undo.callback(setattr, owner, name, value := getattr(owner, name))
        if isinstance(value, list):
            setattr(owner, name, value[:])


def _set_environment(variables: dict[str, str]) -> None:
    for name in os.environ.keys() - variables.keys():
        del os.environ[name]
    os.environ.update(variables.items() - os.environ.items())
