"""The equity grid, and next quarter's values between and beyond its nodes.

A function of the state is a flat array with node i and state z at position 2 i + z.
"""

import math
from typing import Any, NamedTuple, cast

import numpy as np

from creditsweep.modelling.model import Array
from creditsweep.models.credit_line_runs.equations import ROUNDING, Quarter, clip
from creditsweep.numerics.jit import kernel, reading_kernel

CHORD = 0.1  # below the grid, v follows its chord over this much of the grid

# What the slope window does at a leverage requirement, in the order in which the solver tries them.
ACROSS = 0  # it reaches across, into states that the economy never visits
NARROW = 1  # for new issuance it narrows and stays above; for cuts it reaches across
ABOVE = 2  # it stays above for cuts as well

# How values are joined up between nodes, and the first columns of Ev and Ew in `cubics`.
SMOOTH, STRAIGHT = cast(tuple[bool, bool], (np.True_, np.False_))
_V, _W = cast(tuple[int, int], (np.int64(0), np.int64(4)))


class Grid(NamedTuple):
    """Equity ratios, and how slopes are measured on them."""

    bottom: float
    top: float
    step: float
    nodes: int
    window_rule: int
    crowded: bool = False  # whether node i is i squared steps above the bottom, and not i steps


class Outlook(NamedTuple):
    """Next quarter's values as seen from one state."""

    grid: Grid
    cubics: Array  # [cell, 0:4] has the coefficients of Ev in that cell, and [cell, 4:8] of Ew
    chord: float  # the slope of Ev below the grid


def equity_grid(step: float, lowest: float, highest: float, anchor: float, rule: int) -> Grid:
    """A grid as long as from `lowest` to `highest`, moved down so that a node is on `anchor`."""
    bottom = anchor - step * math.ceil((anchor - lowest) / step - ROUNDING)
    cells = math.ceil((highest - lowest) / step - ROUNDING)
    return Grid(bottom, bottom + step * cells, step, cells + 1, rule)


def crowded_grid(cells: int, requirement: float, top: float) -> Grid:
    """A grid whose nodes crowd above a requirement, so that it resolves a small buffer."""
    return Grid(requirement, top, (top - requirement) / cells**2, cells + 1, ABOVE, True)


def refined(grid: Grid, parts: int) -> Grid:
    """The grid with each cell divided."""
    step = grid.step / (parts**2 if grid.crowded else parts)
    return grid._replace(step=step, nodes=(grid.nodes - 1) * parts + 1)


def equity_ratios(grid: Grid) -> Array:
    """The equity ratio at every position in a function of the state."""
    return np.repeat(grid.bottom + grid.step * np.arange(grid.nodes) ** (1 + grid.crowded), 2)


def value_at(grid: Grid, values: Array, z: int, e: Any) -> Any:
    """`linear`, for Python and for any number of equity ratios."""
    return np.interp(e, equity_ratios(grid)[::2], values[z::2])


@kernel
def equity_at(grid: Grid, s: int) -> float:
    """The equity ratio at a position in a function of the state."""
    i = s // 2
    return grid.bottom + grid.step * (i * i if grid.crowded else i)


@kernel
def locate(grid: Grid, e: float) -> tuple[int, float]:
    """The cell that holds e, and the share of it that lies below e. Off the grid, its end."""
    position = (e - grid.bottom) * (1.0 / grid.step)
    if grid.crowded:
        position = math.sqrt(position)
    position = min(position, grid.nodes - 1.0) if position > 0.0 else 0.0
    cell = min(int(position), grid.nodes - 2)
    return cell, position - cell


@reading_kernel
def linear(grid: Grid, values: Array, z: int, e: float) -> float:
    """Linear interpolation of a function of the state, flat off the grid."""
    cell, t = locate(grid, e)
    return float((1.0 - t) * values[2 * cell + z] + t * values[2 * cell + 2 + z])


@kernel
def look_ahead(grid: Grid, q: Quarter, v: Array, w: Array, smooth: bool) -> Outlook:
    """Join up the expectations of v and w, by Catmull-Rom splines if smooth and else by lines."""
    cubics = np.empty((grid.nodes - 1, 8))
    for column, f in ((_V, v), (_W, w)):
        start = q.to_good * f[0] + (1.0 - q.to_good) * f[1]
        end = q.to_good * f[2] + (1.0 - q.to_good) * f[3]
        start_slope = end - start
        for cell in range(grid.nodes - 1):
            after = 2.0 * end - start
            if cell + 2 < grid.nodes:
                after = q.to_good * f[2 * cell + 4] + (1.0 - q.to_good) * f[2 * cell + 5]
            rise, end_slope = end - start, (after - start) / 2.0
            if not smooth:
                start_slope = end_slope = rise
            cubics[cell, column] = start
            cubics[cell, column + 1] = start_slope
            cubics[cell, column + 2] = 3.0 * rise - 2.0 * start_slope - end_slope
            cubics[cell, column + 3] = start_slope + end_slope - 2.0 * rise
            start, end, start_slope = end, after, end_slope
    chord = (_spline(grid, cubics, _V, grid.bottom + CHORD) - cubics[0, 0]) / CHORD
    return Outlook(grid, cubics, chord)


@reading_kernel
def expected_v(ahead: Outlook, e: float) -> float:
    """Ev at e: flat above the grid and linear below it."""
    return _spline(ahead.grid, ahead.cubics, _V, e) + ahead.chord * min(e - ahead.grid.bottom, 0.0)


@reading_kernel
def expected_w(ahead: Outlook, e: float) -> float:
    """Ew at e: flat off the grid."""
    return _spline(ahead.grid, ahead.cubics, _W, e)


@reading_kernel
def window_slope(ahead: Outlook, e: float, half_width: float, lowest: float) -> float:
    """The slope of Ev across a window around e, clipped to `lowest` and the top of the grid."""
    grid, cubics = ahead.grid, ahead.cubics
    e = clip(e, lowest, grid.top)
    low, high = max(e - half_width, lowest), min(e + half_width, grid.top)
    return (_spline(grid, cubics, _V, high) - _spline(grid, cubics, _V, low)) / (high - low)


@reading_kernel
def _spline(grid: Grid, cubics: Array, column: int, e: float) -> float:
    cell, t = locate(grid, e)
    i = np.uint64(cell)
    curve = cubics[i, column + 2] + t * cubics[i, column + 3]
    return float(cubics[i, column] + t * (cubics[i, column + 1] + t * curve))
