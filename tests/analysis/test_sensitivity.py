import re
from math import pi

import numpy as np
import pytest

import creditsweep
from creditsweep.analysis.regions import discover
from project import DATA

MODEL = DATA / "ishigami.py"
ALGEBRA = DATA / "algebra.py"
CUBE = {name: [0, 1] for name in "xyz"}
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
    assert found.solved_first_order.values == pytest.approx(
        np.array([x, y, 0]) / (x + y + xz), abs=0.01
    )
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
    assert set(creditsweep.plot(result)) >= {"indices", "conclusions"}
    assert result.failure_region_lower.values == pytest.approx([-np.inf, -np.inf, pi / 2], abs=0.03)
    assert "of draws with z above 1.5" in result.attrs["failure_region_description"]


def test_indices_among_solved_points_are_those_of_what_is_left():
    # On the triangle x + y < 1, x + 2y has a variance of 1/6. Its mean given x is 1, and given y
    # it is (1 + 3y) / 2, whose variance is 1/8.
    result = creditsweep.sensitivity(ALGEBRA, ranges=CUBE, fixed={"cut": 1}, quantities="total")
    assert result.solved_first_order.values[0] == pytest.approx([0, 0.75, 0], abs=0.02)
    assert "only decides what solves" in result.attrs["warning"]
    assert "Narrow the ranges of x, y." in result.attrs["warning"]


def test_a_few_failures_name_no_driver_and_a_small_sample_is_a_warning():
    keys = {"ranges": CUBE, "quantities": "total"}
    rare = creditsweep.sensitivity(ALGEBRA, **keys, fixed={"cut": 1.9}, n=128)
    assert 0 < rare.unsolved_share < 0.01
    assert "Narrow" not in rare.attrs["warning"]
    assert "too small" in creditsweep.sensitivity(ALGEBRA, **keys, n=8).attrs["warning"]


def test_a_planted_box_is_found_and_ties_are_counted_apart():
    conclusions = {
        "box": {"output": "box", "below": 0.5},
        "stripes": {"output": "stripes", "below": 0.5},
        "strict": {"output": "excess", "above": 0},
        "weak": {"output": "excess", "at_least": 0},
        "always": {"output": "total", "at_least": 0},
    }
    result = creditsweep.sensitivity(ALGEBRA, ranges=CUBE, conclusions=conclusions, n=512)
    box = result.sel(conclusion="box")
    assert box.region_lower.values == pytest.approx([0.6, -np.inf, -np.inf], abs=0.01)
    assert box.region_upper.values == pytest.approx([np.inf, 0.3, np.inf], abs=0.01)
    assert min(box.region_density, box.region_coverage) > 0.95
    assert re.search(
        "a shock above [56].+% and an elasticity below 0", box.region_description.item()
    )
    for name, words in (("stripes", "no simple box"), ("always", "fails in no draw")):
        assert result.region_lower.sel(conclusion=name).isnull().all()
        assert words in result.region_description.sel(conclusion=name).item()
    tied = result.sel(conclusion=["strict", "weak"])
    assert tied.conclusion_share.values == pytest.approx([0.5, 0.8], abs=0.01)
    assert tied.conclusion_tie_share.values == pytest.approx([0.3, 0.3], abs=0.01)
    assert tied.conclusion_reversal_share.values == pytest.approx([0.2, 0.2], abs=0.01)


def test_a_small_noisy_box_is_found_and_noise_alone_gives_none():
    random = np.random.default_rng(0)
    points = random.random((8000, 8))
    planted = (abs(points[:, 2] - 0.5) < 0.2) & (points[:, 4] > 0.6) & (points[:, 7] < 0.5)
    found = discover(points, random.random(8000) < np.where(planted, 0.85, 0.02), np.arange(8000))
    assert found.limited.nonzero()[0].tolist() == [2, 4, 7]
    sides = [found.lower[2], found.upper[2], found.lower[4], found.upper[7]]
    assert sides == pytest.approx([0.3, 0.7, 0.6, 0.5], abs=0.02)
    assert found.density == pytest.approx(0.85, abs=0.05)
    draw = np.arange(640) // 10  # rows that repeat a draw must not vouch for one another
    for share in np.linspace(0.1, 0.9, 20):
        noise = discover(random.random((64, 8))[draw], (random.random(64) < share)[draw], draw)
        assert not noise.limited.any()


def test_a_name_of_the_models_own_is_not_lost_without_a_word(tmp_path):
    text = ALGEBRA.read_text().replace("circle", "region_density").replace('"input"', '"quantity"')
    (path := tmp_path / "clash.py").write_text(text)
    keys = {"ranges": CUBE, "conclusions": {"small": {"output": "region_density", "below": 1}}}
    result = creditsweep.sensitivity(path, **keys, quantities="total", n=64)
    np.testing.assert_allclose(result.region_density, result.x**2 + result.y**2)
    assert "only one 'region_density'" in result.attrs["warning"]
    with pytest.raises(creditsweep.ConfigError, match="has a dimension 'quantity'"):
        creditsweep.sensitivity(
            path, **keys, quantities={"output": "each", "at": {"quantity": "x"}}
        )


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
