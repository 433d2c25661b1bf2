"""Tables of cases and of borrowers, as analysts keep them."""

import datetime
import json
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import creditsweep
from creditsweep import ConfigError
from creditsweep.inputs.formats import Formatted
from creditsweep.inputs.headings import Vocabulary
from creditsweep.modelling.model import Parameter
from creditsweep.models import NAMES
from creditsweep.presentation.export import export
from creditsweep.storage import layout
from project import DATA

TABLES = DATA / "tables"
SHOCK, FUNDING, RECAP = "capacity_shock", "funding_cost_shock", "recapitalisation"
TWO = {"case": ["mild", "severe"], SHOCK: [0.02, 0.1]}
UNLABELLED = {**TWO, "case": [0, 1]}
HEAD = "case,capacity_shock\n"
BODY = "mild,0.02\nsevere,0.1\n"

READ = {
    "basis_points.csv": ({"case": ["a", "b"], FUNDING: [0.005, 0.01]}, ""),
    "commented.csv": ({"case": ["mild"], SHOCK: [0.02]}, "line 3 '#severe"),
    "date_label.xlsx": ({"case": ["2008-09-15"], SHOCK: [0.1]}, ""),
    "footnote.csv": (TWO, "line 5 'Source: staff estimates'"),
    "formula_blank.xlsx": ({**TWO, SHOCK: [0.05, 0.05]}, "capacity_shock in 1 of 2"),
    "glossary.xlsx": ({"case": ["a", "withdrawn"], SHOCK: [0.1, 0.2]}, "sheet 'Definitions'"),
    "hidden_row.xlsx": ({"case": ["a"], SHOCK: [0.1]}, "hidden: line 3 'withdrawn"),
    "merged.xlsx": ({"case": ["a", "b"], SHOCK: [0.1, 0.1], RECAP: [0, 0.3]}, ""),
    "pandas_default.csv": ({"case": [0], SHOCK: [0.1]}, "the index"),
    "percentage_points.csv": ({"case": ["adverse"], FUNDING: [1.5]}, "Did you mean 1.5%?"),
    "r_na.csv": ({"case": ["a"], SHOCK: [0.05]}, "empty cells take the default"),
    "scenario_and_date.csv": ({"case": ["Adverse 2026 Q1"], SHOCK: [0.1]}, ""),
    "shown_as_percent.xlsx": ({"case": ["mild"], FUNDING: [0.015], SHOCK: [0.05]}, ""),
    "totals.xlsx": (TWO, "total: line 4"),
    "transposed.csv": ({**TWO, RECAP: [0, 0.3]}, ""),
    "two_line_note.csv": ({"case": ["a"], SHOCK: [0.1]}, "column 'notes'"),
    "units_in_header.csv": ({"case": ["a"], SHOCK: [0.08], FUNDING: [0.005]}, ""),
}
REFUSED = {
    "preamble.csv": "line 1 'recapitalisation, 0.3': .* looks like a setting",
    "stacked.csv": "line 1 .* another table",
    "uncalculated_formula.xlsx": "no stored value, in cell B3",
}


@pytest.mark.parametrize("name", READ)
def test_the_samples_that_are_read(reader, name):
    cases, note = READ[name]
    assert reader.plan(cases=TABLES / name).cases == cases
    assert note in reader.told if note else not reader.told
    assert reader.files == [TABLES / name]


@pytest.mark.parametrize("name", REFUSED)
def test_the_samples_that_are_refused(reader, name):
    with pytest.raises(ConfigError, match=REFUSED[name]):
        reader.plan(cases=TABLES / name)


@pytest.mark.parametrize("name", [name for name in READ if name.endswith(".csv")])
def test_the_samples_read_the_same_in_other_encodings_and_locales(reader, name):
    text = (TABLES / name).read_text()
    for delimiter, mark in (",.", ";,", ";.", "\t,", "|."):
        local = text.replace(",", delimiter).replace(".", mark).replace("\n", "\r\n")
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252"):
            assert reader.plan(cases=reader.file(local.encode(encoding))).cases == READ[name][0]


