"""Find a table's header among its titles, and bring the table to the usual shape."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise, zip_longest

import numpy as np

from shuntsize.duty_cycles.reading import vocabulary
from shuntsize.duty_cycles.reading.vocabulary import Meaning, has_word, is_unit, meaning_of
from shuntsize.tables.numbers import DOUBTFUL_POINT, GOOD, is_blank, parse_number, parse_numbers
from shuntsize.tables.stamps import is_stamp, is_value, parse_stamps
from shuntsize.tables.table import Block, Row, Table, quoted, trimmed
from shuntsize.units import FloatArray

_MOST_ROWS = 4
_MAIN_ROLES = {"power", "voltage", "work"}
NO_CHANNELS = (None, "time", "date", "end", "shift", "duration", "locomotive")
_MOST_SIGNALS = 100
_WITH_UNIT = re.compile(r"([-+−]?[\d.,][\d.,\s']*?)\s*([^\W\d_][^\d]{0,15}3?)")


@dataclass(frozen=True)
class Column:
    """A column: what its header says that it holds, and its first cells."""

    index: int
    name: str
    sample: list[str] = field(compare=False)
    role: str
    """Empty if it has none."""
    unit: str | None
    fuel_kind: str | None
    holds_stamps: bool = False
    is_check: bool = False
    """True if it only checks another column, as volts and amperes check the power."""

    def as_role(self, role: str) -> "Column":
        """Return the column as it is read in a role."""
        _, unit, kind = vocabulary.as_role(self.name, role)
        is_time = role in ("time", "date", "end", "duration", "hour_meter")
        stamps = is_time and self.looks_stamped(is_time=unit is None)
        kind = "burned" if self.is_plain and role == "fuel" else kind
        return Column(self.index, self.name, self.sample, role, unit, kind, stamps)

    def looks_stamped(self, is_time: bool) -> bool:
        """Return whether the cells are dates or times. Less proof will do if it ``is_time``."""
        numbers = [cell for cell in self.cells if parse_number(cell)[1] >= GOOD]
        compact_dates = sum(is_time and c.startswith("20") and is_stamp(c) for c in numbers)
        stamps = sum(map(is_stamp, self.cells)) - sum(map(is_stamp, numbers)) + compact_dates
        return stamps > (len(numbers) - compact_dates if is_time else len(self.cells) / 2)

    @property
    def label(self) -> str:
        return quoted(self.name) if self.name else f"column {self.index + 1}"

    @property
    def is_plain(self) -> bool:
        """True for a column of the plain forms, which beats any other of its role."""
        return self.name.lower() in vocabulary.data()["plain_names"]

    @property
    def cells(self) -> list[str]:
        return list(filter(None, self.sample))

    @property
    def values(self) -> FloatArray:
        return parse_numbers(self.cells)["value"]

    @property
    def clock_s(self) -> FloatArray:
        """The times of day, of the cells that have one."""
        clock_s: FloatArray = parse_stamps(self.cells)["clock_s"]
        return clock_s[np.isfinite(clock_s)]

    @property
    def has_dates(self) -> bool:
        return bool(parse_stamps(self.cells)["date"].any())

    @property
    def may_be_clock(self) -> bool:
        """True if it holds stamps, or counts up but for a logger's restarts."""
        if self.holds_stamps:
            return True
        changes = np.diff(self.values)
        return bool(np.count_nonzero(~(changes > 0)) <= changes.size / 20)


