"""The decorators that compile every kernel.

Kernels are serial and release the GIL, so dask's threads are the only layer of parallelism. They
divide by zero as numpy does, so that one bad point cannot lose a block. There is no `fastmath`,
which would let results depend on the processor.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, codegen, compiler, registry

from creditsweep.base.source import cache_folder, source_hash

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function on first use, and keep the machine code on disk.

    numba's own cache misses an edit to a called function in another file, so the cache folder is
    named by a hash of the function's file and of all that it imports. Where that folder cannot be
    made, nothing is kept.
    """
    compiled: Any = uncached_kernel(function)
    if compiled is not function and _folder_for(function.__code__.co_filename):
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


def reading_kernel(function: Function) -> Function:
    """A kernel for inner loops, which makes no array and so need not count references to any."""
    compiled: Any = kernel(function)
    if compiled is not function:
        compiled._called.targetoptions["_nrt"] = False
    return cast(Function, compiled)


def uncached_kernel(function: Function) -> Function:
    """Compile a closure or generated function. It is cached as part of the kernels that call it."""
    if numba.config.DISABLE_JIT:
        return function
    return cast(Function, _Kernel(function, targetoptions=dict(_OPTIONS)))


def warm_up() -> None:
    """Do now what numba does before it first loads or compiles a kernel."""
    registry.cpu_target.target_context.refresh()


class _Kernel(registry.CPUDispatcher):
    """A call from another kernel gets a lighter version, which saves a third of the compiling.

    numba copies a called function into its caller. So that version needs no entrance from Python,
    and is neither optimised nor turned into machine code on its own.
    """

    @property
    def _numba_type_(self) -> Any:
        return self._called._numba_type_

    @cached_property
    def _called(self) -> Any:
        options = {**_OPTIONS, "no_cpython_wrapper": True}
        return registry.CPUDispatcher(self.py_func, targetoptions=options, pipeline_class=_Called)


class _Called(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unemitted(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _Unemitted(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """The outermost kernel is optimised whole."""

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # the copy for callers
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_final_module()


@cache
def _folder_for(file: str) -> Path | None:
    with suppress(OSError):
        folder = cache_folder() / f"{source_hash(Path(file))}-{numba.__version__}"
        folder.mkdir(parents=True, exist_ok=True)
        return folder
    return None


class _Locator(caching.UserProvidedCacheLocator):
    """The folder depends on the source alone, so every copy of this package shares it."""

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(_folder_for(self._py_file))

    def get_source_stamp(self) -> int:
        return 0


class _Implementation(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):
    _impl_class = _Implementation

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full or read-only cache costs only time
            super().save_overload(signature, compiled)
