"""A quantity or a parameter as part of a sentence, with its numbers."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from creditsweep.modelling import wording
from creditsweep.sweeps.quantities import long_name

MEANINGS = "label_meanings"  # the attribute of a term that puts its labels in words
_DIGITS = 3
_SHORT_NAME = 5  # words, after which "of" still reads as meant
_SETTING_DIGITS = 6
_GLOSS = re.compile(r" \([^)]* (is|are|means) [^)]*\)")  # such as "(higher is safer)"
_IRREGULAR = {"is": "are", "has": "have", "does": "do"}


@dataclass(frozen=True)
class Term:
    """A variable's name and attributes, with its labels on its own dimensions and their places."""

    name: str
    attrs: Mapping[Any, Any]
    labels: Mapping[str, Any] = field(default_factory=dict)
    at: Mapping[str, int] = field(default_factory=dict)

    def called(self, words: str) -> "Term":
        """The same quantity under another name."""
        return Term(self.name, {**self.attrs, "long_name": words}, self.labels, self.at)

    def at_labels(self, labels: Mapping[str, Any]) -> "Term":
        """The same quantity with these labels, which its long name may end with already."""
        ending = long_name("", {"at": labels})
        return Term(self.name, self.called(wording.name(self).removesuffix(ending)).attrs, labels)

    @property
    def parts(self) -> tuple[str, dict[str, Any]]:
        """Its name, with the variable that it is of, and its other labels, all in words."""
        meanings = self.attrs.get(MEANINGS, {})
        labels = {dim: meanings.get(dim, label) for dim, label in self.labels.items()}
        text = " ".join(wording.name(self).split())
        head, comma, tail = text.partition(",")
        if "variable" in labels and len(head.split()) <= _SHORT_NAME:
            text = f"{head} of {labels.pop('variable')}{comma}{tail}"
        return text, labels

    @cached_property
    def words(self) -> str:
        """Such as "total loans (market regime)"."""
        text, labels = self.parts
        notes = ", ".join(_label(dim, label) for dim, label in labels.items())
        if not notes:
            return text
        return f"{text[:-1]}; {notes})" if text.endswith(")") else f"{text} ({notes})"

    @property
    def the(self) -> str:
        """Its words, with an article where they take one."""
        if self.is_switch:
            return f'"{self.words.removeprefix(wording.SWITCH)}"'
        return wording.the(self.words)

    @property
    def brief(self) -> str:
        """The same without a remark in brackets."""
        return _GLOSS.sub("", self.the)

    @property
    def is_switch(self) -> bool:
        """Whether it is a parameter that is yes or no."""
        return "symbol" in self.attrs and wording.name(self).startswith(wording.SWITCH)

    def does(self, verb: str) -> str:
        """The term and a verb, given in the singular, that agrees with it."""
        return f"{self.the} {self._agreeing(verb)}"

    def it(self, verb: str) -> str:
        """The same, with a pronoun."""
        return f"{'they' if wording.is_plural(self.words) else 'it'} {self._agreeing(verb)}"

    def value(self, x: Any, digits: int = _DIGITS, change: bool = False, sign: bool = False) -> str:
        """A stored value, or a change in one, in a reader's units."""
        if isinstance(x, str):
            return f'"{x}"'
        if self.is_switch:
            return "yes" if x else "no"
        return self._written(wording.number(x * wording.scale(self), digits), change, sign)

    def rounded(self, x: float, step: float, change: bool = False, sign: bool = False) -> str:
        """A value to the decimal place of a step, but with two digits at least and four at most."""
        shown, step = x * wording.scale(self), step * wording.scale(self)
        if not (1e-4 <= abs(shown) < 1e12 and math.isfinite(step)):
            return self.value(x, change=change, sign=sign)
        first = -math.floor(math.log10(abs(shown)))
        decimals = min(max(-math.floor(math.log10(step)), first + 1), first + 3)
        return self._written(f"{shown:,.{max(decimals, 0)}f}", change, sign)

    def values(self, *xs: float) -> list[str]:
        """Several values, with enough digits to show how far apart they are."""
        finite = [x for x in xs if math.isfinite(x)] or [0]
        low, high = min(finite), max(finite)
        size, digits = max(abs(low), abs(high)), _DIGITS
        while wording.noise(size) < high - low < size * 10 ** (1.5 - digits):
            digits += 1
        return [self.value(x if abs(x) > wording.noise(*xs) else 0, digits) for x in xs]

    def between(self, first: float, last: float) -> str:
        """Such as "from 8% to 12%", or "from 94 to 84 billion USD"."""
        start, end = self.values(first, last)
        return f"from {start.partition(' ')[0]} to {end}"

    def setting(self, x: Any) -> str:
        """A value that the user chose, in full."""
        return self.value(x, _SETTING_DIGITS)

    def set_to(self, x: Any) -> str:
        """An axis and one of its values."""
        if "symbol" not in self.attrs and self.name in ("case", "sample", "preset"):
            label = self.setting(x) if isinstance(x, str) else x
            return f"{self.name.replace('sample', 'draw')} {label}"
        return f"{self.brief} {'set to' if self.is_switch else 'at'} {self.setting(x)}"

    def _written(self, number: str, change: bool, sign: bool) -> str:
        units = wording.units(self, change)
        if number.lstrip("-") == "1" and units in (wording.POINTS, "years", "quarters"):
            units = units.removesuffix("s")
        is_signed = sign and number != "0" and not number.startswith("-")
        return wording.with_units("+" * is_signed + number, units)

    def _agreeing(self, verb: str) -> str:
        plural = _IRREGULAR.get(verb, verb.removesuffix("s"))
        return plural if wording.is_plural(self.words) else verb


def counted(count: int, total: int, noun: str) -> str:
    """Such as "all 128 draws", "3 of 128 draws" or "the one draw"."""
    if total == 1:
        return "the one " + re.sub(r"s\b", "", noun, count=1)
    if count == total:
        return f"both {noun}" if total == 2 else f"all {total:,} {noun}"
    return f"{count:,} of {total:,} {noun}"


def share(fraction: float) -> str:
    """A share in percent, which rounding does not make all or nothing."""
    digits = _DIGITS
    while fraction < 1 and wording.number(100 * fraction, digits) == "100":
        digits += 1
    return f"{wording.number(100 * fraction, digits)}%"


def _label(dim: str, label: Any) -> str:
    noun = dim.replace("_", " ")
    if not isinstance(label, str):
        return f"{noun} {label:g}"
    if dim == "statistic":
        return "median" if label == "50%" else label.replace("_", " ")
    return (
        label
        if " " in label or dim in ("variable", "borrower")
        else f"{label.replace('_', ' ')} {noun}"
    )
