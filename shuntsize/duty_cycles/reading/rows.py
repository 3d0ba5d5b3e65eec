"""Parse the rows below a header: tell samples from other rows, and keep one locomotive's."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pyarrow as pa

from shuntsize import progress
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading.columns import OPTIONAL_ROLES, Layout, layout_from
from shuntsize.duty_cycles.reading.header import Column, is_column_numbering, roles_in
from shuntsize.duty_cycles.reading.samples import (
    Finding,
    Log,
    Samples,
    Which,
    filled_down,
    listed,
)
from shuntsize.duty_cycles.reading.vocabulary import (
    cell_words,
    has_word,
    is_unit,
    normal,
    opens_with,
)
from shuntsize.errors import InputError, refusal
from shuntsize.messages import message
from shuntsize.tables.numbers import (
    BAD,
    BLANK,
    GOOD,
    ColumnStore,
    decimal_marks,
    is_blank,
    parse_numbers,
    settled,
)
from shuntsize.tables.stamps import is_value, parse_stamps
from shuntsize.tables.table import Block, Cells, in_a_list, quoted, trimmed
from shuntsize.units import BoolArray, FloatArray, IntArray

_BLANK, _HEADING, _TOTALS = "skipped: blank", "skipped: a heading", "skipped: totals"
_TEXT, _NO_TIME, _DAMAGED = "skipped: text", "dropped: no time", "dropped: NUL bytes"
_SHEET_ERROR = re.compile(r"#[^\W\d][\w/]*[!?]|Err:\d+")
_NOT_FINITE = re.compile(r"[-+]?(inf|infinity|∞)", re.IGNORECASE)
_MOST_NAMES_SHOWN = 12
# Assumed.
_FEW_UNEVEN_ROWS = 0.001
"""This share of the rows can be dropped unasked, since it hardly changes the work."""
_LOGGERS_WORD_FROM, _MOST_LOST = 3, 0.1
"""A word that stands for a number this often, in at most this share of the rows, is no typo."""


@dataclass(frozen=True)
class Body:
    """The rows of a table that hold samples or shifts."""

    layout: Layout
    log: Log
    rows: IntArray
    parsed: dict[Column, Cells]
    marks: dict[Column, set[str]]
    """The decimal marks by which each column of numbers is read."""
    locomotives: list[str]
    """The names for which the numbers in the locomotive column stand."""

    def numbers(self, column: Column) -> FloatArray:
        """Return a column's values, with NaN where it has none. They may be the body's own.

        Those of a long table are in single precision, if that holds them exactly.
        """
        return settled(self.parsed[column], self.rows, self.layout.table, self.marks[column])

    def taken(self, which: Which) -> "Body":
        parsed = {c: {k: v[which] for k, v in cells.items()} for c, cells in self.parsed.items()}
        return replace(self, rows=self.rows[which], parsed=parsed)

    def samples(self, **columns: FloatArray) -> Samples:
        return Samples(self.log, [self.layout.table], self.rows, columns)

    def where(self, which: Which, done: str | None = None) -> Finding:
        return self.samples().where(which, done)

    def warn(self, code: str, template: str, /, **values: object) -> None:
        """Warn of the whole table, whose name is the text's file."""
        self.log.warn(code, template, file=self.layout.table.name, **values)

    def release(self, *columns: Column) -> None:
        """Free the memory of columns that have been read."""
        for column in columns:
            self.parsed.pop(column, None)


def read_bodies(layout: Layout, options: ReadOptions, log: Log) -> Iterator[Body]:
    """Yield a table's samples or shifts: one body for each header that differs from the last."""
    while True:
        reader = _RowReader(layout, options, log)
        yield reader.body()
        if reader.next_header is None:
            return
        layout = layout_from(reader.next_header, layout, options)


def has_clock(time: Column, cells: Cells) -> BoolArray:
    """Return the rows whose time is a number or has a time of day, and is not just a date."""
    is_timed: BoolArray = cells["state"] >= GOOD
    return is_timed & np.isfinite(cells["clock_s"]) if time.holds_stamps else is_timed


