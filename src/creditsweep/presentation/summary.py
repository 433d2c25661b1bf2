"""A sample's draws reduced to a few statistics."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from creditsweep.base.errors import ConfigError
from creditsweep.modelling.model import Array
from creditsweep.presentation.reading import blocks
from creditsweep.storage.layout import described

if TYPE_CHECKING:
    import xarray as xr

BAND = {"5%": 0.05, "50%": 0.5, "95%": 0.95}
STATISTICS = ("mean", "sd", *BAND, "share_positive", "share_negative", "share_solved")
_VALUES_AT_ONCE = 1_000_000


def summarise(result: xr.Dataset) -> xr.Dataset:
    """A result with the dimension `sample` replaced by `statistic`.

    The statistics are `mean`, `sd`, `5%`, `50%`, `95%`, `share_positive` and `share_negative`,
    all among the solved draws at which the output has a value, and `share_solved`.

    `result` is a result with a sample, or a slice of one.
    """
    import xarray as xr

    if not isinstance(result, xr.Dataset):
        raise ConfigError("this is not a result. Pass a dataset, such as result[['lending']].")
    if not result.sizes.get("sample"):
        raise ConfigError("this result has no draws to summarise. Give its entry a 'sample'.")
    if "statistic" in result.variables:
        raise ConfigError("this result has a 'statistic' of its own. Rename it first.")
    summary = result.drop_dims("sample").assign_coords(
        statistic=("statistic", list(STATISTICS), described("statistic of the draws"))
    )
    solved = (result["status"].variable == 0).mean("sample") if "status" in result else None
    for name, array in result.data_vars.items():
        if "sample" in array.dims and name not in ("status", "residual"):
            summary[name] = _summarised(array.variable, solved)
    return summary


def quantiles(draws: Array) -> Array:
    """The band along the last axis, as a new first one. NaN is left out, and infinity kept."""
    ordered = np.sort(draws, axis=-1)
    last = np.maximum((~np.isnan(ordered)).sum(-1, keepdims=True) - 1, 0)
    position = last * np.array(list(BAND.values()))
    low, high = (
        np.take_along_axis(ordered, nearest(position).astype(int), -1)
        for nearest in (np.floor, np.ceil)
    )
    with np.errstate(invalid="ignore"):
        between = np.where(np.isinf(low), low, low + (high - low) * (position % 1))
    return np.moveaxis(np.where(low == high, low, between), -1, 0)


def _summarised(draws: xr.Variable, solved: xr.Variable | None) -> xr.Variable:
    """One variable's statistics, read a few points at a time."""
    others = {dim: size for dim, size in draws.sizes.items() if dim != "sample"}
    shape = tuple(others.values())
    values = np.empty((len(STATISTICS), *shape))
    for block in blocks(shape, max(_VALUES_AT_ONCE // draws.sizes["sample"], 1)):
        part = draws.isel(dict(zip(others, block, strict=True))).load()
        values[:, *block] = _statistics(part.transpose(..., "sample").values.astype(float))
    if solved is not None and set(solved.dims) <= set(others):
        values[-1] = solved.set_dims(others).values
    attrs = {key: x for key, x in draws.attrs.items() if key != "ancillary_variables"}
    order = ["statistic" if dim == "sample" else dim for dim in draws.dims]
    return type(draws)(("statistic", *others), values, attrs).transpose(*order)


def _statistics(draws: Array) -> list[Array]:
    known = ~np.isnan(draws)
    count = known.sum(-1)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = draws.sum(-1, where=known) / count
        squares = ((draws - mean[..., None]) ** 2).sum(-1, where=known)
        sd = np.sqrt(squares / np.maximum(count - 1, 0))
        signs = [(draws > 0).sum(-1) / count, (draws < 0).sum(-1) / count]
    return [mean, sd, *quantiles(draws), *signs, known.mean(-1)]
