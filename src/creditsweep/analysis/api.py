"""The analyses as Python functions. Each takes the keys of its config entry."""

import os
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd
import xarray as xr
from tqdm import tqdm

from creditsweep.analysis import calibration, comparison, policy, replication
from creditsweep.analysis import sensitivity as sobol
from creditsweep.analysis.in_memory import ModelName, Remembered, in_memory, solve_plan
from creditsweep.analysis.study import Study
from creditsweep.base.source import digest
from creditsweep.entries.context import Context
from creditsweep.models import NAMES
from creditsweep.sweeps.registry import load_model, locate


def optimal_policy(
    model: ModelName,
    *,
    threads: int | None = None,
    client: Any = None,
    progress: bool = True,
    **entry: Any,
) -> xr.Dataset:
    """The best `instruments` for the objective under `maximise` or `minimise`, at every point."""
    study = _prepare(policy, model=model, **entry)
    return solve_plan(study.plans[0], threads=threads, client=client, progress=progress)


def sensitivity(
    model: ModelName,
    *,
    threads: int | None = None,
    client: Any = None,
    progress: bool = True,
    **entry: Any,
) -> xr.Dataset:
    """Sobol indices of `quantities` over `ranges`, and how often each of `conclusions` holds."""
    study = _prepare(sobol, model=model, **entry)
    return _analyse(sobol, study, threads=threads, client=client, progress=progress)


def calibrate(
    model: ModelName,
    *,
    checkpoint: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: bool = True,
    **entry: Any,
) -> xr.Dataset:
    """The `free` parameters that best fit the `targets`.

    With `checkpoint`, a folder, the same call resumes where an interrupted one stopped.
    """
    study, file = _prepare(calibration, model=model, **entry), None
    if checkpoint is not None:
        Path(checkpoint).mkdir(parents=True, exist_ok=True)
        file = Path(checkpoint) / f"{digest(study.plans[0].key, study.options)}.jsonl"
    with tqdm(desc="calibrating", unit="point", delay=2, disable=not progress) as bar:
        engine = {"threads": threads, "client": client}
        return _warned(calibration.estimate(study, checkpoint=file, advance=bar.update, **engine))


def compare(
    *, threads: int | None = None, client: Any = None, progress: bool = True, **entry: Any
) -> xr.Dataset:
    """Lending and fragility in each of `models`, along its own instrument."""
    study = _prepare(comparison, **entry)
    return _analyse(comparison, study, threads=threads, client=client, progress=progress)


def replicate(
    models: ModelName | Sequence[ModelName] = NAMES, *, threads: int | None = None
) -> pd.DataFrame:
    """The scorecard of some models, by default all: a row for each published number and claim."""
    names = [models] if isinstance(models, str | os.PathLike) else models
    rows: list[dict[str, object]] = []
    for reference in [locate(str(name), Path()) for name in names]:
        rows += replication.score(load_model(reference), Remembered(reference, threads))
    return pd.DataFrame(rows, columns=replication.COLUMNS)


def _prepare(kind: ModuleType, /, **entry: Any) -> Study:
    return kind.prepare(kind.Request.parse(in_memory(entry)), Context())


def _analyse(kind: ModuleType, study: Study, **engine: Any) -> xr.Dataset:
    return _warned(kind.analyse([solve_plan(p, **engine) for p in study.plans], study.options))


def _warned(result: xr.Dataset) -> xr.Dataset:
    if "warning" in result.attrs:
        Context().note(result.attrs["warning"])
    return result
