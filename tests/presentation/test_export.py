import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import creditsweep
from creditsweep.base.errors import ConfigError
from creditsweep.presentation import tidy
from creditsweep.presentation.export import export, table
from project import DATA

SUFFIXES = (".csv", ".xlsx", ".dta", ".tex")
LABELS = ["=SUM(A1)", "+100bp", "007", "[a] R&D_5% \\input{x}", "<r>银行</r>"]
LONG = "credit_line_default_threshold_path"


@pytest.fixture(scope="module")
def result():
    """Outputs by state and by period, with awkward labels, names and values."""
    checked = {"ancillary_variables": "status residual"}
    growth = {"long_name": "credit growth", "display_units": "percent", **checked}
    level = {"long_name": "a level", "units": "1e9 USD", **checked}
    data = {
        "growth": (("case", "state"), np.arange(10).reshape(5, 2) / 100 - 0.02, growth),
        LONG: (("case", "period"), np.ones((5, 3)), level),
        f"{LONG}s": (("case", "period"), np.full((5, 3), 2.0), level),
        "value": ("case", [1.5, np.inf, np.nan, 1e-7, 1 / 3], level),
        "status": ("case", np.int8([0, 0, 1, 0, 0]), {"flag_meanings": "ok explosive"}),
        "residual": ("case", np.zeros(5), {"long_name": "equilibrium error"}),
    }
    return xr.Dataset(data, {"case": LABELS, "state": ["good", "bad"], "period": [0, 1, 2]})


def test_unrelated_outputs_are_stacked_and_the_file_is_the_frame(result, tmp_path, monkeypatch):
    monkeypatch.setattr(tidy, "_ROWS_AT_ONCE", 4)
    frame = table(result)
    assert list(frame) == ["case", "state", "period", *result.data_vars]
    by_state, by_period = frame[frame.state.notna()], frame[frame.period.notna()]
    assert (len(frame), len(by_state), len(by_period)) == (25, 10, 15)
    assert by_state.growth.tolist() == result.growth.values.ravel().tolist()
    assert by_period.growth.isna().all()
    assert by_period.status.tolist()[5:7] == ["ok", "explosive"]
    assert frame.attrs["units"]["growth"] == "fraction"

    export(result, tmp_path / "table.txt")
    written = pd.read_csv(tmp_path / "table.txt", dtype={"case": str})
    assert written["case"].unique().tolist() == ["'=SUM(A1)", "'+100bp", *LABELS[2:]]
    pd.testing.assert_frame_equal(written.iloc[:, 1:], frame.iloc[:, 1:], check_dtype=False)


def test_outputs_and_labels_are_chosen(result):
    frame = table(result, "growth", {"state": "bad", "case": ["007", "+100bp"]})
    assert list(frame) == ["case", "state", "growth", "status", "residual"]
    assert frame.growth.tolist() == pytest.approx([0.03, 0.01])
    with pytest.raises(ConfigError, match=r"^at\.period: there is no period 7"):
        table(result, at={"period": 7})
    with pytest.raises(ConfigError, match=r"^--outputs: .* Did you mean 'growth'"):
        export(result, None, ["grwth"])


def test_excel_has_a_sheet_a_group_and_only_text_and_numbers(result, tmp_path):
    export(result, tmp_path / "table.XLSX")
    with (tmp_path / "table.XLSX").open("rb") as file:
        book = openpyxl.load_workbook(file)
    assert book.sheetnames == ["by state", "by period", "points", "units"]
    assert [cell.value for cell in book["points"]["A"]] == ["case", *LABELS]
    assert {cell.data_type for cell in book["points"]["A"]} == {"s"}
    assert [cell.value for cell in book["points"]["B"]][:5] == ["value", 1.5, "inf", None, 1e-7]
    first = book["by state"]["C2"]
    assert (first.value, first.number_format[-1]) == (-0.02, "%")
    assert ("value", "a level", "1e9 USD", None) in book["units"].values


