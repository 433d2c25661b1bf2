"""What follows a swept parameter, and the keys `hold`, `macros` and `variables`."""

import numpy as np
import pytest

import creditsweep as cs
from oracles.dynare import DATA

GROWTH, SECTORS, TREND = (DATA / f"{name}.mod" for name in ("growth", "sectors", "trend"))


def slope(result):
    """Of y on x, in the small file."""
    return (result["std"][..., 1] / result["std"][..., 0]).values


@pytest.mark.parametrize(
    ("name", "old", "new", "values"),
    [
        ("growth.mod", "half_life = 6", "half_life = 3", {"half_life": 3}),
        ("growth.mod", "size = 0.01", "size = 0.02", {"size": 0.02}),
        ("growth.mod", "stderr size", "stderr 0.03", {"stderr_eA": 0.03}),
        ("growth.mod", "eG = 0.3", "eG = -0.5", {"corr_eA_eG": -0.5}),
        ("sectors.mod", "kappa = (", "kappa_goods = 0.3; kappa = (", {"kappa_goods": 0.3}),
        ("trend.mod", "hours = 1/3", "hours = 0.25", {"hours": 0.25}),
    ],
)
def test_setting_a_value_is_editing_the_file(files, name, old, new, values):
    before, swept = cs.solve(files / name), cs.solve(files / name, **values)
    (files / name).write_text((files / name).read_text().replace(old, new))
    edited = cs.solve(files / name)
    assert not np.allclose(before.steady_state + before["std"], swept.steady_state + swept["std"])
    for output in ("steady_state", "mean", "std"):
        np.testing.assert_allclose(swept[output], edited[output], 1e-9, 1e-12)


def test_a_derived_parameter_follows_unless_it_is_set_or_held(mod):
    path = mod(before="twice = 2*rho;\nb = 3*twice;")
    grid = {"rho": [0.25, 0.75]}
    moving = cs.sweep(path, grid=grid)
    np.testing.assert_allclose(slope(moving), [1.5, 4.5])
    np.testing.assert_allclose(moving.derived_value.sel(derived="b"), [1.5, 4.5])
    for keys in ({"hold": ["b"]}, {"hold": "all"}, {"fixed": {"b": 3}}):
        np.testing.assert_allclose(slope(cs.sweep(path, grid=grid, **keys)), 3)


def test_an_empty_cell_leaves_a_derived_parameter_to_its_formula(mod):
    result = cs.sweep(mod(before="b = 4*rho;"), cases=[{"rho": 0.25}, {"rho": 0.25, "b": 7}])
    np.testing.assert_allclose(slope(result), [1, 7])


def test_a_recalibrated_parameter_can_be_held():
    keys = {"grid": {"alpha": [0.3, 0.36]}, "variables": ["h"]}
    np.testing.assert_allclose(cs.sweep(TREND, **keys).steady_state, 1 / 3)
    held = cs.sweep(TREND, hold=["psi"], **keys)
    assert held.steady_state[0] > 0.34
    np.testing.assert_allclose(held.steady_state[1], 1 / 3)
    np.testing.assert_allclose(*held.derived_value)


def test_any_shock_can_be_given_a_size_and_a_correlation(mod):
    path = mod(equation="y = e + u;")
    result = cs.sweep(path, fixed={"stderr_e": 3, "stderr_u": 4}, grid={"corr_e_u": [-1, 0, 1]})
    np.testing.assert_allclose(result["std"].sel(variable="y"), [1, 5, 7])
    impossible = cs.solve(GROWTH, corr_eA_eG=0.9, corr_eG_eN=0.9, corr_eA_eN=-0.9)
    assert "invalid_covariance" in impossible.warning


def test_describe_lists_what_moves_and_what_was_passed_over(capsys):
    text = " ".join(str(cs.describe(GROWTH) or capsys.readouterr().out).split())
    for words in ("Setting half_life moves rho", "close (line 13)", "left out: unused"):
        assert words in text


def test_macros_replace_the_files_definitions(files):
    path, plain = files / "sectors.mod", cs.solve(SECTORS)
    given = cs.solve(path, macros={"smoothing": 1})
    path.write_text(path.read_text().replace("smoothing = 0", "smoothing = 1"))
    assert given["std"].equals(cs.solve(path)["std"])
    assert cs.solve(path, macros={"smoothing": False})["std"].equals(plain["std"])
    assert not given["std"].equals(plain["std"])


def test_variables_choose_what_is_reported():
    few = cs.solve(GROWTH, variables=["Y", "C"], outputs="all")
    every = cs.solve(GROWTH, outputs="all").sel(variable=["Y", "C"], other_variable=["Y", "C"])
    for name in every.data_vars:
        np.testing.assert_allclose(few[name], every[name], 1e-12, 1e-16)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"hold": ["kapa"]}, "hold.*Did you mean 'kappa'"),
        ({"macros": {"smothing": 1}}, "macros.*Did you mean 'smoothing'"),
        ({"macros": {"smoothing": {"a": 1}}}, "macros"),
        ({"variables": ["Pi"]}, "variables.*'Pi'"),
        ({"fixed": {"order": 4}}, "order.*at most 3"),
        ({"fixed": {"stderr_e_u": -1}}, "stderr_e_u.*at least 0"),
    ],
)
def test_a_wrong_key_is_refused(keys, words):
    with pytest.raises(cs.ConfigError, match=words):
        cs.sweep(SECTORS, **keys)


def test_names_keep_their_case_in_tables(mod, write):
    path = mod(before="parameters B; B = 1;", equation="y = (b + 10*B)*x;")
    result = cs.sweep(path, cases=write("cases.csv", "case,B,b\nfirst,1,2\nsecond,3,4\n"))
    np.testing.assert_allclose(slope(result), [12, 34])
    assert {"B", "b"} <= set(cs.table(result, outputs=["std"]).reset_index().columns)
    np.testing.assert_allclose(slope(cs.sweep(path, cases=write("one.csv", "B\n3\n5\n"))), [32, 52])


def test_the_files_own_names_win(mod):
    before = "parameters order std status; order = 3; std = 1; status = 1;"
    result = cs.solve(mod(before, "y = order*std*status*x;"), order=5, std=2, status_=3, order_=2)
    np.testing.assert_allclose(result["std_"], [1, 30])


STEADY = """
def steady_state(parameters):
    if parameters["rho"] < 0:
        raise ValueError("no such economy")
    return {"x": 0, "y": 5, "b": 5 - parameters["rho"]}
"""


def test_a_steady_state_in_python(mod, write):
    write("small_steadystate.m", "")
    write("small_steadystate.py", STEADY)
    result = cs.sweep(mod(equation="y = b + rho + x;"), grid={"rho": [-0.5, 0.25]})
    np.testing.assert_allclose(result.steady_state, [[np.nan, np.nan], [0, 5]])
    np.testing.assert_allclose(result.derived_value[1], 4.75)
    assert "no_steady_state" in cs.solve(mod(equation="y = b + x;")).warning


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("small_steadystate.m", "", r"small_steadystate\.py.*def steady_state\(parameters\)"),
        ("small_steadystate.py", "", "has no steady_state"),
        ("small_steadystate.py", STEADY.replace("< 0", "> 0"), "line 4.*no such economy"),
        ("small_steadystate.py", "def steady_state(p): return [0, 0]", "must return a dict"),
    ],
)
def test_a_steady_state_file_that_cannot_serve(mod, write, name, text, words):
    write(name, text)
    with pytest.raises(cs.ConfigError, match=words):
        cs.solve(mod())
