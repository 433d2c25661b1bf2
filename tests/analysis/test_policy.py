import numpy as np
import pytest
import xarray as xr

import creditsweep
from creditsweep.analysis.diagnostics import warning
from creditsweep.analysis.search import minimise
from creditsweep.inputs.yaml_reader import read_yaml
from project import DATA, ROOT

TOY = DATA / "toy.py"
ALGEBRA = DATA / "algebra.py"
LIQUIDITY = "liquidity_regulation"
EXAMPLES = read_yaml(ROOT / "examples/policies.yaml").content["policies"]


def search(loss, size=1, violation=lambda *x: 0 * x[0]):
    return minimise(lambda _, x: (violation(*x.T), loss(*x.T)), 1, size, 21, 1e-7)["setting"][0]


def test_the_search_finds_what_a_local_one_would_miss():
    def two_valleys(x):  # the deeper one is narrow, and looks shallower on the grid
        return np.minimum((x - 0.2) ** 2, 300 * (x - 0.72) ** 2 - 0.05)

    assert search(two_valleys) == pytest.approx([0.72], abs=1e-6)
    assert search(lambda x: np.where(x > 0.6123, x - 1, x)) == pytest.approx([0.6123], abs=1e-6)
    for side in (1, -1):  # a dip just past either edge of a plateau

        def plateau(x, side=side):
            past = np.maximum(side * (x - 0.513), 0)
            return past * (past - 0.002)

        assert search(plateau) == pytest.approx([0.513 + side * 0.001], abs=1e-6)
    assert search(lambda x: 0 * x) == [0]


def test_the_search_follows_a_curved_constraint_or_jump():
    def beyond(x, y):
        return np.maximum(x**2 + y**2 - 0.5, 0)

    for slope in np.random.default_rng(0).uniform(0.3, 3, 5):
        exact = np.array([1, slope]) * (0.5 / (1 + slope**2)) ** 0.5
        constrained = search(lambda x, y, s=slope: -x - s * y, 2, beyond)
        jumping = search(lambda x, y, s=slope: -x - s * y + 5 * (beyond(x, y) > 0), 2)
        assert constrained == pytest.approx(exact, abs=1e-3)
        assert jumping == pytest.approx(exact, abs=1e-3)


def test_bounds_constraints_and_failures_are_reported():
    keys = {
        "maximise": "product",
        "instruments": {"x": [-1, 3]},
        "tolerance": 1e-5,
        "constraints": [{"output": "product", "at_most": 1, "above": 0.1}],
    }
    result = creditsweep.optimal_policy(TOY, grid={"y": [0.1, 0.5, 0.01, 0]}, **keys, threads=1)
    names = result.status.flag_meanings.split()
    assert [names[code] for code in result.status.values] == ["ok", "ok", "infeasible", "negative"]
    assert result.x.values == pytest.approx([3, 1, np.nan, np.nan], abs=1e-4, nan_ok=True)
    assert result.x_bound.values[:2].tolist() == [1, 0]
    assert result.unsolved_share[0] == 10 / 41
    assert (result.objective[:2] == result["product"][:2]).all()
    alone = creditsweep.optimal_policy(TOY, grid={"y": [0.5]}, **keys)
    xr.testing.assert_equal(alone, result.sel(y=[0.5]))


def test_an_instrument_may_belong_to_one_borrower_type():
    result = creditsweep.optimal_policy(
        "pass_through",
        maximise={"output": "loan", "at": {"borrower": "elastic", "period": 0}},
        instruments={"elastic_risk_weight": [0.5, 1], "inelastic_risk_weight": [0.5, 1]},
    )
    assert (result.elastic_risk_weight, result.inelastic_risk_weight) == (0.5, 1)


def test_the_best_floor_is_gutierrezs_planner():
    result = creditsweep.optimal_policy(**EXAMPLES["best_floor"])
    planner = result.funding.sel(regime="planner")
    assert np.abs(result.funding_floor - planner).max() < 1e-6
    assert (result.funding_floor_bound == 0).all()
    assert "maps" in creditsweep.plot(result)


@pytest.mark.xdist_group("credit_line_runs")
def test_the_smallest_tax_ends_huangs_cuts():
    entry = read_yaml(ROOT / "config.yaml").content["policies"]["smallest_tax"]
    tax = float(creditsweep.optimal_policy(**{**entry, "grid": None}).commitment_tax)
    around = creditsweep.sweep("credit_line_runs", grid={"commitment_tax": [tax - 4e-5, tax]})
    assert 0.002 < tax < 0.004
    assert (around.largest_cut > 0).values.tolist() == [True, False]


