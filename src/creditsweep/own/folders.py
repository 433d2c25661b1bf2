"""What lies in a user's folders, apart from what changes there because of a run."""

import glob
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

_CACHES = {".snakemake", "__pycache__"}


def names(patterns: Iterable[str], home: Path, start: Path) -> set[Path]:
    """The paths that match, for a model in the folder `home` and a run in the folder `start`."""
    found = (Path(path) for pattern in patterns for path in glob.glob(pattern, recursive=True))
    return {path for path in found if not _incidental(path, home, start)}


def files_in(path: Path, start: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """A file, or those of a folder at any depth. Links are followed, but not in circles."""
    if not path.is_dir():
        yield path
    elif (real := path.resolve()) not in above:
        for name in os.listdir(path):
            if not (name.startswith(".") or name in _CACHES or _is_results(path / name, start)):
                yield from files_in(path / name, start, (*above, real))


def _incidental(path: Path, home: Path, start: Path) -> bool:
    inside = path.relative_to(home).parts if path.is_relative_to(home) else ()
    hidden = any(part.startswith(".") for part in inside) or not _CACHES.isdisjoint(path.parts)
    return hidden or any(_is_results(folder, start) for folder in (path, *path.parents))


def _is_results(path: Path, start: Path) -> bool:
    return path.name == "results" and path.parent.resolve() == start
