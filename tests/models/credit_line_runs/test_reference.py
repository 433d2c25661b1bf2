import json
from pathlib import Path

import pytest

import creditsweep
from creditsweep.models.credit_line_runs.declaration import MODEL

REFERENCE = json.loads((Path(__file__).parents[2] / "data/credit_line_runs.json").read_text())
NAMES = {p.symbol: p.name for p in MODEL.parameters}
EVERY = [output.name for output in MODEL.outputs]
ROUNDING = 5e-6  # the reference has five decimals


def solve(case, **more):
    values = {NAMES[symbol]: value for symbol, value in case["parameters"].items()}
    return creditsweep.solve(MODEL.name, outputs=EVERY, **values, **more)


def moments(point):
    good, bad = point.sel(state="good"), point.sel(state="bad")
    return {
        "growth_bad": 100 * bad.credit_growth,
        "equity_good": 100 * good.equity_ratio,
        "loan_bad": 100 * bad.loan_ratio,
        "growth_good": 100 * good.credit_growth,
        "equity_bad": 100 * bad.equity_ratio,
        "e_steady": point.steady_equity_ratio,
        "bank_value": point.bank_value,
        "borrower_value": point.borrower_value,
    }


@pytest.mark.parametrize("name", REFERENCE["cases"])
def test_cases_match_within_their_grid_and_window_errors(name):
    case = REFERENCE["cases"][name]
    point = solve(case)
    assert point.status == 0
    assert point.residual < 2e-6
    for key, ours in moments(point).items():
        allowed = case["default_grid_error"][key] + case["window_error"][key] + ROUNDING
        assert float(ours) == pytest.approx(case["outputs"][key], abs=allowed), key
    assert float(point.off_grid_probability) == pytest.approx(case["mass_off_grid"], abs=2e-4)

    policy = case["policy"]
    at = point.sel(equity=policy["e"])
    assert at.issuance_policy.values.tolist() == [pytest.approx(d, abs=2e-4) for d in policy["d"]]
    assert at.loan_ratio_policy.values.tolist() == [pytest.approx(l, abs=3e-4) for l in policy["l"]]
    worst = 100 * float(point.year_credit_growth.sel(state="bad").min())
    assert worst == pytest.approx(case["min_four_quarter_growth"], abs=0.05)


@pytest.mark.parametrize("name", ["baseline", "leverage_15", "commitment_with_cuts"])
def test_a_fine_grid_uses_little_of_the_window_error(name):
    case = REFERENCE["cases"][name]
    for key, ours in moments(solve(case, grid_nodes=561)).items():
        allowed = case["grid_error"][key] + case["window_error"][key] / 4 + ROUNDING
        assert float(ours) == pytest.approx(case["outputs"][key], abs=allowed), key


def test_the_printed_deposit_cost_read_as_annual_explodes():
    case = REFERENCE["expected_failures"]["printed_annual"]
    assert solve(case).status == MODEL.code(case["status"])


@pytest.mark.parametrize(
    ("preset", "name"), [("reestimated", "baseline"), ("printed", "printed_gamma_per_quarter")]
)
def test_presets_are_reference_cases(preset, name):
    point = creditsweep.solve(MODEL.name, preset=preset)
    assert point.equity_ratio.equals(solve(REFERENCE["cases"][name]).equity_ratio)


def test_the_preset_with_real_rates_fits_what_it_says():
    ours = moments(creditsweep.solve(MODEL.name, preset="real_rates"))
    targets = {"growth_bad": -1.79, "loan_bad": 76.3, "growth_good": 2.03, "borrower_value": 0.26}
    assert {key: float(ours[key]) for key in targets} == pytest.approx(targets, rel=0.015)


def test_a_full_run_is_also_an_equilibrium_while_equity_is_low():
    point = solve(REFERENCE["cases"]["baseline"])
    assert float(point.full_run_threshold) == pytest.approx(0.198, abs=1e-3)
    assert point.full_run.sel(state="bad", equity=[0.05, 0.19, 0.21]).values.tolist() == [1, 1, 0]
    assert point.full_run_exposure.sel(state="good") == 0
