"""Which of a user's own files some code really imports and reads.

Python announces the files that it opens to an audit hook. Libraries that open files from compiled
code do not, so their readers are wrapped for as long as something is observed.
"""

import functools
import hashlib
import os
import sys
import sysconfig
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

from creditsweep.base.source import PACKAGE, digest

_SYSTEM = ("/proc", "/sys", "/dev", "/etc", "/usr/share", "/usr/lib", "/System")
_INSTALLED = {"site-packages", "dist-packages", "__pycache__"}
# What these read is their own business: bytecode, tracebacks, caches, fonts and time zones.
_HOUSEKEEPING = (
    "importlib._bootstrap",
    "importlib.metadata",
    "importlib_metadata",
    "linecache",
    "numba.",
    "matplotlib.font_manager",
    "zoneinfo",
    "creditsweep.base.source",
)
_READERS = {
    "netCDF4": ("Dataset",),
    "h5py": ("File",),
    "tables": ("open_file",),
    "pyarrow": ("memory_map", "OSFile"),
    "pyarrow.csv": ("read_csv",),
    "pyarrow.feather": ("read_feather", "read_table"),
    "pyarrow.parquet": ("read_table", "ParquetFile"),
    "polars": ("read_csv", "read_parquet", "read_excel", "scan_csv", "scan_parquet"),
    "pyreadstat": ("read_dta", "read_sav", "read_sas7bdat"),
    "python_calamine": ("load_workbook",),
}
_PATH_KEYWORDS = ("filename", "name", "source", "path", "input_file")
_LARGE_BYTES = 2**20

_active: list["Observation"] = []
_paused = threading.local()


class Observation:
    """The user's files that were used, around a model that lies in the folder `home`."""

    def __init__(self, home: Path) -> None:
        self.home = home
        self.read: dict[Path, object] = {}  # with the state that each was in
        self.imported: set[Path] = set()  # those that were modules, or that one read
        self.listed: set[Path] = set()
        self.written: set[Path] = set()
        self.created: set[Path] = set()
        self._bystanders = set(threading.enumerate()) - {threading.current_thread()}
        roots: list[Any] = [
            *_SYSTEM,
            sysconfig.get_path("stdlib"),
            PACKAGE,
            Path(__file__).parents[1],
        ]
        roots += [os.path.dirname(os.__file__), Path(sys.prefix, "share"), *_installations()]
        self._libraries = tuple(f"{r}{os.sep}" for r in roots if not home.is_relative_to(r))

    def is_own(self, file: object) -> bool:
        """Whether a file is the user's, and not part of Python, a library or the system."""
        if not isinstance(file, str) or not os.path.isabs(file) or file.startswith(self._libraries):
            return False
        return _INSTALLED.isdisjoint(file.removeprefix(str(self.home)).split(os.sep))

    def add(self, file: Path) -> None:
        """Count a file as read, unless the observed code wrote it itself."""
        file = Path(absolute(str(file)))
        if file not in self.read and file not in self.written:
            self.read[file] = state(file)

    @property
    def files(self) -> set[Path]:
        """What was read, without what was looked for in vain."""
        return {file for file, found in self.read.items() if found and file not in self.written}

    def fingerprint(self, first: Path | None = None) -> str:
        """A hash of the files' names and contents. It leaves out the name of `first`."""

        def place(file: Path) -> tuple[str, bool, Path]:
            return "" if file == first else file.name, not file.is_relative_to(self.home), file

        return digest(
            [(p[0], content(p[2], self.read[p[2]])) for p in sorted(map(place, self.files))]
        )

    def _opened(self, file: Path, writing: bool) -> None:
        if writing:
            self.written.add(file)
            if not file.exists():
                self.created.add(file)
        else:
            self.add(file)


def state(file: Path) -> object:
    """Something that changes whenever a file does, or None if there is no such file."""
    with suppress(OSError, ValueError), unobserved():
        if file.is_file():
            info = file.stat()
            if info.st_size > _LARGE_BYTES:
                return info.st_size, info.st_mtime_ns, info.st_ctime_ns, info.st_ino
            data = file.read_bytes()
            # Line endings do not change what code computes.
            code = data.replace(b"\r\n", b"\n") if file.suffix == ".py" else data
            return hashlib.sha256(code).hexdigest()
    return None


def absolute(file: str) -> str:
    """One spelling of a path. Links are kept, since they may come to point elsewhere."""
    return os.path.realpath(file) if ".." in file else os.path.abspath(file)


@contextmanager
def observing(seen: Observation) -> Iterator[None]:
    """Record in `seen` what is used inside. The user's modules are compiled from their text."""
    _listen()
    with ExitStack() as undo:
        if not _active:
            _intercept(undo)
        _active.append(seen)
        undo.callback(_active.remove, seen)
        yield


@contextmanager
def unobserved() -> Iterator[None]:
    """What this thread reads inside is no part of any model."""
    before, _paused.now = getattr(_paused, "now", False), True
    try:
        yield
    finally:
        _paused.now = before


