"""Pages as a reader meets them: opened from disk in Chromium, without a network."""

import base64
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import creditsweep
from creditsweep.presentation.findings import findings
from creditsweep.presentation.pages import Page, explore, explorer, index, page
from project import DATA

MODEL = DATA / "closed_form.py"
MARKUP = '</script><img src="x" onerror="document.title=1"> <b>é</b> & 贷款'
GRID = {"capital": [0.12, 0.06, 0.08], "shock": [0, 0.2, 0.6], "demand": [0.5, 1, 2]}
PNG = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg=="
)
pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        stop = pytest.fail if os.environ.get("CREDITSWEEP_REQUIRE_BROWSER") else pytest.skip
        stop("there is no chromium on the PATH. On Debian: apt install chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])


@pytest.fixture
def opened(browser, tmp_path):
    """Open some HTML. Any error in a script, or request beyond the disk, fails the test."""
    tab, faults = browser.new_page(offline=True, viewport={"width": 1300, "height": 900}), []
    tab.on("pageerror", lambda error: faults.append(error))
    tab.on("request", lambda r: r.url.startswith(("file:", "data:", "blob:")) or faults.append(r))

    def open_page(made):
        made.save(path := tmp_path / "index.html")
        tab.goto(path.as_uri())
        return tab

    yield open_page
    tab.close()
    assert not faults


def drawn(tab, key, trace=0):
    found = tab.evaluate(f"document.getElementById('plot').data[{trace}].{key}")
    return np.array(found, float)


def slide(tab, name, position):
    tab.locator(f'input[name="{name}"]').fill(str(position))


def tip_at(tab, x, y):
    """What hovering shows at a place on the plot's axes."""
    tab.locator("#plot").scroll_into_view_if_needed()
    pixels = """([x, y]) => {
        const plot = document.getElementById("plot"), box = plot.getBoundingClientRect();
        const { xaxis, yaxis } = plot._fullLayout;
        return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
    }"""
    tab.mouse.move(0, 0)
    tab.locator("#tip").wait_for(state="hidden")
    tab.mouse.move(*tab.evaluate(pixels, [x, y]))
    tab.locator("#tip").wait_for()
    return tab.inner_text("#tip")


def downloaded(tab, button=0):
    with tab.expect_download() as download:
        tab.locator("#downloads button").nth(button).click()
    return pd.read_csv(download.value.path())


def test_lines_and_maps_follow_the_controls(opened, tmp_path):
    creditsweep.sweep(MODEL, grid=GRID).to_netcdf(tmp_path / "result.nc")
    with xr.open_dataset(tmp_path / "result.nc") as stored:
        tab = opened(page(stored, "entry", {}))
        result = stored.load().sortby("capital")
    assert tab.locator(".finding").all_text_contents() == findings(result)
    assert drawn(tab, "x") == pytest.approx([6, 8, 12])
    assert drawn(tab, "y") == pytest.approx(result.lending.sel(shock=0, demand=1).values)
    slide(tab, "shock", 1)
    slide(tab, "demand", 2)
    assert tab.locator("output").all_text_contents() == ["20%", "2"]
    assert drawn(tab, "y") == pytest.approx(result.lending.sel(shock=0.2, demand=2).values)
    assert "67.2 billion USD" in tip_at(tab, 8, 67.2)

    tab.select_option("#variable", "loans")
    tab.select_option("#by", "shock")
    slide(tab, "sector", 1)
    loans = result.loans.sel(demand=2).isel(sector=1)
    assert drawn(tab, "y", trace=1) == pytest.approx(loans.sel(shock=0.2).values)
    tab.select_option("#form", "map")
    np.testing.assert_allclose(drawn(tab, "z"), loans.transpose("shock", "capital"))
    assert "collapse. Over half of the assets are lost." in tip_at(tab, 8, 60)

    tab.select_option("#variable", "deposits")  # constant, but for rounding
    scale = tab.evaluate("document.getElementById('plot').layout.coloraxis")
    assert (scale["cmin"], scale["cmax"]) == pytest.approx((4.5, 5.5))

    table = downloaded(tab).set_index(list(GRID))
    np.testing.assert_allclose(table["default"], result["default"].values.ravel())
    assert table.loc[(0.06, 0.6, 1), "status"] == "collapse"


def test_a_sample_is_a_band_or_a_scatter_and_can_be_filtered(opened):
    sample = {"n": 64, "ranges": {"demand": [0.5, 1.5], "shock": [0, 0.7]}}
    grid = {"capital": [0.1, 0.12]}
    result = creditsweep.sweep(MODEL, baseline={"capital": 0.08}, grid=grid, sample=sample)
    tab = opened(page(result, "entry", {}))
    middle = float(result.demand.min() + result.demand.max()) / 2
    for step, effect in ((0, result), (50, result.sel(sample=result.demand >= middle))):
        slide(tab, "lowest demand", step)
        low, median, high = effect.lending_effect.quantile([0.05, 0.5, 0.95], "sample").values
        assert drawn(tab, "y", trace=1) == pytest.approx(median)
        assert drawn(tab, "y")[:4] == pytest.approx([*low, *high[::-1]])
    tab.select_option("#x", "demand")
    np.testing.assert_allclose(drawn(tab, "x"), effect.demand)
    np.testing.assert_allclose(drawn(tab, "y"), effect.lending_effect.sel(capital=0.12))
    assert len(drawn(tab, "x", trace=1)) == (effect.shock > 0.5).sum() > 0


def test_a_large_result_is_thinned_and_its_text_stays_text(opened, monkeypatch):
    monkeypatch.setattr(explorer, "_BYTES", 4000)
    cases = [{"case": MARKUP, "shock": 0.1}, {"case": "=1+1", "shock": 0.2}]
    grid = {"capital": {"start": 0, "stop": 0.2, "num": 201}}
    result = creditsweep.sweep(MODEL, grid=grid, cases=cases, question=MARKUP)
    result.attrs |= {"warning": MARKUP, "limitations": MARKUP}
    tab = opened(page(result, MARKUP, {MARKUP: (PNG, MARKUP)}))
    x = drawn(tab, "x") / 100
    assert f"{len(x)} of the 201 values of the capital requirement" in tab.inner_text("#legend")
    assert len(x) < 201
    assert {0, 0.08, 0.2} <= set(x.round(9))
    assert drawn(tab, "y") == pytest.approx(90 * (1 - x))

    assert tab.title() == tab.inner_text("h1") == tab.inner_text("#solved li") == MARKUP
    tab.select_option("#variable", "loans")
    tab.select_option("#x", "sector")
    tab.select_option("#by", "case")
    tab.click("#numbers summary")
    tab.get_by_role("cell", name=MARKUP).first.wait_for()
    assert tab.locator(".xtick").all_text_contents() == ["firms", "</script><b>homes"]
    assert "<i>made</i>" in tab.locator(".ytitle").text_content()
    assert tab.locator("img").count() == 1
    assert set(downloaded(tab)["case"]) == {MARKUP, "'=1+1"}


def test_a_calibration_has_tables_in_the_place_of_an_explorer(opened):
    result = xr.load_dataset(DATA / "released/format_1_fit.nc")
    tab = opened(page(result, "fit", {}))
    assert not tab.locator("#plot").count()
    assert f"{result.estimate.item():.5g}" in tab.locator("table").first.inner_text()
    assert downloaded(tab)["estimate"][0] == pytest.approx(result.estimate.item())


def test_the_index_links_to_each_page(opened, tmp_path):
    (tmp_path / "a #1 é.html").write_text("<h1>Arrived</h1>")
    card = dict.fromkeys(("name", "question", "warning"), MARKUP)
    card |= {"findings": [MARKUP], "page": "a #1 é.html", "figure": (PNG, MARKUP)}
    scorecard = {"headline": MARKUP, "path": "s.csv", "rows": [{"model": "m", "item": MARKUP}]}
    tab = opened(index([card, {**card, "figure": None}], scorecard, {"m": [("1.pdf", MARKUP)]}))
    assert tab.locator("img").count() == 1
    assert tab.inner_text(".finding") == tab.text_content("#scorecard td") == MARKUP
    tab.click("h3 a")
    assert tab.inner_text("h1") == "Arrived"


def test_explore_draws_the_figures_and_displays_in_a_frame(opened, tmp_path):
    made = explore(creditsweep.sweep(MODEL, grid={"capital": [0.06, 0.08]}, outputs=["lending"]))
    made.save(tmp_path / "saved.html")
    assert (tmp_path / "saved.html").read_text("utf-8") == made.html
    assert len(repr(made)) < 100
    frame = opened(Page((made._repr_html_().encode(),))).frames[1]
    assert drawn(frame, "y") == pytest.approx([94, 92])
    assert frame.locator("#figures img").first.evaluate("image => image.naturalWidth") > 300


@pytest.mark.parametrize("shape", [(3163, 3163), (10,) * 7, (2,) * 16 + (150,)], ids=len)
def test_ten_million_points_fit_in_a_page(shape):
    dims = [f"axis{i}" for i in range(len(shape))]
    values = {name: (dims, np.broadcast_to(1.0, shape)) for name in "abcd"}
    status = (dims, np.broadcast_to(np.int8(0), shape))
    coordinates = {dim: np.arange(size) for dim, size in zip(dims, shape, strict=True)}
    result = xr.Dataset({**values, "status": status}, coordinates)
    html = page(
        result, "large", {name: (bytes(1_500_000), "") for name in "abcdefghijz"}, ["Found."]
    ).html
    assert len(html.encode()) < 25e6
    assert "Thinned to fit the page" in html
    assert 'alt="a"' in html
    assert re.search(r"Too large for this page: [a-z, ]*z\.", html)


def test_a_page_is_the_same_each_time_and_loads_no_plotting_library():
    file = DATA / "released/format_1_sweep.nc"
    code = f"""
import sys, xarray
from creditsweep.presentation.pages import page
made = page(xarray.open_dataset({str(file)!r}), "entry", {{}})
assert not {{"matplotlib", "numba", "plotly"}} & set(sys.modules)
sys.stdout.buffer.writelines(made.parts)
"""
    other = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    is_same = other.decode() == page(xr.load_dataset(file), "entry", {}).html
    assert is_same
