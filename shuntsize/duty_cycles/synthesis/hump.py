"""Hump work: spells like the 17 trains that Demchenko (2013) measured."""

from functools import cache

import numpy as np

from shuntsize.duty_cycles.synthesis.phases import Phases, Shape
from shuntsize.fuel_models.locomotives import published_column
from shuntsize.fuel_models.methods import KWH_PER_TF_KM, WHEEL_KW_PER_GENERATOR_KW
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

_MINUTE_S = 60.0
_HIGHEST_PUSHING_NOTCH = 4
_MINUTES_AT_A_NOTCH = 2
"""Assumed, like the spread below: the trains' step-by-step runs are not published."""
_POWER_SPREAD = 0.5


@cache
def _trains() -> tuple[FloatArray, FloatArray]:
    """Return each measured train's whole minutes, and its work at the generator in kWh."""
    minutes = np.round(published_column("hump_trains", "measured_duration_s") / _MINUTE_S)
    wheel_kwh = published_column("hump_trains", "mechanical_work_tf_km") * KWH_PER_TF_KM
    return minutes, wheel_kwh / WHEEL_KW_PER_GENERATOR_KW


def _draw_trains(random: np.random.Generator, count: int, notch_kw: FloatArray) -> Phases:
    """Each row is a pause, a minute to start the train, and the push over the hump."""
    all_minutes, all_kwh = _trains()
    train = random.integers(all_kwh.size, size=count)
    push_s, work_kwh = (all_minutes[train, None] - 1) * _MINUTE_S, all_kwh[train, None]
    opening_kw = notch_kw[np.where(work_kwh > np.median(all_kwh), 5, 4)]
    push_kw = (work_kwh * SECONDS_PER_HOUR - opening_kw * _MINUTE_S) / push_s

    hold_s = _MINUTES_AT_A_NOTCH * _MINUTE_S
    held_s = (push_s - np.arange(0, all_minutes.max() * _MINUTE_S, hold_s)).clip(0, hold_s)
    wanted_kw = push_kw * random.uniform(1 - _POWER_SPREAD, 1 + _POWER_SPREAD, held_s.shape)
    # Choosing between the two nearest notches by chance keeps the train's work on average.
    notches = np.arange(1, _HIGHEST_PUSHING_NOTCH + 1)
    between = np.interp(wanted_kw, notch_kw[notches], notches)
    held_kw = notch_kw[(between + random.random(held_s.shape)).astype(int)]

    pause_s = random.exponential(_MINUTE_S, (count, 1))
    return Phases(
        np.hstack([pause_s, np.full((count, 1), _MINUTE_S), held_s]).ravel(),
        np.hstack([np.zeros((count, 1)), opening_kw, held_kw]).ravel(),
    )


def _published_kwh(_notch_kw: FloatArray) -> FloatArray:
    return published_column("chme3_2567_shifts", "work_kwh")


HUMP = Shape(_draw_trains, _published_kwh, tick_s=_MINUTE_S)
