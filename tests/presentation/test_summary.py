import numpy as np
import pytest

import creditsweep
from creditsweep.presentation import summary
from creditsweep.presentation.summary import quantiles, summarise
from project import DATA


@pytest.fixture(scope="module")
def result():
    return creditsweep.sweep(
        DATA / "closed_form.py",
        baseline={"demand": 1},
        grid={"capital": [0.1, 0.2]},
        sample={"n": 64, "ranges": {"demand": [0.5, 2], "shock": [0, 0.8]}},
    )


@pytest.mark.parametrize("at_once", [10, 10**6])
def test_the_statistics_are_those_of_the_solved_draws(result, at_once, monkeypatch):
    monkeypatch.setattr(summary, "_VALUES_AT_ONCE", at_once)
    found = summarise(result)
    assert found.loans_effect.dims == ("capital", "statistic", "sector")
    assert "sample" not in found.dims
    assert found.lending.attrs["units"] == "1e9 USD"
    draws = result.loans_effect.values[1, result.shock.values <= 0.5, 1]
    assert 0 < (draws > 0).sum() < len(draws) < 64
    expected = {
        "mean": draws.mean(),
        "sd": draws.std(ddof=1),
        **{f"{q}%": np.percentile(draws, q) for q in (5, 50, 95)},
        "share_positive": (draws > 0).mean(),
        "share_negative": (draws < 0).mean(),
        "share_solved": len(draws) / 64,
    }
    assert found.statistic.values.tolist() == list(expected)
    assert found.loans_effect.values[1, :, 1] == pytest.approx(list(expected.values()))


def test_without_a_solved_draw_only_the_share_solved_is_a_number(result):
    found = summarise(result.isel(sample=result.shock.values > 0.5)).lending
    assert found.isel(statistic=slice(-1)).isnull().all()
    assert (found.sel(statistic="share_solved") == 0).all()


def test_a_band_keeps_infinity():
    assert quantiles(np.array([1, 2, 3, np.inf, np.inf, np.nan])).tolist() == [1.2, 3, np.inf]


def test_a_result_without_draws_is_refused_with_the_cure(result):
    with pytest.raises(creditsweep.ConfigError, match="Give its entry a 'sample'"):
        summarise(result.isel(sample=0))
