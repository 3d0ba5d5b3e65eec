"""Parse the rows below the header into columns."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from shuntsize import progress
from shuntsize.duty_cycles.reading.layout.column import Column, Layout
from shuntsize.duty_cycles.reading.layout.row_kinds import RowSorter, check_widths
from shuntsize.duty_cycles.reading.log import Log
from shuntsize.duty_cycles.reading.vocabulary import cell_words
from shuntsize.messages import message
from shuntsize.tables.numbers import (
    BLANK,
    GOOD,
    NUMBER,
    Cells,
    ColumnStore,
    Parsed,
    decimal_marks,
    is_blank,
    parse_numbers,
    parser_with_words,
    settled,
)
from shuntsize.tables.stamps import parse_stamps
from shuntsize.tables.table import Block, trimmed
from shuntsize.units import BoolArray, FloatArray, IntArray

_Rows = tuple[IntArray, list[Cells]]


@dataclass(frozen=True)
class Body:
    """The rows of a table that hold samples or shifts."""

    layout: Layout
    rows: IntArray
    parsed: dict[Column, Cells]
    marks: dict[Column, set[str]]
    """The decimal marks by which each column of numbers is read."""
    locomotives: list[str]
    """The names for which the numbers in the locomotive column stand."""

    def numbers(self, column: Column) -> FloatArray:
        """Return a column's values, with NaN where it has none. They may be the body's own."""
        return self.compact(column).astype(float, copy=False)

    def compact(self, column: Column) -> FloatArray:
        """Return `numbers` as they are stored: in single precision, if that holds them exactly."""
        return settled(self.parsed[column], self.rows, self.layout.table, self.marks[column])

    def taken(self, which: BoolArray | IntArray) -> "Body":
        parsed = {c: {k: v[which] for k, v in cells.items()} for c, cells in self.parsed.items()}
        return replace(self, rows=self.rows[which], parsed=parsed)

    def has_main(self) -> BoolArray:
        """Return the rows that hold a power, or a part of one."""
        has_value: BoolArray = np.any(
            [self.parsed[c]["state"] >= GOOD for c in self.layout.main], axis=0
        )
        return has_value

    def release(self, *columns: Column) -> None:
        """Free the memory of columns that have been read."""
        for column in columns:
            self.parsed.pop(column, None)

    def refuse(
        self, is_wrong: BoolArray, values: FloatArray, problem: Callable[[float], str]
    ) -> None:
        """Refuse the first wrong row, if any. ``problem`` words the fault from its value."""
        if is_wrong.any():
            at = int(is_wrong.argmax())
            raise self.layout.table.error(problem(float(values[at])), int(self.rows[at]))


def read_body(layout: Layout, decimal: str | None, log: Log) -> Body:
    """Return the table's samples or shifts, and note the rows that are neither."""
    return _BodyReader(layout).body(decimal, log)


class _BodyReader:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.sorter = layout, RowSorter(layout)
        self.locomotives: dict[str, int] = {}

    def body(self, decimal: str | None, log: Log) -> Body:
        layout, expected = self.layout, self.layout.table.expected_rows
        rows, stores = (
            ColumnStore(2 * expected),
            [ColumnStore(2 * expected) for _ in layout.columns],
        )
        doing = message("reading_file", "Reading {file}", file=layout.table.name)
        with progress.step(doing, expected) as advance:
            for numbers, columns in self._rows():
                rows.add({"number": numbers.astype(np.int32)})
                for store, cells in zip(stores, columns, strict=True):
                    store.add(cells)
                advance(numbers.size)
        if not rows.size:
            raise (
                self.sorter.footer[1]
                if self.sorter.footer
                else layout.table.error(
                    message(
                        "no_samples_below_header",
                        "has no samples below its header. Export the data again.",
                    )
                )
            )
        self.sorter.write(log)
        parsed = {c: store.whole() for c, store in zip(layout.columns, stores, strict=True)}
        own = {c: decimal_marks(cells) for c, cells in parsed.items() if "value" in cells}
        usual = set().union(*own.values())
        marks = {column: {decimal} if decimal else own[column] or usual for column in own}
        return Body(layout, rows.whole()["number"], parsed, marks, list(self.locomotives))

    def _rows(self) -> Iterator[_Rows]:
        for block in self.layout.table.blocks():
            start = int(np.searchsorted(block.numbers, self.layout.header.last_row, side="right"))
            if start < block.numbers.size:
                yield self._parsed(block.taken(slice(start, None)) if start else block)

    def _parsed(self, block: Block) -> _Rows:
        check_widths(block, self.layout)
        parsed = {c: block.parsed(c.index, partial(self._parse, c)) for c in self.layout.columns}
        is_kept = self.sorter.kept(block, parsed)
        kept = [values if is_kept.all() else values[is_kept] for values in parsed.values()]
        return block.numbers[is_kept], [
            {name: v[name] for name in v.dtype.names or ()} for v in kept
        ]

    def _parse(self, column: Column, cells: Sequence[str]) -> Parsed:
        if column.role == "shift":
            return np.array(
                [(trimmed(cell), GOOD) for cell in cells], [("text", "O"), ("state", "i1")]
            )
        if column.role == "locomotive":
            known = {cell: self._locomotive(trimmed(cell)) for cell in dict.fromkeys(cells)}
            return np.array([known[cell] for cell in cells], NUMBER)
        if column.holds_stamps:
            return parse_stamps(cells)
        if words := cell_words(column.role):
            return parser_with_words(words)(cells)
        return parse_numbers(cells)

    def _locomotive(self, name: str) -> tuple[float, int]:
        if is_blank(name):
            return np.nan, BLANK
        return self.locomotives.setdefault(name, len(self.locomotives)), GOOD
