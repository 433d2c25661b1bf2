"""Whatever an own model is made of is found, so that no number outlives an edit."""

import importlib
import logging
import os
import py_compile
import shutil
import sqlite3
import sys
import warnings
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import creditsweep
from creditsweep import ConfigError
from creditsweep.own.loading import load
from creditsweep.pipeline.run import RECEIPTS, WORK
from creditsweep.sweeps.registry import load_model, model_files, model_hash


def constant(path):
    """K in the model's file, as this process has loaded it."""
    return load(path).module.K


BY_PATH = """
import importlib.util
spec = importlib.util.spec_from_file_location("anything", HERE / "../common/k.py")
spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
K = module.K
"""
EDITABLE = """
import importlib.util
class Finder:
    def find_spec(name, path=None, target=None):
        if name == "installed":
            return importlib.util.spec_from_file_location(name, HERE.parent / "common/k.py")
sys.meta_path.append(Finder)
from installed import K
sys.meta_path.remove(Finder)
"""


@pytest.mark.parametrize(
    ("file", "top"),
    [
        ("project/lib/k.py", "from lib.equations import K"),
        ("common/k.py", "sys.path.append(str(HERE.parent / 'common')); from k import K"),
        ("project/k.py", "import importlib; K = importlib.import_module('K'.lower()).K"),
        ("common/k.py", BY_PATH),
        ("common/k.py", EDITABLE),
        ("project/k.py", "import runpy; K = runpy.run_path(str(HERE / 'k.py'))['K']"),
        ("common/k.txt", "K = np.loadtxt(HERE / '../common/k.txt', usecols=2)"),
        ("project/k.csv", "import pandas; K = int(pandas.read_csv(HERE / 'k.csv').columns[0][4])"),
        ("project/k.txt", "import linecache as c; K = int(c.getline(str(HERE / 'k.txt'), 1)[4])"),
        (
            "project/k.txt",
            "K = int((f := HERE / 'k.txt').read_text()[4]); f.write_text(f'K = {K}')",
        ),
        ("project/k.txt", "(f := HERE / 'k.txt').open('a').close(); K = int(f.read_text()[4])"),
    ],
    ids=range(11),
)
def test_an_edit_is_seen_however_the_file_is_reached(model, write, file, top):
    write("project/lib/equations.py", "from lib.k import K")
    path, edited = model(top=top), write(file, "K = 1")
    py_compile.compile(edited)
    before, times = model_hash(str(path)), edited.stat()
    assert edited in model_files(str(path))
    write("project/unrelated.py", "K = 5")
    assert model_hash(str(path)) == before
    edited.write_text("K = 7")
    os.utime(edited, ns=(times.st_atime_ns, times.st_mtime_ns))  # so the bytecode looks current
    assert model_hash(str(path)) != before
    assert constant(path) == 7


@pytest.mark.parametrize(
    "top",
    [
        "import netCDF4\nwith netCDF4.Dataset(HERE / 'k.nc') as file: K = float(file['k'][...])",
        "import xarray; K = float(xarray.load_dataset(HERE / 'k.nc', engine='netcdf4').k)",
        "import h5py\nwith h5py.File(HERE / 'k.nc') as file: K = float(file['k'][()])",
    ],
    ids=["netCDF4", "xarray", "h5py"],
)
def test_a_file_that_compiled_code_opens(model, top):
    pytest.importorskip(top.split()[1].strip(";"))
    path = model(top=top)
    for k in (1.0, 7.0):
        xr.Dataset({"k": k}).to_netcdf(path.with_name("k.nc"))
        assert constant(path) == k
        assert model_files(str(path)) == {path, path.with_name("k.nc")}


def test_a_notebooks_own_import_neither_hides_an_edit_nor_is_replaced(model, write, monkeypatch):
    path, helper = model(top="from helper import K"), write("project/helper.py", "K = 1")
    monkeypatch.syspath_prepend(path.parent)
    mine = importlib.import_module("helper")
    helper.write_text("K = 70")
    assert creditsweep.solve(path).y == 70
    assert sys.modules.pop("helper") is mine


def test_two_models_keep_their_modules_apart(model, write):
    top = "sys.path.append(str(HERE / 'lib')); from k import K"
    for k in (1, 2):
        write(f"{k}/lib/k.py", f"K = {k}")
        assert constant(model(top=top, name=f"{k}/mine.py")) == k


def test_the_hash_is_the_same_elsewhere_and_tells_swapped_files_apart(model, write, tmp_path):
    path = model(top="K = np.loadtxt(HERE / 'a.txt') - np.loadtxt(HERE / 'b.txt')")
    write("project/a.txt", "1"), write("project/b.txt", "2")
    moved = shutil.copytree(path.parent, tmp_path / "far/away") / "mine.py"
    assert model_hash(str(moved)) == model_hash(str(path))
    write("project/a.txt", "2"), write("project/b.txt", "1")
    assert model_hash(str(moved)) != model_hash(str(path))


def test_what_a_model_writes_is_no_source(model):
    path = model(top="with (HERE / 'loads.log').open('a') as log: log.write('loaded')")
    assert model_files(str(path)) == {path}


def test_imports_and_files_that_are_used_while_solving(model, write, caplog):
    body = """
    from lib import k
    return {"y": k.K + np.loadtxt(HERE / "data/a.txt") + np.loadtxt(HERE / "b.txt")}
    """
    path = model(body, keys="data=['data']")
    files = [write("project/lib/k.py", "K = 1"), write("project/data/a.txt", "10")]
    undeclared = write("project/b.txt", "100")
    assert model_files(str(path)) == {path, *files}
    assert creditsweep.sweep(path, grid={"x": [1, 2]}, threads=1).y.values.tolist() == [111] * 2
    assert [f"opens '{undeclared}'" in message for message in caplog.messages] == [True]
    files[0].write_text("K = 2")
    assert creditsweep.solve(path).y == 112


