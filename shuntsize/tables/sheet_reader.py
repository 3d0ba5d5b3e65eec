"""The process that parses a workbook: bytes in, and a line of JSON out for each sheet.

It is run as a script, and imports nothing of the package, so that it starts at once.
"""

import datetime
import io
import json
import re
import sys
import zipfile
from contextlib import suppress
from functools import reduce
from xml.etree import ElementTree

Errors = dict[int, list[tuple[int, int, str]]]
"""The row, column and text of each error, by the number of its sheet; all count from 0."""

_XLSX_ERROR = re.compile(
    rb'<(?:\w+:)?c (?=[^>]*t="e")[^>]*r="([A-Z]+)(\d+)"[^>]*>'
    rb"(?:<(?:\w+:)?f[^>]*/>|<(?:\w+:)?f[^>]*>[^<]*</[^>]*>)?"
    rb"<(?:\w+:)?v>([^<]+)"
)
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(...\x00)..(.)\x01|\x06\x00..(...\x00)..\x02\x00(.)\x00\x00\x00\xff\xff",
    re.S,
)
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_ODS_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
"""How the parser gives an ods file's times of 24 hours or more."""


def main(max_columns: int, max_cells: int, max_memory_bytes: int) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # A lower limit is in force, or macOS has none.
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (max_memory_bytes, max_memory_bytes))
    data = sys.stdin.buffer.read()
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    errors = _xls_errors(data) if not data.startswith(b"PK") else _xlsx_errors(data)
    cells = 0
    for number, about in enumerate(workbook.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        if last_column >= max_columns or cells > max_cells:
            sys.exit("too large")
        rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
        for row, column, error in errors.get(number, []):
            if row < max_cells // max_columns + len(rows) and column < max_columns:
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = rows[row][column] or error
        visible = about.visible == SheetVisibleEnum.Visible
        print(json.dumps({"name": about.name, "visible": visible, "rows": rows}))


def _xlsx_errors(data: bytes) -> Errors:
    """Return the cells that hold an error such as #REF!, which the parser gives as blank."""
    book, errors = zipfile.ZipFile(io.BytesIO(data)), {}
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(book.namelist()):
        return {}
    links = ElementTree.fromstring(book.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): link.get("Target", "") for link in links}
    sheets = ElementTree.fromstring(book.read("xl/workbook.xml")).findall(".//{*}sheet")
    for number, sheet in enumerate(sheets):
        part = parts.get(next((v for k, v in sheet.items() if k.endswith("}id")), None), "")
        part = part[1:] if part.startswith("/") else f"xl/{part}"
        if part in book.namelist() and b't="e"' in (text := book.read(part)):
            errors[number] = [
                (int(row) - 1, reduce(lambda n, c: 26 * n + c - 64, letters, 0) - 1, error.decode())
                for letters, row, error in _XLSX_ERROR.findall(text)
            ]
    return errors


def _xls_errors(data: bytes) -> Errors:
    """Return the error cells of an xls file, from its BOOLERR and FORMULA records."""
    errors: Errors = {}
    for number, sheet in enumerate(re.split(rb"\x09\x08\x10\x00\x00\x06[\x10\x20]\x00", data)[1:]):
        errors[number] = [
            (int.from_bytes(place[:2], "little"), place[2], _XLS_ERRORS[code])
            for found in _XLS_ERROR.finditer(sheet)
            if (code := (found[2] or found[4])[0]) in _XLS_ERRORS
            and (place := found[1] or found[3])
        ]
    return errors


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # An exponent shows that the point is decimal, and says nothing of cells typed as text.
        return f"{text}e0" if "." in text and "e" not in text else text
    if isinstance(cell, datetime.date) and cell.year <= 1904:
        # A time of day that has run past midnight, in a sheet whose days start with 1900 or 1904.
        cell = cell - type(cell)(*((1904, 1, 1) if cell.year == 1904 else (1899, 12, 31)))
    if isinstance(cell, str) and (duration := _ODS_DURATION.fullmatch(cell)):
        return duration.expand(r"\1:\2:\3")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(cell)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
