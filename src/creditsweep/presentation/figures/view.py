"""A sweep's result as the figures see it: what to show, along which axes, and the rest held."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import xarray as xr

from creditsweep.modelling.drawing import Slices
from creditsweep.sweeps import quantities
from creditsweep.sweeps.quantities import Checked


class View(Slices):
    """Slices of a result, with the quantities to show and the axes in the order of their use."""

    def __init__(
        self,
        dataset: xr.Dataset,
        show: Sequence[Checked] = (),
        x: str | None = None,
        y: str | None = None,
        at: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(dataset, at)
        self.show = show or [
            q for q in json.loads(dataset.attrs["headline"]) if q["output"] in dataset
        ]
        # The first axes are those across and up the maps: as chosen, or as the config lists them.
        varying = sorted(self.axes, key=lambda dim: dataset.sizes[dim] < 5)
        rest = iter([dim for dim in varying if dim not in (x, y)])
        first = [chosen if chosen in varying else next(rest, None) for chosen in (x, y)]
        self.axes = [dim for dim in dict.fromkeys([*first, *rest]) if dim]

    def quantities(self, part: xr.Dataset) -> list[xr.DataArray]:
        """What is shown, from a slice."""
        return [quantities.select(part, which).load() for which in self.show]
