"""Open a file of any supported kind as tables."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from shuntsize.errors import InputError
from shuntsize.messages import message
from shuntsize.records import did_you_mean
from shuntsize.tables.archives import is_archive, unpacked
from shuntsize.tables.record_files import as_csv
from shuntsize.tables.separators import inner_separator
from shuntsize.tables.source import Source
from shuntsize.tables.table import Block, Table
from shuntsize.tables.text import text_table
from shuntsize.tables.workbook import SIGNATURES, sheet_tables

ALL_SHEETS = "all"


def open_tables(
    path: Path, encoding: str | None = None, separator: str | None = None, sheet: str | None = None
) -> list[Table]:
    """Return a file's tables that are not empty. Its content decides its kind, not its name."""
    with reading_errors(path):
        if path.is_dir():
            raise InputError(
                message("is_a_folder", "{file}: is a folder. Name the files in it.", file=path)
            )
        if path.exists() and not path.is_file():
            raise InputError(
                message(
                    "not_a_file",
                    "{file}: is not an ordinary file. Save the data to a file first.",
                    file=path,
                )
            )
        named = Source(path)
        sources = unpacked(named) if is_archive(named) else [named]
        tables = [t for source in sources for t in _tables(source, encoding, separator, sheet)]
        if not (tables := [table for table in tables if table.head]):
            raise InputError(
                message(
                    "empty_file", "{file}: the file is empty. Export the data again.", file=path
                )
            )
        return [_with_lines_split(table) for table in tables]


@contextmanager
def reading_errors(path: Path | Source) -> Iterator[None]:
    """Turn the system's refusal to read ``path`` into a message."""
    try:
        yield
    except (OSError, UnicodeError) as error:
        raise InputError(
            message(
                "unreadable_file",
                "{file}: cannot be read ({cause}). Check the path, and close the file if another "
                "program holds it.",
                file=path,
                cause=getattr(error, "strerror", None) or error,
            )
        ) from error


def _tables(
    source: Source, encoding: str | None, separator: str | None, sheet: str | None
) -> list[Table]:
    if source.start(4) in (b"Rar!", b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd") or (
        source.scratch and is_archive(source)
    ):
        raise InputError(
            message(
                "unsupported_archive",
                "{file}: is a RAR, 7z or zstd archive, or one archive within another. Unpack it "
                "yourself, and name the files.",
                file=source,
            )
        )
    if source.start(4) not in SIGNATURES:
        if records := as_csv(source):
            return [text_table(records, "utf-8", ",")]
        return [text_table(source, encoding, separator)]
    if sheet in (None, ALL_SHEETS):
        return sheet_tables(source, with_hidden=False)
    return [_named(sheet_tables(source, with_hidden=True), str(sheet), source)]


def _with_lines_split(table: Table) -> Table:
    """Return the real columns of a text that was pasted into the first column of a spreadsheet."""
    if any(any(row.cells[1:]) for row in table.head):
        return table
    if not (mark := inner_separator([row.cells[0] for row in table.head])):
        return table

    def blocks() -> Iterator[Block]:
        for numbers, rows in table.blocks():
            split = [
                [cell.strip('" ') for cell in row[0].split(mark)] if row else [] for row in rows
            ]
            yield Block(numbers, split)

    return replace(table, blocks=blocks, separator=mark, is_plain_text=False)


def _named(tables: list[Table], sheet: str, source: Source) -> Table:
    names = [str(table.sheet) for table in tables]
    for table, name in zip(tables, names, strict=True):
        if name.strip().casefold() == sheet.strip().casefold():
            return table
    if sheet.isdecimal() and 1 <= int(sheet) <= len(tables):
        return tables[int(sheet) - 1]
    raise InputError(
        message(
            "no_such_sheet",
            '{file}: has no sheet "{sheet}". {advice}',
            file=source,
            sheet=sheet,
            advice=did_you_mean(sheet, names),
        )
    )