class _RowReader:
    """Reads the rows under one header. It notes those that are no samples, and refuses faults."""

    def __init__(self, layout: Layout, options: ReadOptions, log: Log) -> None:
        self.layout, self.options, self.log = layout, options, log
        self.time = None if layout.is_report else layout.one("time")
        lenient = ("date", "time", "end") if layout.is_report else ("end", "duration")
        self.strict = layout.main + [
            c for c in layout.columns if not (c.is_check or c.role in OPTIONAL_ROLES + lenient)
        ]
        self.headings = {_words(row.cells) for row in (*layout.header.titles, *layout.header.rows)}
        self.width, self.last_value = _usual_shape(layout)
        self.locomotives: dict[str, int] = {}
        self.skipped: dict[str, list[int]] = defaultdict(list)
        self.words: dict[str, list[tuple[int, Column]]] = defaultdict(list)
        self.uneven: list[tuple[int, int]] = []
        self.last_heading = 0
        self.footer: tuple[int, InputError] | None = None
        self.next_header: int | None = None

    def body(self) -> Body:
        layout, table = self.layout, self.layout.table
        rows, *stores = (ColumnStore(2 * table.expected_rows) for _ in (0, *layout.columns))
        doing = message("reading_file", "Reading {file}", file=table.name)
        with progress.step(doing, table.expected_rows) as advance:
            for block in table.blocks():
                if not (is_below := block.numbers > layout.header.last_row).all():
                    block = block.taken(is_below)
                parsed = {c: block.parsed(c.index, partial(self._parse, c)) for c in layout.columns}
                is_kept = self._kept(block, parsed)
                kept = slice(None) if is_kept.all() else is_kept
                rows.add({"number": block.numbers[kept].astype(np.int32)})
                for store, cells in zip(stores, parsed.values(), strict=True):
                    store.add({name: values[kept] for name, values in cells.items()})
                advance(block.numbers.size)
                if self.next_header:
                    break
        numbers = rows.whole()["number"] if rows.size else np.arange(0)
        self._tell(numbers)
        whole = {c: store.whole() for c, store in zip(layout.columns, stores, strict=True)}
        own = {c: decimal_marks(cells) for c, cells in whole.items() if "value" in cells}
        usual, given = set().union(*own.values()), self.options.decimal
        marks = {column: {str(given)} if given else own[column] or usual for column in own}
        return Body(layout, self.log, numbers, whole, marks, list(self.locomotives))

    def _parse(self, column: Column, cells: pa.StringArray) -> Cells:
        if column.holds_stamps:
            return parse_stamps(cells)
        if column.role in ("shift", "locomotive"):
            names = np.array(list(map(trimmed, cells.to_pylist())), object)
            states = np.full(names.size, GOOD, np.int8)
            if column.role == "shift":
                return {"text": names, "state": states}
            return {"value": np.array(list(map(self._locomotive, names))), "state": states}
        parsed = parse_numbers(cells, cell_words(column.role))
        for at in np.flatnonzero(parsed["state"] == BAD).tolist():
            if has_word("lost", cell := cells[at].as_py()) and not _SHEET_ERROR.search(cell):
                parsed["state"][at] = BLANK
        return parsed

    def _locomotive(self, name: str) -> float:
        code = (
            np.nan if is_blank(name) else self.locomotives.setdefault(name, len(self.locomotives))
        )
        return float(code)

    def _kept(self, block: Block, parsed: dict[Column, Cells]) -> BoolArray:
        """Return the rows that are samples. Only the unusual ones are looked at one by one."""
        has_value = np.any([parsed[c]["state"] >= GOOD for c in self.layout.main], axis=0)
        is_sound = np.all([parsed[c]["state"] != BAD for c in self.strict], axis=0)
        is_timed = has_clock(self.time, parsed[self.time]) if self.time else has_value & False
        fits, has_nul = self._fits(block), block.count("\0") > 0
        has_nul &= has_nul.sum() <= max(3, has_nul.size / 2)  # Or else they pad the cells.
        is_bare = has_value & is_sound & (len(self.layout.header.names) == 1) & (not self.time)
        is_kept = np.ones(has_value.size, bool)
        unusual = np.flatnonzero(has_nul | ~(is_bare | is_timed & (is_sound | ~fits)))
        for at, row in zip(unusual, block.taken(unusual).rows, strict=True):
            number, cells = int(block.numbers[at]), list(map(trimmed, row))
            cells += [""] * (len(self.layout.header.names) - len(cells))
            states = {column: int(parsed[column]["state"][at]) for column in parsed}
            reason = None if is_timed[at] else self._furniture(number, cells, bool(has_value[at]))
            if not (reason or is_timed[at]) and self._is_header(cells):
                is_kept[at:], self.next_header = False, number
                break
            if has_nul[at]:
                reason = _DAMAGED
            if reason := reason or self._unusable(number, cells, states, bool(has_value[at])):
                self.skipped[reason].append(number)
                is_kept[at] = False
        if self.footer and (block.numbers[is_kept] > self.footer[0]).any():
            raise self.footer[1]  # Words in place of a time are a footer only if no sample follows.
        is_uneven = is_kept & ~fits
        self.uneven += zip(block.numbers[is_uneven].tolist(), block.widths[is_uneven], strict=True)
        is_kept &= fits
        return is_kept

    def _fits(self, block: Block) -> BoolArray:
        """Return the rows whose cells stand under their headings, as far as can be told.

        A row of another width fits only if it differs in a remark or in padding at its end.
        """
        fits: BoolArray = block.widths == self.width
        if self.layout.table.sheet is not None or fits.all():
            return fits | True
        odd = block.taken(~fits)

        def holds_value(index: int) -> BoolArray:
            return np.array(list(map(is_value, odd.column(index).to_pylist())), bool)

        is_even = (odd.widths > self.width) | holds_value(self.last_value)
        is_even |= (odd.widths == 1) & (self.layout.main[0].index > 0)  # A time alone.
        is_even |= self.options.uneven_rows == "pad"
        for index in range(self.last_value + 1, odd.widths.max()):
            is_even &= (odd.widths < self.width) | ~holds_value(index)
        fits[~fits] = is_even
        return fits

    def _furniture(self, number: int, cells: list[str], has_value: bool) -> str | None:
        """Return why a row is part of the page and not of the data, if it is."""
        if not any(cells):
            return _BLANK
        is_numbering = is_column_numbering(cells, 0) and self.last_heading != number - 1
        if _words(cells) in self.headings and not is_numbering:
            self.last_heading = number
            return _HEADING
        if any(opens_with("totals", cell) for cell in self._labels(cells, has_value)):
            return None if self._is_header(cells) else _TOTALS
        if cells[0].startswith("# ") or (not has_value and opens_with("page", "".join(cells))):
            return _TEXT
        return None

    def _labels(self, cells: list[str], has_value: bool) -> list[str]:
        """Return the cells that may mark a row as totals, as a remark or a name may not."""
        keys = [cells[column.index] for column in self.layout.all("date", "time", "shift")]
        if not has_value:
            return cells
        if any(cells[column.index] for column in self.layout.all("shift")):
            return keys
        return cells[: self.layout.main[-1].index] + keys

    def _is_header(self, cells: list[str]) -> bool:
        """Return whether a row of words names the power or the work again, and more beside."""
        if any(map(is_value, cells)):
            return False
        main, roles = self.layout.main[0], roles_in(cells)
        is_named = main.name in cells and main.name != "" and sum(map(bool, cells)) > 1
        return is_named or (main.role in roles and (len(roles) > 1 or any(map(is_unit, cells))))

    def _unusable(
        self, number: int, cells: list[str], states: dict[Column, int], has_value: bool
    ) -> str | None:
        """Return why a row cannot be used, if so; refuse it if it is a sample with a fault."""
        bad = [column for column in self.strict if states[column] == BAD]
        is_finite = not any(_NOT_FINITE.fullmatch(cells[column.index]) for column in bad)
        if self.time and states[self.time] < GOOD and not has_value and is_finite:
            date = self.layout.one("date")
            if date and states[date] >= GOOD and not bad:
                return None  # It gives the date of the rows below.
            return _NO_TIME if cells[self.time.index][:1].isdigit() else _TEXT
        if not (self.time or has_value) and all(states[c] == BLANK for c in self.layout.main):
            has_number = any(cell[:1].isdigit() for cell in cells)
            return None if has_number and not bad else _TEXT
        if self.time in bad and is_finite and not cells[self.time.index][0].isdigit():
            fault = self._fault(number, self.time, cells[self.time.index])
            self.footer = self.footer or (number, fault)
            return _NO_TIME
        for column in bad:
            cell = cells[column.index]
            if not (self.time and is_finite and _may_mean_lost(cell, column)):
                raise self._fault(number, column, cell)
            self.words[cell].append((number, column))
        return _NO_TIME if self.time and states[self.time] == BLANK else None

    def _fault(self, number: int, column: Column, cell: str) -> InputError:
        if _SHEET_ERROR.fullmatch(cell):
            from xlsxwriter.utility import xl_rowcol_to_cell  # Slow to import, and seldom needed.

            name = xl_rowcol_to_cell(number - 1, column.index)
            problem = message("sheet_error", "in cell {cell} is a spreadsheet's error", cell=name)
        elif column.holds_stamps or column.role in ("date", "time"):
            problem = message(
                "not_a_time",
                "is not a date or time such as 04.03.2025 23:30 or 2025-03-04T23:30:00",
            )
        elif column.role == "running":
            problem = message("not_a_flag", "is not 1, 0, on or off")
        else:
            problem = message("not_a_number", "is not a number")
        return self.layout.table.refusal(
            "bad_cell",
            "{role} {cell} {problem}. Mend the cell in column {number}, or delete the row. If "
            "that is the wrong column, give --{role}-column.",
            row=number,
            role=column.role,
            cell=quoted(cell),
            problem=problem,
            number=column.index + 1,
        )

    def _tell(self, kept: IntArray) -> None:
        """Warn of the rows that were dropped, and refuse what only the whole table shows."""
        for word, places in self.words.items():
            if not _LOGGERS_WORD_FROM <= len(places) <= _MOST_LOST * kept.size:
                raise self._fault(*places[0], word)
        if self.uneven:
            self._tell_of_uneven_rows(kept)
        if not kept.size and self.footer:
            raise self.footer[1]
        if not kept.size:
            raise self.layout.table.refusal(
                "no_samples_below_header",
                "has no samples below its header. Export the data again.",
            )
        for reason in (_HEADING, _TOTALS, _TEXT):
            self._rows(self.skipped[reason], reason)
        self._rows(self.skipped[_NO_TIME], _NO_TIME).warn(
            "row_without_time", "{file}: row {rows} has no time, and was dropped."
        )
        self._rows(self.skipped[_DAMAGED], _DAMAGED).warn(
            "rows_with_nul",
            "{file}: row {rows} holds NUL bytes, which a logger leaves when it loses power while "
            "writing. It was dropped, and the rows that the bytes replaced are lost.",
        )

    def _tell_of_uneven_rows(self, kept: IntArray) -> None:
        numbers, widths = np.array(self.uneven).T
        is_cut_off = kept.size and numbers[0] > kept[-1] and widths[0] < self.width
        allowed = max(_FEW_UNEVEN_ROWS * kept.size, int(is_cut_off))
        found = self._rows(numbers.tolist(), "dropped: another number of cells")
        if numbers.size > allowed and self.options.uneven_rows != "drop":
            found.refuse(
                "uneven_rows",
                "has {count} cells where {width} are expected, so its values may stand in the "
                "wrong columns ({total:,} such rows in all). If the columns change here, put a new "
                "header above this row. If a value is split at a decimal comma or a space, save "
                "the file with semicolons. Or give --uneven-rows drop, or --uneven-rows pad if "
                "only the last cells are left out.",
                count=widths,
                width=self.width,
                total=numbers.size,
            )
        found.warn(
            "uneven_rows_dropped",
            "{file}: row {rows} has another number of cells than the header, and was dropped.",
        )

    def _rows(self, numbers: list[int], done: str) -> Finding:
        rows = Samples(self.log, [self.layout.table], np.array(numbers, np.int64))
        return rows.where(slice(rows.size), done)


