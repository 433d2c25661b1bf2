"""What the heading of a column means: a parameter and its unit, a label, or a remark."""

import difflib
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from creditsweep.base.errors import ConfigError, quoted
from creditsweep.inputs.scalars import BASIS_POINTS, PERCENT, narrow
from creditsweep.inputs.text import signs_in_words
from creditsweep.modelling.model import Parameter

Role = Literal["value", "name", "time", "number", "remark", "unnamed", "unknown"]
LABELS = ("name", "time", "number")  # the roles of which a row's label is made

_KINDS = {
    "case": "(stress|macro|policy|test)*(case|scenario)|experiment|run|simulation|variant",
    "borrower": "borrower|(sub)?(segment|portfolio|sector)|product|industry|rating|grade|bucket"
    "|(asset|exposure|loan|borrower|risk|rating)?(class|type|category|group)",
}
_NAMED = "(name|label|title|type)?"
_NUMBERED = r"#|id|no|nr|number|code|key"
_ROLES: dict[Role, str] = {
    "name": "name|label|title|country|region|bank|institution|entity",
    "time": "(asof|reference|reporting)?date|year|quarter|month|period|horizon|time",
    "number": rf"{_NUMBERED}|index|row|obs|sample|draw|rownames?",
    "remark": r"(case|scenario)?((comment|description|note|remark|source|meaning|narrative"
    r"|definition|explanation|rationale|symbol)s?(and)?){1,2}\d?",
}
_UNNAMED = re.compile(r"Unnamed: [\d.]+|level_0|\.\.\.1|X(\.\d)?")  # as pandas and R call an index
_NUMERIC = re.compile(r"[-+.,\d]+(e[-+]?\d+)?%?")
_CORNER = re.compile(r"(parameter|variable|input|assumption)s?(name)?|params?")
_BRACKETS = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", re.DOTALL)
_SUFFIX = re.compile(rf"(.+?)(?:[\s_,/]+(?:in[\s_])?|(?=%))({PERCENT}|{BASIS_POINTS})", re.I | re.S)
_PLAIN = re.compile(r"1|-|fraction|decimal|share|ratio|number|level|gross")
_MONEY = re.compile(r"(([€$£¥]|eur|usd|gbp|chf|jpy|k|mn?|bn|(thousand|[mb]illion)s?)\s*)+")


class Heading(NamedTuple):
    """A column's heading. `name` is a parameter's, or else the heading as typed."""

    role: Role
    name: str
    unit: str = ""


class Vocabulary:
    """The headings that a table of cases, or of borrowers, may have."""

    def __init__(self, parameters: Mapping[str, Parameter], kind: str = "case") -> None:
        self.parameters = parameters
        self.kind = kind  # what a row is
        words = {
            n: p.long_name for n, p in parameters.items() if n == p.name and " " in p.long_name
        }
        self._names = _if_unique(words) | _if_unique({name: name for name in parameters})

    def heading(self, cell: Any) -> Heading:
        """What a cell means as a heading. Capitals matter only where they tell two names apart."""
        if cell is None:
            return Heading("unnamed", "")
        if not isinstance(cell, str) or len(cell) > 300 or _NUMERIC.fullmatch(cell):
            return Heading("unknown", str(cell))
        if name := self._parameter(cell):
            return Heading("value", name)
        if _UNNAMED.fullmatch(cell):
            return Heading("unnamed", "")
        for pattern in (_BRACKETS, _SUFFIX):
            if (match := pattern.fullmatch(narrow(cell))) and (name := self._parameter(match[1])):
                return Heading("value", name, " ".join(match[2].lower().split()))
        kinds = _KINDS[self.kind]
        roles: dict[Role, str] = {
            "name": f"({kinds})s?{_NAMED}",
            "number": f"({kinds})({_NUMBERED})",
        }
        for role, words in (*roles.items(), *_ROLES.items()):
            if re.fullmatch(words, squeezed(cell.rstrip(".:"))):
                return Heading(role, cell)
        return Heading("unknown", cell)

    def is_foreign(self, cell: Any) -> bool:
        """Whether a cell heads the labels of another kind of table."""
        others = "|".join(words for kind, words in _KINDS.items() if kind != self.kind)
        return re.fullmatch(f"({others})s?{_NAMED}", squeezed(str(cell))) is not None

    def is_amount(self, heading: Heading) -> bool:
        """Whether a column holds a loan book's sums of money, which may run to thousands."""
        return (self.kind, heading.name) == ("borrower", "mass")

    def is_near(self, text: str, cutoff: float = 0.8) -> bool:
        """Whether a text may be a parameter's name, misspelt."""
        return bool(difflib.get_close_matches(squeezed(text[:100]), self._names, 1, cutoff))

    def suffix(self, heading: Heading) -> str:
        """What a heading's unit adds to each number below it: `%`, `bp` or nothing."""
        parameter, unit = self.parameters[heading.name], heading.unit.removeprefix("in ")
        if (period := re.search(r",? (per \w+)$", unit)) and period[1] in parameter.long_name:
            unit = unit[: period.start()]
        if re.fullmatch(rf"({PERCENT}|p\.p\.|%[ -]?points?)( of [\w -]+)?", unit):
            return "%"
        if re.fullmatch(BASIS_POINTS, unit.replace(".", "")):
            return "bp"
        is_money = parameter.units == "1" and not parameter.percent and _MONEY.fullmatch(unit)
        is_declared = unit in ("", parameter.units.lower(), parameter.symbol.lower())
        if is_declared or is_money or _PLAIN.fullmatch(unit):
            return ""
        declared = "" if parameter.units == "1" else f", in {parameter.units}"
        raise ConfigError(
            f"{quoted(heading.unit)} is not a unit of {heading.name} ({parameter.long_name}"
            f"{declared}). Convert the numbers if need be, and write (%), (bp) or no unit."
        )

    def _parameter(self, text: str) -> str | None:
        if text in self.parameters:
            return text
        # R turns `x (%)` into `x....`, which must not pass for `x`.
        return None if text.endswith(".") else self._names.get(squeezed(text.rstrip(":*†¹²³")))


def squeezed(text: str) -> str:
    """A name without its capitals, and without whatever parts its words."""
    return re.sub(r"[\s_.\-/&,]+", "", signs_in_words(text).lower())


def is_corner(cell: Any) -> bool:
    """Whether a cell heads a column of parameters' names."""
    return isinstance(cell, str) and _CORNER.fullmatch(squeezed(cell)) is not None


def is_unit(cell: Any) -> bool:
    """Whether a cell is just a unit."""
    pattern = rf"[(\[]?(in )?({PERCENT}|{BASIS_POINTS}|fraction|decimal|ratio)[)\]]?"
    return isinstance(cell, str) and re.fullmatch(pattern, cell.lower()) is not None


def _if_unique(spellings: Mapping[str, str]) -> dict[str, str]:
    pairs = [(squeezed(text), name) for name, text in spellings.items()]
    counts = Counter(key for key, _ in pairs)
    return {key: name for key, name in pairs if counts[key] == 1}
