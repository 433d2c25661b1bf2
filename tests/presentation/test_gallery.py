import pytest
from matplotlib.text import Text

import creditsweep
from creditsweep.presentation.figures.theme import save
from project import DATA

X = {"x": [-1, 1, 2]}
SAMPLE = {"n": 8, "ranges": {"y": [0.1, 1]}}


def texts(figure):
    return {" ".join(text.get_text().split()) for text in figure.findobj(Text)}


@pytest.mark.parametrize(
    ("design", "expected"),
    [
        ({}, {"cases"}),
        ({"grid": {"x": [1]}}, {"cases"}),
        ({"grid": X}, {"lines", "status"}),
        ({"grid": {"x": [-2, -1], "y": [0.1, 1]}}, {"lines", "maps", "status"}),
        ({"grid": {"x": [1, 2], "y": [1, 0.1], "flip": [0, 1]}}, {"lines", "maps", "facets"}),
        ({"grid": X, "sample": SAMPLE}, {"lines", "scatter", "status"}),
        ({"cases": [{"x": i} for i in range(50)]}, {"scatter"}),
        ({"grid": X, "outputs": ["status"]}, {"status"}),
    ],
)
def test_any_shape_gets_figures_that_suit_it(design, expected, tmp_path):
    figures = creditsweep.plot(creditsweep.sweep(DATA / "toy.py", **design))
    assert set(figures) == expected
    for name, figure in figures.items():
        assert figure.get_suptitle()
        save(figure, tmp_path / f"{name}.png", dpi=30)


def test_axes_are_in_words_and_percent_and_gaps_are_shown():
    result = creditsweep.sweep(DATA / "toy.py", grid={"y": [0.5, 1], **X})
    figure = creditsweep.plot(result)["maps"]
    assert {"Second input (%)", "First input", "No result", "Calibration"} <= texts(figure)
    assert figure.axes[0].get_xlim() == (25, 125)


def test_labels_stay_text(tmp_path):
    cases = [{"case": label, "y": 0.5} for label in (r"$\nonsense{$", "_hidden")]
    figures = creditsweep.plot(creditsweep.sweep(DATA / "toy.py", grid={"x": [1, 2]}, cases=cases))
    for name in ("lines", "cases"):
        save(figures[name], tmp_path / "figure.png", dpi=30)  # as mathematics, this would raise
        assert {r"\$\nonsense{\$", "\N{ZERO WIDTH SPACE}_hidden"} <= texts(figures[name])
