"""What an own model's function does at one point decides that point alone."""

import os
import signal
import subprocess
import sys
import time
from collections import namedtuple

import numpy as np
import pandas as pd
import psutil
import pytest
import xarray as xr

import creditsweep
from creditsweep import ConfigError, Dimension, Output, Parameter, Status, Unsolved, define_model
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import resolve
from creditsweep.modelling.model import Batch, Setup
from creditsweep.own import workers
from creditsweep.sweeps.problem import solve_batch
from creditsweep.sweeps.trial import try_one_point

BAD = """
if np.any(x == 2): sys.exit(3)
if np.any(x == 4): os.kill(os.getpid(), 11)
if np.any(x == 6): time.sleep(100)
return {"y": 2 * x}
"""
BANKS = ["small", "large"]


def statuses(result):
    return [result.status.flag_meanings.split()[code] for code in result.status.values]


def solved(function, x=(1.0,), dims=(), **keys):
    """The statuses and values that a function gives, in this process."""
    model = define_model(
        "mine",
        function,
        parameters=[Parameter("x", "x", 1.0, "input")],
        outputs=[Output("y", "output", dims)],
        dimensions=[Dimension("bank", "bank", BANKS), Dimension("year", "year", [2020, 2021])],
        failures=[Status("negative", "Below 0.")],
        **keys,
    )
    setup, points = Setup({}, (), ("y",)), np.array(x, float).view(model.record_type())
    results = solve_batch(Batch(model, setup, points, points, model.coordinates(setup)))
    return [model.statuses[code].name for code in results["status"]], results["y"].tolist()


@pytest.mark.parametrize("vectorised", [False, True])
def test_a_point_that_exits_crashes_or_hangs_is_named_once(model, caplog, vectorised):
    path = model(BAD, keys=f"timeout=0.2, vectorised={vectorised}")
    result = creditsweep.sweep(path, grid={"x": range(1, 8)}, threads=2)
    assert statuses(result) == ["ok", "crashed", "ok", "crashed", "ok", "timed_out", "ok"]
    assert result.y.values[::2].tolist() == [2, 6, 10, 14]
    assert [caplog.text.count(f"x={x}.0") for x in range(1, 8)] == [0, 1, 0, 1, 0, 1, 0]
    assert result.status.flag_meanings == "ok exception not_finite negative crashed timed_out"


def test_an_import_does_not_count_towards_the_timeout(model, write):
    write("project/slow.py", "import time; time.sleep(0.6)")
    assert creditsweep.solve(model("import slow; return {'y': x}", keys="timeout=0.2")).y == 1


def test_an_import_that_hangs_is_named_and_ended(model, write, monkeypatch, caplog):
    monkeypatch.setattr(workers, "_LONG_SECONDS", 0.3)
    monkeypatch.setattr(workers, "_PREPARING_SECONDS", 0.6)
    write("project/slow.py", "import time; time.sleep(100)")
    result = creditsweep.sweep(model("import slow", keys="timeout=0.2"), grid={"x": [2]})
    assert statuses(result) == ["timed_out"]
    assert "has been at x=2.0" in caplog.text


def test_a_function_may_start_processes_and_close_its_output(model, write):
    body = """
    with multiprocessing.Pool(1) as pool, ProcessPoolExecutor(1) as executor:
        y = pool.apply(twice, [x]) + executor.submit(twice, x).result()
    sys.stdout.close()
    return {"y": y}
    """
    top = """
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor
    def twice(x): return 2 * x
    """
    assert creditsweep.solve(model(body, top=top, keys="timeout=20")).y == 4


def test_a_script_beside_the_model_does_not_stand_in_for_a_library(model, write):
    write("project/numbers.py", "raise SystemExit")
    assert creditsweep.solve(model("return {'y': x}")).y == 1


def test_a_search_goes_on_past_a_crash(model):
    path = model("return {'y': os._exit(1) if x == 1 else (x - 0.3) ** 2}")
    best = creditsweep.optimal_policy(path, minimise="y", instruments={"x": [0, 1]})
    assert best.x == pytest.approx(0.3, abs=1e-3)


def test_one_interrupt_ends_a_script_from_standard_input_and_its_workers(model, tmp_path):
    path = model("(HERE / f'{os.getpid()}.pid').touch(); time.sleep(100)")
    script = (
        f"import creditsweep; creditsweep.sweep({str(path)!r}, grid={{'x': [1, 2]}}, threads=2)"
    )
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-"], **pipes, start_new_session=True) as process:
        process.stdin.write(
            f"import signal; signal.signal(2, signal.default_int_handler); {script}"
        )
        process.stdin.close()
        while len(started := list(path.parent.glob("*.pid"))) < 2 and process.poll() is None:
            time.sleep(0.05)
        time.sleep(1)
        os.killpg(process.pid, signal.SIGINT)
        process.wait(20)
        assert "has been at x=2.0" in process.stderr.read()
    assert not any(psutil.pid_exists(int(file.stem)) for file in started)


