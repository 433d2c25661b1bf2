"""Sobol indices, what drives the points that fail, and how often a conclusion holds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field

from creditsweep.analysis.study import Paired, Study, computing, plan_of
from creditsweep.base.errors import ConfigError, under
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Calibrated
from creditsweep.inputs.shapes import Integer, OneOrMore
from creditsweep.modelling.model import Array
from creditsweep.storage import layout
from creditsweep.storage.layout import described
from creditsweep.sweeps import quantities
from creditsweep.sweeps.quantities import Condition, Pick

if TYPE_CHECKING:
    import xarray as xr

_INDICES = {
    "first_order": ("S1", "first-order Sobol index"),
    "first_order_margin": ("S1_conf", "half-width of the first-order index's 95% interval"),
    "total_order": ("ST", "total Sobol index"),
    "total_order_margin": ("ST_conf", "half-width of the total index's 95% interval"),
}


class Request(Paired, Calibrated):
    """Which parameters, uniform within their ranges, drive some quantities."""

    ranges: Annotated[dict[str, Any], Field(min_length=1)]
    n: Annotated[Integer, Field(ge=8)] = Field(
        1024, description="Base draws. With k ranges there are n (k + 2) points."
    )
    seed: Annotated[Integer, Field(ge=0)] = 0
    quantities: Annotated[list[Pick], OneOrMore] = Field(
        [], description="What to explain. By default, the model's headline outputs."
    )
    conclusions: dict[str, Condition] = Field({}, description="Named statements to count.")


def prepare(request: Request, context: Context) -> Study:
    """Check a request, and plan Saltelli's design."""
    sample = {"method": "saltelli", "n": request.n, "seed": request.seed, "ranges": request.ranges}
    try:
        plan = plan_of(request, context, sample=sample)
    except ConfigError as error:
        error.key = error.key[1:] if error.key[:1] == ("sample",) else error.key
        raise
    explained, conclusions = {}, {}
    for i, pick in enumerate(request.quantities or quantities.headline(plan)):
        with under("quantities", i):
            which = quantities.check(pick, plan)
        explained[quantities.short_name(which)] = which
    for name, condition in request.conclusions.items():
        with under("conclusions", name):
            conclusions[name] = quantities.check_condition(condition, plan, request.ranges)
    plan = computing(plan, [*explained.values(), *conclusions.values()])
    options = {"parameters": list(request.ranges), "seed": request.seed}
    return Study([plan], {**options, "quantities": explained, "conclusions": conclusions})


def analyse(solved: Sequence[xr.Dataset], options: Mapping[str, Any]) -> xr.Dataset:
    """The solved design, with its indices and the shares of its conclusions."""
    design, parameters = solved[0].load(), options["parameters"]
    ok = design["status"].values == 0
    explained = {n: quantities.select(design, which) for n, which in options["quantities"].items()}
    indices = [_sobol(x.values, len(parameters), options["seed"]) for x in explained.values()]
    failures = _sobol(1.0 * ~ok, len(parameters), options["seed"])
    data: dict[str, Any] = {}
    for name, (key, words) in _INDICES.items():
        data[name] = (("quantity", "parameter"), [each[key] for each in indices], described(words))
        data[f"failure_{name}"] = ("parameter", failures[key], described(f"{words}, for failure"))
    data["unsolved_share"] = ((), (~ok).mean(), _share("share of points without a result"))
    coordinates = {
        **layout.named("quantity", {n: x.attrs["long_name"] for n, x in explained.items()}),
        **layout.named("parameter", {n: design[n].attrs["long_name"] for n in parameters}),
    }
    if conclusions := options["conclusions"]:
        shares = [
            _holds(design, c)[ok].mean() if ok.any() else np.nan for c in conclusions.values()
        ]
        data["conclusion_share"] = ("conclusion", shares, _share("share of solved points"))
        coordinates["conclusion"] = ("conclusion", list(conclusions), described("conclusion"))
    result = design.assign_coords(coordinates).assign(data)
    result.attrs |= {"request": layout.to_json(options), **layout.provenance("sensitivity")}
    if warning := _warning(result):
        result.attrs["warning"] = warning
    return result


def _sobol(values: Array, size: int, seed: int) -> Mapping[str, Array]:
    """SALib's indices, or NaN where a value is missing or none varies."""
    from SALib.analyze import sobol

    if not np.isfinite(values).all() or np.ptp(values) <= 1e-12 * np.abs(values).max():
        return {key: np.full(size, np.nan) for key, _ in _INDICES.values()}
    problem = {"num_vars": size, "names": list(map(str, range(size)))}
    return sobol.analyze(problem, values, calc_second_order=False, seed=seed + 1)  # 0 is no seed


def _holds(design: xr.Dataset, conclusion: quantities.Checked) -> Array:
    found = quantities.comparisons(conclusion, lambda q: quantities.select(design, q).values)
    return np.all([holds for holds, _ in found], axis=0)


def _warning(result: xr.Dataset) -> str:
    if failed := int((result["status"] != 0).sum()):
        total = result["failure_total_order"].to_series().dropna().sort_values(ascending=False)
        drivers = ", ".join(total.index[total >= 0.25 * total.max()]) or "these parameters"
        return (
            f"{failed:,} of {result['status'].size:,} points have no result, which invalidates "
            f"the design, so the indices are NaN. Narrow the ranges of {drivers}."
        )
    blank = result["quantity"].values[result["total_order"].isnull().all("parameter").values]
    return f"No indices for {', '.join(blank)}: constant, or not finite." if len(blank) else ""


def _share(long_name: str) -> dict[str, str]:
    return {**described(long_name), "display_units": "percent"}
