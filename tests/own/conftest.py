import textwrap

import pytest

_FILE = """\
import os, sys, time
from pathlib import Path
import numpy as np
import creditsweep as cs
HERE = Path(__file__).parent
{top}
def solve(x):
{body}
MODEL = cs.define_model(
    "mine", solve, parameters=[cs.Parameter("x", "x", 1.0, "input")],
    dimensions=[cs.Dimension("bank", "bank", ["small", "large"])],
    outputs=[cs.Output("y", "output", {dims})], failures=[cs.Status("negative", "Below 0.")],
    {keys})
"""


@pytest.fixture
def write(tmp_path):
    """Writes a file under the test's folder."""

    def write(name, text):
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text))
        return path

    return write


@pytest.fixture
def model(write):
    """Writes a model of one parameter x and one output y, and gives its path."""

    def model(body='return {"y": K * x}', top="", keys="", dims=(), name="project/mine.py"):
        body = textwrap.indent(textwrap.dedent(body), "    ")
        return write(name, _FILE.format(top=textwrap.dedent(top), body=body, keys=keys, dims=dims))

    return model
