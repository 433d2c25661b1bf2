"""The modules that a user's functions will import when they are called.

Loading a file does not show these, so they are found from its import statements, by Python's own
finders and without running anything. The rest, such as a module whose name is computed, are seen
while the model solves, and remembered.
"""

import ast
import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

from creditsweep.base.atomic import write_text
from creditsweep.base.source import digest, module_file
from creditsweep.own.observing import Observation, content, state, unobserved

_WORK, _RECEIPTS = "results/.work", "results/.receipts"  # a run's shards, and its results' records


def follow(seen: Observation) -> set[Path]:
    """Add those modules to `seen`, and return the files of this package that its code names."""
    ours: set[Path] = set()
    done: set[Path] = set()
    loaded = set(seen.read)
    with unobserved():
        while pending := {file for file in seen.files if file.suffix == ".py"} - done:
            for file in pending:
                for name, level, later in _imports(file):
                    if not level and (found := module_file(name)):
                        ours.add(found)
                    elif later or file not in loaded:
                        start = [str(file.parents[level - 1])] if level else None
                        for module in _files(name, start, seen):
                            seen.add(module)
            done |= pending
    return ours


def _imports(file: Path) -> Iterator[tuple[str, int, bool]]:
    """Each name that may be a module, its leading dots, and whether a function imports it."""
    try:
        pending: list[tuple[ast.AST, bool]] = [(ast.parse(file.read_bytes()), False)]
    except (OSError, SyntaxError, ValueError):
        return
    while pending:
        node, later = pending.pop()
        match node:
            case ast.Import(names):
                yield from ((alias.name, 0, later) for alias in names)
            case ast.ImportFrom(module, names, level) if level <= len(file.parents):
                full = [module or "", *(f"{module or ''}.{alias.name}" for alias in names)]
                yield from ((name.strip("."), level, later) for name in full if name)
            case ast.Call(
                ast.Name("import_module" | "__import__") | ast.Attribute(_, "import_module"),
                [ast.Constant(str(name)), *_],
            ):
                yield name, 0, later
        later |= isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda)
        pending += [(child, later) for child in ast.iter_child_nodes(node)]


def _files(name: str, folders: list[str] | None, seen: Observation) -> Iterator[Path]:
    """The user's files that importing a dotted name would run."""
    for part in name.split("."):
        spec = _find(part, folders)
        if not spec or (spec.origin and not seen.is_own(spec.origin)):
            return
        if spec.origin:
            yield Path(spec.origin)
        if not (folders := list(spec.submodule_search_locations or ())):
            return


def _find(name: str, folders: list[str] | None) -> ModuleSpec | None:
    for finder in [PathFinder] if folders else sys.meta_path:
        with suppress(ImportError, AttributeError, ValueError):
            if spec := finder.find_spec(name, folders):
                # A namespace package would look for its folders again, along the whole path.
                found = spec.submodule_search_locations
                spec.submodule_search_locations = getattr(found, "_path", found)
                return spec
    return None


def remember(model: Path, version: str, start: Path, files: Iterable[Path]) -> None:
    """Note what the files hold that one version of a model was seen to import while it solved."""
    for file in files:
        place, in_workflow = os.path.relpath(file, model.parent), (start / _WORK).is_dir()
        for folder, name in _notes(model, version, start)[: None if in_workflow else 1]:
            with suppress(OSError):
                if not (note := folder / f"{name}-{digest(place)}.json").exists():
                    write_text(note, json.dumps([place, content(file, state(file))]))


def recall(model: Path, version: str, start: Path) -> dict[Path, bool]:
    """Those files, and whether each has been edited since it was first seen."""
    found: dict[Path, bool] = {}
    for folder, name in _notes(model, version, start):
        for note in folder.glob(f"{name}-*.json"):
            with suppress(OSError, ValueError):
                place, then = json.loads(note.read_text())
                file = Path(os.path.normpath(model.parent / place))
                found[file] = found.get(file) or content(file, state(file)) != then
    return dict(sorted(found.items()))


def _notes(model: Path, version: str, start: Path) -> list[tuple[Path, str]]:
    """Where notes lie: by the model, and with a run's points, so that none outlives them."""
    name = digest(version, os.path.relpath(model, start))
    with_points = [(start / folder / "imports", name) for folder in (_WORK, _RECEIPTS)]
    return [(model.parent / "__pycache__", f"creditsweep-{version}"), *with_points]
