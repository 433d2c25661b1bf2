"""The shipped profiles on a real one-node Slurm, which lives in its own network namespace."""

import os
import subprocess
import tempfile
from pathlib import Path
from shutil import which

import pytest

from project import ROOT, points, toy

SCRIPT = str(Path(__file__).with_name("local-slurm.sh"))
QUICKLY = ("--seconds-between-status-checks", 1)
FAILING_ONCE = """#!/bin/sh
if rm "{cue}" 2>/dev/null; then echo "Socket timed out on send/recv operation" >&2; exit 1; fi
exec {real} "$@"
"""


@pytest.fixture
def cluster(project, monkeypatch, profile):
    accounting = "1" if profile == "slurm" else ""
    required = os.environ.get("CREDITSWEEP_REQUIRE_SLURM")
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:  # short, since it holds sockets
        os.chmod(folder, 0o755)
        monkeypatch.setenv("LOCAL_SLURM_DIR", f"{folder}/slurm")
        monkeypatch.setenv("LOCAL_SLURM_CPUS", "2")
        monkeypatch.setenv("LOCAL_SLURM_ACCOUNTING", accounting)
        started = subprocess.run([SCRIPT, "start"], capture_output=True, text=True)
        if started.returncode:
            give_up = pytest.fail if required else pytest.skip
            give_up(f"no Slurm for this profile (see docs/clusters.md): {started.stderr.strip()}")
        project.prefix = (SCRIPT, "run")
        try:
            yield project
        finally:
            project.kill()
            subprocess.run([SCRIPT, "stop"], check=True, capture_output=True)


@pytest.mark.parametrize("profile", ["slurm", "slurm-no-accounting", "generic"])
def test_a_failed_query_a_cancelled_job_and_an_edited_config(
    cluster, undisturbed, profile, monkeypatch
):
    cluster.write("bin/squeue", FAILING_ONCE.format(cue=cluster / "fail", real=which("squeue")))
    (cluster / "bin/squeue").chmod(0o755)
    monkeypatch.setenv("PATH", str(cluster / "bin"), prepend=os.pathsep)
    options = () if profile == "generic" else ("--slurm-init-seconds-before-status-checks", 1)
    cluster.configure(sweeps={"a": toy(shard_size=4)})
    (cluster / "hold").write_text("3")
    profile = ROOT / "profiles" / profile
    cluster.start(
        "datasets", "--profile", profile, *QUICKLY, *options, "--configfile", "config.yaml"
    )
    cluster.wait_for((cluster / "held").exists)
    job = (cluster / "held").read_text().split()[0]
    (cluster / "fail").touch()
    cluster.wait_for(lambda: not (cluster / "fail").exists())
    # The retry and the collection are submitted after this, and must not notice.
    (cluster / "config.yaml").write_text("sweeps: {a: {model: [")
    cluster.command("scancel", job)
    cluster.wait_for(lambda: job not in cluster.command("squeue", "-h", "-o", "%i").split())
    (cluster / "hold").unlink()
    cluster.finish()

    assert cluster.read("a") == undisturbed
    assert [point for point in cluster.solved() if point[0] < 3] == points(1, 2)
    listing = cluster.command("squeue", "-h", "--states=all", "-o", "%i %T %m %l")
    jobs = {number: rest for number, *rest in map(str.split, listing.splitlines())}
    assert jobs[job] == ["CANCELLED", "701M", "6:00"]
    assert ["COMPLETED", "1402M", "12:00"] in jobs.values()
