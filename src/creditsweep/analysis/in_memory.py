"""Solving in this process, into an `xarray.Dataset`."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import xarray as xr
from tqdm import tqdm

from creditsweep.base import limits
from creditsweep.base.atomic import replacing
from creditsweep.base.errors import ConfigError
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import resolve
from creditsweep.storage import layout
from creditsweep.storage.stored import open_result
from creditsweep.sweeps.engine import solve_all
from creditsweep.sweeps.plan import Plan

ModelName = str | os.PathLike[str]
Borrowers = Mapping[str, Mapping[str, Any]]


def solve(
    model: ModelName,
    *,
    preset: str | None = None,
    start_from: Any = None,
    borrowers: Borrowers | None = None,
    outputs: Sequence[str] | None = None,
    **parameters: Any,
) -> xr.Dataset:
    """Solve one point. Parameters that are not given take the preset's values.

    A point without an equilibrium raises nothing: its `status` says why, and its outputs are NaN.
    Bad input raises `ConfigError`.
    """
    keys = {"preset": preset, "start_from": start_from, "borrowers": borrowers, "outputs": outputs}
    entry = Entry.parse({"model": model, "fixed": parameters, **keys})
    return solve_plan(resolve(entry, Context()), threads=1, progress=False)


def sweep(
    model: ModelName,
    *,
    preset: str | None = None,
    start_from: Any = None,
    fixed: Mapping[str, Any] | None = None,
    borrowers: Borrowers | None = None,
    grid: Mapping[str, Any] | None = None,
    sample: Mapping[str, Any] | None = None,
    cases: Any = None,
    outputs: Sequence[str] | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: bool = True,
    **others: Any,
) -> xr.Dataset:
    """Solve a sweep, given as the keys of a config entry, into what the workflow would write.

    It runs on `threads` dask threads (by default one a core), or on a `dask.distributed` client:
    `client`, or else the active one. `cases` may also be a pandas DataFrame, and `start_from`
    what `calibrate` returned. A progress bar appears after two seconds unless `progress` is false.
    """
    keys = {"preset": preset, "fixed": fixed, "borrowers": borrowers, "outputs": outputs}
    design = {"start_from": start_from, "grid": grid, "sample": sample, "cases": cases}
    plan = resolve(Entry.parse({"model": model, **keys, **design, **in_memory(others)}), Context())
    return solve_plan(plan, threads=threads, client=client, progress=progress)


def in_memory(entry: Mapping[str, Any]) -> dict[str, Any]:
    """An entry without the keys that only the workflow uses, so that one serves both."""
    return {key: value for key, value in entry.items() if key not in ("figures", "shard_size")}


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
        plan = resolve(Entry.parse({"model": self.reference, **entry}), quiet)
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
