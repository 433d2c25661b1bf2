"""A user's own model, from a plain Python function that solves one point."""

import inspect
import logging
import math
import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from creditsweep.base.errors import ConfigError, unknown
from creditsweep.modelling.model import (
    Array,
    Batch,
    Cost,
    Dimension,
    Model,
    Output,
    Parameter,
    Preset,
    Quantity,
    Status,
)

_BUILT_IN = (
    Status("exception", "The function raised an exception, or returned the wrong outputs."),
    Status("not_finite", "An output is NaN."),
)
_RESERVED = ("status", "residual", "case", "sample", "borrower")


class Unsolved(Exception):
    """Raise it with the name of a declared status, to give a point that status."""


def define_model(
    name: str,
    function: Callable[..., Mapping[str, Any]],
    *,
    parameters: Sequence[Parameter],
    outputs: Sequence[Output],
    failures: Sequence[Status] = (),
    dimensions: Sequence[Dimension] = (),
    presets: Sequence[Preset] = (),
    headline: Sequence[Quantity] = (),
    question: str = "",
    paper: str = "",
    residual: str = "what the function returns as 'residual', or NaN if it returns none",
    seconds_per_point: float = 0.01,
    figures: str | None = None,
    published: str | None = None,
) -> Model:
    """Declare a model whose `function` takes the parameters by name and returns the outputs.

    An exception at one point becomes that point's status, and the first of each type is logged.
    """
    _check(function, parameters, outputs, dimensions, presets, [*_BUILT_IN, *failures])
    codes = {status.name: len(_BUILT_IN) + 1 + i for i, status in enumerate(failures)}
    logged: set[type] = set()

    def solve_point(point: dict[str, Any], results: dict[str, Array], i: int) -> int:
        try:
            returned = {"residual": math.nan, **function(**point)}
            for output in results.keys() - {"status"}:
                if np.shape(returned[output]) != results[output].shape[1:]:
                    raise ValueError(f"'{output}' must have the shape {results[output].shape[1:]}")
                results[output][i] = returned[output]
            # Every output counts, so that a status does not depend on which are asked for.
            return 2 * any(np.isnan(returned[output.name]).any() for output in outputs)
        except Exception as error:
            if isinstance(error, Unsolved) and str(error) in codes:
                return codes[str(error)]
            if type(error) not in logged:
                logged.add(type(error))
                frame = traceback.extract_tb(error.__traceback__)[-1]
                message = "%s: %r at %s (%s, line %s). Such points get the status 'exception'."
                arguments = (name, error, point, frame.filename, frame.lineno)
                logging.getLogger("creditsweep").warning(message, *arguments)
            return 1

    def solve(batch: Batch) -> dict[str, Array]:
        results = batch.blank_results()
        for i, record in enumerate(batch.points.tolist()):
            point = {p.name: _typed(p, x) for p, x in zip(parameters, record, strict=True)}
            results["status"][i] = solve_point(point, results, i)
        return results

    return Model(
        name,
        question=question or name,
        paper=paper,
        parameters=tuple(parameters),
        outputs=tuple(outputs),
        failures=(*_BUILT_IN, *failures),
        residual=residual,
        solver=solve,
        cost=lambda setup: Cost(seconds_per_point, threaded=False),
        presets=tuple(presets) or Model.presets,
        dimensions=tuple(dimensions),
        headline=tuple(headline),
        figures=figures,
        published=published,
    )


def _typed(parameter: Parameter, value: float) -> Any:
    if parameter.type == "choice":
        return parameter.choices[int(value)]
    return {"real": float, "integer": int, "switch": bool}[parameter.type](value)


def _check(
    function: Callable[..., Any],
    parameters: Sequence[Parameter],
    outputs: Sequence[Output],
    dimensions: Sequence[Dimension],
    presets: Sequence[Preset],
    statuses: Sequence[Status],
) -> None:
    inputs, dims = [p.name for p in parameters], [d.name for d in dimensions]
    names = [*_RESERVED, *inputs, *dims, *(output.name for output in outputs)]
    for group in (names, [p.symbol for p in parameters], ["ok", *(s.name for s in statuses)]):
        if twice := [name for name in group if group.count(name) > 1]:
            raise ConfigError(f"'{twice[0]}' is reserved or used twice. Rename it.")
    if odd := [n for n in (*names, *(s.name for s in statuses)) if not n.isidentifier()]:
        raise ConfigError(f"'{odd[0]}' is not a name. Use letters, digits and underscores.")
    if not parameters or any(p.per_borrower for p in parameters):
        raise ConfigError("declare at least one parameter, and none with per_borrower.")
    for dim in (dim for output in outputs for dim in output.dims if dim not in dims):
        raise ConfigError(unknown("dimension", dim, dims, "Declare it under `dimensions`."))
    for key in (key for preset in presets for key in preset.values if key not in inputs):
        raise ConfigError(unknown("parameter in a preset", key, inputs))
    try:
        inspect.signature(function).bind(**dict.fromkeys(inputs))
    except TypeError as error:
        raise ConfigError(f"the function must take the parameters by name: {error}.") from None
