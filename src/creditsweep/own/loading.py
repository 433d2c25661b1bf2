"""Running a user's Python file, and knowing all that it is made of."""

import importlib
import linecache
import os
import sys
import threading
import traceback
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import ModuleType

from creditsweep.base.errors import ConfigError
from creditsweep.base.source import digest, source_hash
from creditsweep.own import later_imports
from creditsweep.own.host import shielded
from creditsweep.own.observing import Observation, content, declare, observing, state, unobserved

OWN_SOURCE = (
    "but that file is part of the model's source, so no result could be kept. Write to a file that "
    "the model does not read or list while it loads, and that is not in `data`."
)
_PREFIX = "creditsweep_model_"
_KEPT = ("__main__", "__mp_main__", _PREFIX)  # modules that no import could bring back
_STANDARD = os.path.dirname(os.__file__)

_lock = threading.RLock()
_loaded: dict[Path, "Loaded"] = {}
_offered: list["Loaded"] = []  # the one whose modules and folders can be imported from


class Loaded:
    """A user's file that has been run: its `module`, its `files` and their `fingerprint`."""

    def __init__(self, path: Path, lasting: bool) -> None:
        self.path = path
        self.seen = Observation(path.parent)
        self.search_path = list(sys.path)  # as it was before the file added to it
        self.module = ModuleType(_PREFIX + digest(str(path)))
        self.module.__file__ = str(path)
        with shielded(lasting):
            self._run()
        if not lasting:  # so that a user's queue.py does not stand in when a library imports queue
            self._folders.insert(0, _STANDARD)
        self.states, self._patterns = dict(self.seen.read), set(self.seen.listed)
        self.contents = {file: content(file, found) for file, found in self.states.items()}
        self._names = self.seen.names(self._patterns)
        names = sorted(os.path.relpath(name, path.parent) for name in self._names)
        self.version = digest(self.seen.fingerprint(path), names)
        self._later = later_imports.recall(path, self.version, self.seen.start)
        self._watched = {**{file: state(file) for file in self._later}, **self.states}
        self._surroundings = self._look_around()

    @property
    def files(self) -> set[Path]:
        """The user's files that it imports or reads, or has declared."""
        return self.seen.files | set(self._later)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of those files, wherever they lie, and of what they import from this package.

        One that was first seen while solving counts once it is edited, so that a run's hash holds.
        """
        edited = [content(f, self._watched[f]) for f, is_edited in self._later.items() if is_edited]
        return digest(self.version, edited, source_hash(*self._ours))

    def watch(self, files: Iterable[Path]) -> None:
        """Have the file run again if one of these changes, though they are not its source."""
        if new := {file: state(file) for file in files if file not in self._watched}:
            self._watched = {**new, **self._watched}

    def changed(self, files: set[Path]) -> list[Path]:
        """Those of some files that would now give it another fingerprint."""
        found = {f for f in files & self.states.keys() if content(f, state(f)) != self.contents[f]}
        if new := (files & self.seen.created) - self._names:
            found |= new & self.seen.names(self._patterns)
        return sorted(found)

    def is_current(self, offered: bool = False) -> bool:
        """Whether running the file again would find everything as it was."""
        if sys.path != (self._folders if offered else self.search_path):
            return False
        unchanged = all(state(file) == found for file, found in self._watched.items())
        return unchanged and self._look_around() == self._surroundings

    def _look_around(self) -> object:
        """What the file may have depended on without opening it."""
        listings = {}
        for folder in {self.path.parent, *(f.parent for f in self.states)}:
            with suppress(OSError), unobserved():
                names = os.listdir(folder)
                listings[folder] = {name for name in names if not name.startswith((".", "__"))}
        # pytest changes its variable with every test, which would start new workers for each.
        environment = {**os.environ, "PYTEST_CURRENT_TEST": ""}
        return listings, self.seen.names(self._patterns), os.getcwd(), environment

    def _run(self) -> None:
        """The user's modules that are imported already are set aside, so that they run afresh."""
        aside = _own_modules(self.seen)
        for name in aside:
            del sys.modules[name]
        sys.modules[self.module.__name__] = self.module
        sys.path.insert(0, str(self.path.parent))
        importlib.invalidate_caches()
        for name, lines in list(linecache.cache.items()):
            if len(lines) > 1 and lines[1]:  # it has a time, so it is a file and no notebook's cell
                linecache.cache.pop(name, None)
        try:
            with observing(self.seen):
                _execute(self.module, self.seen)
            self._modules = _own_modules(self.seen)
            for module in self._modules.values():  # which finds those that are compiled or zipped
                loader = vars(module).get("__loader__")
                if file := getattr(loader, "archive", vars(module).get("__file__")):
                    self.seen.add(Path(file))
            self._ours = later_imports.follow(self.seen)
            self._folders = list(sys.path)
        finally:
            for name in _own_modules(self.seen):
                del sys.modules[name]
            sys.modules.update(aside)
            sys.path[:] = self.search_path

    def offer(self) -> None:
        """Let its functions import what the file could. A notebook keeps its own modules."""
        sys.path[:] = self._folders
        for name, module in self._modules.items():
            sys.modules.setdefault(name, module)

    def withdraw(self) -> None:
        """Undo `offer`, so that one model's modules never stand in for another's."""
        for entry in (Counter(self._folders) - Counter(self.search_path)).elements():
            with suppress(ValueError):
                sys.path.remove(entry)
        for name, module in self._modules.items():
            if sys.modules.get(name) is module:
                del sys.modules[name]


