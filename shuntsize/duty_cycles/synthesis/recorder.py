"""What a recorder would log beside a made-up power: notch, speeds, crew stops and the tank."""

import math
from dataclasses import dataclass, replace

import numpy as np

from shuntsize.duty_cycles.duty import SHIFT_H, DutyCycle
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

# Measured on TEM18DM shunters (github.com/Gugulama/BortViewer, commit 3925c6a).
NOTCH_KW = np.array([0.0, 24, 73, 109, 206, 312, 465, 562])
NOTCH_RPM = np.array([305.0, 305, 305, 325, 398, 478, 569, 650])
FUEL_KG_PER_RUNNING_H = 8.9
FUEL_KG_PER_KWH = 0.202
_TANK_READ_EVERY_S = 60.0

# Assumed.
_KM_PER_H_PER_M_PER_S = 3.6
_MOTOR_EFFICIENCY = 0.8
_MOST_FORCE_KN = 300.0
_ROLLING_M_PER_S2 = 0.015
_AIR_DRAG_PER_M = 6.5e-5
_BRAKING_M_PER_S2 = 0.25
_START_BEFORE_WORK_S = 120.0
_SHORTEST_STOP_S = 300.0
_FULL_TANK_KG = 4500.0
_REFUEL_AFTER_KG = 3000.0
_GAUGE_NOISE_KG = 0.7
_TILT_OF_TRACK_KG = 2.0
_SLOSH_KG = 3.0
_SLOSH_KG_PER_KM_PER_H = 0.25


@dataclass(frozen=True)
class Driving:
    """How a crew drives in one kind of work."""

    train_t: float
    """With the locomotive."""
    top_km_per_h: float
    coast_s_per_km_per_h: float
    """After a burst the train coasts, the longer the faster it runs, and then brakes."""
    idle_before_stop_s: float


DRIVING = {
    "yard": Driving(train_t=900, top_km_per_h=40, coast_s_per_km_per_h=3, idle_before_stop_s=600),
    "transfer": Driving(550, top_km_per_h=70, coast_s_per_km_per_h=4, idle_before_stop_s=2400),
}
"""The shapes that have a recorder's other channels besides power."""


def with_recorder_channels(trace: DutyCycle, driving: Driving) -> DutyCycle:
    """Return the trace with the notch, speed, engine speed and fuel that go with its power."""
    loaded = trace.power_kw > 0
    nearest = np.searchsorted((NOTCH_KW[1:] + NOTCH_KW[:-1]) / 2, trace.power_kw)
    notch = np.maximum(nearest, loaded)
    running = _engine_running(trace, driving.idle_before_stop_s)
    fuel_kg_per_h = FUEL_KG_PER_RUNNING_H * running + FUEL_KG_PER_KWH * trace.power_kw
    return replace(
        trace,
        notch=notch.astype(float),
        speed_km_per_h=_speed_km_per_h(trace, driving),
        engine_running=running,
        engine_rpm=NOTCH_RPM[notch] * running,
        fuel_kg=fuel_kg_per_h * trace.duration_s / SECONDS_PER_HOUR,
    )


def tank_readings_kg(
    time_s: FloatArray, fuel_kg: FloatArray, speed_km_per_h: FloatArray, seed: int
) -> FloatArray:
    """Return what a tank gauge shows at each sample. It is read once a minute.

    The fuel sloshes while the locomotive moves, and each place where it stands tilts the tank a
    little. A tank that runs low is filled at the next change of shift.
    """
    random = np.random.default_rng(seed)
    burned_kg = fuel_kg.cumsum() - fuel_kg
    shift_start = _first_of_period(time_s, SHIFT_H * SECONDS_PER_HOUR)
    refuellings = burned_kg[shift_start] // _REFUEL_AFTER_KG
    last_refuelling = np.searchsorted(refuellings, refuellings)
    level_kg = _FULL_TANK_KG - (burned_kg - burned_kg[last_refuelling])

    moving = speed_km_per_h > 0
    swing_kg = np.where(moving, _SLOSH_KG + _SLOSH_KG_PER_KM_PER_H * speed_km_per_h, 0.0)
    tilt_kg = random.normal(0, _TILT_OF_TRACK_KG, time_s.size + 1)[moving.cumsum()]
    shown_kg = level_kg + tilt_kg + random.normal(0, swing_kg + _GAUGE_NOISE_KG)
    return np.asarray(shown_kg[_first_of_period(time_s, _TANK_READ_EVERY_S)].clip(min=0).round())


def _first_of_period(time_s: FloatArray, period_s: float) -> np.typing.NDArray[np.intp]:
    """Return, for each sample, the index of the first one in the same period of the clock."""
    period = time_s // period_s
    return np.searchsorted(period, period)


def _engine_running(trace: DutyCycle, idle_before_stop_s: float) -> BoolArray:
    """Return False where the crew has stopped the engine in a long wait."""
    running = np.ones(trace.power_kw.size, dtype=bool)
    edges_s = np.append(trace.time_s, trace.time_s[-1] + trace.duration_s[-1])
    changes = np.flatnonzero(np.diff(trace.power_kw == 0, prepend=False, append=False))
    for begins_s, ends_s in edges_s[changes].reshape(-1, 2):
        stop_s, start_s = begins_s + idle_before_stop_s, ends_s - _START_BEFORE_WORK_S
        if start_s - stop_s >= _SHORTEST_STOP_S:
            first, after_last = np.searchsorted(edges_s, [stop_s, start_s])
            running[first:after_last] = False
    return running


def _speed_km_per_h(trace: DutyCycle, driving: Driving) -> FloatArray:
    """Return the speed of a train that the power pulls along the level."""
    top_m_per_s = driving.top_km_per_h / _KM_PER_H_PER_M_PER_S
    speeds, m_per_s, coast_s = [], 0.0, 0.0
    for power_kw, step_s in zip(trace.power_kw.tolist(), trace.duration_s.tolist(), strict=True):
        if power_kw:
            gained = 2 * _MOTOR_EFFICIENCY * power_kw * step_s / driving.train_t
            by_adhesion = m_per_s + _MOST_FORCE_KN / driving.train_t * step_s
            m_per_s = min(math.sqrt(m_per_s**2 + gained), by_adhesion)
            coast_s = driving.coast_s_per_km_per_h * m_per_s * _KM_PER_H_PER_M_PER_S
        elif m_per_s and (coast_s := coast_s - step_s) < 0:
            m_per_s = max(m_per_s - _BRAKING_M_PER_S2 * step_s, 0.0)
        if m_per_s:
            # Dividing, where subtracting would do at a short step, keeps a long step stable.
            lost = (_ROLLING_M_PER_S2 + _AIR_DRAG_PER_M * m_per_s**2) * step_s
            m_per_s = min(m_per_s / (1 + lost / m_per_s), top_m_per_s)
        speeds.append(m_per_s)
    return np.asarray((np.array(speeds) * _KM_PER_H_PER_M_PER_S).round(1))
