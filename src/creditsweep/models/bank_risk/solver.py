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
from creditsweep.models.bank_risk.bellman import Solution, solve_bank
from creditsweep.models.bank_risk.decisions import (
    DECISION,
    bellman_error,
    decide_each,
    decide_two_periods,
    follow_path,
)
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
    solution: Solution
    path: Array  # decisions, from the initial capital to the steady state
    lending: Array  # along the path
    residual: float  # NaN without convergence


def solve(batch: Batch) -> dict[str, Array]:
    """Solve a block of points."""
    records = economies(batch.points)
    p = records[:, :2]
    status, residual = np.zeros(len(batch), np.int8), np.full(len(batch), np.nan)
    years, threshold, restart = np.full((3, *p.shape), np.nan)
    periods = batch.coordinates["period"] if _wants(batch, outputs.PATH) else np.arange(0)
    levels = batch.coordinates["bank_capital"] if batch.wants(*POLICY_OUTPUTS) else np.zeros(0)
    steady, short = _decisions(p.shape), _decisions(p.shape)
    path, policy = _decisions((*p.shape, len(periods))), _decisions((*p.shape, len(levels)))
    from_baseline = _decisions((*records.shape, 1))
    two_periods = batch.wants("two_period_value") or _wants(batch, outputs.TWO_PERIOD)

    for i, problems in enumerate(records):
        failure, banks = _solve_point(problems)
        status[i] = batch.model.code(failure)
        if status[i]:
            continue
        residual[i] = max(bank.residual for bank in banks)
        if batch.wants("welfare", "welfare_gain"):
            K = banks[2].path["K"][-1:].copy()
            for r, bank in enumerate(banks):
                decide_each(problems[r], bank.solution, K, from_baseline[i, r])
        for r, bank in enumerate(banks[:2]):
            steady[i, r] = bank.path[-1]
            path[i, r] = bank.path.take(periods, mode="clip")
            years[i, r] = np.argmax(bank.lending >= _REBUILT * bank.lending[-1])
            threshold[i, r], restart[i, r] = bank.solution.threshold.E, bank.solution.V.level
            if len(levels):
                decide_each(problems[r], bank.solution, levels, policy[i, r])
            if two_periods:
                decide_two_periods(problems[r].copy(), short[i, r])

    with np.errstate(all="ignore"):
        welfare = consumption(records, (1 - records["beta"]) * from_baseline["U"][..., 0])
        results = {
            **moments(p, steady),
            **_renamed("{}_path", moments(p[..., None], path)),
            **_renamed("{}_policy", moments(p[..., None], policy)),
            **_renamed("two_period_{}", moments(p, short)),
            **(_contracts(p[:, 0]) if _wants(batch, outputs.CONTRACTS) else {}),
            "welfare": welfare[:, :2],
            "welfare_gain": welfare[:, :2] / welfare[:, 2:] - 1,
            "years_to_rebuild": years,
            "dividend_threshold": threshold,
            "restart_value": restart,
            "mean_shock": p["Pbar"][:, 0],
            "value_function": policy["V"],
            "two_period_value": short["V"],
        }
    wanted = {name: results[name].copy() for name in batch.setup.outputs}
    return {"status": status, "residual": residual, **wanted}


def _solve_point(problems: Array) -> tuple[str, list[_Bank]]:
    """The name of a point's status, and its three banks."""
    market, _, baseline = problems
    if failure := _broken_assumption(market) or _broken_assumption(baseline):
        return failure, []
    bank = solve_problem(market.tobytes())
    if bank.residual <= _MAX_RESIDUAL and not bank.lending[-1] > 0:
        return "no_lending", []
    banks = [solve_problem(problem.tobytes()) for problem in problems]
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
    if p["u_scale"] <= 0 or contracts.project_size(p, p["xm"], 1.0) <= p["xm"]:
        return "no_lending"
    return None if contracts.moral_hazard_binds(p) else "pledgeable_income_too_high"


@lru_cache(_REMEMBERED)
def solve_problem(record: bytes) -> _Bank:
    """Solve one regime, given as the bytes of its record. Callers must not change the result."""
    p = np.frombuffer(bytearray(record), ECONOMY)[0]
    for refinement in _REFINEMENTS:
        solution = solve_bank(p, min(int(p["nodes"]) * refinement, _MOST_NODES))
        path, at_rest = follow_path(p, solution)
        residual = bellman_error(p, solution) if solution.converged and at_rest else np.nan
        if residual <= _GOOD_RESIDUAL:
            break
    return _Bank(solution, path, path["L_TL"] + path["L_CL"], residual)


def _contracts(records: Array) -> dict[str, Array]:
    terms = np.array([[contracts.contract(p, s) for s in (1 - p["Pbar"], 1.0)] for p in records])
    cutoff = np.array([contracts.indifferent_liquidity_cost(p) for p in records])
    columns = (*np.moveaxis(terms, -1, 0), cutoff)
    return {output.name: x for output, x in zip(outputs.CONTRACTS, columns, strict=True)}


def _decisions(shape: tuple[int, ...]) -> Array:
    return np.full(shape, np.nan, DECISION)


def _renamed(pattern: str, arrays: dict[str, Array]) -> dict[str, Array]:
    return {pattern.format(name): array for name, array in arrays.items()}


def _wants(batch: Batch, group: Any) -> bool:
    return batch.wants(*(output.name for output in group))
