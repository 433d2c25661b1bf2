"""Tables to `\\input` in a note: one for each group of outputs, rounded and headed in words."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from creditsweep.presentation.tidy import Selection, Table, refuse_above

_ROWS_ON_A_PAGE = 40
_MOST_ROWS = 20_000
_DIGITS = 4
_HEADER_WIDTH = 14
_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*`"},  # `\\` would read these as options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def write_latex(path: Path, chosen: Selection) -> None:
    """Write the tables. One that is longer than a page is a `longtable`."""
    tables = chosen.groups()
    longest = max(map(len, tables))
    refuse_above(_MOST_ROWS, longest, "rows, and the most for a LaTeX table is")
    packages = "booktabs,longtable" if longest > _ROWS_ON_A_PAGE else "booktabs"
    body = "\n\n\\bigskip\n\n".join(_tabular(chosen, table) for table in tables)
    path.write_text(f"% Needs \\usepackage{{{packages}}}\n{body}\n", encoding="utf-8")


def _tabular(chosen: Selection, table: Table) -> str:
    rows, checks = list(table.rows(table.columns)), chosen.checks(chosen.outputs)
    headers, columns, alignment = [], [], ""
    for j, name in enumerate(table.columns):
        values = [row[j] for row in rows]
        is_text = any(isinstance(value, str) for value in values)
        if name in checks and name not in chosen.named and (not is_text or set(values) == {"ok"}):
            continue  # a note has no use for residuals, or for statuses that are all ok
        if is_text:
            columns.append([_escaped(str(value)) if value == value else "" for value in values])
        else:
            scale = 100 if chosen.is_percent(name) else 1
            columns.append(_numbers([x * scale for x in values], exact=name in table.dims))
        alignment += "l" if is_text else "r"
        headers.append(_header(chosen, name, alignment[-1]))
    long = len(rows) > _ROWS_ON_A_PAGE
    environment = "longtable" if long else "tabular"
    lines = [
        f"\\begin{{{environment}}}{{{alignment}}}",
        r"\toprule",
        " & ".join(headers) + r" \\",
        r"\midrule\endhead" if long else r"\midrule",
        *(" & ".join(cells) + r" \\" for cells in zip(*columns, strict=True)),
        r"\bottomrule",
        f"\\end{{{environment}}}",
    ]
    return "\n".join(lines)


def _header(chosen: Selection, name: str, alignment: str) -> str:
    words, units = chosen.meaning(name), "%" if chosen.is_percent(name) else chosen.units(name)
    text = words[:1].upper() + words[1:] + (f" ({units})" if units else "")
    lines = textwrap.wrap(text, _HEADER_WIDTH, break_long_words=False)
    stacked = r"\\".join(rf"\strut {_escaped(line)}" for line in lines)
    return rf"\shortstack[{alignment}]{{{stacked}}}" if len(lines) > 1 else _escaped(text)


def _numbers(values: Sequence[Any], exact: bool) -> list[str]:
    """The same decimals down a column, but never fewer than two digits of a small number."""
    largest = max((abs(x) for x in values if x and math.isfinite(x)), default=1)
    decimals = max(_DIGITS - 1 - math.floor(math.log10(largest)), 0)
    if all(float(x).is_integer() for x in values if math.isfinite(x)):
        decimals = 0

    def number(x: float) -> str:
        if not math.isfinite(x):
            return "" if x != x else r"$\infty$" if x > 0 else r"$-\infty$"
        if exact:
            text = f"{x + 0:.12g}"
        elif decimals > 8 or largest >= 1e12:
            text = f"{x + 0:.{_DIGITS}g}"
        elif x % 1 and abs(x) < 10.0 ** (1 - decimals):
            text = f"{x:#.2g}"
        else:
            text = f"{x + 0:.{decimals}f}"
        text = re.sub(r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", text)
        return f"${text}$" if re.search(r"[-^]", text) else text

    return [number(x) for x in values]


def _escaped(text: str) -> str:
    printable = " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split())
    escaped = "".join(_ESCAPES.get(character, character) for character in printable)
    return re.sub(r"-(?=-)", "-{}", escaped)