def test_declared_data_must_exist(model):
    with pytest.raises(ConfigError, match=r"mine.py', line \d+: there is no .*absent.csv"):
        load_model(str(model(keys="data='absent.csv'")))


def test_a_cached_numba_function_never_runs_old_machine_code(model, monkeypatch):
    top = "import numba; F = int(os.environ['F']); K = numba.njit(cache=True)(lambda: F)()"
    path = model(top=top)
    for k in (1, 7):
        monkeypatch.setenv("F", str(k))
        assert constant(path) == k


def test_a_module_whose_name_is_computed_counts_once_it_has_been_seen(model, write, tmp_path):
    path = model("return {'y': __import__('K'.lower()).K}")
    write(
        "project/k.py", "from pathlib import Path; K = int(Path(__file__[:-2] + 'txt').read_text())"
    )
    data, before = write("project/k.txt", "1"), model_hash(str(path))
    assert creditsweep.solve(path).y == 1
    moved = str(shutil.copytree(path.parent, tmp_path / "moved") / "mine.py")
    assert model_hash(moved) == model_hash(str(path)) == before
    data.write_text("7")
    assert model_hash(str(path)) != before
    assert data in model_files(str(path))


def test_points_from_before_an_edit_to_such_a_module_cannot_return(model, write, monkeypatch):
    path, module = model("return {'y': __import__('K'.lower()).K}"), write("project/k.py", "K = 1")
    monkeypatch.chdir(path.parent)
    os.makedirs(WORK)
    before = model_hash(str(path))
    creditsweep.solve(path)
    module.write_text("K = 7")
    for lost in (Path(WORK).name, Path(RECEIPTS).name):
        ignore = shutil.ignore_patterns("__pycache__", lost)
        copy = shutil.copytree(path.parent, path.parent.with_name(f"no{lost}"), ignore=ignore)
        monkeypatch.chdir(copy)
        assert model_hash(str(copy / path.name)) != before


def test_a_database_that_is_named_by_a_uri(model):
    top = """
    import sqlite3
    base = sqlite3.connect((HERE / "k 1.db").as_uri() + "?mode=ro", uri=True)
    K = base.execute("pragma user_version").fetchone()[0]
    base.close()
    """
    path = model(top=top)
    for k in (1, 7):
        with closing(sqlite3.connect(path.with_name("k 1.db"))) as base:
            base.execute(f"pragma user_version = {k}")
        assert constant(path) == k


@pytest.mark.parametrize(
    ("top", "keys", "others_count"),
    [
        ("os.listdir(HERE / 'banks')", "", True),
        ("list(os.walk(HERE))", "", True),
        ("list(HERE.rglob('*.csv'))", "", False),
        ("import glob; glob.glob('banks/*.csv')", "", False),
        ("", "data='.'", True),
    ],
)
def test_names_in_a_folder_count_but_not_a_runs(model, write, monkeypatch, top, keys, others_count):
    path = model(top=top, keys=keys)
    monkeypatch.chdir(path.parent)
    write("project/banks/a.csv", "")
    before = model_hash(str(path))
    for folder in ("results", ".snakemake/log", "banks/__pycache__"):
        write(f"project/{folder}/a.csv", "")
    assert model_hash(str(path)) == before
    write("project/banks/notes.txt", "")
    assert (model_hash(str(path)) != before) == others_count
    before = model_hash(str(path))
    write("project/banks/b.csv", "")
    assert model_hash(str(path)) != before


def test_data_behind_a_link_to_a_folder(model, write):
    path, hashes = model(keys="data='data'"), set()
    folders = [write(f"project/data/{k}/k.txt", k).parent for k in "17"]
    (folders[0] / "circle").symlink_to(folders[0].parent)
    for folder in folders:
        (link := folder.with_name("latest")).symlink_to(folder)
        hashes.add(model_hash(str(path)))
        link.unlink()
    assert len(hashes) == 2


def test_a_model_that_keeps_changing_its_source_is_refused(model, write):
    write("project/guess.txt", "1")
    read, rewrite = "G = (f := HERE / 'guess.txt').read_text()", "f.write_text(G + '1')"
    with pytest.raises(ConfigError, match=r"changes '.*guess.txt' each time it loads"):
        load(model(top=f"{read}; {rewrite}"))
    with pytest.raises(ConfigError, match=r"writes '.*guess.txt' while it solves"):
        creditsweep.solve(model(f"{rewrite}; return {{'y': x}}", top=read))
    assert creditsweep.solve(model(f"{read}; {rewrite}; return {{'y': x}}")).y == 1


def test_a_models_settings_hold_in_its_worker_alone(model, write, capfd):
    top = """
    import logging.config, warnings
    print("loading"); os.system("echo loading")
    logging.config.dictConfig({"version": 1}); logging.basicConfig(level=1, force=True)
    logging.disable(); warnings.simplefilter("always"); np.seterr(all="raise")
    os.chdir(HERE); os.environ["MINE"] = "2"; sys.stdout = None
    """
    path = model("return {'y': np.loadtxt('k.txt') * int(os.environ['MINE'])}", top=top)
    write("project/k.txt", "7")
    logger = logging.getLogger("creditsweep")

    def settings():
        logs = logger.disabled, logger.isEnabledFor(30), logging.root.level, *logging.root.handlers
        return logs, warnings.filters[:], np.geterr(), os.getcwd(), dict(os.environ), sys.stdout

    before = settings()
    load(path)
    assert settings() == before
    assert creditsweep.solve(path).y == 14
    printed = capfd.readouterr()
    assert (printed.out, printed.err.count("loading")) == ("", 4)
