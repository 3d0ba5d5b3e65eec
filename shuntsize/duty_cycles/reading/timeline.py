"""Put the samples of one or more tables in order of time, each time once.

A logger writes its rows in order, so the order of a file is evidence against its clock.
"""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from shuntsize.duty_cycles.duty import GAP_LONGER_THAN_S, median_step
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading.channels import NO_WORK_KW
from shuntsize.duty_cycles.reading.samples import Samples, filled_down, repeats
from shuntsize.duty_cycles.reading.times import DAY_S, Clock, gap_limit_s
from shuntsize.errors import InputError, refusal
from shuntsize.messages import message
from shuntsize.tables.table import in_a_list
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

USUAL_ZONES = ("Europe/Kyiv", "Europe/Moscow")
"""Where the days of a change of summer time are looked up, unless a zone is given."""
# Assumed.
LONGEST_HOLD_S = 4 * SECONDS_PER_HOUR
LONGEST_GAP_YEARS = 5
_FEWEST_WAITS = 5
_LONGEST_STEP_BACK_S = 3 * SECONDS_PER_HOUR
"""A time of day that falls by more than this belongs to the next day."""
_SAME_POWER_KW = 0.06
"""Two exports of one sample may round it differently."""

_HALF_DAY_S, _YEAR_S = DAY_S / 2, 365.25 * DAY_S
_NIGHT_ENDS_S = 5 * SECONDS_PER_HOUR
_RESOLUTIONS_S = (1, 60, 3600)
_LOOK_BACK = 2**21
_EPOCH = datetime(1970, 1, 1)


def on_one_timeline(parts: list[Samples], clocks: list[Clock], options: ReadOptions) -> Samples:
    """Return the samples in order of time, each time once."""
    zones, clock = _zones_named(options.time_zone), clocks[0]
    if len(set(clocks)) > 1:
        kinds = (f"{p.tables[0].place} ({c})" for p, c in zip(parts, clocks, strict=True))
        raise refusal(
            "different_clocks",
            "These files count time in different ways, and cannot be put in order: {files}. "
            "Export them alike, or size each by itself.",
            files=", ".join(kinds),
        )
    parts = [_with_mended_clock(part, clock) for part in parts]
    starts = [part["time"][0] for part in parts]
    if clock == "time of day" or (clock == "elapsed" and len(set(starts)) < len(starts)):
        parts = _in_given_order(parts, clock)
    samples = Samples.joined(sorted(parts, key=lambda part: part["time"][0]))
    if clock in ("local", "time of day") and options.time_zone != "UTC":
        time_s, is_dated = samples["time"], clock == "local"
        changes = _summer_time_changes(time_s, samples["power"], zones, is_dated=is_dated)
        samples = _with_steady_clock(samples, changes)
    samples = _each_time_once(samples)
    steps_s = np.diff(samples["time"])
    for at in np.flatnonzero(steps_s > LONGEST_GAP_YEARS * _YEAR_S).tolist():
        samples.where([at if at < steps_s.size / 2 - 0.5 else at + 1]).refuse(
            "time_far_off",
            "this time is {years:,.0f} years from the others. Mend it, or delete the row.",
            years=steps_s[at] / _YEAR_S,
        )
    return samples


def _with_mended_clock(part: Samples, clock: Clock) -> Samples:
    later, earlier = part["time"][1:], part["time"][:-1]
    if np.count_nonzero(later < earlier) > np.count_nonzero(later > earlier):
        part.log.notes.append(f"{part.tables[0].name} has its newest row first.")
        part = part.taken(slice(None, None, -1))
    if (part["time"][1:] < part["time"][:-1]).any():
        part = _without_strays(part if clock == "elapsed" else _on_24_hours(part))
        if clock == "time of day":
            part = part.with_columns(time=_across_midnight(part["time"], part["power"]))
        if clock in ("elapsed", "time of day"):
            part = _across_restarts(part, clock)
    return _with_seconds_restored(part)


