"""Work out the fuel burned in each sample, from a fuel column of any kind."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from shuntsize.duty_cycles.duty import GAP_LONGER_THAN_S, DutyCycle
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading.channels import SENSOR_OFFSET_KW, counted, looks_like_counter
from shuntsize.duty_cycles.reading.header import Column
from shuntsize.duty_cycles.reading.samples import Log, Runs, Samples, long_runs, repeats
from shuntsize.duty_cycles.reading.tank import USUAL_RATES, warn_of_fuel_in_gaps, with_tank_fuel
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

MOST_KG_PER_KWH = 1.0
"""No engine burns this much for each kW of its rating: it is over four times a diesel's figure."""
# Assumed.
MOST_MISSING = 0.2
"""With a larger share of the time unmeasured, the fuel is no longer called measured."""
FUEL_OFF_BY, NO_FUEL_OFF_BY = 2.0, 4.0
"""Recorded shunters burn 0.9 to 1.7 times what the usual rates give."""
_BEYOND_ANY_GAUGE_KG = 60.0
"""A gauge's error cannot hide half of this much fuel."""
_RUNS_AROUND_WORK_S = 600.0
_LEAP_KW, _FEWEST_LEAPS = 50.0, 5
_STUCK_KG, _STUCK_STEPS = 8.0, 4.0
"""A gauge is stuck if it holds one value for long, while this much fuel is burned."""
_FINE_GAUGE_KG, _FINE_GAUGE_STEPS = 2.0, 10.0
"""Less fuel is enough if it is many of the gauge's steps."""


def with_fuel(
    duty: DutyCycle,
    samples: Samples,
    column: Column,
    options: ReadOptions,
    rated_kw: float,
    is_hybrid: bool,
) -> DutyCycle:
    """Return the duty with each sample's fuel, unless too little of it was measured."""
    values, most_kg_per_h = samples["fuel"], MOST_KG_PER_KWH * rated_kw
    if not (values > 0).any():
        return _too_little(duty, samples)
    kind = options.fuel_kind or _kind(duty, samples, column, most_kg_per_h)
    if kind == "level":
        values[values <= 0] = np.nan  # A failed gauge reads 0.
        _warn_of_stuck_gauge(samples, is_frozen := _frozen_samples(duty, values))
        values[is_frozen] = np.nan
        measured = with_tank_fuel(duty, samples)
        if (fuel_kg := measured.fuel_kg) is None:
            return duty
        is_unknown = _beyond_readings(duty, values)
    else:
        # A hybrid works with its engine off, so a meter that stands still then is not stuck.
        seen = replace(duty, power_kw=0 * duty.power_kw) if is_hybrid else duty
        fuel_kg = _metered(seen, samples, kind, most_kg_per_h)
        measured, is_unknown = duty, np.isnan(fuel_kg)
    if duty.engine_running is not None:
        fuel_kg[is_unknown & ~duty.engine_running] = 0.0
        is_unknown &= duty.engine_running
    unknown_s, total_kg = duty.duration_s[is_unknown].sum(), float(np.nansum(fuel_kg))
    if unknown_s > MOST_MISSING * duty.running_h * SECONDS_PER_HOUR or not total_kg:
        return _too_little(duty, samples)
    kg_per_h = float(np.nanmax(values)) if kind == "rate" else total_kg / duty.duration_h
    samples.where([int(np.nanargmax(fuel_kg))] if kg_per_h > most_kg_per_h else []).refuse(
        "too_much_fuel",
        "{column} gives {fuel:,.0f} kg of fuel an hour, most in this row, which no such engine "
        "burns. Mend it, or say what the column holds with --fuel-kind (burned, rate, level or "
        "counter).",
        column=column.label,
        fuel=kg_per_h,
    )
    if unknown_s and kind != "level":
        fuel_kg = _with_estimates(fuel_kg, duty)
    estimated = samples.where(is_unknown, "mended: fuel estimated from the other rows")
    # A gauge that is read less often than the power is no fault, nor is the step of a reset.
    slight_s = min(GAP_LONGER_THAN_S, 0.02 * duty.duration_h * SECONDS_PER_HOUR)
    if kind not in ("level", "counter") or unknown_s > slight_s:
        estimated.warn(
            "fuel_rows_estimated",
            "{file}: the fuel burned in row {rows} is not known, and was estimated from the other "
            "rows. Estimates make {share:.1%} of the total.",
            share=fuel_kg[is_unknown].sum() / fuel_kg.sum(),
        )
    return replace(measured, fuel_kg=fuel_kg)


