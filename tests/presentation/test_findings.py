"""Each number below follows by hand from the formulas in data/closed_form.py."""

import json
import re

import numpy as np
import pytest
import xarray as xr

import creditsweep
from creditsweep.presentation import subject
from creditsweep.presentation.findings import findings
from creditsweep.presentation.pages import page
from creditsweep.presentation.summary import summarise
from project import DATA

MODEL = DATA / "closed_form.py"
SAMPLE = {"n": 128, "ranges": {"demand": [0.5, 1.5]}}
GRID = {"capital": [0.16, 0.06, 0.08, 0.1, 0.12], "shock": [0, 0.2, 0.6]}
STEP = "Raising the capital requirement from 8% to 12% "


def said(**entry):
    return findings(creditsweep.sweep(MODEL, **entry))


def policy(**entry):
    return findings(creditsweep.optimal_policy(MODEL, **entry))


def test_a_grid_gives_the_change_the_held_axes_and_the_failures():
    assert said(grid=GRID) == [
        "Raising the capital requirement from 6% to 16% lowers lending from 94 to 84 billion USD; "
        "it falls at both solved settings of the other axis. "
        "Held fixed: the share of assets lost at 0%.",
        "The same change lowers the probability of default from 1.4% to 0.4%.",
        "The same change lowers welfare from -1.0016 to -1.0036; "
        "on the way it peaks at -1 (at 10%).",
        "Raising the share of assets lost from 0% to 20% (the range with a value) lowers lending "
        "from 92 to 73.6 billion USD. Held fixed: the capital requirement at 8%.",
        "Total deposits are 5 at all 10 solved points.",
        "5 of 15 points (33.3%) have no result, all with the share of assets lost at 60%. "
        "The reason is collapse (Over half of the assets are lost).",
    ]


def test_many_axes_are_held_in_few_words_and_a_contrary_sign_is_never_left_out():
    grid = {"capital": [0.08, 0.1], "demand": [-1, 1], "shock": [0, 0.1], "insured": [0, 1]}
    found = said(grid=grid)
    assert len(found) == 5
    assert found[0].endswith(
        "it falls at 4 of 8 settings of the other axes and rises at 4. "
        "Held fixed: 3 other axes at the preset's values."
    )
    result = creditsweep.sweep(MODEL, grid=grid)
    result.attrs["headline"] = json.dumps([{"output": n, "at": {}} for n in ("default", "lending")])
    assert "and rises at 4" in findings(result)[1]
    assert findings(result.sel(shock=0.1, insured=1))[0].endswith(
        "Held fixed: the elasticity of demand at 1, the share of assets lost at 10% and "
        '"deposits are insured" set to yes.'
    )


def test_failures_come_first_where_they_are_most_points():
    found = said(grid={"capital": [0.08, 0.1], "shock": [0.9, 0, 0.6]})
    assert found[0].startswith(
        "4 of 6 points (66.7%) have no result, all with the share of assets lost from 60% to 90%."
    )


def test_rounding_is_no_change():
    result = creditsweep.sweep(MODEL, baseline={"capital": 0.08}, grid={"capital": [3.3, 7.7]})
    assert result.deposits_effect.any()
    assert any(text.endswith("leaves total deposits unchanged.") for text in findings(result))


def test_an_effect_has_its_band_and_its_sign():
    entry = {"baseline": {"capital": 0.08}, "grid": {"capital": [0.08, 0.12]}, "sample": SAMPLE}
    result = creditsweep.sweep(MODEL, **entry)
    low, median, high = np.percentile(4 * result.demand, [5, 50, 95])
    share = np.median(4 * result.demand / (1 - 0.08 * result.demand))
    band = f"by {median:.1f} billion USD (5% to 95%: {low:.1f} to {high:.1f})"
    lending, default, *_, driver = findings(result)
    assert lending == f"{STEP}lowers lending {band}, or {share:.3g}%; it falls in all 128 draws."
    assert default.startswith(f"{STEP}lowers the probability of default by 0.4 percentage points;")
    assert "with the elasticity of demand (rank correlation -1.00)" in driver
    del entry["baseline"]
    assert said(**entry)[0] == f"{STEP}lowers lending {band}; it falls in all 128 draws."


def test_a_band_across_zero_is_signed_and_both_signs_are_counted():
    sample = {"n": 64, "ranges": {"demand": [-1, 3]}}
    first = said(baseline={"capital": 0.08}, fixed={"capital": 0.12}, sample=sample)[0]
    assert re.search(r"changes lending by -[\d.]+ .*95%: -[\d.]+ to \+[\d.]+\)", first)
    assert first.endswith("it falls in 48 of 64 draws and rises in 16.")


def test_a_relative_effect_is_in_percent_and_a_negative_level_does_not_turn_its_verb():
    entry = {"baseline": {"capital": 0.1}, "fixed": {"capital": 0.2}}
    step = "Raising the capital requirement from 10% to 20% "
    assert said(**entry, outputs=["welfare", "welfare_relative_effect"]) == [
        f"{step}lowers welfare by 1%."
    ]
    assert said(**entry, outputs=["lending_relative_effect", "welfare_relative_effect"]) == [
        f"{step}lowers lending by 11.1%.",
        f"{step}raises the size of welfare by 1%.",
    ]


