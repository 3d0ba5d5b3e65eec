"""Workbooks (xlsx, xls, ods) to tables."""

import json
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from shuntsize.errors import InputError
from shuntsize.tables import limits, sheet_reader
from shuntsize.tables.table import BLOCK_ROWS, Block, Table

ZIP_SIGNATURE = b"PK\x03\x04"
SIGNATURES = (ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0")

_SAVE_AS_TEXT = "Save the sheet with the data as CSV."


def sheet_tables(path: Path, *, with_hidden: bool) -> list[Table]:
    """Return a table for each sheet.

    The parser is native code, which a damaged or vast sheet can make abort. It therefore runs in
    a process of its own, with limited memory and time.
    """
    memory_bytes = limits.WORKBOOK_MEMORY_BYTES + limits.MEMORY_PER_BYTE * _unpacked_bytes(path)
    sizes = (limits.MAX_COLUMNS, limits.MAX_WORKBOOK_CELLS, memory_bytes)
    try:
        with path.open("rb") as file:
            answer = subprocess.run(
                [sys.executable, "-P", sheet_reader.__file__, *map(str, sizes)],
                stdin=file,
                capture_output=True,
                check=True,
                timeout=limits.MAX_WORKBOOK_TIME_S,
            )
    except subprocess.SubprocessError as error:
        raise InputError(
            f"{path}: cannot be read as a workbook. It is damaged, has a password, or spans more "
            f"than the limits of {limits.MAX_COLUMNS:,} columns and "
            f"{limits.MAX_WORKBOOK_CELLS:,} cells. {_SAVE_AS_TEXT}"
        ) from error
    return [
        Table(path, partial(_blocks, sheet["rows"]), sheet=sheet["name"])
        for sheet in map(json.loads, answer.stdout.splitlines())
        if sheet["visible"] or with_hidden
    ]


def _unpacked_bytes(path: Path) -> int:
    size = path.stat().st_size
    if size <= limits.MAX_WORKBOOK_BYTES and zipfile.is_zipfile(path):
        try:
            with zipfile.ZipFile(path) as archive:
                members = {member.filename: member.file_size for member in archive.infolist()}
        except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
            raise InputError(f"{path}: is a damaged workbook. Save or copy it again.") from error
        size = sum(members.values())
        if not any(name.lower().startswith(("xl/", "xl\\", "content.xml")) for name in members):
            raise InputError(f"{path}: is an archive, not a workbook. Unpack it first.")
    if size > limits.MAX_WORKBOOK_BYTES:
        raise InputError(
            f"{path}: unpacks to more than the limit of {limits.MAX_WORKBOOK_BYTES / 1e6:g} MB "
            f"for a workbook. {_SAVE_AS_TEXT}"
        )
    return size


def _blocks(rows: list[list[str]]) -> Iterator[Block]:
    for start in range(0, len(rows), BLOCK_ROWS):
        some = rows[start : start + BLOCK_ROWS]
        yield Block(start + 1 + np.arange(len(some)), some)
