"""Tables that are in memory: lists of rows, and objects of pandas, xarray and numpy."""

import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

from creditsweep.base.errors import ConfigError, quoted
from creditsweep.inputs.headings import Heading, Vocabulary, is_corner
from creditsweep.inputs.scalars import from_array
from creditsweep.inputs.shapes import keyed
from creditsweep.inputs.sheets import Sheet

Found = tuple[Sheet, list[Heading]]


def read_rows(rows: Any, vocabulary: Vocabulary) -> Found:
    """A list with a mapping for each row."""
    kind = vocabulary.kind
    if not isinstance(rows, Sequence) or not rows:
        raise ConfigError(f"expected a file's path or a list of {kind}s, but found {quoted(rows)}.")
    rows = [keyed(row) for row in rows]
    for i, row in enumerate(rows):
        if not isinstance(row, Mapping):
            raise ConfigError(f"expected a {kind} such as {{name: value}}, not {quoted(row)}.", i)
    keys, sheet = dict.fromkeys(key for row in rows for key in row), Sheet("", word=kind)
    for i, row in enumerate(rows, 1):
        sheet.add(i, [from_array(row.get(key)) for key in keys])
    return sheet, [vocabulary.heading(str(key)) for key in keys]


def is_frame(source: object) -> bool:
    """Whether an object is one that `read_frame` takes."""
    is_records = getattr(getattr(source, "dtype", None), "names", None) is not None
    return is_records or any(hasattr(source, x) for x in ("iloc", "to_frame", "to_dataframe"))


def read_frame(source: Any, vocabulary: Vocabulary, name: str = "") -> Found:
    """A DataFrame or the like. Its index is data: parameters, or else labels."""
    frame = _upright(_as_frame(source, vocabulary), vocabulary)
    headings = [vocabulary.heading(str(column)) for column in frame.columns]
    columns = [_cells(frame.iloc[:, j]) for j in range(frame.shape[1])]
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        heading = vocabulary.heading(None if index.name is None else str(index.name))
        if heading.role == "unknown" and index.dtype.kind != "f":
            heading = heading if vocabulary.is_near(heading.name) else heading._replace(role="name")
        is_count = heading.role not in ("value", "unknown") and frame.index.nlevels == 1
        is_default = is_count and index.tolist() == [*range(len(index))]
        if not is_default and not (heading in headings and _cells(index) in columns):
            headings.insert(0, heading)
            columns.insert(0, _cells(index.to_series()))
    sheet = Sheet(name, word="row")
    for i, row in enumerate(zip(*columns, strict=True), 1):
        sheet.add(i, list(row))
    return sheet, headings


def read_stata(content: bytes, source: str) -> Any:
    """A Stata dataset as a DataFrame, with the long names and infinities of our exports."""
    import pandas as pd

    try:
        with pd.read_stata(io.BytesIO(content), iterator=True) as reader:
            labels, frame = reader.variable_labels(), reader.read()
    except Exception:  # pandas passes on whatever a damaged file makes its parser raise
        raise ConfigError(f"{source} is not a readable Stata file. Export it as CSV.") from None
    for name, label in labels.items():
        if "missing if infinite" in label:
            frame[name] = frame[name].fillna(math.inf)
    full = {name: label.partition(": ")[0] for name, label in labels.items() if ": " in label}
    return frame.rename(
        columns={name: x for name, x in full.items() if len(x) > 32 and " " not in x}
    )


def _as_frame(source: Any, vocabulary: Vocabulary) -> Any:
    import pandas as pd

    if hasattr(source, "data_vars") and "sweep" in source.attrs:  # a result: its points
        dims = source["status"].dims if "status" in source else ()
        source = source.drop_vars(list(source.data_vars))
        source = source.drop_dims([dim for dim in source.dims if dim not in dims])
        if source.dims:
            return source.to_dataframe().reset_index().assign(status=None, residual=None)
    if hasattr(source, "to_dataframe"):
        try:
            is_table = getattr(source, "ndim", 0) == 2
            source = source.to_pandas() if is_table else source.to_dataframe()
        except ValueError:
            raise ConfigError("this array is no table. Give it a parameter's name.") from None
    return source.to_frame() if hasattr(source, "to_frame") else pd.DataFrame(source)


def _upright(frame: Any, vocabulary: Vocabulary) -> Any:
    """Turn a frame that has a row for each parameter."""

    def has_names(labels: Any) -> bool:
        return any(vocabulary.heading(label).role == "value" for label in labels[:50])

    if frame.shape[1] and is_corner(frame.columns[0]) and has_names(frame.iloc[:, 0].tolist()):
        return frame.set_index(frame.columns[0]).T
    return frame.T if has_names(frame.index) and not has_names(frame.columns) else frame


def _is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip()


def _cells(column: Any) -> list[Any]:
    missing = column.isna().tolist()
    if str(column.dtype).lower() in ("float32", "float16"):  # the numbers that they print as
        cells = [
            x if empty else float(x) for x, empty in zip(column.astype(str), missing, strict=True)
        ]
    else:
        cells = column.tolist()
    return [
        None if empty or _is_blank(cell) else cell
        for cell, empty in zip(cells, missing, strict=True)
    ]
