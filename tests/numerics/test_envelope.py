import numpy as np
import pytest

from creditsweep.numerics.envelope import factorise, solve_in_place, solve_transposed_in_place

SIZE = 60


def chain(discount):
    """A discounted chain with short moves, repeated columns and two long rows; and its matrix."""
    rng = np.random.default_rng(0)
    columns = np.clip(np.arange(SIZE)[:, None] + rng.integers(-3, 4, (SIZE, 4)), 0, SIZE - 1)
    columns[5, 0], columns[50, 0] = SIZE - 1, 0
    weights = discount * rng.dirichlet(np.ones(4), SIZE)
    dense = np.zeros((SIZE, SIZE))
    np.add.at(dense, (np.arange(SIZE)[:, None], columns), weights)
    return factorise(columns, weights), np.eye(SIZE) - dense


def test_both_solutions_match_dense_algebra():
    factors, matrix = chain(0.97)
    b = np.random.default_rng(1).normal(size=SIZE)
    for solve, system in ((solve_in_place, matrix), (solve_transposed_in_place, matrix.T)):
        x = b.copy()
        solve(factors, x)
        assert x == pytest.approx(np.linalg.solve(system, b), rel=1e-10)


@pytest.mark.parametrize(("discount", "stable"), [(0.9999, True), (1.0001, False)])
def test_it_tells_whether_the_discounted_sum_is_finite(discount, stable):
    assert chain(discount)[0].stable == stable
