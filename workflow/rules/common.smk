# The run that the config asks for, and the lookups that the rules share.

import sys

from creditsweep.pipeline.launch import finish, open_run
from creditsweep.pipeline.run import SCORECARD, WORK, Load, if_stale
from creditsweep.pipeline.summary import overview

RUN = open_run(workflow)
PYTHON = sys.executable
DATASETS = [result.dataset for result in RUN.results.values()]
PART = f"{WORK}/entries/{{slug}}/{{key}}"

# A job's command names only its step and its output. All else comes from the frozen run.
# With -P, a user's statistics.py in the working folder cannot hide the library of that name.
STEP = (
    "{PYTHON:q} -Pm creditsweep.pipeline {params.step} {output[0]} {threads} 2>&1 | tee {log} >&2"
)

if any(argument.startswith("--report") for argument in sys.argv):
    from creditsweep.analysis.replication import RULE

    config["overview"] = {**overview(RUN), "rule": RULE}


envvars:
    "CREDITSWEEP_RUN",


wildcard_constraints:
    slug=r"\w+",
    key=r"[0-9a-f-]+",
    start=r"\d+",
    stop=r"\d+",


def part(wildcards):
    return RUN.parts[PART.format(slug=wildcards.slug, key=wildcards.key)]


def entry(wildcards):
    return RUN.results[wildcards.slug]


def entry_name(wildcards):
    return entry(wildcards).name


def calibrations(wildcards):
    """With the receipts, so that a plan never starts from another config's estimates."""
    used = [RUN.results[slug] for slug in part(wildcards).calibrations]
    return [ancient(path) for result in used for path in (result.dataset, result.published)]


def solving(wildcards):
    return part(wildcards).solving(int(wildcards.stop) - int(wildcards.start))


def collecting(wildcards):
    return part(wildcards).collecting


def calibrating(wildcards):
    return entry(wildcards).parts[0].solving(entry(wildcards).evaluations)


def analysing(wildcards):
    size = sum(part.result_bytes + 1000 * part.points for part in entry(wildcards).parts)
    return Load(60 + size / 1e6, megabytes=600 + size / 5e5)


def compiling(wildcards):
    return Load(120, megabytes=1500)


def replicating(wildcards):
    return Load(120, megabytes=1500)


def threads_for(load):
    return lambda wildcards: load(wildcards).threads


def memory_for(load):
    return lambda wildcards, threads, attempt: load(wildcards).mem_mb(threads, attempt)


def time_for(load):
    return lambda wildcards, threads, attempt: load(wildcards).runtime(threads, attempt)


def gallery(owner, category):
    """A folder of figures, each of which goes into the report."""
    formats = owner.figures["formats"]
    return report(
        directory(owner.gallery),
        patterns=["{figure}." + ("png" if "png" in formats else formats[0])],
        caption=str(workflow.basedir) + "/workflow/report/figure.rst",
        category=category,
        subcategory=owner.name,
        labels={"figure": "{figure}"},
    )
