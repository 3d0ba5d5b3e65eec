"""A fuel column of any kind to the kilograms burned in each sample."""

import numpy as np

from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading.body import Body
from shuntsize.duty_cycles.reading.columns import Column
from shuntsize.duty_cycles.reading.log import Log
from shuntsize.duty_cycles.reading.power import unit_of
from shuntsize.duty_cycles.reading.samples import Samples
from shuntsize.duty_cycles.reading.tank import gauge_noise_kg, read_tank
from shuntsize.duty_cycles.reading.vocabulary import unit_factor
from shuntsize.messages import message
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

DIESEL_KG_PER_L = 0.84
"""The density that the published fuel norms use."""
MOST_KG_PER_KWH = 1.0
"""No engine burns this much for each kW of its rating: it is over four times a diesel's figure."""
MOST_MISSING = 0.2
"""With a larger share of the time unmeasured, the fuel is no longer called measured."""
NOISE_WORTH_A_WARNING = 0.05
"""The gauge's noise, as a share of the fuel burned."""

_VOLUMES = ("l", "ml", "m3")
_RISES_OF_A_COUNTER = 8


def read_fuel(body: Body, column: Column, options: ReadOptions, log: Log) -> FloatArray:
    """Return a fuel column in kg, or in kg an hour if it is a rate."""
    unit = unit_of(column, options.fuel_unit, body.layout.table.name, log)
    values = body.numbers(column)
    body.refuse(
        (values < 0) | (values > 1e15),
        values,
        "fuel {} is impossible. Mend that cell, or leave the fuel out with --fuel-column none.",
    )
    if unit.partition("/")[0] not in _VOLUMES:
        return values * unit_factor("fuel", unit)
    if options.fuel_density_kg_per_l is None:
        log.warn(
            message(
                "Litres of fuel were converted at an assumed {density} kg/l; "
                "--fuel-density-kg-per-l sets this.",
                density=DIESEL_KG_PER_L,
            )
        )
    return values * unit_factor("fuel", unit) * (options.fuel_density_kg_per_l or DIESEL_KG_PER_L)


def burned_kg(
    samples: Samples,
    duty: DutyCycle,
    column: Column,
    options: ReadOptions,
    rated_kw: float,
    log: Log,
) -> FloatArray | None:
    """Return the fuel of each sample of ``duty``, or None if too little of it was measured."""
    values, hours = samples["fuel"], duty.duration_s / SECONDS_PER_HOUR
    if not (values > 0).any():
        return _too_little(duty, log)
    most_kg_per_h = MOST_KG_PER_KWH * rated_kw
    kind = options.fuel_kind or _kind(values, duty, column, most_kg_per_h, log)
    if kind == "level":
        fuel_kg = _from_levels(samples, duty, most_kg_per_h, log)
    elif kind == "counter":
        fuel_kg = _from_counter(values, duty, log)
    else:
        fuel_kg = values * hours if kind == "rate" else values
    is_unknown = np.isnan(fuel_kg)
    if "running" in samples.columns:
        is_stopped = samples["running"] == 0
        fuel_kg = np.where(is_unknown & is_stopped, 0.0, fuel_kg)
        is_unknown &= ~is_stopped
    if hours[is_unknown].sum() > MOST_MISSING * duty.duration_h or not np.nansum(fuel_kg):
        return _too_little(duty, log)
    if np.nansum(fuel_kg) > most_kg_per_h * duty.duration_h:
        table, row = samples.place(int(np.nanargmax(fuel_kg)))
        raise table.error(
            f"{column.label} gives {np.nansum(fuel_kg) / duty.duration_h:,.0f} kg of fuel an hour, "
            "most in this row, which no such engine burns. Mend it, or say what the column holds "
            "with --fuel-kind (burned, rate, level or counter).",
            row,
        )
    if not is_unknown.any():
        return fuel_kg
    for fields in samples.noted(is_unknown, "mended: fuel estimated from the other rows", log):
        log.warn(
            message(
                "{file}: the fuel burned in row {rows} is not known, and was estimated from the "
                "other rows.",
                **fields,
            )
        )
    terms = np.column_stack([hours, hours * duty.power_kw])
    weights = np.linalg.lstsq(terms[~is_unknown], fuel_kg[~is_unknown])[0]
    return np.where(is_unknown, np.maximum(terms @ weights, 0.0), fuel_kg)


