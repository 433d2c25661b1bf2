import numpy as np
import pytest

from creditsweep.numerics.hp_filter import REACH, hp_cycle


@pytest.mark.parametrize("length", [3, 4, 5, 200])
def test_the_trend_solves_the_least_squares_problem(length):
    series = np.random.default_rng(0).standard_normal((length, 3)).cumsum(axis=0)
    differences = np.diff(np.eye(length), 2, axis=0)
    trend = np.linalg.solve(np.eye(length) + 1600 * differences.T @ differences, series)
    np.testing.assert_allclose(hp_cycle(series), series - trend, atol=1e-9)


def test_a_piece_with_margins_gives_the_cycle_of_the_whole():
    series = np.random.default_rng(1).standard_normal((2000, 2))
    piece = hp_cycle(series[900 - REACH : 1100 + REACH])[REACH:-REACH]
    np.testing.assert_allclose(piece, hp_cycle(series)[900:1100], atol=1e-12)


def test_a_series_that_is_too_short_is_refused():
    with pytest.raises(ValueError, match="three rows"):
        hp_cycle(np.ones((2, 5)))
