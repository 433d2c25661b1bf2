"""The steps from a plan to a published dataset. Each imports only what it needs."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from creditsweep.base.atomic import read_json, replacing, write_json, write_text
from creditsweep.base.errors import ConfigError
from creditsweep.base.source import cache_folder
from creditsweep.pipeline import cleaning, ledger
from creditsweep.pipeline.progress import Progress
from creditsweep.pipeline.receipts import withdraw
from creditsweep.pipeline.run import LARGE_BYTES, STAGED, Part, Run, frozen_order

if TYPE_CHECKING:
    import xarray as xr

    from creditsweep.storage.arrays import Arrays
    from creditsweep.sweeps.plan import Plan

_CHANGED = "has changed since this run began. Run the workflow again."
_BROKEN = {"exception", "crashed"}  # the statuses of a user's function that fails to run


def plan(run: Run, output: Path, threads: int) -> None:
    """Write a part's plan, with the estimates of any calibration that it starts from."""
    order = frozen_order(folder := str(output.parent))
    if "entry" in order:
        from creditsweep.pipeline.planning import provisional

        stand_ins = order["stand_ins"]
        if json.dumps(provisional(order, stand_ins).to_dict()) != json.dumps(order["plan"]):
            raise ConfigError(f"a file that '{order['name']}' reads {_CHANGED}")
        used = [run.results[slug] for slug in run.parts[folder].calibrations]
        estimated = {result.name: Path(result.dataset).absolute() for result in used}
        order["plan"] = provisional(order, stand_ins | estimated).to_dict()
    write_json(output, {key: order[key] for key in ("name", "basis", "plan")})


def compile(run: Run, output: Path, threads: int) -> None:
    """Solve one point with every output, so that later jobs find the kernels compiled."""
    reference, mark = run.models[str(output)]
    if run.needs_compiling(str(output)):
        from creditsweep.entries.context import Context
        from creditsweep.entries.entry import Entry
        from creditsweep.entries.resolve import resolve
        from creditsweep.sweeps.registry import split_reference

        model, options = split_reference(reference)
        entry = Entry(model=model, outputs=["all"], **options)
        resolve(entry, Context(note=lambda text: None)).problem.solve({}, 1)
        with suppress(OSError):  # without a mark, the next folder's run merely does this again
            write_text(cache_folder() / mark, "")
    write_text(output, "")


def solve(run: Run, output: Path, threads: int) -> None:
    """Write a shard."""
    from creditsweep.storage.shards import Shard

    part = run.parts[str(output.parent)]
    name, current = _read_plan(run, part)
    with Shard(output, current.problem).writing() as target:
        _solve(name, part, current, target, threads)


def collect(run: Run, output: Path, threads: int) -> None:
    """Write a part's NetCDF file."""
    from creditsweep.analysis.diagnostics import warning
    from creditsweep.storage import collect
    from creditsweep.storage.stored import open_result

    part = next(part for part in run.parts.values() if run.collected(part) == str(output))
    name, current = _read_plan(run, part)

    def repair(shard: Path) -> None:
        _warn(f"'{shard}' is damaged, so its points are solved again.")
        solve(run, shard, threads)

    outcome: dict[str, Any] = {"warning": ""}
    with _staging(output, outcome, threads) as temporary:
        collect.create(current, temporary)
        with collect.result_arrays(current, temporary, "r+b") as target:
            if shards := [Path(shard) for shard in part.shards]:
                collect.copy_shards(target, shards, repair, Progress(name, current.points))
            else:
                _solve(name, part, current, target, threads)
            outcome["counts"] = collect.count_statuses(target)
        _refuse_if_broken(outcome["counts"], part)
        if current.wrapper or outcome["counts"].keys() != {"ok"}:  # or there is nothing to say
            with open_result(temporary) as result:
                outcome["warning"] = warning(result)
        if outcome["warning"]:
            collect.annotate(temporary, warning=outcome["warning"])


def analyse(run: Run, output: Path, threads: int) -> None:
    """Turn an entry's collected parts into its answer."""
    from creditsweep.pipeline.planning import ANALYSES
    from creditsweep.storage.stored import open_result

    result = run.results[output.parent.name]
    solved = [open_result(Path(run.collected(part))) for part in result.parts]
    _stage(ANALYSES[result.section].analyse(solved, result.options), output)


