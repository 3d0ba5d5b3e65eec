"""Work out the fuel burned in each sample, from a fuel column of any kind."""

from dataclasses import replace

import numpy as np

from shuntsize.duty_cycles.duty import GAP_LONGER_THAN_S, DutyCycle
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading.channels.counters import Counted, counted, looks_like_counter
from shuntsize.duty_cycles.reading.channels.tank_level import read_tank, warn_of_stuck_gauge
from shuntsize.duty_cycles.reading.channels.units import unit_of, valid_numbers
from shuntsize.duty_cycles.reading.layout.body import Body
from shuntsize.duty_cycles.reading.layout.column import Column
from shuntsize.duty_cycles.reading.log import Log
from shuntsize.duty_cycles.reading.samples import Samples
from shuntsize.duty_cycles.reading.tank.expected_burn import usual_rates
from shuntsize.duty_cycles.reading.tank.frozen import (
    frozen_samples,
    least_burned_kg,
    runs_deaf_to_load,
)
from shuntsize.duty_cycles.reading.vocabulary import unit_factor
from shuntsize.messages import message
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

DIESEL_KG_PER_L = 0.84
"""The density that the published fuel norms use."""
MOST_KG_PER_KWH = 1.0
"""No engine burns this much for each kW of its rating: it is over four times a diesel's figure."""
MOST_MISSING = 0.2
"""With a larger share of the time unmeasured, the fuel is no longer called measured."""

_VOLUMES = ("l", "ml", "m3", "gal", "us-gal", "imp-gal")


def read_fuel(body: Body, column: Column, options: ReadOptions, log: Log) -> FloatArray:
    """Return a fuel column in kg, or in kg an hour if it is a rate."""
    unit = unit_of(column, options.fuel_unit, body, log)
    values = valid_numbers(body, column, log)
    body.refuse(
        values < 0,
        values,
        lambda value: message(
            "impossible_fuel",
            "fuel {value:.10g} is impossible. Mend that cell, or leave the fuel out with "
            "--fuel-column none.",
            value=value,
        ),
    )
    if (factor := unit_factor("fuel", unit)) != 1 or unit.startswith("l"):
        values = values.astype(float) * factor
    if unit.partition("/")[0] not in _VOLUMES:
        return values
    if unit.startswith("gal"):
        log.warn(
            message(
                "gallons_assumed_us",
                "Gallons were read as US gallons. Imperial ones are 20% larger: for those, give "
                "--fuel-unit imp-gal.",
            )
        )
    if options.fuel_density_kg_per_l is None:
        log.warn(
            message(
                "fuel_density_assumed",
                "Litres of fuel were converted at an assumed {density} kg/l; "
                "--fuel-density-kg-per-l sets this.",
                density=DIESEL_KG_PER_L,
            )
        )
    return values * (options.fuel_density_kg_per_l or DIESEL_KG_PER_L)


def with_fuel(
    duty: DutyCycle,
    samples: Samples,
    column: Column,
    options: ReadOptions,
    rated_kw: float,
    log: Log,
) -> DutyCycle:
    """Return the duty with each sample's fuel, unless too little of it was measured."""
    values = samples["fuel"]
    if not (values > 0).any():
        return _too_little(duty, log)
    most_kg_per_h = MOST_KG_PER_KWH * rated_kw
    kind = options.fuel_kind or _kind(values, duty, column, most_kg_per_h, log)
    tank, in_gaps_kg = read_tank(samples, duty, rated_kw, log) if kind == "level" else None, 0.0
    if tank:
        fuel_kg, in_gaps_kg = tank.burned_kg, tank.lost_in_gaps_kg
    elif kind == "level":
        return _too_little(duty, log)
    else:
        fuel_kg, in_gaps_kg = _metered(samples, duty, kind, rated_kw, log)
    _warn_of_fuel_in_gaps(in_gaps_kg, duty.name, log)
    is_unknown = tank.is_estimated if tank else np.isnan(fuel_kg)
    if duty.engine_running is not None and is_unknown.any():
        fuel_kg = np.where(is_unknown & ~duty.engine_running, 0.0, fuel_kg)
        is_unknown &= duty.engine_running
    unknown_s, total_kg = (
        duty.duration_s[is_unknown].sum(),
        float(fuel_kg.sum() if tank else np.nansum(fuel_kg)),
    )
    if unknown_s > MOST_MISSING * duty.running_h * SECONDS_PER_HOUR or not total_kg:
        return _too_little(duty, log)
    kg_per_h = float(np.nanmax(values)) if kind == "rate" else total_kg / duty.duration_h
    if kg_per_h > most_kg_per_h:
        table, row = samples.place(int(np.nanargmax(fuel_kg)))
        raise table.error(
            message(
                "too_much_fuel",
                "{column} gives {fuel:,.0f} kg of fuel an hour, most in this row, which no such "
                "engine burns. Mend it, or say what the column holds with --fuel-kind (burned, "
                "rate, level or counter).",
                column=column.label,
                fuel=kg_per_h,
            ),
            row,
        )
    if tank:
        duty = replace(duty, fuel_error_kg=tank.error_kg, tank=tank.tank)
    elif unknown_s:
        fuel_kg = _with_estimates(fuel_kg, duty)
    # A gauge that is read less often than the power is no fault, nor is the step of a reset.
    is_slight = kind in ("level", "counter") and unknown_s <= min(
        GAP_LONGER_THAN_S, 0.02 * duty.duration_h * SECONDS_PER_HOUR
    )
    for fields in samples.noted(is_unknown, "mended: fuel estimated from the other rows", log):
        if not is_slight:
            log.warn(
                message(
                    "fuel_rows_estimated",
                    "{file}: the fuel burned in row {rows} is not known, and was estimated from "
                    "the "
                    "other rows. Estimates make {share:.1%} of the total.",
                    share=fuel_kg[is_unknown].sum() / fuel_kg.sum(),
                    **fields,
                )
            )
    return replace(duty, fuel_kg=fuel_kg)


