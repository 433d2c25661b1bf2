import functools

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import creditsweep
from creditsweep.models.liquidity_regulation import published
from creditsweep.models.liquidity_regulation.declaration import MODEL
from creditsweep.models.liquidity_regulation.subgame import break_even
from oracles.liquidity_regulation import random_points

NAMES = {p.symbol: p.name for p in MODEL.parameters}
CASES = [{NAMES[k]: v for k, v in point.items()} for point in random_points(1000, seed=3)]
sweep = functools.partial(creditsweep.sweep, MODEL.name, outputs=[o.name for o in MODEL.outputs])


@pytest.fixture(scope="module")
def solved():
    return sweep(cases=CASES)


@pytest.fixture(scope="module")
def interior(solved):
    """The cases, with their market contract, where that is well inside its bounds."""
    market = solved.sel(regime="market")
    inside = (market.fee_at_cap == 0) & (market.run_threshold > 0.1) & (market.run_threshold < 0.9)
    return [(CASES[i], market.isel(case=i)) for i in np.flatnonzero(inside)[:40]]


def test_proposition_2_has_three_regions():
    game = break_even({"diversion_return": 0.9}, 0.037, late_payment=0.925)
    low, high = game.rationing_threshold, game.run_threshold
    assert game.incentive_compatible
    assert 0 < low < high < 1
    served, rationed, run = low / 2, (low + high) / 2, (high + 1) / 2
    assert (game.early_lending(served), game.late_lending(served)) == (0, served)
    assert game.early_lending(rationed) == 0 < game.late_lending(rationed) < rationed
    assert game.late_lending(run) == 0 < game.early_lending(run) < game.late_lending(high)

    # A firm is indifferent at the end of region II: condition (NR) with equality.
    lent = game.late_lending(high)
    price = 0.86 * (1 - 2.5 * (high - lent) ** 2.25)
    assert lent / high * (1.9 - 0.925) + (1 - lent / high) * price == pytest.approx(1.9 - 0.95)


def test_a_large_discount_on_late_draws_ends_runs():
    game = break_even({"diversion_return": 0.1, "fire_sale_slope": 0}, 0.3, late_payment=0.5)
    assert game.rationing_threshold < game.run_threshold == 1


@pytest.mark.parametrize(
    ("values", "terms"),
    [({}, (0.06,)), ({}, (0.03, 0.96)), ({}, (0.03, 0.9, 0.91)), ({"gamma0": 1}, (0.03,))],
)
def test_the_subgame_refuses_what_proposition_2_does_not_cover(values, terms):
    with pytest.raises(ValueError, match=r"Proposition 2|gamma0"):
        break_even(values, *terms)


def test_the_subgame_values_the_optimal_contract_as_the_solver_does(interior):
    for case, market in interior:
        game = break_even(case, float(market.funding))
        assert game.rationing_threshold == game.run_threshold
        assert (game.B3, game.run_threshold, game.welfare()) == pytest.approx(
            (float(market.fee), float(market.run_threshold), float(market.welfare)), rel=1e-9
        )


def test_propositions_3_and_4_charge_the_whole_pledgeable_income_early(interior):
    for case, market in interior:
        best = break_even(case, float(market.funding))
        other = break_even(case, best.E, early_payment=best.B1 - 1e-4)
        assert other.among(best).welfare() < best.welfare()
        assert other.welfare() < best.welfare()


def test_propositions_3_and_4_charge_the_same_late_unless_the_discount_pays(interior):
    flags = [bool(market.late_discount_pays) for _, market in interior]
    assert 5 <= sum(flags) <= len(flags) - 5
    for (case, market), pays in zip(interior, flags, strict=True):
        best = break_even(case, float(market.funding))
        other = break_even(case, best.E, late_payment=best.B1 - 1e-5)
        assert other.incentive_compatible
        assert (other.run_threshold > best.run_threshold) == pays
        assert (other.welfare() > best.welfare()) == pays
        assert pays or other.among(best).welfare() < best.welfare()


def test_no_discount_is_flagged_at_the_cap_or_without_funding(solved):
    barred = (solved.fee_at_cap == 1) | (solved.funding == 0)
    assert (solved.funding == 0).any()
    assert not solved.late_discount_pays.values[barred.values].any()


