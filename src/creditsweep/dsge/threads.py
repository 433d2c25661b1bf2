"""What lets threads solve their points side by side."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, Generic, TypeVar

from threadpoolctl import ThreadpoolController

_lock, _restore = threading.Lock(), ExitStack()
_users: list[None] = []
_libraries = cache(ThreadpoolController)
Value = TypeVar("Value")


class lazy(Generic[Value]):
    """A `cached_property` without the lock that, in Python 3.11, all instances share."""

    def __init__(self, function: Callable[[Any], Value]) -> None:
        self._function = function

    def __get__(self, instance: Any, owner: type) -> Value:
        value = vars(instance)[self._function.__name__] = self._function(instance)
        return value


@contextmanager
def serial_blas() -> Iterator[None]:
    """Keep BLAS on one thread, since the points have the cores.

    The limit is the process's, so the first thread in sets it and the last one lifts it.
    """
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
