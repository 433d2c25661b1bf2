"""Fingerprints of source code, which key both stored results and compiled kernels."""

import ast
import hashlib
import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(rb"^[ \t]*((?:from [\w.]+ )?import (?:\([^)]*\)|.*))", re.MULTILINE)


def digest(*parts: object) -> str:
    """A short hash of data that JSON can hold."""
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]


def cache_folder() -> Path:
    """Where compiled kernels are kept."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("creditsweep"))


@cache
def module_file(module: str) -> Path | None:
    """The file of one of this package's modules, found without importing it."""
    top, *parts = module.split(".")
    return _find(PACKAGE, parts) if top == PACKAGE.name else None


def source_hash(*files: Path) -> str:
    """A hash of the content of the `sources` of these files."""
    # Line endings and the place of installation do not change what the code computes.
    contents = (file.read_bytes().replace(b"\r\n", b"\n") for file in sources(*files))
    return digest(sorted(hashlib.sha256(content).hexdigest() for content in contents))


def sources(*files: Path) -> set[Path]:
    """These files and all that they import, directly or not.

    Imports are followed within this package and, for a file outside it, within its folder.
    """
    seen: set[Path] = set()
    pending = [file.resolve() for file in files]
    while pending:
        file = pending.pop()
        if file not in seen:
            seen.add(file)
            pending += _imports(file, file.read_bytes())
    return seen


def _find(folder: Path, parts: list[str]) -> Path | None:
    path = folder.joinpath(*parts)
    candidates = (path.with_name(path.name + ".py"), path / "__init__.py") if parts else ()
    return next((file for file in candidates if file.is_file()), None)


@cache
def _imports(file: Path, content: bytes) -> list[Path]:
    found: list[Path | None] = []
    for node in _statements(content) if file.suffix == ".py" else ():
        if isinstance(node, ast.Import):
            found += [_resolve(file, alias.name, 0) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = node.module or ""
            for alias in node.names:
                submodule = _resolve(file, f"{module}.{alias.name}".strip("."), node.level)
                found.append(submodule or _resolve(file, module, node.level))
    return [path for path in found if path]


def _statements(content: bytes) -> Iterator[ast.stmt]:
    """A file's imports. Parsing only those is many times faster than parsing it all."""
    for statement in _IMPORT.findall(content):
        with suppress(SyntaxError):  # prose that starts like an import
            yield from ast.parse(statement).body


def _resolve(importer: Path, module: str, level: int) -> Path | None:
    parts = module.split(".") if module else []
    if level:
        return _find(importer.parents[level - 1], parts or ["__init__"])
    if importer.is_relative_to(PACKAGE):
        return module_file(module)
    return module_file(module) or _find(importer.parent, parts)