def declare(file: Path) -> None:
    """Count a file as read by whatever this thread is observed for."""
    for seen in _observers():
        seen.add(file)


@functools.cache
def content(file: Path, found: object) -> object:
    """A hash of a file that is in the state `found`."""
    if found is None or isinstance(found, str):
        return found
    with suppress(OSError), unobserved(), file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
    return None


def _installations() -> list[str]:
    """The folders on the path into which packages were installed, as by `pip --target`."""
    folders = [entry for entry in sys.path if _INSTALLED.isdisjoint(entry.split(os.sep))]
    with unobserved():
        return [entry for entry in folders if entry and any(Path(entry).glob("numpy-*.dist-info"))]


def _observers(file: str | None = None) -> list[Observation]:
    if getattr(_paused, "now", False):
        return []
    thread = threading.current_thread()
    concerned = [seen for seen in _active if thread not in seen._bystanders]
    return [seen for seen in concerned if file is None or seen.is_own(file)]


def _used(name: object, frame: FrameType | None, how: str = "read") -> None:
    """Record a file that the user's code used, directly or through a library's function."""
    if not isinstance(name, str | bytes | os.PathLike):
        return
    file = absolute(os.fsdecode(name))
    if not (observers := _observers(file)):
        return
    while frame and not observers[-1].is_own(frame.f_code.co_filename):
        module = frame.f_globals.get("__name__") or ""
        if module.startswith(_HOUSEKEEPING) and frame.f_code.co_name != "get_data":
            return
        frame = frame.f_back
    for seen in observers:
        if how == "list":
            seen.listed.add(Path(file))
        else:
            seen._opened(Path(file), how == "write")


@functools.cache
def _listen() -> None:
    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if not _active:
            return
        if event == "open":
            flags = arguments[2]
            writing = flags & (os.O_WRONLY | os.O_TRUNC | os.O_APPEND | os.O_EXCL)
            _used(arguments[0], sys._getframe(1), "write" if writing else "read")
        elif event in ("sqlite3.connect", "ctypes.dlopen"):
            _used(arguments[0], sys._getframe(1))
        elif event in ("os.listdir", "os.scandir"):
            _used(arguments[0] or ".", sys._getframe(1), "list")

    sys.addaudithook(hook)


def _intercept(undo: ExitStack) -> None:
    """Wrap the import of source files, and each library that needs it once it is imported."""
    get_code, exec_module = SourceFileLoader.get_code, SourceFileLoader.exec_module

    def replace(owner: Any, name: str, new: Any) -> None:
        undo.callback(setattr, owner, name, getattr(owner, name))
        setattr(owner, name, new)

    def adapt(module: ModuleType) -> None:
        for name in _READERS.get(module.__name__, ()):
            if hasattr(module, name):
                replace(module, name, _announcing(getattr(module, name)))
        if module.__name__ == "numba.core.caching":
            from creditsweep.own.machine_code import keyed_by_source

            replace(module.Cache, "__init__", keyed_by_source(module, lambda: _active[-1]))

    def from_text(loader: SourceFileLoader, name: str) -> Any:
        file = absolute(loader.path)
        if not _observers(file):
            return get_code(loader, name)
        declare(Path(file))  # bytecode is passed over, since it can miss a quick edit
        return loader.source_to_code(loader.get_data(file), file)

    def execute(loader: SourceFileLoader, module: ModuleType) -> None:
        before = {seen: set(seen.read) for seen in _observers(absolute(loader.path))}
        exec_module(loader, module)
        for seen, known in before.items():
            seen.imported |= seen.read.keys() - known
        adapt(module)

    replace(SourceFileLoader, "get_code", from_text)
    replace(SourceFileLoader, "exec_module", execute)
    for name in (*_READERS, "numba.core.caching"):
        if name in sys.modules:
            adapt(sys.modules[name])


def _announcing(reader: Any) -> Any:
    """A function or class like `reader` that reports the file which it is given."""

    def read(*arguments: Any, **keywords: Any) -> Any:
        named = [keywords[key] for key in _PATH_KEYWORDS if key in keywords]
        file, mode = [*arguments, *named, None][0], [*arguments[1:], keywords.get("mode")][0]
        _used(file, sys._getframe(1), "write" if str(mode) in ("w", "x", "wb") else "read")
        return reader(*arguments, **keywords)

    if not isinstance(reader, type):
        return functools.wraps(reader)(read)

    class Standing(type(reader)):  # type: ignore[misc]
        """Makes a class whose instances are those of `reader` itself."""

        def __call__(cls, *arguments: Any, **keywords: Any) -> Any:
            return (read if cls is stand_in else super().__call__)(*arguments, **keywords)

        def __instancecheck__(cls, item: Any) -> bool:
            return isinstance(item, reader) if cls is stand_in else super().__instancecheck__(item)

    stand_in = Standing(reader.__name__, (reader,), {})
    return stand_in
