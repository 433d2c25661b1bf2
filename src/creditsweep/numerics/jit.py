"""The decorators that compile every kernel.

Kernels are serial and release the GIL, so dask's threads are the only layer of parallelism. They
divide by zero as numpy does, so that one bad point cannot lose a block. There is no `fastmath`,
which would let results depend on the processor.
"""

import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from creditsweep.base.source import cache_folder, source_hash

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_LOCK = threading.Lock()


def kernel(function: Function) -> Function:
    """Compile a function on first use, and keep the machine code on disk.

    numba's own cache misses an edit to a called function in another file, so the cache folder is
    named by a hash of the function's file and of all that it imports.
    """
    with _LOCK:
        previous = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(_folder_for(function.__code__.co_filename))
        try:
            return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
        finally:
            numba.config.CACHE_DIR = previous


def uncached_kernel(function: Function) -> Function:
    """Compile a closure or generated function. It is cached as part of the kernels that call it."""
    return cast(Function, numba.njit(**_OPTIONS)(function))


@cache
def _folder_for(file: str) -> Path:
    return cache_folder() / source_hash(Path(file))
