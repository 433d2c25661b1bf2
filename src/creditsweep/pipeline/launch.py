"""What the Snakefile calls to get its run, however Snakemake was started."""

import inspect
import os
from collections.abc import Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any

from creditsweep.base.errors import ConfigError
from creditsweep.pipeline import standby
from creditsweep.pipeline.run import VARIABLE, Run
from creditsweep.pipeline.session import Session, plainly

if TYPE_CHECKING:
    from creditsweep.pipeline.sources import Setting, Source

# The files and settings of `creditsweep run`, which spares Snakemake from reading them first.
GIVEN: "ContextVar[tuple[list[Path], list[Setting]]]" = ContextVar("GIVEN")


def open_run(workflow: Any, config: dict[str, Any]) -> Run:
    """The checked config in the main process, and its frozen copy in a cluster job."""
    with plainly():
        if not workflow.is_main_process:
            return Run.frozen()
        is_guest = not workflow.modifier.is_main_snakefile()
        if is_guest and workflow.modifier.modify_path("results/", "output") != "results/":
            raise ConfigError("as a module, it writes to results/. Remove the module's prefix.")
        # A module's Snakefile is read again for each `use rule`.
        name, session = workflow.modifier.namespace, getattr(workflow, "creditsweep", None)
        if session is None:
            if (workflow.resource_settings.cores or 1) > 1 and not workflow.output_settings.dryrun:
                standby.get_ready()
            from creditsweep.pipeline.planning import plan_run

            run = plan_run(_guest_source(config) if is_guest else _source(workflow))
            os.environ[VARIABLE] = run.path
            session = workflow.creditsweep = Session(workflow, config, run, is_guest)
            session.name = name
        elif session.name != name:
            raise ConfigError("a workflow can have it as one module only. Join the two configs.")
        return session.run


def _guest_source(config: Mapping[str, Any]) -> "Source":
    from creditsweep.pipeline.sources import Source, usual_config

    if own := {key: value for key, value in config.items() if key != "pathvars"}:
        return Source([], [own])
    if not (found := usual_config(Path())):
        raise ConfigError("the module has no config. Give it one with `config:`.")
    return Source([found])


def _source(workflow: Any) -> "Source":
    """The user's config. The shipped one runs only where they have none."""
    from snakemake.common import dict_to_key_value_args

    from creditsweep.inputs.yaml_reader import read_yaml
    from creditsweep.pipeline.sources import Source, is_ours, stand_alone, usual_config

    given = workflow.config_settings
    made = dict_to_key_value_args(given.config, repr_obj=True)
    from_python = bool(given.config) and list(given.config_args) == made
    asked = (given.configfiles, [given.config] if from_python else list(given.config_args or ()))
    files, settings = GIVEN.get(asked)
    # A Snakefile that includes ours may have named the config with `configfile:`.
    if named := [Path(file) for file in workflow.configfiles if file not in given.configfiles]:
        files = [*(file for file in named if is_ours(read_yaml(file).content)), *files]
    if files:
        return Source(files, settings)
    folders = [Path(), *_first_folder()]
    shipped, found = Path(str(workflow.basedir), "config.yaml"), usual_config(*folders)
    is_theirs = found is not None and not found.samefile(shipped)
    in_the_clone = os.path.samefile(os.curdir, shipped.parent) and not from_python
    if not (is_theirs or in_the_clone) and stand_alone(settings):
        return Source([], settings)
    if not found:
        patterns = ("*.yaml", "*.yml", "config/*.yaml", "config/*.yml")
        for other in (path for folder in folders for p in patterns for path in folder.glob(p)):
            raise ConfigError(f"there is no config.yaml here. To run {other}, add --configfile.")
    return Source([found or shipped], settings)


def _first_folder() -> list[Path]:
    """Where Snakemake was started, if it has left for a `--directory`. Only its caller knows."""
    frame = inspect.currentframe()
    while frame := frame.f_back if frame else None:
        handler = getattr(frame.f_locals.get("self"), "_workdir_handler", None)
        if folder := getattr(handler, "olddir", None):
            return [folder]
    return []
