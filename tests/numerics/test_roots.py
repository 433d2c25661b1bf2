import math

import numpy as np
import pytest

from creditsweep.numerics.jit import uncached_kernel
from creditsweep.numerics.roots import root_finder

CUBE, STEEP, JUMP, HOLE = range(4)


@uncached_kernel
def f(x, shape, level, calls):
    calls[0] += 1
    if shape == CUBE:
        return x**3 - level
    if shape == STEEP:
        return level - math.exp(50 * x)
    if shape == JUMP:
        return 1.0 if x > level else -1.0
    return math.nan if abs(x) < 0.9 else x


find = root_finder(f)


def search(shape, level, a, b, tolerance=0.0):
    args = (shape, level, np.zeros(1))
    return find(a, b, f(a, *args), f(b, *args), tolerance, args), args[2][0]


@pytest.mark.parametrize("ends", [(0.0, 4.0), (4.0, 0.0)])
def test_a_smooth_root_is_found_to_rounding_in_few_steps(ends):
    root, calls = search(CUBE, 2.0, *ends)
    assert root == pytest.approx(2 ** (1 / 3), rel=1e-15, abs=0)
    assert calls < 16


def test_a_steep_falling_function():
    assert search(STEEP, 3.0, -5.0, 5.0)[0] == pytest.approx(math.log(3) / 50, rel=1e-14, abs=0)


def test_a_tolerance_is_met_and_saves_steps():
    (rough, few), (exact, many) = search(JUMP, 0.3, 0.0, 1.0, 1e-4), search(JUMP, 0.3, 0.0, 1.0)
    assert abs(rough - 0.3) <= 1e-4
    assert abs(exact - 0.3) <= 1e-15
    assert few < many / 2


@pytest.mark.parametrize("ends", [(2.0, 5.0), (-1.0, 2.0)])
def test_a_root_at_an_end_is_returned_exactly(ends):
    assert search(CUBE, 8.0, *ends)[0] == 2.0


def test_no_change_of_sign_gives_nan():
    assert math.isnan(search(CUBE, 100.0, 0.0, 4.0)[0])


def test_an_undefined_function_gives_nan():
    assert math.isnan(search(HOLE, 0.0, -1.0, 1.0)[0])
