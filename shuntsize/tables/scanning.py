"""Parse chosen columns of a large delimited text, many times faster than row by row.

The general parsers stay the judges of what a cell means. They are shown one cell of each new
pattern, such as a form of date or the word "off", and the compiled loop repeats their answer.
"""

import csv
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, cycle
from typing import BinaryIO, NamedTuple

import numpy as np

from shuntsize.tables import limits
from shuntsize.tables import scan_kernel as kernel
from shuntsize.tables.numbers import BAD, BLANK, GOOD, Cells, Parsed
from shuntsize.tables.stamps import digit_fields
from shuntsize.tables.table import Block, Table
from shuntsize.units import IntArray

PIECE_BYTES = 2**20
_MOST_PATTERNS, _LONGEST_PATTERN = 120, 100
_ODD_LINES_STUDIED = 40
_WEIGHTS = {"date": kernel.DATE, "h": kernel.HOUR, "min": kernel.MINUTE, "s": kernel.SECOND}


class NotPlainError(Exception):
    """The text's rows are not its lines, so only the general reader can number them."""


class Wanted(NamedTuple):
    """A column to parse."""

    position: int
    parse: Callable[[Sequence[str]], Parsed]
    is_numeric: bool
    holds_stamps: bool
    is_time: bool
    """True if a line without a whole time here is odd."""

    @property
    def least_state(self) -> int:
        return (GOOD if self.is_time else BLANK) if self.is_numeric else kernel.NO_NUMBERS


class Piece(NamedTuple):
    """Some lines: the plain ones parsed, and the others as a block. The next piece reuses it."""

    numbers: IntArray
    columns: list[Cells]
    odd: Block


def scan(table: Table, wanted: list[Wanted], width: int, last_header_row: int) -> Iterator[Piece]:
    """Yield the lines below the header, of a table that ``is_plain_text``."""
    scanner = _Scanner(table, wanted, width)
    with table.source.file.open("rb") as file:
        for _ in range(last_header_row):
            if b"\r" in (line := file.readline(PIECE_BYTES))[:-2] or not line.endswith(b"\n"):
                raise NotPlainError
        if file.tell() == 0 and file.read(3) != b"\xef\xbb\xbf":
            file.seek(0)
        done, waiting = last_header_row, None
        # One piece is scanned on another core while the one before it is stored.
        with ThreadPoolExecutor(1) as worker:
            for text, out in zip(chain(_texts(file), [b""]), cycle(scanner.buffers)):
                scanning, waiting = waiting, (text, out, worker.submit(scanner.scan, text, out))
                if scanning:
                    piece, count = scanner.piece(*scanning[:2], scanning[2].result(), done + 1)
                    done += count
                    yield piece


def _texts(file: BinaryIO) -> Iterator[bytes]:
    """Yield runs of whole lines."""
    while text := file.read(PIECE_BYTES):
        rest = file.readline(limits.MAX_LINE_CHARACTERS)
        if len(rest) == limits.MAX_LINE_CHARACTERS:
            raise NotPlainError
        yield text + (rest if (rest or text).endswith(b"\n") else rest + b"\n")