def test_a_difference_without_units_is_told_as_a_share_of_the_baseline():
    result = creditsweep.sweep(MODEL, baseline={"capital": 0.08}, fixed={"capital": 0.12})
    result.lending_effect.attrs["units"] = "1"
    assert findings(result)[0] == f"{STEP}lowers lending by {400 / 92:.3g}%."


def test_a_change_from_nothing_is_told_as_a_change():
    result = creditsweep.sweep(MODEL, grid={"shock": [0, 0.25]})[["lending"]]
    result["lending"] = (result.lending / 92 - 1).assign_attrs(
        long_name="change in total loans", display_units="percent"
    )
    assert findings(result)[0].endswith("from 0% to 25% lowers total loans by 25%.")


def test_switches_cases_and_tied_parameters_are_named():
    assert said(grid={"insured": [False, True]})[0] == (
        'Switching "deposits are insured" from no to yes lowers the probability of default '
        "from 1.2% to 0.6%."
    )
    cases = [{"case": name, "shock": x} for name, x in {"a": 0.25, "b": 0.5, "c": 0}.items()]
    assert said(cases=cases)[0] == (
        'Across all 3 cases, lending ranges from 46 billion USD in case "b" '
        'to 92 billion USD in case "c".'
    )
    tied = {
        "capital": [0.08, 0.12],
        "shock": {"start": 0, "stop": 0.5, "num": 2, "along": "capital"},
    }
    assert said(grid=tied)[0].startswith(
        f"{STEP}and raising the share of assets lost from 0% to 50% lowers lending from 92 to 44"
    )


def test_one_point_and_no_solved_point():
    assert said()[:2] == ["Lending is 92 billion USD.", "The probability of default is 1.2%."]
    why = "The reason is collapse (Over half of the assets are lost)."
    assert said(fixed={"shock": 0.6}) == [f"The point has no result. {why}"]
    assert said(grid={"shock": [0.6, 0.7]}) == [f"None of the 2 points has a result. {why}"]


def test_an_unsolved_point_is_not_where_axes_are_held():
    result = creditsweep.sweep(MODEL, grid={"capital": [0.08, 0.12], "shock": [0.5, 0.6]})
    result.shock.attrs["calibration"] = 0.6
    assert findings(result)[0].endswith(
        "from 46 to 44 billion USD. Held fixed: the share of assets lost at 50%."
    )


def test_a_finding_on_part_of_a_result_says_so(monkeypatch):
    monkeypatch.setattr(subject, "_MOST_VALUES", 50)
    first = said(baseline={"capital": 0.08}, fixed={"capital": 0.12}, sample=SAMPLE)[0]
    assert first.endswith("it falls in all 50 checked draws.")


def test_a_policy_a_frontier_and_a_threshold():
    search = {"maximise": "lending", "instruments": {"capital": [0.05, 0.2]}}
    assert policy(**search) == [
        "To maximise lending, set the capital requirement to 5% (the bottom of the searched "
        "range), which gives 95 billion USD."
    ]
    frontier = policy(**search, constraints=[{"output": "default", "at_most": [0.01, 0.005]}])
    assert "0.5% to 1% raises the highest attainable lending from 85 to 90 billion" in frontier[0]
    assert "default is at most 0.5%, set the capital requirement to 15%," in frontier[1]
    assert frontier[2] == (
        "For a limit of 1%, set the capital requirement to 10%, which gives 90 billion USD."
    )
    condition = {"output": "lending", "at_most": 69}
    assert policy(minimise="shock", instruments={"shock": [0, 0.4]}, constraints=condition) == [
        "The smallest share of assets lost at which lending is at most 69 billion USD is 25%."
    ]
    condition["at_most"] = [69, 82.8]
    (both,) = policy(minimise="shock", instruments={"shock": [0, 0.4]}, constraints=condition)
    assert both.endswith("is 25%; for 82.8 billion USD it is 10%.")


def test_a_dynare_variable_goes_by_its_long_name(tmp_path):
    (model := tmp_path / "ar.mod").write_text(
        "var y (long_name='output'); varexo e; parameters rho; rho = 0.6;"
        "model; y = rho * y(-1) + e; end; shocks; var e; stderr 1; end; stoch_simul(order=1);"
    )
    result = creditsweep.sweep(model, grid={"rho": [0.6, 0.8]}, outputs=["std"])
    assert findings(result) == [
        "Raising rho from 0.6 to 0.8 raises the standard deviation of output from 1.25 to 1.67."
    ]
    assert findings(result["std"].sel(variable="y")) == findings(result)
    assert '["y","output [y]"]' in page(result, "ar", {}).html
    goal = {"output": "autocorrelation", "at": {"variable": "y"}}
    best = creditsweep.optimal_policy(
        model, maximise=goal, instruments={"rho": [0, 0.5]}, outputs=["std"], scan=3, tolerance=0.1
    )
    assert findings(best)[0].startswith("To maximise the first autocorrelation of output, set rho")


