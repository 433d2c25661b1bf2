"""Where a run's config comes from: files, each laid over the one before, and then settings."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from creditsweep.base.errors import ConfigError, Key, quoted
from creditsweep.inputs.yaml_reader import Document, parse_yaml, read_yaml

Setting = str | Mapping[str, Any]  # `key=value`, or keys and values from Python
USUAL = ("config.yaml", "config.yml", "config/config.yaml", "config/config.yml")
_MODELS = (".py", ".mod")
# The keys whose text is a path, if it has one of these endings.
_PATHS = {
    "model": _MODELS,
    "replicate": _MODELS,
    "paper_figures": _MODELS,
    "cases": ("",),
    "borrowers": ("",),
    "start_from": (".nc",),
}


class Source:
    """A config's content. Each relative path starts beside the file that gives it."""

    def __init__(self, paths: Sequence[Path], settings: Sequence[Setting] = ()) -> None:
        self.paths = [path.absolute() for path in paths]
        self._documents = [*map(read_yaml, paths), *map(_document, settings)]
        folders = [path.parent for path in self.paths] + [Path.cwd()] * len(settings)
        self.folder = folders[0]
        self.content: Any = {}
        for document, folder in zip(self._documents, folders, strict=True):
            if not isinstance(content := document.content, Mapping):
                problem = "expected keys such as 'sweeps:'. `creditsweep init` writes an example."
                raise ConfigError(problem, place=document.source)
            own = content if folder == self.folder else _anchored(content, folder)
            self.content = _laid_over(self.content, own)

    def origin(self, *key: str) -> str:
        """The files that have a key, as seen from here. Nothing, if only a setting has it."""
        files = zip(self.paths, self._documents, strict=False)
        return " with ".join(os.path.relpath(path) for path, own in files if key in own.lines)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give any `ConfigError` raised inside the file and the line of its key."""
        try:
            yield
        except ConfigError as error:
            error.place = error.place or self._place(error.key)
            raise

    def _place(self, key: Key) -> str:
        def depth(document: Document) -> int:
            content, steps = document.content, 0
            while steps < len(key) and isinstance(content, Mapping) and key[steps] in content:
                content, steps = content[key[steps]], steps + 1
            return steps

        document = max(reversed(self._documents), key=depth)
        is_file = any(document is file for file in self._documents[: len(self.paths)])
        return document.place(key) if is_file else document.source


def usual_config(*folders: Path) -> Path | None:
    """The config of the first of these folders that has one in a usual place."""
    return next((f / name for f in folders for name in USUAL if (f / name).is_file()), None)


def stand_alone(settings: Sequence[Setting]) -> bool:
    """Whether settings are a config of their own, and not just changes to one."""
    return bool(settings) and is_ours(Source([], settings).content)


def is_ours(content: Any) -> bool:
    """Whether a config names a model to solve."""
    if not isinstance(content, Mapping):
        return False
    sections = (section for section in content.values() if isinstance(section, Mapping))
    entries = [entry for section in sections for entry in section.values()]
    whole = any(isinstance(x, Mapping) and ("model" in x or "models" in x) for x in entries)
    return whole or bool(content.get("replicate") or content.get("paper_figures"))


def _document(setting: Setting) -> Document:
    if isinstance(setting, Mapping):
        return Document("config", _plain(setting))
    key, equals, value = setting.partition("=")
    if not equals:
        raise ConfigError(f"expected KEY=VALUE, but found {quoted(setting)}.", place="--config")
    *outer, last = key.strip().split(".")
    document = parse_yaml(f"{last}: {value}", "--config")
    for name in reversed(outer):
        document.content = {name: document.content}
    return document


def _plain(value: Any) -> Any:
    """Python's objects as data that JSON can hold."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _anchored(value: Any, folder: Path, key: Key = ()) -> Any:
    """Content with its paths made absolute."""
    if isinstance(value, Mapping):
        return {name: _anchored(item, folder, (*key, name)) for name, item in value.items()}
    if isinstance(value, list) and len(key) == 1:
        return [_anchored(item, folder, key) for item in value]
    of_an_entry = len(key) in (1, 3) or (len(key) == 5 and key[2] == "models")
    if of_an_entry and isinstance(value, str) and value.endswith(_PATHS.get(str(key[-1]), ())):
        return str(folder / Path(value.replace("\\", "/")).expanduser())
    return value


def _laid_over(under: Any, over: Any) -> Any:
    """Mappings are merged, anything else is replaced, and nothing removes what was there."""
    if not (isinstance(under, Mapping) and isinstance(over, Mapping)):
        return over
    merged = {**under, **{key: _laid_over(under.get(key), value) for key, value in over.items()}}
    return {k: value for k, value in merged.items() if value is not None or k not in under}
