"""From a Dynare file, and an entry's keys on how to read it, to a model."""

import json
import math
import threading
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from creditsweep.base.errors import ConfigError, quoted
from creditsweep.base.source import digest, source_hash
from creditsweep.modelling.model import Array, Batch, Model
from creditsweep.own.dynare import limits
from creditsweep.own.dynare.auxiliary import standardise
from creditsweep.own.dynare.calibration import Calibration
from creditsweep.own.dynare.declaration import Reading, choose_variables, declare
from creditsweep.own.dynare.language.reader import read

_KEPT = 32  # files, each with one set of keys
_lock = threading.RLock()
_loaded: dict[tuple[Path, str], "_Loaded"] = {}


def load(path: Path, options: Mapping[str, Any]) -> Model:
    """The declaration."""
    return _current(path, options).model


def files(path: Path, options: Mapping[str, Any]) -> set[Path]:
    """The file, all that it includes or loads, and what its steady state in Python is made of."""
    source = _current(path, options).reading.source
    return {
        f.resolve() for f in (*source.files.hashes, *(source.python.files if source.python else ()))
    }


def fingerprint(path: Path, options: Mapping[str, Any]) -> str:
    """A hash of all that decides the model's numbers. Where the files lie is no part."""
    source = _current(path, options).reading.source
    python = source.python and source.python.fingerprint
    return digest(list(source.files.hashes.values()), python, options, _engine_hash())


class _Loaded:
    def __init__(self, path: Path, options: Mapping[str, Any]) -> None:
        macros = {name: _macro(name, x) for name, x in options.get("macros", {}).items()}
        source = read(path, macros)
        calibration = Calibration(source, options.get("hold", ()))
        variables = choose_variables(source, options.get("variables", ()))
        self.reading = Reading(source, calibration, standardise(source), variables)
        self.model = declare(self.reading, self._solve)
        self._solver: Callable[[Batch], dict[str, Array]] | None = None

    def is_current(self) -> bool:
        source = self.reading.source
        if source.python:
            from creditsweep.own import loading

            if (
                not source.python.path.exists()
                or loading.load(source.python.path) is not source.python
            ):
                return False
        return source.files.are_current()

    def _solve(self, batch: Batch) -> dict[str, Array]:
        with _lock:
            if not self._solver:
                from creditsweep.own.dynare.solver import Solver  # and with it numba

                self._solver = Solver(self.reading)
        return self._solver(batch)


def _current(path: Path, options: Mapping[str, Any]) -> _Loaded:
    key = (path, json.dumps(options))
    with _lock:
        loaded = _loaded.pop(key, None)
        _loaded[key] = loaded if loaded and loaded.is_current() else _Loaded(path, options)
        if len(_loaded) > _KEPT:
            del _loaded[next(iter(_loaded))]
        return _loaded[key]


def _macro(name: str, value: Any, inside: bool = False) -> Any:
    if isinstance(value, list) and not inside and len(value) <= limits.MACRO_LENGTH:
        return [_macro(name, item, inside=True) for item in value]
    if isinstance(value, bool) or (isinstance(value, str) and value.isprintable()):
        return value
    if isinstance(value, int | float) and abs(value) < 1e300 and math.isfinite(value):
        return float(value)
    problem = f"{quoted(value)} is no macro's value. Use a number, a line of text, or a list."
    raise ConfigError(problem, "macros", name)


@cache
def _engine_hash() -> str:
    return source_hash(Path(__file__))
