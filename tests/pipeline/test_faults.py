"""After each fault, the result is an undisturbed run's, and no finished shard is solved again."""

import shutil
import subprocess
import sys

import pytest

from project import points, toy

SWEEPS = {"a": toy(shard_size=2)}


@pytest.fixture
def project(project):
    project.configure(sweeps=SWEEPS)
    return project


def test_kill_during_solve_and_then_during_collect(project, undisturbed):
    (project / "hold").write_text("3")
    project.start("--cores", 2)
    project.wait_for(lambda: (project / "held").exists() and len(project.shards()) == 3)
    project.kill()
    assert (project / "held").read_text().split()[1:] == ["FALSE", "1", "1"]
    assert project.solved() == points(1, 2, 4)
    project.run("--unlock")

    (project / "hold").rename(project / "hold_collect")
    (project / "held").unlink()
    project.start("--cores", 2)
    project.wait_for((project / "held").exists)
    project.kill()
    assert project.solved() == points(3)
    assert not (project / "results/a.nc").exists()
    assert "run is under way" in project.command("creditsweep", "clean", ok=False)
    project.run("--unlock")

    (project / "hold_collect").unlink()
    project.solve()
    assert project.solved() == []
    assert project.read("a") == undisturbed
    assert list(project.folder.rglob("*.partial"))
    project.command("creditsweep", "clean")
    assert not list(project.folder.rglob("*.partial"))


def test_damaged_shards_are_solved_again(project, undisturbed):
    project.solve()
    project.solved()
    cut, _, flipped, zeroed = project.shards()
    cut.write_bytes(cut.read_bytes()[:20])
    flipped.write_bytes(b"\x01" + flipped.read_bytes()[1:])
    zeroed.write_bytes(bytes(zeroed.stat().st_size))
    assert "is damaged" in project.solve()
    assert project.solved() == points(1, 3, 4)
    assert project.read("a") == undisturbed


def test_failed_writes_keep_the_last_good_result(project, undisturbed):
    project.configure(sweeps={"a": toy([1, 2, 3])})
    project.solve()
    project.solved()
    before = project.read("a")
    project.configure(sweeps={"a": toy()})
    for step in ("solve", "collect"):
        (project / "full").write_text(step)
        assert "Check the disk's free space" in project.solve(ok=False)
        assert project.read("a") == before
        assert not list(project.folder.rglob("*.partial"))
    (project / "full").unlink()
    project.solve()
    assert project.solved() == points(4)
    assert project.read("a") == undisturbed


def test_a_rerun_without_metadata_while_the_old_result_is_open(project, undisturbed):
    project.configure(sweeps={"a": toy([1, 2])})
    project.solve()
    project.solved()
    reads = (
        "import netCDF4; file = netCDF4.Dataset('results/a.nc'); print(flush=True);"
        "input(); print(file['product'][:].sum().round(6))"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", reads], cwd=project.folder, **pipes) as reader:
        reader.stdout.readline()
        shutil.rmtree(project / ".snakemake")
        project.configure(sweeps=SWEEPS)
        project.run("results/a.nc")
        assert reader.communicate("\n")[0].strip() == "1.8"
    assert project.solved() == points(3, 4)
    assert project.read("a") == undisturbed


def test_a_model_edited_during_a_run_stops_it(project):
    (project / "hold").write_text("1")
    project.configure(sweeps={"a": toy([1])})
    project.start("--cores", 1)
    project.wait_for((project / "held").exists)
    (project / "toy_shared.py").write_text("def scale():\n    return 5.0\n")
    (project / "hold").unlink()
    assert "has changed since this run began" in project.finish(ok=False).splitlines()[-1]
    assert not (project / "results/a.nc").exists()


def test_one_interrupt_ends_a_run_whose_point_hangs(project, undisturbed):
    (project / "hold").write_text("4")
    project.start("datasets", "--cores", 2)
    project.wait_for(lambda: (project / "held").exists() and len(project.shards()) == 3)
    project.interrupt()
    output = project.finish(ok=False)
    assert "Traceback" not in output
    assert "Run it again" in output.splitlines()[-1]
    project.solved()
    (project / "hold").unlink()
    project.solve()
    assert project.solved() == points(4)
    assert project.read("a") == undisturbed


def test_only_an_entry_that_raises_at_every_point_fails_the_run(project):
    raising = {"model": "toy.py", "grid": {"x": [1, 2]}, "fixed": {"y": 0}}
    project.configure(sweeps={"raising": raising, "unsolved": toy([-1]), "a": toy([1])})
    output = project.solve(ok=False)
    assert "ZeroDivisionError" in output
    assert "raising: the model's function raised" in output.splitlines()[-1]
    assert "None of the 2 points has a result. Their status is negative: x is below zero" in output
    assert {path.stem for path in project.folder.glob("results/*.nc")} == {"a", "unsolved"}
