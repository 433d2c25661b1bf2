"""Results as HTML pages that open from disk, with no server and no network."""

from __future__ import annotations

import base64
import html
import importlib.util
import io
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from creditsweep.base.atomic import replacing
from creditsweep.base.errors import ConfigError
from creditsweep.presentation.findings import findings
from creditsweep.presentation.pages import facts
from creditsweep.presentation.pages.explorer import explorer_data
from creditsweep.presentation.subject import Subject

if TYPE_CHECKING:
    import xarray as xr
    from jinja2 import Environment

_FILES = Path(__file__).parent / "files"
_DPI = 150
_ROOM = 19_000_000  # for numbers and figures, which with Plotly leaves a page under 25 MB


@dataclass(frozen=True)
class Page:
    """A result's page. It displays in Jupyter, and `html` is its text."""

    parts: tuple[bytes, ...]  # as one text, a large page would take several times the memory

    @property
    def html(self) -> str:
        """The page's text."""
        return b"".join(self.parts).decode()

    def save(self, path: str | Path) -> None:
        """Write the page to a file, which needs no other."""
        with replacing(Path(path)) as temporary, temporary.open("wb") as file:
            file.writelines(self.parts)

    def __repr__(self) -> str:
        size = sum(map(len, self.parts))
        return f"<page of {size / 1e6:.1f} MB: display it in Jupyter, or .save(path)>"

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 820px; border: 0"
        return f'<iframe srcdoc="{html.escape(self.html)}" style="{style}"></iframe>'


def explore(result: xr.Dataset) -> Page:
    """A page with the findings, an explorer, the figures and the numbers of a result.

    `result` is a sweep or an analysis of any model, or a slice of one. The page displays in
    Jupyter, and `.save(path)` writes it to a file.
    """
    from creditsweep.modelling.canvas import Canvas, theme
    from creditsweep.presentation.figures.gallery import result_figures

    result, figures = Subject(result).result, {}
    with theme():
        for name, (figure, caption) in result_figures(result, None, {}):
            if isinstance(figure, Canvas):
                figure.fix_layout(_DPI)
            figure.savefig(png := io.BytesIO(), format="png", dpi=_DPI)
            figures[name] = (png.getvalue(), caption)
    return page(result, Path(result.encoding.get("source", "")).stem, figures)


def page(
    result: xr.Dataset,
    name: str,
    figures: Mapping[str, tuple[bytes, str]],
    found: Sequence[str] = (),
) -> Page:
    """The page of one entry.

    `figures` has each one's PNG and caption, the best first. `found` has the findings, if the
    caller has them already.
    """
    subject = Subject(result)
    data = explorer_data(subject)
    shown, room = {}, (_ROOM - sum(map(len, _as_json(data)))) * 3 // 4  # base64 adds a third
    for key, figure in figures.items():
        if len(figure[0]) <= room:
            shown[key], room = figure, room - len(figure[0])
    return _render(
        "page.html",
        name=name,
        attrs=subject.result.attrs,
        findings=found or findings(result),
        figures=shown,
        left_out=[key for key in figures if key not in shown],
        tables=facts.tables(subject),
        solved=[facts.solved(name, part) for name, part in facts.parts(subject).items()],
        entry=facts.entry(subject),
        data=_as_json(data),
        plotly=_plotly() if data["start"] else "",
    )


def index(
    cards: Sequence[Mapping[str, Any]],
    scorecard: Mapping[str, Any] | None,
    papers: Mapping[str, Sequence[tuple[str, str]]],
) -> Page:
    """The page that opens a run.

    A card has an entry's `name`, `question`, `findings`, `warning`, `page` and `figure`. The
    scorecard has a `headline`, a `path` and `rows`. Each paper has its figures' paths and captions.
    """
    return _render("index.html", cards=cards, scorecard=scorecard, papers=papers)


def _as_json(data: Any) -> Iterator[str]:
    """In pieces, and without "<", so that no text of a user's can end the script that holds it."""
    pieces = json.JSONEncoder(separators=(",", ":")).iterencode(data)
    return (piece.replace("<", "\\u003c") for piece in pieces)


def _render(template: str, **context: Any) -> Page:
    parts = _environment().get_template(template).generate(context)
    return Page(tuple(part.encode(errors="replace") for part in parts))


@cache
def _environment() -> Environment:
    from jinja2 import Environment, FileSystemLoader

    environment = Environment(
        loader=FileSystemLoader(_FILES), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["link"] = lambda path: quote(str(path))
    environment.filters["png"] = lambda png: (
        f"data:image/png;base64,{base64.b64encode(png).decode()}"
    )
    environment.globals["file"] = lambda name: (_FILES / name).read_text(encoding="utf-8")
    return environment


def _plotly() -> Iterator[str]:
    """Plotly's script in pieces, from its package, which would take long to import."""
    spec = importlib.util.find_spec("plotly")
    if not spec or not spec.origin:
        raise ConfigError("a page draws with Plotly, which is missing. Run: pip install plotly")
    with (Path(spec.origin).parent / "package_data/plotly.min.js").open(encoding="utf-8") as file:
        while piece := file.read(2**16):
            yield piece
