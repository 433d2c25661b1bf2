import json
import logging
import os
import signal
import threading
import time

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import creditsweep
from creditsweep import ConfigError
from project import DATA

TOY = DATA / "toy.py"
LIQUIDITY = "liquidity_regulation"


def test_axes_are_selected_as_typed():
    for axis in ({"start": 0.01, "stop": 0.2, "num": 20}, np.linspace(0.01, 0.2, 20)):
        result = creditsweep.sweep(
            TOY, grid={"y": axis, "count": {"start": 1, "stop": 7, "step": 3}}
        )
        assert result.y.values.tolist() == [float(f"0.{i:02}") for i in range(1, 21)]
        assert result["count"].values.tolist() == [1, 4, 7]
        assert result["count"].dtype == np.int64
        assert result["product"].sel(y=0.06, count=1) == 2 * 0.06
    result = creditsweep.sweep(TOY, grid={"x": {"start": 1, "stop": 1000, "num": 4, "log": True}})
    assert result.x.values.tolist() == [1, 10, 100, 1000]


@pytest.mark.parametrize("method", ["sobol", "lhs"])
def test_a_sample_is_seeded_and_even(method):
    def draws(seed):
        sample = {"method": method, "n": 64, "seed": seed, "ranges": {"x": [2, 6], "count": [1, 4]}}
        return creditsweep.sweep(TOY, sample=sample, grid={"y": [0.5]})

    result = draws(0)
    assert result.status.dims == ("y", "sample")
    assert np.histogram(result.x, 8, (2, 6))[0].tolist() == [8] * 8
    assert np.bincount(result["count"]).tolist() == [0, 16, 16, 16, 16]
    assert result.identical(draws(0))
    assert not result.x.equals(draws(1).x)


def test_failures_get_a_status_and_no_numbers():
    result = creditsweep.sweep(TOY, cases=[{"x": 1}, {"x": -1}, {"x": 1, "y": 0}])
    names = result.status.flag_meanings.split()
    assert [names[code] for code in result.status.values] == ["ok", "negative", "exception"]
    assert result.pair.isnull().values.tolist() == [[False, False], [True, True], [True, True]]


def test_an_empty_cell_means_the_default_and_says_so(caplog):
    table = pd.DataFrame({"case": ["a", "b"], "x": [3, None]})
    with caplog.at_level(logging.WARNING):
        assert creditsweep.sweep(TOY, cases=table).x.values.tolist() == [3, 1]
    assert "empty cells take the default: x in 1 of 2 cases" in caplog.text


def test_the_most_specific_setting_of_a_borrower_wins():
    borrowers = {"a": {"base_loan": 1}, "b": {"base_loan": 2}, "c": {"base_loan": 3}}

    def loans(**keys):
        result = creditsweep.sweep("pass_through", borrowers=borrowers, **keys)
        return result.pre_shock_loan.round(9).values.tolist()

    assert loans() == [1, 2, 3]
    assert loans(fixed={"base_loan": 4, "b_base_loan": 5}) == [4, 5, 4]
    assert loans(fixed={"b_base_loan": 5}, grid={"base_loan": [6]}) == [[6, 5, 6]]
    assert loans(fixed={"base_loan": 5}, grid={"c_base_loan": [6]}) == [[5, 5, 6]]
    cases = [{"base_loan": 7}, {"a_base_loan": 8}, {"base_loan": 7, "a_base_loan": 9}]
    assert loans(cases=cases) == [[7, 7, 7], [8, 2, 3], [9, 7, 7]]


def test_the_stored_sweep_gives_the_same_result():
    entry = {"fixed": {"elastic_risk_weight": 0.5}, "grid": {"risk_weight": [1, 2]}}
    result = creditsweep.sweep("pass_through", **entry, cases=[{"case": "a", "mass": 2}])
    xr.testing.assert_identical(creditsweep.sweep(**json.loads(result.attrs["sweep"])), result)


