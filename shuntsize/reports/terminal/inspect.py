"""A duty in a terminal: its summary and how its files were read, or how it was made up."""

from pathlib import Path

from shuntsize.duty_cycles.duty import SHIFT_H
from shuntsize.duty_cycles.reading.pipeline import FileReading, Inspection
from shuntsize.duty_cycles.reading.samples import runs_text
from shuntsize.duty_cycles.summary import DutySummary
from shuntsize.duty_cycles.synthesis.options import SynthesisOptions
from shuntsize.reports.terminal.console import console, facts, figure, table
from shuntsize.units import SECONDS_PER_HOUR

_MOST_GAPS_SHOWN = 10


def print_inspection(found: Inspection) -> None:
    screen = console()
    screen.print(facts(_summary(found)))
    for file in found.files:
        screen.print(f"\n{_how_read(file)}")
        columns = [
            (
                str(column.number),
                _printable(column.header),
                column.role or "not used",
                column.unit or "",
            )
            for column in file.columns
        ]
        screen.print(table(("column", "header", "read as", "unit"), columns, "rlll"))
    if found.gaps:
        gaps = [
            (figure(gap.time_s / SECONDS_PER_HOUR, 2), figure(gap.duration_s / 60, 1))
            for gap in found.gaps[:_MOST_GAPS_SHOWN]
        ]
        screen.print()
        screen.print(table(("gap at, h", "lasts, min"), gaps, "rr"))
        if len(found.gaps) > len(gaps):
            screen.print(f"and {len(found.gaps) - len(gaps):,} more gaps, which --json lists")
    if found.rows:
        rows = [(note.file, note.what, runs_text(note.rows)) for note in found.rows]
        screen.print()
        screen.print(table(("file", "what was done", "rows"), rows, "lll"))
    if found.notes:
        screen.print("\n" + "\n".join(found.notes))


def _summary(found: Inspection) -> list[tuple[str, str]]:
    if found.kind == "shift_report":
        kind = "shift report: totals only, so the shape of its power will be synthetic"
        counts = [("Shifts", figure(found.samples))]
    else:
        kind = "synthetic trace" if found.synthetic else "recorded trace"
        kind += ", with its power estimated from the notch" * found.power_estimated
        counts = [
            ("Samples", f"{found.samples:,}, at a median step of {found.step_s:g} s"),
            ("Gaps", figure(len(found.gaps))),
        ]
    origin = "synthetic" if found.synthetic and found.kind == "trace" else "measured"
    fuel = (
        "not measured" if found.fuel_kg is None else f"{figure(found.fuel_kg, 1, 'kg')}, {origin}"
    )
    if found.fuel_kg is not None and found.fuel_error_kg is not None:
        amount = f"{figure(found.fuel_kg, 0)} ± {figure(found.fuel_error_kg, 0, 'kg')}"
        fuel = f"{amount}, {origin}: the fall of the tank's level, with its 95% range"
    return [
        ("Duty", found.name),
        ("Kind", kind),
        *([("Locomotive", found.locomotive_model)] if found.locomotive_model else []),
        *counts,
        ("In service", figure(found.duration_h, 2, "h")),
        *_engine_hours(found),
        ("Work", figure(found.energy_kwh, 1, "kWh")),
        ("Mean power", figure(found.mean_kw, 1, "kW")),
        ("Peak power", "not known" if found.peak_kw is None else figure(found.peak_kw, 1, "kW")),
        ("Fuel", fuel),
    ]


def _engine_hours(found: Inspection) -> list[tuple[str, str]]:
    if found.kind == "shift_report":
        return []
    if found.running_h is None:
        return [("Engine ran", "not logged, so it is taken to run throughout")]
    stopped_h = found.duration_h - found.running_h
    stops = f"stopped for {figure(stopped_h, 2, 'h')}" if stopped_h > 1e-6 else "never stopped"
    return [("Engine ran", f"{figure(found.running_h, 2, 'h')}, {stops}")]


def _how_read(file: FileReading) -> str:
    if file.encoding is None and file.sheet is None:
        return f"{file.name}: a recorder's own file; row 2 is its first sample"
    if file.sheet is not None:
        form = f'sheet "{_printable(file.sheet)}"'
    elif file.separator == "none":
        form = f"{file.encoding} text in one column"
    else:
        form = f'{file.encoding} text separated by "{file.separator}"'
    if not file.header_rows:
        return f"{file.name}: {form}, no header"
    first, last = file.header_rows[0], file.header_rows[-1]
    rows = f"row {first}" if first == last else f"rows {first} to {last}"
    return f"{file.name}: {form}, header in {rows}"


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def print_synthetic(duty: DutySummary, options: SynthesisOptions, written: Path | None) -> None:
    per_shift = figure(duty.mean_kw * SHIFT_H, 1, "kWh")
    rows = [
        ("Synthetic duty", f"{options.shape} work, seed {options.seed}; made up, not recorded"),
        (
            "Length",
            f"{figure(duty.duration_h, 1, 'h')}, {duty.samples:,} samples of {duty.step_s:g} s",
        ),
        ("Work", f"{figure(duty.energy_kwh, 1, 'kWh')}, {per_shift} in {SHIFT_H:g} h"),
        ("Power", f"mean {figure(duty.mean_kw, 1, 'kW')}, peak {figure(duty.peak_kw, 0, 'kW')}"),
    ]
    if duty.running_h is not None:
        burned = figure(duty.fuel_kg, 0, "kg")
        rows.append(("Old engine", f"runs {figure(duty.running_h, 1, 'h')} and burns {burned}"))
    rows.append(("Written", str(written or "nothing; add --out FILE to keep the trace")))
    console().print(facts(rows))
