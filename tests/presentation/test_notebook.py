"""The Python interface in a real Jupyter kernel."""

import inspect
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import creditsweep
from project import DATA

MODEL = str(DATA / "closed_form.py")
CELLS = {
    "start": f"import creditsweep as cs; r = cs.sweep({MODEL!r}, grid={{'capital': [0.08, 0.12]}})",
    "figure": "figure = cs.plot(r.sel(sector='firms'), show='loans')['lines']; figure",
    "show": "figure.show()",
    "figures": "cs.plot(r[['lending']])",
    "page": "cs.explore(r[['lending']])",
    "description": f"cs.describe({MODEL!r})",
    "table": "cs.table(r, 'lending')",
    "failure": f"cs.solve({MODEL!r}, shock=0.6)",
    "completions": "print(*get_ipython().kernel.do_complete('cs.', 3)['matches'])",
}


@pytest.fixture(scope="module")
def outputs():
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS.values())))
    NotebookClient(notebook, timeout=300).execute()
    return {name: cell.outputs for name, cell in zip(CELLS, notebook.cells, strict=True)}


def shown(outputs, kind):
    return [output.data[kind] for output in outputs if kind in output.get("data", ())]


@pytest.mark.xdist_group("kernel")
def test_figures_pages_and_tables_display(outputs):
    for cell in ("figure", "show", "figures"):
        (png,) = shown(outputs[cell], "image/png")
        assert png.startswith("iVBOR")
    (page,) = shown(outputs["page"], "text/html")
    assert page.startswith("<iframe srcdoc=")
    assert "lowers lending from 92 to 88 billion USD" in page
    for cell in ("description", "table"):
        assert "<table" in shown(outputs[cell], "text/html")[0]


@pytest.mark.xdist_group("kernel")
def test_a_failed_solve_says_why_and_names_are_completed(outputs):
    assert "Over half of the assets are lost" in outputs["failure"][0].text
    assert set(re.findall(r"\w+", outputs["completions"][0].text)) >= set(creditsweep.__all__)


@pytest.mark.parametrize("name", [name for name in creditsweep.__all__ if name.islower()])
def test_a_function_names_and_explains_every_argument(name):
    function = getattr(creditsweep, name)
    for argument in inspect.signature(function).parameters.values():
        assert re.search(rf"\b{argument.name}\b", function.__doc__), argument.name
        assert argument.kind != argument.VAR_KEYWORD or name == "solve"
    assert f"{name} as {name}" in Path(creditsweep.__file__).with_suffix(".pyi").read_text()
