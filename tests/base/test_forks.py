import os
import sys
from functools import partial

import pytest

from creditsweep.base.forks import call_each

pytestmark = pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")


@pytest.mark.parametrize("processes", [1, 2])
def test_every_call_is_made_and_an_error_is_raised_here(processes, tmp_path):
    def write(name):
        (tmp_path / name).write_text(str(os.getpid()))

    call_each((partial(write, name) for name in "abcde"), processes)
    writers = {(tmp_path / name).read_text() for name in "abcde"}
    assert len(writers) == (5 if processes > 1 and sys.platform == "linux" else 1)
    with pytest.raises(FileNotFoundError):
        call_each([partial(write, "no/folder"), partial(write, "f")], processes)
