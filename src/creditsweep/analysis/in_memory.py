"""Solving in this process, into an `xarray.Dataset`."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import xarray as xr
from tqdm import tqdm

from creditsweep.analysis import diagnostics
from creditsweep.analysis.keywords import entry_keywords, split_arguments
from creditsweep.analysis.sweep import Request, prepare
from creditsweep.base import limits
from creditsweep.base.atomic import replacing
from creditsweep.base.errors import ConfigError
from creditsweep.entries.context import Context
from creditsweep.storage import layout
from creditsweep.storage.conventions import conventions
from creditsweep.storage.stored import open_result
from creditsweep.sweeps.engine import solve_all
from creditsweep.sweeps.plan import Plan

ModelName = str | os.PathLike[str]
Values = Mapping[str, Any]
Names = str | Sequence[str]


def solve(
    model: ModelName,
    *,
    question: str | None = None,
    preset: str | None = None,
    start_from: Any = None,
    borrowers: Any = None,
    baseline: Values | None = None,
    outputs: Names | None = None,
    hold: Names | None = None,
    macros: Values | None = None,
    variables: Names | None = None,
    **parameters: Any,
) -> xr.Dataset:
    """Solve one point.

    A point without an equilibrium raises nothing: its outputs are NaN, and the log and the
    attribute `warning` say why. Bad input raises `ConfigError`.

    Args:
        model: A model's name, or the path of a Python or Dynare file.
        question: The result's title.
        preset: A named calibration.
        start_from: What `calibrate` returned, or its file, in the place of a preset.
        borrowers: Borrower types: a mapping, a DataFrame or a table's path.
        baseline: Values or a `preset` to compare with. Each output `x` then brings `x_effect`.
        outputs: The outputs to compute, or "all".
        hold: A Dynare file's derived parameters to keep at its values, or "all".
        macros: Values for a Dynare file's `@#define`.
        variables: The variables of a Dynare file to report.
        **parameters: Values that replace the preset's. A parameter that is named `question`,
            `baseline`, `hold`, `macros` or `variables` is set by that argument.
    """
    keys: dict[str, Any] = {"question": question, "baseline": baseline}
    keys |= {"hold": hold, "macros": macros, "variables": variables}
    for name in _own_parameters(model, keys):
        parameters[name] = keys.pop(name)
    keys |= {"preset": preset, "start_from": start_from, "borrowers": borrowers, "outputs": outputs}
    plan = _plan({"model": model, "fixed": parameters, **keys}, Context())
    return answer(plan, threads=1, progress=False)


@entry_keywords
def sweep(
    model: ModelName,
    *,
    question: str | None = None,
    preset: str | None = None,
    start_from: Any = None,
    fixed: Values | None = None,
    borrowers: Any = None,
    grid: Values | None = None,
    sample: Values | None = None,
    cases: Any = None,
    baseline: Values | None = None,
    outputs: Names | None = None,
    hold: Names | None = None,
    macros: Values | None = None,
    variables: Names | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: bool = True,
) -> xr.Dataset:
    """Solve a sweep, given as the keys of a config entry, into what the workflow would write.

    Args:
        model: A model's name, or the path of a Python or Dynare file.
        question: The title of the result, its figures and its page.
        preset: A named calibration.
        start_from: What `calibrate` returned, or its file, in the place of a preset.
        fixed: Values that replace the preset's.
        borrowers: Borrower types: a mapping, a DataFrame or a table's path.
        grid: Axes, each a list of values or a range. Every combination is solved.
        sample: Seeded draws: `n`, `ranges`, and perhaps `method` and `seed`.
        cases: A point a row: a list of mappings, a DataFrame or a table's path.
        baseline: Values or a `preset` to compare with. Each output `x` then brings `x_effect`.
        outputs: The outputs to compute, or "all".
        hold: A Dynare file's derived parameters to keep at its values, or "all".
        macros: Values for a Dynare file's `@#define`.
        variables: The variables of a Dynare file to report.
        threads: How many cores to use. By default, all.
        client: A `dask.distributed` client. Without it or `threads`, the active one, if any.
        progress: Whether a bar appears after two seconds.
    """
    entry, engine = split_arguments(locals())
    return answer(_plan(entry, Context()), **engine)


def _plan(entry: Values, context: Context) -> Plan:
    return prepare(Request.parse(entry), context).plans[0]


def _own_parameters(model: ModelName, keys: Values) -> list[str]:
    """Those of the keys that hold one value and are the names of the model's parameters."""
    given = {key: value for key, value in keys.items() if value is not None}
    single = [k for k, x in given.items() if not isinstance(x, Mapping | list | tuple)]
    if not single:
        return []
    macros = None if "macros" in single else keys["macros"]  # a file may not load without them
    plan = _plan({"model": model, "macros": macros}, Context(note=lambda text: None))
    return [p.name for p in plan.model.parameters if p.name in single]


