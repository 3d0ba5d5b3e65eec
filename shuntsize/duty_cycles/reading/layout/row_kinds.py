"""Tell samples from totals, repeated headings and other rows, and refuse a row with a fault."""

import re
from collections import defaultdict

import numpy as np

from shuntsize.duty_cycles.reading.layout.column import Column, Layout
from shuntsize.duty_cycles.reading.layout.header import is_column_numbering, roles_in
from shuntsize.duty_cycles.reading.log import Log
from shuntsize.duty_cycles.reading.vocabulary import is_unit, normal, opens_with
from shuntsize.errors import InputError
from shuntsize.messages import message
from shuntsize.tables.numbers import (
    BAD,
    BLANK,
    GOOD,
    Parsed,
)
from shuntsize.tables.table import Block, quoted, trimmed
from shuntsize.units import BoolArray, IntArray

_BLANK, _HEADING, _TOTALS = "skipped: blank", "skipped: a heading", "skipped: totals"
_TEXT, _NO_TIME = "skipped: text", "dropped: no time"
_SHEET_ERROR = re.compile(r"#[^\W\d][\w/]*[!?]|Err:\d+")
_NOT_FINITE = re.compile(r"[-+]?(inf|infinity|∞)", re.IGNORECASE)


def header_width(layout: Layout) -> int:
    return max(len(row.cells) for row in layout.header.rows or layout.header.sample[:1])


def check_widths(block: Block, layout: Layout) -> None:
    """Refuse a row whose cells may have slipped."""
    table, width = layout.table, header_width(layout)
    if table.separator in (",", "space"):
        odd = block.taken(block.widths != width)
        for number, row in zip(odd.numbers, odd.rows, strict=True):
            is_long = any(cell.strip().isdecimal() for cell in row[width:])
            is_odd = table.separator == "space" and (len(row) > width or 1 < len(row) < width)
            if (is_long or is_odd) and row[0].strip()[:1].isdigit():
                raise table.error(
                    message(
                        "slipped_cells",
                        "has {count} cells where {width} are expected, so a value is missing, or "
                        "is split at a decimal comma or a space. Save the file with semicolons "
                        "between its columns, or mend this row.",
                        count=len(row),
                        width=width,
                    ),
                    number,
                )


