"""The old engine on this duty: its three states, where its fuel goes, and where it could stop."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shuntsize.baseline.estimate import Baseline
from shuntsize.fuel_models.curve import FuelCurve
from shuntsize.records import Record
from shuntsize.sizing.analyses.stop_start import Stops, automatic_stops
from shuntsize.sizing.dispatch.replay import Trial
from shuntsize.sizing.problem.problem import Problem
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

OFF_LOAD_SHARE_OF_PEAK = 0.005
"""Below this a sample counts as idling, since a sensor seldom reads exactly 0."""


class SavingSplit(Record):
    """Where the old fuel goes, and the parts, of either sign, that add up to the saving."""

    old_idling_kg: float
    old_working_kg: float
    idling_avoided_kg: float
    """The old idle fuel, less what the auxiliaries still need at the new engine's best point."""
    better_engine_kg: float
    """The old fuel under load, less the new engine's if it followed the same demand."""
    load_levelling_kg: float
    """What running near the best point saves beyond that, net of storage losses and starts."""
    grid_kg: float = 0.0
    """Fuel that became electricity: it is not saved energy."""
    braking_kg: float = 0.0


class OldEngineTime(Record):
    """The old engine's three states. ``stopped_h`` is None if its state was not logged."""

    model: str = ""
    """The study's locomotive.model."""
    working_h: float
    idling_h: float
    stopped_h: float | None
    stops_s: tuple[tuple[float, float], ...] = ()
    """The start and end of each stop, from the duty's first sample."""


@dataclass(frozen=True, eq=False)
class OldEngine:
    """Its curve burns the baseline. Its arrays have a value for each spell of the work."""

    problem: Problem
    baseline: Baseline
    curve: FuelCurve
    idling: BoolArray
    stops: Stops
    """What automatic stop and start would do in its waits."""

    @classmethod
    def of(cls, problem: Problem, baseline: Baseline) -> "OldEngine":
        assert baseline.old_engine is not None
        curve, work = baseline.old_engine.curve, problem.work
        idling = (work.traction_kw <= OFF_LOAD_SHARE_OF_PEAK * curve.rated_kw) & ~work.parked
        stops = automatic_stops(work, idling, problem.study.stop_start)
        return cls(problem, baseline, curve, idling, stops)

    @property
    def baseline_kg(self) -> float:
        return self.baseline.fuel_kg

    def burning(self, fuel_kg: float) -> "OldEngine":
        """Return the engine as it would be if the baseline were another."""
        curve = self.curve.scaled(fuel_kg / self.baseline_kg)
        return replace(self, baseline=self.baseline.derived(fuel_kg=fuel_kg), curve=curve)

    def fuel_kg(self, load_factor: float = 1.0) -> FloatArray:
        work = self.problem.work
        return self.curve.burned_kg(work.traction_kw * load_factor, work.duration_s * ~work.parked)

    def time(self) -> OldEngineTime:
        duty, work = self.problem.duty, self.problem.work
        idling_h = float(work.duration_s @ self.idling) / SECONDS_PER_HOUR
        stopped = work.parked & ~work.in_gap
        opens = stopped & (work.starts_segment | ~np.roll(stopped, 1))
        closes = stopped & np.roll(work.starts_segment | ~stopped, -1)
        ends_s = work.time_s[closes] + work.duration_s[closes]
        return OldEngineTime(
            model=self.problem.study.locomotive.model,
            working_h=max(0.0, duty.running_h - idling_h),
            idling_h=idling_h,
            stopped_h=None if duty.engine_running is None else duty.duration_h - duty.running_h,
            stops_s=tuple(zip(work.time_s[opens].tolist(), ends_s.tolist(), strict=True)),
        )

    def split(self, trial: Trial) -> SavingSplit:
        gensets, replay = trial.plant.gensets, trial.ordinary
        old_idling_kg, waiting_kwh, working_kw, working_s = self._idling_and_working
        # Without a new engine, energy is counted at what the old one burns for it.
        new = gensets.engine.fuel_curve if gensets.engine else self.curve
        running = np.ceil(working_kw / new.rated_kw).clip(1, max(gensets.count, 1))
        following_kg = float(running @ new.burned_kg(working_kw / running, working_s))
        new_idling_kg = waiting_kwh * new.best_kg_per_kwh
        braking_kg = replay.totals.braking_kwh * new.best_kg_per_kwh
        grid_kg = (replay.totals.grid_kwh + replay.refill_grid_kwh) * new.best_kg_per_kwh
        rest_kg = following_kg + new_idling_kg - braking_kg - trial.fuel_kg
        if gensets.engine is None:
            grid_kg = rest_kg
        return SavingSplit(
            old_idling_kg=old_idling_kg,
            old_working_kg=self.baseline_kg - old_idling_kg,
            idling_avoided_kg=old_idling_kg - new_idling_kg,
            better_engine_kg=self.baseline_kg - old_idling_kg - following_kg,
            load_levelling_kg=rest_kg - grid_kg,
            grid_kg=grid_kg,
            braking_kg=braking_kg,
        )

    @cached_property
    def _idling_and_working(self) -> tuple[float, float, FloatArray, FloatArray]:
        """The old idle fuel, the demand while waiting in kWh, and the demand under load."""
        work, demand_kw = self.problem.work, self.problem.ordinary.demand.demand_kw
        idling, waiting = self.idling, self.idling | work.parked
        idling_kg = self.curve.burned_kg(work.traction_kw[idling], work.duration_s[idling]).sum()
        waiting_kwh = demand_kw[waiting] @ work.duration_s[waiting] / SECONDS_PER_HOUR
        levels_kw, level = np.unique(demand_kw[~waiting], return_inverse=True)
        seconds = np.bincount(level, work.duration_s[~waiting], levels_kw.size).astype(float)
        return float(idling_kg), float(waiting_kwh), levels_kw, seconds
