"""Huang (2017) in plain numpy, sharing no code with the product.

Functions of the state have the shape (2, nodes), with the good state first. `p` holds the
parameters under their symbols.
"""

from types import SimpleNamespace

import numpy as np


class Economy:
    """The payoffs of equations 9, 10 and 21. What depends on the state is a column of two."""

    def __init__(self, parameters):
        p = self.p = SimpleNamespace(**parameters)
        self.chain = np.array([[p.pi_gg, 1 - p.pi_gg], [1 - p.pi_bb, p.pi_bb]])
        self.r = np.array([[p.r_g], [p.r_b]])
        self.failure = np.array([[p.p_g], [p.p_b]])
        self.need = np.array([[p.lam_g], [p.lam_b]])
        self.usage_fee = self.r + p.r_x
        self.kappa_high = p.r_b + p.r_x
        idle_return = (1 - self.need) * (p.kappa_low + self.kappa_high) / 2
        flow = p.R - p.r_phi - self.usage_fee + idle_return
        self.W0 = flow / (1 - p.beta * (1 - p.eta * p.delta))

    def equity_before_adjustment(self, e, l):
        p, deposits = self.p, l - e
        income = p.r_phi + self.usage_fee * l
        return e + income - (self.r + self.failure) * deposits - p.gamma * deposits**2

    def adjustment_cost(self, d):
        return self.p.mu * d**2 + self.p.tau * np.maximum(-d, 0)

    def next_equity(self, e, l, d):
        kept = self.equity_before_adjustment(e, l) - self.adjustment_cost(d)
        return kept / (1 - self.p.delta + d)

    def ahead(self, grid, f, e_next):
        """The expectation of f at next quarter's equity ratios, whose first axis is the state."""
        return np.array([np.interp(e_next[z], grid, row) for z, row in enumerate(self.chain @ f)])

    def bank_values(self, grid, v, l, d):
        """Equation 21 at every state (first two axes) for every choice d (last axis)."""
        p, phi = self.p, 1 - self.p.delta + d
        kept = self.equity_before_adjustment(grid, l)[..., None] - self.adjustment_cost(d)
        e_next = kept / phi
        # Below the grid, v goes on along its chord over the first 0.1.
        low = self.ahead(grid, v, np.tile([grid[0], grid[0] + 0.1], (2, 1)))
        chord = (np.diff(low) / 0.1)[..., None]
        Ev = self.ahead(grid, v, e_next) + chord * np.minimum(e_next - grid[0], 0)
        values = p.beta * (1 - self.failure[..., None]) * (p.pi * kept + (1 - p.pi) * phi * Ev)
        feasible = phi >= (1 - p.delta) * l[..., None]
        if p.e_req:
            feasible &= e_next >= p.e_req - 1e-12
        return np.where(feasible, values, -np.inf)

    def continuations(self, Ew, l, d):
        """Table 1: the discounted continuation values of drawing and of waiting."""
        p, fail = self.p, self.failure
        q = np.minimum(np.maximum(-d, 0) / np.maximum(1 - l, 1e-12), 1)
        draw = (1 - p.eta * p.delta) * ((1 - fail) * Ew + fail * self.W0)
        wait = (1 - fail) * (1 - p.eta * p.delta - p.eta * q) * Ew + fail * (1 - p.eta) * self.W0
        return p.beta * draw, p.beta * wait

    def borrowers(self, Ew, l, d):
        """Loans and the borrower's value when each replies to l and d: equations 10 to 12."""
        p = self.p
        draw, wait = self.continuations(Ew, l, d)
        threshold = np.clip(self.usage_fee + wait - draw, p.kappa_low, self.kappa_high)
        run = (self.kappa_high - threshold) / (self.kappa_high - p.kappa_low)
        loans = self.need + (1 - self.need) * run
        idle_return = (loans - self.need) * (threshold + self.kappa_high) / 2
        value = p.R - p.r_phi + loans * (draw - self.usage_fee) + idle_return + (1 - loans) * wait
        return loans, value


