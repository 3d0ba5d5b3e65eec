"""Passenger-station work: operations of eight half-runs (Bolzhelarskyi 2007)."""

import numpy as np

from shuntsize.duty_cycles.synthesis.phases import Phases, Shape
from shuntsize.fuel_models.half_runs import HALF_RUNS_PER_OPERATION, half_runs
from shuntsize.fuel_models.locomotives import published_column
from shuntsize.fuel_models.methods import TRANSMISSION_EFFICIENCY
from shuntsize.units import FloatArray

# All assumed. The cars and speeds are chosen to give the station's measured cars an hour and work
# for each half-run, with every second half-run a light engine.
_MOST_CARS = 24
_LOADED_KM_PER_H = (6.0, 19.5)
_LIGHT_KM_PER_H = (10.0, 25.0)
_BETWEEN_HALF_RUNS_S = (60.0, 180.0)
_MEAN_WAIT_FOR_WORK_S = 1500.0


def _draw_operations(random: np.random.Generator, count: int, _notch_kw: FloatArray) -> Phases:
    """Each row is one operation: the same cars, moved by every second half-run."""
    size = (count, HALF_RUNS_PER_OPERATION)
    loaded = np.arange(HALF_RUNS_PER_OPERATION) % 2 == 1
    cars = random.integers(1, _MOST_CARS, (count, 1), endpoint=True) * loaded
    speed_km_per_h = np.where(
        loaded, random.uniform(*_LOADED_KM_PER_H, size), random.uniform(*_LIGHT_KM_PER_H, size)
    )
    runs = half_runs(speed_km_per_h, cars)
    pause_s = random.uniform(*_BETWEEN_HALF_RUNS_S, size)
    pause_s[:, 0] += random.exponential(_MEAN_WAIT_FOR_WORK_S, count)
    return Phases(
        np.stack([pause_s, runs.time_s], axis=-1).ravel(),
        np.stack([np.zeros(size), runs.wheel_kw / TRANSMISSION_EFFICIENCY], axis=-1).ravel(),
    )


def _published_kwh(_notch_kw: FloatArray) -> FloatArray:
    return published_column("passenger_station", "generator_kwh")


STATION = Shape(_draw_operations, _published_kwh)
