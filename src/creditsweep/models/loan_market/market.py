"""The outputs of a solved loan market. Each is the attribute of `Market` with its name.

Array code here keeps to arithmetic, and to sums in a fixed order, so that a point's result does
not depend on the points beside it.
"""

import math
from abc import ABC, abstractmethod
from functools import reduce
from typing import ClassVar

import numpy as np

from creditsweep.modelling.model import Array, Batch
from creditsweep.models.loan_market.clearing import TERMS, Paths

_CONTRACTS_AT_ONCE = 100_000  # bounds the memory for terms that are not asked for
_ROUNDING = 1e-12


class Market(ABC):
    """Some points of a batch, solved. Arrays run over points, then borrowers, then the rest."""

    terms: ClassVar[tuple[str, ...]] = TERMS

    @classmethod
    def solve_batch(cls, batch: Batch) -> dict[str, Array]:
        """The status, the residual and the outputs asked for."""
        results = batch.blank_results()
        contracts = batch.borrowers.shape[1] * (len(batch.coordinates["period"]) + 2)
        size = max(_CONTRACTS_AT_ONCE // contracts, 1)
        for start in range(0, len(batch), size):
            rows = slice(start, start + size)
            market = cls(batch, rows)
            for name, values in results.items():
                values[rows] = market.path(name) if name in cls.terms else getattr(market, name)
        return results

    def __init__(self, batch: Batch, rows: slice) -> None:
        self.points, self.borrowers = batch.points[rows], batch.borrowers[rows]
        self.coordinates = batch.coordinates
        size, types = self.borrowers.shape
        periods = len(batch.coordinates["period"])
        spreads = batch.coordinates["required_spread"]
        if not batch.wants("contract_curve_loan", "contract_curve_rate"):
            spreads = np.empty(0)
        record = np.dtype([(name, "f8") for name in self.terms])
        self.paths = Paths(
            residual=np.zeros(size),
            cumulative_premium=np.full(size * batch.wants("cumulative_premium"), np.nan),
            premium=np.zeros((size, periods)),
            capacity=np.zeros((size, periods)),
            before=np.zeros((size, types), record),
            terms=np.zeros((size, periods + 1, types), record),
            curve=np.zeros((size, len(spreads), types), record),
            spreads=np.array(spreads),
        )
        self.status = self.solve()
        self.residual = self.paths.residual
        self.excess_premium = self.paths.premium
        self.capacity = self.paths.capacity
        self.cumulative_premium = self.paths.cumulative_premium
        self.pre_shock_loan = self.paths.before["loan"]
        self.pre_shock_rate = self.paths.before["rate"]
        self.pre_shock_loss_rate = self.paths.before["loss_rate"]
        self.contract_curve_loan = self.paths.curve["loan"].swapaxes(1, 2)
        self.contract_curve_rate = self.paths.curve["rate"].swapaxes(1, 2)

    @abstractmethod
    def solve(self) -> Array:
        """Fill `self.paths`, and return each point's status."""

    @property
    @abstractmethod
    def credit_surface(self) -> Array:
        """The rate at which banks earn their required return of period 0 on other loan sizes."""

    def path(self, term: str) -> Array:
        """One term of the contracts, by point, borrower and period."""
        return self.paths.terms[term][:, :-1].swapaxes(1, 2)

    @property
    def risk_weight(self) -> Array:
        """The risk weights after the shock."""
        return self.borrowers["rho"] + self.borrowers["drho"]

    @property
    def required_return(self) -> Array:
        """C = Rf + rho nu in period 0."""
        cost = self.points["Rf"] + self.points["dRf"]
        return cost[:, None] + self.risk_weight * self.excess_premium[:, :1]

    # The exact path

    @property
    def _volume(self) -> Array:
        return self.borrowers["mass"][..., None] * self.path("loan")

    @property
    def lending(self) -> Array:
        return _total(self._volume)

    @property
    def lending_change(self) -> Array:
        return self.lending / _total(self.borrowers["mass"] * self.pre_shock_loan)[:, None] - 1.0

    @property
    def loan_change(self) -> Array:
        loan, before = self.path("loan"), self.pre_shock_loan[..., None]
        return np.where(loan == before, 0.0, loan / np.where(before > 0.0, before, np.nan) - 1.0)

    @property
    def portfolio_loss_rate(self) -> Array:
        return _total(self._volume * self.path("loss_rate")) / self.lending

    # Propositions 5 and 6: the path to first order in the shocks, around the pre-shock market

    @property
    def _pre_shock_slope(self) -> tuple[Array, Array]:
        """Risk-weighted lending, and its fall per unit of premium: NaN unless it does fall."""
        b, before = self.borrowers, self.paths.before
        used = b["mass"] * b["rho"] * before["loan"]
        fall = _total(used * b["rho"] * before["risk_adjusted_elasticity"])
        return _total(used), np.where(fall > 0.0, fall / self.points["Rf"], np.nan)

    @property
    def _recovery(self) -> Array:
        """The paper's varphi, capped at 1: past that, capacity overshoots in one period."""
        used, slope = self._pre_shock_slope
        return np.where(used == 0.0, 1.0, np.minimum(self.points["phi"] * used / slope, 1.0))

    @property
    def _first_order_impact(self) -> Array:
        p, b, before = self.points, self.borrowers, self.paths.before
        used, slope = self._pre_shock_slope
        dearer = p["dRf"] / p["Rf"]
        lost = p["delta"] - p["recap"] * np.maximum(p["delta"], 0.0) + p["eta"] * dearer
        own = b["drho"] - b["rho"] * before["risk_adjusted_elasticity"] * dearer[:, None]
        shortfall = used * lost + _total(b["mass"] * before["loan"] * own)
        return np.where(shortfall > 0.0, shortfall / slope, 0.0)

    @property
    def persistence(self) -> Array:
        return 1.0 - self._recovery

    @property
    def half_life(self) -> Array:
        # numpy's own logarithm can differ in the last digit with a value's place in the array.
        logs = [math.log1p(-x) if x != 1.0 else -math.inf for x in self._recovery.tolist()]
        return math.log(2.0) / np.abs(logs)

    @property
    def first_order_premium(self) -> Array:
        factors = np.empty_like(self.excess_premium)
        factors[:, 0], factors[:, 1:] = self._first_order_impact, self.persistence[:, None]
        return factors.cumprod(axis=1)

    @property
    def first_order_cumulative_premium(self) -> Array:
        impact = self._first_order_impact
        return np.where(impact == 0.0, 0.0, impact / self._recovery)

    @property
    def first_order_loan(self) -> Array:
        p, before = self.points[:, None, None], self.paths.before[..., None]
        push = p["dRf"] + self.borrowers["rho"][..., None] * self.first_order_premium[:, None]
        loan = before["loan"] * (1.0 - before["risk_adjusted_elasticity"] * push / p["Rf"])
        return np.where(loan >= 0.0, loan, np.nan)

    # Propositions 3 and 4, with risk weights: derivatives at the equilibrium of period 0

    def _impact(self, term: str) -> Array:
        return self.path(term)[..., :1]

    @property
    def _push(self) -> Array:
        """What each shock adds to each type's required return at a given premium."""
        size, types = self.borrowers.shape
        push = np.zeros((size, types, 2 + types))
        push[..., 1] = (self.points["Rf"] + self.points["dRf"])[:, None]
        push[..., 2:] = self.excess_premium[:, :1, None] * np.eye(types)
        return push

    @property
    def premium_pass_through(self) -> Array:
        rho, volume = self.risk_weight[..., None], self._volume[..., :1]
        fall = volume * rho * self._impact("risk_adjusted_elasticity")
        fall /= self.required_return[..., None]
        capacity = self.capacity[:, :1]
        direct = np.hstack([-capacity, self.points["eta"][:, None] * capacity, volume[..., 0]])
        response = (direct - _total(fall * self._push)) / _total(fall * rho)
        # Where capacity is just enough, take the side on which each shock tightens credit.
        edge = np.hstack([response[:, :1], np.maximum(response[:, 1:], 0.0)])
        full = _total(volume * rho) > capacity * (1.0 - _ROUNDING)
        return np.where(self.excess_premium[:, :1] > 0.0, response, np.where(full, edge, 0.0))

    @property
    def _return_response(self) -> Array:
        """The response of log C to each shock."""
        change = self._push + self.risk_weight[..., None] * self.premium_pass_through[:, None]
        return change / self.required_return[..., None]

    @property
    def loan_pass_through(self) -> Array:
        return 0.0 - self._impact("risk_adjusted_elasticity") * self._return_response

    @property
    def rate_pass_through(self) -> Array:
        return self._impact("rate_elasticity") * self._return_response

    @property
    def loss_pass_through(self) -> Array:
        return self._impact("loss_slope") * self._return_response

    # Section 4.2.3: d E[mu] = Cov(mu, d log l) + E[d mu], with loans as weights

    def _mean(self, values: Array) -> Array:
        volume = self._volume[..., :1]
        return _total(volume * values) / _total(volume)

    @property
    def composition_effect(self) -> Array:
        mu = self._impact("loss_rate")
        return self._mean((mu - self._mean(mu)[:, None]) * self.loan_pass_through)

    @property
    def contract_effect(self) -> Array:
        return self._mean(self.loss_pass_through)


def _total(values: Array) -> Array:
    """The sum over borrowers, in their order."""
    return reduce(np.add, values.swapaxes(0, 1))
