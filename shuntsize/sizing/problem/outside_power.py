"""Power from outside the plant: the grid while the locomotive stands, and its own braking."""

from typing import NamedTuple

import numpy as np

from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.errors import refusal
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.fuel_models.traction import braking_from_speed_kw
from shuntsize.sizing.problem.work import Work
from shuntsize.study.plant_tables import SECONDS_PER_DAY, Braking, Charging
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray


def with_grid(work: Work, duty: DutyCycle, charging: Charging) -> Work:
    """Return the work with the spells marked in which the locomotive is plugged in.

    That depends on how long it has stood so far and on the clock, never on what comes later.
    """
    work = _with_gaps(work) if charging.in_gaps else work
    cuts_s = [_plugging_in_s(work, charging)[work.standing]]
    if charging.windows:
        changes_s, clocks_s = _clock(duty)
        days_s = np.arange(-2, work.time_s[-1] / SECONDS_PER_DAY + 2) * SECONDS_PER_DAY
        edges_s = [start + part for start, length in charging.windows_s for part in (0, length)]
        for clock_s in np.unique(clocks_s):
            cuts_s += [changes_s, *(days_s - clock_s + edge_s for edge_s in edges_s)]
    work = work.cut_at(np.concatenate(cuts_s))

    middle_s = work.time_s + work.duration_s / 2
    plugged_in = work.standing & (middle_s > _plugging_in_s(work, charging))
    if charging.windows:
        plugged_in &= _in_a_window(
            middle_s + clocks_s[np.searchsorted(changes_s, middle_s)], charging
        )
    work = work._replace(plugged_in=plugged_in, starts_segment=work.starts_segment | work.in_gap)
    return work.taken(plugged_in | ~work.in_gap)


def _plugging_in_s(work: Work, charging: Charging) -> FloatArray:
    """Return, for each standing spell, when its stand is long enough. A gap breaks a stand."""
    goes_on = np.insert(work.standing[:-1], 0, False) & (charging.in_gaps | ~work.starts_segment)
    return np.maximum.accumulate(np.where(goes_on, 0.0, work.time_s)) + charging.after_standing_s


def _in_a_window(clock_s: FloatArray, charging: Charging) -> BoolArray:
    inside = [(clock_s - start) % SECONDS_PER_DAY < length for start, length in charging.windows_s]
    return np.asarray(np.any(inside, axis=0))


def _with_gaps(work: Work) -> Work:
    after = np.flatnonzero(work.starts_segment)[1:]
    start_s = work.time_s[after - 1] + work.duration_s[after - 1]
    gaps = {"time_s": start_s, "duration_s": work.time_s[after] - start_s}
    flags = dict.fromkeys(("starts_segment", "standing", "parked", "in_gap"), True)
    return Work._make(
        np.insert(channel, after, (gaps | flags).get(name, 0))
        for name, channel in work._asdict().items()
    )


def _clock(duty: DutyCycle) -> tuple[FloatArray, FloatArray]:
    """Return when summer time changes, and the clock less ``time_s`` before and after each."""
    if (start := duty.started_at) is None:
        raise refusal(
            "windows_need_clock",
            "{name}: has no clock times, so charging.windows cannot be placed in it. Give a "
            "trace with dates or times of day, or take the windows out of the study.",
            name=duty.name,
        )
    first_s = (start - start.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()
    changes_s, forward_s = np.reshape(duty.clock_changes, (-1, 2)).T
    return changes_s, np.cumsum([first_s, *forward_s])


class BrakingOffer(NamedTuple):
    """A duty's braking energy, and what is lost of it before any plant can take it."""

    estimated: bool
    at_wheels_kwh: float
    too_slow_kwh: float
    conversion_loss_kwh: float
    above_converter_kwh: float


def braking_on_offer(
    duty: DutyCycle, locomotive: Locomotive, braking: Braking
) -> tuple[FloatArray, BrakingOffer]:
    """Return the power at the bus in each sample, and the account of its energy."""

    def kwh(power_kw: FloatArray) -> float:
        return float(power_kw @ duty.duration_s) / SECONDS_PER_HOUR

    power_kw = _at_wheels_kw(duty, locomotive, braking)
    at_wheels_kwh = kwh(power_kw)
    if duty.speed_km_per_h is not None:
        power_kw = np.where(duty.speed_km_per_h < braking.min_speed_kmh, 0.0, power_kw)
    fast_kwh = kwh(power_kw)
    power_kw = np.minimum(power_kw * braking.efficiency, braking.max_kw)
    return power_kw, BrakingOffer(
        estimated=duty.braking_kw is None,
        at_wheels_kwh=at_wheels_kwh,
        too_slow_kwh=at_wheels_kwh - fast_kwh,
        conversion_loss_kwh=fast_kwh * (1 - braking.efficiency),
        above_converter_kwh=max(0.0, fast_kwh * braking.efficiency - kwh(power_kw)),
    )


def _at_wheels_kw(duty: DutyCycle, locomotive: Locomotive, braking: Braking) -> FloatArray:
    if duty.braking_kw is not None:
        return duty.braking_kw
    if duty.speed_km_per_h is None:
        raise refusal(
            "braking_not_logged",
            "{name}: has neither a braking_kw column nor a speed column, so [braking] has "
            "nothing to recover. Add one of them, or take [braking] out of the study.",
            name=duty.name,
        )
    return braking_from_speed_kw(
        locomotive,
        duty.time_s,
        duty.duration_s,
        duty.starts_segment,
        duty.speed_km_per_h,
        duty.power_kw,
        braking.trailing_mass_t,
    )