@pytest.mark.parametrize(
    ("text", "cases", "note"),
    [
        ('"","case","capacity_shock"\n"1","mild",0.02\n"2","severe",0.1\n', TWO, "index"),
        ('"";"capacity.shock"\n"mild";0,02\n"severe";0,1\n', TWO, ""),
        ('"case" "capacity_shock"\n"1" "mild" 0.02\n"2" "severe" 0.1\n', TWO, "index"),
        ("Unnamed: 0,CapacityShock\n3,.02\n7,.1\n", UNLABELLED, "index"),
        (",capacity_shock\n2026,0.02\n2027,0.1\n", {**TWO, "case": ["2026", "2027"]}, ""),
        ("# capacity_shock mass\n2e-02 1.0e+00\n1e-01 nan\n", {**UNLABELLED, "mass": [1, 0.5]}, ""),
        ("# capacity_shock\n2.000e-02\n1.000e-01\n", UNLABELLED, ""),
        ("sep=;\ncase;capacity_shock in %\nmild;2\nsevere;10 %\n", TWO, ""),
        ("case,capacity_shock\n,bp\nmild,200\nsevere,1000\n", TWO, ""),
        ("Szenario,capacity_shock\n" + BODY, TWO, "Read as labels: column 'Szenario'"),
        ("ID,Name,capacity_shock\n7,mild,0.02\n9,severe,0.1\n", TWO, "column 'ID'"),
        ("Stress test\nVersion,1.2\n\n" + HEAD + BODY, TWO, "line 1 'Stress test', line 2"),
        ("# recapitalisation = 0.3\n" + HEAD + BODY, TWO, "line 1"),
        (HEAD + "mild,0.02\n\n" + HEAD + "severe,0.1\n", TWO, "repeated header: line 4"),
        (HEAD + BODY + "Average,0.06\n\nNote: a, b and c\nSource,ECB\n", TWO, "line 7"),
        (HEAD + "mild,0.02\n\nNote,0.1\n", {**TWO, "case": ["mild", "Note"]}, ""),
        (HEAD + "Unit,1/50\nVersion,0.1\n", {**TWO, "case": ["Unit", "Version"]}, ""),
        ("# about\n" * 120 + HEAD + BODY, TWO, "and 108 more"),
        (
            "Year,Case,capacity_shock\n2026,a\xa0b,2\uff05\n",
            {"case": ["a b 2026"], SHOCK: [0.02]},
            "",
        ),
        (HEAD + "Total,0.12\n" + BODY, TWO, "total: line 2"),
        (HEAD + "a,0.1\nTotal,0.2\n", {"case": ["a", "Total"], SHOCK: [0.1, 0.2]}, "no sum"),
        (HEAD + "a,0.1\nTotal loss,0.1\n", {"case": ["a", "Total loss"], SHOCK: [0.1, 0.1]}, ""),
        (HEAD + "#1,0.02\n#2 bad,(0.1)\n", {"case": ["#1", "#2 bad"], SHOCK: [0.02, -0.1]}, ""),
        (HEAD + "a,0.1\nbase,\n", {"case": ["a", "base"], SHOCK: [0.1, 0.05]}, "line 3 'base'"),
        (HEAD + "NA,0.02\n'+1bp,0.1\n", {**TWO, "case": ["NA", "+1bp"]}, ""),
        (HEAD + "mass,0.02\nrecapitalisation,0.1\n", {**TWO, "case": ["mass", RECAP]}, "label"),
        ("capacity_shock\n0.02\n#0.05\n0.1\n", UNLABELLED, "line 3"),
        ("Variable,Unit,mild,severe,Source\ncapacity_shock,%,2,10,our own\n", TWO, "column 5"),
        ("Title\n,mild,severe\nShocks,,\nCapacity shock (%),2,10\n", TWO, "line 3 'Shocks'"),
        ("capacity_shock,0.02,0.1\n", UNLABELLED, ""),
        (HEAD + BODY + "Source: staff,\n* provisional\n", TWO, "line 4 'Source: staff', line 5"),
        (HEAD + BODY + "\nThe severe case has a capacity shock of 10%.\n", TWO, "line 5"),
        (HEAD + BODY + "\nNote: mass = number of borrowers\n", TWO, "line 5"),
        (HEAD + "mild,0.02\n\nMore\n" + HEAD + "severe,0.1\n", TWO, "line 4 'More'"),
        (HEAD + ",-\nmild,0.02,check this\nsevere,0.1\n", TWO, "'check this' beside line 3"),
        ("capacity_shock,case\n0.02,mild\n0.3,#old\n0.1,severe\n", TWO, "comment: line 3"),
        ('"","X","Stress scenario","capacity_shock"\n"1",1,mild,.02\n"2",2,severe,.1\n', TWO, ""),
        (
            HEAD + "low,0.02\naverage,0.06\nhigh,0.1\n",
            {"case": ["low", "average", "high"], SHOCK: [0.02, 0.06, 0.1]},
            "",
        ),
        (
            "Country,Year,capacity_shock\nDE,2026,0.02\n,2027,0.1\n",
            {**TWO, "case": ["DE 2026", "DE 2027"]},
            "",
        ),
        ("| case | capacity_shock |\n|---|---|\n| mild | 2% |\n| severe | 10% |\n", TWO, ""),
    ],
)
def test_other_text_files(reader, text, cases, note):
    found = reader.plan(cases=reader.file(text)).cases
    assert found == cases
    assert note in reader.told


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('capacity_shock,mass\n"1,234",0.5\n', "line 2, capacity_shock: '1,234' is ambiguous"),
        ("capacity_shock,mass\n0,9,0,5\n", "line 2: '0' is in column 3"),
        ('"case","capacity_shock"\n"a",0,5\n', "line 2: '5' is in column 3"),
        (",capacity_shock\n0.5,0.1\n", "column 1, with no header"),
        ("capacity_shock,Capacity Shock (%)\n1,2\n", "two columns are named"),
        ("case,capacity_shok\na,0.1\n", "header: .* Did you mean 'capacity_shock'"),
        ("case,capacity.shock....\na,0.5\n", "unknown parameter"),
        ("case,capacity_shock (% p.a.)\na,1\n", "'% p.a.' is not a unit of capacity_shock"),
        ("case,capacity_shock (bp)\na,1%\n", "shows 1%, but its heading says bp"),
        ("All figures in per cent\n" + HEAD + "a,0.5\n", "line 1 .* speaks of a unit"),
        ("Recapitalisation: 30%\n" + HEAD + BODY, "line 1 .* a setting"),
        ("All in per cent\ncase,capacity_shock,mass\na,2%,0.5\n", "but mass has none"),
        ("Recapitalisation is set to 30% throughout\n" + HEAD + BODY, "line 1 .* a setting"),
        ("Note: recapitalisation = 0.3\n" + HEAD + BODY, "line 1 .* a setting"),
        ("case,capacity_shock,,Scenario,mass\na,0.1,,b,2\n", "two tables side by side"),
        (HEAD + "a,0.1,in bp\n", "column 3, with no header"),
        (HEAD + "a,-\n", "Write 0 for zero, or leave it empty"),
        ("recapitalization,1\n" + HEAD + BODY, "line 1 .* a setting"),
        ("preset,baseline\n" + HEAD + BODY, "line 1 .* a setting"),
        (HEAD + BODY + "\nrecapitalisation,0.3\n", "line 5 .* a setting"),
        (HEAD + BODY + "\nNote: all assume recapitalisation = 0.3\n", "line 5 .* a setting"),
        (HEAD + BODY + "\ncase,mass\nc,0.3\n", "line 5 .* another table"),
        (HEAD + BODY + "\nlast,tbd\n", "line 5, capacity_shock: 'tbd' is not a number"),
        (HEAD + "a,#N/A\n", "shows the error #N/A"),
        (HEAD + "a;0.1\n", "this row has 1 of the header's 2 cells"),
        ('case,capacity_shock,notes\na,0.1,"x\nb,0.2,y\n', "line 2: .* unclosed quote"),
        ("case,parameter,value\na,mass,2\nb,capacity_shock,0.1\n", "left of the parameters' names"),
        ("parameter,a\nmas,2\ncapacity_shock,0.1\n", "Did you mean 'mass'"),
        ("capacity_shock\n", "has no cases"),
        ("", "has no cases"),
        (b"PK\x03\x04 broken", "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0", "old or encrypted Excel file. Save it as .xlsx"),
    ],
)
def test_what_could_be_misread_is_refused(reader, content, message):
    with pytest.raises(ConfigError, match=message):
        reader.plan(cases=reader.file(content))


