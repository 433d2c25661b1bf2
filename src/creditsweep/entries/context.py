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
    reading: Callable[[Path], object] = lambda path: None  # told of each file that an entry reads

    def file(self, given: object) -> Path:
        """The path of a file that an entry names, and is about to read."""
        path = self.folder / Path(str(given).replace("\\", "/")).expanduser()
        self.reading(path)
        return path
