"""The compiled replay: what the controller asks for, what the plant then does, and the two in turn.

Time is continuous: a spell is split wherever storage reaches a level that matters or a timer runs
out, so the outcome does not depend on the length of the steps. All of it is one file, because
Numba's cache notices changes only in the file of the function that it holds.
"""

from typing import NamedTuple

import numpy as np

from shuntsize.compiled import compiled, inner
from shuntsize.sizing.problem.work import Demand
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

COOL_LOAD = 0.1
"""An engine cools down while it gives at most this share of its rating."""
LEAST_COUNTED_LOAD = 0.3
"""In the mean load, a lighter one counts as this (ISO 8528-1)."""
PUT_OFF_EFFICIENCY = 0.9
"""Energy that is put off is made up later at the engine's best point, with this loss. Assumed."""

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
    "put_off_kw",
)

_INSTANT_S = 1e-7
"""Events this close together are one event, so that rounding leaves no slivers of rows."""
_ROUNDING_KW, _ROUNDING_KWH = 1e-5, 1e-6
_LOADED_AT_S, _FREE_AT_S, _IS_CREWS, _STARTS, _LAST_STARTS_S = range(5)
"""The columns of an engine's timers. The last is the first of a ring of its latest own starts."""


class Ratings(NamedTuple):
    """A plant as plain numbers. Those of an engine are for one of them."""

    engines: int
    rated_kw: float
    best_kg_per_kwh: float
    start_fuel_kg: float
    crews_start_fuel_kg: float
    min_run_s: float
    start_delay_s: float
    cool_down_s: float
    max_starts_per_hour: int
    """0 for no limit."""
    idle_before_stop_s: float
    longest_stop_s: float
    usable_kwh: float
    charge_kw: float
    discharge_kw: float
    efficiency: float
    grid_kw: float
    takes_braking: bool
    heater_kw: float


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


class Totals(NamedTuple):
    """The sums of one run. Energies from the grid and from braking are at the bus."""

    fuel_kg: float
    """With starts, and without the refill."""
    engine_starts: int
    own_starts: int
    """Those that the crew would not have made anyway. Only these have a delay and a price."""
    waiting_starts: int
    engine_hours: float
    stopped_h: float
    """Time in service with every engine off."""
    mean_load: float
    unserved_kwh: float
    put_off_kwh: float
    wait_s: float
    drawn_kwh: float
    """All the energy taken out of storage."""
    grid_kwh: float
    braking_kwh: float
    end_kwh: float
    rows: int


class Rates(NamedTuple):
    """What each unit of use counts for. To count fuel alone, take the defaults."""

    fuel_kg: float = 1.0
    engine_h: float = 0.0
    stopped_h: float = 0.0
    grid_kwh: float = 0.0
    drawn_kwh: float = 0.0
    start: float = 0.0
    wait_s: float = 0.0
    unserved_kwh: float = 1e15
    """So that a stall never passes for a saving."""


# The policy. It sees the present, and nothing later; see docs/controller.md. Engines start in a
# fixed order, and the last to start is the first to stop.


@inner
def _start_level_kwh(engine: int, now: Moment, plant: Ratings, control: Settings) -> float:
    """Return the stored energy at or below which an engine is needed. They count from 0."""
    left_kw = now.net_kw - engine * plant.rated_kw
    if left_kw > plant.discharge_kw:
        return np.inf
    if left_kw > control.start_kw:
        return max(control.reserve_kwh, control.start_below_kwh)
    if _drawn_kwh(left_kw, control.cover_s, plant) > _ROUNDING_KWH:
        return control.reserve_kwh
    # It has no demand to meet, so it waits while the engines before it come up to load.
    waiting_kwh = _drawn_kwh(engine * plant.rated_kw, plant.start_delay_s, plant)
    return control.reserve_kwh - waiting_kwh - _ROUNDING_KWH


