"""Tell when the old engine ran: one judgement, from all the channels that bear on it.

Each channel says of each sample that the engine runs, that it is stopped, or nothing. The most
direct one that says anything decides, and work outvotes them all.
"""

import numpy as np
from numpy.typing import NDArray

from shuntsize.duty_cycles.duty import median_step
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading.channels import (
    HIGHEST_RPM,
    NO_WORK_KW,
    SENSOR_OFFSET_KW,
    looks_like_counter,
)
from shuntsize.duty_cycles.reading.header import Column
from shuntsize.duty_cycles.reading.samples import Runs, Samples, filled_down, repeats
from shuntsize.units import BoolArray, FloatArray

RUNS_FROM_RPM = 100.0
"""Below this an engine is stopped or cranking. Locomotive diesels idle at 250 rpm or more."""
# Assumed.
_STRAY_WORK_S, _STRAY_WORK_SAMPLES = 60.0, 2
"""More work than this within one stop is a failed sensor, and not a stray reading."""
_SHORTEST_STOP_S, _SHORTEST_BLANK_STOP_S = 120.0, 600.0
"""Fuel that stands still, or a blank engine speed, tells of a stop only if it lasts this long."""
_FEW_BLANKS = 0.05

Says = NDArray[np.int8]
"""For each sample: 1 if the engine runs, -1 if it is stopped, and 0 if the channel cannot tell."""


def with_engine_state(samples: Samples, options: ReadOptions, fuel: Column | None) -> Samples:
    """Return the samples with ``running`` judged, if any channel tells, and no power in a stop."""
    is_working, named = samples["power"] > SENSOR_OFFSET_KW, options.running_column
    rpm = _usable_rpm(samples, is_working)
    direct, silent = _direct(samples, rpm, is_working), np.zeros(samples.size, np.int8)
    by_rpm, by_flag = direct.get("rpm", silent), direct.get("running", silent)
    witnesses = [by_flag] if named and by_flag.any() else [by_rpm, by_flag]
    if not named:
        kind = (options.fuel_kind or fuel.fuel_kind) if fuel else "level"
        by_fuel = silent if kind == "level" else _by_fuel(samples, kind, is_working)
        by_meter = _by_hour_meter(samples, is_working) if "hour_meter" in samples else silent
        by_blank = silent if rpm is None else _by_blank_rpm(samples, rpm, is_working)
        witnesses = [by_rpm, np.minimum(by_fuel, 0), by_flag, by_fuel, by_meter, by_blank]
    says = silent
    for witness in reversed(witnesses):
        says = np.where(witness != 0, witness, says)
    samples = samples.without("running", "hour_meter", "rpm")
    if not (direct or says.any()):
        return samples
    is_stopped = (says < 0) & ~is_working
    _tell(samples, rpm, is_stopped, (by_rpm < 0) | (by_flag < 0), says != 0)
    # A column that is all blank must stay so, to be refused.
    np.putmask(samples["power"], is_stopped & np.isfinite(samples["power"]).any(), 0.0)
    if rpm is not None and samples.in_tables_with(np.isfinite(rpm)).all():
        rpm = filled_down(rpm)
        samples = samples.with_columns(rpm=np.where(is_stopped & (by_rpm >= 0), 0, rpm))
    return samples.with_columns(running=~is_stopped)


def in_rpm(samples: Samples) -> FloatArray | None:
    """Return the engine's speed, unless the column is dead or is not in revolutions a minute."""
    rpm = samples.columns.get("rpm")
    if rpm is None or not (turning := np.count_nonzero(rpm >= RUNS_FROM_RPM)):
        return None
    if np.count_nonzero(rpm > HIGHEST_RPM) < turning / 2:
        return rpm
    samples.log.notes.append(
        "The engine's speed is too high to be in rpm, so it only tells when the engine ran."
    )
    return None


