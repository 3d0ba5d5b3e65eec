"""The old engine, scaled to the baseline: where its fuel goes, and what stopping it saves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shuntsize.fuel_models.curve import FuelCurve
from shuntsize.records import Record
from shuntsize.sizing.problem import Problem
from shuntsize.sizing.replay import Trial
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

OFF_LOAD_SHARE_OF_PEAK = 0.005
"""Below this a sample counts as idling, since a sensor seldom reads exactly 0."""


class SavingSplit(Record):
    """Where the old fuel goes, and three parts, of either sign, that add up to the saving."""

    old_idling_kg: float
    old_working_kg: float
    idling_avoided_kg: float
    """The old idle fuel, less what the auxiliaries still need at the new engine's best point."""
    better_engine_kg: float
    """The old fuel under load, less the new engine's if it followed the same demand."""
    load_levelling_kg: float
    """What running near the best point saves beyond that, net of storage losses and starts."""


@dataclass(frozen=True, eq=False)
class OldEngine:
    """The notch model, scaled so that it burns the baseline on this duty."""

    problem: Problem
    baseline_kg: float

    @cached_property
    def curve(self) -> FuelCurve:
        model, duty = self.problem.study.locomotive.fuel_curve, self.problem.duty
        model_kg = model.burned_kg(duty.power_kw, duty.duration_s).sum()
        scale = self.baseline_kg / model_kg if model_kg else 1.0
        return FuelCurve(model.power_kw, model.fuel_kg_per_h * scale)

    @cached_property
    def idling(self) -> BoolArray:
        return self.problem.duty.power_kw <= OFF_LOAD_SHARE_OF_PEAK * self.curve.rated_kw

    @cached_property
    def fuel_kg(self) -> FloatArray:
        return self.curve.burned_kg(self.problem.duty.power_kw, self.problem.duty.duration_s)

    def split(self, trial: Trial) -> SavingSplit:
        demand, new, idling = (
            self.problem.ordinary.demand,
            trial.plant.engine.fuel_curve,
            self.idling,
        )
        old_idling_kg = float(self.fuel_kg[idling].sum())
        idle_kwh = (demand.demand_kw * demand.duration_s)[idling].sum() / SECONDS_PER_HOUR
        new_idling_kg = float(idle_kwh * new.best_kg_per_kwh)
        following_kg = float(
            new.burned_kg(demand.demand_kw[~idling], demand.duration_s[~idling]).sum()
        )
        return SavingSplit(
            old_idling_kg=old_idling_kg,
            old_working_kg=self.baseline_kg - old_idling_kg,
            idling_avoided_kg=old_idling_kg - new_idling_kg,
            better_engine_kg=self.baseline_kg - old_idling_kg - following_kg,
            load_levelling_kg=following_kg + new_idling_kg - trial.fuel_kg,
        )

    def with_stop_start(self) -> tuple[float, float, int]:
        """Return the fuel, the engine hours and the restarts with automatic stop and start.

        The engine stops once it has idled for a while, and restarts when power is next asked for.
        What the auxiliaries draw meanwhile is made up later, at the engine's best point.
        """
        duty, study, idling = self.problem.duty, self.problem.study, self.idling
        end_s = duty.time_s + duty.duration_s
        opens_spell = idling & (duty.starts_segment | ~np.roll(idling, 1))
        idled_s = end_s - np.maximum.accumulate(np.where(opens_spell, duty.time_s, 0.0))
        beyond_wait_s = np.clip(idled_s - study.stop_start.idle_before_stop_s, 0, duty.duration_s)
        stopped_h = idling * beyond_wait_s / SECONDS_PER_HOUR
        restarts = int(((stopped_h[:-1] > 0) & ~idling[1:] & ~duty.starts_segment[1:]).sum())

        curve = self.curve
        # A low baseline scales the best point down to what no engine reaches, which would flatter.
        kg_per_kwh = max(curve.best_kg_per_kwh, study.locomotive.fuel_curve.best_kg_per_kwh)
        made_up_kg_per_h = (study.locomotive.auxiliary_kw + duty.power_kw) * kg_per_kwh
        saved_kg = (stopped_h * (curve.hourly_kg(duty.power_kw) - made_up_kg_per_h)).sum()
        start_kg = curve.burned_kg(curve.rated_kw, study.stop_start.start_s_of_full_load_fuel)
        fuel_kg = float(self.baseline_kg - saved_kg + restarts * start_kg)
        return fuel_kg, duty.duration_h - float(stopped_h.sum()), restarts
