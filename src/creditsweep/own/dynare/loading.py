"""From a Dynare file, and an entry's keys on how to read it, to a model."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from creditsweep.base.errors import ConfigError
from creditsweep.base.source import digest
from creditsweep.modelling.model import Model


def load(path: Path, options: Mapping[str, Any]) -> Model:
    """The declaration."""
    raise ConfigError("Dynare files cannot be read yet.")


def files(path: Path, options: Mapping[str, Any]) -> set[Path]:
    """The file, and all that it includes or loads."""
    return {path}


def fingerprint(path: Path, options: Mapping[str, Any]) -> str:
    """A hash of all that decides the model's numbers."""
    return digest(path.read_bytes().hex(), options)
