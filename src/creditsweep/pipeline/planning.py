"""From a config to a run. This checks everything, and solves nothing."""

import math
import os
import re
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from creditsweep.analysis import (
    calibration,
    comparison,
    diagnostics,
    policy,
    replication,
    sensitivity,
    sweep,
)
from creditsweep.analysis.study import Study
from creditsweep.base import limits
from creditsweep.base.errors import ConfigError, under
from creditsweep.base.source import PACKAGE, digest, source_hash
from creditsweep.entries.context import Context
from creditsweep.models import NAMES
from creditsweep.pipeline import presenting
from creditsweep.pipeline.config import Config
from creditsweep.pipeline.progress import size
from creditsweep.pipeline.run import WORK, Paper, Part, Result, Run
from creditsweep.pipeline.sources import Source
from creditsweep.presentation.figures.settings import Choices, Style, check_choices
from creditsweep.sweeps.plan import Plan, library_versions
from creditsweep.sweeps.registry import (
    cache_mark,
    load_model,
    locate,
    model_files,
    model_hash,
    modules_hash,
)

ANALYSES = {
    "sweeps": sweep,
    "policies": policy,
    "sensitivities": sensitivity,
    "calibrations": calibration,
    "comparisons": comparison,
}
_SHARD_BYTES = 2 * 10**9
_MANY_SHARDS = 1000


def plan_run(source: Source) -> Run:
    """The run that a config asks for, or a `ConfigError` that names the file and the key."""
    with source.blamed():
        return _Planner(source, Config.parse(source.content)).run()


def study_of(section: str, entry: Any, context: Context) -> Study:
    """Check one entry."""
    return ANALYSES[section].prepare(entry, context)


def provisional(order: Mapping[str, Any], calibrations: Mapping[str, Any]) -> Plan:
    """An order's plan, starting from the given calibrations."""
    config = Config.parse({order["section"]: {"entry": order["entry"]}})
    context = Context(Path(order["folder"]), lambda note: None, calibrations)
    section, _, entry = next(config.entries())
    return study_of(section, entry, context).plans[order["index"]]


