"""Decide which column holds what, and whether they make a trace or a shift report."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np

from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading.header import Header, find_header, reshaped
from shuntsize.duty_cycles.reading.samples import refusal
from shuntsize.duty_cycles.reading.vocabulary import (
    as_role,
    cell_words,
    has_word,
    is_unit,
    may_tell_running,
    normal,
    unit_factor,
)
from shuntsize.errors import InputError
from shuntsize.messages import joined, message
from shuntsize.tables.numbers import GOOD, is_blank, parse_number, parse_numbers
from shuntsize.tables.stamps import is_stamp, is_value, parse_stamps
from shuntsize.tables.table import Block, Table, in_a_list, quoted
from shuntsize.units import SECONDS_PER_HOUR

OPTIONAL_ROLES = ("notch", "speed", "force", "rpm", "braking", "hour_meter")
_NAMED_ROLES = [key[: -len("_column")] for key in ReadOptions.model_fields if "_column" in key]
_FUEL_KINDS_BY_TRUST = ("burned", "counter", "rate", "level", None)
_TANK_KINDS = ("start", "refuel", "end")
_MOST_NAMES_SHOWN = 30
_PLAIN_NAMES = (
    *("time", "time_s", "power_kw", "fuel_kg", "shift", "work_kwh", "duration_h", "notch"),
    *("speed_km_per_h", "tractive_force_kn", "braking_kw", "rpm", "engine_rpm"),
)
"""The columns of the plain forms. Each beats any other column of its role."""
_SERIES_AND_NUMBER = re.compile(r"(чм[эеє]|т[эеє]м|тгм|chme|čme|tem|tgm) ?\d.*\d", re.IGNORECASE)
_PHASES = [
    [normal(name) for name in names]
    for names in (
        *(("L1", "L2", "L3"), ("PL1", "PL2", "PL3"), ("Pa", "Pb", "Pc")),
        *("123", "abc", "абв", "rst", "ryb", "uvw"),
    )
]


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    role: str
    unit: str | None
    fuel_kind: str | None
    holds_stamps: bool
    is_check: bool = False
    """True if it only checks another column, as volts and amperes check the power."""

    @property
    def label(self) -> str:
        return quoted(self.name) if self.name else f"column {self.index + 1}"


@dataclass(frozen=True)
class Layout:
    """A table, with the columns that will be read."""

    table: Table
    header: Header
    columns: list[Column]
    is_report: bool
    as_written: Table
    """The table before it was reshaped."""

    def all(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles and not column.is_check]

    def one(self, role: str) -> Column | None:
        return next(iter(self.all(role)), None)

    @property
    def main(self) -> list[Column]:
        """The columns without which a row is no sample or shift."""
        return self.all("power", "voltage", "current", "work") or self.all("notch")


class NoDutyError(InputError):
    """The table is about something else, as the other sheets of a workbook may be."""


def find_layout(as_written: Table, options: ReadOptions) -> Layout:
    """Return the columns to read, of the table brought to its usual shape."""
    table = reshaped(as_written, options.header_row)
    header = find_header(table, options.header_row)
    found = _Candidates(table, header, options)
    power = found.power()
    is_report = bool(found.of("work")) and not (options.power_column or options.energy_kind)
    if not (options.work_column and options.shift_h):
        is_report = is_report and not found.are_samples(bool(power))
    if not (power or is_report or found.energy()):
        raise NoDutyError(str(table.error(_no_power(header))))
    if not header.sample:
        raise NoDutyError(
            message(
                "header_only",
                "{file}: has a header but no samples. Export the data again.",
                file=table.place,
            )
        )
    columns = found.report() if is_report else found.trace()
    return Layout(table, header, columns, is_report, as_written)


def layout_from(row: int, above: Layout, options: ReadOptions) -> Layout:
    """Return the layout of the rest of a table, whose new header is in a row."""
    table, keys = above.as_written, [f"{role}_column" for role in _NAMED_ROLES]

    def blocks() -> Iterator[Block]:
        return (b.taken(b.numbers >= row) for b in table.blocks() if (b.numbers >= row).any())

    # A column that the user gave by its number may have moved, and is now known by its name.
    names = {str(n): name for n, name in enumerate(above.header.names, start=1) if name}
    named = {key: tuple(names.get(n, n) for n in options.columns(key)) for key in keys}
    return find_layout(replace(table, blocks=blocks), options.derived(header_row=row, **named))


def _no_power(header: Header) -> str:
    if not header.sample:
        return message(
            "no_numbers",
            "has no samples: no row holds numbers. Check the file, or give --separator.",
        )
    problem = message(
        "no_power_column",
        "no column holds power. The columns are {columns}. Name the power column with "
        "--power-column, or a shift report's work with --work-column.",
        columns=_listed(header),
    )
    if not any(meaning.role == "notch" for meaning in header.meanings):
        return problem
    return joined(
        [problem, message("offer_notch", "Or estimate the power with --power-from notch.")]
    )


def _listed(header: Header) -> str:
    names = [quoted(name) if name else str(i + 1) for i, name in enumerate(header.names)]
    return ", ".join(names[:_MOST_NAMES_SHOWN]) + ", ..." * (len(names) > _MOST_NAMES_SHOWN)


class _Candidates:
    """The columns that could play each role: those the user named, or else those that fit."""

    def __init__(self, table: Table, header: Header, options: ReadOptions) -> None:
        self.table, self.header, self.options = table, header, options
        self.named: dict[str, list[int]] = {}
        for role in _NAMED_ROLES:
            if names := options.columns(f"{role}_column"):
                indices = (self._index(name, role) for name in names if name.lower() != "none")
                self.named[role] = list(dict.fromkeys(indices))
        taken = {index for indices in self.named.values() for index in indices}
        self.roles = {
            i: _role_of(self.header, i) for i in range(len(header.names)) if i not in taken
        }

    def of(self, role: str) -> list[Column]:
        if role in self.named:
            return [_column_as(self.header, index, role) for index in self.named[role]]
        columns = self._found(role)
        plain = [column for column in columns if column.name.lower() in _PLAIN_NAMES]
        return plain or [c for c in columns if self.header.cells(c.index)] or columns

    def _found(self, role: str) -> list[Column]:
        return [_column_as(self.header, i, role) for i, own in self.roles.items() if own == role]

    def power(self) -> list[Column]:
        if self.options.power_from == "notch":
            return self._notch()
        electrical = [self.of("voltage"), self.of("current")]
        is_asked = "voltage" in self.named or "current" in self.named
        if all(electrical) and "power" not in self.named and (is_asked or not self.of("power")):
            return electrical[0] + electrical[1]
        return self.of("power") or self._only_numbers()

    def energy(self) -> list[Column]:
        """Return the columns of energy, from which a trace without power can be read."""
        is_stated = self.options.work_unit or self.options.energy_kind or "work" in self.named
        return [column for column in self.of("work") if column.unit or is_stated]

    def are_samples(self, has_power: bool) -> bool:
        """Return whether the rows follow one another faster than shifts do."""
        for column in self.of("time") or self.of("end"):
            cells = self.header.cells(column.index)
            if column.holds_stamps:
                times = parse_stamps(cells)["clock_s"]
                steps = np.abs(np.diff(times[np.isfinite(times)]))
                is_telling = steps.size > (0 if has_power or not self.of("shift") else 4)
                return bool(is_telling and 0 < np.median(steps) <= SECONDS_PER_HOUR)
            if column.unit != "h" or (len(cells) > 4 and _rises(self.header, column)):
                return has_power or not self.of("shift")
        return has_power and not self.of("shift")

    def trace(self) -> list[Column]:
        power, when, fuel = self._source_of_power(), self._when(), self._fuel()
        checks = [replace(c, is_check=True) for r in ("voltage", "current") for c in self.of(r)]
        if power[0].role != "power" or [c.role for c in checks] != ["voltage", "current"]:
            checks = []
        optional = [column for role in OPTIONAL_ROLES for column in self.of(role)[:1]]
        if self.named.get("running") == [] and "rpm" not in self.named:
            optional = [column for column in optional if column.role != "rpm"]
        others = optional + self.of("running") + self.of("locomotive")[:1] + self._spell(when)
        others = [c for c in others if c not in power and all(c.index != w.index for w in when)]
        return [*when, *power, *fuel, *others, *checks, *self._second_gauge(fuel)]

    def _source_of_power(self) -> list[Column]:
        power = [] if self.options.energy_kind else self.power()
        if self.options.work_column and not self.options.power_column:
            power = []
        if not (power := power or self._single("work", self.energy())):
            raise NoDutyError(str(self.table.error(_no_power(self.header))))
        if power[0].role == "voltage":
            return self._single("voltage") + self._single("current")
        if whole := power if "power" in self.named else _whole_power(power):
            return whole
        raise refusal(
            "several_powers",
            "{columns} each hold power. Pick one with --power-column, or repeat that option to "
            "add them.",
            table=self.table,
            columns=in_a_list(c.label for c in power),
        )

    def _spell(self, when: list[Column]) -> list[Column]:
        """Return a column that may say when each row ends, or how long it lasts."""
        elapsed = [c for c in self.of("time") if not (c.holds_stamps or _rises(self.header, c))]
        lengths = self.of("duration") + [replace(c, role="duration") for c in elapsed if c.unit]
        lengths = [c for c in lengths if all(c.index != w.index for w in when)]
        stated = [c for c in lengths if c.unit or c.holds_stamps]
        if not when:
            return stated[:1]
        time = when[-1]
        ends = [c for c in self.of("end") if c.index != time.index and c.unit == time.unit]
        stated = [c for c in ends if c.holds_stamps == time.holds_stamps] + stated
        if stated or not time.holds_stamps or self.named.get("duration") == []:
            return stated[:1]
        steps_s = np.diff(parse_stamps(self.header.column(time.index))["clock_s"]) % 86_400
        if steps_s.size < 3 or (is_odd := ~np.isclose(steps_s, np.median(steps_s), 0.1)).sum() < 2:
            return []
        # Whatever its header, a column that gives these uneven steps holds the rows' lengths.
        for index, unit in product(self.roles, ("s", "min", "h", "ms")):
            own_s = parse_numbers(self.header.column(index))["value"] * unit_factor("time", unit)
            if np.isclose([own_s[1:], own_s[:-1]], steps_s, 0.02)[:, is_odd].mean(1).max() > 0.8:
                return [replace(_column_as(self.header, index, "duration"), unit=unit)]
        if not lengths or is_odd.mean() < 0.2:
            return []
        if self.options.time_unit:
            return [replace(lengths[0], unit=self.options.time_unit)]
        raise refusal(
            "length_without_unit",
            "{column} gives each row's length with no unit. Give --time-unit s, min or h.",
            table=self.table,
            column=lengths[0].label,
        )

    def _notch(self) -> list[Column]:
        if notch := self.of("notch")[:1]:
            return notch
        raise NoDutyError(
            message(
                "no_notch_column",
                "{file}: no column holds the notch, so --power-from notch cannot work. The "
                "columns are {columns}. Name it with --notch-column.",
                file=self.table.place,
                columns=_listed(self.header),
            )
        )

    def _second_gauge(self, fuel: list[Column]) -> list[Column]:
        """Return another column of the tank's level, such as its volume beside its mass."""
        levels = [c for c in self._found("fuel") if c.fuel_kind == "level" and c not in fuel]
        is_level = len(fuel) == 1 and fuel[0].fuel_kind == "level"
        return [replace(column, is_check=True) for column in levels[:1] if is_level]

    def report(self) -> list[Column]:
        fuel = self._fuel(("burned", None))
        if "fuel" not in self.named:
            by_kind = {column.fuel_kind: column for column in self.of("fuel")}
            if "start" in by_kind and "end" in by_kind and not fuel:
                fuel = [by_kind[kind] for kind in _TANK_KINDS if kind in by_kind]
        in_hours = [c for c in self.of("time") if c.unit == "h" and not c.holds_stamps]
        duration = self._single("duration") or [
            _column_as(self.header, c.index, "duration") for c in in_hours
        ]
        when = [[c for c in self.of(role) if c.holds_stamps] for role in ("date", "time", "end")]
        firsts = [columns[0] for columns in (self.of("shift"), duration, *when) if columns]
        return [*firsts, *self._single("work"), *fuel, *self.of("locomotive")[:1]]

    def _when(self) -> list[Column]:
        times, dates = self.of("time"), self.of("date")[:1]
        if len(times) > 1:
            stamped = [column for column in times if column.holds_stamps]
            dated = [column for column in stamped if _has_part(self.header, column, "date")]
            times = [c for c in dated if _has_part(self.header, c, "clock_s")] or stamped or times
        ends = [c for c in self.of("end") if c.holds_stamps or _rises(self.header, c)]
        runs = any(c.holds_stamps or _rises(self.header, c) for c in times)
        if not (runs if ends else times) and "time" not in self.named:
            uptimes = [c for c in self.of("duration") if _rises(self.header, c)]
            times = [_column_as(self.header, c.index, "time") for c in ends or dates or uptimes]
            dates = dates if ends else []
        for time in self._single("time", times):
            is_whole = all(_has_part(self.header, time, part) for part in ("date", "clock_s"))
            stands_alone = is_whole if time.holds_stamps else time.name == "time_s"
            return [time] if stands_alone else [*dates, time]
        return []

    def _fuel(self, kinds: tuple[str | None, ...] = _FUEL_KINDS_BY_TRUST) -> list[Column]:
        """Return the most trusted kind of fuel. A sensor's settings have no unit, or never move."""
        columns = self.of("fuel")
        if "fuel" in self.named:
            return columns
        columns = [c for c in columns if c.fuel_kind in kinds]
        seen = {c: parse_numbers(self.header.cells(c.index))["value"] for c in columns}
        moving = [c for c in columns if np.unique(seen[c]).size > 1]
        stated = [c for c in columns if c.unit]
        # A meter rests too while the engine is stopped.
        alive = [c for c in stated if c in moving or c.fuel_kind == "counter" or not seen[c].any()]
        columns = alive or stated or moving or columns
        for kind in kinds:
            if alike := [column for column in columns if column.fuel_kind == kind]:
                return self._single("fuel", [c for c in alike if c.unit in ("kg", "kg/h")] or alike)
        return []

    def _single(self, role: str, columns: list[Column] | None = None) -> list[Column]:
        columns = self.of(role) if columns is None else columns
        means = [c for c in columns if not has_word("extreme", c.name)]
        if role != "time" and len(means) == 1:
            return means
        if len(columns) > 1:
            raise refusal(
                "several_columns",
                "{columns} could each be the {role} column. Pick one with --{role}-column.",
                columns=in_a_list(c.label for c in columns),
                role=role,
                table=self.table,
            )
        return columns

    def _only_numbers(self) -> list[Column]:
        """Return the one column of numbers, beside a count of rows, of a table with no header."""
        if self.header.rows or "power" in self.named:
            return []
        values = {i: parse_numbers(self.header.cells(i))["value"] for i in self.roles}
        counts = {i: np.isfinite(values[i]).sum() for i in values if not self.roles[i]}
        numeric = [i for i in counts if counts[i]]
        if any(counts[i] <= len(self.table.head) / 2 for i in numeric):
            return []  # A text with a few numbers in it is no trace.
        if len(numeric) == 2 and all(b - a == 1 for a, b in pairwise(values[numeric[0]])):
            numeric.pop(0)
        return [_column_as(self.header, numeric[0], "power")] if len(numeric) == 1 else []

    def _index(self, wanted: str, role: str) -> int:
        names = [normal(name) for name in self.header.names]
        if wanted.isdecimal() and len(wanted) < 5 and 1 <= int(wanted) <= len(names):
            return int(wanted) - 1
        words = normal(wanted)
        matches = [i for i, name in enumerate(names) if name == words]
        matches = matches or [i for i, name in enumerate(names) if f" {words} " in f" {name} "]
        if len(matches) == 1:
            return matches[0]
        raise NoDutyError(
            message(
                "no_such_column",
                "{file}: {how_many} called {name}. The columns are {columns}. Give "
                "--{role}-column one of these, or its number from 1.",
                file=self.table.place,
                how_many=message("several_columns_are", "several columns are")
                if matches
                else message("no_column_is", "no column is"),
                name=quoted(wanted),
                columns=_listed(self.header),
                role=role,
            )
        )


