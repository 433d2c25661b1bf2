"""One job of the workflow: `python -m creditsweep.pipeline STEP OUTPUT THREADS`."""

import sys

from creditsweep.pipeline import jobs, standby

if __name__ == "__main__":
    jobs.prepare_process()
    if sys.argv[1:] == ["standby"]:
        sys.argv[1:] = standby.serve()
        jobs.prepare_process()  # in the environment of the job
    step, output, threads = sys.argv[1:]
    jobs.run_job(step, output, int(threads))