class _Planner:
    def __init__(self, source: Source, config: Config) -> None:
        self.source, self.config = source, config
        self.results: dict[str, Result] = {}
        self.models: dict[str, list[str]] = {}
        self.orders: dict[str, Any] = {}
        self.notes: list[str] = []
        # Until a calibration has run, its starting point stands in for its estimates.
        self.stand_ins: dict[str, Any] = {}
        self.inputs = set(source.paths)
        self.writer = modules_hash("creditsweep.storage.collect", diagnostics.__name__)
        pages = (PACKAGE / "presentation" / "pages" / "files").glob("*.*")
        self.presenter = digest(source_hash(*pages), modules_hash(presenting.__name__))

    def run(self) -> Run:
        for section, name, entry in self.config.entries():
            with under(section, name):
                self.results[_slug(name)] = self._result(section, name, entry)
        papers = self._papers(self._listed("replicate") or NAMES)
        if not (self.results or self.config.replicate or self.config.paper_figures):
            raise ConfigError("there is nothing to compute. Add an entry under 'sweeps'.")
        self._check_space()
        return Run(
            self.results,
            papers,
            self.models,
            replicates=bool(self.config.replicate),
            writer=self.writer,
            presenter=self.presenter,
            inputs=sorted(map(str, self.inputs)),
            notes=self.notes,
            orders=self.orders,
        )

    def _check_space(self) -> None:
        """Note where the results that are still to be written, and their shards, will not fit."""
        pending = [
            result for result in self.results.values() if not os.path.exists(result.published)
        ]
        parts = [part for result in pending for part in result.parts]
        needed: dict[int, int] = {}
        for folder, own in (("results", parts), (WORK, [part for part in parts if part.shards])):
            place = next(path for path in (Path(folder), *Path(folder).parents) if path.exists())
            disk = place.stat().st_dev
            needed[disk] = needed.get(disk, 0) + sum(part.result_bytes for part in own)
            if needed[disk] > (free := shutil.disk_usage(place).free):
                self.notes.append(
                    f"The run needs {size(needed[disk])} of disk space, but {folder} has "
                    f"{size(free)} free. Free some space, or ask for fewer points or 'outputs'."
                )
                return

    def _result(self, section: str, name: str, entry: Any) -> Result:
        def note(text: str) -> None:
            self.notes.append(f"{name}: {text}")

        folder = self.source.folder
        context = Context(folder, note, self.stand_ins, self.inputs.add)
        study, parts = study_of(section, entry, context), []
        members = list(entry.models.values()) if section == "comparisons" else [entry]
        for index, (plan, member) in enumerate(zip(study.plans, members, strict=True)):
            order: dict[str, Any] = {"name": name, "plan": plan.to_dict(), "basis": plan.basis}
            starts = [member.start_from] if member.start_from in list(self.stand_ins) else []
            if starts:
                order |= {"section": section, "entry": self.source.content[section][name]}
                order |= {"folder": str(folder), "index": index, "stand_ins": dict(self.stand_ins)}
            parts.append(self._part(name, plan, starts, entry))
            self.orders[parts[-1].folder] = order
        if section == "calibrations":
            self.stand_ins[name] = calibration.calibrated(study.plans[0], {})
        code = modules_hash(ANALYSES[section].__name__) if study.options else None
        key = digest([part.folder for part in parts], study.options, self.writer, code)
        reference = None if section == "comparisons" else study.plans[0].reference
        with under("figures"):
            figures = self._figures(entry.figures, key, reference, study.plans[0])
        what = (section, key, reference, parts, {**study.options}, figures)
        return Result(name, _slug(name), *what, self.source.origin(section, name))

    def _part(self, name: str, plan: Plan, starts: list[str], entry: Any) -> Part:
        calibrations = [_slug(start) for start in starts]
        key = digest(plan.key, [self.results[slug].key for slug in calibrations])
        points = getattr(entry, "shard_size", None) or self._shard_size(plan)
        rows = sum(plan.sizes.get(dim, 0) for dim in ("case", "sample", *plan.grid))
        columns = 1 + len(plan.cases) + len(plan.sample.get("ranges", ()))
        cost = plan.problem.cost
        part = Part(
            f"{WORK}/entries/{_slug(name)}/{plan.basis}-{key}",
            self._compiled(plan.reference),
            calibrations,
            plan.points,
            plan.result_bytes,
            min(points, plan.points),
            cost.seconds_per_point,
            500 + rows * columns * 1e-4,
            cost.megabytes_per_thread,
            cost.threaded,
        )
        if (shards := part.shard_count) > limits.SHARDS:
            problem = f"{shards:,} shards is more than the limit of {limits.SHARDS:,}. Raise this."
            raise ConfigError(problem, "shard_size")
        if shards > _MANY_SHARDS:
            self.notes.append(f"{name}: {shards:,} shards will slow Snakemake. Raise shard_size.")
        return part

    def _shard_size(self, plan: Plan) -> int:
        """Equal shards of about `shard_seconds`. Neither the cores nor a timing has a say."""
        seconds = plan.points * plan.problem.cost.seconds_per_point
        by_time = min(seconds / self.config.shard_seconds, _MANY_SHARDS)
        by_size = plan.points * plan.problem.bytes_per_point / _SHARD_BYTES
        return math.ceil(plan.points / max(1, math.ceil(max(by_time, by_size))))

    def _compiled(self, reference: str) -> str:
        key = digest(model_hash(reference), library_versions())
        path = f"{WORK}/compiled/{_slug(load_model(reference).name)}.{key}"
        if path not in self.models:
            self.models[path] = [reference, cache_mark(reference)]
        self.inputs |= model_files(reference)
        return path

    def _figures(
        self, own: Style, key: str, reference: str | None, plan: Plan | None = None
    ) -> dict[str, Any]:
        style = self.config.figures.model_dump()
        style |= own.model_dump(include=own.model_fields_set & style.keys())
        choices = check_choices(own, plan) if plan and isinstance(own, Choices) else {}
        if not style.pop("draw"):
            style["formats"] = []
        module = load_model(reference).figures if reference else None
        code = self.presenter, modules_hash(module or "")
        return {**style, "choices": choices, "key": digest(key, style, choices, code)}

    def _papers(self, scored: Sequence[str]) -> dict[str, Paper]:
        drawn = self._listed("paper_figures")
        papers = {}
        for reference in dict.fromkeys([*scored, *drawn]):
            model, code = load_model(reference), model_hash(reference)
            scores_key, figures = None, {}
            if reference in scored:
                with under("replicate"):
                    module = replication.check_published(model)
                scores_key = digest(code, modules_hash(module, replication.__name__))
            if reference in drawn:
                if not model.figures:
                    problem = f"{model.name} declares no figures. Remove it from the list."
                    raise ConfigError(problem, "paper_figures")
                figures = self._figures(Style(), code, reference)
                figures = figures if figures["formats"] else {}
            slug, compiled = _slug(model.name), self._compiled(reference)
            if slug in papers:
                raise ConfigError(f"two models are named '{model.name}'. Rename yours.")
            papers[slug] = Paper(model.name, slug, reference, compiled, code, scores_key, figures)
        return papers

    def _listed(self, key: str) -> list[str]:
        with under(key):
            names = [
                n
                for name in getattr(self.config, key)
                for n in (NAMES if name == "all" else [name])
            ]
            return [locate(name, self.source.folder) for name in names]


def _slug(name: str) -> str:
    """A name that is safe in any path, command or rule, and still tells entries apart."""
    if re.fullmatch(r"[A-Za-z0-9_]{1,60}", name):
        return name
    return f"{re.sub(r'[^A-Za-z0-9]+', '_', name)[:40]}_{digest(name)[:8]}"
