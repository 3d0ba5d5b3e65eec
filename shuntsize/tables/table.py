"""A table of text cells, whatever file it came from."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from shuntsize.errors import InputError
from shuntsize.messages import joined, message
from shuntsize.tables.source import Source
from shuntsize.units import IntArray

BLOCK_ROWS = 4096
HEAD_ROWS = 300

_PADDING = " \t\r\n\0\x1a\xa0\u2007\u2009\u202f\u200b\u200e\u200f\ufeff"
_QUOTED_CHARACTERS = 60


class Block(NamedTuple):
    """Some rows, with their numbers as an editor or a spreadsheet shows them."""

    numbers: IntArray
    rows: list[list[str]]


class Row(NamedTuple):
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """A text file or one sheet. Its rows come in blocks, so that few are in memory at once."""

    source: Source
    blocks: Callable[[], Iterator[Block]]
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    expected_rows: int = 0
    """A guess, for making room and showing progress."""
    is_plain_text: bool = False
    """True if its rows are the file's lines, in an encoding that keeps ASCII as it is."""
    is_spread: bool = False
    """True if it had one value a row, and each signal has been given a column."""

    @property
    def name(self) -> str:
        """The table's name in a result, which holds no folders."""
        return self.source.name if self.sheet is None else f"{self.source.name} [{self.sheet}]"

    @property
    def place(self) -> str:
        if self.sheet is None:
            return str(self.source)
        return message(
            "sheet_of_file", '{file}, sheet "{sheet}"', file=self.source, sheet=self.sheet
        )

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, from which the layout is found."""
        return list(islice(self.rows(), HEAD_ROWS))

    @property
    def is_marked_synthetic(self) -> bool:
        """True if one of the first rows opens with ``# synthetic``, even below a title."""
        lines = ("".join(row.cells).lower().replace(" ", "") for row in self.head)
        return any(line.startswith("#synthetic") for line in lines)

    def rows(self) -> Iterator[Row]:
        """Yield the rows that are not blank, with their cells trimmed."""
        for block in self.blocks():
            for number, row in zip(block.numbers, block.rows, strict=True):
                if any(cells := [trimmed(cell) for cell in row]):
                    yield Row(int(number), cells)

    def error(self, problem: str, row: int | None = None) -> InputError:
        return InputError(
            joined([self.place if row is None else self.place_of(row), problem], ": ")
        )

    def place_of(self, row: int) -> str:
        return message("row_of_file", "{file}, row {row}", file=self.place, row=row)


def trimmed(cell: str) -> str:
    """Return a cell without padding, or the marks with which a spreadsheet keeps it as text."""
    cell = cell.strip(_PADDING)
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1].strip(_PADDING)
    if cell.startswith("'"):
        return cell[1:].removesuffix("'")
    return cell


def quoted(cell: str) -> str:
    """Return a user's cell for a message: short, on one line, and safe for a terminal."""
    text = "".join(c if c.isprintable() else "?" for c in " ".join(cell[:1000].split()))
    return f'"{text}"' if len(text) <= _QUOTED_CHARACTERS else f'"{text[:_QUOTED_CHARACTERS]}..."'


def in_a_list(names: Iterable[str]) -> str:
    """Return names as a sentence lists them: a, b and c."""
    *others, last = names
    return (
        message("two_places", "{one} and {other}", one=", ".join(others), other=last)
        if others
        else last
    )
