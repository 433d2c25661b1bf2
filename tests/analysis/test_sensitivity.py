from math import pi

import numpy as np
import pytest

import creditsweep
from project import DATA

MODEL = DATA / "ishigami.py"
RANGES = {name: [-pi, pi] for name in "xyz"}


def test_the_known_indices_are_within_the_intervals():
    result = creditsweep.sensitivity(MODEL, ranges=RANGES, n=4096)
    x, y, xz = (1 + 0.1 * pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * pi**8 * (1 / 18 - 1 / 50)
    found = result.sel(quantity="value")
    for order, parts in (("first_order", [x, y, 0]), ("total_order", [x + xz, y, xz])):
        error = np.abs(found[order] - np.array(parts) / (x + y + xz))
        assert (error < 0.01).all()
        assert (error < found[f"{order}_margin"]).all()
        assert (found[f"{order}_margin"] < 0.07).all()
    assert result.total_order.sel(quantity="constant").isnull().all()
    assert "No indices for constant" in result.attrs["warning"]


def test_failed_points_invalidate_the_indices_and_their_driver_is_named(caplog):
    conclusions = {
        "z is negative": {"output": "z", "below": 0},
        "never": {"output": "value", "above": "constant", "at_most": 1},
    }
    keys = {"ranges": RANGES, "n": 256, "fixed": {"cut": pi / 2}, "conclusions": conclusions}
    result = creditsweep.sensitivity(MODEL, **keys)
    assert result.first_order.isnull().all()
    assert result.unsolved_share == pytest.approx(0.25, abs=0.01)
    assert result.failure_total_order.values == pytest.approx([0, 0, 1], abs=0.1)
    assert result.conclusion_share.values == pytest.approx([2 / 3, 0], abs=0.01)
    assert "Narrow the ranges of z." in caplog.text
    assert result.identical(creditsweep.sensitivity(MODEL, **keys))
    assert set(creditsweep.plot(result)) == {"indices", "conclusions"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"ranges": {"w": [0, 1]}}, "^ranges.w: unknown parameter"),
        ({"quantities": "valu"}, r"quantities\[0\].output: .*Did you mean 'value'"),
        ({"conclusions": {"a": {"output": "value"}}}, "conclusions.a: a condition needs a limit"),
    ],
)
def test_a_bad_request_is_explained(keys, message):
    with pytest.raises(creditsweep.ConfigError, match=message):
        creditsweep.sensitivity(MODEL, **{"ranges": RANGES, **keys})
