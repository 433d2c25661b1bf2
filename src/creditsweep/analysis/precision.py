"""The weights of a calibration's errors, and its standard errors by the method of moments."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from creditsweep.base.errors import ConfigError, under
from creditsweep.inputs.scalars import to_number
from creditsweep.modelling.model import Array


def check_covariance(given: Any, names: list[str]) -> list[list[float]]:
    """A covariance matrix of the targets with these names. A DataFrame may be labelled by them."""
    size = len(names)
    rows = np.asarray(given, object)
    if rows.shape != (size, size):
        raise ConfigError(f"expected {size} rows of {size} numbers, in the order of the targets.")
    if hasattr(given, "columns"):
        columns = _order(list(given.columns), names, list(range(size)))
        rows = rows[np.ix_(_order(list(given.index), names, columns), columns)]
    matrix = np.empty((size, size))
    for (i, j), value in np.ndenumerate(rows):
        with under(i, j):
            matrix[i, j] = to_number(value)
    if not (np.isfinite(matrix).all() and (np.diag(matrix) > 0).all()):
        raise ConfigError("every number must be finite, and each variance above zero.")
    correlation = matrix / np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
    if not np.allclose(correlation, correlation.T, rtol=0, atol=1e-6):
        raise ConfigError("the matrix must be symmetric. Fill both of its triangles alike.")
    if np.linalg.eigvalsh(correlation)[0] < 1e-12:
        raise ConfigError(
            "the matrix must be positive definite. Check it, or drop a target that others imply."
        )
    return ((matrix + matrix.T) / 2).tolist()


def _order(labels: list[Any], names: list[str], otherwise: list[int]) -> list[int]:
    """Where each target is among labels such as `funding[market]` or `funding`, if they are."""
    outputs = [name.partition("[")[0] for name in names]
    for keys in (names, outputs):
        if set(labels) == set(keys) and len(set(keys)) == len(keys):
            return [labels.index(key) for key in keys]
    if labels != outputs and not {*names, *outputs}.isdisjoint(labels):
        raise ConfigError(f"only some labels are the targets'. Use these: {', '.join(names)}.")
    return otherwise


def weighting(options: Mapping[str, Any]) -> Array:
    """The matrix that turns the errors into those whose squares are summed."""
    if options["efficient"]:
        return np.linalg.inv(np.linalg.cholesky(options["covariance"]))
    return np.diag([t["weight"] ** 0.5 / t["scale"] for t in options["targets"].values()])


def sandwich(jacobian: Array, moving: Array, covariance: Array) -> Array:
    """(G'G)⁻¹ G' S G (G'G)⁻¹, for weighted errors with Jacobian G and covariance S.

    It is taken within the `moving` directions, so that a flat one spoils only its own parameters.
    """
    response = moving.T @ np.linalg.pinv(jacobian @ moving.T)
    return response @ covariance @ response.T


def j_test(errors: Array, covariance: Array, freedom: int) -> tuple[float, float]:
    """Hansen's statistic and p-value, from weighted errors and their covariance.

    It is chi-squared only if the weights are in proportion to the inverse of the covariance.
    """
    from scipy.special import chdtrc

    if freedom < 1 or not np.allclose(
        covariance / covariance[0, 0], np.eye(len(errors)), atol=1e-6
    ):
        return np.nan, np.nan
    statistic = errors @ errors / covariance[0, 0]
    return statistic, chdtrc(freedom, statistic)
