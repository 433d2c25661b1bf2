"""Opening a result file."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from creditsweep.base.errors import ConfigError
from creditsweep.storage.layout import FORMAT_VERSION

if TYPE_CHECKING:
    import xarray as xr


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
