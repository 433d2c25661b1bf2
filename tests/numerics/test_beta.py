import itertools

import pytest
from scipy.integrate import quad

from creditsweep.numerics.beta import power_moments


def test_power_moments_match_adaptive_quadrature():
    for start, b, power in itertools.product((1e-3, 0.05, 0.7), (1, 1.37, 4, 30.5), (1, 2.25, 9.9)):
        width = 0.3
        integral, _ = quad(
            lambda v, start=start, power=power, width=width: (start + width * v) ** power,
            0,
            1,
            weight="alg",
            wvar=(0, b - 1),
            epsabs=0,
            epsrel=1e-11,
        )
        expected = (start**power, b * integral)
        assert power_moments(start, width, float(b), float(power)) == pytest.approx(
            expected, rel=1e-10, abs=0
        )


@pytest.mark.parametrize("start", [1e-12, 1e-5, 0.5])
@pytest.mark.parametrize("width", [0.0, 1e-9, 1.0])
@pytest.mark.parametrize("b", [1.0, 2.5, 1e4])
def test_the_second_moment_is_right_at_the_extremes(start, width, b):
    exact = start**2 + 2 * start * width / (b + 1) + 2 * width**2 / ((b + 1) * (b + 2))
    assert power_moments(start, width, b, 2.0)[1] == pytest.approx(exact, rel=1e-10, abs=0)
