"""The format of a result file: saving one from memory, and opening one."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from creditsweep import __version__
from creditsweep.base.errors import ConfigError
from creditsweep.modelling.model import Array
from creditsweep.modelling.wording import LONG_AXIS
from creditsweep.sweeps.plan import library_versions

if TYPE_CHECKING:
    import xarray as xr

# Version 1 stored labels as strings of variable length. Both open in the same way.
FORMAT_VERSION = 2
_PADDING_BYTES = 32 * 2**20


def provenance(kind: str) -> dict[str, Any]:
    """The attributes that every file has."""
    return {
        "kind": kind,
        "format_version": FORMAT_VERSION,
        "library_versions": json.dumps({"creditsweep": __version__, **library_versions()}),
    }


def characters(labels: Array) -> Array | None:
    """Labels as UTF-8 of one length, which Octave and older NetCDF tools can read.

    It is None where a few long labels among many would make the padding too large for a reader.
    """
    encoded = [label.encode() for label in labels.ravel().tolist()]
    longest = max(map(len, encoded), default=0)
    if len(encoded) * longest > 3 * sum(map(len, encoded)) + _PADDING_BYTES:
        return None
    return np.array(encoded, f"S{max(1, longest)}")


def length_dimension(name: str) -> str:
    """The dimension along the characters of a variable's labels."""
    return f"{name}_strlen"


def save_result(result: xr.Dataset, path: Path) -> None:
    """Write a dataset, with its labels as characters."""
    result = result.copy()
    for name, variable in result.variables.items():
        if variable.dtype.kind in "UO" and characters(variable.values) is not None:
            variable.encoding |= {"dtype": "S1", "char_dim_name": length_dimension(str(name))}
    result.to_netcdf(path, engine="netcdf4")


def open_result(path: Path) -> xr.Dataset:
    """A result file, read lazily. So is a very long axis, which therefore has no index."""
    import xarray as xr

    try:
        dataset = xr.open_dataset(
            path, engine="netcdf4", decode_timedelta=False, create_default_indexes=False
        )
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise ConfigError(f"cannot read '{path}': {reason}. Name a result's .nc file.") from None
    if dataset.attrs.get("format_version", 0) > FORMAT_VERSION:
        dataset.close()
        raise ConfigError(f"'{path}' was written by a later creditsweep. Upgrade to read it.")
    for dim, size in dict(dataset.sizes).items():
        if dim in dataset.coords and size <= LONG_AXIS:
            dataset.coords.update(xr.Coordinates({dim: dataset.variables[dim]}))
    return dataset
