"""The constant-elasticity loan market with scipy. Slow, and shares no code with creditsweep."""

from dataclasses import dataclass

from scipy.optimize import brentq


@dataclass(frozen=True)
class Borrower:
    eps_l: float
    eps: float = 0.18480392
    mass: float = 0.5
    rho: float = 1.0
    drho: float = 0.0
    l0: float = 0.82
    mu0: float = 0.11304348
    C0: float = 1.02

    def contract(self, C):
        """The loan, rate and loss rate in closed form."""
        p = 1 / (1 - self.eps + self.eps * self.eps_l)
        R = self.C0 / (1 - self.mu0) * (C / self.C0) ** p
        return self.l0 * (C / self.C0) ** (-self.eps_l * p), R, 1 - C / R

    def contract_by_search(self, C):
        """The same from the two elasticities' definitions, by a search for the rate."""
        R0 = self.C0 / (1 - self.mu0)

        def at(R):
            l = self.l0 * (R / R0) ** -self.eps_l
            return l, R, 1 - (1 - self.mu0) * (R * l / (R0 * self.l0)) ** -self.eps

        return at(brentq(lambda R: R * (1 - at(R)[2]) - C, 1e-3, 1e3, xtol=1e-15))


def crisis(
    borrowers,
    Rf=1.02,
    delta=0.05,
    dRf=0.0,
    eta=0.0,
    phi=0.25,
    recap=0.0,
    periods=12,
    contract=Borrower.contract,
    tolerance=1e-15,
):
    """The premium in each period, and each type's (loan, rate, loss rate) in each period."""

    def contracts(nu):
        return [contract(b, Rf + dRf + (b.rho + b.drho) * nu) for b in borrowers]

    def excess(nu, capacity):
        pairs = zip(borrowers, contracts(nu), strict=True)
        return sum(b.mass * (b.rho + b.drho) * own[0] for b, own in pairs) - capacity

    lost = delta * (1 - recap) if delta > 0 else delta
    capacity = sum(b.mass * b.rho * contract(b, Rf)[0] for b in borrowers)
    capacity *= (1 - lost) * (Rf / (Rf + dRf)) ** eta
    premiums, top = [], 0.25
    for _ in range(periods):
        nu = 0.0
        if excess(0.0, capacity) > 0:
            while excess(top, capacity) > 0:
                top *= 2
            nu = brentq(excess, 0.0, top, (capacity,), xtol=tolerance)
        premiums.append(nu)
        capacity *= 1 + phi * nu
    return premiums, [contracts(nu) for nu in premiums]
