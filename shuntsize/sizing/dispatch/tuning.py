"""Choosing the controller's settings, from the duty, the study and the plant alone."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from shuntsize.compiled import compiled
from shuntsize.engine_catalog.engine import Engine
from shuntsize.sizing.dispatch.kernel import Ratings, Settings, new_timers, run_and_refill
from shuntsize.sizing.dispatch.reserve import Readiness
from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.problem import Season
from shuntsize.sizing.problem.work import Demand
from shuntsize.study.study import Control
from shuntsize.units import FloatArray


def ratings(plant: Plant) -> Ratings:
    engine, bank = plant.gensets.engine, plant.bank
    return Ratings(
        engines=plant.gensets.count,
        rated_kw=float(plant.gensets.each_kw),
        start_fuel_kg=float(engine.start_fuel_kg if engine else 0),
        min_run_s=float(engine.min_run_s if engine else 0),
        start_delay_s=float(plant.gensets.start_delay_s),
        max_starts_per_hour=(engine and engine.max_starts_per_hour) or 0,
        usable_kwh=float(bank.usable_kwh),
        charge_kw=float(bank.charge_kw),
        discharge_kw=float(bank.discharge_kw),
        efficiency=bank.efficiency,
        refill_kg_per_kwh=plant.refill_kg_per_kwh,
        grid_kw=float(plant.grid_kw),
        takes_braking=plant.braking is not None,
        heater_kw=float(plant.heater_kw),
    )


@lru_cache(maxsize=1024)
def curve_points(engine: Engine | None) -> FloatArray:
    """Return rows of an engine's powers, their hourly fuel, and the slope up to each."""
    if engine is None:
        return np.array([[0.0, 1.0], [0.0, 0.0], [0.0, 0.0]])
    power_kw, kg_per_h = engine.fuel_curve.power_kw, engine.fuel_curve.fuel_kg_per_h
    slopes = np.insert(np.diff(kg_per_h) / np.diff(power_kw), 0, 0.0)
    return np.array([power_kw, kg_per_h, slopes], dtype=float)


_WORTHWHILE = 1e-5
"""A setting changes only for a gain of this share of the fuel."""
_KG_PER_UNSERVED_KWH = 1000.0
"""So that a stall never passes for a saving."""
_SHORT_DUTY_H = 48.0
"""On a longer duty, how a run ends matters little and fuel varies smoothly with the settings. So
tuning follows one guess instead of two, and counts all of the refill as fuel."""


def settings_for(season: Season, plant: Plant, least: Readiness, fixed: Control | None) -> Settings:
    """Return the fixed settings, or else those with which a derated plant burns least."""
    engine, usable_kwh = plant.gensets.engine, plant.bank.usable_kwh
    values = {
        "run_kw": engine.fuel_curve.best_kw if engine else 0.0,
        "follow_kw": plant.gensets.each_kw,
        "start_kw": plant.bank.discharge_kw,
        "stop_above_kwh": usable_kwh,
    }
    values |= (fixed or Control(reserve_kwh=0.0)).model_dump(exclude_none=True)
    values |= {"reserve_kwh": least.stored_kwh, "keep_running": least.engines_running}
    for level in ("start_below_kwh", "stop_above_kwh"):
        values[level] = min(values[level], usable_kwh)
    given = Settings(**{name: float(value) for name, value in values.items()})
    return given if fixed or engine is None else _tuned(season, plant, given)


def _tuned(season: Season, plant: Plant, thermostat: Settings) -> Settings:
    """From each of the best guesses, try every move once, and keep those that save fuel."""
    rated, top_kwh = ratings(plant), plant.bank.usable_kwh
    ceiling = np.array([top_kwh if name.endswith("kwh") else np.inf for name in Settings._fields])
    is_short = season.duration_h <= _SHORT_DUTY_H
    given = (
        season.excerpt,
        curve_points(plant.gensets.engine),
        rated,
        is_short,
        new_timers(rated),
    )
    guesses = np.array([thermostat, *_guesses(plant, thermostat)])
    fuel_kg = np.full(len(guesses), np.inf)
    as_it_is = np.array([_Move("run_kw", 0.0, relative=True).as_row()])
    _descend(*given, guesses, fuel_kg, as_it_is, ceiling)
    best = np.argsort(fuel_kg, kind="stable")[: 2 if is_short else 1]
    guesses, fuel_kg = guesses[best], fuel_kg[best]
    if fuel_kg[0] > 0:
        moves = np.array([move.as_row() for move in _moves(plant, thermostat)])
        _descend(*given, guesses, fuel_kg, moves, ceiling)
    return Settings(*guesses[np.argmin(fuel_kg)].tolist())


