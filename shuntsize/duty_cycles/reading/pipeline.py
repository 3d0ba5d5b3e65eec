"""Read one locomotive's files into a duty, and give an account of how they were read."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from shuntsize import progress
from shuntsize.duty_cycles.averaging import average_duty
from shuntsize.duty_cycles.duty import Duty, DutyCycle
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading.bort_minutes import read_minute_records
from shuntsize.duty_cycles.reading.bort_readings import read_readings_on_change
from shuntsize.duty_cycles.reading.columns import Layout, NoDutyError, find_layout
from shuntsize.duty_cycles.reading.header import Column
from shuntsize.duty_cycles.reading.rows import Body, locomotives_of, of_one_locomotive, read_bodies
from shuntsize.duty_cycles.reading.samples import Log, RowNote
from shuntsize.duty_cycles.reading.shift_report import build_report
from shuntsize.duty_cycles.reading.trace import build_trace
from shuntsize.duty_cycles.reading.vocabulary import model_named
from shuntsize.duty_cycles.summary import DutySummary, summarise
from shuntsize.errors import InputError, refusal
from shuntsize.files import printable
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.messages import joined, message
from shuntsize.records import Record
from shuntsize.tables.opening import ALL_SHEETS, open_tables, reading_errors
from shuntsize.tables.table import Cells, Source, in_a_list, quoted
from shuntsize.tables.unpacking import ARCHIVE_SUFFIXES, RECORD_SUFFIXES, TABLE_SUFFIXES

DUTY_SUFFIXES = TABLE_SUFFIXES
"""The files of a folder that are taken for duties. A file that is named may have any suffix."""
PACKED_SUFFIXES = ARCHIVE_SUFFIXES + RECORD_SUFFIXES
"""Those that are taken only on request, since a folder may hold them for other reasons."""

Paths = str | Path | Sequence[str | Path]


class ColumnReading(Record):
    number: int
    header: str
    role: str | None
    """None if the column is not used."""
    unit: str | None
    """As the header or an option states it."""


class FileReading(Record):
    """How a table was read. A recorder's own file has no encoding, separator or sheet."""

    name: str
    encoding: str | None
    separator: str | None
    sheet: str | None
    header_rows: tuple[int, ...]
    columns: tuple[ColumnReading, ...]


class Gap(Record):
    time_s: float
    """Its start, from the duty's first sample."""
    duration_s: float


class Inspection(DutySummary):
    """What `inspect` prints."""

    files: tuple[FileReading, ...]
    gaps: tuple[Gap, ...]
    rows: tuple[RowNote, ...]
    notes: tuple[str, ...]


def read_duty(
    paths: Paths,
    options: ReadOptions | None = None,
    *,
    rated_kw: float | None = None,
    locomotive: Locomotive | None = None,
    is_hybrid: bool = False,
) -> Duty:
    """Return the trace or shift report that one locomotive's files hold, joined in time order.

    The ``locomotive`` says what power and fuel are plausible, and what power each notch gives. By
    default it is the one that the files name, or else a ChME3; ``rated_kw`` gives it that rating.
    If it ``is_hybrid``, its engine and fuel need not follow its power, and are not held against it.
    What was assumed or mended is in the duty's ``warnings``. Bad input raises `InputError`.
    """
    return _read(paths, options or ReadOptions(), rated_kw, locomotive, Log(), is_hybrid)[0]


def inspect_duty(
    paths: Paths,
    options: ReadOptions | None = None,
    *,
    rated_kw: float | None = None,
    locomotive: Locomotive | None = None,
) -> Inspection:
    """Read a duty as `read_duty` does, and return its summary and what was understood."""
    options, log = options or ReadOptions(), Log()
    duty, layouts = _read(paths, options, rated_kw, locomotive, log)
    return Inspection(
        **dict(summarise(duty)),
        files=tuple(_file_reading(layout, options) for layout in layouts),
        gaps=_gaps(duty) if isinstance(duty, DutyCycle) else (),
        rows=tuple(log.row_notes),
        notes=tuple(log.notes),
    )


def locomotives_in(path: str | Path, options: ReadOptions | None = None) -> tuple[str, ...]:
    """Return the locomotives that a file names. With no such column, only its head is read."""
    options, log = options or ReadOptions(), Log()
    layouts = [layout for layout in _layouts(Path(path), options, log) if layout.one("locomotive")]
    return tuple(locomotives_of(_bodies(layouts, options, log)))