@inner
def _stop_level_kwh(engine: int, now: Moment, plant: Ratings, control: Settings) -> float:
    """Return the stored energy at or above which an engine is no longer needed."""
    # Engines share the load equally, so all of them cool down together.
    others = 0 if plant.cool_down_s else engine
    left_kw = now.net_kw - others * plant.rated_kw
    if left_kw > min(plant.discharge_kw, control.start_kw):
        return np.inf
    if now.on_grid or (others > 0 and left_kw <= 0):
        return control.reserve_kwh
    charged_kwh = control.stop_above_kwh if left_kw <= control.stop_kw else plant.usable_kwh
    cooling_kwh = _drawn_kwh(left_kw - COOL_LOAD * plant.rated_kw, plant.cool_down_s, plant)
    cover_kwh = cooling_kwh + _drawn_kwh(left_kw, control.cover_s, plant)
    return max(control.reserve_kwh + cover_kwh, charged_kwh)


@inner
def _switch_by_storage(
    running: int,
    is_cooling: bool,
    stored_kwh: float,
    now: Moment,
    free_in_s: float,
    stop_in_s: float,
    plant: Ratings,
    control: Settings,
) -> tuple[int, bool, float, float, float]:
    """Return the engines to run, whether to cool them, and when to think again.

    That is at a lower or a higher stored energy, or after a time. The last engine's least run ends
    in ``free_in_s``, and with its cool-down it may stop in ``stop_in_s``.
    """
    kept, start_kwh = 0.0 if now.parked else control.keep_running, -np.inf
    if running < plant.engines:
        start_kwh = _start_level_kwh(running, now, plant, control)
        if running < kept or stored_kwh <= start_kwh:
            return running + 1, False, 0.0, 0.0, 0.0
    if running <= kept:
        return running, False, start_kwh, np.inf, np.inf
    resume_kwh = _start_level_kwh(0, now, plant, control)
    if not (is_cooling and stored_kwh > resume_kwh):
        stop_kwh = _stop_level_kwh(running - 1, now, plant, control)
        if stored_kwh < stop_kwh:
            return running, False, start_kwh, stop_kwh, np.inf
        if free_in_s - plant.cool_down_s > _INSTANT_S:
            return running, False, start_kwh, stop_kwh, free_in_s - plant.cool_down_s
    if stop_in_s > _INSTANT_S:
        return running, True, resume_kwh, np.inf, stop_in_s
    return running - 1, False, 0.0, 0.0, 0.0


@inner
def _switch_by_standing(
    running: int, must_run: bool, stopped_s: float, stop_in_s: float, plant: Ratings
) -> tuple[int, float]:
    """Return the engines to run in a plant without storage, and the time until that may change."""
    if must_run:
        return plant.engines, np.inf
    if running:
        return (running, stop_in_s) if stop_in_s > _INSTANT_S else (0, plant.longest_stop_s)
    start_in_s = plant.longest_stop_s - stopped_s
    return (0, start_in_s) if start_in_s > _INSTANT_S else (plant.engines, np.inf)


@inner
def _wanted_engine_kw(
    engines: int,
    is_cooling: bool,
    stored_kwh: float,
    now: Moment,
    plant: Ratings,
    control: Settings,
) -> float:
    """Return the output to ask of the engines that can take load."""
    if stored_kwh < control.reserve_kwh or (is_cooling and not now.on_grid):
        wanted_kw = np.inf
    elif now.on_grid:
        wanted_kw = 0.0
    elif stored_kwh == control.reserve_kwh:
        wanted_kw = max(engines * control.run_kw, now.net_kw)
    else:
        followed_kw = min(now.net_kw, engines * control.follow_kw)
        wanted_kw = max(engines * control.run_kw, followed_kw, now.net_kw - plant.discharge_kw)
    return min(wanted_kw, engines * plant.rated_kw * (COOL_LOAD if is_cooling else 1.0))


@inner
def _drawn_kwh(power_kw: float, duration_s: float, plant: Ratings) -> float:
    return max(power_kw, 0.0) * (duration_s / SECONDS_PER_HOUR / plant.efficiency)


# The physics: what the plant does when it is asked for power, with its limits, losses and fuel.


def new_timers(plant: Ratings) -> FloatArray:
    return np.empty((max(plant.engines, 1), _LAST_STARTS_S + max(plant.max_starts_per_hour, 1)))


