"""A workbook of plain tables: real numbers, units in the headers, and text that stays text."""

import io
import re
import zipfile
import zlib
from collections.abc import Mapping
from functools import cache
from itertools import zip_longest
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from shuntsize.reports.summary.figures import Grid, Shown
from shuntsize.reports.translation.translator import UNKNOWN

AUTHOR = "shuntsize"
_PROPERTIES_BYTES = 4096
_NARROWEST, _WIDEST = 11, 64
"""Column widths, in characters."""
_LINE_POINTS = 15
_HEADER_LOOK = {"bold": True, "text_wrap": True, "bottom": 1, "bg_color": "#EEF1F4"}


def grids_workbook(sheets: Mapping[str, Grid]) -> bytes:
    """Return the content of an ``.xlsx`` file, with a sheet for each grid that has rows."""
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"author": AUTHOR})
        for name, grid in sheets.items():
            if grid.rows:
                _add_grid(book, name, grid)
    return content.getvalue()


def _add_grid(book: Any, name: str, grid: Grid) -> None:
    page = book.add_worksheet(name)
    style = cache(lambda **look: book.add_format({"valign": "top", **look}))
    header_lines = 1
    for x, (header, *cells) in enumerate(zip_longest(grid.headers, *grid.rows, fillvalue="")):
        for y, cell in enumerate(cells, start=1):
            if isinstance(cell, Shown) and cell.value is not None:
                page.write_number(y, x, cell.value, style(num_format=_pattern(cell)))
            elif cell not in ("", UNKNOWN):  # Never as a formula or a link.
                page.write_string(y, x, cell, style(text_wrap=True))
        lengths = map(len, (*header.split(), *"\n".join(cells).splitlines()))
        width = min(max(_NARROWEST, len(header) // 2 + 3, *lengths), _WIDEST)
        page.set_column(x, x, width + 2)
        page.write_string(0, x, header, style(**_HEADER_LOOK))
        header_lines = max(header_lines, len(header) // width + 1)
    page.set_row(0, _LINE_POINTS * (header_lines + 1))
    page.freeze_panes(1, 1)
    page.repeat_rows(0)
    page.set_landscape()
    page.fit_to_pages(1, 0)


def _pattern(cell: Shown) -> str:
    """Return how a spreadsheet shows a number. The cell keeps all its digits."""
    rounding = cell.figure.rounding
    if rounding == "chance":
        return '[>0.99]">99%";[<0.01]"<1%";0%'
    if rounding == "exact":
        return "General"
    if rounding == "rough":
        return "#,##0" if abs(cell.value or 0) >= 100 or not cell.value else "0.00"
    return f"#,##0.{'0' * rounding}".rstrip(".")


def author_of(path: Path) -> str | None:
    """Return a workbook's author, as XlsxWriter stores it; None for any other file."""
    try:
        with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as properties:
            text = properties.read(_PROPERTIES_BYTES).decode(errors="replace")
    except (zipfile.BadZipFile, zlib.error, KeyError, RuntimeError, EOFError):
        return None
    found = re.search(r"<dc:creator>([^<]*)</dc:creator><cp:lastModifiedBy>\1<", text)
    return found[1] if found else None