def workbook(reader, *rows, **sheets):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for title, others in sheets.items():
        sheet = book.create_sheet(title)
        for row in others:
            sheet.append(row)
    return book, lambda: (book.save(reader.folder / "a.xlsx"), reader.plan(cases="a.xlsx").cases)[1]


def test_sheets_and_columns_are_accounted_for(reader):
    rows = (["case", SHOCK, "helper"], ["mild", 0.02, "=1+1"], ["severe", "0,1", 2])
    book, read = workbook(
        reader, *rows, Settings=[[RECAP, 0.3]], Book=[["Borrower", "mass"], ["a", 1]]
    )
    book.active.column_dimensions["C"].hidden = True
    with pytest.raises(ConfigError, match="sheet 'Settings' gives values to parameters"):
        read()
    book["Settings"].sheet_state = "hidden"
    assert read() == TWO
    assert "hidden: sheet 'Settings'. Left out: sheet 'Book', column 'helper'" in reader.told
    assert list(reader.plan(borrowers="a.xlsx").borrowers) == ["a"]


@pytest.mark.parametrize(
    ("value", "code", "message"),
    [
        ("=1+1", "General", "no stored value, in cell B2"),
        (datetime.date(2026, 1, 5), "d-mmm", "'5-Jan' is a date"),
        (500, "0.0,", "its format scales or hides that"),
        (0.5, '[>=1]0.0"%";0.000', "its format scales or hides that"),
    ],
)
def test_a_cell_that_shows_no_number_is_refused(reader, value, code, message):
    book, read = workbook(reader, ["case", SHOCK], ["a", value])
    book.active["B2"].number_format = code
    with pytest.raises(ConfigError, match=message):
        read()


