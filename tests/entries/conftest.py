import pytest

from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import resolve


class Reader:
    """Plans an entry, and keeps what it was told."""

    def __init__(self, folder):
        self.folder, self.notes, self.files = folder, [], []

    def plan(self, model="pass_through", **keys):
        self.notes.clear()
        context = Context(self.folder, self.notes.append, reading=self.files.append)
        return resolve(Entry.parse({"model": model, **keys}), context)

    def file(self, content, name="table.csv"):
        (self.folder / name).write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return name

    @property
    def told(self):
        return " ".join(self.notes)


@pytest.fixture
def reader(tmp_path):
    return Reader(tmp_path)
