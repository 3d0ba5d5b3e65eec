"""What a dispatch shows: its stalls, its braking, its shifts, and where the saving comes from."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from shuntsize.baseline.estimate import Baseline
from shuntsize.fuel_models.curve import FuelCurve
from shuntsize.records import Record
from shuntsize.sizing.decision.stop_start import Stops, automatic_stops
from shuntsize.sizing.dispatch.replay import Replay, Trial
from shuntsize.sizing.dispatch.reserve import hardest_stretch
from shuntsize.sizing.problem.outside_power import BrakingOffer
from shuntsize.sizing.problem.problem import Problem
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray, IntArray

BrakingLimit = Literal["min_speed", "converter", "storage_power", "storage_full"]


class Stall(Record):
    """Demand that was not met, in a railway's terms. Powers are traction power."""

    first_s: float
    """From the duty's first sample."""
    duration_s: float
    """In all."""
    asked_kw: float
    given_kw: float
    """Both at the worst moment."""
    minutes_late: float | None
    """The time to make up the work with the power that there was; None if there was none."""


class BrakingUse(Record):
    """The braking energy at the wheels, and the parts that it divides into."""

    estimated: bool
    """From speed, since no braking power was logged."""
    at_wheels_kwh: float
    too_slow_kwh: float
    conversion_loss_kwh: float
    above_converter_kwh: float
    above_storage_power_kwh: float
    storage_full_kwh: float
    taken_kwh: float
    on_offer_kwh: float
    """At the bus: the last three together."""
    limited_by: BrakingLimit | None
    """What cost the most, apart from the conversion's loss."""


def stall_of(replay: Replay, dispatch: pd.DataFrame) -> Stall | None:
    short = dispatch[dispatch["unserved_kw"] > 0]
    if not (replay.totals.unserved_kwh and len(short)):
        return None
    season, plant = replay.season, replay.plant
    given_kw = (short["demand_kw"] - short["unserved_kw"]).to_numpy()
    worst = int(short["unserved_kw"].argmax())
    # The auxiliaries go on meanwhile, and an engine that is starting soon gives its rating.
    working_kw = np.maximum(given_kw, plant.gensets.rated_kw) - season.auxiliary_kw
    late_s = None
    if working_kw.min() > 0:
        late_s = float((short["unserved_kw"] * short["duration_s"] / working_kw).sum())
    return Stall(
        first_s=short["time_s"].iloc[0],
        duration_s=short["duration_s"].sum(),
        asked_kw=season.traction_kw(short["demand_kw"].iloc[worst] - plant.heater_kw),
        given_kw=season.traction_kw(given_kw[worst] - plant.heater_kw),
        minutes_late=late_s and late_s / 60,
    )


def heaviest_hour_kw(dispatch: pd.DataFrame) -> float:
    """Return the highest mean output, over any hour, of the engine that runs the most."""
    running = dispatch[dispatch["engine_kw"] > 0]
    start_s, duration_s = running["time_s"].to_numpy(), running["duration_s"].to_numpy()
    each_kw = running["engine_kw"].to_numpy() / running["engines_running"].to_numpy()
    so_far_kwh = np.cumsum(each_kw * duration_s) / SECONDS_PER_HOUR
    if not so_far_kwh.size:
        return 0.0
    edges_s = np.column_stack([start_s, start_s + duration_s]).ravel()
    given_kwh = np.insert(np.repeat(so_far_kwh, 2)[:-1], 0, 0.0)
    # The heaviest hour begins or ends where a row does.
    return max(
        float(np.abs(np.interp(edges_s + step_s, edges_s, given_kwh) - given_kwh).max())
        for step_s in (-SECONDS_PER_HOUR, SECONDS_PER_HOUR)
    )


