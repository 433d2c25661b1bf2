"""A user's own model, from a plain Python function that solves one point."""

import inspect
import math
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from creditsweep.base.errors import ConfigError, quoted, unknown
from creditsweep.modelling.model import (
    Cost,
    Dimension,
    Model,
    Output,
    Parameter,
    Preset,
    Quantity,
    Status,
)
from creditsweep.own import observing
from creditsweep.own.calls import Function

_BUILT_IN = (
    Status("exception", "The function raised an exception, or returned the wrong outputs."),
    Status("not_finite", "An output is NaN, masked or complex."),
)
_LAST = (
    Status("crashed", "The function exited, or brought Python down."),
    Status("timed_out", "The function took longer than the model's timeout."),
)
_WORKER_MEGABYTES = 200
_RESERVED = ("status", "residual", "case", "sample", "borrower")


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
    seconds_per_point: float | None = None,
    figures: str | None = None,
    published: str | None = None,
    data: Sequence[str | os.PathLike[str]] = (),
    timeout: float | None = None,
    vectorised: bool = False,
) -> Model:
    """Declare a model whose `function` takes the parameters by name and returns the outputs.

    Whatever goes wrong at one point becomes that point's status.

    Args:
        name: What results and figures call the model.
        function: Solves one point, and returns a dict with every output.
        parameters: Its arguments, with their defaults and bounds.
        outputs: What it returns.
        failures: The statuses that it may give by raising `Unsolved`.
        dimensions: The axes of the outputs that are arrays.
        presets: Named calibrations. The first is the default.
        headline: What figures show, by default the first outputs.
        question: The title of its results.
        paper: Its source, for the result file.
        residual: What the `residual` that it may return measures.
        seconds_per_point: A rough cost, which sizes jobs: 0.01, or 5e-6 if it is vectorised.
        figures: The module with its own figures, usually `__name__`.
        published: The module with its paper's results, usually `__name__`.
        data: Files or folders that it reads while it solves, relative to the calling file.
        timeout: The seconds after which a point gets the status `timed_out`.
        vectorised: Whether it takes and returns arrays, with the points along the first axis.
            It may then return `status`, an array of names with "ok" for a solved point.
    """
    _check(function, parameters, outputs, dimensions, presets, [*_BUILT_IN, *failures])
    declared = tuple(status.name for status in failures)
    for key, value in (("timeout", timeout), ("seconds_per_point", seconds_per_point)):
        if value is not None and not (isinstance(value, Real) and 0 < value < math.inf):
            raise ConfigError(f"{key} is {quoted(value)}. Give a number of seconds above 0.")
    if timeout and "timed_out" in declared:
        raise ConfigError("a timeout needs the status 'timed_out' for itself. Rename yours.")
    _declare(data, Path(sys._getframe(1).f_globals.get("__file__", "here")).absolute().parent)
    cost = Cost(seconds_per_point or (5e-6 if vectorised else 0.01), _WORKER_MEGABYTES)
    return Model(
        name,
        question=question or name,
        paper=paper,
        parameters=tuple(parameters),
        outputs=tuple(outputs),
        failures=(*_BUILT_IN, *failures, *(s for s in _LAST if s.name not in declared)),
        residual=residual,
        solver=Function(function, declared, bool(vectorised), timeout),
        cost=lambda setup: cost,
        presets=tuple(presets) or Model.presets,
        dimensions=tuple(dimensions),
        headline=tuple(headline),
        figures=figures,
        published=published,
    )


def _declare(data: Sequence[str | os.PathLike[str]], folder: Path) -> None:
    """Make files part of the source of the model that is being loaded."""
    for name in [data] if isinstance(data, str | os.PathLike) else data:
        path = folder / Path(name).expanduser()
        if not path.exists():
            raise ConfigError(f"there is no '{path}', which `data` lists. Check the path.")
        observing.declare_all(path)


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
