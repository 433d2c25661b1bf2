"""The general figures, judged by what they draw and say."""

import subprocess
import sys
import warnings

import matplotlib as mpl
import numpy as np
import pytest
import seaborn as sns
from matplotlib.text import Text

import creditsweep
from creditsweep import ConfigError
from creditsweep.modelling import drawing
from creditsweep.modelling.canvas import theme
from creditsweep.modelling.colours import PALETTE, colour_scale
from creditsweep.presentation.figures.theme import save
from project import DATA

X = {"x": [-1, 1, 2]}
SAMPLE = {"n": 8, "ranges": {"y": [0.1, 1]}}
MODEL = """
import creditsweep as cs
def solve(a, b, c, d):
    return {"u": b * d * (1 + a), "v": a + 0 * b, "noise": -5 + 1e-13 * b * d}
MODEL = cs.define_model(
    "abcd", solve, vectorised=True,
    parameters=[cs.Parameter(n, n, 1.0, f"the {n} in $ or $\\\\nonsense{{") for n in "abcd"],
    outputs=[cs.Output(n, n) for n in ("u", "v", "noise")],
    presets=[cs.Preset("low", ""), cs.Preset("high", "", {"a": 2})],
)
"""
FIVE = [0, 1, 2, 3, 4]


@pytest.fixture(scope="module")
def abcd(tmp_path_factory):
    (path := tmp_path_factory.mktemp("figures") / "abcd.py").write_text(MODEL)
    return path


def sweep(model=DATA / "toy.py", **entry):
    return creditsweep.sweep(model, threads=1, **entry)


def texts(figure):
    return {" ".join(text.get_text().split()) for text in figure.findobj(Text)}


def says(figure, words):
    return any(words in text for text in texts(figure))


@pytest.mark.parametrize(
    ("design", "expected"),
    [
        ({}, {"cases"}),
        ({"grid": {"x": [1]}}, {"cases"}),
        ({"grid": X}, {"lines", "status"}),
        ({"grid": {"x": [-2, -1], "y": [0.1, 1]}}, {"lines", "maps", "status"}),
        ({"grid": {"x": [1, 2], "y": [1, 0.1], "flip": [0, 1]}}, {"lines", "maps", "facets"}),
        ({"grid": X, "sample": SAMPLE}, {"lines", "levels", "scatter", "status"}),
        ({"sample": SAMPLE}, {"distribution", "scatter"}),
        ({"cases": [{"x": i} for i in range(50)]}, {"scatter"}),
        ({"grid": X, "outputs": ["status"]}, {"status"}),
    ],
)
def test_any_shape_gets_figures_that_suit_it(design, expected, tmp_path):
    figures = creditsweep.plot(sweep(**design))
    assert set(figures) == expected
    for name, figure in figures.items():
        assert figure.get_suptitle()
        save(figure, tmp_path / f"{name}.png", dpi=30)


def test_axes_are_in_words_and_percent_and_gaps_are_shown():
    figure = creditsweep.plot(sweep(grid={"y": [0.5, 1], **X}, question="How much?"))["maps"]
    wanted = {"How much?", "Second input (%)", "First input", "No result", "Calibration"}
    assert wanted <= texts(figure)
    assert figure.axes[0].get_xlim() == (25, 125)


def test_labels_stay_text_whatever_the_users_settings(abcd, tmp_path):
    long = "a very long label " * 9
    cases = [{"case": label} for label in ("$x$", "_hidden", f"{long}1{long}", f"{long}2{long}")]
    with mpl.rc_context({"text.usetex": True}):
        figures = creditsweep.plot(sweep(abcd, grid={"b": [1, 2]}, cases=cases), show="u")
        for name in ("lines", "cases"):
            save(figures[name], tmp_path / "figure.png", dpi=30)  # typeset, this would raise
            assert {r"\$x\$", "\N{ZERO WIDTH SPACE}_hidden"} <= texts(figures[name])
            assert len({text for text in texts(figures[name]) if "very long" in text}) == 2


def test_chinese_is_drawn_where_a_font_has_it(tmp_path):
    with theme():
        if not any("CJK" in font for font in mpl.rcParams["font.family"]):
            pytest.skip("no Noto CJK font is installed")
        figure, _ = drawing.panels("银行贷款")
    with warnings.catch_warnings(action="error"):
        save(figure, tmp_path / "figure.png", dpi=30)
        save(figure, tmp_path / "figure.pdf")


