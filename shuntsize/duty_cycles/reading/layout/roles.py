"""Tell what one column holds, by its header and its first cells."""

import re

import numpy as np

from shuntsize.duty_cycles.reading.layout.column import Column
from shuntsize.duty_cycles.reading.layout.header import Header
from shuntsize.duty_cycles.reading.vocabulary import (
    as_role,
    cell_words,
    has_word,
    is_unit,
    may_tell_running,
)
from shuntsize.tables.numbers import GOOD, is_blank, parse_number
from shuntsize.tables.stamps import is_stamp, is_value, parse_stamps

PLAIN_NAMES = (
    "time",
    "time_s",
    "power_kw",
    "fuel_kg",
    "notch",
    "speed_km_per_h",
    "tractive_force_kn",
    "braking_kw",
    "rpm",
    "engine_rpm",
    "shift",
    "work_kwh",
    "duration_h",
)
"""The columns of the plain forms. Each beats any other column of its role."""
_SERIES_AND_NUMBER = re.compile(r"(чм[эеє]|т[эеє]м|тгм|chme|čme|tem|tgm) ?\d.*\d", re.IGNORECASE)


def role_of(header: Header, index: int) -> str | None:
    role, name = header.meanings[index].role, header.names[index]
    cells = header.cells(index)
    if role in (None, "work") and may_tell_running(name) and cells:
        flags = {"0", "1", *cell_words("running")}
        is_flag = [c.lower().rstrip(".") in flags or parse_number(c)[0] in (0, 1) for c in cells]
        if sum(is_flag) > 0.9 * len(cells):
            return "running"
    if role is None and cells and all(map(_SERIES_AND_NUMBER.match, cells)):
        return "locomotive"
    if role is None and has_word("unit_of_fleet", name) and not any(map(is_unit, cells)):
        return "locomotive" if len(set(cells)) <= len(cells) / 2 else None
    is_all_text = cells and not any(is_value(cell) or is_blank(cell) for cell in cells)
    if is_all_text and role in ("date", "fuel", "duration") and name not in PLAIN_NAMES:
        return None
    if role in (None, "time", "date") and _holds_stamps(header, index, bool(role)):
        column = column_as(header, index, "time")
        # Beside a column of dates, 08.30.00 under "time" is a time of day.
        is_clock = role == "time" and any(m.role == "date" for m in header.meanings)
        is_date = not (is_clock or has_part(header, column, "clock_s"))
        found = "date" if is_date or (role == "date" and _is_midnight(header, column)) else "time"
        is_named = any(meaning.role == found for meaning in header.meanings)
        return found if role or not is_named else None
    return role


def _holds_stamps(header: Header, index: int, is_time: bool) -> bool:
    def counts(cell: str) -> bool:
        is_compact_date = is_time and cell.startswith("20")
        return is_stamp(cell) and (is_compact_date or parse_number(cell)[1] < GOOD)

    cells = header.cells(index)
    rivals = sum(parse_number(c)[1] >= GOOD and not counts(c) for c in cells)
    return sum(map(counts, cells)) > (rivals if is_time else len(cells) / 2)


def has_part(header: Header, column: Column, part: str) -> bool:
    """Return whether a column's stamps have a "date", or a "clock_s"."""
    values = parse_stamps(header.cells(column.index))[part]
    return bool((values > 0 if part == "date" else np.isfinite(values)).any())


def _is_midnight(header: Header, column: Column) -> bool:
    return not (parse_stamps(header.cells(column.index))["clock_s"] > 0).any()


def column_as(header: Header, index: int, role: str) -> Column:
    name = header.names[index]
    _, unit, fuel_kind = as_role(name, role)
    if name.lower() == "fuel_kg":
        fuel_kind = "burned"
    is_time = role in ("time", "date", "end", "duration")
    stamps = is_time and _holds_stamps(header, index, unit is None)
    return Column(index, name, role, unit, fuel_kind, stamps)
