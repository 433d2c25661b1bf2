"""The batch solver of `bank_risk`.

A point is three problems: the market bank, the planner, and the baseline bank that welfare is
measured against. The last two do not depend on regulation, so recent solutions are remembered.
A solution depends on its own record alone, so that changes no result.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from creditsweep.modelling.model import Array, Batch
from creditsweep.models.bank_risk import contracts, outputs
from creditsweep.models.bank_risk.decisions import DECISION, decide_two_periods, solve_regime
from creditsweep.models.bank_risk.declaration import POLICY_OUTPUTS
from creditsweep.models.bank_risk.economy import ECONOMY, economies
from creditsweep.models.bank_risk.moments import consumption, moments

_REFINEMENTS = (1, 2, 4)  # multiples of `grid_nodes`, tried until the residual is good
_MOST_NODES = 2000
_GOOD_RESIDUAL = 1e-4
_MAX_RESIDUAL = 1e-3
_REBUILT = 0.99  # the share of steady-state lending at which the bank counts as rebuilt
_REMEMBERED = 512  # problems


class _Bank(NamedTuple):
    path: Array  # decisions, from the initial capital to the steady state
    lending: Array  # along the path
    decisions: Array  # at the levels of capital that were asked for
    threshold: float
    restart_value: float
    residual: float  # NaN without convergence


def solve(batch: Batch) -> dict[str, Array]:
    """Solve a block of points."""
    records = economies(batch.points)
    p = records[:, :2]
    status, residual = np.zeros(len(batch), np.int8), np.full(len(batch), np.nan)
    years, threshold, restart = np.full((3, *p.shape), np.nan)
    periods = batch.coordinates["period"] if _wants(batch, outputs.PATH) else np.arange(0)
    levels = batch.coordinates["bank_capital"] if batch.wants(*POLICY_OUTPUTS) else np.zeros(0)
    steady, start, short = _decisions(records.shape), _decisions(records.shape), _decisions(p.shape)
    path, policy = _decisions((*p.shape, len(periods))), _decisions((*p.shape, len(levels)))
    two_periods = batch.wants("two_period_value") or _wants(batch, outputs.TWO_PERIOD)

    for i, problems in enumerate(records):
        failure, banks = _solve_point(problems, tuple(levels))
        status[i] = batch.model.code(failure)
        if status[i]:
            continue
        residual[i] = max(bank.residual for bank in banks)
        steady[i] = [bank.path[-1] for bank in banks]
        start[i] = [bank.decisions[0] for bank in banks]
        for r, bank in enumerate(banks[:2]):
            if bank.lending[-1] > 0:
                years[i, r] = np.argmax(bank.lending >= _REBUILT * bank.lending[-1])
            threshold[i, r], restart[i, r] = bank.threshold, bank.restart_value
            if len(periods):
                path[i, r] = bank.path.take(periods, mode="clip")
            if len(levels):
                policy[i, r] = bank.decisions[1:]
            if two_periods:
                decide_two_periods(problems[r].copy(), short[i, r])

    with np.errstate(all="ignore"):
        results = {
            **moments(p, steady[:, :2]),
            **(_renamed("{}_path", moments(p[..., None], path)) if len(periods) else {}),
            **(_renamed("{}_policy", moments(p[..., None], policy)) if len(levels) else {}),
            **(_renamed("two_period_{}", moments(p, short)) if two_periods else {}),
            **(_contracts(p[:, 0]) if _wants(batch, outputs.CONTRACTS) else {}),
            **_welfare(records, start),
            **_renamed("steady_state_{}", _welfare(records, steady)),
            "years_to_rebuild": years,
            "dividend_threshold": threshold,
            "restart_value": restart,
            "mean_shock": p["Pbar"][:, 0],
            "value_function": policy["V"],
            "two_period_value": short["V"],
        }
    wanted = {name: results[name].copy() for name in batch.setup.outputs}
    return {"status": status, "residual": residual, **wanted}


def _solve_point(problems: Array, levels: tuple[float, ...]) -> tuple[str, list[_Bank]]:
    """The name of a point's status, and its three banks.

    Each decides first at the baseline's steady-state capital, and then at `levels`.
    """
    market, planner, baseline = problems
    if failure := _broken_assumption(market) or _broken_assumption(baseline):
        return failure, []
    base = solve_problem(baseline.tobytes(), ())
    base = base._replace(decisions=base.path[-1:])
    capitals = (float(base.path["K"][-1]), *levels)
    solve = solve_problem.__wrapped__ if levels else solve_problem  # policies can be large
    same = market.tobytes() == baseline.tobytes() and not levels
    bank = base if same else solve(market.tobytes(), capitals)
    if bank.residual <= _MAX_RESIDUAL and not bank.lending[-1] > 0:
        return "no_lending", []
    banks = [bank, solve(planner.tobytes(), capitals), base]
    if not all(bank.residual <= _MAX_RESIDUAL for bank in banks):
        return "no_convergence", []
    if any((bank.lending - bank.path["E"]).max() > market["omega"] for bank in banks):
        return "deposits_exceed_endowment", []
    return "ok", banks


def _broken_assumption(p: Any) -> str | None:
    if p["pH"] <= p["pL"]:
        return "effort_has_no_effect"
    if p["beta"] * p["Rf"] >= 1:
        return "unbounded_saving"
    if p["sigma"] <= 1 - p["B1"]:
        return "unbounded_lending"
    if p["u_scale"] <= 0 or not p["all_can_borrow"]:
        return "no_lending"
    return None if p["hazard_binds"] else "pledgeable_income_too_high"


@lru_cache(_REMEMBERED)
def solve_problem(record: bytes, capitals: tuple[float, ...]) -> _Bank:
    """Solve one regime, given as the bytes of its record. Callers must not change the result."""
    p = np.frombuffer(bytearray(record), ECONOMY)[0]
    for refinement in _REFINEMENTS:
        size = min(int(p["nodes"]) * refinement, _MOST_NODES)
        path, rows, threshold, value, residual = solve_regime(p, size, np.array(capitals, float))
        if residual <= _GOOD_RESIDUAL:
            break
    return _Bank(path.copy(), path["L_TL"] + path["L_CL"], rows, threshold, value, residual)


def _welfare(records: Array, start: Array) -> dict[str, Array]:
    """The worth of each regime from a first decision on, and its gain over the baseline's."""
    welfare = consumption(records, (1 - records["beta"]) * start["U"])
    return {"welfare": welfare[:, :2], "welfare_gain": welfare[:, :2] / welfare[:, 2:] - 1}


def _contracts(records: Array) -> dict[str, Array]:
    terms = np.array([[contracts.contract(p, s) for s in (1 - p["Pbar"], 1.0)] for p in records])
    cutoff = np.array([contracts.indifferent_liquidity_cost(p) for p in records])
    proof = np.array([contracts.renegotiation_proof(p) for p in records], float)
    columns = (*np.moveaxis(terms, -1, 0), cutoff, np.where(terms[:, 0, 1] > 0, proof, np.nan))
    return {output.name: x for output, x in zip(outputs.CONTRACTS, columns, strict=True)}


def _decisions(shape: tuple[int, ...]) -> Array:
    return np.full(shape, np.nan, DECISION)


def _renamed(pattern: str, arrays: dict[str, Array]) -> dict[str, Array]:
    return {pattern.format(name): array for name, array in arrays.items()}


def _wants(batch: Batch, group: Any) -> bool:
    return batch.wants(*(output.name for output in group))
