"""Run the benchmarks named on the command line, or all: `python -m benchmarks [NAME...]`."""

import importlib
import os
import sys
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[variable] = "1"

every = sorted(
    file.stem.removeprefix("bench_") for file in Path(__file__).parent.glob("bench_*.py")
)
for name in sys.argv[1:] or every:
    print(f"\n== {name}", flush=True)
    for measurement in importlib.import_module(f"benchmarks.bench_{name}").run():
        print(measurement, flush=True)
