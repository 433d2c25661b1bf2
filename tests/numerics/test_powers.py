import numpy as np
import pytest

from creditsweep.numerics.powers import power_of_ratio


@pytest.mark.parametrize("n", [0.01, 0.5, 1.04, 2.5, 7.0, 40.0])
def test_it_is_the_power_near_one_and_far_from_it(n):
    ratios = np.exp(np.random.default_rng(0).normal(0, 0.3 / (n + 1), 500))
    ours = [power_of_ratio(3 * ratio, 3.0, n) for ratio in ratios]
    np.testing.assert_allclose(ours, ratios**n, rtol=1e-11)
