"""Read delimited text as a table: its encoding, its separator, and its rows."""

import csv
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.csv

from shuntsize.files import encoding_of
from shuntsize.tables.numbers import GOOD, parse_number
from shuntsize.tables.stamps import is_value
from shuntsize.tables.table import HEAD_ROWS, MAX_COLUMNS, Block, Source, Table
from shuntsize.units import IntArray

# A year at 1 Hz is 31.5 million rows, and about 1 GB.
MAX_TEXT_BYTES = 8 * 10**9
MAX_ROWS = 100_000_000
MAX_LINE_CHARACTERS = 100_000

_SAMPLE_BYTES, _ENCODING_SAMPLE_BYTES = 2**16, 2**12
_NUL_RUN = bytes(4)
_FIRST_PIECE_CHARACTERS, _PIECE_CHARACTERS = 2**14, 2**21
_MOST_LINES_IN_A_CELL = 50
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_UNIT_SEPARATOR = "\x1f"

_Splitter = Callable[[str], list[str]]
_NAMED_SEPARATORS = {"tab": "\t", "\\t": "\t", " ": "space"}
_DELIMITERS = ("\t", ";", "|", ",")
_CELL = r'"[^"]*"|\S*[^\W\d]\S*(?:, [^\W\d]\S*| [(\[]\S+)|\S+(?: [AP]M\b)?'
_SPACED_CELLS = (
    re.compile(r"\S+(?: \S+)*"),
    re.compile(rf"\d+[-./]\d+[-./]\d+ +\d+:\S+(?: [AP]M\b)?|{_CELL}"),
    re.compile(_CELL),
)
"""Cells between wide spaces; between any spaces, with a date and its time as one; or as two."""


def text_table(source: Source, encoding: str | None, separator: str | None) -> Table:
    """Return the table of a text file, guessing its encoding and separator unless given."""
    size, sample = source.file.stat().st_size, source.start(_SAMPLE_BYTES)
    expected_rows = size * sample.count(b"\n") // max(len(sample), 1)
    source.check_size(size, MAX_TEXT_BYTES)
    _check_length(source, expected_rows)
    encoding = encoding or encoding_of(sample.replace(_NUL_RUN, b"")[:_ENCODING_SAMPLE_BYTES])
    lines = _first_lines(source, encoding)
    separator = _NAMED_SEPARATORS.get(separator, separator) if separator else guess_separator(lines)
    if separator == "space":
        blocks = partial(_spaced_blocks, source, encoding, _space_splitter(lines))
    elif separator == "none" or (len(separator) == 1 and separator not in '"\r\n\0'):
        blocks = partial(_delimited_blocks, source, encoding, separator)
    else:
        raise source.refusal(
            "bad_separator", '{file}: give --separator one character, "tab", "space" or "none".'
        )
    return Table(source, blocks, encoding, separator, expected_rows=expected_rows)


def _check_length(source: Source, rows: int) -> None:
    if rows > MAX_ROWS:
        raise source.refusal(
            "too_many_rows",
            "{file}: has more than the limit of {limit:,} rows. Export a shorter period.",
            limit=MAX_ROWS,
        )


def _first_lines(source: Source, encoding: str) -> list[str]:
    try:
        written = (line for _, text in _pieces(source, encoding) for line in text.split("\n"))
        lines = [line[:2000] for line in islice(filter(str.strip, written), HEAD_ROWS)]
    except (LookupError, UnicodeError) as error:
        raise source.refusal(
            "bad_encoding",
            '{file}: cannot be read as "{encoding}". Give --encoding a name such as utf-8, '
            "utf-16-le, cp1251 or cp866.",
            encoding=encoding,
        ) from error
    text = "\n".join(lines).rstrip("\0")
    if len(_CONTROL.findall(text)) > len(text) / 50 or text.startswith("%PDF"):
        raise source.refusal(
            "not_a_table",
            "{file}: is neither text nor a workbook. Export the data as CSV or xlsx; if it is "
            "text, name its encoding with --encoding.",
        )
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta)", text, re.IGNORECASE):
        raise source.refusal(
            "web_page",
            "{file}: is a web page or XML, not a table. Open it in a spreadsheet, and save it "
            "as xlsx or CSV.",
        )
    return lines


