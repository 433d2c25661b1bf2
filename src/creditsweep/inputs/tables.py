"""A table of cases or borrowers, from a file or from memory.

Every filled cell is used, named in one note, or refused. A value is what the sheet shows.
"""

import re
from collections.abc import Callable
from pathlib import Path

from creditsweep.base import limits
from creditsweep.base.errors import ConfigError
from creditsweep.inputs import finding, frames, outside
from creditsweep.inputs.columns import Table, table_of
from creditsweep.inputs.delimited import read_delimited
from creditsweep.inputs.headings import Vocabulary
from creditsweep.inputs.rows import Body
from creditsweep.inputs.scalars import has_unit
from creditsweep.inputs.sheets import Account, Sheet, is_comment
from creditsweep.inputs.sideways import upright
from creditsweep.inputs.text import decode, read_bytes


def read_table(source: object, vocabulary: Vocabulary, note: Callable[[str], object]) -> Table:
    """Read a file's path, a DataFrame or the like, or a list of rows."""
    account, name = Account(), ""
    if isinstance(source, Path):
        table, name = _from_file(source, vocabulary, account), f"'{source}': "
    elif frames.is_frame(source):
        table = _from_frame(source, "", vocabulary, account)
    else:
        sheet, headings = frames.read_rows(source, vocabulary)
        body = Body(sheet, headings, list(range(len(sheet.rows))), vocabulary, account)
        table = table_of(body, typed=True)
    if not table.size:
        raise ConfigError(
            f"{name[:-2] or 'the table'} has no {vocabulary.kind}s. "
            f"Give a header of parameter names, then rows. {account}".strip()
        )
    if told := str(account):
        note(name + told)
    return table


def _from_file(path: Path, vocabulary: Vocabulary, account: Account) -> Table:
    content, source = read_bytes(path, limits.TABLE_BYTES), f"'{path}'"
    is_web_page = path.suffix.lower() == ".xls" and b"<" in content[:4]  # as some systems export
    if content.startswith(b"\xd0\xcf\x11\xe0") or is_web_page:
        raise ConfigError(f"{source} is an old or encrypted Excel file. Save it as .xlsx or CSV.")
    if content.startswith(b"<stata_dta>") or path.suffix.lower() == ".dta":
        return _from_frame(frames.read_stata(content, source), source, vocabulary, account)
    if content.startswith(b"PK\x03\x04"):
        from creditsweep.inputs.workbooks import read_workbook

        sheet = finding.choose_sheet(read_workbook(content, source, account), vocabulary, account)
    else:
        text = decode(content, path)
        del content
        sheet = read_delimited(
            text, source, lambda head: finding.find_start(head, vocabulary).score
        )
        del text
    return _from_sheet(sheet, vocabulary, account) if sheet.rows else Table({}, None, 0, str)


def _from_frame(frame: object, source: str, vocabulary: Vocabulary, account: Account) -> Table:
    sheet, headings = frames.read_frame(frame, vocabulary, source)
    body = Body(sheet, headings, list(range(len(sheet.rows))), vocabulary, account)
    if not finding.is_export(headings):
        body.leave_out_totals()
    return table_of(body, typed=True)


def _from_sheet(sheet: Sheet, vocabulary: Vocabulary, account: Account) -> Table:
    start = finding.find_start(sheet, vocabulary)
    inner, top, around = sheet, start.row, list(range(start.row))
    if start.column is not None:
        (inner, around), top = upright(sheet, top, start.column, vocabulary, account), 0
    if not inner.rows:
        return Table({}, None, 0, str)
    if inner is sheet and top:
        finding.unmerge_header(sheet, top)
    headings = [vocabulary.heading(cell) for cell in finding.header_cells(inner.rows[top])]
    body = Body(inner, headings, list(range(top + 1, len(inner.rows))), vocabulary, account)
    remarks = _leave_out(sheet, around, body)
    if not finding.is_export(headings):
        body.take_units()
        body.leave_out_parts()
        body.leave_out_totals()
    body.leave_out_unseen()
    remarks += _leave_out(inner, body.take_footnotes() + body.take_banners(), body)
    body.refuse_settings()
    body.leave_out_margin()
    body.check_widths()
    table = table_of(body, typed=False)
    for remark in remarks[:10]:
        _check_units(table, remark)
    return table


def _check_units(table: Table, remark: str) -> None:
    """Refuse a title or a footnote that gives a unit which the columns lack."""
    bare = [name for name, column in table.columns.items() if not any(map(has_unit, column))]
    is_for_all = re.search(r"\ball\b", remark.lower()) is not None
    if bare and (is_for_all or len(bare) == len(table.columns)):
        raise ConfigError(
            f"{table.source}, {remark}: this speaks of a unit, but {bare[0]} has none. Put it "
            "in the headings, as in 'risk_weight (%)', or put # in front of this line."
        )


def _leave_out(sheet: Sheet, rows: list[int], body: Body) -> list[str]:
    """Account for rows outside the table, and return those that speak of units."""
    remarks, columns = [], [heading.name for heading in body.headings]
    for i in rows:
        if not (is_comment(sheet.rows[i]) or sheet.lines[i] in sheet.hidden):
            outside.check_outside(sheet, i, body.vocabulary, columns)
            remarks += [sheet.sketch(i)] if outside.speaks_of_units(sheet.rows[i]) else []
        body.account.add("Left out", sheet.sketch(i))
    return remarks
