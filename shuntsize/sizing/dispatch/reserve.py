"""What keeps a plant from stalling: the state matrix with losses, and the reserve that it asks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shuntsize.compiled import compiled
from shuntsize.sizing.problem.plant import ROUNDING, Plant
from shuntsize.sizing.problem.problem import Job, Problem, Season, locomotives_jobs
from shuntsize.sizing.problem.work import Demand
from shuntsize.sizing.threads import in_parallel
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

_DRIFT_ROUNDING_KWH = 1e-9
_PLANTS_IN_A_PASS = 32


class Deficit(NamedTuple):
    """How far storage falls below full, with the engines, the grid and braking giving all."""

    deepest_kwh: float
    drift_kwh: float
    """How much deeper the second run ends than the first. 0 if the duty can go on for ever."""


class Stretch(NamedTuple):
    """The spells from when storage was last full to its deepest point."""

    first: int
    last: int


class _Supply(NamedTuple):
    """All that a plant's deficit depends on. Many plants have the same."""

    engine_kw: float
    """Less what a pack heater takes."""
    grid_kw: float
    takes_braking: float
    charge_kw: float
    efficiency: float

    @classmethod
    def of(cls, plant: Plant) -> "_Supply":
        braking_kw = plant.braking.max_kw if plant.braking else 0.0
        most_kw = plant.gensets.rated_kw + plant.grid_kw + braking_kw
        return cls(
            plant.gensets.rated_kw - plant.heater_kw,
            plant.grid_kw,
            float(plant.braking is not None),
            min(plant.bank.charge_kw, most_kw),
            plant.bank.efficiency,
        )


def deficits(season: Season, plants: Sequence[Plant]) -> list[Deficit]:
    """Return the deficit of each plant, which is already derated for the season."""
    supplies, known = [_Supply.of(plant) for plant in plants], season.known
    weak = {s: None for s in supplies if s.engine_kw < season.peak_demand_kw and s not in known}
    new = list(weak)
    passes = [new[n : n + _PLANTS_IN_A_PASS] for n in range(0, len(new), _PLANTS_IN_A_PASS)]

    def run(batch: list[_Supply]) -> None:
        found = _run_twice(season.demand, np.array(batch, dtype=float).T.copy())
        for supply, (deepest, drift) in zip(batch, found.T.tolist(), strict=True):
            known[supply] = Deficit(deepest, drift if drift > _DRIFT_ROUNDING_KWH else 0.0)

    in_parallel(run, passes)
    return [known.get(supply) or Deficit(0.0, 0.0) for supply in supplies]


def hardest_stretch(season: Season, plant: Plant, *, repeated: bool = False) -> Stretch:
    """Return the stretch of the deepest deficit, or the peak if there is no deficit.

    If the duty is ``repeated``, the stretch may run from its end into its beginning.
    """
    demand, supply = season.demand, _Supply.of(plant)
    short_kw = demand.demand_kw - supply.engine_kw * ~demand.in_gap
    short_kw -= supply.grid_kw * demand.plugged_in + supply.takes_braking * demand.braking_kw
    if short_kw.max() <= 0:
        peak = int(demand.demand_kw.argmax())
        return Stretch(peak, peak)
    short_kw = np.maximum(short_kw, -supply.charge_kw)
    drawn_kj = np.maximum(short_kw / supply.efficiency, short_kw * supply.efficiency)
    drawn_kj = np.cumsum(np.tile(drawn_kj * demand.duration_s, 1 + repeated))
    depth_kj = drawn_kj - np.minimum.accumulate(np.minimum(drawn_kj, 0))
    last = int(depth_kj.argmax())
    full = np.flatnonzero(depth_kj[:last] <= 0)
    first = int(full[-1]) + 1 if full.size else 0
    return Stretch(first % short_kw.size, last % short_kw.size)


@compiled
def _run_twice(demand: Demand, supplies: FloatArray) -> FloatArray:
    # One pass gives both runs. Until storage is full again, the second run's deficit is the first
    # run's final one plus the net energy drawn; from then on it repeats the first run.
    engine_kw, grid_kw, takes_braking = supplies[0], supplies[1], supplies[2]
    charge_kw, efficiency, inverse = supplies[3], supplies[4], 1 / supplies[4]
    deficit, deepest = np.zeros(engine_kw.size), np.zeros(engine_kw.size)
    net, highest_net = np.zeros(engine_kw.size), np.zeros(engine_kw.size)
    for i in range(demand.demand_kw.size):
        demand_kw, hours = demand.demand_kw[i], demand.duration_s[i] / SECONDS_PER_HOUR
        in_service, plugged_in = 1.0 - demand.in_gap[i], 1.0 * demand.plugged_in[i]
        braking_kw = demand.braking_kw[i]
        for j in range(engine_kw.size):
            outside_kw = grid_kw[j] * plugged_in + takes_braking[j] * braking_kw
            short_kw = max(demand_kw - engine_kw[j] * in_service - outside_kw, -charge_kw[j])
            drawn_kwh = max(short_kw * inverse[j], short_kw * efficiency[j]) * hours
            deficit[j] = max(deficit[j] + drawn_kwh, 0.0)
            deepest[j] = max(deepest[j], deficit[j])
            net[j] += drawn_kwh
            highest_net[j] = max(highest_net[j], net[j])
    found = np.empty((2, engine_kw.size))
    for j in range(engine_kw.size):
        found[0, j], found[1, j] = max(deepest[j], deficit[j] + highest_net[j]), net[j]
    return found


_MOST_OPTIONAL_RESERVE = 0.8
"""Of the usable energy, where nothing stalls without it."""


