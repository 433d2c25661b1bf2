"""The points of a sweep, computed from their flat positions so that no grid is ever built."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from creditsweep.modelling.model import Array, Parameter
from creditsweep.sweeps import priors

DIGITS = 12  # of computed axis values, so that `.sel(x=0.07)` finds them
_POWERS = np.array([float(10**k) for k in range(23)])
_CHUNK = 2**16


@dataclass(frozen=True)
class Factor:
    """One dimension of a sweep: a column for each parameter that varies along it."""

    dimension: str
    size: int
    columns: Mapping[str, Array]


def axis_size(axis: Mapping[str, Any] | Sequence[Any]) -> int:
    """The number of values on an axis: a list, or a range with `start`, `stop` and `num`."""
    return axis["num"] if isinstance(axis, Mapping) else len(axis)


def axis_values(axis: Mapping[str, Any] | Sequence[Any]) -> Array:
    """The values on an axis."""
    if not isinstance(axis, Mapping):
        return np.array(axis, float)
    start, stop, num = axis["start"], axis["stop"], axis["num"]
    if axis.get("log"):
        values = np.linspace(np.log10(start), np.log10(stop), num)
        for first in range(0, num, _CHUNK):
            part = values[first : first + _CHUNK]
            part[:] = _significant(np.power(10.0, part))
    else:
        scale = max(abs(start), abs(stop), 1e-280)
        values = np.linspace(start, stop, num)
        values.round(DIGITS - 1 - math.floor(math.log10(scale)), out=values)
        values += 0.0  # turns -0.0 into 0.0
    values[-1], values[0] = stop, start
    return values


def _significant(values: Array) -> Array:
    """Positive values, each as it reads when printed to `DIGITS` digits."""
    shift = DIGITS - 1 - np.floor(np.log10(values)).astype(int)
    up, down = (_POWERS[np.clip(sign * shift, 0, len(_POWERS) - 1)] for sign in (1, -1))
    scaled = values * up / down
    rounded = np.rint(scaled) / up * down
    # Arithmetic cannot settle a near tie, nor use a power of ten that no float holds.
    unsure = (np.abs(scaled % 1 - 0.5) < 1e-3) | (np.abs(shift) >= len(_POWERS))
    rounded[unsure] = [float(f"{x:.{DIGITS}g}") for x in values[unsure]]
    return rounded


def sample_size(sample: Mapping[str, Any]) -> int:
    """The number of points in a sample. Saltelli's design has k + 2 for each of its n draws."""
    return sample["n"] * (len(sample["ranges"]) + 2 if sample["method"] == "saltelli" else 1)


def sample_columns(
    sample: Mapping[str, Any], parameters: Mapping[str, Parameter]
) -> dict[str, Array]:
    """Seeded draws from each name's prior, or uniform within its range."""
    columns = {}
    for (name, given), unit in zip(sample["ranges"].items(), _draws(sample).T, strict=True):
        if isinstance(given, Mapping):
            columns[name] = priors.quantiles(given, parameters[name], unit)
            continue
        low, high = given
        if parameters[name].type == "real":
            columns[name] = low + unit * (high - low)
        else:
            columns[name] = np.minimum(np.floor(low + unit * (high - low + 1)), high)
    return columns


def _draws(sample: Mapping[str, Any]) -> Array:
    from scipy.stats import qmc

    n, k, seed = sample["n"], len(sample["ranges"]), sample["seed"]
    with warnings.catch_warnings(action="ignore"):  # the config check says if n is no power of 2
        if sample["method"] == "saltelli":
            from SALib.sample import sobol

            problem = {"num_vars": k, "names": list(sample["ranges"]), "bounds": [[0, 1]] * k}
            return sobol.sample(problem, n, calc_second_order=False, seed=seed)
        engine = qmc.Sobol if sample["method"] == "sobol" else qmc.LatinHypercube
        return engine(k, rng=seed).random(n)


def columns_at(factors: Sequence[Factor], positions: Array) -> dict[str, Array]:
    """The swept values at flat positions. The last factor varies fastest."""
    columns: dict[str, Array] = {}
    for factor in reversed(factors):
        rest = positions // factor.size  # several times faster than divmod or unravel_index
        index, positions = positions - rest * factor.size, rest
        columns |= {name: column.take(index) for name, column in factor.columns.items()}
    return columns


def slabs(shape: Sequence[int], start: int, stop: int) -> Iterator[tuple[slice, ...]]:
    """Cover the flat positions `start:stop` of an array with rectangles, in order."""
    if start >= stop:
        return
    if not shape:
        yield ()
        return
    inner = math.prod(shape[1:])
    while start < stop:
        row, offset = divmod(start, inner)
        rows = (stop - start) // inner
        if offset == 0 and rows:
            yield (slice(row, row + rows), *(slice(0, size) for size in shape[1:]))
            start += rows * inner
        else:
            end = min(inner, stop - row * inner)
            for rest in slabs(shape[1:], offset, end):
                yield (slice(row, row + 1), *rest)
            start += end - offset
