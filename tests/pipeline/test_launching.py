"""However Snakemake is started, the user's config runs, with every flag."""

import sys
from pathlib import Path

import pandas as pd
import pytest
from snakemake import cli

from creditsweep.pipeline import arguments
from creditsweep.pipeline.launch import GIVEN
from creditsweep.pipeline.planning import plan_run
from creditsweep.pipeline.sources import Source
from project import ROOT, SNAKEMAKE, toy

THROUGH_THE_API = f"""
import logging
from contextlib import suppress
from pathlib import Path
from snakemake.api import SnakemakeApi
from snakemake.settings.types import ConfigSettings, DAGSettings, ResourceSettings
from creditsweep import ConfigError

logging.disable(logging.WARNING)
for config, target in CALLS:
    with suppress(ConfigError), SnakemakeApi() as api:
        api.workflow(
            ResourceSettings(cores=1),
            ConfigSettings(config=config),
            snakefile=Path({str(ROOT / "Snakefile")!r}),
        ).dag(DAGSettings(targets={{target}})).execute_workflow()
"""


@pytest.fixture
def parse(project, monkeypatch):
    """What `creditsweep run` hands to Snakemake, and the config that it keeps for the Snakefile."""
    monkeypatch.chdir(project.folder)
    monkeypatch.setattr(cli, "args_to_api", lambda parsed, parser: parsed)
    for name in ("a.yaml", "b.yaml", "config.yaml", "p.yaml"):
        project.write(name, "{}")
    project.write("profile/config.yaml", {"cores": 1})

    def call(line):
        parsed = arguments.run(line.split(), ROOT / "Snakefile")
        files, settings = GIVEN.get()
        return parsed, [str(file) for file in files], settings

    token = GIVEN.set(([], []))
    yield call
    GIVEN.reset(token)


@pytest.mark.parametrize(
    "line",
    [
        "a.yaml --configfile b.yaml datasets",
        "datasets --configfiles a.yaml b.yaml",
        "--configfile a.yaml --configfile=b.yaml -k datasets",
        "a.yaml --slurm-partition-config p.yaml b.yaml datasets",
    ],
)
def test_every_config_file_is_found_in_its_order(parse, line):
    parsed, files, _ = parse(line)
    assert (files, parsed.targets) == (["a.yaml", "b.yaml"], ["datasets"])


@pytest.mark.parametrize("line", ["-kc1", "--core 1", "--cores=1", "--profile profile"])
def test_the_cores_that_are_asked_for_win(parse, line):
    parsed, files, _ = parse(line)
    assert (parsed.cores, files) == (1, ["config.yaml"])


def test_every_setting_counts_and_may_have_a_dotted_key(parse, project):
    project.configure(sweeps={"a": toy()})
    _, files, settings = parse("--config sweeps.a.fixed.count=3 --config shard_seconds=5")
    content = Source([Path(file) for file in files], settings).content
    assert content["sweeps"]["a"]["fixed"] == {"count": "3"}
    assert content["sweeps"]["a"]["model"] == "toy.py"
    assert content["shard_seconds"] == "5"


def test_each_file_has_its_own_relative_paths(project):
    project.write("base/config.yaml", {"sweeps": {"a": {"model": "../toy.py", "cases": "x.csv"}}})
    project.write("mine/over.yaml", {"sweeps": {"a": {"cases": "x.csv"}}})
    project.write("base/x.csv", "x\n1\n")
    project.write("mine/x.csv", "x\n1\n2\n3\n")
    run = plan_run(Source([project / "base/config.yaml", project / "mine/over.yaml"]))
    assert run.results["a"].parts[0].points == 3


def test_the_shipped_config_never_stands_in_for_the_users(project):
    project.write("config/config.yaml", {"sweeps": {"mine": {**toy(), "model": "../toy.py"}}})
    assert project.planned(*SNAKEMAKE, "--directory", "out")[1] == {"mine"}
    (project / "config/config.yaml").rename(project / "config/other.yaml")
    assert "To run config/other.yaml" in project.planned(*SNAKEMAKE, ok=False)[0]


def test_as_a_module_of_another_workflow(project, undisturbed):
    project.write(
        "Snakefile",
        f"module credit:\n    snakefile: {str(ROOT / 'Snakefile')!r}\n"
        f"    config: {{'sweeps': {{'a': {toy()}}}, 'figures': {{'dpi': 30}}}}\n"
        "use rule * from credit as credit_*\n"
        "rule copy:\n    input: 'results/a.nc'\n    output: 'copy.nc'\n"
        "    shell: 'cp {input} {output}'\n",
    )
    report = ("--report", "report.html", "--report-after-run")
    project.command("snakemake", "copy", "credit_all", "--cores", 1, *report)
    assert "Each quantity" in (project / "report.html").read_text()
    assert (project / "copy.nc").read_bytes() == undisturbed


def test_through_snakemakes_python_api(project, undisturbed):
    calls = [({"sweeps": {"a": toy()}}, "datasets"), ({"replicate": ["toy.py"]}, "replicate")]
    calls.insert(0, ({"sweeps": {"bad": toy(fixed={"z": 1})}}, "datasets"))
    project.command(sys.executable, "-c", f"CALLS = {calls}{THROUGH_THE_API}")
    assert [path.name for path in project.folder.glob("results/*.nc")] == ["a.nc"]
    assert project.read("a") == undisturbed
    assert len(pd.read_csv(project / "results/replication/scorecard.csv")) == 2


def test_the_scorecard_is_of_every_model_where_the_config_names_none(project):
    assert len(plan_run(Source([], [{"sweeps": {"a": {"model": "pass_through"}}}])).scores) == 6


def test_a_fresh_run_ends_on_its_findings_and_can_write_its_report(project):
    project.configure(sweeps={"a": toy(question="Does it grow?")}, figures={"dpi": 30})
    output = project.run("--report", "report.html", "--report-after-run")
    assert len(output.splitlines()) <= 25
    finding = "Raising the first input from 1 to 4 raises the product from 0.4 to 1.6"
    assert output.index("Does it grow?") < output.index(finding) < output.index("Open results/")
    assert finding in (project / "report.html").read_text()


def test_a_snakefile_that_includes_ours_names_the_config(project):
    project.configure(sweeps={"beside": toy()})
    project.write("mine.yaml", {"sweeps": {"mine": toy()}})
    project.write("Snakefile", f"configfile: 'mine.yaml'\ninclude: {str(ROOT / 'Snakefile')!r}\n")
    assert project.planned("snakemake", "datasets")[1] == {"mine"}
