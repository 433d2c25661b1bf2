"""The search for value functions that reproduce themselves: a Markov perfect equilibrium."""

from typing import Any

import numpy as np

from creditsweep.model import Array
from creditsweep.models.credit_line_runs.declaration import MODEL
from creditsweep.models.credit_line_runs.equations import (
    bank_terms,
    borrower_terms,
    loans,
    next_equity,
    quarter,
)
from creditsweep.models.credit_line_runs.grid import Grid, expected_v, expected_w, look_ahead
from creditsweep.models.credit_line_runs.stage_game import play
from creditsweep.numerics.anderson import accelerate, new_history
from creditsweep.numerics.jit import kernel

_EXPLOSIVE = MODEL.code("explosive")
_NO_CONVERGENCE = MODEL.code("no_convergence")


@kernel
def find_equilibrium(p: Any, grid: Grid, values: Array, d: Array) -> tuple[int, int]:
    n = 2 * grid.nodes
    for s in range(n):
        values[s], values[n + s], d[s] = grid.bottom + grid.step * (s // 2), 0.26, 0.0
    history = new_history(2 * n, 10)
    image = np.empty(2 * n)
    terms = np.empty((n, 5))
    fast = True
    for it in range(300):
        for z in range(2):
            q = quarter(p, z)
            ahead = look_ahead(grid, q, values[:n], values[n:], True)
            for i in range(grid.nodes):
                s, e = 2 * i + z, grid.bottom + grid.step * i
                d[s], x, _ = play(p, q, ahead, e, d[s])
                terms[s, 0] = next_equity(p, q, e, loans(q, x), d[s])
                terms[s, 1], terms[s, 2] = bank_terms(p, q, e, loans(q, x), d[s])
                terms[s, 3], terms[s, 4] = borrower_terms(p, q, x, d[s])
        for s in range(2 * n):
            image[s] = values[s]
        for _ in range(20):
            both = (
                look_ahead(grid, quarter(p, 0), image[:n], image[n:], True),
                look_ahead(grid, quarter(p, 1), image[:n], image[n:], True),
            )
            for s in range(n):
                ahead = both[s % 2]
                image[s] = terms[s, 1] + terms[s, 2] * expected_v(ahead, terms[s, 0])
                image[n + s] = terms[s, 3] + terms[s, 4] * expected_w(ahead, terms[s, 0])
        change = 0.0
        for s in range(2 * n):
            change = max(change, abs(image[s] - values[s]))
        if not image[0] < 1e3:
            return _EXPLOSIVE, it
        fast = fast and image[0] < 0.03
        if fast and it >= 5 and change >= 1e-7:
            accelerate(history, it - 5, values, image)
        else:
            for s in range(2 * n):
                values[s] = image[s]
        if change < 1e-7:
            return 0, it
    return _NO_CONVERGENCE, it