def test_on_a_dask_client_and_inside_its_tasks(model, caplog):
    from distributed import Client

    path, grid = model(BAD), {"x": [1, 4, 5]}
    local = {"processes": False, "protocol": "tcp", "host": "127.0.0.1"}
    local |= dict.fromkeys(("dashboard_address", "worker_dashboard_address"), "127.0.0.1:0")
    with Client(n_workers=1, threads_per_worker=1, **local) as client:
        assert statuses(creditsweep.sweep(path, grid=grid)) == ["ok", "crashed", "ok"]
        assert caplog.text.count("x=4.0") == 1
        nested = client.submit(lambda: float(creditsweep.sweep(path, grid={"x": [3]}).y[0]))
        assert nested.result(30) == 6


@pytest.mark.parametrize(
    ("value", "status"),
    [
        (np.array([2.0]), "ok"),
        (2 + 0j, "ok"),
        (pd.Series([2], ["any"]), "ok"),
        (2 + 1j, "not_finite"),
        (np.ma.masked, "not_finite"),
        (np.ma.array([2.0], mask=True), "not_finite"),
        ([2, 2], "exception"),
        ("2", "exception"),
        pytest.param(10**400, "exception", id="huge"),
        (None, "exception"),
    ],
)
def test_one_number(value, status):
    found, values = solved(lambda x: {"y": value})
    assert found == [status]
    assert values == [2] if status == "ok" else np.isnan(values).all()


def test_values_are_matched_by_label():
    swapped = pd.Series({"large": 2, "small": 1})
    for value in (swapped, dict(swapped), swapped.to_xarray(), pd.Series([1, 2]), [[1], [2]]):
        assert solved(lambda x, y=value: {"y": y}, dims=("bank",)) == (["ok"], [[1, 2]])
    table = pd.DataFrame({"large": [4, 3], "small": [2, 1]}, [2021, 2020])
    for value in (table, table.T, table.stack(), xr.DataArray(table, dims=("year", "bank"))):
        assert solved(lambda x, y=value: {"y": y}, dims=("bank", "year"))[1] == [[[1, 2], [3, 4]]]
    for value in (swapped.rename({"large": "big"}), [1, np.ma.masked]):
        assert solved(lambda x, y=value: {"y": y}, dims=("bank",))[0] != ["ok"]


def test_labels_are_kept_in_spare_axes_and_in_lists():
    swapped = pd.Series({"large": 2, "small": 1})
    column, named = swapped.to_frame("v"), namedtuple("Banks", "large small")(2, 1)
    for value in (column, column.T, xr.DataArray(column.T), [swapped], named):
        assert solved(lambda x, y=value: {"y": y}, dims=("bank",)) == (["ok"], [[1, 2]])
    rows = [swapped, 2 + swapped[::-1]]
    for value in (rows, list(map(dict, rows)), [named, [3, 4]], {"large": [2, 4], "small": [1, 3]}):
        assert solved(lambda x, y=value: {"y": y}, dims=("year", "bank"))[1] == [[[1, 2], [3, 4]]]
    for value in (column.rename({"large": "big"}), rows, pd.concat(rows, axis=1)):
        assert solved(lambda x, y=value: {"y": y}, dims=("bank",))[0] == ["exception"]
    assert solved(lambda x: {"y": rows}, dims=("bank", "year"))[0] == ["exception"]


def test_a_vectorised_function_gives_each_point_its_own_status():
    def function(x):
        if (x == 3).any():
            raise ZeroDivisionError
        if (x == 4).any():
            raise Unsolved("negative")
        return {"y": np.sqrt(x - 1 + 0j), "status": np.where(x < 0, "negative", "ok")}

    found, values = solved(function, [-1, 0, 2, 3, 4, 5], vectorised=True)
    assert found == ["negative", "not_finite", "ok", "exception", "negative", "ok"]
    assert (values[2], values[5]) == (1, 2)


def test_a_vectorised_function_is_never_misread():
    keys = {"vectorised": True, "dims": ("bank",)}
    assert solved(lambda x: {"y": np.c_[x, -x]}, [1, 2], **keys)[1] == [[1, -1], [2, -2]]
    assert solved(lambda x: {"y": {"large": -x, "small": x}}, [1, 2, 3], **keys)[1][2] == [3, -3]
    for x in ([1], [1, 2], [1, 2, 3]):
        assert set(solved(lambda x: {"y": [x, -x]}, x, **keys)[0]) == {"exception"}
    assert solved(lambda x: {"y": x.sum()}, [1, 2, 3], vectorised=True)[1] == [1, 2, 3]


@pytest.mark.parametrize(
    ("returned", "message"),
    [("{'why': x}", "not return the output 'y', but 'why'"), ("{'y': [x, x]}", "be one number")],
)
def test_a_trial_names_the_file_of_a_wrong_output(model, returned, message):
    path = model(f"if x < 0: raise cs.Unsolved('negative')\nreturn {returned}")
    plan = resolve(Entry.parse({"model": path, "grid": {"x": [-1, 1]}}), Context())
    with pytest.raises(ConfigError, match=f"mine.py', at x=1.0: .*{message}"):
        try_one_point(plan)


def test_a_models_own_status_keeps_its_meaning():
    declared = {"parameters": [Parameter("x", "x", 1, "x")], "outputs": []}
    declared["failures"] = [Status("timed_out", "Mine."), Status("crashed", "The market did.")]
    assert define_model("m", lambda x: {}, **declared).failures[2:] == tuple(declared["failures"])
    with pytest.raises(ConfigError, match="Rename yours"):
        define_model("m", lambda x: {}, **declared, timeout=1)
