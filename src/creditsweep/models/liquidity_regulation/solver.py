"""Solve the market, the planner and the regulated economy at each point of a block."""

import math
from typing import Any

import numpy as np

from creditsweep.modelling.model import Array, Batch
from creditsweep.models.liquidity_regulation.contracts import (
    FULL_INSURANCE,
    contract,
    late_discount_pays,
    margin,
)
from creditsweep.models.liquidity_regulation.declaration import MODEL
from creditsweep.models.liquidity_regulation.equilibrium import (
    FEE,
    FUNDING,
    Choice,
    choose,
    contract_with,
    surely_too_little,
    welfare_gain,
)
from creditsweep.numerics.jit import kernel

_TOLERANCE = 1e-9
_ROUNDING = 1e-12  # a floor within this share of the most that can be raised is still met

_BY_REGIME = (
    "funding",
    "fee",
    "run_probability",
    "welfare",
    "run_threshold",
    "lending",
    "run_lending",
    "fee_at_cap",
    "late_discount_pays",
)
_BY_POINT = (
    "residual",
    "welfare_gain",
    "regulated_welfare_gain",
    "stable_funding_factor",
    "credit_conversion_factor",
    "equilibria",
)
_FLOOR_INFEASIBLE = MODEL.code("floor_infeasible")
_NO_CONVERGENCE = MODEL.code("no_convergence")


def solve(batch: Batch) -> dict[str, Array]:
    """The status, the residual and the outputs asked for."""
    status = np.empty(len(batch), np.int8)
    by_regime = np.full((len(_BY_REGIME), len(batch), 3), np.nan)
    by_point = np.full((len(_BY_POINT), len(batch)), np.nan)
    gains = batch.wants("welfare_gain", "regulated_welfare_gain")
    _solve_block(batch.points, gains, status, by_regime, by_point)
    results = dict(zip(_BY_REGIME + _BY_POINT, [*by_regime, *by_point], strict=True))
    return {
        "status": status,
        **{name: results[name] for name in ("residual", *batch.setup.outputs)},
    }


@kernel
def _solve_block(
    points: Array, gains: bool, status: Array, by_regime: Array, by_point: Array
) -> None:
    for i in range(len(points)):
        p = points[i]
        status[i] = _broken_assumption(p)
        if status[i]:
            continue

        # (IC2) caps the fee, and so the funding. Past full insurance, more funding only costs.
        cap = contract_with(FEE, p.Y - p.rho, p)
        most = contract(cap, p)
        spare = (p.Y - p.rho - most.B3) * p.b / ((p.b + 1.0) * (p.R0 - 1.0))
        if p.E_min > (most.E + (spare if cap == FULL_INSURANCE else 0.0)) * (1.0 + _ROUNDING):
            status[i] = _FLOOR_INFEASIBLE
            continue

        market = planner = regulated = choose(min(surely_too_little(p), cap), cap, 1.0, p)
        if p.Q0 * p.gamma0 > 0.0 and market.lowest < cap:
            # The planner values funding more, so wants no less than the least funded market.
            planner = choose(market.lowest, cap, 1.0 + p.gamma1, p)
        idle = max(p.E_min - (1.0 - p.Y), 0.0)
        if p.E_min > contract(market.x, p).E:
            regulated = _regulate(market, cap, p)

        residual = 0.0
        for j, choice in enumerate((market, planner, regulated)):
            c = contract(choice.x, p)
            excess = idle if j == 2 else 0.0
            E, B3 = c.E + excess, c.B3 + excess * (p.R0 - 1.0) * (p.b + 1.0) / p.b
            corner = choice.x == cap < FULL_INSURANCE
            welfare = p.X - 1.0 / (p.b + 1.0) - (p.R0 - 1.0) * (1.0 - p.Y + excess) + choice.surplus
            lending = 1.0 / (p.b + 1.0) - c.P * (c.z + c.u / (p.b + 1.0))
            L1 = min(p.R1 * E / (p.R1 - p.Y), 1.0)
            discount = not corner and late_discount_pays(c, p)
            terms = (E, B3, c.P, welfare, c.t, lending, L1, 1.0 * corner, 1.0 * discount)
            for k, value in enumerate(terms):
                by_regime[k, i, j] = value
            residual = max(residual, abs(B3 / (p.Y - p.rho) - 1.0) if corner else choice.error)
            if not (residual <= _TOLERANCE and math.isfinite(welfare + choice.error + E + cap)):
                status[i] = _NO_CONVERGENCE

        gain = floor_gain = math.nan
        if gains:
            # The planner could copy the market, so a negative gain is rounding.
            gain = max(welfare_gain(market.x, planner.x, planner.surplus - market.surplus, p), 0.0)
            floor_gain = welfare_gain(market.x, regulated.x, regulated.surplus - market.surplus, p)
            floor_gain -= (p.R0 - 1.0) * idle
        best = by_regime[0, i, 1]
        row = (residual, gain, floor_gain, best, best / p.kappa, market.candidates)
        for k, value in enumerate(row):
            by_point[k, i] = value


@kernel
def _broken_assumption(p: Any) -> int:
    """The code of the first assumption that fails, in the order of `MODEL.failures`, or 0."""
    holds = (
        p.X - p.R1 > p.Q0,
        p.Y < 1.0,
        p.rho < min(p.Y, p.X - p.Y),
        p.R0 > p.R1 > 1.0,
        p.b >= 1.0,
        p.gamma0 >= 0.0,
        p.gamma1 >= 1.0,
    )
    for i in range(len(holds)):
        if not holds[i]:
            return i + 1
    return 0


@kernel
def _regulate(market: Choice, cap: float, p: Any) -> Choice:
    """The equilibrium under a floor that rules out the market's contract (Definition 2)."""
    floor = min(contract_with(FUNDING, p.E_min, p), cap)
    if market.candidates > 1.0:
        choice = choose(floor, cap, 1.0, p)
        if choice.x != floor:
            return choice
    error = abs(contract(floor, p).E / min(p.E_min, 1.0 - p.Y) - 1.0)
    return Choice(floor, margin(floor, 1.0, p).surplus, error, 1.0, floor)
