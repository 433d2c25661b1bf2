"""Reading paths from results, as the paper reports them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from creditsweep.modelling.exhibits import Sweeper
from creditsweep.models.loan_maturity.outputs import BASELINE_CRISES, STEADY, names
from creditsweep.models.loan_maturity.variables import LEVEL, VARIABLES

if TYPE_CHECKING:
    import xarray as xr

_IN_POINTS = {"deposit_rate", *(v.name for v in VARIABLES if v.treatment == LEVEL)}


def economy(sweep: Sweeper, preset: str) -> xr.Dataset:
    """A million quarters of one of the paper's economies, for the scorecard and the figures."""
    wanted = names(BASELINE_CRISES)
    if "free_equity" not in preset:  # which no table has
        wanted += [*names(STEADY), "welfare", "mean", "mean_standard_error"]
        wanted += ["std", "std_standard_error"]
    if preset == "baseline":
        moments = ("autocorrelation", "gdp_correlation", "crisis_frequency")
        wanted += [name + end for name in moments for end in ("", "_standard_error")]
    return sweep(preset=preset, outputs=wanted)


def path(sweep: Sweeper, output: str, preset: str = "baseline", **fixed: float) -> xr.DataArray:
    """One path of one of the paper's economies."""
    if output == "baseline_crisis_path" and not fixed:
        return economy(sweep, preset)[output]
    return sweep(preset=preset, fixed=fixed, outputs=[output])[output]


def change(levels: xr.DataArray, variable: str) -> xr.DataArray:
    """A variable's change from the start of a path: in points for a rate, and otherwise in %."""
    series = levels.sel(variable=variable)
    units = "points" if variable in _IN_POINTS else "%"
    return (factor(levels, variable) * (series - float(series[0]))).assign_attrs(units=units)


def factor(levels: xr.DataArray, variable: str) -> float:
    """From a difference in a variable's level to the units of `change`."""
    return 100 / (1 if variable in _IN_POINTS else float(levels.sel(variable=variable)[0]))


def peak(levels: xr.DataArray, variable: str) -> float:
    """The change of the largest size."""
    changes = change(levels, variable).values
    return float(changes[abs(changes).argmax()])
