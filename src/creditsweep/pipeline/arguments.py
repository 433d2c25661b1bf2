"""`creditsweep run`: Snakemake in this process, with the flags that its own parser finds."""

import os
from collections import defaultdict
from pathlib import Path
from typing import Any

from snakemake import cli

from creditsweep.base.errors import ConfigError
from creditsweep.pipeline.launch import GIVEN
from creditsweep.pipeline.sources import Setting, stand_alone, usual_config


def run(arguments: list[str], snakefile: Path) -> bool:
    """Run the workflow, and return whether it succeeded."""
    uses, strays = _every_use(arguments)
    rest = arguments[::-1]
    for word in strays:
        rest.remove(word)
    parser, parsed = cli.parse_args(["--snakefile", str(snakefile), *rest[::-1]])
    if Path(parsed.snakefile) != snakefile:
        raise ConfigError("`creditsweep run` has its own Snakefile. For another, use `snakemake`.")

    # A flag that takes a list also takes the configs and the targets that follow it.
    named, words = [], [*parsed.targets, *strays]
    for first, *others in uses["configfile"]:
        named += [first, *(word for word in others if _is_config(word, True))]
        words += [word for word in others if word not in named]
    settings: list[Setting] = [] if uses["config"] else list(parsed.config or ())
    for values in uses["config"]:
        settings += [word for i, word in enumerate(values) if "=" in word or not i]
        words += [word for word in values if word not in settings]
    named += [word for word in words if _is_config(word, word == arguments[0])]
    parsed.targets = [word for word in words if word not in named]
    for flag in ("forcerun", "until"):
        listed = getattr(parsed, flag) or ()
        named += [word for word in listed if _is_config(word, False)]
        setattr(parsed, flag, {word for word in listed if word not in named})

    named.sort(key=lambda name: [word.endswith(name) for word in arguments].index(True))
    files = [*(() if uses["configfile"] else parsed.configfile or ()), *map(Path, named)]
    if not files:
        found = usual_config(*([Path(parsed.directory)] if parsed.directory else []), Path())
        if not (found or stand_alone(settings)):
            raise ConfigError("there is no config.yaml here. `creditsweep init` writes one.")
        files = [found] if found else []
    GIVEN.set(([file.absolute() if parsed.directory else file for file in files], settings))
    parsed.configfile, parsed.config = [], None
    if parsed.cores is None and parsed.jobs is None and parsed.executor in (None, "local"):
        parsed.cores = cli.available_cpu_count()
    try:
        return cli.args_to_api(parsed, parser)
    except Exception as error:
        cli.print_exception(error)
        return False


def _every_use(arguments: list[str]) -> tuple[dict[str, list[list[str]]], list[str]]:
    """Each use of `--config` and `--configfile`, and the words that come after the targets.

    Left to itself, Snakemake keeps only the last use of a flag, and refuses such words.
    """
    parser, uses = cli.get_argument_parser(), defaultdict(list)

    def collect(action: Any, parser: Any, parsed: Any, values: Any, flag: str = "") -> None:
        uses[action.dest].append(values)

    for action in parser._actions:
        if action.dest in ("config", "configfile"):
            action.__class__ = type("Collecting", (type(action),), {"__call__": collect})
            action.type = None
    others = parser.parse_known_args(arguments)[1]
    return uses, [] if any(word.startswith("-") for word in others) else others


def _is_config(word: str, expected: bool) -> bool:
    if word.lower().endswith((".yaml", ".yml", ".json")):
        return True
    return expected and os.path.isfile(word) and "results" not in Path(word).parts[:1]
