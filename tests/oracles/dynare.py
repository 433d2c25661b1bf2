"""Running Debian's Dynare on a model file. `python -m oracles.dynare` renews the stored values.

Unlike creditsweep, this runs the MATLAB in the file.
"""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.io import loadmat, savemat

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests/data/dynare"
_FIRST = re.compile(r"(?://|%)[^\n]*|/\*.*?\*/|(\bstoch_simul\b[^;]*;)", re.S | re.I)
_KEPT = r"loglinear|qz_criterium\s*=[^,)]*"


class DynareError(Exception):
    pass


def cut(path, folder, options, kept=_KEPT):
    """A copy of a file up to its first stoch_simul, which gets other options. Data come too."""
    shutil.copytree(path.parent, folder, dirs_exist_ok=True)
    copy = Path(folder, "cut_model.mod")
    shutil.copy(path, copy)
    command = ["dynare-preprocessor", copy.name, "onlymacro", "savemacro=expanded.mod"]
    subprocess.run(command, cwd=folder, capture_output=True)
    if not (expanded := Path(folder, "expanded.mod")).exists():
        raise DynareError("its macros do not expand")
    text = expanded.read_text("latin-1")
    if not (first := next((found for found in _FIRST.finditer(text) if found[1]), None)):
        raise DynareError("there is no stoch_simul")
    options = ", ".join([options, "noprint, nograph", *re.findall(kept, first[1])])
    copy.write_text(f"{text[: first.start()]}\nstoch_simul({options});\n", "latin-1")
    return copy


def run(copy, script, **inputs):
    """Run the file and then a script, which reads the structure `given` and fills `result`."""
    savemat(copy.with_name("given.mat"), {"given": {"unused": 0, **inputs}})
    copy.with_name("after_model.m").write_text(  # a function, since parameters are global names
        f"function result = after_model(given)\nglobal M_ options_ oo_\n{script}"
    )
    code = (
        f"dynare {copy.name} nolog nostrict; load given.mat; result = after_model(given); "
        "save('-v6', 'result.mat', '-struct', 'result');"
    )
    done = subprocess.run(
        ["octave", "--no-gui", "--quiet", "--eval", code],
        cwd=copy.parent,
        env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if not copy.with_name("result.mat").exists():
        errors = re.findall("(?im)^error: .*", done.stdout + done.stderr)
        raise DynareError(errors[0] if errors else done.stderr)
    return loadmat(copy.with_name("result.mat"), squeeze_me=True)


_REPORT = """
if isfield(given, 'parameter'), set_param_value(given.parameter, given.value); end
options_.solve_tolf = options_.dynatol.f = 1e-13;
options_.hp_ngrid = options_.filtered_theoretical_moments_grid = 8192;
[info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, {});
assert(info(1) == 0);
own = 1:M_.orig_endo_nbr;
result.variable = M_.endo_names(own);
result.steady_state = oo_.dr.ys(own);
if options_.loglinear, result.steady_state = exp(result.steady_state); end
result.mean = oo_.mean;
result.std = sqrt(diag(oo_.var));
result.correlation = oo_.var ./ (result.std * result.std');
result.autocorrelation = diag(oo_.autocorr{1});
if M_.exo_nbr > 1, result.variance_decomposition = oo_.variance_decomposition / 100; end
if options_.order > 1, result.risk_correction = oo_.dr.ghs2(oo_.dr.inv_order_var(own)) / 2; end
sized = diag(M_.Sigma_e) > 0;
impulses = zeros(M_.exo_nbr);
impulses(sized, sized) = chol(M_.Sigma_e(sized, sized))';
for shock = 1:M_.exo_nbr
    path = irf(M_, options_, oo_.dr, impulses(:, shock), 12, 0, 1, 1);
    result.impulse_response(:, shock, :) = path(own, :);
end
"""
_THIRD_ORDER = """
result.variable = M_.endo_names(1:M_.orig_endo_nbr);
result.mean = oo_.mean;
result.std = sqrt(diag(oo_.var));
result.autocorrelation = diag(oo_.autocorr{1});
"""
# The file, its order, and what is changed by `set_param_value`.
CASES = {
    "banks": (ROOT / "examples/banks.mod", 2, {}),
    "banks with a rule": (ROOT / "examples/banks.mod", 2, {"phi_credit": 0.2}),
    "banks with another chi": (ROOT / "examples/banks.mod", 2, {"alpha": 0.3}),
    "growth": (DATA / "growth.mod", 2, {}),
    "growth with a stale rho": (DATA / "growth.mod", 2, {"half_life": 3}),
    "growth far away": (DATA / "growth.mod", 2, {"alpha": 0.4}),
    "sectors": (DATA / "sectors.mod", 1, {}),
    "sectors with a stale kappa": (DATA / "sectors.mod", 1, {"kappa_goods": 0.3}),
    "trend": (DATA / "trend.mod", 1, {}),
    "trend with other hours": (DATA / "trend.mod", 1, {"hours": 0.25}),
    "volatile": (DATA / "volatile.mod", 3, {}),
}


def _values(path, order, changed):
    options = f"order={order}, irf=0, ar=1" + ", pruning" * (order == 3)
    given = {
        key: x
        for item in changed.items()
        for key, x in zip(("parameter", "value"), item, strict=True)
    }
    with TemporaryDirectory() as folder:
        copy = cut(path, folder, options, kept=rf"{_KEPT}|hp_filter=\d+")
        result = run(copy, _THIRD_ORDER if order == 3 else _REPORT, **given)
    rounded = np.vectorize(lambda x: float(f"{x:.10g}") if np.isfinite(x) else None, "O")
    return {
        name: (x if name == "variable" else rounded(x)).tolist()
        for name, x in result.items()
        if not name.startswith("__")
    }


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(_values(*case))}" for name, case in CASES.items()]
    (DATA / "dynare.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
