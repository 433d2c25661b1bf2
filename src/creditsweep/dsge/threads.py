"""Keeping BLAS on one thread while points are solved, since the points have the cores."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_lock, _restore = threading.Lock(), ExitStack()
_users: list[None] = []
_libraries = cache(ThreadpoolController)


@contextmanager
def serial_blas() -> Iterator[None]:
    """The limit is the process's, so the first thread in sets it and the last one lifts it."""
    with _lock:
        if not _users:
            _restore.enter_context(_libraries().limit(limits=1, user_api="blas"))
        _users.append(None)
    try:
        yield
    finally:
        with _lock:
            _users.pop()
            if not _users:
                _restore.close()
