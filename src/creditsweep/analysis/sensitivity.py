"""What drives some quantities, and how often and where a conclusion or the model fails."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from creditsweep.analysis import indices
from creditsweep.analysis.diagnostics import nothing_solved, reason
from creditsweep.analysis.regions import Region, discover
from creditsweep.analysis.study import Paired, Study, computing, plan_of
from creditsweep.base.errors import ConfigError, under
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Calibrated
from creditsweep.entries.units import doubt_limits
from creditsweep.inputs.shapes import Integer, OneOrMore
from creditsweep.modelling.model import Array
from creditsweep.storage import layout
from creditsweep.storage.layout import described
from creditsweep.sweeps import quantities
from creditsweep.sweeps.quantities import Condition, Pick

if TYPE_CHECKING:
    import xarray as xr

_GIVEN = "first-order index among the solved points"
_GIVEN_CAVEAT = "It can credit a parameter that only decides what solves."
_FLIPS = 8  # base draws in which a parameter must decide failure, to be named as its driver
_MARGIN, _DRAWS = 0.3, 32  # a wider interval, or fewer solved base draws, is a warning
# The starts of the names that give way to a model's own.
_YIELDING = ("solved_", "region_", "failure_region_", "conclusion_tie_", "conclusion_reversal_")


class Request(Paired, Calibrated):
    """Which parameters, drawn from their ranges or priors, drive some quantities."""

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
    parameters, explained, conclusions = list(plan.sample["ranges"]), {}, {}
    for i, pick in enumerate(request.quantities or quantities.headline(plan)):
        with under("quantities", i):
            which = quantities.check(pick, plan)
        explained[quantities.short_name(which)] = which
    for name, condition in request.conclusions.items():
        with under("conclusions", name):
            conclusions[name] = which = quantities.check_condition(condition, plan, parameters)
        doubt_limits(plan.model, which, which["limits"].values(), context.note)
    plan = computing(plan, [*explained.values(), *conclusions.values()])
    ours = {"quantity", "parameter", *(["conclusion"] if conclusions else [])}
    for dim in (d for name in plan.outputs for d in plan.model.output(name).dims if d in ours):
        raise ConfigError(f"a sensitivity has a dimension '{dim}'. Rename the model's.", "model")
    options = {"parameters": parameters, "seed": request.seed}
    return Study([plan], {**options, "quantities": explained, "conclusions": conclusions})


def analyse(solved: Sequence[xr.Dataset], options: Mapping[str, Any]) -> xr.Dataset:
    """The solved design, with its indices, and the shares and regions of its conclusions."""
    design, parameters, seed = solved[0].load(), options["parameters"], options["seed"]
    points = np.column_stack([design[name].values for name in parameters]).astype(float)
    labels = [design[name].attrs for name in parameters]
    failed = design["status"].values != 0
    draw = np.arange(len(points)) // (len(parameters) + 2)
    explained = {n: quantities.select(design, which) for n, which in options["quantities"].items()}
    found = [indices.sobol(x.values, len(parameters), seed) for x in explained.values()]
    failures = indices.sobol(1.0 * failed, len(parameters), seed)
    unsolved, both = discover(points, failed, draw), ("quantity", "parameter")
    data: dict[str, Any] = {}
    for name, (_, words) in indices.SOBOL.items():
        data[name] = (both, [each[name] for each in found], described(words))
        data[f"failure_{name}"] = ("parameter", failures[name], described(f"{words}, for failure"))
    given = [indices.given_data(points, x.values) for x in explained.values()]
    data["solved_first_order"] = (both, given, {**described(_GIVEN), "comment": _GIVEN_CAVEAT})
    data["unsolved_share"] = ((), failed.mean(), _share("share of points without a result"))
    for name, (dims, attrs) in _region_variables("points have no result").items():
        data[f"failure_region_{name}"] = (dims, getattr(unsolved, name), attrs)
    coordinates = {
        **layout.named("quantity", {n: x.attrs["long_name"] for n, x in explained.items()}),
        **layout.named("parameter", {n: design[n].attrs["long_name"] for n in parameters}),
    }
    verdicts = {name: _verdicts(design, c) for name, c in options["conclusions"].items()}
    if verdicts:
        regions = [discover(points[v.judged], ~v.holds, draw[v.judged]) for v in verdicts.values()]
        data |= _conclusion_variables(list(verdicts.values()), regions)
        rules = [region.description(labels) for region in regions]
        coordinates["conclusion"] = ("conclusion", list(verdicts), described("conclusion"))
        coordinates["region_description"] = ("conclusion", rules, described("where it fails"))
    clashes = [name for name in (*coordinates, *data) if name in design.variables]
    for name in (name for name in clashes if name.startswith(_YIELDING)):
        del (data if name in data else coordinates)[name]
    result = design.assign_coords(coordinates).assign(data)
    result.attrs |= {"request": layout.to_json(options), **layout.provenance("sensitivity")}
    result.attrs.pop("warning", None)  # the design's own, as a sweep
    if failed.any():
        result.attrs["failure_region_description"] = unsolved.description(labels)
    lost = [f"The result has room for only one '{name}'. Rename the model's." for name in clashes]
    if warning := " ".join([*_warnings(result, unsolved, verdicts), *lost]):
        result.attrs["warning"] = warning
    return result


class _Verdicts(NamedTuple):
    """A mask of the points at which a conclusion has a meaning, and two masks of those."""

    judged: Array
    holds: Array
    ties: Array


def _verdicts(design: xr.Dataset, conclusion: quantities.Checked) -> _Verdicts:
    """A tie is a point that equals a limit, and meets any other."""
    sides = quantities.sides(conclusion, lambda q: quantities.select(design, q).values)
    judged, holds, meets, equal = design["status"].values == 0, True, True, False
    for relation, left, right in sides:
        judged &= ~(np.isnan(left) | np.isnan(right))
        holds &= quantities.RELATIONS[relation](left, right)
        meets &= quantities.RELATIONS[relation](left, right) | (left == right)
        equal |= left == right
    return _Verdicts(judged, np.asarray(holds)[judged], np.asarray(meets & equal)[judged])


def _conclusion_variables(verdicts: list[_Verdicts], regions: list[Region]) -> dict[str, Any]:
    masks = {
        "share": ("share of solved points", [v.holds for v in verdicts]),
        "tie_share": ("share of solved points with an exact tie", [v.ties for v in verdicts]),
        "reversal_share": (
            "share of solved points where it fails without a tie",
            [~(v.holds | v.ties) for v in verdicts],
        ),
    }
    data: dict[str, Any] = {}
    for name, (words, each) in masks.items():
        shares = [mask.mean() if len(mask) else np.nan for mask in each]
        data[f"conclusion_{name}"] = ("conclusion", shares, _share(words))
    for name, (dims, attrs) in _region_variables("the conclusion fails").items():
        data[f"region_{name}"] = (("conclusion", *dims), [getattr(r, name) for r in regions], attrs)
    return data


def _region_variables(fails: str) -> dict[str, tuple[tuple[str, ...], dict[str, str]]]:
    return {
        "lower": (("parameter",), described(f"lower side of the box in which {fails}")),
        "upper": (("parameter",), described(f"upper side of the box in which {fails}")),
        "density": ((), _share(f"share of the box in which {fails}")),
        "coverage": ((), _share("share of the failures that the box holds")),
    }


def _warnings(
    result: xr.Dataset, unsolved: Region, verdicts: Mapping[str, _Verdicts]
) -> Iterator[str]:
    failed = result["status"].values != 0
    if failed.all():
        yield nothing_solved(result["status"])
        return
    if failed.any():
        yield (
            f"{failed.sum():,} of {len(failed):,} points have no result, so the Sobol indices are "
            f"NaN. Read solved_first_order instead. {_GIVEN_CAVEAT} "
            f"{reason(result['status'])}"
        )
        flips = indices.flips(failed, result.sizes["parameter"])
        drivers = unsolved.limited | (flips >= max(_FLIPS, flips.max() / 4))
        if drivers.any():
            yield f"Narrow the ranges of {', '.join(result['parameter'].values[drivers])}."
    elif (blank := result["total_order"].isnull().all("parameter")).any():
        names = ", ".join(result["quantity"].values[blank])
        yield f"No indices for {names}: constant, or not finite."
    draws = len(failed) // (result.sizes["parameter"] + 2)
    margin = np.nan_to_num([result["first_order_margin"], result["total_order_margin"]]).max()
    if margin > _MARGIN or draws * (1 - failed.mean()) < _DRAWS:
        size = f"An index is uncertain by {margin:.2g}. " if margin > _MARGIN else ""
        yield f"{size}With n = {draws:,}, the sample is too small to trust. Raise 'n'."
    for name, verdict in verdicts.items():
        if count := (~failed & ~verdict.judged).sum():
            yield f"'{name}' is not judged at {count:,} solved points, where a quantity is NaN."


def _share(long_name: str) -> dict[str, str]:
    return {**described(long_name), "display_units": "percent"}