@inner
def _start(timers: FloatArray, engine: int, now_s: float, plant: Ratings) -> bool:
    """Set an engine's timers for a start. Return whether it is its own, and not the crew's."""
    ring, is_own = timers.shape[1] - _LAST_STARTS_S, not timers[engine, _IS_CREWS]
    starts = int(timers[engine, _STARTS])
    if is_own:
        timers[engine, _LAST_STARTS_S + starts % ring] = now_s
        starts += 1
    timers[engine, _STARTS], timers[engine, _IS_CREWS] = starts, 0.0
    timers[engine, _LOADED_AT_S] = now_s + (plant.start_delay_s if is_own else 0.0)
    # It stops only when it may start again, and never in the instant that it started.
    oldest_s = timers[engine, _LAST_STARTS_S + starts % ring]
    again_s = oldest_s + SECONDS_PER_HOUR if plant.max_starts_per_hour else now_s
    run_until_s = now_s + max(plant.min_run_s, 1e-3)
    timers[engine, _FREE_AT_S] = max(run_until_s, timers[engine, _LOADED_AT_S], again_s)
    return is_own


@inner
def _loaded_until(
    timers: FloatArray, running: int, now_s: float, step_s: float
) -> tuple[int, float]:
    """Return how many engines can take load, and the step, cut short where one more can."""
    loaded = 0
    for engine in range(running):
        wait_s = timers[engine, _LOADED_AT_S] - now_s
        if wait_s <= _INSTANT_S:
            loaded += 1
        elif wait_s < step_s - _INSTANT_S:
            step_s = wait_s
    return loaded, step_s


