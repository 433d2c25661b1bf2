"""Which entries and papers Snakemake's jobs work for, and which of them a forced run means."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from creditsweep.pipeline.run import SCORECARD, Paper, Result, Run

_SHOWING = ("present", "write_index", "compile")  # steps that can be forced without solving


def step(job: Any) -> str:
    """The step that a job runs, or nothing if the job is not ours."""
    is_ours = "creditsweep.pipeline" in (job.rule.shellcmd or "")
    return job.params.step if is_ours else ""


def owner(run: Run, job: Any) -> Result | Paper | None:
    """The entry or the paper that a job works for, if it has just one."""
    slug = job.wildcards.get("slug") or Path(job.output[0]).parent.name
    if step(job) in ("score", "draw_paper"):
        return run.papers[slug]
    return None if step(job).startswith(("compile", "write_")) else run.results[slug]


def owners(run: Run, jobs: Iterable[Any]) -> list[Result | Paper]:
    """Those that some jobs work for, and the entries that start from any of them."""
    found = {id(own): own for job in jobs if (own := owner(run, job))}
    for result in run.results.values():  # in which a calibration comes before those that use it
        starts = (run.results[slug] for part in result.parts for slug in part.calibrations)
        if any(id(start) in found for start in starts):
            found[id(result)] = result
    return list(found.values())


def forced(run: Run, workflow: Any, jobs: list[Any], files: set[str]) -> list[Result | Paper]:
    """Those to solve afresh, of the ones that the jobs work for. `files` are forced by name."""
    dag, asked = workflow.dag, {os.path.relpath(file) for file in files}

    def is_forced(job: Any) -> bool:
        return job.rule in dag.forcerules or not asked.isdisjoint(job.output)

    # A rule such as `all` makes nothing itself, so forcing it by name means what it stands for.
    named = [job for job in dag.jobs if job.rule.name in workflow.dag_settings.forcerun]
    groups = [job for job in named if not job.output]
    groups += [job for job in jobs if SCORECARD in job.output and is_forced(job)]
    chosen = [job for job in dag.bfs(dag.dependencies, *groups) if step(job)]
    chosen += filter(is_forced, jobs)
    if any(rule.params.get("step") == "solve" for rule in dag.forcerules):
        chosen += [job for job in jobs if step(job) in ("collect", "calibrate")]  # these solve too
    return owners(run, [job for job in chosen if step(job) not in _SHOWING])
