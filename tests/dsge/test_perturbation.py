"""Perturbation, pruning and perfect foresight on models with closed forms."""

import numpy as np
import pytest

from creditsweep.dsge.dynamic_system import record
from creditsweep.dsge.perfect_foresight import NoPath, perfect_foresight
from creditsweep.dsge.perturbation import Indeterminate, NoStableSolution, perturb
from creditsweep.dsge.pruning import Simulation
from creditsweep.dsge.tape import exp

ALPHA, BETA, RHO, SIGMA = 0.33, 0.96, 0.8, 0.05
K = (ALPHA * BETA) ** (1 / (1 - ALPHA))
STEADY = np.array([K, K**ALPHA - K, 0.0])


def growth(s):
    """Brock and Mirman (1972): a share ALPHA * BETA of output is saved, whatever the future."""
    nxt, y, last = s.ahead, s.now, s.before
    yield y.c + y.k, exp(y.z) * last.k**ALPHA
    yield 1 / y.c, BETA * ALPHA * exp(nxt.z) * y.k ** (ALPHA - 1) / nxt.c
    yield y.z, RHO * last.z + SIGMA * s.shocks.e + s.parameters.push


GROWTH = record(growth, ["k", "c", "z"], ["e"], ["push"])


def exact_growth(pushes, k=K):
    z, path = 0.0, []
    for push in pushes:
        z = RHO * z + push
        output = np.exp(z) * k**ALPHA
        k = ALPHA * BETA * output
        path.append((k, output - k, z))
    return np.array(path)


def truncated(function, order):
    """The Taylor polynomial in the scale of the shocks, at 1, from Cauchy's integral."""
    circle = 0.5 * np.exp(2j * np.pi * np.arange(32) / 32)
    terms = np.fft.fft([function(scale) for scale in circle], axis=0).real / len(circle)
    return sum(terms[n] / 0.5**n for n in range(order + 1))


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_pruned_path_is_the_taylor_polynomial_of_the_exact_one(order):
    shocks = np.random.default_rng(0).standard_normal((150, 1))
    solution = perturb(GROWTH, STEADY, np.zeros(1), order)
    simulation = Simulation(solution)
    path = np.vstack([simulation.advance(piece) for piece in np.split(shocks, [1, 1, 70])])
    expected = truncated(lambda scale: exact_growth(scale * SIGMA * shocks[:, 0]), order)
    np.testing.assert_allclose(path, expected, atol=1e-13)
    assert solution.largest_error(0.01) < 1e-13


def test_the_residual_shows_a_wrong_steady_state():
    assert perturb(GROWTH, 1.01 * STEADY, np.zeros(1), 2).largest_error(0.01) > 1e-3


THETA, MEAN = -1.5, 0.018


def asset_price(s):
    """Burnside (1998): the ratio of price to dividend, with dividend growth x."""
    yield s.now.v, BETA * exp(THETA * s.ahead.x) * (1 + s.ahead.v)
    yield s.now.x, (1 - RHO) * MEAN + RHO * s.before.x + 0.01 * s.shocks.e


def exact_price(gap, sigma):
    i = np.arange(1, 1500)
    slope = THETA * RHO * (1 - RHO**i) / (1 - RHO)
    terms = i - 2 * RHO * (1 - RHO**i) / (1 - RHO) + RHO**2 * (1 - RHO ** (2 * i)) / (1 - RHO**2)
    level = THETA * MEAN * i + 0.5 * (THETA * sigma / (1 - RHO)) ** 2 * terms
    return np.sum(BETA**i * np.exp(level + slope * gap))


@pytest.mark.parametrize("order", [1, 2, 3])
def test_risk_moves_the_level_and_the_slope(order):
    system = record(asset_price, ["v", "x"], ["e"], [])
    simulation = Simulation(
        perturb(system, np.array([exact_price(0, 0), MEAN]), np.zeros(0), order)
    )
    path = np.vstack((simulation.settle(), simulation.advance(np.array([[2.0], [-3.0]]))))
    for v, x in path:
        expected = truncated(
            lambda scale, x=x: exact_price(scale * (x - MEAN), scale * 0.01), order
        )
        assert v == pytest.approx(expected, abs=1e-10)


def test_the_stochastic_steady_state_is_the_limit_without_shocks():
    def equations(s):
        yield s.now.k, 0.7 * s.before.k + 0.1 * s.now.k**2 + exp(s.ahead.z) - 1
        yield s.now.z, 0.5 * s.before.z + 0.2 * s.shocks.e

    simulation = Simulation(perturb(record(equations, "kz", "e", []), np.zeros(2), np.zeros(0), 3))
    limit = simulation.advance(np.zeros((200, 1)))[-1]
    assert limit[0] == pytest.approx(0.02 / 0.3)
    np.testing.assert_allclose(simulation.settle(), limit, atol=1e-15)
    np.testing.assert_allclose(simulation.advance(np.zeros((3, 1))), [limit] * 3, atol=1e-15)


@pytest.mark.parametrize(
    ("lead", "lag", "failure"),
    [(2.0, 0.5, Indeterminate), (0.5, 1.5, NoStableSolution), (0.5, 1.0, NoStableSolution)],
)
def test_the_count_of_stable_roots(lead, lag, failure):
    def equations(s):
        yield s.now.p, lead * s.ahead.p + s.now.z
        yield s.now.z, lag * s.before.z + s.shocks.e

    with pytest.raises(failure):
        perturb(record(equations, "pz", "e", []), np.zeros(2), np.zeros(0), 1)


def test_malformed_systems_are_refused():
    with pytest.raises(ValueError, match="1 equations for 2"):
        record(lambda s: [(1, s.now.x)], "xy", "e", [])
    with pytest.raises(ValueError, match="linear equation"):
        record(lambda s: [(s.now.x, exp(s.shocks.e))], "x", "e", [])
    with pytest.raises(AttributeError, match="y is not one of x"):
        record(lambda s: [(s.now.y, s.now.x)], "x", "e", [])


@pytest.mark.parametrize("capital", [K, 1e-3 * K, 50 * K])
def test_perfect_foresight_finds_the_exact_path(capital):
    pushes = np.r_[0.0, 0.5, -0.2, np.zeros(147)]
    path = perfect_foresight(GROWTH, np.array([capital, 1.0, 0.0]), STEADY, pushes[:, None])
    np.testing.assert_allclose(path, exact_growth(pushes, capital), atol=1e-9)


def test_perfect_foresight_says_when_there_is_no_path():
    with pytest.raises(NoPath):
        perfect_foresight(GROWTH, np.array([-K, 1.0, 0.0]), STEADY, np.zeros((30, 1)))
