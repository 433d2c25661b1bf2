"""What is read, what is refused, and the limits."""

import random
import re

import numpy as np
import pytest
from scipy.io import savemat

import creditsweep as cs
from creditsweep.own.dynare import limits
from oracles.dynare import ROOT


def b_of(path):
    return cs.solve(path).steady_state.sel(variable="y").item()


@pytest.mark.parametrize(
    ("before", "b"),
    [
        ("b = -2^2 + 2^-1 + 8/2/2;", -1.5),
        ("b = 1d1 + .5 + 1.e-1;", 10.6),
        ("b = 3; // b = 4;\n/* b = 5;\n*/ % b = 6;", 3),
        ("b = (1 < 2) + max(3, 4) + norminv(normcdf(1)) + sign(-2);", 5),
        ("v = [1 -2, 3 - 4];\nb = v(2) + 10*v(end);", -12),
        ("m = [1 2; 3 4]';\nk = sum(m(:, 2)) + mean([1, rho]);\nb = k;", 7.75),
        ("k = 1;\nif k == 2\nb = 5;\nelseif k == 1\nb = 6;\nelse\nb = 7;\nend", 6),
        ("verbatim;\nk = 4;\nend;\nb = k;", 4),
        ("set_param_value('b', 3*rho)", 1.5),
        ("close all; clc\ndisp('b = 9; end')\noptions_.nograph = 1;", 2),
        ("@#define n = 2\n@#if n > 2\nb = 1;\n@#elseif n == 2\nb = @{n^3};\n@#endif", 8),
        ("@#for i in 1:4 when i != 2\nb = b + @{i};\n@#endfor", 10),
        ('@#define s = ["a", "b"] - ["a"]\n@{s[1]} = @{length(s)};', 1),
        ("load values.txt;\nb = values(2, 1) + values(3);", 5),
        ("v = load('values.txt');\nb = v(4);", 4),
        ("load saved\nb = row(2) + s.inner;", 27),
        ("p = load('saved.mat');\nb = p.s.inner;", 7),
    ],
)
def test_what_is_read(mod, write, before, b):
    saved = write("values.txt", "% a comment\n1 2\n3, 4\n").with_name("saved.mat")
    savemat(saved, {"row": [10, 20], "s": {"inner": 7}}, do_compression=True)
    assert b_of(mod(before, "y = b + x;")) == pytest.approx(b)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings(mod, encoding, newline):
    path = mod("var z (long_name='é');  // Galí", "y = b; z = x;")
    path.write_text(path.read_text("utf-8"), encoding, newline=newline)
    assert cs.solve(path).variable_long_name.values.tolist() == ["x", "y", "é"]


def test_nothing_after_the_first_stoch_simul_is_read(mod):
    assert b_of(mod(equation="y = b;", after="stoch_simul;\nb = 3;\nestimation;\n'")) == 2


@pytest.mark.parametrize(
    ("parts", "line", "words"),
    [
        ({"options": "partial_information"}, 11, "partial_information"),
        ({"options": "bandpass_filter=[6 32]"}, 11, "bandpass_filter"),
        ({"options": "order=4"}, 11, "from 1 to 3"),
        ({"after": "options_.partial_information = 1;"}, 10, "partial_information"),
        ({"after": "estimation(datafile=d);"}, 10, "changes the parameters"),
        ({"after": "ramsey_model;"}, 10, "optimal policy"),
        ({"after": "M_.params(1) = 0.9;"}, 10, "could change the numbers"),
        ({"after": "M_.Sigma_e = eye(2);"}, 10, "could change the numbers"),
        ({"after": "my_calibration"}, 10, "could change the numbers"),
        ({"after": "disp(evalc('b = 1'))"}, 10, "could change the numbers"),
        ({"after": "for i = 1:2\nend"}, 10, "'for' is not read"),
        ({"after": "if rho > 0\nb = 1;\nend"}, 10, "depends on a parameter"),
        ({"after": "steady_state_model; [x, y] = f(b); end;"}, 10, "small_steadystate.py"),
        ({"before": "b = fzero(f, 1);"}, 4, "'fzero'"),
        ({"before": "k = inv(2);\nb = k;"}, 4, "'inv'"),
        ({"before": "b = rh0;"}, 4, "Did you mean 'rho'"),
        ({"before": "b = log(-1);"}, 4, "not a real number"),
        ({"before": "b = 1\nrho = 0.9;"}, 4, "';' missing"),
        ({"before": "load absent.mat"}, 4, "cannot find"),
        ({"before": '@#include "absent.inc"'}, 4, "cannot find"),
        ({"before": "@#if 1"}, 4, "@#endif"),
        ({"before": "/* open"}, 4, "never ends"),
        ({"before": "parameters c;", "equation": "y = c*x;"}, 7, "'c' has no value"),
        ({"equation": "y = z;"}, 7, "unknown name 'z'"),
        ({"equation": "y = x(b);"}, 7, "whole number"),
        ({"equation": "y = x; y = b;"}, 5, "3 equations for 2 variables"),
        ({"equation": "[bind='floor'] y = x;"}, 7, "occasionally binding"),
        ({"shocks": "var e; periods 1; values 1;"}, 9, "deterministic"),
        ({"shocks": "var ee = 1;"}, 9, "Did you mean 'e'"),
    ],
)
def test_a_refusal_has_the_file_and_the_line(mod, parts, line, words):
    with pytest.raises(cs.ConfigError, match=rf"small\.mod', line {line}: .*{re.escape(words)}"):
        cs.solve(mod(**parts))


