import json
from pathlib import Path

import numpy as np
import pytest

import creditsweep
from creditsweep.models.liquidity_regulation.declaration import MODEL
from oracles import liquidity_regulation as oracle

REFERENCE = json.loads((Path(__file__).parents[2] / "data/liquidity_regulation.json").read_text())
NAMES = {p.symbol: p.name for p in MODEL.parameters}
EVERY = [output.name for output in MODEL.outputs]

# The market has an equilibrium without funding and, at this slope, a funded one.
TWO_EQUILIBRIA = {
    "X": 1.882,
    "Y": 0.368,
    "rho": 0.317,
    "Q0": 0.8595,
    "gamma0": 3.1,
    "gamma1": 1.082,
    "b": 13.28,
    "R0": 1.3315,
    "R1": 1.0123,
}
HARD = {
    "threshold within 1e-11 of 1": {"b": 1.13, "rho": 0.5},
    "full insurance": {"b": 1.0, "rho": 0.5},
    "funding beyond full insurance": {"E_min": 0.08},
    "threshold near 0": {"rho": 0.9499},
    "the counterexample to Proposition 4 and Table 1": {"Y": 0.7, "rho": 0.5, "R0": 1.3},
    "thin tail": {"b": 150.5},
    "late fire sales": {"gamma1": 25.5, "gamma0": 1e6},
    "nearly free early funding": {"R1": 1.000001, "b": 1.5, "rho": 0.5},
    "only the planner at the cap": {"rho": 0.9361},
    "two equilibria": TWO_EQUILIBRIA,
    "no funding": TWO_EQUILIBRIA | {"gamma0": 0.1},
    "a floor on no funding": TWO_EQUILIBRIA | {"gamma0": 0.1, "E_min": 0.001},
    "a floor above two equilibria": TWO_EQUILIBRIA | {"E_min": 0.03},
}


def solve(**symbols):
    return creditsweep.solve(MODEL.name, outputs=EVERY, **{NAMES[k]: v for k, v in symbols.items()})


def solve_all(points):
    cases = [{NAMES[k]: v for k, v in point.items()} for point in points]
    return creditsweep.sweep(MODEL.name, cases=cases, outputs=EVERY)


def assert_matches(result, expected):
    assert result.status == 0
    for regime, values in expected.items():
        for name, value in values.items():
            ours = result[name].sel(regime=regime) if name != "equilibria" else result[name]
            if name != "equilibria" or regime == "market":
                assert float(ours) == pytest.approx(value, rel=1e-7, abs=0), (regime, name)


@pytest.mark.parametrize("case", REFERENCE)
def test_reference_values(case):
    expected = {regime: dict(case[regime]) for regime in ("market", "planner")}
    for values in expected.values():
        values["fee_at_cap"] = float(values.pop("corner"))
        values["equilibria"] = values.pop("candidates")
        values["run_threshold"] = values.pop("threshold")
    assert_matches(solve(**case["parameters"]), expected)


def test_random_points_agree_with_scipy():
    rng = np.random.default_rng(1)
    points = oracle.random_points(120, seed=1)
    points = [p | {"E_min": (1 - p["Y"]) * rng.uniform() ** 2} for p in points]
    results = solve_all(points)
    for i, point in enumerate(points):
        if expected := oracle.solve(**point, scan=60, tolerance=1e-11):
            assert_matches(results.isel(case=i), expected)
        else:
            assert results.status[i] == MODEL.code("floor_infeasible")
    corner = results.fee_at_cap.sel(regime="market")
    assert min((corner == 0).sum(), (corner == 1).sum(), (results.status != 0).sum()) >= 5


@pytest.mark.parametrize("floor", [0.12, 1.5])
def test_the_one_point_baseline_takes_the_same_names(floor):
    point = {NAMES[k]: v for k, v in REFERENCE[6]["parameters"].items()}
    point |= {"fire_sale_slope": 1.5, "funding_floor": floor}
    ours = creditsweep.solve(MODEL.name, **point)
    for name, theirs in zip(oracle.OUTPUTS, oracle.solve_point(**point), strict=True):
        np.testing.assert_allclose(ours[name], theirs, rtol=1e-7, equal_nan=floor > 1)


@pytest.mark.parametrize("name", HARD)
def test_hard_points_agree_with_scipy(name):
    assert_matches(solve(**HARD[name]), oracle.solve(**HARD[name], scan=400, tolerance=1e-11))


def test_a_floor_exactly_on_the_limit_is_met():
    # Full insurance costs a fee of 0.05 (1.05 * 4 / 3 - 1) = 0.02, which is the cap.
    result = solve(b=3, R0=1.05, E_min=0.05).sel(regime="regulated")
    assert (float(result.funding), float(result.fee)) == pytest.approx((0.05, 0.02), rel=1e-12)
    assert solve(b=3, R0=1.05, E_min=0.050001).status == MODEL.code("floor_infeasible")


def test_two_roots_are_found_however_close_they_lie():
    # Bisect to the slope at which the second equilibrium appears; a very fine scan must agree.
    def count(slope):
        return solve(**TWO_EQUILIBRIA | {"gamma0": slope}).equilibria

    one, two = 0.1, TWO_EQUILIBRIA["gamma0"]
    assert (count(one), count(two)) == (1, 2)
    while two - one > 1e-4:
        middle = (one + two) / 2
        one, two = (middle, two) if count(middle) == 1 else (one, middle)
    for slope, expected in ((one - 1e-4, 1), (two + 1e-4, 2)):
        fine = oracle.solve(**TWO_EQUILIBRIA | {"gamma0": slope}, scan=4000)
        assert fine["market"]["equilibria"] == expected


