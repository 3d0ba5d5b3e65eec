"""The figures that describe a duty of either kind."""

from functools import partial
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
    own = duty if isinstance(duty, ShiftReport) else duty.shift_report or duty
    summary = partial(
        DutySummary,
        name=own.name,
        fuel_kg=None if own.fuel_kg is None else float(own.fuel_kg.sum()),
        synthetic_totals=own.synthetic,
        warnings=duty.warnings,
        locomotive_model=own.locomotive_model,
    )
    if isinstance(own, ShiftReport):
        duration_h, energy_kwh = float(own.duration_h.sum()), float(own.work_kwh.sum())
        return summary(
            kind="shift_report",
            samples=len(own.shifts),
            segments=len(own.shifts),
            step_s=None,
            duration_h=duration_h,
            energy_kwh=energy_kwh,
            mean_kw=energy_kwh / duration_h,
            peak_kw=None,
            synthetic=True,
        )
    return summary(
        kind="trace",
        samples=own.power_kw.size,
        segments=int(own.starts_segment.sum()),
        step_s=own.step_s,
        duration_h=own.duration_h,
        running_h=None if own.engine_running is None else own.running_h,
        energy_kwh=own.energy_kwh,
        mean_kw=own.mean_kw,
        peak_kw=own.peak_kw,
        synthetic=own.synthetic,
        power_estimated=own.power_estimated,
        fuel_error_kg=own.fuel_error_kg,
    )
