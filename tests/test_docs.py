"""The manual's examples run and print what they say, and its generated parts are current."""

import re
import runpy
import shlex

import pytest

from creditsweep.models import NAMES
from creditsweep.pipeline.planning import plan_run
from creditsweep.pipeline.sources import Source
from project import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), ROOT / "results/README.md"]
REFERENCE = [page for page in ROOT.glob("docs/*.md") if page.stem != "tutorial"]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def quotation(page):
    lines = re.findall(r"^> (.*)", page.read_text("utf-8"), re.M)
    assert lines
    return " ".join(lines)


@pytest.fixture
def run_python(project, monkeypatch, capsys):
    """Run a page's Python. A comment on a line of its own is what the code prints."""
    monkeypatch.chdir(project.folder)

    def run(page):
        for code in blocks(page, "python"):
            exec(code, {"__name__": "example"})
            assert capsys.readouterr().out.splitlines() == re.findall(r"^# (.*)", code, re.M)

    return run


@pytest.mark.xdist_group("bank_risk")
def test_the_readme(project, run_python):
    targets = ("results/funding_floor.nc", "results/pages/more_capital.html")
    printed = project.run(*targets, "--configfile", ROOT / "config.yaml")
    assert quotation(ROOT / "README.md") in printed
    run_python(ROOT / "README.md")


@pytest.mark.xdist_group("bank_risk")
def test_the_tutorial(project, run_python):
    page = ROOT / "docs/tutorial.md"
    (project / "config.yaml").write_text(*blocks(page, "yaml"))
    lines = "".join(blocks(page, "sh")).splitlines()
    printed = "".join(project.command(*shlex.split(line)) for line in lines)
    run_python(page)
    assert quotation(page) in printed
    assert (project / "results/pages/capital.html").exists()
    assert (project / "capital.xlsx").exists()


@pytest.mark.parametrize("page", sorted(REFERENCE), ids=lambda page: page.stem)
def test_the_reference_pages(project, run_python, page):
    run_python(page)
    for text in blocks(page, "yaml"):
        (project / "config.yaml").write_text(text)
        assert plan_run(Source([project / "config.yaml"])).results


@pytest.mark.parametrize("name", [pytest.param(n, marks=pytest.mark.xdist_group(n)) for n in NAMES])
def test_the_models_pages(run_python, name):
    run_python(ROOT / f"docs/models/{name}.md")


def test_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
                anchors = [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
                assert anchor in anchors, f"{page.name}: {path}#{anchor}"


def test_generated_files_are_current():
    for path, text in runpy.run_path(str(ROOT / "docs/generate.py"))["declared"]().items():
        assert path.read_text("utf-8") == text, f"{path.name} is out of date: run `make docs`"
