"""Measure the fuel burned from the level of a tank that sloshes, tilts and is refilled.

One reading is taken a minute, and only the calm ones count. A change that burning does not explain
is a refuelling or a draining if it lasts. Between those, the fuel is the fall of a fitted line.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from shuntsize.duty_cycles.duty import DutyCycle, Tank
from shuntsize.duty_cycles.reading.samples import Samples
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray, IntArray

READING_S = 60.0
"""Recorders read the gauge about this often, and repeat the value in the rows between."""
DEVIATION_PER_MEDIAN = 1.4826
"""Of a normal distribution: its standard deviation over its median absolute deviation."""

# The rest are assumed. These say which readings are calm, and how the line is fitted to them.
MOVING_KM_PER_H = 1.0
_FEWEST_READINGS, _LONGEST_WAIT_FOR_CALM_S = 30, 2700.0
_CALM_IN_NOISE, _CALM_KG, _SAME_LEVEL_KG = 3.0, 2.0, 3.0
_RATES_OVER_S, _USUAL_WITHIN, _MOST_PAIRS = 3 * SECONDS_PER_HOUR, 0.5, 20_000
_END_S, _NOISY_END_S, _KNOT_KG = 600.0, 3600.0, 10.0

# A gauge at rest drifts by up to 20 kg, and burning can hide a fall but not a rise.
LEAST_REFUELLING_KG, DRAINING_PER_REFUELLING = 20.0, 1.5
LEAST_ON_A_STEADY_GAUGE_KG, LEAST_CHANGE_IN_WANDER, LEAST_CHANGE_IN_NOISE = 8.0, 12.0, 5.0
PUMPING_S = 1800.0
"""The time over which a change is added up, since a pump or a hose takes minutes."""
RETURNS_WITHIN_S, _TILT_S = 12 * SECONDS_PER_HOUR, 6 * SECONDS_PER_HOUR
"""A change that is undone within this time was a grade or a fault of the gauge."""
_FULL_LOAD_KG_PER_H = 200.0

SCALE_ERROR = 0.02
"""Of the total, 19 times in 20: the tank's calibration and the fuel's density."""
ESTIMATE_ERROR = 0.3
"""Likewise, of fuel that is worked out from running hours and work."""
GAUGE_SHARE = 0.002
"""The standard deviation of a calm level that no reading shows, as a share of the tank's contents.
On recorded shifts, the falls by mass and by volume differ by 0.3 to 1% of them."""
_WANDER_S = 24 * SECONDS_PER_HOUR


@dataclass(frozen=True)
class Readings:
    """The gauge's readings, with what the old engine had done by the time of each."""

    sample: IntArray
    """The duty's sample at whose start each reading stands."""
    time_s: FloatArray
    level_kg: FloatArray
    segment: IntArray
    running_h: FloatArray
    work_kwh: FloatArray
    has_moved: BoolArray
    """Whether the locomotive moved since the reading before the last, by its speed or its power."""

    def taken(self, which: BoolArray | IntArray | slice) -> "Readings":
        return Readings(**{name: values[which] for name, values in vars(self).items()})

    def count_in(self, span_s: float) -> int:
        """Return how many readings usually fall in a span of time; at least 1."""
        steps_s = np.diff(self.time_s)
        return max(1, round(span_s / float(np.median(steps_s)))) if steps_s.size else 1


class BurnRates(NamedTuple):
    """Fuel = so much for each running hour + so much for each kWh."""

    kg_per_h: float
    kg_per_kwh: float

    def kg(self, running_h: FloatArray, work_kwh: FloatArray) -> FloatArray:
        return self.kg_per_h * running_h + self.kg_per_kwh * work_kwh

    def so_far_kg(self, readings: Readings) -> FloatArray:
        return self.kg(readings.running_h, readings.work_kwh)


USUAL_RATES = BurnRates(9.5, 0.21)
"""Assumed for every locomotive, so that no measurement depends on the model. A ChME3 idles on
9 kg/h, and a TEM18DM on 8.9."""


class Change(NamedTuple):
    """The level moved between two readings, by more than the engine explains."""

    before: int
    after: int
    kg: float
    margin: int
    """How many more readings on each side may hold the change's first or last part."""


