"""Running one job of the workflow."""

import gc
import logging
import os
import sys
import traceback
from pathlib import Path
from typing import NoReturn

from creditsweep.base.errors import ConfigError
from creditsweep.pipeline import presenting, solving
from creditsweep.pipeline.progress import ERROR, WARNING
from creditsweep.pipeline.run import Run


def prepare_process() -> None:
    """Settings that must be made before the libraries are imported."""
    # dask's threads are the only layer of parallelism.
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # Each file has one writer, and many network file systems have no locks.
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
    os.environ["MPLBACKEND"] = "agg"
    gc.set_threshold(100_000)  # importing the libraries takes a fifth less time


def run_job(step: str, output: str, threads: int) -> None:
    """Call a step, and exit with a plain message if it cannot be done."""
    handler = logging.StreamHandler()
    # A model may have left a line open.
    handler.setFormatter(logging.Formatter(f"\n{WARNING}%(message)s"))
    logging.getLogger("creditsweep").addHandler(handler)
    logging.getLogger("creditsweep").propagate = False
    function = getattr(solving, step, None) or getattr(presenting, step)
    try:
        function(Run.frozen(), Path(output), threads)
    except ConfigError as error:
        _fail(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        from creditsweep.own.loading import own_line
        from creditsweep.own.observing import Observation

        if place := own_line(error, Observation(Path.cwd())):  # as in one of a user's figures
            traceback.print_exc()
            _fail(f"{place}: {type(error).__name__}: {error}")
        if not (isinstance(error, OSError) or "NetCDF" in str(error)):
            raise
        _fail(
            f"could not write '{output}': {error}. Check the disk's free space and "
            "permissions, then run again. Finished shards and earlier results are kept."
        )
    gc.freeze()  # a last collection of all the libraries' objects would serve nothing


def _fail(problem: str) -> NoReturn:
    sys.exit(f"\n{ERROR}{problem}")
