"""Results as HTML pages that open from disk."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from creditsweep.base.atomic import write_text
from creditsweep.presentation.findings import findings

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, repr=False)
class Page:
    """A result's page."""

    html: str

    def save(self, path: str | Path) -> None:
        """Write the page to a file."""
        write_text(Path(path), self.html)

    def _repr_html_(self) -> str:
        return f'<iframe srcdoc="{html.escape(self.html)}" width="100%" height="800"></iframe>'


def explore(result: xr.Dataset) -> Page:
    """The page of a result."""
    return Page(page(result, "result", {}))


def page(result: xr.Dataset, name: str, figures: Mapping[str, tuple[bytes, str]]) -> str:
    """The HTML of one entry."""
    items = "".join(f"<li>{html.escape(finding)}</li>" for finding in findings(result))
    return f"<!doctype html><meta charset=utf-8><h1>{html.escape(name)}</h1><ul>{items}</ul>"


def index(
    cards: Sequence[Mapping[str, Any]],
    scorecard: Mapping[str, Any] | None,
    papers: Mapping[str, Sequence[tuple[str, str]]],
) -> str:
    """The HTML that links a run's pages."""
    links = (f'<p><a href="{quote(c["page"])}">{html.escape(c["name"])}</a>' for c in cards)
    return "<!doctype html><meta charset=utf-8>" + "".join(links)
