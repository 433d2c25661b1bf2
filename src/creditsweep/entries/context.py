"""What an entry's meaning depends on, apart from its own keys."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Note = Callable[[str], object]


@dataclass(frozen=True)
class Context:
    """Where an entry stands. The defaults suit a call from Python."""

    folder: Path = Path()  # where relative paths start
    note: Note = logging.getLogger("creditsweep").warning  # told of input that is worth a word
    calibrations: Mapping[str, Any] = field(default_factory=dict)  # what `start_from` may name