def test_a_refusal_in_an_included_file_names_that_file(mod, write):
    write("parts/more.inc", "\n@#for i in 1:2\nb = @{i} +;\n@#endfor")
    with pytest.raises(cs.ConfigError, match=r"more\.inc', line 3"):
        cs.solve(mod('@#include "parts/more.inc"'))


@pytest.mark.parametrize("line", ["system('touch {}')", "!touch {}", "k = unix('touch {}');"])
def test_a_command_is_refused_and_not_run(mod, tmp_path, line):
    with pytest.raises(cs.ConfigError, match="line 4"):
        cs.solve(mod(line.format(tmp_path / "ran")))
    assert not (tmp_path / "ran").exists()


PAST_A_LIMIT = {
    "includes": {"before": '@#include "small.mod"'},
    "range": {"before": "@#define n = 1:1e12"},
    "loops": {"before": "@#for i in 1:9999\n" * 3 + "@#endfor\n" * 3},
    "doubling": {"before": '@#define s = "a"\n@#for i in 1:99\n@#define s = s + s\n@#endfor'},
    "text": {"before": f"@#for i in 1:9999\n// {'a' * 1000}\n@#endfor"},
    "size": {"before": "%" * limits.FILE_BYTES},
    "brackets": {"equation": f"y = {'(' * 5000}x{')' * 5000};"},
    "depth": {"equation": f"y = x{'*b' * 5000};"},
    "lag": {"equation": "y = x(-100000);"},
    "names": {"before": f"var {' '.join(f'v{i}' for i in range(limits.NAMES))};"},
    "auxiliaries": {"equation": "y = x(-200) + y(-200) + e(-200) + u(-200) + x(200) + y(200);"},
}


@pytest.mark.parametrize("parts", PAST_A_LIMIT.values(), ids=PAST_A_LIMIT)
def test_limits(mod, parts):
    with pytest.raises(cs.ConfigError, match="limit"):
        cs.solve(mod(**parts))


def test_local_variables_that_double_are_not_written_out(mod):
    chain = "".join(f"#a{i + 1} = (a{i} + a{i})/2;" for i in range(60))
    assert b_of(mod(equation=f"#a0 = b + x(+2); {chain} y = a60;")) == pytest.approx(2)


def test_data_that_unpack_past_the_limit(mod, tmp_path):
    zeros = {"zeros": np.zeros(limits.DATA_BYTES // 8 + 1)}
    savemat(tmp_path / "large.mat", zeros, do_compression=True)
    with pytest.raises(cs.ConfigError, match=r"line 4.*limit"):
        cs.solve(mod("load large"))


ODD = [*"()[]{};,=^-'\"$#%\n\0é", "@#if ", "@{", "/*", "end;", "1e999", "0", "nan", "(+9)", "..."]


def mutated(text, draw):
    words = re.findall(r"\s*(?:[\w.]+|\S)", re.sub("//.*", "", text))
    for _ in range(draw.choice((1, 1, 2, 4))):
        i, j = draw.randrange(len(words)), draw.randrange(len(words))
        alike = [w for w in words if w[-1].isalpha() == words[i][-1].isalpha() and w[-1].isalnum()]
        words[i : i + 1] = draw.choice(
            ([], [words[j]], [draw.choice(ODD)], words[j : j + 8], *[[draw.choice(alike)]] * 3)
        )
    return "".join(words)


@pytest.mark.parametrize("name", ["banks", "growth", "sectors", "trend", "volatile"])
def test_a_mutated_file_gives_a_result_or_a_clear_error(files, name, tries=150):
    path = files / f"{name}.mod"
    text = (path if path.exists() else ROOT / "examples" / path.name).read_text()
    draw, solved = random.Random(name), 0
    for _ in range(tries):
        path.write_text(mutated(text.replace("order=3", "order=2"), draw), "utf-8")
        try:
            result = cs.solve(path, outputs="all")
        except cs.ConfigError as error:
            assert path.name in str(error) or "pricing.inc" in str(error)
        else:
            solved += result.status.item() == 0
            assert result.status or np.isfinite(result.steady_state).all()
    assert 0 < solved < tries