def test_maps_and_facets_show_what_varies(abcd):
    result = sweep(abcd, grid={"c": FIVE, "b": FIVE, "d": FIVE, "a": [0, 1, 2]})
    figures = creditsweep.plot(result)
    mapped = figures["maps"].axes[0]
    assert mapped.get_xlabel().startswith("The b")
    assert mapped.get_ylabel().startswith("The d")
    assert says(figures["maps"], "one axis at most: v; noise")
    panels = figures["facets"].axes[:3]
    assert [ax.collections[0].get_array().max() for ax in panels] == [16, 32, 48]
    assert [len(ax.lines) for ax in panels] == [0, 1, 0]  # the star, where a has its default


def test_rounding_noise_is_a_constant(abcd):
    figures = creditsweep.plot(sweep(abcd, grid={"b": FIVE, "d": FIVE}), show="noise")
    assert np.ptp(figures["lines"].axes[0].get_ylim()) > 0.1
    assert np.ptp(figures["maps"].axes[0].collections[0].get_clim()) > 0.1


def test_the_look_is_seaborns_without_the_wait_for_its_import():
    assert sns.color_palette("colorblind") == PALETTE
    theirs = {**sns.axes_style("whitegrid"), **sns.plotting_context("paper", font_scale=1.1)}
    shared = ("axes.", "font.size", "legend.fontsize", "patch.", "text.", "lines.m", "lines.s")
    with theme(), mpl.rc_context():
        ours = mpl.rcParams.copy()
        mpl.rcParams.update(theirs)
        for key in (key for key in theirs if key.startswith(shared) and "spines" not in key):
            if "color" in key and not isinstance(ours[key], bool):
                assert mpl.colors.same_color(ours[key], mpl.rcParams[key]), key
            elif isinstance(ours[key], float):
                assert ours[key] == pytest.approx(mpl.rcParams[key], rel=0.01), key
            else:
                assert ours[key] == mpl.rcParams[key], key
    code = "import sys, creditsweep; creditsweep.plot; assert 'seaborn' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_colours_are_centred_on_zero_and_spread_over_skewed_values():
    assert colour_scale(np.array([-1.0, 3.0]))["norm"](0) == 0.5
    skewed = np.r_[0, np.geomspace(1e-3, 0.1, 30), 10]
    assert np.ptp(colour_scale(skewed)["norm"](skewed[1:-1])) > 0.3


def test_no_series_is_dropped_or_drawn_like_another(abcd):
    for count, named in ((14, 14), (30, 3)):
        cases = [{"case": f"k{i}", "a": i} for i in range(count)]
        figure = creditsweep.plot(sweep(abcd, grid={"b": [2, 3]}, cases=cases), show="u")["lines"]
        lines = figure.axes[0].lines
        assert len(lines) == count
        assert len({(str(line.get_color()), line.get_linestyle()) for line in lines}) == named
        assert {"k0", f"k{count - 1}"} <= texts(figure)


def test_presets_and_unlabelled_cases_are_named(abcd):
    result = sweep(abcd, grid={"preset": ["low", "high"], "b": [1, 2]})
    assert {"low", "high"} <= texts(creditsweep.plot(result, show="u")["lines"])
    assert {"low", "high"} <= texts(creditsweep.plot(result, show="u", y="preset")["maps"])
    assert "first input = 3" in texts(creditsweep.plot(sweep(cases=[{"x": 2}, {"x": 3}]))["cases"])


@pytest.mark.parametrize("entry", [{}, {"baseline": {"x": 1}}], ids=["levels", "effects"])
def test_a_band_is_of_the_change_within_each_draw(entry):
    result = sweep(grid={"x": [1, 3]}, sample=SAMPLE, **entry)
    ax = creditsweep.plot(result)["lines"].axes[0]
    low, middle, high = np.percentile(4 * result.y, [5, 50, 95])
    (median,) = (line for line in ax.lines if line.get_label() == "Median")
    assert median.get_ydata() == pytest.approx([0, middle])
    assert np.unique(ax.collections[0].get_paths()[0].vertices[:, 1]) == pytest.approx(
        [0, low, high]
    )


def test_a_frontier_comes_first_and_shows_the_objective_against_the_limit(abcd):
    result = creditsweep.optimal_policy(
        abcd,
        maximise="u",
        instruments={"a": [0, 4]},
        constraints=[{"output": "v", "at_most": [2, -1, 1]}],
    )
    figures = creditsweep.plot(result)
    assert list(figures) == ["frontier", "status"]
    figure = figures["frontier"]
    expected = np.array([[-1, np.nan], [1, 2], [2, 3]])
    assert figure.axes[0].lines[0].get_xydata() == pytest.approx(expected, abs=1e-3, nan_ok=True)
    assert "No setting meets the condition" in texts(figure)


