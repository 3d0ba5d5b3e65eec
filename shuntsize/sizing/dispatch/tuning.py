"""Choosing the controller's settings, from the duty, the study and the plant alone."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from shuntsize.engine_catalog.engine import Engine
from shuntsize.sizing.dispatch.kernel import (
    COOL_LOAD,
    Rates,
    Ratings,
    Settings,
    new_timers,
    try_moves,
)
from shuntsize.sizing.dispatch.reserve import Readiness
from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.problem import Season
from shuntsize.study.study import Control
from shuntsize.units import FloatArray

NO_ROWS = np.empty((0, 0))

_SHORT_DUTY_H = 48.0
"""On a longer duty, how a run ends matters little and fuel varies smoothly with the settings. So
tuning follows one guess instead of three, and counts all of the refill as fuel."""

Move = tuple[float, float, float, float]


def ratings(season: Season, plant: Plant) -> Ratings:
    """Return a plant in the form that compiled loops take."""
    gensets, engine, bank = plant.gensets, plant.gensets.engine, plant.bank
    start_fuel_kg = float(engine.start_fuel_kg if engine else 0)
    return Ratings(
        engines=gensets.count,
        rated_kw=float(gensets.each_kw),
        best_kg_per_kwh=gensets.best_kg_per_kwh,
        start_fuel_kg=start_fuel_kg,
        crews_start_fuel_kg=0.0 if gensets.is_old else start_fuel_kg,
        min_run_s=float(engine.min_run_s if engine else 0),
        start_delay_s=float(gensets.start_delay_s),
        cool_down_s=float(engine.cool_down_s if engine else 0),
        max_starts_per_hour=(engine and engine.max_starts_per_hour) or 0,
        idle_before_stop_s=float(season.stop_start.idle_before_stop_s),
        longest_stop_s=float(season.stop_start.longest_stop_s),
        usable_kwh=float(bank.usable_kwh),
        charge_kw=float(bank.charge_kw),
        discharge_kw=float(bank.discharge_kw),
        efficiency=bank.efficiency,
        grid_kw=float(plant.grid_kw),
        takes_braking=plant.braking is not None,
        heater_kw=float(plant.heater_kw),
    )


@lru_cache(maxsize=1024)
def curve_points(engine: Engine | None) -> FloatArray:
    """Return rows of an engine's powers, their hourly fuel, and the slope up to each.

    The load up to which it cools down is among the points.
    """
    if engine is None:
        return np.array([[0.0, 1.0], [0.0, 0.0], [0.0, 0.0]])
    power_kw = np.unique([*engine.load_fraction, COOL_LOAD]) * engine.rated_kw
    kg_per_h = engine.fuel_curve.hourly_kg(power_kw)
    slopes = np.insert(np.diff(kg_per_h) / np.diff(power_kw), 0, 0.0)
    return np.array([power_kw, kg_per_h, slopes], dtype=float)


def settings_of(plant: Plant, least: Readiness, control: Control | None = None) -> Settings:
    """Return a control with its defaults filled in. Without one, that is a plain thermostat."""
    engine, usable_kwh = plant.gensets.engine, plant.bank.usable_kwh
    values = {
        "run_kw": engine.fuel_curve.best_kw if engine else 0.0,
        "follow_kw": plant.gensets.each_kw,
        "start_kw": plant.bank.discharge_kw,
        "stop_above_kwh": usable_kwh,
    }
    values |= (control or Control(reserve_kwh=0.0)).model_dump(exclude_none=True)
    values |= {"reserve_kwh": least.stored_kwh, "keep_running": least.engines_running}
    for level in ("start_below_kwh", "stop_above_kwh"):
        values[level] = min(values[level], usable_kwh)
    return Settings(**{name: float(value) for name, value in values.items()})


def tuned(
    season: Season, plant: Plant, thermostat: Settings, rates: Rates, most_load: float
) -> Settings:
    """Return the settings whose use counts for least, with the mean load within ``most_load``.

    From each of the best guesses, every move is tried once, and those that gain are kept.
    """
    rated, is_short = ratings(season, plant), season.duration_h <= _SHORT_DUTY_H
    excerpt = season.excerpt(plant.charger is not None, plant.braking is not None)
    given = (excerpt, curve_points(plant.gensets.engine), rated, is_short, new_timers(rated))
    moves = np.array(list(_moves(plant, thermostat)))

    def score(settings: FloatArray, tried: FloatArray) -> float:
        return try_moves(*given, NO_ROWS, rates, most_load, settings, tried)

    guesses = np.array([thermostat, *_guesses(plant, thermostat, most_load)])
    # Guesses that score the same run the same, so only the first of them is followed.
    by_score = {score(guess, moves[:1]): guess for guess in guesses[::-1]}
    best = [by_score[key] for key in sorted(by_score)[: 3 if is_short else 1]]
    return Settings(*min(best, key=lambda guess: score(guess, moves)).tolist())


def lightest(plant: Plant, thermostat: Settings) -> Settings:
    """Return the settings with the lowest mean load: the engines never stop, and give evenly."""
    even_kw = 0.3 * plant.gensets.each_kw
    running = float(plant.gensets.count)
    return thermostat._replace(run_kw=even_kw, follow_kw=even_kw, keep_running=running)


def _guesses(plant: Plant, thermostat: Settings, most_load: float) -> Iterator[Settings]:
    """Run the engine through the heavy spells, so that less energy passes through storage."""
    rated_kw, reserve_kwh = plant.gensets.each_kw, thermostat.reserve_kwh
    spare_kwh = plant.bank.usable_kwh - reserve_kwh
    for run_kw in (0.5 * rated_kw, min(thermostat.run_kw, (most_load + 0.05) * rated_kw)):
        yield thermostat._replace(run_kw=run_kw)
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


def _moves(plant: Plant, thermostat: Settings) -> Iterator[Move]:
    """No change first; then a coarse grid for each setting in turn, and small steps either way."""
    rated_kw, reserve_kwh = plant.gensets.each_kw, thermostat.reserve_kwh
    spare_kwh = plant.bank.usable_kwh - reserve_kwh

    def move(setting: str, value: float, kept: float = 0.0) -> Move:
        most = plant.bank.usable_kwh if setting.endswith("kwh") else np.inf
        return Settings._fields.index(setting), value, kept, most

    def grid(setting: str, *shares: float) -> list[Move]:
        low, span = (reserve_kwh, spare_kwh) if setting.endswith("kwh") else (0.0, rated_kw)
        return [move(setting, low + share * span) for share in shares]

    yield move("run_kw", 0.0, kept=1.0)
    output = [*grid("run_kw", 0, 0.25, 0.5, 0.65, 0.75, 1), *grid("follow_kw", 0.5, 0.75, 1)]
    if thermostat.keep_running == plant.gensets.count:
        yield from output
        return
    yield from grid("start_kw", 0.15, 0.3, 0.45, 0.6, 0.75, 0.9, 1.1)
    yield move("start_kw", plant.bank.discharge_kw)
    yield from output
    yield from grid("stop_kw", 0.06, 0.12, 0.2, 0.3)
    yield from grid("stop_above_kwh", 0.05, 0.3, 0.6, 0.85, 1)
    yield from grid("start_below_kwh", 0.3, 0.6, 0.8, 0.9, 1)
    yield from (move("cover_s", seconds) for seconds in (20, 240))
    for size in (0.08, -0.08, 0.04, -0.04):
        yield move("run_kw", size * rated_kw, kept=1.0)
        yield move("start_kw", size * rated_kw, kept=1.0)
        yield move("start_below_kwh", size * spare_kwh, kept=1.0)
        yield move("stop_kw", size * rated_kw / 2, kept=1.0)
        yield move("stop_above_kwh", size * spare_kwh, kept=1.0)
    yield move("keep_running", max(1, thermostat.keep_running))
