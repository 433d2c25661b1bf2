"""The format of a result file, and opening one."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from creditsweep import __version__
from creditsweep.base.errors import ConfigError
from creditsweep.sweeps.plan import library_versions

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 1


def provenance(kind: str) -> dict[str, Any]:
    """The attributes that every file has."""
    return {
        "kind": kind,
        "format_version": FORMAT_VERSION,
        "library_versions": json.dumps({"creditsweep": __version__, **library_versions()}),
    }


def open_result(path: Path) -> xr.Dataset:
    """A result file, read lazily."""
    import xarray as xr

    try:
        dataset = xr.open_dataset(path, engine="netcdf4", decode_timedelta=False)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise ConfigError(f"cannot read '{path}': {reason}. Name a result's .nc file.") from None
    if dataset.attrs.get("format_version", 0) > FORMAT_VERSION:
        dataset.close()
        raise ConfigError(f"'{path}' was written by a later creditsweep. Upgrade to read it.")
    return dataset
