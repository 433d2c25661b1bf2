"""Parts of a sweep's result that are small enough to draw."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from creditsweep.modelling.labels import setting
from creditsweep.modelling.model import Array
from creditsweep.modelling.wording import LONG_AXIS, held_position, nearest_position, spread

_MOST_ALONG_AXIS = 1000  # a longer axis is thinned, which no picture can show
_MOST_ALONG_MAP = 300


class Slices:
    """A sweep's result along some of its dimensions, with the others held.

    An axis is held at the value that `at` gives, or else at the one nearest the calibration.
    Slices stay lazy, so nothing reads more of a file than a figure draws.
    """

    def __init__(self, dataset: xr.Dataset, at: Mapping[str, Any] | None = None) -> None:
        dims = [str(dim) for dim in dataset["status"].dims]
        self.dataset = dataset
        self.rows: str | None = next((dim for dim in ("sample", "case") if dim in dims), None)
        self.held = {dim: self._position(dim, (at or {}).get(dim)) for dim in dims}
        # The axes of the grid along which something can be drawn.
        self.axes = [dim for dim in dims if is_numeric(dataset[dim])]

    def along(self, *dims: str, **positions: int) -> xr.Dataset:
        """The result along some dimensions, sorted, with every other one held."""
        index: dict[str, Any] = {
            d: i for d, i in {**self.held, **positions}.items() if d not in dims
        }
        most = _MOST_ALONG_AXIS if len(dims) == 1 else _MOST_ALONG_MAP
        for dim in dims:
            order = self._order(dim)
            # Even steps, which are quick to read from a file.
            index[dim] = np.asarray(order[:: -(-len(order) // most)])
        return self.dataset.isel(index).transpose(*dims, ...)

    def holding(self, *free: str) -> str:
        """Where the dimensions other than `free` are held, as a sentence."""
        held = [self.setting(dim, i) for dim, i in self.held.items() if dim not in free]
        return f"Held at: {'; '.join(held)}." if held else ""

    def setting(self, dim: str, position: int) -> str:
        """One value of a dimension, in words."""
        return setting(self.dataset[dim][position])

    def spread(self, dim: str, most: int) -> list[int]:
        """The positions of a few values from one end of an axis to the other."""
        order = self._order(dim, finite=False)
        return [int(order[i]) for i in spread(len(order), most)]

    def is_calibrated(self, dim: str, position: int) -> bool:
        """Whether a position on an axis has the preset's value."""
        point = self.dataset[dim][position]
        return "calibration" in point.attrs and not is_off_calibration(point)

    def _order(self, dim: str, finite: bool = True) -> Array | range:
        size = self.dataset.sizes[dim]
        if dim not in self.axes or size > LONG_AXIS:
            return range(size)
        values = self.dataset[dim].values
        return np.argsort(values)[: np.isfinite(values).sum() if finite else size]

    def _position(self, dim: str, chosen: Any) -> int:
        if chosen is not None:
            return nearest_position(self.dataset[dim], chosen)
        return 0 if dim == self.rows else held_position(self.dataset[dim])


def is_numeric(axis: xr.DataArray) -> bool:
    """Whether a dimension has two numbers or more, against which a line can be drawn."""
    if axis.name in ("sample", "case") or axis.dtype.kind not in "biuf":
        return False
    return bool(np.isfinite(axis.variable[:3].values).sum() > 1)  # only one can be infinite


def is_off_calibration(point: xr.DataArray) -> bool:
    """Whether a parameter's one value is known to differ from the preset's."""
    if "symbol" not in point.attrs or point.dtype.kind not in "biuf":
        return False
    return not np.isclose(point.item(), point.attrs.get("calibration", np.inf), atol=0)