def _on_24_hours(part: Samples) -> Samples:
    """Return the times of a clock that goes from 12:59 to 1:00, and does not say AM or PM."""
    time_s = part["time"]
    days, clock_s = np.divmod(time_s, DAY_S)
    is_one = (np.diff(days) == 0) & (np.diff(clock_s) < SECONDS_PER_HOUR - _HALF_DAY_S)
    if not (is_one.any() and clock_s.min() >= 3600 and clock_s.max() < _HALF_DAY_S + 3600):
        return part
    clock_s %= _HALF_DAY_S
    is_new_day = np.diff(days, prepend=-1) != 0
    noons = np.cumsum((np.diff(clock_s, prepend=0) < -SECONDS_PER_HOUR) & ~is_new_day)
    noons -= np.maximum.accumulate(noons * is_new_day)
    is_first_day = days == days[0]
    noons += is_first_day * (days[-1] > days[0] and not noons[is_first_day].any())
    part.where(np.flatnonzero(is_one) + 1, "mended: 12-hour clock").warn(
        "twelve_hour_clock",
        "{file}: the clock goes from 12 to 1 at row {rows}, so it was read as a 12-hour clock, "
        "with the rows in their order.",
    )
    return part.with_columns(time=days * DAY_S + clock_s + noons * _HALF_DAY_S)


def _without_strays(part: Samples) -> Samples:
    """Put back the rows whose date leaps away, if they fill the time between their neighbours."""
    time_s = part["time"].copy()
    leaps = np.flatnonzero(np.abs(np.diff(time_s)) > 1.5 * _HALF_DAY_S) + 1
    step_s, is_stray = median_step(np.abs(np.diff(time_s))), np.zeros(part.size, bool)
    for n, first in enumerate(leaps.tolist() if leaps.size <= 1 + part.size / 3 else []):
        ends = leaps[n + 1 : n + 100]
        holes_s, due_s = time_s[ends] - time_s[first - 1], (ends - first + 1) * step_s
        fits = (holes_s > 0.75 * due_s - step_s / 2) & (holes_s < 2 * due_s + GAP_LONGER_THAN_S)
        fits &= ends - first <= part.size / 2
        if fits.any() and not is_stray[first - 1] and not is_stray[first]:
            end = ends[fits.argmax()]
            around = [first - 1, end]
            time_s[first:end] = np.interp(np.arange(first, end), around, time_s[around])
            is_stray[first:end] = True
    part.where(is_stray, "mended: timed by its neighbours").warn(
        "stray_dates",
        "{file}: row {rows} has a date far from the rows around it, as after a bad satellite fix. "
        "It was timed by its place in the file.",
    )
    return part.with_columns(time=time_s)


def _across_restarts(part: Samples, clock: Clock) -> Samples:
    """Return a logger's uptime as running on, with a gap wherever it starts again near 0."""
    time_s, limit_s = part["time"], gap_limit_s(part["time"])
    uptime_s = time_s % DAY_S if clock == "time of day" else time_s
    falls = np.flatnonzero(np.diff(time_s) < 0) + 1
    restarts = [
        at
        for at in (falls.tolist() if falls.size <= max(2, part.size / 4) else [])
        if uptime_s[at] <= max(limit_s, uptime_s[at - 1] / 10)
        and _rises_past(time_s, at)
        and _overlap(time_s, part["power"], at) in ("differs", "none")
    ]
    part.where(restarts, "mended: the logger restarted").warn(
        "logger_restarted",
        "{file}: the time starts again at row {rows}, as when a logger restarts. The rows were "
        "kept in their order, with a gap there.",
    )
    added_s = np.zeros(part.size)
    added_s[restarts] = 2 * limit_s - np.diff(time_s, prepend=0)[restarts]
    return part.with_columns(time=time_s + np.cumsum(added_s))


def _across_midnight(clock_s: FloatArray, power_kw: FloatArray) -> FloatArray:
    """Return times of day as rising times. Rows that repeat earlier ones stay on their day."""
    steps = np.diff(clock_s)
    days = np.zeros(clock_s.size)
    if (steps < 0).sum() > max(2, steps.size / 4):
        return clock_s
    limit_s = gap_limit_s(clock_s)
    for at in np.flatnonzero((steps < -_LONGEST_STEP_BACK_S) | (steps > DAY_S / 2)) + 1:
        is_midnight = steps[at - 1] + DAY_S <= limit_s
        is_repeat = not is_midnight and _overlap(clock_s, power_kw, int(at)) == "repeats"
        days[at] = -is_repeat if steps[at - 1] > 0 else not is_repeat
    return clock_s + np.cumsum(days) * DAY_S


