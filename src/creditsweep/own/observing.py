"""Which of a user's own files some code really imports and reads.

Python announces the files that it opens to an audit hook. Libraries that open files from compiled
code do not, so their readers are wrapped for as long as something is observed.
"""

import functools
import glob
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
from creditsweep.own import folders
from creditsweep.own.machine_code import uncached
from creditsweep.own.readers import READERS, announcing, database_files

_SYSTEM = ("/proc", "/sys", "/dev", "/etc", "/usr/share", "/usr/lib", "/System")
_INSTALLED = {"site-packages", "dist-packages", "__pycache__"}
# What these read is their own business: bytecode, tracebacks, caches, fonts and time zones.
_HOUSEKEEPING = (
    "importlib._bootstrap",
    "importlib.metadata",
    "importlib_metadata",
    "numba.",
    "matplotlib.font_manager",
    "zoneinfo",
    "creditsweep.base.source",
)
_LARGE_BYTES = 2**20

_active: list["Observation"] = []
_paused = threading.local()


class Observation:
    """The user's files that were used, around a model that lies in the folder `home`."""

    def __init__(self, home: Path) -> None:
        self.home, self.start = home, Path.cwd()
        self.read: dict[Path, object] = {}  # with the state that each was in
        self.imported: set[Path] = set()  # those that were modules, or that one read
        self.listed: set[str] = set()  # the patterns that were looked for in folders
        self.written: set[Path] = set()  # from their start, so that nothing older is left in them
        self.altered: set[Path] = set()  # those, and all others that were open to change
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
        return {file for file, found in self.read.items() if found}

    def names(self, patterns: set[str]) -> set[Path]:
        """The paths that match some patterns now."""
        with unobserved():
            return folders.names(patterns, self.home, self.start)

    def fingerprint(self, first: Path) -> str:
        """A hash of the files' names and contents. It leaves out the name of `first`."""

        def place(file: Path) -> tuple[str, bool, Path]:
            return "" if file == first else file.name, not file.is_relative_to(self.home), file

        return digest(
            [(p[0], content(p[2], self.read[p[2]])) for p in sorted(map(place, self.files))]
        )

    def _opened(self, file: Path, how: str) -> None:
        if how in ("read", "update"):
            self.add(file)
        if how == "write":
            content(file, self.read.get(file))  # while it still holds what was read
            self.written.add(file)
        if how != "read":
            self.altered.add(file)
            if not file.exists():
                self.created.add(file)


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


def declare_all(path: Path) -> None:
    """The same for a file, or for all in a folder but hidden ones, caches and a run's results."""
    for seen in _observers():
        for file in folders.files_in(path, seen.start):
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
        if _is_housekeeping(frame, how, observers[-1]):
            return
        frame = frame.f_back
    for seen in observers:
        if how == "list":
            seen.listed.add(os.path.join(glob.escape(file), "*"))
        elif how == "match":
            seen.listed.add(file)
        else:
            seen._opened(Path(file), how)


def _is_housekeeping(frame: FrameType, how: str, seen: Observation) -> bool:
    module, function = frame.f_globals.get("__name__") or "", frame.f_code.co_name
    if module == "linecache" and (caller := frame.f_back):  # as for a traceback or a warning
        return caller.f_globals is not frame.f_globals and not seen.is_own(
            caller.f_code.co_filename
        )
    if how == "list" and module.startswith(("glob", "pathlib")):  # only the matches count
        return module == "glob" or function in ("glob", "rglob")
    return module.startswith(_HOUSEKEEPING) and function != "get_data"


def _uses(event: str, arguments: tuple[Any, ...]) -> list[tuple[object, str]]:
    """The files behind an audit event, and how each is used."""
    match event, arguments:
        case "open", (file, _, flags):
            if flags & (os.O_TRUNC | os.O_EXCL):
                return [(file, "write")]
            if flags & (os.O_WRONLY | os.O_APPEND):
                return [(file, "append")]
            return [(file, "update" if flags & os.O_RDWR else "read")]
        case "os.rename", (_, file, *_):
            return [(file, "write")]
        case "ctypes.dlopen", (file,):
            return [(file, "read")]
        case "sqlite3.connect", (name,):
            return [(file, "update") for file in database_files(name)]
        case "os.listdir" | "os.scandir", (folder,):
            return [(folder or ".", "list")]
        case "glob.glob/2", (pattern, _, folder, _):
            return [(_pattern(folder or ".", pattern), "match")]
        case "pathlib.Path.glob" | "pathlib.Path.rglob", (folder, pattern):
            return [(_pattern(folder, "**" * event.endswith("rglob"), pattern), "match")]
    return []


def _pattern(folder: Any, *parts: Any) -> str:
    return os.path.join(glob.escape(absolute(os.fsdecode(folder))), *map(os.fsdecode, parts))


@functools.cache
def _listen() -> None:
    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if _active and event.startswith(("o", "ctypes.dl", "sqlite3", "glob", "pathlib")):
            for file, how in _uses(event, arguments):
                _used(file, sys._getframe(1), how)

    sys.addaudithook(hook)


def _intercept(undo: ExitStack) -> None:
    """Wrap the import of source files, and each library that needs it once it is imported."""
    get_code, exec_module = SourceFileLoader.get_code, SourceFileLoader.exec_module

    def replace(owner: Any, name: str, new: Any) -> None:
        undo.callback(setattr, owner, name, getattr(owner, name))
        setattr(owner, name, new)

    def adapt(module: ModuleType) -> None:
        for name in READERS.get(module.__name__, ()):
            if hasattr(module, name):
                replace(module, name, announcing(getattr(module, name), _used))
        if module.__name__ == "numba.core.caching":
            replace(module.Cache, "__init__", uncached(module, lambda f: _active[-1].is_own(f)))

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
    for name in (*READERS, "numba.core.caching"):
        if name in sys.modules:
            adapt(sys.modules[name])