class LevelLine(NamedTuple):
    """The level against the fuel that should have been burned. It is flat while none is."""

    expected_kg: FloatArray
    level_kg: FloatArray
    first_error_kg: float
    """The standard deviation of the level at the start."""
    last_error_kg: float
    second_gauge_kg: float
    """By how much more a second gauge fell, or 0."""

    def at(self, expected_kg: FloatArray) -> FloatArray:
        """Return the level at rising amounts. Beyond the readings, it falls as expected."""
        first_kg, last_kg = self.expected_kg[[0, -1]]
        before_kg, after_kg = max(first_kg - expected_kg[0], 0), max(expected_kg[-1] - last_kg, 0)
        knots_kg = np.r_[first_kg - before_kg, self.expected_kg, last_kg + after_kg]
        levels_kg = np.r_[self.level_kg[0] + before_kg, self.level_kg, self.level_kg[-1] - after_kg]
        return np.asarray(np.interp(expected_kg, knots_kg, levels_kg))


def with_tank_fuel(duty: DutyCycle, samples: Samples) -> DutyCycle:
    """Return the duty with what the tank says was burned, and tell what happened to the tank.

    The samples' ``fuel`` is the level at the start of each, or NaN. A ``second gauge`` reads the
    same tank, in any unit. The last sample of a segment has no level after it, and burns nothing.
    """
    level_kg = samples["fuel"]
    readings = _take_readings(duty, level_kg)
    noise = _noise_kg(readings)
    is_calm = _calm_readings(readings, readings.level_kg + USUAL_RATES.so_far_kg(readings), noise)
    changes, away = _find_changes(readings, is_calm, noise)
    stretch, is_calm = _stretches(readings, is_calm, changes, away)
    calm = readings.taken(is_calm)
    rates = _fit_rates(calm, stretch[is_calm], _RATES_OVER_S)
    second = _on_first_scale(samples.columns.pop("second gauge", None), calm)
    parts = _runs_of(stretch[is_calm])
    lines = [_fit_line(calm.taken(part), rates, noise, second[part]) for part in parts]
    spans = [slice(int(calm.sample[p.start]), int(calm.sample[p.stop - 1])) for p in parts]
    burned_kg, estimated_kg = _burned_kg(duty, level_kg, rates, spans, lines)
    fitted_kg = readings.level_kg.copy()
    for part, line in zip(_runs_of(stretch), lines, strict=True):
        fitted_kg[part] = line.at(rates.so_far_kg(readings.taken(part)))
    falls_kg = _falls_between(lines)
    is_gap = np.diff(calm.segment[[part.start for part in parts]]) > 0
    is_lost = is_gap & (falls_kg > max(2 * noise, _SAME_LEVEL_KG))
    # An event that is like the gauge's jumps in size may be one of them.
    doubtful_kg = sum(abs(c.kg) for c in changes if any(0.5 < abs(c.kg / a.kg) < 1.5 for a in away))
    sample, total_kg = readings.sample, float(burned_kg.sum())
    jumps = tuple(slice(sample[c.before + 1], sample[c.after]) for c in away)
    samples.where(jumps, "not used: the level was off, and came back")
    if doubtful_kg > total_kg / 2:
        samples.where(jumps).warn(
            "gauge_jumps",
            "{file}: the tank's gauge jumps up and down (row {rows}), and a refuelling cannot be "
            "told from a jump. So the fuel is not measured.",
        )
        return duty
    _tell_of_events(samples, [(slice(sample[c.before], sample[c.after]), c.kg) for c in changes])
    warn_of_fuel_in_gaps(samples, float(falls_kg[is_lost].sum()))
    error_kg = _error_kg(lines, total_kg, estimated_kg, doubtful_kg)
    tank = Tank(readings.time_s, readings.level_kg, is_calm, stretch, fitted_kg)
    return replace(duty, fuel_kg=burned_kg, fuel_error_kg=error_kg, tank=tank)


def _tell_of_events(samples: Samples, events: list[tuple[slice, float]]) -> None:
    for table in samples.tables:
        own = [(run, kg) for run, kg in events if samples.place(run.start)[0] is table]
        samples.where(tuple(run for run, kg in own if kg > 0), "read as refuelling").warn(
            "tank_refuelled",
            "{file}: a refuelling added about {fuel:,.0f} kg (row {rows}). What was burned "
            "meanwhile is estimated from running hours and work.",
            fuel=sum(max(kg, 0) for _, kg in own),
        )
        samples.where(tuple(run for run, kg in own if kg < 0), "read as draining").warn(
            "tank_drained",
            "{file}: about {fuel:,.0f} kg of fuel was drained (row {rows}): the level fell by that "
            "much more than the work explains, and stayed down. It is left out of the measured "
            "fuel.",
            fuel=sum(max(-kg, 0) for _, kg in own),
        )