def _usable_rpm(samples: Samples, is_working: BoolArray) -> FloatArray | None:
    """Return the engine's speed, if it ever shows running or the other channels bear out a 0."""
    rpm = samples.columns.get("rpm")
    if rpm is None or np.isnan(rpm).all():
        return None
    if (rpm >= RUNS_FROM_RPM).any():
        return rpm
    is_notched_up = "notch" in samples and (samples["notch"] > 1).any()
    if not (is_working.any() or is_notched_up or np.nanmedian(rpm)):
        return rpm
    samples.log.warn(
        "engine_speed_unusable",
        "{file}: the engine's speed never reaches {rpm:.0f} rpm, so that column is not used.",
        file=samples.tables[0].name,
        rpm=RUNS_FROM_RPM,
    )
    return None


def _direct(samples: Samples, rpm: FloatArray | None, is_working: BoolArray) -> dict[str, Says]:
    """Return what the engine's speed and a column of its state say, where there are such."""
    votes = {}
    if rpm is not None:
        # A logger may go on writing the last speed of an engine that has stopped.
        held = Runs.of(repeats(rpm))
        is_live = (rpm >= RUNS_FROM_RPM) & ~held.taken(held.stops > held.starts + 1).mask(rpm.size)
        is_low = (filled_down(rpm) < RUNS_FROM_RPM) & samples.in_tables_with(np.isfinite(rpm))
        is_dropout = ~(np.roll(is_low, 1) | np.roll(is_low, -1)) & (samples["power"] > NO_WORK_KW)
        votes["rpm"] = is_live, is_low & ~is_dropout
    if "running" in samples and np.isfinite(flag := samples["running"]).any():
        is_off = flag < RUNS_FROM_RPM if np.nanmax(flag) >= RUNS_FROM_RPM else flag == 0
        votes["running"] = np.isfinite(flag) & ~is_off, is_off
    says = {}
    for role, (is_on, is_off) in votes.items():
        is_stopped = _without_work(samples, Runs.of(is_off), is_working)
        samples.where(is_off & ~is_stopped, "mended: gives power, so the engine runs").warn(
            "power_while_stopped",
            "{file}: row {rows} gives power with the engine stopped; it was read as running.",
        )
        says[role] = _says(is_on, is_stopped)
    return says


def _by_fuel(samples: Samples, kind: str | None, is_working: BoolArray) -> Says:
    """Return what the flow of fuel says, if it is fine enough to show idling, and ever stops."""
    fuel = samples["fuel"]
    if is_counter := looks_like_counter(fuel, is_too_large=False, is_suspect=True):
        fuel = np.diff(np.where(fuel > 0, fuel, np.nan), append=np.nan)
    idles = (fuel > 0) & ~is_working
    is_fine = np.count_nonzero(idles[1:] & idles[:-1]) > 0.8 * np.count_nonzero(idles)
    is_fine &= is_counter or kind is not None  # Or it may be the tank's level.
    # A counter may only be read late, so it just stands in for a speed that never shows a stop.
    if not is_fine or (is_counter and not ("rpm" in samples and np.fmin.reduce(samples["rpm"]))):
        return np.zeros(samples.size, np.int8)
    is_stopped = _without_work(samples, _lasting(samples, fuel == 0, _SHORTEST_STOP_S), is_working)
    return _says((fuel > 0) & (is_stopped.any() or "rpm" in samples), is_stopped)


def _by_blank_rpm(samples: Samples, rpm: FloatArray, is_working: BoolArray) -> Says:
    """Return the blanks without work, if one is long: a stopped engine's controller is silent."""
    is_blank = np.isnan(rpm) & samples.in_tables_with(np.isfinite(rpm))
    long, short = (
        _without_work(samples, _lasting(samples, is_blank, least_s), is_working)
        for least_s in (_SHORTEST_BLANK_STOP_S, _SHORTEST_STOP_S)
    )
    return _says(is_working & False, short & long.any())


