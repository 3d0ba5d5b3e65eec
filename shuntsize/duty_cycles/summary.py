"""The figures that describe a duty of either kind."""

from typing import Literal

from shuntsize.duty_cycles.duty import Duty, ShiftReport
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
    return DutySummary(
        name=duty.name,
        kind="trace",
        samples=duty.power_kw.size,
        segments=int(duty.starts_segment.sum()),
        step_s=duty.step_s,
        duration_h=duty.duration_h,
        running_h=None if duty.engine_running is None else duty.running_h,
        energy_kwh=duty.energy_kwh,
        mean_kw=duty.mean_kw,
        peak_kw=duty.peak_kw,
        fuel_kg=None if duty.fuel_kg is None else float(duty.fuel_kg.sum()),
        synthetic=duty.synthetic,
        synthetic_totals=duty.synthetic_totals,
        warnings=duty.warnings,
        power_estimated=duty.power_estimated,
        fuel_error_kg=duty.fuel_error_kg,
        locomotive_model=duty.locomotive_model,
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
