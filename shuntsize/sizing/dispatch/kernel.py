"""The compiled replay."""

from typing import NamedTuple

import numpy as np

from shuntsize.compiled import compiled, inner
from shuntsize.sizing.problem.work import Demand
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

INSTANT_S = 1e-7
"""Events this close together are one event, so that rounding leaves no slivers of rows."""
ROUNDING_KW = 1e-5
ROUNDING_KWH = 1e-6


class Ratings(NamedTuple):
    """A plant as plain numbers. Those of an engine are for one of them."""

    engines: int
    rated_kw: float
    start_fuel_kg: float
    min_run_s: float
    start_delay_s: float
    max_starts_per_hour: int
    """0 for no limit."""
    usable_kwh: float
    charge_kw: float
    discharge_kw: float
    efficiency: float
    refill_kg_per_kwh: float
    grid_kw: float
    takes_braking: bool
    heater_kw: float


@inner
def share_out(
    demand_kw: float,
    braking_kw: float,
    grid_kw: float,
    engine_kw: float,
    stored_kwh: float,
    plant: Ratings,
) -> tuple[float, float, float, float]:
    """Return what braking, the grid, the engines and storage give, from what is on offer.

    Each in that order gives what demand and storage can still take. Nothing is dumped.
    """
    wanted_kw = demand_kw + (plant.charge_kw if stored_kwh < plant.usable_kwh else 0.0)
    braking_kw = min(braking_kw, wanted_kw)
    wanted_kw -= braking_kw
    grid_kw = min(grid_kw, wanted_kw)
    engine_kw = min(engine_kw, wanted_kw - grid_kw)
    storage_kw = demand_kw - braking_kw - grid_kw - engine_kw
    least_kw = -plant.charge_kw if stored_kwh < plant.usable_kwh else 0.0
    most_kw = plant.discharge_kw if stored_kwh > 0 else 0.0
    if abs(storage_kw) < 1e-9:
        storage_kw = 0.0
    return braking_kw, grid_kw, engine_kw, min(max(storage_kw, least_kw), most_kw)


@inner
def hourly_fuel_kg(curve: FloatArray, engine_kw: float) -> float:
    """Interpolate one engine's curve: rows of powers, of fuel, and of the slope up to each point.

    With so few points, this is much faster than ``np.interp``.
    """
    k = 1
    while k < curve.shape[1] - 1 and curve[0, k] < engine_kw:
        k += 1
    return float(curve[1, k - 1] + curve[2, k] * (engine_kw - curve[0, k - 1]))


@inner
def least_run_s(since_oldest_start_s: float, plant: Ratings) -> float:
    """Return how long a start commits an engine: it stops only when it may start again."""
    if plant.max_starts_per_hour == 0:
        return plant.min_run_s
    return max(plant.min_run_s, SECONDS_PER_HOUR - since_oldest_start_s)


@inner
def gain_kwh_per_s(storage_kw: float, plant: Ratings) -> float:
    """Return how fast stored energy rises at a terminal power. Some is lost either way."""
    kept = 1 / plant.efficiency if storage_kw > 0 else plant.efficiency
    return -storage_kw * (1 / SECONDS_PER_HOUR) * kept


@inner
def advance(
    stored_kwh: float,
    storage_kw: float,
    step_s: float,
    switch_kwh: float,
    reserve_kwh: float,
    plant: Ratings,
) -> tuple[float, float]:
    """Return the step, cut short if storage reaches a level that matters, and the energy then."""
    if storage_kw == 0:
        return step_s, stored_kwh
    kwh_per_s = gain_kwh_per_s(storage_kw, plant)
    if storage_kw > 0:
        level_kwh = reserve_kwh if reserve_kwh < stored_kwh else 0.0
        level_kwh = switch_kwh if level_kwh < switch_kwh < stored_kwh else level_kwh
    else:
        level_kwh = reserve_kwh if reserve_kwh > stored_kwh else plant.usable_kwh
        level_kwh = switch_kwh if stored_kwh < switch_kwh < level_kwh else level_kwh
    if abs(kwh_per_s) * (step_s + INSTANT_S) < abs(level_kwh - stored_kwh):
        return step_s, stored_kwh + kwh_per_s * step_s
    reach_s = max((level_kwh - stored_kwh) / kwh_per_s, INSTANT_S)
    return (reach_s if reach_s < step_s - INSTANT_S else step_s), level_kwh


