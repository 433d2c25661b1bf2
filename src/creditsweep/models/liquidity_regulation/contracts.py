"""The contracts on which investors break even, and what they are worth.

The paper's contract has B1 = B2 = Y (Propositions 3 and 4), so firms run exactly when the liquidity
need a ~ Beta(1, b) exceeds a threshold t. Contracts are indexed by x = -log(1 - t), which keeps
the run probability exp(-b x) precise however close t is to 0 or to 1. `p` is a point's record.
"""

import math
from typing import Any, NamedTuple

from creditsweep.numerics.beta import power_moments
from creditsweep.numerics.jit import kernel

FULL_INSURANCE = 750.0  # the x at which 1 - t is 0 in floating point


class Contract(NamedTuple):
    """A contract that satisfies the investors' constraint (PC)."""

    t: float  # the threshold
    u: float  # 1 - t
    P: float  # the probability of a run, 1 - F(t)
    G: float  # the integral of F from 0 to t
    E: float  # pre-arranged funding
    B3: float  # the fee
    z: float  # the fewest liquidations in a run, t - L1


class Margin(NamedTuple):
    """The first-order condition for E at one contract, and the welfare there."""

    gap: float  # log(marginal benefit / marginal cost)
    slope: float  # its derivative in x
    falling: bool  # whether it provably falls at every larger x
    value: float  # cost times dE/dx, so that dV/dx = value (exp(gap) - 1) for the planner
    surplus: float  # welfare less that of full insurance


@kernel
def contract(x: float, p: Any) -> Contract:
    """Solve (PC), R0 E = (1 - Y + B3) G(t), and t = (B3 + E) / (1 - Y + B3) for E and B3."""
    u, P, n = math.exp(-x), math.exp(-p.b * x), p.b + 1.0
    t = 1.0 - u if x > 0.1 else -math.expm1(-x)
    H = (1.0 - u * P if n * x > 0.1 else -math.expm1(-n * x)) / n
    G = t - H
    if n * x < 2e-4:  # the series of t - H, which would cancel
        G = 0.5 * p.b * x * x * (1.0 - (n + 1.0) * x / 3.0 + (n * n + n + 1.0) * x * x / 12.0)
    scale = (1.0 - p.Y) / (p.R0 * u + G)
    B3 = scale * ((p.R0 - 1.0) * t + H)
    z = (t * p.Y * (p.R1 - 1.0) + p.R1 * u * B3) / (p.R1 - p.Y)
    return Contract(t, u, P, G, scale * G, B3, z)


@kernel
def margin(x: float, weight: float, p: Any) -> Margin:
    """Condition (A.2) for a `weight` of 1, and the planner's (A.3) for a weight of 1 + gamma1.

    With (PC) substituted, welfare is X - E[a] less three losses:

        (R0 - 1) E  +  (R1 - 1)(L1 - E) P  +  int_t^1 z (X - 1 - Q(z)) f(a) da,    z = a - L1.

    A unit of E therefore costs R0 - 1. It averts the runs at the threshold, and saves firms in the
    runs that remain. The weight multiplies the fire-sale discount on the firms saved: a bank
    counts the discount that they escape, and the planner also the better price for all others.
    """
    _, u, P, G, E, B3, z = contract(x, p)
    b, power, cost = p.b, p.gamma1, p.R0 - 1.0
    k = p.R1 / (p.R1 - p.Y)  # L1 / E
    carry = (p.R1 - 1.0) * p.Y / (p.R1 - p.Y)  # (R1 - 1)(L1 - E) / E
    waste, discount = p.X - 1.0 - p.Q0, p.Q0 * p.gamma0  # X - 1 - Q(z) = waste + discount z^power
    edge, mean = power_moments(z, u, b, power)  # z^power at the threshold, and its mean in a run

    # Primes are derivatives in t.
    F = 1.0 - P if b * x > 0.1 else -math.expm1(-b * x)
    D, M = p.R0 * u + G, G + u * F
    dE = (1.0 - p.Y + B3) * M / D
    dz = 1.0 - k * dE
    jump = carry * E + z * (waste + discount * edge)  # V_I - V_III at the threshold
    averted = b * jump / dE
    saved = k * (waste + weight * discount * mean) - carry
    benefit = averted + u * saved  # over u^(b - 1)

    d_jump = carry * dE + dz * (waste + discount * (power + 1.0) * edge)
    d_averted = averted * (u * (d_jump / jump - b * P / M - 2.0 * (cost + P) / D) - (b - 1.0))
    d_tail = b * edge + k * dE * u * ((b + power) * mean - b * edge) / (z + u)
    d_saved = -u * (b * (k * waste - carry) + k * weight * discount * d_tail)

    # P saved always falls. In f(t) jump / E', the density falls at the rate (b - 1) / u, and the
    # rest grows no faster than F / G or (power + 1) z' / z, which both fall as t rises.
    falling = u * max(F / G, (power + 1.0) * dz / z) < b - 1.0

    higher_mean = (b * edge * z + (power + 1.0) * (z + u) * mean) / (b + power + 1.0)
    run_loss = carry * E + waste * (z + u / (b + 1.0)) + discount * higher_mean
    return Margin(
        math.log(benefit / cost) - (b - 1.0) * x,
        (d_averted + d_saved) / benefit,
        falling,
        cost * dE * u,
        cost * (1.0 - p.Y + B3) * u - P * run_loss,
    )


@kernel
def late_discount_pays(c: Contract, p: Any) -> bool:
    """Whether a small cut in B2, paid for by the fee, raises welfare at the same funding.

    It does if it raises the threshold of (NR). The cut leaves the bank less to lend, but also
    rewards waiting; the proof of Propositions 3 and 4 counts only the first effect.
    """
    need = c.t - c.G / (1.0 - c.P)  # the mean of a where there is no run
    return (p.X - 1.0 - p.Q0) * c.t * (1.0 - need) < (p.X - p.Y - p.Q0) * need * c.u and c.P < 1.0
