"""The error that bad input raises, and the wording of its hints."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

Key = tuple[str | int, ...]


class ConfigError(ValueError):
    """Input that cannot be used. The message names the file, the key and the cure."""

    def __init__(self, problem: str, *key: str | int, place: str = "") -> None:
        super().__init__(problem)
        self.problem = problem
        self.key: Key = key
        self.place = place  # the file, and the line where it is known

    def __str__(self) -> str:
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.key)
        parts = (self.place, "".join(steps).removeprefix("."), self.problem)
        return ": ".join(part for part in parts if part)


@contextmanager
def under(*key: str | int) -> Iterator[None]:
    """Put a key in front of the key of any `ConfigError` raised inside."""
    try:
        yield
    except ConfigError as error:
        error.key = (*key, *error.key)
        raise


def quoted(value: object) -> str:
    """A value as it appears in a message, cut to a readable length."""
    text = "nothing" if value is None else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def unknown(what: str, name: object, valid: Iterable[str], otherwise: str = "") -> str:
    """The message for a name that is not valid, with the nearest one that is."""
    names = list(valid)
    typed = str(name)[:100].strip().lower().replace(" ", "_").replace("-", "_")
    near = difflib.get_close_matches(typed, names, n=1, cutoff=0.6)
    near = near or [n for n in names if len(typed) > 3 and typed in n]
    if near:
        return f"unknown {what} {quoted(name)}. Did you mean '{near[0]}'?"
    return f"unknown {what} {quoted(name)}. " + (otherwise or f"Use one of: {', '.join(names)}.")