def test_a_header_of_two_rows_with_merged_cells(reader):
    rows = (["Case", "Shocks", None, RECAP], [None, SHOCK, FUNDING], ["a", 0.1, None, 0.3])
    book, read = workbook(reader, *rows)
    for cells in ("A1:A2", "B1:C1", "D1:D2", "B3:C3"):
        book.active.merge_cells(cells)
    assert read() == {"case": ["a"], SHOCK: [0.1], FUNDING: [0.1], RECAP: [0.3]}


def test_merged_text_and_struck_rows_are_named(reader):
    rows = (["case", SHOCK], ["Domestic"], ["mild", 0.02], ["severe", 0.1])
    book, read = workbook(reader, *rows)
    for cells in ("B1:C1", "A2:C2", "B3:C3", "B4:C4"):
        book.active.merge_cells(cells)
    book.active["B4"].font = openpyxl.styles.Font(strike=True)
    assert read() == TWO
    assert "struck through: line 4 'severe, 0.1'. Left out: line 2 'Domestic'" in reader.told


def test_a_glossary_may_quote_defaults_but_not_set_values(reader):
    glossary = [["Parameter", "Meaning", "Default"], [SHOCK, "share lost", 0.05]]
    book, read = workbook(reader, ["case", SHOCK], ["mild", 0.02], ["severe", 0.1], Help=glossary)
    assert read() == TWO
    book["Help"].append(["mass = 2"])
    with pytest.raises(ConfigError, match=r"sheet 'Help', line 3 .* a setting"):
        read()