def _by_hour_meter(samples: Samples, is_working: BoolArray) -> Says:
    """Return what an hour meter says: between two of its ticks, the time that it did not count."""
    is_read, duration_s = np.isfinite(samples["hour_meter"]), samples["duration"]
    meter, is_stopped = filled_down(samples["hour_meter"]).astype(float), np.zeros_like(is_read)
    ticks, edges_s = np.flatnonzero(np.diff(meter) > 0) + 1, np.insert(np.cumsum(duration_s), 0, 0)
    if ticks.size < 3:
        return _says(is_stopped, is_stopped)
    rises = meter[ticks] - meter[ticks - 1]
    seen_s = np.median(np.diff(edges_s[ticks]) / rises[1:])
    ran_s = rises * 60.0 ** np.round(np.log(seen_s) / np.log(60))  # It counts h, min or s.
    tick_s, middles_s = np.median(ran_s), edges_s[:-1] + duration_s / 2
    # Before the first tick and after the last, the engine ran for half a tick on average.
    ran_s = np.r_[ran_s[0] - tick_s / 2, ran_s[1:], tick_s / 2]
    bounds, lead = np.r_[0, ticks, meter.size], np.r_[0, np.full(ticks.size - 1, 0.5), 1]
    stood_s = np.diff(edges_s[bounds]) - ran_s
    least_s = max(_SHORTEST_STOP_S, 0.9 * median_step(duration_s)) + tick_s / 2 * (lead != 0.5)
    for at in np.flatnonzero(stood_s > least_s):
        own = slice(bounds[at], bounds[at + 1])
        quiet = Runs.of(~is_working[own])
        if duration_s[own] @ is_working[own] > ran_s[at] + tick_s:
            continue  # The meter is stuck.
        # A coarse tick may span several stops, which are sought in the longest waits first.
        spans_s, left_s = edges_s[own.start + np.array(quiet)], stood_s[at]
        for from_s, to_s in spans_s.T[np.argsort(spans_s[0] - spans_s[1], kind="stable")]:
            length_s = min(left_s, to_s - from_s)
            start_s = np.clip(edges_s[own.start] + lead[at] * ran_s[at], from_s, to_s - length_s)
            is_stopped[slice(*np.searchsorted(middles_s, [start_s, start_s + length_s]))] = True
            if (left_s := left_s - length_s) < _SHORTEST_STOP_S:
                break
    is_logged = samples.in_tables_with(is_read)
    return _says(is_logged & ~is_stopped, is_logged & is_stopped)


def _says(is_running: BoolArray, is_stopped: BoolArray) -> Says:
    return is_running.astype(np.int8) - is_stopped


def _lasting(samples: Samples, holds: BoolArray, least_s: float) -> Runs:
    runs = Runs.of(holds)
    is_long = runs.reduced(samples["duration"]) >= least_s
    return runs.taken(is_long & (runs.stops > runs.starts + 1))


def _without_work(samples: Samples, stops: Runs, is_working: BoolArray) -> BoolArray:
    """Return the samples of some stops, but for those with work, and for the stops full of it."""
    work_s = stops.reduced(samples["duration"] * is_working)
    is_false = (work_s > _STRAY_WORK_S) & (stops.reduced(is_working) > _STRAY_WORK_SAMPLES)
    return stops.taken(~is_false).mask(samples.size) & ~is_working


def _tell(
    samples: Samples,
    rpm: FloatArray | None,
    is_stopped: BoolArray,
    is_said: BoolArray,
    is_judged: BoolArray,
) -> None:
    """Warn of the stops that no column states outright, and of those that may have been missed."""
    if is_stopped.all():
        raise samples.tables[0].refusal(
            "engine_never_runs",
            "has no samples with the engine running. If that is wrong, give --running-column none.",
        )
    samples.where(is_stopped & ~is_said, "read as stopped").warn(
        "stops_inferred",
        "{file}: the engine was taken as stopped in row {rows}, where no work is done and its "
        "fuel or hour meter stands still, or its speed is blank. If it ran, give --running-column "
        "none.",
    )
    if rpm is not None:
        is_blank = np.isnan(rpm) & samples.in_tables_with(np.isfinite(rpm)) & ~is_stopped
        samples.where(is_blank, "mended: rpm as in the row above")
        samples.where(is_blank & ~is_judged & ((is_blank & ~is_judged).mean() > _FEW_BLANKS)).warn(
            "engine_speed_blank",
            "{file}: the engine's speed is blank in {share:.0%} of the rows ({rows}), and was "
            "taken to be as in the row above. If the engine was stopped then, write 0 there.",
        )
        is_judged = is_judged | np.isfinite(rpm)
    samples.where(~samples.in_tables_with(is_judged)).warn(
        "engine_state_missing_in_file",
        "{file} does not show when the engine was stopped, so it is taken to run throughout that "
        "file.",
    )