def _rises(header: Header, column: Column) -> bool:
    """Return whether a column counts up, but for a logger's restarts."""
    changes = np.diff(parse_numbers(header.cells(column.index))["value"])
    return bool(np.count_nonzero(~(changes > 0)) <= changes.size / 20)


def _role_of(header: Header, index: int) -> str | None:
    role, name = header.meanings[index].role, header.names[index]
    cells = header.cells(index)
    if role in (None, "work") and may_tell_running(name) and cells:
        flags = cell_words("running")
        given = [c.lower().rstrip(".") for c in cells if not (is_blank(c) or has_word("lost", c))]
        if sum(c in flags or parse_number(c)[0] in (0, 1) for c in given) > 0.9 * len(given):
            return "running"
    if role is None and cells and all(map(_SERIES_AND_NUMBER.match, cells)):
        return "locomotive"
    if role is None and has_word("unit_of_fleet", name) and not any(map(is_unit, cells)):
        return "locomotive" if len(set(cells)) <= len(cells) / 2 else None
    is_all_text = cells and not any(is_value(cell) or is_blank(cell) for cell in cells)
    if is_all_text and role in ("date", "end", "fuel", "duration") and name not in _PLAIN_NAMES:
        return None
    if role in (None, "time", "duration", "work") and _is_meter(header, index):
        return "hour_meter"
    if role in (None, "time", "date") and _holds_stamps(header, index, bool(role)):
        column = _column_as(header, index, "time")
        # Beside a column of dates, 08.30.00 under "time" is a time of day.
        is_clock = role == "time" and any(m.role == "date" for m in header.meanings)
        is_date = not (is_clock or _has_part(header, column, "clock_s"))
        found = "date" if is_date or (role == "date" and _is_midnight(header, column)) else "time"
        is_named = any(meaning.role == found for meaning in header.meanings)
        return found if role or not is_named else None
    return role