def with_checked_fuel(
    duty: DutyCycle, samples: Samples, column: Column, options: ReadOptions
) -> DutyCycle:
    """Warn of fuel that is far from what the running hours and the work explain.

    A column that is very far off, or that never moves with the load, is something else, unless the
    user has said that it is fuel.
    """
    if duty.fuel_kg is None or duty.duration_h < 1:
        return duty
    fuel_kg, usual_kg = float(duty.fuel_kg.sum()), _usual_kg(duty)
    least_kg = USUAL_RATES.kg_per_kwh * duty.energy_kwh if duty.engine_running is None else usual_kg
    error_kg = (duty.fuel_error_kg or 0.0) if least_kg < _BEYOND_ANY_GAUGE_KG else 0.0
    off_by = max(least_kg / (fuel_kg + error_kg), (fuel_kg - (duty.fuel_error_kg or 0)) / usual_kg)
    if off_by > FUEL_OFF_BY:
        samples.log.warn(
            "fuel_contradicts_work",
            "{file}: the measured {fuel:,.0f} kg of fuel does not fit {work:,.0f} kWh of work in "
            "{hours:,.1f} running hours, which take about {usual:,.0f} kg. Check the units and "
            "the sensors of both fuel and power.",
            fuel=fuel_kg,
            work=duty.energy_kwh,
            hours=duty.running_h,
            usual=usual_kg,
        )
    is_setting = not np.ptp(samples["fuel"]) and _leaps(duty).sum() >= 4 * _FEWEST_LEAPS
    is_named = options.fuel_column or column.is_plain
    if is_named or not (is_setting or off_by > NO_FUEL_OFF_BY):
        return duty
    samples.log.warn(
        "not_taken_for_fuel",
        "{file}: that column does not behave as an engine's fuel does, so it is not used. If it "
        "is the fuel, name it with --fuel-column.",
    )
    return replace(duty, fuel_kg=None, fuel_error_kg=None, tank=None)


def _usual_kg(duty: DutyCycle) -> float:
    return USUAL_RATES.kg_per_h * duty.running_h + USUAL_RATES.kg_per_kwh * duty.energy_kwh


def _kind(duty: DutyCycle, samples: Samples, column: Column, most_kg_per_h: float) -> str:
    """Return the kind that the header states or, where it leaves doubt, that the values show."""
    stated, values = column.fuel_kind, samples["fuel"]
    if stated in ("level", "counter", "rate") or column.is_plain:
        return str(stated)
    total_kg = float(np.nansum(values, dtype=float))
    is_too_much = total_kg > most_kg_per_h * duty.duration_h
    is_much = total_kg > FUEL_OFF_BY * _usual_kg(duty)
    if looks_like_counter(values, is_too_large=is_too_much, is_suspect=is_much):
        kind = "counter"
    elif is_too_much and stated != "burned":
        kind = "level"
    else:
        return "burned"
    samples.log.warn(
        "fuel_kind_guessed",
        "{file}: by its values, column {number} was read as --fuel-kind {kind}, not as the fuel "
        "burned in each sample.",
        number=column.index + 1,
        kind=kind,
    )
    return kind


def _metered(duty: DutyCycle, samples: Samples, kind: str, most_kg_per_h: float) -> FloatArray:
    """Return a meter's fuel in each sample, with NaN where it stood still through work."""
    values = samples["fuel"]
    if kind == "counter":
        is_stuck = _frozen_samples(duty, values)
        moving = np.where(is_stuck, np.nan, values)
        fuel_kg, in_gaps_kg = counted(samples, moving, most_kg_per_h / SECONDS_PER_HOUR)
        warn_of_fuel_in_gaps(samples, in_gaps_kg)
    else:
        hours = duty.duration_s / SECONDS_PER_HOUR if kind == "rate" else 1.0
        fuel_kg, is_stuck = np.multiply(values, hours, dtype=float), values == 0
        if is_stuck.any():
            is_stuck &= _frozen_samples(duty, np.nancumsum(fuel_kg))
    for run in Runs.of(is_stuck).slices():
        # A meter that was only not read catches up with its next reading, and loses nothing.
        with_ends = slice(run.start - 1, run.stop + 1)
        if np.nansum(fuel_kg[with_ends]) < _least_burned_kg(duty, with_ends) / 2:
            fuel_kg[run] = np.nan
        elif kind != "counter":
            is_stuck[run] = False
    if kind == "rate":
        is_deaf = _runs_deaf_to_load(duty, values).mask(values.size)
        fuel_kg[is_deaf], is_stuck = np.nan, is_stuck | is_deaf
    _warn_of_stuck_gauge(samples, is_stuck)
    return fuel_kg


