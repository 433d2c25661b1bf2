"""Agreement with values from an independent implementation."""

import json
import math
from pathlib import Path

import pytest

import creditsweep
from creditsweep.models.bank_risk.declaration import MODEL

REFERENCE = json.loads((Path(__file__).parents[2] / "data" / "bank_risk.json").read_text())
NAMES = {p.symbol: p.name for p in MODEL.parameters}
OUTPUTS = {
    "K": "capital",
    "K_next": "capital",
    "Div": "dividends",
    "l_star": "liquidity_cost_cutoff",
    "R_star": "return_cutoff",
    "E": "equity",
    "L_TL": "term_loans",
    "L_CL": "credit_lines",
    "L": "lending",
    "D": "deposits",
    "r_TL_bp": "term_loan_rate",
    "r_CL_bp": "credit_line_rate",
    "bank_default": "default_probability",
    "mean_P": "mean_shock",
    "TL_share": "term_loan_firm_share",
    "TL_share_funded": "term_loan_borrower_share",
    "firm_default": "firm_default_probability",
    "P_star": "default_threshold",
    "P_star_TL": "term_loan_default_threshold",
    "P_star_CL": "credit_line_default_threshold",
    "TL_loss_share": "term_loan_loss_share",
    "covid_loss": "crisis_loss",
    "years_to_99pct_loans": "years_to_rebuild",
    "output": "aggregate_output",
    "financial_share": "financial_income_share",
    "V0": "restart_value",
    "welfare_ce_pct": "welfare_gain",
}


def assert_matches(result, case):
    for key, expected in case["outputs"].items():
        if key == "deposits_feasible":
            assert (result.status == 0) == expected
            continue
        factor = 1e4 if key.endswith("_bp") else 100 if key.endswith("_pct") else 1
        ours = factor * result[OUTPUTS.get(key, key)].item()
        if expected is None:
            assert math.isnan(ours), key
        else:
            tolerance = max(3 * case["grid_difference"][key], 1e-3 * abs(expected))
            assert abs(ours - expected) <= tolerance, (key, ours, expected)


@pytest.mark.parametrize("name", REFERENCE["cases"])
def test_the_market_regime_matches_each_case_given_its_parameters(name):
    case = REFERENCE["cases"][name]
    values = {NAMES[s]: math.inf if x is None else x for s, x in case["parameters"].items()}
    assert_matches(creditsweep.solve("bank_risk", **values).sel(regime="market"), case)


@pytest.mark.parametrize(
    ("preset", "regime", "name"),
    [
        ("printed", "market", "baseline"),
        ("printed", "planner", "planner"),
        ("literal", "market", "literal"),
        ("impatient", "market", "impatient"),
        ("impatient", "planner", "impatient_planner"),
        ("reestimated", "market", "reestimated"),
        ("reestimated_impatient", "market", "reestimated_impatient"),
        ("reestimated_impatient", "planner", "reestimated_impatient_planner"),
        ("term_loan_economy", "market", "table_B1"),
    ],
)
def test_presets_match_their_cases(preset, regime, name):
    result = creditsweep.solve("bank_risk", preset=preset)
    assert_matches(result.sel(regime=regime), REFERENCE["cases"][name])


def test_the_path_from_low_capital_matches():
    """To 0.6%, which is how far the reference's first year is from its own Euler equation."""
    path = REFERENCE["impatient_path"]
    names = {key: OUTPUTS.get(key, key) + "_path" for key in path[0]}
    result = creditsweep.solve("bank_risk", preset="impatient", outputs=list(names.values()))
    for year, expected in enumerate(path):
        for key, name in names.items():
            value = math.nan if expected[key] is None else expected[key]
            ours = result[name].sel(regime="market", period=year).item()
            assert ours == pytest.approx(value, rel=6e-3, abs=1e-9, nan_ok=True), (year, key)


def test_the_binding_preset_matches_a_separate_grid_solver():
    """That solver had 120 levels of equity and 160 of the shock, and is good to 4 in loans."""
    bank = creditsweep.solve("bank_risk", preset="binding", outputs=["all"], policy_points=2)
    bank = bank.sel(regime="market")
    loans = bank.term_loans_path + bank.credit_lines_path
    assert loans.values[:7] == pytest.approx([40, 94, 182, 320, 523, 796, 850], abs=4.5)
    book = [bank.term_loans, bank.credit_lines, bank.exposure, bank.default_threshold]
    assert book == pytest.approx([302.5, 546.9, 69.3, 0.491], rel=3e-3)
    assert (bank.default_probability_path == 0).sum() == 3


@pytest.mark.parametrize("case", REFERENCE["two_period"])
def test_the_two_period_economy_matches(case):
    keys = [key for key in case if key not in ("theta", "xi")]
    names = ["two_period_" + OUTPUTS.get(key, key) for key in keys]
    result = creditsweep.solve(
        "bank_risk", liability_share=case["theta"], recovery_rate=case["xi"], outputs=names
    )
    ours = [result[name].sel(regime="market").item() for name in names]
    assert ours == pytest.approx([case[key] for key in keys], rel=1e-5)
