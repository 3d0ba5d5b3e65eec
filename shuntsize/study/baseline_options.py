"""How the old locomotive's fuel is found: the `[baseline]` table of a study."""

from typing import Annotated

from pydantic import Field, InstanceOf, StrictBool, field_validator

from shuntsize.duty_cycles.duty import ShiftReport
from shuntsize.records import Record


class BaselineOptions(Record):
    """Measurements to calibrate the baseline on, and how far measurements are trusted."""

    shift_report: InstanceOf[ShiftReport] | None = None
    """Used for a duty that has no fuel of its own. In a file this is a path. It is read with the
    study, which then needs no disk."""
    leave_out_suspect: StrictBool = False
    """Fit the calibration without the suspect shifts. A measured total always keeps them."""
    gauge_error_percent: Annotated[float, Field(strict=True, ge=0, le=50)] = 3.0
    """How far a measured total may be off. Assumed."""

    @field_validator("shift_report")
    @classmethod
    def _check_fuel(cls, report: ShiftReport | None) -> ShiftReport | None:
        if report is not None and report.fuel_kg is None:
            raise ValueError(f"{report.name} has no fuel to calibrate on. Add a fuel_kg column.")
        return report
