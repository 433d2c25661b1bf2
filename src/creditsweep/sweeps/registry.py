"""Finding a model by its name, or by the path of a user's Python file."""

import importlib
import importlib.util
import json
import sys
import traceback
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from creditsweep.base.errors import ConfigError, unknown
from creditsweep.base.source import PACKAGE, digest, module_file, source_hash, sources
from creditsweep.modelling.model import Model
from creditsweep.models import NAMES

READING = ("hold", "macros", "variables")  # the keys of an entry that say how to read a Dynare file
_OPTIONS = "\0"  # in a reference, between the path and those keys


def locate(name: str, folder: Path) -> str:
    """A reference that works from anywhere: a built-in name, or an absolute path."""
    if name.endswith((".py", ".mod")):
        return str((folder / Path(name).expanduser()).resolve())
    if name not in NAMES:
        others = f"Use one of {', '.join(NAMES)}, or the path of a .py or .mod file."
        raise ConfigError(unknown("model", name, NAMES, others))
    return name


def with_options(reference: str, options: Mapping[str, Any]) -> str:
    """The reference of a Dynare file that is read with some of the keys in `READING`."""
    if options and not reference.endswith(".mod"):
        raise ConfigError("only a Dynare file takes this key. Remove it.", next(iter(options)))
    return reference + (_OPTIONS + json.dumps(options) if options else "")


def split_reference(reference: str) -> tuple[str, dict[str, Any]]:
    """The inverse of `with_options`."""
    name, _, options = reference.partition(_OPTIONS)
    return name, json.loads(options or "{}")


def load_model(reference: str) -> Model:
    """The declaration behind a reference."""
    name, options = split_reference(reference)
    if name.endswith(".mod"):
        from creditsweep.own.dynare import loading

        return loading.load(Path(name), options)
    if reference in NAMES:
        return importlib.import_module(_declaration(reference)).MODEL
    return _load_file(Path(reference), model_hash(reference))


def model_hash(reference: str) -> str:
    """A hash of the model's declaration and solver, and of all the code that they call."""
    name, options = split_reference(reference)
    if name.endswith(".mod"):
        from creditsweep.own.dynare import loading

        return loading.fingerprint(Path(name), options)
    if reference in NAMES:
        return _built_in_hash(reference)
    try:
        return source_hash(Path(reference), PACKAGE / "own" / "function.py")
    except OSError as error:
        raise ConfigError(f"cannot read '{reference}': {error.strerror}. Check the path.") from None
    except SyntaxError as error:
        raise ConfigError(f"'{error.filename}', line {error.lineno}: {error.msg}.") from None


def model_files(reference: str) -> set[Path]:
    """The user's own files that a model is made of or reads."""
    name, options = split_reference(reference)
    if name.endswith(".mod"):
        from creditsweep.own.dynare import loading

        return loading.files(Path(name), options)
    found = set() if reference in NAMES else sources(Path(reference))
    return {file for file in found if not file.is_relative_to(PACKAGE)}


def cache_mark(reference: str) -> str:
    """The name of a file in the kernels' cache that says that this model is compiled there."""
    return f"{digest(model_hash(reference), sys.version, version('numba'))}.compiled"


def modules_hash(*modules: str) -> str:
    """A hash of some of this package's modules and of all that they import."""
    return source_hash(*(file for name in modules if (file := module_file(name))))


def _declaration(name: str) -> str:
    return f"creditsweep.models.{name}.declaration"


@cache
def _built_in_hash(name: str) -> str:
    return modules_hash(_declaration(name), str(load_model(name).solver))


@cache
def _load_file(path: Path, key: str) -> Model:
    name = f"creditsweep_model_{key}"
    module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(name, None))
    module.__file__ = str(path)
    sys.modules[name] = module
    _offer_neighbours(path)
    try:
        # Not through the import system, whose bytecode cache can miss a quick edit.
        exec(compile(path.read_bytes(), path, "exec"), module.__dict__)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        line = [frame.lineno for frame in frames if frame.filename == str(path)][-1:] or [1]
        raise ConfigError(f"'{path}', line {line[0]}: {type(error).__name__}: {error}") from None
    if not isinstance(model := getattr(module, "MODEL", None), Model):
        raise ConfigError(f"'{path}' has no MODEL. Add `MODEL = creditsweep.define_model(...)`.")
    return model


def _offer_neighbours(path: Path) -> None:
    """Let a user's file import the modules beside it, as they are now and not as once loaded."""
    folder = path.parent
    sys.path[:] = [str(folder), *(entry for entry in sys.path if entry != str(folder))]
    for file in sources(path) - {path}:
        if file.is_relative_to(folder) and not file.is_relative_to(PACKAGE):
            name = ".".join(file.relative_to(folder).with_suffix("").parts)
            sys.modules.pop(name.removesuffix(".__init__"), None)
            with suppress(OSError):
                Path(importlib.util.cache_from_source(str(file))).unlink()
    importlib.invalidate_caches()
