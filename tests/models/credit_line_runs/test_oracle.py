"""The solver and its certificate against plain numpy."""

import numpy as np
import pytest

import creditsweep
from creditsweep.models.credit_line_runs import certificate, grid, iteration, strategies
from creditsweep.models.credit_line_runs.declaration import MODEL
from oracles import credit_line_runs as oracle

DEFAULTS = {p.symbol: p.default for p in MODEL.parameters}
NAMES = {p.symbol: p.name for p in MODEL.parameters}
EVERY = [output.name for output in MODEL.outputs]
MEANS = ("credit_growth", "equity_ratio", "loan_ratio")


def solve(changes):
    values = {NAMES[symbol]: value for symbol, value in changes.items()}
    point = creditsweep.solve(MODEL.name, outputs=EVERY, **values)
    assert point.status == 0
    return point.dropna("equity")


def tabulated(changes):
    """The record of parameters, and the strategies on the certificate's grid."""
    p = np.array([tuple((DEFAULTS | changes).values())], MODEL.record_type())[0]
    coarse = grid.equity_grid(0.005, 0.0, 0.7, float(p["e_req"]), grid.ACROSS)
    settled, v, w, d = iteration.find_equilibrium(p, coarse, 1e-7)
    assert settled
    return p, strategies.tabulate(p, coarse, v, w, d)


def by_state(flat):
    return flat.reshape(-1, 2).T


def nodes(plan):
    return np.linspace(plan.grid.bottom, plan.grid.top, plan.grid.nodes)


@pytest.mark.parametrize(
    "changes",
    [{"tau": 0.004}, {"tau": 0.004, "e_req": 0.2}, {"tau": 0.004, "e_req": 0.25}],
    ids=str,
)
def test_appendix_b_agrees_where_no_line_is_cut(changes):
    # A window that reached below the requirement would be out by 0.006 in bad-state growth.
    p = DEFAULTS | changes
    slow = oracle.appendix_b(p, damping=1, replies=1, tolerance=1e-5)
    expected = oracle.moments(p, slow.grid, slow.d, slow.l, slow.e_next)
    point = solve(changes)
    for name, allowed in zip(MEANS, (2e-4, 2e-3, 1e-6), strict=True):
        assert point[name].values == pytest.approx(expected[name], abs=allowed), name
    ours = point.value_function.interp(equity=slow.grid).values
    assert ours == pytest.approx(slow.v, abs=5e-4)


def test_at_a_high_deposit_cost_appendix_b_agrees_with_a_narrow_window():
    p = DEFAULTS | {"gamma": 0.03, "d_min": -0.02, "d_max": 0.04}
    slow = oracle.appendix_b(p, damping=1, replies=1, tolerance=1e-5, span=(0.45, 0.9))
    expected = oracle.moments(p, slow.grid, slow.d, slow.l, slow.e_next)
    point = solve({"gamma": 0.03, "bw": 0.005})
    for name, allowed in zip(MEANS, (2e-4, 2e-3, 1e-4), strict=True):
        assert point[name].values == pytest.approx(expected[name], abs=allowed), name
    # The bias of the default window, which the model's page reports.
    bias = solve({"gamma": 0.03}).credit_growth - point.credit_growth
    assert float(bias.sel(state="bad")) == pytest.approx(-0.0013, abs=1e-4)


@pytest.mark.parametrize(
    "changes", [{}, {"e_req": 0.15}, {"tau": 0.002}, {"commit": 1, "e_req": 0.2}], ids=str
)
def test_a_long_simulation_agrees_with_the_stationary_moments(changes):
    point = solve(changes)
    e, d, l = point.equity.values, point.issuance_policy.values, point.loan_ratio_policy.values
    count, *totals = oracle.simulate(DEFAULTS | changes, e, d, l, banks=1000, quarters=1500, seed=0)
    # Beside the sampling error there is that of reading the strategies off a coarser grid.
    for name, total, grid_error in zip(MEANS, totals, (3e-5, 4e-4, 5e-5), strict=True):
        mean = total.sum(axis=1) / count.sum(axis=1)
        error = (total - mean[:, None] * count).std(axis=1) / count.mean(axis=1) / np.sqrt(1000)
        assert (abs(mean - point[name].values) < 4 * error + grid_error).all(), name


@pytest.mark.parametrize("changes", [{}, {"tau": 0.002, "p_g": 0.0002}, {"e_req": 0.15}], ids=str)
def test_values_and_the_banks_gain_match_brute_force(changes):
    p, plan = tabulated(changes)
    v, w, finite = strategies.evaluate(p, plan)
    gains = by_state(certificate.deviation_gains(p, plan, v, w, np.ones(len(v), bool))[0])
    economy, e = oracle.Economy(DEFAULTS | changes), nodes(plan)
    v, w, d, l = (by_state(f) for f in (v, w, plan.d, plan.l))
    allowed = e >= p["e_req"] - 1e-9
    assert finite

    played = economy.bank_values(e, v, l, d[..., None])[..., 0]
    assert played[:, allowed] == pytest.approx(v[:, allowed], abs=1e-10)
    _, best_w = economy.borrowers(economy.ahead(e, w, economy.next_equity(e, l, d)), l, d)
    assert best_w == pytest.approx(w, abs=1e-8)

    best = economy.bank_values(e, v, l, np.linspace(-0.05, 0.1, 1501)).max(axis=2)
    found = np.maximum(best - v, 0)[:, allowed]
    assert found.max() > 1e-6
    assert gains[:, allowed] == pytest.approx(found, abs=5e-8)


