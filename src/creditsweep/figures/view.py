"""A sweep's result as the figures see it: what to show, along which axes, and the rest held."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from creditsweep.drawing import plain, scale
from creditsweep.sweeps import quantities
from creditsweep.sweeps.quantities import Checked

_MOST_ALONG_AXIS = 1000  # a longer axis is thinned, which no picture can show


class View:
    """Slices of a result. Nothing reads more of the file than a figure draws."""

    def __init__(
        self,
        dataset: xr.Dataset,
        show: Sequence[Checked] = (),
        x: str | None = None,
        y: str | None = None,
        at: Mapping[str, Any] | None = None,
    ) -> None:
        dims = [str(dim) for dim in dataset["status"].dims]
        self.rows = next((dim for dim in dims if dim in ("sample", "case")), None)
        grid = [dim for dim in dims if dim != self.rows]
        self.held = {dim: _position(dataset[dim], (at or {}).get(dim)) for dim in dims}
        self.dataset = dataset
        self.show = show or [
            q for q in json.loads(dataset.attrs["headline"]) if q["output"] in dataset
        ]
        # The first axes are those across and up the maps: as chosen, or as the config lists them.
        varying = [dim for dim in grid if np.isfinite(dataset[dim]).sum() > 1]
        varying.sort(key=lambda dim: dataset.sizes[dim] < 5)
        rest = iter([dim for dim in varying if dim not in (x, y)])
        first = [chosen if chosen in varying else next(rest, None) for chosen in (x, y)]
        self.axes = [dim for dim in dict.fromkeys([*first, *rest]) if dim]

    def along(self, *dims: str, **positions: int) -> xr.Dataset:
        """The result along some dimensions, sorted, with every other one held."""
        index: dict[str, Any] = {
            d: i for d, i in {**self.held, **positions}.items() if d not in dims
        }
        for dim in (dim for dim in dims if dim != self.rows):
            values = self.dataset[dim].values
            order = np.argsort(values)[: np.isfinite(values).sum()]
            index[dim] = order[:: -(-len(order) // _MOST_ALONG_AXIS)]
        return self.dataset.isel(index).transpose(*dims, ...)

    def quantities(self, part: xr.Dataset) -> list[xr.DataArray]:
        """What is shown, from a slice."""
        return [quantities.select(part, which).load() for which in self.show]

    def holding(self, *free: str) -> str:
        """Where the dimensions other than `free` are held, as a sentence."""
        held = [self.setting(dim, i) for dim, i in self.held.items() if dim not in free]
        return f"Held at: {'; '.join(held)}." if held else ""

    def setting(self, dim: str, position: int) -> str:
        """One value of a dimension, in words."""
        return f"{self.dataset[dim].attrs['long_name']} {self.value(dim, position)}"

    def value(self, dim: str, position: int) -> str:
        """One value of a dimension, in its units."""
        axis = self.dataset[dim]
        value = axis[position].item()
        if isinstance(value, str):
            return plain(value)
        return f"{value * scale(axis):.4g}" + ("%" if scale(axis) == 100 else "")

    def spread(self, dim: str, most: int) -> Iterable[int]:
        """The positions of a few values from one end of an axis to the other."""
        order = np.argsort(self.dataset[dim].values)
        return order[np.unique(np.linspace(0, len(order) - 1, most).round().astype(int))].tolist()


def _position(axis: xr.DataArray, chosen: Any) -> int:
    if chosen is not None:
        return axis.values.tolist().index(chosen)
    if axis.name in ("sample", "case"):
        return 0
    if "calibration" in axis.attrs:
        return int(np.abs(axis.values - axis.attrs["calibration"]).argmin())
    return len(axis) // 2
