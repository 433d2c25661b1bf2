"""What the Snakefile calls at the start and the end of a run."""

import os
import sys
import threading
from pathlib import Path
from typing import Any

from creditsweep.base.errors import ConfigError
from creditsweep.models import NAMES
from creditsweep.pipeline.run import VARIABLE, Run
from creditsweep.pipeline.summary import summary

CONFIG_VARIABLE = (
    "CREDITSWEEP_CONFIG"  # how `creditsweep run` names a file that Snakemake may choke on
)


def open_run(workflow: Any) -> Run:
    """The checked config in the main process, and its frozen copy in a cluster job."""
    try:
        return _plan(workflow) if workflow.is_main_process else Run.frozen()
    except ConfigError as error:
        sys.exit(f"creditsweep: {error}")


def _plan(workflow: Any) -> Run:
    from creditsweep.pipeline.config import Source
    from creditsweep.pipeline.planning import plan_run

    settings = workflow.config_settings
    here, shipped = Path("config.yaml"), Path(str(workflow.basedir)) / "config.yaml"
    default = os.environ.get(CONFIG_VARIABLE) or (here if here.exists() else shipped)
    source = Source(settings.configfiles or [Path(default)], settings.config_args or ())
    # Hashing every model takes a while, so the default scorecard is planned only on demand.
    wanted = any("replicat" in argument or "--report" in argument for argument in sys.argv[1:])
    run = plan_run(source, NAMES if wanted else ())
    # Snakemake would hand these to every cluster job, which fails if one is half edited by then.
    settings.configfiles, settings.config_args = [], []
    os.environ[VARIABLE] = run.path
    for note in run.notes:
        print(f"Note: {note}", file=sys.stderr)
    return run


def finish(run: Run) -> None:
    """Print the summary of a run that succeeded."""
    print(summary(run), file=sys.stderr)
    # Snakemake's scheduler leaves timers running, which would hold up the exit for a second.
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()