def warn_of_fuel_in_gaps(samples: Samples, lost_kg: float) -> None:
    if lost_kg >= 0.05:
        samples.log.warn(
            "fuel_lost_in_gaps",
            "{file}: another {fuel:,.1f} kg of fuel went in the gaps of the record. No work is "
            "logged for it, so it is left out of the measured fuel.",
            fuel=lost_kg,
        )


def _stretches(
    readings: Readings, is_calm: BoolArray, changes: list[Change], away: list[Change]
) -> tuple[IntArray, BoolArray]:
    """Return each reading's stretch, and the calm ones: never none in a stretch."""
    starts = np.diff(readings.segment, prepend=readings.segment[0]) > 0
    is_clear = is_calm.copy()
    for change in away:
        is_clear[change.before + 1 : change.after] = False
    for change in changes:
        starts[change.after] = True
        is_clear[max(0, change.before + 1 - change.margin) : change.after + change.margin] = False
    stretch = np.cumsum(starts, dtype=np.int64)
    for part in _runs_of(stretch):
        if not is_clear[part].any():
            is_clear[part.start + int(is_calm[part].argmax())] = True
    return stretch, is_clear


def _on_first_scale(second: FloatArray | None, calm: Readings) -> FloatArray:
    """Return the second gauge's calm readings in kg if it follows the first, else the first's."""
    if second is None or not ((second := second[calm.sample]) > 0).all() or not np.ptp(second):
        return calm.level_kg
    ratios = calm.level_kg / second
    usual = float(np.median(ratios))
    # Fuel's density varies by a few per cent. More than that is another tank, or a fault.
    return second * usual if np.quantile(np.abs(ratios / usual - 1), 0.9) < 0.05 else calm.level_kg


def _burned_kg(
    duty: DutyCycle,
    level_kg: FloatArray,
    rates: BurnRates,
    spans: list[slice],
    lines: list[LevelLine],
) -> tuple[FloatArray, float]:
    """Return each sample's fuel, and how much of it all lies outside the spans of calm readings."""
    burned_kg = rates.kg_per_kwh / SECONDS_PER_HOUR * duty.power_kw
    np.add(burned_kg, rates.kg_per_h / SECONDS_PER_HOUR, out=burned_kg, where=_running(duty))
    burned_kg *= duty.duration_s
    burned_kg[np.roll(duty.starts_segment, -1)] = 0.0
    estimated_kg = float(burned_kg.sum())
    firsts = np.flatnonzero(duty.starts_segment)
    segments = np.searchsorted(firsts, [span.start for span in spans], side="right") - 1
    lasts = np.append(firsts[1:], burned_kg.size) - 1
    for at, (span, line, segment) in enumerate(zip(spans, lines, segments, strict=True)):
        whole = slice(
            span.start if at and segments[at - 1] == segment else firsts[segment],
            span.stop if segment in segments[at + 1 : at + 2] else lasts[segment],
        )
        own_kg, levels_kg = burned_kg[whole], level_kg[whole.start : whole.stop + 1]
        expected_kg = np.zeros(own_kg.size + 1)
        np.cumsum(own_kg, out=expected_kg[1:])
        expected_kg += line.expected_kg[0] - expected_kg[span.start - whole.start]
        fitted_kg = line.at(expected_kg)
        is_smooth = _needs_no_smoothing(levels_kg, fitted_kg, own_kg)
        estimated_kg -= float(burned_kg[whole if is_smooth else span].sum())
        levels_kg, burns = levels_kg if is_smooth else fitted_kg, own_kg > 0
        np.subtract(levels_kg[:-1], levels_kg[1:], out=own_kg)
        np.putmask(own_kg, ~burns | (own_kg < 0), 0.0)
    return burned_kg, estimated_kg


def _needs_no_smoothing(
    level_kg: FloatArray, fitted_kg: FloatArray, expected_kg: FloatArray
) -> bool:
    """Return whether a gauge never rises, never falls in a stop, and ends near its fitted line."""
    if not (level_kg[1:] <= level_kg[:-1]).all() or np.diff(level_kg)[expected_kg == 0].any():
        return False
    return bool(abs(np.ptp(level_kg) - np.ptp(fitted_kg)) < LEAST_REFUELLING_KG)


