"""Turn each column into a quantity in its usual unit, without the logger's codes for no data."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading import vocabulary
from shuntsize.duty_cycles.reading.columns import OPTIONAL_ROLES
from shuntsize.duty_cycles.reading.header import Column
from shuntsize.duty_cycles.reading.rows import Body
from shuntsize.duty_cycles.reading.samples import Log, Samples, filled_down
from shuntsize.duty_cycles.reading.vocabulary import has_word, unit_factor, unknown_unit
from shuntsize.errors import InputError
from shuntsize.fuel_models.locomotives import GENERATOR_KW_PER_SHAFT_KW, Locomotive
from shuntsize.tables.numbers import BAD, GOOD
from shuntsize.tables.table import quoted
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

DIESEL_KG_PER_L = 0.84
"""The density that the published fuel norms use."""
HIGHEST_RPM = 4000.0
"""No diesel of a locomotive turns faster, so a column that does is on some other scale."""
ELECTRICAL = "volts × amperes"

# Assumed. They are the same for every locomotive, so that no measurement depends on the model.
NO_WORK_KW = 5.0
SENSOR_OFFSET_KW = 20.0
"""A power sensor may be off by this much. A shunter's first notch gives more."""
HEAVY_WORK_KW = 100.0
"""This takes a notch above 0, and moves the locomotive."""
# Assumed multiples of the old engine's rating.
IMPOSSIBLE_ABOVE, CORRUPT_ABOVE, MOST_BRAKING = 2.0, 20.0, 20.0

_COULD_BE_UP_TO = {"voltage": 9000.0, "current": 9000.0, "force": 900.0, "rpm": HIGHEST_RPM}
_VOLUMES = ("l", "ml", "m3", "gal", "us-gal", "imp-gal")
_TOPS_OF_INTEGERS = {
    f"{(2**bits - less) * step:.6g}".replace(".", "").split("e")[0].rstrip("0")
    for bits in (8, 15, 16, 24, 31, 32)
    for less in (0, 1, 2)
    for step in {16: [1, 0.5, 0.125], 32: [1, 0.5]}.get(bits, [1])
} | {"321275", "340282"}
"""The digits of the largest integers, as J1939 scales them, and of the largest float."""
_APART = 1.5
"""A code is this many times any true value."""
_MOST_CODES, _FEWEST_TRUE_VALUES = 3, 3
_REGISTER_SPANS = np.outer(2.0 ** np.array([0, 8, 16, 24, 32]), 10.0 ** np.arange(-3, 10)).ravel()
_FEWEST_RISES, _RISES_PER_FALL = 8, 3
_LOOK_AHEAD, _MOST_FAULTS = 2**16, 20_000


def read_channels(body: Body, options: ReadOptions, locomotive: Locomotive) -> Samples:
    """Return the channels by role. If the table logs energy, ``power`` holds that, in kWh.

    Each column is freed once it is read, since a year of it is large.
    """
    layout, columns = body.layout, _check_columns(body)
    if options.power_from == "notch":
        columns["power"] = _estimate_power_kw(body, locomotive).astype(float)
    elif energy := layout.one("work"):
        columns["power"] = in_usual_unit(body, energy, options.work_unit)
    else:
        columns["power"] = _read_power_kw(body, options.power_unit, locomotive.engine_kw)
    body.release(*layout.all("power", "voltage", "current", "work", "locomotive"))
    if fuel := layout.all("fuel"):
        columns["fuel"] = read_fuel(body, fuel, options)
    else:
        warn_of_unused_fuel(body, options)
    if flags := [_running(body, c, columns["power"]) for c in layout.all("running")]:
        columns["running"] = reduce(np.fmin, flags)
    body.release(*layout.all("fuel", "running"))
    for column in layout.all(*OPTIONAL_ROLES):
        if (values := _optional(body, column, locomotive.engine_kw)) is not None:
            columns[column.role] = values
        body.release(column)
    return body.samples(**columns)