def braking_use(replay: Replay, offer: BrakingOffer) -> BrakingUse:
    demand, taken_kwh = replay.season.demand, replay.totals.braking_kwh
    hours = demand.duration_s / SECONDS_PER_HOUR
    on_offer_kwh = float(demand.braking_kw @ hours)
    most_kw = demand.demand_kw + replay.plant.bank.charge_kw
    too_fast_kwh = float(np.maximum(demand.braking_kw - most_kw, 0.0) @ hours)
    lost_kwh: dict[BrakingLimit, float] = {
        "min_speed": offer.too_slow_kwh,
        "converter": offer.above_converter_kwh,
        "storage_power": too_fast_kwh,
        "storage_full": max(0.0, on_offer_kwh - too_fast_kwh - taken_kwh),
    }
    limit = max(lost_kwh, key=lost_kwh.__getitem__)
    return BrakingUse(
        **offer._asdict(),
        above_storage_power_kwh=too_fast_kwh,
        storage_full_kwh=lost_kwh["storage_full"],
        taken_kwh=taken_kwh,
        on_offer_kwh=on_offer_kwh,
        limited_by=limit if lost_kwh[limit] > 1e-6 * offer.at_wheels_kwh else None,
    )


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


class Shift(Record):
    name: str
    start_s: float
    end_s: float
    work_kwh: float
    old_fuel_kg: float
    """Measured, if the baseline is; or else the baseline, shared out by the old engine's curve."""
    fuel_kg: float
    """Burned by the design in this shift. Storage carries energy from one shift to the next."""
    lowest_stored_kwh: float
    unserved_kwh: float
    grid_kwh: float = 0.0
    """At the meter."""
    braking_kwh: float = 0.0


def first_spells(problem: Problem) -> IntArray:
    """Return the spell of the work with which each shift begins."""
    return np.searchsorted(problem.work.time_s, problem.duty.time_s[problem.shifts.first_sample])


def deciding_shift(problem: Problem, replay: Replay) -> int:
    """Return the index of the shift that asks the most of a plant's storage."""
    deepest = hardest_stretch(replay.season, replay.plant).last
    return int(np.searchsorted(first_spells(problem), deepest, side="right")) - 1


def old_fuel_by_shift(old: OldEngine) -> FloatArray:
    duty, is_measured = old.problem.duty, old.baseline.source == "measured"
    if is_measured and duty.shift_report and duty.shift_report.fuel_kg is not None:
        return duty.shift_report.fuel_kg
    if is_measured and duty.fuel_kg is not None:
        return np.add.reduceat(duty.fuel_kg, old.problem.shifts.first_sample)
    return np.add.reduceat(old.fuel_kg(), first_spells(old.problem))


def shift_table(
    problem: Problem, replay: Replay, dispatch: pd.DataFrame, old_fuel_kg: FloatArray
) -> tuple[Shift, ...]:
    work, first, charger = problem.work, first_spells(problem), replay.plant.charger
    first_row = np.searchsorted(dispatch["time_s"].to_numpy(), work.time_s[first])

    def kwh(power: str) -> FloatArray:
        energy_kj = dispatch[power].to_numpy() * dispatch["duration_s"].to_numpy()
        return np.asarray(np.add.reduceat(energy_kj, first_row) / SECONDS_PER_HOUR)

    columns: dict[str, Any] = {
        "start_s": work.time_s[first],
        "end_s": np.maximum.reduceat((work.time_s + work.duration_s) * ~work.in_gap, first),
        "work_kwh": np.add.reduceat(work.traction_kw * work.duration_s, first) / SECONDS_PER_HOUR,
        "old_fuel_kg": old_fuel_kg,
        "fuel_kg": np.add.reduceat(dispatch["fuel_kg"].to_numpy(), first_row),
        "lowest_stored_kwh": np.minimum.reduceat(dispatch["stored_kwh"].to_numpy(), first_row),
        "unserved_kwh": kwh("unserved_kw"),
        "grid_kwh": kwh("grid_kw") / (charger.efficiency if charger else 1.0),
        "braking_kwh": kwh("braking_kw"),
    }
    return tuple(
        Shift(name=name, **{key: column[n] for key, column in columns.items()})
        for n, name in enumerate(problem.shifts.names)
    )
