"""Build a shift report from the columns of one or more tables."""

from collections import defaultdict

import numpy as np

from shuntsize.duty_cycles.duty import SHIFT_H, ShiftReport
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading.channels.units import in_usual_unit
from shuntsize.duty_cycles.reading.clock.times import DAY_S, read_times
from shuntsize.duty_cycles.reading.fuel import MOST_KG_PER_KWH, read_fuel
from shuntsize.duty_cycles.reading.layout.body import Body
from shuntsize.duty_cycles.reading.log import Log
from shuntsize.duty_cycles.reading.samples import Samples
from shuntsize.errors import InputError
from shuntsize.messages import message
from shuntsize.tables.numbers import GOOD
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

LONGEST_SHIFT_H = 744.0
"""A row may stand for as much as a month."""
MOST_SHIFTS = 100_000


def build_report(
    bodies: list[Body], name: str, options: ReadOptions, rated_kw: float, log: Log
) -> ShiftReport:
    """Return the shifts of the tables, by date if all have dates. Its warnings are in ``log``."""
    labels: list[str] = []
    parts = [_shifts(body, labels, options, rated_kw, log) for body in bodies]
    shifts = Samples.joined(parts)
    if "time" in shifts.columns:
        shifts = shifts.taken(np.argsort(shifts["time"], kind="stable"))
    shifts = _each_once(shifts, labels, log)
    fuel_kg = shifts.columns.get("fuel")
    if fuel_kg is None and any("fuel" in part.columns for part in parts):
        log.warn(
            message(
                "fuel_differs_between_files",
                "The files do not all give fuel in the same way, so it is not used.",
            )
        )
    if fuel_kg is not None and not (np.isfinite(fuel_kg).all() and fuel_kg.any()):
        for fields in shifts.noted(~(fuel_kg > 0), "no fuel", log):
            log.warn(
                message(
                    "shift_without_fuel",
                    "{file}: row {rows} has no fuel, so the report's fuel is not used. "
                    "Fill it in, or delete that shift.",
                    **fields,
                )
            )
        fuel_kg = None
    names = [labels[int(at)] or str(n) for n, at in enumerate(shifts["label"], start=1)]
    return ShiftReport(tuple(names), shifts["work"], shifts["duration"], fuel_kg, name)


def _shifts(
    body: Body, labels: list[str], options: ReadOptions, rated_kw: float, log: Log
) -> Samples:
    """Return a table's shifts, adding their labels to ``labels``."""
    layout, table = body.layout, body.layout.table
    if body.rows.size > MOST_SHIFTS:
        raise table.error(
            message(
                "too_many_shifts",
                "has more than the limit of {limit:,} shifts. Export fewer.",
                limit=MOST_SHIFTS,
            )
        )
    shift = layout.one("shift")
    own = body.parsed[shift]["text"].tolist() if shift else [""] * body.rows.size
    work_kwh = in_usual_unit(body, layout.main[0], options.work_unit, log)
    is_shift = _is_shift(body, work_kwh, own, log)
    hours = _duration_h(body, is_shift, options, log)
    body.refuse(
        work_kwh < 0,
        work_kwh,
        lambda value: message(
            "negative_work", "the work, {value:.10g} kWh, is below 0. Mend that cell.", value=value
        ),
    )
    body.refuse(
        is_shift & (work_kwh > rated_kw * hours),
        work_kwh,
        lambda value: message(
            "too_much_work",
            "the work, {value:.10g} kWh, is more than the locomotive's {rated:g} kW can do in the "
            "shift. Mend the row, or give its unit with --work-unit or its length with --shift-h.",
            rated=rated_kw,
            value=value,
        ),
    )
    columns = {
        "label": len(labels) + np.arange(len(own), dtype=float),
        "work": work_kwh,
        "duration": hours,
    }
    labels += own
    if (fuel_kg := _fuel_kg(body, hours, options, log)) is not None:
        body.refuse(
            is_shift & ((fuel_kg < 0) | (fuel_kg > MOST_KG_PER_KWH * rated_kw * hours)),
            fuel_kg,
            lambda value: message(
                "impossible_shift_fuel",
                "the shift cannot have burned {value:.10g} kg of fuel. Mend its fuel and "
                "refuelling, or name the column of fuel burned with --fuel-column.",
                value=value,
            ),
        )
        columns["fuel"] = fuel_kg
    shifts = Samples([table], body.rows, columns).taken(is_shift)
    time_s = _starts_s(body, is_shift, options)
    return shifts if time_s is None else shifts.with_columns(time=time_s)


