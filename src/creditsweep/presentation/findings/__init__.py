"""What a result shows, in sentences."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr


def findings(result: xr.Dataset) -> list[str]:
    """What a result shows, as sentences with numbers and units, the most important first."""
    if "status" not in result:
        return []
    status = result["status"].values
    return [f"{(status == 0).sum():,} of {status.size:,} points have a result."]
