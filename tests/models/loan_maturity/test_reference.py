"""Against Dynare: its paths, and the moments of another million quarters of its solution."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import creditsweep
from creditsweep.models.loan_maturity.declaration import MODEL
from creditsweep.models.loan_maturity.economy import simulate
from creditsweep.models.loan_maturity.paths import change
from creditsweep.models.loan_maturity.variables import VARIABLES

REFERENCE = json.loads((Path(__file__).parents[2] / "data" / "loan_maturity.json").read_text())
NAMES = {v.symbol: v.name for v in VARIABLES} | {p.symbol: p.name for p in MODEL.parameters}
SHOCKS = np.column_stack((REFERENCE["shocks"]["eZ"], REFERENCE["shocks"]["eV"]))
every_point = pytest.mark.parametrize(
    "point", REFERENCE["points"].values(), ids=REFERENCE["points"]
)


def parameters(point):
    return {NAMES[symbol]: value for symbol, value in point["parameters"].items()}


def assert_matches(ours, theirs):
    assert len(theirs) == 38
    for symbol, values in theirs.items():
        scale = 100 if symbol in ("spread", "chargeoff") else 1
        np.testing.assert_allclose(scale * ours[NAMES[symbol]], values, 0, 1e-9, err_msg=symbol)
    assert np.abs(ours["walras_residual"]).max() < 1e-12


@every_point
@pytest.mark.parametrize("output", ["steady_state", "stochastic_steady_state"])
def test_steady_states(point, output):
    result = creditsweep.solve("loan_maturity", outputs=[output], **parameters(point))
    assert_matches(result[output].to_series(), point[output])
    assert result.residual < 1e-11


@every_point
@pytest.mark.parametrize("order", [1, 2, 3])
def test_paths(point, order):
    ours = simulate(SHOCKS, order=order, **parameters(point))
    assert_matches(ours, point["paths"][f"order{order}"])


PRESETS = ("baseline", "macroprudential", "short_term", "short_term_macroprudential")
# Output, variable, factor, and the values as they were recorded, in the order of PRESETS.
MOMENTS = (
    ("mean", "gdp", 1, "0.731 0.731 0.731 0.731"),
    ("mean", "capital", 1, "5.839 5.829 5.839 5.828"),
    ("mean", "deposits", 1, "1.891 1.790 1.894 1.788"),
    ("mean", "bank_default", 100, "0.153 0.008 0.128 0.004"),
    ("mean", "firm_leverage", 1, "0.380 0.379 0.376 0.375"),
    ("mean", "firm_default_polynomial", 100, "0.495 0.492 0.499 0.494"),
    ("std", "gdp", 100, "1.366 1.335 1.356 1.335"),
    ("std", "investment", 100, "5.641 5.162 5.443 5.188"),
    ("std", "household_consumption", 100, "0.769 0.755 0.762 0.756"),
    ("std", "entrepreneur_consumption", 100, "0.771 0.733 0.880 0.842"),
    ("std", "deposit_rate", 400, "0.376 0.339 0.357 0.338"),
    ("std", "spread", 100, "0.752 0.626 0.666 0.611"),
    ("std", "bank_default", 100, "0.229 0.037 0.044 0.0035"),
    ("mean", "bank_default_polynomial", 100, "0.131"),
    ("std", "bank_default_polynomial", 100, "0.123"),
    ("mean", "charge_offs", 100, "0.89"),
    ("std", "charge_offs", 100, "0.73"),
    ("std", "consumption", 100, "0.73"),
    ("std", "labour", 100, "0.77"),
    ("unfiltered_std", "deposit_rate", 400, "0.58"),
    ("autocorrelation", "charge_offs", 1, "0.83"),
    ("autocorrelation", "bank_equity", 1, "0.72"),
)
CORRELATIONS = {
    "investment": "0.88",
    "consumption": "0.79",
    "deposit_rate": "0.43",
    "charge_offs": "-0.38",
    "bank_default": "-0.24 -0.17 -0.11 -0.06",
    "spread": "-0.40 -0.28 -0.18 -0.10",
}


@cache
def million(preset):
    moments = ("mean", "std", "unfiltered_std", "autocorrelation", "gdp_correlation")
    outputs = [
        name + end for name in (*moments, "crisis_frequency") for end in ("", "_standard_error")
    ]
    return creditsweep.solve("loan_maturity", preset=preset, outputs=outputs)


def assert_within_noise(result, output, factor, recorded):
    """Within the rounding, and three standard errors of the difference of two simulations."""
    noise = 3 * 2**0.5 * factor * float(result[f"{output}_standard_error"])
    rounding = 0.5 * 10.0 ** -len(recorded.partition(".")[2])
    assert factor * float(result[output]) == pytest.approx(float(recorded), abs=noise + rounding)


@pytest.mark.parametrize(("output", "variable", "factor", "values"), MOMENTS)
def test_moments_of_a_million_quarters(output, variable, factor, values):
    for preset, recorded in zip(PRESETS, values.split(), strict=False):
        assert_within_noise(million(preset).sel(variable=variable), output, factor, recorded)


@pytest.mark.parametrize("variable", CORRELATIONS)
def test_correlations_with_gdp(variable):
    for lag, recorded in enumerate(CORRELATIONS[variable].split()):
        at = million("baseline").sel(variable=variable, lag=lag)
        assert_within_noise(at, "gdp_correlation", 1, recorded)


def test_the_years_between_crises_have_the_error_that_other_seeds_show():
    """Seeds 0 to 15 have an s.d. of 5.5 years. A known threshold would give 1.6."""
    result = million("baseline")
    assert 3.3 < result.crisis_frequency_standard_error / result.crisis_frequency**2 < 7.5


def test_crises_come_about_once_in_72_years():
    assert_within_noise(million("baseline"), "crisis_frequency", 1, f"{1 / 72:.4f}")


@pytest.mark.parametrize(
    ("output", "preset", "investment", "gdp", "tolerance"),
    [
        ("risk_shock_path", "baseline", -30.4, -2.96, 0.003),
        ("risk_shock_path", "free_equity", -20.4, -1.65, 0.004),
        ("risk_shock_path", "short_term", -27.2, -2.62, 0.003),
        ("risk_shock_path", "short_term_free_equity", -24.8, -2.30, 0.003),
        # Means over 3,300 crises, whose depth also moves with the estimated threshold.
        ("baseline_crisis_path", "baseline", -15.6, -2.34, 0.05),
        ("baseline_crisis_path", "free_equity", -11.3, -1.73, 0.05),
        ("baseline_crisis_path", "short_term", -14.0, -2.15, 0.05),
    ],
)
def test_troughs(output, preset, investment, gdp, tolerance):
    path = creditsweep.solve("loan_maturity", preset=preset, outputs=[output])[output]
    troughs = [float(change(path, name).min()) for name in ("investment", "gdp")]
    assert troughs == pytest.approx([investment, gdp], rel=tolerance)


@pytest.mark.parametrize(
    ("under_risk", "stochastic_start", "investment", "instant", "phased"),
    [
        (0, 0, -29.6, [-3.87], [-1.11]),
        (0, 1, -15.1, [-2.05], []),
        (1, 0, -37.6, [-5.16, -2.97, -2.12, -1.66], [-1.69, -1.61, -1.53, -1.46]),
        (1, 1, -19.5, [-2.66], [-0.78]),
    ],
)
def test_transitions(under_risk, stochastic_start, investment, instant, phased):
    """Against values from a separate statement of the equations."""
    start = "stochastic_steady_state" if stochastic_start else "steady_state"
    result = creditsweep.solve(
        "loan_maturity",
        outputs=[start, "instant_rise_path", "phased_rise_path"],
        transition_under_risk=under_risk,
        stochastic_start=stochastic_start,
    )
    assert change(result.instant_rise_path, "investment").min() == pytest.approx(
        investment, abs=0.06
    )
    for path, gdp in ((result.instant_rise_path, instant), (result.phased_rise_path, phased)):
        np.testing.assert_allclose(change(path, "gdp")[1 : 1 + len(gdp)], gdp, atol=0.006)
        np.testing.assert_allclose(path[0], result[start], atol=1e-14)
    quarters = np.arange(41)
    pending = 0.92**quarters if under_risk else np.maximum(1 - quarters / 20, 0)
    requirement = result.phased_rise_path.sel(variable="requirement")
    np.testing.assert_allclose(requirement, 0.12 - 0.04 * pending)
