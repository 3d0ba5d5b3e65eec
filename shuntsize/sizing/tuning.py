"""Choosing the controller's settings, from the duty, the study and the plant alone."""

import numpy as np

from shuntsize.sizing.compiled import compiled
from shuntsize.sizing.controller import Ratings, Settings, run
from shuntsize.sizing.demand import Demand
from shuntsize.sizing.plant import Plant
from shuntsize.sizing.problem import Season
from shuntsize.study.study import Control
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

_SWEEPS = 2
_WORTHWHILE = 1e-5
"""A setting changes only for a gain of this share of the fuel."""


def ratings(plant: Plant) -> Ratings:
    engine = plant.engine
    return Ratings(
        float(engine.rated_kw),
        float(engine.start_fuel_kg),
        float(engine.min_run_s),
        float(engine.start_delay_s),
        engine.max_starts_per_hour or 0,
        float(plant.usable_kwh),
        float(plant.charge_kw),
        float(plant.discharge_kw),
        plant.efficiency,
        plant.refill_kg_per_kwh,
    )


def curve_points(plant: Plant) -> FloatArray:
    curve = plant.engine.fuel_curve
    return np.array([curve.power_kw, curve.fuel_kg_per_h], dtype=float)


def fixed_settings(season: Season, plant: Plant, control: Control) -> Settings:
    """Return a study's settings with their defaults, and with no level above the storage's top."""
    defaults = {
        "run_kw": plant.engine.fuel_curve.best_kw,
        "follow_kw": plant.engine.rated_kw,
        "start_kw": plant.discharge_kw,
        "stop_above_kwh": plant.usable_kwh,
    }
    values = defaults | control.model_dump(exclude_none=True)
    for level in ("reserve_kwh", "start_below_kwh", "stop_above_kwh"):
        values[level] = min(values[level], plant.usable_kwh)
    values["keep_running"] = control.keep_running or season.keep_running
    return Settings(**{name: float(value) for name, value in values.items()})


def tuned_settings(season: Season, plant: Plant, deepest_kwh: float) -> Settings:
    """Return the settings that burn the least, among those that cannot stall on this duty.

    The reserve is never tuned. It covers the duty's deepest deficit and one start delay, so the
    hardest spell is supplied whenever it comes, not only if storage happens to be full.
    """
    engine = plant.engine
    delay_h = engine.start_delay_s / SECONDS_PER_HOUR
    delay_kwh = min(engine.rated_kw, season.peak_demand_kw) * delay_h / plant.efficiency
    reserve_kwh = deepest_kwh + delay_kwh
    cannot_wait_for_engine = delay_h > 0 and (
        reserve_kwh > plant.usable_kwh or season.peak_demand_kw > plant.discharge_kw
    )
    safe = Control(reserve_kwh=reserve_kwh, keep_running=1 if cannot_wait_for_engine else 0)
    thermostat = fixed_settings(season, plant, safe)
    best = _descend(
        season.excerpt,
        curve_points(plant),
        ratings(plant),
        np.array(thermostat),
        *_trials(plant, thermostat),
    )
    return Settings(*best.tolist())


def _trials(plant: Plant, thermostat: Settings) -> tuple[FloatArray, FloatArray]:
    """Return first guesses, and then changes to try in turn. NaN leaves a setting as it is."""
    rated_kw, reserve_kwh = plant.engine.rated_kw, thermostat.reserve_kwh

    def level(share: float) -> float:
        return reserve_kwh + share * (plant.usable_kwh - reserve_kwh)

    guesses = [
        {
            "start_kw": start * rated_kw,
            "start_below_kwh": level(0.8),
            "stop_kw": stop * rated_kw,
            "stop_above_kwh": level(0.2),
        }
        for start, stop in ((0.3, 0.15), (0.6, 0.3))
    ]
    changes = [{"run_kw": load * rated_kw} for load in (0, 0.25, 0.5, 0.75, 1)]
    changes += [{"run_kw": thermostat.run_kw}]
    changes += [{"follow_kw": load * rated_kw} for load in (0.75, 1)]
    if not thermostat.keep_running:
        changes += [{"start_kw": s * rated_kw} for s in (0.15, 0.3, 0.45, 0.6, 0.8, 1.0, 1.5)]
        changes += [{"stop_kw": s * rated_kw} for s in (0.08, 0.15, 0.3, 0.5)]
        changes += [{"stop_above_kwh": level(s)} for s in (0, 0.1, 0.25, 0.5, 0.75, 1)]
        changes += [{"start_below_kwh": level(s)} for s in (0, 0.3, 0.6, 0.8, 0.92, 1)]
        changes += [{"cover_s": seconds} for seconds in (20, 60, 240)]
        changes += [{"keep_running": 1}]

    def as_rows(trials: list[dict[str, float]]) -> FloatArray:
        return np.array([[t.get(name, np.nan) for name in Settings._fields] for t in trials])

    return as_rows(guesses), as_rows(changes)


@compiled
def _descend(
    demand: Demand,
    curve: FloatArray,
    plant: Ratings,
    best: FloatArray,
    guesses: FloatArray,
    changes: FloatArray,
) -> FloatArray:
    no_rows = np.empty((0, 0))
    least_kg = run(demand, curve, plant, _as_settings(best), no_rows).fuel_kg
    trial = best.copy()
    for n in range(guesses.shape[0] + _SWEEPS * changes.shape[0]):
        change = (
            guesses[n]
            if n < guesses.shape[0]
            else changes[(n - guesses.shape[0]) % changes.shape[0]]
        )
        differs = False
        for k in range(best.size):
            trial[k] = best[k] if np.isnan(change[k]) else change[k]
            differs = differs or trial[k] != best[k]
        if differs:
            fuel_kg = run(demand, curve, plant, _as_settings(trial), no_rows).fuel_kg
            if fuel_kg < least_kg * (1 - _WORTHWHILE):
                least_kg, best, trial = fuel_kg, trial, best
    return best


@compiled
def _as_settings(v: FloatArray) -> Settings:
    return Settings(v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8])
