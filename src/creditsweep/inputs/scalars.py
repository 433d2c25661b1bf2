"""Numbers and switches as people type them."""

import math
import re
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from creditsweep.base.errors import ConfigError, quoted

_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)"
PERCENT = r"%|pp|ppts?|pct|per ?cent|percentage(?: points?)?"
BASIS_POINTS = r"bps?|basis ?points?"
_NUMBER = re.compile(
    rf"({_DECIMAL})(?:e([+-]?\d{{1,4}}))?[ \t\xa0\u202f]*(?:({PERCENT})|({BASIS_POINTS}))?",
    re.ASCII,
)
_RATIO = re.compile(rf"({_DECIMAL})\s*/\s*({_DECIMAL})", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(_\d{3})+(\.\d*)?")
_WIDE = {0xFEE0 + code: code for code in range(0x21, 0x7F)} | {0x2212: ord("-")}
_SWITCH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def to_number(value: object) -> float:
    """Read `0.08`, `8%`, `50bp`, `8e-2`, `2/25`, `1_000` or `inf`. What is ambiguous is refused."""
    if not isinstance(value, str | float):
        value = from_array(value)
    if isinstance(value, Real | Decimal) and not isinstance(value, bool) and value == value:
        try:
            return float(value) + 0.0  # adding zero turns -0.0 into 0.0
        except OverflowError:
            raise ConfigError("this number is too large.") from None
    if not isinstance(value, str):
        raise ConfigError(f"expected one number, but found {quoted(value)}.")
    text = narrow(value).strip().lower()
    if _GROUPED.fullmatch(text):
        text = text.replace("_", "")
    if re.fullmatch(r"[+-]?0\d+(%|bps?)?", text):
        raise ConfigError(
            f"{quoted(value)} is ambiguous: it may be octal, or follow a decimal comma. "
            "Drop the leading zero, or write decimals with a point."
        )
    if match := _NUMBER.fullmatch(text):
        # Shifting the exponent makes 7% the very same float as 0.07.
        number = float(f"{match[1]}e{int(match[2] or 0) - 2 * bool(match[3]) - 4 * bool(match[4])}")
        if math.isfinite(number):
            return number + 0.0
    if (match := _RATIO.fullmatch(text)) and float(match[2]):
        return float(match[1]) / float(match[2]) + 0.0
    if text.lstrip("+.") in ("inf", "infinity"):
        return math.inf
    raise ConfigError(f"{quoted(value)} is not a number. {_cure(text)}")


def has_unit(value: object) -> bool:
    """Whether a number is typed as a percentage or in basis points."""
    if not isinstance(value, str) or value[-1:].isdigit():
        return False
    return re.search(rf"({PERCENT}|{BASIS_POINTS})\s*$", narrow(value).lower()) is not None


def from_array(value: Any) -> Any:
    """The one value in an object of numpy or xarray. A float32 is the number that it prints as."""
    if getattr(value, "ndim", None) != 0 or not hasattr(value, "dtype"):
        return value
    if value.dtype.kind == "f" and value.dtype.itemsize < 8:
        return float(str(value.dtype.type(value.item())))
    return value if value.dtype.kind in "mM" or np.ma.is_masked(value) else value.item()


def narrow(text: str) -> str:
    """Text with the minus sign, and the wide characters of East Asian keyboards, in ASCII."""
    return text if text.isascii() else text.translate(_WIDE)


def to_integer(value: object) -> int:
    """Read a whole number, such as `4096` or `1e6`."""
    number = to_number(value)
    if not number.is_integer() or abs(number) >= 2**53:
        raise ConfigError(f"expected a whole number below 2^53, but found {quoted(value)}.")
    return int(number)


def to_switch(value: object) -> bool:
    """Read true or false, yes or no, on or off, 1 or 0."""
    word = str(from_array(value)).strip().lower()
    if word in _SWITCH:
        return _SWITCH[word]
    if word in ("0", "1", "0.0", "1.0"):
        return float(word) == 1
    raise ConfigError(f"expected true or false, but found {quoted(value)}.")


def _cure(text: str) -> str:
    if text in ("-", "\u2013", "\u2014", ".."):
        return "Write 0 for zero, or leave it empty for the default."
    if ":" in text or ".." in text:
        return "Write a range as {start: 1, stop: 10, step: 2}."
    if "," in text:
        return "Write decimals with a point, and a list in square brackets."
    return "Write it like 0.08, 8% or 8e-2."