AXIS = {"start": 1, "stop": 2, "num": 10**5}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"model": "liquidity"}, "model: unknown model .* 'liquidity_regulation'"),
        ({"model": "absent.py"}, "cannot read .*absent.py"),
        (
            {"figures": False, "shard_size": 2, "gird": {}},
            "unknown key 'gird'. Did you mean 'grid'",
        ),
        ({"preset": "basline"}, "preset: .* Did you mean 'baseline'"),
        ({"fixed": {"gamma0": 1}}, "paper's symbol. Use the name 'fire_sale_slope'"),
        ({"fixed": {"capital_requirement": 8}}, "at most 1. .*write 0.08 or 8%"),
        ({"fixed": {"cash_flow": [1, 2]}}, "fixed.cash_flow: expected one number"),
        ({"grid": {"cash_flow": "1:10:2"}}, "Write a range as"),
        ({"grid": {"cash_flow": []}}, "the axis is empty"),
        ({"grid": {"cash_flow": [2, 2.0]}}, r"grid.cash_flow\[1\]: 2.0 is on the axis twice"),
        ({"grid": {"cash_flow": {"start": 1, "stop": 2}}}, "either 'num'"),
        ({"grid": {"cash_flow": {"start": 1, "stop": 2, "stp": 1}}}, "Did you mean"),
        ({"grid": {"cash_flow": {"start": 1, "stop": 2, "step": -1}}}, "does not lead"),
        ({"grid": {"cash_flow": {"start": 1, "stop": 2, "step": 1e-15}}}, "limit of 10,000,000"),
        ({"grid": {"cash_flow": [2]}, "fixed": {"cash_flow": 2}}, "set under 'fixed' too"),
        ({"grid": {"cash_flow": AXIS, "fire_sale_slope": AXIS, "funding_floor": AXIS}}, r"1e\+15"),
        ({"grid": {"cash_flow": AXIS, "fire_sale_slope": AXIS}}, "limit in memory"),
        ({"sample": {"n": 1e12, "ranges": {"cash_flow": [1, 2]}}}, "sample.n: .* limit"),
        ({"sample": {"n": 8, "ranges": {"cash_flow": [2, 1]}}}, "lower end first"),
        ({"cases": [{"case": "a"}, {"case": "a"}]}, "has the label 'a' too"),
        ({"cases": "absent.csv"}, "cases: cannot read 'absent.csv'"),
        ({"outputs": ["fundng"]}, "Did you mean 'funding'"),
        ({"borrowers": {"a": {}}}, "has no borrower types"),
        ({"start_from": "fit"}, "unknown calibration"),
        ({"model": "pass_through", "grid": {"periods": [1, 2]}}, "the same at every point"),
        ({"model": "pass_through", "fixed": {"safe_mass": 1}}, "types are: inelastic, elastic"),
    ],
)
def test_bad_input_names_the_key_and_the_cure(keys, message):
    with pytest.raises(ConfigError, match=message):
        creditsweep.sweep(**{"model": LIQUIDITY, **keys})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = (", "line 1"),
        ("\nimport absent_module", "line 2: ModuleNotFoundError"),
        ("x = 1", "has no MODEL"),
        (TOY.read_text().replace("def solve(x,", "def solve(z,"), "take the parameters by name"),
        (TOY.read_text().replace('Output("pair"', 'Output("x"'), "'x' is reserved or used twice"),
    ],
    ids=range(5),
)
def test_a_fault_in_a_users_model_is_explained(project, text, message):
    (project / "mine.py").write_text(text)
    with pytest.raises(ConfigError, match=message):
        creditsweep.solve(project / "mine.py")


def test_an_edit_beside_a_users_model_is_seen_without_restarting_python(project):
    for scale in (3.0, 7.0):
        (project / "toy_shared.py").write_text(f"def scale():\n    return {scale}\n")
        assert creditsweep.solve(project / "toy.py")["product"] == scale


def test_a_distributed_cluster_survives_the_loss_of_a_worker():
    from distributed import Client, LocalCluster

    axis = {"start": 1, "stop": 4, "num": 80}
    grid = dict.fromkeys(("fire_sale_slope", "fire_sale_elasticity", "liquidity_tail_index"), axis)
    expected = creditsweep.sweep(LIQUIDITY, grid=grid, threads=1, progress=False)
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    loopback["worker_dashboard_address"] = "127.0.0.1:0"
    with LocalCluster(2, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        victim, pid = next(iter(client.run(os.getpid).items()))
        lost = []

        def kill_when_busy():
            while not (tasks := len(cluster.scheduler.workers[victim].processing)):
                time.sleep(0.001)
            os.kill(pid, signal.SIGKILL)
            lost.append(tasks)

        threading.Thread(target=kill_when_busy, daemon=True).start()
        result = creditsweep.sweep(LIQUIDITY, grid=grid, progress=False)
        assert lost
        assert victim not in cluster.scheduler.workers
    xr.testing.assert_identical(result, expected)