def _metered(samples: Samples, duty: DutyCycle, kind: str, rated_kw: float, log: Log) -> Counted:
    """Return a meter's fuel in each sample, with NaN where it stood still through work."""
    values = samples["fuel"]
    if kind == "counter":
        is_stuck = frozen_samples(duty, values, rated_kw)
        moving = samples.with_columns(fuel=np.where(is_stuck, np.nan, values))
        most_kg_per_s = MOST_KG_PER_KWH * rated_kw / SECONDS_PER_HOUR
        found = counted(moving, "fuel", duty.starts_segment, most_kg_per_s, log)
    else:
        hours = duty.duration_s / SECONDS_PER_HOUR if kind == "rate" else 1.0
        found = Counted(np.multiply(values, hours, dtype=float), 0.0)
        is_stuck = values == 0
        if is_stuck.any():
            is_stuck &= frozen_samples(duty, np.nancumsum(found.amounts), rated_kw)
    for first, end in np.flatnonzero(np.diff(is_stuck, prepend=False, append=False)).reshape(-1, 2):
        # A meter that was only not read catches up with its next reading, and loses nothing.
        with_ends = slice(first - 1, end + 1)
        if np.nansum(found.amounts[with_ends]) < least_burned_kg(duty, with_ends, rated_kw) / 2:
            found.amounts[first:end] = np.nan
        elif kind != "counter":
            is_stuck[first:end] = False
    if kind == "rate":
        for run in runs_deaf_to_load(duty, values, rated_kw):
            found.amounts[run], is_stuck[run] = np.nan, True
    warn_of_stuck_gauge(samples, is_stuck, log)
    return found


def _with_estimates(fuel_kg: FloatArray, duty: DutyCycle) -> FloatArray:
    """Fill in the unknown fuel from running time and work, at the other samples' rates."""
    is_known = np.isfinite(fuel_kg)
    terms = np.column_stack([duty.running_s, duty.duration_s * duty.power_kw])
    weights = np.linalg.lstsq(terms[is_known], fuel_kg[is_known])[0]
    return np.where(is_known, fuel_kg, np.maximum(terms @ weights, 0.0))


def _warn_of_fuel_in_gaps(lost_kg: float, file: str, log: Log) -> None:
    if lost_kg >= 0.05:
        log.warn(
            message(
                "fuel_lost_in_gaps",
                "{file}: another {fuel:,.1f} kg of fuel went in the gaps of the record. No work is "
                "logged for it, so it is left out of the measured fuel.",
                file=file,
                fuel=lost_kg,
            )
        )


def _too_little(duty: DutyCycle, log: Log) -> DutyCycle:
    log.warn(
        message(
            "fuel_column_unusable",
            "{file}: too much of the fuel column is blank or unchanging, so it is not used.",
            file=duty.name,
        )
    )
    return duty


def _kind(
    values: FloatArray, duty: DutyCycle, column: Column, most_kg_per_h: float, log: Log
) -> str:
    """Return the kind that the header states or, where it leaves doubt, that the values show."""
    stated = column.fuel_kind
    if stated in ("level", "counter", "rate") or column.name.lower() == "fuel_kg":
        return str(stated)
    total_kg, rates = np.nansum(values, dtype=float), usual_rates(most_kg_per_h / MOST_KG_PER_KWH)
    is_much = total_kg > 2 * (rates.kg_per_h * duty.running_h + rates.kg_per_kwh * duty.energy_kwh)
    is_too_much = total_kg > most_kg_per_h * duty.duration_h
    if looks_like_counter(values, is_too_large=bool(is_too_much), is_suspect=bool(is_much)):
        kind = "counter"
    elif is_too_much and stated != "burned":
        kind = "level"
    else:
        return "burned"
    log.warn(
        message(
            "fuel_kind_guessed",
            "{file}: by its values, column {number} was read as --fuel-kind {kind}, not as the "
            "fuel burned in each sample.",
            file=duty.name,
            number=column.index + 1,
            kind=kind,
        )
    )
    return kind