@dataclass(frozen=True)
class Header:
    rows: list[Row]
    """Empty if the table has no header."""
    titles: list[Row]
    sample: list[Row]
    """The first rows of values."""
    last_row: int
    """The body starts below this row."""
    columns: list[Column]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def find_header(table: Table, first_row: int | None) -> Header:
    """Return the rows above values that name the most known columns, or those at ``first_row``."""
    runs = [list(rows) for is_data, rows in groupby(table.head, _is_data) if not is_data]
    if first_row is None:
        last = table.head[-1]
        # Text below the last values is a footer, unless the table has no values at all.
        runs = [run for run in runs if run[-1] is not last or run[0] is table.head[0]]
        headers = list(map(_header_in, runs))
        best = max(headers, key=_known_roles, default=[])
        # A logger that restarts may add a header with more columns below the first.
        rows = next((h for h in headers if _are_alike(h, best)), best)
        if not _known_roles(rows)[1]:
            rows = _unknown_header(table.head)
    elif first_row:
        below = [row for row in table.head if row.number >= first_row]
        if not below or below[0].number != first_row:
            raise table.refusal(
                "bad_header_row",
                "is empty or too far down for a header. Mend --header-row.",
                row=first_row,
            )
        rows = [below[0], *_continuation(below[1:])]
    else:
        rows = []
    sample = _sample(table.head, rows)
    if rows and sample and _numbers_merged_columns(sample[0], rows[-1]):
        rows.append(sample.pop(0))
    end_of_titles = next((row.number - 1 for row in table.head if _is_data(row)), 0)
    last_row = rows[-1].number if rows else end_of_titles
    if rows and sample and is_column_numbering(sample[0].cells, len(rows[0].cells)):
        last_row = sample.pop(0).number
    parts = _parts(rows)
    parts += [[]] * (max((len(row.cells) for row in sample), default=0) - len(parts))
    columns = []
    for index, part in enumerate(parts):
        cells = ["".join(row.cells[index : index + 1]) for row in sample]
        name, (role, unit, kind) = " ".join(" ".join(part).split()), _meaning(part)
        columns.append(Column(index, name, cells, role or "", unit, kind))
    titles = [row for row in table.head if row.number <= last_row and row not in rows]
    return Header(rows, titles, sample, last_row, columns)


def _sample(head: list[Row], header: list[Row]) -> list[Row]:
    """Return the rows of values below a header, as far as one that differs."""
    sample = []
    for row in head:
        if header and row.number <= header[-1].number:
            continue
        if _is_data(row):
            sample.append(row)
        elif sample and _are_alike([row], header) and row.cells not in [r.cells for r in header]:
            break
    return sample


def _are_alike(one: list[Row], other: list[Row]) -> bool:
    """Return whether two headers head one recording: both name its power, and share names."""
    ours, theirs = ({cell for row in rows for cell in row.cells if cell} for rows in (one, other))
    shared = roles_in(list(ours & theirs))
    return bool(shared & _MAIN_ROLES or (len(shared) > 1 and roles_in(list(ours)) & _MAIN_ROLES))


def is_column_numbering(cells: list[str], width: int) -> bool:
    """Return whether a row is the 1, 2, 3 that printed forms carry below their header."""
    written = [cell for cell in cells if cell]
    numbers = [str(n + 1) for n in range(len(written))]
    return len(written) >= max(3, width - 1) and written == numbers


def _numbers_merged_columns(row: Row, above: Row) -> bool:
    """Return whether a row is the 1, 2 that tell apart the columns below one merged heading."""
    pairs = list(zip_longest(above.cells, row.cells, fillvalue=""))
    return (
        [cell for cell in row.cells if cell] in (["1", "2"], ["1", "2", "3"])
        and any(upper and not lower for upper, lower in pairs)
        and ("", "2") in pairs
    )


def roles_in(cells: list[str]) -> set[str]:
    return {role for cell in cells if cell and (role := meaning_of(cell).role)}


def _is_data(row: Row) -> bool:
    words = [cell for cell in row.cells if cell and not is_value(cell)]
    values = _written(row) - len(words)
    return values > 0 and len(roles_in(words)) <= values and not _is_comment(row)


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ")


def _written(row: Row) -> int:
    return sum(map(bool, row.cells))


def _header_in(run: list[Row]) -> list[Row]:
    """Return the header among rows of text: the most telling row, and those that complete it."""
    at = max(range(len(run)), key=lambda i: (_telling(run[i]), i))
    rows = [run[at], *_continuation(run[at + 1 :])]
    while at and len(rows) < _MOST_ROWS and _completes(run[at - 1], rows[0]):
        at -= 1
        rows.insert(0, run[at])
    return rows


def _telling(row: Row) -> int:
    return len(roles_in([cell for cell in row.cells if not is_unit(cell)]))


def _continuation(below: list[Row]) -> list[Row]:
    """Return the rows of units and sub-headings; a lone first cell heads a section instead."""
    rows = []
    for row in below[: _MOST_ROWS - 1]:
        is_lone = _written(row) == 1 and bool(row.cells[0]) and not is_unit(row.cells[0])
        if is_lone or _is_data(row) or any(cell[:1].isdigit() for cell in row.cells):
            break
        rows.append(row)
    return rows


