"""No run leaves an old number among new ones."""

import os

import netCDF4
import pytest

from project import points, toy

SCALED = "import os\n\ndef scale():\n    return float(os.environ['TOY_SCALE'])\n"
FIT = {
    "model": "toy.py",
    "free": {"y": [0.001, 1]},
    "targets": {"output": "product", "value": 0.6},
    "evaluations": 20,
}


def test_an_edit_to_a_module_or_a_table_of_the_model_solves_every_point_again(project):
    project.write("toy_shared.py", "from lib.equations import scale")
    project.write("lib/equations.py", "from lib.constants import K\nscale = lambda: K * D\nD = 1")
    project.write("lib/constants.py", "K = float(open(__file__[:-2] + 'txt').read())")
    project.write("lib/constants.txt", "1")
    project.configure(sweeps={"a": toy([1, 2])})
    project.solve()
    project.write("lib/constants.txt", "100")
    project.configure(sweeps={"a": toy([1, 2, 3])})
    project.solve()
    assert project.load("a")["product"].sel(y=0.1).values == pytest.approx([10, 20, 30])


def test_a_forced_run_reuses_no_point_and_no_checkpoint(project, monkeypatch):
    """The scale comes from the environment, which is no part of a model's source."""

    def products(scale, *flags):
        monkeypatch.setenv("TOY_SCALE", str(scale))
        project.solve(*flags)
        return [project.load(name)["product"].values.ravel()[0] * 10 for name in "ab"]

    project.write("toy_shared.py", SCALED)
    project.configure(sweeps={"a": toy([1, 2]), "b": toy([1])}, calibrations={"fit": FIT})
    assert products(1) == [1, 1]
    assert products(100, "--forceall") == [100, 100]
    assert project.load("fit").estimate.item() == pytest.approx(0.006, rel=1e-4)
    assert products(20, "--forcerun", "results/a.nc") == [20, 100]

    project.write("results/notes.txt", "mine")
    project.solve("--delete-all-output")
    assert not list(project.folder.glob("results/*.nc"))
    assert products(30) == [30, 30]
    assert project.load("fit").estimate.item() == pytest.approx(0.02, rel=1e-4)
    assert (project / "results/notes.txt").exists()


def test_a_result_that_was_edited_or_cut_short_is_kept_and_rebuilt(project, undisturbed):
    project.configure(sweeps={"a": toy(), "b": toy()})
    project.solve()
    project.solved()
    dates = (project / "results/a.nc").stat()
    with netCDF4.Dataset(project / "results/a.nc", "a") as file:
        file["product"][0, 0] = 99
    os.utime(project / "results/a.nc", ns=(dates.st_atime_ns, dates.st_mtime_ns))
    os.truncate(project / "results/b.nc", 3000)
    assert "That copy is kept as results/kept/a.nc" in project.solve()
    assert project.read("a") == project.read("b") == undisturbed
    assert project.load("kept/a")["product"][0, 0] == 99
    assert len(project.read("kept/b")) == 3000
    assert project.solved() == []


def test_a_large_result_replaces_its_shards_and_still_grows_by_its_new_points(
    project, undisturbed, monkeypatch
):
    lowered = "import creditsweep.pipeline.run\ncreditsweep.pipeline.run.LARGE_BYTES = 1"
    project.write("site/sitecustomize.py", lowered)
    monkeypatch.setenv("PYTHONPATH", str(project / "site"), prepend=os.pathsep)
    project.configure(sweeps={"a": toy([1, 3], shard_size=2)})
    project.solve()
    assert (project.solved(), project.shards()) == (points(1, 3), [])
    project.configure(sweeps={"a": toy()})
    project.solve()
    assert (project.solved(), project.shards()) == (points(2, 4), [])
    assert project.read("a") == undisturbed
