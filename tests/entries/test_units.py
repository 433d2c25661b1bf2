"""Warnings about units."""

from pathlib import Path

import pytest

from creditsweep.analysis import calibration, policy, sensitivity
from creditsweep.entries.context import Context
from creditsweep.entries.values import check_values, free_ranges
from creditsweep.models import NAMES
from creditsweep.sweeps.registry import load_model

PRIOR = {"distribution": "gamma", "sd": 0.1}


@pytest.mark.parametrize(
    ("model", "name", "value", "cure"),
    [
        ("pass_through", "funding_cost_shock", 1.5, "1.5%"),
        ("pass_through", "funding_cost_shock", 0.25, "0.25%"),
        ("pass_through", "funding_cost_shock", -50, "-50bp"),
        ("pass_through", "risk_weight", 75, "75%"),
        ("pass_through", "elastic_risk_weight", "0.75%", "75%"),
        ("pass_through", "funding_cost", "3%", "1.03"),
        ("pass_through", "funding_cost", 3, "1.03"),
        ("pass_through", "funding_cost", 103, "1.03"),
        ("loan_pricing", "discount_factor", 95, "95%"),
        ("liquidity_regulation", "funding_floor", 4, "4%"),
        ("credit_line_runs", "good_base_rate", 0.75, "0.75%"),
        ("loan_maturity", "tfp_volatility", 0.7, "0.7%"),
        ("bank_risk", "commitment_risk_weight", 50, "50%"),
        ("bank_risk", "endowment", 3e12, "3000"),
    ],
)
def test_a_likely_mistake_is_solved_as_typed_with_its_cure(reader, model, name, value, cure):
    reader.plan(model, fixed={name: value})
    assert reader.told.startswith(name)
    assert f"Did you mean {cure}?" in reader.told
    reader.plan(model, fixed={name: cure})
    assert not reader.told


@pytest.mark.parametrize(
    "keys",
    [
        {"grid": {"risk_weight": [1, 75]}},
        {"grid": {"risk_weight": {"start": 1, "stop": 75, "num": 2}}},
        {"grid": {"mass": [1], "risk_weight": {"values": [75], "along": "mass"}}},
        {"sample": {"n": 2, "ranges": {"risk_weight": [1, 75]}}},
        {"sample": {"n": 2, "ranges": {"risk_weight": {"distribution": "gamma", "sd": 75}}}},
        {"sample": {"n": 2, "ranges": {"risk_weight": {**PRIOR, "within": [0, 75]}}}},
        {"cases": [{"risk_weight": 75}, {"risk_weight": 100}]},
        {"borrowers": {"a": {"risk_weight": 75}, "b": {"risk_weight": 100}}},
        {"borrowers": [{"borrower": "a", "risk_weight": 75}]},
    ],
)
def test_the_warning_comes_once_wherever_a_value_is_given(reader, keys):
    reader.plan(**keys)
    assert reader.told.count("Did you mean 75%?") == 1


def test_the_warning_comes_for_a_search_and_a_baseline(reader):
    plan, context = reader.plan(), Context(Path(), reader.notes.append)
    free_ranges({"risk_weight": [1, 75]}, plan, {}, context)
    check_values({"risk_weight": 75}, plan, context)
    assert reader.told.count("Did you mean 75%?") == 2


def test_a_share_or_a_step_that_is_too_wide_is_mentioned(reader):
    reader.plan(grid={"capacity_shock": {"around": 10, "num": 3}})
    assert "varied by 1,000% around the preset's value. Did you mean 10%?" in reader.told
    reader.plan(grid={"capacity_shock": {"start": "1%", "stop": "9%", "step": 1}})
    assert "has one value" in reader.told


@pytest.mark.parametrize(("limit", "warnings"), [(-4, 4), ("-4%", 0)])
def test_the_warning_comes_for_limits_and_targets(reader, limit, warnings):
    change = {"output": "lending_change", "at": {"period": 0}}
    box, condition = {"capacity_shock": [0, 0.1]}, {**change, "at_least": limit}
    search = {"instruments": box, "maximise": "capacity_shock"}
    for kind, keys in (
        (policy, {**search, "constraints": condition}),
        (policy, {**search, "constraints": {**change, "at_least": [0, limit]}}),
        (sensitivity, {"ranges": box, "conclusions": {"mild": condition}}),
        (calibration, {"free": box, "targets": {**change, "value": limit}}),
    ):
        request = kind.Request.parse({"model": "pass_through", **keys})
        kind.prepare(request, Context(Path(), reader.notes.append))
    assert reader.told.count("Did you mean -4%?") == warnings


@pytest.mark.parametrize("model", NAMES)
def test_values_near_any_preset_do_not_warn(reader, model):
    declared = load_model(model)
    for preset in declared.presets:
        for factor in (0.5, 1, 1.5):
            fixed = {
                p.name: value
                for p in declared.parameters
                if p.type == "real"
                and p.admits(value := factor * preset.values.get(p.name, p.default))
            }
            reader.plan(model, preset=preset.name, fixed=fixed)
            assert not reader.told


def test_extreme_values_that_are_meant_do_not_warn(reader):
    fixed = {"risk_weight": 12.5, "capacity_shock": 0.9, "recapitalisation": 1, "mass": 250}
    reader.plan(fixed=fixed, grid={"funding_cost_shock": ["150%", 0.1], "risk_weight_shock": [2]})
    assert not reader.told
