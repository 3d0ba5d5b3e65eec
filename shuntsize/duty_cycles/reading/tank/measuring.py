"""Turn a tank's level into the fuel burned in each sample, with the total's likely error."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shuntsize.duty_cycles.blockwise import blocks
from shuntsize.duty_cycles.duty import DutyCycle, Tank
from shuntsize.duty_cycles.reading.tank.changes import (
    LEAST_REFUELLING_KG,
    PUMPING_S,
    Change,
    find_changes,
)
from shuntsize.duty_cycles.reading.tank.expected_burn import (
    KG_PER_KWH,
    BurnRates,
    fit_rates,
    usual_rates,
)
from shuntsize.duty_cycles.reading.tank.level_line import LevelLine, fit_line
from shuntsize.duty_cycles.reading.tank.readings import (
    Readings,
    calm_readings,
    noise_kg,
    runs_of,
    take_readings,
)
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray, IntArray

# Assumed shares, each of which holds 19 times in 20.
SCALE_ERROR = 0.02
"""Of the total: the tank's calibration and the fuel's density, which no length of record mends."""
ESTIMATE_ERROR = 0.3
"""Of fuel that is worked out from running hours and work."""

_RATES_OVER_S = 3 * SECONDS_PER_HOUR
_SAME_LEVEL_KG = 3.0


class TankEvent(NamedTuple):
    """A refuelling or, if ``kg`` is below 0, a draining."""

    samples: slice
    kg: float


class TankFuel(NamedTuple):
    burned_kg: FloatArray
    """The last sample of a segment has no level after it, and so burns nothing."""
    is_estimated: BoolArray
    """The samples before a segment's first reading and after its last."""
    error_kg: float
    """The half-width of a range that holds the true total 19 times in 20."""
    tank: Tank
    events: list[TankEvent]
    away: list[slice]
    """Samples in which the level was off, and after which it came back."""
    lost_in_gaps_kg: float


def measure_fuel(
    duty: DutyCycle, level_kg: FloatArray, second_kg: FloatArray | None, rated_kw: float
) -> TankFuel:
    """Return what the tank says was burned; docs/input-files.md gives the method.

    ``level_kg`` is the level at the start of each sample, or NaN. ``second_kg`` is another
    gauge's reading of the same tank, in any unit.
    """
    readings, usual = take_readings(duty, level_kg), usual_rates(rated_kw)
    noise = noise_kg(readings)
    is_calm = calm_readings(readings, readings.level_kg + usual.so_far_kg(readings), noise)
    changes, away = _changes(readings, is_calm, rated_kw, noise)
    stretch, is_calm = _stretches(readings, is_calm, changes, away)
    calm = readings.taken(is_calm)
    rates = fit_rates(calm, stretch[is_calm], _RATES_OVER_S, usual)
    second = _on_first_scale(second_kg, calm)
    del second_kg  # A year of it is large.
    parts = runs_of(stretch[is_calm])
    lines = [
        fit_line(
            calm.taken(p),
            rates.so_far_kg(calm.taken(p)),
            noise,
            None if second is None else second[p],
        )
        for p in parts
    ]
    spans = [slice(int(calm.sample[p.start]), int(calm.sample[p.stop - 1])) for p in parts]
    burned_kg, estimated_kg = _burned_kg(duty, level_kg, rates, spans, lines)
    fitted_kg = readings.level_kg.copy()
    for part, line in zip(runs_of(stretch), lines, strict=True):
        fitted_kg[part] = line.at(rates.so_far_kg(readings.taken(part)))
    falls_kg = _falls_between(lines)
    is_gap = np.diff(calm.segment[[part.start for part in parts]]) > 0
    is_lost = is_gap & (falls_kg > max(2 * noise, _SAME_LEVEL_KG))
    return TankFuel(
        burned_kg=burned_kg,
        is_estimated=_beyond_readings(duty, level_kg),
        error_kg=_error_kg(lines, float(burned_kg.sum()), estimated_kg),
        tank=Tank(readings.time_s, readings.level_kg, is_calm, stretch, fitted_kg),
        events=[
            TankEvent(slice(readings.sample[c.before], readings.sample[c.after]), c.kg)
            for c in changes
        ],
        away=[slice(readings.sample[run.start], readings.sample[run.stop]) for run in away],
        lost_in_gaps_kg=float(falls_kg[is_lost].sum()),
    )