def in_usual_unit(
    body: Body, column: Column, given: str | None = None, could_be_up_to: float = 0.0
) -> FloatArray:
    """Return a column's values. None up to ``could_be_up_to`` is taken for a no-data code."""
    factor = unit_factor(column.role, _unit_of(body, column, given))
    most = could_be_up_to or _COULD_BE_UP_TO.get(column.role, 0.0)
    values = _valid_numbers(body, column, most / factor).astype(float, copy=False)
    return values if factor == 1 else values * factor


def read_hours(body: Body, column: Column) -> FloatArray:
    """Return a column of lengths of time, which may be written as 11:30."""
    if column.holds_stamps:
        return np.asarray(body.parsed[column]["clock_s"] / SECONDS_PER_HOUR)
    return in_usual_unit(body, column, column.unit) / SECONDS_PER_HOUR


def _unit_of(body: Body, column: Column, given: str | None) -> str:
    """Return the unit that was given, or the header's, or else the usual one with a warning."""
    usual: str = vocabulary.data()["usual_units"][column.role]
    if not given and (written := unknown_unit(column.name, column.role)):
        raise body.layout.table.refusal(
            "unknown_unit",
            "the unit {unit} of {column} is not understood. Write a usual unit in the header, "
            "such as {usual}, or pick another column with --{role}-column. If that is no unit, "
            "give --power-unit, --work-unit or --fuel-unit.",
            unit=quoted(written),
            column=column.label,
            usual=usual,
            role=column.role,
        )
    if not (given or column.unit):
        body.warn(
            "unit_assumed",
            "{file}: column {number} states no unit, so {unit} is assumed.",
            number=column.index + 1,
            unit=usual,
        )
    return given or column.unit or usual


def _valid_numbers(body: Body, column: Column, could_be_up_to: float = 0.0) -> FloatArray:
    """Return a column's `Body.numbers`, with NaN for no data; refuse an absurd one."""
    values = body.numbers(column)
    if not body.layout.is_report:
        values = _unwrapped(values) if column.role in ("fuel", "work") else values
        values = _without_codes(body, column, values, could_be_up_to)
        if could_be_up_to:
            values = _without_corrupt_values(body, column, values, could_be_up_to)
    body.where((values > 1e15) | (values < -1e15)).refuse(
        "absurd_value",
        "{role} {value:.10g} is absurd. Mend that cell.",
        role=column.role,
        value=values,
    )
    return values


def _without_codes(body: Body, column: Column, values: FloatArray, most: float) -> FloatArray:
    """Return NaN for each value that looks like a code and lies far outside all the others."""
    for _ in range(_MOST_CODES):
        ends = (float(np.fmax.reduce(values)), float(np.fmin.reduce(values)))
        if not (codes := [end for end in ends if _is_code(end, column, values, most)]):
            break
        is_code, code = values == codes[0], f"{codes[0]:.10g}"
        body.log.lost_powers_told += int(is_code.sum()) * (column in body.layout.main)
        body.where(is_code, f"read as no data: {code} as {column.role}").warn(
            "no_data_code",
            "{file}: {code} in {column} was read as a no-data code, and not as a value (row "
            "{rows}). That is {share:.1%} of the rows.",
            code=code,
            column=column.label,
        )
        values = np.where(is_code, np.nan, values)
    return values


