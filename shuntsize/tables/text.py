"""Read delimited text as a table."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, compress, islice

import numpy as np

from shuntsize.errors import InputError
from shuntsize.messages import message
from shuntsize.tables import limits
from shuntsize.tables.encodings import guess_encoding
from shuntsize.tables.separators import NAMED, Splitter, guess_separator, space_splitter
from shuntsize.tables.source import Source
from shuntsize.tables.stamps import is_value
from shuntsize.tables.table import BLOCK_ROWS, HEAD_ROWS, Block, Table
from shuntsize.units import IntArray

_SAMPLE_BYTES = 2**16
_KEEPS_ASCII = re.compile(r"utf-8|ascii|cp125|cp866|cp1125|koi8|iso8859")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def text_table(source: Source, encoding: str | None, separator: str | None) -> Table:
    """Return the table of a text file, guessing its encoding and separator unless given."""
    _check_size(source)
    encoding = encoding or guess_encoding(_both_ends(source))
    lines = _first_lines(source, encoding)
    separator = NAMED.get(separator, separator) if separator else guess_separator(lines)
    if separator == "space":
        blocks = partial(_split_blocks, source, encoding, space_splitter(lines))
    elif separator == "none":
        blocks = partial(_split_blocks, source, encoding, lambda line: [line.strip('"\n')])
    elif len(separator) == 1 and separator not in '"\r\n':
        blocks = partial(_delimited_blocks, source, encoding, separator)
    else:
        raise InputError(
            message(
                "bad_separator",
                '{file}: give --separator one character, "tab", "space" or "none".',
                file=source,
            )
        )
    is_plain = len(separator) == 1 and separator.isascii() and separator not in "-.0123456789"
    return Table(
        source,
        blocks,
        encoding,
        separator,
        expected_rows=_expected_rows(source),
        is_plain_text=is_plain and bool(_KEEPS_ASCII.match(codecs.lookup(encoding).name)),
    )


def _expected_rows(source: Source) -> int:
    sample = _both_ends(source)
    return source.file.stat().st_size * sample.count(b"\n") // max(len(sample), 1)


def _check_size(source: Source) -> None:
    size = source.file.stat().st_size
    if size > limits.MAX_TEXT_BYTES:
        raise InputError(
            message(
                "text_too_large",
                "{file}: is larger than the limit of {limit:g} GB. Export a shorter period.",
                file=source,
                limit=limits.MAX_TEXT_BYTES / 1e9,
            )
        )
    if _expected_rows(source) <= limits.MAX_ROWS / 2:
        return
    rows = 0
    with source.file.open("rb") as file:
        while rows <= limits.MAX_ROWS and (piece := file.read(2**20)):
            if not (line_ends := piece.count(b"\n") or piece.count(b"\r")):
                return  # Reading will refuse so long a line.
            rows += line_ends
    check_rows(source, rows)


def check_rows(source: Source, rows: int) -> None:
    if rows > limits.MAX_ROWS:
        raise InputError(
            message(
                "too_many_rows",
                "{file}: has more than the limit of {limit:,} rows. Export a shorter period.",
                file=source,
                limit=limits.MAX_ROWS,
            )
        )


def _both_ends(source: Source) -> bytes:
    """Return the start and the end, where the words of a header and of totals are."""
    with source.file.open("rb") as file:
        start = file.read(_SAMPLE_BYTES)
        file.seek(max(len(start), source.file.stat().st_size // 4 * 4 - _SAMPLE_BYTES))
        return start + file.read()


def _first_lines(source: Source, encoding: str) -> list[str]:
    try:
        written = (line for line in _lines(source, encoding) if line.strip())
        lines = [line[:2000].rstrip("\n") for line in islice(written, HEAD_ROWS)]
    except (LookupError, UnicodeError) as error:
        raise InputError(
            message(
                "bad_encoding",
                '{file}: cannot be read as "{encoding}". Give --encoding a name such as utf-8, '
                "utf-16-le, cp1251 or cp866.",
                file=source,
                encoding=encoding,
            )
        ) from error
    text = "\n".join(lines).rstrip("\0")
    if len(_CONTROL.findall(text)) > len(text) / 50 or text.startswith("%PDF"):
        raise InputError(
            message(
                "not_a_table",
                "{file}: is neither text nor a workbook. Export the data as CSV or xlsx; if it is "
                "text, name its encoding with --encoding.",
                file=source,
            )
        )
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta)", text, re.IGNORECASE):
        raise InputError(
            message(
                "web_page",
                "{file}: is a web page or XML, not a table. Open it in a spreadsheet, and save it "
                "as xlsx or CSV.",
                file=source,
            )
        )
    return lines


def _lines(source: Source, encoding: str) -> Iterator[str]:
    return chain.from_iterable(_pieces(source, encoding))


def _pieces(source: Source, encoding: str) -> Iterator[io.StringIO]:
    """Yield runs of whole lines. A broken byte becomes a character that no number holds."""
    longest = limits.MAX_LINE_CHARACTERS
    with source.file.open(encoding=encoding, errors="replace") as file:
        while piece := file.read(longest // 4):
            rest = file.readline(longest)
            if len(rest) + len(piece) - piece.rfind("\n") > longest:
                raise InputError(
                    message(
                        "line_too_long",
                        "{file}: has a line longer than the limit of {limit:,} characters. Export "
                        "a table with one sample on each line.",
                        file=source,
                        limit=longest,
                    )
                )
            yield io.StringIO(piece + rest)


def _split_blocks(source: Source, encoding: str, split: Splitter) -> Iterator[Block]:
    lines, done = _lines(source, encoding), 0
    while rows := list(map(split, islice(lines, BLOCK_ROWS))):
        yield _block(source, done + 1 + np.arange(len(rows)), rows)
        done += len(rows)


def _delimited_blocks(source: Source, encoding: str, separator: str) -> Iterator[Block]:
    reader = csv.reader(_lines(source, encoding), delimiter=separator, skipinitialspace=True)
    done, size = 0, 16  # A small first block finds an overwide table before it fills the memory.
    try:
        while rows := list(islice(reader, size)):
            numbers = done + 1 + np.arange(len(rows))
            if reader.line_num - done > len(rows):
                numbers = _numbers_with_line_breaks(source, rows, done + 1, separator)
            yield _block(source, numbers, rows)
            done, size = reader.line_num, BLOCK_ROWS
    except csv.Error as error:
        raise InputError(
            message(
                "unclosed_quote",
                "{file}: a quotation mark between rows {first} and {last} is never closed. Remove "
                "it.",
                file=source,
                first=done + 1,
                last=reader.line_num,
            )
        ) from error


def _numbers_with_line_breaks(
    source: Source, rows: list[list[str]], first: int, mark: str
) -> IntArray:
    """Return the line on which each row starts, refusing a quotation that swallows other rows."""
    numbers = []
    for row in rows:
        numbers.append(first)
        inner = [line for cell in row for line in cell.split("\n")[1:]]
        if any(sum(map(is_value, line.split(mark))) >= 2 for line in inner):
            raise InputError(
                message(
                    "quote_hides_rows",
                    "{file}, row {row}: a quotation mark is not closed, and hides the rows below. "
                    "Remove it.",
                    file=source,
                    row=first,
                )
            )
        first += 1 + len(inner)
    return np.array(numbers)


def _block(source: Source, numbers: IntArray, rows: list[list[str]]) -> Block:
    if max(map(len, rows)) > limits.MAX_COLUMNS:
        # A spreadsheet may pad each row with thousands of empty cells.
        if any(any(row[limits.MAX_COLUMNS :]) for row in rows):
            raise InputError(
                message(
                    "too_many_columns",
                    "{file}: has more than the limit of {limit:,} columns. Export only the "
                    "columns that are needed.",
                    file=source,
                    limit=limits.MAX_COLUMNS,
                )
            )
        rows = [row[: limits.MAX_COLUMNS] for row in rows]
    is_written = list(map(any, rows))
    if all(is_written):
        return Block(numbers, rows)
    return Block(numbers[np.array(is_written)], list(compress(rows, is_written)))
