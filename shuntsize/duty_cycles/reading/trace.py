"""Build a trace from the rows of one or more tables."""

from dataclasses import replace

import numpy as np

from shuntsize.duty_cycles.duty import RECORDER_STEP_S, DutyCycle, median_step, sample_lengths
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading import cross_checks, timeline
from shuntsize.duty_cycles.reading.channels import (
    ELECTRICAL,
    IMPOSSIBLE_ABOVE,
    SENSOR_OFFSET_KW,
    counted,
    looks_like_counter,
    read_channels,
    read_hours,
)
from shuntsize.duty_cycles.reading.columns import Layout
from shuntsize.duty_cycles.reading.engine_state import in_rpm, with_engine_state
from shuntsize.duty_cycles.reading.fuel import warn_of_unlike_fuel, with_checked_fuel, with_fuel
from shuntsize.duty_cycles.reading.header import NO_CHANNELS, Column
from shuntsize.duty_cycles.reading.rows import Body, has_clock
from shuntsize.duty_cycles.reading.samples import Log, Samples, carried_down
from shuntsize.duty_cycles.reading.times import (
    DAY_S,
    Clock,
    Times,
    gap_limit_s,
    read_times,
    settle_date_order,
    without_unset_clock,
)
from shuntsize.duty_cycles.reading.vocabulary import has_word
from shuntsize.errors import InputError
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.tables.numbers import BLANK, GOOD
from shuntsize.tables.table import Cells
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

# Assumed.
_SUSPECT_ABOVE, _SUSPECT_PEAK_BELOW = 1.1, 0.002
"""Shares of the old engine's rating."""
_BLANKS_THAT_MAY_BE_IDLING = 0.1
_COARSE_TICK_KW, _LONGEST_TICK_S = 50.0, 300.0
"""An energy counter is coarse if one of its steps within a sample means more than this power."""
_SHORTEST_PAUSE_S = 1.5

_ZERO_AT_REST = ("notch", "speed", "force", "braking", ELECTRICAL)


def build_trace(
    bodies: list[Body], options: ReadOptions, locomotive: Locomotive, is_hybrid: bool
) -> DutyCycle:
    """Return the trace of the tables, whose bodies are used up. Its warnings are in their log."""
    rated_kw, layouts = locomotive.engine_kw, [body.layout for body in bodies]
    energy, fuel = layouts[0].one("work"), _fuel_column(layouts, bodies[0].log)
    is_checked = not (is_hybrid or options.power_from)
    samples, clock = _in_order(bodies, options, locomotive)
    samples, gap_after_s = _as_spells(samples, layouts[0]), options.gap_after_s
    if "length" in samples:
        gap_after_s = gap_after_s or timeline.LONGEST_HOLD_S
    elif not energy:
        gap_after_s = gap_after_s or timeline.longest_step_s(samples)
    samples = _with_durations(samples, options, gap_after_s)
    if energy:
        samples = _with_power_from_energy(samples, energy, options, rated_kw)
    samples = cross_checks.with_outvoted_power(samples) if is_checked else samples
    _check_peak(samples, rated_kw)
    if is_hybrid:
        samples = samples.without("running", "rpm")
    else:
        samples = with_engine_state(samples, options, fuel)
    if np.isnan(samples["power"]).any():
        samples = _with_durations(_with_power(samples, layouts[0], options), options, gap_after_s)
    duty = _duty(samples := _with_pauses(samples), clock, options)
    duty = cross_checks.without_dead_channels(duty, samples) if is_checked else duty
    duty = with_fuel(duty, samples, fuel, options, rated_kw, is_hybrid) if fuel else duty
    if is_checked:
        cross_checks.check_power(duty, samples, layouts, locomotive)
    cross_checks.check_engine_speed(duty, samples)
    return with_checked_fuel(duty, samples, fuel, options) if fuel and not is_hybrid else duty


