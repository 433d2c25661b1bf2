"""Handing the jobs that Snakemake runs on this machine to a standby, in place of a shell."""

import inspect
from collections.abc import Callable
from contextlib import nullcontext
from functools import wraps
from typing import Any

from creditsweep.base.forks import CAN_FORK
from creditsweep.pipeline import forcing, standby
from creditsweep.pipeline.run import Run
from creditsweep.pipeline.standby import FIGURES, KERNELS, NO_DASK_ARRAYS, RESULTS

_ELSEWHERE = ("conda_env", "container_img", "env_modules", "shadow_dir")


def use_standbys(run: Run, jobs: list[Any], cores: int) -> None:
    """Change the rules of these jobs, and use a spare core to get ready for the figures."""
    if not CAN_FORK:
        return
    for rule in {job.rule for job in jobs}:
        rule.run_func = _in_a_fork(run, rule.run_func)
    shown = [job for job in jobs if forcing.step(job) == "present"]
    if cores > 1 and shown:
        standby.prepare(*_needs(run, "present", shown[0].output[0], shown[0].wildcards))


def _in_a_fork(run: Run, in_a_shell: Callable[..., None]) -> Callable[..., None]:
    @wraps(in_a_shell)
    def run_job(*arguments: Any) -> None:
        from snakemake.benchmark import benchmarked

        job = inspect.signature(in_a_shell).bind(*arguments).arguments
        if any(job.get(name) for name in _ELSEWHERE):
            return in_a_shell(*arguments)
        step, output, record = job["params"].step, job["output"][0], job["bench_record"]
        return standby.run(
            *_needs(run, step, output, job["wildcards"]),
            [step, output, str(job["threads"])],
            job["log"][0],
            lambda process: benchmarked(process, record) if record else nullcontext(),
        )

    return run_job


def _needs(run: Run, step: str, output: str, names: Any) -> tuple[str, tuple[str, ...]]:
    """The kind of standby for a job, and the modules that it will import."""
    has_own_code = any(reference.endswith(".py") for reference, _ in run.models.values())
    results = RESULTS if has_own_code else (*RESULTS, NO_DASK_ARRAYS)
    match step:
        case "plan" | "publish":
            return "plain", ()
        case "compile":
            return ("solving", KERNELS) if run.needs_compiling(output) else ("plain", ())
        case "solve" | "collect":
            part = run.part(names)
            if step == "solve" or not part.shards:
                return "solving", () if run.models[part.compiled][0].endswith(".py") else KERNELS
        case "calibrate" | "score":
            return "both", (*results, *KERNELS)
        case "draw_paper":
            return "both", (*results, *KERNELS, *FIGURES)
        case "present":
            result = next(result for result in run.results.values() if result.shown == output)
            return "showing", (*results, *(FIGURES if result.figures["formats"] else ()))
    return "showing", results
