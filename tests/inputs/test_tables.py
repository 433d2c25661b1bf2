import csv
import io
import random

import openpyxl
import pytest

from creditsweep import ConfigError
from creditsweep.inputs.scalars import to_number
from creditsweep.inputs.tables import read_table

NAMES = ("cash_flow", "funding_floor")
LABELS = ("crise é", "a;b", "a,b", 'say "x"', "=1+1", "007", "$_")


def numbers(table):
    return {
        name: [x if name == "case" or x is None else to_number(x) for x in column]
        for name, column in table.columns.items()
    }


def test_any_table_reads_back_however_it_is_saved(tmp_path):
    rng, path = random.Random(0), tmp_path / "cases.csv"
    for _ in range(300):
        labels = rng.sample(LABELS, rng.randrange(1, 6))
        columns = {"case": labels} | {
            name: [rng.choice([None, 0.5, 0.125, -2.0, 1e-7, 12.25]) for _ in labels]
            for name in NAMES
        }
        delimiter, text = rng.choice(",;\t"), io.StringIO()
        mark = rng.choice(".," if delimiter != "," else ".")
        writer = csv.writer(text, delimiter=delimiter, lineterminator=rng.choice(["\n", "\r\n"]))
        writer.writerows(rng.choice([[], [["Stress cases, 2025"], []], [["Title", "", ""]]]))
        styles = (str, str.upper, " {} ".format, lambda name: name.replace("_", " ").title())
        writer.writerow(rng.choice(styles)(name) for name in columns)
        for label, *cells in zip(*columns.values(), strict=True):
            writer.writerows(rng.choice([[], [[]], [["", "", ""]]]))
            writer.writerow(
                [label, *("" if x is None else str(x).replace(".", mark) for x in cells)]
            )
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        path.write_bytes(text.getvalue().encode(encoding))
        assert numbers(read_table(path, NAMES)) == columns, text.getvalue()


def test_remarks_are_passed_over_and_a_guessed_encoding_is_mentioned(tmp_path, caplog):
    (tmp_path / "cases.csv").write_bytes("cash_flow;Notes\n2;révisé\n".encode("cp1252"))
    assert numbers(read_table(tmp_path / "cases.csv", NAMES)) == {"cash_flow": [2]}
    assert "read as Windows-1252" in caplog.text


def workbook(path, *rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def test_excel(tmp_path):
    rows = (["My cases"], [], ["Case", "Cash flow "], ["é", 1.9], [], ["b", None], ["c", "2,5"])
    table = read_table(workbook(tmp_path / "cases.xlsx", *rows), NAMES)
    assert numbers(table) == {"case": ["é", "b", "c"], "cash_flow": [1.9, None, 2.5]}


def test_a_formula_without_a_value_is_not_taken_for_an_empty_cell(tmp_path):
    with pytest.raises(ConfigError, match="line 2: a formula has no stored value"):
        read_table(workbook(tmp_path / "cases.xlsx", ["case", "cash_flow"], ["a", "=1+1"]), NAMES)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'cash_flow,funding_floor\n"1,234",0.5\n', "line 2, cash_flow: '1,234' is ambiguous"),
        (b"cash_flow,funding_floor\n1,9,0,5\n", "line 2"),
        (b"cash_flow,Cash Flow\n1,2\n", "two columns are named"),
        (b"cash_flow\n", "has no cases"),
        (b"PK\x03\x04 broken", "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0", "old or encrypted Excel"),
    ],
)
def test_what_is_ambiguous_is_refused(tmp_path, content, message):
    (tmp_path / "cases.csv").write_bytes(content)
    with pytest.raises(ConfigError, match=message):
        read_table(tmp_path / "cases.csv", NAMES)