@pytest.fixture(scope="module")
def results():
    ranges = {"capital": [0, 0.2], "demand": [0.9, 1.1]}
    rare = {"default is rare": {"output": "default", "below": 0.015}}
    targets = [
        {"output": "default", "value": 0.01, "standard_error": 0.001},
        {"output": "lending", "value": 88, "standard_error": 1},
    ]
    member = {"model": str(MODEL), "lending": "lending", "fragility": "default"}
    members = {"one": {"capital": [0.08, 0.12]}, "two": {"shock": [0, 0.25, 0.6]}}
    asked = {"n": 128, "quantities": ["lending"]}
    return {
        "grid": creditsweep.sweep(MODEL, grid=GRID),
        "effect": creditsweep.sweep(
            MODEL, baseline={"capital": 0.08}, grid=GRID, sample={**SAMPLE, "n": 4}
        ),
        "policy": creditsweep.optimal_policy(
            MODEL,
            maximise="lending",
            instruments={"capital": [0, 0.2]},
            constraints=[{"output": "default", "at_most": [-1, 0.005, 0.01]}],
        ),
        "sensitivity": creditsweep.sensitivity(MODEL, ranges=ranges, conclusions=rare, **asked),
        "failing": creditsweep.sensitivity(MODEL, ranges={**ranges, "shock": [0, 0.6]}, **asked),
        "calibration": creditsweep.calibrate(
            MODEL, free={"capital": [0, 0.2]}, targets=targets, evaluations=0
        ),
        "comparison": creditsweep.compare(
            models={name: {**member, "grid": grid} for name, grid in members.items()}
        ),
    }


def test_a_sensitivity_gives_conclusions_regions_and_drivers(results):
    result = results["sensitivity"]
    conclusion, drivers, *_ = findings(result)
    share = float((result.capital > 0.05).mean())
    assert conclusion.startswith(f'The conclusion "default is rare" holds in {100 * share:.3g}% of')
    assert re.search(r"It fails in .* with a capital requirement below (4\.[5-9]|5)", conclusion)
    index = result.total_order.sel(parameter="capital").item()
    assert f"most on the capital requirement (total Sobol index {index:.2f}" in drivers
    assert findings(results["failing"])[0].startswith(
        "Among the solved draws, lending depends most on the share of assets lost"
    )


def test_a_calibration_gives_estimates_fit_and_test(results):
    estimate, fit, test = findings(results["calibration"])
    assert estimate == (
        "The best fit puts the capital requirement at 11% (standard error 0.71 percentage points)."
    )
    assert "(off by 1 times its standard error); that is the worst of 2 targets" in fit
    assert "does not reject the model at 5% (J = 2 with 1 degree of freedom, p = 0.16)" in test


def test_a_comparison_gives_directions_and_then_numbers(results):
    lending, fragility, first, *rest = findings(results["comparison"])
    assert lending.endswith("lending falls in one and two.")
    assert fragility.endswith("fragility falls in one, but ends where it began in two.")
    assert first.startswith("In one, raising the capital requirement from 8% to 12% lowers lending")
    assert rest[-1].startswith("In two, 1 of 3 points (33.3%) has no result")


def test_a_slice_says_where_it_was_cut(results):
    first = findings(results["grid"][["loans"]].sel(shock=0.2, sector="firms"))[0]
    assert first.endswith(
        "(firms sector) from 18.8 to 16.8. Held fixed: the share of assets lost at 20%."
    )


def slices(result):
    yield from (result, result.transpose(), result.drop_attrs())
    yield result.map(lambda x: x * np.nan if x.dtype == float else x, keep_attrs=True)
    yield from (result[[name]] for name in list(result)[::6])
    for dim in result.dims:
        yield from (result.isel({dim: -1}), result.isel({dim: [0]}), result.drop_dims(dim))
        yield result.isel({dim: 0}, drop=True)
    if "sample" in result.dims:
        yield summarise(result)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_slice_of_any_result_gets_sentences(results):
    released = [xr.load_dataset(path) for path in sorted(DATA.glob("released/*.nc"))]
    cut = (part for result in results.values() for part in slices(result))
    for i, part in enumerate((*released, *cut)):
        found = findings(part)
        assert found
        assert not re.search(r"\b(nan|None|inf)\b(?! of the)|  |\.\.", " ".join(found)), found
        if i < len(released) or i % 7 == 0:
            assert "What was solved" in page(part, "slice", {}, found).html


def test_what_is_no_result_is_refused(results):
    with pytest.raises(creditsweep.ConfigError, match="open_dataset"):
        findings("results/entry.nc")
    with pytest.raises(creditsweep.ConfigError, match="empty"):
        findings(results["grid"].isel(shock=[]))


def test_an_effect_says_where_a_tied_parameter_stands():
    tied = {"start": 1.03, "stop": 1.04, "along": "funding_floor"}
    grid = {"funding_floor": [0.04, 0.05], "stable_funding_cost": tied}
    result = creditsweep.sweep("liquidity_regulation", baseline={"funding_floor": 0}, grid=grid)
    first = creditsweep.findings(result)[0]
    assert "from 0% to 5%" in first
    assert first.endswith("at 1.04.")