def load(path: Path, lasting: bool = False) -> Loaded:
    """Run the file at an absolute path, unless nothing that it used has changed since it last ran.

    Raises a `ConfigError` that names the file and the line if it fails. What the file does to
    this process, such as to its working folder, is undone unless it is to be `lasting`.
    """
    with _lock:
        if _offered == [_loaded.get(path)] and _offered[0].is_current(offered=True):
            return _reported(_offered[0])
        while _offered:
            _offered.pop().withdraw()
        if path not in _loaded or not _loaded[path].is_current():
            _loaded[path] = Loaded(path, lasting) if lasting else _settled(path)
        _loaded[path].offer()
        _offered[:] = [_loaded[path]]
        return _reported(_loaded[path])


def _settled(path: Path) -> Loaded:
    """A file that leaves a cache behind, or tidies its input, reads something else next time."""
    loaded = Loaded(path, False)
    if any(map(Path.exists, loaded.seen.created)) or loaded.changed(loaded.seen.altered):
        loaded = Loaded(path, False)
        if changed := loaded.changed(loaded.seen.altered):
            raise ConfigError(f"'{path}' changes '{changed[0]}' each time it loads, {OWN_SOURCE}")
    return loaded


def _reported(loaded: Loaded) -> Loaded:
    """A model that loads another is made of that one's files too."""
    for file in loaded.files:
        declare(file)
    return loaded


def _own_modules(seen: Observation) -> dict[str, ModuleType]:
    found = {}
    for name, module in list(sys.modules.items()):
        if isinstance(module, ModuleType) and not name.startswith(_KEPT):
            names = object.__getattribute__(module, "__dict__")  # which wakes no lazy module
            with suppress(KeyError, TypeError):
                if seen.is_own(names.get("__file__") or next(iter(names["__path__"]), None)):
                    found[name] = module
    return found


def _execute(module: ModuleType, seen: Observation) -> None:
    path = Path(str(module.__file__))
    seen.add(path)
    try:
        text = path.read_bytes()
    except OSError as error:
        raise ConfigError(f"cannot read '{path}': {error.strerror}. Check the path.") from None
    try:
        exec(compile(text, path, "exec", dont_inherit=True), module.__dict__)
    except SyntaxError as error:
        raise ConfigError(f"'{error.filename}', line {error.lineno}: {error.msg}.") from None
    except ConfigError as error:
        raise ConfigError(f"{where(error, seen)}: {error}") from None
    except (Exception, SystemExit) as error:
        raise ConfigError(f"{where(error, seen)}: {type(error).__name__}: {error}") from None


def own_line(error: BaseException, seen: Observation) -> str | None:
    """The last line of the user's own code that an exception passed through, if there is one."""
    return next((place for file, place in _places(error)[::-1] if seen.is_own(file)), None)


def where(error: BaseException, seen: Observation) -> str:
    """That line, or else the one that raised the exception."""
    return own_line(error, seen) or _places(error)[-1][1]


def _places(error: BaseException) -> list[tuple[str, str]]:
    frames = ((f.f_code.co_filename, line) for f, line in traceback.walk_tb(error.__traceback__))
    return [(file, f"'{file}', line {line}") for file, line in frames]
