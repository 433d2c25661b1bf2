"""Random tables in every form are read rightly or refused, and never misread."""

import csv
import io
import random
from decimal import Decimal

import openpyxl
import pytest

from creditsweep import ConfigError

DEFAULTS = {"capacity_shock": 0.05, "funding_cost_shock": 0.0, "recapitalisation": 0.0}
VALUES = ("0.02", "0.1", "0.125", "0.0075", "0.0000001", "0")
LABELS = ("crise é", "a;b", "a,b", 'say "x"', "007", "$_", "#1", "NA", "Total loss", "2026 Q1")
STYLES = (str, str.upper, " {} ".format, lambda name: name.replace("_", " ").title())
UNITS = {"": 0, "%": 2, "bp": 4}
TITLES = (["Stress cases, 2025"], ["Prepared by", "Risk"], ["# mass = 2"], ["Capacity shock 2026"])
FOOTNOTES = (["Source: staff estimates"], ["* provisional"], ["Note", "see the annex"])
TRAPS = (["mass", Decimal("0.3")], ["Mass = 2"], ["case", "mass"], ["preset", "mortgage_market"])


class Draft:
    """A table's cells, the cases that they stand for, and the words that the note must have."""

    def __init__(self, rng, excel):
        self.rng, self.excel, self.named, self.trapped = rng, excel, [], False
        labels = rng.sample(LABELS, rng.randint(1, 5))
        names = rng.sample(list(DEFAULTS), rng.randint(1, 3))
        values = [[rng.choice([None, *VALUES]) for _ in names] for _ in labels]
        values[-1][0] = "0.3"  # a last row with only a label may be a footnote
        self.cases = {"case": labels} | {
            name: [float(row[j] or DEFAULTS[name]) for row in values]
            for j, name in enumerate(names)
        }
        self.units = [rng.choice(list(UNITS)) if self.chance() else "" for _ in names]
        header = [rng.choice(["case", "Scenario", "Scenario name", "Label"])]
        for name, unit in zip(names, self.units, strict=True):
            form = rng.choice([" ({})", " [{}]", " in {}"]) if unit else ""
            header.append(rng.choice(STYLES)(name) + form.format(unit))
        body = [[label, *self.cells(row)] for label, row in zip(labels, values, strict=True)]
        self.add_rows_that_are_no_cases(body, values)
        table, self.turned = [header, *body], self.chance() and not self.named
        if self.turned:
            table = [list(column) for column in zip(*table, strict=True)]
            table[0][0] = rng.choice([None, "parameter", header[0]])
        elif self.chance():
            table = [[*row, rng.choice([None, "two\nlines", "x"])] for row in table]
            table[0][-1] = "Notes"
        self.rows = self.surrounded(table)

    def chance(self):
        return self.rng.random() < 0.3

    def cells(self, values):
        return [self.cell(value, unit) for value, unit in zip(values, self.units, strict=True)]

    def cell(self, value, unit):
        if value is None:
            return self.rng.choice([None, None, "NA", "."])
        own = self.rng.choice([unit] if unit else list(UNITS)) if self.chance() else ""
        number = Decimal(value).scaleb(UNITS[own or unit]).normalize()
        return (number, own) if own else number

    def add_rows_that_are_no_cases(self, body, values):
        if self.chance():
            sums = [sum(Decimal(x or 0) for x in column) for column in zip(*values, strict=True)]
            body.append(["Total", *self.cells(sums)])
            self.named.append("'Total, ")
        for label in ("#dropped", "withdrawn")[: 1 + self.excel]:
            if self.chance():
                row = [label, *self.cells(["0.07"] * len(self.units))]
                body.insert(self.rng.randint(0, len(body)), row)
                self.named.append(label)

    def surrounded(self, table):
        rng, above, below = self.rng, [], []
        if self.chance():
            above = [rng.choice(TITLES), *rng.choice([[], [[]]])]
        if self.chance():
            below = [[], rng.choice(FOOTNOTES)]
        self.named += [row[0] for row in above + below if row]
        # On its side, a table of one case would rightly take a setting for one of its rows.
        if rng.random() < 0.15 and not (self.turned and len(table[0]) == 2):
            self.trapped, trap = True, rng.choice(TRAPS)
            above, below = rng.choice([([trap, [], *above], below), (above, [*below, [], trap])])
        if self.chance() and not self.turned:
            table.insert(rng.randint(1, len(table) - 1), [])
        return [*above, *table, *below]


def as_text(draft, rng):
    delimiter, text = rng.choice(",;\t"), io.StringIO()
    mark = rng.choice(".," if delimiter != "," else ".")

    def shown(cell):
        number, unit = cell if isinstance(cell, tuple) else (cell, "")
        return f"{number:f}{unit}".replace(".", mark) if isinstance(number, Decimal) else cell

    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending, width = rng.choice(["\n", "\r\n"]), rng.choice([0, max(map(len, draft.rows))])
    writer = csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting)
    writer.writerows([*map(shown, row), *[None] * (width - len(row))] for row in draft.rows)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def as_workbook(draft, rng):
    book, file = openpyxl.Workbook(), io.BytesIO()
    sheet, top, left = book.active, rng.randint(1, 3), rng.randint(1, 3)
    for i, row in enumerate(draft.rows, top):
        sheet.row_dimensions[i].hidden = row[:1] == ["withdrawn"]
        for j, cell in enumerate(row, left):
            number, unit = cell if isinstance(cell, tuple) else (cell, "")
            code = f'0.0"{unit}"' if unit else "General"
            if unit == "%" and rng.random() < 0.5:
                number, code = number / 100, "0.0%"
            sheet.cell(i, j, float(number) if isinstance(number, Decimal) else number)
            sheet.cell(i, j).number_format = code
            above = draft.rows[i - top - 1][j - left : j - left + 1] if i > top else []
            if isinstance(cell, Decimal) and above == [cell] and sheet.cell(i - 1, j).value:
                sheet.merge_cells(None, i - 1, j, i, j)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(("save", "tries"), [(as_text, 500), (as_workbook, 60)])
def test_a_table_is_read_rightly_or_refused(reader, save, tries):
    rng = random.Random(0)
    for _ in range(tries):
        draft = Draft(rng, excel=save is as_workbook)
        name = reader.file(save(draft, rng))
        try:
            cases = reader.plan(cases=name).cases
        except ConfigError as error:
            # `0,125` is plain, but nothing may tell whether `1,250` is over a thousand.
            assert draft.trapped or "ambiguous" in str(error), (draft.rows, error)
            continue
        assert not draft.trapped, (draft.rows, cases)
        assert cases == draft.cases, draft.rows
        assert all(words in reader.told for words in draft.named), (draft.rows, reader.told)
