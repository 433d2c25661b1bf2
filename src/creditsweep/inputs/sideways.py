"""A table that lies on its side, with a row for each parameter and a column for each case."""

from creditsweep.base.errors import ConfigError, quoted
from creditsweep.inputs import outside
from creditsweep.inputs.headings import LABELS, Vocabulary, is_corner
from creditsweep.inputs.sheets import Account, Row, Sheet, cell_at, filled, is_comment


def upright(
    sheet: Sheet, first: int, column: int, vocabulary: Vocabulary, account: Account
) -> tuple[Sheet, list[int]]:
    """The table with its header first, and the rows that lie outside it.

    The parameters' names run down `column`, from the row `first`.
    """
    top = _first_labels(sheet, first, column, vocabulary)
    around, rows = list(range(top)), {}
    for i in range(top, len(sheet.rows)):
        row, name = sheet.rows[i], cell_at(sheet.rows[i], column)
        role, cells = vocabulary.heading(name).role, row[column + 1 :]
        is_text = not filled(cells) or (i > first and outside.is_about(row))
        if sheet.lines[i] in sheet.hidden or is_comment(row):
            account.add("Left out as hidden or commented", sheet.sketch(i))
        elif role != "value" and is_text:
            around.append(i)
        elif i > first and (role in LABELS or is_corner(name)):
            raise outside.second_table(sheet, i)
        elif not all(str(cell).isdigit() for cell in filled(row[:column])):  # as an index has
            raise ConfigError(
                f"{sheet.place(i)}: {quoted(filled(row)[0])} is left of the parameters' names. "
                f"Give each {vocabulary.kind} one row, or one column to their right."
            )
        elif i >= first or role in (*LABELS, "remark") or _is_misspelt(name, cells):
            rows[i] = [name, *cells]
        else:
            rows[i] = [vocabulary.kind, *cells]
    _refuse_settings(sheet, rows)
    hidden = {j + 1 for j in sheet.hidden_columns if j > column}
    turned = Sheet(sheet.source, hidden=hidden, delimiter=sheet.delimiter, word="column")
    blank = False
    for j in range(max(map(len, rows.values()), default=0)):
        if filled(cells := [cell_at(row, j) for row in rows.values()]):
            turned.add(column + j + 1, cells, blank)
        blank = not filled(cells)
    return turned, around


def _first_labels(sheet: Sheet, first: int, column: int, vocabulary: Vocabulary) -> int:
    """The top row of labels above the `first` parameter. Section headings may lie between."""
    top = first
    for i in reversed(range(first)):
        row = sheet.rows[i]
        is_label = vocabulary.heading(cell_at(row, column)).role in LABELS
        if top < first and not (is_label and sheet.lines[top] not in sheet.after_blank):
            break
        is_remark = is_comment(row) or (outside.is_about(row) and not is_label)
        if filled(row[column + 1 :]) and not is_remark:
            top = i
    return top


def _is_misspelt(name: object, cells: Row) -> bool:
    """Whether what stands in the place of the labels is a parameter. Years are labels."""
    return name is not None and not is_corner(name) and any(map(outside.is_amount, cells))


def _refuse_settings(sheet: Sheet, rows: dict[int, Row]) -> None:
    """One value that stands apart may be meant for every case, and not for the first."""
    wide = [i for i, row in rows.items() if filled(row[2:])]
    for i, row in rows.items():
        if wide and not wide[0] <= i <= wide[-1] and len(filled(row)) == 2:
            between = range(wide[-1] + 1, i + 1) if i > wide[-1] else range(i + 1, wide[0] + 1)
            if any(sheet.lines[k] in sheet.after_blank for k in between):
                raise outside.setting(sheet, i)
