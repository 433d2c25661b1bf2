"""A Dynare file in every kind of entry, on dask's workers and in the workflow."""

import shutil

import numpy as np
import pytest
import yaml

import creditsweep as cs
from oracles.dynare import DATA, ROOT

BANKS = ROOT / "examples/banks.mod"
EXAMPLE = yaml.safe_load((ROOT / "examples/banks.yaml").read_text())
STD_Y = {"output": "std", "at": {"variable": "y"}}


def test_the_examples_best_rule_beats_a_fine_grid():
    entry = EXAMPLE["policies"]["best_rule"] | {"model": BANKS}
    best = cs.optimal_policy(**entry)
    grid = entry["grid"] | {"phi_credit": np.linspace(0, 3, 61)}
    welfare = cs.sweep(BANKS, grid=grid).conditional_mean.sel(variable="welfare")
    assert (best.objective >= welfare.max("phi_credit") - 1e-9).all()
    assert (np.diff(best.phi_credit) > 0).all() and not best.phi_credit_bound.any()


def test_the_examples_determinacy_map():
    result = cs.sweep(**EXAMPLE["sweeps"]["determinacy"] | {"model": BANKS})
    assert ((result.status == 0) == (result.phi_pi > 1)).sel(phi_credit=slice(0, None)).all()
    legend = cs.plot(result)["determinacy"].legends[0]
    assert [text.get_text() for text in legend.get_texts()][1:] == [
        "Unique stable solution",
        "Indeterminate",
        "No stable solution",
    ]


def test_effects_with_a_derived_parameter_in_the_baseline(mod):
    result = cs.sweep(mod("b = 4*rho;"), grid={"rho": [0, 0.5]}, baseline={"b": 1})
    np.testing.assert_allclose(result.std_effect.sel(variable="y"), [-(0.75**0.5), 1])


def test_a_sensitivity(mod):
    ranges = {"b": [1, 2], "stderr_u": [0, 1]}
    result = cs.sensitivity(mod(), ranges=ranges, n=128, quantities=[STD_Y], variables=["y"])
    np.testing.assert_allclose(result.total_order[0], [1, 0], atol=0.05)


@pytest.mark.parametrize(("hold", "b"), [(None, 3.2), (["b"], 2)])
def test_a_sweep_starts_from_a_calibration_as_it_was_read(mod, hold, b):
    path, target = mod("b = 4*rho;"), {"output": "autocorrelation", "at": {"variable": "x"}}
    free, targets = {"rho": [0, 0.95]}, [target | {"value": 0.8}]
    fit = cs.calibrate(path, free=free, targets=targets, evaluations=40, hold=hold)
    np.testing.assert_allclose(fit.estimate, 0.8, 1e-6)
    np.testing.assert_allclose(cs.solve(path, start_from=fit).derived_value, b, 1e-6)


def test_a_comparison(mod):
    path = mod("b = 4*rho;")
    one = {"model": path, "grid": {"rho": [0, 0.5]}, "lending": STD_Y, "fragility": STD_Y}
    result = cs.compare(models={"moving": one, "held": one | {"hold": "all"}})
    np.testing.assert_allclose(result.moving_lending, [0, 2])
    np.testing.assert_allclose(result.held_lending, [3**0.5, 2])


def test_on_a_dask_worker_in_another_process():
    from distributed import Client

    entry = {"grid": {"phi_pi": [0.5, 1.5]}, "macros": {"smoothing": 1}, "variables": ["x"]}
    with Client(n_workers=1, threads_per_worker=1, dashboard_address=None) as client:
        remote = cs.sweep(DATA / "sectors.mod", client=client, **entry)
    assert remote.equals(cs.sweep(DATA / "sectors.mod", threads=1, **entry))


EDITS = {
    "pricing.inc": ("+ u", "+ 2*u"),
    "slopes.txt": ("0.15", "0.25"),
    "small_steadystate.py": ('"b": 3', '"b": 4'),
}


def test_the_workflow_reruns_what_an_edit_reaches(project, mod):
    for name in ("included", "loaded", "untouched"):
        shutil.copytree(DATA, project / name)
    shutil.copy(mod(), project.folder)
    (project / "small_steadystate.py").write_text('def steady_state(p): return {"b": 3}')
    sweeps = {
        name: {"model": f"{name}/sectors.mod", "grid": {"phi_pi": [0.5, 1.5]}}
        for name in ("included", "loaded", "untouched")
    }
    sweeps["python"] = {"model": "small.mod", "grid": {"rho": [0.1, 0.5]}}
    project.configure(sweeps=sweeps)
    checked = " ".join(project.command("creditsweep", "check").split())
    assert "the option noprint (line 27)" in checked and "moves kappa" in checked
    project.run()
    before = {name: project.load(name)["std"] for name in sweeps}
    written = (project / "results/untouched.nc").stat().st_mtime_ns
    for folder, (name, edit) in zip(("included", "loaded", "."), EDITS.items(), strict=True):
        path = project / folder / name
        path.write_text(path.read_text().replace(*edit))
    project.run()
    assert (project / "results/untouched.nc").stat().st_mtime_ns == written
    for name, entry in sweeps.items():
        std = project.load(name)["std"]
        assert std.equals(cs.sweep(project / entry["model"], grid=entry["grid"])["std"])
        assert std.equals(before[name]) == (name == "untouched")
