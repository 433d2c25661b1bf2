"""The analyses from a config alone."""

import pytest
import xarray as xr

import creditsweep
from project import DATA

MODEL = str(DATA / "algebra.py")
EFFECTS = {
    "model": MODEL,
    "grid": {"preset": ["baseline", "steep"], "x": {"values": [1, 2], "along": "preset"}},
    "sample": {"n": 8, "ranges": {"z": {"distribution": "gamma", "mean": 1, "sd": 0.2}}},
    "outputs": ["total", "product_relative_effect"],
}
FRONTIER = {"model": MODEL, "fixed": {"cut": 3}, "instruments": {"x": [0, 9]}}


def test_a_config_gives_what_python_does_and_an_edit_reuses_nothing_stale(project):
    for x, limits in (("50%", [0.2, 0.6]), ("25%", [0.2, 0.4, 0.6])):
        effects = {**EFFECTS, "baseline": {"x": x}}
        frontier = {**FRONTIER, "baseline": {"x": x}, "maximise": "circle"}
        frontier["constraints"] = {"output": "total_effect", "at_most": limits}
        project.configure(sweeps={"effects": effects}, policies={"frontier": frontier})
        output = " ".join(project.solve().split())
        xr.testing.assert_equal(project.load("effects"), creditsweep.sweep(**effects))
        best = creditsweep.optimal_policy(**frontier)
        xr.testing.assert_equal(project.load("frontier"), best)
        assert best.attrs["warning"] in output
    assert best.x.values == pytest.approx([0.45, 0.65, 0.85], abs=1e-3)
