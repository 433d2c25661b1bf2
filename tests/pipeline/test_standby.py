import sys

LOAD = """
import sys
from creditsweep.pipeline import standby as s
s._load((*s.RESULTS, s.NO_DASK_ARRAYS, *s.FIGURES, *s.KERNELS))
sys.modules["xarray"].Dataset(coords={"x": [0]})
print(sorted({*s.RESULTS, *s.FIGURES, *s.KERNELS, "dask.array"} - sys.modules.keys()))
"""


def test_a_standby_imports_all_that_it_is_asked_to_and_no_dask_arrays(project):
    """It passes over errors, so a mistake here would only make every job slow."""
    assert project.command(sys.executable, "-c", LOAD).strip() == "['dask.array']"