def warn_of_fuel_in_gaps(lost_kg: float, file: str, log: Log) -> None:
    if lost_kg >= 0.05:
        log.warn(
            message(
                "{file}: {fuel} kg of fuel went while the locomotive was off or not logged, and "
                "is left out of the measured fuel.",
                file=file,
                fuel=f"{lost_kg:.1f}",
            )
        )


def _too_little(duty: DutyCycle, log: Log) -> FloatArray | None:
    log.warn(
        message(
            "{file}: the fuel column is mostly blank or shows no fuel burned, and is not used.",
            file=duty.name,
        )
    )
    return None


def _kind(
    values: FloatArray, duty: DutyCycle, column: Column, most_kg_per_h: float, log: Log
) -> str:
    """Return the kind that the header states or, where it leaves doubt, that the values show."""
    stated = column.fuel_kind
    if stated in ("level", "counter", "rate") or column.name.lower() == "fuel_kg":
        return str(stated)
    changes = np.diff(values[np.isfinite(values)])
    is_too_much = np.nansum(values) > most_kg_per_h * duty.duration_h
    if (changes >= 0).all() and (changes > 0).sum() >= (1 if is_too_much else _RISES_OF_A_COUNTER):
        kind = "counter"
    elif is_too_much and stated != "burned":
        kind = "level"
    else:
        return "burned"
    log.warn(
        message(
            "{file}: by its values, column {number} was read as --fuel-kind {kind}, not as the "
            "fuel burned in each sample.",
            file=duty.name,
            number=column.index + 1,
            kind=kind,
        )
    )
    return kind


def _from_counter(counter_kg: FloatArray, duty: DutyCycle, log: Log) -> FloatArray:
    is_read = np.isfinite(counter_kg)
    counter_kg = np.interp(duty.time_s, duty.time_s[is_read], counter_kg[is_read])
    rise_kg = np.diff(counter_kg, append=counter_kg[-1])
    ends_segment = np.append(duty.starts_segment[1:], True)
    warn_of_fuel_in_gaps(float(rise_kg[ends_segment].clip(0).sum()), duty.name, log)
    return np.where(ends_segment, 0.0, np.where(rise_kg < 0, np.nan, rise_kg))


def _from_levels(samples: Samples, duty: DutyCycle, most_kg_per_h: float, log: Log) -> FloatArray:
    level_kg = samples["fuel"]
    is_read = level_kg > 0  # A gauge that fails reads 0.
    noise_kg = gauge_noise_kg(level_kg[is_read])
    fuel_kg = np.full(level_kg.size, np.nan)
    is_refuelling = np.zeros(level_kg.size, bool)
    lost_kg, last_kg = 0.0, 0.0
    starts = np.flatnonzero(duty.starts_segment)
    for start, end in zip(starts, np.append(starts[1:], level_kg.size), strict=True):
        read = start + np.flatnonzero(is_read[start:end])
        if not read.size:
            continue
        part = slice(read[0], read[-1] + 1)
        levels = np.interp(duty.time_s[part], duty.time_s[read], level_kg[read])
        tank = read_tank(
            levels, duty.duration_s[part], duty.power_kw[part], noise_kg, most_kg_per_h
        )
        fuel_kg[part], is_refuelling[part] = tank.burned_kg, tank.is_refuelling
        if last_kg - tank.first_kg > 2 * noise_kg:
            lost_kg += last_kg - tank.first_kg
        last_kg = tank.last_kg
    list(samples.noted(is_refuelling, "read as refuelling", log))
    is_drop = np.isnan(fuel_kg) & is_read & ~is_refuelling
    for fields in samples.noted(is_drop, "read as draining", log):
        log.warn(
            message(
                "{file}: at row {rows} the tank's level falls faster than the engine can burn "
                "fuel. That fall is left out of the measured fuel.",
                **fields,
            )
        )
    warn_of_fuel_in_gaps(lost_kg, duty.name, log)
    if noise_kg * np.sqrt(starts.size) > NOISE_WORTH_A_WARNING * np.nansum(fuel_kg):
        log.warn(
            message(
                "{file}: the tank's level scatters by about {noise} kg, which is much beside the "
                "{fuel} kg burned. The measured fuel is rough; a longer record would mend that.",
                file=duty.name,
                noise=f"{noise_kg:.1f}",
                fuel=f"{np.nansum(fuel_kg):.1f}",
            )
        )
    return fuel_kg
