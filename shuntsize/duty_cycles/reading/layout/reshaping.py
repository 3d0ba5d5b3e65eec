"""Bring a table to the usual shape: a column for each channel, with its unit in the header."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from shuntsize.duty_cycles.reading.layout.header import Header, find_header
from shuntsize.duty_cycles.reading.vocabulary import (
    as_role,
    has_word,
    is_unit,
    meaning_of,
    unit_factor,
    unit_roles,
)
from shuntsize.messages import message
from shuntsize.tables.numbers import DOUBTFUL_POINT, GOOD, is_blank, parse_number
from shuntsize.tables.stamps import is_value
from shuntsize.tables.table import Block, Table, quoted, trimmed

_MOST_SIGNALS = 100
_WITH_UNIT = re.compile(r"([-+−]?[\d.,][\d.,\s']*?)\s*([^\W\d_][^\d]{0,15}3?)")

_Rewrite = Callable[[int, list[str]], list[str]]


def reshaped(table: Table, header_row: int | None) -> Table:
    header = find_header(table, header_row)
    spread = _with_a_column_a_signal(table, header)
    return _with_units_in_header(_with_units_in_cells(table, header) if spread is table else spread)


def _rewritten(table: Table, rewrite: _Rewrite) -> Table:
    """Return the table with each row rewritten. Rows keep their numbers, for the messages."""

    def blocks() -> Iterator[Block]:
        for block in table.blocks():
            rows = list(map(rewrite, block.numbers.tolist(), block.rows))
            yield Block(block.numbers, rows)

    return replace(table, blocks=blocks)


def _with_a_column_a_signal(table: Table, header: Header) -> Table:
    """Spread rows such as "time, signal, value, unit" out, each value to its signal's column."""
    if not (found := _signal_columns(header)):
        return table
    signal, value, unit = found
    width, last = len(header.names), header.rows[-1].number

    def name(row: list[str]) -> str:
        parts = [trimmed(row[i]) for i in (signal, unit) if i is not None and i < len(row)]
        return (
            f"{parts[0]} ({parts[1]})"
            if parts[1:] and not is_blank(parts[1])
            else "".join(parts[:1])
        )

    names: dict[str, int] = {}
    for block in table.blocks():
        for each in dict.fromkeys(
            name(row) for n, row in zip(block.numbers, block.rows, strict=True) if n > last
        ):
            role = meaning_of(each).role
            is_channel = role not in (
                None,
                "time",
                "date",
                "end",
                "shift",
                "duration",
                "locomotive",
            )
            if (is_channel or has_word("running", each)) and len(names) < _MOST_SIGNALS:
                names.setdefault(each, len(names))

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
            *("" if i in found else cell for i, cell in enumerate(cells[:width])),
            *spread,
            *cells[width:],
        ]

    return replace(_rewritten(table, rewrite), is_spread=True) if names else table


def _signal_columns(header: Header) -> tuple[int, int, int | None] | None:
    """Return the columns of the signal's name, its value and its unit, if the table has them."""
    roles = [meaning.role for meaning in header.meanings]
    if not header.rows or {"power", "voltage", "work"} & set(roles):
        return None
    free = [i for i, role in enumerate(roles) if role in (None, "locomotive") and header.cells(i)]
    texts = [i for i in free if not any(map(is_value, header.cells(i)))]
    units = [
        i
        for i in texts
        if has_word("unit", header.names[i])
        or (not roles[i] and all(map(is_unit, header.cells(i))))
    ]
    texts = [i for i in texts if i not in units and not roles[i]]
    signals = [i for i in texts if any(meaning_of(cell).role for cell in header.cells(i))]
    signals = signals or [i for i in texts if has_word("signal", header.names[i])]
    values = [i for i in free if has_word("value", header.names[i]) and i not in signals + units]
    values = values or [i for i in free if i not in texts + units and not roles[i]]
    return (
        (signals[0], values[0], next(iter(units), None)) if signals and len(values) == 1 else None
    )


def _with_units_in_cells(table: Table, header: Header) -> Table:
    """Join a column of units to the values before it, so that "160.9, kW" becomes "160.9 kW"."""
    places = [
        index
        for index, (role, unit, _) in enumerate(header.meanings[:-1])
        if (cells := header.cells(index + 1))
        and not unit
        and all(role in unit_roles(cell) for cell in cells)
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
        cells = [
            (row.number, row.cells[index])
            for row in table.head
            if any(row.cells[index : index + 1])
        ]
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
    for role in unit_roles(unit) & unit_roles(own):
        ours, theirs = (str(as_role(f"x {each}", role).unit) for each in (unit, own))
        if ours == theirs:
            return number
        if role != "fuel" and state < DOUBTFUL_POINT:
            return f"{value * unit_factor(role, theirs) / unit_factor(role, ours):.15e}"
    return cell


def _check_header(table: Table, row: int, header: str, unit: str) -> None:
    role, stated, _ = meaning_of(header)
    if role and stated and as_role(f"x {unit}", role).unit != stated:
        raise table.error(
            message(
                "two_units",
                "{column} has cells in {unit}. Mend the header or the cells, so that they state "
                "one unit.",
                column=quoted(header),
                unit=unit,
            ),
            row,
        )
