"""The solver against a general optimiser and scipy's quadrature, and at its edges."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import creditsweep
from creditsweep.models.loan_pricing import search, solver
from creditsweep.models.loan_pricing.declaration import MODEL
from creditsweep.models.loan_pricing.pareto import (
    MARGINAL,
    ROUGH_ERROR,
    ROUGH_MARGINAL,
    expectation,
    growth,
)
from oracles import loan_pricing as oracle

NAMES = {p.symbol: p.name for p in MODEL.parameters}
MORTGAGES = {"preset": "stylised_mortgages"}
_HOUSEHOLD = {"sigma": (0.3, 2.5), "beta": (0.8, 1), "cash": (0, 0.02), "writedown": (0, 0.02)}
_FIRM = {"A": (1.1, 1.4), "gamma": (0.5, 0.9), "k0": (0, 0.05)}
RANGES = {
    "household": {
        "alpha": (0.1, 2),
        "kappa": (0, 0.6),
        "y0": (0, 0.2),
        "y1": (0.8, 2),
        **_HOUSEHOLD,
    },
    "firm": {"alpha": (0.1, 2), "kappa": (0, 0.4), "ymin": (0.1, 0.3), **_FIRM},
    "income_risk_household": {
        **_HOUSEHOLD,
        "alpha": (1.2, 2.5),
        "ymin": (0.9, 1.1),
        "kappa": (0.2, 0.6),
        "keep": (0, 0.15),
        "floor": (0.4, 0.6),
        "sigma": (0.4, 1.1),
        "y0": (0.2, 0.6),
    },
    "tfp_firm": {"alpha": (1.5, 3), "ymin": (0.8, 1), "kappa": (0, 0.3), "keep": (0, 0.2), **_FIRM},
    "mortgage": {
        **_HOUSEHOLD,
        "alpha": (0.05, 0.2),
        "ymin": (0.6, 0.8),
        "keep": (0, 0.1),
        "floor": (0.4, 0.5),
        "sigma": (0.7, 1.5),
        "beta": (3, 5),
        "y0": (0.8, 0.9),
        "P0": (0.9, 1.1),
        "P1": (0.9, 1.1),
        "move": (0, 0.3),
        "p_fall": (0.1, 0.4),
        "p_rise": (0.1, 0.4),
        "chi": (0.05, 0.2),
        "zeta": (0.2, 0.4),
    },
}


def solve(**values):
    return creditsweep.solve("loan_pricing", **{"outputs": ["all"], **values})


def solve_alone(own, **values):
    """One type's market, which no shock moves unless `values` has one."""
    borrowers = {"only": {NAMES[symbol]: x for symbol, x in own.items()}}
    values = {"capacity_shock": -1, "periods": 1, **values}
    return solve(borrowers=borrowers, **values).isel(period=0, borrower=0)


def draw(kind, seed):
    """A random borrower. Odd seeds truncate income, and every third one has covenants."""
    rng = np.random.default_rng(seed)
    own = {"kind": kind, **{symbol: rng.uniform(*ends) for symbol, ends in RANGES[kind].items()}}
    if seed % 2 or kind == "mortgage":
        own["ymax"] = rng.uniform(20, 100)
    if seed % 3 == 2 and kind in ("household", "firm"):
        own |= {"cz": rng.uniform(0.1, 0.5), "psi": rng.uniform(0, 0.03)}
    return own


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", RANGES)
def test_a_general_optimiser_finds_the_same_contract(kind, seed):
    own = draw(kind, seed)
    ours, b = solve_alone(own), oracle.Borrower(**own)
    assert ours.status == 0
    contract = float(ours.loan), float(ours.face_value), float(ours.covenant)
    payoff, *theirs = oracle.optimise(b, 1.05, debts=(0.1, 0.7, 3, 20))
    assert abs(b.profit(1.05, *contract)) < 1e-10
    assert b.payoff(*contract) > payoff - 1e-9
    assert_allclose(contract, theirs, 1e-4, 1e-5)


