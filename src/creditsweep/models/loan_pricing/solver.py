"""The loan market when each type's contract comes from its preferences and risk."""

import math
from typing import Any

import numpy as np

from creditsweep.modelling.model import Array, Batch
from creditsweep.models.loan_market.clearing import TERMS, Paths, crisis_solver
from creditsweep.models.loan_market.market import Market
from creditsweep.models.loan_pricing import search
from creditsweep.models.loan_pricing.declaration import MODEL
from creditsweep.models.loan_pricing.parameters import (
    FIRM,
    HOUSEHOLD,
    INCOME_RISK_HOUSEHOLD,
    MORTGAGE,
    TFP_FIRM,
)
from creditsweep.models.loan_pricing.pareto import SCRATCH_SHAPE, growth
from creditsweep.numerics.jit import kernel, reading_kernel

_SYMBOLS = [p.symbol for p in MODEL.parameters if p.per_borrower]
# A borrower as the kernels see it: its parameters, and what is worked out from them.
_BORROWER = np.dtype(
    [
        *((symbol, "f8") for symbol in _SYMBOLS),
        ("log_ymin", "f8"),
        ("span", "f8"),  # log(ymax / ymin)
        ("norm", "f8"),  # what scales the Pareto density to a mass of 1
        ("least_return", "f8"),  # the lowest return that banks will require
        ("cash_on_hand", "f8"),  # consumption without a loan, in the period at hand
        ("written_down", "f8"),  # the writedown for which the table was made
        ("nodes", "i8"),  # the rows of the table in use
        ("scratch", "f8", SCRATCH_SHAPE),  # room for the nodes of one quadrature panel
    ]
)
_CERTAIN = 1.0 - 1e-8  # a default probability that counts as 1
_AT_LIMIT = 1.0 - 1e-7  # a ratio this near a common limit is at it

_NO_INTERIOR_CONTRACT = MODEL.code("no_interior_contract")
_INCOME_RANGE_EMPTY = MODEL.code("income_range_empty")
_PAYOFF_INFINITE = MODEL.code("expected_payoff_infinite")
_COVENANTS_NOT_OFFERED = MODEL.code("covenants_not_offered")


def solve(batch: Batch) -> dict[str, Array]:
    """The status, the residual and the outputs asked for."""
    return _Market.solve_batch(batch)


@kernel
def _prepare(p: Any, b: Any) -> int:
    """Switch off what does not belong to a borrower's kind, and return a status."""
    if not b.ymax > b.ymin:
        return _INCOME_RANGE_EMPTY
    b.log_ymin, b.span = math.log(b.ymin), math.log(b.ymax / b.ymin)
    b.norm = growth(-b.alpha, b.span)
    b.least_return = p.Rf + min(p.dRf, 0.0)
    b.written_down = math.nan
    if b.kind != MORTGAGE:
        b.P0 = b.P1 = 0.0
    if b.move * b.P1 == 0.0:
        b.p_fall = b.p_rise = 0.0
    if b.kind not in (INCOME_RISK_HOUSEHOLD, MORTGAGE):
        b.floor = 0.0
    if b.kind in (FIRM, TFP_FIRM):
        b.cash = b.writedown = 0.0
    if b.cz == math.inf:
        b.psi = 0.0
    if b.kind in (HOUSEHOLD, FIRM):
        b.keep = 0.0
        return 0
    if b.psi > 0.0 or (b.kind == TFP_FIRM and b.cz < math.inf):
        return _COVENANTS_NOT_OFFERED
    heaviest_tail = 1.0 if b.kind == TFP_FIRM else max(1.0 - 1.0 / b.sigma, 0.0)
    return _PAYOFF_INFINITE if b.span == math.inf and b.alpha <= heaviest_tail else 0


@reading_kernel
def _relieve(b: Any, table: Array, relief: float) -> None:
    """Give a borrower this share of its debt relief, and bring its table up to date."""
    b.cash_on_hand = b.y0 - b.P0 + relief * b.cash
    if b.written_down != relief * b.writedown:
        b.written_down = relief * b.writedown
        search.tabulate(b, table)