def _with_seconds_restored(part: Samples) -> Samples:
    """Spread rows that share a time, if times are written more coarsely than the step."""
    time_s = part["time"]
    is_new = ~repeats(time_s)
    if 3 * np.count_nonzero(~is_new) < time_s.size:
        return part
    firsts = np.flatnonzero(is_new)
    steps_s = np.diff(time_s[firsts])
    differs = np.abs(np.diff(part["power"]))[~is_new[1:]] > 0
    if steps_s.size < 2 or (resolution_s := float(np.median(steps_s))) not in _RESOLUTIONS_S:
        return part
    counts = np.diff(firsts, append=time_s.size)
    if (time_s % resolution_s).any() or not differs.any():
        return part
    # Beside a gap a group is only a part of its minute, and keeps the usual step.
    follows = np.append(False, steps_s == resolution_s)
    is_followed = np.append(steps_s == resolution_s, False)
    is_whole = follows & is_followed
    usual = int(np.median(counts[is_whole])) if is_whole.any() else int(counts.max())
    shares = np.where(is_whole, counts, np.maximum(counts, usual))
    skipped = np.where(is_followed, shares - counts, 0)
    places = np.arange(time_s.size) - np.repeat(firsts - skipped, counts)
    part.where(np.repeat(counts > 1, counts), "mended: spread over their time").warn(
        "times_spread_evenly",
        "{file}: rows that share a time were spread evenly, about {step:.3g} s apart. If they are "
        "of several locomotives, give --locomotive-column.",
        step=resolution_s / usual,
    )
    return part.with_columns(time=time_s + places * resolution_s / np.repeat(shares, counts))


def _in_given_order(parts: list[Samples], clock: Clock) -> list[Samples]:
    placed = parts[:1]
    for part in parts[1:]:
        before, time_s = placed[-1]["time"], part["time"]
        if clock == "time of day":
            overlap_s = min(before[-1] - before[0], DAY_S / 8)
            shift_s = (np.floor((before[-1] - overlap_s - time_s[0]) / DAY_S) + 1) * DAY_S
        else:
            gap_s = 2 * max(gap_limit_s(before), gap_limit_s(time_s))
            shift_s = before.max() + gap_s - time_s.min()
        placed.append(part.with_columns(time=time_s + shift_s))
        part.log.warn(
            "files_joined_as_given",
            "The files have no dates, so they were joined in the order given.",
        )
    return placed


def _summer_time_changes(
    local_s: FloatArray, power_kw: FloatArray, zones: list[ZoneInfo], *, is_dated: bool
) -> dict[int, float]:
    """Return the seconds to add from each row on, where the clock was put back or forward."""
    steps = np.diff(local_s)
    jumps = np.flatnonzero((steps < 0) | (steps > SECONDS_PER_HOUR)) + 1
    steps = steps[jumps - 1]
    if (steps < 0).sum() > max(2, (local_s.size - 1) / 10):
        return {}  # The rows are in no order, so a jump means nothing.
    limit_s = gap_limit_s(local_s)
    changes: dict[int, float] = {}
    in_force: list[tuple[float, float]] = []
    is_forward = (steps > max(SECONDS_PER_HOUR, limit_s)) & (steps <= SECONDS_PER_HOUR + limit_s)
    for at in jumps[(steps < 0) | is_forward].tolist():
        due_s = _change_that_night(local_s[at - 1], zones) if is_dated else 0.0
        if local_s[at] > local_s[at - 1]:
            change_s = min(due_s, 0.0)
        else:
            change_s = _change_back(local_s, power_kw, at, due_s > 0, limit_s)
        if change_s:
            changes[at] = change_s
            in_force.append((local_s[at], change_s))
        # An overlapping export may start again before a change, and then meets it anew.
        while not change_s and in_force and local_s[at] < in_force[-1][0]:
            changes[at] = changes.get(at, 0.0) - in_force.pop()[1]
    return changes


def _change_back(
    local_s: FloatArray, power_kw: FloatArray, at: int, is_due: bool, limit_s: float
) -> float:
    true_step_s = local_s[at] - local_s[at - 1] + SECONDS_PER_HOUR
    if true_step_s <= 0:
        return 0.0
    overlap, is_continuous = _overlap(local_s, power_kw, at), true_step_s <= limit_s
    if is_due:
        is_change = overlap == "differs" or (is_continuous and overlap != "repeats")
    else:
        usual_s = local_s[at - 1] - local_s[max(at - 2, 0)]
        is_change = overlap == "differs" and abs(true_step_s - usual_s) <= usual_s / 2
    return SECONDS_PER_HOUR if is_change else 0.0


