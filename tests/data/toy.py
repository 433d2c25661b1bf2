"""A model for testing the pipeline. In a job it logs its points, and files beside it cause faults.

`hold` names an x at which to wait, `hold_collect` stops a collection halfway, and `full` names a
step in which no file may grow.
"""

import os
import resource
import sys
import time
from pathlib import Path

from toy_shared import scale

import creditsweep as cs
from creditsweep.own.observing import unobserved
from creditsweep.storage.arrays import Arrays

HERE = Path(__file__).parent
STEP = sys.argv[1] if sys.argv[0].endswith("pipeline/__main__.py") else None


def cue(name):
    with unobserved():
        return (HERE / name).read_text() if (HERE / name).exists() else None


def wait_while(name):
    variables = ("SLURM_JOB_ID", "HDF5_USE_FILE_LOCKING", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS")
    (HERE / "holding").write_text(" ".join(os.environ.get(name, "-") for name in variables))
    (HERE / "holding").replace(HERE / "held")
    while cue(name) is not None:
        time.sleep(0.05)


def put_until_held(arrays, name, block, values, put=Arrays.put):
    if block.start:
        wait_while("hold_collect")
    put(arrays, name, block, values)


if STEP == "collect" and cue("hold_collect") is not None:
    Arrays.put = put_until_held
if STEP and cue("full") == STEP:
    resource.setrlimit(resource.RLIMIT_FSIZE, (180, 180))


def solve(x, y, count, flip):
    if STEP in ("solve", "collect", "calibrate") and cue("full") != STEP:
        if cue("hold") == f"{x:g}":
            wait_while("hold")
        with (HERE / "calls.log").open("a") as log:
            log.write(f"{x} {y}\n")
    if STEP:
        print(".", end="", flush=True)  # a line left open must not hide our messages
    if x < 0:
        raise cs.Unsolved("negative")
    return {"product": scale() * x * y * count * (-1 if flip else 1), "pair": [x, 1 / y]}


PAPER = "Nobody (2000)"


def replicate(sweep):
    product = float(sweep(fixed={"x": 3}).product)
    yield cs.Number("Table 1", "=product", "6.0", product, "baseline")
    yield cs.Claim("Section 2", "<b>it is negative</b>", product < 0, f"{product}", "baseline")


MODEL = cs.define_model(
    "toy",
    solve,
    parameters=[
        cs.Parameter("x", "x", 1.0, "first input"),
        cs.Parameter("y", "eta", 1.0, "second input", percent=True, at_least=0, at_most=1),
        cs.Parameter("count", "n", 1, "how many", type="integer", at_least=1),
        cs.Parameter("flip", "f", 0, "whether to flip the sign", type="switch"),
    ],
    dimensions=[cs.Dimension("side", "side", ["left", "right"])],
    outputs=[cs.Output("product", "the product"), cs.Output("pair", "a pair", ("side",))],
    failures=[cs.Status("negative", "x is below zero.")],
    published=__name__,
)