def _is_code(value: float, column: Column, values: FloatArray, most: float) -> bool:
    digits = f"{abs(value):.6g}".replace(".", "").split("e")[0].rstrip("0")
    nines = "9{3,}" if value > 0 else "9{2,}"
    is_top = digits in _TOPS_OF_INTEGERS and (len(digits) > 3 or value in (254, 255))
    is_nines = re.fullmatch(nines, f"{abs(value):.12g}".replace(".", ""))
    is_like = abs(value) >= 99 and (is_top or is_nines)
    may_be = is_like or column.role == "rpm" or (value == -1 and column.role == "fuel")
    if 0 <= value <= most or not may_be:
        return False
    if not (others := values[(values != value) & np.isfinite(values)]).size:
        return False
    if value < 0:
        return bool(others.min() > value / _APART or others.min() <= -99)
    # A second code may lie just below the first, as "error" does below "not available".
    true, near = others[others < 0.99 * value], others[others >= 0.99 * value]
    is_varied = most or np.unique(true[:: 1 + true.size // 10_000]).size >= _FEWEST_TRUE_VALUES
    if not (true.size and is_varied and np.unique(near).size < _MOST_CODES):
        return False
    # A bus scales its code as it does the engine's speed, so there any digits will do.
    return bool(value > _APART * true.max() and (is_like or 0 < true.max() <= most))


def _without_corrupt_values(
    body: Body, column: Column, values: FloatArray, most: float
) -> FloatArray:
    """Return NaN for a few values far beyond the possible. Many of them mean a wrong unit."""
    is_corrupt = (values > CORRUPT_ABOVE * most) | (values < -CORRUPT_ABOVE * most)
    count = int(np.count_nonzero(is_corrupt))
    if not count or 10 * count > np.count_nonzero((values > 0) & (values <= most)):
        return values
    body.log.lost_powers_told += count * (column in body.layout.main)
    body.where(is_corrupt, f"read as no data: corrupt {column.role}").warn(
        "corrupt_value",
        "{file}: {column} reaches {value:.4g} in row {rows}, which no locomotive can. That was "
        "read as a lost reading.",
        column=column.label,
        value=values[is_corrupt][0],
    )
    return np.where(is_corrupt, np.nan, values)


def _read_power_kw(body: Body, unit: str | None, rated_kw: float) -> FloatArray:
    """Return each row's power, or NaN where it has none."""
    layout, file = body.layout, body.layout.table.name
    if columns := layout.all("power"):
        parts = (in_usual_unit(body, column, unit, rated_kw) for column in columns)
        power_kw: FloatArray = reduce(add, parts)
        if len(columns) > 1:
            body.log.notes.append(f"The power of {file} is the sum of {len(columns)} columns.")
        elif has_word("extreme", columns[0].name):
            body.warn(
                "extreme_power_used",
                "{file}: {column} seems to be the least or greatest power within a step. It was "
                "read as the mean, so the work may be wrong.",
                column=columns[0].label,
            )
    else:
        volts, amperes = (in_usual_unit(body, column) for column in layout.main)
        power_kw = volts * amperes / 1000
    body.where(power_kw < -SENSOR_OFFSET_KW).refuse(
        "power_too_low",
        "the power, {value:.10g} kW, is too far below 0 for a sensor's offset, and a generator "
        "takes no power back. Mend the row, or delete it.",
        value=power_kw,
    )
    body.where(power_kw < 0, "mended: small negative power read as 0").warn(
        "negative_power_zeroed",
        "{file}: small negative values of power were read as 0 (row {rows}).",
    )
    power_kw[power_kw <= 0] = 0.0  # Also -0.
    return power_kw


def notch_power_kw(notch: FloatArray, locomotive: Locomotive) -> FloatArray:
    """Return the generator's power at each notch, by the locomotive's table."""
    table_kw = np.array([0, *locomotive.notch_kw]) * GENERATOR_KW_PER_SHAFT_KW
    return np.asarray(np.interp(notch, np.arange(table_kw.size), table_kw))


def _estimate_power_kw(body: Body, locomotive: Locomotive) -> FloatArray:
    """Return each row's power as its notch implies, or NaN where it has no notch."""
    notch, top = _valid_numbers(body, body.layout.main[0]), len(locomotive.notch_kw)
    body.where((notch < 0) | (notch > top)).refuse(
        "unknown_notch",
        "notch {value:.10g} is not one of the {model}'s, which are 0 to {top}. Mend that cell, or "
        "set locomotive.model or locomotive.notch_kw in the study.",
        model=locomotive.model,
        top=top,
        value=notch,
    )
    if not (notch > 0).any():
        raise body.layout.table.refusal(
            "notch_always_zero",
            "the notch never leaves 0, so no power can be estimated from it. Leave out "
            "--power-from, or name another column with --notch-column.",
        )
    body.warn(
        "power_from_notch",
        "The power is estimated from the notch, by the table of a {model}, and was not measured. "
        "A generator gives less than its notch at low speed, so the work is likely too high. "
        "Confirm the result on a recording with a sound power sensor.",
        model=locomotive.model,
    )
    return notch_power_kw(notch, locomotive)


def read_fuel(body: Body, columns: list[Column], options: ReadOptions) -> FloatArray:
    """Return the sum of some columns of fuel in kg, or in kg an hour if they are rates."""
    if len({column.fuel_kind for column in columns} - {None}) > 1 and not options.fuel_kind:
        raise body.layout.table.refusal(
            "fuel_kinds_differ",
            "{one} and {other} give fuel in different ways, and cannot be added. Pick one with "
            "--fuel-column.",
            one=columns[0].label,
            other=columns[-1].label,
        )
    parts = [_fuel_kg(body, column, options) for column in columns]
    if len(parts) > 1 and (options.fuel_kind or columns[0].fuel_kind) == "level":
        parts = [np.where(part > 0, part, np.nan) for part in parts]  # A failed gauge reads 0.
    return reduce(add, parts)


def _fuel_kg(body: Body, column: Column, options: ReadOptions) -> FloatArray:
    unit, values = _unit_of(body, column, options.fuel_unit), _valid_numbers(body, column)
    body.where(values < 0).refuse(
        "impossible_fuel",
        "fuel {value:.10g} is impossible. Mend that cell, or leave the fuel out with "
        "--fuel-column none.",
        value=values,
    )
    factor = unit_factor("fuel", unit)
    if unit.startswith("gal"):
        body.warn(
            "gallons_assumed_us",
            "Gallons were read as US gallons. Imperial ones are 20% larger: for those, give "
            "--fuel-unit imp-gal.",
        )
    if unit.partition("/")[0] in _VOLUMES:
        factor *= options.fuel_density_kg_per_l or DIESEL_KG_PER_L
        if options.fuel_density_kg_per_l is None:
            body.warn(
                "fuel_density_assumed",
                "Litres of fuel were converted at an assumed {density} kg/l; "
                "--fuel-density-kg-per-l sets this.",
                density=DIESEL_KG_PER_L,
            )
    return values if factor == 1 else values.astype(float) * factor


def warn_of_unused_fuel(body: Body, options: ReadOptions) -> None:
    """Point out a column that may hold fuel, in a table from which none is read."""
    used = {column.index for column in body.layout.columns}
    names = [name for index, name in enumerate(body.layout.header.names) if index not in used]
    if options.fuel_column:
        return
    if gauges := list(filter(vocabulary.is_unusable_gauge, names)):
        body.warn(
            "gauge_without_amount",
            "{file}: {column} is not used, since it gives the fuel as a share or a height. Export "
            "it in kg or litres.",
            column=quoted(gauges[0]),
        )
    elif others := list(filter(vocabulary.may_hold_fuel, names)):
        body.warn(
            "column_may_be_fuel",
            "{file}: no fuel was read. If {column} holds it, name that with --fuel-column.",
            column=quoted(others[0]),
        )


def _running(body: Body, column: Column, power: FloatArray) -> FloatArray:
    """Return a column of the engine's state, with 0 for a stop.

    Under "Engine stopped" a 1 is a stop, unless most of the work is done at 1.
    """
    flag = filled_down(_valid_numbers(body, column))
    if not has_word("stopped", column.name) or "/" in column.name:
        return flag
    if not body.layout.one("work") and np.nansum(power * np.sign(flag - 0.5)) > 0:
        return flag
    body.log.notes.append(f"In {body.layout.table.name}, {column.label} marks the stops.")
    return np.where(np.isnan(flag), np.nan, flag == 0)


def _optional(body: Body, column: Column, rated_kw: float) -> FloatArray | None:
    """Return a channel that sizing can do without. A faulty cell only puts it out of use."""
    states, role = body.parsed[column]["state"], column.role
    body.where(states == BAD, f"not a number: {role}").warn(
        "column_not_numeric",
        "{file}: column {number} is not used, because row {rows} holds no number.",
        number=column.index + 1,
    )
    if (states == BAD).any() or not (states >= GOOD).any():
        return None
    if role == "braking":
        return _braking_kw(body, column, rated_kw)
    if column.holds_stamps:
        return body.parsed[column]["clock_s"]
    if role in ("rpm", "hour_meter"):  # A blank may tell of a stop, so it is kept.
        return _valid_numbers(body, column, _COULD_BE_UP_TO.get(role, 0.0))
    if role != "notch" and unknown_unit(column.name, role):
        body.warn(
            "column_unit_unknown",
            "{file}: {column} is not used, because its unit is not understood.",
            column=column.label,
        )
        return None
    values = _valid_numbers(body, column) if role == "notch" else in_usual_unit(body, column)
    body.where(np.isnan(values), f"mended: {role} as in the row above")
    return filled_down(values)


def _braking_kw(body: Body, column: Column, rated_kw: float) -> FloatArray:
    """Return each row's braking power. A blank is no braking, and it may be logged as negative."""
    braking_kw = np.nan_to_num(in_usual_unit(body, column, None, 5 * rated_kw))
    if braking_kw.max() <= SENSOR_OFFSET_KW < -braking_kw.min():
        braking_kw = -braking_kw
    body.where((braking_kw < -SENSOR_OFFSET_KW) | (braking_kw > MOST_BRAKING * rated_kw)).refuse(
        "impossible_braking",
        "a braking power of {value:.10g} kW is impossible. Mend that cell or the column's unit, "
        "or give --braking-column none.",
        value=braking_kw,
    )
    return np.maximum(braking_kw, 0.0) + 0.0


def _check_columns(body: Body) -> dict[str, FloatArray]:
    """Return what only checks the other columns. One that cannot be read checks nothing."""
    read: dict[str, Any] = {}
    silent = replace(body, log=Log())
    for column in (column for column in body.layout.columns if column.is_check):
        with suppress(InputError):
            values = _valid_numbers(silent, column, _COULD_BE_UP_TO.get(column.role, 0.0))
            if np.isfinite(values).any():
                read[column.role] = filled_down(values).astype(np.float32, copy=False)
                read[column.role] *= unit_factor(column.role, column.unit) if column.unit else 1.0
        body.release(column)
    checks = {"second gauge": read["fuel"]} if "fuel" in read else {}
    if "voltage" in read and "current" in read:
        checks[ELECTRICAL] = np.abs(read["voltage"] / 1000 * read["current"])
    return checks


def _unwrapped(values: FloatArray) -> FloatArray:
    """Return a counter that runs on past the end of its register, and any other column as it is.

    A register wraps to 0 or, if it is read as a signed number, to the negative of its half.
    """
    low, high = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
    if not (low < -100 or (high > 100 and low < high / 20)):
        return values
    is_read = np.isfinite(values)
    counts, span = values[is_read].astype(float), _REGISTER_SPANS[high - low <= _REGISTER_SPANS]
    steps = np.diff(whole := np.unwrap(counts, period=span.min(initial=1e30)))
    is_wrap, way = np.abs(steps - np.diff(counts)) > 1, np.sign(steps.sum())
    largest = np.abs(steps[~is_wrap]).max(initial=0)
    if not ((way * steps[is_wrap] >= 0) & (way * steps[is_wrap] <= 2 * largest)).all():
        whole = counts
    is_count = looks_like_counter(way * whole, is_too_large=False, is_suspect=True)
    if not is_count or (np.count_nonzero(counts < 0) < 2 and not is_wrap.any()):
        return values
    values = values.astype(float)
    values[is_read] = whole + (high - low - whole.min() if np.quantile(whole, 0.05) < 0 else 0)
    return values


def looks_like_counter(values: FloatArray, *, is_too_large: bool, is_suspect: bool = False) -> bool:
    """Return whether values keep rising, but for resets and dropouts.

    ``is_too_large`` says that they cannot be amounts for each sample, so less proof is needed.
    ``is_suspect`` says that they are unlikely to be.
    """
    values = values[np.isfinite(values)]
    changes = np.diff(values)
    rises, falls = np.count_nonzero(changes > 0), np.flatnonzero(changes < 0)
    if rises < (1 if is_too_large else _FEWEST_RISES):
        return False
    resets = np.count_nonzero(values[falls + 1] < values[falls] / 2)
    if is_too_large or is_suspect:
        return bool(rises >= _RISES_PER_FALL * (resets + _RISES_PER_FALL * (falls.size - resets)))
    # Amounts also rise in steps and drop at once, as the notch does.
    return bool(falls.size == resets and rises >= 4 * _FEWEST_RISES * falls.size)


def counted(samples: Samples, counter: FloatArray, most_per_s: float) -> tuple[FloatArray, float]:
    """Return a counter's rise from each sample to the next, and all its rise in the gaps.

    A rise is NaN where the counter was reset, replaced or not read. A segment's last sample has 0.
    """
    time_s, read = samples["time"], np.flatnonzero(np.isfinite(counter))
    values = counter[read].astype(float)
    is_lost, breaks = _counter_faults(values, time_s[read], most_per_s)
    samples.where(read[is_lost], "not used: the counter dropped out").warn(
        "counter_dropped_out",
        "{file}: the counter dropped out in row {rows}, and came back. Its rise meanwhile is "
        "counted once.",
    )
    samples.where(read[breaks], "read as a reset of the counter")
    run = np.zeros(values.size)
    run[breaks] = 1
    read, values, run = read[~is_lost], values[~is_lost], np.cumsum(run)[~is_lost]
    amounts = np.diff(np.interp(time_s, time_s[read], values), append=values[-1])
    amounts[np.diff(np.interp(time_s, time_s[read], run), append=run[-1]) > 0] = np.nan
    amounts[: read[0]] = amounts[read[-1] :] = np.nan
    ends_segment = np.roll(samples["starts_segment"], -1)
    in_gaps = float(np.nansum(amounts[ends_segment]))
    amounts[ends_segment] = 0.0
    return amounts, in_gaps


def _counter_faults(
    values: FloatArray, time_s: FloatArray, most_per_s: float
) -> tuple[BoolArray, list[int]]:
    """Return the readings that left the count for a while, and those that start a new one."""
    changes = np.diff(values)
    # A coarse counter holds its value, and then rises by a whole step.
    tick = float(np.median(changes[changes > 0])) if (changes > 0).any() else 0.0
    jumps = np.flatnonzero((changes < 0) | (changes > 2 * tick + most_per_s * np.diff(time_s))) + 1
    is_lost, breaks, done = np.zeros(values.size, bool), [], 0
    if jumps.size > _MOST_FAULTS:
        return is_lost, jumps.tolist()
    for at in jumps.tolist():
        if at <= done:
            continue
        ahead = slice(at, at + _LOOK_AHEAD)
        rises = values[ahead] - values[at - 1]
        fits = (rises >= 0) & (rises <= 2 * tick + most_per_s * (time_s[ahead] - time_s[at - 1]))
        if rises[0] > 0:
            fits &= rises < rises[0]
        back = at + int(fits.argmax())
        # A counter that was reset also reaches its old value again, but by counting up to it.
        is_jitter = values[at - 1] / 2 < values[at] and -2 * tick <= rises[0] < 0
        leap = abs(values[back] - values[back - 1]) > abs(rises[0]) / 2
        is_flat = values[at:back].size > 0 and not np.ptp(values[at:back])
        is_jump = back in jumps[np.searchsorted(jumps, back) :][:1]
        if fits.any() and ((leap and (is_flat or is_jump)) or is_jitter):
            is_lost[at:back], done = True, back
        elif at == jumps[-1] < values.size - 1 and not values[at:].any():
            is_lost[at:] = True
        elif at == jumps[0] and not values[:at].any():
            is_lost[:at] = True
        else:
            breaks.append(at)
    return is_lost, breaks
