"""Replaying a plant over a duty: the source of every fuel figure that a result gives."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shuntsize.sizing.dispatch.kernel import (
    PUT_OFF_EFFICIENCY,
    ROW_COLUMNS,
    Rates,
    Settings,
    Totals,
    new_timers,
    run_and_refill,
)
from shuntsize.sizing.dispatch.reserve import Deficit, Readiness, deficits, least_readiness
from shuntsize.sizing.dispatch.rows import dispatch_table
from shuntsize.sizing.dispatch.shortfalls import Shortfall, season_shortfalls
from shuntsize.sizing.dispatch.tuning import (
    NO_ROWS,
    curve_points,
    lightest,
    ratings,
    settings_of,
    tuned,
)
from shuntsize.sizing.problem.plant import ROUNDING, Plant
from shuntsize.sizing.problem.problem import Problem, Season
from shuntsize.study.study import Control
from shuntsize.units import FloatArray

_SHORT_OF_A_GUESS = 10.0
"""In tuning, a kWh that a guessed burst lacks counts as this many. The trace itself never lacks."""
_TUNINGS = 3
"""The tuner sees an excerpt, so the whole duty's mean load may ask for another try."""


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
        """For the energy that is missing at the end, and for what was put off."""
        owed_kwh = self.refill_lacking_kwh / self.plant.bank.efficiency
        owed_kwh += self.totals.put_off_kwh / PUT_OFF_EFFICIENCY
        return owed_kwh * self.plant.gensets.best_kg_per_kwh

    @property
    def preheater_fuel_kg(self) -> float:
        preheater = self.plant.preheater
        return preheater.fuel_kg_per_h * self.totals.stopped_h if preheater else 0.0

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
    def overload(self) -> float:
        """How far the mean load is above what the engine's maker allows; 0 if it is not."""
        allowed = self.plant.gensets.max_mean_load
        return (
            self.totals.mean_load - allowed if self.totals.mean_load > allowed + ROUNDING else 0.0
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

    def shortfalls(self, problem: Problem) -> list[Shortfall]:
        """Return the rules that the plant breaks in this season."""
        in_winter, totals = self.season.winter is not None, self.totals
        broken = season_shortfalls(problem, self.season, self.plant, self.deficit)
        if self.refill_lacking_kwh and not self.plant.gensets.count and not broken:
            broken.append(Shortfall("not_refilled", self.refill_lacking_kwh, 0.0, in_winter))
        if totals.unserved_kwh:
            broken.append(Shortfall("unserved", totals.unserved_kwh, 0.0, in_winter))
        if self.overload and not (broken or problem.control_in(self.season)):
            percents = 100 * totals.mean_load, 100 * self.plant.gensets.max_mean_load
            broken.append(Shortfall("mean_load", *percents, in_winter))
        return broken

    def dispatch(self) -> pd.DataFrame:
        """Return the replay with the columns of ``dispatch.csv``. A row may span many samples."""
        rows = np.empty((len(ROW_COLUMNS), self.totals.rows))
        _run(self.season, self.plant, self.settings, rows)
        return dispatch_table(dict(zip(ROW_COLUMNS, rows, strict=True)))


def replay(problem: Problem, season: Season, plant: Plant, rates: Rates) -> Replay:
    """Replay a plant with the problem's fixed settings, or else with those tuned for ``rates``."""
    season = season.seen_by(plant)
    plant, fixed = season.derated(plant), problem.control_in(season)
    (deficit,) = deficits(season, [plant])
    least = least_readiness(problem, season, plant, deficit.deepest_kwh)
    given = settings_of(plant, least, fixed)
    if plant.preheater:
        rates = rates._replace(stopped_h=rates.fuel_kg * plant.preheater.fuel_kg_per_h)

    def with_settings(settings: Settings) -> Replay:
        return Replay(season, plant, deficit, settings, *_run(season, plant, settings, NO_ROWS))

    def with_tuning() -> Replay:
        most_load, seen, weights = plant.gensets.max_mean_load, season, rates
        if problem.is_coarse and problem.job_share is not None:
            # Settings that suit smooth averages would start the engine at every real burst.
            short_kg = _SHORT_OF_A_GUESS * plant.gensets.best_kg_per_kwh
            seen = problem.with_bursts(season)
            weights = rates._replace(unserved_kwh=rates.fuel_kg * short_kg)
        for _ in range(_TUNINGS):
            found = with_settings(tuned(seen, plant, given, weights, most_load))
            if not found.overload:
                return found
            most_load -= found.overload + 0.005
        return min(found, with_settings(lightest(plant, given)), key=lambda one: one.overload)

    if fixed or not (plant.gensets.count and plant.bank.modules):
        return season.remembered((plant, given), lambda: with_settings(given))
    return season.remembered((plant, given, rates, problem.job_share), with_tuning)


def coarse_step_kg(problem: Problem, given: Replay) -> float:
    """Return the fuel that a coarse step hides: what the same control burns more with the bursts.

    It may be negative for an engine without storage, which stops earlier in each stand.
    """
    season, plant = given.season, given.plant
    if not (problem.is_coarse and plant.gensets.count) or plant.action == "keep":
        return 0.0
    season = problem.with_bursts(season)
    rough = Replay(
        season, plant, given.deficit, given.settings, *_run(season, plant, given.settings, NO_ROWS)
    )
    short_kwh = rough.totals.unserved_kwh - given.totals.unserved_kwh
    more_kg = rough.fuel_kg - given.fuel_kg + short_kwh * plant.gensets.best_kg_per_kwh
    return max(more_kg, 0.0) if plant.bank.modules else more_kg


def _run(
    season: Season, plant: Plant, settings: Settings, rows: FloatArray
) -> tuple[Totals, float, float]:
    rated, curve = ratings(season, plant), curve_points(plant.gensets.engine)
    return run_and_refill(
        season.demand, curve, rated, settings, not rows.size, new_timers(rated), rows
    )
