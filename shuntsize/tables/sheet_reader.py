"""The process that parses a workbook: bytes in, and a line of JSON out for each sheet.

It is run as a script, and imports nothing of the package, so that it starts at once.
"""

import datetime
import io
import json
import sys
from contextlib import suppress


def main(max_columns: int, max_cells: int, max_memory_bytes: int) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # A lower limit is in force, or macOS has none.
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (max_memory_bytes, max_memory_bytes))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    cells = 0
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        if last_column >= max_columns or cells > max_cells:
            sys.exit("too large")
        rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
        visible = about.visible == SheetVisibleEnum.Visible
        print(json.dumps({"name": about.name, "visible": visible, "rows": rows}))


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # An exponent shows that the point is decimal, and says nothing of cells typed as text.
        return f"{text}e0" if "." in text and "e" not in text else text
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:
        # A time of day that has run past midnight, in a sheet whose days start with 1900.
        cell = cell - datetime.datetime(1899, 12, 31)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if type(cell) is datetime.date and cell.year <= 1900:
        return _text(datetime.datetime.combine(cell, datetime.time()))
    return str(cell)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
