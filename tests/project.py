"""A folder in which tests run the workflow as a user would."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import xarray as xr
import yaml

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
SNAKEMAKE = ("snakemake", "--snakefile", str(ROOT / "Snakefile"))


def toy(x=(1, 2, 3, 4), **keys):
    """An entry for the toy model: two points for each x, and with `shard_size=2` a shard too."""
    return {"model": "toy.py", "grid": {"x": list(x), "y": [0.1, 0.2]}, **keys}


class Project:
    def __init__(self, folder):
        self.folder = folder
        self.prefix = ()  # put before every command
        self._started = None
        folder.mkdir(parents=True)
        for name in ("toy.py", "toy_shared.py"):
            shutil.copy(DATA / name, folder)

    def __truediv__(self, path):
        return self.folder / path

    def configure(self, figures=False, **config):
        text = yaml.safe_dump({**config, "figures": figures}, sort_keys=False)
        (self / "config.yaml").write_text(text, encoding="utf-8")

    def command(self, *arguments, ok=True, **options):
        done = subprocess.run(
            [*self.prefix, *map(str, arguments)],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=400,
            **options,
        )
        assert (done.returncode == 0) == ok, done.stdout
        assert "Traceback" not in done.stdout, done.stdout
        return done.stdout

    def run(self, *arguments, cores=2, ok=True):
        return self.command(*SNAKEMAKE, *arguments, "--cores", cores, ok=ok)

    def solve(self, *arguments, **options):
        """A run that makes no pages, which is quicker."""
        return self.run("datasets", *arguments, **{"cores": 1, **options})

    def start(self, *arguments):
        with (self / "started.log").open("w") as log:
            self._started = subprocess.Popen(
                [*self.prefix, *SNAKEMAKE, *map(str, arguments)],
                cwd=self.folder,
                stdout=log,
                stderr=log,
                start_new_session=True,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )

    def wait_for(self, condition):
        deadline = time.monotonic() + 300
        while not condition():
            alive = self._started.poll() is None and time.monotonic() < deadline
            assert alive, (self / "started.log").read_text()
            time.sleep(0.05)

    def finish(self, ok=True):
        code, log = self._started.wait(240), (self / "started.log").read_text()
        self._started = None
        assert (code == 0) == ok, log
        return log

    def interrupt(self):
        """Ctrl-C, which a terminal sends to the whole group."""
        os.killpg(self._started.pid, signal.SIGINT)

    def kill(self):
        """kill -9 the run that `start` began, with its jobs."""
        if self._started:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self._started.pid, signal.SIGKILL)
            self._started.wait()
            self._started = None

    def solved(self):
        """The (x, y) that solve and collect jobs gave the toy model since the last call."""
        log = self / "calls.log"
        lines = log.read_text().splitlines() if log.exists() else []
        log.unlink(missing_ok=True)
        return sorted(tuple(map(float, line.split())) for line in lines)

    def rules(self):
        """The rules that finished in the last run, from Snakemake's own log."""
        log = max(self.folder.glob(".snakemake/log/*")).read_text()
        return set(re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", log)) - {"all"}

    def planned(self, *command, **options):
        """What a dry run prints, and the entries that it would write."""
        output = self.command(*command, "--dry-run", **options)
        return output, set(re.findall(r"^publish_(\w+) ", output, re.M))

    def write(self, path, text):
        (self / path).parent.mkdir(parents=True, exist_ok=True)
        (self / path).write_text(text if isinstance(text, str) else yaml.safe_dump(text))

    def load(self, name):
        return xr.load_dataset(self / f"results/{name}.nc")

    def read(self, name):
        return (self / f"results/{name}.nc").read_bytes()

    def shards(self):
        return sorted(self.folder.glob("results/.work/**/*.shard"))


def points(*xs):
    """The toy model's points at some values of x."""
    return [(x, y) for x in xs for y in (0.1, 0.2)]