class Settings(NamedTuple):
    """A study's `Control`, with every default filled in."""

    reserve_kwh: float
    run_kw: float
    follow_kw: float
    start_kw: float
    start_below_kwh: float
    stop_kw: float
    stop_above_kwh: float
    cover_s: float
    keep_running: float


class Moment(NamedTuple):
    """All that the controller knows of the duty."""

    net_kw: float
    """Demand, less the braking and grid power on offer."""
    parked: bool
    on_grid: bool
    """The grid covers all of demand."""


@inner
def start_level_kwh(engine: int, now: Moment, plant: Ratings, control: Settings) -> float:
    """Return the stored energy at or below which an engine starts. They count from 0."""
    left_kw = now.net_kw - engine * plant.rated_kw
    if (engine < control.keep_running and not now.parked) or left_kw > plant.discharge_kw:
        return np.inf
    if left_kw > control.start_kw:
        return max(control.reserve_kwh, control.start_below_kwh)
    if _drawn_kwh(left_kw, control.cover_s, plant) > ROUNDING_KWH:
        return control.reserve_kwh
    # It has no demand to meet, so it waits while the engines before it come up to load.
    waiting_kwh = _drawn_kwh(engine * plant.rated_kw, plant.start_delay_s, plant)
    return control.reserve_kwh - waiting_kwh - ROUNDING_KWH


@inner
def stop_level_kwh(engine: int, now: Moment, plant: Ratings, control: Settings) -> float:
    """Return the stored energy at or above which an engine stops, once it may."""
    left_kw = now.net_kw - engine * plant.rated_kw
    is_kept = engine < control.keep_running and not now.parked
    if is_kept or left_kw > min(plant.discharge_kw, control.start_kw):
        return np.inf
    if now.on_grid or (engine > 0 and left_kw <= 0):
        return control.reserve_kwh
    charged_kwh = control.stop_above_kwh if left_kw <= control.stop_kw else plant.usable_kwh
    return max(control.reserve_kwh + _drawn_kwh(left_kw, control.cover_s, plant), charged_kwh)


@inner
def wanted_engine_kw(
    engines: int, stored_kwh: float, now: Moment, plant: Ratings, control: Settings
) -> float:
    """Return the output to ask of the engines that can take load."""
    if stored_kwh < control.reserve_kwh:
        wanted_kw = np.inf
    elif now.on_grid:
        wanted_kw = 0.0
    elif stored_kwh == control.reserve_kwh:
        wanted_kw = max(engines * control.run_kw, now.net_kw)
    else:
        followed_kw = min(now.net_kw, engines * control.follow_kw)
        wanted_kw = max(engines * control.run_kw, followed_kw, now.net_kw - plant.discharge_kw)
    return min(wanted_kw, engines * plant.rated_kw)


@inner
def _drawn_kwh(power_kw: float, duration_s: float, plant: Ratings) -> float:
    return max(power_kw, 0.0) * (duration_s / SECONDS_PER_HOUR / plant.efficiency)


ROW_COLUMNS = (
    "time_s",
    "duration_s",
    "demand_kw",
    "unserved_kw",
    "engine_kw",
    "storage_kw",
    "stored_kwh",
    "fuel_kg",
    "engines_running",
    "grid_kw",
    "braking_kw",
)

_LOADED_AT_S, _FREE_AT_S, _STARTS, _LAST_STARTS_S = range(4)
"""The columns of an engine's timers. The last is the first of a ring of its latest starts."""


