"""One job of the workflow: `python -m creditsweep.pipeline STEP OUTPUT THREADS`."""

import gc
import os
import sys

from creditsweep.base.errors import ConfigError
from creditsweep.pipeline import presenting, solving

if __name__ == "__main__":
    # dask's threads are the only layer of parallelism.
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # Each file has one writer, and many network file systems have no locks.
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
    os.environ["MPLBACKEND"] = "agg"
    gc.set_threshold(100_000)  # importing the libraries takes a fifth less time
    step, output, threads = sys.argv[1:]
    try:
        (getattr(solving, step, None) or getattr(presenting, step))(output, int(threads))
    except ConfigError as error:
        sys.exit(f"creditsweep: {error}")
    except (OSError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and "NetCDF" not in str(error):
            raise
        sys.exit(
            f"creditsweep: could not write '{output}': {error}. Check the disk's free space and "
            "permissions, then run again. Finished shards and earlier results are kept."
        )
    gc.freeze()  # and a last collection of all their objects would serve nothing