class Readiness(NamedTuple):
    """The state from which a job is taken on."""

    stored_kwh: float
    engines_running: int

    @classmethod
    def best(cls, plant: Plant) -> "Readiness":
        return cls(plant.bank.usable_kwh, plant.gensets.count)


def held_kw(season: Season, plant: Plant, duration_s: float, start: Readiness) -> float:
    """Return the traction power that a derated plant holds for a time, without grid or braking.

    The engines that are off start together at once. During their delay storage gives what it can,
    and the rest is put off. This is the most for which `job_kwh` is within the stored energy.
    """
    rated_kw, discharge_kw = plant.gensets.rated_kw, plant.bank.discharge_kw
    delay_s, at_first_kw = _waiting(plant, start.engines_running)
    stored_kj = start.stored_kwh * plant.bank.efficiency * SECONDS_PER_HOUR
    later_s, helped_kw = max(duration_s - delay_s, 0.0), np.inf
    if delay_s or later_s:
        helped_kw = (stored_kj + at_first_kw * delay_s + rated_kw * later_s) / (delay_s + later_s)
    if (left_kj := stored_kj - discharge_kw * delay_s) >= 0:
        helped_kw = max(helped_kw, rated_kw + left_kj / later_s if later_s else np.inf)
    most_kw = min(max(helped_kw, rated_kw), rated_kw + discharge_kw)
    return season.traction_kw(most_kw - plant.heater_kw)


def job_kwh(season: Season, plant: Plant, job: Job, engines_running: int) -> float:
    """Return the stored energy that a derated plant needs for a job. Engines alone need none."""
    demand_kw = season.demand_kw(job.traction_kw) + plant.heater_kw
    if demand_kw <= plant.gensets.rated_kw:
        return 0.0
    delay_s, at_first_kw = _waiting(plant, engines_running)
    waiting_kj = min(demand_kw - at_first_kw, plant.bank.discharge_kw) * delay_s
    later_kj = (demand_kw - plant.gensets.rated_kw) * max(0.0, job.duration_s - delay_s)
    return (waiting_kj + later_kj) / SECONDS_PER_HOUR / plant.bank.efficiency


def least_readiness(
    problem: Problem, season: Season, plant: Plant, deepest_kwh: float
) -> Readiness:
    """Return the reserve and the engines kept running, with which a derated plant cannot stall.

    The reserve covers the duty's deepest deficit and the start delay, so the hardest spell is
    supplied whenever it comes, not only if storage happens to be full. It covers the standby jobs
    in the same way, and the requirements as far as that leaves some storage to work with. Tuning
    never lowers either.
    """
    gensets, usable_kwh = plant.gensets, plant.bank.usable_kwh
    if not gensets.count:
        return Readiness(max(0.0, usable_kwh - deepest_kwh), 0)
    kept = gensets.count if season.keeps_running(plant) else _for_long_wait(problem, season, plant)
    if control := problem.control_in(season):
        kept = max(min(control.keep_running, gensets.count), kept)
        return Readiness(min(control.reserve_kwh, usable_kwh), kept)
    if not usable_kwh:
        return Readiness(0.0, gensets.count if kept else 0)

    waiting_h = gensets.start_delay_s / SECONDS_PER_HOUR / plant.bank.efficiency
    late_kw = min(
        gensets.rated_kw, season.peak_demand_kw + plant.heater_kw, plant.bank.discharge_kw
    )
    reserve_kwh = deepest_kwh + (late_kw + gensets.rated_kw - gensets.each_kw) * waiting_h
    if not deepest_kwh:  # It then only spares the driver a wait.
        reserve_kwh = min(reserve_kwh, _MOST_OPTIONAL_RESERVE * usable_kwh)

    def for_standby_kwh() -> float:
        return max((job_kwh(season, plant, job, kept) for job in problem.standby_jobs), default=0.0)

    # A reserve that takes all of storage would leave the engines no room to stop in anyway.
    if waiting_h and max(reserve_kwh, for_standby_kwh()) > usable_kwh:
        kept = gensets.count
    for job in problem.jobs:
        if needed_kwh := job_kwh(season, plant, job, gensets.count):
            needed_kwh += gensets.rated_kw * waiting_h
            reserve_kwh = max(reserve_kwh, min(needed_kwh, _MOST_OPTIONAL_RESERVE * usable_kwh))
    return Readiness(min(max(reserve_kwh, for_standby_kwh()), usable_kwh), kept)


def share_of_job(problem: Problem, season: Season, plant: Plant, start: Readiness) -> float:
    """Return the share of the locomotive's job that a derated plant does from a state."""
    jobs = locomotives_jobs(problem.study)
    shares = (held_kw(season, plant, job.duration_s, start) / job.traction_kw for job in jobs)
    share = min(shares, default=1.0)
    return 1.0 if share > 1 - 10 * ROUNDING else share


def _for_long_wait(problem: Problem, season: Season, plant: Plant) -> int:
    """Return how many engines must run because a driver may not wait for them to start."""
    if plant.gensets.start_delay_s <= problem.study.operation.max_wait_s:
        return 0
    jobs_kw = (season.demand_kw(job.traction_kw) for job in problem.standby_jobs)
    short_kw = max(season.peak_demand_kw, *jobs_kw, 0.0) + plant.heater_kw - plant.bank.discharge_kw
    return min(max(0, math.ceil(short_kw / plant.gensets.each_kw - ROUNDING)), plant.gensets.count)


def _waiting(plant: Plant, engines_running: int) -> tuple[float, float]:
    """Return how long it takes until all engines take load, and what they give until then."""
    gensets = plant.gensets
    delay_s = gensets.start_delay_s if engines_running < gensets.count else 0.0
    return delay_s, engines_running * gensets.each_kw
