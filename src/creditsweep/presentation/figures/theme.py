"""One look for every figure, and saving it."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import seaborn as sns
from matplotlib.figure import Figure

from creditsweep.base.atomic import replacing
from creditsweep.modelling.drawing import PALETTE

# Without a date, a figure that is drawn again is the same file.
_METADATA: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


class Drawn(NamedTuple):
    """A figure and the caption that goes with it in a report."""

    figure: Figure
    caption: str


def theme() -> AbstractContextManager[None]:
    """The settings under which figures are drawn and saved."""
    return mpl.rc_context(
        {
            **sns.axes_style("whitegrid"),
            **sns.plotting_context("paper", font_scale=1.1),
            "axes.prop_cycle": mpl.rcsetup.cycler(color=PALETTE),
            "axes.formatter.useoffset": False,
            "axes.formatter.limits": (-4, 7),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "font.sans-serif": ["DejaVu Sans"],
            "grid.color": "0.92",
            "legend.frameon": False,
            "lines.linewidth": 1.8,
            "pdf.fonttype": 42,
            "svg.hashsalt": "creditsweep",
        }
    )


def save(figure: Figure, path: str | Path, dpi: int = 150) -> None:
    """Write a figure in the format of the path's suffix."""
    path = Path(path)
    kind = path.suffix.removeprefix(".")
    with replacing(path) as temporary:
        figure.savefig(temporary, format=kind, dpi=dpi, metadata=_METADATA.get(kind))