def _changes(
    readings: Readings, is_calm: BoolArray, rated_kw: float, noise: float
) -> tuple[list[Change], list[slice]]:
    """Return what `find_changes` finds among the calm readings, by its place among them all."""
    calm, at = readings.taken(is_calm), np.flatnonzero(is_calm).tolist()
    usual = usual_rates(rated_kw)
    rates = fit_rates(calm, calm.segment, PUMPING_S, usual)
    expected_kg = rates.so_far_kg(calm)
    doubt_kg = (1 + ESTIMATE_ERROR) * BurnRates(*map(max, rates, usual)).so_far_kg(
        calm
    ) - expected_kg
    doubt_kg += _unlogged_work_kg(readings, is_calm, rated_kw)[is_calm]
    changes, away = find_changes(calm, calm.level_kg + expected_kg, doubt_kg, noise)
    return (
        [change._replace(before=at[change.before], after=at[change.after]) for change in changes],
        [slice(at[run.start], at[run.stop]) for run in away],
    )


def _unlogged_work_kg(readings: Readings, is_calm: BoolArray, rated_kw: float) -> FloatArray:
    """Add up the most that work could have burned where the fuel sloshes but no power is logged.

    A fall there is no draining: it is the sign of a dead power sensor.
    """
    at, reach = np.arange(is_calm.size), readings.count_in(PUMPING_S / 3)
    before, after = (at - reach).clip(0), (at + reach).clip(max=at.size - 1)
    rough = np.cumsum(~is_calm)
    sloshes = rough[after] - rough[before] > max(2, reach / 2)
    is_unlogged = sloshes & (readings.work_kwh[after] == readings.work_kwh[before])
    hours = np.diff(readings.running_h, prepend=0) * is_unlogged
    return np.cumsum(hours * KG_PER_KWH * rated_kw, dtype=np.float64)


def _stretches(
    readings: Readings, is_calm: BoolArray, changes: list[Change], away: list[slice]
) -> tuple[IntArray, BoolArray]:
    """Return each reading's stretch, and the calm ones: never none in a stretch."""
    starts = np.diff(readings.segment, prepend=readings.segment[0]) > 0
    is_clear = is_calm.copy()
    for run in away:
        is_clear[run] = False
    for change in changes:
        starts[change.after] = True
        is_clear[max(0, change.before + 1 - change.margin) : change.after + change.margin] = False
    stretch = np.cumsum(starts, dtype=np.int64)
    for part in runs_of(stretch):
        if not is_clear[part].any():
            is_clear[part.start + int(is_calm[part].argmax())] = True
    return stretch, is_clear


def _on_first_scale(second: FloatArray | None, calm: Readings) -> FloatArray | None:
    """Return the second gauge's calm readings in the first one's kg, if it follows the first."""
    if second is None or not ((second := second[calm.sample]) > 0).all() or not np.ptp(second):
        return None
    ratios = calm.level_kg / second
    usual = float(np.median(ratios))
    # Fuel's density varies by a few per cent. More than that is another tank, or a fault.
    return second * usual if np.quantile(np.abs(ratios / usual - 1), 0.9) < 0.05 else None


def _burned_kg(
    duty: DutyCycle,
    level_kg: FloatArray,
    rates: BurnRates,
    spans: list[slice],
    lines: list[LevelLine],
) -> tuple[FloatArray, float]:
    """Return each sample's fuel, and how much of it all lies outside the spans of calm readings."""
    burned_kg = np.empty(duty.power_kw.size)
    for part in blocks(burned_kg.size):
        work_kws = duty.power_kw[part] * duty.duration_s[part]
        burned_kg[part] = rates.kg(duty.running_within(part), work_kws) / SECONDS_PER_HOUR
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


def _beyond_readings(duty: DutyCycle, level_kg: FloatArray) -> BoolArray:
    is_beyond = np.isnan(level_kg)
    if is_beyond.any():
        for start, end in pairwise([*np.flatnonzero(duty.starts_segment), level_kg.size]):
            if (read := start + np.flatnonzero(~is_beyond[start:end])).size:
                is_beyond[read[0] : read[-1]] = False
    return is_beyond


def _falls_between(lines: list[LevelLine]) -> FloatArray:
    """Return by how much more than expected the level fell between each stretch and the next."""
    return np.array([(a.at(b.expected_kg[:1]) - b.level_kg[0])[0] for a, b in pairwise(lines)])


def _error_kg(lines: list[LevelLine], total_kg: float, estimated_kg: float) -> float:
    """Return the 95% half-width of the total.

    The ends of the stretches err independently. But where a stretch starts at the level at which
    the last one ended, the two errors are one, and cancel.
    """
    variance = lines[0].first_error_kg ** 2 + lines[-1].last_error_kg ** 2
    for (before, after), fall_kg in zip(pairwise(lines), _falls_between(lines), strict=True):
        variance += min(before.last_error_kg**2 + after.first_error_kg**2, fall_kg**2)
    second_kg = [line.second_gauge_kg for line in lines]
    parts_kg = [1.96 * variance**0.5, SCALE_ERROR * total_kg, ESTIMATE_ERROR * estimated_kg]
    return float(np.linalg.norm([*parts_kg, *second_kg]))
