"""Against Dynare's stored values, closed forms and `loan_maturity`."""

import json

import numpy as np
import pytest
from scipy.integrate import quad

import creditsweep as cs
from creditsweep.models.loan_maturity.declaration import MODEL
from creditsweep.models.loan_maturity.economy import simulate
from creditsweep.models.loan_maturity.variables import VARIABLES
from oracles.dynare import CASES, DATA, ROOT

THEIRS = json.loads((DATA / "dynare.json").read_text())


def statuses(result):
    return np.array(result.status.flag_meanings.split())[result.status.values].tolist()


@pytest.mark.parametrize("case", [case for case in CASES if case != "volatile"])
def test_a_dynare_loop_is_a_sweep_that_holds_all(case):
    (path, order, changed), theirs = CASES[case], dict(THEIRS[case])
    ours = cs.solve(path, order=order, hold="all", irf_periods=12, outputs="all", **changed)
    assert ours.variable.values.tolist() == theirs.pop("variable")
    # Dynare reports rounding errors as a constant's moments, and a mean for a filtered unit root.
    varies = ours["std"] > 0
    assert (varies == (np.array(theirs["std"]) > 1e-12)).all()
    exists = {"mean": ours.variable != "p", "autocorrelation": varies}
    exists["variance_decomposition"] = varies
    exists["correlation"] = varies & varies.rename(variable="other_variable")
    for name, values in theirs.items():
        expected = ours[name].copy(data=np.array(values, float).reshape(ours[name].shape))
        expected = expected.where(exists.get(name, True))
        np.testing.assert_allclose(ours[name], expected, 1e-7, 1e-9, err_msg=name)


def test_the_third_order_is_near_dynares_pruned_closed_form():
    path, theirs = DATA / "volatile.mod", THEIRS["volatile"]
    ours = cs.solve(path, simulation_length=400_000)
    np.testing.assert_allclose(ours["mean"], theirs["mean"], atol=1e-9)
    np.testing.assert_allclose(ours["std"], theirs["std"], 0.004)
    np.testing.assert_allclose(ours["autocorrelation"], theirs["autocorrelation"], atol=0.005)
    assert not np.allclose(cs.solve(path, order=2)["std"][:3], theirs["std"][:3], 0.05)


def test_a_simulation_depends_on_its_seed_alone():
    keys = {"fixed": {"simulation_length": 500}, "variables": ["c"]}
    std = cs.sweep(DATA / "volatile.mod", cases=[{"seed": s} for s in (1, 2, 1)], **keys)["std"]
    assert std[0] == std[2] != std[1]


@pytest.mark.xdist_group("loan_maturity")
@pytest.mark.parametrize("preset", ["baseline", "macroprudential"])
def test_maturity_mod_gives_loan_maturitys_numbers(preset):
    values = next(p.values for p in MODEL.presets if p.name == preset)
    shared = [v for v in VARIABLES if v.symbol in ("Y", "K", "I", "B", "D", "N", "p", "R", "piB")]
    file = cs.solve(
        ROOT / "tests/benchmarks/dynare/maturity.mod",
        variables=[v.symbol for v in shared],
        outputs=["steady_state", "conditional_mean", "impulse_response", "mean", "unfiltered_std"],
        **{MODEL.parameter(name).symbol: value for name, value in values.items()},
    )

    def path(shocks, order):
        series = simulate(shocks, order=order, **values)
        return np.array([series[v.name] for v in shared])

    rest = path(np.zeros((1, 2)), 1)
    np.testing.assert_allclose(file.steady_state, rest[:, 0], 1e-10)
    np.testing.assert_allclose(file.conditional_mean, path(np.zeros((1, 2)), 3)[:, 0], 1e-9)
    for shock in range(2):
        response = path(np.outer(np.eye(40)[0], np.eye(2)[shock]), 1) - rest
        np.testing.assert_allclose(file.impulse_response[:, shock], response, 1e-7, 1e-11)
    own = cs.solve("loan_maturity", preset=preset, outputs=["mean", "unfiltered_std"])
    own = own.sel(variable=[v.name for v in shared])
    np.testing.assert_allclose(file["mean"], own["mean"], 0.02)  # each is one simulation's
    np.testing.assert_allclose(file.unfiltered_std, own.unfiltered_std, 0.05)


@pytest.mark.parametrize("name", ["growth.mod", "sectors.mod", "trend.mod"])
def test_a_point_depends_on_nothing_but_its_parameters(name):
    betas = [0.95, 1.5, 0.99, 0.97, 0.995]
    together = cs.sweep(DATA / name, grid={"beta": sorted(betas)}, outputs="all", threads=2)
    for beta in betas:
        alone = cs.solve(DATA / name, beta=beta, outputs="all")
        for output in alone.data_vars:
            np.testing.assert_array_equal(alone[output], together[output].sel(beta=beta), output)


