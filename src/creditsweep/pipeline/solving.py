"""The steps from a plan to a published dataset. Each imports only what it needs."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from creditsweep.base.atomic import replacing, write_text
from creditsweep.base.errors import ConfigError
from creditsweep.base.source import cache_folder
from creditsweep.pipeline.progress import Progress
from creditsweep.pipeline.run import WORK, Run, frozen_order, withdraw_receipts

if TYPE_CHECKING:
    import xarray as xr

    from creditsweep.sweeps.plan import Plan

_CHANGED = "has changed since this run began. Run the workflow again."


def plan(output: str, threads: int) -> None:
    """Write a part's plan, with the estimates of any calibration that it starts from."""
    order = frozen_order(folder := os.path.dirname(output))
    if "entry" in order:
        from creditsweep.pipeline.planning import provisional

        run, stand_ins = Run.frozen(), order["stand_ins"]
        if provisional(order, stand_ins).to_dict() != order["plan"]:
            raise ConfigError(f"a file that '{order['name']}' reads {_CHANGED}")
        used = [run.results[slug] for slug in run.parts[folder].calibrations]
        estimated = {result.name: Path(result.dataset).absolute() for result in used}
        order["plan"] = provisional(order, stand_ins | estimated).to_dict()
    write_text(Path(output), json.dumps({key: order[key] for key in ("name", "basis", "plan")}))


def compile(output: str, threads: int) -> None:
    """Solve one point with every output, so that later jobs find the kernels compiled."""
    reference, mark = Run.frozen().models[output]
    if not (cache_folder() / mark).exists():
        from creditsweep.entries.context import Context
        from creditsweep.entries.entry import Entry
        from creditsweep.entries.resolve import resolve

        resolve(Entry(model=reference, outputs=["all"]), Context()).problem.solve({}, 1)
        with suppress(OSError):  # without a mark, the next folder's run merely does this again
            write_text(cache_folder() / mark, "")
    write_text(Path(output), "")


def solve(output: str, threads: int) -> None:
    """Write a shard, solving only the points that no earlier shard has."""
    from creditsweep.storage.reuse import Earlier, solve_shard
    from creditsweep.storage.shards import points_in
    from creditsweep.sweeps.plan import Plan

    path = Path(output)
    name, current = _read_plan(path.parent)
    points = points_in(path)
    earlier = []
    for folder in sorted(Path(WORK).glob(f"entries/*/{current.basis}-*")):
        shards = [shard for shard in folder.glob("*.shard") if shard != path]
        if folder == path.parent:  # only shards of another size can hold these points
            shards = [s for s in shards if _overlap(points_in(s), points)]
        if shards:
            with suppress(OSError, ValueError):  # its plan is lost, so its points are unknown
                stored = json.loads((folder / "plan.json").read_text())["plan"]
                stored["reference"] = current.reference  # the same code, wherever it lay then
                earlier.append(Earlier(Plan.from_dict(stored), shards))
    title = f"{name}, points {points.start:,} to {points.stop:,}"
    solved = solve_shard(current, path, threads, earlier, Progress(title, len(points)))
    print(f"{title}: {solved:,} solved, {len(points) - solved:,} reused")


def collect(output: str, threads: int) -> None:
    """Copy a part's shards into one NetCDF file."""
    from creditsweep.storage.collect import collect

    path = Path(output)
    name, current = _read_plan(path.parent)
    shards = [Path(shard) for shard in Run.frozen().parts[str(path.parent)].shards]

    def repair(shard: Path) -> None:
        print(f"{name}: '{shard}' is damaged, so its points are solved again", flush=True)
        solve(str(shard), threads)

    outcome, progress = dict[str, Any](), Progress(f"{name}, collecting", current.points)
    with _finishing(path, outcome) as temporary:
        outcome["counts"] = collect(current, shards, temporary, repair, progress)


def analyse(output: str, threads: int) -> None:
    """Turn an entry's collected parts into its answer."""
    from creditsweep.pipeline.planning import ANALYSES
    from creditsweep.storage.stored import open_result

    run, path = Run.frozen(), Path(output)
    result = run.results[path.parent.name]
    solved = [open_result(Path(run.collected(part))) for part in result.parts]
    _save(ANALYSES[result.section].analyse(solved, result.options), path)


def calibrate(output: str, threads: int) -> None:
    """Run a calibration, or resume it."""
    from creditsweep.analysis.calibration import estimate
    from creditsweep.analysis.study import Study

    path = Path(output)
    result = Run.frozen().results[path.parent.name]
    name, current = _read_plan(Path(result.parts[0].folder))
    study, checkpoint = Study([current], result.options), path.with_suffix(".jsonl")
    _save(estimate(study, checkpoint=checkpoint, advance=Progress(name), threads=threads), path)


def publish(output: str, threads: int) -> None:
    """Move a finished file into place. Until this step, the last good result stays as it is."""
    run = Run.frozen()
    result = run.results[Path(output).parent.name]
    finished = Path(run.finished(result))
    outcome = finished.with_suffix(".json").read_text()
    withdraw_receipts(output)
    os.replace(finished, result.dataset)
    write_text(Path(output), outcome)


def _overlap(one: range, other: range) -> bool:
    return one.start < other.stop and other.start < one.stop


def _read_plan(folder: Path) -> tuple[str, Plan]:
    from creditsweep.sweeps.plan import Plan

    path = folder / "plan.json"
    try:
        stored = json.loads(path.read_text())
    except ValueError:
        raise ConfigError(f"'{path}' is damaged. Delete it and run again.") from None
    run = Run.frozen()  # which knows where a user's model is now, should the project have moved
    reference, _ = run.models[run.parts[str(folder)].compiled]
    found = Plan.from_dict({**stored["plan"], "reference": reference})
    if found.basis != stored["basis"]:
        raise ConfigError(f"the code of {found.model.name}, or a library, {_CHANGED}")
    return stored["name"], found


def _save(dataset: xr.Dataset, path: Path) -> None:
    counts: dict[str, Any] = {}
    for status in (v for v in dataset.data_vars.values() if "flag_meanings" in v.attrs):
        for code, meaning in enumerate(status.attrs["flag_meanings"].split()):
            if count := int((status == code).sum()):
                counts[meaning] = counts.get(meaning, 0) + count
    with _finishing(path, {"counts": counts, "warning": dataset.attrs.get("warning")}) as temporary:
        dataset.to_netcdf(temporary, engine="netcdf4")


@contextmanager
def _finishing(path: Path, outcome: dict[str, Any]) -> Iterator[Path]:
    """Write a file atomically. Its outcome is stored first, so that it is never without one."""
    with replacing(path) as temporary:
        yield temporary
        write_text(path.with_suffix(".json"), json.dumps(outcome))
