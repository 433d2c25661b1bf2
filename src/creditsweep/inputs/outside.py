"""Titles and footnotes. They are left out, unless they look like part of the request."""

import math
import re

from creditsweep.base.errors import ConfigError
from creditsweep.inputs.headings import LABELS, Vocabulary
from creditsweep.inputs.scalars import BASIS_POINTS, PERCENT
from creditsweep.inputs.sheets import Row, Sheet, filled, is_value, rough_number

_ABOUT = re.compile(
    r"(sources?|notes?|footnotes?|n\.?b\.?|author|version|date|as (of|at)|page"
    r"|(last )?(prepared|created|updated|generated|exported|printed)( by| on| at)?)\s*(:.*)?",
    re.IGNORECASE | re.DOTALL,
)
_ASSIGNED = re.compile(r"((?:\w+ ){0,5}\w+) ?([:=]) ?([^\s;]+?)[.,]?(?=[\s;)]|$)")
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


def check_outside(sheet: Sheet, i: int, vocabulary: Vocabulary) -> None:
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
        or any(_assigns(cell[:2000], vocabulary) for cell in cells if isinstance(cell, str))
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


def _assigns(text: str, vocabulary: Vocabulary) -> bool:
    """Whether a text holds `name = value`, or is `name: value` or `name value`."""
    name, _, last = text.rpartition(" ")
    if is_amount(last) and vocabulary.heading(name).role == "value":
        return True
    for match in _ASSIGNED.finditer(text):
        words = match[1].split()
        names = (" ".join(words[k:]) for k in range(len(words)))
        is_set = match[2] == "=" or is_amount(match[3]) or words[-1].lower() == "preset"
        if is_set and any(vocabulary.heading(name).role == "value" for name in names):
            return True
    return False