def _completes(above: Row, row: Row) -> bool:
    is_title = _written(above) == 1 and bool(above.cells[0]) and len(above.cells[0].split()) > 2
    return (
        above.number == row.number - 1
        and not (is_title or _is_comment(above))
        and any(
            upper and meaning_of(upper).role and not meaning_of(lower).role
            for upper, lower in zip_longest(above.cells, row.cells, fillvalue="")
        )
    )


def _unknown_header(head: list[Row]) -> list[Row]:
    """Return the row just above the values, if it has a word for each of their columns."""
    first = next((i for i, row in enumerate(head) if _is_data(row)), None)
    if first is None:
        return [max(head, key=_written)]
    above = head[first - 1]
    is_title = _written(above) == 1 and len("".join(above.cells).split()) > 1
    is_header = first and _written(above) >= _written(head[first]) and not is_title
    return [above] if is_header else []


def _parts(rows: list[Row]) -> list[list[str]]:
    """Return each column's cells from the top, with a merged cell repeated over its columns."""
    grid = [list(cells) for cells in zip_longest(*(row.cells for row in rows), fillvalue="")]
    for left, column in pairwise(grid):
        for level in range(len(rows) - 1):
            if column[level] or not (any(column[level + 1 :]) and any(left[level + 1 :])):
                break
            column[level] = left[level]
    return [[cell for cell in column if cell] for column in grid]


def _meaning(parts: list[str]) -> Meaning:
    """Return the meaning of all the parts, unless the lower ones name another role."""
    whole = meaning_of(" ".join(parts))
    lower = meaning_of(" ".join(parts[1:]))
    is_qualifier = lower.role in (None, whole.role) or is_unit(" ".join(parts[1:]))
    if is_qualifier or (whole.role == "fuel" and lower.role in ("time", "end", "shift")):
        return whole
    return lower


def _known_roles(rows: list[Row]) -> tuple[bool, int]:
    roles = {_meaning(part).role for part in _parts(rows)} - {None}
    return bool(roles & _MAIN_ROLES), len(roles)


def reshaped(table: Table, header_row: int | None) -> Table:
    """Return the table with a column for each channel, and its unit in the header."""
    header = find_header(table, header_row)
    spread = _with_a_column_a_signal(table, header)
    return _with_units_in_header(_with_units_in_cells(table, header) if spread is table else spread)


def _rewritten(table: Table, rewrite: Callable[[int, list[str]], list[str]]) -> Table:
    """Return the table with each row rewritten. Rows keep their numbers, for the messages."""

    def blocks() -> Iterator[Block]:
        for block in table.blocks():
            yield Block.of(block.numbers, list(map(rewrite, block.numbers.tolist(), block.rows)))

    return replace(table, blocks=blocks)


def _with_a_column_a_signal(table: Table, header: Header) -> Table:
    """Spread rows such as "time, signal, value, unit" out, each value to its signal's column."""
    if not (found := _signal_columns(header)):
        return table
    signal, value, *unit = found
    width, last = len(header.names), header.rows[-1].number

    def name(row: list[str]) -> str:
        signal_name, *own = [row[i] if i < len(row) else "" for i in (signal, *unit)]
        has_unit = own and not is_blank(trimmed(own[0]))
        return f"{trimmed(signal_name)} ({trimmed(own[0])})" if has_unit else trimmed(signal_name)

    signals = dict.fromkeys(name(row.cells) for row in table.rows() if row.number > last)
    channels = list(filter(_is_channel, signals))
    names = {each: at for at, each in enumerate(channels[:_MOST_SIGNALS])}

    def rewrite(number: int, row: list[str]) -> list[str]:
        cells = [*row, *[""] * (width - len(row))]
        if number < header.rows[0].number or (cells == [*header.rows[-1].cells] and number > last):
            return row if number <= last else []
        spread = [""] * len(names)
        if number == last:
            spread = list(names)
        elif number > last and (at := names.get(name(cells))) is not None:
            spread[at] = cells[value]
        elif number > last:
            return []
        return [
            *("" if i in (signal, value, *unit) else cell for i, cell in enumerate(cells[:width])),
            *spread,
            *cells[width:],
        ]

    return replace(_rewritten(table, rewrite), is_spread=True) if names else table


def _is_channel(signal: str) -> bool:
    return meaning_of(signal).role not in NO_CHANNELS or vocabulary.may_tell_running(signal)


