"""Decimal commas and thousands separators in the cells of a table."""

import re
from collections.abc import Iterable

from creditsweep.base.errors import ConfigError, quoted

_CELL = re.compile(
    r"([+\-\u2212]?)([\d.,' \u00a0\u202f\u2019]*\d[.,]?)([eE][+-]?\d+)?(\s*[%a-z ]*)", re.I
)
_NEGATIVE = re.compile(r"\(([\d.,][^()]*)\)")  # as accountants write it
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 1,234: a fraction, or over a thousand
_GROUPS = re.compile(r"[1-9]\d{0,2}(\D)\d{3}(?:\1\d{3})*(?:(?!\1)([.,])(\d+))?")


def needs_rewriting(cells: Iterable[str]) -> bool:
    """Whether any cell has more than a decimal point. Few tables do, and this is quick."""
    return re.search(r"[,('\u2019]|\d[ \u00a0\u202f]\d|\.\d*\.", "\n".join(cells)) is not None


class DecimalStyle:
    """Rewrites cells with a decimal point. The table's other cells settle what `1,234` means."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        matches = (_CELL.fullmatch(cell.strip("()")) for cell in cells)
        self.marks = {_read(match[2])[1] for match in matches if match} - {""}
        self.delimiter = delimiter

    def plain(self, cell: str, is_amount: bool) -> str:
        """The cell with a decimal point and no grouping. Other text is left as it is.

        Only a cell that `is_amount` is expected to have thousands.
        """
        if negative := _NEGATIVE.fullmatch(cell):
            cell = f"-{negative[1]}"
        if not (match := _CELL.fullmatch(cell)):
            return cell
        sign, digits, exponent, unit = match.groups("")
        if _EITHER.fullmatch(digits):
            if is_amount and len(self.marks) == 1 and digits[-4] not in self.marks:
                return sign + digits[:-4] + digits[-3:] + exponent + unit
            commas = self.marks == {","} or (not self.marks and self.delimiter == ";")
            if not (commas if "," in digits else "," not in self.marks):
                raise ConfigError(
                    f"{quoted(cell)} is ambiguous: its mark may be decimal or separate thousands. "
                    "Use one decimal mark throughout, and no thousands separator."
                )
        return sign + _read(digits)[0] + exponent + unit


def _read(digits: str) -> tuple[str, str]:
    """The digits with a decimal point, and the decimal mark that they prove, if any."""
    if _EITHER.fullmatch(digits):
        return digits.replace(",", "."), ""
    if match := _GROUPS.fullmatch(digits):
        return digits.replace(match[1], "").replace(",", "."), match[2] or ""
    marks = [mark for mark in digits if not mark.isdigit()]
    if marks in ([","], ["."]):
        return digits.replace(",", "."), marks[0]
    return digits, ""
