"""Real Snakemake runs: what they leave, and what an edit reruns."""

import os
import shutil
import sys

import pandas as pd
import pytest
import xarray as xr

import creditsweep
from project import ROOT, SNAKEMAKE, Project, points, toy

SOLVING = ("plan", "solve", "collect")
LIQUIDITY = {
    "model": "liquidity_regulation",
    "grid": {
        "funding_floor": {"start": 0.01, "stop": 0.2, "num": 20},
        "fire_sale_slope": [-1, 0, 2.5],
    },
    "sample": {"n": 16, "ranges": {"cash_flow": [1.9, 2.5]}},
}
PASS_THROUGH = {
    "model": "pass_through",
    "grid": {"capacity_shock": [0.02, 0.05]},
    "cases": [{"case": "low", "funding_cost_shock": 0}, {"case": "é", "funding_cost_shock": 0.01}],
}


def test_cores_shards_and_python_give_the_same_bits(project, tmp_path):
    entries = {"liquidity": LIQUIDITY, "pass": PASS_THROUGH}
    other = Project(tmp_path / "other")
    project.configure(sweeps=entries)
    other.configure(sweeps={**entries, "liquidity": {**LIQUIDITY, "shard_size": 487}})
    output = project.solve(cores=1)
    other.solve(cores=2)
    assert len(other.shards()) == len(project.shards()) + 1
    for name, entry in entries.items():
        assert project.read(name) == other.read(name)
        for threads in (1, 2):
            xr.testing.assert_identical(
                project.load(name), creditsweep.sweep(**entry, threads=threads)
            )
    result = project.load("liquidity")
    assert (
        f"liquidity: {int((result.status == 0).sum())} ok, 320 fire_sale_slope_negative" in output
    )
    assert "results/liquidity.nc" in output
    assert result.sel(funding_floor=0.06, regime="market").funding.shape == (3, 16)
    assert result.status.dtype == "int8"
    assert all({"long_name", "units"} <= v.attrs.keys() for v in result.variables.values())
    result.to_netcdf(tmp_path / "again.nc")
    assert list(project.folder.glob("results/benchmarks/liquidity/*/solve.*.tsv"))
    assert "960 solved" in next(project.folder.glob("results/logs/liquidity/*/solve.*")).read_text()
    if shutil.which("ncdump"):
        assert "status:flag_meanings" in project.command("ncdump", "-h", "results/liquidity.nc")


def test_an_edit_reruns_what_it_touches_and_no_more(project):
    sweeps = {"a": toy([1, 2], figures={"draw": True, "dpi": 40}), "b": toy([5])}
    project.configure(sweeps=sweeps)
    project.run()
    assert project.solved() == points(1, 2, 5)

    for name in ("config.yaml", "toy.py", "toy_shared.py"):
        (project / name).touch()
    assert "Nothing to be done" in project.run()

    sweeps["a"]["figures"]["formats"] = "svg"
    sweeps["b"] = toy([6])
    project.configure(sweeps=sweeps)
    project.run()
    assert project.rules() == {"draw_a", *SOLVING, "publish_b", "draw_b", "write_index"}
    assert project.solved() == points(6)
    assert {path.suffix for path in project.folder.glob("results/figures/a/[a-z]*")} == {".svg"}

    project.configure(sweeps={"a": toy([1, 2]), "b": toy([5])})
    project.solve()
    assert project.rules() == {"collect", "publish_b", "datasets"}
    assert project.load("b").x == 5

    shutil.rmtree(project / "results/.work")
    assert "Nothing to be done" in project.solve()

    (project / "toy_shared.py").write_text("def scale():\n    return 4.0\n")
    project.solve()
    assert project.solved() == points(1, 2, 5)
    assert project.load("b")["product"].sel(x=5, y=0.1) == 2


def test_a_grown_sweep_solves_only_its_new_points(project, tmp_path):
    table = "case,x,y\nfirst,7,0.1\nsecond,8,0.2\n"
    (project / "cases.csv").write_text(table)
    cases = {"model": "toy.py", "cases": "cases.csv"}
    project.configure(sweeps={"grid": toy([1, 3], shard_size=3), "table": cases})
    project.solve()
    project.solved()

    fresh = Project(tmp_path / "fresh")
    grown = {"model": "toy.py", "grid": {"y": [0.2, 0.1], "x": [1, 2, 3, 4]}}
    for each in (project, fresh):
        (each / "cases.csv").write_text(table.replace("first", "new,9,0.1\nfirst"))
        each.configure(sweeps={"grid": grown, "table": cases})
        each.solve()
    assert project.solved() == [*points(2, 4), (9, 0.1)]
    assert [project.read(name) == fresh.read(name) for name in ("grid", "table")] == [True, True]

    assert "Would delete" in project.command("creditsweep", "clean", "--dry-run")
    assert len(project.shards()) == 5
    project.command("creditsweep", "clean")
    assert len(project.shards()) == 2
    (project / "results/grid.nc").unlink()
    project.folder = project.folder.rename(tmp_path / "moved")
    project.solve()
    assert project.rules() == {"collect", "publish_grid", "datasets"}
    assert project.read("grid") == fresh.read("grid")