def answer(plan: Plan, **engine: Any) -> xr.Dataset:
    """The result of a sweep or a policy, with any `warning`."""
    result = solve_plan(plan, **engine)
    if warning := diagnostics.warning(result):
        result.attrs["warning"] = warning
    return warned(result)


def warned(result: xr.Dataset) -> xr.Dataset:
    """The result, once its `warning` is in the log."""
    if "warning" in result.attrs:
        Context().note(result.attrs["warning"])
    return result


def solve_plan(
    plan: Plan, *, threads: int | None = None, client: Any = None, progress: bool = True
) -> xr.Dataset:
    """Solve every point of a plan."""
    if threads is not None and threads < 1:
        raise ConfigError("use at least 1 thread.", "threads")
    if plan.result_bytes > limits.IN_MEMORY_BYTES:
        raise ConfigError(
            f"the result would take {plan.result_bytes / 1e9:,.0f} GB, and the limit in memory is "
            f"{limits.IN_MEMORY_BYTES / 1e9:g} GB. Run it as a workflow, which streams to disk."
        )
    coordinates = {n: (v.dims, v.values, v.attrs) for n, v in layout.coordinates(plan).items()}
    bar = tqdm(desc=plan.model.name, total=plan.points, unit="point", delay=2, disable=not progress)
    with bar:
        results = solve_all(
            plan.problem,
            plan.columns,
            plan.points,
            threads=threads,
            client=client,
            advance=bar.update,
        )
    shape = tuple(plan.sizes.values())
    data = {
        name: (v.dims, results[name].reshape(shape + plan.problem.shapes[name]), v.attrs)
        for name, v in layout.variables(plan).items()
    }
    return labelled(data, coordinates, layout.global_attributes(plan))


def labelled(
    data: Mapping[str, Any], coordinates: Mapping[str, Any], attrs: Mapping[str, Any]
) -> xr.Dataset:
    """A dataset that is saved without fill values on its coordinates, as CF asks."""
    dataset = xr.Dataset(data, coordinates, attrs)
    dataset.attrs |= conventions(dataset.variables)
    for coordinate in dataset.coords.values():
        coordinate.encoding["_FillValue"] = None
    return dataset


class Remembered:
    """`sweep` for one model, solving each request once. With a folder, once across processes."""

    def __init__(self, reference: str, threads: int | None, folder: Path | None = None) -> None:
        self.reference, self.threads, self.folder = reference, threads, folder
        self._solved: dict[str, xr.Dataset] = {}

    def __call__(self, **entry: Any) -> xr.Dataset:
        quiet = Context(note=lambda text: None)
        plan = _plan({"model": self.reference, **entry}, quiet)
        if plan.key not in self._solved:
            self._solved[plan.key] = self._fetch(plan)
        return self._solved[plan.key].copy(deep=True)

    def _fetch(self, plan: Plan) -> xr.Dataset:
        path = self.folder / f"{plan.key}.nc" if self.folder else None
        if path and path.exists():
            with suppress(ConfigError), open_result(path) as stored:
                return stored.load()
        dataset = solve_plan(plan, threads=self.threads, progress=False)
        if path:
            with replacing(path) as temporary:
                dataset.to_netcdf(temporary, engine="netcdf4")
        return dataset
