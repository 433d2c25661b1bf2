"""A safe place for the machine code of a user's `njit(cache=True)` functions.

numba keys its cache by the function's own file, so it misses an edit to a helper or a constant
elsewhere. Here the folder is named by all that the model has used by the time of compiling.
"""

from collections.abc import Callable
from contextlib import suppress
from types import ModuleType
from typing import Any

from creditsweep.base.source import cache_folder, digest


def keyed_by_source(caching: ModuleType, observation: Callable[[], Any]) -> Callable[..., None]:
    """A constructor for numba's `Cache`, which ties a user's function to the `observation()`."""
    construct = caching.Cache.__init__

    def constructor(cache: Any, function: Any) -> None:
        construct(cache, function)
        seen = observation()
        if seen.is_own(function.__code__.co_filename):
            cache._cache_file = _Index(caching, seen, function, cache._impl.filename_base)

    return constructor


class _Index:
    """Stands for numba's index of one function. A cache that cannot be used costs only time."""

    def __init__(self, caching: ModuleType, seen: Any, function: Any, name: str) -> None:
        self._caching, self._seen, self._name = caching, seen, name
        self._place = function.__module__, function.__code__.co_filename

    def load(self, key: Any) -> Any:
        with suppress(OSError):
            return self._current().load(key)
        return None

    def save(self, key: Any, data: Any) -> None:
        with suppress(OSError):
            self._current().save(key, data)

    def flush(self) -> None:
        with suppress(OSError):
            self._current().flush()

    def _current(self) -> Any:
        folder = cache_folder() / f"own-{digest(self._seen.fingerprint(), self._place)}"
        folder.mkdir(parents=True, exist_ok=True)
        return self._caching.IndexDataCacheFile(str(folder), self._name, 0)