def _duty(samples: Samples, clock: Clock, options: ReadOptions) -> DutyCycle:
    """Return the samples as a duty that shares their arrays, since a year of them is large."""
    if samples.size == 1 and options.step_s is None and "length" not in samples:
        _warn_of_assumed_step(samples.log.name, samples.log)
    if "braking" in samples and np.isnan(samples["braking"]).any():
        samples.log.warn(
            "braking_in_some_files",
            "Only some of the files give the braking power, so it is not used.",
        )
    for role in _ZERO_AT_REST:
        if role in samples and np.isnan(samples[role]).any():
            del samples.columns[role]  # Not every file has it.
    started_at, clock_changes = timeline.wall_clock(samples, clock, options.time_zone)
    samples.columns["time"] -= samples["time"][0]
    return DutyCycle(
        samples["time"],
        samples["duration"],
        samples["power"],
        samples["starts_segment"],
        name=samples.log.name,
        notch=samples.columns.get("notch"),
        speed_km_per_h=samples.columns.get("speed"),
        tractive_force_kn=samples.columns.get("force"),
        engine_running=samples.columns.get("running"),
        engine_rpm=in_rpm(samples),
        power_estimated=options.power_from == "notch",
        braking_kw=samples.columns.get("braking"),
        started_at=started_at,
        clock_changes=clock_changes,
    )


def _in_order(
    bodies: list[Body], options: ReadOptions, locomotive: Locomotive
) -> tuple[Samples, Clock]:
    """Return all the tables' samples in order, and the kind of their clock."""
    read = [_samples(bodies.pop(0), options, locomotive) for _ in range(len(bodies))]
    parts, times = [part for part, _ in read], [own for _, own in read]
    settled = settle_date_order([part.tables[0] for part in parts], times, parts[0].log)
    parts = [part.with_columns(time=time_s) for part, time_s in zip(parts, settled, strict=True)]
    return timeline.on_one_timeline(parts, [own.clock for own in times], options), times[0].clock


def _samples(body: Body, options: ReadOptions, locomotive: Locomotive) -> tuple[Samples, Times]:
    layout = body.layout
    time, duration = layout.one("time"), layout.one("duration")
    if not time and duration and not options.step_s:
        length_s = np.nan_to_num(read_hours(body, duration)).clip(0) * SECONDS_PER_HOUR
        samples = read_channels(body, options, locomotive).with_columns(length=length_s)
        return samples, Times("elapsed", {"": np.cumsum(length_s) - length_s})
    if not time:
        return read_channels(body, options, locomotive), _even_times(body, options)
    body = without_unset_clock(body)
    if _is_interleaved(body):
        body = _gathered(body, time, options)
    samples = read_channels(body, options, locomotive)
    is_sample = has_clock(time, body.parsed[time]) | np.isfinite(samples["power"])
    if not is_sample.any():
        raise _no_power(layout)
    times = read_times(body, time, options, is_sample)
    samples = samples if is_sample.all() else samples.taken(is_sample)
    if end := layout.one("end"):
        ends_s = read_times(body, end, options, is_sample).first
        is_given = has_clock(end, body.parsed[end])[is_sample]
        samples.columns["length"] = np.where(is_given, (ends_s - times.first) % DAY_S, np.nan)
    elif duration:
        samples.columns["length"] = read_hours(body, duration)[is_sample] * SECONDS_PER_HOUR
    if times.ahead_min is not None:
        samples.columns["ahead_min"] = times.ahead_min
    body.release(*layout.columns)
    return samples, times


def _even_times(body: Body, options: ReadOptions) -> Times:
    if options.step_s is None:
        _warn_of_assumed_step(body.layout.table.name, body.log)
    blank = np.setdiff1d(np.arange(body.rows[0], body.rows[-1]), body.rows)
    replace(body, rows=blank).where(slice(blank.size), "skipped: no sample").warn(
        "row_without_sample", "{file}: row {rows} holds no sample, and is taken to last no time."
    )
    time_s = np.arange(body.rows.size, dtype=np.float64) * (options.step_s or RECORDER_STEP_S)
    return Times("elapsed", {"": time_s})


def _warn_of_assumed_step(file: str, log: Log) -> None:
    log.warn(
        "step_assumed",
        "{file} does not show its step, so a step of {step:g} s is assumed; --step-s sets it.",
        file=file,
        step=RECORDER_STEP_S,
    )


def _is_interleaved(body: Body) -> bool:
    """Return whether a logger wrote some channel nearly always on other rows than the power."""
    if not (is_main := _main_rows(body)).any() or is_main.all():
        return False
    given = (body.parsed[column]["state"] != BLANK for column in _channels(body))
    is_apart = any((own & ~is_main).sum() >= max(3, 0.9 * own.sum()) for own in given)
    return is_apart or body.layout.table.is_spread