def test_an_ods_file_is_told_how_to_be_saved(reader):
    with zipfile.ZipFile(reader.folder / "a.ods", "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    with pytest.raises(ConfigError, match=r"Save it as \.xlsx"):
        reader.plan(cases="a.ods")


@pytest.mark.parametrize(
    ("value", "code", "label", "number"),
    [
        (0.0725, "0.0%", "7.2%", "7.25%"),
        (-1.5, r"0.0\%;[Red]\(0.0\%\)", "(1.5%)", "-1.5%"),
        (50, '+0" bps"', "+50 bps", "50bps"),
        (7, '"S"000', "S007", 7),
        (1234.5, "[$€-407]#,##0.00_)", "1,234.50", 1234.5),
        (datetime.datetime(2008, 9, 5, 14, 3), "[$-409]mmm-yy;@", "Sep-08", None),
        (datetime.datetime(2008, 9, 5, 14, 3), r"d\.mm\.yyyy h:mm", "5.09.2008 14:03", None),
    ],
)
def test_a_cell_is_what_its_format_shows(value, code, label, number):
    assert str(Formatted(value, code)) == label
    assert number is None or Formatted(value, code).number() == number


def test_in_python_an_index_is_data(reader):
    frame = pd.DataFrame(TWO)
    named = frame.set_index("case").rename_axis(None)
    for cases in (
        frame.assign(notes="x"),
        frame.set_index(SHOCK),
        frame.set_index(["case", SHOCK]),
        frame.set_index("case", drop=False),
        frame.astype({SHOCK: "f4"}),
        frame.to_records(index=False),
        frame.set_index("case").to_xarray(),
        named,
        named.T,
        [row for _, row in frame.iterrows()],
        pd.MultiIndex.from_frame(frame),
        named[SHOCK],
        (100 * named).add_suffix(" (%)"),
    ):
        assert reader.plan(cases=cases).cases == TWO
    assert reader.plan(cases=xr.Dataset({SHOCK: ("case", TWO[SHOCK])})).cases == UNLABELLED
    assert reader.plan(cases=pd.DataFrame({SHOCK: ["2%", " "]})).cases[SHOCK] == [0.02, 0.05]
    with pytest.raises(ConfigError, match="no header"):
        reader.plan(cases=named.set_index(np.array([0.5, 0.7])))


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "dta"])
def test_the_default_exports_of_pandas(reader, suffix):
    frame, path = pd.DataFrame({**TWO, RECAP: [None, 0.3]}), reader.folder / f"a.{suffix}"
    frame = frame.rename(columns={"case": "scenario"})
    {"csv": frame.to_csv, "xlsx": frame.to_excel, "dta": frame.to_stata}[suffix](path)
    assert reader.plan(cases=path).cases == {**TWO, RECAP: [0, 0.3]}


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "dta"])
def test_our_exports_read_back(reader, suffix):
    def again(**keys):
        result = creditsweep.sweep("pass_through", fixed={"periods": 2}, outputs="all", **keys)
        export(result, reader.folder / f"a.{suffix}")
        found = reader.plan(cases=f"a.{suffix}").cases
        assert "Left out as results" in reader.told
        assert reader.plan(cases=result).cases == found
        return found

    cases = {
        "case": ["+100bp", "Total"],
        SHOCK: [0.07, 0.07],
        "inelastic_repayment_elasticity": [0.1, 1 / 3],
    }
    assert again(cases=pd.DataFrame(cases)) == cases
    grid = {SHOCK: [0.02, 0.1]}
    assert again(grid=grid) == UNLABELLED
    assert again(grid=grid, cases=[{"case": "a"}]) == {**TWO, "case": ["a (1)", "a (2)"]}
    assert again(sample={"n": 2, "ranges": grid})["case"] == [0, 1]


@pytest.mark.parametrize("model", NAMES)
def test_no_output_of_a_model_passes_for_a_parameter_in_an_export(reader, model):
    declared = reader.plan(model).model
    first = declared.parameters[0]
    results = [x.name for x in (*declared.dimensions, *declared.outputs)]
    results += [f"{output.name}_effect" for output in declared.outputs]
    header = ",".join([first.name, *results, "status", "residual"])
    plan = reader.plan(model, cases=reader.file(f"{header}\n{first.default},1\n"))
    assert plan.cases == {"case": [0], first.name: [first.default]}


