"""Replaying a plant over a duty: the source of every fuel figure that a result gives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from shuntsize.sizing.dispatch.kernel import (
    ROW_COLUMNS,
    Settings,
    Totals,
    new_timers,
    run_and_refill,
)
from shuntsize.sizing.dispatch.reserve import Deficit, Readiness, deficits, least_readiness
from shuntsize.sizing.dispatch.rows import dispatch_table
from shuntsize.sizing.dispatch.shortfalls import Shortfall, season_shortfalls
from shuntsize.sizing.dispatch.tuning import curve_points, ratings, settings_for
from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.problem import Problem, Season
from shuntsize.study.study import Control
from shuntsize.units import FloatArray


@dataclass(frozen=True, eq=False)
class Replay:
    """One plant, derated for one season, run through the duty from full storage."""

    season: Season
    plant: Plant
    deficit: Deficit
    settings: Settings
    totals: Totals
    refill_grid_kwh: float
    """What the grid gives at the bus towards the energy that is missing at the end."""
    refill_lacking_kwh: float
    """The rest of that energy, which the engine must make up."""

    @property
    def refill_fuel_kg(self) -> float:
        return self.refill_lacking_kwh * self.plant.refill_kg_per_kwh

    @property
    def preheater_fuel_kg(self) -> float:
        preheater, cold_h = self.plant.preheater, self.season.duration_h - self.totals.any_engine_h
        return preheater.fuel_kg_per_h * max(0.0, cold_h) if preheater else 0.0

    @property
    def fuel_kg(self) -> float:
        return self.totals.fuel_kg + self.refill_fuel_kg + self.preheater_fuel_kg

    @property
    def grid_kwh(self) -> float:
        """At the meter, with the refill."""
        charger = self.plant.charger
        return (
            (self.totals.grid_kwh + self.refill_grid_kwh) / charger.efficiency if charger else 0.0
        )

    @property
    def readiness(self) -> Readiness:
        """The worst state in which the controller lets a job find the plant."""
        return Readiness(self.settings.reserve_kwh, int(self.settings.keep_running))

    @property
    def control(self) -> Control:
        return Control.model_validate(
            self.settings._asdict() | {"keep_running": int(self.settings.keep_running)}
        )

    def dispatch(self) -> pd.DataFrame:
        """Return the replay with the columns of ``dispatch.csv``. A row may span many samples."""
        rows = np.empty((len(ROW_COLUMNS), self.totals.rows))
        _run(self.season, self.plant, self.settings, rows)
        return dispatch_table(dict(zip(ROW_COLUMNS, rows, strict=True)))


def replay(problem: Problem, season: Season, plant: Plant) -> Replay:
    """Replay a plant with the problem's fixed settings, or else with settings tuned for it."""
    plant = season.derated(plant)
    (deficit,) = deficits(season, [plant])
    least = least_readiness(problem, season, plant, deficit.deepest_kwh)
    fixed = problem.control_in(season)
    if (key := (plant, least, fixed)) not in season.known:
        settings = settings_for(season, plant, least, fixed)
        found = _run(season, plant, settings, np.empty((0, 0)))
        season.known[key] = Replay(season, plant, deficit, settings, *found)
    return cast(Replay, season.known[key])


def _run(
    season: Season, plant: Plant, settings: Settings, rows: FloatArray
) -> tuple[Totals, float, float]:
    rated, curve = ratings(plant), curve_points(plant.gensets.engine)
    return run_and_refill(
        season.demand, curve, rated, settings, not rows.size, new_timers(rated), rows
    )


@dataclass(frozen=True, eq=False)
class Trial:
    """A plant replayed in every season of a problem. The ordinary season is first."""

    problem: Problem
    plant: Plant
    replays: tuple[Replay, ...]
    shortfalls: tuple[Shortfall, ...]

    @property
    def ordinary(self) -> Replay:
        return self.replays[0]

    @property
    def fuel_kg(self) -> float:
        return self.ordinary.fuel_kg

    def hourly(self, total: Callable[[Replay], float]) -> float:
        """Return a total of the replays for each hour in service, with the seasons weighed."""
        weighed = sum(one.season.share_of_year * total(one) for one in self.replays)
        return weighed / self.ordinary.season.duration_h


def try_plant(problem: Problem, plant: Plant) -> Trial:
    """Replay a plant in every season, with the heaters that it has."""
    replays = tuple(replay(problem, season, plant) for season in problem.seasons)
    broken: list[Shortfall] = []
    for one in replays:
        in_winter = one.season.winter is not None
        rules = season_shortfalls(problem, one.season, one.plant, one.deficit)
        if one.refill_lacking_kwh and not plant.gensets.count and not rules:
            rules.append(Shortfall("not_refilled", one.refill_lacking_kwh, 0.0, in_winter))
        if one.totals.unserved_kwh:
            rules.append(Shortfall("unserved", one.totals.unserved_kwh, 0.0, in_winter))
        broken += rules
    return Trial(problem, plant, replays, tuple(broken))
