"""The duty as a plant meets it: spells in which traction, the state and all offers stay the same.

Most of a real trace is one idle value, so there are several times fewer spells than samples.
Nothing is averaged, and a replay's time is continuous, so no answer changes.
"""

from typing import Any, NamedTuple

import numpy as np

from shuntsize.compiled import compiled
from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray, IntArray

_SLIVER_S = 1e-5
_BURSTINESS, _LONGEST_WINDOW_S = 1.35, 600.0


class Work(NamedTuple):
    """One value for each spell, in every channel."""

    time_s: FloatArray
    duration_s: FloatArray
    traction_kw: FloatArray
    starts_segment: BoolArray
    standing: BoolArray
    """No traction, no braking and, where speed is logged, no speed."""
    parked: BoolArray
    """The old engine was stopped, or nothing was logged."""
    braking_kw: FloatArray
    """On offer at the bus."""
    plugged_in: BoolArray
    in_gap: BoolArray
    """A gap has spells only where the study lets the locomotive charge in it."""

    def taken(self, spells: IntArray | BoolArray | slice) -> "Work":
        return Work._make(channel[spells] for channel in self)

    def stood_s(self) -> FloatArray:
        """Return how long the locomotive has stood at each spell's end. A gap breaks a stand."""
        goes_on = np.insert(self.standing[:-1], 0, False) & ~self.starts_segment
        since_s = np.maximum.accumulate(np.where(goes_on, 0.0, self.time_s))
        return np.asarray((self.time_s + self.duration_s - since_s) * self.standing)

    def cut_at(self, times_s: FloatArray) -> "Work":
        """Return the same work, with a spell beginning at each of these times that is in one."""
        spell, time_s, from_s, until_s = cut_spans(self.time_s, self.duration_s, np.unique(times_s))
        cut = self.taken(spell)
        return cut._replace(
            time_s=time_s,
            duration_s=until_s - from_s,
            starts_segment=cut.starts_segment & (from_s == 0),
        )


def with_bursts(work: Work, step_s: float, top_kw: float) -> Work:
    """Return the work with a burst in each sample of a coarse trace, and its energy unchanged.

    Four shifts of TEM18DMs, logged at 3 s, were cut into windows of 30 to 600 s. In a window of
    mean power P, the peak is 1.35 √(step × P) × (1 − P / top notch) above P, in kW and seconds,
    and the spread is as if the rest of the time lay half as far below. A power that is repeated
    exactly is steady, and is left as it is.
    """
    mean_kw = work.traction_kw * (work.duration_s < 1.5 * step_s)
    above_kw = _BURSTINESS * np.sqrt(mean_kw * min(step_s, _LONGEST_WINDOW_S))
    above_kw = np.minimum(above_kw * (1 - mean_kw / top_kw), top_kw - mean_kw).clip(0)
    below_kw = np.minimum(above_kw / 2, mean_kw)
    burst_s = work.duration_s * below_kw / np.maximum(above_kw + below_kw, 1e-9)
    cut = work.cut_at(work.time_s + burst_s)
    spell = np.searchsorted(work.time_s, cut.time_s, side="right") - 1
    change_kw = np.where(cut.time_s > work.time_s[spell], -below_kw[spell], above_kw[spell])
    return cut._replace(traction_kw=cut.traction_kw + change_kw * (np.bincount(spell)[spell] > 1))


def cut_spans(
    time_s: FloatArray, duration_s: FloatArray, cuts_s: FloatArray
) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
    """Cut spans of time at rising times.

    Return each piece's span and start, and how far into the span it begins and ends.
    """
    within = np.searchsorted(time_s, cuts_s, side="right") - 1
    into_s = cuts_s - time_s[within]
    is_inside = (into_s > _SLIVER_S) & (into_s < duration_s[within] - _SLIVER_S)
    after = within[is_inside] + 1
    span = np.insert(np.arange(time_s.size), after, after - 1)
    from_s = np.insert(np.zeros(time_s.size), after, into_s[is_inside])
    until_s = np.append(from_s[1:], 0.0)
    until_s = np.where(until_s > 0, until_s, duration_s[span])
    return span, np.insert(time_s, after, cuts_s[is_inside]), from_s, until_s