def _read(
    paths: Paths,
    options: ReadOptions,
    rated_kw: float | None,
    given: Locomotive | None,
    log: Log,
    is_hybrid: bool = False,
) -> tuple[Duty, list[Layout]]:
    files = [Path(path) for path in ([paths] if isinstance(paths, str | Path) else paths)]
    if not files:
        raise refusal("no_file_named", "No file was named. Name a trace or a shift report.")
    bodies = _bodies([x for file in files for x in _layouts(file, options, log)], options, log)
    layouts = [body.layout for body in bodies]
    for other in (layout for layout in layouts if layout.kind != layouts[0].kind):
        raise refusal(
            "unlike_files",
            "{one} is {one_kind} and {other} is {other_kind}, so they cannot be joined. Name files "
            "of one kind, or export them alike.",
            one=layouts[0].table.place,
            one_kind=layouts[0].kind,
            other=other.table.place,
            other_kind=other.kind,
        )
    bodies = of_one_locomotive(bodies, options.locomotive)
    if len(names := locomotives_of(bodies)) > 1:
        log.warn(
            "files_of_several_locomotives",
            "The files name the locomotives {names}, and were joined as the duty of one.",
            names=in_a_list(map(quoted, names)),
        )
    log.name = " + ".join(printable(file.name) for file in files)
    log.name += f" [{names[0]}]" if options.locomotive else ""
    model = models.pop() if len(models := set(map(model_named, names))) == 1 else None
    given = given or Locomotive.model_validate({"engine_kw": rated_kw} if rated_kw else {})
    locomotive = given.or_model(model)
    is_synthetic = any(layout.table.is_marked_synthetic for layout in layouts)
    duty: Duty
    if layouts[0].is_report:
        duty = build_report(bodies, options, locomotive.engine_kw)
        if is_synthetic:
            log.warn("synthetic_totals", "{file} is marked synthetic: its totals are made up.")
    else:
        with progress.step(message("checking_file", "Checking {file}", file=log.name)):
            duty = build_trace(bodies, options, locomotive, is_hybrid)
    duty = replace(
        duty, synthetic=is_synthetic, warnings=tuple(log.warnings), locomotive_model=model
    )
    if options.average_s and isinstance(duty, DutyCycle):
        duty = average_duty(duty, options.average_s)
    return duty, layouts


def _layouts(file: Path, options: ReadOptions, log: Log) -> list[Layout]:
    """Return the layout of each table in a file that holds the duty."""
    layouts, refusals, name = [], [], printable(file.name)
    tables = open_tables(
        file, options.encoding, options.separator, options.sheet, partial(_recording, log)
    )
    for table in tables:
        try:
            with reading_errors(table.source):
                layouts.append(find_layout(table, options))
        except NoDutyError as error:
            refusals.append(str(error))
    if not layouts:
        raise InputError(joined(refusals, "\n"))
    layouts = [layout for layout in layouts if layout.header.rows] or layouts
    log.warnings += [warning for layout in layouts for warning in layout.table.warnings]
    members = {layout.table.source.member for layout in layouts}
    if len(members) > 1:
        log.warn(
            "archive_joined",
            "{file}: its {count} tables were joined as one locomotive's duty.",
            file=name,
            count=len(members),
        )
    if skipped := {table.source.member for table in tables} - members:
        log.warn(
            "archive_member_skipped",
            "{file}: no duty was found in {members}, which is left out.",
            file=name,
            members=in_a_list(sorted(map(str, skipped))),
        )
    if len(layouts) > len(members) and options.sheet != ALL_SHEETS:
        raise refusal(
            "several_sheets",
            "{file}: the sheets {sheets} each hold a duty. Pick one with --sheet, or join them "
            "with --sheet {all}.",
            file=file,
            sheets=in_a_list(f'"{layout.table.sheet}"' for layout in layouts),
            all=ALL_SHEETS,
        )
    return layouts


def _recording(log: Log, source: Source) -> Cells | None:
    """Return the columns of a recorder's own file, to which a table's rules then apply."""
    return read_minute_records(source, log) or read_readings_on_change(source, log)


def _bodies(layouts: list[Layout], options: ReadOptions, log: Log) -> list[Body]:
    bodies: list[Body] = []
    for layout in layouts:
        with reading_errors(layout.table.source):
            bodies += read_bodies(layout, options, log)
    return bodies


def _file_reading(layout: Layout, options: ReadOptions) -> FileReading:
    table, used = layout.table, {column.index: column for column in layout.columns}
    separator = table.encoding and table.separator
    return FileReading(
        name=table.source.name,
        encoding=table.encoding,
        separator="tab" if separator == "\t" else separator,
        sheet=table.sheet,
        header_rows=tuple(row.number for row in layout.header.rows),
        columns=tuple(
            _column_reading(used.get(column.index) or column.as_role(""), options)
            for column in layout.header.columns
            if column.name or column.cells
        ),
    )


def _column_reading(column: Column, options: ReadOptions) -> ColumnReading:
    role, unit = column.role or None, column.unit
    if column.is_check:
        role = f"check: {role}"
    else:
        unit = getattr(options, f"{role}_unit", None) or unit
        if kind := role == "fuel" and (options.fuel_kind or column.fuel_kind):
            role = f"fuel {kind}"
    return ColumnReading(number=column.index + 1, header=column.name, role=role, unit=unit)


def _gaps(duty: DutyCycle) -> tuple[Gap, ...]:
    after = np.flatnonzero(duty.starts_segment)[1:]
    starts_s = duty.time_s[after - 1] + duty.duration_s[after - 1]
    return tuple(
        Gap(time_s=start_s, duration_s=end_s - start_s)
        for start_s, end_s in zip(starts_s.tolist(), duty.time_s[after].tolist(), strict=True)
    )
