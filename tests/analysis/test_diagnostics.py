import pytest
import xarray as xr

import creditsweep
from creditsweep.analysis import diagnostics
from project import DATA

MODEL = DATA / "algebra.py"


def test_a_failed_point_says_why(caplog):
    point = creditsweep.solve("liquidity_regulation", pledgeable_income=1.5)
    assert point.attrs["warning"] == (
        "The point has no result. Its status is pledgeable_income_too_high: "
        "Assumption 2 fails: pledgeable_income must be below 1."
    )
    assert point.attrs["warning"] in caplog.text


def test_a_file_is_read_in_blocks(tmp_path, monkeypatch):
    grid = {"pledgeable_income": [0.95, 1.5, 2], "cash_flow": [1.0, 2.5, 3, 4, 5]}
    result = creditsweep.sweep("liquidity_regulation", grid=grid, fixed={"fire_sale_slope": -1})
    assert result.attrs["warning"].startswith(
        "None of the 15 points has a result. The commonest status is pledgeable_income_too_high"
    )
    result.to_netcdf(tmp_path / "result.nc")
    monkeypatch.setattr("creditsweep.presentation.statuses.POINTS_AT_ONCE", 4)
    with xr.open_dataset(tmp_path / "result.nc") as stored:
        assert diagnostics.warning(stored) == result.attrs["warning"]


@pytest.mark.parametrize(("cut", "warned"), [(1.5, True), (1.95, False)])
def test_a_sample_that_loses_many_draws_is_a_warning(cut, warned):
    result = creditsweep.sweep(MODEL, fixed={"cut": cut}, sample={"n": 64, "ranges": {"x": [0, 1]}})
    assert result.attrs.get("warning", "").startswith("50% of the sample's points") == warned