def _usual_shape(layout: Layout) -> tuple[int, int]:
    """Return how many cells a row should have, and the last column that holds values."""
    header, rows = layout.header, [row.cells for row in layout.header.sample]
    width = max((len(row.cells) for row in header.rows), default=len(rows[0]))
    named = max((index + 1 for index, name in enumerate(header.names) if name), default=0)
    may_be_split = layout.table.separator in (",", "space") and any(map(is_value, rows[0][width:]))
    if len(rows[0]) >= named and not may_be_split:
        width = len(rows[0])  # The header or the rows may end in a separator.
    whole = (
        block.taken((block.widths == width) & (block.numbers > header.last_row))
        for block in layout.table.blocks()
    )
    # If the first rows are all short, a later one shows whether they lack a value or a remark.
    later = (block.taken(slice(len(rows))).rows for block in whole if block.numbers.size)
    rows = [cells for cells in rows if len(cells) == width] or rows + next(later, [])
    values = [index for cells in rows for index, c in enumerate(cells[:width]) if is_value(c)]
    return width, max(values, default=0)


def _may_mean_lost(cell: str, column: Column) -> bool:
    """Return whether a cell may be a logger's word for no reading. "Off" and "idle" mean 0."""
    is_word = not re.search(r"[\d#]", cell) and column.role not in ("time", "date", "running")
    return is_word and cell.lower() not in cell_words("running") | cell_words("notch")


