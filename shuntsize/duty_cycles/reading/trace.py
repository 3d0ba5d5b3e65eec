"""Build a trace from the columns of one or more tables."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from shuntsize.duty_cycles.duty import RECORDER_STEP_S, DutyCycle, sample_lengths
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading.channels.all_channels import read_channels
from shuntsize.duty_cycles.reading.channels.blank_power import (
    no_power,
    with_blank_idling,
    with_power,
)
from shuntsize.duty_cycles.reading.channels.energy import with_power_from_energy
from shuntsize.duty_cycles.reading.channels.engine_state import (
    engine_rpm,
    with_checked_stops,
    with_running_column,
)
from shuntsize.duty_cycles.reading.checks.cross_checks import (
    NO_WORK,
    check_engine_speed,
    check_fuel,
    check_power,
    without_dead_channels,
)
from shuntsize.duty_cycles.reading.clock.clock_changes import minutes_ahead
from shuntsize.duty_cycles.reading.clock.date_order import settle_date_order
from shuntsize.duty_cycles.reading.clock.repairs import longest_step_s, without_unset_clock
from shuntsize.duty_cycles.reading.clock.timeline import on_one_timeline
from shuntsize.duty_cycles.reading.clock.times import (
    DAY_S,
    Clock,
    Times,
    read_times,
)
from shuntsize.duty_cycles.reading.fuel import with_fuel
from shuntsize.duty_cycles.reading.layout.body import Body
from shuntsize.duty_cycles.reading.layout.column import Column, Layout
from shuntsize.duty_cycles.reading.layout.interleaving import gathered, is_interleaved
from shuntsize.duty_cycles.reading.log import Log
from shuntsize.duty_cycles.reading.samples import Samples
from shuntsize.errors import InputError
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.messages import message
from shuntsize.tables.numbers import GOOD
from shuntsize.units import SECONDS_PER_HOUR, BoolArray


def build_trace(
    bodies: list[Body], name: str, options: ReadOptions, locomotive: Locomotive, log: Log
) -> DutyCycle:
    """Return the trace of the tables, whose bodies are used up. Its warnings are in ``log``."""
    rated_kw, layouts = locomotive.engine_kw, [body.layout for body in bodies]
    samples, clock = _in_order(bodies, options, locomotive, log)
    energy = _energy_column(layouts)
    gap_after_s = (
        options.gap_after_s if energy else longest_step_s(samples, options, NO_WORK * rated_kw, log)
    )
    if energy:
        samples = with_power_from_energy(samples, energy, options, rated_kw, log)
    samples = with_blank_idling(with_checked_stops(samples, rated_kw, log), options, rated_kw, log)
    samples = with_power(samples, layouts[0], log)
    started_at, clock_changes = _wall_clock(samples, clock, options.time_zone)
    duty = _duty(samples, name, gap_after_s, options, log)
    if not duty.power_estimated:
        duty = without_dead_channels(duty, samples, rated_kw, log)
    if duty.braking_kw is None and 0 < sum(bool(x.one("braking")) for x in layouts) < len(layouts):
        log.warn(
            message(
                "braking_in_some_files",
                "Only some of the files give the braking power, so it is not used.",
            )
        )
    fuel = [layout.one("fuel") for layout in layouts]
    if len({column and (column.fuel_kind or "burned") for column in fuel}) > 1:
        log.warn(
            message(
                "fuel_differs_between_files",
                "The files do not all give fuel in the same way, so it is not used.",
            )
        )
    elif fuel[0]:
        duty = with_fuel(duty, samples, fuel[0], options, rated_kw, log)
    if not duty.power_estimated:
        check_power(duty, samples, layouts, locomotive, log)
    check_engine_speed(duty, samples, rated_kw, log)
    check_fuel(duty, rated_kw, log)
    return replace(duty, started_at=started_at, clock_changes=clock_changes)


def _in_order(
    bodies: list[Body], options: ReadOptions, locomotive: Locomotive, log: Log
) -> tuple[Samples, Clock]:
    """Return all the tables' samples in order, and the kind of their clock."""
    tables, parts, times = [body.layout.table for body in bodies], [], []
    while bodies:
        part, own_times = _samples(bodies.pop(0), options, locomotive, log)
        parts.append(part)
        times.append(own_times)
    settled = settle_date_order(tables, times, log)
    parts = [part.with_columns(time=time_s) for part, time_s in zip(parts, settled, strict=True)]
    samples = on_one_timeline(
        with_running_column(parts, locomotive.engine_kw, log),
        [t.clock for t in times],
        options,
        log,
    )
    return samples, times[0].clock