def _pieces(source: Source, encoding: str) -> Iterator[tuple[int, str]]:
    """Yield runs of whole lines, each with the number of its first.

    A broken byte becomes a character that no number holds, and a run of NULs becomes one NUL.
    """
    first_row, size = 1, _FIRST_PIECE_CHARACTERS
    with source.file.open(encoding=encoding, errors="replace") as file:
        while text := file.read(size):
            is_in_quotes, end = '"' in text and text.count('"') % 2, ""
            while more := file.readline(MAX_LINE_CHARACTERS + 1):
                end = re.sub("\0+", "\0", end + more)
                if len(end) > MAX_LINE_CHARACTERS and not more.endswith("\n"):
                    raise source.refusal(
                        "line_too_long",
                        "{file}: has a line longer than the limit of {limit:,} characters. "
                        "Export a table with one sample on each line.",
                        limit=MAX_LINE_CHARACTERS,
                    )
                is_closed = end.count('"') % 2 == is_in_quotes
                if end.endswith("\n") and (is_closed or end.count("\n") > _MOST_LINES_IN_A_CELL):
                    break
            text = (text + end).removesuffix("\n") + "\n"
            yield first_row, re.sub("\0+", "\0", text) if "\0" in text else text
            first_row, size = first_row + text.count("\n"), min(4 * size, _PIECE_CHARACTERS)
            _check_length(source, first_row - 1)


def _spaced_blocks(source: Source, encoding: str, split: _Splitter) -> Iterator[Block]:
    for first_row, text in _pieces(source, encoding):
        rows = list(map(split, text.split("\n")))
        _check_width(source, max(map(len, rows)))
        yield Block.of(first_row + np.arange(len(rows)), rows).without_empty_rows()


def _delimited_blocks(source: Source, encoding: str, separator: str) -> Iterator[Block]:
    mark = separator if len(separator.encode()) == 1 else _UNIT_SEPARATOR  # Arrow takes one byte.
    width = 1
    for first_row, text in _pieces(source, encoding):
        text = text.replace('"', "") if separator == "none" else text.replace(separator, mark)
        if '"' in text and ' "' in text:
            text = re.sub(rf'(?m)(^|{re.escape(mark)}) +"', r'\1"', text)
        block = _block(first_row, list(_by_width(source, text, mark, width)))
        width = int(np.bincount(block.widths).argmax())
        if '"' in text and (breaks := block.count("\n")).any():
            block = replace(block, numbers=block.numbers + breaks.cumsum() - breaks)
            _check_quotes(source, block.taken(breaks > 0), mark)
        yield block.without_empty_rows()


def _block(first_row: int, parts: list[tuple[IntArray, pa.Table]]) -> Block:
    """Return the rows of all widths in their order, with the cells left column by column."""
    places, tables = zip(*parts, strict=True)
    cells = pa.concat_arrays([chunk for t in tables for c in t.columns for chunk in c.chunks])
    counts, widths = np.array([table.shape for table in tables]).T
    sizes = counts * widths
    firsts = [start + np.arange(n) for start, n in zip(sizes.cumsum() - sizes, counts, strict=True)]
    numbers = first_row + np.concatenate(places)
    block = Block(cells, numbers, widths.repeat(counts), np.hstack(firsts), counts.repeat(counts))
    return block.taken(numbers.argsort(kind="stable"))


