"""`inspect` and `synth`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from shuntsize.commands.common import (
    AsJson,
    DutyPaths,
    Force,
    StudyPath,
    load_inputs,
    print_warnings,
    show,
    study_with_flags,
    with_read_options,
)
from shuntsize.errors import refusal
from shuntsize.files import check_replaceable

_SHIFTS_IN_A_WEEK = 14
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")


@with_read_options
def inspect(
    paths: DutyPaths,
    reading: dict[str, object],
    study_path: StudyPath = None,
    as_json: AsJson = False,
) -> None:
    """Summarise a trace or a shift report, and show how it was read."""
    from shuntsize.duty_cycles.reading import inspect_duty
    from shuntsize.reports.terminal.inspect import print_inspection

    study = study_with_flags(study_path, reading)
    found = inspect_duty(paths, study.input, locomotive=study.locomotive)
    show(found, print_inspection, as_json)


def synth(
    report: Annotated[
        Path | None,
        typer.Argument(metavar="REPORT", help="A shift report to take each shift's work from."),
    ] = None,
    shape: Annotated[
        str | None,
        typer.Option(
            "--shape",
            metavar="SHAPE",
            help="hump (default), station, twin or switcher; or yard or transfer, which imitate "
            "a recorder, with speed, engine speed and a tank.",
        ),
    ] = None,
    shifts: Annotated[
        int | None, typer.Option(metavar="N", help="How many 12-hour shifts. Default: 14.")
    ] = None,
    work_kwh: Annotated[
        float | None,
        typer.Option(metavar="KWH", help="Mean work of a shift. Default: as published."),
    ] = None,
    step_s: Annotated[
        float | None, typer.Option(metavar="S", help="Default: 60; 3 for yard and transfer.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Default: 0.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The CSV file to write.")] = None,
    study_path: StudyPath = None,
    as_json: AsJson = False,
    force: Force = False,
) -> None:
    """Make up a trace, for a depot that has recorded none yet."""
    from shuntsize.duty_cycles.duty import ShiftReport
    from shuntsize.duty_cycles.summary import summarise
    from shuntsize.duty_cycles.synthesis.shifts import as_trace, synthetic_duty
    from shuntsize.duty_cycles.synthesis.writing import write_synthetic_trace
    from shuntsize.reports.terminal.inspect import print_synthetic
    from shuntsize.study.loading import study_files

    flags = {"shape": shape, "step_s": step_s, "seed": seed}
    overrides = {f"synthesis.{key}": value for key, value in flags.items() if value is not None}
    if report is None:
        study = study_with_flags(study_path, overrides)
        shifts = _SHIFTS_IN_A_WEEK if shifts is None else shifts
        trace = synthetic_duty(study.locomotive, study.synthesis, shifts, work_kwh)
        source = f"--shifts {shifts}" + ("" if work_kwh is None else f" --work-kwh {work_kwh}")
    else:
        if shifts is not None or work_kwh is not None:
            raise refusal(
                "synth_shifts_twice",
                "{path}: gives the shifts. Leave out --shifts and --work-kwh.",
                path=report,
            )
        duty, study = load_inputs([report], study_path, overrides)
        if not isinstance(duty, ShiftReport):
            raise refusal(
                "synth_from_trace",
                "{path}: is a trace already. Give it to `shuntsize size` as it is.",
                path=report,
            )
        trace, source = as_trace(duty, study.locomotive, study.synthesis), report.name

    options = study.synthesis
    if out is not None:
        check_replaceable(out, [*filter(None, [report]), *study_files([study_path])], force)
        if out.suffix.lower() in _WORKBOOK_SUFFIXES:
            raise refusal(
                "synth_to_workbook",
                "{path}: names a workbook, but the trace is CSV. End --out in .csv.",
                path=out,
            )
        command = (
            f"shuntsize synth {source} --shape {options.shape} --step-s {options.step_s:g} "
            f"--seed {options.seed}" + (f" --study {study_path.name}" if study_path else "")
        )
        write_synthetic_trace(trace, out, command, options.seed, force=force)
    print_warnings(trace.warnings)
    summary = summarise(replace(trace, shift_report=None))
    show(summary, partial(print_synthetic, options=options, written=out), as_json)
