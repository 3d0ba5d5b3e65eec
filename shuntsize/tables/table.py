"""A table of text cells, whatever file it came from."""

import os
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from shuntsize.errors import InputError, refusal
from shuntsize.files import printable
from shuntsize.messages import joined, message
from shuntsize.units import BoolArray, IntArray

HEAD_ROWS = 300
MAX_COLUMNS = 1_000

_PADDING = " \t\r\n\0\x1a\xa0\u2007\u2009\u202f\u200b\u200e\u200f\ufeff"
_QUOTED_CHARACTERS = 60
_PROBED_CELLS = 1000

Cells = dict[str, NDArray[Any]]
"""Arrays of one length, by name: the fields of a parsed column, or the columns of a table."""


class Scratch:
    """A temporary file, which is deleted when nothing refers to it any more."""

    def __init__(self) -> None:
        handle, name = tempfile.mkstemp(prefix="shuntsize-")
        os.close(handle)
        self.path = Path(name)
        weakref.finalize(self, self.path.unlink, missing_ok=True)


@dataclass(frozen=True)
class Source:
    """Where the bytes are, and what to call them in a message."""

    named: Path
    """The file that the user named."""
    member: str | None = None
    """Its name in an archive."""
    scratch: Scratch | None = None
    """An unpacked or converted copy."""

    @property
    def file(self) -> Path:
        return self.scratch.path if self.scratch else self.named

    @property
    def name(self) -> str:
        return printable(f"{self.named.name} [{self.member}]" if self.member else self.named.name)

    def __str__(self) -> str:
        return printable(f"{self.named} [{self.member}]" if self.member else str(self.named))

    def start(self, size: int) -> bytes:
        with self.file.open("rb") as file:
            return file.read(size)

    def refusal(self, code: str, template: str, /, **values: object) -> InputError:
        """Return the error of a `message` about this ``{file}``."""
        return refusal(code, template, file=self, **values)

    def check_size(self, size_bytes: int, limit_bytes: int) -> None:
        if size_bytes > limit_bytes:
            raise self.refusal(
                "file_too_large",
                "{file}: holds more than the limit of {limit:,.0f} MB for its kind of file. Export "
                "a shorter period, as CSV that is not packed.",
                limit=limit_bytes / 1e6,
            )

    def copy(self, member: str | None = None) -> "Source":
        """Return a source whose ``file`` is yet to be written."""
        return replace(self, member=member or self.member, scratch=Scratch())


@dataclass(frozen=True, eq=False)
class Block:
    """Some rows of any widths, whose cells may lie row by row or column by column."""

    cells: pa.StringArray
    numbers: IntArray
    """Of the rows, as an editor or a spreadsheet shows them."""
    widths: IntArray
    firsts: IntArray
    """Where each row's first cell lies."""
    strides: IntArray
    """How far apart its cells lie."""

    @classmethod
    def of(cls, numbers: IntArray, rows: list[list[str]]) -> "Block":
        cells = pa.array(list(chain.from_iterable(rows)), pa.string())
        widths = np.array(list(map(len, rows)), np.int64)
        return cls(cells, numbers, widths, np.cumsum(widths) - widths, np.ones_like(widths))

    @cached_property
    def rows(self) -> list[list[str]]:
        """Every cell as a string of its own. `parsed` is many times faster."""
        return list(self._by_row().to_pylist())

    def taken(self, which: BoolArray | IntArray | slice) -> "Block":
        of_rows = (self.numbers, self.widths, self.firsts, self.strides)
        return Block(self.cells, *(values[which] for values in of_rows))

    def column(self, index: int) -> pa.StringArray:
        """Return a cell of each row. A row too short for it gives ""."""
        places, is_short = self.firsts + index * self.strides, self.widths <= index
        if places.size and not is_short.any() and (np.diff(places) == 1).all():
            return self.cells.slice(places[0], places.size)
        return self.cells.take(pa.array(places, mask=is_short)).fill_null("")

    def parsed(self, index: int, parse: Callable[[pa.StringArray], Cells]) -> Cells:
        """Return a column, with cells that repeat parsed once."""
        cells = self.column(index)
        if len(cells[:_PROBED_CELLS].unique()) == _PROBED_CELLS:  # As times are.
            return parse(cells)
        distinct = cells.dictionary_encode()
        codes = distinct.indices.to_numpy().astype(np.intp)
        return {name: values[codes] for name, values in parse(distinct.dictionary).items()}

    def count(self, text: str) -> IntArray:
        """Return how often each row holds a text."""
        if text.encode() not in self.cells.buffers()[2].to_pybytes():
            return np.zeros_like(self.widths)
        return np.array(pc.count_substring(pc.binary_join(self._by_row(), ""), text), np.int64)

    def without_empty_rows(self) -> "Block":
        is_empty = np.asarray(pc.binary_length(self.column(0))) == 0
        is_empty[is_empty] = pc.equal(pc.binary_join(self.taken(is_empty)._by_row(), ""), "")
        return self.taken(~is_empty)

    def _by_row(self) -> pa.ListArray:
        offsets = np.append(0, np.cumsum(self.widths))
        row = np.repeat(np.arange(self.widths.size), self.widths)
        places = self.firsts[row] + (np.arange(row.size) - offsets[row]) * self.strides[row]
        return pa.ListArray.from_arrays(offsets, self.cells.take(places))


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
    warnings: tuple[str, ...] = ()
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
        """Return the error of a row or of the whole table, which a wrong encoding may explain."""
        text = joined([self.place if row is None else self.place_of(row), problem], ": ")
        is_unicode = (self.encoding or "utf").startswith("utf")
        has_broken = any("\ufffd" in cell for one in self.head for cell in one.cells)
        if "\ufffd" in problem or (row is None and (has_broken or not is_unicode)):
            advice = message(
                "encoding_may_be_wrong",
                "If the file's letters look wrong, it is not in {encoding}: give --encoding.",
                encoding=self.encoding,
            )
            text = joined([text, advice])
        return InputError(text)

    def refusal(
        self, code: str, template: str, /, row: int | None = None, **values: object
    ) -> InputError:
        """Return the `error` of a `message`."""
        return self.error(message(code, template, **values), row)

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