def test_firms_at_a_small_bank_decide_on_the_prices_that_other_banks_cause():
    values = {"diversion_return": 0.9}
    game = break_even(values, 0.037, late_payment=0.925)
    crowd = break_even(values, 0.01)
    high = game.among(crowd).run_threshold
    assert crowd.run_threshold < game.rationing_threshold < high < game.run_threshold
    share = game.late_capacity(high) / high
    price = 0.86 * (1 - 2.5 * (high - 1.02 * 0.01 / 0.07) ** 2.25)
    assert share * (1.9 - 0.925) + (1 - share) * price == pytest.approx(1.9 - 0.95)


@pytest.mark.parametrize(
    "name",
    [
        "liquidity_tail_index",
        "stable_funding_cost",
        "fire_sale_slope",
        "fire_sale_elasticity",
        "cash_flow",
    ],
)
def test_the_signs_of_table_1_that_hold_widely(solved, name):
    before = solved.sel(regime="market")
    after = sweep(cases=[c | {name: c[name] * 1.0001} for c in CASES]).sel(regime="market")
    inside = (before.fee_at_cap + after.fee_at_cap == 0) & (abs(before.run_threshold - 0.5) < 0.45)
    assert inside.sum() > 300
    for output, sign in zip(("funding", "fee"), published.TABLE_1[name], strict=True):
        change = (after[output] - before[output])[inside]
        assert sign is None or (np.sign(change) == sign).all()


def test_proposition_5_the_planner_gains_except_at_the_cap(solved):
    market, planner = solved.sel(regime="market"), solved.sel(regime="planner")
    corner = market.fee_at_cap.values == 1
    inside = ~corner & (market.run_threshold.values > 0) & (market.run_threshold.values < 0.9999)
    assert min(corner.sum(), inside.sum()) > 200
    assert (solved.welfare_gain[corner] == 0).all()
    assert (planner.funding == market.funding)[corner].all()
    assert (solved.welfare_gain[inside] > 0).all()
    assert (planner.funding > market.funding)[inside].all()
    assert (planner.fee > market.fee)[inside].all()
    assert (planner.run_probability < market.run_probability)[inside].all()


def test_proposition_6_a_floor_implements_the_planner(solved):
    floors = solved.stable_funding_factor.values.tolist()
    result = sweep(cases=[c | {"funding_floor": e} for c, e in zip(CASES, floors, strict=True)])
    for name in ("funding", "fee", "welfare", "run_probability"):
        regulated, planner = (
            result[name].sel(regime="regulated"),
            solved[name].sel(regime="planner"),
        )
        np.testing.assert_allclose(regulated, planner, rtol=1e-10, atol=1e-14, equal_nan=False)


def test_a_search_over_the_floor_recovers_the_planner():
    def loss(floor):
        return -float(sweep(fixed={"funding_floor": float(floor)}).regulated_welfare_gain)

    best = minimize_scalar(loss, bounds=(0.037, 0.045), options={"xatol": 1e-11})
    point = sweep()
    assert best.x == pytest.approx(float(point.funding.sel(regime="planner")), rel=1e-7)
    assert -best.fun == pytest.approx(float(point.welfare_gain), rel=1e-9, abs=0)


def test_a_slack_floor_changes_nothing():
    result = sweep(fixed={"funding_floor": 0.03})
    for name in ("funding", "fee", "welfare", "run_probability"):
        assert result[name].sel(regime="regulated") == result[name].sel(regime="market")
    assert result.regulated_welfare_gain == 0


def test_corollary_1_the_gap_closes_with_the_fire_sales():
    result = sweep(cases=[case | {"fire_sale_slope": 1e-12} for case in CASES])
    market, planner = result.funding.sel(regime="market"), result.funding.sel(regime="planner")
    np.testing.assert_allclose(market, planner, rtol=1e-8, equal_nan=False)


def test_the_credit_conversion_factor_gives_the_planners_capital():
    result = sweep(fixed={"capital_requirement": 0.105})
    capital = 0.105 * float(result.credit_conversion_factor)
    assert capital == pytest.approx(float(result.funding.sel(regime="planner")), rel=1e-14)


def test_every_claim_holds_except_the_four_documented_misses():
    claims = list(published.replicate(functools.partial(creditsweep.sweep, MODEL.name)))
    assert sum(claim.where == "Table 1" for claim in claims) == 17
    misses = [claim for claim in claims if not claim.holds]
    assert [miss.where for miss in misses] == [
        "Definition 1",
        "Proposition 3",
        "Proposition 4",
        "Appendix B",
    ]
    assert "gains 3.3e-05 by moving to 0.727" in misses[0].evidence
