"""Keeping the machine code of a user's `njit(cache=True)` functions off the disk.

numba compiles in the values of globals and the functions that are called, but keys its cache by
one file alone. A value can come from anywhere, so no key is safe.
"""

from collections.abc import Callable
from types import ModuleType
from typing import Any


def uncached(caching: ModuleType, is_own: Callable[[str], bool]) -> Callable[..., None]:
    """A constructor for numba's `Cache`, which keeps nothing for a function in the user's files."""
    construct = caching.Cache.__init__

    def constructor(cache: Any, function: Any) -> None:
        if is_own(function.__code__.co_filename):
            cache.__class__ = caching.NullCache
        else:
            construct(cache, function)

    return constructor
