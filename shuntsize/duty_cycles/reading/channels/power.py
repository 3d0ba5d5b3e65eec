"""Read power in kW, refusing what this locomotive could not have given."""

from functools import reduce
from operator import add

import numpy as np

from shuntsize.duty_cycles.reading.channels.units import in_usual_unit, valid_numbers
from shuntsize.duty_cycles.reading.layout.body import Body
from shuntsize.duty_cycles.reading.layout.column import Column
from shuntsize.duty_cycles.reading.log import Log
from shuntsize.duty_cycles.reading.vocabulary import has_word
from shuntsize.fuel_models.locomotives import GENERATOR_KW_PER_SHAFT_KW, Locomotive
from shuntsize.messages import message
from shuntsize.units import FloatArray

# Assumed shares of the old engine's rating.
SENSOR_OFFSET = 0.02
SUSPECT_ABOVE = 1.1
IMPOSSIBLE_ABOVE = 2.0
MOST_BRAKING = 20.0
SUSPECT_PEAK_BELOW = 0.002

_MOST_VOLTS_OR_AMPS = 9000.0


def read_braking_kw(body: Body, column: Column, rated_kw: float, log: Log) -> FloatArray:
    """Return each row's braking power. A blank is no braking, and it may be logged as negative."""
    braking_kw = np.nan_to_num(in_usual_unit(body, column, None, log, 5 * rated_kw))
    offset_kw = SENSOR_OFFSET * rated_kw
    if braking_kw.max() <= offset_kw < -braking_kw.min():
        braking_kw = -braking_kw
    body.refuse(
        (braking_kw < -offset_kw) | (braking_kw > MOST_BRAKING * rated_kw),
        braking_kw,
        lambda value: message(
            "impossible_braking",
            "a braking power of {value:.10g} kW is impossible. Mend that cell or the column's "
            "unit, or give --braking-column none.",
            value=value,
        ),
    )
    return np.maximum(braking_kw, 0.0) + 0.0


def notch_power_kw(notch: FloatArray, locomotive: Locomotive) -> FloatArray:
    """Return the generator's power at each notch, by the locomotive's table."""
    table_kw = np.array([0, *locomotive.notch_kw]) * GENERATOR_KW_PER_SHAFT_KW
    power_kw: FloatArray = np.interp(notch, np.arange(table_kw.size), table_kw)
    return power_kw


def estimate_power_kw(body: Body, locomotive: Locomotive, log: Log) -> FloatArray:
    """Return each row's power as its notch implies, or NaN where it has no notch."""
    notch, top = valid_numbers(body, body.layout.main[0], log), len(locomotive.notch_kw)
    body.refuse(
        (notch < 0) | (notch > top),
        notch,
        lambda value: message(
            "unknown_notch",
            "notch {value:.10g} is not one of the {model}'s, which are 0 to {top}. Mend that "
            "cell, or set locomotive.model or locomotive.notch_kw in the study.",
            model=locomotive.model,
            top=top,
            value=value,
        ),
    )
    if not (notch > 0).any():
        raise body.layout.table.error(
            message(
                "notch_always_zero",
                "the notch never leaves 0, so no power can be estimated from it. Leave out "
                "--power-from, or name another column with --notch-column.",
            )
        )
    log.warn(
        message(
            "power_from_notch",
            "The power is estimated from the notch, by the table of a {model}, and was not "
            "measured. A generator gives less than its notch at low speed, so the work is likely "
            "too high. Confirm the result on a recording with a sound power sensor.",
            model=locomotive.model,
        )
    )
    return notch_power_kw(notch, locomotive)


def read_power_kw(body: Body, unit: str | None, rated_kw: float, log: Log) -> FloatArray:
    """Return each row's power, or NaN where it has none."""
    layout, file = body.layout, body.layout.table.name
    if columns := layout.all("power"):
        power_kw: FloatArray = reduce(
            add, (in_usual_unit(body, c, unit, log, rated_kw) for c in columns)
        )
        if len(columns) > 1:
            log.notes.append(f"The power of {file} is the sum of {len(columns)} columns.")
        elif has_word("extreme", columns[0].name):
            log.warn(
                message(
                    "extreme_power_used",
                    "{file}: {column} seems to be the least or greatest power within a step. It "
                    "was read as the mean, so the work may be wrong.",
                    file=file,
                    column=columns[0].label,
                )
            )
    else:
        volts, amperes = (
            in_usual_unit(body, c, None, log, _MOST_VOLTS_OR_AMPS) for c in layout.main
        )
        power_kw = volts * amperes / 1000
    body.refuse(
        power_kw > IMPOSSIBLE_ABOVE * rated_kw,
        power_kw,
        lambda value: message(
            "power_too_high",
            "the power, {value:.10g} kW, is far above the locomotive's {rated:g} kW. If the "
            "column is in another unit, give --power-unit (W, kW, MW or hp). Otherwise mend the "
            "row, or set locomotive.engine_kw in the study.",
            rated=rated_kw,
            value=value,
        ),
    )
    body.refuse(
        power_kw < -SENSOR_OFFSET * rated_kw,
        power_kw,
        lambda value: message(
            "power_too_low",
            "the power, {value:.10g} kW, is too far below 0 for a sensor's offset, and a "
            "generator takes no power back. Mend the row, or delete it.",
            value=value,
        ),
    )
    if (is_negative := power_kw < 0).any():
        rows = log.rows(file, body.rows[is_negative], "mended: small negative power read as 0")
        log.warn(
            message(
                "negative_power_zeroed",
                "{file}: small negative values of power were read as 0 (row {rows}).",
                file=file,
                rows=rows,
            )
        )
    peak_kw = float(np.fmax.reduce(power_kw))
    if peak_kw > SUSPECT_ABOVE * rated_kw or 0 < peak_kw < SUSPECT_PEAK_BELOW * rated_kw:
        log.warn(
            message(
                "unlikely_peak",
                "{file}: a peak of {peak:.4g} kW is unlikely for a locomotive of {rated:g} kW."
                " Check the unit of power (--power-unit).",
                file=file,
                peak=peak_kw,
                rated=rated_kw,
            )
        )
    power_kw[np.signbit(power_kw) & (power_kw <= 0)] = 0.0  # Also -0.
    return power_kw