class Totals(NamedTuple):
    """The sums of one run. Energies from the grid and from braking are at the bus."""

    fuel_kg: float
    """With starts, and without the refill."""
    engine_starts: int
    engine_hours: float
    any_engine_h: float
    unserved_kwh: float
    drawn_kwh: float
    """All the energy taken out of storage."""
    grid_kwh: float
    braking_kwh: float
    end_kwh: float
    rows: int


def new_timers(plant: Ratings) -> FloatArray:
    return np.empty((plant.engines, _LAST_STARTS_S + max(plant.max_starts_per_hour, 1)))


@compiled
def run_and_refill(
    demand: Demand,
    curve: FloatArray,
    plant: Ratings,
    control: Settings,
    from_grid: bool,
    timers: FloatArray,
    rows: FloatArray,
) -> tuple[Totals, float, float]:
    """Replay a demand from full storage, and write as many rows as ``rows`` holds.

    Return the totals, what the grid gives at the bus to refill storage, and what then lacks. The
    grid's part is what a second run, from the end of the first, draws beyond the first.
    """
    first = second = Totals(0.0, 0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, plant.usable_kwh, 0)
    for number in range(2 if from_grid and plant.grid_kw else 1):
        most_rows = 0 if number else rows.shape[1]
        second = _run(demand, curve, plant, control, first.end_kwh, timers, rows, most_rows)
        if number == 0:
            first = second
    missing_kwh = plant.usable_kwh - first.end_kwh
    grid_kwh = min(max(second.grid_kwh - first.grid_kwh, 0.0), missing_kwh / plant.efficiency)
    lacking_kwh = missing_kwh - grid_kwh * plant.efficiency
    is_refilled = grid_kwh > 0 and lacking_kwh < ROUNDING_KWH + 1e-9 * second.grid_kwh
    return first, grid_kwh, 0.0 if is_refilled else lacking_kwh


