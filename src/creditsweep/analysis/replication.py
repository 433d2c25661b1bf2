"""The scorecard: each published number and claim beside ours, judged by one rule."""

import importlib
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from creditsweep.base.errors import ConfigError, unknown
from creditsweep.modelling.exhibits import Claim, Number, Sweeper
from creditsweep.modelling.model import Model

COLUMNS = (
    "model",
    "paper",
    "where",
    "item",
    "published",
    "ours",
    "standard_error",
    "preset",
    "fitted",
    "verdict",
    "evidence",
    "cause",
    "independent",
    "gap_percent",
)
VERDICTS = ("match", "close", "miss")
# The words that follow a count of misses, as in "3 within the rounding of printed inputs".
CAUSES = {
    "inconsistent_source": "where our copy of the paper disagrees with itself",
    "rounding": "within the rounding of printed inputs",
    "other_reading": "closed by another reading of the paper",
    "unknown_parameters": "for want of parameters that are not printed",
    "unexplained": "unexplained",
}
RULE = (
    "A number is a match if ours is within half a unit of its last printed digit, plus two "
    "standard errors where ours is simulated. It is close if it is within a further 10% of the "
    "published value, and otherwise a miss, as is a number that we could not compute. A claim is "
    "a match if our solution bears it out, and otherwise a miss."
)


def verdict(row: Number | Claim) -> str:
    """`match`, `close` or `miss`, by `RULE`."""
    if isinstance(row, Claim):
        return "match" if row.holds else "miss"
    printed = _printed(row)
    rounding = 0.5 * 10.0 ** int(printed.as_tuple().exponent)
    excess = abs(row.ours - float(printed)) - rounding * (1 + 1e-9) - 2 * row.standard_error
    return "match" if excess <= 0 else "close" if excess <= 0.1 * abs(float(printed)) else "miss"


def check_published(model: Model) -> str:
    """The module with a model's published results."""
    if not model.published:
        raise ConfigError(f"{model.name} declares no published results. Remove it from the list.")
    return model.published


def score(model: Model, sweep: Sweeper) -> Iterator[dict[str, object]]:
    """A model's rows of the scorecard."""
    published = importlib.import_module(check_published(model))
    for row in published.replicate(sweep):
        if row.cause not in CAUSES:
            problem = unknown("cause", row.cause, CAUSES)
            raise ConfigError(f"{model.name}, {row.where}, '{row.item}': {problem}")
        printed, ours, error, gap = "", math.nan, math.nan, math.nan
        if isinstance(row, Number):
            printed, ours, error = row.published, float(row.ours), float(row.standard_error)
            if theirs := float(_printed(row)):
                gap = 100 * (ours - theirs) / abs(theirs)
        judged = verdict(row)
        values = (
            *(model.name, published.PAPER, row.where, row.item, printed, ours, error or math.nan),
            *(row.preset, bool(row.fitted), judged, row.evidence),
            row.cause if judged == "miss" else "",
            bool(row.independent and not row.fitted),
            gap,
        )
        yield dict(zip(COLUMNS, values, strict=True))


def headline(rows: Sequence[Mapping[str, Any]]) -> str:
    """The scorecard in a sentence, which counts only independent rows."""
    counted = [row for row in rows if row["independent"]]
    verdicts, causes = (Counter(row[key] for row in counted) for key in ("verdict", "cause"))
    text = ", ".join(f"{verdicts[name]} {name}" for name in VERDICTS if verdicts[name])
    text += f" among {len(counted)} independent row{'s' * (len(counted) != 1)}"
    if reasons := [f"{causes[name]} {words}" for name, words in CAUSES.items() if causes[name]]:
        text += f" (misses: {'; '.join(reasons)})"
    if not counted:
        text = "No row is independent"
    if others := len(rows) - len(counted):
        text += f", leaving out {others} fitted, read back or repeated"
    return text + "."


def _printed(row: Number) -> Decimal:
    return Decimal(row.published.replace(",", "").removesuffix("%"))
