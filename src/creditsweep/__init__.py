"""Sweep models of bank lending over shocks, elasticities and regulation.

The names below are the public interface. Each is imported on first use, so that importing the
package loads no numerical or plotting library. `__init__.pyi` repeats them for editors.
"""

import importlib
from typing import Any

__version__ = "0.1.0"

_PUBLIC = {
    "analysis.api": ("calibrate", "compare", "optimal_policy", "replicate", "sensitivity"),
    "analysis.in_memory": ("solve", "sweep"),
    "base.errors": ("ConfigError",),
    "modelling.exhibits": ("Claim", "Number", "PaperFigure", "SweepFigure"),
    "modelling.model": ("Dimension", "Output", "Parameter", "Preset", "Quantity", "Status"),
    "own.calls": ("Unsolved",),
    "own.function": ("define_model",),
    "presentation.describe": ("describe",),
    "presentation.export": ("table",),
    "presentation.figures.gallery": ("plot",),
    "presentation.findings": ("findings",),
    "presentation.pages": ("explore",),
    "presentation.summary": ("summarise",),
}
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'creditsweep' has no attribute {name!r}")
    return getattr(importlib.import_module(f"creditsweep.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
