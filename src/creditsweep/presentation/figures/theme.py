"""Saving a figure in the theme."""

from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from creditsweep.base.atomic import replacing
from creditsweep.modelling.canvas import Canvas, theme

__all__ = ["Drawn", "save", "theme"]

# The name marks a file as ours. Without a date, a figure that is drawn again is the same file.
_OPTIONS: dict[str, dict[str, Any]] = {
    "png": {"metadata": {"Software": "creditsweep"}, "pil_kwargs": {"compress_level": 3}},
    "pdf": {"metadata": {"Creator": "creditsweep", "CreationDate": None}},
    "svg": {"metadata": {"Creator": "creditsweep", "Date": None}},
}


class Drawn(NamedTuple):
    """A figure and the caption that goes with it in a report."""

    figure: Figure
    caption: str


def save(figure: Figure, path: str | Path, dpi: int = 150) -> None:
    """Write a finished figure in the format of the path's suffix."""
    path = Path(path)
    kind = path.suffix.removeprefix(".")
    if isinstance(figure, Canvas):
        figure.fix_layout(dpi)
    with replacing(path) as temporary:
        figure.savefig(temporary, format=kind, dpi=dpi, **_OPTIONS.get(kind, {}))
