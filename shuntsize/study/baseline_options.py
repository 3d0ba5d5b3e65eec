"""How the old locomotive's fuel is found: the `[baseline]` table of a study."""

from typing import Annotated, Self

from pydantic import Field, InstanceOf, StrictBool, field_validator, model_validator

from shuntsize.duty_cycles.duty import Duty, DutyCycle, ShiftReport
from shuntsize.errors import refusal
from shuntsize.records import Record

MOST_GAUGE_ERROR_PERCENT = 50


class BaselineOptions(Record):
    """Measurements to calibrate the baseline on, and how far measurements are trusted."""

    shift_report: InstanceOf[ShiftReport] | None = None
    """Used for a duty that has no fuel of its own. In a file this is a path. It is read with the
    study, which then needs no disk."""
    leave_out_suspect: StrictBool = False
    """Fit the calibration without the suspect shifts. A measured total always keeps them."""
    gauge_error_percent: Annotated[float, Field(strict=True, ge=0, le=MOST_GAUGE_ERROR_PERCENT)] = (
        3.0
    )
    """How far a measured total may be off. Left out, it is what a tank's readings show, and at
    least this assumed figure."""
    traces: InstanceOf[DutyCycle] | None = None
    """In place of ``shift_report``: recordings with fuel. In a file, a path or a list of paths."""

    @field_validator("shift_report", "traces")
    @classmethod
    def _check_fuel(cls, duty: Duty | None) -> Duty | None:
        if duty is not None and duty.fuel_kg is None:
            raise refusal(
                "calibration_without_fuel",
                "{name} has no fuel to calibrate on. Add a fuel_kg column.",
                name=duty.name,
            )
        return duty

    @model_validator(mode="after")
    def _check_one_source(self) -> Self:
        if self.shift_report is not None and self.traces is not None:
            raise refusal(
                "two_calibrations",
                "has both shift_report and traces to calibrate on. Remove one.",
            )
        return self

    @property
    def measurements(self) -> Duty | None:
        """What calibrates a duty that has no fuel of its own."""
        return self.shift_report or self.traces

    @property
    def gauge_error_is_given(self) -> bool:
        return "gauge_error_percent" in self.model_fields_set
