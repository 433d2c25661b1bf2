"""The third-order solution and its simulation against Dynare's, one thread each.

Needs Octave with Dynare on its path, as Debian's `dynare` package installs it.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import loadmat, savemat

from benchmarks.harness import Measurement, cpu_seconds, with_strongest
from creditsweep.dsge.pruning import Simulation
from creditsweep.models.loan_maturity.declaration import MODEL
from creditsweep.models.loan_maturity.economy import point, solve_economy
from creditsweep.models.loan_maturity.variables import UNKNOWN

QUARTERS = 100_000
IN_PERCENT = ("spread", "chargeoff")  # in the .mod file

ONE_POINT = """
import re, time
from pathlib import Path
import creditsweep
from creditsweep.models.loan_maturity.declaration import MODEL

outputs = [output.name for output in MODEL.outputs]
creditsweep.solve("loan_maturity", outputs=outputs, simulation_length=1000)
start = time.process_time()
assert creditsweep.solve("loan_maturity", outputs=outputs, simulation_length=10**6).status == 0
peak = re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]
print(int(peak) * 1024 / 1e6, time.process_time() - start)
"""


def dynare(shocks):
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(Path(__file__).with_name("dynare"), folder, dirs_exist_ok=True)
        savemat(Path(folder, "shocks.mat"), {"shocks": shocks})
        command = ["octave", "--no-gui", "--quiet", "time_dynare.m"]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if not Path(folder, "result.mat").exists():
            raise RuntimeError(f"Dynare failed:\n{run.stdout}\n{run.stderr}")
        return loadmat(Path(folder, "result.mat"), squeeze_me=True)


def ours(c, shocks):
    solving, solution = cpu_seconds(lambda: solve_economy(c), repeats=500)
    simulating, path = cpu_seconds(lambda: Simulation(solution).advance(shocks), repeats=40)
    return solving, simulating, path


def against_dynare():
    shocks = np.random.default_rng(0).standard_normal((QUARTERS, 2))
    theirs = dynare(shocks)
    solving, simulating, path = ours(point(), shocks)
    # A constant requirement is no state for us. Under the rule it is one, as always in Dynare.
    rule = next(preset for preset in MODEL.presets if preset.name == "macroprudential")
    solving_rule, simulating_rule, _ = ours(point(**rule.values), shocks)
    symbols = list(theirs["symbols"])
    scale = [100 if symbol in IN_PERCENT else 1 for symbol in symbols]
    error = np.abs(path[:, [UNKNOWN[s] for s in symbols]] * scale - theirs["path"]).max()
    assert error < 1e-8, error
    yield Measurement(
        "speed-up of the steady state and third-order solution over Dynare's resol",
        theirs["solution"] / solving,
        f"{solving * 1e3:.2f} ms ({solving_rule * 1e3:.2f} under the capital rule) against "
        f"{theirs['solution'] * 1e3:.0f} ms; Dynare {theirs['version']} on {theirs['blas']}",
        at_least=100,
    )
    for name, target in (("pruned", 100), ("unpruned", 40)):
        yield Measurement(
            f"speed-up of {QUARTERS:,} pruned quarters over Dynare's {name} simulation",
            theirs[name] / simulating,
            f"{simulating * 1e3:.1f} ms ({simulating_rule * 1e3:.1f} under the capital rule) "
            f"against {theirs[name]:.2f} s for all variables"
            + (f"; largest difference {error:.1e}" if name == "pruned" else ""),
            at_least=target,
        )


def run():
    if shutil.which("octave"):
        yield from with_strongest("loan_maturity", against_dynare())
    else:
        print("Not compared with Dynare: install Debian's dynare and octave.")
    output = subprocess.check_output([sys.executable, "-c", ONE_POINT], text=True)
    megabytes, seconds = map(float, output.split())
    yield Measurement(
        "peak memory of a process that solves a million-quarter point, in MB",
        megabytes,
        f"every output, in {seconds:.1f} s",
        at_most=500,
    )
