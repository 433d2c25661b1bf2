"""One job of the workflow: `python -m creditsweep.pipeline STEP OUTPUT THREADS`."""

import argparse

from creditsweep.pipeline import jobs

if __name__ == "__main__":
    parser = argparse.ArgumentParser("creditsweep.pipeline")
    parser.add_argument("step")
    parser.add_argument("output")
    parser.add_argument("threads", type=int)
    jobs.prepare_process()
    jobs.run_job(**vars(parser.parse_args()))
