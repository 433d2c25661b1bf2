"""The paper's propositions and policy results, at seeded points around our estimates."""

import numpy as np
import pytest

import creditsweep
from creditsweep.models.credit_line_runs import equations
from creditsweep.models.credit_line_runs.declaration import MODEL
from oracles import credit_line_runs as oracle

DEFAULTS = {p.symbol: p.default for p in MODEL.parameters}
EVERY = [output.name for output in MODEL.outputs]
BAD = equations.BAD
RANGES = {
    "deposit_cost": [0.0079, 0.0084],
    "credit_adjustment_cost": [0.11, 0.16],
    "lowest_storage_return": [-0.04, -0.022],
    "bad_failure_probability": [0.005, 0.0055],
}


def stage_games(count):
    """Parameters, their record, and a borrower's continuation value."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        p = DEFAULTS | {k: DEFAULTS[k] * rng.uniform(0.7, 1.3) for k in ("kappa_low", "eta", "p_b")}
        yield p, np.array([tuple(p.values())], MODEL.record_type())[0], rng.uniform(0.15, 0.35)


def run(record, Ew, cut):
    q = equations.quarter(record, BAD)
    return equations.smallest_run(q, equations.run_sensitivity(record, q, Ew), -cut)


def test_proposition_1_borrowers_draw_above_a_threshold_that_falls_with_the_risk_of_a_cut():
    for p, record, Ew in stage_games(30):
        economy, risks, shares = oracle.Economy(p), [], []
        returns = np.linspace(p["kappa_low"], economy.kappa_high, 20_001)
        for cut in (0.0, 0.004, 0.008, 0.012):
            x = run(record, Ew, cut)
            l = p["lam_b"] + (1 - p["lam_b"]) * x
            draw, wait = economy.continuations(Ew, l, -cut)
            draws = returns - economy.usage_fee[BAD] + draw[BAD] > wait[BAD]
            assert draws.mean() == pytest.approx(x, abs=1e-4)
            risks.append(cut / (1 - l))
            shares.append(x)
        assert (np.diff(risks) > 0).all()
        assert (np.diff(shares) > 0).all()


def test_proposition_2_drawdowns_rise_with_cuts_if_the_continuation_value_does():
    cuts = np.linspace(0.001, 0.05, 50)
    for _, record, Ew in stage_games(30):
        for rise in (0.0, 1.0):
            runs = np.array([run(record, Ew + rise * cut, cut) for cut in cuts])
            partial = runs[runs < 1]
            assert len(partial) > 5
            assert (np.diff(partial) > 0).all()
            assert (runs[len(partial) :] == 1).all()
            assert partial[-1] < 0.51  # the stable one of the two partial runs


@pytest.fixture(scope="module")
def pairs():
    result = creditsweep.sweep(
        MODEL.name,
        grid={"commitment": [0, 1], "leverage_requirement": [0, 0.15]},
        sample={"method": "sobol", "n": 8, "seed": 0, "ranges": RANGES},
        outputs=EVERY,
        threads=1,
    )
    assert (result.status == 0).all()
    return result.sel(commitment=0), result.sel(commitment=1)


def test_proposition_4_commitment_means_fewer_cuts_and_drawdowns(pairs):
    free, committed = (game.sel(state="bad") for game in pairs)
    cost = 2 * free.deposit_cost * (free.loan_ratio_policy - free.equity)
    margin = DEFAULTS["r_x"] - free.bad_failure_probability
    applies = (cost > margin) & (free.issuance_policy < 0) & (free.equity_distribution > 1e-9)
    assert applies.any("equity").all()
    assert (committed.issuance_policy > free.issuance_policy).where(applies, True).all()
    assert (committed.loan_ratio_policy <= free.loan_ratio_policy).where(applies, True).all()
    runs = applies & (free.loan_ratio_policy > DEFAULTS["lam_b"] + 1e-9)
    assert runs.any("equity").all()
    assert (committed.loan_ratio_policy < free.loan_ratio_policy).where(runs, True).all()


def test_proposition_4_both_sides_gain_from_commitment(pairs):
    free, committed = pairs
    visited = free.equity_distribution > 1e-9
    for value in ("value_function", "borrower_value_function"):
        assert (committed[value] > free[value]).where(visited, True).all()


def test_the_feedback_share_compares_the_two_games(pairs):
    free, committed = (game.sel(state="bad") for game in pairs)
    expected = 1 - committed.credit_growth / free.credit_growth
    assert free.feedback_share.values == pytest.approx(expected.values, abs=1e-12)
    assert (committed.feedback_share.where(committed.credit_growth < 0, 0) == 0).all()


def test_cuts_fall_with_the_tax_and_end_between_the_papers_two_rates():
    taxes = {"start": 0, "stop": 0.004, "num": 21}
    result = creditsweep.sweep(MODEL.name, grid={"commitment_tax": taxes}).sel(state="bad")
    cutting = result.largest_cut > 0
    assert cutting.values.tolist() == (result.commitment_tax < 0.0031).values.tolist()
    assert (result.cuts[cutting].diff("commitment_tax") < 0).all()
    assert result.cuts.sel(commitment_tax=0.002) > 0.004
    ended = result.sel(commitment_tax=0.004)
    assert ended.cuts == ended.cut_probability == 0
    assert float(ended.credit_growth) == pytest.approx(-DEFAULTS["delta"])


def test_a_requirement_is_met_and_one_that_binds_nowhere_changes_nothing():
    floors = {"leverage_requirement": [0, 0.09, 0.153, 0.22], "commitment": [0, 1]}
    result = creditsweep.sweep(MODEL.name, grid=floors, outputs=EVERY)
    binding = result.sel(leverage_requirement=[0.153, 0.22])
    assert (binding.status == 0).all()
    assert np.allclose(binding.steady_equity_ratio - binding.leverage_requirement, 0)
    room = binding.equity + binding.equity_change - binding.leverage_requirement
    assert room.min() > -1e-9
    assert binding.issuance_policy.sel(equity=0.15).isnull().all()
    none, slack = result.equity_ratio.sel(commitment=0, leverage_requirement=[0, 0.09]).values
    assert slack == pytest.approx(none, abs=1e-4)
