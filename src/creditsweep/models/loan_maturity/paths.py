"""Reading paths from results, as the paper reports them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from creditsweep.modelling.exhibits import Sweeper
from creditsweep.models.loan_maturity.variables import LEVEL, VARIABLES

if TYPE_CHECKING:
    import xarray as xr

_IN_POINTS = {"deposit_rate", *(v.name for v in VARIABLES if v.treatment == LEVEL)}


def path(sweep: Sweeper, output: str, preset: str = "baseline", order: int = 3) -> xr.DataArray:
    """One path of one of the paper's economies."""
    return sweep(preset=preset, fixed={"order": order}, outputs=[output])[output]


def change(levels: xr.DataArray, variable: str) -> xr.DataArray:
    """A variable's change from the start of a path: in points for a rate, and otherwise in %."""
    series = levels.sel(variable=variable)
    start = float(series[0])
    if variable in _IN_POINTS:
        return (100 * (series - start)).assign_attrs(units="points")
    return (100 * (series / start - 1)).assign_attrs(units="%")
