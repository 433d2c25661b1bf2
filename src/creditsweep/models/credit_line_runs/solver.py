"""Find each point's equilibrium, certify it, and measure it."""

import math
from typing import Any

import numpy as np

from creditsweep.modelling.model import Array, Batch
from creditsweep.models.credit_line_runs.attempts import solve_point
from creditsweep.models.credit_line_runs.declaration import FUNCTIONS, PATHS
from creditsweep.models.credit_line_runs.equations import BAD
from creditsweep.models.credit_line_runs.explosion import lowest_deposit_cost
from creditsweep.models.credit_line_runs.moments import functions, moments, paths


def solve(batch: Batch) -> dict[str, Array]:
    """Solve a block of points."""
    results = batch.blank_results()
    with np.errstate(all="ignore"):
        for i, p in enumerate(batch.points.copy()):
            for name, value in _outputs(p, batch).items():
                if name in results:
                    results[name][i] = value
    return results


def _outputs(p: Any, batch: Batch) -> dict[str, Any]:
    status, found, attempt, grid_difference = solve_point(p)
    if not found:
        return {"status": status}
    outputs = moments(p, found)
    outputs |= {"attempt": attempt, "grid_difference": grid_difference}
    if batch.wants("lowest_deposit_cost"):
        outputs["lowest_deposit_cost"] = lowest_deposit_cost(p)
    if batch.wants("feedback_share"):
        outputs["feedback_share"] = _feedback_share(p, outputs["credit_growth"][BAD])
    if batch.wants(*(output.name for output in PATHS)):
        outputs |= paths(p, found, len(batch.coordinates["period"]))
    if batch.wants(*(output.name for output in FUNCTIONS)):
        outputs |= functions(p, found, batch.coordinates["equity"])
    return outputs


def _feedback_share(p: Any, growth: float) -> float:
    """The part of the bad-state fall in credit that commitment would prevent, as in Table 4.

    It is NaN where credit does not fall, or where the game with commitment is not solved.
    """
    if not growth < 0:
        return math.nan
    if p["commit"]:
        return 0.0
    committed = p.copy()
    committed["commit"] = 1
    found = solve_point(committed).found
    return (
        float(1 - moments(committed, found)["credit_growth"][BAD] / growth) if found else math.nan
    )
