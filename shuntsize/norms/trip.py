"""The file that `norm trip` reads: a main-line trip, its profile and its factors (Diatel 2022)."""

import csv
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from shuntsize.duty_cycles.reading import DIESEL_KG_PER_L
from shuntsize.errors import InputError
from shuntsize.fuel_models.locomotives import check_one_each, check_rising
from shuntsize.messages import message
from shuntsize.records import Fraction, NonNegative, Number, Positive, Record, read_toml, validated

CURVE_PER_MILLE_M_PER_DEGREE = 12.0
"""A degree of turn takes the work of this many ‰·m of climb."""

Quantity = Literal[
    "speed_km_per_h", "train_t", "axle_load_t", "equivalent_grade_per_mille", "temperature_c"
]

_ROUNDING = 0.01
"""How far shares and lengths may miss their total."""


class Element(Record):
    """A stretch of one grade. Uphill is positive."""

    grade_per_mille: Number
    length_m: Positive


class HarmfulDescent(Record):
    """A descent on which the train brakes."""

    grade_per_mille: Annotated[Number, Field(lt=0)]
    length_m: Positive
    resistance_n_per_kn: NonNegative


class Profile(Record):
    """The line, as its elements or as the height gained from end to end."""

    elements: tuple[Element, ...] = ()
    rise_m: Number | None = None
    """Σ grade × length / 1000."""
    curve_degrees: NonNegative = 0.0
    harmful_descents: tuple[HarmfulDescent, ...] = ()
    correction_per_mille: NonNegative = 0.0
    """Δi."""
    signed_descents: Annotated[bool, Field(strict=True)] = True
    """As printed, a descent enters with its minus sign, so braking lowers the grade."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.elements) == (self.rise_m is not None):
            raise ValueError(message("profile_needs_one", "give either elements or rise_m."))
        return self


def uncorrected_grade_per_mille(profile: Profile, length_km: float) -> float:
    """Return (Σ grade·length + 12·Σ curve degrees + Σ (descent − resistance)·length) / length."""

    def braked_away(descent: HarmfulDescent) -> float:
        if profile.signed_descents:
            return descent.grade_per_mille - descent.resistance_n_per_kn
        return max(-descent.grade_per_mille - descent.resistance_n_per_kn, 0.0)

    per_mille_m = (
        1000 * (profile.rise_m or 0.0)
        + sum(element.grade_per_mille * element.length_m for element in profile.elements)
        + CURVE_PER_MILLE_M_PER_DEGREE * profile.curve_degrees
        + sum(braked_away(descent) * descent.length_m for descent in profile.harmful_descents)
    )
    return per_mille_m / (1000 * length_km)


def equivalent_grade_per_mille(profile: Profile, length_km: float) -> float:
    """Return i_e. The correction Δi is left out when the grade is negative."""
    grade = uncorrected_grade_per_mille(profile, length_km)
    return grade if grade < 0 else grade - profile.correction_per_mille


class FactorTable(Record):
    """Values against one quantity of the trip, or rows of them against a second one."""

    by: Quantity
    at: tuple[Number, ...] = Field(min_length=2)
    values: tuple[Number, ...] = ()
    rows_by: Quantity | None = None
    rows_at: tuple[Number, ...] = ()
    rows: tuple[tuple[Number, ...], ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        two_way = [bool(self.rows_by), bool(self.rows_at), bool(self.rows)]
        if any(two_way) if self.values else not all(two_way):
            raise ValueError(
                message(
                    "factor_table_form", "give either values, or all of rows_by, rows_at and rows."
                )
            )
        check_rising("at", self.at)
        check_rising("rows_at", self.rows_at)
        check_one_each("rows", self.rows, "rows_at", self.rows_at)
        for row in self.rows or [self.values]:
            check_one_each("rows[]" if self.rows else "values", row, "at", self.at)
        return self

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return (self.by, self.rows_by) if self.rows_by else (self.by,)

    def read(self, trip: Mapping[Quantity, float | None], name: str) -> float:
        """Return the value for a trip. ``name`` is what an error calls the table."""

        def along(quantity: Quantity, at: tuple[float, ...], values: Any) -> float:
            wanted = trip[quantity]
            if wanted is None:
                key = "axles" if quantity == "axle_load_t" else quantity
                raise InputError(
                    message(
                        "factor_table_needs_key",
                        "{name} is read by {quantity}. Add the trip's {key}.",
                        name=name,
                        quantity=quantity,
                        key=key,
                    )
                )
            if not at[0] <= round(wanted, 9) <= at[-1]:
                raise InputError(
                    message(
                        "trip_outside_table",
                        "{name} covers {quantity} from {low:g} to {high:g}, and this trip has "
                        "{value:g}. Give this factor as a number, or as a table that covers the "
                        "trip.",
                        name=name,
                        quantity=quantity,
                        low=at[0],
                        high=at[-1],
                        value=wanted,
                    )
                )
            return float(np.interp(wanted, at, values))

        if self.rows_by is None:
            return along(self.by, self.at, self.values)
        return along(self.rows_by, self.rows_at, [along(self.by, self.at, r) for r in self.rows])


Factor = Annotated[
    Annotated[Number, Tag("<number>")] | Annotated[FactorTable, Tag("<table>")],
    Discriminator(lambda given: "<table>" if isinstance(given, dict | FactorTable) else "<number>"),
]


def base_norm_2m62() -> FactorTable:
    """Return n0 of a 2М62, in kg per 10,000 gross t·km (Diatel 2022, after ЦТ-0059)."""
    text = resources.files(__package__).joinpath("data", "2m62_base_norm.csv").read_text("utf-8")
    header, *rows = csv.reader(text.splitlines())
    return FactorTable(
        by="train_t",
        at=tuple(float(mass.removesuffix("_t")) for mass in header[1:]),
        rows_by="speed_km_per_h",
        rows_at=tuple(float(row[0]) for row in rows),
        rows=tuple(tuple(map(float, row[1:])) for row in rows),
    )


class Wagons(Record):
    """Wagons of one type."""

    mass_share: Fraction
    resistance_change: Number
    """Against the wagons of the base norm: 0.1 is a tenth more."""


class Factors(Record):
    """The coefficients of instruction ЦТ-0059. One that is left out has no effect."""

    base_norm: Factor | None = None
    """n0, in kg per 10,000 gross t·km. Default: the table of the 2М62."""
    locomotive: Factor = 1.0
    """k_loco."""
    axle_load: Factor = 0.0
    """k_μ."""
    grade: Factor = 0.0
    """α."""
    grade_correction: Factor = 1.0
    """C_a."""
    temperature: Factor = 1.0
    """k_t."""
    condition: Factor = 1.0
    """k_condition."""
    stop: Factor = 0.0
    """Δn."""
    idle_share: Factor = 0.0
    """k_x."""
    idle_norm: Factor = 0.0
    """n_x."""


class Trip(Record):
    """One train over one line."""

    train_t: Positive
    length_km: Positive
    time_h: Positive
    """From start to finish, standing included."""
    standing_h: NonNegative = 0.0
    stops: Annotated[int, Field(strict=True, ge=0, le=10_000)] = 0
    engine_running_share: Fraction = 1.0
    """Of the standing time."""
    axles: Annotated[int, Field(strict=True, gt=0, le=10_000)] | None = None
    temperature_c: Number | None = None
    fuel_density_kg_per_l: Annotated[float, Field(strict=True, ge=0.7, le=1)] = DIESEL_KG_PER_L
    standing_counted_twice: Annotated[bool, Field(strict=True)] = True
    """As printed, the standing share is in both Θ and k'_x."""
    equivalent_grade_per_mille: Number | None = None
    profile: Profile | None = None
    wagons: tuple[Wagons, ...] = ()
    factors: Factors = Factors()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.standing_h >= self.time_h:
            raise ValueError(
                message(
                    "trip_stands_too_long",
                    "standing_h is part of time_h, so it must be less. Give both in hours.",
                )
            )
        if self.profile and self.equivalent_grade_per_mille is not None:
            raise ValueError(
                message(
                    "trip_has_two_grades",
                    "give equivalent_grade_per_mille or a [profile], not both.",
                )
            )
        if (shares := sum(wagons.mass_share for wagons in self.wagons)) > 1 + _ROUNDING:
            raise ValueError(
                message(
                    "wagon_shares_above_one",
                    "the wagons' mass_share adds up to {total:g}. It may be 1 at most.",
                    total=shares,
                )
            )
        if self.profile and self.profile.elements:
            covered_km = sum(element.length_m for element in self.profile.elements) / 1000
            if abs(covered_km / self.length_km - 1) > _ROUNDING:
                raise ValueError(
                    message(
                        "profile_other_length",
                        "profile.elements cover {covered_km:g} km, and length_km is {length_km:g}. "
                        "Give the whole line, level stretches too, in metres.",
                        covered_km=covered_km,
                        length_km=self.length_km,
                    )
                )
        return self


def load_trip(path: str | Path) -> Trip:
    """Return the trip in a TOML file."""
    return validated(Trip, read_toml(Path(path)), str(path))