def test_a_sweep_follows_its_calibration(project):
    for value in (0.6, 0.8):
        fit = {"free": {"y": [0.01, 1]}, "targets": {"output": "product", "value": value}}
        project.configure(
            calibrations={"fit": {"model": "toy.py", **fit, "evaluations": 0}},
            sweeps={"a": {"model": "toy.py", "start_from": "fit"}},
        )
        project.run("results/a.nc")
        assert float(project.load("a")["product"]) == pytest.approx(value)


def test_a_users_config_replaces_the_shipped_one_and_takes_settings(project):
    project.configure(sweeps={"funding_floor": toy([1])})
    (project / "config.yaml").rename(project / "mine.yaml")
    setting = "sweeps={funding_floor: {fixed: {count: 1e1, flip: yes}, grid: {y: [8%, 1e-3]}}}"
    project.run("--configfile", "mine.yaml", "--config", setting)
    assert [path.name for path in project.folder.glob("results/*.nc")] == ["funding_floor.nc"]
    assert project.load("funding_floor")["product"].values.tolist() == [[-1.6, -0.02]]

    output = project.run("--configfile", "mine.yaml", "--config", "shard_seconds=1:10:2", ok=False)
    assert "--config: shard_seconds: '1:10:2' is not a number" in output


def test_a_bad_config_is_refused_before_any_work(project):
    project.configure(sweeps={"good": toy(), "bad": toy(fixed={"cuont": 2})})
    output = project.run(ok=False)
    assert "config.yaml, line" in output
    assert "sweeps.bad.fixed.cuont: unknown parameter 'cuont'. Did you mean 'count'?" in output
    assert not (project / "results").exists()


def test_a_billion_points_are_planned_without_building_them(project):
    axis = {"start": 1, "stop": 4, "num": 1000}
    grid = dict.fromkeys(("fire_sale_slope", "fire_sale_elasticity", "liquidity_tail_index"), axis)
    project.configure(sweeps={"huge": {"model": "liquidity_regulation", "grid": grid}})
    measured = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    profiled = {**os.environ, "PYTHONPROFILEIMPORTTIME": "1"}
    output = project.command(sys.executable, "-c", measured, *SNAKEMAKE, "-n", env=profiled)
    assert "to 1000000000" in output
    assert int(output.split()[-1]) < 300_000  # kilobytes
    imported = {line.split("|")[-1].strip() for line in output.splitlines() if "|" in line}
    assert "pydantic" in imported
    assert not imported & {"matplotlib", "seaborn", "numba", "xarray", "scipy"}
    assert not (project / "results").exists()


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    """One run with every kind of entry, and with names that a shell or a page could misread."""
    project = Project(tmp_path_factory.mktemp("analysed") / "a b")
    member = {"model": "toy.py", "grid": {"x": [1, 2]}, "lending": "product"}
    project.configure(
        figures={"dpi": 40},
        replicate=["toy.py"],
        calibrations={
            "fit": {
                "model": "toy.py",
                "free": {"y": [0.01, 1]},
                "targets": {"output": "product", "value": 0.6},
                "evaluations": 40,
            }
        },
        sweeps={
            NAME: {"model": "toy.py", "start_from": "fit", "cases": [{"case": "=$_x$", "x": 2}]},
        },
        policies={
            "best": toy(maximise="product", instruments={"x": [0, 3]}, grid={"y": [0.1, 0.2]})
        },
        sensitivities={"drivers": {"model": "toy.py", "ranges": {"x": [-1, 3]}, "n": 16}},
        comparisons={"both": {"models": {"one": {**member, "fragility": "product"}}}},
    )
    return project, project.run()


NAME = "<i class=x>$(touch x) `y` 'é'; $a_b$"


@pytest.mark.xdist_group("analysed")
def test_every_kind_of_entry_runs(analysed):
    project, output = analysed
    assert not (project / "x").exists()
    assert float(project.load(NAME)["product"].sel(case="=$_x$")) == pytest.approx(1.2)
    assert project.load("best").x_bound.values.tolist() == [1, 1]
    assert project.load("both").one_lending.values.tolist() == [2, 4]
    assert "Warning: 12 of 48 points have no result" in output
    drawn = {path.parent.name for path in project.folder.glob("results/figures/*/*.png")}
    assert drawn == {"fit", NAME, "best", "drivers", "both"}
    scorecard = pd.read_csv(project / "results/replication/scorecard.csv")
    assert scorecard["verdict"].tolist() == ["match", "miss"]
    assert scorecard["item"][0] == "'=product"


@pytest.mark.xdist_group("analysed")
def test_the_report_has_captions_counts_and_the_scorecard(analysed):
    project, _ = analysed
    assert "(ERROR" not in project.run("--report", "report.html")
    page = (project / "report.html").read_text()
    for text in ("Each quantity in each case", "36 ok, 12 negative", "1 match, 1 miss"):
        assert text in page
    assert "<td>&lt;b&gt;it is negative" in page
    assert "<small>&lt;i class=x&gt;" in page


def test_the_example_of_a_users_model_runs(project):
    (project / "statistics.py").write_text("raise SystemExit('this is not the library')")
    project.command("creditsweep", "run", ROOT / "examples/own_model.yaml", "datasets")
    best = project.load("cheapest_safe_bank")
    assert best.default_probability.values == pytest.approx(0.001, rel=1e-3)
    assert (best.capital_requirement.diff("correlation") > 0).all()
