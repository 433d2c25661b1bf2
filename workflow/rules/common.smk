# The run that the config asks for, and the lookups that the rules share.

import shlex
import sys

from creditsweep.pipeline.launch import open_run
from creditsweep.pipeline.run import INDEX, SCORECARD, STAGED, WORK

RUN = open_run(workflow, config)
DATASETS = [result.dataset for result in RUN.results.values()]
PART = f"{WORK}/entries/{{slug}}/{{key}}"
CAPTION = str(workflow.current_basedir.join("../report/figure.rst"))

# A job's command names only its step and its output. All else comes from the frozen run.
# With -P, a user's statistics.py in the working folder cannot hide the library of that name.
PYTHON = shlex.quote(sys.executable).replace("{", "{{").replace("}", "}}")
STEP = PYTHON + " -Pm creditsweep.pipeline {params.step} {output[0]} {threads} > {log} 2>&1"


envvars:
    "CREDITSWEEP_RUN",


wildcard_constraints:
    slug=r"\w+",
    key=r"[0-9a-f-]+",
    start=r"\d+",
    stop=r"\d+",


def entry(wildcards):
    return RUN.results[wildcards.slug]


def entry_name(wildcards):
    return entry(wildcards).name


def calibrations(wildcards):
    """With the receipts, so that a plan never starts from another config's estimates."""
    used = [RUN.results[slug] for slug in RUN.part(wildcards).calibrations]
    return [ancient(path) for result in used for path in (result.dataset, result.published)]


def threads_for(step):
    return lambda wildcards: RUN.load(step, wildcards).threads


def memory_for(step):
    return lambda wildcards, threads, attempt: RUN.load(step, wildcards).mem_mb(threads, attempt)


def time_for(step):
    return lambda wildcards, threads, attempt: RUN.load(step, wildcards).runtime(threads, attempt)


def previews(owner, category):
    """The receipt of some figures. It has a preview of each, which goes into the report."""
    if not owner.figures["formats"]:
        return directory(owner.shown)
    return report(
        directory(owner.shown),
        patterns=["{figure}.png"],
        caption=CAPTION,
        category=category,
        subcategory=owner.name,
        labels={"figure": "{figure}"},
    )