def test_determinacy_is_the_taylor_principle():
    grid = {"phi_pi": np.linspace(0.505, 1.505, 21), "phi_x": [0, 1, 3]}
    result = cs.sweep(DATA / "sectors.mod", grid=grid)
    holds = 0.1 * (result.phi_pi - 1) + (1 - 0.99) * result.phi_x > 0
    assert statuses(result) == np.where(holds, "ok", "indeterminate").tolist()
    assert (result["std"].notnull().all("variable") == holds).all()


def test_a_unit_root_removes_only_the_moments_that_do_not_exist(mod):
    result = cs.solve(mod(equation="y = y(-1) + x;"), outputs="all", order=2)
    np.testing.assert_allclose(result["std"], [1, np.nan])
    np.testing.assert_allclose(result["mean"], [0, np.nan])
    np.testing.assert_allclose(result.impulse_response[1, 0, -1], 2 * 0.75**0.5)
    np.testing.assert_allclose(cs.solve(mod(equation="y = x - x(-1);"), rho=1)["std"][1], 0.75**0.5)


def test_the_square_of_a_trend_has_no_mean(mod):
    result = cs.sweep(mod(equation="y = x^2;", options="order=2"), grid={"rho": [0.5, 1]})
    np.testing.assert_allclose(result["mean"].sel(variable="y"), [1, np.nan])


@pytest.mark.parametrize("rho", [0.5, 1])
def test_the_hp_filter_has_its_gain(mod, rho):
    def density(w):
        weight = 4 * 1600 * (1 - np.cos(w)) ** 2
        return (weight / (1 + weight)) ** 2 * 0.75 / abs(1 - rho * np.exp(1j * w)) ** 2 / np.pi

    result = cs.solve(mod(options="hp_filter=1600"), rho=rho)
    np.testing.assert_allclose(result["std"][0] ** 2, quad(density, 0, np.pi)[0], 1e-9)
    np.testing.assert_allclose(result.unfiltered_std[0], 1 if rho < 1 else np.nan)


def test_both_kinds_of_welfare(mod):
    """Starting at rest, x has the variance 1 - rho^(2t) in period t."""
    result = cs.solve(mod(equation="y = -x^2 + 0.9*y(+1);", options="order=2")).sel(variable="y")
    np.testing.assert_allclose(result["mean"], -10)
    np.testing.assert_allclose(result.conditional_mean, -10 + 1 / (1 - 0.9 * 0.25))


def test_a_long_lead_is_expected_inside_its_function(mod):
    result = cs.solve(mod(equation="y = exp(x(+2));", options="order=2"))
    np.testing.assert_allclose(result.risk_correction[1], 0.75 * 1.25 / 2)


def test_the_limit_of_stability_can_be_set(mod):
    grid = {"rho": [1 + 5e-7, 1.01], "qz_criterium": [1, 1 + 1e-6]}
    unstable = "no_stable_solution"
    assert statuses(cs.sweep(mod(), grid=grid)) == [[unstable, "ok"], [unstable, unstable]]


@pytest.mark.parametrize(
    ("parts", "values", "status"),
    [
        ({"equation": "y = b*y(+1) + x;"}, {}, "indeterminate"),
        ({"equation": "exp(y) = b + x;"}, {"b": -1}, "no_steady_state"),
        ({"after": "steady_state_model; y = b - 2; end;"}, {"b": 3}, "no_steady_state"),
        ({"equation": "b*y = x;"}, {"b": 0}, "singular"),
        ({"before": "b = sqrt(rho);"}, {"rho": -0.5}, "undefined_parameter"),
        ({"shocks": "var e = b;"}, {"b": -1}, "invalid_covariance"),
        ({"equation": "y = exp(x(-190));"}, {"order": 3}, "too_large"),
    ],
)
def test_a_failure_is_a_status(mod, parts, values, status):
    result = cs.solve(mod(**parts), **values)
    assert statuses(result) == status
    assert result.steady_state.isnull().all()


def test_a_file_without_a_steady_state_is_told_which_equation_fails(mod, caplog):
    assert statuses(cs.solve(mod(equation="y = y(-1) + b;"))) == "no_steady_state"
    assert "line 7" in caplog.text


def test_the_steady_state_keeps_to_the_files_own_branch(mod):
    """The roots are b and b + 1. From the file's own, 3, Newton's method would find the lower."""
    path = mod(equation="(y - b)*(y - b - 1) = x;", after="initval; y = 3.2; end;")
    result = cs.sweep(path, grid={"b": [-5, 2, 2.9, 10]})
    np.testing.assert_allclose(result.steady_state.sel(variable="y"), result.b + 1)


def test_a_steady_state_is_followed_past_a_singular_point(mod):
    result = cs.sweep(mod(equation="b*y = b*exp(rho) + x;"), cases=[{"b": -1, "rho": 0.9}])
    np.testing.assert_allclose(result.steady_state[0, 1], np.exp(0.9))


def test_a_steady_state_is_found_without_a_guess(mod, caplog):
    np.testing.assert_allclose(cs.solve(mod(equation="log(y) = b + x;")).steady_state[1], np.e**2)
    assert "has no initval" in caplog.text
