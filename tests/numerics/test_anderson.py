import numpy as np
import pytest

from creditsweep.numerics.anderson import accelerate, new_history


def iterate(g, x, memory, steps):
    history = new_history(len(x), memory)
    for step in range(steps):
        accelerate(history, step, x, g(x))
    return x


def test_it_solves_a_linear_map_that_plain_iteration_cannot():
    rng = np.random.default_rng(0)
    A, b = rng.normal(size=(5, 5)), rng.normal(size=5)
    assert abs(np.linalg.eigvals(A)).max() > 1
    x = iterate(lambda x: A @ x + b, np.zeros(5), memory=5, steps=9)
    assert x == pytest.approx(np.linalg.solve(np.eye(5) - A, b), abs=1e-8)


def test_it_goes_on_once_its_memory_is_full():
    rates = np.linspace(0.1, 0.95, 30)
    x = iterate(lambda x: rates * np.sin(x) + 0.01, np.zeros(30), memory=4, steps=70)
    assert x == pytest.approx(rates * np.sin(x) + 0.01, abs=1e-8)


def test_a_fixed_point_stays_put():
    assert iterate(lambda x: x.copy(), np.ones(3), memory=2, steps=4).tolist() == [1, 1, 1]
