"""Each recipe runs from the page, the dearest with fewer draws, against a plain solve."""

import re

import numpy as np
import pytest

import creditsweep
from creditsweep.inputs.yaml_reader import parse_yaml
from project import ROOT

PAGE = (ROOT / "docs/recipes.md").read_text("utf-8")
FUNCTIONS = {
    "sweeps": "sweep",
    "policies": "optimal_policy",
    "sensitivities": "sensitivity",
    "calibrations": "calibrate",
}
ENTRIES = {
    name: (FUNCTIONS[section], entry)
    for text in re.findall(r"^```yaml\n(.*?)^```", PAGE, re.M | re.S)
    for section, entries in parse_yaml(text, "recipes.md").content.items()
    for name, entry in entries.items()
}


@pytest.fixture
def run(caplog):
    def run(name, **smaller):
        function, entry = ENTRIES[name]
        result = getattr(creditsweep, function)(**{**entry, **smaller}, threads=1, progress=False)
        assert smaller or not caplog.text
        return result

    return run


def test_every_recipe_has_a_test():
    assert all(f"test_{name}" in globals() for name in ENTRIES)


@pytest.mark.xdist_group("bank_risk")
def test_more_capital(run):
    sample = {**ENTRIES["more_capital"][1]["sample"], "n": 16}
    summary = creditsweep.summarise(run("more_capital", sample=sample)).sel(regime="market")
    falls = summary.sel(statistic="share_negative")
    assert falls.lending_effect == falls.default_probability_effect == 1
    grid = {"capital_requirement": [0.08, 0.12]}
    low, high = creditsweep.sweep("bank_risk", preset="impatient", grid=grid).lending.values[:, 0]
    median = summary.lending_relative_effect.sel(statistic="50%")
    assert median == pytest.approx(high / low - 1, rel=0.05)


@pytest.mark.xdist_group("bank_risk")
def test_capital_drivers(run):
    total = run("capital_drivers", n=8).total_order.sel(
        quantity="default_probability_effect[market]"
    )
    assert total.idxmax() == "shock_tail_index"


@pytest.mark.xdist_group("bank_risk")
def test_price_of_safety(run):
    frontier = run("price_of_safety").sel(regime="market")
    assert (frontier.default_probability <= frontier.limit).all()
    grid = {
        "commitment_risk_weight": [0.9],
        "capital_requirement": np.linspace(0.07, 0.17, 21),
    }
    rivals = creditsweep.sweep("bank_risk", preset="impatient", grid=grid).sel(regime="market")
    best = rivals.lending.where(rivals.default_probability <= frontier.limit).max(list(grid))
    assert ((best <= frontier.objective) & (frontier.objective < best + 3)).all()


def test_breaking_shock(run):
    shock = run("breaking_shock").capacity_shock.sel(recapitalisation=0.5).item()
    grid = {"capacity_shock": [shock - 1e-5, shock]}
    around = creditsweep.sweep("pass_through", fixed={"recapitalisation": 0.5}, grid=grid)
    assert (around.excess_premium.sel(period=0) > 0.02).values.tolist() == [False, True]


def test_case_for_a_floor(run):
    result = run("case_for_a_floor")
    assert result.conclusion_reversal_share == 0 < result.conclusion_tie_share
    assert "with a tail index of liquidity needs below" in result.region_description.item()


def test_fit(run):
    fit = run("fit")
    point = creditsweep.solve("liquidity_regulation", start_from=fit).sel(regime="market")
    assert abs(point.funding - 0.03) < 0.002
    assert (fit.standard_error < 0.1 * fit.estimate).all()


def test_loan_book(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(*re.findall(r"^```python\n(.*?)^```", PAGE, re.M | re.S), {})
    change = run("loan_book").loan_change.sel(case="severe", period=0)
    assert change.idxmin() == "Large firms"
    assert (change < 0).all()