def _by_width(
    source: Source, text: str, mark: str, width: int
) -> Iterator[tuple[IntArray, pa.Table]]:
    """Yield the places and cells of the rows of each width. Each takes a pass of its own."""
    names, data = list(map(str, range(width))), text.encode(errors="replace")
    others: dict[int, dict[int, str]] = defaultdict(dict)

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        # A spreadsheet may pad each row with thousands of empty cells.
        line = row.text.removesuffix(mark * (row.actual_columns - MAX_COLUMNS))
        others[row.actual_columns - (len(row.text) - len(line))][row.number - 1] = line
        return "skip"

    table = pyarrow.csv.read_csv(
        pa.BufferReader(data),
        pyarrow.csv.ReadOptions(use_threads=False, block_size=len(data), column_names=names),
        pyarrow.csv.ParseOptions(
            delimiter=mark,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
    _check_width(source, max(others, default=0))
    odd = [place for lines in others.values() for place in lines]
    yield np.delete(np.arange(len(table) + len(odd)), odd), table
    for own_width, lines in others.items():
        for at, own in _by_width(source, "\n".join(lines.values()) + "\n", mark, own_width):
            yield np.array(list(lines))[at], own


def _check_quotes(source: Source, broken: Block, mark: str) -> None:
    """Refuse a cell of several lines, if those lines are rows of the table."""
    for number, row in zip(broken.numbers, broken.rows, strict=True):
        inner = (line for cell in row for line in cell.split("\n")[1:])
        if any(sum(map(is_value, line.split(mark))) >= 2 for line in inner):
            raise source.refusal(
                "quote_hides_rows",
                "{file}, row {row}: a quotation mark is not closed, and hides the rows below. "
                "Remove it.",
                row=number,
            )


def _check_width(source: Source, width: int) -> None:
    if width > MAX_COLUMNS:
        raise source.refusal(
            "too_many_columns",
            "{file}: has more than the limit of {limit:,} columns. Export only the "
            "columns that are needed.",
            limit=MAX_COLUMNS,
        )


def guess_separator(lines: list[str]) -> str:
    """Return the character that splits most lines into values, or else "space" or "none"."""
    if lines and (stated := re.match(r'"?sep=(.)', lines[0], re.IGNORECASE)):
        return stated[1]
    if _is_one_column(lines):
        return "none"
    scores = {mark: _rows_of_values(_split(lines, mark)) for mark in _DELIMITERS}
    best = max(scores, key=lambda mark: scores[mark])
    if not scores[best]:
        best = max(_DELIMITERS, key=lambda mark: sum(mark in line for line in lines))
    # A comma may be a decimal one, or stand before a unit; any other mark on most lines separates.
    marked = [line for line in lines if best in line]
    is_sure = len(marked) > len(lines) / 2 and (best != "," or re.search(r",[^\W\d]", marked[0]))
    if not is_sure and _rows_of_values(map(_space_splitter(lines), lines)) > 2 * scores[best]:
        return "space"
    return best if marked else "none"


def inner_separator(cells: list[str]) -> str | None:
    """Return the separator inside cells that each hold a whole line, if they do."""
    mark = guess_separator(cells)
    is_inside = mark in _DELIMITERS and _rows_of_values(_split(cells, mark)) >= len(cells) / 2
    return mark if is_inside else None


def _space_splitter(lines: list[str]) -> _Splitter:
    """Return the way of splitting at spaces that gives the header as many cells as the values."""

    def splitter(pattern: re.Pattern[str]) -> _Splitter:
        return lambda line: [cell.strip('"') for cell in pattern.findall(line.lstrip("# "))]

    def fit(split: _Splitter) -> tuple[bool, int]:
        rows = list(map(split, lines))
        widths = [len(row) for row in rows if sum(map(is_value, row)) >= 2]
        usual = max(widths, key=widths.count, default=0)
        has_header = any(len(row) == usual and not any(map(is_value, row)) for row in rows)
        return has_header, widths.count(usual)

    return max(map(splitter, _SPACED_CELLS), key=fit)


def _split(lines: list[str], delimiter: str) -> Iterator[list[str]]:
    for line in lines:
        yield from csv.reader(
            [" ".join(line[:2000].splitlines())], delimiter=delimiter, skipinitialspace=True
        )


def _rows_of_values(rows: Iterable[list[str]]) -> int:
    return sum(sum(map(is_value, row)) >= 2 for row in rows)


def _is_one_column(lines: list[str]) -> bool:
    """Tell a column of numbers such as 26,5 from two columns of whole numbers."""
    is_number = [parse_number(line.strip('" '))[1] >= GOOD and "\t" not in line for line in lines]
    if not any(is_number):
        return False
    first = is_number.index(True)
    with_digits = [
        n for n, line in zip(is_number, lines, strict=True) if line.strip()[:1].isdigit()
    ]
    if sum(with_digits) < 0.9 * len(with_digits):
        return False
    header = lines[first - 1] if first else ""
    before_unit = re.sub(r", \S{1,4}$", "", header.strip())
    if len(next(_split([before_unit], ","), [])) > 1 and "," in lines[first]:
        return False
    starts = [re.match(r"\s*(\d{1,15})[, ]", line) for line in lines[first:]]
    counts = [int(start[1]) for start in starts if start]
    return not (len(counts) == len(starts) > 4 and all(a < b for a, b in pairwise(counts)))