@pytest.mark.xdist_group("bank_risk")
@pytest.mark.parametrize("name", [name for name in EXAMPLES if "requirement" in name])
def test_chois_searches_beat_a_grid_that_they_never_saw(name):
    entry = EXAMPLES[name]
    best = creditsweep.optimal_policy(**entry, progress=False).sel(regime="market")
    grid = {"capital_requirement": {"start": 0.063, "stop": 0.243, "step": 0.01}}
    keys = {key: entry.get(key) for key in ("model", "preset", "fixed")}
    others = creditsweep.sweep(**keys, grid=grid).sel(regime="market")
    limit = 0.0025 if "constraints" in entry else 1
    assert best.default_probability <= limit
    rival = others.welfare_gain.where(others.default_probability <= limit).max()
    assert best.welfare_gain >= rival - 2e-7  # the numerical error of welfare


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"minimise": "product"}, "name one objective"),
        ({"maximise": "pair"}, r"pair has a value for each side.*at: \{side: left\}"),
        ({"maximise": {"output": "pair", "at": {"side": "lft"}}}, "Did you mean 'left'"),
        ({"grid": {"x": [1]}}, "instruments.x: 'x' is also set elsewhere"),
        ({"instruments": {"count": [1, 3]}}, "needs a continuous parameter"),
        ({"instruments": {"y": [0, 2]}}, "instruments.y: 2 is out of range"),
        ({"constraints": {"output": "x", "above": [0], "below": [1]}}, "only one limit may be"),
        (
            {"constraints": {"output": "x", "above": [0, 0]}},
            r"constraints\[0\].above\[1\]: .*twice",
        ),
        ({"scan": 10**7}, "scan: .* limit"),
    ],
)
def test_a_bad_request_is_explained(keys, message):
    with pytest.raises(creditsweep.ConfigError, match=message):
        creditsweep.optimal_policy(
            TOY, **{"maximise": "product", "instruments": {"x": [0, 1]}, **keys}
        )


def test_a_plateau_with_one_scanned_value_is_refined_on_both_sides():
    keys = {"maximise": "regulated_welfare_gain", "instruments": {"funding_floor": [0, 1]}}
    ranges = {"liquidity_tail_index": [2, 10], "fire_sale_slope": [0.5, 5]}
    best = creditsweep.optimal_policy(LIQUIDITY, **keys, sample={"n": 256, "ranges": ranges})
    gains = best.welfare_gain > 1e-7
    assert gains.sum() > 200
    assert abs(best.funding_floor - best.funding.sel(regime="planner")).where(gains).max() < 1e-4


def test_a_scan_that_is_mostly_unsolved_is_a_warning(caplog):
    welfare = {"output": "welfare", "at": {"regime": "regulated"}}
    best = creditsweep.optimal_policy(
        LIQUIDITY, maximise=welfare, instruments={"funding_floor": [0, 10]}
    )
    assert best.funding_floor == pytest.approx(0.0378, abs=1e-3)
    assert best.attrs["warning"].startswith("98% of the scanned settings had no result")
    assert best.attrs["warning"] in caplog.text


def test_a_frontier_is_its_closed_form():
    result = creditsweep.optimal_policy(
        ALGEBRA,
        maximise="total",
        instruments={"x": [0, 1], "y": [0, 1]},
        constraints={"output": "circle", "at_most": [-1, 0.2, 0.5, 0.8]},
        tolerance=1e-3,
    )
    assert result.status.flag_meanings.split()[result.status.values[0]] == "infeasible"
    assert result.objective[1:].values == pytest.approx(np.sqrt(5 * result.limit[1:]), abs=1e-4)
    assert result.y[1:].values == pytest.approx(2 * result.x[1:], abs=0.01)
    assert (result.circle[1:] <= result.limit[1:]).all()
    assert result.attrs["title"] == "How high can the total loss be at each cap on circle?"
    assert "warning" not in result.attrs
    result.objective[2:] = result.objective.values[:1:-1].copy()
    assert "frontier turns back" in warning(result)


def test_a_threshold_is_the_smallest_shock_and_says_so():
    keys = {"minimise": "x", "instruments": {"x": [0, 2]}, "fixed": {"y": 0.01}}
    one = creditsweep.optimal_policy(
        ALGEBRA, **keys, constraints={"output": "total", "above": 0.07}
    )
    assert one.x == pytest.approx(0.05, abs=2e-4)
    assert one.x.long_name == "smallest shock"
    assert one.attrs["title"] == "What is the smallest shock that takes the total loss above 7%?"
    levels = {"output": "total", "at_least": {"start": "10%", "stop": "30%", "num": 3}}
    each = creditsweep.optimal_policy(ALGEBRA, **keys, constraints=levels)
    assert each.x.values == pytest.approx([0.08, 0.18, 0.28], abs=2e-4)
    assert each.limit.display_units == "percent"
    assert each.attrs["title"].endswith("takes the total loss to each level?")
