"""The analyses as Python functions. Each takes the keys of its config entry."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd
import xarray as xr
from tqdm import tqdm

from creditsweep.analysis import calibration, comparison, policy, replication
from creditsweep.analysis import sensitivity as sobol
from creditsweep.analysis.in_memory import (
    ModelName,
    Names,
    Remembered,
    Values,
    answer,
    solve_plan,
    warned,
)
from creditsweep.analysis.keywords import entry_keywords, split_arguments
from creditsweep.analysis.study import Study
from creditsweep.base.source import digest
from creditsweep.entries.context import Context
from creditsweep.models import NAMES
from creditsweep.sweeps.registry import load_model, locate

Pick = str | Values  # an output's name, or {"output": name, "at": labels}


@entry_keywords
def optimal_policy(
    model: ModelName,
    *,
    maximise: Pick | None = None,
    minimise: Pick | None = None,
    instruments: Values | None = None,
    constraints: Values | Sequence[Values] | None = None,
    scan: int | None = None,
    tolerance: float | None = None,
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
    """The best setting of some instruments at every point: an optimum, frontier or threshold.

    Args:
        maximise, minimise: The objective, under one of them: a quantity or an instrument.
        instruments: One to three parameters, each with `[low, high]`.
        constraints: Quantities, each with `at_most`, `at_least`, `below` or `above`. One limit may
            be a list or a range, which becomes the dimension `limit`.
        scan: How many values of each instrument the first pass tries: by default 41, 15 or 9.
        tolerance: The last step of the search, as a share of each range: by default 1e-4.
        model, question, preset, start_from, fixed, borrowers: As for `sweep`.
        grid, sample, cases, baseline, outputs: As for `sweep`. Each point has its own search.
        hold, macros, variables, threads, client, progress: As for `sweep`.
    """
    entry, engine = split_arguments(locals())
    return answer(_prepare(policy, entry).plans[0], **engine)


@entry_keywords
def sensitivity(
    model: ModelName,
    *,
    ranges: Values | None = None,
    quantities: Pick | Sequence[Pick] | None = None,
    conclusions: Mapping[str, Values] | None = None,
    n: int | None = None,
    seed: int | None = None,
    question: str | None = None,
    preset: str | None = None,
    start_from: Any = None,
    fixed: Values | None = None,
    borrowers: Any = None,
    baseline: Values | None = None,
    hold: Names | None = None,
    macros: Values | None = None,
    variables: Names | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: bool = True,
) -> xr.Dataset:
    """Which parameters drive some quantities, and how often and where conclusions fail.

    Args:
        ranges: The parameters that vary, each with `[low, high]` or a prior.
        quantities: What to explain. By default, the model's headline outputs.
        conclusions: Named quantities, each with `at_most`, `at_least`, `below` or `above`.
        n: Base draws, by default 1024. With k ranges there are n (k + 2) points.
        seed: Of the draws, by default 0.
        model, question, preset, start_from, fixed, borrowers: As for `sweep`.
        baseline: As for `sweep`. Effects are then quantities too.
        hold, macros, variables, threads, client, progress: As for `sweep`.
    """
    return _analyse(sobol, *split_arguments(locals()))


@entry_keywords
def calibrate(
    model: ModelName,
    *,
    free: Values | None = None,
    targets: Values | Sequence[Values] | None = None,
    covariance: Any = None,
    evaluations: int | None = None,
    seed: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    question: str | None = None,
    preset: str | None = None,
    start_from: Any = None,
    fixed: Values | None = None,
    borrowers: Any = None,
    hold: Names | None = None,
    macros: Values | None = None,
    variables: Names | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: bool = True,
) -> xr.Dataset:
    """The parameters that best fit some targets, and their standard errors.

    Args:
        free: The parameters to estimate, each with `[low, high]`.
        targets: Quantities, each with a `value` and perhaps `standard_error`, `weight` or `scale`.
        covariance: Of the targets' values, in their order, in the place of standard errors.
        evaluations: The most points that the global search solves, by default 2000.
        seed: Of the search, by default 0.
        checkpoint: A folder, with which the same call resumes where an interrupted one stopped.
        model, question, preset, start_from, fixed, borrowers: As for `sweep`.
        hold, macros, variables, threads, client, progress: As for `sweep`.
    """
    entry, engine = split_arguments(locals())
    del entry["checkpoint"], engine["progress"]
    study, file = _prepare(calibration, entry), None
    if checkpoint is not None:
        Path(checkpoint).mkdir(parents=True, exist_ok=True)
        file = Path(checkpoint) / f"{digest(study.plans[0].key, study.options)}.jsonl"
    with tqdm(desc="calibrating", unit="point", delay=2, disable=not progress) as bar:
        return warned(calibration.estimate(study, checkpoint=file, advance=bar.update, **engine))


@entry_keywords
def compare(
    *,
    models: Mapping[str, Values] | None = None,
    question: str | None = None,
    caption: str | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: bool = True,
) -> xr.Dataset:
    """Lending and fragility in several models, each along its own instrument.

    Args:
        models: By name, each with a `model`, a `grid` of one axis, the quantities `lending` and
            `fragility`, and perhaps `preset`, `fixed`, `baseline` and the like, as for `sweep`.
        question: The title of the result, its figure and its page.
        caption: What else is not comparable.
        threads, client, progress: As for `sweep`.
    """
    return _analyse(comparison, *split_arguments(locals()))


def replicate(
    models: ModelName | Sequence[ModelName] = NAMES, *, threads: int | None = None
) -> pd.DataFrame:
    """The scorecard of some models, by default all: a row for each published number and claim.

    Args:
        models: Models' names, or the paths of Python files that declare `published`.
        threads: How many cores to use. By default, all.
    """
    names = [models] if isinstance(models, str | os.PathLike) else models
    rows: list[dict[str, object]] = []
    for reference in [locate(str(name), Path()) for name in names]:
        rows += replication.score(load_model(reference), Remembered(reference, threads))
    return pd.DataFrame(rows, columns=replication.COLUMNS)


def _prepare(kind: ModuleType, entry: Values) -> Study:
    return kind.prepare(kind.Request.parse(entry), Context())


def _analyse(kind: ModuleType, entry: Values, engine: Values) -> xr.Dataset:
    study = _prepare(kind, entry)
    return warned(kind.analyse([solve_plan(p, **engine) for p in study.plans], study.options))
