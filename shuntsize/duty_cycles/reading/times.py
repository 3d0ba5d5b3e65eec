"""Turn date and time columns into seconds."""

from calendar import timegm
from dataclasses import dataclass
from typing import Literal

import numpy as np

from shuntsize.duty_cycles.duty import GAP_LONGER_THAN_S, GAP_LONGER_THAN_STEPS
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading.header import Column
from shuntsize.duty_cycles.reading.rows import Body
from shuntsize.duty_cycles.reading.samples import Log, carried_down
from shuntsize.duty_cycles.reading.vocabulary import unit_factor
from shuntsize.messages import joined, message
from shuntsize.tables.stamps import NO_OFFSET, as_clock_s, date_of, date_text, is_slashed
from shuntsize.tables.table import Table
from shuntsize.units import BoolArray, FloatArray, IntArray

DAY_S = 86_400.0
FIRST_YEAR, LAST_YEAR = 1990, 2099
"""A date outside these years comes from a clock that was never set, or from a slip."""

_STEPS_FOR_A_MEDIAN = 200_000
FIRST_S, LAST_S = (timegm((year, 1, 1, 0, 0, 0)) for year in (FIRST_YEAR, LAST_YEAR + 1))
_EXCEL_DAYS_AT_EPOCH = 25_569
_UNIX_2000_S = 946_684_800
_YEARS_BEHIND = 5
DATE_ORDERS = {
    "dmy": message("day_first", "day first"),
    "mdy": message("month_first", "month first"),
    "ymd": message("year_first", "year first"),
}
_USE_COLONS = message("use_colons", "If these are times of day, write them with colons, as 8:30.")

Clock = Literal["universal", "local", "time of day", "elapsed"]


@dataclass(frozen=True)
class Times:
    """A table's times. Dated ones are in seconds from 1970."""

    clock: Clock
    by_order: dict[str, FloatArray]
    """The times under each order of day and month that fits; the key is "" if none matters."""
    is_slashed: bool = False
    ahead_min: IntArray | None = None
    """How far the clock was ahead of UTC in each row, if the times say so."""

    @property
    def first(self) -> FloatArray:
        """The times under the likeliest order."""
        return next(iter(self.by_order.values()))


def gap_limit_s(time_s: FloatArray) -> float:
    """Return the longest step that is not a gap."""
    skip = 1 + time_s.size // _STEPS_FOR_A_MEDIAN
    steps = np.abs(time_s[1::skip] - time_s[:-1:skip])
    usual = float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0
    return max(GAP_LONGER_THAN_S, GAP_LONGER_THAN_STEPS * usual)


def read_times(body: Body, time: Column, options: ReadOptions, is_sample: BoolArray) -> Times:
    """Return the times of the rows that are samples. The other rows may give their dates."""
    date = body.layout.one("date")
    if not time.holds_stamps:
        clock, seconds = _from_numbers(body, time, options, has_date=date is not None)
        if clock != "time of day" or date is None:
            return Times(clock, {"": seconds[is_sample]})
        return _dated(body, date, seconds, options, is_sample)
    stamps = body.parsed[time]
    if date is not None and date != time and np.isnan(stamps["clock_s"]).all():
        seconds = as_clock_s(stamps["date"].astype(np.int64))
        body.where(np.isnan(seconds) & is_sample).refuse(
            "no_time_of_day",
            "{column} holds no time of day here. Mend it, or delete the row.",
            column=time.label,
        )
        return _dated(body, date, np.nan_to_num(seconds), options, is_sample)
    seconds = stamps["clock_s"]
    seconds = np.nan_to_num(seconds) if np.isnan(seconds).any() else seconds
    if not stamps["date"].any() and (date is None or date == time):
        return Times("time of day", {"": _undated(body, time, options)[is_sample]})
    dates = time if stamps["date"].any() else date or time
    times = _dated(body, dates, seconds, options, is_sample)
    has_offset = stamps["offset_min"] != NO_OFFSET
    if not has_offset.any():
        return times
    body.where(~has_offset & is_sample).refuse(
        "no_utc_offset",
        "this time has no offset from UTC, but others have. Write all the times alike.",
    )
    ahead_min = stamps["offset_min"][is_sample]
    by_order = {order: local_s - ahead_min * 60.0 for order, local_s in times.by_order.items()}
    return Times("universal", by_order, times.is_slashed, ahead_min)


def _undated(body: Body, column: Column, options: ReadOptions) -> FloatArray:
    stamps = body.parsed[column]
    seconds: FloatArray = stamps["clock_s"].astype(float)
    unit = options.time_unit or column.unit
    is_short = ~stamps["has_seconds"]
    # Under "time, min", 12:30 may be either; it is then as doubtful as under no unit.
    if unit == "s" or options.time_unit == "min":
        return np.where(is_short, seconds / 60, seconds)
    if unit != "h":
        body.where(is_short & (seconds > DAY_S)).refuse(
            "hours_or_minutes",
            "this time may be hours and minutes, or minutes and seconds. Give --time-unit h "
            "or --time-unit min.",
        )
    return seconds