def _falls_between(lines: list[LevelLine]) -> FloatArray:
    """Return by how much more than expected the level fell between each stretch and the next."""
    return np.array([(a.at(b.expected_kg[:1]) - b.level_kg[0])[0] for a, b in pairwise(lines)])


def _error_kg(
    lines: list[LevelLine], total_kg: float, estimated_kg: float, doubtful_kg: float
) -> float:
    """Return the 95% half-width of the total.

    The ends of the stretches err independently. But where a stretch starts at the level at which
    the last one ended, the two errors are one, and cancel.
    """
    variance = lines[0].first_error_kg ** 2 + lines[-1].last_error_kg ** 2
    for (before, after), fall_kg in zip(pairwise(lines), _falls_between(lines), strict=True):
        variance += min(before.last_error_kg**2 + after.first_error_kg**2, fall_kg**2)
    second_kg = [line.second_gauge_kg for line in lines]
    parts_kg = [1.96 * variance**0.5, SCALE_ERROR * total_kg, ESTIMATE_ERROR * estimated_kg]
    return float(np.linalg.norm([*parts_kg, *second_kg, doubtful_kg]))


def _take_readings(duty: DutyCycle, level_kg: FloatArray) -> Readings:
    """Return the middle level of each minute. ``level_kg`` is NaN where the gauge gave none."""
    span_s = min(READING_S, duty.duration_h * SECONDS_PER_HOUR / _FEWEST_READINGS)
    segment_starts = np.flatnonzero(duty.starts_segment)
    bounds = pairwise([*segment_starts, level_kg.size])
    starts_s = [np.arange(duty.time_s[a], duty.time_s[b - 1] + 1e-6, span_s) for a, b in bounds]
    read = np.flatnonzero(np.isfinite(level_kg))
    firsts = np.searchsorted(read, np.searchsorted(duty.time_s, np.concatenate(starts_s) - 1e-6))
    counts = np.diff(firsts, append=read.size)
    five = read[(firsts + counts * np.arange(1, 10, 2)[:, None] // 10)[:, counts > 0]]
    sample = five[2]
    del read  # A year of it is large.
    if (speed := duty.speed_km_per_h) is None:
        is_moving = duty.power_kw > np.quantile(duty.power_kw[sample], 0.1) + 1
    else:
        is_moving = moving(speed)
    moves = np.insert(np.cumsum(np.logical_or.reduceat(is_moving, sample))[:-1], 0, 0)
    settling = 2 if duty.step_s < 2 * READING_S else 1
    earlier = moves[np.maximum(np.arange(sample.size) - settling, 0)]

    def so_far(per_hour: FloatArray | BoolArray) -> FloatArray:
        sums = np.add.reduceat(per_hour * duty.duration_s, sample)
        return np.asarray((np.cumsum(sums) - sums) / SECONDS_PER_HOUR)

    return Readings(
        sample=sample,
        time_s=duty.time_s[sample],
        level_kg=np.median(level_kg[five], axis=0).astype(float),
        segment=np.searchsorted(segment_starts, sample, side="right") - 1,
        running_h=so_far(_running(duty)),
        work_kwh=so_far(duty.power_kw),
        has_moved=(moves > earlier) | is_moving[sample],
    )


def moving(speed_km_per_h: FloatArray) -> BoolArray:
    return (speed_km_per_h > MOVING_KM_PER_H) | (speed_km_per_h < -MOVING_KM_PER_H)


def _running(duty: DutyCycle) -> BoolArray:
    return np.ones(duty.time_s.size, bool) if duty.engine_running is None else duty.engine_running


def _noise_kg(readings: Readings) -> float:
    """Return the standard deviation of the readings at rest, about a smooth line."""
    bends_kg = np.abs(np.diff(readings.level_kg, 2))
    at_rest = bends_kg[~readings.has_moved[2:]]
    bends_kg = at_rest if at_rest.size > _FEWEST_READINGS else bends_kg
    return DEVIATION_PER_MEDIAN * float(np.median(bends_kg)) / 6**0.5 if bends_kg.size > 4 else 0.0


def _calm_readings(readings: Readings, unburned_kg: FloatArray, noise_kg: float) -> BoolArray:
    """Return the readings taken at rest, which also agree with those around them.

    ``unburned_kg`` is the level plus the fuel that should have been burned, so it should be flat.
    Where no reading is calm for a long time, the rough ones are all there is, and are used.
    """
    is_calm = ~readings.has_moved
    for part in _runs_of(readings.segment):
        off_kg = np.abs(unburned_kg[part] - _running_median(unburned_kg[part]))
        is_calm[part] &= off_kg <= max(_CALM_KG, _CALM_IN_NOISE * noise_kg)
        time_s = readings.time_s[part]
        calm_s = np.concatenate([[-np.inf], time_s[is_calm[part]], [np.inf]])
        after = np.searchsorted(calm_s, time_s)
        wait_s = np.minimum(calm_s[after] - time_s, time_s - calm_s[after - 1])
        is_calm[part] |= wait_s > _LONGEST_WAIT_FOR_CALM_S
    return is_calm


def _running_median(values: FloatArray) -> FloatArray:
    """Return the median of the five values around each. It drops spikes and keeps steps."""
    if values.size < 5:
        return values
    fives = np.lib.stride_tricks.sliding_window_view(np.pad(values, 2, mode="reflect"), 5)
    return np.sort(fives, axis=1)[:, 2]


def _runs_of(labels: IntArray) -> list[slice]:
    """Return the runs of equal labels."""
    edges = [0, *(np.flatnonzero(np.diff(labels)) + 1).tolist(), labels.size]
    return [slice(start, end) for start, end in pairwise(edges) if end > start]


def _fit_rates(readings: Readings, stretch: IntArray, span_s: float) -> BurnRates:
    """Return the rates that best explain the level's falls over ``span_s``, within stretches.

    Falls that fit badly, such as those across a refuelling, count for little. What the readings
    leave open stays near the usual rates.
    """
    lag = max(1, min(readings.count_in(span_s), stretch.size // (5 * np.unique(stretch).size)))
    first = np.flatnonzero(stretch[lag:] == stretch[:-lag])
    if not first.size:
        return USUAL_RATES
    skip = 1 + first.size // _MOST_PAIRS
    first = first[::skip]
    last = first + lag
    amounts = np.column_stack([readings.running_h, readings.work_kwh])
    terms = (amounts[last] - amounts[first]) * USUAL_RATES
    falls_kg = readings.level_kg[first] - readings.level_kg[last]
    factors = np.ones(2)
    for _ in range(12):
        misses_kg = falls_kg - terms @ factors
        scatter_kg = max(DEVIATION_PER_MEDIAN * float(np.median(np.abs(misses_kg))), 0.01)
        # Overlapping falls repeat one another, so each counts for its share.
        weighted = terms.T / (scatter_kg**2 + misses_kg**2 / 4) / max(1, lag / skip)
        factors = np.linalg.solve(
            weighted @ terms + np.eye(2) / _USUAL_WITHIN**2, weighted @ falls_kg + _USUAL_WITHIN**-2
        ).clip(0.1, 10)
    return BurnRates(*(factors * USUAL_RATES).tolist())


def _find_changes(
    readings: Readings, is_calm: BoolArray, noise_kg: float
) -> tuple[list[Change], list[Change]]:
    """Return the changes that last, and from where to where the level was only away."""
    calm, at = readings.taken(is_calm), np.flatnonzero(is_calm).tolist()
    rates, lag = _fit_rates(calm, calm.segment, PUMPING_S), calm.count_in(PUMPING_S)
    expected_kg, most = rates.so_far_kg(calm), BurnRates(*map(max, rates, USUAL_RATES))
    # The level plus the fuel that should have been burned so far, and how far that may be off.
    unburned_kg = calm.level_kg + expected_kg
    doubt_kg = (1 + ESTIMATE_ERROR) * most.so_far_kg(calm) - expected_kg
    doubt_kg += _unlogged_work_kg(readings, is_calm)[is_calm]
    least_kg = max(_least_refuelling_kg(calm, unburned_kg, lag), LEAST_CHANGE_IN_NOISE * noise_kg)
    # A tilt distorts the fuel that is fitted to a move, so it is sought at the usual rate.
    usual_kg = calm.level_kg + rates._replace(kg_per_kwh=USUAL_RATES.kg_per_kwh).so_far_kg(calm)
    stand = np.cumsum(readings.has_moved, dtype=np.int64)[is_calm]
    lasting: list[Change] = []
    away: list[Change] = []
    for part in _runs_of(calm.segment):
        waiting = [
            change._replace(before=change.before + part.start, after=change.after + part.start)
            for change in _moves(_running_median(unburned_kg[part]), doubt_kg[part], lag, least_kg)
        ]
        while waiting:
            change, count = waiting[0], _undone_after(waiting, calm.time_s, doubt_kg, least_kg)
            if count:
                away.append(change._replace(after=waiting[count - 1].after))
            elif _is_large(change, doubt_kg, least_kg):
                tilt = _tilt(change, calm, usual_kg, stand)
                (away if tilt else lasting).append(tilt or change)
            del waiting[: count or 1]
    return (
        [change._replace(before=at[change.before], after=at[change.after]) for change in lasting],
        [change._replace(before=at[change.before], after=at[change.after]) for change in away],
    )


def _tilt(change: Change, calm: Readings, level_kg: FloatArray, stand: IntArray) -> Change | None:
    """Return where the tank stood tilted, if one move made a change and another undid it.

    Nobody refuels on the move. The other step is easily missed, since a move also burns fuel.
    """
    before, after = change.before, change.after
    if stand[before] == stand[after]:
        return None
    is_near = np.abs(calm.time_s - calm.time_s[after]) < _TILT_S
    is_near &= calm.segment == calm.segment[after]
    moves = np.flatnonzero(is_near[1:] & is_near[:-1] & (np.diff(stand) > 0))
    steps = np.diff(level_kg)[moves] / change.kg
    for own, way in ((moves >= after, 1), (moves < before, -1)):
        firsts = np.minimum(moves[own], before)[::way]
        lasts = np.maximum(moves[own] + 1, after)[::way]
        is_back = np.cumsum(steps[own][::way]) < -0.5
        is_back &= (level_kg[lasts] - level_kg[firsts]) / change.kg < 0.75  # Or it is noise.
        if is_back.any():
            return change._replace(before=int(firsts[is_back][0]), after=int(lasts[is_back][0]))
    return None


def _unlogged_work_kg(readings: Readings, is_calm: BoolArray) -> FloatArray:
    """Add up the most that work could have burned where the fuel sloshes but no power is logged.

    A fall there is no draining: it is the sign of a dead power sensor.
    """
    at, reach = np.arange(is_calm.size), readings.count_in(PUMPING_S / 3)
    before, after = (at - reach).clip(0), (at + reach).clip(max=at.size - 1)
    rough = np.cumsum(~is_calm)
    sloshes = rough[after] - rough[before] > max(2, reach / 2)
    is_unlogged = sloshes & (readings.work_kwh[after] == readings.work_kwh[before])
    hours = np.diff(readings.running_h, prepend=0) * is_unlogged
    return np.cumsum(hours * _FULL_LOAD_KG_PER_H, dtype=np.float64)


def _least_refuelling_kg(readings: Readings, unburned_kg: FloatArray, lag: int) -> float:
    """Return the usual limit, or a lower one if the gauge keeps steady even through work."""
    smooth_kg = _running_median(unburned_kg)
    worked = readings.work_kwh[lag:] > readings.work_kwh[:-lag]
    if np.count_nonzero(worked) < 5 * lag:
        return LEAST_REFUELLING_KG
    wander_kg = float(np.quantile(np.abs(smooth_kg[lag:] - smooth_kg[:-lag])[worked], 0.8))
    steady_kg = max(LEAST_ON_A_STEADY_GAUGE_KG, LEAST_CHANGE_IN_WANDER * wander_kg)
    return min(LEAST_REFUELLING_KG, steady_kg)


def _moves(level_kg: FloatArray, doubt_kg: FloatArray, lag: int, least_kg: float) -> list[Change]:
    """Return every quick move of the level, down to half the size of one that counts."""
    ahead = np.minimum(np.arange(level_kg.size) + lag, level_kg.size - 1)
    moved_kg = level_kg[ahead] - level_kg
    is_quick = np.abs(moved_kg) > least_kg / 2 + doubt_kg[ahead] - doubt_kg
    direction = (np.sign(moved_kg) * is_quick).astype(np.int64)
    moves: list[Change] = []
    for run in _runs_of(direction):
        start = max(run.start, moves[-1].after if moves else 0)
        rise_kg = direction[run.start] * level_kg[start : ahead[run.stop - 1] + 1]
        if rise_kg.size < 2 or np.ptp(rise_kg) <= least_kg / 2:
            continue
        top = int((rise_kg - np.minimum.accumulate(rise_kg)).argmax())
        low_kg, high_kg = rise_kg[: top + 1].min(), rise_kg[top]
        if high_kg - low_kg <= least_kg / 2:
            continue
        near_kg = min(least_kg, high_kg - low_kg) / 4
        before = int(np.flatnonzero(rise_kg[: top + 1] <= low_kg + near_kg)[-1])
        after = before + int((rise_kg[before:] >= high_kg - near_kg).argmax())
        kg = float(level_kg[start + after] - level_kg[start + before])
        margin = int(np.ceil(near_kg * (after - before - 1) / abs(kg)))
        moves.append(Change(start + before, start + after, kg, margin))
    return moves


def _undone_after(
    changes: list[Change], time_s: FloatArray, doubt_kg: FloatArray, least_kg: float
) -> int:
    """Return after how many changes the level is back where it was before the first, or 0."""
    first, net_kg = changes[0], 0.0
    for count, change in enumerate(changes, start=1):
        if time_s[change.before] - time_s[first.after] > RETURNS_WITHIN_S:
            break
        net_kg += change.kg
        if first.kg > 0 > change.kg:  # What the engine may have burned undoes no refuelling.
            net_kg += min(-change.kg, doubt_kg[change.after] - doubt_kg[change.before])
        usual_kg = DRAINING_PER_REFUELLING * least_kg
        if abs(net_kg) < min(abs(first.kg) / 2, np.clip(abs(first.kg) / 3, usual_kg, 2 * usual_kg)):
            return count
    return 0


def _is_large(change: Change, doubt_kg: FloatArray, least_kg: float) -> bool:
    least_kg = least_kg if change.kg > 0 else DRAINING_PER_REFUELLING * least_kg
    return bool(abs(change.kg) > least_kg + doubt_kg[change.after] - doubt_kg[change.before])


def _fit_line(
    calm: Readings, rates: BurnRates, noise_kg: float, second_kg: FloatArray
) -> LevelLine:
    """Return the line through a stretch's calm readings.

    Each end is the median of ten minutes of readings, or of up to an hour if the gauge is noisy,
    once each is corrected for the fuel burned since. ``second_kg`` is another gauge's level.
    """
    expected_kg = rates.so_far_kg(calm)
    unburned_kg = calm.level_kg + expected_kg
    count = int(np.clip(2 * noise_kg**2, calm.count_in(_END_S), calm.count_in(_NOISY_END_S)))
    count = min(max(count, 3), max(1, unburned_kg.size // 3))

    def ends(values: FloatArray) -> FloatArray:
        return np.array([np.median(values[:count]), np.median(values[-count:])])

    first_kg, last_kg = ends(unburned_kg) - expected_kg[[0, -1]]
    last_kg = min(first_kg, last_kg)
    by_knot = pd.DataFrame(np.c_[expected_kg, unburned_kg]).groupby(expected_kg // _KNOT_KG)
    knots_kg, usual_kg = by_knot.median().to_numpy().T
    levels_kg = (usual_kg - knots_kg).clip(last_kg, first_kg)
    from_above, from_below = np.minimum.accumulate, np.maximum.accumulate
    levels_kg = (from_above(levels_kg) + from_below(levels_kg[::-1])[::-1]) / 2
    is_inner = np.minimum(knots_kg - expected_kg[0], expected_kg[-1] - knots_kg) > _KNOT_KG / 2
    errors_kg = np.hypot(
        GAUGE_SHARE * np.array([first_kg, last_kg]),
        np.hypot(_wander_kg(calm, unburned_kg, noise_kg), noise_kg / np.sqrt(count)),
    )
    return LevelLine(
        np.concatenate([expected_kg[:1], knots_kg[is_inner], expected_kg[-1:]]),
        np.concatenate([[first_kg], levels_kg[is_inner], [last_kg]]),
        float(errors_kg[0]),
        float(errors_kg[1]),
        float(np.diff(ends(calm.level_kg - second_kg))[0]),
    )


def _wander_kg(calm: Readings, unburned_kg: FloatArray, noise_kg: float) -> float:
    """Return how far the calm level strays from the expected burn within a day, beyond noise."""
    days = _runs_of(((calm.time_s - calm.time_s[0]) // _WANDER_S).astype(np.int64))
    squares = sum(unburned_kg[day].var() * (day.stop - day.start) for day in days)
    return float(np.sqrt(max(squares / calm.time_s.size - noise_kg**2, 0.0)))