@inner
def _run(  # noqa: C901 - one loop, which a split would slow down
    demand: Demand,
    curve: FloatArray,
    plant: Ratings,
    control: Settings,
    stored_kwh: float,
    timers: FloatArray,
    rows: FloatArray,
    most_rows: int,
) -> Totals:
    for engine in range(plant.engines):
        for column in range(timers.shape[1]):
            timers[engine, column] = 0.0 if column == _STARTS else -np.inf
    running, first_undelayed = 0, plant.engines
    fuel_kg = engine_s = any_engine_s = unserved_kj = drawn_kwh = grid_kj = braking_kj = 0.0
    starts = row = 0

    for i in range(demand.demand_kw.size):
        left_s, begins_segment = demand.duration_s[i], demand.starts_segment[i]
        engines = 0 if demand.in_gap[i] else plant.engines
        demand_kw = demand.demand_kw[i] + (0.0 if demand.in_gap[i] else plant.heater_kw)
        braking_offer_kw = demand.braking_kw[i] if plant.takes_braking else 0.0
        grid_offer_kw = plant.grid_kw if demand.plugged_in[i] else 0.0
        net_kw = demand_kw - braking_offer_kw - grid_offer_kw
        now = Moment(net_kw, demand.parked[i], grid_offer_kw > 0 and net_kw <= 0)
        running = 0 if begins_segment else running
        if begins_segment or now.parked:
            first_undelayed = plant.engines
        elif demand.parked[i - 1]:
            first_undelayed = running

        while left_s > 0:
            now_s = demand.time_s[i] + (demand.duration_s[i] - left_s)
            row_fuel_kg, start_kwh, stop_kwh = 0.0, -np.inf, np.inf
            were_running = running
            while running < engines:
                start_kwh = start_level_kwh(running, now, plant, control)
                if stored_kwh > start_kwh:
                    break
                # After a gap or parking, the crew starts an engine before work begins.
                _start(timers, running, now_s, begins_segment or running >= first_undelayed, plant)
                running, starts = running + 1, starts + 1
                first_undelayed = max(first_undelayed, running)
                row_fuel_kg += plant.start_fuel_kg
            while running:
                stop_kwh = stop_level_kwh(running - 1, now, plant, control)
                is_held = (
                    running > were_running or timers[running - 1, _FREE_AT_S] > now_s + INSTANT_S
                )
                if is_held or stored_kwh < stop_kwh:
                    break
                running -= 1
                start_kwh = start_level_kwh(running, now, plant, control)
            begins_segment = False

            loaded, step_s = _loaded_until(timers, running, now_s, left_s)
            wanted_kw = wanted_engine_kw(loaded, stored_kwh, now, plant, control) if loaded else 0.0
            braking_kw, grid_kw, engine_kw, storage_kw = share_out(
                demand_kw, braking_offer_kw, grid_offer_kw, wanted_kw, stored_kwh, plant
            )
            unserved_kw = demand_kw - braking_kw - grid_kw - engine_kw - storage_kw
            unserved_kw = unserved_kw if unserved_kw > ROUNDING_KW else 0.0
            switch_kwh = start_kwh if storage_kw > 0 else stop_kwh
            step_s, next_kwh = advance(
                stored_kwh, storage_kw, step_s, switch_kwh, control.reserve_kwh, plant
            )

            if running:
                kg_per_h = (running - loaded) * curve[1, 0]
                kg_per_h += loaded * hourly_fuel_kg(
                    curve, engine_kw / loaded if loaded > 1 else engine_kw
                )
                row_fuel_kg += kg_per_h * step_s * (1 / SECONDS_PER_HOUR)
                engine_s += running * step_s
                any_engine_s += step_s
            fuel_kg += row_fuel_kg
            unserved_kj += unserved_kw * step_s
            grid_kj += grid_kw * step_s
            braking_kj += braking_kw * step_s
            drawn_kwh += max(stored_kwh - next_kwh, 0.0)
            stored_kwh = next_kwh
            left_s -= step_s
            if demand.in_gap[i] and grid_kw == 0:
                continue
            if row < most_rows:
                rows[0, row], rows[1, row], rows[2, row] = now_s, step_s, demand_kw
                rows[3, row], rows[4, row], rows[5, row] = unserved_kw, engine_kw, storage_kw
                rows[6, row], rows[7, row], rows[8, row] = stored_kwh, row_fuel_kg, running
                rows[9, row], rows[10, row] = grid_kw, braking_kw
            row += 1

    unserved_kwh = unserved_kj / SECONDS_PER_HOUR
    return Totals(
        fuel_kg,
        starts,
        engine_s / SECONDS_PER_HOUR,
        any_engine_s / SECONDS_PER_HOUR,
        unserved_kwh if unserved_kwh > ROUNDING_KWH else 0.0,
        drawn_kwh,
        grid_kj / SECONDS_PER_HOUR,
        braking_kj / SECONDS_PER_HOUR,
        stored_kwh,
        row,
    )


@inner
def _start(timers: FloatArray, engine: int, now_s: float, at_once: bool, plant: Ratings) -> None:
    ring, starts = timers.shape[1] - _LAST_STARTS_S, int(timers[engine, _STARTS])
    timers[engine, _LAST_STARTS_S + starts % ring] = now_s
    timers[engine, _STARTS] = starts + 1
    oldest_s = timers[engine, _LAST_STARTS_S + (starts + 1) % ring]
    delay_s = 0.0 if at_once else plant.start_delay_s
    timers[engine, _LOADED_AT_S] = now_s + delay_s
    timers[engine, _FREE_AT_S] = now_s + max(least_run_s(now_s - oldest_s, plant), delay_s)


@inner
def _loaded_until(
    timers: FloatArray, running: int, now_s: float, left_s: float
) -> tuple[int, float]:
    """Return how many engines can take load, and the time until a timer or the spell runs out."""
    loaded, step_s = 0, left_s
    for engine in range(running):
        wait_s = timers[engine, _LOADED_AT_S] - now_s
        if wait_s <= INSTANT_S:
            loaded += 1
            wait_s = timers[engine, _FREE_AT_S] - now_s
        if INSTANT_S < wait_s < step_s - INSTANT_S:
            step_s = wait_s
    return loaded, step_s
