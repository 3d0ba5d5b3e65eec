"""Samples that remember their file and row, so that a warning or a refusal is one call."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.messages import message
from shuntsize.records import Record
from shuntsize.tables.table import Table
from shuntsize.units import BoolArray, FloatArray, IntArray

Which = BoolArray | IntArray | slice | list[int]

LONG_S = 1800.0
"""Assumed: a channel is suspected only if it does not move for this long, or for the whole duty."""
_ROWS_PER_TABLE = 2**32
_RUNS_IN_A_WARNING = 8


class RowNote(Record):
    """What was done with some rows of a file."""

    file: str
    rows: tuple[tuple[int, int], ...]
    """The first and last row of each run, counted from 1 as an editor counts them."""
    what: str


@dataclass
class Log:
    """What the reader understood, and every row that it dropped or mended."""

    name: str = ""
    """Of the duty."""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Conclusions that leave no real doubt, and so need no warning."""
    row_notes: list[RowNote] = field(default_factory=list)
    lost_powers_told: int = 0
    """So many rows have had a warning of a lost power already, and need no second one."""

    def warn(self, code: str, template: str, /, **values: object) -> None:
        """Add a `message` to the warnings, unless it is there. Its file is by default the duty."""
        values.setdefault("file", self.name)
        if (warning := message(code, template, **values)) not in self.warnings:
            self.warnings.append(warning)


@dataclass(frozen=True)
class Finding:
    """The rows in which something was found. If there are none, nothing is said."""

    samples: "Samples"
    at: IntArray

    def warn(self, code: str, template: str, /, **values: object) -> None:
        """Warn once for each table. The text may use its file, rows, count, and their share."""
        for file, runs, count in self.by_table():
            rows = runs_text(runs[:_RUNS_IN_A_WARNING]) + ", ..." * (len(runs) > _RUNS_IN_A_WARNING)
            own = {"file": file, "rows": rows, "count": count, "share": count / self.samples.size}
            self.samples.log.warn(code, template, **own | values)

    def refuse(self, code: str, template: str, /, **values: Any) -> None:
        """Refuse the first row. Of a value that is an array, that row's entry is shown."""
        for at in self.at[:1]:
            own = {name: v[at] if isinstance(v, np.ndarray) else v for name, v in values.items()}
            table, row = self.samples.place(at)
            raise table.refusal(code, template, row=row, **own)

    def by_table(self) -> Iterator[tuple[str, tuple[tuple[int, int], ...], int]]:
        """Yield each table's name, the first and last row of each run, and the count of rows."""
        tables, rows = np.divmod(self.samples.origin[self.at].astype(np.int64), _ROWS_PER_TABLE)
        for index in np.unique(tables):
            own = np.unique(rows[tables == index])
            breaks = np.flatnonzero(np.diff(own) > 1)
            firsts, lasts = own[np.insert(breaks + 1, 0, 0)], own[np.append(breaks, -1)]
            runs = tuple(zip(firsts.tolist(), lasts.tolist(), strict=True))
            yield self.samples.tables[index].name, runs, own.size


def listed(names: list[str], most: int) -> str:
    return ", ".join(names[:most]) + ", ..." * (len(names) > most)


def runs_text(runs: tuple[tuple[int, int], ...]) -> str:
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)