def test_capitals_tell_parameters_apart_where_they_must(reader):
    words = Vocabulary({name: Parameter(name, name, 0.5, name) for name in ("rho", "RHO", "id")})
    names = [words.heading(text)[:2] for text in ("rho", "RHO (%)", "Rho", "ID")]
    assert names == [("value", "rho"), ("value", "RHO"), ("unknown", "Rho"), ("value", "id")]


def test_a_loan_book_keeps_its_labels(reader):
    book = pd.read_excel(TABLES / "portfolio.xlsx", header=2, index_col=0, engine="openpyxl")
    keys = {"grid": {"Buy to let_risk_weight": [0.5, 1]}, "fixed": {"car_loans_mass": 5}}
    result = creditsweep.sweep("pass_through", borrowers=TABLES / "portfolio.xlsx", **keys)
    assert result.borrower.values.tolist() == book.index.tolist()
    assert result.buy_to_let_risk_weight.long_name == "risk weight, Buy to let"
    assert (result.status == 0).all()
    stored = json.loads(result.sweep)
    assert stored["borrowers"]["Leveraged loans"].items() >= {"mass": 3, "risk_weight": 1.5}.items()
    xr.testing.assert_identical(creditsweep.sweep(**stored), result)
    for frame in (book, book.T):
        assert reader.plan(borrowers=frame, **keys).borrowers == stored["borrowers"]


def test_a_loan_book_with_sections_and_totals(reader):
    text = (
        "Asset class;Mass (EUR bn);Risk weight (%);Kind\nRetail;;;\n"
        "1-4 family;1.030,5;35;Mortgage\n"
        "Cards;69,5;75;\nTotal retail;1.100,0;37,5;\nSMEs / other;100;85;firm\nTotal;1 200;41,5;\n"
    )
    types = reader.plan("loan_pricing", borrowers=reader.file(text)).borrowers
    assert {name: (x["mass"], x["risk_weight"], x["kind"]) for name, x in types.items()} == {
        "1-4 family": (1030.5, 0.35, "mortgage"),
        "Cards": (69.5, 0.75, "household"),
        "SMEs / other": (100, 0.85, "firm"),
    }
    assert "line 5 'Total retail" in reader.told
    assert "heading: line 2 'Retail'" in reader.told


def test_a_loan_book_by_rating(reader):
    text = (
        'Rating,Mass,Risk weight\nBBB+,"1,200",0.6\nof which new,5,0.6\nBBB,33,0.75\nBBB-,33,1\n'
        'All other loans,"1,266",0.8\nTotal,"2,533",\n'
    )
    fixed, cases = {"BBB+_risk_weight": 0.5}, [{"BBB- risk weight": 2, "BBB risk weight": 1}]
    plan = reader.plan(borrowers=reader.file(text), fixed=fixed, cases=cases)
    masses = {label: own["mass"] for label, own in plan.borrowers.items()}
    assert masses == {"BBB+": 1200, "BBB": 33, "BBB-": 33, "All other loans": 1266}
    assert plan.borrowers["BBB+"]["risk_weight"] == 0.5
    assert plan.cases == {"case": [0], "bbb_minus_risk_weight": [2], "BBB_risk_weight": [1]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("borrower,mass\na,1\nb,2\n,3\n", "line 4: this borrower has no label"),
        ("borrower,mass\nA b,1\na-B,2\n", "'a_b_base_loan' would mean two things"),
        ("borrower,mass\na,1\na,2\n", "line 3: line 2 has the label 'a' too"),
        ("borrower,capacity_shock\na,0.1\n", "common to all borrowers"),
        ("borrower,mass\n???,1\n", "cannot label a type"),
        ("mass\n" + "1\n" * 1001, "1,001 borrower types"),
    ],
    ids=range(6),
)
def test_a_bad_loan_book_is_refused(reader, text, message):
    with pytest.raises(ConfigError, match=message):
        reader.plan(borrowers=reader.file(text))


def test_one_long_label_does_not_widen_the_others(reader):
    text = HEAD + "x" * 2000 + ",0.1\n" + "".join(f"c{i},0.1\n" for i in range(2000))
    plan = reader.plan(cases=reader.file(text))
    tracemalloc.start()
    layout.coordinates(plan)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * 2000