def _is_meter(header: Header, index: int) -> bool:
    """Return whether a column of running time stands beside a trace's own time, and never falls."""
    others = {meaning.role for at, meaning in enumerate(header.meanings) if at != index}
    if not ("time" in others and others & {"power", "voltage"}):
        return False
    changes = np.diff(parse_numbers(header.cells(index))["value"])
    return has_word("running_time", header.names[index]) and not (changes < 0).any()


def _holds_stamps(header: Header, index: int, is_time: bool) -> bool:
    def counts(cell: str) -> bool:
        is_compact_date = is_time and cell.startswith("20")
        return is_stamp(cell) and (is_compact_date or parse_number(cell)[1] < GOOD)

    cells = header.cells(index)
    rivals = sum(parse_number(c)[1] >= GOOD and not counts(c) for c in cells)
    return sum(map(counts, cells)) > (rivals if is_time else len(cells) / 2)


def _has_part(header: Header, column: Column, part: str) -> bool:
    """Return whether a column's stamps have a "date", or a "clock_s"."""
    values = parse_stamps(header.cells(column.index))[part]
    return bool((values > 0 if part == "date" else np.isfinite(values)).any())


def _is_midnight(header: Header, column: Column) -> bool:
    return not (parse_stamps(header.cells(column.index))["clock_s"] > 0).any()


