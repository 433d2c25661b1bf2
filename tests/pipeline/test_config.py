from types import SimpleNamespace

import pytest

from creditsweep import ConfigError
from creditsweep.pipeline.planning import plan_run
from creditsweep.pipeline.sources import Source
from project import ROOT, toy


def planned(project, **config):
    project.configure(**config)
    return plan_run(Source([project / "config.yaml"]))


@pytest.mark.parametrize("path", [ROOT / "config.yaml", *ROOT.glob("examples/*.yaml")], ids=str)
def test_the_shipped_configs_are_valid(path):
    run = plan_run(Source([path]))
    assert run.results
    assert not run.notes


@pytest.mark.parametrize(
    "name", ["../up", "/root", "a\\b", "..", ".work", "{x}", "<x>", "a\nb", " a", "é" * 99]
)
def test_a_name_cannot_lead_outside_the_results(project, name):
    with pytest.raises(ConfigError, match="names files"):
        planned(project, sweeps={name: toy()})


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({}, "nothing to compute"),
        ({"sweep": {}}, "line 1: sweep: unknown key 'sweep'. Did you mean 'sweeps'"),
        ({"sweeps": {"a": toy(), "A": toy()}}, "sweeps.a would have the same file"),
        ({"sweeps": {"a": None}}, "sweeps.a: expected keys with values"),
        ({"sweeps": {"a": toy(figures={"x": "z"})}}, "sweeps.a.figures.x: unknown axis"),
        ({"sweeps": {"a": toy(figures={"at": {"x": 2.2}})}}, "The nearest is 2.0"),
        ({"sweeps": {"a": toy(figures={"formats": "gif"})}}, "expected 'png', 'pdf' or 'svg'"),
        ({"sweeps": {"a": toy(outputs="pair", figures={"show": "product"})}}, "not computed"),
        ({"sweeps": {"a": toy(range(10_001), shard_size=1)}}, "shard_size: 20,002 shards"),
        ({"replicate": ["bank_rsk"]}, "replicate: .* Did you mean 'bank_risk'"),
        ({"paper_figures": ["toy.py"]}, "toy declares no figures"),
    ],
)
def test_a_bad_config_is_explained(project, config, message):
    with pytest.raises(ConfigError, match=f"config.yaml.*{message}"):
        planned(project, **config)


def test_thousands_of_shards_get_a_warning(project):
    run = planned(project, sweeps={"a": toy(range(1500), shard_size=1)})
    assert "3,000 shards will slow Snakemake" in run.notes[0]


def test_requests_follow_the_shard_and_grow_with_retries(project):
    grid = {"capital_requirement": {"start": 0.06, "stop": 0.16, "num": 5000}}
    sweeps = {"a": {"model": "loan_maturity", "grid": grid}}
    small, large = (
        planned(project, sweeps=sweeps, shard_seconds=seconds).results["a"].parts[0]
        for seconds in (60, 1200)
    )
    assert large.shard_size > 10 * small.shard_size
    load = large.solving(large.shard_size)
    assert load.threads > small.solving(small.shard_size).threads > 1
    assert 60 * load.runtime(2, 1) > load.seconds
    assert load.mem_mb(8, 1) > load.mem_mb(2, 1)
    assert (load.mem_mb(2, 2), load.runtime(2, 2)) == (
        2 * load.mem_mb(2, 1),
        2 * load.runtime(2, 1),
    )


def test_how_a_config_is_written_does_not_change_its_keys(project):
    def key(text, encoding="utf-8"):
        (project / "config.yaml").write_bytes(text.encode(encoding))
        return plan_run(Source([project / "config.yaml"])).results["a"].key

    clean = "sweeps:\n  a: {model: toy.py, grid: {y: [0.07, 0.001]}}\n"
    saved = "# é\r\nsweeps:\r\n  a:\r\n    grid: {y: [7%, '1e-3']}\r\n    model: ./toy.py\r\n"
    assert key(clean) == key(saved, "utf-16") == key(saved, "cp1252")
    assert key(clean) != key(clean.replace("0.07", "0.08"))


def test_a_result_that_will_not_fit_on_the_disk_gets_a_note(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    monkeypatch.setattr("shutil.disk_usage", lambda path: SimpleNamespace(free=100))
    assert "0.1 kB free" in planned(project, sweeps={"a": toy()}).notes[0]