def _words(cells: list[str]) -> str:
    return "|".join(map(normal, cells)).rstrip("|")


def locomotives_of(bodies: list[Body]) -> list[str]:
    """Return the locomotives that the tables name, in order of their first rows."""
    names: dict[str, str] = {}
    for body in bodies:
        if (codes := _locomotive_codes(body)) is not None:
            for code in np.flatnonzero(np.bincount(codes)):
                names.setdefault(_key(body.locomotives[code]), body.locomotives[code])
    return list(names.values())


def of_one_locomotive(bodies: list[Body], picked: str | None) -> list[Body]:
    """Return the rows of the picked locomotive. With none picked, a file may name only one."""
    table = bodies[0].layout.table
    if picked is None:
        for source in dict.fromkeys(body.layout.table.source.named for body in bodies):
            own = [body for body in bodies if body.layout.table.source.named == source]
            if len(names := locomotives_of(own)) > 1:
                raise refusal(
                    "several_locomotives",
                    "{file}: holds the locomotives {names}. Pick one with --locomotive. If that "
                    "column names something else, give --locomotive-column none.",
                    file=source,
                    names=_listed(names),
                )
        return bodies
    if not (names := locomotives_of(bodies)):
        raise table.refusal(
            "no_locomotive_column",
            "no column names a locomotive. Name it with --locomotive-column, or leave out "
            "--locomotive.",
        )
    if _key(picked) not in map(_key, names):
        raise table.refusal(
            "no_such_locomotive",
            "has no locomotive {name}. Give --locomotive one of {names}.",
            name=quoted(picked),
            names=_listed(names),
        )
    kept = []
    for body in bodies:
        if (codes := _locomotive_codes(body)) is None:
            kept.append(body)
        elif (is_own := np.array([_key(n) == _key(picked) for n in body.locomotives])[codes]).any():
            kept.append(body if is_own.all() else body.taken(is_own))
    return kept


def _locomotive_codes(body: Body) -> IntArray | None:
    """Return each row's locomotive. A name that is written once holds for the rows below it."""
    column = body.layout.one("locomotive")
    if column is None or np.isnan(codes := body.numbers(column)).all():
        return None
    return filled_down(codes).astype(np.int64)


def _key(name: str) -> str:
    """Return a name without what a spreadsheet or a typist changes: case, and leading zeros."""
    return " ".join(name.casefold().split()).lstrip("0")


def _listed(names: list[str]) -> str:
    shown = list(map(quoted, names))
    return in_a_list(shown) if len(names) <= _MOST_NAMES_SHOWN else listed(shown, _MOST_NAMES_SHOWN)
