import numpy as np
import pytest

from creditsweep.numerics.quadrature import gauss_legendre


@pytest.mark.parametrize("nodes", [1, 3, 8])
def test_gauss_legendre_is_exact_below_twice_its_nodes_and_no_further(nodes):
    x, w = gauss_legendre(nodes, -1.0, 2.0)
    powers = np.arange(2 * nodes + 1)
    exact = (2.0 ** (powers + 1) - (-1.0) ** (powers + 1)) / (powers + 1)
    errors = np.abs(w @ x[:, None] ** powers / exact - 1)
    assert errors[:-1].max() < 1e-13
    assert errors[-1] > 1e-8


def test_the_default_interval_is_the_unit_one():
    x, w = gauss_legendre(5)
    assert (np.diff([0, *x, 1]) > 0).all()
    assert w.sum() == pytest.approx(1, abs=1e-15)