def appendix_b(
    parameters, nodes=200, choices=151, damping=0.1, replies=200, tolerance=1e-7, span=None
):
    """The paper's algorithm, on the equity ratios in `span` or from the requirement up.

    A round has at most `replies` updates of the drawdowns, and starts from those of the last round.
    Without a tax, the rounds cycle at our estimates.
    """
    economy = Economy(parameters)
    p = economy.p
    grid = np.linspace(*span or (p.e_req, 0.7), nodes)
    menu = np.linspace(p.d_min, p.d_max, choices).round(12)
    v, w = np.tile(grid, (2, 1)), np.full((2, nodes), 0.26)
    l = np.tile(economy.need, nodes)
    updates = 0
    for _ in range(5000):
        for _ in range(replies):
            updates += 1
            values = economy.bank_values(grid, v, l, menu)
            d = menu[values.argmax(axis=2)]
            e_next = economy.next_equity(grid, l, d)
            reply, new_w = economy.borrowers(economy.ahead(grid, w, e_next), l, d)
            step = damping * (reply - l)
            l = l + step
            if np.abs(step).max() < tolerance:
                break
        new_v = values.max(axis=2)
        change = max(np.abs(new_v - v).max(), np.abs(new_w - w).max())
        v, w = new_v, new_w
        if change < tolerance:
            return SimpleNamespace(grid=grid, d=d, l=l, e_next=e_next, v=v, w=w, updates=updates)
    raise RuntimeError("Appendix B did not converge")


def value_diverges(parameters, nodes=71, choices=76, rounds=400):
    """Whether value iteration grows without limit for a bank on which nobody runs."""
    economy = Economy(parameters)
    grid = np.linspace(economy.p.e_req, 0.7, nodes)
    menu = np.linspace(economy.p.d_min, economy.p.d_max, choices)
    v, l, steps = np.tile(grid, (2, 1)), np.tile(economy.need, nodes), []
    for _ in range(rounds):
        new = economy.bank_values(grid, v, l, menu).max(axis=2)
        steps.append(np.abs(new - v).max())
        v = new
    return steps[-1] > max(steps[rounds // 2], 1e-9)


def moments(parameters, grid, d, l, e_next):
    """Means by state of growth, equity and loans, from a dense transition matrix."""
    economy, n = Economy(parameters), len(grid)
    lottery = np.array([np.interp(e_next, grid, unit) for unit in np.eye(n)])
    moves = np.einsum("zy,jzi->yjzi", economy.chain, lottery).reshape(2 * n, 2 * n)
    system = np.eye(2 * n) - moves + 1
    mass = np.linalg.solve(system, np.ones(2 * n)).reshape(2, n)
    mass /= mass.sum(axis=1, keepdims=True)
    return {
        "credit_growth": (mass * d).sum(axis=1) - economy.p.delta,
        "equity_ratio": mass @ grid,
        "loan_ratio": (mass * l).sum(axis=1),
    }


def simulate(parameters, grid, d, l, banks, quarters, seed):
    """Each bank's totals by state, after a burn-in as long as the sample: (4, 2, banks).

    The four are the count of quarters, growth, equity and loans. Equity moves by the accounts.
    """
    economy, rng = Economy(parameters), np.random.default_rng(seed)
    e, z, each = np.full(banks, 0.15), np.zeros(banks, int), np.arange(banks)
    totals = np.zeros((4, 2, banks))
    for t in range(2 * quarters):
        d_now, l_now = (np.array([np.interp(e, grid, row) for row in f]) for f in (d, l))
        if t >= quarters:
            growth = d_now[z, each] - economy.p.delta
            totals[:, z, each] += np.ones(banks), growth, e, l_now[z, each]
        e = economy.next_equity(e, l_now, d_now)[z, each]
        z = (rng.random(banks) > economy.chain[z, 0]).astype(int)
    return totals