def _frozen_samples(duty: DutyCycle, level_kg: FloatArray) -> BoolArray:
    """Return the samples that repeat one level while the engine must have lowered it."""
    is_repeat = repeats(level_kg) & ~duty.starts_segment
    runs = long_runs(duty, is_repeat)
    steps_kg = np.abs(np.diff(level_kg[~is_repeat])) if runs.starts.size else np.zeros(0)
    least_kg = _STUCK_KG
    if (steps_kg > 0).any():
        step_kg = float(np.median(steps_kg[steps_kg > 0]))
        least_kg = min(least_kg, max(_FINE_GAUGE_KG, _FINE_GAUGE_STEPS * step_kg))
        least_kg = max(least_kg, _STUCK_STEPS * step_kg)
    burned_kg = [_least_burned_kg(duty, slice(run.start - 1, run.stop)) for run in runs.slices()]
    return runs.taken(np.array(burned_kg) > least_kg).mask(level_kg.size)


def _runs_deaf_to_load(duty: DutyCycle, rate: FloatArray) -> Runs:
    """Return where a fuel rate that usually follows the power holds through its leaps."""
    holds = repeats(rate)
    runs = long_runs(duty, holds)
    leaps = _leaps(duty)
    missed = runs.reduced(leaps)
    is_deaf = missed >= _FEWEST_LEAPS
    # A mean that is renewed only now and then misses most leaps, and is sound.
    others = np.count_nonzero(leaps) - missed[is_deaf].sum()
    follows = np.count_nonzero(leaps & ~holds) > max(others / 2, is_deaf.sum() + _FEWEST_LEAPS)
    return runs.taken(is_deaf & follows)


def _leaps(duty: DutyCycle) -> BoolArray:
    return np.abs(np.diff(duty.power_kw, prepend=duty.power_kw[0])) > _LEAP_KW


def _least_burned_kg(duty: DutyCycle, run: slice) -> float:
    """Return the fuel of a stretch's work, and half of the idle fuel, since a gauge drifts.

    If the engine's state was not logged, it is known to run only within ten minutes of work.
    """
    power_kw, running_s = duty.power_kw[run], duty.running_within(run).sum()
    if duty.engine_running is None:
        working_s = duty.time_s[run][power_kw > SENSOR_OFFSET_KW]
        running_s = np.diff(working_s).clip(max=2 * _RUNS_AROUND_WORK_S).sum()
    return float(USUAL_RATES.kg(running_s / 2, power_kw @ duty.duration_s[run])) / SECONDS_PER_HOUR


def _with_estimates(fuel_kg: FloatArray, duty: DutyCycle) -> FloatArray:
    """Fill in the unknown fuel from running time and work, at the other samples' rates."""
    is_known = np.isfinite(fuel_kg)
    terms = np.column_stack([duty.running_s, duty.duration_s * duty.power_kw])
    weights = np.linalg.lstsq(terms[is_known], fuel_kg[is_known])[0]
    return np.where(is_known, fuel_kg, np.maximum(terms @ weights, 0.0))


def warn_of_unlike_fuel(log: Log) -> None:
    log.warn(
        "fuel_differs_between_files",
        "The files do not all give fuel in the same way, so it is not used.",
    )


def _warn_of_stuck_gauge(samples: Samples, is_frozen: BoolArray) -> None:
    samples.where(is_frozen, "not used: the gauge is stuck").warn(
        "gauge_stuck",
        "{file}: the gauge stopped changing in row {rows}, while the engine burned fuel. Those "
        "readings are not used.",
    )


def _too_little(duty: DutyCycle, samples: Samples) -> DutyCycle:
    samples.log.warn(
        "fuel_column_unusable",
        "{file}: too much of the fuel column is blank or unchanging, so it is not used.",
    )
    return duty


def _beyond_readings(duty: DutyCycle, level_kg: FloatArray) -> BoolArray:
    """Return the samples before a segment's first reading and after its last."""
    is_beyond = np.isnan(level_kg)
    if is_beyond.any():
        for start, end in pairwise([*np.flatnonzero(duty.starts_segment), level_kg.size]):
            if (read := start + np.flatnonzero(~is_beyond[start:end])).size:
                is_beyond[read[0] : read[-1]] = False
    return is_beyond
