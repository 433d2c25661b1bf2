"""Labels as parts of a sentence."""

import re

from creditsweep.modelling.wording import is_plural, the
from creditsweep.sweeps import quantities
from creditsweep.sweeps.quantities import Checked

_NO_ARTICLE = ("a", "an", "the", "how", "what", "whether", "who")


def bare(long_name: str) -> str:
    """A label without its remarks in brackets, and with what follows a comma as the only one."""
    head, _, rest = re.sub(r"\s+\([^()]*\)", "", long_name).partition(", ")
    return f"{head} ({rest})" if rest else head


def a(long_name: str) -> str:
    """`a tail index`, `an elasticity`."""
    name = bare(long_name)
    if " " not in name and (len(name) < 4 or not name.isalpha()):  # a symbol
        return name
    if name.partition(" ")[0].lower() in _NO_ARTICLE or is_plural(name):
        return name
    return ("an " if re.match(r"[aeio]|u(?!ni|s|t)", name.lower()) else "a ") + name


def quantity(long_name: str, which: Checked) -> str:
    """`the run probability (market)`."""
    return the(bare(quantities.long_name(long_name, which)))