def test_the_higher_of_two_peaks_wins_and_demand_jumps_between_them():
    own = {"kind": "mortgage", "alpha": 1.466, "ymin": 0.565, "ymax": 20, "floor": 0.359}
    own |= {"sigma": 1.663, "beta": 2.008, "y0": 0.934, "zeta": 0.421, "chi": 0.089}
    b = oracle.Borrower(**own)
    covered, debts = 0.421, []  # one peak is the most debt that the house covers
    for C in (1.16, 1.22):
        payoff, _, riskless, _ = oracle.optimise(b, C, [0.25])
        peaks = (payoff, riskless), (b.payoff(covered / C, covered), covered)
        assert riskless < 0.37
        assert b.payoff(0.37 / C, 0.37) < min(peaks)[0]
        debts.append(float(solve_alone(own, funding_cost=C).face_value))
        assert_allclose(debts[-1], max(peaks)[1], 1e-5)
    assert debts[0] == covered > debts[1]
    jump = solve_alone(own, funding_cost=1.16, capacity_shock=0.15)
    assert jump.status == MODEL.code("market_cannot_clear")


def test_a_finer_scan_finds_no_better_contract(monkeypatch):
    """Over wide values, no debt on a fine grid beats the contract found."""
    seen = []
    solve_points = solver._solve_points
    monkeypatch.setattr(
        solver, "_solve_points", lambda *args: (solve_points(*args), seen.append(args))
    )
    ranges = {
        "income_tail_index": [0, 4],
        "lowest_income": [0.1, 1.5],
        "retained_income": [0, 0.5],
        "consumption_floor": [0, 1],
        "intertemporal_elasticity": [0.1, 4],
        "discount_factor": [0.5, 4],
        "current_income": [0.3, 1.2],
        "house_price_move": [0, 0.5],
        "collateral_recovery": [0, 1],
        "ownership_value": [0, 0.6],
    }
    result = creditsweep.sweep(
        "loan_pricing",
        borrowers={"only": {"kind": "mortgage", "highest_income": 8}},
        fixed={"capacity_shock": 0, "periods": 1},
        sample={"n": 128, "ranges": ranges},
        threads=1,
    )
    assert (result.status == 0).sum() > 64
    assert not (result.status == MODEL.code("no_convergence")).any()
    for _, borrowers, _, paths, status in seen:
        for b, found in zip(borrowers[status == 0, 0], paths.before[status == 0, 0], strict=True):
            rivals = [search._value(b, D, 1.05) for D in np.geomspace(0.01, 3, 150)]
            assert search._value(b, found["debt"], 1.05) > max(rivals) - 1e-10


def test_the_rough_integral_keeps_to_its_stated_error():
    rng, b = np.random.default_rng(0), np.zeros(1, solver._BORROWER)[0]
    for _ in range(3000):
        b["alpha"], b["sigma"] = 10 ** rng.uniform(-2, 2), 10 ** rng.uniform(-1.5, 2)
        b["ymin"], b["span"] = 1, rng.choice([rng.uniform(0.1, 9), math.inf])
        b["norm"] = growth(-b["alpha"], b["span"])
        low = math.exp(rng.random() * min(b["span"], 5 / b["alpha"], 8))
        args = (b, low, math.exp(b["span"]), 10 ** rng.uniform(-3, 2), 1.0)
        fine, rough = (expectation(*args, what)[0] for what in (MARGINAL, ROUGH_MARGINAL))
        assert abs(math.log(rough / fine)) < ROUGH_ERROR