def test_a_tiny_welfare_gain_is_precise():
    # For weak fire sales the gain is quadratic in their slope, far below welfare's rounding.
    # The cubic term is about 3 * slope of it.
    gains = [float(solve(gamma0=slope).welfare_gain) / slope**2 for slope in (1e-5, 1e-6, 1e-7)]
    assert gains == pytest.approx([gains[-1]] * 3, rel=1e-4, abs=0)
    assert 0 < gains[-1] * 1e-14 < 1e-16


def test_gains_are_differences_in_welfare():
    floors = np.geomspace(1e-7, 0.05, 200) + float(solve().funding[0])
    result = solve_all([{"E_min": floor} for floor in floors])
    gains = result.welfare - result.welfare.sel(regime="market", drop=True)
    for name, regime in (("welfare_gain", "planner"), ("regulated_welfare_gain", "regulated")):
        np.testing.assert_allclose(result[name], gains.sel(regime=regime), rtol=0, atol=1e-15)


def test_extreme_admissible_points_are_solved():
    rng, n = np.random.default_rng(2), 5000

    def spread(low, high, zeros=0.0):
        return 10 ** rng.uniform(low, high, n) * (rng.random(n) >= zeros)

    Y = np.where(rng.random(n) < 0.5, 1 - spread(-8, 0), spread(-6, 0))
    R1, Q0 = 1 + spread(-9, 1), spread(-4, 2, 0.05)
    X = R1 + Q0 + spread(-9, 3)
    columns = {
        "X": X,
        "Y": Y,
        "rho": np.minimum(Y, X - Y) * (1 - spread(-10, 0)),
        "Q0": Q0,
        "gamma0": spread(-12, 5, 0.05),
        "gamma1": 1 + spread(-5, 2.99, 0.1),
        "b": 1 + spread(-8, 5.99, 0.1),
        "R0": R1 + spread(-9, 1),
        "R1": R1,
        "E_min": (1 - Y) * spread(-12, 0.5, 0.5),
    }
    result = solve_all([{k: float(v[i]) for k, v in columns.items()} for i in range(n)])
    assert set(result.status.values) == {0, MODEL.code("floor_infeasible")}
    solved = result.isel(case=result.status.values == 0)
    assert all(np.isfinite(solved[name]).all() for name in EVERY)
    assert 0 < solved.residual.max() < 1e-9


def test_points_that_overflow_end_with_a_status():
    rng, n = np.random.default_rng(4), 3000

    def spread(low, high):
        return 10 ** rng.uniform(low, high, n)

    Y = np.where(rng.random(n) < 0.5, spread(-300, 0), 1 - spread(-16, 0))
    R1, Q0 = 1 + spread(-16, 3), spread(-300, 10)
    columns = {
        "X": R1 + Q0 + spread(-16, 300),
        "Y": Y,
        "rho": Y * rng.random(n),
        "Q0": Q0,
        "gamma0": spread(-300, 300),
        "gamma1": spread(0, 3),
        "b": spread(0, 6),
        "R0": R1 + spread(-16, 100),
        "R1": R1,
        "E_min": spread(-300, 1),
    }
    result = solve_all([{k: float(v[i]) for k, v in columns.items()} for i in range(n)])
    assert {0, MODEL.code("no_convergence")} <= set(result.status.values)
    solved = result.isel(case=result.status.values == 0)
    assert all(np.isfinite(solved[name]).all() for name in EVERY)


@pytest.mark.parametrize(
    ("status", "point"),
    [
        ("liquidation_efficient", {"Q0": 0.89}),
        ("pledgeable_income_too_high", {"Y": 1.0}),
        ("diversion_return_too_high", {"rho": 0.95}),
        ("diversion_return_too_high", {"X": 1.8, "Q0": 0.5}),
        ("funding_costs_out_of_order", {"R0": 1.02}),
        ("funding_costs_out_of_order", {"R1": 1.0}),
        ("liquidity_density_rising", {"b": 0.5}),
        ("fire_sale_slope_negative", {"gamma0": -1}),
        ("liquidation_value_convex", {"gamma1": 0.5}),
        ("floor_infeasible", {"b": 1, "E_min": 0.004}),
        ("floor_infeasible", {"E_min": 0.5}),
        ("no_convergence", {"X": 1e308}),
    ],
)
def test_statuses(status, point):
    result = solve(**point)
    assert result.status == MODEL.code(status)
    assert result.funding.isnull().all()


@pytest.mark.parametrize("symbol", NAMES)
def test_every_parameter_reaches_the_solver(symbol):
    base = {"rho": 0.94} if symbol == "rho" else {"E_min": 0.04}
    value = base.get(symbol, MODEL.parameter(NAMES[symbol]).default)
    before, after = solve(**base), solve(**base | {symbol: value * 1.001})
    assert after.status == 0
    assert any((before[name] != after[name]).any() for name in EVERY)


def test_outputs_do_not_depend_on_each_other():
    together = solve(E_min=0.04)
    for name in EVERY:
        alone = creditsweep.solve(MODEL.name, outputs=[name], funding_floor=0.04)
        np.testing.assert_array_equal(alone[name], together[name])
