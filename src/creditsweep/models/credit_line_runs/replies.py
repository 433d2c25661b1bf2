"""Each side's replies away from the equilibrium, to which the paper's propositions refer."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.credit_line_runs.declaration import MODEL
from creditsweep.models.credit_line_runs.equations import (
    BAD,
    loans,
    next_equity,
    quarter,
    run_sensitivity,
    smallest_run,
)
from creditsweep.models.credit_line_runs.grid import (
    ACROSS,
    SMOOTH,
    Grid,
    equity_grid,
    expected_w,
    look_ahead,
)
from creditsweep.models.credit_line_runs.stage_game import bank_reply
from creditsweep.numerics.jit import kernel

if TYPE_CHECKING:
    import xarray as xr

RUNS = np.linspace(0, 0.5, 101)  # the partial runs, as shares of those with no need for cash


class Replies(NamedTuple):
    """In a bad quarter, by equity ratio and by each of RUNS."""

    loans: Array
    issuance: Array  # the bank's reply to that run
    run: Array  # the borrowers' reply to that issuance


def replies(point: xr.Dataset, equity: Array) -> Replies:
    """The replies at the default parameters, given their solution with its value functions."""
    p = np.array([tuple(each.default for each in MODEL.parameters)], MODEL.record_type())[0]
    grid = equity_grid(float(point.equity[1]), 0.0, float(point.equity[-1]), 0.0, ACROSS)
    v, w = (f.values.T.flatten() for f in (point.value_function, point.borrower_value_function))
    return Replies(*_replies(p, grid, v, w, equity, RUNS))


@kernel
def _replies(p: Any, grid: Grid, v: Array, w: Array, equity: Array, runs: Array) -> Array:
    q, table = quarter(p, BAD), np.empty((3, len(equity), len(runs)))
    ahead = look_ahead(grid, q, v, w, SMOOTH)
    for i in range(len(equity)):
        for j in range(len(runs)):
            e, l = equity[i], loans(q, runs[j])
            d = bank_reply(p, q, ahead, e, l, 0.0)
            k = run_sensitivity(p, q, expected_w(ahead, next_equity(p, q, e, l, d)))
            table[0, i, j], table[1, i, j], table[2, i, j] = l, d, smallest_run(q, k, d)
    return table