def test_scipy_clears_the_mortgage_market_at_the_same_premium():
    common = {"mass": 0.5, "y0": 0.82, "alpha": 0.08722351, "ymin": 0.67184411, "ymax": 100.0}
    borrowers = [
        oracle.Borrower("mortgage", sigma=0.88793724, beta=4.86942888, rho=0.4, **common),
        oracle.Borrower("mortgage", sigma=1.64943168, beta=2.7842983, **common),
    ]
    nu, loans = oracle.market(borrowers, 1.02, 0.08)
    ours = solve(**MORTGAGES, capacity_shock=0.08, inelastic_risk_weight=0.4).sel(period=0)
    assert_allclose([ours.excess_premium, *ours.loan], [nu, *loans], 1e-7)


@pytest.mark.parametrize("kind", RANGES)
def test_the_credit_surface_earns_the_required_return(kind):
    own = draw(kind, 1)
    result, b = solve_alone(own, capacity_shock=0.05), oracle.Borrower(**own)
    for size in (0.5, 0.8, 1):
        l, R = size * float(result.loan), float(result.credit_surface.sel(relative_loan=size))
        assert abs(b.profit(1.05 + float(result.excess_premium), l, R * l)) < 1e-10
    assert_allclose(R, result.rate, 1e-9)


@pytest.mark.parametrize(
    ("kind", "symbol", "value"),
    [
        ("household", "alpha", 1),
        ("firm", "alpha", 0),
        ("tfp_firm", "alpha", 1),
        ("mortgage", "alpha", 0),
        ("household", "sigma", 1),
        ("income_risk_household", "alpha", 1),
        ("income_risk_household", "sigma", 1),
    ],
)
def test_special_values_are_the_limit_of_their_neighbours(kind, symbol, value):
    at, near = (solve_alone(draw(kind, 1) | {symbol: value + step}) for step in (0, 1e-9))
    assert at.status == 0
    for name in ("loan", "rate", "risk_adjusted_elasticity"):
        assert_allclose(at[name], near[name], 1e-7)


@pytest.mark.parametrize("sigma", [0.5, 1, 3])
def test_a_household_with_nothing_in_default_takes_a_riskless_loan(sigma):
    own = {"kind": "income_risk_household", "floor": 0, "ymin": 1, "alpha": 2, "sigma": sigma}
    ours = solve_alone(own | {"y0": 1.2})
    assert ours.default_probability == 0
    _, l, _, _ = oracle.optimise(oracle.Borrower(**own, y0=1.2), 1.05, [0.1])
    assert_allclose(ours.loan, l, 1e-4)


def test_a_type_can_be_priced_out_and_return():
    borrowers = {"poor": {}, "rich": {"current_income": 0.98}}
    result = solve(borrowers=borrowers, capacity_shock=0.08)
    rich = result.sel(borrower="rich")
    assert rich.loan[0] == 0 < rich.loan[-1]
    assert rich.contract_type[0] == search.NO_LOAN
    assert_allclose(rich.rate[0], 1.05 + result.excess_premium[0])
    assert_allclose(result.lending, result.capacity, 1e-12)


def test_the_premium_over_all_time_allows_for_fading_relief():
    short, long = (solve(**MORTGAGES, cash_relief=0.05, periods=n) for n in (2, 150))
    assert short.excess_premium[0] == 0 < long.excess_premium[5]
    assert_allclose(short.cumulative_premium, long.excess_premium.sum(), 1e-8)


def test_a_firm_that_would_default_for_sure_under_covenants_has_no_contract():
    firm = {"kind": "firm", "productivity": 1.6, "returns_to_scale": 0.95, "default_cost": 0.6}
    firm |= {"income_tail_index": 2, "lowest_income": 0.6, "highest_income": 3}
    cases = {"covenant_cost": [0.8, math.inf]}
    result = creditsweep.sweep("loan_pricing", borrowers={"a": firm}, grid=cases)
    assert list(result.status) == [MODEL.code("no_interior_contract"), 0]


