"""Build a shift report from the rows of one or more tables."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from shuntsize.duty_cycles.duty import MOST_SHIFTS, SHIFT_H, ShiftReport
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading import channels
from shuntsize.duty_cycles.reading.fuel import MOST_KG_PER_KWH, warn_of_unlike_fuel
from shuntsize.duty_cycles.reading.rows import Body
from shuntsize.duty_cycles.reading.samples import Samples
from shuntsize.duty_cycles.reading.timeline import without_repeats
from shuntsize.duty_cycles.reading.times import DAY_S, read_times
from shuntsize.errors import InputError
from shuntsize.tables.numbers import GOOD
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

LONGEST_SHIFT_H = 744.0
"""A row may stand for as much as a month."""


def build_report(bodies: list[Body], options: ReadOptions, rated_kw: float) -> ShiftReport:
    """Return the shifts of the tables, by date if all have dates. Its warnings are in their log."""
    labels: list[str] = []
    parts = [_shifts(body, labels, options, rated_kw) for body in bodies]
    shifts = Samples.joined(parts)
    if all("time" in part for part in parts):
        shifts = shifts.taken(np.argsort(shifts["time"], kind="stable"))
    else:
        shifts.columns.pop("time", None)
    shifts = _each_once(shifts, labels)
    fuel_kg = shifts.columns.get("fuel")
    if len({"fuel" in part for part in parts}) > 1:
        warn_of_unlike_fuel(shifts.log)
        fuel_kg = None
    if fuel_kg is not None and not (np.isfinite(fuel_kg).all() and fuel_kg.any()):
        shifts.where(~(fuel_kg > 0), "no fuel").warn(
            "shift_without_fuel",
            "{file}: row {rows} has no fuel, so the report's fuel is not used. Fill it in, or "
            "delete that shift.",
        )
        fuel_kg = None
    names = [labels[int(at)] or str(n) for n, at in enumerate(shifts["label"], start=1)]
    report = ShiftReport(tuple(names), shifts["work"], shifts["duration"], fuel_kg, shifts.log.name)
    return replace(report, start_s=shifts.columns.get("time"))


def _shifts(body: Body, labels: list[str], options: ReadOptions, rated_kw: float) -> Samples:
    """Return a table's shifts, adding their labels to ``labels``."""
    if body.rows.size > MOST_SHIFTS:
        raise body.layout.table.refusal(
            "too_many_shifts",
            "has more than the limit of {limit:,} shifts. Export fewer.",
            limit=MOST_SHIFTS,
        )
    shift = body.layout.one("shift")
    own = body.parsed[shift]["text"] if shift else np.full(body.rows.size, "")
    work_kwh = channels.in_usual_unit(body, body.layout.main[0], options.work_unit)
    is_shift = _is_shift(body, work_kwh, own.tolist())
    time_s = _starts_s(body, is_shift, options)
    body, work_kwh = body.taken(is_shift), work_kwh[is_shift]
    hours = _duration_h(body, time_s, options)
    body.where(work_kwh < 0).refuse(
        "negative_work", "the work, {value:.10g} kWh, is below 0. Mend that cell.", value=work_kwh
    )
    body.where(work_kwh > rated_kw * hours).refuse(
        "too_much_work",
        "the work, {value:.10g} kWh, is more than the locomotive's {rated:g} kW can do in the "
        "shift. Mend the row, or give its unit with --work-unit or its length with --shift-h.",
        rated=rated_kw,
        value=work_kwh,
    )
    numbers = len(labels) + np.arange(hours.size, dtype=float)
    shifts = body.samples(label=numbers, work=work_kwh, duration=hours)
    labels += own[is_shift].tolist()
    if (fuel_kg := _fuel_kg(body, hours, options)) is not None:
        body.where((fuel_kg < 0) | (fuel_kg > MOST_KG_PER_KWH * rated_kw * hours)).refuse(
            "impossible_shift_fuel",
            "the shift cannot have burned {value:.10g} kg of fuel. Mend its fuel and refuelling, "
            "or name the column of fuel burned with --fuel-column.",
            value=fuel_kg,
        )
        shifts = shifts.with_columns(fuel=fuel_kg)
    return shifts if time_s is None else shifts.with_columns(time=time_s)


