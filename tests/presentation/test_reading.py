import math

import numpy as np
import pytest
import xarray as xr
from xarray.backends.netCDF4_ import NetCDF4ArrayWrapper

import creditsweep
from creditsweep.modelling.wording import LONG_AXIS
from creditsweep.presentation import reading
from creditsweep.storage.stored import open_result


@pytest.mark.parametrize("box", [1, 40, 10**6])
def test_any_positions_are_read_in_the_order_asked_for(box, monkeypatch):
    monkeypatch.setattr(reading, "_BOX", box)
    values = np.arange(9 * 8 * 7).reshape(9, 8, 7)
    index = {"c": np.array([6, 0, 3]), "b": 2, "a": np.array([1, 8, 4, 5]), "absent": 0}
    found = reading.read(xr.Variable(("a", "b", "c"), values), index)
    assert found.tolist() == values[:, 2][np.ix_([1, 8, 4, 5], [6, 0, 3])].T.tolist()


def test_thinning_cuts_the_longest_axes():
    assert reading.thinned({"a": 3, "b": 5}, 15) == {"a": 3, "b": 5}
    found = reading.thinned({"a": 3, "b": 10**6, "c": 500}, 30_000)
    assert found == {"a": 3, "b": 100, "c": 100}
    assert math.prod(found.values()) <= 30_000


def test_a_thinned_axis_is_in_order_and_keeps_its_ends_and_the_presets_value():
    values = np.random.default_rng(0).permutation(1000)
    axis = xr.DataArray(values, dims="x", name="x", attrs={"calibration": 137})
    kept = values[reading.positions(axis, 10)].tolist()
    assert len(set(kept)) == 10
    assert kept == sorted(kept)
    assert {0, 137, 999} <= set(kept)


@pytest.mark.parametrize("shape", [(3_000_000,), (2, 1_500_000)], ids=len)
def test_a_long_axis_is_never_read_whole(shape, tmp_path, monkeypatch):
    dims = [f"axis{i}" for i in range(len(shape))]
    axes = {
        dim: (dim, np.linspace(0, 1, size), {"symbol": dim, "calibration": 0.25})
        for dim, size in zip(dims, shape, strict=True)
    }
    x = np.broadcast_to(axes[dims[-1]][1], shape)
    flags = {"flag_meanings": "ok late"}
    data = {"y": (dims, np.where(x > 0.9, np.nan, x)), "status": (dims, np.int8(x > 0.9), flags)}
    xr.Dataset(data, axes).to_netcdf(tmp_path / "long.nc")

    sizes, reader = [], NetCDF4ArrayWrapper.__getitem__

    def watched(array, key):
        values = reader(array, key)
        sizes.append(values.size * (values.dtype == float))
        return values

    monkeypatch.setattr(NetCDF4ArrayWrapper, "__getitem__", watched)
    with open_result(tmp_path / "long.nc") as result:
        text = creditsweep.explore(result).html
    assert 0 < max(sizes) <= LONG_AXIS
    assert f"have no result, all with {dims[-1]} from 0.9" in text
    assert f"4,096 of the {shape[-1]:,} values" in text
