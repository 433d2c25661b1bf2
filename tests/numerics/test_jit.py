import os
import sys

KERNEL = """
from creditsweep.numerics.jit import kernel
from inner import factor

@kernel
def outer(x):
    return factor() * x

print(outer(2.0), sum(outer.stats.cache_hits.values()))
"""
INNER = "from creditsweep.numerics.jit import kernel\n\n@kernel\ndef factor():\n    return {}\n"


def test_the_cache_notices_an_edit_to_a_function_in_another_file(project):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(project / "cache")}
    (project / "outer.py").write_text(KERNEL)
    printed = []
    for factor in (3, 50, 3):
        (project / "inner.py").write_text(INNER.format(factor))
        printed.append(project.command(sys.executable, "outer.py", env=environment).split())
    assert [value for value, _ in printed] == ["6.0", "100.0", "6.0"]
    assert printed[0][1] == "0"
    assert printed[2][1] == "1"
    assert list(project.folder.glob("cache/**/*.nbi"))


def test_without_a_cache_folder_nothing_old_runs(project):
    environment = {**os.environ, "HOME": "/dev/null/x", "PYTHONDONTWRITEBYTECODE": "1"}
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        environment.pop(name, None)
    (project / "outer.py").write_text(KERNEL)
    for factor in (3, 50):
        (project / "inner.py").write_text(INNER.format(factor))
        printed = project.command(sys.executable, "outer.py", env=environment).split()
        assert printed == [f"{2.0 * factor}", "0"]
    assert not list(project.folder.rglob("*.nbi"))
