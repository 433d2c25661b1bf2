"""The libraries that open files from compiled code, which Python's audit hook does not see."""

import functools
import os
import sys
from collections.abc import Callable
from typing import Any
from urllib.parse import unquote, urlsplit

READERS = {
    "netCDF4": ("Dataset",),
    "h5py": ("File",),
    "tables": ("open_file",),
    "pyarrow": ("memory_map", "OSFile"),
    "pyarrow.csv": ("read_csv",),
    "pyarrow.feather": ("read_feather", "read_table"),
    "pyarrow.parquet": ("read_table", "ParquetFile"),
    "polars": ("read_csv", "read_parquet", "read_excel", "scan_csv", "scan_parquet"),
    "pyreadstat": ("read_dta", "read_sav", "read_sas7bdat"),
    "python_calamine": ("load_workbook",),
}
_PATH_KEYWORDS = ("filename", "name", "source", "path", "input_file")


def database_files(name: object) -> list[str]:
    """The files behind what `sqlite3.connect` was given, which may be a URI."""
    if not isinstance(name, str | bytes | os.PathLike):
        return []
    file = os.fsdecode(name)
    file = unquote(urlsplit(file).path) if file.startswith("file:") else file
    log = f"{file}-wal"  # which holds the latest changes while a writer is connected
    return [file, log] if os.path.isfile(log) and os.path.getsize(log) else [file]


def announcing(reader: Any, used: Callable[..., None]) -> Any:
    """A function or class like `reader` that reports the file which it is given."""

    def read(*arguments: Any, **keywords: Any) -> Any:
        named = [keywords[key] for key in _PATH_KEYWORDS if key in keywords]
        file, mode = [*arguments, *named, None][0], [*arguments[1:], keywords.get("mode")][0]
        used(file, sys._getframe(1), "write" if str(mode) in ("w", "x", "wb") else "read")
        return reader(*arguments, **keywords)

    if not isinstance(reader, type):
        return functools.wraps(reader)(read)

    class Standing(type(reader)):  # type: ignore[misc]
        """Makes a class whose instances are those of `reader` itself."""

        def __call__(cls, *arguments: Any, **keywords: Any) -> Any:
            return (read if cls is stand_in else super().__call__)(*arguments, **keywords)

        def __instancecheck__(cls, item: Any) -> bool:
            return isinstance(item, reader) if cls is stand_in else super().__instancecheck__(item)

    stand_in = Standing(reader.__name__, (reader,), {})
    return stand_in
