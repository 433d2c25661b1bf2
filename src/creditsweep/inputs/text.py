"""Bytes on disk to text."""

import codecs
import logging
import re
import unicodedata
from pathlib import Path

from creditsweep.base.errors import ConfigError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNS = {"+": "plus", "<": "below", ">": "above", "<=": "up to", ">=": "from"}
_SIGN = re.compile(r"[<>]=?|\+|(?<=[^\W_])[-\u2212\u2013](?![^\W_])")


def signs_in_words(label: str) -> str:
    """A label with its signs spelt out, so that `BBB+`, `BBB` and `BBB-` make different names."""
    label = label.replace("≤", "<=").replace("≥", ">=")
    return _SIGN.sub(lambda match: f" {_SIGNS.get(match[0], 'minus')} ", label)


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise ConfigError(f"cannot read '{path}': {reason}. Check the path.") from None
    if len(content) > limit:
        raise ConfigError(f"'{path}' is larger than the limit of {limit // 10**6} MB. Split it.")
    return content


def decode(content: bytes, path: Path) -> str:
    """Text in UTF-8, UTF-16 or UTF-32, or failing those in Windows-1252, with plain newlines."""
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            if encoding == "cp1252":  # nothing in a file tells one old code page from another
                note = "'%s' is not UTF-8, so it is read as Windows-1252. If its names look wrong, "
                logging.getLogger("creditsweep").warning(note + "save it as UTF-8.", path)
            text = re.sub("\r+\n?", lambda m: "\n" if "\n" in m[0] else "\n" * len(m[0]), text)
            return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a"))
    raise ConfigError(f"'{path}' is not text in a known encoding. Save it as UTF-8.")


def _encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    head = content[:200]
    if head.count(0) > len(head) // 4:  # UTF-16 without a mark: every other byte of ASCII is zero
        return ("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be",)
    return ("utf-8", "cp1252")