def work_of(duty: DutyCycle, braking_kw: FloatArray | None, first_samples: IntArray) -> Work:
    """Return the spells of a duty, with no grid on offer. One begins at each ``first_samples``."""
    standing = duty.power_kw == 0
    for channel in (duty.speed_km_per_h, duty.braking_kw):
        if channel is not None:
            standing &= channel == 0
    running = np.ones_like(standing) if duty.engine_running is None else duty.engine_running
    standing |= ~running
    begins = np.array(duty.starts_segment, dtype=bool)
    begins[first_samples] = True
    for values in (duty.power_kw, standing, running, braking_kw):
        if values is not None:
            begins[1:] |= values[1:] != values[:-1]
    first = np.flatnonzero(begins)
    never = np.zeros(first.size, dtype=bool)
    return Work(
        time_s=duty.time_s[first].astype(float),
        duration_s=np.add.reduceat(duty.duration_s, first).astype(float),
        traction_kw=duty.power_kw[first].astype(float),
        starts_segment=duty.starts_segment[first].astype(bool),
        standing=standing[first],
        parked=~running[first],
        braking_kw=np.zeros(first.size) if braking_kw is None else braking_kw[first],
        plugged_in=never,
        in_gap=never,
    )


_EXCERPT_DAYS = 8
_DAY_S = 24 * SECONDS_PER_HOUR
_SPELL_S, _FEWEST_SPELLS = 60.0, 800
"""An excerpt has at most one spell for each minute, unless it is very short."""
_FIRST_TOLERANCE_KW = 2.0


class Demand(NamedTuple):
    """One value for each spell of the `Work`, whose channels these are."""

    time_s: FloatArray
    duration_s: FloatArray
    demand_kw: FloatArray
    """Traction with the converter's loss, and the auxiliaries."""
    traction_kw: FloatArray
    """The part of that which the driver asks for."""
    starts_segment: BoolArray
    standing: BoolArray
    parked: BoolArray
    braking_kw: FloatArray
    plugged_in: BoolArray
    in_gap: BoolArray


def excerpt(demand: Demand, charges: bool, brakes: bool) -> Demand:
    """Return a stand-in for tuning the controller, whose length does not grow with the duty's.

    It holds only what the plant can use, so that an offer which is not bought changes nothing. A
    duty of up to eight days stands for itself, and a longer one is represented by eight days spread
    over it. While that has too many spells, neighbours of like power are averaged, so that bursts
    stay bursts.
    """
    demand = demand._replace(
        plugged_in=demand.plugged_in & charges,
        braking_kw=demand.braking_kw if brakes else np.zeros(demand.time_s.size),
    )
    begins = _must_begin(demand)
    for power_kw in (demand.demand_kw, demand.braking_kw):
        begins[1:] |= power_kw[1:] != power_kw[:-1]
    in_service_s = demand.duration_s * ~demand.in_gap
    served_s = np.maximum.accumulate((np.cumsum(in_service_s) - in_service_s) * begins)
    period_s = max(served_s[-1] / _EXCERPT_DAYS, _DAY_S)
    kept = (served_s % period_s < _DAY_S) & (demand.plugged_in | ~demand.in_gap)
    days = averaged = _merged(Demand._make(channel[kept] for channel in demand), begins[kept])

    net_kw, must_begin = days.demand_kw - days.braking_kw, _must_begin(days)
    tolerance_kw, span_kw = _FIRST_TOLERANCE_KW, days.demand_kw.max() + days.braking_kw.max()
    most_spells = max(days.duration_s.sum() / _SPELL_S + 1, _FEWEST_SPELLS)
    while averaged.time_s.size > most_spells and tolerance_kw < span_kw:
        averaged = _merged(days, _begins_run(net_kw, days.duration_s, must_begin, tolerance_kw))
        tolerance_kw *= 1.4
    return averaged


def _must_begin(demand: Demand) -> BoolArray:
    switches = np.diff(demand.parked, prepend=False) | np.diff(demand.plugged_in, prepend=False)
    return np.asarray(demand.starts_segment | switches)


def _merged(demand: Demand, begins: BoolArray) -> Demand:
    """Return the demand with each run of spells as one, at its mean powers."""
    first = np.flatnonzero(begins)
    duration_s = np.add.reduceat(demand.duration_s, first)
    means: dict[str, Any] = {
        name: np.add.reduceat(getattr(demand, name) * demand.duration_s, first) / duration_s
        for name in ("demand_kw", "traction_kw", "braking_kw")
    }
    merged = Demand._make(channel[first] for channel in demand)
    return merged._replace(duration_s=duration_s, **means)


@compiled
def _begins_run(
    power_kw: FloatArray, duration_s: FloatArray, must_begin: BoolArray, tolerance_kw: float
) -> BoolArray:
    """Mark each spell whose power is further than the tolerance from its run's mean so far."""
    begins = must_begin.copy()
    run_kj = run_s = 0.0
    for i in range(power_kw.size):
        if begins[i] or i == 0 or abs(power_kw[i] * run_s - run_kj) > tolerance_kw * run_s:
            begins[i], run_kj, run_s = True, 0.0, 0.0
        run_kj += power_kw[i] * duration_s[i]
        run_s += duration_s[i]
    return begins
