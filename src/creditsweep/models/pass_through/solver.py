"""The loan market when each type's two elasticities are constant."""

import math
from typing import Any

import numpy as np

from creditsweep.modelling.model import Array, Batch
from creditsweep.models.loan_market.clearing import Paths, crisis_solver
from creditsweep.models.loan_market.market import Market
from creditsweep.models.pass_through.declaration import MODEL
from creditsweep.numerics.jit import kernel

_NEGATIVE_LOSS_RATE = MODEL.code("negative_loss_rate")


def solve(batch: Batch) -> dict[str, Array]:
    """The status, the residual and the outputs asked for."""
    return _Market.solve_batch(batch)


@kernel
def _offer(b: Any, table: float, C: float, relief: float, terms: Any) -> int:
    """The contract on a curve l ~ R^-eps_l at which R (1 - mu) = C, with 1 - mu ~ (R l)^-eps."""
    passed = 1.0 / (1.0 + b.eps * (b.eps_l - 1.0))  # Proposition 4
    dearer = math.log(C / b.C0)
    repaid = (1.0 - b.mu0) * math.exp((1.0 - passed) * dearer)
    terms.loan = b.l0 * math.exp(-b.eps_l * passed * dearer)
    terms.rate = C / repaid
    terms.loss_rate = 1.0 - repaid
    terms.risk_adjusted_elasticity = b.eps_l * passed  # Definition 7
    terms.rate_elasticity = passed
    terms.loss_slope = repaid * (passed - 1.0)
    return 0


_solve_crisis = crisis_solver(_offer)


@kernel
def _solve_points(
    points: Array, borrowers: Array, no_tables: Array, paths: Paths, status: Array
) -> None:
    for i in range(len(points)):
        status[i] = _solve_crisis(points[i], borrowers[i], no_tables, 0.0, 0.0, paths, i)


@kernel
def _surface(rate: Array, eps: Array, floor: Array, sizes: Array, surface: Array) -> None:
    """Equation (8), as far down as the rate covers the required return."""
    for i, j, k in np.ndindex(surface.shape):
        offered = rate[i, j] * sizes[k] ** (eps[i, j] / (1.0 - eps[i, j]))
        surface[i, j, k] = offered if offered >= floor[i, j] else math.nan


class _Market(Market):
    def solve(self) -> Array:
        status = np.empty(len(self.points), np.int8)
        no_tables = np.empty(self.borrowers.shape[1])
        _solve_points(self.points, self.borrowers, no_tables, self.paths, status)
        negative = (self.path("loss_rate") < 0.0).any(axis=2) | (self.paths.before["loss_rate"] < 0)
        status[(status == 0) & negative.any(axis=1)] = _NEGATIVE_LOSS_RATE
        curve = self.paths.curve
        for term in ("loan", "rate"):
            curve[term][curve["loss_rate"] < 0.0] = np.nan
        return status

    @property
    def credit_surface(self) -> Array:
        sizes = self.coordinates["relative_loan"]
        surface = np.empty((*self.borrowers.shape, len(sizes)))
        rate, eps = self.path("rate")[..., 0].copy(), self.borrowers["eps"].copy()
        _surface(rate, eps, self.required_return, sizes, surface)
        return surface
