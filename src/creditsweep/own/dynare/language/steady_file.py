"""A steady state in Python, which takes the place of Dynare's `_steadystate.m`."""

import math
import numbers
from collections.abc import Mapping
from pathlib import Path

from creditsweep.base.errors import ConfigError, quoted
from creditsweep.own.dynare.language.expressions import Node
from creditsweep.own.dynare.language.scanner import Place
from creditsweep.own.dynare.language.source import Source


def _beside(model: Path, suffix: str) -> Path:
    return model.with_name(f"{model.stem}_steadystate{suffix}")


def how_to_write(model: Path) -> str:
    """The cure for a steady state that needs MATLAB."""
    return (
        f"MATLAB is never run. Write the steady state in '{_beside(model, '.py').name}' beside the "
        "model, as `def steady_state(parameters)`: it takes a dict of the parameters, and returns "
        "a dict of the variables and of any parameters that it recalibrates."
    )


def find_function(source: Source) -> None:
    """Load the Python file if there is one, and refuse a MATLAB file that has none beside it."""
    path, matlab = _beside(source.path, ".py"), _beside(source.path, ".m")
    if source.files.find(path):
        from creditsweep.own.loading import load

        source.python = load(path)
        if not callable(getattr(source.python.module, "steady_state", None)):
            raise ConfigError(f"'{path}' has no steady_state. Add `def steady_state(parameters)`.")
    elif source.files.find(matlab):
        raise ConfigError(f"the steady state is in '{matlab}'. {how_to_write(source.path)}")


def call(source: Source, parameters: Mapping[str, float]) -> dict[str, float]:
    """The variables that the function returns, and the parameters that it does not just pass on."""
    returned = source.python.module.steady_state(dict(parameters))
    if not isinstance(returned, Mapping):
        raise TypeError(f"steady_state must return a dict, not {quoted(returned)}")
    values = {}
    for name, x in returned.items():
        if source.kinds.get(name) in ("variable", "parameter") and x is not parameters.get(name):
            x = x.item() if getattr(x, "size", 0) == 1 else x
            if not isinstance(x, numbers.Real):
                raise TypeError(f"'{name}' must be a real number, not {quoted(x)}")
            values[name] = float(x)
    return values


def read_function(source: Source) -> None:
    """Call the function at the parameters' present values, to learn what it sets."""
    from creditsweep.own.loading import where

    path, before = source.python.path, dict(source.parameters)
    given = {
        name: before[name].value + 0.0 if name in before else math.nan + 0.0
        for name in source.names("parameter")
    }
    try:
        returned = call(source, given)
    except Exception as error:
        place = where(error, source.python.seen)
        place = place if __file__ not in place else f"'{path}'"
        problem = f"{type(error).__name__}: {error}"
        raise ConfigError(f"{place}: at the model's own parameters, {problem}") from None
    source.arguments, source.steady = before, {}
    for name, value in returned.items():
        earlier = (before[name],) if name in before else ()
        node = Node("returned", earlier, name, value=value)
        if name in given:
            source.assign(name, node, Place(path, 0))
            source.recalibrated.add(name)
        else:
            source.steady[name] = node