def test_ticks_are_plain_numbers_at_the_values_that_were_solved(abcd, tmp_path):
    result = sweep(abcd, grid={"b": [0.025, 0.05, 0.1, 0.25, 1], "d": [1e-3, 1e-2, 0.1, 1]})
    figure = creditsweep.plot(result, show="u")["maps"]
    save(figure, tmp_path / "maps.png", dpi=30)
    assert [x.get_text() for x in figure.axes[0].get_yticklabels()] == ["0.001", "0.01", "0.1", "1"]
    assert figure.axes[0].get_xscale() == "log"
    assert "log" in figure.axes[1].get_yscale()
    assert not says(figure, "mathdefault")


def test_a_short_log_axis_has_no_ticks_between_its_values(abcd, tmp_path):
    result = sweep(abcd, grid={"b": [0.025, 0.05, 0.1, 0.25], "d": [1, 2, 3]})
    for figure in creditsweep.plot(result, show="u").values():
        save(figure, tmp_path / "figure.png", dpi=30)
        assert "log" in (figure.axes[0].get_xscale(), figure.axes[0].get_yscale())
        assert not says(figure, "mathdefault")


def test_a_scatter_of_effects_is_held_where_the_findings_are():
    result = sweep(baseline={"x": 1}, grid={"x": [1, 2, 3]}, sample=SAMPLE)
    figure = creditsweep.plot(result)["scatter"]
    assert says(figure, "first input = 3")
    assert figure.axes[0].lines[0].get_ydata() == pytest.approx(result.product_effect.sel(x=3).data)


def test_a_saved_figure_has_every_label_within_its_edges(abcd, tmp_path):
    for name, figure in creditsweep.plot(sweep(abcd, grid={"b": FIVE, "d": FIVE})).items():
        save(figure, tmp_path / f"{name}.png", dpi=100)
        inked = figure.get_tightbbox()
        assert (inked.min >= 0).all()
        assert (inked.max <= figure.get_size_inches()).all()


def test_a_comparison_has_lending_on_one_relative_scale():
    member = {"model": str(DATA / "closed_form.py"), "lending": "lending", "fragility": "default"}
    grids = {"large": {"shock": [0, 0.2]}, "small": {"capital": [0.08, 0.0892]}}
    result = creditsweep.compare(models={n: {**member, "grid": grid} for n, grid in grids.items()})
    figure = creditsweep.plot(result)["comparison"]
    assert says(figure, "small: from 92 to 91.08 billion USD (-1%)")
    assert np.ptp(figure.axes[0].get_ylim()) == pytest.approx(np.ptp(figure.axes[2].get_ylim()))


def test_ties_regions_and_indices_despite_failures():
    result = creditsweep.sensitivity(
        DATA / "toy.py",
        n=128,
        threads=1,
        ranges={"x": [-1, 3], "count": [1, 4]},
        quantities=["product"],
        conclusions={"many": {"output": "count", "above": 2}},
    )
    figures = creditsweep.plot(result)
    assert says(figures["conclusions"], "An exact tie")
    assert "Alone, among the solved points" in texts(figures["indices"])
    box = figures["regions"].axes[-1].patches[0]
    assert box.get_x() + box.get_width() == result.failure_region_upper.sel(parameter="x")
    for part in (result.isel(quantity=0, conclusion=0), result.isel(parameter=0)):
        assert "indices" in creditsweep.plot(part)
    assert "scatter" in creditsweep.plot(result[["product"]])


def test_a_fit_shows_its_standard_errors():
    target = {"output": "product", "value": 3, "standard_error": 0.2}
    keys = {"free": {"x": [0, 4]}, "targets": [target], "evaluations": 0, "threads": 1}
    figure = creditsweep.plot(creditsweep.calibrate(DATA / "toy.py", **keys))["fit"]
    assert says(figure, "1.5 (s.e. 0.1)")


def test_any_slice_can_be_drawn():
    result = sweep("liquidity_regulation", grid={"funding_floor": [0.03, 0.04, 0.05]})
    for part in (result.sel(regime="market"), result[["fee"]], result.fee):
        assert "lines" in creditsweep.plot(part)
    assert "cases" in creditsweep.plot(result.sel(funding_floor=0.04))
    fees = result.fee.sel(funding_floor=0.04)
    ax = creditsweep.plot(fees)["cases"].axes[0]
    assert ax.lines[0].get_xdata() == pytest.approx(100 * fees.values)
    ax = creditsweep.plot(result, show="funding", at={"regime": "planner"})["lines"].axes[0]
    assert ax.lines[0].get_ydata() == pytest.approx(100 * result.funding.sel(regime="planner"))
    for keys, message in (({"x": "floor"}, "'funding_floor'"), ({"show": "fees"}, "'fee'")):
        with pytest.raises(ConfigError, match=f"Did you mean {message}"):
            creditsweep.plot(result, **keys)
