"""Sweep models of bank lending over shocks, elasticities and regulation.

The names below are the public interface. Each is imported on first use, so that importing the
package loads no numerical or plotting library.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from creditsweep.errors import ConfigError as ConfigError
    from creditsweep.sweeps.api import solve as solve
    from creditsweep.sweeps.api import sweep as sweep

__version__ = "0.1.0"

_HOMES = {
    "ConfigError": "errors",
    "solve": "sweeps.api",
    "sweep": "sweeps.api",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'creditsweep' has no attribute {name!r}")
    return getattr(importlib.import_module(f"creditsweep.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
