import shutil

import pytest

from oracles.dynare import DATA

# Line 4 is `before`, 6 the first equation, 9 the shocks, 10 `after` and 11 stoch_simul.
_FILE = """\
var x y; varexo e u;
parameters rho b;
rho = 0.5; b = 2;
{before}
model;
x = rho*x(-1) + e;
{equation}
end;
shocks; {shocks} end;
{after}
stoch_simul({options});
"""


@pytest.fixture
def mod(write):
    """Writes a file in which x is an autoregression and y is b times x, and gives its path."""

    def mod(before="", equation="y = b*x;", shocks="var e = 0.75;", after="", options="order=1"):
        return write("small.mod", _FILE.format(**locals()))

    return mod


@pytest.fixture
def files(tmp_path):
    """A copy of the model files that a test may edit."""
    return shutil.copytree(DATA, tmp_path / "files")
