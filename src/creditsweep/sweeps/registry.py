"""Finding a model by its name, or by the path of a user's Python file."""

import importlib
import json
import sys
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from creditsweep.base.errors import ConfigError, unknown
from creditsweep.base.source import digest, module_file, source_hash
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
    return _own_model(Path(reference))


def model_hash(reference: str) -> str:
    """A hash of the model's declaration and solver, and of all that they are made of."""
    name, options = split_reference(reference)
    if name.endswith(".mod"):
        from creditsweep.own.dynare import loading

        return loading.fingerprint(Path(name), options)
    if reference in NAMES:
        return _built_in_hash(reference)
    return digest(_loaded(Path(reference)).fingerprint, _own_machinery())


def model_files(reference: str) -> set[Path]:
    """The user's own files that a model is made of or reads."""
    name, options = split_reference(reference)
    if name.endswith(".mod"):
        from creditsweep.own.dynare import loading

        return loading.files(Path(name), options)
    return set() if reference in NAMES else {f.resolve() for f in _loaded(Path(reference)).files}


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
def _own_machinery() -> str:
    return modules_hash("creditsweep.own.function")


def _loaded(path: Path) -> Any:
    from creditsweep.own.loading import load

    return load(path)


def _own_model(path: Path) -> Model:
    from creditsweep.own.calls import Function
    from creditsweep.own.workers import InWorkers

    loaded = _loaded(path)
    if not isinstance(model := getattr(loaded.module, "MODEL", None), Model):
        raise ConfigError(f"'{path}' has no MODEL. Add `MODEL = creditsweep.define_model(...)`.")
    if isinstance(model.solver, Function):
        return replace(model, solver=InWorkers(loaded, model.solver))
    return model