@dataclass(frozen=True)
class Samples:
    """Columns of equal length, by role, with NaN where a cell was blank."""

    log: Log
    tables: list[Table]
    origin: IntArray
    """Each sample's table and row, in one number."""
    columns: dict[str, NDArray[Any]] = field(default_factory=dict)

    @classmethod
    def joined(cls, parts: list["Samples"]) -> "Samples":
        """Return the samples of single tables one after another. A column that one lacks is NaN."""
        if len(parts) == 1:
            return parts[0]
        origins = [p.origin.astype(np.int64) + n * _ROWS_PER_TABLE for n, p in enumerate(parts)]
        columns = {
            role: np.concatenate([p[role] if role in p else np.full(p.size, np.nan) for p in parts])
            for role in dict.fromkeys(role for part in parts for role in part.columns)
        }
        return cls(parts[0].log, [p.tables[0] for p in parts], np.concatenate(origins), columns)

    def __getitem__(self, role: str) -> NDArray[Any]:
        return self.columns[role]

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    @property
    def size(self) -> int:
        return self.origin.size

    def taken(self, which: Which) -> "Samples":
        columns = {role: values[which] for role, values in self.columns.items()}
        return replace(self, origin=self.origin[which], columns=columns)

    def with_columns(self, **columns: NDArray[Any]) -> "Samples":
        return replace(self, columns=self.columns | columns)

    def without(self, *roles: str) -> "Samples":
        return replace(self, columns={k: v for k, v in self.columns.items() if k not in roles})

    def place(self, at: int) -> tuple[Table, int]:
        table, row = divmod(int(self.origin[at]), _ROWS_PER_TABLE)
        return self.tables[table], row

    def in_tables_with(self, is_given: BoolArray) -> BoolArray:
        """Return the samples of the tables in which a channel is ever given."""
        if len(self.tables) == 1:
            return np.full(self.size, is_given.any())
        tables = self.origin.astype(np.int64) // _ROWS_PER_TABLE
        return np.bincount(tables, is_given)[tables] > 0

    def where(self, which: Which | tuple[slice, ...], done: str | None = None) -> Finding:
        """Return some samples to warn of or refuse, and note what was ``done`` with them."""
        at = np.r_[:0, *which] if isinstance(which, tuple) else np.r_[which]
        found = Finding(self, np.flatnonzero(at) if at.dtype == bool else at.astype(np.int64))
        if done:
            notes = (RowNote(file=file, rows=runs, what=done) for file, runs, _ in found.by_table())
            self.log.row_notes.extend(notes)
        return found


class Runs(NamedTuple):
    """Stretches of samples, in order. A year has thousands, so they are judged all at once."""

    starts: IntArray
    stops: IntArray

    @classmethod
    def of(cls, holds: BoolArray) -> "Runs":
        """Return the runs of samples in which something holds."""
        edges = np.flatnonzero(np.diff(holds, prepend=False, append=False))
        return cls(edges[::2], edges[1::2])

    def taken(self, which: BoolArray) -> "Runs":
        return Runs(self.starts[which], self.stops[which])

    def reduced(self, values: NDArray[Any], how: np.ufunc = np.add) -> FloatArray:
        """Return each run's sum of some values, or what else ``how`` makes of them."""
        edges = np.column_stack([self.starts, self.stops]).ravel()
        reduced: FloatArray = how.reduceat(values, edges[edges < values.size])[::2]
        return reduced

    def slices(self) -> Iterator[slice]:
        return map(slice, self.starts.tolist(), self.stops.tolist())

    def mask(self, size: int) -> BoolArray:
        """Return True for the samples within a run."""
        edges = np.column_stack([self.starts, self.stops]).ravel()
        lengths = np.diff(edges, prepend=0, append=size)
        return np.repeat(np.arange(lengths.size) % 2 == 1, lengths)


def long_runs(duty: DutyCycle, holds: BoolArray) -> Runs:
    """Return the runs of samples in which something holds for `LONG_S`, or throughout."""
    starts, stops = runs = Runs.of(holds)
    spans_s = duty.time_s[stops - 1] + duty.duration_s[stops - 1] - duty.time_s[starts]
    return runs.taken((spans_s >= LONG_S) | (stops - starts == holds.size))


def carried_down(is_given: BoolArray) -> IntArray:
    """Return, for each row, the nearest row at or above it that is given; at the top, the first."""
    return np.maximum.accumulate(np.where(is_given, np.arange(is_given.size), is_given.argmax()))


def filled_down(values: FloatArray) -> FloatArray:
    """Return the values with each NaN as the value above it."""
    is_given = np.isfinite(values)
    return values if is_given.all() else values[carried_down(is_given)]


def repeats(values: FloatArray | BoolArray) -> BoolArray:
    """Return the samples whose value is that of the sample before."""
    return np.append(False, values[1:] == values[:-1])
