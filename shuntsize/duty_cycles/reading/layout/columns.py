"""Decide which column holds what, and whether they make a trace or a shift report."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading.layout.column import OPTIONAL_ROLES, Column, Layout
from shuntsize.duty_cycles.reading.layout.header import Header, find_header
from shuntsize.duty_cycles.reading.layout.power_columns import whole_power
from shuntsize.duty_cycles.reading.layout.reshaping import reshaped
from shuntsize.duty_cycles.reading.layout.roles import PLAIN_NAMES, column_as, has_part, role_of
from shuntsize.duty_cycles.reading.vocabulary import (
    has_word,
    normal,
)
from shuntsize.errors import InputError
from shuntsize.messages import joined, message
from shuntsize.tables.numbers import parse_numbers
from shuntsize.tables.stamps import parse_stamps
from shuntsize.tables.table import Table, in_a_list, quoted
from shuntsize.units import SECONDS_PER_HOUR

_NAMED_ROLES = [
    key[: -len("_column")] for key in ReadOptions.model_fields if key.endswith("_column")
]
_FUEL_KINDS_BY_TRUST = ("burned", "counter", "rate", "level", None)
_TANK_KINDS = ("start", "refuel", "end")
_MOST_NAMES_SHOWN = 30


class NoDutyError(InputError):
    """The table is about something else, as the other sheets of a workbook may be."""


def find_layout(table: Table, options: ReadOptions) -> Layout:
    """Return the columns to read, of the table brought to its usual shape."""
    table = reshaped(table, options.header_row)
    header = find_header(table, options.header_row)
    found = _Candidates(table, header, options)
    power = found.power()
    is_report = bool(found.of("work")) and not options.power_column
    is_report = is_report and not (
        options.energy_kind or (not options.work_column and found.are_samples(bool(power)))
    )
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
    return Layout(table, header, found.report() if is_report else found.trace(), is_report)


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
            if given := getattr(options, f"{role}_column"):
                names = [given] if isinstance(given, str) else given
                indices = (self._index(name, role) for name in names if name.lower() != "none")
                self.named[role] = list(dict.fromkeys(indices))
        taken = {index for indices in self.named.values() for index in indices}
        self.roles = {
            i: role_of(self.header, i) for i in range(len(header.names)) if i not in taken
        }

    def of(self, role: str) -> list[Column]:
        if role in self.named:
            return [column_as(self.header, index, role) for index in self.named[role]]
        columns = [
            column_as(self.header, i, role) for i, found in self.roles.items() if found == role
        ]
        plain = [column for column in columns if column.name.lower() in PLAIN_NAMES]
        return plain or [c for c in columns if self.header.cells(c.index)] or columns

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
        is_stated = self.options.work_unit or self.options.energy_kind
        return [column for column in self.of("work") if column.unit or is_stated]

    def are_samples(self, has_power: bool) -> bool:
        """Return whether the rows follow one another faster than shifts do."""
        for column in self.of("time"):
            cells = self.header.cells(column.index)
            if column.holds_stamps:
                times = parse_stamps(cells)["clock_s"]
                steps = np.abs(np.diff(times[np.isfinite(times)]))
                is_telling = steps.size > (0 if has_power or not self.of("shift") else 4)
                return bool(is_telling and 0 < np.median(steps) <= SECONDS_PER_HOUR)
            if column.unit != "h":
                return has_power or not self.of("shift")
        return has_power and not self.of("shift")

    def trace(self) -> list[Column]:
        power = self._single("work", self.energy()) if self.options.energy_kind else self.power()
        power = power or self._single("work", self.energy())
        if not power:
            raise NoDutyError(str(self.table.error(_no_power(self.header))))
        checks = [replace(c, is_check=True) for r in ("voltage", "current") for c in self.of(r)]
        if power[0].role != "power" or [c.role for c in checks] != ["voltage", "current"]:
            checks = []
        if power[0].role == "notch":
            power = []
        elif power[0].role == "voltage":
            power = self._single("voltage") + self._single("current")
        elif "power" not in self.named and (whole := whole_power(power)):
            power = whole
        elif "power" not in self.named:
            raise self.table.error(
                message(
                    "several_powers",
                    "{columns} each hold power. Pick one with --power-column, or repeat that "
                    "option to add them.",
                    columns=in_a_list(c.label for c in power),
                )
            )
        optional = [column for role in OPTIONAL_ROLES for column in self.of(role)[:1]]
        if self.named.get("running") == [] and "rpm" not in self.named:
            optional = [column for column in optional if column.role != "rpm"]
        when, fuel = self._when(), self._fuel()
        return [
            *when,
            *power,
            *fuel,
            *self._single("running"),
            *optional,
            *self.of("locomotive")[:1],
            *checks,
            *self._second_gauge(fuel),
        ]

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
        others = [
            column_as(self.header, i, "fuel") for i, role in self.roles.items() if role == "fuel"
        ]
        levels = [c for c in others if c.fuel_kind == "level" and c not in fuel]
        is_level = bool(fuel) and fuel[0].fuel_kind == "level"
        return [replace(column, is_check=True) for column in levels[:1] if is_level]

    def report(self) -> list[Column]:
        fuel = self._fuel(("burned", None))
        if "fuel" not in self.named:
            by_kind = {column.fuel_kind: column for column in self.of("fuel")}
            if "start" in by_kind and "end" in by_kind and not fuel:
                fuel = [by_kind[kind] for kind in _TANK_KINDS if kind in by_kind]
        in_hours = [c for c in self.of("time") if c.unit == "h" and not c.holds_stamps]
        duration = self._single("duration") or [
            column_as(self.header, c.index, "duration") for c in in_hours
        ]
        when = [[c for c in self.of(role) if c.holds_stamps] for role in ("date", "time", "end")]
        firsts = [columns[0] for columns in (self.of("shift"), duration, *when) if columns]
        return [*firsts, *self._single("work"), *fuel, *self.of("locomotive")[:1]]

    def _when(self) -> list[Column]:
        times, dates = self.of("time"), self.of("date")[:1]
        if len(times) > 1:
            stamped = [column for column in times if column.holds_stamps]
            dated = [column for column in stamped if has_part(self.header, column, "date")]
            times = [c for c in dated if has_part(self.header, c, "clock_s")] or stamped or times
        if not times and "time" not in self.named:
            others = dates or [c for c in self.of("duration") if _rises(self.header, c)]
            times, dates = [column_as(self.header, column.index, "time") for column in others], []
        for time in self._single("time", times):
            is_whole = (
                time.holds_stamps
                and has_part(self.header, time, "date")
                and has_part(self.header, time, "clock_s")
            )
            stands_alone = is_whole or (time.name == "time_s" and not time.holds_stamps)
            return [time] if stands_alone else [*dates, time]
        return []

    def _fuel(self, kinds: tuple[str | None, ...] = _FUEL_KINDS_BY_TRUST) -> list[Column]:
        columns = self.of("fuel")
        if "fuel" in self.named:
            return columns
        for kind in kinds:
            if alike := [column for column in columns if column.fuel_kind == kind]:
                return self._single("fuel", [c for c in alike if c.unit in ("kg", "kg/h")] or alike)
        return []

    def _single(self, role: str, columns: list[Column] | None = None) -> list[Column]:
        columns = self.of(role) if columns is None else columns
        if (
            role != "time"
            and len(means := [c for c in columns if not has_word("extreme", c.name)]) == 1
        ):
            return means
        if len(columns) > 1:
            raise self.table.error(
                message(
                    "several_columns",
                    "{columns} could each be the {role} column. Pick one with --{role}-column.",
                    columns=in_a_list(c.label for c in columns),
                    role=role,
                )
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
        return [column_as(self.header, numeric[0], "power")] if len(numeric) == 1 else []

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
    values = parse_numbers(header.cells(column.index))["value"]
    return all(a < b for a, b in pairwise(values))
