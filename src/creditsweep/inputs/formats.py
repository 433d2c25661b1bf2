"""What a spreadsheet shows of a number or a date, given the cell's format."""

import datetime
import re
from decimal import Decimal
from typing import Any, NamedTuple

from creditsweep.base.errors import ConfigError
from creditsweep.inputs.scalars import BASIS_POINTS, PERCENT

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^]]*]|[_*].')  # text, colours, locales and padding
_DATE_PART = re.compile(rf"{_LITERAL.pattern}|(am/pm|y+|m+|d+|h+|s+)", re.IGNORECASE)
_DATE_CODES = {"y": "yyYY", "m": "mmbB", "d": "ddaA", "h": "HHHH", "s": "SSSS"}  # by length
_UNIT = re.compile(rf"(?<![a-z])({BASIS_POINTS}|{PERCENT})(?![a-z])", re.IGNORECASE)
_LOCAL_DATE = "mm-dd-yy"  # each country shows this format in its own way


class Formatted(NamedTuple):
    """A number or a date in a cell that has a format."""

    value: Any
    format: str

    def __str__(self) -> str:
        """The cell as a label."""
        if isinstance(self.value, datetime.date):
            return _date(self.value, self.format.split(";")[0])
        section = self._section()
        if not isinstance(self.value, int | float) or "e+" in section.lower():
            return str(self.value)
        code = _LITERAL.sub(lambda match: "\0" * len(match[0]), section)
        if not (digits := re.search(r"[#0,]*[#0](\.[#0]+)?|General", code)):
            return str(self.value)
        whole, _, decimals = digits[0].partition(".")
        number = (abs(self.value) if section != self._section(1) else self.value) * self._scale()
        width = whole.count("0") + bool(decimals) + len(decimals)
        shown = f"{number:0{width}{',' if ',' in whole else ''}.{len(decimals)}f}"
        before, after = (_text(section[: digits.start()]), _text(section[digits.end() :]))
        return f"{before}{self.value if whole == 'General' else shown}{after}".strip()

    def number(self) -> Any:
        """The cell as a value: with all its digits, and with the unit that it shows."""
        if not isinstance(self.value, int | float):
            raise ConfigError(f"'{self}' is a date or a time. Format the cell as a number.")
        section = self._section()
        is_scaled = re.search(r"[#0],+(?![#0,])", _LITERAL.sub("", section))
        is_conditional = re.search(r"\[[<>=]", self.format) and _UNIT.search(_literals(self.format))
        if is_scaled or is_conditional or (self.value and not section):
            raise ConfigError(
                f"the cell holds {self.value}, but its format scales or hides that. "
                "Format it as a plain number."
            )
        if self._scale() > 1:
            return f"{Decimal(repr(self.value)).scaleb(2):f}%"
        unit = _UNIT.search(_text(section))
        return f"{self.value!r}{unit[1]}" if unit else self.value

    def _section(self, value: float | None = None) -> str:
        """A format has up to three parts: for positive numbers, negative ones, and zero."""
        value, parts = self.value if value is None else value, self.format.split(";")
        chosen = 0 if not isinstance(value, int | float) or value > 0 else 1 if value < 0 else 2
        return parts[chosen if chosen < len(parts) else 0]

    def _scale(self) -> int:
        return 100 if "%" in _LITERAL.sub("", self._section()) else 1


def _text(code: str) -> str:
    return _LITERAL.sub(lambda match: match[1] or match[2] or "", code)


def _literals(code: str) -> str:
    return "".join(match[1] or match[2] or "" for match in _LITERAL.finditer(code))


def _date(date: Any, code: str) -> str:
    if code == _LOCAL_DATE:
        return f"{date:%Y-%m-%d}"

    def part(match: re.Match[str]) -> str:
        if not match[3]:
            return match[1] or match[2] or ""
        letters = match[3].lower()
        if letters == "am/pm":
            return f"{date:%p}"
        letter = _DATE_CODES[letters[0]][min(len(letters), 4) - 1]
        if letter == "m" and ":" in code[match.start() - 1 : match.end() + 1]:
            letter = "M"
        if letter == "H" and "am/pm" in code.lower():
            letter = "I"
        text = date.strftime(f"%{letter}")
        return str(int(text)) if len(letters) == 1 else text

    return _DATE_PART.sub(part, code)