def _from_numbers(
    body: Body, column: Column, options: ReadOptions, *, has_date: bool
) -> tuple[Clock, FloatArray]:
    values = body.numbers(column).astype(float, copy=False)
    body.where(np.abs(values) > 1e15).refuse(
        "absurd_time", "the time {value:.10g} is absurd. Mend it, or delete the row.", value=values
    )
    given = values[np.isfinite(values)]
    usual = float(np.median(given)) if given.size else 0.0
    unit = options.time_unit or column.unit
    is_whole = bool((given == np.round(given)).all())
    for dated_unit, zero in (("s", 0), ("ms", 0), ("days", _EXCEL_DAYS_AT_EPOCH)):
        factor = unit_factor("time", dated_unit)
        fits = unit == dated_unit or (unit is None and not (zero and is_whole))
        if fits and FIRST_S <= (usual - zero) * factor < LAST_S:
            seconds = (values - zero) * factor
            _refuse_absurd_dates(body, seconds, values)
            return ("local", _snapped(seconds)) if zero else ("universal", seconds)
    if has_date and unit in (None, "days") and ((given >= 0) & (given <= 1)).all():
        return "time of day", _snapped(values * DAY_S)
    if unit is None:
        raise body.layout.table.refusal(
            "time_without_unit",
            "the times in {column} are numbers with no unit, and may be seconds or minutes. "
            "Give --time-unit s, min, h, ms or days. {advice}",
            column=column.label,
            advice=_USE_COLONS,
        )
    seconds = values * unit_factor("time", unit)
    is_coarse = unit in ("min", "h", "days")
    is_of_day = has_date and not (seconds > DAY_S).any()
    return "time of day" if is_of_day else "elapsed", _snapped(seconds) if is_coarse else seconds


def _snapped(seconds: FloatArray) -> FloatArray:
    """Return whole seconds if the times differ from them only as five decimals of a day do."""
    whole = np.round(seconds)
    is_rounding = not (np.abs(seconds - whole) > 0.44).any()
    keeps_steps = ((np.diff(whole) == 0) == (np.diff(seconds) == 0)).all()
    return whole if is_rounding and keeps_steps else np.round(seconds, 3)


def _dated(
    body: Body, column: Column, clock_s: FloatArray, options: ReadOptions, is_sample: BoolArray
) -> Times:
    """Return local times. A date that is written once holds for the rows below it."""
    if column.holds_stamps:
        written = body.parsed[column]["date"]
    else:
        written = np.nan_to_num(np.floor(body.numbers(column)))
    if not written.any():
        raise body.layout.table.refusal(
            "no_dates",
            "{column} holds no dates. Give --date-column none.",
            column=column.label,
        )
    if not written.all():
        source = carried_down(written != 0)
        midnights = np.cumsum(np.insert(np.diff(clock_s) < -DAY_S / 2, 0, False) & is_sample)
        clock_s = clock_s + (midnights - midnights[source]) * DAY_S
        written = written[source]
    if not column.holds_stamps:
        day_s = (written - _EXCEL_DAYS_AT_EPOCH) * DAY_S
        _refuse_absurd_dates(body, day_s, written)
        return Times("local", {"": (day_s + clock_s)[is_sample]})
    starts = np.flatnonzero(np.append(True, written[1:] != written[:-1]))
    lengths = np.diff(starts, append=written.size)
    dates = written[starts].tolist()
    by_order = {}
    for order, day_s in _days(body, dates, body.rows[starts], options).items():
        time_s = np.repeat(day_s, lengths) + clock_s
        by_order[order] = time_s if is_sample.all() else time_s[is_sample]
    return Times("local", by_order, any(map(is_slashed, dates)))


def _days(
    body: Body, dates: list[int], rows: IntArray, options: ReadOptions
) -> dict[str, FloatArray]:
    """Return the start of each date, under each order that gives other valid dates."""

    def start_s(packed: int, order: str) -> float:
        date = date_of(packed, order)
        return timegm(date.timetuple()) if date and FIRST_YEAR <= date.year <= LAST_YEAR else np.nan

    tried: dict[str, FloatArray] = {}
    for order in [options.date_order] if options.date_order else DATE_ORDERS:
        known = {packed: start_s(packed, order) for packed in set(dates)}
        day_s = np.array([known[packed] for packed in dates], float)
        if not any(np.array_equal(day_s, other) for other in tried.values()):
            tried[order] = day_s
    valid = {order: day_s for order, day_s in tried.items() if not np.isnan(day_s).any()}
    faulty = [day_s for order, day_s in tried.items() if order not in valid]
    if valid:
        faulty = [day_s for day_s in faulty if _is_far_closer(day_s, next(iter(valid.values())))]
    if not faulty:
        return valid
    at = max(int(np.isnan(day_s).argmax()) for day_s in faulty)
    may_be_clocks = np.isfinite(as_clock_s(np.array(dates))).all()
    swapped = message("swapped_date", "If day and month are swapped, give --date-order.")
    advice = [swapped, _USE_COLONS] if may_be_clocks else [swapped]
    raise body.layout.table.error(joined([_absurd_date(date_text(dates[at])), *advice]), rows[at])