def _signal_columns(header: Header) -> list[int] | None:
    """Return the columns of the signal's name, its value and its unit, if the table has them."""
    if not header.rows or any(column.role in _MAIN_ROLES for column in header.columns):
        return None
    free = [c for c in header.columns if c.role in ("", "locomotive") and c.cells]
    texts = [c for c in free if not any(map(is_value, c.cells))]
    units = [c for c in texts if not c.role and all(map(is_unit, c.cells))]
    units = [c for c in texts if c in units or has_word("unit", c.name)]
    texts = [c for c in texts if c not in units and not c.role]
    signals = [c for c in texts if roles_in(c.cells)]
    signals = signals or [c for c in texts if has_word("signal", c.name)]
    values = [c for c in free if has_word("value", c.name) and c not in signals + units]
    values = values or [c for c in free if c not in texts + units and not c.role]
    if not signals or len(values) != 1:
        return None
    return [column.index for column in (signals[0], values[0], *units[:1])]


def _with_units_in_cells(table: Table, header: Header) -> Table:
    """Join a column of units to the values before it, so that "160.9, kW" becomes "160.9 kW"."""
    places = [
        column.index
        for column, beside in pairwise(header.columns)
        if beside.cells and not column.unit
        if all(column.role in vocabulary.unit_roles(cell) for cell in beside.cells)
    ]

    def rewrite(number: int, row: list[str]) -> list[str]:
        row = list(row)
        for at in places:
            if number >= header.rows[0].number and at + 1 < len(row):
                is_number = parse_number(row[at])[1] >= GOOD
                row[at : at + 2] = f"{row[at]} {row[at + 1]}" if is_number else row[at], ""
        return row

    return _rewritten(table, rewrite) if places else table


def _with_units_in_header(table: Table) -> Table:
    """Move the unit of cells such as "160.9 kW" to their header, converting those that differ."""
    units: dict[int, tuple[str, int]] = {}
    for index in range(max((len(row.cells) for row in table.head), default=0)):
        cells = [(r.number, r.cells[index]) for r in table.head if any(r.cells[index : index + 1])]
        marked = [(number, unit) for number, cell in cells if (unit := _split(cell)[1])]
        bare = sum(is_value(cell) and parse_number(cell)[0] != 0 for _, cell in cells)
        above = [
            number
            for number, cell in cells
            if marked and number < marked[0][0] and not is_value(cell) and not is_blank(cell)
        ]
        if above and len(marked) > bare:
            units[index] = marked[0][1], above[-1]
            _check_header(table, above[-1], dict(cells)[above[-1]], marked[0][1])

    def rewrite(number: int, row: list[str]) -> list[str]:
        row = list(row)
        for index, (unit, header_row) in units.items():
            if index < len(row) and number >= header_row:
                is_header = number == header_row
                row[index] = f"{row[index]} ({unit})" if is_header else _in_unit(row[index], unit)
        return row

    return _rewritten(table, rewrite) if units else table


def _split(cell: str) -> tuple[str, str | None]:
    found = _WITH_UNIT.fullmatch(trimmed(cell))
    if found and is_unit(found[2]) and parse_number(found[1])[1] >= GOOD:
        return found[1], found[2]
    return cell, None


def _in_unit(cell: str, unit: str) -> str:
    """Return the bare number. A cell in a unit of something else stays as it is, to be refused."""
    number, own = _split(cell)
    if own is None or own == unit:
        return number
    value, state = parse_number(number)
    for role in vocabulary.unit_roles(unit) & vocabulary.unit_roles(own):
        ours, theirs = (str(vocabulary.as_role(f"x {each}", role).unit) for each in (unit, own))
        if ours == theirs:
            return number
        if role != "fuel" and state < DOUBTFUL_POINT:
            factors = vocabulary.unit_factor(role, theirs), vocabulary.unit_factor(role, ours)
            return f"{value * factors[0] / factors[1]:.15e}"
    return cell


def _check_header(table: Table, row: int, header: str, unit: str) -> None:
    role, stated, _ = meaning_of(header)
    if role and stated and vocabulary.as_role(f"x {unit}", role).unit != stated:
        raise table.refusal(
            "two_units",
            "{column} has cells in {unit}. Mend the header or the cells, so that they state "
            "one unit.",
            column=quoted(header),
            unit=unit,
            row=row,
        )
