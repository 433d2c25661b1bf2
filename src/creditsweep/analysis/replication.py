"""The scorecard: each published number and claim beside ours, judged by one rule."""

import importlib
import math
from collections.abc import Iterator
from decimal import Decimal

from creditsweep.base.errors import ConfigError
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
)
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
    printed = Decimal(row.published.replace(",", "").removesuffix("%"))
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
        if isinstance(row, Number):
            own = (row.published, float(row.ours), float(row.standard_error) or math.nan, "")
        else:
            own = ("", math.nan, math.nan, row.evidence)
        source = (model.name, published.PAPER, row.where, row.item)
        values = (*source, *own[:3], row.preset, bool(row.fitted), verdict(row), own[3])
        yield dict(zip(COLUMNS, values, strict=True))