def test_demand_that_slopes_up_has_no_first_order_path():
    mortgage = {"kind": "mortgage", "risk_weight": 0.508, "default_cost": 0.608}
    mortgage |= {"lowest_income": 0.347, "highest_income": 6.506, "income_tail_index": 1}
    mortgage |= {"intertemporal_elasticity": 0.126, "discount_factor": 0.995}
    mortgage |= {"current_income": 0.566, "consumption_floor": 0.198, "ownership_value": 0}
    mortgage |= {"future_house_price": 1.194, "house_price_move": 0.397}
    mortgage |= {"collateral_recovery": 0.845}
    result = creditsweep.solve(
        "loan_pricing", borrowers={"a": mortgage}, funding_cost=1.061, capacity_shock=0.091
    )
    assert result.excess_premium[0] > 0 == result.excess_premium[1]
    linear = [name for name in result if name.startswith("first_order")]
    assert all(result[name].isnull().all() for name in (*linear, "persistence", "half_life"))


def test_a_first_unit_of_credit_earns_the_required_return_from_those_who_repay():
    """Some default on any debt, and on a tiny one the bank seizes next to nothing."""
    result = creditsweep.sweep(
        "loan_pricing",
        borrowers={"rich": {"kind": "income_risk_household", "current_income": 50}, "poor": {}},
        fixed={"periods": 1, "capacity_shock": 0, "income_tail_index": 2},
        grid={"consumption_floor": np.linspace(0.3, 0.9, 40).tolist()},
    ).sel(borrower="rich", period=0)
    assert (result.contract_type == 2).all()
    assert_allclose(result.rate, 1.05 / (0.3 / result.consumption_floor) ** 2)


def test_ratios_to_nothing_are_nan():
    result = creditsweep.solve(
        "loan_pricing",
        borrowers={"a": {"kind": "mortgage", "house_price": 0.2, "highest_income": 5}},
        outputs=["loan_to_value", "payment_to_income"],
    )
    assert result.loan_to_value.notnull().all() and result.payment_to_income.isnull().all()


def test_a_kind_ignores_the_parameters_of_others():
    others = {"house_price": 3, "house_price_move": 0.5, "retained_income": 0.4, "cash_relief": 1}
    plain, changed = (solve(preset="firms_by_risk", **values) for values in ({}, others))
    assert plain.loan.equals(changed.loan)
    assert plain.loan_to_value.isnull().all()
    assert plain.common_limits.isnull().all()


@pytest.mark.parametrize(
    ("status", "values"),
    [
        ("no_lending", {"current_income": 5}),
        ("market_cannot_clear", {**MORTGAGES, "capacity_shock": 0.9}),
        ("no_interior_contract", {**MORTGAGES, "house_price": 200}),
        (
            "no_interior_contract",
            {**MORTGAGES, "highest_income": math.inf, "intertemporal_elasticity": 1},
        ),
        ("income_range_empty", {"highest_income": 0.2}),
        ("expected_payoff_infinite", {"kind": "tfp_firm", "income_tail_index": 1}),
        ("covenants_not_offered", {"kind": "tfp_firm", "covenant_cost": 1}),
        ("covenants_not_offered", {**MORTGAGES, "covenant_cost": 1, "covenant_burden": 0.1}),
    ],
)
def test_statuses(status, values):
    result = solve(**values)
    assert result.status == MODEL.code(status)
    assert result.loan.isnull().all()


@pytest.mark.parametrize("parameter", MODEL.parameters, ids=lambda p: p.name)
def test_every_parameter_reaches_the_solver(parameter):
    market = {"funding_cost_shock": 0.01, "cash_relief": 0.01, "periods": 2}
    bases = [
        {**market, "covenant_cost": 0.2},
        {**market, "preset": "firms_by_risk"},
        {**market, **MORTGAGES, "house_price_move": 0.1},
    ]
    special = {"kind": "firm", "periods": 3, "highest_income": 50, "covenant_cost": 0.3}
    value = special.get(parameter.name) or 1.01 * parameter.default or 0.02
    pairs = ((solve(**base), solve(**base | {parameter.name: value})) for base in bases)
    assert any(a.status == b.status == 0 and not a.equals(b) for a, b in pairs)
