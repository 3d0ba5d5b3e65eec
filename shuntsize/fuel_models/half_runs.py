"""Time and wheel work to bring a ChME3 and its passenger cars up to speed (Bolzhelarskyi 2007).

A half-run is one movement from start to stop; see docs/norms.md.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from shuntsize.fuel_models.locomotives import published_rows
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

HALF_RUNS_PER_OPERATION = 8

SPEED_RANGE_KM_PER_H = (2.0, 32.0)
CARS_RANGE = (0, 30)
AXLE_LOAD_RANGE_KN = (115.0, 169.0)
TEMPERATURE_RANGE_K = (243.0, 303.0)
BASE_AXLE_LOAD_KN = 142.0
BASE_TEMPERATURE_K = 273.0

SLOW_UP_TO_KM_PER_H = 16.0
SHORT_UP_TO_CARS = 19
FAST_ADDS_FROM_KM_PER_H = 15.0
"""Ranges 2 and 4 give only what is added above about this speed."""
TOO_LITTLE_WORK_BELOW_KN = 130.0
"""Below about this axle load, range 1 can give less work than the train's kinetic energy."""

REPAIRS = {
    ("time_h", 3, "k11"): -12.9343,
    ("time_h", 4, "k3"): -0.5186,
    ("work_kwh", 4, "k5"): -0.0069,
}
"""The misprinted coefficients, with the values that make each triple sum to 1."""

LIGHT_FAST_FROM_KM_PER_H = 15.0
LIGHT_ENGINE = {
    "time_h": ((0.000007, 0.0004, 0.00003), (0.00001, 0.0002, 0.0049)),
    "work_kwh": ((0.0017, -0.0006, 0.0006), (0.0021, -0.0149, 0.201)),
}
"""Polynomials in km/h, highest power first: for a slow and for a fast light engine."""

_BASE_POINT_COLUMNS = ("v0_km_per_h", "cars0", "axle0_kn", "t0_k")


@dataclass(frozen=True, eq=False)
class HalfRuns:
    """The part of each half-run that is under load. The rest is coasting and braking."""

    time_s: FloatArray
    wheel_kwh: FloatArray

    @property
    def wheel_kw(self) -> FloatArray:
        return self.wheel_kwh / self.time_s * SECONDS_PER_HOUR


@dataclass(frozen=True)
class RangeModel:
    """One quantity in one range: base × Π (a·x² + b·x + c), each x relative to the base point."""

    base: float
    base_point: tuple[float, ...]
    """Speed, cars, axle load and, in ranges 3 and 4, temperature."""
    triples: tuple[tuple[float, ...], ...]

    def __call__(self, *point: ArrayLike) -> FloatArray:
        result = np.array(self.base)
        for value, at_base, triple in zip(point, self.base_point, self.triples, strict=False):
            result = result * np.polyval(triple, np.asarray(value, dtype=float) / at_base)
        return result


def range_model(quantity: str, number: int) -> RangeModel:
    """Return the model of ``"time_h"`` or ``"work_kwh"`` in range 1 to 4."""
    row = _printed()[quantity, number]
    base_point = tuple(float(row[column]) for column in _BASE_POINT_COLUMNS if row[column])
    names = [f"k{index + 1}" for index in range(3 * len(base_point))]
    values = [REPAIRS.get((quantity, number, name), float(row[name])) for name in names]
    triples = tuple(tuple(values[first : first + 3]) for first in range(0, len(values), 3))
    return RangeModel(float(row["base"]), base_point, triples)


def half_runs(
    speed_km_per_h: ArrayLike,
    cars: ArrayLike,
    axle_load_kn: ArrayLike = BASE_AXLE_LOAD_KN,
    temperature_k: ArrayLike = BASE_TEMPERATURE_K,
    *,
    as_printed: bool = False,
) -> HalfRuns:
    """Return the time and the wheel work to reach each speed; 0 cars is a light engine.

    Valid for 2 to 32 km/h, up to 30 cars, 115 to 169 kN an axle and 243 to 303 K, which the
    caller keeps within. Above 16 km/h the way up to 15 km/h is added to the printed form, unless
    ``as_printed``.
    """
    speed, count = np.asarray(speed_km_per_h, dtype=float), np.asarray(cars)
    train = (count, axle_load_kn, temperature_k)

    def with_cars(quantity: str, slow_range: int) -> FloatArray:
        slow, fast = range_model(quantity, slow_range), range_model(quantity, slow_range + 1)
        way_up = 0.0 if as_printed else slow(FAST_ADDS_FROM_KM_PER_H, *train)
        is_slow = speed <= SLOW_UP_TO_KM_PER_H
        return np.where(is_slow, slow(speed, *train), way_up + fast(speed, *train))

    def value(quantity: str) -> FloatArray:
        slow, fast = (np.polyval(terms, speed) for terms in LIGHT_ENGINE[quantity])
        light = np.where(speed < LIGHT_FAST_FROM_KM_PER_H, slow, fast)
        loaded = np.where(count <= SHORT_UP_TO_CARS, with_cars(quantity, 1), with_cars(quantity, 3))
        return np.where(count == 0, light, loaded)

    return HalfRuns(value("time_h") * SECONDS_PER_HOUR, value("work_kwh"))


@cache
def _printed() -> dict[tuple[str, int], dict[str, str]]:
    rows = published_rows("half_run_coefficients")
    return {(row["quantity"], int(row["range"])): row for row in rows}
