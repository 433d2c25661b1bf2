import math

import numpy as np
import pytest
from scipy.special import ndtr

from creditsweep.dsge import tape
from creditsweep.dsge.taylor import basis, expand


def function(x, y, power, exp, log, cdf, pdf):
    return cdf(x * y - 0.3) / (1 + y**2) - exp(-x) * log(2 + y) + x**power * pdf(x - y) + 2 / x


def test_coefficients_are_those_of_cauchys_integral():
    recorder = tape.Recorder(varying=2)
    operations = (tape.exp, tape.log, tape.normal_cdf, tape.normal_pdf)
    recorded = recorder.finish([function(*map(recorder.input, range(3)), *operations)])
    monomials = basis((1, 1), 3)
    moves = np.eye(2, len(monomials))
    (value,), (series,) = expand(recorded, np.array([0.8, -0.4, 1.7]), moves, monomials.products)

    def pdf(z):
        return np.exp(-z * z / 2) / math.sqrt(2 * math.pi)

    circle = 0.2 * np.exp(2j * np.pi * np.arange(32) / 32)
    values = function(0.8 + circle[:, None], circle - 0.4, 1.7, np.exp, np.log, ndtr, pdf)
    expected = np.fft.fft2(values).real / values.size
    assert value == pytest.approx(expected[0, 0], abs=1e-13)
    for monomial, i in monomials.position.items():
        coefficient = expected[monomial.count(0), monomial.count(1)] / 0.2 ** len(monomial)
        assert series[i] == pytest.approx(coefficient, abs=1e-11)


def test_a_variable_can_count_for_two_degrees():
    assert list(basis((1, 2), 3).position) == [(0,), (1,), (0, 0), (0, 1), (0, 0, 0)]


@pytest.mark.parametrize(
    ("operation", "exact", "at"),
    [
        (lambda x: x**x, lambda z: z**z, 1.3),
        (lambda x: x**2.0 + x**3.0, lambda z: z**2 + z**3, 0.0),
        (lambda x: x.recorder.apply(tape.SINE, x), np.sin, 0.7),
        (lambda x: x.recorder.apply(tape.ARCTANGENT, x), np.arctan, 0.7),
        (lambda x: x.recorder.apply(tape.STEP, x) * x, lambda z: z, 0.7),
        (lambda x: x.recorder.apply(tape.NORMAL_QUANTILE, tape.normal_cdf(x)), lambda z: z, 0.1),
        (lambda x: x.recorder.apply(tape.NORMAL_QUANTILE, tape.normal_cdf(x)), lambda z: z, -6.0),
    ],
)
def test_functions_of_one_variable(operation, exact, at):
    recorder = tape.Recorder(varying=1)
    recorded = recorder.finish([operation(recorder.input(0))])
    value, series = expand(recorded, np.array([at]), np.eye(1, 3), basis((1,), 3).products)
    circle = 0.2 * np.exp(2j * np.pi * np.arange(32) / 32)
    expected = np.fft.fft(exact(at + circle)).real[:4] / 32 / 0.2 ** np.arange(4)
    np.testing.assert_allclose(np.append(value, series), expected, atol=1e-11)


def test_the_order_is_at_most_three():
    with pytest.raises(ValueError, match="order"):
        basis((1,), 4)
