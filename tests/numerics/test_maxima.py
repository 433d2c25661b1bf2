import math

import numpy as np
import pytest

from creditsweep.numerics.jit import uncached_kernel
from creditsweep.numerics.maxima import TRUSTING, advance, begin, maximiser

SMOOTH, KINKED, TWO_PEAKS, UNDEFINED = range(4)


@uncached_kernel
def hill(x, shape, peak, calls):
    calls[0] += 1
    if shape == SMOOTH:
        return x - peak - math.exp(x - peak)
    if shape == KINKED:
        return min(x - peak, 20 * (peak - x))
    if shape == TWO_PEAKS:
        return -((x * x - peak * peak) ** 2)
    return math.nan


climb = maximiser(hill)


def search(shape, peak, start, lower=-2.0, upper=2.0):
    calls = np.zeros(1)
    x, value = climb(lower, upper, start, 0.05, 1e-6, (shape, peak, calls))
    return x, value, calls[0]


@pytest.mark.parametrize("shape", [SMOOTH, KINKED])
def test_finds_the_peak_or_the_nearest_bound_from_any_start(shape):
    for peak, start in np.random.default_rng(0).uniform(-2.5, 2.5, (500, 2)):
        x, value, _ = search(shape, peak, start)
        assert x == pytest.approx(np.clip(peak, -2, 2), abs=2e-6 if abs(peak) < 2 else 0)
        assert value == hill(x, shape, peak, np.zeros(1))


def test_a_good_start_needs_few_evaluations():
    assert search(SMOOTH, 0.3, 0.31)[2] <= 9
    assert search(SMOOTH, 3.0, 1.99)[2] == 2


def trusting_search(f, start, tolerance):
    state = begin(-2.0, 2.0, start, 0.01, tolerance, TRUSTING)
    while not state.done:
        state = advance(state, f(state.trial))
    return state


def test_a_trusting_search_is_quicker_on_a_smooth_hill():
    found = trusting_search(lambda x: x - 0.3 - math.exp(x - 0.3), 0.303, 1e-4)
    assert found.tried == 4 < search(SMOOTH, 0.3, 0.303)[2]
    assert found.trial == pytest.approx(0.3, abs=2e-5)
    assert found.fx == pytest.approx(-1, abs=1e-9)


def test_a_trusting_search_does_not_follow_a_parabola_over_a_cliff():
    for edge, start in np.random.default_rng(0).uniform(-0.03, 0.03, (300, 2)):
        found = trusting_search(lambda x, e=edge: -(x**2) - 20 * max(x - e, 0), start, 1e-6)
        assert found.trial == pytest.approx(min(edge, 0), abs=2e-6)


def test_climbs_the_peak_that_it_starts_on():
    assert search(TWO_PEAKS, 1.0, -0.4)[0] == pytest.approx(-1, abs=2e-6)
    assert search(TWO_PEAKS, 1.0, 0.4)[0] == pytest.approx(1, abs=2e-6)


def test_an_interval_of_one_point_and_an_undefined_function_end_the_search():
    assert search(SMOOTH, 0.0, 0.0, lower=1.0, upper=1.0)[::2] == (1.0, 1)
    assert math.isnan(search(UNDEFINED, 0.0, 0.0)[1])
