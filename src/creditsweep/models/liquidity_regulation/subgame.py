"""Firms' drawdowns under any contract: the three regions of Proposition 2.

The solver needs only the contracts with B1 = B2 = Y, in which the middle region is empty. This
module, in plain scipy, values the others.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from types import SimpleNamespace

import scipy  # which loads its parts on first use: a sweep's figures need none

from creditsweep.models.liquidity_regulation.declaration import MODEL


@dataclass(frozen=True)
class Subgame:
    """The play that follows a contract. `a` is always the share of firms that need cash."""

    p: SimpleNamespace  # the parameters, by symbol
    E: float
    B1: float
    B2: float
    B3: float
    others: "Subgame | None" = None  # what all other banks offer, if not the same

    @property
    def incentive_compatible(self) -> bool:
        """Whether the fee is low enough that no firm diverts cash (IC2)."""
        return self.p.rho <= self.B2 - self.B3

    @property
    def rationing_threshold(self) -> float:
        """The end of region I, in which every request is met."""
        return (self.B3 + self.E) / (1 - self.B2 + self.B3)

    @cached_property
    def run_threshold(self) -> float:
        """The end of region II, in which firms wait although some are refused (NR)."""
        if self._gain_from_waiting(self.rationing_threshold) <= 0 or self.B1 == self.B2:
            return self.rationing_threshold
        if self._gain_from_waiting(1.0) >= 0:
            return 1.0
        low = self.rationing_threshold
        return float(scipy.optimize.brentq(self._gain_from_waiting, low, 1.0, xtol=1e-14))

    def early_lending(self, a: float) -> float:
        """L1: what the bank can lend at date 1 when firms run."""
        capacity = self.p.R1 * self.E / (self.p.R1 - self.B1)
        return min(capacity, a) if a > self.run_threshold else 0.0

    def late_lending(self, a: float) -> float:
        """L2: what it lends at date 2 when they wait."""
        return self.late_capacity(a) if a <= self.run_threshold else 0.0

    def late_capacity(self, a: float) -> float:
        """What it would lend at date 2 if nobody ran (Proposition 1)."""
        return min(((1 - a) * self.B3 + self.E) / (1 - self.B2), a)

    def lending_that_averts_a_run(self, a: float) -> float:
        """The curve NR: the least L2 at which a firm waits."""
        z = self.others.liquidations(a) if self.others else a - self.late_capacity(a)
        loss = self.p.X - self.B2 - self._price(z)
        return a * (1 - (self.B1 - self.B2) / loss)

    def liquidations(self, a: float) -> float:
        """z: the firms that need cash and get none."""
        return a - self.early_lending(a) - self.late_lending(a)

    def among(self, others: "Subgame") -> "Subgame":
        """This contract at one small bank, which takes the fire sales under `others` as given."""
        return replace(self, others=others)

    def welfare(self) -> float:
        """V: a firm's expected payoff."""
        p, market = self.p, self.others or self

        def payoff(a: float) -> float:
            fee = self.B3 if a <= self.run_threshold else 0.0
            return (
                (1 - a) * (p.X - fee)
                + self.early_lending(a) * (p.X - self.B1)
                + self.late_lending(a) * (p.X - self.B2)
                + self.liquidations(a) * self._price(market.liquidations(a))
            )

        kinks = {t for s in (self, market) for t in (s.rationing_threshold, s.run_threshold)}
        return sum(_expect(payoff, p.b, *ends) for ends in pairwise(sorted({0.0, 1.0, *kinks})))

    def _price(self, z: float) -> float:
        return self.p.Q0 * (1 - self.p.gamma0 * z**self.p.gamma1)

    def _gain_from_waiting(self, a: float) -> float:
        return self.late_capacity(a) - self.lending_that_averts_a_run(a)


def break_even(
    values: Mapping[str, float],
    funding: float,
    early_payment: float | None = None,
    late_payment: float | None = None,
) -> Subgame:
    """The contract with the fee at which investors just supply `funding` (PC).

    `values` holds parameters by name, where they differ from the defaults. The payment for an
    early draw defaults to the pledgeable income, and that for a late draw to the early one.
    """
    given = {q.name: q.default for q in MODEL.parameters}
    if unknown := values.keys() - given.keys():
        raise ValueError(f"Not parameters of {MODEL.name}: {', '.join(sorted(unknown))}.")
    p = SimpleNamespace(**{MODEL.parameter(k).symbol: v for k, v in {**given, **values}.items()})
    B1 = p.Y if early_payment is None else early_payment
    B2 = B1 if late_payment is None else late_payment
    if not (B2 <= B1 <= p.Y and 0 < funding < 1 - B2):
        raise ValueError(
            "Proposition 2 needs late_payment <= early_payment <= pledgeable_income "
            "and 0 < funding < 1 - late_payment."
        )

    def profit(B3: float) -> float:
        t = Subgame(p, funding, B1, B2, B3).rationing_threshold
        paid = _expect(lambda a: a * B2 + (1 - a) * B3 - (a - funding), p.b, 0.0, t)
        return paid - p.R0 * funding

    return Subgame(
        p, funding, B1, B2, scipy.optimize.brentq(profit, 0.0, 2 * p.R0 * (1 - B2), xtol=1e-16)
    )


def _expect(function: Callable[[float], float], b: float, lower: float, upper: float) -> float:
    def weighted(a: float) -> float:
        return function(a) * b * (1 - a) ** (b - 1)

    return scipy.integrate.quad(weighted, lower, upper, epsabs=1e-13, epsrel=1e-12)[0]
