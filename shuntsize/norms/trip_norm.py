"""The fuel norm of a main-line trip (Diatel 2022, after ЦТ-0059); see docs/norms.md."""

import math
from collections.abc import Mapping

from shuntsize.errors import InputError
from shuntsize.messages import message
from shuntsize.norms.trip import (
    Factors,
    FactorTable,
    Quantity,
    Trip,
    base_norm_2m62,
    equivalent_grade_per_mille,
)
from shuntsize.records import Record, Text

T_KM_PER_NORM = 10_000.0

_NOTABLE_GRADE_PER_MILLE = 0.1

# Assumed, and wide: they catch a wrong unit, where no table of the user's gives a range.
_USUAL_SPEED_KM_PER_H = (5.0, 200.0)
_USUAL_TRAIN_T = (50.0, 20_000.0)
_USUAL_MULTIPLIER = (0.5, 1.5)


class NormLine(Record):
    """A factor or a term of the formula, and where its value comes from."""

    symbol: str
    meaning: str
    value: float
    origin: str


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


_SYMBOLS = {
    "base_norm": "n0",
    "locomotive": "k_loco",
    "axle_load": "k_mu",
    "grade": "alpha",
    "grade_correction": "C_a",
    "temperature": "k_t",
    "condition": "k_condition",
    "stop": "dn",
    "idle_share": "k_x",
    "idle_norm": "n_x",
}


def trip_norm(trip: Trip) -> TripNorm:
    """Return the norm and the fuel of a trip, with a line for each factor."""
    speed_km_per_h = trip.length_km / (trip.time_h - trip.standing_h)
    grade = trip.equivalent_grade_per_mille or 0.0
    if trip.profile:
        grade = equivalent_grade_per_mille(trip.profile, trip.length_km)
    quantities: dict[Quantity, float | None] = {
        "speed_km_per_h": speed_km_per_h,
        "train_t": trip.train_t,
        "axle_load_t": trip.train_t / trip.axles if trip.axles else None,
        "equivalent_grade_per_mille": grade,
        "temperature_c": trip.temperature_c,
    }
    coefficients = {key: _coefficient(trip.factors, key, quantities) for key in _SYMBOLS}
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
    origin = "given" if key in factors.model_fields_set else "left out"
    if given is None:
        given, name, origin = base_norm_2m62(), f"{name} (2M62)", "published 2M62"
    if isinstance(given, FactorTable):
        origin += f" table, by {' and '.join(given.quantities)}"
        given = given.read(trip, name)
    if given < 0 and key != "axle_load":
        raise InputError(
            message(
                "factor_negative",
                "{name} comes to {value:g}. It must be 0 or more.",
                name=name,
                value=given,
            )
        )
    return NormLine(symbol=_SYMBOLS[key], meaning=key, value=given, origin=origin)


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
            raise InputError(
                message(
                    "factor_not_positive",
                    "{symbol} comes to {value:g}, and the formula holds only above 0. Check "
                    "{origin}.",
                    symbol=line.symbol,
                    value=line.value,
                    origin=line.origin,
                )
            )
    return factors


def _terms(trip: Trip, k: Mapping[str, float], traction: float) -> tuple[NormLine, ...]:
    standing_share = trip.standing_h / trip.time_h
    times = 2 if trip.standing_counted_twice else 1
    return _lines(
        ("", "traction", traction, "the product of the factors"),
        ("z' dn", "stops", 100 * trip.stops / trip.length_km * k["stop"], "100 * stops / km * dn"),
        ("k_x n_x", "idling on the move", k["idle_share"] * k["idle_norm"], "k_x * n_x"),
        (
            "theta k'_x n_x",
            "idling at stops",
            standing_share**times * trip.engine_running_share * k["idle_norm"],
            f"standing share {standing_share:.3f}, counted "
            + ("twice, as printed" if trip.standing_counted_twice else "once"),
        ),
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


def _descent_doubts(trip: Trip, grade: float) -> list[str]:
    if trip.profile is None:
        return []
    unsigned = trip.profile.model_copy(update={"signed_descents": False})
    by_energy = equivalent_grade_per_mille(unsigned, trip.length_km)
    if abs(by_energy - grade) < _NOTABLE_GRADE_PER_MILLE:
        return []
    return [
        message(
            "descents_lower_grade",
            "As printed, braking on descents lowers the equivalent grade, to {grade:.2f} per "
            "mille. Counted as lost energy it gives {by_energy:.2f}: set profile.signed_descents = "
            "false.",
            grade=grade,
            by_energy=by_energy,
        )
    ]
