"""The fuel norm of a main-line trip (Diatel 2022, after ЦТ-0059); see docs/norms.md."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from shuntsize.duty_cycles.reading.channels import DIESEL_KG_PER_L
from shuntsize.errors import refusal
from shuntsize.fuel_models.locomotives import check_one_each, check_rising
from shuntsize.messages import message
from shuntsize.records import (
    Fraction,
    NonNegative,
    Number,
    Positive,
    Record,
    Text,
    packaged_toml,
    read_toml,
    validated,
)
from shuntsize.tables.table import in_a_list

CURVE_PER_MILLE_M_PER_DEGREE = 12.0
"""A degree of turn takes the work of this many ‰·m of climb."""
T_KM_PER_NORM = 10_000.0

Quantity = Literal[
    "speed_km_per_h", "train_t", "axle_load_t", "equivalent_grade_per_mille", "temperature_c"
]

_ROUNDING = 0.01
"""How far shares and lengths may miss their total."""
_NOTABLE_GRADE_PER_MILLE = 0.1

# Assumed, and wide: they catch a wrong unit, where no table of the user's gives a range.
_USUAL_SPEED_KM_PER_H = (5.0, 200.0)
_USUAL_TRAIN_T = (50.0, 20_000.0)
_USUAL_MULTIPLIER = (0.5, 1.5)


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
            raise refusal("profile_needs_one", "give either elements or rise_m.")
        return self

    def uncorrected_grade_per_mille(self, length_km: float) -> float:
        """Return (Σ grade·length + 12·Σ curves + Σ (descent − resistance)·length) / length."""

        def braked_away(descent: HarmfulDescent) -> float:
            if self.signed_descents:
                return descent.grade_per_mille - descent.resistance_n_per_kn
            return max(-descent.grade_per_mille - descent.resistance_n_per_kn, 0.0)

        per_mille_m = (
            1000 * (self.rise_m or 0.0)
            + sum(element.grade_per_mille * element.length_m for element in self.elements)
            + CURVE_PER_MILLE_M_PER_DEGREE * self.curve_degrees
            + sum(braked_away(descent) * descent.length_m for descent in self.harmful_descents)
        )
        return per_mille_m / (1000 * length_km)

    def equivalent_grade_per_mille(self, length_km: float) -> float:
        """Return i_e. The correction Δi is left out when the grade is negative."""
        grade = self.uncorrected_grade_per_mille(length_km)
        return grade if grade < 0 else grade - self.correction_per_mille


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
            raise refusal(
                "factor_table_form", "give either values, or all of rows_by, rows_at and rows."
            )
        check_rising("at", self.at)
        check_rising("rows_at", self.rows_at)
        check_one_each("rows", self.rows, "rows_at", self.rows_at)
        for row in self.rows or [self.values]:
            check_one_each("rows[]" if self.rows else "values", row, "at", self.at)
        return self

    def read(self, trip: Mapping[Quantity, float | None], name: str) -> float:
        """Return the value for a trip. ``name`` is what an error calls the table."""

        def along(quantity: Quantity, at: tuple[float, ...], values: Any) -> float:
            wanted = trip[quantity]
            if wanted is None:
                key = "axles" if quantity == "axle_load_t" else quantity
                raise refusal(
                    "factor_table_needs_key",
                    "{name} is read by {quantity}. Add the trip's {key}.",
                    name=name,
                    quantity=quantity,
                    key=key,
                )
            if not at[0] <= round(wanted, 9) <= at[-1]:
                raise refusal(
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
    return FactorTable(**packaged_toml(__package__, "2m62_base_norm.toml"))


class Wagons(Record):
    """Wagons of one type."""

    mass_share: Fraction
    resistance_change: Number
    """Against the wagons of the base norm: 0.1 is a tenth more."""


class Factors(Record):
    """The coefficients of ЦТ-0059, each titled with its symbol. One left out has no effect."""

    base_norm: Factor | None = Field(default=None, title="n0")
    """In kg per 10,000 gross t·km. Default: the table of the 2М62."""
    locomotive: Factor = Field(default=1.0, title="k_loco")
    axle_load: Factor = Field(default=0.0, title="k_mu")
    grade: Factor = Field(default=0.0, title="alpha")
    grade_correction: Factor = Field(default=1.0, title="C_a")
    temperature: Factor = Field(default=1.0, title="k_t")
    condition: Factor = Field(default=1.0, title="k_condition")
    stop: Factor = Field(default=0.0, title="dn")
    idle_share: Factor = Field(default=0.0, title="k_x")
    idle_norm: Factor = Field(default=0.0, title="n_x")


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
            raise refusal(
                "trip_stands_too_long",
                "standing_h is part of time_h, so it must be less. Give both in hours.",
            )
        if self.profile and self.equivalent_grade_per_mille is not None:
            raise refusal(
                "trip_has_two_grades",
                "give equivalent_grade_per_mille or a [profile], not both.",
            )
        if (shares := sum(wagons.mass_share for wagons in self.wagons)) > 1 + _ROUNDING:
            raise refusal(
                "wagon_shares_above_one",
                "the wagons' mass_share adds up to {total:g}. It may be 1 at most.",
                total=shares,
            )
        if self.profile and self.profile.elements:
            covered_km = sum(element.length_m for element in self.profile.elements) / 1000
            if abs(covered_km / self.length_km - 1) > _ROUNDING:
                raise refusal(
                    "profile_other_length",
                    "profile.elements cover {covered_km:g} km, and length_km is {length_km:g}. "
                    "Give the whole line, level stretches too, in metres.",
                    covered_km=covered_km,
                    length_km=self.length_km,
                )
        return self


def load_trip(path: str | Path) -> Trip:
    """Return the trip in a TOML file."""
    return validated(Trip, read_toml(Path(path)), str(path))


class NormLine(Record):
    """A factor or a term of the formula, and where its value comes from."""

    symbol: str
    meaning: str
    value: float
    origin: Text


class TripNorm(Record):
    """What `norm trip` prints."""

    speed_km_per_h: float
    equivalent_grade_per_mille: float
    coefficients: tuple[NormLine, ...]
    """What was given, or read from a table."""
    factors: tuple[NormLine, ...]
    """Their product is the first term."""
    terms: tuple[NormLine, ...]
    """Their sum is the norm."""
    norm_kg_per_10000_t_km: float
    fuel_kg: float
    fuel_l: float
    warnings: tuple[Text, ...]


def trip_norm(trip: Trip) -> TripNorm:
    """Return the norm and the fuel of a trip, with a line for each factor."""
    speed_km_per_h = trip.length_km / (trip.time_h - trip.standing_h)
    grade = trip.equivalent_grade_per_mille or 0.0
    if trip.profile:
        grade = trip.profile.equivalent_grade_per_mille(trip.length_km)
    quantities: dict[Quantity, float | None] = {
        "speed_km_per_h": speed_km_per_h,
        "train_t": trip.train_t,
        "axle_load_t": trip.train_t / trip.axles if trip.axles else None,
        "equivalent_grade_per_mille": grade,
        "temperature_c": trip.temperature_c,
    }
    coefficients = {
        key: _coefficient(trip.factors, key, quantities) for key in Factors.model_fields
    }
    k = {key: line.value for key, line in coefficients.items()}
    factors = _factors(trip, k, grade)
    terms = _terms(trip, k, math.prod(line.value for line in factors))
    norm = sum(line.value for line in terms)
    fuel_kg = norm * trip.length_km * trip.train_t / T_KM_PER_NORM
    return TripNorm(
        speed_km_per_h=speed_km_per_h,
        equivalent_grade_per_mille=grade,
        coefficients=tuple(coefficients.values()),
        factors=factors,
        terms=terms,
        norm_kg_per_10000_t_km=norm,
        fuel_kg=fuel_kg,
        fuel_l=fuel_kg / trip.fuel_density_kg_per_l,
        warnings=(
            *_unusual(trip, speed_km_per_h, k),
            *_left_out(trip, grade),
            *_descent_doubts(trip, grade),
        ),
    )


def _coefficient(factors: Factors, key: str, trip: Mapping[Quantity, float | None]) -> NormLine:
    given, name = getattr(factors, key), f"factors.{key}"
    origin = message("factor_given", "given")
    if given is None:
        given, name = base_norm_2m62(), f"{name} (2M62)"
        origin = message("factor_published", "published 2M62")
    elif key not in factors.model_fields_set:
        origin = message("factor_not_given", "left out")
    if isinstance(given, FactorTable):
        by = in_a_list(filter(None, (given.by, given.rows_by)))
        origin = message("factor_from_table", "{origin} table, by {by}", origin=origin, by=by)
        given = given.read(trip, name)
    if given < 0 and key != "axle_load":
        raise refusal(
            "factor_negative",
            "{name} comes to {value:g}. It must be 0 or more.",
            name=name,
            value=given,
        )
    return NormLine(symbol=Factors.model_fields[key].title, meaning=key, value=given, origin=origin)


def _factors(trip: Trip, k: Mapping[str, float], grade: float) -> tuple[NormLine, ...]:
    resistance = sum(wagons.mass_share * wagons.resistance_change for wagons in trip.wagons)
    factors = _lines(
        ("n0", "base norm", k["base_norm"], "n0"),
        (
            "k_w",
            "wagon types",
            1 + k["locomotive"] * resistance,
            "1 + k_loco * sum(share * change)",
        ),
        ("k_q", "axle load", 1 + k["axle_load"], "1 + k_mu"),
        ("k_i", "profile", 1 + k["grade"] * k["grade_correction"] * grade, "1 + alpha * C_a * i_e"),
        ("k_t", "temperature", k["temperature"], "k_t"),
        ("k_condition", "engine's condition", k["condition"], "k_condition"),
    )
    for line in factors:
        if line.value <= 0:
            raise refusal(
                "factor_not_positive",
                "{symbol} comes to {value:g}, and the formula holds only above 0. Check {origin}.",
                symbol=line.symbol,
                value=line.value,
                origin=line.origin,
            )
    return factors


def _terms(trip: Trip, k: Mapping[str, float], traction: float) -> tuple[NormLine, ...]:
    share = trip.standing_h / trip.time_h
    counted = message("share_once", "standing share {share:.3f}, counted once", share=share)
    if trip.standing_counted_twice:
        counted = message(
            "share_twice", "standing share {share:.3f}, counted twice, as printed", share=share
        )
        share **= 2
    standing = share * trip.engine_running_share * k["idle_norm"]
    return _lines(
        ("", "traction", traction, message("product_of_factors", "the product of the factors")),
        ("z' dn", "stops", 100 * trip.stops / trip.length_km * k["stop"], "100 * stops / km * dn"),
        ("k_x n_x", "idling on the move", k["idle_share"] * k["idle_norm"], "k_x * n_x"),
        ("theta k'_x n_x", "idling at stops", standing, counted),
    )


def _lines(*rows: tuple[str, str, float, str]) -> tuple[NormLine, ...]:
    return tuple(NormLine(symbol=s, meaning=m, value=v, origin=o) for s, m, v, o in rows)


def _unusual(trip: Trip, speed_km_per_h: float, k: Mapping[str, float]) -> list[str]:
    speed = message("trip_speed", "The speed in km/h")
    units = message("check_trip_units", "the trip is in km and hours")
    tonnes = message("check_tonnes", "it is in tonnes")
    k_mu = message("check_axle_factor", "factors.axle_load is k_mu, or k_q - 1")
    ratio = message("check_ratio", "it is a ratio, such as 1.05, and not a percentage")
    figures = (
        (speed, speed_km_per_h, _USUAL_SPEED_KM_PER_H, units),
        ("train_t", trip.train_t, _USUAL_TRAIN_T, tonnes),
        ("k_q", 1 + k["axle_load"], _USUAL_MULTIPLIER, k_mu),
        ("factors.temperature", k["temperature"], _USUAL_MULTIPLIER, ratio),
        ("factors.condition", k["condition"], _USUAL_MULTIPLIER, ratio),
    )
    return [
        message(
            "trip_figure_unusual",
            "{name} is {value:,.6g}, outside the usual {low:,g} to {high:,g}. Check that {remedy}.",
            name=name,
            value=value,
            low=low,
            high=high,
            remedy=remedy,
        )
        for name, value, (low, high), remedy in figures
        if not low <= value <= high
    ]


def _left_out(trip: Trip, grade: float) -> list[str]:
    needs = {"grade": grade, "stop": trip.stops, "idle_norm": trip.standing_h}
    return [
        message(
            "factor_left_out",
            "factors.{key} is left out, so the norm has nothing for that part of the trip.",
            key=key,
        )
        for key, needed in needs.items()
        if needed and key not in trip.factors.model_fields_set
    ]


def _descent_doubts(trip: Trip, grade: float) -> Iterator[str]:
    if trip.profile is None:
        return
    unsigned = trip.profile.derived(signed_descents=False)
    by_energy = unsigned.equivalent_grade_per_mille(trip.length_km)
    if abs(by_energy - grade) >= _NOTABLE_GRADE_PER_MILLE:
        yield message(
            "descents_lower_grade",
            "As printed, braking on descents lowers the equivalent grade, to {grade:.2f} per "
            "mille. Counted as lost energy it gives {by_energy:.2f}: set profile.signed_descents = "
            "false.",
            grade=grade,
            by_energy=by_energy,
        )
