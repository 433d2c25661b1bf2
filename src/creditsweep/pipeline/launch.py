"""What the Snakefile calls to learn what to do."""

import os
import sys
from pathlib import Path
from typing import Any

from creditsweep.errors import ConfigError
from creditsweep.pipeline.run import VARIABLE, Run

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
    run = plan_run(Source(settings.configfiles or [Path(default)], settings.config_args or ()))
    # Snakemake would hand these to every cluster job, which fails if one is half edited by then.
    settings.configfiles, settings.config_args = [], []
    os.environ[VARIABLE] = run.path
    for note in run.notes:
        print(f"Note: {note}", file=sys.stderr)
    return run