class _Move(NamedTuple):
    """Set one setting to a value, or with ``relative`` add the value to it."""

    setting: str
    value: float
    relative: bool = False

    def as_row(self) -> tuple[float, float, float]:
        return float(Settings._fields.index(self.setting)), self.value, float(self.relative)


def _guesses(plant: Plant, thermostat: Settings) -> Iterator[Settings]:
    """Run the engine through the heavy spells, so that less energy passes through storage."""
    rated_kw, reserve_kwh = plant.gensets.each_kw, thermostat.reserve_kwh
    spare_kwh = plant.bank.usable_kwh - reserve_kwh
    for run_kw in (0.5 * rated_kw, thermostat.run_kw):
        for start, stop in ((0.15, 0.3), (0.65, 0.1), (0.9, 0.1)):
            yield thermostat._replace(
                run_kw=run_kw,
                follow_kw=0.75 * rated_kw,
                start_kw=start * rated_kw,
                start_below_kwh=reserve_kwh + 0.9 * spare_kwh,
                stop_kw=stop * rated_kw,
                stop_above_kwh=reserve_kwh + 0.3 * spare_kwh,
            )
        if plant.charger:
            # Leave the charging to the grid: arrive at a stand with storage as low as is safe.
            yield thermostat._replace(run_kw=run_kw, stop_kw=rated_kw, stop_above_kwh=reserve_kwh)


def _moves(plant: Plant, thermostat: Settings) -> Iterator[_Move]:
    """A coarse grid for each setting in turn, then small steps either way."""
    rated_kw, reserve_kwh = plant.gensets.each_kw, thermostat.reserve_kwh
    spare_kwh = plant.bank.usable_kwh - reserve_kwh

    def grid(setting: str, *shares: float) -> list[_Move]:
        low, span = (reserve_kwh, spare_kwh) if setting.endswith("kwh") else (0.0, rated_kw)
        return [_Move(setting, low + share * span) for share in shares]

    output = [*grid("run_kw", 0, 0.25, 0.5, 0.75, 1), *grid("follow_kw", 0.75, 1)]
    if thermostat.keep_running == plant.gensets.count:
        yield from output
        return
    yield from grid("start_kw", 0.15, 0.3, 0.45, 0.6, 0.75, 0.9, 1.1)
    yield from output
    yield from grid("stop_kw", 0.06, 0.12, 0.2, 0.3)
    yield from grid("stop_above_kwh", 0.05, 0.3, 0.6, 0.85, 1)
    yield from grid("start_below_kwh", 0.3, 0.6, 0.8, 0.9, 1)
    yield from (_Move("cover_s", seconds) for seconds in (20, 240))
    for size in (0.08, -0.08, 0.04, -0.04):
        yield _Move("start_kw", size * rated_kw, relative=True)
        yield _Move("start_below_kwh", size * spare_kwh, relative=True)
        yield _Move("stop_kw", size * rated_kw / 2, relative=True)
        yield _Move("stop_above_kwh", size * spare_kwh, relative=True)
    yield _Move("keep_running", max(1, thermostat.keep_running))


@compiled
def _descend(
    demand: Demand,
    curve: FloatArray,
    plant: Ratings,
    from_grid: bool,
    timers: FloatArray,
    settings: FloatArray,
    fuel_kg: FloatArray,
    moves: FloatArray,
    ceiling: FloatArray,
) -> None:
    """Try each move on each row of settings, changing it and its fuel in place."""
    no_rows = np.empty((0, 0))
    for n in range(fuel_kg.size):
        v = settings[n]
        for m in range(moves.shape[0]):
            k = int(moves[m, 0])
            before = v[k]
            v[k] = min(max(moves[m, 1] + moves[m, 2] * before, 0.0), ceiling[k])
            if v[k] == before and fuel_kg[n] < np.inf:
                continue
            control = Settings(v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8])
            totals, _, lacking_kwh = run_and_refill(
                demand, curve, plant, control, from_grid, timers, no_rows
            )
            trial_kg = totals.fuel_kg + lacking_kwh * plant.refill_kg_per_kwh
            trial_kg += totals.unserved_kwh * _KG_PER_UNSERVED_KWH
            if trial_kg < fuel_kg[n] * (1 - _WORTHWHILE):
                fuel_kg[n] = trial_kg
            else:
                v[k] = before
