"""Text for matplotlib: never typeset as mathematics, and wrapped or cut to fit."""

import re
import textwrap
import unicodedata
from collections import Counter
from collections.abc import Iterable

import xarray as xr

from creditsweep.modelling import wording

_MOST_LINES = 3  # of a user's label
_TIE = "\0"  # a space at which no line breaks


def breadth(text: str) -> int:
    """The width of a text's longest line, in Latin characters."""
    lines = text.splitlines() or [""]
    return max(sum(1 + (unicodedata.east_asian_width(c) == "W") for c in line) for line in lines)


def wrap(text: str, width: int = 38) -> str:
    """Break each line of a text to a width in characters, with dollar signs as they are."""
    lines = [
        textwrap.fill(line, max(1, width * len(line) // max(1, breadth(line))))
        for line in unescaped(text).splitlines()
    ]
    return "\n".join(lines).replace("$", r"\$").replace(_TIE, " ")


def unescaped(text: str) -> str:
    """A figure's text for use outside it, as in a caption."""
    return text.replace(r"\$", "$")


def plain(text: object, most: int = 60) -> str:
    """A user's label in lines of `most` characters, that matplotlib will neither typeset nor hide.

    A very long one loses its middle, since labels tend to differ at their ends.
    """
    words, half = " ".join(str(text).split()), _MOST_LINES * most * 2 // 5
    words = words if len(words) <= 2 * half + 1 else f"{words[:half]}…{words[-half:]}"
    return ("\N{ZERO WIDTH SPACE}" if words.startswith("_") else "") + wrap(words, most)


def distinct(texts: Iterable[object], most: int = 60) -> list[str]:
    """`plain` labels, of which those that would read alike are numbered."""
    labels = [plain(text, most) for text in texts]
    counts = Counter(labels)
    return [text + f" [{i + 1}]" * (counts[text] > 1) for i, text in enumerate(labels)]


def label(array: xr.DataArray, width: int = 38) -> str:
    """An axis label in words and units. No line starts with a number, or holds a sign alone."""
    text = re.sub(r"(?<=\w) (?=-?\d)", _TIE, wording.capitalised(wording.name(array)))
    if units := wording.units(array):
        text += (_TIE if len(units) < 4 else " ") + f"({units})".replace(" ", _TIE)
    return wrap(text, width)


def value(point: xr.DataArray) -> str:
    """One value of a coordinate, in its units."""
    return plain(wording.value(point))


def setting(point: xr.DataArray) -> str:
    """One value of a coordinate, in words and units."""
    return f"{plain(wording.name(point).removeprefix(wording.SWITCH), 200)} = {value(point)}"
