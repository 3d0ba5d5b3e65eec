"""Read a duty in stages: container, layout, channels, clock, validity, and checks."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from shuntsize import progress
from shuntsize.duty_cycles.averaging import average_duty
from shuntsize.duty_cycles.duty import Duty
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading.layout.body import Body, read_body
from shuntsize.duty_cycles.reading.layout.column import Layout
from shuntsize.duty_cycles.reading.layout.columns import NoDutyError, find_layout
from shuntsize.duty_cycles.reading.layout.locomotives import locomotives_of, of_one_locomotive
from shuntsize.duty_cycles.reading.log import Log
from shuntsize.duty_cycles.reading.shift_report import build_report
from shuntsize.duty_cycles.reading.trace import build_trace
from shuntsize.errors import InputError
from shuntsize.files import printable
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.messages import joined, message
from shuntsize.tables.opening import ALL_SHEETS, open_tables, reading_errors
from shuntsize.tables.table import in_a_list, quoted
from shuntsize.tables.unpacking import ARCHIVE_SUFFIXES, RECORD_SUFFIXES, TABLE_SUFFIXES

DUTY_SUFFIXES = TABLE_SUFFIXES
"""The files of a folder that are taken for duties. A file that is named may have any suffix."""
PACKED_SUFFIXES = ARCHIVE_SUFFIXES + RECORD_SUFFIXES
"""Those that are taken only on request, since a folder may hold them for other reasons."""

Paths = str | Path | Sequence[str | Path]


class Reading(NamedTuple):
    duty: Duty
    layouts: list[Layout]
    log: Log


def read_duty(
    paths: Paths,
    options: ReadOptions | None = None,
    *,
    rated_kw: float | None = None,
    locomotive: Locomotive | None = None,
) -> Duty:
    """Return the trace or shift report that one locomotive's files hold, joined in time order.

    The ``locomotive``, by default a ChME3, says what power and fuel are plausible, and what power
    each notch gives. ``rated_kw`` alone stands for a ChME3 with an engine of that rating.
    What was assumed or mended is in the duty's ``warnings``. Bad input raises `InputError`.
    """
    return read_files(paths, options, rated_kw, locomotive).duty


def read_files(
    paths: Paths, options: ReadOptions | None, rated_kw: float | None, locomotive: Locomotive | None
) -> Reading:
    """Return the duty, with all that was understood on the way."""
    options, log = options or ReadOptions(), Log()
    locomotive = locomotive or _usual_locomotive(rated_kw)
    files = [Path(path) for path in ([paths] if isinstance(paths, str | Path) else paths)]
    if not files:
        raise InputError(
            message("no_file_named", "No file was named. Name a trace or a shift report.")
        )
    layouts = [layout for file in files for layout in _layouts(file, options, log)]
    if len(by_kind := {layout.is_report: layout.table for layout in layouts}) > 1:
        raise InputError(
            message(
                "report_and_trace",
                "{report} is a shift report and {trace} is a trace, so they cannot be joined. "
                "Name files of one kind.",
                report=by_kind[True].place,
                trace=by_kind[False].place,
            )
        )
    bodies = of_one_locomotive(
        [_body(layout, options, log) for layout in layouts], options.locomotive
    )
    if len(names := locomotives_of(bodies)) > 1:
        log.warn(
            message(
                "files_of_several_locomotives",
                "The files name the locomotives {names}, and were joined as the duty of one.",
                names=in_a_list(map(quoted, names)),
            )
        )
    name = " + ".join(printable(file.name) for file in files)
    name += f" [{names[0]}]" if options.locomotive else ""
    is_synthetic = any(layout.table.is_marked_synthetic for layout in layouts)
    if layouts[0].is_report:
        report = build_report(bodies, name, options, locomotive.engine_kw, log)
        if is_synthetic:
            log.warn(
                message(
                    "synthetic_totals",
                    "{file} is marked synthetic: its totals are made up.",
                    file=name,
                )
            )
        report = replace(report, synthetic=is_synthetic, warnings=tuple(log.warnings))
        return Reading(report, layouts, log)
    with progress.step(message("checking_file", "Checking {file}", file=name)):
        trace = build_trace(bodies, name, options, locomotive, log)
    trace = replace(trace, synthetic=is_synthetic, warnings=tuple(log.warnings))
    if options.average_s:
        trace = average_duty(trace, options.average_s)
    return Reading(trace, layouts, log)


def locomotives_in(path: str | Path, options: ReadOptions | None = None) -> tuple[str, ...]:
    """Return the locomotives that a file names. With no such column, only its head is read."""
    options, log = options or ReadOptions(), Log()
    layouts = [layout for layout in _layouts(Path(path), options, log) if layout.one("locomotive")]
    return tuple(locomotives_of([_body(layout, options, log) for layout in layouts]))


def _usual_locomotive(rated_kw: float | None) -> Locomotive:
    usual = Locomotive.model_validate({})
    if not rated_kw:
        return usual
    notch_kw = tuple(kw * rated_kw / usual.engine_kw for kw in usual.notch_kw)
    return usual.model_copy(update={"engine_kw": rated_kw, "notch_kw": notch_kw})


def _layouts(file: Path, options: ReadOptions, log: Log) -> list[Layout]:
    """Return the layout of each table in a file that holds the duty."""
    layouts, refusals = [], []
    tables = open_tables(file, options.encoding, options.separator, options.sheet)
    for table in tables:
        try:
            with reading_errors(table.source):
                layouts.append(find_layout(table, options))
        except NoDutyError as refusal:
            refusals.append(str(refusal))
    if not layouts:
        raise InputError(joined(refusals, "\n"))
    layouts = [layout for layout in layouts if layout.header.rows] or layouts
    members = dict.fromkeys(layout.table.source.member for layout in layouts)
    if len(members) > 1:
        log.warn(
            message(
                "archive_joined",
                "{file}: its {count} tables were joined as one locomotive's duty.",
                file=printable(file.name),
                count=len(members),
            )
        )
    if skipped := {table.source.member for table in tables} - set(members):
        log.warn(
            message(
                "archive_member_skipped",
                "{file}: no duty was found in {members}, which is left out.",
                file=printable(file.name),
                members=in_a_list(sorted(map(str, skipped))),
            )
        )
    if len(layouts) > len(members) and options.sheet != ALL_SHEETS:
        sheets = in_a_list(f'"{layout.table.sheet}"' for layout in layouts)
        raise InputError(
            message(
                "several_sheets",
                "{file}: the sheets {sheets} each hold a duty. Pick one with --sheet, or join "
                "them with --sheet {all}.",
                file=file,
                sheets=sheets,
                all=ALL_SHEETS,
            )
        )
    return layouts


def _body(layout: Layout, options: ReadOptions, log: Log) -> Body:
    with reading_errors(layout.table.source):
        return read_body(layout, options.decimal, log)