def test_stata_has_labels_and_short_distinct_names(result, tmp_path):
    export(result, tmp_path / "table.dta")
    with pd.read_stata(tmp_path / "table.dta", iterator=True) as reader:
        frame, labels = reader.read(), reader.variable_labels()
    assert frame["case"].unique().tolist() == LABELS
    assert len(set(frame)) == len(labels) == 9
    assert max(map(len, frame)) == 32
    short = {label.split(":")[0]: name for name, label in labels.items()}
    assert [frame[short[name]].max() for name in (LONG, f"{LONG}s")] == [1, 2]
    assert labels["growth"] == "credit growth (fraction)"
    assert labels["value"] == "a level (1e9 USD; missing if infinite)"


def test_latex_is_escaped_rounded_and_in_percent(result, tmp_path):
    export(result, tmp_path / "table.tex", ["growth", "value"])
    text = (tmp_path / "table.tex").read_text(encoding="utf-8")
    assert text.count(r"\toprule") == text.count(r"\bottomrule") == 2
    assert r"{[}a{]} R\&D\_5\% \textbackslash{}input\{x\} & good & 4.000 & ok \\" in text
    assert all(cell in text for cell in (r"(\%)", "$-2.000$", r"$\infty$", r"$1.0\times10^{-7}$"))
    assert "explosive" in text
    assert "error" not in text


SLICES = {
    "a point": lambda r: r.isel(case=0, state=0, period=0),
    "no status": lambda r: r[["growth"]],
    "only status": lambda r: r[["status"]],
    "masked": lambda r: r.where(r.status == 0),
    "no labels": lambda r: r.drop_vars("period"),
    "stacked": lambda r: r.stack(cell=("case", "state")),
    "empty": lambda r: r.isel(case=[]),
}


@pytest.mark.parametrize("name", SLICES)
def test_any_slice_is_exported(result, name, tmp_path):
    part = SLICES[name](result)
    for suffix in SUFFIXES:
        export(part, tmp_path / f"table{suffix}")
    frame = table(part)
    assert set(part.variables) <= set(frame)
    assert pd.read_csv(tmp_path / "table.csv").shape == frame.shape
    assert pd.read_stata(tmp_path / "table.dta").shape == frame.shape


def test_a_variable_is_a_table_too(result):
    assert list(table(result.growth)) == ["case", "state", "growth"]


@pytest.mark.parametrize("path", sorted((DATA / "released").glob("*.nc")), ids=lambda p: p.stem)
def test_a_stored_result_loses_no_variable_in_any_format(path, tmp_path):
    stored = xr.load_dataset(path)
    for suffix in SUFFIXES:
        export(stored, tmp_path / f"table{suffix}")
    sheets = pd.read_excel(tmp_path / "table.xlsx", sheet_name=None, engine="openpyxl")
    assert set(stored.data_vars) <= set(table(path)) == set(sheets.pop("units")["name"])
    assert set(stored.data_vars) <= {name for sheet in sheets.values() for name in sheet}


def test_a_refusal_has_the_cure_and_keeps_the_old_file(tmp_path):
    large = xr.Dataset({"y": (("a", "b"), np.broadcast_to(0.0, (10_000, 10_000)))})
    wordy = xr.Dataset({"y": ("case", [1.0])}, {"case": ["x" * 40_000]})
    refused = [(large, s) for s in (".xlsx", ".dta", ".tex", ".parquet", ".xls", ".csv.gz")]
    for data, suffix in (*refused, (wordy, ".xlsx")):
        (file := tmp_path / f"table{suffix}").write_text("old")
        with pytest.raises(ConfigError, match=r"ame a \.csv file"):
            export(data, file)
        assert file.read_text() == "old"
    assert len(list(tmp_path.iterdir())) == len(refused)


def test_a_summary_has_statistics_for_draws(capsys):
    sample = {"n": 8, "ranges": {"y": [0.1, 0.9]}}
    drawn = creditsweep.sweep(DATA / "toy.py", fixed={"x": 2}, sample=sample)
    export(drawn, None, ["product"], {"statistic": ["mean"]}, summary=True)
    header, row = (line.split(",") for line in capsys.readouterr().out.splitlines())
    assert float(row[header.index("product")]) == pytest.approx(float(drawn["product"].mean()))
