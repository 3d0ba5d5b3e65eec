"""Open a file of any supported kind as tables."""

import json
import subprocess
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from shuntsize.errors import refusal
from shuntsize.messages import message
from shuntsize.records import did_you_mean
from shuntsize.tables import sheet_reader
from shuntsize.tables.table import MAX_COLUMNS, Block, Cells, Source, Table
from shuntsize.tables.text import inner_separator, text_table
from shuntsize.tables.unpacking import ZIP_DAMAGE, as_csv, is_archive, unpacked

ALL_SHEETS = "all"

MAX_WORKBOOK_BYTES = 500 * 10**6
"""Both as it is on disk and unpacked."""
MAX_WORKBOOK_CELLS = 20_000_000
MAX_WORKBOOK_TIME_S = 300
_WORKBOOK_MEMORY_BYTES, _MEMORY_PER_BYTE = 400 * 10**6, 40
"""Parsing may take the first, and the second for each unpacked byte of the workbook."""

_UNSUPPORTED_MARKS = (b"Rar!", b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd")
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ROWS_OF_A_FULL_SHEET = (2**16, 2**20)
_BLOCK_ROWS = 4096


def open_tables(
    path: Path,
    encoding: str | None = None,
    separator: str | None = None,
    sheet: str | None = None,
    decode: Callable[[Source], Cells | None] = lambda _: None,
) -> list[Table]:
    """Return the tables of a file or an archive, refusing one that has none.

    ``decode`` gives the columns of a file in a format of the caller's own, and None for any other.
    """
    tables: list[Table] = []
    for source in sources_in(path):
        with reading_errors(source):
            if columns := decode(source):
                pyarrow.csv.write_csv(pa.table(columns), (copy := source.copy()).file)
                tables.append(replace(text_table(copy, "utf-8", ","), encoding=None))
            else:
                tables += _tables_of(source, encoding, separator, sheet)
            tables = [table for table in tables if table.head]
    if not tables:
        raise refusal("empty_file", "{file}: the file is empty. Export the data again.", file=path)
    return list(map(_with_lines_split, tables))


def sources_in(path: Path) -> list[Source]:
    """Return a file itself or, if it is packed, a plain copy of each file of data in it."""
    source = Source(path)
    with reading_errors(source):
        if path.is_dir():
            raise source.refusal("is_a_folder", "{file}: is a folder. Name the files in it.")
        if path.exists() and not path.is_file():
            raise source.refusal(
                "not_a_file", "{file}: is not an ordinary file. Save the data to a file first."
            )
        return unpacked(source) if is_archive(source) else [source]


@contextmanager
def reading_errors(path: Path | Source) -> Iterator[None]:
    """Turn the system's refusal to read ``path`` into a message."""
    try:
        yield
    except (OSError, UnicodeError) as error:
        raise refusal(
            "unreadable_file",
            "{file}: cannot be read ({cause}). Check the path, and close the file if another "
            "program holds it.",
            file=path,
            cause=getattr(error, "strerror", None) or error,
        ) from error


def _tables_of(
    source: Source, encoding: str | None, separator: str | None, sheet: str | None
) -> list[Table]:
    """Return a file's tables. Its content decides its kind, not its name."""
    if source.start(4) in _UNSUPPORTED_MARKS or (source.scratch and is_archive(source)):
        raise source.refusal(
            "unsupported_archive",
            "{file}: is a RAR, 7z or zstd archive, or one archive within another. Unpack it "
            "yourself, and name the files.",
        )
    if records := as_csv(source):
        return [text_table(records, "utf-8", ",")]
    if source.start(4) not in _WORKBOOK_MARKS:
        return [text_table(source, encoding, separator)]
    if sheet in (None, ALL_SHEETS):
        return _sheet_tables(source, with_hidden=False)
    return [_named(_sheet_tables(source, with_hidden=True), str(sheet), source)]


def _with_lines_split(table: Table) -> Table:
    """Return the real columns of a text that was pasted into the first column of a spreadsheet."""
    if any(any(row.cells[1:]) for row in table.head):
        return table
    if not (mark := inner_separator([row.cells[0] for row in table.head])):
        return table

    def blocks() -> Iterator[Block]:
        for block in table.blocks():
            split = [[cell.strip('" ') for cell in row[0].split(mark)] for row in block.rows]
            yield Block.of(block.numbers, split)

    return replace(table, blocks=blocks, separator=mark)


def _named(tables: list[Table], sheet: str, source: Source) -> Table:
    names = [str(table.sheet) for table in tables]
    for table, name in zip(tables, names, strict=True):
        if name.strip().casefold() == sheet.strip().casefold():
            return table
    if sheet.isdecimal() and 1 <= int(sheet) <= len(tables):
        return tables[int(sheet) - 1]
    raise source.refusal(
        "no_such_sheet",
        '{file}: has no sheet "{sheet}". {advice}',
        sheet=sheet,
        advice=did_you_mean(sheet, names),
    )


def _sheet_tables(source: Source, *, with_hidden: bool) -> list[Table]:
    """Return a table for each sheet.

    The parser is native code, which a damaged or vast sheet can make abort. It therefore runs in
    a process of its own, with limited memory and time.
    """
    memory_bytes = _WORKBOOK_MEMORY_BYTES + _MEMORY_PER_BYTE * _unpacked_bytes(source)
    sizes = (MAX_COLUMNS, MAX_WORKBOOK_CELLS, memory_bytes)
    try:
        with source.file.open("rb") as file:
            answer = subprocess.run(
                [sys.executable, "-P", sheet_reader.__file__, *map(str, sizes)],
                stdin=file,
                capture_output=True,
                check=True,
                timeout=MAX_WORKBOOK_TIME_S,
            )
    except subprocess.SubprocessError as error:
        raise source.refusal(
            "unreadable_workbook",
            "{file}: cannot be read as a workbook. It is damaged, has a password, or spans "
            "more than the limits of {columns:,} columns and {cells:,} cells. Save the sheet "
            "with the data as CSV.",
            columns=MAX_COLUMNS,
            cells=MAX_WORKBOOK_CELLS,
        ) from error
    return [
        Table(
            source,
            partial(_blocks, sheet["rows"]),
            sheet=sheet["name"],
            expected_rows=len(sheet["rows"]),
            warnings=tuple(_if_cut_short(source, sheet["name"], len(sheet["rows"]))),
        )
        for sheet in map(json.loads, answer.stdout.splitlines())
        if sheet["visible"] or with_hidden
    ]


def _if_cut_short(source: Source, sheet: str, rows: int) -> Iterator[str]:
    if rows in _ROWS_OF_A_FULL_SHEET:
        yield message(
            "sheet_is_full",
            '{file}: sheet "{sheet}" has {rows:,} rows, the most that a sheet holds, so the '
            "recording was probably cut short. Export it as CSV, or in shorter periods.",
            file=source.name,
            sheet=sheet,
            rows=rows,
        )


def _unpacked_bytes(source: Source) -> int:
    size = source.file.stat().st_size
    # The parser refuses a damaged workbook.
    with suppress(*ZIP_DAMAGE), zipfile.ZipFile(source.file) as archive:
        size = max(size, sum(member.file_size for member in archive.infolist()))
    source.check_size(size, MAX_WORKBOOK_BYTES)
    return size


def _blocks(rows: list[list[str]]) -> Iterator[Block]:
    for start in range(0, len(rows), _BLOCK_ROWS):
        some = rows[start : start + _BLOCK_ROWS]
        yield Block.of(start + 1 + np.arange(len(some)), some).without_empty_rows()
