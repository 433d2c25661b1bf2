"""What users wrote and stored keeps working. Add to tests/data/released/, but change nothing."""

import inspect
import json

import pytest
import xarray as xr

import creditsweep
from creditsweep.analysis.replication import COLUMNS
from creditsweep.cli import main
from creditsweep.models import NAMES
from creditsweep.pipeline.config import Config
from creditsweep.pipeline.planning import plan_run
from creditsweep.pipeline.sources import Source
from creditsweep.presentation.describe import description
from project import DATA

RELEASED = DATA / "released"


def public_names():
    names = {"python": creditsweep.__all__, "scorecard": list(COLUMNS)}
    names["define_model"] = list(inspect.signature(creditsweep.define_model).parameters)
    schema = Config.model_json_schema()
    for title, shape in {"Config": schema, **schema["$defs"]}.items():
        names[f"config.{title}"] = list(shape["properties"])
    for model in (*NAMES, "format_2.mod"):
        declared = description(model if model in NAMES else str(RELEASED / model))
        for kind in ("parameters", "presets", "dimensions", "outputs"):
            names[f"{model}.{kind}"] = [item["name"] for item in declared[kind]]
        names[f"{model}.statuses"] = [f"{s['code']} {s['name']}" for s in declared["statuses"]]
    return names


@pytest.mark.parametrize("file", ["names.json", "format_2_names.json"])
def test_no_public_name_is_gone(file):
    today = public_names()
    for group, names in json.loads((RELEASED / file).read_text()).items():
        assert set(names) <= set(today[group]), group


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.yaml")), ids=lambda path: path.stem)
def test_a_stored_config_is_valid(path):
    run = plan_run(Source([path]))
    assert run.results
    assert not run.notes


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.nc")), ids=lambda path: path.stem)
def test_a_stored_result_is_drawn_and_exported(path, tmp_path):
    assert creditsweep.plot(xr.load_dataset(path))
    assert creditsweep.findings(xr.load_dataset(path))
    assert main(["export", str(path), str(tmp_path / "table.csv")]) == 0


@pytest.mark.parametrize("name", ["1_sweep", "2_effects", "2_book", "2_dynare"])
def test_a_stored_sweep_is_repeated(name, monkeypatch):
    monkeypatch.chdir(RELEASED)
    stored = xr.load_dataset(f"format_{name}.nc")
    xr.testing.assert_allclose(
        creditsweep.sweep(**json.loads(stored.attrs["sweep"])), stored, rtol=1e-7, atol=1e-12
    )


def test_a_stored_calibration_is_started_from():
    point = creditsweep.solve("liquidity_regulation", start_from=RELEASED / "format_1_fit.nc")
    assert point.funding.sel(regime="market") == pytest.approx(0.04)
