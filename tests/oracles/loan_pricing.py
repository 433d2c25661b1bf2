"""Loan contracts from the primitives, with scipy. Slow, and shares no code with creditsweep.

`Borrower` integrates payoffs over income as they are defined. `optimise` hands the borrower's
problem to a general constrained optimiser and uses no first-order condition. `MortgageSearch` and
`market` are the product's own method as one would write it with `quad` and `brentq`.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq, minimize


@dataclass(frozen=True)
class Borrower:
    kind: str = "household"
    mass: float = 1.0
    rho: float = 1.0
    alpha: float = 0.5
    ymin: float = 0.3
    ymax: float = math.inf
    kappa: float = 0.2
    keep: float = 0.0
    floor: float = 0.5
    sigma: float = 0.5
    beta: float = 0.95
    y0: float = 0.0
    y1: float = 1.0
    A: float = 1.25
    gamma: float = 0.9
    k0: float = 0.0
    P0: float = 1.0
    P1: float = 1.0
    move: float = 0.0
    p_fall: float = 0.25
    p_rise: float = 0.25
    chi: float = 0.1
    zeta: float = 0.3
    cz: float = math.inf
    psi: float = 0.0
    cash: float = 0.0
    writedown: float = 0.0

    def u(self, c):
        c = max(c, 1e-9)
        return math.log(c) if self.sigma == 1 else c ** (1 - 1 / self.sigma) / (1 - 1 / self.sigma)

    def mean(self, f, low, high):
        """E[f(y); low < y < high], integrated over log income."""
        low, high = max(low, self.ymin), min(high, self.ymax)
        if low >= high:
            return 0.0
        scale = self.alpha / (1 - (self.ymin / self.ymax) ** self.alpha)
        ends = math.log(low / self.ymin), min(math.log(high / self.ymin), 600)
        cuts = [ends[0], *(ends[0] + t for t in (3, 30) if ends[0] + t < ends[1]), ends[1]]
        return scale * sum(
            quad(
                lambda t: f(self.ymin * math.exp(t)) * math.exp(-self.alpha * t),
                *part,
                epsabs=1e-13,
                epsrel=1e-11,
            )[0]
            for part in itertools.pairwise(cuts)
        )

    def outcomes(self, l, D):
        """The borrower's payoff and the bank's expected receipts, without covenants."""
        mean, u, w = self.mean, self.u, self.writedown
        keep, floor, saved = self.keep, self.floor, 1 - self.kappa
        Y = self.A * (self.k0 + l) ** self.gamma

        def repaid(yhat):
            return D * (1 - mean(lambda y: 1, 0, yhat))

        if self.kind == "firm":
            return Y - D, repaid(D) + saved * mean(lambda y: y, 0, D)
        if self.kind == "household":
            V = u(self.y0 + self.cash + l) + self.beta * u(self.y1 + w - D)
            return V, repaid(D - w) + saved * mean(lambda y: y, 0, D - w)
        if self.kind == "tfp_firm":
            yhat = D / ((1 - keep) * Y)
            lost = Y * mean(lambda y: y, 0, yhat)
            V = keep * lost + mean(lambda y: y * Y - D, yhat, math.inf)
            return V, repaid(yhat) + saved * (1 - keep) * lost

        def future(extra):
            yhat = (D + floor - extra) / (1 - keep)
            default = mean(lambda y: u(keep * y + floor), 0, yhat)
            return yhat, self.beta * (default + mean(lambda y: u(y - D + extra), yhat, math.inf))

        if self.kind == "income_risk_household":
            yhat, later = future(w)
            seized = mean(lambda y: (1 - keep) * y - floor, floor / (1 - keep), yhat)
            return u(self.y0 + self.cash + l) + later, repaid(yhat) + saved * seized
        V, B = u(self.y0 + self.cash - self.P0 + l), 0.0
        states = {1 - self.move: self.p_fall, 1 + self.move: self.p_rise} if self.move else {}
        for factor, chance in {1.0: 1 - sum(states.values()), **states}.items():
            yhat, later = future(self.chi * self.P1 * factor + w)
            recovered = min(self.zeta * self.P1 * factor, D) * mean(lambda y: 1, 0, yhat)
            V, B = V + chance * later, B + chance * (repaid(yhat) + recovered)
        return V, B

    def payoff(self, l, D, z=0.0):
        return self.outcomes(l, D)[0] - self.psi * z

    def profit(self, C, l, D, z=0.0):
        """What the bank expects beyond the return C."""
        loss = (D - self.outcomes(l, D)[1]) * math.exp(-z)
        return D - loss - (self.cz * z * z / 2 if z else 0.0) - C * l


def optimise(b, C, debts):
    """(payoff, l, D, z) at the best contract that earns C, by SLSQP from each of some debts."""
    best = (-math.inf,)
    top = math.log(0.999 * (b.y1 + b.writedown)) if b.kind == "household" else 8
    for start in debts:

        def contract(x):
            return math.exp(x[0]), math.exp(x[1]), *x[2:]

        covenants = b.cz < math.inf
        loan = 0.8 * start / C
        size = abs(b.payoff(1.1 * loan, start) - b.payoff(loan, start)) * 10 or 1.0
        found = minimize(
            lambda x, size=size: -b.payoff(*contract(x)) / size,
            [math.log(loan), math.log(start)] + [0.1] * covenants,
            method="SLSQP",
            jac="3-point",
            bounds=[(-12, 8), (-12, top)] + [(0, 5)] * covenants,
            constraints={"type": "eq", "fun": lambda x: b.profit(C, *contract(x)) / math.exp(x[0])},
            options={"ftol": 1e-14, "maxiter": 40},
        )
        l, D, z = (*contract(found.x), 0.0)[:3]
        if abs(b.profit(C, l, D, z)) < 1e-3 * l:
            # At a kink SLSQP stops a little off the constraint.
            l = brentq(lambda l, *rest: b.profit(C, l, *rest), 0.5 * l, 2 * l, (D, z), xtol=1e-14)
            best = max(best, (b.payoff(l, D, z), l, D, z))
    return best


class MortgageSearch:
    """A mortgage with a sure house price, truncated income, and nothing kept in default.

    It scans both sides' margins on `nodes` debts, and refines each peak at a given C. The scan is
    kept for other values of C unless `rescan`.
    """

    def __init__(self, b, nodes=48, rescan=False, tolerance=1e-8):
        self.b, self.rescan, self.tolerance = b, rescan, tolerance
        self.q = (b.ymin / b.ymax) ** b.alpha
        limit = b.ymin - b.floor + b.chi * b.P1
        kinks = np.outer([limit, b.zeta * b.P1], [1, 1 + 1e-12]).ravel()
        scan = limit + b.ymin * ((b.ymax / b.ymin) ** (np.linspace(0, 1, nodes + 1)[:-1] ** 2) - 1)
        self.debts = np.union1d(scan, kinks)
        self.table = None

    def margins(self, D):
        """B, B' and m."""
        b, q = self.b, self.q
        yhat = D + b.floor - b.chi * b.P1
        low, owed, power = max(yhat, b.ymin), D - b.chi * b.P1, -1 / b.sigma
        tail = (b.ymin / low) ** b.alpha
        S, f = (tail - q) / (1 - q), b.alpha * tail / (low * (1 - q)) * (yhat > b.ymin)
        shape = -b.alpha - 1
        m = quad(
            lambda s: math.exp((power + 1) * s) * (math.exp(s) + owed) ** shape,
            math.log(low - owed),
            math.log(b.ymax - owed),
            epsabs=0,
            epsrel=self.tolerance,
        )[0]
        m *= b.beta * b.alpha * b.ymin**b.alpha / (1 - q)
        lost = D - b.zeta * b.P1
        return (D - (1 - S) * lost, S - lost * f, m) if lost > 0 else (D, 1.0, m)

    def gap(self, C, B, slope, m):
        b = self.b
        return slope - C * m * np.maximum(b.y0 - b.P0 + B / C, 0) ** (1 / b.sigma)

    def loan(self, C, bracket=None):
        """The best loan, or the one whose debt lies in a bracket that is known beforehand."""
        brackets = [bracket]
        if bracket is None:
            if self.table is None or self.rescan:
                self.table = np.array([self.margins(D) for D in self.debts])
            up = self.gap(C, *self.table.T) > 0
            brackets = [self.debts[k : k + 2] for k in np.flatnonzero(up[:-1] & ~up[1:])]
        debts = [
            brentq(lambda D: self.gap(C, *self.margins(D)), *ends, xtol=self.tolerance / 100)
            for ends in brackets
        ]
        peaks = [(self.margins(D)[0] / C, D) for D in debts]
        return (peaks[0] if len(peaks) == 1 else max(peaks, key=lambda x: self.b.payoff(*x)))[0]


def market(borrowers, Rf, delta, bracket=None, rescan=False):
    """The premium and the loans when a mortgage market loses the share `delta` of its capacity."""
    searches = [MortgageSearch(b, rescan=rescan) for b in borrowers]
    loans = {}

    def demand(nu):
        if nu not in loans:
            loans[nu] = [s.loan(Rf + s.b.rho * nu, bracket) for s in searches]
        return sum(b.mass * b.rho * l for b, l in zip(borrowers, loans[nu], strict=True))

    capacity = (1 - delta) * demand(0.0)
    nu = brentq(lambda nu: demand(nu) - capacity, 0.0, 0.3, xtol=1e-10)
    demand(nu)
    return nu, loans[nu]
