"""Decide which column holds what, and whether they make a trace or a shift report."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np

from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading import vocabulary
from shuntsize.duty_cycles.reading.header import Column, Header, find_header, reshaped
from shuntsize.duty_cycles.reading.samples import listed
from shuntsize.duty_cycles.reading.vocabulary import has_word, normal
from shuntsize.errors import InputError
from shuntsize.messages import joined, message
from shuntsize.tables.numbers import is_blank, parse_number, parse_numbers
from shuntsize.tables.stamps import is_value, parse_stamps
from shuntsize.tables.table import Block, Table, in_a_list, quoted
from shuntsize.units import SECONDS_PER_HOUR

OPTIONAL_ROLES = ("notch", "speed", "force", "rpm", "braking", "hour_meter")
_NAMED_ROLES = [key[: -len("_column")] for key in ReadOptions.model_fields if "_column" in key]
_FUEL_KINDS_BY_TRUST = ("burned", "counter", "rate", "level", None)
_TANK_KINDS = ("start", "refuel", "end")
_MOST_NAMES_SHOWN = 30
_SERIES_AND_NUMBER = re.compile(r"(чм[эеє]|т[эеє]м|тгм|chme|čme|tem|tgm) ?\d.*\d", re.IGNORECASE)


class NoDutyError(InputError):
    """The table is about something else, as the other sheets of a workbook may be."""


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
    def kind(self) -> str:
        """Only tables of one kind can be joined."""
        if self.is_report:
            return message("kind_shift_report", "a shift report")
        if self.one("work"):
            return message("kind_energy_trace", "a trace of energy")
        return message("kind_power_trace", "a trace of power")

    @property
    def main(self) -> list[Column]:
        """The columns without which a row is no sample or shift."""
        return self.all("power", "voltage", "current", "work") or self.all("notch")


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
        raise found.no_power()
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


class _Candidates:
    """The columns that could play each role: those the user named, or else those that fit."""

    def __init__(self, table: Table, header: Header, options: ReadOptions) -> None:
        self.table, self.header, self.options = table, header, options
        labels = [c.label if c.name else str(c.index + 1) for c in header.columns]
        self.labels = listed(labels, _MOST_NAMES_SHOWN)
        self.named: dict[str, list[Column]] = {}
        for role in _NAMED_ROLES:
            if names := options.columns(f"{role}_column"):
                called = (self._called(name, role) for name in names if name.lower() != "none")
                self.named[role] = list(dict.fromkeys(called))
        free = _apart(header.columns, [c for columns in self.named.values() for c in columns])
        self.free = [column.as_role(_role_of(column, header)) for column in free]

    def of(self, role: str) -> list[Column]:
        if role in self.named:
            return self.named[role]
        columns = [column for column in self.free if column.role == role]
        return [c for c in columns if c.is_plain] or [c for c in columns if c.cells] or columns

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

    def no_power(self) -> NoDutyError:
        problem = message(
            "no_power_column",
            "no column holds power. The columns are {columns}. Name the power column with "
            "--power-column, or a shift report's work with --work-column.",
            columns=self.labels,
        )
        if not self.header.sample:
            problem = message(
                "no_numbers",
                "has no samples: no row holds numbers. Check the file, or give --separator.",
            )
        elif any(column.role == "notch" for column in self.header.columns):
            offer = message("offer_notch", "Or estimate the power with --power-from notch.")
            problem = joined([problem, offer])
        return NoDutyError(str(self.table.error(problem)))

    def are_samples(self, has_power: bool) -> bool:
        """Return whether the rows follow one another faster than shifts do."""
        for column in self.of("time") or self.of("end"):
            if column.holds_stamps:
                steps = np.abs(np.diff(column.clock_s))
                is_telling = steps.size > (0 if has_power or not self.of("shift") else 4)
                return bool(is_telling and 0 < np.median(steps) <= SECONDS_PER_HOUR)
            if column.unit != "h" or (len(column.cells) > 4 and column.may_be_clock):
                return has_power or not self.of("shift")
        return has_power and not self.of("shift")

    def trace(self) -> list[Column]:
        power, when, fuel = self._source_of_power(), self._when(), self._fuel()
        checks = self.of("voltage") + self.of("current")
        if power[0].role != "power" or [c.role for c in checks] != ["voltage", "current"]:
            checks = []
        if [column.fuel_kind for column in fuel] == ["level"]:  # As its volume checks its mass.
            checks += [c for c in self.free if c.fuel_kind == "level" and c not in fuel][:1]
        optional = [column for role in OPTIONAL_ROLES for column in self.of(role)[:1]]
        if self.named.get("running") == [] and "rpm" not in self.named:
            optional = [column for column in optional if column.role != "rpm"]
        others = optional + self.of("running") + self.of("locomotive")[:1] + self._spell(when)
        others = [column for column in _apart(others, when) if column not in power]
        return [*when, *power, *fuel, *others, *(replace(c, is_check=True) for c in checks)]

    def report(self) -> list[Column]:
        fuel = self._fuel(("burned", None))
        by_kind = {column.fuel_kind: column for column in self.of("fuel")}
        if "start" in by_kind and "end" in by_kind and not fuel:
            fuel = [by_kind[kind] for kind in _TANK_KINDS if kind in by_kind]
        in_hours = [c for c in self.of("time") if c.unit == "h" and not c.holds_stamps]
        duration = self._single("duration") or [c.as_role("duration") for c in in_hours]
        when = [[c for c in self.of(role) if c.holds_stamps] for role in ("date", "time", "end")]
        firsts = [columns[0] for columns in (self.of("shift"), duration, *when) if columns]
        return [*firsts, *self._single("work"), *fuel, *self.of("locomotive")[:1]]

    def _source_of_power(self) -> list[Column]:
        power = [] if self.options.energy_kind else self.power()
        if self.options.work_column and not self.options.power_column:
            power = []
        if not (power := power or self._single("work", self.energy())):
            raise self.no_power()
        if power[0].role == "voltage":
            return self._single("voltage") + self._single("current")
        if whole := power if "power" in self.named else _whole_power(power):
            return whole
        raise self.table.refusal(
            "several_powers",
            "{columns} each hold power. Pick one with --power-column, or repeat that option to "
            "add them.",
            columns=in_a_list(c.label for c in power),
        )

    def _spell(self, when: list[Column]) -> list[Column]:
        """Return a column that may say when each row ends, or how long it lasts."""
        elapsed = [c.as_role("duration") for c in self.of("time") if c.unit and not c.may_be_clock]
        lengths = _apart(self.of("duration") + elapsed, when)
        stated = [c for c in lengths if c.unit or c.holds_stamps]
        if not when:
            return stated[:1]
        time = when[-1]
        ends = [c for c in _apart(self.of("end"), [time]) if c.unit == time.unit]
        stated = [c for c in ends if c.holds_stamps == time.holds_stamps] + stated
        if stated or not time.holds_stamps or self.named.get("duration") == []:
            return stated[:1]
        steps_s = np.diff(parse_stamps(time.sample)["clock_s"]) % 86_400
        if steps_s.size < 3 or (is_odd := ~np.isclose(steps_s, np.median(steps_s), 0.1)).sum() < 2:
            return []
        # Whatever its header, a column that gives these uneven steps holds the rows' lengths.
        for column, unit in product(self.free, ("s", "min", "h", "ms")):
            own_s = parse_numbers(column.sample)["value"] * vocabulary.unit_factor("time", unit)
            if np.isclose([own_s[1:], own_s[:-1]], steps_s, 0.02)[:, is_odd].mean(1).max() > 0.8:
                return [replace(column.as_role("duration"), unit=unit)]
        if not lengths or is_odd.mean() < 0.2:
            return []
        if self.options.time_unit:
            return [replace(lengths[0], unit=self.options.time_unit)]
        raise self.table.refusal(
            "length_without_unit",
            "{column} gives each row's length with no unit. Give --time-unit s, min or h.",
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
                columns=self.labels,
            )
        )

    def _when(self) -> list[Column]:
        times, dates = self.of("time"), self.of("date")[:1]
        stamped = [column for column in times if column.holds_stamps]
        whole = [column for column in stamped if column.has_dates and column.clock_s.size]
        times, ends = whole or stamped or times, [c for c in self.of("end") if c.may_be_clock]
        if not any(c.may_be_clock or not ends for c in times) and "time" not in self.named:
            uptimes = [c for c in self.of("duration") if c.may_be_clock and not c.holds_stamps]
            times = [column.as_role("time") for column in ends or dates or uptimes]
            dates = dates if ends else []
        for time in self._single("time", times):
            is_whole = time.has_dates and time.clock_s.size
            stands_alone = is_whole if time.holds_stamps else time.name == "time_s"
            return [time] if stands_alone else [*dates, time]
        return []

    def _fuel(self, kinds: tuple[str | None, ...] = _FUEL_KINDS_BY_TRUST) -> list[Column]:
        """Return the most trusted kind of fuel. A sensor's settings have no unit, or never move."""
        if "fuel" in self.named:
            return self.of("fuel")
        columns = [c for c in self.of("fuel") if c.fuel_kind in kinds]
        moving = [c for c in columns if np.unique(c.values).size > 1]
        stated = [c for c in columns if c.unit and (c.fuel_kind != "level" or c.values.any())]
        # A meter rests too while the engine is stopped.
        alive = [c for c in stated if c in moving or c.fuel_kind == "counter" or not c.values.any()]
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
            raise self.table.refusal(
                "several_columns",
                "{columns} could each be the {role} column. Pick one with --{role}-column.",
                columns=in_a_list(c.label for c in columns),
                role=role,
            )
        return columns

    def _only_numbers(self) -> list[Column]:
        """Return the one column of numbers, beside a count of rows, of a table with no header."""
        if self.header.rows or "power" in self.named:
            return []
        numeric = [c for c in self.free if not c.role and np.isfinite(c.values).any()]
        if any(np.isfinite(c.values).sum() <= len(self.table.head) / 2 for c in numeric):
            return []  # A text with a few numbers in it is no trace.
        if len(numeric) == 2 and all(b - a == 1 for a, b in pairwise(numeric[0].values)):
            numeric.pop(0)
        return [numeric[0].as_role("power")] if len(numeric) == 1 else []

    def _called(self, wanted: str, role: str) -> Column:
        """Return the column that the user means by a number, a header or a part of one."""
        columns, words = self.header.columns, normal(wanted)
        matches = [c for c in columns if str(c.index + 1) == wanted.lstrip("0")]
        matches = matches or [c for c in columns if normal(c.name) == words]
        matches = matches or [c for c in columns if f" {words} " in f" {normal(c.name)} "]
        if len(matches) == 1:
            return matches[0].as_role(role)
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
                columns=self.labels,
                role=role,
            )
        )