def _is_shift(body: Body, work_kwh: FloatArray, labels: list[str], log: Log) -> BoolArray:
    file = body.layout.table.name
    has_work = np.isfinite(work_kwh)
    if not has_work.any():
        raise body.layout.table.error(
            message(
                "no_shift_has_work", "no shift has any work. Name its column with --work-column."
            )
        )
    if not has_work.all():
        rows = log.rows(file, body.rows[~has_work], "dropped: no work")
        log.warn(
            message(
                "shift_without_work",
                "{file}: row {rows} has no work, and was dropped.",
                file=file,
                rows=rows,
            )
        )
    last = np.flatnonzero(has_work)[-1]
    above_kwh = np.nansum(work_kwh[:last])
    is_sum = has_work.sum() > 2 and above_kwh > 0 and np.isclose(work_kwh[last], above_kwh, 1e-3)
    is_numbered = [any(map(str.isdigit, label)) for label in labels[: last + 1]]
    is_apart = (any(labels) and not labels[last]) or (all(is_numbered[:-1]) and not is_numbered[-1])
    if is_sum and (is_apart or (not any(labels) and has_work.sum() > 4)):
        has_work[last] = False
        log.warn(
            message(
                "totals_row_dropped",
                "{file}: row {rows} is the sum of the rows above, and was dropped as totals.",
                file=file,
                rows=log.rows(file, [body.rows[last]], "skipped: totals"),
            )
        )
    return has_work


def _duration_h(body: Body, is_shift: BoolArray, options: ReadOptions, log: Log) -> FloatArray:
    layout, usual_h = body.layout, options.shift_h or SHIFT_H
    column, start, end = layout.one("duration"), layout.one("time"), layout.one("end")
    if column and column.holds_stamps:
        hours = body.parsed[column]["clock_s"] / SECONDS_PER_HOUR
    elif column:
        hours = in_usual_unit(body, column, None, log) / SECONDS_PER_HOUR
    elif start and end and options.duration_column is None:
        clock_s = body.parsed[end]["clock_s"] - body.parsed[start]["clock_s"]
        hours = (DAY_S - -clock_s % DAY_S) / SECONDS_PER_HOUR
    else:
        log.notes.append(
            f"Each shift of {layout.table.name} is taken as {usual_h:g} h (--shift-h)."
        )
        return np.full(body.rows.size, usual_h)
    body.refuse(
        is_shift & ((hours < 1 / 60) | (hours > LONGEST_SHIFT_H)),
        hours,
        lambda value: message(
            "impossible_shift_length",
            "a shift cannot last {value:.10g} h. Mend that cell, or delete the row.",
            value=value,
        ),
    )
    if (is_blank := np.isnan(hours) & is_shift).any():
        log.warn(
            message(
                "shift_duration_assumed",
                "{file}: row {rows} has no duration, so {hours:g} h is assumed.",
                file=layout.table.name,
                rows=log.rows(layout.table.name, body.rows[is_blank], "mended: usual duration"),
                hours=usual_h,
            )
        )
    return np.where(is_blank, usual_h, hours)


def _fuel_kg(body: Body, hours: FloatArray, options: ReadOptions, log: Log) -> FloatArray | None:
    by_kind = {c.fuel_kind: read_fuel(body, c, options, log) for c in body.layout.all("fuel")}
    if len(by_kind) > 1:
        return by_kind["start"] + np.nan_to_num(by_kind.get("refuel", 0.0)) - by_kind["end"]
    for kind, values in by_kind.items():
        return values * hours if (options.fuel_kind or kind) == "rate" else values
    return None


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
    return next(iter(times.by_order.values()))


def _each_once(shifts: Samples, labels: list[str], log: Log) -> Samples:
    """Drop a shift whose date or number, and figures, are those of an earlier one."""
    when = shifts.columns.get("time", np.zeros(shifts.origin.size))
    figures = zip(shifts["work"], np.nan_to_num(shifts.columns.get("fuel", when)), strict=True)
    names = [(labels[int(at)], time_s) for at, time_s in zip(shifts["label"], when, strict=True)]
    seen: dict[tuple[str, float], set[tuple[float, float]]] = defaultdict(set)
    is_repeat = np.zeros(shifts.origin.size, bool)
    for at, (name, figure) in enumerate(zip(names, figures, strict=True)):
        is_repeat[at] = figure in seen[name] and figure[0] > 0
        seen[name].add(figure)
    # Labels such as "day", or 1 and 2 in turn, name many shifts, which may be equal by chance.
    is_repeat &= [
        len(seen[label, time_s]) == 1 and bool(any(map(str.isdigit, label)) or (label and time_s))
        for label, time_s in names
    ]
    for fields in shifts.noted(is_repeat, "dropped: repeats another row", log):
        log.warn(
            message(
                "repeated_rows_dropped",
                "{file}: {count} repeated rows were dropped (row {rows}).",
                **fields,
            )
        )
    return shifts.taken(~is_repeat)
