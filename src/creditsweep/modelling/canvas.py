"""One look for every figure, whatever the user's own settings and wherever it is shown."""

import io
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, cast

import matplotlib as mpl
import matplotlib.style
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogFormatter, LogLocator, MaxNLocator, NullFormatter
from matplotlib.transforms import Bbox

from creditsweep.modelling import wording
from creditsweep.modelling.colours import PALETTE, around, is_noise

# For each script that matplotlib's own font lacks, the first of these that is installed is used.
_FALLBACKS = (
    (
        *("Noto Sans CJK SC", "Noto Sans CJK JP", "Source Han Sans SC", "WenQuanYi Zen Hei"),
        *("Arial Unicode MS", "PingFang SC", "Hiragino Sans", "Microsoft YaHei"),
    ),
    ("Noto Sans Devanagari", "Kohinoor Devanagari"),
    ("Noto Sans Thai", "Thonburi"),
)
_FIRST_IDEOGRAPH = "\u2e80"
_INK = "0.15"
_MOST_TICKS = 6  # most of the time that a figure takes goes to its ticks
# seaborn's style "whitegrid" and context "paper", written out since it takes a second to import
_SETTINGS = {
    "axes.axisbelow": True,
    "axes.edgecolor": "0.8",
    "axes.formatter.limits": (-4, 7),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.labelcolor": _INK,
    "axes.labelsize": 10.5,
    "axes.linewidth": 1,
    "axes.prop_cycle": mpl.rcsetup.cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10.5,
    "axes.titley": 1.0,  # a title that finds its own height takes long to lay out
    "figure.constrained_layout.h_pad": 0.07,
    "figure.constrained_layout.w_pad": 0.07,
    "font.size": 10.5,
    "grid.color": "0.92",
    "legend.fontsize": 9.7,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "lines.markersize": 4.8,
    "lines.solid_capstyle": "round",
    "patch.edgecolor": "white",
    "patch.force_edgecolor": True,
    "patch.linewidth": 0.8,
    "pdf.fonttype": 42,
    "svg.hashsalt": "creditsweep",
    "text.color": _INK,
    "xtick.bottom": False,
    "xtick.color": _INK,
    "xtick.labelsize": 9.7,
    "ytick.color": _INK,
    "ytick.labelsize": 9.7,
    "ytick.left": False,
}


def theme() -> AbstractContextManager[None]:
    """The settings under which figures are drawn and saved."""
    return mpl.style.context(["default", {**_SETTINGS, "font.family": _fonts()}])


class Canvas(Figure):
    """A figure that keeps the theme when it is saved later, and shows itself in a notebook."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        FigureCanvasAgg(self)

    def draw(self, renderer: Any) -> None:
        with mpl.rc_context({"text.usetex": False, "text.parse_math": True}):
            super().draw(renderer)

    def fix_layout(self, dpi: int) -> None:
        """Lay a finished figure out for good, which matplotlib would do anew for every save."""
        if not (engine := self.get_layout_engine()):
            return
        self.set_dpi(dpi)  # so that each text is measured at one size only
        sides = [axis for ax in self.axes for axis in (ax.xaxis, ax.yaxis)]
        for axis in sides:
            if not axis.get_label_text():
                axis.set_label_coords(0, 0)  # or its place is sought among the ticks
        for ax in self.axes:
            ax.spines[:].set_in_layout(False)
            ax.get_tightbbox = _measuring_once(ax)  # type: ignore[method-assign]
        with theme():
            engine.execute(self)
        for ax in self.axes:
            del ax.get_tightbbox
        self._layout_engine = None  # `set_layout_engine` leaves a stand-in, which draws twice

    def savefig(self, fname: Any, **options: Any) -> None:
        with theme():
            if str(options.get("format") or fname).endswith("pdf"):
                texts = "".join(text.get_text() for text in self.findobj(Text))
                if max(texts, default="") >= _FIRST_IDEOGRAPH:
                    mpl.rcParams["pdf.fonttype"] = 3  # since their fonts are seldom TrueType
            super().savefig(fname, **options)

    def show(self, warn: bool = True) -> None:
        """Display the figure in a notebook, or else in a window."""
        if "ipykernel" in sys.modules:
            sys.modules["IPython.display"].display(self)
            return
        from matplotlib import pyplot

        manager: Any = pyplot.figure(figsize=self.get_size_inches()).canvas.manager
        manager.canvas.figure = self
        self.set_canvas(manager.canvas)
        pyplot.show()

    def _repr_png_(self) -> bytes:
        self.savefig(png := io.BytesIO(), format="png", dpi=100)
        return png.getvalue()


def settle(figure: Figure) -> None:
    """Show rounding noise as the constant that it is, with a few ticks in plain numbers."""
    for ax in figure.axes:
        for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)):
            low, high = getattr(ax, f"get_{name}lim")()
            if getattr(ax, f"get_autoscale{name}_on")() and is_noise(low, high):
                ax.set(**{f"{name}lim": around(low / 2 + high / 2)})
            if isinstance(axis.get_minor_formatter(), LogFormatter):
                axis.set_minor_formatter(NullFormatter())
            if isinstance(axis.get_major_formatter(), LogFormatter):
                is_log = isinstance(axis.get_major_locator(), LogLocator)
                if is_log and (ratio := max(low / high, high / low)) < 200:
                    axis.set_major_locator(
                        LogLocator(subs=(1, 2, 5)) if ratio > 8 else MaxNLocator(5)
                    )
                axis.set_major_formatter(FuncFormatter(in_digits))
            elif getattr(axis.get_major_locator(), "_nbins", None) == "auto":  # nobody has chosen
                ticks = cast(MaxNLocator, axis.get_major_locator())
                ticks.set_params(nbins=max(3, min(_MOST_TICKS, axis.get_tick_space())))


def _measuring_once(ax: Axes) -> Callable[..., Bbox | None]:
    """A panel's `get_tightbbox`, which measures its margins again only if its ticks change."""
    measure = ax.get_tightbbox
    margins: dict[object, Any] = {}

    def tight_box(*arguments: Any, **options: Any) -> Bbox | None:
        ticks = tuple(tuple(axis.get_majorticklocs()) for axis in (ax.xaxis, ax.yaxis))
        if ticks in margins and ax.get_aspect() == "auto" and not (ax.texts or ax.get_legend()):
            return Bbox(ax.bbox.get_points() + margins[ticks])
        if box := measure(*arguments, **options):
            margins[ticks] = box.get_points() - ax.bbox.get_points()
        return box

    return tight_box


def in_digits(x: float, position: object = None) -> str:
    """A tick's label."""
    return wording.number(x).replace("-", "\N{MINUS SIGN}")


@cache
def _fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    found = (next((name for name in names if name in installed), None) for names in _FALLBACKS)
    return ["DejaVu Sans", *filter(None, found)]
