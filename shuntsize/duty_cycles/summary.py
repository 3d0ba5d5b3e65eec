"""The figures that describe a duty of either kind."""

from typing import Literal

from shuntsize.duty_cycles.duty import Duty, DutyCycle, ShiftReport
from shuntsize.records import Record, Text


class DutySummary(Record):
    """What `inspect` prints. For a shift report, ``samples`` and ``segments`` count shifts."""

    name: str
    kind: Literal["trace", "shift_report"]
    samples: int
    segments: int
    step_s: float | None
    duration_h: float
    running_h: float | None = None
    """The old engine's hours; None if its state was not logged."""
    energy_kwh: float
    mean_kw: float
    peak_kw: float | None
    fuel_kg: float | None
    synthetic: bool
    synthetic_totals: bool = False
    warnings: tuple[Text, ...]
    fuel_error_kg: float | None = None
    """How far a tank's ``fuel_kg`` may be off either way, 19 times in 20."""
    power_estimated: bool = False
    """True if the power was worked out from the logged notch, and not measured."""
    locomotive_model: str | None = None
    """The built-in locomotive that the file names, if it names one."""


def summarise(duty: Duty) -> DutySummary:
    """Summarise a duty. A trace synthesised from a shift report is summarised as that report."""
    if isinstance(duty, ShiftReport):
        return _summarise_report(duty, duty.warnings)
    if duty.shift_report is not None:
        return _summarise_report(duty.shift_report, duty.warnings)
    return _summarise_trace(duty)


def _summarise_trace(trace: DutyCycle) -> DutySummary:
    return DutySummary(
        name=trace.name,
        kind="trace",
        samples=trace.power_kw.size,
        segments=int(trace.starts_segment.sum()),
        step_s=trace.step_s,
        duration_h=trace.duration_h,
        running_h=None if trace.engine_running is None else trace.running_h,
        energy_kwh=trace.energy_kwh,
        mean_kw=trace.mean_kw,
        peak_kw=trace.peak_kw,
        fuel_kg=None if trace.fuel_kg is None else float(trace.fuel_kg.sum()),
        synthetic=trace.synthetic,
        synthetic_totals=trace.synthetic_totals,
        warnings=trace.warnings,
        power_estimated=trace.power_estimated,
        fuel_error_kg=trace.fuel_error_kg,
        locomotive_model=trace.locomotive_model,
    )


def _summarise_report(report: ShiftReport, warnings: tuple[str, ...]) -> DutySummary:
    duration_h, energy_kwh = float(report.duration_h.sum()), float(report.work_kwh.sum())
    return DutySummary(
        name=report.name,
        kind="shift_report",
        samples=len(report.shifts),
        segments=len(report.shifts),
        step_s=None,
        duration_h=duration_h,
        energy_kwh=energy_kwh,
        mean_kw=energy_kwh / duration_h,
        peak_kw=None,
        fuel_kg=None if report.fuel_kg is None else float(report.fuel_kg.sum()),
        synthetic=True,
        synthetic_totals=report.synthetic,
        warnings=warnings,
        locomotive_model=report.locomotive_model,
    )