def _gathered(body: Body, time: Column, options: ReadOptions) -> Body:
    """Return the power's rows, with each other channel's value at their times."""
    is_timed = has_clock(time, body.parsed[time]) | _main_rows(body)
    time_s = read_times(body, time, options, is_timed).first
    if time.holds_stamps and time_s.max() <= DAY_S:
        time_s = time_s + np.cumsum(np.diff(time_s, prepend=time_s[0]) < -DAY_S / 2) * DAY_S
    dated = body.layout.one("date")
    if dated and dated.holds_stamps and (dates := body.parsed[dated]["date"]).any():
        body.parsed[dated]["date"] = dates[carried_down(dates != 0)]
    body = body.taken(is_timed)
    is_main = _main_rows(body)
    main, order = body.taken(is_main), np.argsort(time_s[is_main], kind="stable")
    for column in _channels(body):
        states = body.parsed[column]["state"]
        given = np.flatnonzero(states != BLANK)
        if given.size and not np.array_equal(given, np.flatnonzero(is_main)):
            given = given[np.argsort(time_s[given], kind="stable")]
            own = {"value": body.numbers(column)[given], "state": states[given].clip(max=GOOD)}
            cells = _at_times(column, own, time_s[given], time_s[is_main][order])
            main.parsed[column] = {name: each[np.argsort(order)] for name, each in cells.items()}
    file = body.layout.table.name
    body.log.notes.append(f"{file} gives its channels in turn; they were matched by time.")
    return main


def _at_times(column: Column, own: Cells, own_s: FloatArray, main_s: FloatArray) -> Cells:
    """Return a channel at other times. Fuel goes to the nearest, and any other value holds."""
    near_s = float(np.median(np.diff(main_s))) / 2 if main_s.size > 1 else np.inf
    if column.role != "fuel" or column.fuel_kind == "rate":
        nearest = np.searchsorted((own_s[1:] + own_s[:-1]) / 2, main_s)
        latest = (np.searchsorted(own_s, main_s, side="right") - 1).clip(0)
        source = np.where(np.abs(own_s[nearest] - main_s) <= near_s, nearest, latest)
        return {name: values[source] for name, values in own.items()}
    rows = np.searchsorted((main_s[1:] + main_s[:-1]) / 2, own_s)
    off_s, changes = np.abs(main_s[rows] - own_s), np.diff(own["value"])
    near, values = np.flatnonzero(off_s <= 2 * near_s), np.full(main_s.size, np.nan)
    if column.fuel_kind == "burned" and (changes > 0).sum() <= 3 * (changes < 0).sum():
        values[:] = np.bincount(rows[near], own["value"][near], main_s.size)
    else:
        near = near[np.argsort(-off_s[near], kind="stable")]
        values[rows[near]] = own["value"][near]
    return {"value": values, "state": np.where(np.isnan(values), BLANK, GOOD)}


def _channels(body: Body) -> list[Column]:
    return [c for c in body.layout.columns if c.role not in NO_CHANNELS and not c.holds_stamps]


def _main_rows(body: Body) -> BoolArray:
    given: list[BoolArray] = [body.parsed[c]["state"] != BLANK for c in body.layout.main]
    return max(given, key=np.count_nonzero)


def _as_spells(samples: Samples, layout: Layout) -> Samples:
    """Return the samples by their starts, with a ``length`` only if the rows are such spells."""
    if (length_s := samples.columns.pop("length", None)) is None or not (length_s > 0).any():
        return samples
    time_s, time = samples["time"], layout.one("time")
    steps_s, step_s = np.diff(time_s), np.diff(time_s, append=np.inf).min()
    as_start, as_end = ((steps_s < 0.9 * own - 1).sum() for own in (length_s[:-1], length_s[1:]))
    is_end = time is not None and layout.header.columns[time.index].role == "end"
    is_end = not layout.one("end") and (is_end or as_end < as_start)
    is_even_log = (steps_s < 1.1 * step_s).sum() > 0.9 * steps_s.size > 9
    overlaps = (as_end if is_end else as_start) > steps_s.size / 10
    if overlaps or (is_even_log and np.nanmedian(length_s) < step_s / 2):
        return samples  # The column is the length of something else.
    usual_s = float(np.median(length_s[length_s > 0]))
    length_s = np.where(length_s > 0, length_s, usual_s)
    if is_end:
        time_s = np.maximum(time_s - length_s, np.insert(time_s[:-1], 0, -np.inf))
    return samples.with_columns(time=time_s, length=length_s)