@reading_kernel
def _offer(b: Any, table: Array, C: float, relief: float, terms: Any) -> int:
    _relieve(b, table, relief)
    shape = search.best_contract(b, table, C, terms)
    if shape == search.ALL_PLEDGED:
        return _NO_INTERIOR_CONTRACT
    if b.kind == MORTGAGE and b.cash_on_hand + terms.loan <= 0.0:
        return _NO_INTERIOR_CONTRACT
    if terms.default_probability > _CERTAIN:
        return _NO_INTERIOR_CONTRACT
    terms.rate = terms.face_value / terms.loan
    terms.contract_type = shape
    if shape == search.NO_LOAN:
        # The other terms stay as they are quoted for a first unit of credit.
        terms.loan = terms.face_value = terms.covenant = 0.0
        terms.risk_adjusted_elasticity = terms.unconstrained_elasticity = 0.0
    return 0


_solve_crisis = crisis_solver(_offer)


@kernel
def _solve_points(
    points: Array, borrowers: Array, tables: Array, paths: Paths, status: Array
) -> None:
    for i in range(len(points)):
        p, relief = points[i], 0.0
        for b in borrowers[i]:
            status[i] = status[i] or _prepare(p, b)
            if b.cash + b.writedown > 0.0:
                relief = 1.0
        if not status[i]:
            status[i] = _solve_crisis(p, borrowers[i], tables, relief, p.decay, paths, i)


@kernel
def _surface(borrowers: Array, table: Array, C: Array, loans: Array, surface: Array) -> None:
    for i, b in enumerate(borrowers):
        b.written_down = math.nan
        _relieve(b, table, 1.0)
        for k in range(loans.shape[1]):
            surface[i, k] = search.offered_rate(b, table, C[i], loans[i, k])


class _Market(Market):
    terms = (
        *TERMS,
        "face_value",
        "default_probability",
        "covenant",
        "shadow_rate",
        "unconstrained_elasticity",
        "repayment_elasticity",
        "contract_type",
        "required_return",
        "debt",  # what the search is over: the face value, or x for a `tfp_firm`
        "debt_elasticity",
    )

    def solve(self) -> Array:
        self.prepared: Array = np.zeros(self.borrowers.shape, _BORROWER)
        self.prepared[_SYMBOLS] = self.borrowers
        status = np.zeros(len(self.points), np.int8)
        tables = np.empty((self.borrowers.shape[1], *search.TABLE_SHAPE))
        _solve_points(self.points, self.prepared, tables, self.paths, status)
        return status

    @property
    def credit_surface(self) -> Array:
        ok = self.status == 0
        loans = self.path("loan")[..., :1] * self.coordinates["relative_loan"]
        surface, solved = np.full_like(loans, np.nan), loans[ok].reshape(-1, loans.shape[-1])
        rates, C = np.empty_like(solved), self.required_return[ok].ravel()
        _surface(self.prepared[ok].ravel(), np.empty(search.TABLE_SHAPE), C, solved, rates)
        surface[ok] = rates.reshape(-1, *loans.shape[1:])
        return surface

    @property
    def wedge(self) -> Array:
        return self.path("shadow_rate") / self.path("rate") - 1.0

    @property
    def demand_elasticity(self) -> Array:
        return self.path("risk_adjusted_elasticity") / self.path("rate_elasticity")

    @property
    def loss_elasticity(self) -> Array:
        mu = self.path("loss_rate")
        return np.where(mu > 0.0, self.path("repayment_elasticity") * (1.0 - mu) / mu, np.nan)

    # Appendix B: mortgage ratios, and the common limits of Proposition 7

    def _of_mortgages(self, amount: Array, per: str) -> Array:
        b = self.borrowers[..., None]
        return np.where((b["kind"] == MORTGAGE) & (b[per] > 0.0), amount / b[per], np.nan)

    @property
    def loan_to_value(self) -> Array:
        return self._of_mortgages(self.path("loan"), "P0")

    @property
    def payment_to_income(self) -> Array:
        return self._of_mortgages(self.path("face_value") - self.path("loan"), "y0")

    @property
    def common_limits(self) -> Array:
        """Limits at the highest ratios give every mortgage its loan if each is at one of them."""
        ratios = np.array([self.loan_to_value, self.payment_to_income])
        limits = np.fmax.reduce(ratios, axis=2, keepdims=True)
        within = ratios < limits * _AT_LIMIT
        return np.where(np.isnan(limits[0, :, 0]), np.nan, ~(within[0] & within[1]).any(axis=1))

    @property
    def loan_to_value_limit(self) -> Array:
        return self._limit(self.loan_to_value)

    @property
    def payment_to_income_limit(self) -> Array:
        return self._limit(self.payment_to_income)

    def _limit(self, ratio: Array) -> Array:
        return np.where(self.common_limits == 1.0, np.fmax.reduce(ratio, axis=1), np.nan)