def _overlap(time_s: FloatArray, power_kw: FloatArray, at: int) -> str:
    """Return how the rows from ``at`` compare with the rows just before, at the same times."""
    start = max(0, at - _LOOK_BACK)
    same = np.flatnonzero(time_s[start:at] == time_s[at])
    if not same.size:
        is_inside = (time_s[start:at] < time_s[at]).any() and time_s[at] < time_s[at - 1]
        return "differs" if is_inside and _rises_past(time_s, at) else "none"
    first = start + int(same[-1])
    count = min(at - first, time_s.size - at)
    before, after = power_kw[first : first + count], power_kw[at : at + count]
    is_same_time = time_s[first : first + count] == time_s[at : at + count]
    if (is_same_time & (np.abs(before - after) > 0.1)).mean() > 0.1:
        return "differs"
    return "repeats" if (np.abs(np.diff(before)) > 0).any() else "steady"


def _rises_past(time_s: FloatArray, at: int) -> bool:
    """Return whether the rows from ``at`` run on, as a single misplaced row does not."""
    return bool(at + 1 < time_s.size and time_s[at] < time_s[at + 1] < time_s[at - 1])


def _change_that_night(local_s: float, zones: list[ZoneInfo]) -> float:
    """Return by how much a zone's clocks go back in the night of this time; forward is negative."""
    if local_s % DAY_S > _NIGHT_ENDS_S:
        return 0.0
    midnight = _EPOCH + timedelta(days=local_s // DAY_S)
    for zone in zones:
        before, after = (zone.utcoffset(midnight.replace(hour=hour)) for hour in (0, 12))
        if before is not None and after is not None and before != after:
            return (before - after).total_seconds()
    return 0.0


def _with_steady_clock(samples: Samples, changes: dict[int, float]) -> Samples:
    if not changes:
        return samples
    time_s, ahead_min = samples["time"], np.zeros(samples.size, np.int16)
    # At any other place, an overlapping export starts again before a change.
    back = [at for at, by_s in changes.items() if 0 <= time_s[at - 1] - time_s[at] < by_s]
    forward = [at for at, by_s in changes.items() if 0 < -by_s < time_s[at] - time_s[at - 1]]
    samples.where(back, "mended: the clock changed by an hour").warn(
        "clock_went_back",
        "{file}: the clock went back an hour at row {rows}; time was read as running on. If the "
        "clock never changes, give --time-zone UTC.",
    )
    samples.where(forward, "mended: the clock changed by an hour").warn(
        "clock_went_forward",
        "{file}: the clock went forward an hour at row {rows}; time was read as running on. If "
        "that hour is a gap, give --time-zone UTC.",
    )
    for at, change_s in changes.items():
        time_s[at:] += change_s
        ahead_min[at:] -= round(change_s / 60)
    return samples.with_columns(ahead_min=ahead_min)


def _each_time_once(samples: Samples) -> Samples:
    time_s = samples["time"]
    if (time_s[1:] > time_s[:-1]).all():
        return samples
    is_late = np.insert(time_s[1:] < np.maximum.accumulate(time_s)[:-1], 0, False)
    order = np.lexsort((np.isnan(samples["power"]), time_s))
    samples, is_late = samples.taken(order), is_late[order]
    is_repeat = np.insert(np.diff(samples["time"]) < 1e-4, 0, False)
    is_conflict = is_repeat & (np.abs(np.diff(samples["power"], prepend=0)) > _SAME_POWER_KW)
    if is_conflict.any():
        raise _conflict(samples, int(is_conflict.argmax()))
    falls = np.count_nonzero(time_s[1:] < time_s[:-1])
    if np.count_nonzero(np.diff(is_late)) > 10 * falls and not is_repeat.any():
        samples.where(is_late).refuse(
            "time_runs_twice",
            "the rows from here cover a time that earlier rows cover too, so the clock was put "
            "back or they are another locomotive's. Size each part by itself, or give "
            "--time-column none and --step-s to read the rows in their order.",
        )
    samples.where(is_late & ~is_repeat, "mended: put in order of time").warn(
        "row_out_of_order", "{file}: row {rows} was out of order, and was moved to its time."
    )
    return without_repeats(samples, is_repeat)


def without_repeats(samples: Samples, is_repeat: BoolArray) -> Samples:
    samples.where(is_repeat, "dropped: repeats another row").warn(
        "repeated_rows_dropped", "{file}: {count} repeated rows were dropped (row {rows})."
    )
    return samples.taken(~is_repeat)


def _conflict(samples: Samples, at: int) -> InputError:
    (table, row), (other_table, other_row) = samples.place(at - 1), samples.place(at)
    rows = in_a_list([table.place_of(row), other_table.place_of(other_row)])
    if table is other_table:
        first, second = sorted((row, other_row))
        rows = message(
            "two_rows",
            "{file}, rows {first} and {second}",
            file=table.place,
            first=first,
            second=second,
        )
    return refusal(
        "two_powers_at_once",
        "{rows}: one time has two powers, {one:g} and {other:g} kW. Delete the wrong row, and "
        "keep each locomotive in its own duty. If the times have lost their seconds, give "
        "--time-column none and --step-s.",
        rows=rows,
        one=samples["power"][at - 1],
        other=samples["power"][at],
    )


def longest_step_s(samples: Samples) -> float | None:
    """Return the longest step that is no gap, if it is not the usual one.

    A logger that writes only on change is silent through a wait, where any other repeats its row.
    """
    power_kw, steps_s = samples["power"], np.diff(samples["time"])
    is_idle = power_kw[:-1] <= NO_WORK_KW
    waits = np.count_nonzero(is_idle)
    if waits < _FEWEST_WAITS or np.count_nonzero(steps_s > GAP_LONGER_THAN_S) < 2 + waits // 500:
        return None
    is_long = steps_s > 1.5 * median_step(steps_s)
    # Such a logger may still repeat its row now and then, to show that it is alive.
    if np.count_nonzero(repeats(power_kw)[1:] & ~is_long) > waits / 4:
        return None
    is_held = (steps_s > gap_limit_s(samples["time"])) & (steps_s <= LONGEST_HOLD_S)
    if not (is_long[is_idle].mean() > 0.3 and is_held.sum() > 1 and is_idle[is_held].mean() > 0.75):
        return None
    samples.where(is_held, "read as holding until the next row").warn(
        "rows_on_change",
        "{file} has a row only when the power changes, so long steps are not gaps: they make "
        "{held:,.1f} of the duty's hours. If the locomotive was off in them, give --gap-after-s "
        "600.",
        held=steps_s[is_held].sum() / SECONDS_PER_HOUR,
    )
    return LONGEST_HOLD_S


def wall_clock(
    samples: Samples, clock: Clock, zone_name: str | None
) -> tuple[datetime | None, tuple[tuple[float, float], ...]]:
    """Return what the recording's own clock showed at the start, and `DutyCycle.clock_changes`."""
    time_s, ahead_min = samples["time"], samples.columns.pop("ahead_min", None)
    if clock == "elapsed":
        return None, ()
    first_s = float(time_s[0])
    if ahead_min is None and clock == "universal" and zone_name:
        time_s = np.arange(first_s - first_s % 3600, time_s[-1] + 3600, 3600)
        zone, start = _zones_named(zone_name)[0], _EPOCH.replace(tzinfo=UTC)
        offsets = ((start + timedelta(seconds=s)).astimezone(zone).utcoffset() for s in time_s)
        ahead_min = np.array([offset.total_seconds() / 60 if offset else 0 for offset in offsets])
    ahead_min = np.zeros(1) if ahead_min is None else filled_down(ahead_min)
    changes = tuple(
        (float(time_s[at + 1]) - first_s, 60 * float(ahead_min[at + 1] - ahead_min[at]))
        for at in np.flatnonzero(ahead_min[1:] != ahead_min[:-1])
    )
    return _EPOCH + timedelta(seconds=first_s + 60 * float(ahead_min[0])), changes


def _zones_named(name: str | None) -> list[ZoneInfo]:
    try:
        return [ZoneInfo(key) for key in ([name] if name else USUAL_ZONES)]
    except (KeyError, ValueError, OSError) as error:
        raise refusal(
            "unknown_time_zone",
            '--time-zone: "{name}" is unknown. Give a name such as Europe/Kyiv or UTC.',
            name=name,
        ) from error