class RowSorter:
    """Tells samples from the other rows of a table, and refuses a row that is neither."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.time = None if layout.is_report else layout.one("time")
        self.strict = [
            column
            for column in layout.columns
            if (column in layout.main or not column.is_optional)
            and not (layout.is_report and column.role in ("date", "time", "end"))
        ]
        above = (*layout.header.titles, *layout.header.rows)
        self.headings = {_words(row.cells) for row in above}
        self.skipped: dict[str, list[int]] = defaultdict(list)
        self.last_heading = 0
        self.footer: tuple[int, InputError] | None = None

    def kept(self, block: Block, parsed: dict[Column, Parsed]) -> BoolArray:
        has_value = np.any([parsed[c]["state"] >= GOOD for c in self.layout.main], axis=0)
        is_usual = np.all([parsed[c]["state"] != BAD for c in self.strict], axis=0)
        is_timed = np.zeros(block.numbers.size, bool)
        if self.time:
            times = parsed[self.time]
            is_timed = times["state"] >= GOOD
            if self.time.holds_stamps:
                is_timed &= np.isfinite(times["clock_s"])
            is_usual &= is_timed
        else:
            is_usual &= has_value & (len(self.layout.header.names) == 1)
        is_kept = np.ones(block.numbers.size, bool)
        for at in np.flatnonzero(~is_usual):
            number, cells = int(block.numbers[at]), [trimmed(cell) for cell in block.row(at)]
            cells += [""] * (1 + max(column.index for column in parsed) - len(cells))
            states = {column: int(parsed[column]["state"][at]) for column in parsed}
            reason = None if is_timed[at] else self._furniture(number, cells, bool(has_value[at]))
            if reason := reason or self._unusable(number, cells, states, bool(has_value[at])):
                self.skipped[reason].append(number)
                is_kept[at] = False
        self.check_footer(block.numbers[is_kept])
        return is_kept

    def check_footer(self, sample_rows: IntArray) -> None:
        """Refuse words in place of a time, if samples follow them."""
        if self.footer and (sample_rows > self.footer[0]).any():
            raise self.footer[1]

    def write(self, log: Log) -> None:
        file = self.layout.table.name
        for reason, numbers in self.skipped.items():
            rows = "" if reason == _BLANK else log.rows(file, numbers, reason)
            if reason == _NO_TIME:
                log.warn(
                    message(
                        "row_without_time",
                        "{file}: row {rows} has no time, and was dropped.",
                        file=file,
                        rows=rows,
                    )
                )

    def _furniture(self, number: int, cells: list[str], has_value: bool) -> str | None:
        """Return why a row is part of the page and not of the data, if it is."""
        if not any(cells):
            return _BLANK
        if _words(cells) in self.headings:
            is_numbering = is_column_numbering(cells, 0)
            if not is_numbering or self.last_heading == number - 1:
                self.last_heading = number
                return _HEADING
        if any(opens_with("totals", cell) for cell in self._labels(cells, has_value)):
            return _TOTALS
        if cells[0].startswith("# ") or (not has_value and opens_with("page", "".join(cells))):
            return _TEXT
        if not has_value:
            self._refuse_other_header(number, cells)
        return None

    def _labels(self, cells: list[str], has_value: bool) -> list[str]:
        """Return the cells that may mark a row as totals, as a remark or a name may not."""
        keys = [cells[column.index] for column in self.layout.all("date", "time", "shift")]
        if not has_value:
            return cells
        if any(cells[column.index] for column in self.layout.all("shift")):
            return keys
        return cells[: self.layout.main[-1].index] + keys

    def _refuse_other_header(self, number: int, cells: list[str]) -> None:
        main = {column.role for column in self.layout.main}
        roles = roles_in(cells)
        if roles & main and (len(roles) > 1 or any(map(is_unit, cells))):
            raise self.layout.table.error(
                message(
                    "second_header",
                    "a header starts here that differs from the first, so the columns or units "
                    "below may differ too. Save each part as a file of its own, and name all the "
                    "files.",
                ),
                number,
            )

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
        if bad:
            fault = self._fault(number, bad[0], cells[bad[0].index])
            if bad[0] != self.time or not is_finite or cells[bad[0].index][0].isdigit():
                raise fault
            # Words in place of a time are a footer, unless a sample follows.
            self.footer = self.footer or (number, fault)
            return _NO_TIME
        return _NO_TIME if self.time and states[self.time] == BLANK else None

    def _fault(self, number: int, column: Column, cell: str) -> InputError:
        if _SHEET_ERROR.fullmatch(cell):
            problem = message(
                "sheet_error",
                "in cell {cell} is a spreadsheet's error",
                cell=_cell_name(column.index, number),
            )
        elif column.holds_stamps or column.role in ("date", "time"):
            problem = message(
                "not_a_time",
                "is not a date or time such as 04.03.2025 23:30 or 2025-03-04T23:30:00",
            )
        elif column.role == "running":
            problem = message("not_a_flag", "is not 1, 0, on or off")
        else:
            problem = message("not_a_number", "is not a number")
        return self.layout.table.error(
            message(
                "bad_cell",
                "{role} {cell} {problem}. Mend the cell in column {number}, or delete the row. If "
                "that is the wrong column, give --{role}-column.",
                role=column.role,
                cell=quoted(cell),
                problem=problem,
                number=column.index + 1,
            ),
            number,
        )


def _cell_name(index: int, row: int) -> str:
    """Return a cell's name in a spreadsheet, such as B42."""
    before = _cell_name(index // 26 - 1, 0)[:-1] if index >= 26 else ""
    return f"{before}{chr(ord('A') + index % 26)}{row}"


def _words(cells: list[str]) -> tuple[str, ...]:
    words = [normal(cell) for cell in cells]
    while words and not words[-1]:
        words.pop()
    return tuple(words)
