import io
import json
import os
import sys

import pandas as pd
import pytest

import creditsweep
from creditsweep.cli import main
from project import DATA, ROOT


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(*arguments, code=0):
        assert main(list(map(str, arguments))) == code
        return capsys.readouterr()[bool(code)]

    return call


def test_init_and_check(cli, tmp_path):
    assert "`creditsweep init` writes one" in cli("check", code=1)
    cli("init")
    assert "1,023" in cli("check")
    (tmp_path / "config.yaml").write_text("sweeps: [")
    assert "exists, and is kept" in cli("init", code=1)
    assert "Kept config.yaml" in cli("init", "--profiles")
    assert os.access("profiles/generic/status.sh", os.X_OK)
    assert "config.yaml, line" in cli("check", code=1)


def test_describe(cli):
    found = json.loads(cli("describe", "bank_risk", "--json"))
    assert {"name", "symbol", "default"} <= found["parameters"][0].keys()
    assert {"name", "dims", "units"} <= found["outputs"][0].keys()
    assert all(word in cli("describe", "bank_risk") for word in ("impatient", "no_lending"))
    assert "loan_maturity" in cli("describe")
    assert "Did you mean 'bank_risk'" in cli("describe", "bankrisk", code=1)


def test_export(cli, tmp_path):
    cases = [{"case": "=SUM(A1)", "y": 0.1}, {"case": 'é, "b"', "y": 1 / 3}]
    result = creditsweep.sweep(DATA / "toy.py", grid={"x": [-1, 2]}, cases=cases)
    result.to_netcdf("result.nc")
    cli("export", "result.nc", "all.csv")
    table = pd.read_csv("all.csv")
    assert list(table) == ["x", "case", "side", "y", "product", "pair", "status", "residual"]
    assert table["case"].unique().tolist() == ["'=SUM(A1)", 'é, "b"']
    assert table["status"].tolist() == ["negative"] * 4 + ["ok"] * 4
    assert table["pair"].fillna(0).tolist() == result.pair.fillna(0).values.ravel().tolist()

    text = cli("export", "result.nc", "--outputs", "product", "--at", "x=2", "case==SUM(A1)")
    assert pd.read_csv(io.StringIO(text))[["product", "status"]].values.tolist() == [[0.4, "ok"]]
    assert "result.nc: --at.x: there is no x '3'" in cli(
        "export", "result.nc", "--at", "x=3", code=1
    )
    assert "Did you mean 'pair'" in cli("export", "result.nc", "--outputs", "par", code=1)
    assert "cannot read 'all.csv'" in cli("export", "all.csv", code=1)
    assert "is a result, and is kept" in cli("export", "result.nc", "result.nc", code=1)


def test_help_and_import_load_no_heavy_library(project):
    profiled = {**os.environ, "PYTHONPROFILEIMPORTTIME": "1"}
    output = project.command("creditsweep", "--help", env=profiled)
    assert "creditsweep.cli" in output
    assert not any(library in output for library in ("numpy", "matplotlib", "snakemake."))


def test_a_wheel_works_outside_the_checkout(project):
    pip = (sys.executable, "-m", "pip", "--quiet", "--no-input")
    offline = ("--no-deps", "--no-index", "--no-build-isolation")
    project.command(*pip, "install", *offline, "--target", "site", ROOT)
    installed = {"env": {**os.environ, "PYTHONPATH": str(project / "site")}}
    where = "import creditsweep.cli as cli; print(cli.HOME)"
    assert "site/creditsweep/_workflow" in project.command(sys.executable, "-c", where, **installed)
    project.command("site/bin/creditsweep", "init", "--profiles", **installed)
    config = project / "config.yaml"
    config.write_text(config.read_text() + "figures: {dpi: 40}  # é\n", encoding="utf-16")
    project.command("site/bin/creditsweep", "run", "--cores", 2, **installed)
    assert project.load("funding_floor").status.size == 1023
    assert (project / "results/figures/funding_floor/maps.png").exists()
