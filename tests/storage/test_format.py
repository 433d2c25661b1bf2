"""Result files as other programs read them."""

import shutil
import subprocess
import tracemalloc

import pytest
import xarray as xr

import creditsweep
from creditsweep.analysis.in_memory import solve_plan
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import resolve
from creditsweep.storage import collect
from creditsweep.storage.reuse import Earlier, solve_into
from creditsweep.storage.stored import save_result

LABELS = ["sévère", "+100 bp"]


def planned(**entry):
    return resolve(Entry.parse({"model": "liquidity_regulation", **entry}), Context())


def write(plan, path, earlier=()):
    collect.create(plan, path)
    with collect.result_arrays(plan, path, "r+b") as target:
        return solve_into(target, plan, 1, earlier)


@pytest.fixture(params=["streamed", "from memory"])
def stored(request, tmp_path):
    plan = planned(cases=[{"case": x, "cash_flow": 2 + i / 10} for i, x in enumerate(LABELS)])
    if request.param == "streamed":
        write(plan, tmp_path / "a.nc")
    else:
        save_result(solve_plan(plan), tmp_path / "a.nc")
    return tmp_path / "a.nc"


@pytest.mark.skipif(not shutil.which("nccopy"), reason="netcdf-bin is not installed")
def test_labels_survive_nccopy(stored, tmp_path):
    subprocess.run(["nccopy", "-d1", "-s", stored, tmp_path / "small.nc"], check=True)
    copy = xr.load_dataset(tmp_path / "small.nc")
    xr.testing.assert_identical(copy, xr.load_dataset(stored))
    assert copy.cash_flow.sel(case="sévère") == 2


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_octave_reads_the_labels(stored):
    script = "pkg load netcdf; ncinfo('a.nc'); disp(deblank(ncread('a.nc', 'case')(:, 2)'))"
    done = subprocess.run(["octave-cli", "--eval", script], cwd=stored.parent, capture_output=True)
    if b"netcdf is not installed" in done.stderr:
        pytest.skip("octave-netcdf is not installed")
    assert done.stdout.decode().strip() == LABELS[1]


@pytest.mark.parametrize(("values", "claimed"), [([2, 2.1, 2.2], True), ([2.1, 2, 2.2], False)])
def test_cf_is_claimed_only_where_it_holds(values, claimed):
    result = creditsweep.sweep("liquidity_regulation", grid={"cash_flow": values})
    assert ("Conventions" in result.attrs) == claimed


def peak_megabytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def test_one_long_label_does_not_widen_the_others(tmp_path):
    cases = [{"case": f"c{i}" if i else "x" * 2000, "cash_flow": 2} for i in range(20_000)]
    plan = planned(cases=cases, outputs="funding")
    assert peak_megabytes(lambda: collect.create(plan, tmp_path / "a.nc")) < 20
    assert (tmp_path / "a.nc").stat().st_size < 5e6


def test_memory_does_not_grow_with_the_earlier_versions_of_an_entry(tmp_path):
    def version(number):
        return planned(grid={"cash_flow": {"start": 2, "stop": 3 + number, "num": 50_000}})

    def peak(count):
        earlier = (Earlier(version(number), []) for number in range(1, count + 1))
        return peak_megabytes(lambda: write(version(0), tmp_path / "a.nc", earlier))

    peak(0)  # which loads the kernel
    assert peak(30) < 1.5 * peak(2)