def _with_durations(samples: Samples, options: ReadOptions, gap_after_s: float | None) -> Samples:
    duration_s, starts_segment = sample_lengths(samples["time"], options.step_s, gap_after_s)
    if "length" in samples:
        pause_s = np.diff(samples["time"], append=np.inf) - samples["length"]
        duration_s = samples["length"] + np.where(pause_s < _SHORTEST_PAUSE_S, pause_s, 0.0)
        starts_segment = np.insert(pause_s[:-1] > (gap_after_s or 0.0), 0, True)
    return samples.with_columns(duration=duration_s, starts_segment=starts_segment)


def _with_pauses(samples: Samples) -> Samples:
    """Add a sample of idling for each pause between two spells, unless it is a gap."""
    if "length" not in samples:
        return samples
    ends_s = samples["time"] + samples["duration"]
    pause_s = np.append(samples["time"][1:] - ends_s[:-1], 0.0)
    has_pause = (pause_s > 1e-3) & ~np.roll(samples["starts_segment"], -1)
    samples.where(has_pause, "read as followed by idling").warn(
        "pauses_between_spells",
        "{file} lists spells of work. The {hours:,.1f} h between them were read as idling, and "
        "nothing is known of the time before the first or after the last. If the locomotive was "
        "off in the longer pauses, give --gap-after-s 600.",
        hours=pause_s[has_pause].sum() / SECONDS_PER_HOUR,
    )
    samples = samples.taken(np.repeat(np.arange(samples.size), 1 + has_pause))
    pauses = np.flatnonzero(has_pause) + np.arange(1, has_pause.sum() + 1)
    at_rest = dict.fromkeys((*_ZERO_AT_REST, "power", "starts_segment"), 0.0) | {"fuel": np.nan}
    for role, value in at_rest.items():
        if role in samples:
            samples[role][pauses] = value
    samples["time"][pauses], samples["duration"][pauses] = ends_s[has_pause], pause_s[has_pause]
    return samples.without("rpm") if pauses.size else samples  # It is not known in the pauses.


def _fuel_column(layouts: list[Layout], log: Log) -> Column | None:
    columns = [layout.one("fuel") for layout in layouts]
    if len({column and (column.fuel_kind or "burned") for column in columns}) == 1:
        return columns[0]
    warn_of_unlike_fuel(log)
    return None


def _with_power_from_energy(
    samples: Samples, column: Column, options: ReadOptions, rated_kw: float
) -> Samples:
    """Return the samples with kW in their ``power``, which holds kWh until now."""
    energy_kwh, duration_s, file = samples["power"], samples["duration"], samples.tables[0].name
    if np.isnan(energy_kwh).all():
        return samples
    most_kwh_per_s = IMPOSSIBLE_ABOVE * rated_kw / SECONDS_PER_HOUR
    is_named = has_word("counter", column.name)
    is_too_large = is_named or bool(np.nanmean(energy_kwh / duration_s) > most_kwh_per_s / 4)
    never_falls = not (np.diff(energy_kwh[np.isfinite(energy_kwh)]) < 0).any()
    is_counter = looks_like_counter(energy_kwh, is_too_large=is_too_large)
    is_counter |= never_falls and is_named
    if options.energy_kind == "counter" or (is_counter and not options.energy_kind):
        energy_kwh = _without_ticks(samples, counted(samples, energy_kwh, most_kwh_per_s)[0])
        source = "the rise of its energy counter"
    else:
        source = "each row's energy over its time"
    samples.log.notes.append(f"The power of {file} is {source} (--energy-kind).")
    power_kw = energy_kwh / duration_s * SECONDS_PER_HOUR
    samples.where((power_kw > IMPOSSIBLE_ABOVE * rated_kw) | (power_kw < 0)).refuse(
        "impossible_energy",
        "the energy in {column} means {power:,.0f} kW, which a locomotive of {rated:g} kW cannot "
        "give. Mend the row, or give --work-unit, or --energy-kind amount or counter.",
        column=column.label,
        power=power_kw,
        rated=rated_kw,
    )
    return samples.with_columns(power=power_kw)


