"""Every figure that suits a result."""

import importlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from creditsweep.base.errors import ConfigError
from creditsweep.modelling.exhibits import Sweeper
from creditsweep.modelling.model import Model
from creditsweep.models import NAMES
from creditsweep.presentation.figures import analyses, grids, points
from creditsweep.presentation.figures.theme import Drawn, theme
from creditsweep.presentation.figures.view import View
from creditsweep.sweeps.registry import load_model

_GENERAL: dict[str, Callable[[View], Drawn | None]] = {
    "lines": grids.lines,
    "maps": grids.maps,
    "facets": grids.facets,
    "scatter": points.scatter,
    "cases": points.cases,
    "status": points.statuses,
}
_ANALYSES: dict[str, dict[str, Callable[[xr.Dataset], Drawn | None]]] = {
    "sensitivity": {"indices": analyses.indices, "conclusions": analyses.conclusions},
    "calibration": {"fit": analyses.fit},
    "comparison": {"comparison": analyses.side_by_side},
}


def result_figures(
    result: xr.Dataset, model: Model | None, choices: Mapping[str, Any]
) -> Iterator[tuple[str, Drawn]]:
    """The figures of a result by name, drawn one at a time. `choices` are checked already."""
    if own := _ANALYSES.get(result.attrs["kind"]):
        yield from ((name, drawn) for name, draw in own.items() if (drawn := draw(result)))
        return
    view = View(result, **choices)
    yield from ((name, drawn) for name, draw in _GENERAL.items() if (drawn := draw(view)))
    if model and model.figures and result.attrs["kind"] == "sweep":
        for offered in getattr(importlib.import_module(model.figures), "SWEEP_FIGURES", ()):
            if figure := offered.draw(result):
                yield offered.name, Drawn(figure, offered.caption)


def paper_figures(model: Model, sweep: Sweeper) -> Iterator[tuple[str, Drawn]]:
    """Our counterparts of the figures in a model's paper."""
    for offered in importlib.import_module(str(model.figures)).PAPER_FIGURES:
        yield offered.name, Drawn(offered.draw(sweep), offered.caption)


def plot(result: xr.Dataset) -> dict[str, Figure]:
    """The matplotlib figures that the workflow draws for a result, by name.

    The maps use the first two axes, so `transpose` and `sel` choose what they show.
    """
    if "kind" not in result.attrs:
        raise ConfigError("this dataset lacks a result's attributes. Pass a result, or a slice.")
    name = result.attrs.get("model")
    model = load_model(name) if name in NAMES else None
    with theme():
        return {name: drawn.figure for name, drawn in result_figures(result, model, {})}
