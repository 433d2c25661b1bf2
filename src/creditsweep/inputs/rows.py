"""Which rows below a header are cases. Every other row is named in the account, or refused."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from creditsweep.base.errors import ConfigError, quoted
from creditsweep.inputs import outside
from creditsweep.inputs.headings import LABELS, Heading, Vocabulary, is_unit
from creditsweep.inputs.sheets import (
    Account,
    Row,
    Sheet,
    cell_at,
    filled,
    is_comment,
    is_value,
    rough_number,
)
from creditsweep.inputs.totals import named_totals, true_totals

_GROUPED = r"[1-9]\d{0,2}([.,]\d{3})+"
_PART = r"\W*(of which|o/w|thereof|davon)\b"


@dataclass
class Body:
    """The rows of a sheet that may still be cases. Each method takes some away."""

    sheet: Sheet
    headings: list[Heading]
    kept: list[int]
    vocabulary: Vocabulary
    account: Account

    @cached_property
    def values(self) -> list[int]:
        """The columns of parameters."""
        return [j for j, heading in enumerate(self.headings) if heading.role == "value"]

    def take_units(self) -> None:
        """Move a row of units into the headings, and leave out a column of remarks."""
        turned, taken = self.sheet.word == "column", []
        for i in self.kept if turned else self.kept[:1]:
            row = self.sheet.rows[i]
            cells = {j: cell for j in self.values if (cell := cell_at(row, j)) is not None}
            is_named = re.fullmatch(r"units?", str(row[0]).lower()) is not None
            if any(is_value(cell) and str(cell) != "1" for cell in cells.values()):
                continue
            # A merged heading reaches into the row of units.
            units = {j: cell for j, cell in cells.items() if not self._repeats(cell, j)}
            texts = set(map(str, units.values()))
            is_unlabelled = row[0] is None and 0 not in self.values and self.headings[0].name
            has_none = is_unlabelled and "-" in texts
            if (is_named and texts - {"1"}) or has_none or any(map(is_unit, texts)):
                for j, unit in units.items():
                    self.headings[j] = self._with_unit(i, self.headings[j], str(unit))
                taken.append(i)
            elif turned and self._role(row[0]) == "remark":
                self.leave("Left out", [i])
        self._drop(taken)

    def leave_out_totals(self) -> None:
        """Totals and averages, which may count hidden and commented rows."""
        rows = [self.sheet.rows[i] for i in self.kept]
        labels = [j for j, h in enumerate(self.headings) if h.role not in ("value", "remark")]
        if not (named := named_totals(rows, labels, self.vocabulary.kind)):
            return
        numbers = np.empty((len(rows), len(self.values)))
        thousands = np.ones_like(numbers)  # which `1,200` may be
        for k, j in enumerate(self.values):
            cells = [cell_at(row, j) for row in rows]
            numbers[:, k] = [rough_number(cell, self.headings[j].unit) for cell in cells]
            if self.vocabulary.is_amount(self.headings[j]):
                thousands[:, k] = [1000 if re.fullmatch(_GROUPED, str(x)) else 1 for x in cells]
        visible = np.array([*map(self._is_shown, self.kept)])
        readings = (numbers, numbers * thousands)
        totals = max(
            (true_totals(named, x, visible, self.vocabulary.kind) for x in readings), key=len
        )
        for k in sorted(named.keys() - totals):
            if visible[k]:
                self.account.add("Kept, as it is no sum of others", self.sheet.sketch(self.kept[k]))
        self.leave("Left out as a total", [self.kept[k] for k in totals])

    def leave_out_unseen(self) -> None:
        """Hidden and commented rows, and the header where it is repeated."""
        sheet, first = self.sheet, self.values[0] if self.values else 0
        self.leave("Left out as hidden", [i for i in self.kept if sheet.lines[i] in sheet.hidden])
        rows = sheet.rows
        marked = [i for i in self.kept if str(rows[i][0] or filled(rows[i])[0])[0] in "#/"]
        comments = {i for i in marked if not self._is_shown(i)}
        for j in (j for j, heading in enumerate(self.headings) if j and heading.role == "name"):
            comments.update(i for i in self.kept if is_comment([cell_at(rows[i], j), None]))
        self.leave("Left out as a comment", sorted(comments))
        worded = (i for i in self.kept if str(cell_at(sheet.rows[i], first) or 0)[0].isalpha())
        repeats, role = [], cache(self._role)
        for i in (i for i in worded if role(cell_at(sheet.rows[i], first)) == "value"):
            row = sheet.rows[i]
            if any(map(is_value, row)):
                raise outside.setting(sheet, i)
            width = max(len(self.headings), len(row))
            if not all(self._repeats(cell_at(row, j), j) for j in range(width)):
                raise outside.second_table(sheet, i)
            repeats.append(i)
        self.leave("Left out as a repeated header", repeats)
        sheet.banners |= {sheet.lines[i - 1]: first + 1 for i in repeats if self._is_title(i - 1)}
        for i in (i for i in self.kept if sheet.lines[i] in sheet.struck):
            self.account.add("Read although struck through", sheet.sketch(i))

    def leave_out_parts(self) -> None:
        """In a loan book, the rows that start with `of which` are counted in another row."""
        if self.vocabulary.kind == "borrower":
            rows = self.sheet.rows
            parts = [i for i in self.kept if re.match(_PART, str(filled(rows[i])[0]).lower())]
            self.leave("Left out as part of another row", parts)

    def take_banners(self) -> list[int]:
        """The lines of text that are merged across the values, or that head a further block."""
        banners, lines, first = self.sheet.banners, self.sheet.lines, min(self.values, default=0)
        taken = [i for i in self.kept if banners.get(lines[i], 0) > first] if banners else []
        self._drop(taken := [i for i in taken if self._is_text(self.sheet.rows[i])])
        return taken

    def leave_out_margin(self) -> None:
        """Remarks to the right of the table, under no heading."""
        sheet = self.sheet
        width = max((j + 1 for j, h in enumerate(self.headings) if h.role != "unnamed"), default=0)
        for i in (i for i in self.kept if len(sheet.rows[i]) > width):
            row = sheet.rows[i]
            margin = filled(row[width:])
            is_apart = margin and filled(row[:width]) and sheet.delimiter != " "
            if is_apart and all(outside.is_remark(cell, self.vocabulary) for cell in margin):
                self.account.add("Left out", f"{quoted(margin[0])} beside {sheet.position(i)}")
                row[width:] = [None] * (len(row) - width)

    def take_footnotes(self) -> list[int]:
        """The rows of text at the end that follow a blank row, or start as a source does."""
        sheet, start = self.sheet, len(self.kept)
        for k in range(len(self.kept) - 1, 0, -1):
            if not self._is_text(row := sheet.rows[self.kept[k]]):
                break
            is_line = bool(sheet.delimiter) and len(row) == 1 < len(self.headings)
            cells = filled([cell_at(row, j) for j in self.values])
            is_sentence = re.match(r"[*†‡]|.*: ", str(filled(row)[0])) is not None
            is_about = (is_line or cells or is_sentence) and outside.is_about(row)
            if (is_about and not any(map(outside.is_amount, cells))) or self._follows_blank(k):
                start = k
        self.kept, footnotes = self.kept[:start], self.kept[start:]
        return footnotes

    def refuse_settings(self) -> None:
        """A parameter's name and a value below the table would pass for a case of that name."""
        for k in range(len(self.kept) - 1, 0, -1):
            cells = filled(self.sheet.rows[i := self.kept[k]])
            if len(cells) != 2 or self._role(cells[0]) != "value":
                return
            if self._follows_blank(k):
                raise outside.setting(self.sheet, i)
            self.account.add("Read as a label, and not as a setting", self.sheet.sketch(i))

    def check_widths(self) -> None:
        """Refuse a row whose cells cannot be matched with the header."""
        sheet, width = self.sheet, len(self.headings)
        for i in (i for i in self.kept if len(sheet.rows[i]) != width):
            row = sheet.rows[i]
            for j in (j for j in range(width, len(row)) if row[j] is not None):
                raise no_header(sheet, i, j)
            if sheet.delimiter == " " or (sheet.delimiter and len(row) == 1):
                raise ConfigError(
                    f"{sheet.place(i)}: this row has {len(row)} of the header's {width} cells. "
                    "Separate its cells as in the header, or put # in front of a footnote."
                )

    def _is_text(self, row: Row) -> bool:
        cells = filled([cell_at(row, j) for j in self.values])
        if outside.is_about(row):  # `Source: staff, 2025` is text, and `Note,0.1` is a case
            is_numbered = str(filled(row)[0]).lower().startswith(("version", "page"))
            return is_numbered or not any(map(outside.is_amount, cells))
        return all(isinstance(x, str) and " " in x and x[0] not in "0123456789+-." for x in cells)

    def _is_title(self, i: int) -> bool:
        return (
            len(filled(self.sheet.rows[i])) == 1 and self.sheet.lines[i] in self.sheet.after_blank
        )

    def _is_shown(self, i: int) -> bool:
        row = self.sheet.rows[i]
        in_values = 0 in self.values and re.match(r"# ?\d", str(row[0]))
        return self.sheet.lines[i] not in self.sheet.hidden and not (is_comment(row) or in_values)

    def _follows_blank(self, k: int) -> bool:
        between = range(self.kept[k - 1] + 1, self.kept[k] + 1)
        return any(self.sheet.lines[i] in self.sheet.after_blank for i in between)

    def _role(self, cell: object) -> str:
        return self.vocabulary.heading(cell).role

    def _repeats(self, cell: object, j: int) -> bool:
        heading = self.vocabulary.heading(cell)
        own = self.headings[j] if j < len(self.headings) else Heading("unnamed", "")
        return heading == own or (heading.role in LABELS and heading.role == own.role)

    def _with_unit(self, i: int, heading: Heading, unit: str) -> Heading:
        unit = unit.lower().strip("()[]")
        if heading.unit not in ("", unit):
            problem = f"{quoted(unit)} is not the unit in the heading of {heading.name}. Keep one."
            raise ConfigError(f"{self.sheet.place(i)}: {problem}")
        return heading._replace(unit=unit)

    def leave(self, why: str, rows: Sequence[int]) -> None:
        """Take some rows away, and name them."""
        for i in rows:
            self.account.add(why, self.sheet.sketch(i))
        self._drop(rows)

    def _drop(self, rows: Sequence[int]) -> None:
        if dropped := set(rows):
            self.kept = [i for i in self.kept if i not in dropped]


def no_header(sheet: Sheet, i: int, j: int) -> ConfigError:
    """The refusal of a cell that is under no heading."""
    where = "a row without a name" if sheet.word == "column" else f"column {j + 1}, with no header"
    return ConfigError(
        f"{sheet.place(i)}: {quoted(str(sheet.rows[i][j]))} is in {where}. Name or remove that; "
        "with decimal commas, separate the columns with semicolons."
    )
