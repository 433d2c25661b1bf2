import os
import sys
from pathlib import Path

for library in ("OMP", "OPENBLAS", "NUMBA"):
    os.environ[f"{library}_NUM_THREADS"] = "1"
os.environ["MPLBACKEND"] = "agg"
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

import pytest  # noqa: E402

from project import Project  # noqa: E402


@pytest.fixture
def project(tmp_path):
    """A user's folder, with a space and an accent in its name."""
    made = Project(tmp_path / "mes résultats")
    yield made
    made.kill()


def pytest_collection_modifyitems(items):
    """Keep each model's tests on one worker, so that its kernels are compiled once."""
    for item in items:
        if item.path.parent.parent.name == "models":
            item.add_marker(pytest.mark.xdist_group(item.path.parent.name))
