"""Overrides for what the reader would guess: the `[input]` table of a study."""

from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from shuntsize.records import Name, Record

Seconds = Annotated[float, Field(strict=True, ge=0.001, le=86_400)]


class ReadOptions(Record):
    """Each key replaces one guess of the reader.

    A column is given by its header or its number, from 1. "none" ignores what would be found.
    """

    encoding: Name | None = None
    separator: Name | None = None
    decimal: Literal[".", ","] | None = None
    sheet: Name | None = None
    locomotive: Name | None = None
    """The one to read, of a file that names several."""
    header_row: Annotated[int, Field(strict=True, ge=0)] | None = None

    time_column: Name | None = None
    date_column: Name | None = None
    power_column: tuple[Name, ...] = ()
    """Several columns are added."""
    voltage_column: Name | None = None
    current_column: Name | None = None
    fuel_column: Name | tuple[Name, ...] | None = None
    """Several columns are added."""
    notch_column: Name | None = None
    speed_column: Name | None = None
    force_column: Name | None = None
    running_column: Name | None = None
    rpm_column: Name | None = None
    braking_column: Name | None = None
    locomotive_column: Name | None = None
    shift_column: Name | None = None
    work_column: Name | None = None
    duration_column: Name | None = None

    power_unit: Literal["W", "kW", "MW", "hp"] | None = None
    power_from: Literal["notch"] | None = None
    blank_power: Literal["zero", "lost"] | None = None
    uneven_rows: Literal["drop", "pad"] | None = None
    work_unit: Literal["Wh", "kWh", "MWh", "MJ"] | None = None
    energy_kind: Literal["amount", "counter"] | None = None
    fuel_kind: Literal["burned", "rate", "level", "counter"] | None = None
    fuel_unit: Literal["kg", "l", "lb", "us-gal", "imp-gal"] | None = None
    fuel_density_kg_per_l: Annotated[float, Field(strict=True, ge=0.7, le=1)] | None = None

    time_unit: Literal["ms", "s", "min", "h", "days"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    time_zone: Name | None = None
    step_s: Seconds | None = None
    gap_after_s: Seconds | None = None
    shift_h: Annotated[float, Field(strict=True, gt=0, le=744)] | None = None
    average_s: Seconds | None = None

    def columns(self, key: str) -> tuple[str, ...]:
        """Return the columns that a key such as ``fuel_column`` names: none, one or several."""
        given = getattr(self, key) or ()
        return (given,) if isinstance(given, str) else given

    @field_validator("power_column", "fuel_column", mode="before")
    @classmethod
    def _one_or_several(cls, given: object, info: ValidationInfo) -> object:
        columns = given if isinstance(given, list | tuple) else [given]
        columns = [str(column) if type(column) is int else column for column in columns]
        return columns[0] if len(columns) == 1 and info.field_name == "fuel_column" else columns

    @field_validator("*", mode="before")
    @classmethod
    def _number_as_name(cls, given: object, info: ValidationInfo) -> object:
        is_name = str(info.field_name).endswith(("_column", "sheet", "locomotive"))
        return str(given) if is_name and type(given) is int else given