def _apart(columns: list[Column], taken: list[Column]) -> list[Column]:
    """Return the columns that are not taken, in whatever role."""
    return [column for column in columns if all(column.index != t.index for t in taken)]


def _role_of(column: Column, header: Header) -> str:
    """Return the role that a column's cells bear out, or show where its header names none."""
    role, name, cells = column.role, column.name, column.cells
    others = {other.role for other in header.columns if other is not column}
    if role in ("", "work") and vocabulary.may_tell_running(name) and cells:
        flags = vocabulary.cell_words("running")
        given = [c.lower().rstrip(".") for c in cells if not (is_blank(c) or has_word("lost", c))]
        if sum(c in flags or parse_number(c)[0] in (0, 1) for c in given) > 0.9 * len(given):
            return "running"
    if not role and cells and all(map(_SERIES_AND_NUMBER.match, cells)):
        return "locomotive"
    if not role and has_word("unit_of_fleet", name) and not any(map(vocabulary.is_unit, cells)):
        return "locomotive" if len(set(cells)) <= len(cells) / 2 else ""
    is_all_text = cells and not any(is_value(cell) or is_blank(cell) for cell in cells)
    if is_all_text and role in ("date", "end", "fuel", "duration") and not column.is_plain:
        return ""
    is_running_time = role in ("", "time", "duration", "work") and has_word("running_time", name)
    is_in_trace = "time" in others and others & {"power", "voltage"}
    if is_running_time and is_in_trace and not (np.diff(column.values) < 0).any():
        return "hour_meter"
    if role in ("", "time", "date") and column.looks_stamped(is_time=bool(role)):
        # Beside a column of dates, 08.30.00 under "time" is a time of day.
        is_clock = (role == "time" and "date" in others) or column.clock_s.size
        found = "time" if is_clock and (role != "date" or column.clock_s.any()) else "date"
        return found if role or found not in others else ""
    return role


def _whole_power(columns: list[Column]) -> list[Column] | None:
    """Return the columns that add up to the power, or None if the headers leave that open."""
    means = [c for c in columns if not has_word("extreme", c.name)] or columns
    totals = [column for column in means if has_word("whole", column.name)]
    if len(totals) == 1 and _are_phases(_apart(means, totals)):
        return totals
    return means if len(means) == 1 or _are_phases(means) else None


def _are_phases(columns: list[Column]) -> bool:
    """Return whether three headers differ only in the name of a phase."""
    names = [normal(column.name) for column in columns]
    for phases in vocabulary.data()["phase_names"] if len(names) == 3 else []:
        if phases[0] == "1" and not all(has_word("phase", column.name) for column in columns):
            continue  # Power 1, 2 and 3 may as well be three locomotives.
        rests = [
            {re.sub(rf"(?<!\S){phase}(?!\S)", "", name, count=1) for name in names} - set(names)
            for phase in map(normal, phases)
        ]
        if set.intersection(*rests):
            return True
    return False
