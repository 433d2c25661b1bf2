"""Python functions that take the keys of a config entry."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from creditsweep.base.errors import ConfigError, unknown

P = ParamSpec("P")
R = TypeVar("R")

_WORKFLOW_ONLY = ("figures", "shard_size")
_ENGINE = ("threads", "client", "progress")


def entry_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """Let a whole entry be passed: ignore the workflow's keys, and name a misspelt one's cure."""
    names = inspect.signature(function).parameters

    @wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        for key in list(kwargs):
            if key in _WORKFLOW_ONLY:
                del kwargs[key]
            elif key not in names:
                raise ConfigError(unknown("key", key, names), key)
        return function(*args, **kwargs)

    return checked


def split_arguments(arguments: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Such a function's arguments, as the entry and as those that say where to solve it."""
    entry = {key: value for key, value in arguments.items() if key not in _ENGINE}
    return entry, {key: arguments[key] for key in _ENGINE}