@inner
def _share_out(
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
def _advance(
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
    kept = 1 / plant.efficiency if storage_kw > 0 else plant.efficiency
    kwh_per_s = -storage_kw * (1 / SECONDS_PER_HOUR) * kept
    if storage_kw > 0:
        level_kwh = reserve_kwh if reserve_kwh < stored_kwh else 0.0
        level_kwh = switch_kwh if level_kwh < switch_kwh < stored_kwh else level_kwh
    else:
        level_kwh = reserve_kwh if reserve_kwh > stored_kwh else plant.usable_kwh
        level_kwh = switch_kwh if stored_kwh < switch_kwh < level_kwh else level_kwh
    if abs(kwh_per_s) * (step_s + _INSTANT_S) < abs(level_kwh - stored_kwh):
        return step_s, stored_kwh + kwh_per_s * step_s
    reach_s = max((level_kwh - stored_kwh) / kwh_per_s, _INSTANT_S)
    return (reach_s if reach_s < step_s - _INSTANT_S else step_s), level_kwh


# The two in turn, over time.


@compiled
def run(  # noqa: C901 - one loop, which a split would slow down
    demand: Demand,
    curve: FloatArray,
    plant: Ratings,
    control: Settings,
    stored_kwh: float,
    timers: FloatArray,
    rows: FloatArray,
) -> Totals:
    """Replay a demand from a stored energy, and write as many rows as ``rows`` holds."""
    for engine in range(timers.shape[0]):
        for column in range(timers.shape[1]):
            timers[engine, column] = 0.0 if column == _STARTS else -np.inf
    fuel_kg = engine_s = stopped_s = counted_kj = unserved_kj = put_off_kj = wait_s = 0.0
    drawn_kwh = grid_kj = braking_kj = stood_since_s = stopped_since_s = 0.0
    running = starts = own_starts = waiting_starts = starting = row = 0
    is_cooling, cool_at_s = False, -np.inf

    for i in range(demand.demand_kw.size):
        left_s, in_service = demand.duration_s[i], not demand.in_gap[i]
        demand_kw = demand.demand_kw[i] + (plant.heater_kw if in_service else 0.0)
        braking_offer_kw = demand.braking_kw[i] if plant.takes_braking else 0.0
        grid_offer_kw = plant.grid_kw if demand.plugged_in[i] else 0.0
        net_kw = demand_kw - braking_offer_kw - grid_offer_kw
        now = Moment(net_kw, demand.parked[i], grid_offer_kw > 0 and net_kw <= 0)

        is_first = i == 0 or demand.starts_segment[i]
        if is_first or (demand.parked[i - 1] and not now.parked):
            for engine in range(plant.engines):
                timers[engine, _IS_CREWS] = 1.0
        if is_first or not demand.standing[i - 1]:
            stood_since_s = demand.time_s[i]
        if is_first or (now.parked and not plant.usable_kwh):
            running, is_cooling, cool_at_s = 0, False, -np.inf
        # Where nothing will draw on storage, an engine may stop with the crew, whatever its timers.
        crew_stops = now.parked and not (is_first or demand.parked[i - 1] or demand_kw > 0)

        while left_s > 0:
            now_s = demand.time_s[i] + (demand.duration_s[i] - left_s)
            row_fuel_kg, low_kwh, high_kwh, until_s = 0.0, -np.inf, np.inf, np.inf
            while in_service and (plant.usable_kwh or not now.parked):
                free_in_s = timers[max(running - 1, 0), _FREE_AT_S] - now_s
                stop_in_s = max(free_in_s, cool_at_s - now_s)
                if crew_stops:
                    free_in_s = stop_in_s = 0.0
                if plant.usable_kwh:
                    wanted, is_cooling, low_kwh, high_kwh, until_s = _switch_by_storage(
                        running, is_cooling, stored_kwh, now, free_in_s, stop_in_s, plant, control
                    )
                else:
                    is_called = not demand.standing[i] or timers[0, _IS_CREWS] > 0
                    stop_in_s = max(stop_in_s, stood_since_s + plant.idle_before_stop_s - now_s)
                    must_run, off_s = is_called or control.keep_running > 0, now_s - stopped_since_s
                    wanted, until_s = _switch_by_standing(
                        running, must_run, off_s, stop_in_s, plant
                    )
                if wanted == running:
                    break
                if wanted < running:
                    stopped_since_s = now_s
                for engine in range(running, wanted):
                    is_own = _start(timers, engine, now_s, plant)
                    row_fuel_kg += plant.start_fuel_kg if is_own else plant.crews_start_fuel_kg
                    starts, own_starts, starting = (
                        starts + 1,
                        own_starts + is_own,
                        starting + is_own,
                    )
                    crew_stops = False
                running = wanted
            crew_stops = False

            step_s = until_s if until_s < left_s - _INSTANT_S else left_s
            loaded, step_s = _loaded_until(timers, running, now_s, step_s)
            wanted_kw = _wanted_engine_kw(loaded, is_cooling, stored_kwh, now, plant, control)
            braking_kw, grid_kw, engine_kw, storage_kw = _share_out(
                demand_kw, braking_offer_kw, grid_offer_kw, wanted_kw, stored_kwh, plant
            )
            switch_kwh = low_kwh if storage_kw > 0 else high_kwh
            step_s, next_kwh = _advance(
                stored_kwh, storage_kw, step_s, switch_kwh, control.reserve_kwh, plant
            )

            unserved_kw, put_off_kw = demand_kw - braking_kw - grid_kw - engine_kw - storage_kw, 0.0
            if unserved_kw <= _ROUNDING_KW:
                unserved_kw = 0.0
            elif loaded < running or not (running or plant.usable_kwh):
                beyond_kw = net_kw - plant.engines * plant.rated_kw - plant.discharge_kw
                put_off_kw = unserved_kw - min(max(beyond_kw, 0.0), unserved_kw)
                unserved_kw -= put_off_kw
                if running and demand.traction_kw[i] > 0:
                    wait_s += step_s * min(put_off_kw / demand.traction_kw[i], 1.0)
                    waiting_starts, starting = waiting_starts + starting, 0
            starting = starting if loaded < running else 0

            if running:
                each_kw = engine_kw / loaded if loaded > 1 else engine_kw
                kg_per_h = (running - loaded) * curve[1, 0] + loaded * hourly_fuel_kg(
                    curve, each_kw
                )
                row_fuel_kg += kg_per_h * step_s * (1 / SECONDS_PER_HOUR)
                engine_s += running * step_s
                least_kw = LEAST_COUNTED_LOAD * plant.rated_kw
                counted_kj += (running * least_kw + loaded * max(each_kw - least_kw, 0.0)) * step_s
                if each_kw > COOL_LOAD * plant.rated_kw + _ROUNDING_KW:
                    cool_at_s = now_s + step_s + plant.cool_down_s
            elif in_service:
                stopped_s += step_s
            fuel_kg += row_fuel_kg
            unserved_kj += unserved_kw * step_s
            put_off_kj += put_off_kw * step_s
            grid_kj += grid_kw * step_s
            braking_kj += braking_kw * step_s
            drawn_kwh += max(stored_kwh - next_kwh, 0.0)
            stored_kwh = next_kwh
            left_s -= step_s
            if not (in_service or grid_kw):
                continue
            if row < rows.shape[1]:
                rows[0, row], rows[1, row], rows[2, row] = now_s, step_s, demand_kw - put_off_kw
                rows[3, row], rows[4, row], rows[5, row] = unserved_kw, engine_kw, storage_kw
                rows[6, row], rows[7, row], rows[8, row] = stored_kwh, row_fuel_kg, running
                rows[9, row], rows[10, row], rows[11, row] = grid_kw, braking_kw, put_off_kw
            row += 1

    unserved_kwh = unserved_kj / SECONDS_PER_HOUR
    return Totals(
        fuel_kg,
        starts,
        own_starts,
        waiting_starts,
        engine_s / SECONDS_PER_HOUR,
        stopped_s / SECONDS_PER_HOUR,
        counted_kj / (engine_s * plant.rated_kw) if engine_s else 0.0,
        unserved_kwh if unserved_kwh > _ROUNDING_KWH else 0.0,
        put_off_kj / SECONDS_PER_HOUR,
        wait_s,
        drawn_kwh,
        grid_kj / SECONDS_PER_HOUR,
        braking_kj / SECONDS_PER_HOUR,
        stored_kwh,
        row,
    )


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
    """Replay from full. Return the totals, the grid's kWh of the refill, and what then lacks.

    The grid's part is what a second run, from the end of the first, draws beyond the first.
    """
    first = run(demand, curve, plant, control, plant.usable_kwh, timers, rows)
    missing_kwh = plant.usable_kwh - first.end_kwh
    if not (from_grid and plant.grid_kw):
        return first, 0.0, missing_kwh
    second = run(demand, curve, plant, control, first.end_kwh, timers, rows)
    grid_kwh = min(max(second.grid_kwh - first.grid_kwh, 0.0), missing_kwh / plant.efficiency)
    lacking_kwh = missing_kwh - grid_kwh * plant.efficiency
    is_refilled = grid_kwh > 0 and lacking_kwh < _ROUNDING_KWH + 1e-9 * second.grid_kwh
    return first, grid_kwh, 0.0 if is_refilled else lacking_kwh


@compiled
def try_moves(
    demand: Demand,
    curve: FloatArray,
    plant: Ratings,
    from_grid: bool,
    timers: FloatArray,
    no_rows: FloatArray,
    rates: Rates,
    most_load: float,
    v: FloatArray,
    moves: FloatArray,
) -> float:
    """Try each move on the settings ``v``, keep those that lower the score, and return it.

    A move is a setting's index, a value, the share of the present one to add, and the most allowed.
    """
    best = np.inf
    for m in range(moves.shape[0]):
        k = int(moves[m, 0])
        before = v[k]
        v[k] = min(max(moves[m, 1] + moves[m, 2] * before, 0.0), moves[m, 3])
        if v[k] == before and m:
            continue
        control = Settings(v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8])
        use, grid_kwh, lacking_kwh = run_and_refill(
            demand, curve, plant, control, from_grid, timers, no_rows
        )
        owed_kwh = lacking_kwh / plant.efficiency + use.put_off_kwh / PUT_OFF_EFFICIENCY
        score = rates.fuel_kg * (use.fuel_kg + owed_kwh * plant.best_kg_per_kwh)
        score += rates.engine_h * use.engine_hours + rates.stopped_h * use.stopped_h
        score += rates.grid_kwh * (use.grid_kwh + grid_kwh) + rates.drawn_kwh * use.drawn_kwh
        score += rates.start * use.own_starts + rates.wait_s * use.wait_s
        # An overworked engine may not pass for a saving either.
        score = (score + 1e-9) * (1 + 50 * max(use.mean_load - most_load, 0.0))
        score += rates.unserved_kwh * use.unserved_kwh
        if score < best * (1 - 1e-5):
            best = score
        else:
            v[k] = before
    return best
