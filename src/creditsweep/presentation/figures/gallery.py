"""Every figure that suits a result."""

import importlib
from collections.abc import Callable, Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from creditsweep.base.errors import ConfigError
from creditsweep.modelling.canvas import settle
from creditsweep.modelling.exhibits import Sweeper
from creditsweep.modelling.labels import unescaped
from creditsweep.modelling.model import Model
from creditsweep.models import NAMES
from creditsweep.presentation.figures import (
    calibrations,
    comparisons,
    lines,
    maps,
    points,
    sensitivities,
)
from creditsweep.presentation.figures.settings import check_in_result
from creditsweep.presentation.figures.theme import Drawn, theme
from creditsweep.presentation.figures.view import View
from creditsweep.presentation.subject import Subject
from creditsweep.sweeps.registry import load_model

Drawings = dict[str, Callable[[View], Drawn | None]]
_GENERAL: Drawings = {
    "frontier": lines.frontier,
    "lines": lines.lines,
    "maps": maps.maps,
    "cases": points.cases,
    "distribution": points.distribution,
    "facets": maps.facets,
    "levels": lines.levels,
    "scatter": points.scatter,
    "status": points.statuses,
}
_ANALYSES: dict[str, Drawings] = {
    "sensitivity": {
        "regions": sensitivities.regions,
        "indices": sensitivities.indices,
        "conclusions": sensitivities.conclusions,
    },
    "calibration": {"fit": calibrations.fit},
    "comparison": {"comparison": comparisons.side_by_side},
}
_DYNARE = "creditsweep.own.dynare.figures"
_MOST_AXES_AS_LINES = 3  # with more, the maps give the better first look


def result_figures(
    result: xr.Dataset, model: Model | None, choices: Mapping[str, Any]
) -> Iterator[tuple[str, Drawn]]:
    """The figures of a result by name, the most telling first, and drawn one at a time.

    `choices` are checked already. Without a `model`, the result may be any slice: the model's own
    figures are then found by its name, and left out if they need what has been cut away.
    """
    view = View(result, **choices)
    own = ((name, draw(view)) for name, draw in _ANALYSES.get(view.kind, {}).items())
    found = ((name, _finished(*drawn)) for name, drawn in own if drawn)
    if first := next(found, None):
        yield from chain([first], found)
    else:
        yield from _general(_widened(view))
    module = model.figures if model else _figures_of(view.result.attrs.get("model", ""))
    if not module or view.kind != "sweep" or "status" not in view.result:
        return
    for offered in getattr(importlib.import_module(module), "SWEEP_FIGURES", ()):
        try:
            figure = offered.draw(view.result)
        except (AttributeError, LookupError, TypeError, ValueError):
            if model:
                raise
            continue
        if figure:
            yield offered.name, _finished(figure, offered.caption)


def _general(view: View) -> Iterator[tuple[str, Drawn]]:
    drawings = _GENERAL
    mapped = (view.x and view.y) or len(view.numeric) > _MOST_AXES_AS_LINES
    if view.kind == "sweep" and mapped and not view.has_draws:
        drawings = {"maps": maps.maps, **drawings}
    if lines.is_frontier_alone(view):
        drawings = {name: draw for name, draw in drawings.items() if name not in ("lines", "maps")}
    for name, draw in drawings.items():
        if drawn := draw(view):
            yield name, _finished(*drawn)


def _widened(view: View) -> View:
    """A slice such as one point's path is drawn along its own dimensions, as if they were axes."""
    shapes = {view.result[name].dims for name in view.outputs}
    is_sweep = view.varying or view.has_draws or "status" in view.result
    if is_sweep or view.is_chosen or len(shapes) != 1:
        return view
    like = view.result[view.outputs[0]]
    solved = xr.Variable(like.dims, np.zeros(like.shape, np.int8))
    return View(view.result.assign(status=solved))


def paper_figures(model: Model, sweep: Sweeper) -> Iterator[tuple[str, Drawn]]:
    """Our counterparts of the figures in a model's paper."""
    for offered in getattr(importlib.import_module(str(model.figures)), "PAPER_FIGURES", ()):
        yield offered.name, _finished(offered.draw(sweep), offered.caption)


def plot(
    result: xr.Dataset,
    *,
    show: Any = None,
    x: str | None = None,
    y: str | None = None,
    at: Mapping[str, Any] | None = None,
) -> dict[str, Figure]:
    """The matplotlib figures that the workflow draws for a result, by name.

    In a notebook each displays itself, and so does the whole dict.

    Args:
        result: A sweep or an analysis, or any slice of one.
        show: Up to six quantities, each a name or `{"output": name, "at": labels}`. By default,
            the model's headline.
        x: The axis across the maps. By default, one along which the quantities vary.
        y: The axis up the maps.
        at: Where other axes are held, by default nearest the preset's values. It may also give
            labels of the quantities, as in `{"regime": "planner"}`.
    """
    subject = Subject(result)
    choices = check_in_result({"show": show, "x": x, "y": y, "at": at}, subject)
    with theme():
        drawn = result_figures(subject.result, None, choices)
        figures = Figures({name: figure for name, (figure, _) in drawn})
    if not figures:
        raise ConfigError(
            "nothing in this slice can be drawn. Keep more of the result's variables."
        )
    return figures


class Figures(dict[str, Figure]):
    """Figures by name."""

    def _ipython_display_(self) -> None:
        display = importlib.import_module("IPython.display").display
        for name, figure in self.items():
            display(name, figure)


def _figures_of(name: str) -> str | None:
    return load_model(name).figures if name in NAMES else _DYNARE if name.endswith(".mod") else None


def _finished(figure: Figure, caption: str) -> Drawn:
    settle(figure)
    return Drawn(figure, unescaped(caption).strip())