def _samples(
    body: Body, options: ReadOptions, locomotive: Locomotive, log: Log
) -> tuple[Samples, Times]:
    if not (time := body.layout.one("time")):
        columns = read_channels(body, options, locomotive, log)
        return Samples([body.layout.table], body.rows, columns), _even_times(body, options, log)
    body = without_unset_clock(body, log)
    if is_interleaved(body):
        is_timed = _has_clock(body, time) | body.has_main()
        time_s = next(iter(read_times(body, time, options, is_timed).by_order.values()))
        days = np.cumsum(np.diff(time_s, prepend=time_s[0]) < -DAY_S / 2) * (time_s.max() <= DAY_S)
        body = gathered(body, is_timed, time_s + days * DAY_S * time.holds_stamps, log)
    samples = Samples([body.layout.table], body.rows, read_channels(body, options, locomotive, log))
    is_sample = _has_clock(body, time) | np.isfinite(samples["power"])
    if not is_sample.any():
        raise no_power(body.layout)
    times = read_times(body, time, options, is_sample)
    body.release(*body.layout.columns)
    samples = samples if is_sample.all() else samples.taken(is_sample)
    if times.ahead_min is not None:
        samples = samples.with_columns(ahead_min=times.ahead_min)
    return samples, times


def _has_clock(body: Body, time: Column) -> BoolArray:
    cells = body.parsed[time]
    has_clock: BoolArray = (
        np.isfinite(cells["clock_s"]) if time.holds_stamps else cells["state"] >= GOOD
    )
    return has_clock


def _energy_column(layouts: list[Layout]) -> Column | None:
    by_kind = {bool(layout.one("work")): layout for layout in layouts}
    if len(by_kind) > 1:
        raise InputError(
            message(
                "energy_and_power",
                "{energy} logs energy and {power} logs power, so they cannot be joined. Export "
                "them alike.",
                energy=by_kind[True].table.place,
                power=by_kind[False].table.place,
            )
        )
    return layouts[0].one("work")


def _duty(
    samples: Samples, name: str, gap_after_s: float | None, options: ReadOptions, log: Log
) -> DutyCycle:
    """Return the samples as a duty that shares their arrays, since a year of them is large."""
    if samples.origin.size == 1 and options.step_s is None:
        _warn_of_assumed_step(name, log)
    samples.columns["time"] -= samples["time"][0]
    duration_s, starts_segment = sample_lengths(samples["time"], options.step_s, gap_after_s)
    running = samples.columns.pop("running", None)
    return DutyCycle(
        samples["time"],
        duration_s,
        samples["power"],
        starts_segment,
        name=name,
        notch=samples.columns.get("notch"),
        speed_km_per_h=samples.columns.get("speed"),
        tractive_force_kn=samples.columns.get("force"),
        engine_running=None if running is None else running > 0,
        engine_rpm=engine_rpm(samples, log),
        power_estimated=options.power_from == "notch",
        braking_kw=samples.columns.get("braking"),
    )


def _even_times(body: Body, options: ReadOptions, log: Log) -> Times:
    file = body.layout.table.name
    if options.step_s is None:
        _warn_of_assumed_step(file, log)
    blank = np.setdiff1d(np.arange(body.rows[0], body.rows[-1]), body.rows)
    if blank.size:
        log.warn(
            message(
                "row_without_sample",
                "{file}: row {rows} holds no sample, and is taken to last no time.",
                file=file,
                rows=log.rows(file, blank, "skipped: no sample"),
            )
        )
    time_s = np.arange(body.rows.size, dtype=np.float64) * (options.step_s or RECORDER_STEP_S)
    return Times("elapsed", {"": time_s})


def _warn_of_assumed_step(file: str, log: Log) -> None:
    log.warn(
        message(
            "step_assumed",
            "{file} does not show its step, so a step of {step:g} s is assumed; --step-s sets it.",
            file=file,
            step=RECORDER_STEP_S,
        )
    )


def _wall_clock(
    samples: Samples, clock: Clock, zone: str | None
) -> tuple[datetime | None, tuple[tuple[float, float], ...]]:
    """Return what the recording's own clock showed at the start, and `DutyCycle.clock_changes`."""
    if clock == "elapsed":
        return None, ()
    time_s, ahead_min = samples["time"], samples.columns.pop("ahead_min", None)
    first_s = float(time_s[0])
    if ahead_min is None and clock == "universal" and zone:
        time_s = np.arange(first_s // SECONDS_PER_HOUR, time_s[-1] / SECONDS_PER_HOUR + 1)
        time_s *= SECONDS_PER_HOUR
        ahead_min = minutes_ahead(time_s, zone)
    ahead_min = np.zeros(1) if ahead_min is None else ahead_min
    changes = tuple(
        (float(time_s[at + 1]) - first_s, 60 * float(ahead_min[at + 1] - ahead_min[at]))
        for at in np.flatnonzero(ahead_min[1:] != ahead_min[:-1])
    )
    return datetime(1970, 1, 1) + timedelta(seconds=first_s + 60 * float(ahead_min[0])), changes
