"""Keeping a file that the user names for a table or a page from replacing their own work."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from creditsweep.base.atomic import read_json, write_json
from creditsweep.base.errors import ConfigError
from creditsweep.base.source import digest
from creditsweep.inputs.yaml_reader import read_yaml
from creditsweep.pipeline.run import RECEIPTS, Run

_CONFIGS = (".yaml", ".yml", ".json")
_KINDS = {**dict.fromkeys(_CONFIGS, "a config"), ".py": "a model", ".mod": "a model"}
_KINDS |= dict.fromkeys((".smk", "snakefile"), "a workflow")
_NETCDF = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")


def remember_inputs(run: Run) -> None:
    """Note the files that a run reads."""
    inputs = [os.path.relpath(file) for file in run.inputs]
    origins = sorted({result.origin for result in run.results.values()})
    write_json(Path(RECEIPTS, "inputs", digest(origins)), inputs)


def refuse_to_replace(file: Path, result: Path) -> None:
    """Stop if a file is a config, a model, a result, or something that a config reads."""
    if not file.is_file():
        return
    with file.open("rb") as opened:
        kind = "a result" if opened.read(4) in _NETCDF else None
    for path in (file, file.resolve()):
        kind = kind or _KINDS.get((path.suffix or path.name).lower())
    projects = {Path.cwd(), result.absolute().parent.parent, *file.absolute().parents[:2]}
    if not kind and any(_same(file, used) for folder in projects for used in _inputs(folder)):
        kind = "read by a config"
    if kind:
        raise ConfigError(f"'{file}' is {kind}, and is kept. Name another file.")


def _inputs(project: Path) -> Iterator[Path]:
    """What a folder's runs have read, and whatever its configs and models name, run or not."""
    for note in (project / RECEIPTS / "inputs").glob("*"):
        yield from (project / name for name in read_json(note) or ())
    for config in (*project.glob("*"), *project.glob("config/*")):
        with suppress(ConfigError, OSError):
            if config.suffix.lower() in _CONFIGS:
                for named in (_path(config, text) for text in _texts(read_yaml(config).content)):
                    yield named
                    if named.suffix in (".py", ".mod"):
                        quoted = re.findall(r"""["']([^"'\n]+)["']""", named.read_text("latin-1"))
                        yield from (_path(named, text) for text in quoted)


def _path(beside: Path, text: str) -> Path:
    return beside.parent / os.path.expanduser(text.replace("\\", "/"))


def _texts(content: Any) -> Iterator[str]:
    if isinstance(content, str):
        yield content
    elif content:
        for item in content.values() if isinstance(content, dict) else content:
            yield from _texts(item)


def _same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except (OSError, ValueError):
        return False
