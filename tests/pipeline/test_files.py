"""We delete and replace only what we wrote."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest

from creditsweep.cli import main
from project import DATA, toy


def test_a_users_files_in_results_are_kept(project):
    theirs = ["results/figures/a/chart.pdf", "results/figures/a/lines.png", "results/a.nc"]
    for path in theirs:
        project.write(path, "mine")
    project.configure(sweeps={"a": toy([1, 2])}, figures={"dpi": 30})
    assert "'results/a.nc' was not written by creditsweep" in project.run(ok=False)
    assert project.solved() == []
    (project / theirs.pop()).unlink()

    assert "our figure is saved beside it" in project.run()
    assert (project / "results/figures/a/lines.ours.png").exists()
    project.configure(sweeps={"a": toy([1, 2])}, figures={"formats": "svg"})
    project.run()
    assert not (project / "results/figures/a/lines.ours.png").exists()
    project.run("--delete-all-output")
    assert sorted(project.folder.glob("results/figures/a/*")) == [project / x for x in theirs]
    assert all((project / path).read_text() == "mine" for path in theirs)


def test_working_files_on_another_file_system_beside_the_users_own(project, undisturbed):
    if not os.access("/dev/shm", os.W_OK):
        pytest.skip("there is no second file system at /dev/shm")
    with tempfile.TemporaryDirectory(dir="/dev/shm") as scratch:
        theirs = [Path(scratch, name) for name in ("thesis/data.dta", "entries/a/notes.json")]
        for path in theirs:
            path.parent.mkdir(parents=True)
            path.write_text("mine")
        (project / "results").mkdir()
        (project / "results/.work").symlink_to(scratch)
        project.configure(sweeps={"a": toy()})
        project.solve()
        assert project.read("a") == undisturbed
        project.configure(sweeps={"b": toy([9])})
        project.command("creditsweep", "clean")
        assert not list(Path(scratch).rglob("*.shard"))
        assert all(path.exists() for path in theirs)


def test_a_second_config_does_not_silently_replace_the_firsts_result(project):
    project.configure(sweeps={"a": toy()})
    for name, x in (("first.yaml", 1), ("second.yaml", 2)):
        project.write(name, {"sweeps": {"a": {"grid": {"x": [x]}}}})
        output = project.command("creditsweep", "run", "config.yaml", name, "datasets", "-c1")
    assert "config.yaml with first.yaml. That is kept as results/kept/a.nc" in output
    assert (project.load("kept/a").x, project.load("a").x) == (1, 2)


def test_a_folder_of_the_first_release_counts_as_ours(project):
    shutil.copytree(
        DATA / "released/format_1_project",
        project.folder,
        copy_function=shutil.copy,
        dirs_exist_ok=True,
    )
    before = project.load("old")
    output = project.run()
    assert "kept" not in output
    assert "not ours" not in output
    assert project.load("old").funding.values == pytest.approx(before.funding.values, rel=1e-9)
    assert project.load("old").attrs["format_version"] == 2
    project.command("creditsweep", "clean")
    assert len(project.shards()) == 1


def test_export_replaces_a_table_but_none_of_the_users_work(project, monkeypatch, capsys):
    monkeypatch.chdir(project.folder)
    shutil.copy(DATA / "released/format_1_sweep.nc", "result.nc")
    shutil.copy("result.nc", "renamed.csv")
    for name in ("cases.csv", "table.csv"):
        project.write(name, "x\n1\n")
    Path("link.csv").symlink_to("cases.csv")
    project.configure(sweeps={"a": {"model": "toy.py", "cases": "cases.csv"}})
    for name in ("config.yaml", "toy.py", "renamed.csv", "cases.csv", "link.csv"):
        before = Path(name).read_bytes()
        assert main(["export", "result.nc", name]) == 1
        assert "and is kept" in capsys.readouterr().err
        assert Path(name).read_bytes() == before
    assert main(["export", "result.nc", "table.csv"]) == 0
    assert "funding" in Path("table.csv").read_text()