def _is_shift(body: Body, work_kwh: FloatArray, labels: list[str]) -> BoolArray:
    has_work = np.isfinite(work_kwh)
    if not has_work.any():
        raise body.layout.table.refusal(
            "no_shift_has_work",
            "no shift has any work. Name its column with --work-column.",
        )
    body.where(~has_work, "dropped: no work").warn(
        "shift_without_work", "{file}: row {rows} has no work, and was dropped."
    )
    last = np.flatnonzero(has_work)[-1]
    above_kwh = np.nansum(work_kwh[:last])
    is_sum = has_work.sum() > 2 and above_kwh > 0 and np.isclose(work_kwh[last], above_kwh, 1e-3)
    is_numbered = [any(map(str.isdigit, label)) for label in labels[: last + 1]]
    is_apart = (any(labels) and not labels[last]) or (all(is_numbered[:-1]) and not is_numbered[-1])
    if is_sum and (is_apart or (not any(labels) and has_work.sum() > 4)):
        has_work[last] = False
        body.where([last], "skipped: totals").warn(
            "totals_row_dropped",
            "{file}: row {rows} is the sum of the rows above, and was dropped as totals.",
        )
    return has_work


def _duration_h(body: Body, starts_s: FloatArray | None, options: ReadOptions) -> FloatArray:
    layout, usual_h = body.layout, options.shift_h or SHIFT_H
    start, end = layout.one("time"), layout.one("end")
    if column := layout.one("duration"):
        hours = channels.read_hours(body, column)
    elif start and end and options.duration_column is None:
        clock_s = body.parsed[end]["clock_s"] - body.parsed[start]["clock_s"]
        hours = (DAY_S - -clock_s % DAY_S) / SECONDS_PER_HOUR
    else:
        apart_h = np.diff(np.unique([] if starts_s is None else starts_s)) / SECONDS_PER_HOUR
        if apart_h.size > 1 and np.median(apart_h) < 0.75 * SHIFT_H and not options.shift_h:
            usual_h = float(np.median(apart_h))  # Shifts cannot last longer than they are apart.
        body.log.notes.append(
            f"Each shift of {layout.table.name} is taken as {usual_h:g} h (--shift-h)."
        )
        return np.full(body.rows.size, usual_h)
    body.where((hours < 1 / 60) | (hours > LONGEST_SHIFT_H)).refuse(
        "impossible_shift_length",
        "a shift cannot last {value:.10g} h. Mend that cell, or delete the row.",
        value=hours,
    )
    body.where(np.isnan(hours), "mended: usual duration").warn(
        "shift_duration_assumed",
        "{file}: row {rows} has no duration, so {hours:g} h is assumed.",
        hours=usual_h,
    )
    return np.where(np.isnan(hours), usual_h, hours)


def _fuel_kg(body: Body, hours: FloatArray, options: ReadOptions) -> FloatArray | None:
    columns = body.layout.all("fuel")
    if {"start", "end"} <= {column.fuel_kind for column in columns}:
        kg = {column.fuel_kind: channels.read_fuel(body, [column], options) for column in columns}
        return kg["start"] + np.nan_to_num(kg.get("refuel", 0.0)) - kg["end"]
    if not columns:
        channels.warn_of_unused_fuel(body, options)
        return None
    is_rate = (options.fuel_kind or columns[0].fuel_kind) == "rate"
    return channels.read_fuel(body, columns, options) * (hours if is_rate else 1.0)


def _starts_s(body: Body, is_shift: BoolArray, options: ReadOptions) -> FloatArray | None:
    """Return when the shifts start, if that is beyond doubt; it only puts them in order."""
    time = body.layout.one("time")
    column = time if time and body.parsed[time]["date"].any() else body.layout.one("date")
    if column is None or (body.parsed[column]["state"][is_shift] < GOOD).all():
        return None
    try:
        times = read_times(body, column, options, is_shift)
    except InputError:
        return None
    if times.clock == "time of day" or (times.is_slashed and len(times.by_order) > 1):
        return None
    return times.first


def _each_once(shifts: Samples, labels: list[str]) -> Samples:
    """Drop a shift whose date or number, and figures, are those of an earlier one."""
    when = shifts.columns.get("time", np.zeros(shifts.size))
    figures = zip(shifts["work"], np.nan_to_num(shifts.columns.get("fuel", when)), strict=True)
    names = [(labels[int(at)], time_s) for at, time_s in zip(shifts["label"], when, strict=True)]
    seen: dict[tuple[str, float], set[tuple[float, float]]] = defaultdict(set)
    is_repeat = np.zeros(shifts.size, bool)
    for at, (name, figure) in enumerate(zip(names, figures, strict=True)):
        is_repeat[at] = figure in seen[name] and figure[0] > 0
        seen[name].add(figure)
    # Labels such as "day", or 1 and 2 in turn, name many shifts, which may be equal by chance.
    is_repeat &= [
        len(seen[label, time_s]) == 1 and bool(any(map(str.isdigit, label)) or (label and time_s))
        for label, time_s in names
    ]
    return without_repeats(shifts, is_repeat)