def calibrate(run: Run, output: Path, threads: int) -> None:
    """Run a calibration, or resume it."""
    from creditsweep.analysis.calibration import estimate
    from creditsweep.analysis.study import Study

    result = run.results[output.parent.name]
    name, current = _read_plan(run, part := result.parts[0])
    checkpoint, progress = Path(cleaning.checkpoint(result)), Progress(name, result.evaluations)
    study = Study([current], result.options)
    try:
        found = estimate(study, checkpoint=checkpoint, advance=progress, threads=threads)
        _refuse_if_changed(current, part)
        _refuse_if_broken(_counts(found), part)
    except ConfigError:
        checkpoint.unlink(missing_ok=True)
        raise
    _stage(found, output)


def publish(run: Run, output: Path, threads: int) -> None:
    """Move a staged file into place. Until this step, the last good result stays as it is."""
    result = run.results[output.parent.name]
    finished = Path(run.finished(result))
    outcome = json.loads(finished.with_suffix(".json").read_text())
    withdraw(result.published)
    withdraw(result.shown)
    ledger.record(result.dataset, outcome["checksum"], origin=result.origin, key=result.key)
    os.replace(finished, result.dataset)
    write_json(output, outcome)
    cleaning.delete(cleaning.working_files(f"{STAGED}/{result.slug}"))
    if os.path.getsize(result.dataset) > LARGE_BYTES:
        plans = {Path(part.plan) for part in result.parts}
        cleaning.delete(set(cleaning.working_files(result.folder)) - plans)
        if len(result.parts) == 1:
            pointer = {"dataset": result.dataset, "checksum": outcome["checksum"]}
            write_json(Path(result.parts[0].folder, cleaning.POINTER), pointer)


def _solve(name: str, part: Part, current: Plan, target: Arrays, threads: int) -> None:
    """Fill the target, solving only the points that no earlier run has left."""
    from creditsweep.pipeline.earlier import earlier
    from creditsweep.storage.reuse import solve_into

    points = target.points
    title = f"{name}, points {points.start:,} to {points.stop:,}"
    sources, progress = earlier(part, current, points), Progress(title, len(points))
    solved = solve_into(target, current, threads, sources, progress)
    _refuse_if_changed(current, part)
    print(f"{title}: {solved:,} solved, {len(points) - solved:,} reused")


def _read_plan(run: Run, part: Part) -> tuple[str, Plan]:
    from creditsweep.sweeps.plan import Plan

    if not (stored := read_json(part.plan)):
        raise ConfigError(f"'{part.plan}' is damaged. Delete it and run again.")
    reference, _ = run.models[part.compiled]  # where a user's model is now, if the project moved
    found = Plan.from_dict({**stored["plan"], "reference": reference})
    _refuse_if_changed(found, part)
    return stored["name"], found


def _refuse_if_changed(current: Plan, part: Part) -> None:
    if not Path(part.folder).name.startswith(current.basis):
        raise ConfigError(f"the code or data of {current.model.name}, or a library, {_CHANGED}")


def _refuse_if_broken(counts: dict[str, int], part: Part) -> None:
    """The cause may lie outside the model's source, so the next run must try these again."""
    if counts.keys() <= _BROKEN:
        cleaning.delete(Path(part.folder).glob("*.shard"))
        raise ConfigError(
            "the model's function raised an exception or crashed at every point, so nothing is "
            "written. Mend it, and try one point with `creditsweep check`."
        )


def _counts(dataset: xr.Dataset) -> dict[str, int]:
    counts: dict[str, int] = {}
    for status in (v for v in dataset.data_vars.values() if "flag_meanings" in v.attrs):
        for code, meaning in enumerate(status.attrs["flag_meanings"].split()):
            if str(status.name).endswith("status") and (count := int((status == code).sum())):
                counts[meaning] = counts.get(meaning, 0) + count
    return counts


def _stage(dataset: xr.Dataset, path: Path) -> None:
    from creditsweep.storage.stored import save_result

    outcome = {"counts": _counts(dataset), "warning": dataset.attrs.get("warning")}
    with _staging(path, outcome) as temporary:
        save_result(dataset, temporary)


@contextmanager
def _staging(path: Path, outcome: dict[str, Any], threads: int = 1) -> Iterator[Path]:
    """Write a file atomically. Its outcome is stored first, so that it is never without one."""
    with replacing(path) as temporary:
        yield temporary
        checksum = ledger.checksum(temporary, threads)
        write_json(path.with_suffix(".json"), {**outcome, "checksum": checksum})


def _warn(text: str) -> None:
    import logging

    logging.getLogger("creditsweep").warning(text)
