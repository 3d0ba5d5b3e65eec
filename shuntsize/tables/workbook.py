"""Read workbooks (xlsx, xls, ods) as tables."""

import json
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from functools import partial

import numpy as np

from shuntsize.errors import InputError
from shuntsize.messages import message
from shuntsize.tables import limits, sheet_reader
from shuntsize.tables.source import Source
from shuntsize.tables.table import BLOCK_ROWS, Block, Table

ZIP_SIGNATURE = b"PK\x03\x04"
SIGNATURES = (ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0")


def sheet_tables(source: Source, *, with_hidden: bool) -> list[Table]:
    """Return a table for each sheet.

    The parser is native code, which a damaged or vast sheet can make abort. It therefore runs in
    a process of its own, with limited memory and time.
    """
    memory_bytes = limits.WORKBOOK_MEMORY_BYTES + limits.MEMORY_PER_BYTE * _unpacked_bytes(source)
    sizes = (limits.MAX_COLUMNS, limits.MAX_WORKBOOK_CELLS, memory_bytes)
    try:
        with source.file.open("rb") as file:
            answer = subprocess.run(
                [sys.executable, "-P", sheet_reader.__file__, *map(str, sizes)],
                stdin=file,
                capture_output=True,
                check=True,
                timeout=limits.MAX_WORKBOOK_TIME_S,
            )
    except subprocess.SubprocessError as error:
        raise InputError(
            message(
                "unreadable_workbook",
                "{file}: cannot be read as a workbook. It is damaged, has a password, or spans "
                "more than the limits of {columns:,} columns and {cells:,} cells. Save the sheet "
                "with the data as CSV.",
                file=source,
                columns=limits.MAX_COLUMNS,
                cells=limits.MAX_WORKBOOK_CELLS,
            )
        ) from error
    return [
        Table(
            source,
            partial(_blocks, sheet["rows"]),
            sheet=sheet["name"],
            expected_rows=len(sheet["rows"]),
        )
        for sheet in map(json.loads, answer.stdout.splitlines())
        if sheet["visible"] or with_hidden
    ]


def _unpacked_bytes(source: Source) -> int:
    size = source.file.stat().st_size
    if size <= limits.MAX_WORKBOOK_BYTES and zipfile.is_zipfile(source.file):
        try:
            with zipfile.ZipFile(source.file) as archive:
                members = {member.filename: member.file_size for member in archive.infolist()}
        except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
            raise InputError(
                message(
                    "damaged_workbook",
                    "{file}: is a damaged workbook. Save or copy it again.",
                    file=source,
                )
            ) from error
        size = sum(members.values())
    if size > limits.MAX_WORKBOOK_BYTES:
        raise InputError(
            message(
                "workbook_too_large",
                "{file}: unpacks to more than the limit of {limit:g} MB for a workbook. Save the "
                "sheet with the data as CSV.",
                file=source,
                limit=limits.MAX_WORKBOOK_BYTES / 1e6,
            )
        )
    return size


def _blocks(rows: list[list[str]]) -> Iterator[Block]:
    for start in range(0, len(rows), BLOCK_ROWS):
        some = rows[start : start + BLOCK_ROWS]
        yield Block(start + 1 + np.arange(len(some)), some)
