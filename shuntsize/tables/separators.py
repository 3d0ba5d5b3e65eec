"""What separates the columns of a text."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from shuntsize.tables.numbers import GOOD, parse_number
from shuntsize.tables.stamps import is_value

Splitter = Callable[[str], list[str]]

NAMED = {"tab": "\t", "\\t": "\t", " ": "space"}
"""Other ways for a user to name a separator."""

_DELIMITERS = ("\t", ";", "|", ",")
_CELL = r'"[^"]*"|\S*[^\W\d]\S*(?:, [^\W\d]\S*| [(\[]\S+)|\S+(?: [AP]M\b)?'
_SPACED_CELLS = (
    re.compile(r"\S+(?: \S+)*"),
    re.compile(rf"\d+[-./]\d+[-./]\d+ +\d+:\S+(?: [AP]M\b)?|{_CELL}"),
    re.compile(_CELL),
)
"""Cells between wide spaces; between any spaces, with a date and its time as one; or as two."""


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
    if not is_sure and _rows_of_values(map(space_splitter(lines), lines)) > 2 * scores[best]:
        return "space"
    return best if marked else "none"


def inner_separator(cells: list[str]) -> str | None:
    """Return the separator inside cells that each hold a whole line, if they do."""
    mark = guess_separator(cells)
    is_inside = mark in _DELIMITERS and _rows_of_values(_split(cells, mark)) >= len(cells) / 2
    return mark if is_inside else None


def space_splitter(lines: list[str]) -> Splitter:
    """Return the way of splitting at spaces that gives the header as many cells as the values."""

    def splitter(pattern: re.Pattern[str]) -> Splitter:
        return lambda line: [cell.strip('"') for cell in pattern.findall(line.lstrip("# "))]

    def fit(split: Splitter) -> tuple[bool, int]:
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
