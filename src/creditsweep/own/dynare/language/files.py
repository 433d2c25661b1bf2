"""Every file that reading a model opens or looks for, so that a change to any is noticed."""

import codecs
import hashlib
import io
import os
import re
import stat
import struct
import time
import warnings
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from creditsweep.base.errors import ConfigError
from creditsweep.inputs.text import read_bytes
from creditsweep.own.dynare import limits

_SETTLED_SECONDS = 3  # after this long, a further edit shows in a file's dates on any system
_COMPRESSED = 15  # the type of such an element in a .mat file


class Files:
    """Reads files, and remembers them."""

    def __init__(self) -> None:
        self.hashes: dict[Path, str] = {}  # in the order of reading
        self._stamps: dict[Path, tuple[int, ...] | None] = {}
        self._fresh: set[Path] = set()

    def find(self, *candidates: Path) -> Path | None:
        """The first that is a file."""
        for path in candidates:
            if self._stamps.setdefault(path, _stamp(path)):
                return path
        return None

    def are_current(self) -> bool:
        """Whether all is still as it was found."""
        if any(_stamp(path) != stamp for path, stamp in self._stamps.items()):
            return False
        for path in list(self._fresh):
            settled = _is_settled(path)
            if _hash(read_bytes(path, limits.DATA_BYTES)) != self.hashes[path]:
                return False
            if settled:
                self._fresh.discard(path)
        return True

    def text(self, path: Path) -> str:
        """A model's text. Only comments and labels can hold what is not ASCII."""
        return _decoded(self._read(path, limits.FILE_BYTES))

    def data(self, path: Path) -> Any:
        """The matrix in a text file, or a dict of what a .mat file holds."""
        content = self._read(path, limits.DATA_BYTES)
        try:
            return _workspace(content) if b"\0" in content[:200] else _matrix(_decoded(content))
        except Exception as error:  # scipy raises every kind for a damaged file
            raise ConfigError(
                f"cannot load '{path}' ({str(error)[:100]}). Save it with `save -v7`, "
                "or as rows of numbers."
            ) from None

    def _read(self, path: Path, limit: int) -> bytes:
        if not self.find(path):
            raise ConfigError(f"cannot read '{path}': there is no such file. Check the path.")
        if not _is_settled(path):
            self._fresh.add(path)
        content = read_bytes(path, limit)
        self.hashes[path] = _hash(content)
        return content


def _stamp(path: Path) -> tuple[int, ...] | None:
    try:
        found = os.stat(path)
    except (OSError, ValueError):
        return None
    stamp = (found.st_mtime_ns, found.st_ctime_ns, found.st_size, found.st_ino)
    return stamp if stat.S_ISREG(found.st_mode) else None


def _is_settled(path: Path) -> bool:
    return time.time() - max((_stamp(path) or (0, 0))[:2]) / 1e9 > _SETTLED_SECONDS


def _hash(content: bytes) -> str:
    text = b"\0" not in content
    return hashlib.sha256(content.replace(b"\r\n", b"\n") if text else content).hexdigest()


def _decoded(content: bytes) -> str:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8")
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    return re.sub("\r\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a")


def _matrix(text: str) -> Any:
    if "# name:" in text:
        raise ValueError("it is in Octave's own format")
    lines = (re.split("[%#]", line)[0] for line in text.split("\n"))
    rows = [row for line in lines if (row := re.findall(r"[^\s,;]+", line))]
    if len({len(row) for row in rows}) != 1:
        raise ValueError("it is empty, or its rows differ in length")
    return np.array(rows, float)


def _workspace(content: bytes) -> Any:
    from scipy.io import loadmat

    _check_unpacked_size(content)
    with warnings.catch_warnings(action="ignore"):
        loaded = loadmat(io.BytesIO(content), struct_as_record=False)
    return {name: _plain(x) for name, x in loaded.items() if not name.startswith("__")}


def _check_unpacked_size(content: bytes) -> None:
    layout = {b"IM": "<II", b"MI": ">II"}.get(content[126:128])
    position, room = 128, limits.DATA_BYTES
    while layout and position + 8 <= len(content):
        kind, size = struct.unpack_from(layout, content, position)
        position += 8 + size
        if kind == _COMPRESSED:
            room -= len(zlib.decompressobj().decompress(content[position - size : position], room))
        if room <= 0:
            raise ValueError(f"it unpacks past the limit of {limits.DATA_BYTES // 10**6} MB")


def _plain(value: Any) -> Any:
    """A matrix of real numbers or a dict for a structure, and None for anything else."""
    if not isinstance(value, np.ndarray) or value.ndim != 2:
        return None
    if value.dtype.kind in "biuf":
        return value.astype(float)
    fields = getattr(value.item(), "_fieldnames", None) if value.size == 1 else None
    return fields and {name: _plain(getattr(value.item(), name)) for name in fields}