class _Scanner:
    """Holds the patterns that have been learned, and the buffers that the kernel fills."""

    def __init__(self, table: Table, wanted: list[Wanted], width: int) -> None:
        self.encoding, self.separator = (
            str(table.encoding),
            str(table.separator),
        )
        self.encoding = self.encoding.removesuffix("-sig")
        positions = [column.position for column in wanted]
        if len(set(positions)) < len(positions):
            raise NotPlainError
        self.order = np.argsort(np.argsort(positions)).tolist()
        self.wanted = wanted = sorted(wanted, key=lambda column: column.position)
        needed = 1 + max(positions)
        slots = np.full(max(width, needed), -1)
        slots[sorted(positions)] = np.arange(len(wanted))
        self.form = kernel.Format(
            ord(self.separator),
            needed,
            tail=1 + max(c.position for c in wanted if c.is_time or c.holds_stamps),
            slots=slots,
            least_states=np.array([c.least_state for c in wanted]),
            counts=np.zeros(len(wanted), np.int64),
            patterns=np.zeros((len(wanted), _MOST_PATTERNS, 4, _LONGEST_PATTERN), np.int64),
            figures=np.zeros((len(wanted), _MOST_PATTERNS, 5), np.int64),
        )
        self.shapes: list[set[object]] = [set() for _ in wanted]
        self.known = [column.parse([""])[:0] for column in wanted]
        most = PIECE_BYTES + limits.MAX_LINE_CHARACTERS + 1
        shape = (len(wanted), most // needed + 1)
        self.buffers = [
            kernel.Outputs(
                np.empty(shape),
                np.empty(shape, np.int32),
                np.empty(shape, np.int8),
                np.empty(shape[1], np.int32),
                np.empty((most, 3), np.int64),
                np.zeros((len(wanted), 4), np.int64),
            )
            for _ in range(2)
        ]

    def scan(self, text: bytes, out: kernel.Outputs) -> tuple[int, int]:
        words = np.ndarray(max(len(text) - 7, 0), np.uint64, text.ljust(8), strides=(1,))
        return kernel.scan_lines(np.frombuffer(text, np.uint8), words, self.form, out)

    def piece(
        self, text: bytes, out: kernel.Outputs, counts: tuple[int, int], first_row: int
    ) -> tuple[Piece, int]:
        """Return scanned lines, and how many they were. Many odd ones are learned from first."""
        (plain, others), is_fresh = counts, False
        while others > _ODD_LINES_STUDIED:
            studied = self._rows(text, out.odd[: others : 1 + others // _ODD_LINES_STUDIED])
            if not sum(map(self._learn, studied)) and is_fresh:
                break
            (plain, others), is_fresh = self.scan(text, out), True
        odd = out.odd[:others]
        rows = self._rows(text, odd)
        written = [at for at, row in enumerate(rows) if any(row)]
        block = Block(first_row + odd[written, 0], [rows[at] for at in written])
        columns = [self._cells(out, slot, plain) for slot in self.order]
        numbers = np.add(out.lines[:plain], first_row, dtype=np.int64)
        return Piece(numbers, columns, block), plain + others

    def _rows(self, text: bytes, odd: IntArray) -> list[list[str]]:
        lines = [text[start:end].decode(self.encoding, "replace") for _, start, end in odd.tolist()]
        try:
            rows = list(csv.reader(lines, delimiter=self.separator, skipinitialspace=True))
        except csv.Error as error:
            raise NotPlainError from error
        if any(len(row) > limits.MAX_COLUMNS or "\n" in "".join(row) for row in rows):
            raise NotPlainError
        return rows

    def _learn(self, row: list[str]) -> int:
        """Take the patterns of a row's cells that are new, and return how many there were."""
        known = self.form.counts.sum()
        for slot, column in enumerate(self.wanted if len(row) >= self.form.needed else []):
            cell = row[column.position]
            example, written = column.parse([cell]), cell.encode(self.encoding, "replace")
            is_stamp = column.holds_stamps
            is_number = column.is_numeric and any(map(str.isdigit, cell))
            is_usable = example["state"][0] != BAD and len(written) <= _LONGEST_PATTERN
            if column.is_time:
                is_usable &= np.isfinite(example["clock_s" if is_stamp else "value"][0])
            if is_usable and not is_number and '"' not in cell and self.separator not in cell:
                self._add(slot, cell, example, digit_fields(cell) if is_stamp else {})
        return int(self.form.counts.sum() - known)

    def _add(
        self, slot: int, cell: str, example: Parsed, fields: dict[int, tuple[str, int]]
    ) -> None:
        places: list[tuple[int, int, int, int]] = []
        date = int(example["date"][0]) if fields else 0
        for at, letter in enumerate(cell):
            if at in fields:
                name, weight = fields[at]
                places.append(
                    (ord("0"), 9, weight * _WEIGHTS.get(name, 0), weight * (name == "fraction"))
                )
                date -= int(letter) * weight * (name == "date")
            else:
                places += [(byte, 0, 0, 0) for byte in letter.encode(self.encoding, "replace")]
        index, shape = len(self.shapes[slot]), tuple(places)
        if shape in self.shapes[slot] or index == _MOST_PATTERNS:
            return
        self.shapes[slot].add(shape)
        self.known[slot] = np.concatenate([self.known[slot], example])
        self.form.patterns[slot, index, :, : len(places)] = np.reshape(places, (-1, 4)).T
        self.form.figures[slot, index] = (
            len(places),
            date,
            fields.get(-1, ("", -1))[1],
            10 ** sum(name == "fraction" for name, _ in fields.values()),
            86_400 if fields and example["date"][0] else 2**62,
        )
        self.form.counts[slot] += 1  # Last, since the other core may be reading the patterns.

    def _cells(self, out: kernel.Outputs, slot: int, count: int) -> Cells:
        values, kinds = out.values[slot, :count], out.kinds[slot, :count]
        examples = self.known[slot]
        if "value" in (examples.dtype.names or ()):
            if examples.size and (fits := np.flatnonzero(kinds < 0)).size:
                known = examples[-1 - kinds[fits]]
                values[fits], kinds[fits] = known["value"], known["state"]
            return {"value": values, "state": kinds}
        index = (-1 - kinds).astype(np.intp)
        cells = {
            name: examples[name].take(index) for name in ("has_seconds", "offset_min", "state")
        }
        if (is_bare := np.isnan(examples["clock_s"])).any():
            values[is_bare.take(index)] = np.nan
        return {"date": out.dates[slot, :count], "clock_s": values, **cells}