def _without_ticks(samples: Samples, energy_kwh: FloatArray) -> FloatArray:
    """Spread each step of a coarse counter back in time, so that it is no false peak."""
    ticks, step_s = np.flatnonzero(energy_kwh > 0), median_step(samples["duration"])
    if ticks.size < 2 or step_s >= _LONGEST_TICK_S / 2:
        return energy_kwh
    tick_kwh = float(energy_kwh[ticks].min())
    steps = energy_kwh[ticks] / tick_kwh
    is_coarse = tick_kwh / step_s * SECONDS_PER_HOUR > _COARSE_TICK_KW
    if not is_coarse or np.abs(steps - steps.round()).max() > 0.01:
        return energy_kwh
    edges_s = np.insert(np.cumsum(samples["duration"]), 0, 0.0)
    segment_s = np.maximum.accumulate(np.where(samples["starts_segment"], edges_s[:-1], 0.0))
    ends_s, so_far = edges_s[ticks + 1], np.cumsum(energy_kwh[ticks])
    earliest_s = [np.insert(ends_s[:-1], 0, 0.0), ends_s - _LONGEST_TICK_S, segment_s[ticks]]
    knots = np.column_stack([np.maximum.reduce(earliest_s), ends_s]).ravel()
    totals = np.column_stack([so_far - energy_kwh[ticks], so_far]).ravel()
    samples.where(ticks).warn(
        "coarse_energy_counter",
        "{file}: the energy counter moves in steps of {step:g} kWh, each of which was spread over "
        "the time since the last. The work is kept, but short peaks are uncertain.",
        step=round(tick_kwh, 6),
    )
    return np.asarray(np.diff(np.interp(edges_s, knots, totals)).clip(0))


def _check_peak(samples: Samples, rated_kw: float) -> None:
    power_kw = samples["power"]
    samples.where(power_kw > IMPOSSIBLE_ABOVE * rated_kw).refuse(
        "power_too_high",
        "the power, {value:.10g} kW, is far above the locomotive's {rated:g} kW. If the column is "
        "in another unit, give --power-unit (W, kW, MW or hp). Otherwise mend the row, or set "
        "locomotive.engine_kw in the study.",
        rated=rated_kw,
        value=power_kw,
    )
    peak_kw = float(np.fmax.reduce(power_kw))
    if peak_kw > _SUSPECT_ABOVE * rated_kw or 0 < peak_kw < _SUSPECT_PEAK_BELOW * rated_kw:
        samples.where(power_kw == peak_kw).warn(
            "unlikely_peak",
            "{file}: a peak of {peak:.4g} kW is unlikely for a locomotive of {rated:g} kW. Check "
            "the unit of power (--power-unit).",
            peak=peak_kw,
            rated=rated_kw,
        )


def _with_power(samples: Samples, first: Layout, options: ReadOptions) -> Samples:
    """Return the samples that have a power. The one before a dropped row holds through it."""
    power_kw, is_blank = samples["power"], np.isnan(samples["power"])
    if options.blank_power == "zero":
        samples.where(is_blank, "mended: blank power read as 0")
        return samples.with_columns(power=np.nan_to_num(power_kw))
    if is_blank.all():
        raise _no_power(first)
    is_common = is_blank.sum() > max(2, _BLANKS_THAT_MAY_BE_IDLING * samples.size)
    if options.blank_power is None and is_common and not (power_kw <= SENSOR_OFFSET_KW).any():
        samples.where(is_blank).refuse(  # Spreadsheets often show a zero as a dash, or hide it.
            "blank_power",
            "the power is blank here and in {count} more rows, and no row shows idling. A blank "
            "may mean 0 kW, or a lost sample. Give --blank-power zero or --blank-power lost.",
            count=is_blank.sum() - 1,
        )
    dropped = samples.where(is_blank, "dropped: no power")
    if is_blank.sum() > samples.log.lost_powers_told:
        dropped.warn(
            "row_without_power",
            "{file}: row {rows} has no power, and was dropped. That is {share:.1%} of the duty's "
            "rows.",
        )
    kept, fuel = samples.taken(~is_blank), first.one("fuel")
    if not fuel or fuel.fuel_kind != "burned":
        return kept
    holder = np.cumsum(~is_blank) - 1
    is_held = np.diff(kept["time"], append=np.inf) <= gap_limit_s(kept["time"])
    is_added = is_blank & (holder >= 0) & is_held[holder]
    added_kg = np.bincount(holder[is_added], samples["fuel"][is_added], kept.size)
    return kept.with_columns(fuel=kept["fuel"] + added_kg)


def _no_power(layout: Layout) -> InputError:
    return layout.table.refusal(
        "power_all_blank",
        "has no samples: {column} is blank in every row. Export the data again, or name another "
        "column with --power-column.",
        column=layout.main[0].label,
    )