def test_the_certificate_sees_strategies_that_are_wrong():
    p, plan = tabulated({})
    economy, e = oracle.Economy(DEFAULTS), nodes(plan)

    def judge(d, x):
        l = economy.need + (1 - economy.need) * by_state(x)
        e_next = economy.next_equity(e, l, by_state(d))
        wrong = plan._replace(d=d, x=x, l=l.T.ravel(), e_next=e_next.T.ravel())
        v, w, _ = strategies.evaluate(p, wrong)
        steady = strategies.steady_equity(p, wrong)
        return certificate.certify(
            p, wrong, v, w, steady, strategies.distribution(p, wrong, steady)
        )

    assert judge(plan.d, plan.x).bank_gain < 2e-6
    assert judge(np.where(plan.d > 0, plan.d / 2, plan.d), plan.x).bank_gain > p["epsilon"]
    # The borrower on the margin loses her distance from it, in returns on idle cash.
    assert judge(plan.d, plan.x / 2).borrower_gain == pytest.approx(0.032 * 0.055, rel=0.2)


@pytest.mark.parametrize(
    "changes",
    [
        {"commit": 1},
        {"commit": 1, "e_req": 0.11, "tau": 0.001},
        {"commit": 1, "R": 0.022, "kappa_low": -0.3, "gamma": 0.0085},
    ],
    ids=str,
)
def test_no_other_promise_pays_a_bank_that_can_commit(changes):
    p, plan = tabulated(changes)
    v, w, _ = strategies.evaluate(p, plan)
    economy, e, v, w = oracle.Economy(DEFAULTS | changes), nodes(plan), by_state(v), by_state(w)
    best = np.full(v.shape, -np.inf)
    for d in np.linspace(-0.05, 0.1, 151).round(12):
        l = np.tile(economy.need, len(e))
        for _ in range(40 if d < 0 else 1):
            l, _ = economy.borrowers(economy.ahead(e, w, economy.next_equity(e, l, d)), l, d)
        best = np.maximum(best, economy.bank_values(e, v, l, np.array([d]))[..., 0])
    gain = (best - v)[:, e >= p["e_req"] - 1e-9]
    assert gain.min() > -5e-5
    assert gain.max() < p["epsilon"]


@pytest.mark.parametrize("changes", [{}, {"pi": 0.04, "mu": 0.2, "pi_gg": 0.9}], ids=str)
def test_the_value_is_infinite_just_below_the_lowest_deposit_cost(changes):
    edge = float(solve(changes | {"gamma": 0.0085, "tau": 0.01}).lowest_deposit_cost)
    for factor, infinite in ((0.99, True), (1.01, False)):
        p = DEFAULTS | changes | {"gamma": factor * edge}
        assert oracle.value_diverges(p) == infinite
        status = creditsweep.solve(MODEL.name, **{NAMES[s]: x for s, x in p.items()}).status
        assert (status == MODEL.code("explosive")) == infinite


@pytest.mark.parametrize(
    ("changes", "infinite"),
    [
        ({"gamma": 0.002, "e_req": 0.02}, True),
        ({"gamma": 0.005, "e_req": 0.15}, False),
        ({"pi": 0.005}, True),
    ],
    ids=str,
)
def test_a_bank_that_holds_equity_explodes_only_if_its_value_diverges(changes, infinite):
    assert oracle.value_diverges(DEFAULTS | changes) == infinite
    point = creditsweep.solve(MODEL.name, **{NAMES[s]: x for s, x in changes.items()})
    assert point.status == (MODEL.code("explosive") if infinite else 0)


def test_the_bad_spell_follows_the_strategies():
    point = solve({"spell": 3, "periods": 6})
    economy = oracle.Economy(DEFAULTS)
    e, credit = float(point.steady_equity_ratio), 1.0
    for t, z in enumerate([1, 1, 1, 0, 0, 0]):
        at, now = point.interp(equity=e), point.isel(period=t)
        d, l = float(at.issuance_policy[z]), float(at.loan_ratio_policy[z])
        path = [
            now.credit_change_path,
            now.loan_change_path,
            now.equity_ratio_path,
            now.loan_ratio_path,
        ]
        expected = [credit - 1, credit * l / DEFAULTS["lam_g"] - 1, e, l]
        assert np.array(path) == pytest.approx(expected, abs=1e-4)
        e, credit = economy.next_equity(e, l, d)[z, 0], credit * (1 - DEFAULTS["delta"] + d)