def _refuse_absurd_dates(body: Body, seconds: FloatArray, written: FloatArray) -> None:
    for at in np.flatnonzero((seconds < FIRST_S) | (seconds >= LAST_S))[:1]:
        raise body.layout.table.error(_absurd_date(f"{written[at]:.10g}"), body.rows[at])


def _absurd_date(written: str) -> str:
    return message(
        "absurd_date",
        "{date} is not a date from {first} to {last}. Mend it, or delete the row.",
        date=written,
        first=str(FIRST_YEAR),
        last=str(LAST_YEAR),
    )


def _is_far_closer(faulty_s: FloatArray, valid_s: FloatArray) -> bool:
    """Return whether one mistyped date has left only an order that turns days into months."""
    fits = np.isfinite(faulty_s)
    return bool(fits.any() and 10 * np.ptp(faulty_s[fits]) < np.ptp(valid_s[fits]))


def settle_date_order(tables: list[Table], times: list[Times], log: Log) -> list[FloatArray]:
    """Return each table's times under the order of day and month that makes most sense of all."""
    orders = [o for o in DATE_ORDERS if any(o in t.by_order for t in times if len(t.by_order) > 1)]
    readings = {order: [t.by_order.get(order, t.first) for t in times] for order in orders or [""]}
    if not orders:
        return readings[""]
    whole = {order: np.concatenate(parts) for order, parts in readings.items()}
    gaps = {order: _gap_count(time_s) for order, time_s in whole.items()}
    best = [order for order in orders if gaps[order] == min(gaps.values())]
    table = next(table for table, t in zip(tables, times, strict=True) if len(t.by_order) > 1)
    first = whole[best[0]]
    rivals = [o for o in best[1:] if not np.allclose(np.diff(whole[o]), np.diff(first), atol=1e-3)]
    if not rivals or not any(t.is_slashed for t in times):
        log.notes.append(f"Dates were read {DATE_ORDERS[best[0]]} (--date-order).")
        return readings[best[0]]
    sequence = np.argsort(first, kind="stable")
    for rival in rivals:
        if (np.argsort(whole[rival], kind="stable") != sequence).any():
            raise table.refusal(
                "date_order_matters",
                "its dates may be {one} or {other}, and the samples' order depends on it. "
                "Give --date-order {first} or {second}.",
                one=DATE_ORDERS[best[0]],
                other=DATE_ORDERS[rival],
                first=best[0],
                second=rival,
            )
    order = min(best, key=lambda order: np.ptp(whole[order]))
    log.warn(
        "date_order_guessed",
        "{file}: the dates may be day first or month first, which changes only the length of "
        "the gaps. They were read as {order}; --date-order sets this.",
        file=table.name,
        order=order,
    )
    return readings[order]


def _gap_count(time_s: FloatArray) -> int:
    in_order = np.sort(time_s, kind="stable")
    return int((np.diff(in_order) > gap_limit_s(in_order)).sum())


def without_unset_clock(body: Body) -> Body:
    """Drop the rows that a logger wrote before its clock was set, if most rows have a real date."""
    is_unset = _unset_rows(body)
    if is_unset is None or not 0 < np.count_nonzero(is_unset) <= is_unset.size / 2:
        return body
    body.where(is_unset, "dropped: the clock was not set").warn(
        "clock_not_set",
        "{file}: row {rows} has no real date, as the logger's clock was not yet set. That is "
        "{share:.1%} of the rows, and they were dropped.",
    )
    return body.taken(~is_unset)


def _unset_rows(body: Body) -> BoolArray | None:
    for column in body.layout.all("time", "date"):
        cells = body.parsed[column]
        if column.holds_stamps and cells["date"].any():
            dates = cells["date"]
            written = np.unique(dates[np.append(True, dates[1:] != dates[:-1])])
            known = {int(d): date_of(int(d), "dmy") or date_of(int(d), "mdy") for d in written if d}
            years = {date.year for date in known.values() if date}
            in_use = {date.year for d, date in known.items() if date and not _is_new_year(d)}
            set_in = min(in_use, default=max(years, default=0))
            unset = [
                packed
                for packed, date in known.items()
                if (date is None and not packed % 10**8)
                or (date and date.year <= set_in - _YEARS_BEHIND)
            ]
            return np.isin(dates, unset) if unset else None
        if not column.holds_stamps and column.role == "time":
            values = cells["value"]
            scale = 1000 if np.fmax.reduce(values) > 1000 * _UNIX_2000_S else 1
            if np.fmax.reduce(values) > scale * (_UNIX_2000_S + 6 * 365 * DAY_S):
                since_s = np.minimum(values / scale, np.abs(values / scale - _UNIX_2000_S))
                return np.asarray(since_s < 31 * DAY_S)
    return None


def _is_new_year(packed: int) -> bool:
    """A clock starts on 1 January of some year, or on the day before by a western zone's time."""
    dates = filter(None, (date_of(packed, order) for order in ("dmy", "mdy")))
    return any(date.month == 1 or (date.month, date.day) >= (12, 30) for date in dates)
