"""Labels as parts of a sentence."""

import re
from collections.abc import Iterable

from creditsweep.sweeps import quantities
from creditsweep.sweeps.quantities import Checked

_NO_ARTICLE = ("a", "an", "the", "how", "what", "whether", "who")


def bare(long_name: str) -> str:
    """A label without its remarks in brackets, and with what follows a comma as the only one."""
    head, _, rest = re.sub(r"\s+\([^()]*\)", "", long_name).partition(", ")
    return f"{head} ({rest})" if rest else head


def the(long_name: str) -> str:
    """`the run probability`, but `lending`."""
    words = (name := bare(long_name)).partition(" (")[0].split()
    return name if len(words) < 2 or words[0].lower() in _NO_ARTICLE else f"the {name}"


def a(long_name: str) -> str:
    """`a tail index`, `an elasticity`."""
    name = bare(long_name)
    if name.partition(" ")[0].lower() in _NO_ARTICLE:
        return name
    return ("an " if re.match(r"[aeio]|u(?!ni|s|t)", name.lower()) else "a ") + name


def quantity(long_name: str, which: Checked) -> str:
    """`the run probability (market)`."""
    return the(quantities.long_name(long_name, which))


def listed(items: Iterable[str], last: str = "and") -> str:
    """`x, y and z`."""
    *others, final = items
    return f"{', '.join(others)} {last} {final}" if others else final