def _column_as(header: Header, index: int, role: str) -> Column:
    name = header.names[index]
    _, unit, fuel_kind = as_role(name, role)
    if name.lower() == "fuel_kg":
        fuel_kind = "burned"
    is_time = role in ("time", "date", "end", "duration", "hour_meter")
    stamps = is_time and _holds_stamps(header, index, unit is None)
    return Column(index, name, role, unit, fuel_kind, stamps)


def _whole_power(columns: list[Column]) -> list[Column] | None:
    """Return the columns that add up to the power, or None if the headers leave that open."""
    means = [c for c in columns if not has_word("extreme", c.name)] or columns
    if len(means) == 1:
        return means
    totals = [column for column in means if has_word("whole", column.name)]
    if len(totals) == 1 and _are_phases([c for c in means if c not in totals]):
        return totals
    return means if _are_phases(means) else None


def _are_phases(columns: list[Column]) -> bool:
    """Return whether three headers differ only in the name of a phase."""
    names = [normal(column.name) for column in columns]
    for phases in _PHASES if len(names) == 3 else []:
        if phases[0] == "1" and not all(has_word("phase", column.name) for column in columns):
            continue  # Power 1, 2 and 3 may as well be three locomotives.
        rests = [
            {re.sub(rf"(?<!\S){phase}(?!\S)", "", name, count=1) for name in names} - set(names)
            for phase in phases
        ]
        if set.intersection(*rests):
            return True
    return False
