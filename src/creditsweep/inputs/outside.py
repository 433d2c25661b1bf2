"""Titles and footnotes. They are left out, unless they look like part of the request."""

import math
import re
from collections.abc import Collection

from creditsweep.base.errors import ConfigError
from creditsweep.inputs.headings import LABELS, Vocabulary
from creditsweep.inputs.scalars import BASIS_POINTS, PERCENT
from creditsweep.inputs.sheets import Row, Sheet, filled, is_value, rough_number

_ABOUT = re.compile(
    r"(sources?|notes?|footnotes?|n\.?b\.?|author|version|table|date|as (of|at)|page"
    r"|(last )?(prepared|created|updated|generated|exported|printed)( by| on| at)?)\s*(:.*)?"
    r"|[*†‡].*",
    re.IGNORECASE | re.DOTALL,
)
_LINK = re.compile(r" ?[:=] ?|(?: (?:is|are|of|at|to|set|fixed|held|kept|equals?))+ ")
_UNITS = re.compile(rf"(\bin |\bunits?\W+|[(\[]|^)({PERCENT}|{BASIS_POINTS})(?![\w.]\w|\w)")


def is_about(row: Row) -> bool:
    """Whether a row starts as a source, a note or a date does."""
    return _ABOUT.fullmatch(str(filled(row)[0])) is not None


def is_amount(cell: object) -> bool:
    """Whether a cell is a value, and not a year."""
    return is_value(cell) and not re.fullmatch(r"(19|20)\d\d", str(cell))


def speaks_of_units(row: Row) -> bool:
    """Whether a row says something like `all figures in per cent`."""
    return any(_UNITS.search(cell.lower()) for cell in row if isinstance(cell, str))


def is_remark(cell: object, vocabulary: Vocabulary) -> bool:
    """Whether a cell is text that gives no value, no unit and no parameter."""
    return (
        isinstance(cell, str)
        and not (is_value(cell) or speaks_of_units([cell]) or assigns(cell, vocabulary))
        and vocabulary.heading(cell).role != "value"
    )


def check_outside(sheet: Sheet, i: int, vocabulary: Vocabulary, columns: Collection[str]) -> None:
    """Refuse a row outside the table that looks like a setting or a part of another table."""
    cells = filled(sheet.rows[i])
    roles = [vocabulary.heading(cell).role for cell in cells]
    if roles.count("value") + any(role in LABELS for role in roles) > 1 and "value" in roles:
        raise second_table(sheet, i)
    below = filled(sheet.rows[i + 1]) if i + 1 < len(sheet.rows) else [None]
    numbers = [x for x in map(rough_number, cells) if math.isfinite(x)]
    if (
        ("value" in roles and any(_is_one_word(cell) for cell in cells[roles.index("value") + 1 :]))
        or (roles == ["value"] and is_value(below[0]))
        or (numbers and vocabulary.is_near(str(cells[0])))
        or (any(not x.is_integer() for x in numbers) and not is_about(cells))
        or any(assigns(cell, vocabulary, columns) for cell in cells if isinstance(cell, str))
    ):
        raise setting(sheet, i)


def setting(sheet: Sheet, i: int) -> ConfigError:
    """The refusal of a setting."""
    return ConfigError(
        f"{sheet.source}, {sheet.sketch(i)}: this is outside the table, and looks like a setting. "
        "Make it a column, move it to 'fixed', or put # in front of it."
    )


def second_table(sheet: Sheet, i: int) -> ConfigError:
    """The refusal of another header."""
    return ConfigError(
        f"{sheet.source}, {sheet.sketch(i)}: this is the header of another table. "
        "Put all rows under one header, or each table in its own file."
    )


def _is_one_word(cell: object) -> bool:
    return is_value(cell) or " " not in str(cell)


def assigns(text: str, vocabulary: Vocabulary, columns: Collection[str] = ()) -> bool:
    """Whether a text is `name value`, or holds `name = value`, `name: value` or `name is value`.

    Prose about one of the table's `columns` describes its cases, and sets nothing.
    """
    name, _, last = (text := text[:2000]).rpartition(" ")
    if is_amount(last) and vocabulary.heading(name).role == "value":
        return True
    for link in _LINK.finditer(text):
        words, after = re.findall(r"\w+", text[: link.start()])[-6:], text[link.end() :].split()
        headings = (vocabulary.heading(" ".join(words[k:])) for k in range(len(words)))
        names = {heading.name for heading in headings if heading.role == "value"}
        sign = link[0].strip()
        if after and is_amount(after[0].rstrip(".,;)")):
            if names if sign in ":=" else names - set(columns):
                return True
        elif (names and sign == "=" and len(after) == 1) or ("preset" in names and sign in ":="):
            return True
    return False
